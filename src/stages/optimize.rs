use std::borrow::Cow;
use std::time::{Duration, Instant};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::context::ensure_terms_combine;
use super::solver::{Solver, Support};
use super::solving::{ensure_capacity, prepare, solved};
use super::values::{Positive, Share};
use super::{Check, Context, Role, Stage, Transform};
use crate::control::{Control, Topic};
use crate::fault::{Error, Result};
use crate::model::{Case, Feature};
use crate::solve::search::{Budget, Goal, optimize};

/// Searches for the plan with the most contribution, under every term of the model. It starts from the case's plan if
/// there is one, and gives a feasible plan with its best times, or fails.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Optimize {
    /// How many iterations to search for. The result is then the same on any machine and any number of threads. By default
    /// enough for about a second at 100 customers.
    #[schemars(range(min = 1))]
    iterations: Option<u64>,
    /// How long to search, in place of `iterations`. The result then differs from run to run.
    #[schemars(range(max = 10_000_000))]
    seconds: Option<Positive>,
    /// After `uncertainty`: the least chance with which each customer's own window is kept. The plan then has the least
    /// expected cost that it finds, and the stages after it keep to that chance.
    on_time: Option<Share>,
    /// Another seed gives another search.
    seed: u64,
}

impl Default for Optimize {
    fn default() -> Self {
        Self { iterations: None, seconds: None, on_time: None, seed: 1 }
    }
}

impl Stage for Optimize {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        check.makes_routes("optimize");
        if let Some(on_time) = &self.on_time {
            check.chance_on_time(on_time);
            check.needs_variation("on_time", "`on_time`");
        }
        if self.seconds.is_some() {
            check.unused(&["iterations"], "`seconds` sets the budget");
        }
    }
}

impl Solver for Optimize {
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

impl Optimize {
    /// `case` with the service level among its terms. Its plan stays as it is, to start from.
    fn with_service_level<'a>(&self, case: &'a Case, control: &Control) -> Result<Cow<'a, Case>> {
        let mut case = Cow::Borrowed(case);
        if let Some(on_time) = &self.on_time {
            let variation = case.to_mut().problem.variation.as_mut();
            variation.ok_or_else(|| Error::input("the case has no `uncertainty`"))?.on_time = Some(on_time.value());
            ensure_terms_combine(&case.problem)?;
        }
        let problem = &case.problem;
        let has_deadlines =
            problem.customer_sites().iter().flat_map(|site| &site.offers).any(|it| it.window.close.is_finite());
        if problem.variation.is_some() && problem.on_time().is_none() && has_deadlines {
            control.note(Topic::Travel, "`optimize` has no `on_time`, so it plans as if nothing varied.");
        }
        Ok(case)
    }
}

impl Transform for Optimize {
    fn rehearse(&self, case: &Case, context: &Context) -> Result<Option<Case>> {
        self.ensure_supported(&case.problem)?;
        let case = self.with_service_level(case, context.control)?;
        prepare(&case.problem, context.control)?;
        Ok(self.on_time.is_some().then(|| case.into_owned()))
    }

    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        let began = Instant::now();
        self.ensure_supported(&case.problem)?;
        let case = &*self.with_service_level(case, context.control)?;
        let problem = &case.problem;
        prepare(problem, context.control)?;
        ensure_capacity(problem)?;
        let budget = match (self.seconds, self.iterations) {
            (Some(seconds), _) => Budget::Time(Duration::from_secs_f64(seconds.0).saturating_sub(began.elapsed())),
            (None, Some(iterations)) => Budget::Iterations(iterations),
            (None, None) => Budget::usual(problem),
        };
        let goal = Goal { budget, seed: self.seed, threads: context.threads };
        let (plan, convergence) = optimize(problem, case.plan(), goal, context.control)?;
        let mut case = solved(case, plan, context.control)?;
        case.findings.convergence = convergence;
        case.timed_by_clock |= self.seconds.is_some();
        Ok(case)
    }
}
