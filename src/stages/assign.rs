use std::time::{Duration, Instant};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::doubts::warn_of_doubts;
use super::solver::{Solver, Support};
use super::solving::{audited, ensure_capacity};
use super::values::{Positive, Probability, Time, name_of};
use super::{Check, Context, Role, Stage, Transform};
use crate::control::Control;
use crate::fault::{Error, Fault, Result, listed};
use crate::model::{Case, EPSILON, Feature, Problem, Scenario, Window, short, unservable};
use crate::solve::assign::{Columns, Cycles, Method, Request, assign};

/// Picks one window for each customer, inside its hours, and routes for every scenario that keep those windows, at the
/// least expected cost.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Assign {
    /// The width of the windows. The column `assign_width` of the stops table replaces it where it has a value.
    width: Option<Time>,
    /// How to find them.
    method: Method,
    /// For `bound` and `branch-and-price`: which routes that visit a customer twice the relaxation allows.
    cycles: Cycles,
    /// For `bound` and `branch-and-price`: how columns are generated.
    columns: Columns,
    /// For `branch-and-price`: branches on a window when more than this share of its visits fall outside it. Without
    /// it, only on arcs.
    window_threshold: Option<Probability>,
    /// When to stop with the best plan and bound so far. `search` uses all of it. The result then differs from run to run.
    #[schemars(range(max = 10_000_000))]
    seconds: Option<Positive>,
    /// Another seed gives another search.
    seed: u64,
}

impl Default for Assign {
    fn default() -> Self {
        Self {
            width: None,
            method: Method::default(),
            cycles: Cycles::default(),
            columns: Columns::default(),
            window_threshold: None,
            seconds: None,
            seed: 1,
        }
    }
}

impl Stage for Assign {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        if !check.flow.scenarios {
            check.fault(
                "use",
                Fault::new("`assign` needs scenarios, and no stage before it gives any")
                    .help("put `scenarios` before it"),
            );
        }
        let flow = &mut check.flow;
        flow.routes = false;
        flow.scenarios = true;
        flow.assigned = self.method != Method::Bound;
        flow.bounded = true;
        let reason = format!("the method `{}` does not use it", name_of(self.method));
        match self.method {
            Method::BranchAndPrice => {}
            Method::Bound => check.unused(&["window_threshold", "seed"], &reason),
            _ => check.unused(&["cycles", "columns", "window_threshold"], &reason),
        }
    }
}

impl Assign {
    fn widths(&self, problem: &Problem) -> Result<Vec<f64>> {
        let mut widths = vec![0.0; problem.depots];
        let mut faults = Vec::new();
        for site in problem.customer_sites() {
            let hours = site.offers[0].window;
            let width = site.own.assign.or(self.width.map(|width| width.0));
            let width = width.ok_or_else(|| {
                Fault::new(format!("`assign` needs a `width`, since customer {} has none of its own", site.id))
            })?;
            if width > hours.width() + EPSILON {
                let [open, close] = [hours.open, hours.close].map(|time| problem.time(time));
                faults.push(Fault::new(format!(
                    "customer {}: the width {} is greater than its hours, {open} to {close}",
                    site.id,
                    short(width)
                )));
            }
            widths.push(width.min(hours.width()));
        }
        Error::unless_none(faults).map(|()| widths)
    }
}

/// Names each customer that cannot be served on some day, and each day that is too much for the fleet.
fn ensure_days(problem: &Problem, control: &Control) -> Result<()> {
    let hours: Vec<Window> = problem.sites.iter().map(|site| site.offers[0].window).collect();
    let mut obstacles: indexmap::IndexMap<String, Vec<&String>> = indexmap::IndexMap::new();
    let mut first_overload = None;
    for (index, Scenario { name, .. }) in problem.scenarios[..problem.fitted_days()].iter().enumerate() {
        control.proceed()?;
        let day = problem.on_day(index, &hours).with_only(&problem.visited(index));
        for (site, reason) in unservable(&day, control)? {
            obstacles.entry(format!("{}: {reason}", day.sites[site].id)).or_default().push(name);
        }
        if first_overload.is_none()
            && let Err(error) = ensure_capacity(&day)
        {
            let cause = listed(error.faults().iter().map(|fault| &fault.message), 1);
            first_overload = Some(Error::failed(format!("on {name}, {cause}")));
        }
    }
    let fault = |(what, names): (String, Vec<&String>)| {
        Fault::new(format!("on {}, no vehicle can serve customer {what}", listed(names, 3)))
    };
    Error::unless_none(obstacles.into_iter().map(fault).collect())?;
    first_overload.map_or(Ok(()), Err)
}

impl Solver for Assign {
    #[deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
    fn support(&self, feature: Feature) -> Support {
        match feature {
            Feature::TimeCost
            | Feature::Overtime
            | Feature::RouteLimits
            | Feature::Reloads
            | Feature::Releases
            | Feature::Pickups
            | Feature::Skills
            | Feature::Breaks
            | Feature::Setups => match self.method {
                Method::Search | Method::Average => Support::Honoured,
                Method::Bound | Method::BranchAndPrice | Method::Exact => Support::refused(
                    format!("`assign` with `method: {}`", name_of(self.method)),
                    "use `method: search`",
                ),
            },
            Feature::Offers
            | Feature::Flex
            | Feature::Quotes
            | Feature::Disruptions
            | Feature::Dimensions
            | Feature::VehicleTypes
            | Feature::Depots
            | Feature::OpenRoutes
            | Feature::OptionalCustomers
            | Feature::Traffic
            | Feature::Variation
            | Feature::ServiceLevel => {
                Support::refused("`assign`", "leave that out before `assign`, or plan single days with `optimize`")
            }
        }
    }
}

impl Transform for Assign {
    fn rehearse(&self, case: &Case, context: &Context) -> Result<Option<Case>> {
        self.ensure_supported(&case.problem)?;
        warn_of_doubts(&case.problem, context.control);
        Ok(None)
    }

    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        let began = Instant::now();
        self.ensure_supported(&case.problem)?;
        warn_of_doubts(&case.problem, context.control);
        let problem = &case.problem;
        if problem.scenarios.is_empty() {
            return Err(Fault::new("`assign` needs scenarios, and the problem has none")
                .help("put `scenarios` before it")
                .into());
        }
        let widths = self.widths(problem)?;
        let problem = &problem.with_days_drawn(context.control)?;
        ensure_days(problem, context.control)?;
        let request = Request {
            method: self.method,
            cycles: self.cycles,
            columns: self.columns,
            window_threshold: self.window_threshold.map(|threshold| threshold.0),
            time: self.seconds.map(|seconds| Duration::from_secs_f64(seconds.0).saturating_sub(began.elapsed())),
            seed: self.seed,
        };
        let (assignment, bound) = assign(problem, &widths, &request, context.control)?;
        let mut assigned = Case {
            assignment,
            timed_by_clock: case.timed_by_clock || self.seconds.is_some(),
            ..Case::new(problem.clone())
        };
        assigned.findings.bound = Some(bound);
        audited(assigned)
    }
}
