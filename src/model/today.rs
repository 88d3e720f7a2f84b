//! The windows and the routes that a business has today, as the baseline for new ones.

use serde::{Deserialize, Serialize};

use super::{Estimate, Problem, TOLERANCE, Window};
use crate::fault::{Error, Fault, Result};

/// Today's windows, beside assigned ones. Each day is routed anew under both.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Today {
    /// By site.
    pub windows: Vec<Window>,
    /// The expected cost under them.
    pub cost: f64,
    /// The expected number of routes under them.
    pub routes: f64,
    /// One for each fresh day.
    pub fresh: Vec<FreshCosts>,
    /// The customers whose assigned window is not today's, the most valuable first.
    pub changes: Vec<Change>,
}

/// What one fresh day costs. `None` where no routes were found.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct FreshCosts {
    pub assigned: Option<f64>,
    pub today: Option<f64>,
}

/// A window that moves.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Change {
    pub site: usize,
    /// How much more a day costs if this customer alone keeps today's window. `None` if some day then finds no routes.
    pub worth: Option<f64>,
    /// The same on the fresh days. Also `None` if there are none.
    pub fresh_worth: Option<f64>,
}

/// Today's windows against assigned ones, on the fresh days that both can serve.
#[derive(Clone, Copy, Debug)]
pub struct FreshSaving {
    /// The mean cost under today's windows.
    pub today: f64,
    pub saving: Estimate,
}

impl Today {
    /// `None` if there is no fresh day that both sets of windows can serve.
    pub fn fresh_saving(&self) -> Option<FreshSaving> {
        let served = || self.fresh.iter().filter_map(|day| day.today.zip(day.assigned));
        let costs: Vec<f64> = served().map(|(today, _)| today).collect();
        let savings: Vec<f64> = served().map(|(today, assigned)| today - assigned).collect();
        Some(FreshSaving { today: Estimate::of(&costs)?.mean, saving: Estimate::of(&savings)? })
    }

    /// The number of fresh days that found routes under today's windows, and none under the assigned ones.
    pub fn fresh_days_lost(&self) -> usize {
        self.fresh.iter().filter(|day| day.today.is_some() && day.assigned.is_none()).count()
    }
}

/// Marks days that were all driven on the same routes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StandingRoutes {
    /// The cost of each fresh day.
    pub fresh_costs: Vec<f64>,
    /// On how many of those the routes break a limit.
    pub broken_fresh_days: usize,
}

/// Whether two windows are the same but for rounding.
pub fn is_same_window(a: Window, b: Window) -> bool {
    (a.open - b.open).abs() <= TOLERANCE && (a.close - b.close).abs() <= TOLERANCE
}

impl Problem {
    pub fn has_current_windows(&self) -> bool {
        self.customer_sites().iter().any(|site| site.own.current.is_some())
    }

    /// By site, when it takes a delivery today: in its current window, or else at any time in its hours. Each has an
    /// end, and lies inside the hours.
    pub fn todays_windows(&self) -> Result<Vec<Window>> {
        let mut windows: Vec<Window> = self.sites[..self.depots].iter().map(|depot| depot.offers[0].window).collect();
        let mut faults = Vec::new();
        for site in self.customer_sites() {
            let hours = site.offers[0].window;
            let mut window = site.own.current.unwrap_or(hours);
            // A blank end reads as 0 or as infinity, and leaves that side to the hours.
            if window.open == 0.0 {
                window.open = hours.open.min(window.close);
            }
            if window.close.is_infinite() {
                let last = if hours.close.is_finite() { hours.close } else { self.horizon().close };
                window.close = last.max(window.open);
            }
            if window.close.is_infinite() {
                let fault = Fault::new(format!("customer {}: today's window has no end", site.id));
                faults.push(fault.help("give it a `current_close`, or give `fleet` a `shift`"));
            } else if window.open < hours.open - TOLERANCE || window.close > hours.close + TOLERANCE {
                let [open, close] = [window.open, window.close].map(|time| self.time(time));
                let message = format!("customer {}: today's window, {open} to {close}, is outside its hours", site.id);
                faults.push(Fault::new(message).help("`open` and `close` are the hours in which any window must lie"));
            }
            windows.push(window);
        }
        Error::unless_none(faults).map(|()| windows)
    }
}
