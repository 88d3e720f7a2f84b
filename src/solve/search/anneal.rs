//! The main loop: simulated annealing over ruin and recreate.

use super::budget::BudgetTracker;
use super::data::SearchData;
use super::route_pool::RoutePool;
use super::state::{State, UNROUTED};
use crate::fault::Result;
use crate::model::Tour;
use crate::solve::route::{FULL, Level};

/// The chances that an iteration starts by swapping two routes' tails, lets the stops that stay change their offers,
/// opens a route whatever it costs, and serves optional customers that do not pay.
pub(super) const SWAP_TAILS: f64 = 0.25;
const FREE_OFFERS: f64 = 0.3;
const OPEN_ROUTE: f64 = 0.03;
const EAGER: f64 = 0.5;
/// In place of [`OPEN_ROUTE`] with optional customers, of whom hardly any pays for a route alone.
const OPEN_FOR_OPTIONAL: f64 = 0.2;
/// And under traffic, where short routes can keep to the quick hours.
const OPEN_IN_TRAFFIC: f64 = 0.12;
/// The chance that an iteration uses paths, if it has removed a customer that needs one. Such an iteration is slower and
/// less often kept. Then the chance that it begins with a path, and with each further one.
const USE_PATHS: f64 = 0.25;
const INSERT_PATH: f64 = 0.5;
/// The routes of a plan go to the route pool if it is within this many mean arcs of the best.
const POOL_MARGIN: f64 = 3.0;
/// The iterations for each customer that it takes to come down from the full heat.
const FULL_EFFORT: f64 = 500.0;
/// The mean arc is measured again after this many iterations.
const MEASURE_PERIOD: u64 = 2048;
/// The trace keeps one point for this many iterations.
const TRACE_STEP: u64 = 64;
/// A plan must be cheaper by this much to count as better. Less is the rounding of the running cost.
const LEAST_GAIN: f64 = 1e-7;

/// The first and the last temperature, in units of the cost of a mean arc. That makes them fit any scale of costs.
#[derive(Clone, Copy)]
pub struct Cooling {
    pub hot: f64,
    pub cold: f64,
}

impl Cooling {
    /// Starts cooler where there are too few iterations to come down from the full heat.
    pub fn for_effort(self, iterations_per_customer: f64) -> Self {
        let heat = (iterations_per_customer / FULL_EFFORT).sqrt().min(1.0);
        Self { hot: self.cold.max(self.hot * heat), ..self }
    }

    /// The temperature after a share of the way. It falls exponentially.
    pub fn at(self, share: f64) -> f64 {
        self.hot * libm::pow(self.cold / self.hot, share)
    }
}

/// The cost of the best plan from an iteration on.
#[derive(Clone, Copy)]
pub struct Improvement {
    pub iteration: u64,
    pub cost: f64,
}

/// One Markov chain of plans, on one thread.
pub struct Chain<'a> {
    pub state: State<'a>,
    /// The best plan that serves everyone, by route, and its cost.
    best: Vec<Tour>,
    pub best_cost: f64,
    /// By route, whether it may differ from that of the best plan.
    differs_from_best: Vec<bool>,
    pub trace: Vec<Improvement>,
    pub route_pool: Option<RoutePool>,
    /// The customers around which it ruins. All, if this is empty.
    pub focus: Vec<u32>,
    /// By site, for how many iterations it has been without a place: SISR's absence counter.
    pub(super) unserved_count: Vec<u32>,
}

/// Calls the version of a chain's method that is compiled for the level of its problem.
macro_rules! at_level {
    ($chain:ident.$method:ident($($argument:expr),*)) => {{
        use crate::solve::route::{FULL, PLAIN, WINDOWS};
        match $chain.state.data.evaluator.level {
            PLAIN => $chain.$method::<PLAIN>($($argument),*),
            WINDOWS => $chain.$method::<WINDOWS>($($argument),*),
            _ => $chain.$method::<FULL>($($argument),*),
        }
    }};
}
pub(super) use at_level;

impl<'a> Chain<'a> {
    /// `other_legs` are those of a larger plan that lie outside this problem.
    pub fn new(data: &'a SearchData<'a>, other_legs: usize, seed: u64, start: &[Tour]) -> Self {
        let mut chain = Self {
            state: State::new(data, other_legs, seed),
            best: Vec::new(),
            best_cost: f64::INFINITY,
            differs_from_best: Vec::new(),
            trace: Vec::new(),
            route_pool: None,
            focus: Vec::new(),
            unserved_count: vec![0; data.unserved_cost.len()],
        };
        chain.go_to(start, 0);
        chain
    }

    pub fn go_to(&mut self, tours: &[Tour], iteration: u64) {
        self.state.load(tours);
        self.differs_from_best = vec![true; self.state.routes.len()];
        if self.state.missing().is_empty() {
            self.note_best(iteration);
        }
    }

    pub fn best(&self) -> Vec<Tour> {
        self.best.iter().filter(|tour| !tour.stops.is_empty()).cloned().collect()
    }

    /// Cools until the share `until` of the budget is spent. The plan must serve everyone who has to be served.
    pub fn anneal(&mut self, cooling: Cooling, budget: &mut BudgetTracker, until: f64) -> Result<()> {
        debug_assert_eq!(self.state.missing(), [0; 0]);
        let from = budget.spent()?;
        let mut mean_arc = self.mean_arc();
        let mut measured_at = budget.iterations;
        loop {
            let spent = budget.spent()?;
            if spent >= until.min(1.0) {
                return Ok(());
            }
            if budget.iterations >= measured_at + MEASURE_PERIOD {
                mean_arc = self.mean_arc();
                measured_at = budget.iterations;
            }
            let temperature = mean_arc * cooling.at((spent - from) / (until - from));
            at_level!(self.stride(temperature, mean_arc, budget));
            budget.iterations += budget.next_stride();
        }
    }

    /// The iterations between two looks at the budget.
    fn stride<const L: Level>(&mut self, temperature: f64, mean_arc: f64, budget: &BudgetTracker) {
        for _ in 0..budget.next_stride() {
            if L == FULL && budget.must_stop() {
                return;
            }
            // The Metropolis criterion, drawn first so that the iteration can give up early.
            let old_cost = self.state.cost;
            let limit = old_cost - temperature * libm::log(1.0 - self.state.rng.uniform());
            if !self.ruin_and_recreate::<L>(limit) {
                self.state.undo();
                continue;
            }
            self.accept::<L>();
            self.note_best(budget.iterations);
            let has_moved = (self.state.cost - old_cost).abs() > 1e-9;
            let is_good = self.state.cost <= self.best_cost + POOL_MARGIN * mean_arc;
            if let Some(route_pool) = &mut self.route_pool
                && has_moved
                && is_good
            {
                route_pool.add_changed(&self.state, self.state.cost);
            }
        }
    }

    /// Returns whether the new plan costs `limit` at most. Gives up as soon as the lower bound is above that.
    #[inline]
    pub(super) fn ruin_and_recreate<const L: Level>(&mut self, limit: f64) -> bool {
        let seed = self.draw_seed();
        let state = &mut self.state;
        let data = state.data;
        state.begin();
        if state.rng.uniform() < SWAP_TAILS && !state.swap_tails::<L>(seed) {
            return false;
        }
        let frees_offers = L == FULL && data.has_choices && state.rng.uniform() < FREE_OFFERS;
        state.ruin::<L>(seed, frees_offers);
        state.change_vehicles::<L>();
        state.order_removed();
        // A customer that does not pay by itself may pay together with its neighbours.
        let is_eager = data.has_optional && state.rng.uniform() < EAGER;
        let eagerness = if is_eager { 1.0 / state.rng.uniform() } else { 1.0 };
        let needs_path = data.needs_paths && state.removed.iter().any(|&site| data.needs_path[site as usize]);
        if needs_path && state.rng.uniform() < USE_PATHS {
            return Self::recreate_with_paths::<L>(state, eagerness) && state.evaluate_exactly::<L>(limit);
        }
        let usually = if L == FULL && data.tables.has_traffic { OPEN_IN_TRAFFIC } else { OPEN_ROUTE };
        let open_route = if data.has_optional { OPEN_FOR_OPTIONAL } else { usually };
        let opens_route = !state.removed.is_empty() && state.rng.uniform() < open_route;
        let first_is_placed = opens_route && state.place_alone::<L>(state.removed[0] as usize);
        for turn in usize::from(first_is_placed)..state.removed.len() {
            let site = state.removed[turn] as usize;
            if !state.place::<L>(site, data.unserved_cost[site] * eagerness) {
                state.lower_bound += data.unserved_cost[site];
            }
            if state.lower_bound > limit {
                return false;
            }
        }
        if L == FULL && data.has_reloads && !state.perhaps_split_trip::<L>() {
            return false;
        }
        state.evaluate_exactly::<L>(limit)
    }

    /// Places the removed customers, some of them as paths. It cannot give up early, since a later insertion may take the
    /// place of a closed road. Returns false if one that must be served finds no place.
    #[inline(never)]
    fn recreate_with_paths<const L: Level>(state: &mut State, eagerness: f64) -> bool {
        let data = state.data;
        while state.rng.uniform() < INSERT_PATH {
            state.insert_path::<L>(0, None);
        }
        for turn in 0..state.removed.len() {
            let site = state.removed[turn] as usize;
            if state.route_of[site] != UNROUTED || state.place::<L>(site, data.unserved_cost[site] * eagerness) {
                continue;
            }
            if data.is_optional(site) {
                state.lower_bound += data.unserved_cost[site];
            } else if !state.place_on_path::<L>(turn) {
                return false;
            }
        }
        true
    }

    /// The customer around which to ruin.
    pub(super) fn draw_seed(&mut self) -> usize {
        let customers = self.state.data.tables.problem.customers();
        match self.focus.len() {
            0 => customers.start + self.state.rng.below(customers.len()),
            count => self.focus[self.state.rng.below(count)] as usize,
        }
    }

    /// Keeps an iteration that has been evaluated exactly.
    #[inline]
    pub(super) fn accept<const L: Level>(&mut self) {
        self.state.commit::<L>();
        self.differs_from_best.resize(self.state.routes.len(), true);
        for &route in &self.state.touched {
            self.differs_from_best[route as usize] = true;
        }
    }

    /// Remembers the present plan if it is the best so far. It must serve everyone who has to be served.
    #[inline]
    pub(super) fn note_best(&mut self, iteration: u64) {
        if self.state.cost >= self.best_cost - LEAST_GAIN {
            return;
        }
        self.best_cost = self.state.cost;
        self.best.resize(self.state.routes.len(), Tour::default());
        for ((route, best), differs) in self.state.routes.iter().zip(&mut self.best).zip(&mut self.differs_from_best) {
            if *differs {
                *best = route.tour();
                *differs = false;
            }
        }
        if let [_, .., last] = self.trace[..]
            && last.iteration / TRACE_STEP == iteration / TRACE_STEP
        {
            self.trace.pop();
        }
        self.trace.push(Improvement { iteration, cost: self.best_cost });
    }

    /// What a mean arc of the present plan costs in distance and time. Failing that, a tenth of what a visit costs in all.
    pub(super) fn mean_arc(&self) -> f64 {
        let state = &self.state;
        let tables = state.data.tables;
        let driving_costs = state.routes.iter().filter(|route| !route.is_empty()).map(|route| {
            let travel = route.nodes().iter().map(|node| node.travel).sum();
            tables.vehicles[route.vehicle()].driving_cost(route.usage().distance, travel)
        });
        let mean = driving_costs.sum::<f64>() / (state.visits + state.used_routes) as f64;
        if mean > 0.0 { mean } else { (0.1 * state.cost / tables.problem.customers().len() as f64).max(1e-9) }
    }
}
