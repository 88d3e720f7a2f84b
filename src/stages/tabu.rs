use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::solver::{Solver, Support};
use super::solving::{ensure_capacity, plan_of, prepare, solved};
use super::values::{Amount, Positive, Rate};
use super::{Check, Context, Role, Stage, Transform};
use crate::fault::Result;
use crate::model::{Case, Feature};
use crate::solve::tabu::{Criterion, Rules, search};

/// The default `neighbours` stops growing here, or an iteration would take time in the square of the customers.
const MOST_NEIGHBOURS: usize = 40;

/// Improves the plan by tabu search with 2-opt* and Or-opt moves, after Jabali et al. It first repairs a plan that
/// breaks a limit, and gives a feasible plan with its best times, or fails.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Tabu {
    /// How a move is judged, beside its routing cost, revenue and excess load.
    criterion: Criterion,
    /// For how many iterations an arc that a move removed may not come back.
    tenure: u32,
    /// How many of its nearest customers a customer may be joined to. By default 30% of all, and from 10 to 40.
    #[schemars(range(min = 1))]
    neighbours: Option<usize>,
    /// How many iterations without a better plan end the search.
    #[schemars(range(min = 1))]
    patience: u32,
    /// The first penalty for each unit of load above capacity.
    capacity_penalty: Positive,
    /// After this many iterations in a row within capacity the penalty falls, and after as many above it, it rises.
    #[schemars(range(min = 1))]
    penalty_period: u32,
    /// The factor by which the penalty falls. It rises by the inverse.
    #[schemars(range(min = 0.01, max = 1))]
    penalty_factor: f64,
    /// For `c2`: the weight of the penalties.
    rho: Amount,
    /// For `c3`: the charge for each unit of buffer.
    gamma: Amount,
    /// For `a2` and `a3`: the charge for each unit of deviation.
    deviation_rate: Rate,
}

impl Default for Tabu {
    fn default() -> Self {
        Self {
            criterion: Criterion::C2,
            tenure: 20,
            neighbours: None,
            patience: 1000,
            capacity_penalty: Positive(12.0),
            penalty_period: 5,
            penalty_factor: 0.75,
            rho: Amount(1.0),
            gamma: Amount(0.1),
            deviation_rate: Rate::of(0.5),
        }
    }
}

impl Stage for Tabu {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        check.needs_routes("tabu");
        if self.criterion != Criterion::C2 {
            check.unused(&["rho"], "only the criterion `c2` uses it");
        }
        if self.criterion != Criterion::C3 {
            check.unused(&["gamma"], "only the criterion `c3` uses it");
        }
        if !matches!(self.criterion, Criterion::A2 | Criterion::A3) {
            check.unused(&["deviation_rate"], "only the criteria `a2` and `a3` use it");
        }
    }
}

impl Solver for Tabu {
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
            | Feature::Dimensions => Support::Honoured,
            Feature::VehicleTypes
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
            | Feature::ServiceLevel => Support::refused("`tabu`", "use `optimize`"),
            Feature::Variation => Support::refused("`tabu`", "put `uncertainty` after it"),
        }
    }
}

impl Transform for Tabu {
    fn rehearse(&self, case: &Case, context: &Context) -> Result<Option<Case>> {
        self.ensure_supported(&case.problem)?;
        prepare(&case.problem, context.control).map(|()| None)
    }

    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        self.ensure_supported(&case.problem)?;
        let problem = &case.problem;
        prepare(problem, context.control)?;
        ensure_capacity(problem)?;
        let rules = Rules {
            criterion: self.criterion,
            tenure: self.tenure.into(),
            neighbours: self
                .neighbours
                .unwrap_or((3 * problem.customers().len()).div_ceil(10).clamp(10, MOST_NEIGHBOURS)),
            patience: self.patience.into(),
            capacity_penalty: self.capacity_penalty.0,
            penalty_period: self.penalty_period.into(),
            penalty_factor: self.penalty_factor,
            weight: match self.criterion {
                Criterion::C2 => self.rho.0,
                Criterion::C3 => self.gamma.0,
                _ => self.deviation_rate.0,
            },
        };
        let (plan, convergence) = search(problem, plan_of(case)?, &rules, context.control)?;
        let mut case = solved(case, plan, context.control)?;
        case.findings.convergence = convergence;
        Ok(case)
    }
}
