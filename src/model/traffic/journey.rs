//! A tour as its times see it under traffic, and its cheapest departure.

use super::arrival_function::ArrivalFunction;
use super::profile::Leg;
use super::resting::Care;
use crate::model::{Agenda, Break, BreakRule, EPSILON, Problem, Route, Stop, Tour, Window, larger, smaller};

/// The departure, a visit, a reload or the return.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    /// The way to it. That to the departure takes no time.
    pub leg: Leg<'a>,
    /// When it may start.
    pub window: Window,
    pub service: f64,
}

impl Step<'_> {
    /// Its start for a vehicle that is `free` to leave the step before, whether that keeps its window or not.
    #[inline(always)]
    pub fn start_after(&self, free: f64) -> f64 {
        larger(self.leg.ready(free), self.window.open)
    }

    #[inline(always)]
    pub fn latest_start(&self, must_leave: f64) -> f64 {
        smaller(must_leave - self.service, self.window.close)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Times {
    pub depart: f64,
    pub returns: f64,
}

impl Times {
    pub fn duration(self) -> f64 {
        self.returns - self.depart
    }
}

/// What a vehicle type makes of a route's [`Times`].
#[derive(Clone, Copy)]
pub struct TimeTerms {
    pub per_time: f64,
    pub overtime: f64,
    pub shift_close: f64,
    pub max_duration: f64,
}

impl TimeTerms {
    pub fn of(problem: &Problem, vehicle: usize) -> Self {
        let rates = problem.rates_of(vehicle);
        Self {
            per_time: rates.per_time,
            overtime: rates.overtime.unwrap_or(0.0),
            shift_close: problem.fleet[vehicle].shift.close,
            max_duration: problem.fleet[vehicle].max_duration,
        }
    }

    #[inline]
    pub fn cost(&self, times: Times) -> f64 {
        self.per_time * times.duration() + self.overtime * larger(times.returns - self.shift_close, 0.0)
    }

    #[inline]
    pub fn allows(&self, times: Times) -> bool {
        times.duration() <= self.max_duration + EPSILON
    }
}

/// All other times follow from these: everything starts as early as it can.
#[derive(Clone, Debug)]
pub struct Schedule {
    pub times: Times,
    pub breaks: Vec<Break>,
}

#[derive(Clone)]
pub struct Journey<'a> {
    /// The departure first, and the return last.
    pub steps: Vec<Step<'a>>,
    pub rules: &'a [BreakRule],
    pub terms: TimeTerms,
}

impl<'a> Journey<'a> {
    /// `window` says when each stop may start. The problem must have traffic, and the tour stops.
    pub fn of(problem: &'a Problem, tour: &Tour, window: impl Fn(Stop) -> Window) -> Self {
        let traffic = problem.network.traffic.as_ref().expect("a journey is under traffic");
        let vehicle = &problem.fleet[tour.vehicle];
        let calls =
            tour.stops.iter().flat_map(|stop| stop.reloads.then_some(vehicle.start).into_iter().chain([stop.site]));
        let nowhere = Leg { profile: &traffic.profiles[0], drive: 0.0, setup: 0.0 };
        let mut here = vehicle.start;
        let leg_to = |site: usize| {
            let from = std::mem::replace(&mut here, site);
            let profile = traffic.profile(&problem.sites[from], &problem.sites[site]);
            Leg { profile, drive: problem.travel(from, site), setup: problem.setup(from, site) }
        };
        let legs = [nowhere].into_iter().chain(calls.chain(vehicle.end).map(leg_to)).chain([nowhere]);
        let steps = Agenda::of(problem, tour, window).steps.into_iter().zip(legs);
        Self {
            steps: steps.map(|(step, leg)| Step { leg, window: step.window, service: step.service }).collect(),
            rules: &vehicle.breaks,
            terms: TimeTerms::of(problem, tour.vehicle),
        }
    }

    /// Under the offers that the tour has.
    pub fn as_offered(problem: &'a Problem, tour: &Tour) -> Self {
        Self::of(problem, tour, |stop| problem.permitted(stop.site, stop.offer))
    }

    /// The start of each step without breaks, whether that keeps its window or not.
    #[inline]
    fn starts_from(&self, depart: f64) -> impl Iterator<Item = f64> + '_ {
        self.steps.iter().scan(depart, |free, step| {
            let start = step.start_after(*free);
            *free = start + step.service;
            Some(start)
        })
    }

    /// From the return back to the departure: the latest starts without breaks that keep the windows and are back by `returns`.
    #[inline]
    pub fn latest_starts(&self, returns: f64) -> impl Iterator<Item = f64> + '_ {
        self.steps.iter().rev().scan(returns, |must_leave, step| {
            let start = step.latest_start(*must_leave);
            *must_leave = step.leg.latest_departure(start);
            Some(start)
        })
    }

    /// `None` if it cannot keep its windows.
    pub fn earliest_return(&self) -> Option<f64> {
        let mut starts = self.starts_from(self.steps[0].window.open).zip(&self.steps);
        starts.try_fold(0.0, |_, (start, step)| (start <= step.window.close + EPSILON).then_some(start))
    }

    /// The latest departure that is back by `returns`, for a journey that can be.
    pub fn latest_departure(&self, returns: f64) -> f64 {
        larger(self.latest_starts(returns).last().expect("a journey has steps"), self.steps[0].window.open)
    }

    /// The departures that are worth a look, from the latest that is back as early as can be to the latest that keeps the
    /// windows. An earlier one only waits longer. After the last change of speed, a later one is no quicker.
    pub fn departures(&self, first: f64, latest: f64) -> Window {
        let last_changes = self.steps.iter().filter_map(|step| step.leg.profile.changes().last().copied());
        let last = if latest.is_finite() { latest } else { last_changes.fold(first, larger) };
        Window::new(first, larger(first, last))
    }

    /// Exactly the cheapest times without breaks, and the earliest of those. `None` if all take too long.
    pub fn cheapest_among(&self, departures: Window, earliest_return: f64) -> Option<Times> {
        let first = Times { depart: departures.open, returns: earliest_return };
        let is_settled = self.terms.per_time == 0.0 && self.terms.allows(first);
        if is_settled || departures.width() <= EPSILON {
            return self.terms.allows(first).then_some(first);
        }
        // None of these departures waits anywhere, or it would be back as early as the first.
        let mut function = ArrivalFunction::new(departures);
        for step in &self.steps[1..] {
            function.drive(step.leg, step.service);
        }
        function.cheapest(&self.terms)
    }

    /// The cheapest schedule. `None` if none keeps the windows and the limits.
    pub fn cheapest(&self, care: Care) -> Option<Schedule> {
        let earliest_return = self.earliest_return()?;
        let departures = self.departures(self.latest_departure(earliest_return), self.latest_departure(f64::INFINITY));
        let times = self.cheapest_among(departures, earliest_return)?;
        self.rested(times, departures, care)
    }

    /// The cheapest schedule if there is one. Otherwise it leaves as late as adds to no lateness, and the audit names the rest.
    pub fn plain(&self) -> Schedule {
        if let Some(schedule) = self.cheapest(Care::Quick).or_else(|| self.cheapest(Care::Thorough)) {
            return schedule;
        }
        let starts: Vec<f64> = self.starts_from(self.steps[0].window.open).collect();
        let mut lenient = self.clone();
        for (step, &start) in lenient.steps.iter_mut().zip(&starts) {
            step.window.close = larger(step.window.close, start);
        }
        self.leaving_at(lenient.latest_departure(starts[starts.len() - 1]))
    }

    /// With that departure, however late it is anywhere.
    pub fn leaving_at(&self, depart: f64) -> Schedule {
        let mut lenient = self.clone();
        for step in &mut lenient.steps {
            step.window.close = f64::INFINITY;
        }
        lenient.steps[0].window = Window::new(depart, depart);
        lenient.terms.max_duration = f64::INFINITY;
        let returns = lenient.earliest_return().expect("no window closes");
        let without_breaks = Schedule { times: Times { depart, returns }, breaks: Vec::new() };
        lenient.cheapest(Care::Thorough).unwrap_or(without_breaks)
    }

    /// `tour`, which this is the journey of, with all its times.
    pub fn route(&self, tour: &Tour, schedule: Schedule) -> Route {
        let Schedule { times: Times { depart, .. }, breaks } = schedule;
        let starts = self.steps[1..].iter().enumerate().scan(depart, |free, (leg, step)| {
            let own = || breaks.iter().copied().filter(|pause| pause.leg == leg);
            let done = *free + step.leg.profile.driving_time(*free, step.leg.drive, own()) + step.leg.setup;
            let ready = own().fold(done, |time, pause| larger(time + (pause.end - pause.start), pause.end));
            let start = larger(ready, step.window.open);
            *free = start + step.service;
            Some(start)
        });
        let route = Route::new(tour, depart, starts);
        Route { breaks, ..route }
    }
}
