//! When a vehicle gets to some point of its route, for each departure from the depot. That is piecewise linear.

use super::journey::{TimeTerms, Times};
use super::profile::Leg;
use crate::model::{EPSILON, Window, larger};

/// A later departure must save this much to be preferred.
const LEAST_SAVING: f64 = 1e-9;

#[derive(Clone, Copy)]
struct Corner {
    depart: f64,
    time: f64,
}

impl Corner {
    /// The point that is a share of the way to `next`.
    #[inline]
    fn towards(self, next: Self, share: f64) -> Self {
        let between = |from: f64, to: f64| from + share * (to - from);
        Self { depart: between(self.depart, next.depart), time: between(self.time, next.time) }
    }

    fn duration(self) -> f64 {
        self.time - self.depart
    }
}

/// It has only the departures that are of use: none that is too late, and none that only waits longer than another.
#[derive(Clone)]
pub struct ArrivalFunction {
    /// At least one. Both of their fields rise.
    corners: Vec<Corner>,
}

impl ArrivalFunction {
    /// At the depot, for these departures.
    pub fn new(departures: Window) -> Self {
        debug_assert!(departures.open <= departures.close && departures.close.is_finite());
        let mut corners = Vec::with_capacity(8);
        corners.push(Corner { depart: departures.open, time: departures.open });
        if departures.close > departures.open {
            corners.push(Corner { depart: departures.close, time: departures.close });
        }
        Self { corners }
    }

    pub fn earliest(&self) -> f64 {
        self.corners[0].time
    }

    fn latest(&self) -> f64 {
        self.corners[self.corners.len() - 1].time
    }

    /// Goes on by a leg and then by `service`, without a wait between them.
    #[inline]
    pub fn drive(&mut self, leg: Leg, service: f64) {
        let Leg { profile, drive, setup } = leg;
        let [first, last] = [self.earliest(), self.latest()];
        let [first_arrival, last_arrival] = [first, last].map(|time| profile.arrival(time, drive));
        // The leg's time bends where it begins at a change of speed, and where it ends at one.
        let mut is_steady = true;
        for change in profile.changes_between(first, last_arrival) {
            is_steady = false;
            self.add_corner(change);
            if change > first_arrival {
                self.add_corner(profile.latest_departure(change, drive));
            }
        }
        if is_steady {
            return self.pass(first_arrival - first + setup + service);
        }
        for corner in &mut self.corners {
            corner.time = profile.arrival(corner.time, drive) + setup + service;
        }
    }

    pub fn pass(&mut self, time: f64) {
        for corner in &mut self.corners {
            corner.time += time;
        }
    }

    /// Waits for a window to open, and drops the departures that miss it. Returns whether any keeps it.
    pub fn keep_within(&mut self, window: Window) -> bool {
        if larger(self.earliest(), window.open) > window.close + EPSILON {
            return false;
        }
        self.add_corner(window.open);
        self.add_corner(window.close);
        let in_time = self.corners.partition_point(|corner| corner.time <= window.close);
        self.corners.truncate(in_time.max(1));
        let early = self.corners.partition_point(|corner| corner.time < window.open);
        self.corners.drain(..early.min(self.corners.len() - 1));
        self.corners[0].time = larger(self.corners[0].time, window.open);
        true
    }

    /// Makes a corner at `time`, if that is on a piece.
    #[inline]
    fn add_corner(&mut self, time: f64) {
        if time <= self.earliest() || time >= self.latest() {
            return;
        }
        let next = self.corners.partition_point(|corner| corner.time < time);
        if self.corners[next].time > time {
            self.corners.insert(next, Corner { depart: self.latest_departure(time), time });
        }
    }

    /// The latest departure that is done by `time`, which is no earlier than the earliest.
    fn latest_departure(&self, time: f64) -> f64 {
        let done = self.corners.partition_point(|corner| corner.time <= time).max(1);
        let before = self.corners[done - 1];
        let on_piece = |&next: &Corner| before.towards(next, (time - before.time) / (next.time - before.time));
        self.corners.get(done).map_or(before, on_piece).depart
    }

    /// The most by which it has to leave sooner than `other` to be done by the same time. It must be able to be done as early.
    pub fn head_start_needed(&self, other: &Self) -> f64 {
        let times = self.corners.iter().chain(&other.corners).map(|corner| larger(corner.time, other.earliest()));
        times.map(|time| other.latest_departure(time) - self.latest_departure(time)).fold(f64::NEG_INFINITY, larger)
    }

    /// At the end of a route: the departure that costs least, and the earliest of those. `None` if all take too long.
    pub fn cheapest(&self, terms: &TimeTerms) -> Option<Times> {
        let mut best = None;
        let mut least = f64::INFINITY;
        let mut consider = |corner: Corner| {
            let times = Times { depart: corner.depart, returns: corner.time };
            if terms.allows(times) && terms.cost(times) < least - LEAST_SAVING {
                least = terms.cost(times);
                best = Some(times);
            }
        };
        consider(self.corners[0]);
        for pair in self.corners.windows(2) {
            let [from, to] = [pair[0], pair[1]];
            // Within a piece, the cost bends at the end of the shift, and the limit may cut it off.
            let at_shift = (terms.shift_close - from.time) / (to.time - from.time);
            let at_limit = (terms.max_duration - from.duration()) / (to.duration() - from.duration());
            let shares = if at_limit < at_shift { [at_limit, at_shift] } else { [at_shift, at_limit] };
            for share in shares {
                if share > 0.0 && share < 1.0 {
                    consider(from.towards(to, share));
                }
            }
            consider(to);
        }
        best
    }
}
