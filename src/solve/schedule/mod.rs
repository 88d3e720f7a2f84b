//! The best times for fixed routes and offers.
//!
//! [`timing_problem`] writes a route's problem down once, as the dual of a minimum-cost flow. [`simplex`] solves it, on a
//! long route under [`row_generation`], and [`lp`] on HiGHS if that gives up. The searches need no more than the cost.
//! A route with breaks has such a problem for each of their [`placements`].
//! `schedule` goes on from the duals to the [`ties`] and the [`savings`]. None of this holds under [`traffic`], or
//! under a [`service_level`].

mod lp;
mod minimax;
mod placements;
#[cfg(test)]
mod plain;
mod row_generation;
mod savings;
mod service_level;
mod simplex;
#[cfg(test)]
mod tests;
mod ties;
mod timing_problem;
mod traffic;

use rayon::prelude::*;

use self::placements::{TRIED_IN_SCHEDULE, TRIED_IN_SEARCH};
use self::service_level::Judge;
pub use self::service_level::{Strictness, leaving_early};
use self::simplex::Simplex;
use self::timing_problem::{Optimum, TimingProblem};
use super::haste::Haste;
use super::origin::Origin;
use super::tables::Tables;
use crate::control::Control;
use crate::fault::{Error, Result};
use crate::model::{
    Care, Feature, Placement, Plan, Problem, Route, RouteSavings, Tour, count_legs, plain_route, route_totals,
    route_violations,
};

/// `schedule` keeps the rows that could bind once a limit is eased by this much, since the savings depend on them.
const MARGIN: f64 = 1e-3;
/// Up to this many hinges, the searches solve a route with all of them at once.
const MOST_AT_ONCE: usize = 5000;

/// The cheapest times for `plan`, and what more time would save on each route. Among equally cheap schedules it
/// takes the shortest duration, then the most even buffers, then the earliest departure. Under traffic it takes the
/// earliest return, and with breaks as well it gives no savings. Nor does it under `on_time`.
pub fn schedule(problem: &Problem, plan: &Plan, control: &Control) -> Result<(Plan, Vec<RouteSavings>)> {
    let origin = Origin::of(problem);
    let problem = &*origin.local_problem(problem);
    let tables = Tables::new(problem).with_haste(Haste::new(control, None));
    let leg_probability = plan.leg_probability(problem);
    let has_savings = !(tables.has_traffic && Feature::Breaks.is_in(problem));
    let one = |(index, route): (usize, &Route)| {
        control.proceed()?;
        let tour = route.tour();
        let mut timing = TimingProblem::default();
        let untimed = || Error::failed(format!("no times keep the limits of route {}", index + 1));
        if tables.has_service_level {
            // Its own times keep the chances too. They stay if they are cheaper, which with breaks they may be.
            let own = origin.local_plan(&Plan { routes: vec![route.clone()] }).without_promises().routes;
            let cost = |route: &Route| route_totals(problem, route, 0.0).cost;
            let routes = Scheduler::default().route(&tables, &tour, 0.0);
            let routes =
                routes.into_iter().chain(own.into_iter().filter(|own| route_violations(problem, own).is_empty()));
            return Ok((routes.min_by(|a, b| cost(a).total_cmp(&cost(b))).ok_or_else(untimed)?, None));
        }
        if tables.has_traffic {
            let route = traffic::route(&tables, &tour, Care::Thorough).ok_or_else(untimed)?;
            let savings = has_savings.then(|| traffic::savings(&tables, &route, control)).transpose()?;
            return Ok((route, savings));
        }
        let placement = match tables.takes_breaks(tour.vehicle) {
            true => Some(
                Scheduler::default()
                    .best_placement(&tables, &tour, leg_probability, TRIED_IN_SCHEDULE)
                    .ok_or_else(untimed)?,
            ),
            false => None,
        };
        if !timing.write(&tables, &tour, placement.as_ref(), leg_probability, MARGIN) {
            return Err(untimed());
        }
        let optimum = optimum(&timing, control)?;
        let times = ties::break_ties(&timing, &optimum, control)?;
        Ok((timing.route(&tour, &times), Some(savings::savings(&timing, optimum, control)?)))
    };
    // Collected in two steps, so that the error is always that of the first route.
    let solved: Vec<Result<_>> = plan.routes.par_iter().enumerate().map(one).collect();
    let (routes, savings): (_, Vec<_>) = solved.into_iter().collect::<Result<_>>()?;
    Ok((origin.users_plan(Plan { routes }), savings.into_iter().flatten().collect()))
}

fn optimum(problem: &TimingProblem, control: &Control) -> Result<Optimum> {
    control.proceed()?;
    let mut x = Vec::new();
    match row_generation::solve(problem, &mut x, || control.proceed().is_err()) {
        Some(duals) => Ok(Optimum::new(problem, x, duals)),
        None => lp::solve(problem, control),
    }
}

/// Cheapest times without the tie-breaks, from the searches' own solver. `None` if a tour has no feasible times.
pub(super) fn cheapest_times(tables: &Tables, tours: &[Tour]) -> Option<Plan> {
    let leg_probability = tables.problem.leg_probability(count_legs(tables.problem, tours));
    let tours = tours.iter().filter(|tour| !tour.stops.is_empty());
    let mut scheduler = Scheduler::default();
    let route = |tour: &Tour| scheduler.route(tables, tour, leg_probability);
    Some(Plan { routes: tours.map(route).collect::<Option<_>>()? })
}

/// Solves one route after another without allocating.
#[derive(Default)]
pub struct Scheduler {
    problem: TimingProblem,
    simplex: Simplex,
    times: Vec<f64>,
    /// Under `on_time`. The judge has the days of the first problem that it is asked about, and must be asked about no other.
    strictness: Strictness,
    judge: Option<Judge>,
}

impl Scheduler {
    pub fn with(strictness: Strictness) -> Self {
        Self { strictness, ..Self::default() }
    }

    /// `tour` with its best times. Those are its plain times wherever no others cost less.
    pub fn route(&mut self, tables: &Tables, tour: &Tour, leg_probability: f64) -> Option<Route> {
        if tables.has_service_level {
            return self.judge(tables.problem).judged(tables, tour).map(|(route, _)| route);
        }
        self.cost(tables, tour, leg_probability)?;
        if tables.has_traffic {
            return traffic::route(tables, tour, Care::Quick);
        }
        // Plain times wait for a window even where leaving it is free, which matters once waiting is not.
        let pays_for_time = tables.vehicles[tour.vehicle].rates.per_time > 0.0;
        let has_allowance = tour.sites().any(|site| tables.problem.sites[site].flex.is_some());
        if tables.has_penalties || (pays_for_time && has_allowance) {
            Some(self.problem.route(tour, &self.times))
        } else {
            Some(plain_route(tables.problem, tour))
        }
    }

    /// The cost of `tour` less its revenue, under its best times. `None` if no times keep its limits. In haste,
    /// the times are feasible and may not be the best.
    pub fn cost(&mut self, tables: &Tables, tour: &Tour, leg_probability: f64) -> Option<f64> {
        if tables.has_service_level {
            return self.judge(tables.problem).judged(tables, tour).map(|(_, cost)| cost);
        }
        if tables.has_traffic {
            return traffic::cost(tables, tour);
        }
        if !tables.takes_breaks(tour.vehicle) {
            return self.cost_with(tables, tour, leg_probability, None);
        }
        let placement = self.best_placement(tables, tour, leg_probability, TRIED_IN_SEARCH)?;
        self.cost_with(tables, tour, leg_probability, Some(&placement))
    }

    fn judge(&mut self, problem: &Problem) -> &mut Judge {
        self.judge.get_or_insert_with(|| Judge::new(problem, self.strictness))
    }

    fn cost_with(
        &mut self,
        tables: &Tables,
        tour: &Tour,
        leg_probability: f64,
        placement: Option<&Placement>,
    ) -> Option<f64> {
        if !self.problem.write(tables, tour, placement, leg_probability, 0.0) {
            return None;
        }
        let haste = &tables.haste;
        let is_settled = if self.problem.hinges.len() <= MOST_AT_ONCE {
            self.simplex.solve(&self.problem, &mut self.times)
        } else {
            row_generation::solve(&self.problem, &mut self.times, || haste.is_due()).is_some() || haste.is_due()
        };
        if !is_settled {
            self.times = lp::solve(&self.problem, haste.control().unwrap_or(&Control::default())).ok()?.x;
        }
        Some(self.problem.cost(&self.times))
    }

    /// The same from one LP on HiGHS, to hold the other against.
    #[cfg(test)]
    pub fn cost_by_highs(&mut self, tables: &Tables, tour: &Tour, leg_probability: f64) -> Option<f64> {
        self.cost(tables, tour, leg_probability)?;
        Some(self.problem.cost(&lp::solve(&self.problem, &Control::default()).ok()?.x))
    }
}
