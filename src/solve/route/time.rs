//! How time passes along a route.

use crate::model::{EPSILON, Window};
pub use crate::model::{larger, smaller};

/// A drive between two sites.
#[derive(Clone, Copy)]
pub struct Leg {
    #[cfg_attr(not(test), expect(dead_code, reason = "a constant travel time is the same on any road"))]
    pub from: usize,
    #[cfg_attr(not(test), expect(dead_code, reason = "a constant travel time is the same on any road"))]
    pub to: usize,
    /// The travel time of the network. No departure gives a quicker drive.
    pub travel: f64,
}

/// What the limits and rates of a vehicle need to know of a whole route's times.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Timing {
    /// The least time from departure to return, waiting included.
    pub duration: f64,
    /// The earliest return.
    pub finish: f64,
}

/// When a leg ends, given when it begins. It must be first-in-first-out: leaving later never arrives earlier. The
/// earliest and latest times of a route then follow from one pass in each direction.
pub trait TimeModel: Copy {
    /// The times of a stretch of a route, in a form that joins with another without a look at the activities.
    type Segment: Clone;

    fn arrival(&self, leg: Leg, departure: f64) -> f64;

    /// The inverse of [`Self::arrival`].
    fn latest_departure(&self, leg: Leg, arrival: f64) -> f64;

    /// One activity, which starts within `window`.
    fn segment(&self, window: Window, service: f64) -> Self::Segment;

    /// `first`, the leg, and then `second`. The caller has made sure that this can keep the windows.
    fn join(&self, first: &Self::Segment, leg: Leg, second: &Self::Segment) -> Self::Segment;

    fn timing(&self, segment: &Self::Segment) -> Timing;
}

/// A leg takes the same time at any hour.
#[derive(Clone, Copy, Default)]
pub struct ConstantTravel;

impl TimeModel for ConstantTravel {
    type Segment = DurationSegment;

    #[inline]
    fn arrival(&self, leg: Leg, departure: f64) -> f64 {
        departure + leg.travel
    }

    #[inline]
    fn latest_departure(&self, leg: Leg, arrival: f64) -> f64 {
        arrival - leg.travel
    }

    #[inline]
    fn segment(&self, window: Window, service: f64) -> DurationSegment {
        DurationSegment::new(window, service)
    }

    #[inline]
    fn join(&self, first: &DurationSegment, leg: Leg, second: &DurationSegment) -> DurationSegment {
        first.join(leg.travel, *second)
    }

    #[inline]
    fn timing(&self, segment: &DurationSegment) -> Timing {
        segment.timing()
    }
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
