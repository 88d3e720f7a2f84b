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
    /// Jabali's estimate of the change in a route's `penalties` when it goes from `before` stops to `after`.
    #[inline]
    pub(super) fn marginal_penalty(self, penalties: f64, before: usize, after: usize) -> f64 {
        if self == Self::C2 { penalties * (after as f64 - before as f64) / (before + 1) as f64 } else { 0.0 }
    }
}
