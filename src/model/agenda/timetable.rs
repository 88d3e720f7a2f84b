//! The times of an agenda whose breaks have their legs: a system of difference constraints.

use super::{Agenda, Placement};
use crate::model::{EPSILON, Window};

/// One start is at least so long after another. A negative lag is a limit on how long before the other it is.
#[derive(Clone, Copy, Debug)]
pub struct Lag {
    pub earlier: usize,
    pub later: usize,
    pub least: f64,
}

/// It is about starts: those of the steps, and then those of the pauses.
pub struct Timetable {
    pub windows: Vec<Window>,
    /// Those that point forward come first, in the order of the route.
    pub lags: Vec<Lag>,
}

impl Timetable {
    pub fn new(agenda: &Agenda, placement: &Placement) -> Self {
        let last = agenda.steps.len() - 1;
        let any_time = Window::new(f64::NEG_INFINITY, f64::INFINITY);
        let spans = placement.pauses.iter().map(|pause| pause.span.unwrap_or(any_time));
        let mut windows: Vec<Window> = agenda.steps.iter().map(|step| step.window).chain(spans).collect();
        windows[0].open = windows[0].open.max(placement.hours.open);
        windows[last].close = windows[last].close.min(placement.hours.close);

        let pauses = || (last + 1..).zip(&placement.pauses);
        let mut lags = Vec::with_capacity(last + 4 * placement.pauses.len() + 3);
        for leg in 0..last {
            let mut earlier = leg;
            let mut least = agenda.steps[leg].service;
            let mut in_all = agenda.lag(leg);
            for (later, pause) in pauses().filter(|(_, pause)| pause.leg == leg) {
                lags.push(Lag { earlier, later, least });
                earlier = later;
                least = pause.duration;
                in_all += pause.duration;
            }
            if earlier != leg {
                lags.push(Lag { earlier, later: leg + 1, least });
            }
            lags.push(Lag { earlier: leg, later: leg + 1, least: in_all });
        }
        for rule in agenda.rules {
            let Some(longest) = rule.longest_stretch() else { continue };
            let long_enough = pauses().filter(|(_, pause)| pause.duration >= rule.duration);
            let rests = long_enough.map(|(index, pause)| (index, pause.duration));
            let mut rested = (0, 0.0);
            for next in rests.chain([(last, 0.0)]) {
                let (index, duration) = rested;
                lags.push(Lag { earlier: next.0, later: index, least: -(duration + longest) });
                rested = next;
            }
        }
        Self { windows, lags }
    }

    /// The earliest starts with which the route ends at most `duration` after it begins, by Bellman and Ford's method.
    /// The planner has found that there are some. `last` is the index of the return.
    pub fn earliest(&self, last: usize, duration: f64) -> Vec<f64> {
        let whole = Lag { earlier: last, later: 0, least: -duration };
        let mut starts: Vec<f64> = self.windows.iter().map(|window| window.open).collect();
        // A longest path takes each backward lag once at most.
        for _ in 0..self.lags.iter().filter(|lag| lag.least < 0.0).count() + 2 {
            let mut has_moved = false;
            for &Lag { earlier, later, least } in self.lags.iter().chain([&whole]) {
                let rounding = if least < 0.0 { EPSILON / 10.0 } else { 0.0 };
                if starts[earlier] + least > starts[later] + rounding {
                    starts[later] = starts[earlier] + least;
                    has_moved = true;
                }
            }
            if !has_moved {
                break;
            }
        }
        starts
    }

    /// As [`Self::earliest`], for the latest starts that are also back by `returns`.
    pub fn latest(&self, last: usize, duration: f64, returns: f64) -> Vec<f64> {
        let whole = Lag { earlier: last, later: 0, least: -duration };
        let mut starts: Vec<f64> = self.windows.iter().map(|window| window.close).collect();
        starts[last] = starts[last].min(returns);
        for _ in 0..self.lags.iter().filter(|lag| lag.least < 0.0).count() + 2 {
            let mut has_moved = false;
            for &Lag { earlier, later, least } in self.lags.iter().rev().chain([&whole]) {
                let rounding = if least < 0.0 { EPSILON / 10.0 } else { 0.0 };
                if starts[later] - least < starts[earlier] - rounding {
                    starts[earlier] = starts[later] - least;
                    has_moved = true;
                }
            }
            if !has_moved {
                break;
            }
        }
        starts
    }
}
