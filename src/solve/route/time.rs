//! How time passes along a route.

use crate::model::{EPSILON, Window};
pub use crate::model::{larger, smaller};

/// What the limits and rates of a vehicle need to know of a whole route's times.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Timing {
    /// The least time from departure to return, waiting included.
    pub duration: f64,
    /// The earliest return.
    pub finish: f64,
}

/// The times of a stretch that can keep its windows, under constant travel times (Vidal et al., 2013, without time warp).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DurationSegment {
    /// The least time from the first start to the last finish, waiting included.
    pub duration: f64,
    /// The earliest first start that gives this duration.
    pub earliest: f64,
    /// The latest first start that keeps the windows.
    pub latest: f64,
}

impl DurationSegment {
    #[inline]
    pub fn new(window: Window, service: f64) -> Self {
        Self { duration: service, earliest: window.open, latest: window.close }
    }

    /// The earliest time at which the stretch can be done.
    #[inline]
    pub fn finish(self) -> f64 {
        self.earliest + self.duration
    }

    /// When it is done, if it starts as near to `start` as its windows allow.
    #[inline]
    pub fn finish_from(self, start: f64) -> f64 {
        larger(smaller(start, self.latest), self.earliest) + self.duration
    }

    #[inline]
    pub fn timing(self) -> Timing {
        Timing { duration: self.duration, finish: self.finish() }
    }

    /// This stretch, `travel`, and then `next`, if that keeps the windows.
    #[inline]
    pub fn try_join(self, travel: f64, next: Self) -> Option<Self> {
        let is_in_time = self.finish() + travel <= next.latest + EPSILON;
        is_in_time.then(|| self.join(travel, next))
    }

    /// As [`Self::try_join`], for a caller who knows that the windows hold.
    #[inline]
    pub fn join(self, travel: f64, next: Self) -> Self {
        let lead = self.duration + travel;
        let wait = larger(next.earliest - lead - self.latest, 0.0);
        Self {
            duration: lead + wait + next.duration,
            earliest: larger(next.earliest - lead, self.earliest) - wait,
            latest: smaller(next.latest - lead, self.latest),
        }
    }
}
