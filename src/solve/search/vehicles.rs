//! Moves routes to other vehicle types, and with that to other depots.

use super::state::{State, UNROUTED};
use crate::solve::route::{Evaluator, Level, SearchRoute, Usage};

/// The chances that a ruined route gets a vehicle type at random, and that all get the cheapest that will do.
const AT_RANDOM: f64 = 0.12;
const CHEAPEST: f64 = 0.4;

/// About what a route would cost with another vehicle type: its legs to the depots change, and its duration does not.
fn estimate_with<const L: Level>(evaluator: &Evaluator, route: &SearchRoute, vehicle: usize) -> f64 {
    let vehicle = &evaluator.vehicles[vehicle];
    let nodes = route.nodes();
    let last = &nodes[route.len()];
    let out = evaluator.arcs.distance(vehicle.start, nodes[1].site());
    let home = evaluator.arcs.distance(last.site(), vehicle.end);
    let distance = route.usage().distance - nodes[0].distance - last.distance + (out + home);
    let duration = route.timing::<L>().map(|timing| timing.duration);
    vehicle.routing_cost(&Usage { distance, ..*route.usage() }, duration)
}

impl State<'_> {
    /// Follows a ruin, when the routes are at their lightest.
    #[inline]
    pub fn change_vehicles<const L: Level>(&mut self) {
        if self.empty_routes.len() < 2 {
            return;
        }
        let draw = self.rng.uniform();
        if draw < AT_RANDOM && !self.touched.is_empty() {
            let route = self.touched[self.rng.below(self.touched.len())] as usize;
            self.take_random_vehicle::<L>(route);
        } else if draw < AT_RANDOM + CHEAPEST {
            for entry in 0..self.touched.len() {
                self.take_cheapest_vehicle::<L>(self.touched[entry] as usize);
            }
        }
    }

    /// If no vehicle of the new type is spare, one of its routes takes the old one in exchange.
    fn take_random_vehicle<const L: Level>(&mut self, route: usize) {
        let old = self.routes[route].vehicle();
        let types = self.empty_routes.len();
        let new = (old + 1 + self.rng.below(types - 1)) % types;
        if self.routes[route].is_empty() {
            return;
        }
        if self.spare_vehicles[new] <= 0 {
            let first = self.rng.below(self.routes.len());
            let touched = self.touched.iter().map(|&other| other as usize);
            let mut others = touched.chain(first..self.routes.len()).chain(0..first);
            let has_it = |&other: &usize| self.routes[other].vehicle() == new && !self.routes[other].is_empty();
            let Some(other) = others.find(has_it) else { return };
            self.force_vehicle::<L>(other, old);
        }
        self.force_vehicle::<L>(route, new);
    }

    /// Stops are removed, from one end, until the rest keep the limits of the new type.
    fn force_vehicle<const L: Level>(&mut self, index: usize, vehicle: usize) {
        let evaluator = &self.data.evaluator;
        let from_front = self.rng.uniform() < 0.5;
        let mut is_feasible = self.set_vehicle::<L>(index, vehicle);
        while !is_feasible && !self.routes[index].is_empty() {
            // A refresh leaves no reload at either end.
            let position = if from_front { 1 } else { self.routes[index].len() };
            let site = self.routes[index].nodes()[position].site();
            self.removed.push(site as u32);
            self.route_of[site] = UNROUTED;
            is_feasible = self.edit::<L, _>(index, |route| {
                route.remove::<L>(evaluator, position..position + 1);
                route.refresh::<L>(evaluator)
            });
        }
    }

    fn take_cheapest_vehicle<const L: Level>(&mut self, index: usize) {
        let evaluator = &self.data.evaluator;
        let route = &self.routes[index];
        if route.is_empty() {
            return;
        }
        let old = route.vehicle();
        let will_do = |&new: &usize| {
            new == old || (self.spare_vehicles[new] > 0 && evaluator.vehicles[new].has_room(route.usage()))
        };
        let types = (0..self.empty_routes.len()).filter(will_do);
        let estimates = types.map(|new| (new, estimate_with::<L>(evaluator, route, new)));
        let (new, _) = estimates.min_by(|a, b| a.1.total_cmp(&b.1)).expect("its own type will do");
        if new != old && !self.set_vehicle::<L>(index, new) {
            self.set_vehicle::<L>(index, old);
        }
    }

    /// Returns whether the route keeps every limit of its new type.
    pub fn set_vehicle<const L: Level>(&mut self, route: usize, vehicle: usize) -> bool {
        let evaluator = &self.data.evaluator;
        self.edit::<L, _>(route, |route| {
            route.set_vehicle(evaluator, vehicle);
            route.refresh::<L>(evaluator)
        })
    }
}
