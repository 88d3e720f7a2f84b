//! The plan that a search stands on, with a journal of the routes that the present iteration has touched.
//!
//! An iteration runs [`State::begin`], any edits, [`State::evaluate_exactly`], and then [`State::commit`] or
//! [`State::undo`]. Between two iterations every route is feasible, and `cost` is the plan's true cost.
//!
//! Costs here count a discount in place of revenue, so that none is negative: the contribution is the sum of all
//! customers' best prices less the cost.

use super::data::SearchData;
use crate::model::{Stop, Tour};
use crate::solve::arcs::ComputedRows;
use crate::solve::cost_cache::RouteCostCache;
use crate::solve::offers::OfferChooser;
use crate::solve::rng::Rng;
use crate::solve::route::{ActivityId, FULL, Level, SearchRoute};

/// The route of a customer that is on none.
pub const UNROUTED: u32 = u32::MAX;

/// A route as it was when the iteration began.
struct Saved {
    route: SearchRoute,
    exact_cost: f64,
}

pub struct State<'a> {
    pub data: &'a SearchData<'a>,
    pub rng: Rng,
    /// Some of them are empty. They change only through [`Self::edit`], which keeps the counts below.
    pub routes: Vec<SearchRoute>,
    /// By route, its cost under its best offers and times. Not valid for a touched route until it is evaluated.
    pub exact_costs: Vec<f64>,
    /// By site, an index into the routes, or [`UNROUTED`]. That of a depot means nothing.
    pub route_of: Vec<u32>,
    /// By site, the visit that is placed for it: that under any offer, unless a customer has booked one.
    pub visit_of: Vec<ActivityId>,
    /// By vehicle type, an empty route, and how many more may be opened.
    pub empty_routes: Vec<SearchRoute>,
    pub spare_vehicles: Vec<isize>,
    /// The most routes with visits that the plan may have, and how many it has.
    pub most_routes: usize,
    pub used_routes: usize,
    /// With the reloads.
    pub visits: usize,
    /// The legs of a larger plan that lie outside the problem which this search sees.
    other_legs: usize,
    /// The number of legs to price by, where it is not to follow the routes.
    pub fixed_legs: Option<usize>,
    /// The number of legs that the exact costs hold for: the chance of a delay moves with it.
    priced_legs: usize,
    /// The cost of the routes, and what the optional customers that are left out lose.
    pub cost: f64,
    /// During an iteration: the exact costs of the untouched routes, the lower bounds of the touched ones, and what the
    /// customers lose that are left out for good. [`Self::evaluate_exactly`] raises it to the true cost.
    pub lower_bound: f64,
    /// The customers that the iteration has to place.
    pub removed: Vec<u32>,
    pub touched: Vec<u32>,
    /// The touched routes, in the same order. Further entries are buffers to use again.
    saved: Vec<Saved>,
    is_touched: Vec<bool>,
    pub cost_cache: RouteCostCache<'a>,
    chooser: OfferChooser,
    /// Buffers.
    stops: Vec<Stop>,
    pub activities: Vec<ActivityId>,
    pub spare_route: Option<SearchRoute>,
    /// By route, with one entry to spare: the `stamp` of the last pass over routes that came by it.
    pub seen: Vec<u64>,
    pub stamp: u64,
    pub computed_rows: ComputedRows,
}

impl<'a> State<'a> {
    /// A plan with no routes.
    pub fn new(data: &'a SearchData<'a>, other_legs: usize, seed: u64) -> Self {
        let tables = data.tables;
        let types = 0..tables.vehicles.len();
        let mut state = Self {
            data,
            rng: Rng::new(seed),
            routes: Vec::new(),
            exact_costs: Vec::new(),
            route_of: vec![UNROUTED; tables.problem.sites.len()],
            visit_of: (0..tables.problem.sites.len()).map(|site| tables.activities.any_offer(site)).collect(),
            empty_routes: types.map(|vehicle| SearchRoute::empty(&data.evaluator, vehicle)).collect(),
            spare_vehicles: tables.vehicles.iter().map(|vehicle| vehicle.count.min(1 << 30) as isize).collect(),
            most_routes: usize::MAX,
            used_routes: 0,
            visits: 0,
            other_legs,
            fixed_legs: None,
            priced_legs: 0,
            cost: 0.0,
            lower_bound: 0.0,
            removed: Vec::new(),
            touched: Vec::new(),
            saved: Vec::new(),
            is_touched: Vec::new(),
            cost_cache: RouteCostCache::new(tables),
            chooser: OfferChooser::default(),
            stops: Vec::new(),
            activities: Vec::new(),
            spare_route: None,
            seen: vec![0],
            stamp: 0,
            computed_rows: ComputedRows::default(),
        };
        state.cost = state.declined_cost();
        state
    }

    /// Replaces the plan by `tours`, less the visits and routes that break a limit.
    pub fn load(&mut self, tours: &[Tour]) {
        self.begin();
        for route in 0..self.routes.len() {
            self.clear::<FULL>(route);
        }
        for tour in tours {
            if self.may_open(tour.vehicle) {
                self.load_tour(tour);
            }
        }
        self.removed.clear();
        self.lower_bound = self.declined_cost() + self.routes.iter().map(SearchRoute::lower_bound).sum::<f64>();
        self.priced_legs = 0;
        self.evaluate_exactly::<FULL>(f64::INFINITY);
        self.commit::<FULL>();
    }

    /// Opens a route for the longest feasible beginning of `tour`, without the customers that have a route already.
    fn load_tour(&mut self, tour: &Tour) {
        let activities = self.data.evaluator.activities;
        let route = self.open::<FULL>(tour.vehicle);
        let mut visits = Vec::with_capacity(tour.stops.len());
        for &Stop { site, reloads, .. } in &tour.stops {
            if reloads && self.data.has_reloads {
                visits.push(activities.reload(tour.vehicle));
            }
            if self.route_of[site] == UNROUTED {
                self.route_of[site] = route as u32;
                visits.push(activities.any_offer(site));
            }
        }
        while !self.fill::<FULL>(route, &visits) || !self.has_feasible_offers(route) {
            debug_assert!(!visits.is_empty(), "an empty route is feasible");
            let kept = if self.data.tables.haste.is_cancelled() { 0 } else { visits.len() - 1 };
            for visit in visits.drain(kept..) {
                self.route_of[activities[visit].site] = UNROUTED;
            }
        }
    }

    /// A route under any offers is a relaxation: no single choice of offers need keep its windows, or its chances.
    pub fn has_feasible_offers(&mut self, route: usize) -> bool {
        let route = &self.routes[route];
        let tables = self.data.tables;
        if tables.has_service_level || (self.data.has_choices && tables.takes_breaks(route.vehicle())) {
            return self.cost_cache.cost(route.vehicle(), route.tour_stops(), 0.0).is_some();
        }
        self.cost_cache.routing(route.vehicle(), route.tour_stops()).is_some()
    }

    pub fn tours(&self) -> Vec<Tour> {
        self.routes.iter().filter(|route| !route.is_empty()).map(SearchRoute::tour).collect()
    }

    pub fn unrouted(&self) -> impl Iterator<Item = usize> + '_ {
        self.data.tables.problem.customers().filter(|&site| self.route_of[site] == UNROUTED)
    }

    /// The customers that must be served and are not.
    pub fn missing(&self) -> Vec<u32> {
        self.unrouted().filter(|&site| !self.data.is_optional(site)).map(|site| site as u32).collect()
    }

    /// What the optional customers that are on no route lose.
    pub fn declined_cost(&self) -> f64 {
        if !self.data.has_optional {
            return 0.0;
        }
        let declined = self.unrouted().filter(|&site| self.data.is_optional(site));
        declined.map(|site| self.data.unserved_cost[site]).sum()
    }

    /// The legs that are driven, those of the larger plan included.
    pub fn legs(&self) -> usize {
        let problem = self.data.tables.problem;
        let own = self.routes.iter().map(|route| problem.legs_of(route.vehicle(), route.len()));
        self.fixed_legs.unwrap_or_else(|| self.other_legs + own.sum::<usize>())
    }

    #[inline]
    pub fn begin(&mut self) {
        for route in self.touched.drain(..) {
            self.is_touched[route as usize] = false;
        }
        self.removed.clear();
        self.lower_bound = self.cost;
    }

    #[inline]
    pub fn may_open(&self, vehicle: usize) -> bool {
        self.spare_vehicles[vehicle] > 0 && self.used_routes < self.most_routes
    }

    /// Counts a route in the totals (`sign` 1) or out of them (-1).
    #[inline]
    fn count(&mut self, route: usize, sign: isize) {
        let route = &self.routes[route];
        let used = sign * isize::from(!route.is_empty());
        self.spare_vehicles[route.vehicle()] -= used;
        self.used_routes = self.used_routes.wrapping_add_signed(used);
        self.visits = self.visits.wrapping_add_signed(sign * route.len() as isize);
        self.lower_bound += sign as f64 * route.lower_bound();
    }

    /// Saves a route, unless the iteration has done so already. From then on it counts with its lower bound.
    #[inline(always)]
    fn touch<const L: Level>(&mut self, index: usize) {
        if self.is_touched[index] {
            return;
        }
        let route = &self.routes[index];
        let exact_cost = self.exact_costs[index];
        match self.saved.get_mut(self.touched.len()) {
            Some(saved) => {
                saved.route.copy_from::<L>(route);
                saved.exact_cost = exact_cost;
            }
            None => self.saved.push(Saved { route: route.clone(), exact_cost }),
        }
        self.is_touched[index] = true;
        self.touched.push(index as u32);
        self.lower_bound -= exact_cost - route.lower_bound();
    }

    /// Changes a route in a way that can be undone. Keeping `route_of` is up to the caller.
    #[inline]
    pub fn edit<const L: Level, T>(&mut self, route: usize, change: impl FnOnce(&mut SearchRoute) -> T) -> T {
        self.touch::<L>(route);
        self.count(route, -1);
        let result = change(&mut self.routes[route]);
        self.count(route, 1);
        result
    }

    /// An empty route of a vehicle type.
    pub fn open<const L: Level>(&mut self, vehicle: usize) -> usize {
        let route = self.routes.iter().position(SearchRoute::is_empty).unwrap_or(self.routes.len());
        if route == self.routes.len() {
            self.routes.push(self.empty_routes[vehicle].clone());
            self.exact_costs.push(0.0);
            self.is_touched.push(false);
            self.seen.push(0);
        }
        self.touch::<L>(route);
        debug_assert_eq!(self.routes[route].lower_bound(), 0.0, "an empty route counts for nothing");
        self.routes[route].copy_from::<L>(&self.empty_routes[vehicle]);
        route
    }

    /// Gives a route these visits. Returns whether it keeps every limit.
    pub fn fill<const L: Level>(&mut self, index: usize, visits: &[ActivityId]) -> bool {
        let evaluator = &self.data.evaluator;
        let is_feasible = self.edit::<L, _>(index, |route| {
            route.set_activities::<L>(evaluator, visits);
            route.refresh::<L>(evaluator)
        });
        for site in self.routes[index].calls() {
            self.route_of[site] = index as u32;
        }
        is_feasible
    }

    /// Removes all of a route's customers.
    pub fn clear<const L: Level>(&mut self, route: usize) {
        for site in self.routes[route].sites() {
            self.route_of[site] = UNROUTED;
            self.removed.push(site as u32);
        }
        self.fill::<L>(route, &[]);
    }

    /// Raises the lower bound to the true cost. Returns false as soon as it is past `limit`, or if a route is infeasible
    /// under every choice of offers.
    #[inline]
    pub fn evaluate_exactly<const L: Level>(&mut self, limit: f64) -> bool {
        if L == FULL { self.evaluate_with_time(limit) } else { self.lower_bound <= limit }
    }

    fn evaluate_with_time(&mut self, limit: f64) -> bool {
        let data = self.data;
        let problem = data.tables.problem;
        let legs = self.legs_to_price();
        let reprices_all = legs != self.priced_legs;
        if reprices_all && self.lower_bound <= limit {
            for route in 0..self.routes.len() {
                self.touch::<FULL>(route);
            }
        }
        // The cheap bounds of all routes come before the schedule of any.
        for (&index, saved) in self.touched.iter().zip(&self.saved) {
            let route = &mut self.routes[index as usize];
            let counted = route.lower_bound();
            let known = if !reprices_all && route.has_sites_of(&saved.route) {
                route.copy_from::<FULL>(&saved.route);
                saved.exact_cost
            } else if data.has_choices {
                route.lower_bound()
            } else {
                route.cost()
            };
            self.lower_bound += known - counted;
            self.exact_costs[index as usize] = known;
        }
        if !data.needs_exact_costs {
            return self.lower_bound <= limit;
        }
        if data.tables.has_service_level && limit.is_finite() && !self.passes_first_look(limit) {
            return false;
        }
        for (&index, saved) in self.touched.iter().zip(&self.saved) {
            if self.lower_bound > limit {
                return false;
            }
            let route = &self.routes[index as usize];
            if !reprices_all && route.has_sites_of(&saved.route) {
                continue;
            }
            let Some(cost) = self.cost_cache.cost(route.vehicle(), route.tour_stops(), problem.leg_probability(legs))
            else {
                return false;
            };
            let exact_cost = cost.total + data.tables.top_revenue(route.sites());
            let known = &mut self.exact_costs[index as usize];
            // An expectation is a mean over drawn days, which may fall a little below its bound.
            debug_assert!(
                *known <= exact_cost + 1e-6 * (1.0 + exact_cost)
                    || data.tables.has_service_level
                    || data.tables.haste.is_cancelled(),
                "{known} is no lower bound on {exact_cost}"
            );
            self.lower_bound += exact_cost - *known;
            *known = exact_cost;
        }
        self.lower_bound <= limit
    }

    /// Whether a few of the planning days leave hope for the changed routes. Most iterations end here.
    #[inline(never)]
    fn passes_first_look(&mut self, limit: f64) -> bool {
        let mut cost = self.lower_bound;
        for (&index, saved) in self.touched.iter().zip(&self.saved) {
            let route = &self.routes[index as usize];
            if cost > limit || route.has_sites_of(&saved.route) {
                continue;
            }
            let Some(guess) = self.cost_cache.first_look(route.vehicle(), route.tour_stops()) else { return false };
            cost += guess + self.data.tables.top_revenue(route.sites()) - self.exact_costs[index as usize];
        }
        cost <= limit
    }

    /// Without disruptions the number of legs plays no part in a cost.
    fn legs_to_price(&self) -> usize {
        if self.data.tables.problem.disruptions.is_some() { self.legs() } else { 0 }
    }

    /// Keeps an iteration that [`Self::evaluate_exactly`] has passed.
    #[inline]
    pub fn commit<const L: Level>(&mut self) {
        self.cost = self.lower_bound;
        if L == FULL {
            self.priced_legs = self.legs_to_price();
            if self.data.has_choices {
                self.choose_offers();
            }
        } else {
            for &route in &self.touched {
                self.exact_costs[route as usize] = self.routes[route as usize].cost();
            }
        }
        if cfg!(debug_assertions) {
            self.assert_invariants();
        }
        if self.data.needs_paths {
            // The running sum may have passed through the huge number that a user wrote for a closed road.
            self.cost = self.exact_costs.iter().sum::<f64>() + self.declined_cost();
        }
    }

    /// Gives the routes that changed their best offers, which are the ones that later insertions have to keep.
    fn choose_offers(&mut self) {
        let evaluator = &self.data.evaluator;
        for (&index, saved) in self.touched.iter().zip(&self.saved) {
            let route = &mut self.routes[index as usize];
            let is_as_saved =
                route.vehicle() == saved.route.vehicle() && route.activities().eq(saved.route.activities());
            if route.is_empty() || is_as_saved {
                continue;
            }
            self.stops.clear();
            if self.data.tables.times_may_fail(route.vehicle()) {
                let leg_probability = self.data.tables.problem.leg_probability(self.priced_legs);
                // In haste there may be none. The route then stays under the offers that it has.
                let Some(tour) = self.cost_cache.tour(route.vehicle(), route.tour_stops(), leg_probability) else {
                    continue;
                };
                self.stops = tour.stops;
            } else {
                self.stops.extend(route.tour_stops());
                let chosen = self.chooser.choose(self.data.tables, route.vehicle(), &mut self.stops);
                debug_assert!(chosen.is_some(), "a route with an exact cost has feasible offers");
            }
            let activities = evaluator.activities;
            for (position, id) in
                (1..).zip(activities.along(route.vehicle(), &self.stops, |stop| activities.visit(stop)))
            {
                route.set_offer(evaluator, position, id);
            }
            route.refresh::<FULL>(evaluator);
        }
    }

    /// The touched routes that are not as they were.
    pub fn changed(&self) -> impl Iterator<Item = usize> + '_ {
        let touched = self.touched.iter().map(|&route| route as usize).zip(&self.saved);
        touched.filter(|(route, saved)| !self.routes[*route].has_sites_of(&saved.route)).map(|(route, _)| route)
    }

    #[inline]
    pub fn undo(&mut self) {
        for &site in &self.removed {
            self.route_of[site as usize] = UNROUTED;
        }
        for entry in 0..self.touched.len() {
            let route = self.touched[entry] as usize;
            self.count(route, -1);
            std::mem::swap(&mut self.routes[route], &mut self.saved[entry].route);
            self.exact_costs[route] = self.saved[entry].exact_cost;
            self.count(route, 1);
            for site in self.routes[route].calls() {
                self.route_of[site] = route as u32;
            }
        }
    }
}
