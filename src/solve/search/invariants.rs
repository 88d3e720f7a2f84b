//! What must hold of a [`State`] after each iteration that is kept. Builds with debug assertions check it.

use super::state::State;
use crate::model::{Window, route_totals, route_violations};
use crate::solve::route::{FULL, PLAIN, SearchRoute, WINDOWS};

/// Fails unless two costs agree to the rounding of sums as large as `scale`.
#[track_caller]
pub fn assert_same_cost(predicted: f64, found: f64, scale: f64) {
    assert!((predicted - found).abs() <= 1e-6 * (1.0 + scale.abs()), "predicted a cost of {predicted}, found {found}");
}

impl State<'_> {
    pub fn assert_invariants(&mut self) {
        self.assert_counts();
        if self.data.is_relaxed || self.data.tables.haste.has_cut_short() {
            return;
        }
        for route in self.changed().collect::<Vec<_>>() {
            self.assert_up_to_date(route);
            self.assert_true_cost(route);
        }
        assert_same_cost(self.cost, self.exact_costs.iter().sum::<f64>() + self.declined_cost(), self.cost);
    }

    fn assert_counts(&self) {
        let used = || self.routes.iter().filter(|route| !route.is_empty());
        assert_eq!(self.used_routes, used().count());
        assert_eq!(self.visits, used().map(SearchRoute::len).sum::<usize>());
        for (index, vehicle) in self.data.tables.vehicles.iter().enumerate() {
            let in_use = used().filter(|route| route.vehicle() == index).count();
            assert!(in_use <= vehicle.count, "{in_use} routes for {} vehicles", vehicle.count);
            assert_eq!(self.spare_vehicles[index] > 0, in_use < vehicle.count);
        }
        for &route in &self.touched {
            assert!(self.routes[route as usize].sites().all(|site| self.route_of[site] == route));
        }
    }

    /// A route that was changed step by step is what it would be if it were worked out afresh.
    pub fn assert_up_to_date(&self, route: usize) {
        let evaluator = &self.data.evaluator;
        let route = &self.routes[route];
        let mut afresh = SearchRoute::empty(evaluator, route.vehicle());
        afresh.set_activities::<FULL>(evaluator, &route.activities().collect::<Vec<_>>());
        let is_feasible = match evaluator.level {
            FULL => afresh.refresh::<FULL>(evaluator),
            _ => afresh.refresh::<WINDOWS>(evaluator),
        };
        assert!(is_feasible, "the route {:?} breaks a limit", route.tour());
        assert_same_cost(route.cost(), afresh.cost(), route.cost());
        if evaluator.level != PLAIN {
            for (kept, fresh) in route.nodes().iter().zip(afresh.nodes()) {
                let [kept, fresh] = [kept, fresh].map(|node| Window::new(node.earliest_departure, node.latest_start));
                assert_eq!(kept, fresh, "a time of the route {:?} is stale", route.tour());
            }
        }
    }

    /// The route passes the audit, and costs what the model says.
    fn assert_true_cost(&mut self, index: usize) {
        let tables = self.data.tables;
        let route = &self.routes[index];
        if route.is_empty() {
            return assert_same_cost(self.exact_costs[index], 0.0, 0.0);
        }
        let leg_probability = tables.problem.leg_probability(self.legs());
        let timed = self.cost_cache.timed(route.vehicle(), route.tour_stops(), leg_probability);
        let timed = timed.expect("a route that is kept has feasible times");
        assert_eq!(route_violations(tables.problem, &timed), [""; 0], "{timed:?}");
        let totals = route_totals(tables.problem, &timed, leg_probability);
        let top_revenue = tables.top_revenue(route.sites());
        // Drawn days are timed in `f32`.
        let scale = (totals.cost + top_revenue.abs()) * if tables.has_service_level { 10.0 } else { 1.0 };
        assert_same_cost(self.exact_costs[index], top_revenue - totals.contribution, scale);
    }
}
