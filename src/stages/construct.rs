use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::solver::{Solver, Support};
use super::solving::prepare;
use super::values::{Amount, Time, name_of};
use super::{Check, Context, Role, Stage, Transform};
use crate::fault::{Fault, Result};
use crate::model::{Case, Feature};
use crate::solve::construct::{Method, Recipe, Start, construct};

/// Builds a first plan by one of Solomon's or Dullaert's heuristics, with plain times. If it needs more vehicles than
/// there are, it is marked as infeasible.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Construct {
    /// The heuristic.
    method: Method,
    /// The weight of the arc that an insertion replaces. For `savings`, the shape parameter.
    mu: Amount,
    /// The weight of the direct trip that an insertion saves, for `i1` and the methods built on it.
    lambda: Amount,
    /// The weights of distance and time; for `nearest` and `i3` also of urgency, and for `nearest` then of the penalty.
    /// `[1, 0]` for `i1`, and each other method has its own default.
    #[schemars(length(min = 2, max = 4))]
    alpha: Option<Vec<Amount>>,
    /// For `i2`: the weights of the route's distance and time, by which it selects a customer.
    beta: [Amount; 2],
    /// Which customer starts each route.
    start: Start,
    /// For `savings`: the longest wait at a link that it makes.
    max_wait: Option<Time>,
    /// For the two-phase methods: tries again with one seed fewer, for as long as that saves a route.
    reduce_seeds: bool,
}

impl Default for Construct {
    fn default() -> Self {
        Self {
            method: Method::I1,
            mu: Amount(1.0),
            lambda: Amount(1.0),
            alpha: None,
            beta: [Amount(0.5), Amount(0.5)],
            start: Start::Farthest,
            max_wait: None,
            reduce_seeds: false,
        }
    }
}

impl Stage for Construct {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        check.makes_routes("construct");
        let method = self.method;
        let name = name_of(method);
        let uses = [
            ("mu", method != Method::Nearest),
            ("lambda", method.selects_by_saving()),
            ("beta", method == Method::I2),
            ("start", !matches!(method, Method::Savings | Method::Nearest)),
            ("max_wait", method == Method::Savings),
            ("reduce_seeds", matches!(method, Method::ParallelSavings | Method::ParallelRegret)),
        ];
        for (setting, _) in uses.into_iter().filter(|(_, used)| !used) {
            check.unused(&[setting], &format!("the method `{name}` does not use it"));
        }
        let alpha = self.alpha.as_deref().unwrap_or_default();
        let most = method.default_alpha().len();
        if alpha.iter().skip(most).any(|weight| weight.0 > 0.0) {
            check.fault(
                "alpha",
                Fault::new(format!("`alpha` has {} weights, and the method `{name}` takes {most}", alpha.len())),
            );
        }
    }
}

impl Solver for Construct {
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
            | Feature::ServiceLevel => Support::refused("`construct`", "use `optimize`, which needs no first plan"),
            Feature::Variation => Support::refused("`construct`", "put `uncertainty` after it"),
        }
    }
}

impl Transform for Construct {
    fn rehearse(&self, case: &Case, context: &Context) -> Result<Option<Case>> {
        self.ensure_supported(&case.problem)?;
        prepare(&case.problem, context.control).map(|()| None)
    }

    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        self.ensure_supported(&case.problem)?;
        prepare(&case.problem, context.control)?;
        let default = |k: usize| self.method.default_alpha().get(k).copied().unwrap_or(0.0);
        // A list that leaves out urgency gives it no weight, while the penalty keeps its own.
        let given = |k: usize| {
            self.alpha.as_ref().and_then(|alpha| alpha.get(k).map(|weight| weight.0).or((k == 2).then_some(0.0)))
        };
        let recipe = Recipe {
            method: self.method,
            start: self.start,
            mu: self.mu.0,
            lambda: self.lambda.0,
            alpha: std::array::from_fn(|k| given(k).unwrap_or(default(k))),
            beta: self.beta.map(|weight| weight.0),
            max_wait: self.max_wait.map_or(f64::INFINITY, |wait| wait.0),
            reduce_seeds: self.reduce_seeds,
        };
        Ok(case.with_plan(construct(&case.problem, &recipe, context.control)?))
    }
}
