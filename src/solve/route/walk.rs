//! Evaluates a route one activity at a time, for a caller who has no need to keep it.

use super::activity::ActivityId;
use super::evaluator::Evaluator;
use super::time::{ConstantTravel, TimeModel, Timing};
use super::vehicle::Usage;
use crate::model::EPSILON;

/// The beginning of a route. It keeps its windows, and may break any other limit, or any of the operating rules.
#[derive(Clone)]
pub struct Walk<'a, T: TimeModel = ConstantTravel> {
    evaluator: &'a Evaluator<'a, T>,
    vehicle: usize,
    here: usize,
    usage: Usage,
    time: T::Segment,
}

impl<'a, T: TimeModel> Walk<'a, T> {
    #[inline]
    pub fn new(evaluator: &'a Evaluator<'a, T>, vehicle: usize) -> Self {
        let start = &evaluator.activities[evaluator.activities.start(vehicle)];
        let time = evaluator.time.segment(start.window, start.service);
        Self { evaluator, vehicle, here: start.site, usage: Usage::default(), time }
    }

    /// Goes on to an activity. `None` if it misses the window.
    #[inline(always)]
    pub fn to(self, activity: ActivityId) -> Option<Self> {
        let Evaluator { arcs, activities, time, .. } = self.evaluator;
        let next = &activities[activity];
        let leg = self.evaluator.leg(self.here, next.site);
        if time.arrival(leg, self.timing().finish) > next.window.close + EPSILON {
            return None;
        }
        Some(Self {
            here: next.site,
            usage: self.usage.with(next, arcs.distance(self.here, next.site)),
            time: time.join(&self.time, leg, &time.segment(next.window, next.service)),
            ..self
        })
    }

    #[inline]
    pub fn along(self, activities: impl IntoIterator<Item = ActivityId>) -> Option<Self> {
        activities.into_iter().try_fold(self, Self::to)
    }

    #[inline]
    pub fn home(self) -> Option<Self> {
        debug_assert!(self.usage.stops > 0, "a route without visits is not driven");
        let end = self.evaluator.activities.end(self.vehicle);
        self.to(end)
    }

    /// What `Vehicle::evaluate` gives for the way so far.
    pub fn cost(&self) -> Option<f64> {
        self.evaluator.vehicles[self.vehicle].evaluate(&self.usage, Some(self.timing()))
    }

    #[inline]
    fn timing(&self) -> Timing {
        self.evaluator.time.timing(&self.time)
    }
}

impl<T: TimeModel> Evaluator<'_, T> {
    /// The usage and the timing of a whole route. `None` if it misses a window or breaks a limit other than capacity. It
    /// counts releases, and neither skills, breaks nor the number of trips.
    pub fn walk(
        &self,
        vehicle: usize,
        activities: impl IntoIterator<Item = ActivityId, IntoIter: Clone>,
    ) -> Option<(Usage, Timing)> {
        if self.activities.rules.as_ref().is_some_and(|rules| rules.has_trips) {
            let walked = self.walk_trips(vehicle, activities.into_iter());
            return walked.filter(|(usage, timing)| self.vehicles[vehicle].allows(usage, Some(*timing)));
        }
        let whole = Walk::new(self, vehicle).along(activities)?.home()?;
        let timing = whole.timing();
        self.vehicles[vehicle].allows(&whole.usage, Some(timing)).then_some((whole.usage, timing))
    }
}
