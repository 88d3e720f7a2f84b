use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::solver::{Solver, Support};
use super::solving::plan_of;
use super::values::{Amount, Probability};
use super::{Check, Context, Role, Stage, Transform};
use crate::analysis::simulate::{Delays, simulate, simulate_everyday};
use crate::fault::{Error, Fault, Result};
use crate::model::{Case, DelayModel, Feature};

/// Drives the plan on many drawn days. It gives each customer's chance of being on time, and the spread of cost and overtime.
/// After `uncertainty` the days have its variation. The other models delay only drives, and start no service before its
/// planned time.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Simulate {
    /// How many days to draw.
    #[schemars(range(min = 2, max = 10_000_000))]
    runs: usize,
    /// The same seed gives the same days.
    seed: u64,
    /// How days are drawn: by default `everyday` after `uncertainty`, and otherwise `independent`. The lengths of delays are
    /// those of `disruptions`, or its defaults.
    model: Option<DelayModel>,
    /// For `independent`: the chance that a leg is delayed.
    chance: Probability,
    /// For `lognormal`: each travel time's standard deviation, as a share of its mean.
    #[schemars(range(max = 10))]
    spread: Amount,
}

impl Default for Simulate {
    fn default() -> Self {
        Self { runs: 10_000, seed: 1, model: None, chance: Probability(0.2), spread: Amount(0.25) }
    }
}

impl Simulate {
    fn model(&self, has_variation: bool) -> DelayModel {
        self.model.unwrap_or(if has_variation { DelayModel::Everyday } else { DelayModel::Independent })
    }
}

impl Stage for Simulate {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        check.needs_routes("simulate");
        check.flow.simulated = true;
        let model = self.model(check.flow.varied);
        if model == DelayModel::Everyday {
            check.needs_variation("model", "the model `everyday`");
        }
        // After a fault above, either may be the default.
        let may_be_independent = self.model.is_none() && check.flow.assumed;
        if model != DelayModel::Independent && !may_be_independent {
            check.unused(&["chance"], "only the model `independent` uses it");
        }
        if model != DelayModel::Lognormal {
            check.unused(&["spread"], "only the model `lognormal` uses it");
        }
        if model == DelayModel::OneDisruption && !check.flow.disruptions {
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
            | Feature::Traffic
            | Feature::Variation
            | Feature::ServiceLevel => Support::Honoured,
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
        let problem = &case.problem;
        let plan = plan_of(case)?;
        let found = match (self.model(problem.variation.is_some()), &problem.variation) {
            (DelayModel::Everyday, Some(variation)) => {
                simulate_everyday(problem, variation, plan, self.runs, self.seed, context.control)?
            }
            (DelayModel::Everyday, None) => return Err(Error::input("the case has no `uncertainty`")),
            _ if plan.has_promises() => {
                let fault = Fault::new("only the model `everyday` knows of promised windows");
                return Err(fault.help("leave `model` out").into());
            }
            (model, variation) => {
                if variation.is_some() {
                    context.control.warn("this `model` draws delays of its own, and not those of `uncertainty`");
                }
                let delays = Delays { model, chance: self.chance.0, spread: self.spread.0 };
                simulate(problem, plan, delays, self.runs, self.seed, context.control)?
            }
        };
        let mut simulated = case.clone();
        simulated.findings.simulation = Some(found);
        Ok(simulated)
    }
}
