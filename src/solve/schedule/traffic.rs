//! The best times under traffic. Everything starts as early as it can, so only the departure and the breaks are chosen.

use crate::control::Control;
use crate::fault::Result;
use crate::model::{Care, Journey, Purpose, Route, RouteSavings, StopSavings, TOLERANCE, Tour};
use crate::solve::tables::Tables;

/// How far a limit is eased to see what that saves.
const NUDGE: f64 = 1e-4;
/// Savings are rounded to one part in so many, which is about the precision of their difference quotients.
const PARTS: f64 = 1e6;

pub(super) fn journey<'a>(tables: &'a Tables, tour: &Tour) -> Journey<'a> {
    let activities = &tables.activities;
    tables.evaluator().journey(tour.vehicle, activities.along(tour.vehicle, &tour.stops, |stop| activities.visit(stop)))
}

/// The cost of `tour` less its revenue. `None` if no times keep its limits.
pub(super) fn cost(tables: &Tables, tour: &Tour) -> Option<f64> {
    let times = journey(tables, tour).cheapest(Care::Quick)?.times;
    let usage = tables.usage(tour);
    let vehicle = &tables.vehicles[tour.vehicle];
    let timing = Some(times.into());
    vehicle.allows(&usage, timing).then(|| vehicle.cost(&usage, timing) - tables.revenue(tour))
}

pub(super) fn route(tables: &Tables, tour: &Tour, care: Care) -> Option<Route> {
    let journey = journey(tables, tour);
    let found = [Care::Quick].into_iter().chain((care == Care::Thorough).then_some(care));
    let schedules = found.filter_map(|care| journey.cheapest(care));
    let cheapest = schedules.min_by(|a, b| journey.terms.cost(a.times).total_cmp(&journey.terms.cost(b.times)))?;
    Some(journey.route(tour, cheapest))
}

/// What more time would save at each limit that `route` touches. Its vehicle must take no breaks, so that costs are exact.
pub(super) fn savings(tables: &Tables, route: &Route, control: &Control) -> Result<RouteSavings> {
    let journey = journey(tables, &route.tour());
    debug_assert!(journey.rules.is_empty());
    let cost = |journey: &Journey| journey.cheapest(Care::Quick).map(|schedule| journey.terms.cost(schedule.times));
    let before = cost(&journey);
    let saving = |ease: &dyn Fn(&mut Journey)| {
        let mut eased = journey.clone();
        ease(&mut eased);
        let saved = before.zip(cost(&eased)).map_or(0.0, |(before, after)| (before - after) / NUDGE);
        ((saved * PARTS).round() / PARTS).max(0.0)
    };
    let mut stops = Vec::with_capacity(route.visits.len());
    for (step, call) in (1..).zip(route.calls(tables.problem)) {
        control.proceed()?;
        if let Purpose::Visit(_) = call.purpose {
            let window = journey.steps[step].window;
            let at = |limit: f64, ease: &dyn Fn(&mut Journey)| {
                if (call.start - limit).abs() <= TOLERANCE { saving(ease) } else { 0.0 }
            };
            stops.push(StopSavings {
                open: at(window.open, &|eased| eased.steps[step].window.open -= NUDGE),
                close: at(window.close, &|eased| eased.steps[step].window.close += NUDGE),
                quote: 0.0,
            });
        }
    }
    let last = journey.steps.len() - 1;
    let shift = saving(&|eased| {
        eased.terms.shift_close += NUDGE;
        eased.steps[last].window.close += NUDGE;
    });
    Ok(RouteSavings { shift, stops })
}
