//! All that the times of a tour depend on, as a list of steps: trips, releases and setups are then no special case.
//!
//! [`planner`] finds the legs on which the breaks can fall. With those chosen, the times are bound by a system of
//! difference constraints, the [`timetable`].

mod marks;
mod planner;
#[cfg(test)]
mod tests;
mod timetable;

pub use self::planner::{Enough, MOST_BREAKS, Pause, Placement};
pub use self::timetable::Timetable;
use super::{BreakRule, Problem, Stop, Tour, Window};

/// The departure, a visit, a reload or the return.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    /// The drive to it and its setup.
    pub travel: f64,
    /// When it may start.
    pub window: Window,
    pub service: f64,
}

#[derive(Clone, Debug)]
pub struct Agenda<'a> {
    /// The departure first, and the return last. Leg `k` leads from step `k` to the next.
    pub steps: Vec<Step>,
    pub rules: &'a [BreakRule],
    pub max_duration: f64,
}

impl<'a> Agenda<'a> {
    /// `window` says when each stop may start. The tour must have stops.
    pub fn of(problem: &'a Problem, tour: &Tour, window: impl Fn(Stop) -> Window) -> Self {
        debug_assert!(!tour.stops.is_empty());
        let vehicle = &problem.fleet[tour.vehicle];
        let mut steps = Vec::with_capacity(tour.calls() + 2);
        let mut here = vehicle.start;
        for trip in tour.trips() {
            let releases = trip.iter().filter_map(|stop| problem.sites[stop.site].release);
            let leaves = releases.fold(vehicle.shift.open, f64::max);
            steps.push(if steps.is_empty() {
                Step { travel: 0.0, window: Window::new(leaves, f64::INFINITY), service: 0.0 }
            } else {
                let service = vehicle.reload.unwrap_or(0.0);
                let window = Window::new(leaves - service, problem.latest_reload(tour.vehicle));
                Step { travel: problem.travel(here, vehicle.start), window, service }
            });
            here = vehicle.start;
            for &stop in trip {
                let travel = problem.travel(here, stop.site) + problem.setup(here, stop.site);
                steps.push(Step { travel, window: window(stop), service: problem.sites[stop.site].service });
                here = stop.site;
            }
        }
        let hours = Window::new(vehicle.shift.open, problem.latest_return(tour.vehicle));
        steps.push(Step { travel: problem.travel_home(here, tour.vehicle), window: hours, service: 0.0 });
        Self { steps, rules: &vehicle.breaks, max_duration: vehicle.max_duration }
    }

    /// The least time from the start of a step to that of the next, breaks aside.
    #[inline]
    pub fn lag(&self, leg: usize) -> f64 {
        self.steps[leg].service + self.steps[leg + 1].travel
    }
}
