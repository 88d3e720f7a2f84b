//! What a route comes to on an average day, and how often each of its visits is late.

use super::{Course, Days, Drive, Variation};
use crate::model::{Problem, Route};

#[derive(Clone, Copy, Debug)]
pub struct Expected {
    /// From the planned departure to the real return.
    pub duration: f64,
    /// The time past the shift.
    pub overtime: f64,
}

impl Expected {
    /// On the planning days.
    pub fn of(problem: &Problem, variation: &Variation, route: &Route) -> Self {
        let course = Course::new(problem, route);
        let mut drive = Drive::new(variation, variation.planning_days());
        drive.leave(&course);
        for hop in &course.hops {
            drive.advance(hop);
        }
        Self::at_end(&drive, 0.0, course.local(problem.fleet[route.vehicle].shift.close))
    }

    /// For a drive that has ended, if it had left later by `shift`.
    pub fn at_end(drive: &Drive, shift: f32, shift_close: f32) -> Self {
        Self { duration: drive.mean(shift) - f64::from(shift), overtime: drive.mean_after(shift, shift_close) }
    }
}

/// For each visit, the share of `days` on which it starts after the customer's own window.
pub fn late_shares(problem: &Problem, variation: &Variation, route: &Route, days: Days) -> Vec<f64> {
    let course = Course::new(problem, route);
    let mut drive = Drive::new(variation, days);
    let mut shares = Vec::with_capacity(route.visits.len());
    drive.leave(&course);
    for hop in &course.hops {
        drive.advance(hop);
        if let Some(visit) = hop.visit {
            let close = course.just_after(problem.permitted(visit.site, visit.offer).close);
            shares.push(drive.count_after(0.0, close) as f64 / days.count() as f64);
        }
    }
    shares
}
