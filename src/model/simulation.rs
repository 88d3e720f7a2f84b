//! What driving a plan under drawn delays shows. These types are part of `results.json`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How delays are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum DelayModel {
    /// Each leg is delayed or not, whatever happens on the others.
    Independent,
    /// At most one leg of the plan is delayed, as the schedule assumes.
    OneDisruption,
    /// Every travel time is drawn, and keeps its mean.
    Lognormal,
    /// Driving and service vary as `uncertainty` says. A vehicle waits only for a window or a promise to open, and the
    /// time that is really worked is charged.
    Everyday,
}

/// A run costs what was planned, with the tardiness and overtime that happened in place of their expectations. Under the
/// model `everyday`, so it is with working time, and with early and late service.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Simulation {
    pub model: DelayModel,
    pub runs: usize,
    pub cost_mean: f64,
    /// The standard error of `cost_mean`.
    pub cost_standard_error: f64,
    /// The share of visits that met their deadline.
    pub on_time: f64,
    pub cost: Spread,
    /// The time past the shift, summed over the routes.
    pub overtime: Spread,
    /// The share of runs with any overtime.
    pub overtime_chance: f64,
    /// In the order of the routes.
    pub visits: Vec<Punctuality>,
}

/// How a figure varies over the runs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Spread {
    pub mean: f64,
    pub standard_deviation: f64,
    pub min: f64,
    /// The value that 5% of runs stay at or below; and so for the others.
    pub p5: f64,
    pub p50: f64,
    pub p95: f64,
    pub p99: f64,
    pub max: f64,
    /// The number of runs in each of equal steps from `min` to `max`.
    pub histogram: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Punctuality {
    /// The customer's id.
    pub id: String,
    /// The share of runs in which its service started by its deadline, and not before a promised window.
    pub on_time: f64,
    /// The mean time past its deadline, over all runs.
    pub lateness: f64,
}
