use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::context::with_terms;
use super::values::Amount;
use super::{Context, Role, Stage, Transform};
use crate::fault::Result;
use crate::model::{Case, SomeRates};

/// Sets what running a vehicle costs. A rate left out keeps its earlier value.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Costs {
    /// For each unit of distance. It starts at 1.
    per_distance: Option<Amount>,
    /// For each unit of time from departure to return. It starts at 0.
    per_time: Option<Amount>,
    /// For each route. It starts at 0.
    per_vehicle: Option<Amount>,
    /// For each unit of time after the shift. Until it is set, the shift's end is hard.
    overtime: Option<Amount>,
}

impl Stage for Costs {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }
}

impl Transform for Costs {
    fn apply(&self, case: &Case, _: &Context) -> Result<Case> {
        let [per_distance, per_time, per_vehicle, overtime] =
            [self.per_distance, self.per_time, self.per_vehicle, self.overtime].map(|rate| rate.map(|rate| rate.0));
        with_terms(case, |problem| {
            problem.rates = SomeRates { per_distance, per_time, per_vehicle, overtime }.over(problem.rates);
            Ok(())
        })
    }
}
