//! Vehicle types and what running them costs.

use serde::{Deserialize, Serialize};

use super::{Load, NEVER, Window};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rates {
    pub per_distance: f64,
    pub per_time: f64,
    pub per_vehicle: f64,
    /// The cost of each unit of time after the shift. `None`: the shift's end is hard.
    pub overtime: Option<f64>,
}

impl Default for Rates {
    fn default() -> Self {
        Self { per_distance: 1.0, per_time: 0.0, per_vehicle: 0.0, overtime: None }
    }
}

/// Rates that replace others where they are given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SomeRates {
    pub per_distance: Option<f64>,
    pub per_time: Option<f64>,
    pub per_vehicle: Option<f64>,
    pub overtime: Option<f64>,
}

impl SomeRates {
    pub fn over(self, rates: Rates) -> Rates {
        Rates {
            per_distance: self.per_distance.unwrap_or(rates.per_distance),
            per_time: self.per_time.unwrap_or(rates.per_time),
            per_vehicle: self.per_vehicle.unwrap_or(rates.per_vehicle),
            overtime: self.overtime.or(rates.overtime),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct VehicleType {
    pub name: String,
    /// `None`: as many as needed.
    pub count: Option<usize>,
    pub capacity: Load,
    /// The depot it leaves from.
    pub start: usize,
    /// The depot it returns to. `None`: the route ends with its last service.
    pub end: Option<usize>,
    pub shift: Window,
    /// Its own rates. The rest come from the problem: see [`super::Problem::rates_of`].
    pub rates: SomeRates,
    pub max_duration: f64,
    pub max_distance: f64,
    pub max_stops: Option<usize>,
}

impl VehicleType {
    /// Any number of vehicles at the first depot, with no limit but the shift.
    pub fn unlimited(shift: Window) -> Self {
        Self {
            name: "vehicle".into(),
            count: None,
            capacity: Load::UNLIMITED,
            start: 0,
            end: Some(0),
            shift,
            rates: SomeRates::default(),
            max_duration: NEVER,
            max_distance: NEVER,
            max_stops: None,
        }
    }
}
