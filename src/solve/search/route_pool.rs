//! The routes of good plans, from which a better one may be put together.

use std::time::Instant;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::data::SearchData;
use super::partitioning::{Partitioning, Wanted};
use super::state::State;
use crate::control::Control;
use crate::fault::Result;
use crate::model::Tour;
use crate::solve::route::SearchRoute;

/// A pool that is this large drops the half that came from the worst plans.
const MOST_KEPT: usize = 60_000;
/// The LP gets as many routes as have this many stops together, times the root of the search's iterations.
const ENTRIES: f64 = 22.0;
const MOST_ENTRIES: f64 = 100_000.0;
/// Shorter routes count as this long, which limits the number of columns.
const SHORT_ROUTE: f64 = 10.0;
/// The effort of the exact covers together, for each of the search's iterations.
const EFFORT: f64 = 60.0;

struct Column {
    tour: Tour,
    cost: f64,
    /// The cost of the best plan that it was seen in.
    plan_cost: f64,
}

impl Default for Column {
    fn default() -> Self {
        Self { tour: Tour::default(), cost: f64::INFINITY, plan_cost: f64::INFINITY }
    }
}

/// The cheapest known route for each vehicle type and set of customers, by [`set_hash`].
#[derive(Default)]
pub struct RoutePool(IndexMap<u64, Column, FxBuildHasher>);

/// A hash of a route's vehicle type and customers that does not depend on their order.
fn set_hash(route: &SearchRoute) -> u64 {
    let hash = |number: usize| {
        let mixed = (number as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9).rotate_left(31)
    };
    // Types count down from the top, where they meet no site.
    route.sites().map(hash).fold(hash(usize::MAX - 1 - route.vehicle()), u64::wrapping_add)
}

impl RoutePool {
    /// Adds the routes that the last iteration made, for a plan that counts as costing `plan_cost`.
    pub(super) fn add_changed(&mut self, state: &State, plan_cost: f64) {
        for route in state.changed() {
            self.add(state, route, plan_cost);
        }
        if self.0.len() > MOST_KEPT {
            self.keep_best(MOST_KEPT / 2);
        }
    }

    pub(super) fn add_all(&mut self, state: &State, plan_cost: f64) {
        for route in 0..state.routes.len() {
            self.add(state, route, plan_cost);
        }
    }

    fn add(&mut self, state: &State, index: usize, plan_cost: f64) {
        let route = &state.routes[index];
        if route.is_empty() {
            return;
        }
        let column = self.0.entry(set_hash(route)).or_default();
        column.plan_cost = column.plan_cost.min(plan_cost);
        if state.exact_costs[index] < column.cost - 1e-9 {
            column.tour = route.tour();
            column.cost = state.exact_costs[index];
        }
    }

    pub fn merge(&mut self, other: Self) {
        for (key, theirs) in other.0 {
            let ours = self.0.entry(key).or_default();
            ours.plan_cost = ours.plan_cost.min(theirs.plan_cost);
            if theirs.cost < ours.cost {
                ours.tour = theirs.tour;
                ours.cost = theirs.cost;
            }
        }
        if self.0.len() > 2 * MOST_KEPT {
            self.keep_best(MOST_KEPT);
        }
    }

    /// The routes of the best plans, with their costs, and any that rank at minus infinity. It forgets the others.
    pub(super) fn best(&mut self, count: usize) -> impl Iterator<Item = (&Tour, f64)> {
        let required = self.0.values().filter(|column| column.plan_cost == f64::NEG_INFINITY).count();
        self.keep_best(count.max(required));
        self.0.values().map(|column| (&column.tour, column.cost))
    }

    fn keep_best(&mut self, count: usize) {
        self.0.sort_by(|_, a, _, b| a.plan_cost.total_cmp(&b.plan_cost));
        self.0.truncate(count);
    }

    /// A plan of these routes that costs less than `cost`, if one is found in a small part of the time of the search's
    /// `iterations`.
    pub(super) fn recombine(
        &mut self,
        data: &SearchData,
        cost: f64,
        iterations: f64,
        deadline: Option<Instant>,
        control: &Control,
    ) -> Result<Option<Vec<Tour>>> {
        let stops: usize = self.0.values().map(|column| column.tour.stops.len()).sum();
        let mean_stops = stops as f64 / self.0.len().max(1) as f64;
        let entries = (ENTRIES * iterations.sqrt()).min(MOST_ENTRIES);
        let routes = self.best((entries / mean_stops.max(SHORT_ROUTE)) as usize);
        let mut partitioning = Partitioning::new(data, routes, cost, deadline, control)?;
        let Some(likely) = partitioning.likely_routes(cost) else { return control.proceed().map(|()| None) };
        let mut wanted = Wanted { cost, absent: None, routes: None };
        let mut best = None;
        let mut effort_left = (EFFORT * iterations) as usize;
        // Each number of routes may take half of the effort that is left.
        for routes in [likely, likely.saturating_sub(1), likely + 1] {
            wanted.routes = Some(routes);
            let mut effort = effort_left / 2;
            effort_left -= effort;
            if let Some((tours, cost)) = partitioning.cheapest(wanted, &mut effort) {
                wanted.cost = cost;
                best = Some(tours);
            }
            effort_left += effort;
        }
        control.proceed()?;
        Ok(best)
    }
}
