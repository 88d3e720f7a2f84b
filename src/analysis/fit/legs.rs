//! Which steps of a history show how long a service and a drive took, and nothing else.

use crate::model::{History, LeftOut, PastCall, PastRoute, median};

/// Windows open on multiples of this many minutes, as a rule.
const QUARTER: f64 = 15.0;
/// A vehicle may get somewhere in as little as this share of the planned time, and then have to wait.
const QUICKEST: f64 = 0.6;
/// A leg or a departure is wild if it is this many standard deviations from the usual, by a measure that wild ones cannot
/// move. A lognormal with a spread of a half has 1 draw in 1,000 as far out.
const WILD: f64 = 8.0;
/// The standard deviation of a normal distribution over its median absolute deviation.
const DEVIATIONS_PER_MEDIAN: f64 = 1.4826;
/// However steady most legs are, none is far out within this many times its size of the usual. Nor is a
/// departure within so many minutes.
const LEAST_WILD_LEG: f64 = 2.0;
const LEAST_WILD_DELAY: f64 = 60.0;
/// Times in whole minutes are off by this much.
const MINUTE: f64 = 1.0;

/// From the start of one service to the next arrival.
#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub day: usize,
    pub route: usize,
    /// As planned.
    pub service: f64,
    pub drive: f64,
    pub ends: f64,
    /// What both really took.
    pub taken: f64,
    /// Whether the route has a later actual time. A time that was logged late would then be out of order.
    pub is_borne_out: bool,
}

impl Leg {
    pub fn planned(&self) -> f64 {
        self.service + self.drive
    }

    /// The root of the squares of its two planned times. Its standard deviation goes with that.
    pub fn size(&self) -> f64 {
        libm::hypot(self.service, self.drive)
    }
}

/// Two calls that were planned one after the other.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub from: &'a PastCall,
    pub to: &'a PastCall,
    pub service: f64,
    /// The planned drive, where the planned times tell it.
    pub drive: Result<f64, Unknown>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Unknown {
    Waiting,
    Impossible,
}

impl PastCall {
    /// When service really began.
    pub(super) fn started(&self) -> Option<f64> {
        self.actual.map(|actual| self.opens.map_or(actual, |opens| actual.max(opens)))
    }
}

pub struct Steps<'a> {
    pub history: &'a History,
    /// In a table without openings: whether so many planned times, or actual ones, are on a quarter of an hour that
    /// they must be waits for a window.
    plans_wait: bool,
    drivers_wait: bool,
}

fn is_multiple(time: f64, of: f64) -> bool {
    (time / of - (time / of).round()).abs() < 1e-6
}

/// Whether far more times are on a quarter of an hour than their rounding explains.
fn crowds_quarters(times: impl Iterator<Item = f64> + Clone) -> bool {
    let count = times.clone().count() as f64;
    let share = |of: f64| times.clone().filter(|&time| is_multiple(time, of)).count() as f64 / count;
    let grain = [QUARTER, 5.0].into_iter().find(|&grain| share(grain) > 0.9).unwrap_or(MINUTE);
    let by_chance = grain / QUARTER;
    share(QUARTER) > by_chance + 0.02 + 3.0 * (by_chance * (1.0 - by_chance) / count).sqrt()
}

impl<'a> Steps<'a> {
    pub fn of(history: &'a History) -> Self {
        let stops = || history.routes.iter().flat_map(|route| &route.calls).filter(|call| !call.is_depot);
        let guesses = history.clock && !history.has_openings;
        Self {
            history,
            plans_wait: guesses && crowds_quarters(stops().map(|call| call.planned)),
            drivers_wait: guesses && crowds_quarters(stops().filter_map(|call| call.actual)),
        }
    }

    /// Whether a call may have been waited for, where the table does not say when its window opened.
    fn seems_to_wait(&self, call: &PastCall) -> bool {
        let as_planned = self.plans_wait && is_multiple(call.planned, QUARTER);
        let really = self.drivers_wait && call.actual.is_some_and(|actual| is_multiple(actual, QUARTER));
        !call.is_depot && (as_planned || really)
    }

    pub fn along(&self, route: &'a PastRoute) -> impl Iterator<Item = Step<'a>> {
        let last = route.calls.len().saturating_sub(1);
        (1..=last).map(move |position| {
            let [from, to] = [&route.calls[position - 1], &route.calls[position]];
            let planned = to.planned - from.opens.map_or(from.planned, |opens| from.planned.max(opens));
            let service = if self.history.has_services { from.service } else { from.service.min(planned.max(0.0)) };
            let reloads = to.is_depot && position < last;
            // A planned time at the opening may be that of the arrival or of the start.
            let plans_to_wait = to.opens.is_some_and(|opens| (to.planned - opens).abs() < MINUTE / 2.0);
            let waited_before = self.seems_to_wait(from) && from.actual.is_some_and(|actual| actual < from.planned);
            let drive = if reloads || plans_to_wait || waited_before || self.seems_to_wait(to) {
                Err(Unknown::Waiting)
            } else if planned < service - MINUTE || planned <= 0.0 {
                Err(Unknown::Impossible)
            } else {
                Ok((planned - service).max(0.0))
            };
            Step { from, to, service, drive }
        })
    }

    /// Route by route.
    pub fn legs(&self) -> (Vec<Leg>, LeftOut) {
        let mut legs = Vec::new();
        let mut left_out = LeftOut::default();
        let stops = || self.history.routes.iter().flat_map(|route| &route.calls);
        let leads = || stops().filter_map(|call| Some(call.opens? - call.actual?));
        // Otherwise the actual times are starts of service, which crowd at the openings.
        let shows_arrivals =
            leads().filter(|&lead| lead > MINUTE).count() > leads().filter(|lead| lead.abs() <= MINUTE).count();
        for (index, route) in self.history.routes.iter().enumerate() {
            if route.is_copied() {
                left_out.copied += route.calls.len() - 1;
                continue;
            }
            let mut actuals: Vec<f64> = route.calls.iter().filter_map(|call| call.actual).collect();
            actuals.sort_by(f64::total_cmp);
            let are_neighbours = |from: f64, to: f64| {
                let next = actuals.partition_point(|&actual| actual <= from);
                from == to || actuals.get(next) == Some(&to)
            };
            for Step { from, to, service, drive } in self.along(route) {
                let (Some(arrived), Some(started), Some(arrives)) = (from.actual, from.started(), to.actual) else {
                    left_out.skipped += 1;
                    continue;
                };
                // Which legs are left out must not depend on how long they took, or only the slow ones would stay.
                let may_wait =
                    |drive: f64| to.opens.is_some_and(|opens| started + QUICKEST * (service + drive) < opens);
                match drive {
                    _ if !are_neighbours(arrived, arrives) => left_out.out_of_order += 1,
                    Err(Unknown::Impossible) => left_out.impossible += 1,
                    Err(Unknown::Waiting) => left_out.waiting += 1,
                    Ok(drive) if !shows_arrivals && may_wait(drive) => left_out.waiting += 1,
                    Ok(drive) => {
                        let taken = arrives - started;
                        let is_borne_out = actuals.last().is_some_and(|&last| last > arrives);
                        legs.push(Leg {
                            day: route.day,
                            route: index,
                            service,
                            drive,
                            ends: to.planned,
                            taken,
                            is_borne_out,
                        });
                    }
                }
            }
        }
        (legs, left_out)
    }

    /// By how much the routes of some days left later than planned, but for wild values.
    pub fn departure_delays(&self, counts_day: impl Fn(usize) -> bool) -> Vec<f64> {
        let routes = self.history.routes.iter().filter(|route| counts_day(route.day) && !route.is_copied());
        let departures = routes.filter_map(|route| route.calls.first()).filter(|call| call.is_depot);
        let mut delays: Vec<f64> = departures.filter_map(|call| Some(call.actual? - call.planned)).collect();
        let usual = median(delays.iter().copied()).unwrap_or(0.0);
        let limit = wild_from(delays.iter().map(|delay| delay - usual)).max(LEAST_WILD_DELAY);
        delays.retain(|delay| (delay - usual).abs() <= limit);
        delays
    }
}

/// How far from 0 a deviation is wild.
fn wild_from(deviations: impl Iterator<Item = f64>) -> f64 {
    WILD * DEVIATIONS_PER_MEDIAN * median(deviations.map(f64::abs)).unwrap_or(0.0)
}

/// The legs of some days, by how far they are from the usual.
#[derive(Default)]
pub struct Sample {
    pub legs: Vec<Leg>,
    /// Those that are far out and real, each with the time that it lost as `taken`.
    pub jams: Vec<Leg>,
    pub wild: usize,
}

impl Sample {
    pub fn of(legs: Vec<Leg>) -> Self {
        let pace = median(legs.iter().map(|leg| leg.taken / leg.planned())).unwrap_or(1.0);
        let excess = |leg: &Leg| leg.taken - pace * leg.planned();
        let deviation = |leg: &Leg| excess(leg) / (leg.size() + 3.0 * MINUTE);
        let limit = wild_from(legs.iter().map(deviation)).max(LEAST_WILD_LEG);
        let mut sample = Self::default();
        for leg in &legs {
            if deviation(leg).abs() <= limit {
                sample.legs.push(*leg);
            } else if leg.is_borne_out && excess(leg) > 0.0 {
                sample.jams.push(Leg { taken: excess(leg), ..*leg });
            } else {
                sample.wild += 1;
            }
        }
        sample
    }

    pub fn of_days(&self, counts_day: impl Fn(usize) -> bool) -> Self {
        let [legs, jams] =
            [&self.legs, &self.jams].map(|legs| legs.iter().copied().filter(|leg| counts_day(leg.day)).collect());
        Self { legs, jams, wild: 0 }
    }
}
