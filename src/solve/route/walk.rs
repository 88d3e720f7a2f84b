//! Evaluates a route one activity at a time, for a caller who has no need to keep it.

use super::activity::ActivityId;
use super::evaluator::Evaluator;
use super::time::{DurationSegment, Timing};
use super::vehicle::Usage;
use crate::model::{Care, EPSILON, Journey};

/// The beginning of a route. It keeps its windows, and may break any other limit, or any of the operating rules. It
/// knows nothing of traffic but its top speeds.
#[derive(Clone)]
pub struct Walk<'a> {
    evaluator: &'a Evaluator<'a>,
    vehicle: usize,
    here: usize,
    usage: Usage,
    segment: DurationSegment,
}

impl<'a> Walk<'a> {
    #[inline]
    pub fn new(evaluator: &'a Evaluator<'a>, vehicle: usize) -> Self {
        let start = &evaluator.activities[evaluator.activities.start(vehicle)];
        let segment = DurationSegment::new(start.window, start.service);
        Self { evaluator, vehicle, here: start.site, usage: Usage::default(), segment }
    }

    /// Goes on to an activity. `None` if it misses the window.
    #[inline(always)]
    pub fn to(self, activity: ActivityId) -> Option<Self> {
        let Evaluator { arcs, activities, .. } = self.evaluator;
        let next = &activities[activity];
        let leg = self.evaluator.arcs.travel(self.here, next.site);
        if self.timing().finish + leg > next.window.close + EPSILON {
            return None;
        }
        Some(Self {
            here: next.site,
            usage: self.usage.with(next, arcs.distance(self.here, next.site)),
            segment: self.segment.join(leg, DurationSegment::new(next.window, next.service)),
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
        self.segment.timing()
    }
}

impl Evaluator<'_> {
    /// The usage and the timing of a whole route. `None` if it misses a window or breaks a limit other than capacity. It
    /// counts releases and traffic, and neither skills, breaks nor the number of trips.
    pub fn walk(
        &self,
        vehicle: usize,
        activities: impl IntoIterator<Item = ActivityId, IntoIter: Clone>,
    ) -> Option<(Usage, Timing)> {
        if let Some(rules) = self.activities.rules.as_ref().filter(|rules| rules.has_trips || rules.has_traffic) {
            let activities = activities.into_iter();
            let mut walked = self.walk_trips(vehicle, activities.clone());
            if rules.has_traffic {
                let mut journey = Journey { rules: &[], ..self.journey(vehicle, activities) };
                journey.terms.overtime = 0.0;
                walked = walked.and_then(|(usage, _)| Some((usage, journey.cheapest(Care::Quick)?.times.into())));
            }
            return walked.filter(|(usage, timing)| self.vehicles[vehicle].allows(usage, Some(*timing)));
        }
        let whole = Walk::new(self, vehicle).along(activities)?.home()?;
        let timing = whole.timing();
        self.vehicles[vehicle].allows(&whole.usage, Some(timing)).then_some((whole.usage, timing))
    }
}
