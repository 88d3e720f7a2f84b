//! For `crosscheck`: the routes of another assignment under this one's terms.

use rayon::prelude::*;

use super::days::{Days, Draft, Routes, as_routes};
use super::units::Units;
use super::{Request, against, average, saving, todays_side};
use crate::control::Control;
use crate::fault::Result;
use crate::model::{Assignment, Problem};
use crate::solve::search::{AnnealOptions, Budget};

/// Does `work` on the days of `problem` in the solver's units, with the widths of `own`.
fn on_days(
    problem: &Problem,
    own: &Assignment,
    seed: u64,
    control: &Control,
    work: impl FnOnce(&Days, Units) -> Result<Option<Assignment>>,
) -> Result<Option<Assignment>> {
    let units = Units::of(problem);
    let local = units.local_problem(problem);
    let widths: Vec<f64> = own.windows.iter().map(|window| window.width()).collect();
    let days = Days::new(&local, &widths, &Request { seed, ..Request::default() }, control)?;
    work(&days, units)?.map(|found| units.users_assignment(problem, found, control)).transpose()
}

/// The routes of `assignment` under windows with the same middles, as far as the hours allow.
fn draft_of(days: &Days, units: Units, assignment: &Assignment) -> Result<Draft> {
    let open = |site: usize| {
        let window = assignment.windows[site];
        let centred = units.local_time(window.open) + (window.width() - days.widths[site]) / 2.0;
        centred.clamp(days.ranges[site].open, days.ranges[site].close)
    };
    let routes = assignment.days.iter().map(|day| as_routes(&day.plan.tours()));
    days.draft((0..days.problem.sites.len()).map(open).collect(), routes.collect())
}

/// Whether the routes of one problem's days are routes for the other's.
fn has_same_visits(a: &Problem, b: &Problem) -> bool {
    let ids = |problem: &Problem| problem.sites.iter().map(|site| site.id.clone()).collect::<Vec<_>>();
    let visits = |problem: &Problem| (0..problem.fitted_days()).map(|day| problem.visited(day)).collect::<Vec<_>>();
    ids(a) == ids(b) && visits(a) == visits(b)
}

/// The cheapest feasible assignment for `problem`, with the widths of `own`, that has the routes of one of `rivals`.
pub fn with_routes_of(
    problem: &Problem,
    own: &Assignment,
    rivals: &[(&Problem, &Assignment)],
    control: &Control,
) -> Result<Option<Assignment>> {
    on_days(problem, own, 0, control, |days, units| {
        let mut best: Option<Assignment> = None;
        for (_, rival) in rivals.iter().filter(|(other, _)| has_same_visits(problem, other)) {
            // Windows around the rival's cost no more where they are wider. Others may fit where they are narrower.
            let around = draft_of(days, units, rival)?;
            for draft in days.fit(around.routes.clone())?.into_iter().chain([around]) {
                let found = days.assignment(&draft)?;
                let leads = best.as_ref().is_none_or(|best| found.totals.cost < best.totals.cost);
                if leads && found.violations.is_empty() {
                    best = Some(found);
                }
            }
        }
        Ok(best)
    })
}

/// `own` after a brief search on each day's routes, or one of `iterations`.
pub fn rerouted(
    problem: &Problem,
    own: &Assignment,
    iterations: Option<u64>,
    seed: u64,
    control: &Control,
) -> Result<Option<Assignment>> {
    on_days(problem, own, seed, control, |days, units| {
        let Draft { opens, routes, .. } = draft_of(days, units, own)?;
        let search = |(day, start): (usize, Routes)| {
            let brief = saving::borrowing(days, days.count, 1.0, day);
            let options = AnnealOptions { budget: iterations.map_or(brief.budget, Budget::Iterations), ..brief };
            Ok(days.route_day(day, &opens, &start, options)?.unwrap_or(start))
        };
        let routes = routes.into_par_iter().enumerate().map(search).collect::<Result<_>>()?;
        days.assignment(&days.draft(opens, routes)?).map(Some)
    })
}

/// `own` as it is, with what today's windows and those of `method: average` cost beside it, and with its fresh days.
pub fn with_saving(problem: &Problem, own: &Assignment, seed: u64, control: &Control) -> Result<Assignment> {
    let compared = on_days(problem, own, seed, control, |days, units| {
        let chosen = draft_of(days, units, own)?;
        let average = average::plan(days, false)?.map(|average| saving::share_routes(days, [&chosen, &average]));
        let average = average.transpose()?.map(|[_, average]| average);
        let today = todays_side(days, units, problem)?;
        against(days, &chosen, average.as_ref(), today.as_ref()).map(Some)
    })?;
    let Assignment { average_cost, fresh, today, .. } = compared.expect("the comparison is always made");
    Ok(Assignment { average_cost, fresh, today, ..own.clone() })
}
