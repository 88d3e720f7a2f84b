use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::solving::ensure_servable;
use super::values::Amount;
use super::{Check, Context, Role, Stage, Transform};
use crate::fault::Result;
use crate::model::Case;
use crate::solve::construct::{Method, Recipe, Start, construct};

/// Builds a first plan, with plain times. If it needs more vehicles than there are, it is marked as infeasible.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Construct {
    /// The heuristic.
    method: Method,
    /// The weight of the arc that an insertion replaces.
    mu: Amount,
    /// The weight of the direct trip that an insertion saves.
    lambda: Amount,
    /// The weights of distance and time.
    alpha: [Amount; 2],
    /// Which customer starts each route.
    start: Start,
}

impl Default for Construct {
    fn default() -> Self {
        Self {
            method: Method::I1,
            mu: Amount(1.0),
            lambda: Amount(1.0),
            alpha: [Amount(1.0), Amount(0.0)],
            start: Start::Farthest,
        }
    }
}

impl Stage for Construct {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        check.flow.routes = true;
    }
}

impl Transform for Construct {
    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        ensure_servable(&case.problem)?;
        let alpha = [self.alpha[0].0, self.alpha[1].0, 0.0, 0.0];
        let recipe = Recipe { method: self.method, start: self.start, mu: self.mu.0, lambda: self.lambda.0, alpha };
        Ok(case.with_plan(construct(&case.problem, &recipe, context.control)?))
    }
}
