//! Every limit and every rate of a vehicle type. Each route that a solver keeps has been judged here. Filters, the
//! schedule and the proofs of `assign` also read some of the fields.

use super::activity::ActivityData;
use super::time::{Timing, larger};
use crate::model::{BreakRule, EPSILON, Load, Problem, Rates, TimeTerms, Variation, Window};

/// What adds up along a route, whatever the order and the times.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Usage {
    /// With trips or returns, a route has here the most that is ever on board.
    pub load: Load,
    pub distance: f64,
    /// The number of visits.
    pub stops: usize,
}

impl Usage {
    /// With one more activity, which makes the route longer by `distance`.
    #[inline]
    pub fn with(&self, activity: &ActivityData, distance: f64) -> Self {
        Self { load: self.load + activity.load, distance: self.distance + distance, stops: self.stops + activity.stops }
    }
}

/// A vehicle type, with its rates resolved.
#[derive(Clone, Debug)]
pub struct Vehicle {
    pub start: usize,
    /// `Arcs::nowhere` for an open route.
    pub end: usize,
    /// From its earliest departure to its latest return. It has no end where overtime is allowed.
    pub hours: Window,
    pub count: usize,
    pub capacity: Load,
    pub rates: Rates,
    /// When overtime begins.
    pub shift_close: f64,
    pub max_duration: f64,
    pub max_distance: f64,
    pub max_stops: usize,
    /// The time that a reload takes.
    pub reload: f64,
    pub latest_reload: f64,
    pub most_trips: usize,
    pub breaks: Vec<BreakRule>,
    /// The distance that a unit of money buys.
    pub(super) distance_per_cost: f64,
}

impl Vehicle {
    pub fn new(problem: &Problem, index: usize) -> Self {
        let vehicle = &problem.fleet[index];
        let rates = rates_as_planned(problem, index);
        let [distance_on_roads, duration_on_roads] = problem.network.road_limits();
        Self {
            start: vehicle.start,
            end: vehicle.end.unwrap_or(problem.sites.len()),
            hours: Window::new(vehicle.shift.open, problem.latest_return(index)),
            count: vehicle.count.unwrap_or(usize::MAX),
            capacity: vehicle.capacity,
            rates,
            shift_close: vehicle.shift.close,
            max_duration: vehicle.max_duration.min(duration_on_roads),
            max_distance: vehicle.max_distance.min(distance_on_roads),
            max_stops: vehicle.max_stops.unwrap_or(usize::MAX),
            reload: vehicle.reload.unwrap_or(0.0),
            latest_reload: problem.latest_reload(index),
            most_trips: vehicle.most_trips(),
            breaks: vehicle.breaks.clone(),
            distance_per_cost: 1.0 / rates.per_distance,
        }
    }

    /// The cost of a whole route that keeps its windows, or `None` if it breaks a limit. It leaves out prices and the
    /// penalties at customers. `timing` may be left out unless [`Self::needs_timing`].
    #[inline(always)]
    pub fn evaluate(&self, usage: &Usage, timing: Option<Timing>) -> Option<f64> {
        if self.has_room(usage) && self.allows(usage, timing) { Some(self.cost(usage, timing)) } else { None }
    }

    /// Whether a limit or a rate reads a route's [`Timing`].
    pub fn needs_timing(&self) -> bool {
        let pays_overtime = self.rates.overtime.is_some_and(|rate| rate > 0.0);
        self.rates.per_time > 0.0 || pays_overtime || self.limits_timing()
    }

    /// Whether a limit does.
    pub fn limits_timing(&self) -> bool {
        self.max_duration.is_finite() || !self.breaks.is_empty()
    }

    #[inline]
    pub fn time_terms(&self) -> TimeTerms {
        let Self { rates, shift_close, max_duration, .. } = *self;
        TimeTerms { per_time: rates.per_time, overtime: rates.overtime.unwrap_or(0.0), shift_close, max_duration }
    }

    /// Whether a route has the same ends, hours, reloads and breaks with either.
    pub fn keeps_times_of(&self, other: &Self) -> bool {
        let day = |vehicle: &Self| (vehicle.start, vehicle.end, vehicle.hours, vehicle.reload, vehicle.most_trips);
        day(self) == day(other) && self.breaks == other.breaks
    }

    /// Whether it has room for some route that `other` has none for.
    pub fn may_take_more_than(&self, other: &Self) -> bool {
        !self.capacity.fits(other.capacity) || self.max_stops > other.max_stops
    }

    /// The limits that no order of the activities changes, so that one test rules out a whole route.
    #[inline(always)]
    pub fn has_room(&self, usage: &Usage) -> bool {
        usage.load.fits(self.capacity) && self.suits(usage)
    }

    /// Those of them other than capacity.
    #[inline(always)]
    fn suits(&self, usage: &Usage) -> bool {
        usage.stops <= self.max_stops
    }

    /// The limits other than capacity, which `tabu` and its repair may exceed for a while.
    #[inline(always)]
    pub fn allows(&self, usage: &Usage, timing: Option<Timing>) -> bool {
        self.suits(usage)
            && usage.distance <= self.max_distance + EPSILON
            && timing.is_none_or(|timing| timing.duration <= self.max_duration + EPSILON)
    }

    /// [`Self::routing_cost`] and the overtime.
    #[inline(always)]
    pub fn cost(&self, usage: &Usage, timing: Option<Timing>) -> f64 {
        match timing {
            Some(timing) => self.routing_cost(usage, Some(timing.duration)) + self.overtime_cost(timing.finish),
            None => self.routing_cost(usage, None),
        }
    }

    /// The cost of the vehicle, the distance and the time. A route without visits is not driven, and is free.
    #[inline(always)]
    pub fn routing_cost(&self, usage: &Usage, duration: Option<f64>) -> f64 {
        if usage.stops == 0 {
            return 0.0;
        }
        let untimed = self.rates.per_vehicle + self.rates.per_distance * usage.distance;
        duration.map_or(untimed, |duration| untimed + self.rates.per_time * duration)
    }

    /// The cost of a part of a route, for the solvers that price arcs.
    #[inline]
    pub fn driving_cost(&self, distance: f64, time: f64) -> f64 {
        self.rates.per_distance * distance + self.rates.per_time * time
    }

    /// The least overtime cost of a route that can be back at `finish`.
    #[inline(always)]
    pub fn overtime_cost(&self, finish: f64) -> f64 {
        self.rates.overtime.map_or(0.0, |rate| rate * larger(finish - self.shift_close, 0.0))
    }
}

/// Under `on_time` a route's cost is an expectation, and its cost as planned has to stay a lower bound on that. So where
/// the work is quicker than planned, planned time counts for less.
fn rates_as_planned(problem: &Problem, vehicle: usize) -> Rates {
    let rates = problem.rates_of(vehicle);
    let variation = problem.variation.as_ref().filter(|variation| variation.on_time.is_some());
    match variation.map(Variation::least_bias) {
        Some(bias) if bias < 1.0 => {
            Rates { per_time: bias * rates.per_time, overtime: rates.overtime.map(|_| 0.0), ..rates }
        }
        _ => rates,
    }
}
