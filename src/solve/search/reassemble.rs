//! The best plan without a customer that can be put together from the routes of many other plans.

use super::partitioning::{Partitioning, Wanted};
use super::race::Trial;
use super::rota::Absence;
use super::route_pool::RoutePool;
use super::subproblem::Subproblem;
use crate::fault::Result;
use crate::model::Tour;

/// For each of a trial's iterations: the routes that the LP gets, and the effort of each cover.
const ROUTES: f64 = 1.0;
const EFFORT: f64 = 400.0;
/// More iterations than this get no more of either, so that the LP stays small.
const MOST_ITERATIONS: u64 = 15_000;

impl Subproblem {
    /// Better plans than the `known` ones, each of which lacks the customer beside it. The routes come from those and from
    /// `pool`, which must be of this very subproblem.
    pub fn reassembled(
        &self,
        known: &[(usize, Vec<Tour>)],
        pool: &mut RoutePool,
        trial: Trial,
    ) -> Result<Vec<Absence>> {
        let tables = self.tables(trial.control);
        let data = self.search_data(&tables, trial.neighbours);
        let mut state = self.chain(&data, trial.other_legs, trial.seed, &[]).state;
        let mut costs = Vec::with_capacity(known.len());
        for (site, tours) in known {
            state.load(&self.inner_tours(tours));
            // These rank first, so that each LP has a solution.
            pool.add_all(&state, f64::NEG_INFINITY);
            let absent = self.inner_site(*site);
            costs.push(state.cost - if data.is_optional(absent) { data.unserved_cost[absent] } else { 0.0 });
        }
        let iterations = trial.iterations.min(MOST_ITERATIONS) as f64;
        let routes = pool.best((ROUTES * iterations) as usize);
        let mut partitioning = Partitioning::new(&data, routes, state.cost, None, trial.control)?;
        let mut better = Vec::new();
        for (&(site, ref plan), cost) in known.iter().zip(costs) {
            let routes = data.has_vehicle_costs().then_some(plan.len());
            let wanted = Wanted { cost, absent: Some(self.inner_site(site)), routes };
            let mut effort = (EFFORT * iterations) as usize;
            if let Some((tours, new_cost)) = partitioning.cheapest(wanted, &mut effort) {
                better.push(Absence { site, tours: self.outer_tours(&tours), gain: cost - new_cost });
            }
        }
        trial.control.proceed()?;
        better.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        Ok(better)
    }
}
