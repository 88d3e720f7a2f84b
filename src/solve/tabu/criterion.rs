//! How a move is judged before the routes that it changes are scheduled.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How the tabu search judges a move. Each counts the change in routing cost and revenue, and the capacity penalty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Criterion {
    /// Nothing more.
    C1,
    /// Also each route's penalties, as if they grew in proportion to its legs. The same as `c1` without penalties.
    #[default]
    C2,
}

impl Criterion {
    /// Jabali's marginal penalty of a route, `Θ / (n + 1)`, if this criterion counts it.
    pub(super) fn penalty_per_leg(self, penalties: f64, stops: usize) -> f64 {
        if self == Self::C2 { penalties / (stops + 1) as f64 } else { 0.0 }
    }
}
