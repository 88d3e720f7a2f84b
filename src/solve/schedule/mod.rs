//! The best times for fixed routes and offers.
//!
//! [`terms`] writes a route's problem down once. [`lp`] solves it on HiGHS, with the tie-breaks and the duals, and
//! [`simplex`] solves it for the searches, which need the cost alone and need it often.

mod lp;
mod simplex;
mod terms;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

use self::simplex::Simplex;
use self::terms::Terms;
use super::tables::Tables;
use crate::control::Control;
use crate::fault::{Error, Result};
use crate::model::{Plan, Problem, Route, RouteSavings, Tour, count_legs, plain_route};

/// The cheapest times for `plan`, and what more time would save on each route. Among equally cheap schedules it
/// takes the shortest duration, then the most even buffers, then the earliest departure.
pub fn schedule(problem: &Problem, plan: &Plan, control: &Control) -> Result<(Plan, Vec<RouteSavings>)> {
    let tables = Tables::new(problem);
    let leg_probability = plan.leg_probability(problem);
    let one = |(index, route): (usize, &Route)| {
        control.proceed()?;
        let (tour, mut terms) = (route.tour(), Terms::default());
        if !terms.write(&tables, &tour, leg_probability, lp::MARGIN) {
            return Err(Error::failed(format!("no times keep the limits of route {}", index + 1)));
        }
        let (times, savings) = lp::solve_fully(&terms, control)?;
        Ok((terms.route(&tour, &times), savings))
    };
    let solved: Vec<Result<_>> = plan.routes.par_iter().enumerate().map(one).collect();
    let (routes, savings) = solved.into_iter().collect::<Result<_>>()?;
    Ok((Plan { routes }, savings))
}

/// Cheapest times without the tie-breaks, from the searches' own solver. `None` if a tour has no feasible times.
pub(super) fn cheapest_times(tables: &Tables, tours: &[Tour]) -> Option<Plan> {
    let leg_probability = tables.problem.leg_probability(count_legs(tours));
    let tours = tours.iter().filter(|tour| !tour.stops.is_empty());
    let mut evaluator = Evaluator::default();
    let route = |tour: &Tour| evaluator.route(tables, tour, leg_probability);
    Some(Plan { routes: tours.map(route).collect::<Option<_>>()? })
}

/// Solves one route after another without allocating.
#[derive(Default)]
pub struct Evaluator {
    terms: Terms,
    simplex: Simplex,
    times: Vec<f64>,
}

impl Evaluator {
    /// `tour` with its best times. Without penalties those are its plain times.
    pub fn route(&mut self, tables: &Tables, tour: &Tour, leg_probability: f64) -> Option<Route> {
        self.cost(tables, tour, leg_probability)?;
        Some(if tables.has_penalties { self.terms.route(tour, &self.times) } else { plain_route(tables.problem, tour) })
    }

    /// The cost of `tour` less its revenue, under its best times. `None` if no times keep its limits.
    pub fn cost(&mut self, tables: &Tables, tour: &Tour, leg_probability: f64) -> Option<f64> {
        if !self.terms.write(tables, tour, leg_probability, 0.0) {
            return None;
        }
        if !self.simplex.solve(&self.terms, &mut self.times) {
            self.times = lp::solve(&self.terms).ok()?;
        }
        Some(self.terms.cost(&self.times))
    }

    /// The same from one LP on HiGHS, to hold the other against.
    #[cfg(test)]
    pub fn cost_by_highs(&mut self, tables: &Tables, tour: &Tour, leg_probability: f64) -> Option<f64> {
        self.terms.write(tables, tour, leg_probability, 0.0).then_some(())?;
        Some(self.terms.cost(&lp::solve(&self.terms).ok()?))
    }
}
