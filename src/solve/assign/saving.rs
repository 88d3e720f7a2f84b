//! What chosen windows save against those of [`average`](super::average), with the luck of the routing taken out.
//!
//! Both sides are routed with equal effort, and each tries the other's routes. The efforts are our choice.

use rayon::prelude::*;

use super::average::{FEWEST_ITERATIONS, options};
use super::days::{Days, Draft, Routes};
use crate::fault::Result;
use crate::model::{FreshDays, Window};
use crate::solve::search::{AnnealOptions, Budget, Cooling};

/// The iterations for single days: for each customer on each day, and at most for all days together.
const DAY_PER_CUSTOMER: usize = 200;
const ALL_DAYS_AT_MOST: usize = 600_000;
/// A search from the other side's routes is this many times shorter, and cool, so that it keeps what is good in them.
const BORROWING_SHORTER: usize = 4;
const COOL: Cooling = Cooling { hot: 0.1, cold: 0.02 };
/// The shares of a time limit by which the scenarios have shared their routes, and the fresh days are routed and have too.
pub const SHARING_END: f64 = 0.945;
const FRESH_DAYS_END: f64 = 0.98;
const FRESH_SHARING_END: f64 = 0.995;

/// One day's routes under some windows, and their cost.
#[derive(Clone)]
pub struct Routed {
    pub routes: Routes,
    pub cost: f64,
}

/// One side of a comparison: windows by site, and routes for each scenario that keep them.
pub struct Side {
    pub windows: Vec<Window>,
    pub routes: Vec<Routes>,
}

impl Side {
    pub fn of(days: &Days, draft: &Draft) -> Self {
        Self { windows: days.windows(&draft.opens), routes: draft.routes.clone() }
    }
}

/// The iterations for each of `searches` on single days.
fn day_iterations(days: &Days, searches: usize) -> usize {
    (DAY_PER_CUSTOMER * days.problem.customers().len()).min(ALL_DAYS_AT_MOST / searches).max(FEWEST_ITERATIONS)
}

/// Those of each of `searches` that start from routes made for other windows.
pub fn borrowing(days: &Days, searches: usize, until: f64, day: usize) -> AnnealOptions {
    let budget = days.budget(day_iterations(days, searches) / BORROWING_SHORTER, searches, until);
    cool(days, budget, day + 1)
}

/// A search that keeps what is good in its start.
pub fn cool(days: &Days, budget: Budget, stream: usize) -> AnnealOptions {
    AnnealOptions { cooling: COOL, minimizes_fleet: false, ..options(days, budget, stream) }
}

/// `None` if `routes` do not keep the windows.
pub fn priced(days: &Days, day: usize, windows: &[Window], routes: &Routes) -> Option<Routed> {
    days.cost_if_kept(day, windows, routes).map(|cost| Routed { routes: routes.clone(), cost })
}

/// The first, unless the second is cheaper.
pub fn cheaper(own: Option<Routed>, other: Option<Routed>) -> Option<Routed> {
    own.into_iter().chain(other).reduce(|own, other| if other.cost < own.cost { other } else { own })
}

/// The cheapest routes under `windows`: `own`, which keep them, `other` as they are, or what `search` finds from those.
pub fn best_of(
    days: &Days,
    day: usize,
    windows: &[Window],
    own: &Routes,
    other: &Routes,
    search: Option<AnnealOptions>,
) -> Result<Routes> {
    days.control.proceed()?;
    let searched = search.map(|search| days.route_within(day, windows, other, search, &[])).transpose()?.flatten();
    let tried = [own, other].into_iter().chain(&searched);
    let best = tried.map(|routes| priced(days, day, windows, routes)).fold(None, cheaper);
    Ok(best.map_or_else(|| own.clone(), |best| best.routes))
}

/// Each side's best routes for a day, once it has searched on from the other's and tried those as they are.
fn shared(
    days: &Days,
    day: usize,
    windows: [&[Window]; 2],
    mut sides: [Option<Routed>; 2],
    search: Option<AnnealOptions>,
) -> Result<[Option<Routed>; 2]> {
    days.control.proceed()?;
    let before = sides.clone();
    for (own, other) in [(0, 1), (1, 0)] {
        if let Some(search) = search
            && let Some(start) = &before[other]
            && let Some(found) = days.route_within(day, windows[own], &start.routes, search, &[])?
        {
            sides[own] = cheaper(sides[own].take(), priced(days, day, windows[own], &found));
        }
    }
    for (own, other) in [(0, 1), (1, 0)] {
        let borrowed = sides[other].as_ref().and_then(|other| priced(days, day, windows[own], &other.routes));
        sides[own] = cheaper(sides[own].take(), borrowed);
    }
    Ok(sides)
}

/// Both drafts, each with the better routes that the other's lead to.
pub fn share_routes(days: &Days, drafts: [&Draft; 2]) -> Result<[Draft; 2]> {
    let windows = drafts.map(|draft| days.windows(&draft.opens));
    let search = borrowing(days, 2 * days.count, SHARING_END, 0);
    let share = |day: usize| {
        let own = [0, 1].map(|side| priced(days, day, &windows[side], &drafts[side].routes[day]));
        shared(days, day, [&windows[0], &windows[1]], own, (!days.is_past(SHARING_END)).then_some(search))
    };
    let by_day: Vec<[Option<Routed>; 2]> = (0..days.count).into_par_iter().map(share).collect::<Result<_>>()?;
    let draft = |side: usize| {
        let routes =
            |(found, own): (&[Option<Routed>; 2], &Routes)| found[side].as_ref().map_or(own, |it| &it.routes).clone();
        days.draft(drafts[side].opens.clone(), by_day.iter().zip(&drafts[side].routes).map(routes).collect())
    };
    Ok([draft(0)?, draft(1)?])
}

/// Routes each fresh day under the windows of `chosen` and of `average`. The means are over the days that both can serve.
pub fn on_fresh_days(days: &Days, chosen: &Draft, average: &Draft) -> Result<Option<FreshDays>> {
    let own = Side::of(days, chosen);
    let usual = Side::of(days, average);
    let budget = fresh_budget(days, 2);
    let (own_apart, usual_apart) =
        rayon::join(|| route_fresh_days(days, &own, budget), || route_fresh_days(days, &usual, budget));
    let [own, usual] = share_fresh_days(days, [&own, &usual], [own_apart?, usual_apart?])?;
    Ok(summed_up(&own, &usual))
}

fn fresh_days(days: &Days) -> std::ops::Range<usize> {
    days.count..days.problem.scenarios.len()
}

/// That of each search, when so many `sides` are routed on every fresh day.
pub fn fresh_budget(days: &Days, sides: usize) -> Budget {
    let fresh = fresh_days(days).len().max(1);
    days.budget(day_iterations(days, 2 * fresh), sides * fresh, FRESH_DAYS_END)
}

/// One for each fresh day. `None` where it finds no routes.
pub fn route_fresh_days(days: &Days, side: &Side, budget: Budget) -> Result<Vec<Option<Routed>>> {
    let routed = |day: usize| {
        let start = &side.routes[day % days.count];
        let routes = days.route_within(day, &side.windows, start, options(days, budget, day + 1), &[])?;
        Ok(routes.and_then(|routes| priced(days, day, &side.windows, &routes)))
    };
    fresh_days(days).into_par_iter().map(routed).collect()
}

/// The routes of both sides on each fresh day, once each has searched on from the other's.
pub fn share_fresh_days(
    days: &Days,
    sides: [&Side; 2],
    [first, second]: [Vec<Option<Routed>>; 2],
) -> Result<[Vec<Option<Routed>>; 2]> {
    let search = borrowing(days, 2 * first.len().max(1), FRESH_SHARING_END, days.count);
    let windows = sides.map(|side| side.windows.as_slice());
    let share = |(day, (first, second))| {
        let search = (!days.is_past(FRESH_SHARING_END)).then_some(search);
        shared(days, day, windows, [first, second], search).map(<(_, _)>::from)
    };
    let apart = first.into_par_iter().zip(second);
    let by_side: (Vec<_>, Vec<_>) = fresh_days(days).into_par_iter().zip(apart).map(share).collect::<Result<_>>()?;
    Ok(by_side.into())
}

/// The means over the fresh days that both the chosen windows and those of `average` can serve.
pub fn summed_up(chosen: &[Option<Routed>], average: &[Option<Routed>]) -> Option<FreshDays> {
    let costs = |(own, usual): (&Option<Routed>, &Option<Routed>)| Some([own.as_ref()?.cost, usual.as_ref()?.cost]);
    let served: Vec<[f64; 2]> = chosen.iter().zip(average).filter_map(costs).collect();
    FreshDays::of(&served, chosen.len() - served.len())
}
