//! What the input said beside its numbers. No plan depends on it, but later tables and the outputs do.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// What a plain number means as a moment.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum TimeUnit {
    /// Seconds after midnight.
    S,
    /// Minutes after midnight.
    Min,
    /// Hours after midnight: 9.5 is 09:30.
    H,
    /// Hours and minutes: 930 is 09:30.
    Hhmm,
    /// Seconds or milliseconds since 1970, shown in UTC.
    Unix,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct AsRead {
    /// The titles of the columns that each site carries along in [`super::Site::kept`].
    pub kept: Vec<String>,
    /// Which of its table's days the problem is.
    pub day: Option<String>,
    pub time_unit: Option<TimeUnit>,
    /// Whether a speed or a unit makes the travel times minutes.
    pub travels_in_minutes: bool,
    /// Whether `load` was given a `speed`.
    pub has_speed: bool,
    /// The names of units, where the input gives them.
    pub distance_unit: Option<String>,
    pub load_units: Vec<Option<String>>,
    pub currency: Option<String>,
    /// The type of each vehicle, where a file lists them one by one. A `.sol` file has its routes in this order.
    pub vehicle_order: Vec<usize>,
}

impl AsRead {
    pub fn load_unit(&self, dimension: usize) -> Option<&str> {
        self.load_units.get(dimension)?.as_deref()
    }
}
