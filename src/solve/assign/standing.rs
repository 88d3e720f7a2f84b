//! Standing routes: the same stops in the same order every day, less the customers that have not ordered.

use crate::control::Control;
use crate::fault::Result;
use crate::model::{Assignment, Problem, Solution, StandingRoutes, Tour, Window};
use crate::solve::with_best_offers;

/// Prices and audits `tours` on each day of `problem`, under `windows`.
pub fn drive_standing(
    problem: &Problem,
    tours: &[Tour],
    windows: Vec<Window>,
    control: &Control,
) -> Result<Assignment> {
    let drive = |day: usize| {
        control.proceed()?;
        let if_visited = |site: usize| problem.sites[site].demands[day].map(|_| site);
        let driven = tours.iter().map(|tour| tour.renumbered(if_visited)).filter(|tour| !tour.stops.is_empty());
        let of_day = problem.on_day(day, &windows);
        Ok(Solution::new(&of_day, with_best_offers(&of_day, driven.collect())))
    };
    let mut days: Vec<Solution> = (0..problem.scenarios.len()).map(drive).collect::<Result<_>>()?;
    let fresh = days.split_off(problem.fitted_days());
    let standing = StandingRoutes {
        fresh_costs: fresh.iter().map(|day| day.totals.cost).collect(),
        broken_fresh_days: fresh.iter().filter(|day| !day.violations.is_empty()).count(),
    };
    Ok(Assignment { standing: Some(standing), ..Assignment::of_days(problem, windows, days) })
}
