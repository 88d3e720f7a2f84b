//! Each vehicle's day, stop by stop.

use serde::Serialize;

use super::MOST_STOPS;
use super::moved::is_moved;
use crate::fault::listed;
use crate::model::{self, Case, Problem, TOLERANCE, Totals, Window, route_totals};
use crate::report::figures::{fixed, rounded};

/// A window as templates and charts see it. `close` is `None` when it has no end.
#[derive(Clone, Copy, Serialize)]
pub struct ShownWindow {
    pub open: f64,
    pub close: Option<f64>,
}

impl ShownWindow {
    /// Whether it rules out any part of the horizon.
    pub fn limits(self, horizon: Window) -> bool {
        self.open > horizon.open || self.close.is_some_and(|close| close < horizon.close)
    }
}

impl From<Window> for ShownWindow {
    fn from(window: Window) -> Self {
        Self { open: window.open, close: window.close.is_finite().then_some(window.close) }
    }
}

#[derive(Serialize)]
pub struct Route<'a> {
    /// Counted from 1, as in the audit's messages.
    pub number: usize,
    /// The name of its vehicle type.
    pub vehicle: &'a str,
    pub depart: f64,
    #[serde(rename = "return")]
    pub returns: f64,
    /// The end of its shift, if it returns after that.
    #[serde(skip)]
    pub overtime_from: Option<f64>,
    /// For each dimension: the share of the capacity in use, or the amount where there is no limit.
    loads: Vec<String>,
    totals: Totals,
    pub stops: Vec<Stop<'a>>,
}

#[derive(Serialize)]
pub struct Stop<'a> {
    pub id: &'a str,
    /// Its text in each kept column.
    kept: &'a [String],
    #[serde(skip)]
    pub site: usize,
    pub window: ShownWindow,
    /// The window with its allowance, if the customer is flexible.
    pub allowed: Option<ShownWindow>,
    pub quoted: Option<ShownWindow>,
    /// After `simulate`: its chance of being on time.
    on_time: Option<f64>,
    price: f64,
    /// Whether the window is wider and cheaper than the customer's narrowest.
    pub moved: bool,
    pub arrive: f64,
    /// From arrival to start: a buffer, or only waiting.
    pub wait: f64,
    pub start: f64,
    pub leave: f64,
    /// How long before or after its window the service starts.
    pub early: f64,
    pub late: f64,
}

/// The first routes of the plan: as many whole ones as a page can hold, and at least one.
pub fn routes(case: &Case) -> Vec<Route<'_>> {
    let Some(plan) = case.plan() else { return Vec::new() };
    let leg_probability = plan.leg_probability(&case.problem);
    let mut routes = Vec::new();
    let mut stops = 0;
    for (number, route) in (1..).zip(&plan.routes) {
        stops += route.visits.len();
        if number > 1 && stops > MOST_STOPS {
            break;
        }
        routes.push(Route::new(&case.problem, number, route, leg_probability));
    }
    let simulated = case.findings.simulation.iter().flat_map(|found| &found.visits);
    for (stop, seen) in routes.iter_mut().flat_map(|route| &mut route.stops).zip(simulated) {
        stop.on_time = Some(seen.on_time);
    }
    routes
}

/// The customers that the plan leaves out, if it does.
pub fn unserved(case: &Case) -> Option<String> {
    let sites = case.plan()?.unserved(&case.problem);
    (!sites.is_empty()).then(|| listed(sites.iter().map(|&site| &case.problem.sites[site].id), 50))
}

impl<'a> Route<'a> {
    fn new(problem: &'a Problem, number: usize, route: &model::Route, leg_probability: f64) -> Self {
        let vehicle = &problem.fleet[route.vehicle];
        let loads = route.load(problem).0.into_iter().zip(vehicle.capacity.0).take(problem.dimensions.len());
        let load = |(amount, limit): (f64, f64)| {
            if limit.is_normal() { format!("{}%", fixed(100.0 * amount / limit, 0)) } else { rounded(amount) }
        };
        let beyond_rounding = |time: f64| if time > TOLERANCE { time } else { 0.0 };
        let stops = route.visit_calls(problem).map(|(visit, call)| {
            let arrive = call.arrival();
            let site = &problem.sites[visit.site];
            let offer = site.offers[visit.offer];
            let permitted = problem.permitted(visit.site, visit.offer);
            Stop {
                id: &site.id,
                kept: &site.kept,
                site: visit.site,
                window: offer.window.into(),
                allowed: site.flex.map(|_| Window::new(permitted.open.max(0.0), permitted.close).into()),
                quoted: problem.quoted(visit).map(ShownWindow::from),
                on_time: None,
                price: offer.price,
                moved: is_moved(problem, visit),
                arrive,
                wait: beyond_rounding(visit.start - arrive),
                start: visit.start,
                leave: visit.start + site.service,
                early: beyond_rounding(offer.window.open - visit.start),
                late: beyond_rounding(visit.start - offer.window.close),
            }
        });
        let returns = route.returns(problem);
        Self {
            number,
            vehicle: &vehicle.name,
            depart: route.depart,
            returns,
            overtime_from: (returns > vehicle.shift.close + TOLERANCE).then_some(vehicle.shift.close),
            loads: loads.map(load).collect(),
            totals: route_totals(problem, route, leg_probability),
            stops: stops.collect(),
        }
    }
}
