//! How long a search goes on, and how a part of it knows how far it has come.

use std::time::{Duration, Instant};

use crate::control::Control;
use crate::fault::Result;
use crate::model::{Feature, Problem, VehicleType};
use crate::solve::route::FULL;
use crate::solve::tables::Tables;

/// With more stretches between breaks than this in a day, an iteration takes ever longer.
const FEW_STRETCHES: f64 = 3.0;
/// Under `on_time`, so many planning days add the time of a usual iteration to each.
const DAYS_PER_ITERATION: f64 = 6500.0;

/// About how many times as long as usual an iteration takes, for the traffic and for `on_time`.
pub fn slowdown(problem: &Problem) -> f64 {
    let for_traffic = if Feature::Traffic.is_in(problem) { 3.0 } else { 1.0 };
    let variation = problem.variation.as_ref().filter(|variation| variation.on_time.is_some());
    let for_chances = variation.map_or(1.0, |variation| {
        // An iteration that places breaks is slow already.
        let for_outlooks = if Feature::Breaks.is_in(problem) { 0.5 } else { 1.25 };
        for_outlooks + (variation.planning_days().count() as f64 / DAYS_PER_ITERATION).max(0.75)
    });
    for_traffic * for_chances
}

/// How many stretches the longest day of any vehicle type holds. A day without an end counts for none.
fn most_stretches(problem: &Problem) -> f64 {
    let of_type = |vehicle: &VehicleType| {
        let day = vehicle.max_duration.min(vehicle.shift.width());
        let stretch = vehicle.breaks.iter().filter_map(|rule| rule.longest_stretch()).fold(f64::INFINITY, f64::min);
        if day.is_finite() { day / stretch } else { 0.0 }
    };
    problem.fleet.iter().map(of_type).fold(0.0, f64::max)
}

#[derive(Clone, Copy, Debug)]
pub enum Budget {
    Iterations(u64),
    Time(Duration),
}

impl Budget {
    /// About a second on two cores for 100 customers. It grows a little slower than their number, and an iteration
    /// that needs a schedule or places breaks takes longer.
    pub fn usual(problem: &Problem) -> Self {
        let hundreds = problem.customers().len() as f64 / 100.0;
        let at_hundred = if Feature::Breaks.is_in(problem) {
            100_000.0 * (FEW_STRETCHES / most_stretches(problem)).min(1.0).powi(2)
        } else if problem.has_penalties() {
            250_000.0
        } else {
            450_000.0
        };
        let growth = hundreds.min(libm::pow(hundreds, 0.75));
        Self::Iterations((at_hundred * growth / slowdown(problem)).max(10_000.0) as u64)
    }

    /// How many iterations one thread will get through, roughly, to lay a search out by.
    pub(super) fn likely_iterations(self, tables: &Tables) -> f64 {
        let usual = if tables.evaluator().level == FULL { 150_000.0 } else { 280_000.0 };
        let per_second = usual / slowdown(tables.problem);
        match self {
            Self::Iterations(count) => count as f64,
            Self::Time(time) => time.as_secs_f64() * per_second,
        }
    }

    pub fn time(self) -> Option<Duration> {
        match self {
            Self::Iterations(_) => None,
            Self::Time(time) => Some(time),
        }
    }

    pub fn times(self, share: f64) -> Self {
        match self {
            Self::Iterations(count) => Self::Iterations((count as f64 * share).ceil() as u64),
            Self::Time(time) => Self::Time(time.mul_f64(share.max(0.0))),
        }
    }
}

/// One budget being spent by one thread.
pub struct BudgetTracker<'a> {
    budget: Budget,
    began: Instant,
    pub iterations: u64,
    pub control: &'a Control,
    shows_progress: bool,
}

impl<'a> BudgetTracker<'a> {
    /// The iterations between two calls of [`Self::spent`]. Those that may be slow also ask [`Self::must_stop`].
    pub const STRIDE: u64 = 32;

    /// For a part of a stage's work.
    pub fn new(budget: Budget, control: &'a Control) -> Self {
        Self { budget, began: Instant::now(), iterations: 0, control, shows_progress: false }
    }

    /// For all of a stage's work, so that it moves the progress bar.
    pub fn with_progress(budget: Budget, control: &'a Control) -> Self {
        Self { shows_progress: true, ..Self::new(budget, control) }
    }

    /// [`Self::STRIDE`], or the iterations that are left if those are fewer.
    pub fn next_stride(&self) -> u64 {
        match self.budget {
            Budget::Iterations(count) => count.saturating_sub(self.iterations).min(Self::STRIDE),
            Budget::Time(_) => Self::STRIDE,
        }
    }

    /// Whether the run is cancelled, or a budget of time is all spent.
    #[inline]
    pub fn must_stop(&self) -> bool {
        self.control.proceed().is_err() || self.budget.time().is_some_and(|time| self.began.elapsed() >= time)
    }

    /// Counts other work as a share of a number of iterations. Time passes by itself.
    pub fn charge(&mut self, share: f64) {
        if let Budget::Iterations(count) = self.budget.times(share) {
            self.iterations += count;
        }
    }

    /// `part`, or the time that is left if that is less.
    pub fn within(&self, part: Budget) -> Budget {
        match self.budget.time().zip(part.time()) {
            Some((whole, part)) => Budget::Time(part.min(whole.saturating_sub(self.began.elapsed()))),
            None => part,
        }
    }

    /// The share of the budget that is spent. Fails once the run is cancelled.
    pub fn spent(&self) -> Result<f64> {
        self.control.proceed()?;
        let share = match self.budget {
            Budget::Iterations(count) => self.iterations as f64 / count as f64,
            Budget::Time(time) => self.began.elapsed().as_secs_f64() / time.as_secs_f64(),
        };
        // An empty budget, whose share is NaN, is all spent.
        let share = if share < 1.0 { share } else { 1.0 };
        if self.shows_progress {
            self.control.advance(share);
        }
        Ok(share)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::samples::cancelled;

    #[test]
    fn neither_an_iteration_nor_a_part_outlasts_the_whole() {
        let control = Control::default();
        let spent = BudgetTracker::new(Budget::Time(Duration::ZERO), &control);
        assert!(spent.must_stop());
        assert_eq!(spent.within(Budget::Time(Duration::from_secs(9))).time(), Some(Duration::ZERO));
        assert!(!BudgetTracker::new(Budget::Iterations(1), &control).must_stop());
        assert!(BudgetTracker::new(Budget::Iterations(1), &cancelled()).must_stop());
    }
}
