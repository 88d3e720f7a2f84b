//! Windows that are promised to customers under everyday variation, and how they are expected to hold.

use serde::{Deserialize, Serialize};

use super::Window;

/// When a customer is told that service will start.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Promise {
    pub window: Window,
    /// Whether a driver who is early waits for it to open. Otherwise an early start misses it.
    pub is_waited_for: bool,
}

/// What `promise` was asked for, and what it found on other days than it made the windows from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Promising {
    pub on_time: f64,
    pub width: Option<f64>,
    pub runs: usize,
    /// On an average day, the working time that waiting for the promises adds, and its cost in wages and overtime.
    pub waiting: f64,
    pub waiting_cost: f64,
    /// By route, the chance that it ends after its shift, where there is no overtime, or after its `max_duration`.
    pub overrun_chances: Vec<f64>,
    /// In the order of the routes.
    pub visits: Vec<PromiseChances>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PromiseChances {
    /// The shares of days on which service starts before the window, and after it.
    pub early: f64,
    pub late: f64,
    /// The mean wait at the door for it to open.
    pub waiting: f64,
    /// Whether no window inside the customer's own has the chance that was asked for.
    pub is_out_of_reach: bool,
}

impl Promising {
    /// The index and the chance of each route that overruns on more than one day in five.
    pub fn overrunning(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.overrun_chances.iter().copied().enumerate().filter(|&(_, chance)| chance > 0.2)
    }
}

impl PromiseChances {
    pub fn kept(&self) -> f64 {
        1.0 - self.early - self.late
    }
}
