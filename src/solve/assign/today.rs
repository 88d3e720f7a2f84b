//! Chosen windows against today's: what they save, on the scenarios and on fresh days, and what each change is worth.
//! The efforts are our choice.

use rayon::prelude::*;

use super::average::{FEWEST_ITERATIONS, options};
use super::days::{Days, Draft, ITERATIONS_PER_SECOND, Routes};
use super::saving::{self, Routed, Side, cheaper, priced};
use super::search::iterations_for_single_days;
use crate::fault::{Error, Fault, Result};
use crate::model::{Assignment, Change, FreshCosts, Today, Window, is_same_window};
use crate::solve::search::Budget;

/// Today's windows get this many times the effort that `search` has for single days, so that weak routes under them do
/// not pass for a saving.
const EFFORT: usize = 2;
/// The share of a time limit by which they are routed.
const ROUTING_END: f64 = 0.25;
/// The iterations for taking back each change on each day: in all, and the range for one search.
const WORTH_ITERATIONS: usize = 600_000;
const WORTH_RANGE: [usize; 2] = [100, 4000];
/// A search with fewer iterations than this ruins only around the customer.
const FOCUSED_BELOW: usize = 1500;

/// The routes of each scenario under today's windows, or else the first scenario for which it finds none.
pub fn routes(days: &Days, windows: &[Window]) -> Result<Result<Vec<Routes>, usize>> {
    let iterations = (EFFORT * iterations_for_single_days(days) / days.count).max(FEWEST_ITERATIONS);
    let budget = days.budget(iterations, days.count, ROUTING_END);
    let route = |day: usize| {
        let found = days.route_within(day, windows, &Routes::new(), options(days, budget, day + 1), &[])?;
        Ok(found.ok_or(day))
    };
    let by_day: Vec<Result<Routes, usize>> = (0..days.count).into_par_iter().map(route).collect::<Result<_>>()?;
    Ok(by_day.into_iter().collect())
}

pub fn unserved(days: &Days, day: usize) -> Error {
    let name = &days.problem.scenarios[day].name;
    let fault = Fault::new(format!("on {name}, no routes were found that keep today's windows"));
    Error::Failed(fault.help("give `fleet` more vehicles, or widen the windows that are not kept in practice"))
}

/// Today's windows with their routes, if they can be driven. Otherwise it warns, and the comparison is left out.
pub fn baseline(days: &Days, windows: Vec<Window>) -> Result<Option<Side>> {
    match routes(days, &windows)? {
        Ok(routes) => Ok(Some(Side { windows, routes })),
        Err(day) => {
            let name = &days.problem.scenarios[day].name;
            days.control.warn(format!(
                "on {name}, no routes were found that keep today's windows, so the saving is not against those"
            ));
            Ok(None)
        }
    }
}

/// `today` after a search from the routes of `chosen`.
pub fn with_routes_from(days: &Days, today: &Side, chosen: &Draft) -> Result<Side> {
    let search = Some(saving::borrowing(days, days.count, saving::SHARING_END, 0));
    let better =
        |day: usize| saving::best_of(days, day, &today.windows, &today.routes[day], &chosen.routes[day], search);
    let routes = (0..days.count).into_par_iter().map(better).collect::<Result<_>>()?;
    Ok(Side { windows: today.windows.clone(), routes })
}

/// `chosen`, with what today's windows and those of `average` cost beside it.
pub fn against(days: &Days, chosen: &Draft, average: Option<&Draft>, today: &Side) -> Result<Assignment> {
    let own = Side::of(days, chosen);
    let usual = average.map(|average| Side::of(days, average));
    let budget = saving::fresh_budget(days, if usual.is_some() { 3 } else { 2 });
    let apart = [saving::route_fresh_days(days, &own, budget)?, saving::route_fresh_days(days, today, budget)?];
    let usual_apart = usual.as_ref().map(|usual| saving::route_fresh_days(days, usual, budget)).transpose()?;
    let [own_fresh, todays_fresh] = saving::share_fresh_days(days, [&own, today], apart)?;
    let mut fresh = None;
    if let Some((usual, usual_apart)) = usual.zip(usual_apart) {
        // The chosen windows have one cost on fresh days, so only the other side keeps what this sharing finds.
        let [_, usual_fresh] = saving::share_fresh_days(days, [&own, &usual], [own_fresh.clone(), usual_apart])?;
        fresh = saving::summed_up(&own_fresh, &usual_fresh);
    }

    let cost = |routed: &Option<Routed>| routed.as_ref().map(|routed| routed.cost);
    let costs = |(own, today)| FreshCosts { assigned: cost(own), today: cost(today) };
    let fresh_costs = own_fresh.iter().zip(&todays_fresh).map(costs).collect();
    let trial = Trial::new(days, [&own, today], [own_fresh, todays_fresh]);
    let expected = |figure: fn(&Routed) -> f64| -> f64 {
        let of_day =
            |day: usize| trial.todays_routes[day].as_ref().map(figure).expect("today's routes keep its windows");
        (0..days.count).map(|day| days.probability(day) * of_day(day)).sum()
    };
    let today = Today {
        windows: today.windows.clone(),
        cost: expected(|day| day.cost),
        routes: expected(|day| day.routes.len() as f64),
        fresh: fresh_costs,
        changes: trial.changes()?,
    };
    let average_cost = average.map(|average| average.cost);
    Ok(Assignment { average_cost, fresh, today: Some(today), ..days.assignment(chosen)? })
}

/// Takes back one change at a time.
struct Trial<'a> {
    days: &'a Days<'a>,
    windows: &'a [Window],
    todays_windows: &'a [Window],
    /// By day, fresh ones too.
    routes: Vec<Option<Routed>>,
    todays_routes: Vec<Option<Routed>>,
}

impl<'a> Trial<'a> {
    fn new(
        days: &'a Days<'a>,
        [own, today]: [&'a Side; 2],
        [own_fresh, todays_fresh]: [Vec<Option<Routed>>; 2],
    ) -> Self {
        let all_days = |side: &Side, fresh: Vec<Option<Routed>>| {
            let fitted = side.routes.iter().enumerate().map(|(day, routes)| priced(days, day, &side.windows, routes));
            fitted.chain(fresh).collect()
        };
        Self {
            days,
            windows: &own.windows,
            todays_windows: &today.windows,
            routes: all_days(own, own_fresh),
            todays_routes: all_days(today, todays_fresh),
        }
    }

    /// The most valuable first. One that the plan cannot do without comes before all others.
    fn changes(&self) -> Result<Vec<Change>> {
        let days = self.days;
        let has_moved = |&site: &usize| !is_same_window(self.windows[site], self.todays_windows[site]);
        let sites: Vec<usize> = days.problem.customers().filter(has_moved).collect();
        let in_time =
            days.time_left(1.0).map_or(usize::MAX, |left| (left.as_secs_f64() * ITERATIONS_PER_SECOND) as usize);
        let searches = (sites.len() * self.routes.len()).max(1);
        let iterations = (WORTH_ITERATIONS.min(in_time) / searches).clamp(WORTH_RANGE[0], WORTH_RANGE[1]);
        let mut changes: Vec<Change> =
            sites.into_par_iter().map(|site| self.change(site, iterations)).collect::<Result<_>>()?;
        let rank = |change: &Change| change.worth.unwrap_or(f64::INFINITY);
        changes.sort_by(|a, b| rank(b).total_cmp(&rank(a)));
        Ok(changes)
    }

    fn change(&self, site: usize, iterations: usize) -> Result<Change> {
        let days = self.days;
        let mut windows = self.windows.to_vec();
        windows[site] = self.todays_windows[site];
        let mut worth = Some(0.0);
        let mut fresh_losses = Vec::new();
        for (day, own) in self.routes.iter().enumerate() {
            let Some(own) = own else { continue };
            let loss = self.loss(day, own, site, &windows, iterations)?;
            if day < days.count {
                worth = worth.zip(loss).map(|(sum, loss)| sum + days.probability(day) * loss);
            } else {
                fresh_losses.push(loss);
            }
        }
        let fresh_sum: Option<f64> = fresh_losses.iter().copied().sum();
        let fresh_worth =
            if fresh_losses.is_empty() { None } else { fresh_sum.map(|sum| sum / fresh_losses.len() as f64) };
        Ok(Change { site, worth, fresh_worth })
    }

    /// How much more a day costs under `windows`, in which `site` has today's. `None` if it finds no routes.
    fn loss(
        &self,
        day: usize,
        own: &Routed,
        site: usize,
        windows: &[Window],
        iterations: usize,
    ) -> Result<Option<f64>> {
        let days = self.days;
        if !days.is_visited(day, site) {
            return Ok(Some(0.0));
        }
        let focus = if iterations < FOCUSED_BELOW { vec![site] } else { Vec::new() };
        let search = saving::cool(days, Budget::Iterations(iterations as u64), site);
        let searched = days.route_within(day, windows, &own.routes, search, &focus)?;
        let todays = self.todays_routes[day].as_ref().map(|today| &today.routes);
        let tried = [Some(&own.routes), searched.as_ref(), todays].into_iter().flatten();
        let Some(without) = tried.map(|routes| priced(days, day, windows, routes)).fold(None, cheaper) else {
            return Ok(None);
        };
        // Routes that do as well under the chosen windows are a find of this search, and say nothing of the change.
        let with = priced(days, day, self.windows, &without.routes).map_or(own.cost, |found| found.cost.min(own.cost));
        Ok(Some(without.cost - with))
    }
}
