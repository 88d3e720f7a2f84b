//! SISR's greedy insertion with blinks: each removed customer goes where it costs least, but now and then a place is
//! overlooked.

use super::invariants::assert_same_cost;
use super::state::State;
use crate::model::TOLERANCE;
use crate::solve::rng::Rng;
use crate::solve::route::{FULL, Insertion, InsertionSearch, Level, PLAIN, SearchRoute};

/// SISR's blink rate: the chance that a place is overlooked.
const BLINK: f64 = 0.01;
/// How often the removed customers stay in random order, against the weights of `SearchData::orders`. It is SISR's.
const RANDOM_ORDER_WEIGHT: usize = 4;
/// In a plan with more routes than this, only those of a customer's [`NEAR`] nearest neighbours are tried at first.
const FEW_ROUTES: usize = 3;
const NEAR: usize = 12;
/// So many of the routes that the iteration touched are tried too, since they have room.
const RECENT: usize = 6;
/// In haste, a route with this many stops takes no more.
const LONGEST_IN_HASTE: usize = 200;

/// An insertion, and the route that it is for.
#[derive(Clone, Copy, Default)]
pub(super) struct Placement {
    pub insertion: Insertion,
    /// `None`: a new route.
    pub route: Option<usize>,
    pub vehicle: usize,
}

/// The cheapest placement so far. Until there is one, its estimate is the most that one may cost.
struct Cheapest<'a> {
    placement: Placement,
    rng: &'a mut Rng,
}

impl<'a> Cheapest<'a> {
    #[inline(always)]
    fn below(bound: f64, rng: &'a mut Rng) -> Self {
        let insertion = Insertion { estimate: bound, ..Insertion::default() };
        Self { placement: Placement { insertion, ..Placement::default() }, rng }
    }

    #[inline(always)]
    fn bound(&self) -> f64 {
        self.placement.insertion.estimate
    }

    /// Takes an insertion that is below the bound, unless it blinks. Returns the bound from then on.
    #[inline(always)]
    fn take(&mut self, insertion: Insertion, route: Option<usize>, vehicle: usize) -> f64 {
        if route.is_none() || self.rng.uniform() >= BLINK {
            self.placement = Placement { insertion, route, vehicle };
        }
        self.bound()
    }

    #[inline(always)]
    fn try_route<const L: Level, const RULES: bool>(
        &mut self,
        search: &mut InsertionSearch,
        route: &SearchRoute,
        index: Option<usize>,
    ) {
        search.scan::<L, RULES>(route, self.bound(), |insertion| self.take(insertion, index, route.vehicle()));
    }

    /// Tries a route that is too full for the customer with each of some larger vehicle types.
    #[inline(never)]
    fn try_upgrades<const L: Level, const RULES: bool>(
        &mut self,
        search: &mut InsertionSearch,
        route: &SearchRoute,
        index: usize,
        upgrades: impl Iterator<Item = usize>,
    ) {
        for vehicle in upgrades {
            let bound = self.bound();
            search.scan_with_vehicle::<L, RULES>(route, vehicle, bound, |insertion| {
                self.take(insertion, Some(index), vehicle)
            });
        }
    }
}

impl State<'_> {
    /// Shuffles the removed customers, and more often than not sorts them by demand, distance or window.
    pub fn order_removed(&mut self) {
        self.rng.shuffle(&mut self.removed);
        let orders = &self.data.orders;
        let total_weight = RANDOM_ORDER_WEIGHT + orders.iter().map(|order| order.weight).sum::<usize>();
        let mut draw = self.rng.below(total_weight);
        for order in orders {
            if draw < order.weight {
                return order.sort(&mut self.removed);
            }
            draw -= order.weight;
        }
    }

    /// Puts a customer in its cheapest place, if that costs less than `worth`.
    pub fn place<const L: Level>(&mut self, site: usize, worth: f64) -> bool {
        if L != PLAIN && self.data.has_rules {
            return self.place_under_rules::<L>(site, worth);
        }
        self.place_among::<L, false, false>(site, worth)
    }

    #[inline(never)]
    fn place_under_rules<const L: Level>(&mut self, site: usize, worth: f64) -> bool {
        if L == FULL && self.data.tables.has_traffic {
            return self.place_in_traffic(site, worth);
        }
        if L == FULL && self.data.has_breaks {
            return self.place_around_breaks(site, worth);
        }
        self.place_among::<L, false, true>(site, worth)
    }

    /// Placing the breaks for every insertion that leads would take most of the time. So it first takes the one that is
    /// cheapest by a guess at them, and looks closer only if that turns out wrong.
    #[inline(never)]
    fn place_around_breaks(&mut self, site: usize, mut worth: f64) -> bool {
        let guess = self.cheapest_placement::<FULL, false, true>(site, worth, true);
        if let Some(Placement { insertion, route: Some(index), vehicle }) = guess
            && self.routes[index].vehicle() == vehicle
        {
            let is_as_guessed = |added_cost: f64| {
                let error = added_cost - insertion.added_cost;
                let is_cheap = insertion.estimate + error < worth;
                worth = worth.min(insertion.estimate + error + TOLERANCE);
                is_cheap && error <= TOLERANCE
            };
            if self.insert_if(site, index, insertion, is_as_guessed) {
                return true;
            }
        }
        self.place_among::<FULL, false, true>(site, worth)
    }

    /// Takes the place that is cheapest by a guess. Only if that breaks a limit does it work out each place in full.
    #[inline(never)]
    fn place_in_traffic(&mut self, site: usize, worth: f64) -> bool {
        let evaluator = &self.data.evaluator;
        let Some(guess) = self.cheapest_placement::<FULL, false, true>(site, worth, true) else { return false };
        let is_in_doubt = |&index: &usize| {
            self.routes[index].vehicle() == guess.vehicle && evaluator.vehicles[guess.vehicle].limits_timing()
        };
        let Some(index) = guess.route.filter(is_in_doubt) else {
            self.apply::<FULL, true>(site, guess);
            return true;
        };
        self.insert_if(site, index, guess.insertion, |_| true) || self.place_among::<FULL, false, true>(site, worth)
    }

    /// Makes an insertion that was only guessed at, if it fits and `is_taken` at the cost that it adds.
    #[inline(always)]
    fn insert_if(
        &mut self,
        site: usize,
        index: usize,
        insertion: Insertion,
        is_taken: impl FnOnce(f64) -> bool,
    ) -> bool {
        let mut tried = self.spare_route.take().unwrap_or_else(|| self.routes[index].clone());
        tried.copy_from::<FULL>(&self.routes[index]);
        let fits = tried.try_insert::<FULL>(&self.data.evaluator, insertion);
        let is_taken = fits && is_taken(tried.cost() - self.routes[index].cost());
        if is_taken {
            self.edit::<FULL, _>(index, |route| std::mem::swap(route, &mut tried));
            self.route_of[site] = index as u32;
        }
        self.spare_route = Some(tried);
        is_taken
    }

    /// As [`Self::place`] at any cost, for an iteration that must not fail as a whole. Under `on_time` an insertion is only
    /// guessed to keep the chances, so where it does not, the customer gets a route of its own or none.
    pub fn place_surely<const L: Level>(&mut self, site: usize) -> bool {
        if L != FULL || !self.data.tables.has_service_level {
            return self.place::<L>(site, f64::INFINITY);
        }
        let cheapest = self.cheapest_placement::<FULL, false, true>(site, f64::INFINITY, false);
        let mut placements = Vec::from_iter(cheapest);
        for vehicle in 0..self.empty_routes.len() {
            placements.extend(self.placement_alone::<FULL>(site, vehicle));
        }
        placements.sort_by(|a, b| a.insertion.estimate.total_cmp(&b.insertion.estimate));
        let keeps_chances = |&Placement { insertion, route, vehicle }: &Placement| {
            let route = route.map_or(&self.empty_routes[vehicle], |index| &self.routes[index]);
            self.cost_cache.cost(vehicle, route.tour_stops_with(insertion.after, site, insertion.split), 0.0).is_some()
        };
        let sure = placements.into_iter().find(keeps_chances);
        if let Some(placement) = sure {
            self.apply::<FULL, true>(site, placement);
        }
        sure.is_some()
    }

    /// Puts a customer on a short route nearby or on a new one, in a time that does not grow with the plan.
    pub fn place_in_haste<const L: Level>(&mut self, site: usize) -> bool {
        self.place_among::<L, true, true>(site, f64::INFINITY)
    }

    #[inline(always)]
    fn place_among<const L: Level, const IN_HASTE: bool, const RULES: bool>(
        &mut self,
        site: usize,
        worth: f64,
    ) -> bool {
        let placement = self.cheapest_placement::<L, IN_HASTE, RULES>(site, worth, false);
        if let Some(placement) = placement {
            self.apply::<L, RULES>(site, placement);
        }
        placement.is_some()
    }

    #[inline(always)]
    fn cheapest_placement<const L: Level, const IN_HASTE: bool, const RULES: bool>(
        &mut self,
        site: usize,
        worth: f64,
        guesses: bool,
    ) -> Option<Placement> {
        let data = self.data;
        let has_few_routes = !IN_HASTE && self.used_routes <= FEW_ROUTES;
        let mut likely = [0; NEAR + RECENT + 1];
        let likely = self.likely_routes(site, has_few_routes, &mut likely);
        let routes = &self.routes;
        let is_tried = |route: &&SearchRoute| !route.is_empty() && (!IN_HASTE || route.len() < LONGEST_IN_HASTE);
        let used = |&index: &usize| routes.get(index).filter(is_tried).map(|route| (index, route));
        let mut search = InsertionSearch::new(&data.evaluator, self.visit_of[site], &mut self.computed_rows);
        search.guesses = guesses;
        let mut cheapest = Cheapest::below(worth, &mut self.rng);
        for (index, route) in likely.iter().filter_map(used) {
            cheapest.try_route::<L, RULES>(&mut search, route, Some(index));
        }
        if has_few_routes || (!IN_HASTE && cheapest.bound() == f64::INFINITY) {
            for (index, route) in routes.iter().enumerate() {
                if !route.is_empty() && self.seen[index] != self.stamp {
                    cheapest.try_route::<L, RULES>(&mut search, route, Some(index));
                }
            }
        }
        if self.used_routes < self.most_routes {
            for (vehicle, empty) in data.evaluator.vehicles.iter().zip(&self.empty_routes) {
                if self.spare_vehicles[empty.vehicle()] > 0 && vehicle.rates.per_vehicle < cheapest.bound() {
                    cheapest.try_route::<L, RULES>(&mut search, empty, None);
                }
            }
        }
        if self.empty_routes.len() > 1 {
            for (index, route) in likely.iter().filter_map(used) {
                if !search.has_room::<RULES>(route, route.vehicle()) {
                    let upgrades = data.upgrades[route.vehicle()].iter().copied();
                    let spare = upgrades.filter(|&vehicle| self.spare_vehicles[vehicle] > 0);
                    cheapest.try_upgrades::<L, RULES>(&mut search, route, index, spare);
                }
            }
        }
        (cheapest.bound() < worth).then_some(cheapest.placement)
    }

    /// The routes to try first, each once, marked in `seen`. The nearest neighbour's route leads, since a good place
    /// early rules out most others. An index may be past the routes.
    #[inline(always)]
    fn likely_routes<'b>(&mut self, site: usize, has_few_routes: bool, buffer: &'b mut [usize]) -> &'b [usize] {
        self.stamp += 1;
        let neighbours = self.data.neighbours[site].iter().take(if has_few_routes { 1 } else { NEAR });
        let recent = self.touched.iter().take(if has_few_routes { 0 } else { RECENT });
        let mut count = 0;
        for route in neighbours.map(|&other| self.route_of[other as usize]).chain(recent.copied()) {
            // An unrouted customer marks the spare entry at the end, so that this loop has no branch to mispredict.
            let index = (route as usize).min(self.routes.len());
            buffer[count] = index;
            count += usize::from(self.seen[index] != self.stamp);
            self.seen[index] = self.stamp;
        }
        &buffer[..count]
    }

    /// Gives a customer a route of its own, whatever that costs. Those that follow may make it pay.
    pub fn place_alone<const L: Level>(&mut self, site: usize) -> bool {
        let vehicle = self.rng.below(self.empty_routes.len());
        let placement = self.placement_alone::<L>(site, vehicle);
        if let Some(placement) = placement {
            self.apply::<L, true>(site, placement);
        }
        placement.is_some()
    }

    fn placement_alone<const L: Level>(&mut self, site: usize, vehicle: usize) -> Option<Placement> {
        if !self.may_open(vehicle) {
            return None;
        }
        let mut search = InsertionSearch::new(&self.data.evaluator, self.visit_of[site], &mut self.computed_rows);
        let mut cheapest = Cheapest::below(f64::INFINITY, &mut self.rng);
        cheapest.try_route::<L, true>(&mut search, &self.empty_routes[vehicle], None);
        cheapest.bound().is_finite().then_some(cheapest.placement)
    }

    #[inline]
    pub(super) fn apply<const L: Level, const RULES: bool>(
        &mut self,
        site: usize,
        Placement { insertion, route, vehicle }: Placement,
    ) {
        let evaluator = &self.data.evaluator;
        let index = route.unwrap_or_else(|| self.open::<L>(vehicle));
        let cost_before = self.routes[index].cost();
        if self.routes[index].vehicle() != vehicle {
            self.set_vehicle::<L>(index, vehicle);
        }
        self.edit::<L, _>(index, |route| route.insert::<L, RULES>(evaluator, insertion));
        self.route_of[site] = index as u32;
        if cfg!(debug_assertions) && !self.data.tables.has_traffic {
            let cost = self.routes[index].cost();
            assert_same_cost(cost_before + insertion.added_cost, cost, cost);
        }
    }
}
