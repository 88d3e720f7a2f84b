//! Each vehicle's day, stop by stop.

use std::mem::take;

use serde::Serialize;

use super::MOST_STOPS;
use super::interludes::{Interlude, amounts};
use super::moved::is_moved;
use super::spells::{Doing, Spell, spells};
use crate::fault::listed;
use crate::formats::itinerary::{Halt, Shown, itinerary};
use crate::model::{self, Case, Load, Problem, Purpose, TOLERANCE, Totals, Visit, Window, route_totals};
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
    /// For each dimension: the share of the capacity in use at the fullest point, or the amount where there is no limit.
    loads: Vec<String>,
    totals: Totals,
    pub trips: usize,
    breaks: Vec<Period>,
    reloads: Vec<Period>,
    pub stops: Vec<Stop<'a>>,
    /// The rows after the last stop.
    after: Vec<Interlude>,
    /// Those that belong to no stop: breaks, reloads, and waits at the depot.
    #[serde(skip)]
    pub spells: Vec<Spell>,
}

#[derive(Serialize)]
struct Period {
    start: f64,
    end: f64,
}

#[derive(Serialize)]
pub struct Stop<'a> {
    pub id: &'a str,
    /// Its text in each kept column.
    kept: &'a [String],
    #[serde(skip)]
    pub site: usize,
    /// Counted from 1.
    pub trip: usize,
    pub window: ShownWindow,
    /// The window with its allowance, if the customer is flexible.
    pub allowed: Option<ShownWindow>,
    pub quoted: Option<ShownWindow>,
    pub promised: Option<ShownWindow>,
    /// After `simulate`, `promise` or `on_time`: its chance of being on time.
    on_time: Option<f64>,
    price: f64,
    /// Whether the window is wider and cheaper than the customer's narrowest.
    pub moved: bool,
    needs: &'a [String],
    release: Option<f64>,
    arrive: f64,
    setup: f64,
    /// From arrival to start, less the setup and the breaks: a buffer, or only waiting.
    wait: f64,
    pub start: f64,
    pub leave: f64,
    /// How long before or after its window the service starts.
    pub early: f64,
    pub late: f64,
    delivered: Option<String>,
    picked_up: Option<String>,
    /// As the vehicle leaves.
    on_board: String,
    /// The rows between the stop before and this one.
    before: Vec<Interlude>,
    /// Its setup and its wait.
    #[serde(skip)]
    pub spells: Vec<Spell>,
}

/// The first routes of the plan: as many whole ones as a page can hold, and at least one.
pub fn routes(case: &Case) -> Vec<Route<'_>> {
    let Some(plan) = case.plan() else { return Vec::new() };
    let leg_probability = plan.leg_probability(&case.problem);
    let shown = Shown::of(case);
    let mut routes = Vec::new();
    let mut stops = 0;
    for (number, route) in (1..).zip(&plan.routes) {
        stops += route.visits.len();
        if number > 1 && stops > MOST_STOPS {
            break;
        }
        routes.push(Route::new(&case.problem, number, route, leg_probability, shown));
    }
    let chances = case.chances_on_time().unwrap_or_default();
    for (stop, chance) in routes.iter_mut().flat_map(|route| &mut route.stops).zip(chances) {
        stop.on_time = Some(chance);
    }
    routes
}

/// The customers that the plan leaves out, if it does.
pub fn unserved(case: &Case) -> Option<String> {
    let sites = case.plan()?.unserved(&case.problem);
    (!sites.is_empty()).then(|| listed(sites.iter().map(|&site| &case.problem.sites[site].id), 50))
}

impl<'a> Route<'a> {
    fn new(problem: &'a Problem, number: usize, route: &'a model::Route, leg_probability: f64, shown: Shown) -> Self {
        let vehicle = &problem.fleet[route.vehicle];
        let loads = route.load(problem).0.into_iter().zip(vehicle.capacity.0).take(problem.dimensions.len());
        let load = |(amount, limit): (f64, f64)| {
            if limit.is_normal() { format!("{}%", fixed(100.0 * amount / limit, 0)) } else { rounded(amount) }
        };
        let mut stops = Vec::new();
        let mut other_spells = Vec::new();
        let mut interludes = Vec::from_iter(shown.loads.then(|| Interlude::departure(problem, route)));
        for halt in itinerary(problem, route) {
            interludes.extend(Interlude::of(problem, &halt));
            let mut spells = spells(&halt.call);
            if let Purpose::Visit(visit) = halt.call.purpose {
                let own = spells.extract_if(.., |spell| spell.doing != Doing::Break).collect();
                stops.push(Stop::new(problem, visit, &halt, take(&mut interludes), own));
            }
            other_spells.extend(spells);
        }
        let returns = route.returns(problem);
        Self {
            number,
            vehicle: &vehicle.name,
            depart: route.depart,
            returns,
            overtime_from: (returns > vehicle.shift.close + TOLERANCE).then_some(vehicle.shift.close),
            loads: loads.map(load).collect(),
            totals: route_totals(problem, route, leg_probability),
            trips: route.trips().count(),
            breaks: route.breaks.iter().map(|pause| Period { start: pause.start, end: pause.end }).collect(),
            reloads: route
                .calls(problem)
                .filter(|call| call.purpose == Purpose::Reload)
                .map(|call| Period { start: call.start, end: call.end() })
                .collect(),
            stops,
            after: interludes,
            spells: other_spells,
        }
    }

    /// Its own, and those of its stops.
    pub fn all_spells(&self) -> impl Iterator<Item = &Spell> {
        self.spells.iter().chain(self.stops.iter().flat_map(|stop| &stop.spells))
    }
}

impl<'a> Stop<'a> {
    fn new(problem: &'a Problem, visit: &Visit, halt: &Halt, before: Vec<Interlude>, spells: Vec<Spell>) -> Self {
        let beyond_rounding = |time: f64| if time > TOLERANCE { time } else { 0.0 };
        let if_any = |load: Load| (load != Load::default()).then(|| amounts(problem, load));
        let site = &problem.sites[visit.site];
        let offer = site.offers[visit.offer];
        let permitted = problem.permitted(visit.site, visit.offer);
        Self {
            id: &site.id,
            kept: &site.kept,
            site: visit.site,
            trip: halt.trip,
            window: offer.window.into(),
            allowed: site.flex.map(|_| Window::new(permitted.open.max(0.0), permitted.close).into()),
            quoted: problem.quoted(visit).map(ShownWindow::from),
            promised: visit.promise.map(|promise| promise.window.into()),
            on_time: None,
            price: offer.price,
            moved: is_moved(problem, visit),
            needs: &site.needs,
            release: site.release,
            arrive: halt.call.arrival(),
            setup: halt.call.setup,
            wait: beyond_rounding(halt.call.buffer()),
            start: visit.start,
            leave: halt.call.end(),
            early: beyond_rounding(offer.window.open - visit.start),
            late: beyond_rounding(visit.start - offer.window.close),
            delivered: if_any(site.demand),
            picked_up: if_any(site.pickup),
            on_board: amounts(problem, halt.load),
            before,
            spells,
        }
    }
}
