use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::solver::{Solver, Support};
use super::solving::{plan_of, solved, warn_of_idle_terms};
use super::{Check, Context, Role, Stage, Transform};
use crate::control::Control;
use crate::fault::{Error, Fault, Result};
use crate::model::{Case, Feature};
use crate::solve::carry_over;
use crate::solve::schedule::schedule;

/// Gives the routes and offers, as they are, their cheapest times by linear programming. Among equally cheap
/// schedules it takes the shortest, then the one with the most even buffers. Under `traffic` it chooses the
/// cheapest departure, and every service starts as early as it can.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Schedule {}

impl Stage for Schedule {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        check.needs_routes("schedule");
    }
}

impl Solver for Schedule {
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

impl Transform for Schedule {
    fn rehearse(&self, case: &Case, _: &Context) -> Result<Option<Case>> {
        self.ensure_supported(&case.problem)?;
        Ok(None)
    }

    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        self.ensure_supported(&case.problem)?;
        warn_of_idle_terms(&case.problem, context.control);
        // A plan that `traffic` has driven as it was planned may be in time with other departures.
        let retimed;
        let mut case = case;
        if Feature::Traffic.is_in(&case.problem) && !case.violations().is_empty() {
            retimed = case.with_plan(carry_over(&case.problem, plan_of(case)?, &case.problem));
            case = &retimed;
        }
        // Plain times keep every limit that any times can, so what the plan breaks now is beyond a schedule.
        if let broken @ [_, ..] = case.violations() {
            let fault = Fault::new(format!(
                "no times can make this plan feasible: {}",
                broken[..broken.len().min(5)].join("; ")
            ));
            let repairs = if Feature::Variation.is_in(&case.problem) { "`optimize`" } else { "`optimize` or `tabu`" };
            return Err(Error::Failed(fault.help(format!("put {repairs} before `schedule` to repair the routes"))));
        }
        scheduled(case, context.control)
    }
}

/// `case`, whose plan is feasible, with its cheapest times and what more time would save.
pub fn scheduled(case: &Case, control: &Control) -> Result<Case> {
    let (plan, savings) = schedule(&case.problem, plan_of(case)?, control)?;
    let mut scheduled = solved(case, plan, control)?;
    scheduled.findings.savings = savings;
    scheduled.findings.convergence.clone_from(&case.findings.convergence);
    // The figures of `value` are for the best times already.
    scheduled.findings.valuation.clone_from(&case.findings.valuation);
    scheduled.findings.crosschecked = case.findings.crosschecked;
    Ok(scheduled)
}
