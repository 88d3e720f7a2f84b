//! Short searches of a subproblem from many starts: scouting for plans unlike the given one, and racing such plans.

use std::collections::BTreeMap;

use super::anneal::{Chain, Cooling, at_level};
use super::budget::{Budget, BudgetTracker};
use super::fleet_minimization::FleetBound;
use super::subproblem::Subproblem;
use crate::control::Control;
use crate::fault::Result;
use crate::model::{TOLERANCE, Tour};
use crate::solve::route::Level;

/// Hot enough for a scout to rebuild the routes that it starts from.
const SCOUTING: Cooling = Cooling { hot: 4.0, cold: 0.1 };
/// Cool, since each leg of a race is short and has to end below its start.
const RACING: Cooling = Cooling { hot: 0.3, cold: 0.05 };
/// The chance that a scout tries to do with a route fewer, and the share of its iterations that it gives to that.
const DROP_ROUTE: f64 = 0.2;
const DROPPING: f64 = 0.3;
/// The cheapest starts that enter a race as they are.
const FIELD: usize = 8;
/// The most starts that are searched for room to save a route, and the share of the iterations that they get together.
const MOST_SQUEEZED: usize = 4;
const SQUEEZING: f64 = 0.3;
/// For each round of a race, how many of the best run in it, and the share of the iterations that they get together.
const ROUNDS: [(usize, f64); 3] = [(FIELD + MOST_SQUEEZED, 0.25), (3, 0.2), (1, 0.25)];
const FINALISTS: usize = 4;

/// The setting of one short search.
#[derive(Clone, Copy)]
pub struct Trial<'a> {
    /// Those of the larger problem.
    pub neighbours: &'a [Vec<u32>],
    pub iterations: u64,
    pub seed: u64,
    /// The legs of the larger plan that are not in the subproblem.
    pub other_legs: usize,
    pub control: &'a Control,
}

impl<'a> Trial<'a> {
    pub(super) fn budget(self, share: f64) -> BudgetTracker<'a> {
        BudgetTracker::new(Budget::Iterations(self.iterations).times(share), self.control)
    }
}

struct Entrant {
    tours: Vec<Tour>,
    cost: f64,
}

/// Sorts them, the cheapest first, and keeps one of each cost.
fn rank(entrants: &mut Vec<Entrant>) {
    entrants.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    entrants.dedup_by(|later, earlier| later.cost - earlier.cost < TOLERANCE);
}

impl Subproblem {
    /// Where a hot search from `start` ends, better or not. Where vehicles cost money, it may first try to do with a
    /// route fewer. `None` if someone found no place.
    pub fn scout(&self, start: &[Tour], trial: Trial) -> Result<Option<Vec<Tour>>> {
        if self.problem.customers().is_empty() {
            return Ok(None);
        }
        let tables = self.tables(trial.control);
        let data = self.search_data(&tables, trial.neighbours);
        let mut chain = self.chain(&data, trial.other_legs, trial.seed, start);
        let mut budget = trial.budget(1.0);
        // This also takes in the optional customers, so that the scout sees whether a route more would pay.
        if !chain.find_feasible(&mut budget, 1.0)? {
            return Ok(None);
        }
        if data.has_vehicle_costs() && chain.state.rng.uniform() < DROP_ROUTE {
            chain.try_without_a_route(&self.inner_tours(start), &mut budget)?;
        }
        chain.anneal(SCOUTING, &mut budget, 1.0)?;
        Ok(Some(self.outer_tours(&chain.state.tours())))
    }

    /// The customers without whom the others fit on one route fewer than `start` has, each with such a plan.
    ///
    /// The search for room leaves out ever other customers, so one search finds many of them. It ends early if it finds
    /// room for everyone.
    pub fn crowded_out(&self, start: &[Tour], trial: Trial) -> Result<Vec<(usize, Vec<Tour>)>> {
        if start.len() < 2 {
            return Ok(Vec::new());
        }
        let tables = self.tables(trial.control);
        let data = self.search_data(&tables, trial.neighbours);
        if !data.has_vehicle_costs() || !FleetBound::new(&data).but_for_one(&data).may_suffice(start.len() - 1) {
            return Ok(Vec::new());
        }
        let mut chain = self.chain(&data, trial.other_legs, trial.seed, &[]);
        let fewer = chain.without_a_route(self.inner_tours(start));
        chain.restart(&fewer);
        chain.state.most_routes = fewer.len();
        chain.find_feasible(&mut trial.budget(0.0), 1.0)?;
        let mut missing = chain.state.missing();
        let mut cheapest: BTreeMap<u32, Entrant> = BTreeMap::new();
        for _ in 0..trial.iterations {
            trial.control.proceed()?;
            match missing[..] {
                [] => break,
                [site] if cheapest.get(&site).is_none_or(|known| chain.state.cost < known.cost) => {
                    cheapest.insert(site, Entrant { tours: chain.state.tours(), cost: chain.state.cost });
                }
                _ => {}
            }
            at_level!(chain.repair_step(&mut missing));
        }
        let outer = |(site, plan): (u32, Entrant)| (self.outer_site(site as usize), self.outer_tours(&plan.tours));
        Ok(cheapest.into_iter().map(outer).collect())
    }

    /// The best few plans that come of `starts`, the best first. A start may leave customers out. Each is completed and
    /// priced, and then ever fewer of them are searched for ever longer: successive halving.
    pub fn race<'s>(&self, starts: impl IntoIterator<Item = &'s Vec<Tour>>, trial: Trial) -> Result<Vec<Vec<Tour>>> {
        if self.problem.customers().is_empty() {
            return Ok(vec![Vec::new()]);
        }
        let tables = self.tables(trial.control);
        let data = self.search_data(&tables, trial.neighbours);
        let mut chain = self.chain(&data, trial.other_legs, trial.seed, &[]);
        let mut entrants = chain.field(starts.into_iter().map(|start| self.inner_tours(start)), trial)?;
        for (most, share) in ROUNDS {
            let count = most.min(entrants.len());
            for entrant in &mut entrants[..count] {
                chain.restart(&entrant.tours);
                if chain.best_cost.is_finite() {
                    chain.anneal(RACING, &mut trial.budget(share / count as f64), 1.0)?;
                    *entrant = chain.entrant();
                }
            }
            rank(&mut entrants);
        }
        Ok(entrants.iter().take(FINALISTS).map(|entrant| self.outer_tours(&entrant.tours)).collect())
    }
}

impl Chain<'_> {
    /// The complete plans that enter a race.
    fn field(&mut self, starts: impl Iterator<Item = Vec<Tour>>, trial: Trial) -> Result<Vec<Entrant>> {
        let mut entrants = Vec::new();
        // The starts whose routes have no room for those that they leave out, each with its cost without those.
        let mut crowded = Vec::new();
        for tours in starts {
            trial.control.proceed()?;
            self.restart(&tours);
            let routes = self.state.used_routes;
            let cost = self.state.cost;
            let is_complete = at_level!(self.complete());
            if is_complete {
                entrants.push(self.entrant());
            }
            if !is_complete || self.state.used_routes > routes {
                crowded.push(Entrant { tours, cost });
            }
        }
        rank(&mut entrants);
        entrants.truncate(FIELD);
        rank(&mut crowded);
        crowded.retain(|start| entrants.first().is_none_or(|best| start.cost < best.cost));
        crowded.truncate(MOST_SQUEEZED);
        for start in &crowded {
            if self.squeeze(&start.tours, &mut trial.budget(SQUEEZING / crowded.len() as f64), 1.0)? {
                entrants.push(self.entrant());
            }
        }
        if entrants.is_empty()
            && let Some(start) = crowded.first()
        {
            self.restart(&start.tours);
            if self.find_feasible(&mut trial.budget(1.0), 1.0)? {
                entrants.push(self.entrant());
            }
        }
        Ok(entrants)
    }

    /// Gives each customer without a route its cheapest place, if that pays. Returns whether all who need one have it.
    fn complete<const L: Level>(&mut self) -> bool {
        let state = &mut self.state;
        let data = state.data;
        state.begin();
        state.removed = state.unrouted().map(|site| site as u32).collect();
        state.removed.sort_by_key(|&site| data.is_optional(site as usize));
        for turn in 0..state.removed.len() {
            let site = state.removed[turn] as usize;
            if state.place::<L>(site, data.unserved_cost[site]) && data.is_optional(site) {
                state.lower_bound -= data.unserved_cost[site];
            }
        }
        self.keep_if::<L>(true);
        let is_complete = self.state.missing().is_empty();
        if is_complete {
            self.note_best(0);
        }
        is_complete
    }

    /// Goes to a plan with one route fewer than `tours` if it finds one, and otherwise stays where it is.
    fn try_without_a_route(&mut self, tours: &[Tour], budget: &mut BudgetTracker) -> Result<()> {
        let used: Vec<Tour> = tours.iter().filter(|tour| !tour.stops.is_empty()).cloned().collect();
        if used.len() < 2 || !FleetBound::new(self.state.data).may_suffice(used.len() - 1) {
            return Ok(());
        }
        let here = self.state.tours();
        let fewer = self.without_a_route(used);
        if !self.squeeze(&fewer, budget, DROPPING)? {
            self.restart(&here);
        }
        Ok(())
    }

    /// `tours` less the shorter of two that are drawn.
    fn without_a_route(&mut self, mut tours: Vec<Tour>) -> Vec<Tour> {
        let [one, other] = [(); 2].map(|()| self.state.rng.below(tours.len()));
        let shorter = if tours[one].stops.len() <= tours[other].stops.len() { one } else { other };
        tours.swap_remove(shorter);
        tours
    }

    /// Goes to `tours`, and forgets its best plan.
    fn restart(&mut self, tours: &[Tour]) {
        self.best_cost = f64::INFINITY;
        self.go_to(tours, 0);
    }

    /// Looks for room for everyone on no more routes than `tours` has. Returns whether it found that.
    fn squeeze(&mut self, tours: &[Tour], budget: &mut BudgetTracker, until: f64) -> Result<bool> {
        self.restart(tours);
        self.unserved_count.fill(0);
        self.state.most_routes = self.state.used_routes;
        // Room may have to be made far from where it is needed.
        let focus = std::mem::take(&mut self.focus);
        let has_room = self.find_feasible(budget, until);
        self.focus = focus;
        self.state.most_routes = usize::MAX;
        has_room
    }

    fn entrant(&self) -> Entrant {
        Entrant { tours: self.best(), cost: self.best_cost }
    }
}
