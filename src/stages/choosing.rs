//! What `book` and `fees` have in common: how customers choose, and what a problem must be like for that.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Check;
use super::solver::Support;
use super::values::Amount;
use crate::control::Control;
use crate::fault::{Fault, Result};
use crate::model::{Choice, Feature, Problem, short};
use crate::solve::booking::Settings;

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(description = "")]
pub struct Choosing {
    /// How keen a customer is to book at all, which is added to the appeal of every slot. By default that of a `fees` stage
    /// above, or 0.
    base: Option<f64>,
    /// What each unit of a fee does to that. It is your own assumption. By default that of a `fees` stage above, or -0.08,
    /// which is about what published grocery models have for a pound.
    fee_weight: Option<f64>,
    /// How many iterations the plan is improved for after each booking.
    iterations: usize,
    /// The same seed gives the same order of requests, and the same tastes.
    seed: u64,
}

const USUAL_CHOICE: Choice = Choice { base: 0.0, fee_weight: -0.08 };
/// Beyond this, a customer always books or never does.
const LARGEST_BASE: f64 = 50.0;

impl Default for Choosing {
    fn default() -> Self {
        Self { base: None, fee_weight: None, iterations: 20, seed: 1 }
    }
}

impl Choosing {
    fn choice_over(self, other: Choice) -> Choice {
        Choice { base: self.base.unwrap_or(other.base), fee_weight: self.fee_weight.unwrap_or(other.fee_weight) }
    }

    pub fn settings(self, problem: &Problem) -> Settings {
        let fitted_for = problem.menu.as_ref().and_then(|menu| Some(menu.best_fees.as_ref()?.choice));
        Settings {
            choice: self.choice_over(fitted_for.unwrap_or(USUAL_CHOICE)),
            iterations: self.iterations,
            seed: self.seed,
        }
    }

    /// `fee_range` is given if fees are to be found.
    pub fn check(self, stage: &str, fee_range: Option<[Amount; 2]>, check: &mut Check) {
        if !check.flow.slotted {
            let fault = Fault::new(format!("`{stage}` needs a menu, and no stage before it sets one"));
            check.fault("use", fault.help("put `slots` before it"));
        }
        if check.flow.booked && !check.flow.assumed {
            let fault = Fault::new(format!("`{stage}` would see only the requests that have booked already"));
            check.fault("use", fault.help("give it a `from` that names a stage before `book`"));
        }
        let Choice { base, fee_weight } = self.choice_over(USUAL_CHOICE);
        if base.abs() > LARGEST_BASE {
            check.fault(
                "base",
                Fault::new(format!("`base` must be within {LARGEST_BASE} of 0"))
                    .help("at 0, a free slot with no appeal is as likely as leaving"),
            );
        }
        if fee_weight > 0.0 {
            let fault = Fault::new("`fee_weight` is above 0, so that a dearer slot would be liked more");
            check.fault("fee_weight", fault.help(format!("did you mean -{fee_weight}?")));
        } else if fee_weight > -1e-9 && fee_range.is_some() {
            check.fault(
                "fee_weight",
                Fault::new("`fee_weight` is 0, so that no fee deters anyone and the highest is always best"),
            );
        }
        if let Some([least, most]) = fee_range.filter(|[least, most]| least.0 > most.0) {
            check.fault(
                "fee_range",
                Fault::new(format!("`fee_range` starts at {}, above its end of {}", short(least.0), short(most.0))),
            );
        }
    }
}

#[deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
pub fn support(stage: &str, feature: Feature) -> Support {
    match feature {
        Feature::TimeCost
        | Feature::Overtime
        | Feature::RouteLimits
        | Feature::Dimensions
        | Feature::VehicleTypes
        | Feature::Depots
        | Feature::OpenRoutes
        | Feature::Reloads
        | Feature::Releases
        | Feature::Pickups
        | Feature::Skills
        | Feature::Breaks
        | Feature::Setups
        | Feature::Traffic
        | Feature::Variation => Support::Honoured,
        Feature::Offers | Feature::Flex | Feature::Quotes | Feature::Disruptions | Feature::ServiceLevel => {
            Support::refused(format!("`{stage}`"), "put that after `book`, and `optimize` the orders that were booked")
        }
        Feature::OptionalCustomers => Support::refused(
            format!("`{stage}`"),
            "an order that is booked is served, so set `optional: false` in `adjust`",
        ),
    }
}

/// Fails unless the problem has its menu. `sets_fees` says whether they are to be found.
pub fn prepare(problem: &Problem, sets_fees: bool, control: &Control) -> Result<()> {
    if !problem.follows_menu() {
        let fault = Fault::new("a stage after `slots` has given the customers other windows, so that there is no menu");
        return Err(fault.help("put `slots` after that stage").into());
    }
    super::doubts::warn_of_doubts(problem, control);
    if sets_fees && problem.customer_sites().iter().all(|site| site.price_before_fee() == 0.0) {
        control.warn(
            "the orders have no price beside the fee, so losing one seems to lose nothing, and the fees come out high; give \
             each its margin on the goods, with `price` in `adjust` before `slots`",
        );
    }
    Ok(())
}
