//! Planned and actual arrivals of past days, and what was learnt from them. [`Fit`] is part of `results.json`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// One row of a history.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PastCall {
    /// At a depot, the times are those of leaving it, unless the route ends there.
    pub is_depot: bool,
    pub planned: f64,
    /// `None` for a stop that was skipped.
    pub actual: Option<f64>,
    /// The planned time at the stop.
    pub service: f64,
    /// When the customer's window opened.
    pub opens: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PastRoute {
    /// The days count from 0.
    pub day: usize,
    /// In the planned order.
    pub calls: Vec<PastCall>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct History {
    pub routes: Vec<PastRoute>,
    /// Whether the table gave the planned service times, and the openings of the windows.
    pub has_services: bool,
    pub has_openings: bool,
    /// Whether its times are minutes after midnight.
    pub clock: bool,
}

/// What the history held, and how well the fitted model does on it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Fit {
    pub days: usize,
    pub routes: usize,
    /// The steps from one stop to the next that the model is fitted to.
    pub legs: usize,
    pub left_out: LeftOut,
    /// Whether driving and service were told apart. Otherwise both have the same bias and spread.
    pub splits_service: bool,
    /// Whether whole routes ran slow or quick by more than the driving of their days did.
    pub routes_differ: bool,
    /// The legs that took far longer than all others, after which the route stayed late. They count as jams.
    pub jams: usize,
    /// Whether most routes have the time at which they left the depot.
    pub has_departures: bool,
    /// The time that the legs took, over their planned time.
    pub pace: f64,
    pub hours: Vec<HourFit>,
    /// Null with too few days to leave some out.
    pub back_test: Option<BackTest>,
}

/// The legs that are left out of the fit, by cause.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct LeftOut {
    /// One of its ends has no actual time.
    pub skipped: usize,
    /// Its ends were not visited one after the other.
    pub out_of_order: usize,
    /// It may include a wait for a window, or a reload.
    pub waiting: usize,
    /// Its planned time is less than its planned service.
    pub impossible: usize,
    /// All the actual times of its route are the planned ones, as when a tracker is off.
    pub copied: usize,
    /// It is too far from all others to be believed, and no later stop bears it out.
    pub wild: usize,
}

/// The legs that were planned to end in one hour of the day.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct HourFit {
    /// From 0 to 23.
    pub hour: u32,
    pub legs: usize,
    /// The time that they took, over their planned time.
    pub pace: f64,
    /// What the model expects of that, on the days that they were driven.
    pub fitted: f64,
    /// The standard error of `pace`.
    pub error: f64,
}

/// The narrowest windows for each day, from a model that was fitted without that day.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct BackTest {
    pub stops: usize,
    /// How many of them had a window that counted from an actual time on the way, and not from the departure.
    pub restarted: usize,
    pub levels: Vec<Held>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Held {
    /// The chance that the windows were made for.
    pub on_time: f64,
    /// The share of them in which the vehicle came.
    pub held: f64,
    /// The standard error of `held`, from how it differs between days.
    pub error: f64,
    pub mean_width: f64,
}

impl LeftOut {
    /// Each count that is not 0, with the words that follow it.
    pub fn causes(self) -> impl Iterator<Item = (usize, &'static str)> {
        let causes = [
            (self.skipped, "beside a skipped stop"),
            (self.out_of_order, "driven out of order"),
            (self.waiting, "that may include a wait"),
            (self.impossible, "with no planned time for the drive"),
            (self.copied, "on routes whose actual times are all the planned ones"),
            (self.wild, "with a wild time"),
        ];
        causes.into_iter().filter(|&(count, _)| count > 0)
    }

    pub fn total(self) -> usize {
        self.causes().map(|(count, _)| count).sum()
    }
}

impl PastRoute {
    /// Whether its actual times are only copies of the planned ones.
    pub fn is_copied(&self) -> bool {
        let stops = || self.calls.iter().filter(|call| !call.is_depot);
        let is_free_to_differ = |call: &&PastCall| call.opens != Some(call.planned);
        stops().all(|call| call.actual == Some(call.planned)) && stops().filter(is_free_to_differ).count() >= 3
    }
}

impl Fit {
    /// The highest chance at which the back-test fell short, among those that anybody would promise.
    pub fn shortfall(&self) -> Option<&Held> {
        self.back_test.as_ref()?.levels.iter().rfind(|level| level.on_time >= 0.9 && level.falls_short())
    }
}

impl Held {
    /// Whether the windows held less often than they said, by more than luck explains and by enough to matter.
    pub fn falls_short(&self) -> bool {
        self.on_time - self.held > (2.0 * self.error).max(0.02)
    }
}

impl HourFit {
    /// Whether the hour is slower or quicker than the model, in the same sense.
    pub fn stands_out(&self) -> bool {
        self.legs >= 20 && (self.pace - self.fitted).abs() > (3.0 * self.error).max(0.05)
    }
}
