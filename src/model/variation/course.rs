//! A planned route as a driver follows it on a real day. Its times are `f32`, and count from the planned departure.

use super::pools::{key_of, mixed};
use crate::model::{Call, Problem, Profile, Purpose, Route, TOLERANCE, Visit, Window};

/// Sums of `f32` are off by no more than this share of the times in them.
const ROUNDING: f64 = 1e-5;

/// Whose luck a hop has.
#[derive(Clone, Copy)]
pub struct HopDraws {
    pub(super) service: u64,
    pub(super) drive: u64,
}

impl HopDraws {
    /// For a hop that belongs to no problem.
    pub fn numbered(route: usize, hop: usize) -> Self {
        let key = mixed(route as u64, hop as u64);
        Self { service: key, drive: mixed(key, 0) }
    }

    /// A leg has the luck of the customer that it leads to. One to a depot has a second luck of the customer it comes from.
    fn of(problem: &Problem, call: &Call) -> Self {
        let from = key_of(&problem.sites[call.from].id);
        let drive = match call.purpose {
            Purpose::Visit(visit) => mixed(key_of(&problem.sites[visit.site].id), 0),
            Purpose::Reload | Purpose::Return => mixed(from, 1),
        };
        Self { service: from, drive }
    }
}

/// A drive through traffic, which stops for its breaks as far along as the plan does.
#[derive(Clone, Copy)]
pub(super) struct InTraffic<'a> {
    pub profile: &'a Profile,
    pub share_before_breaks: f32,
    pub breaks: f32,
}

/// From the start of one call to the start of the next.
#[derive(Clone, Copy)]
pub struct Hop<'a> {
    pub(super) draws: HopDraws,
    /// The planned times that vary: the service at the call before, and the drive at the factor 1.
    pub(super) service: f32,
    pub(super) drive: f32,
    /// A reload before the drive, and the breaks and the setup. They take their time however late the vehicle is.
    pub(super) reload: f32,
    pub(super) pauses: f32,
    pub(super) traffic: Option<InTraffic<'a>>,
    /// The driver waits until then.
    pub(super) opens: f32,
    pub visit: Option<&'a Visit>,
}

impl Hop<'_> {
    /// A service and a drive, and then a wait until `opens`.
    pub fn plain(draws: HopDraws, service: f64, drive: f64, opens: f64) -> Self {
        let [service, drive, opens] = [service, drive, opens].map(|time| time as f32);
        Self { draws, service, drive, reload: 0.0, pauses: 0.0, traffic: None, opens, visit: None }
    }
}

pub struct Course<'a> {
    pub depart: f64,
    /// The planned duration.
    span: f64,
    /// The last one ends the route.
    pub hops: Vec<Hop<'a>>,
}

impl<'a> Course<'a> {
    /// Hops that belong to no problem, with the departure at 0.
    pub fn of_hops(hops: Vec<Hop<'a>>) -> Self {
        Self { depart: 0.0, span: 0.0, hops }
    }

    pub fn new(problem: &'a Problem, route: &'a Route) -> Self {
        let mut hops = Vec::with_capacity(route.visits.len() + route.reloads.len() + 1);
        let mut later_trips = route.trips().skip(1);
        let mut service = 0.0;
        let mut reload = 0.0;
        let mut span = 0.0;
        for call in route.calls(problem) {
            let (visit, opens) = match call.purpose {
                Purpose::Visit(visit) => (Some(visit), opening(problem, visit)),
                Purpose::Reload => (None, release(problem, later_trips.next().unwrap_or_default()) - call.service),
                Purpose::Return => (None, f64::NEG_INFINITY),
            };
            let drive = call.site.map_or(0.0, |site| problem.travel(call.from, site));
            let opens = opens.max(rested(problem, route.vehicle, &call));
            hops.push(Hop {
                reload: reload as f32,
                pauses: call.pauses() as f32,
                traffic: in_traffic(problem, &call, drive),
                visit,
                ..Hop::plain(HopDraws::of(problem, &call), service, drive, opens - route.depart)
            });
            service = if visit.is_some() { call.service } else { 0.0 };
            reload = call.service - service;
            span = call.start - route.depart;
        }
        Self { depart: route.depart, span, hops }
    }

    /// A moment in the times of the course.
    #[inline]
    pub fn local(&self, moment: f64) -> f32 {
        (moment - self.depart) as f32
    }

    /// A later time than this is after `moment` by more than rounding.
    #[inline]
    pub fn just_after(&self, moment: f64) -> f32 {
        self.local(moment + self.rounding(moment))
    }

    #[inline]
    pub fn just_before(&self, moment: f64) -> f32 {
        self.local(moment - self.rounding(moment))
    }

    /// How far a time near `moment` may be off.
    pub fn rounding(&self, moment: f64) -> f64 {
        if moment.is_finite() { TOLERANCE + ROUNDING * self.span.max(moment - self.depart) } else { 0.0 }
    }
}

/// A driver waits for the window, for a quote, and for a promise of a set width. A flexible customer who is planned to be
/// served early can be served from then on.
fn opening(problem: &Problem, visit: &Visit) -> f64 {
    let site = &problem.sites[visit.site];
    let own = if site.quote.is_some() { visit.start } else { site.offers[visit.offer].window.open.min(visit.start) };
    visit.promise.filter(|promise| promise.is_waited_for).map_or(own, |promise| own.max(promise.window.open))
}

fn release(problem: &Problem, trip: &[Visit]) -> f64 {
    trip.iter().filter_map(|visit| problem.sites[visit.site].release).fold(f64::NEG_INFINITY, f64::max)
}

/// A driver who is ahead of time still begins no break before its span opens.
fn rested(problem: &Problem, vehicle: usize, call: &Call) -> f64 {
    let mut rested = f64::NEG_INFINITY;
    for pause in call.breaks {
        let duration = pause.end - pause.start;
        let holds = |span: &Window| span.open - TOLERANCE <= pause.start && pause.start <= span.close + TOLERANCE;
        let rules = problem.fleet[vehicle].breaks.iter().filter(|rule| rule.duration <= duration + TOLERANCE);
        let opens = rules.filter_map(|rule| rule.span()).filter(holds).map(|span| span.open);
        rested = opens.fold(rested, f64::max) + duration;
    }
    rested
}

fn in_traffic<'a>(problem: &'a Problem, call: &Call, drive: f64) -> Option<InTraffic<'a>> {
    let profile = problem.profile(call.from, call.site?).filter(|_| drive > 0.0)?;
    let before_breaks = call.breaks.first().map_or(drive, |pause| profile.covered(call.departure, pause.start));
    Some(InTraffic {
        profile,
        share_before_breaks: (before_breaks / drive).clamp(0.0, 1.0) as f32,
        breaks: (call.pauses() - call.setup) as f32,
    })
}
