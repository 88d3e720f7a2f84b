use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::solver::{Solver, Support};
use super::solving::plan_of;
use super::values::{Amount, Probability};
use super::{Check, Context, Role, Stage, Transform};
use crate::analysis::simulate::{Delays, simulate};
use crate::fault::{Fault, Result};
use crate::model::{Case, DelayModel, Feature};

/// Drives the plan many times with drawn delays, and never starts a service before its planned time. It gives each
/// customer's chance of being on time, and the spread of cost and overtime.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Simulate {
    /// How many days to draw.
    #[schemars(range(min = 2, max = 10_000_000))]
    runs: usize,
    /// The same seed gives the same days.
    seed: u64,
    /// How delays are drawn. Their lengths are those of `disruptions`, or its defaults.
    model: DelayModel,
    /// For `independent`: the chance that a leg is delayed.
    chance: Probability,
    /// For `lognormal`: each travel time's standard deviation, as a share of its mean.
    #[schemars(range(max = 10))]
    spread: Amount,
}

impl Default for Simulate {
    fn default() -> Self {
        Self { runs: 10_000, seed: 1, model: DelayModel::Independent, chance: Probability(0.2), spread: Amount(0.25) }
    }
}

impl Stage for Simulate {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        check.needs_routes("simulate");
        check.flow.simulated = true;
        if self.model != DelayModel::Independent {
            check.unused(&["chance"], "only the model `independent` uses it");
        }
        if self.model != DelayModel::Lognormal {
            check.unused(&["spread"], "only the model `lognormal` uses it");
        }
        if self.model == DelayModel::OneDisruption && !check.flow.disruptions {
            check.fault("model", Fault::new("the model `one-disruption` needs a `disruptions` stage before it"));
        }
    }
}

impl Solver for Simulate {
    #[deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
    fn support(&self, feature: Feature) -> Support {
        match feature {
            Feature::Offers
            | Feature::Flex
            | Feature::Quotes
            | Feature::Disruptions
            | Feature::TimeCost
            | Feature::Overtime
            | Feature::RouteLimits
            | Feature::Dimensions
            | Feature::VehicleTypes
            | Feature::Depots
            | Feature::OpenRoutes
            | Feature::OptionalCustomers
            | Feature::Reloads
            | Feature::Releases
            | Feature::Pickups
            | Feature::Skills
            | Feature::Breaks
            | Feature::Setups
            | Feature::Traffic => Support::Honoured,
        }
    }
}

impl Transform for Simulate {
    fn rehearse(&self, case: &Case, _: &Context) -> Result<Option<Case>> {
        self.ensure_supported(&case.problem)?;
        Ok(None)
    }

    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        self.ensure_supported(&case.problem)?;
        let delays = Delays { model: self.model, chance: self.chance.0, spread: self.spread.0 };
        let mut simulated = case.clone();
        simulated.findings.simulation =
            Some(simulate(&case.problem, plan_of(case)?, delays, self.runs, self.seed, context.control)?);
        Ok(simulated)
    }
}
