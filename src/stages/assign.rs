use std::sync::Arc;
use std::time::{Duration, Instant};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::doubts::warn_of_doubts;
use super::solver::{Solver, Support};
use super::solving::{audited, ensure_capacity};
use super::values::{Positive, Probability, Time, name_of};
use super::{Check, Context, Role, Stage, Transform};
use crate::control::{Control, Topic};
use crate::engine::digest;
use crate::fault::{Error, Fault, Result, listed};
use crate::model::{Case, EPSILON, Feature, Problem, Scenario, TOLERANCE, Window, short, unservable};
use crate::solve::assign::{Columns, Cycles, Grid, Ladder, Method, Request, assign, assign_from_today, climb};

/// The share of `seconds` for the search from today. The rest is for the fresh days, and for what each change is worth.
const LADDER_SHARE: f64 = 0.75;
const FINEST_STEP: f64 = 0.001;

/// Picks one window for each customer, inside its hours, and routes for every scenario that keep those windows, at the
/// least expected cost.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Assign {
    /// The width of the windows. The column `assign_width` of the stops table replaces it where it has a value. With
    /// `max_changes` it is `own` by default.
    width: Option<Width>,
    /// For `search` and `average`: a new window opens at a multiple of this, such as `15 min`.
    step: Option<Time>,
    /// For `search`: how many of today's windows may move. The others stay as they are.
    max_changes: Option<usize>,
    /// How to find them.
    method: Method,
    /// For `bound` and `branch-and-price`: which routes that visit a customer twice the relaxation allows.
    cycles: Cycles,
    /// For `bound` and `branch-and-price`: how columns are generated.
    columns: Columns,
    /// For `branch-and-price`: branches on a window when more than this share of its visits fall outside it. Without
    /// it, only on arcs.
    window_threshold: Option<Probability>,
    /// When to stop with the best plan and bound so far. `search` uses all of it, unless it starts from today's
    /// windows. The result then differs from run to run.
    #[schemars(range(max = 10_000_000))]
    seconds: Option<Positive>,
    /// Another seed gives another search.
    seed: u64,
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
#[schemars(description = "", rename = "AssignedWidth")]
enum Width {
    Time(Time),
    Rule(WidthRule),
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "AssignedWidthRule")]
enum WidthRule {
    /// Each window is as wide as the customer's is today, from `current_open` to `current_close`.
    Own,
}

impl Default for Assign {
    fn default() -> Self {
        Self {
            width: None,
            step: None,
            max_changes: None,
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
        self.check_method(check);
        if self.step.is_some_and(|step| step.0 < FINEST_STEP) {
            check.fault("step", Fault::new(format!("`step` must be at least {FINEST_STEP}")));
        }
        let reason = format!("the method `{}` does not use it", name_of(self.method));
        match self.method {
            Method::BranchAndPrice => {}
            Method::Bound => check.unused(&["window_threshold", "seed"], &reason),
            _ => check.unused(&["cycles", "columns", "window_threshold"], &reason),
        }
    }
}

impl Assign {
    fn check_method(&self, check: &mut Check) {
        let refusal = |setting: &str| {
            let message = format!("`assign` with `method: {}` cannot keep to `{setting}`", name_of(self.method));
            Fault::new(message).help("use `method: search`")
        };
        if self.max_changes.is_some() && self.method != Method::Search {
            check.fault("max_changes", refusal("max_changes"));
        }
        if self.step.is_some() && ![Method::Search, Method::Average].contains(&self.method) {
            check.fault("step", refusal("step"));
        }
    }

    /// The setting that cannot do without today's windows, if there is one.
    fn setting_for_today(&self) -> Option<&'static str> {
        match self.width {
            _ if self.max_changes.is_some() => Some("max_changes"),
            Some(Width::Rule(WidthRule::Own)) => Some("width: own"),
            _ => None,
        }
    }

    /// By site, today's windows, if a setting needs them.
    fn todays_windows(&self, problem: &Problem) -> Result<Option<Vec<Window>>> {
        let Some(setting) = self.setting_for_today() else { return Ok(None) };
        if !problem.has_current_windows() {
            let fault = Fault::new(format!("`{setting}` needs today's windows, and the stops have none"));
            let help = "give the stops `current_open` and `current_close` beside their hours, `open` and `close`; \
                        `columns: {current_window: ...}` in `load` names a column that has both ends";
            return Err(fault.help(help).into());
        }
        problem.todays_windows().map(Some)
    }

    /// Whether the search starts from today's windows. That takes windows of their widths.
    fn starts_from_today(&self, problem: &Problem, widths: &[f64], today: Option<&[Window]>) -> Result<bool> {
        let Some(today) = today else { return Ok(false) };
        let resized = problem.customers().find(|&site| (widths[site] - today[site].width()).abs() > TOLERANCE);
        if let Some(site) = resized
            && self.max_changes.is_some()
        {
            let id = &problem.sites[site].id;
            let [new, old] = [widths[site], today[site].width()].map(short);
            let message =
                format!("`max_changes` keeps each window's width, and that of customer {id} is {old}, not {new}");
            return Err(Fault::new(message).help("set `width: own`, and leave `assign_width` blank").into());
        }
        Ok(resized.is_none() && self.method == Method::Search)
    }

    /// Names each customer whose hours hold no window that opens on a step.
    fn ensure_steps(&self, problem: &Problem, widths: &[f64]) -> Result<()> {
        let Some(step) = self.step.map(|step| step.0) else { return Ok(()) };
        let mut faults = Vec::new();
        for (site, width) in problem.sites.iter().zip(widths).skip(problem.depots) {
            let hours = site.offers[0].window;
            if Grid::new(step, 0.0).nearest(hours.open, Window::new(hours.open, hours.close - width)).is_none() {
                let step = short(step);
                let message = format!("customer {}: no window in its hours opens at a multiple of {step}", site.id);
                faults.push(Fault::new(message).help("make `step` smaller"));
            }
        }
        Error::unless_none(faults)
    }

    /// The cases of a matrix over `max_changes` share one search.
    fn ladder(&self, problem: &Problem, request: &Request, context: &Context) -> Result<Arc<Ladder>> {
        let terms = postcard::to_stdvec(&(problem, request.step, self.seconds, self.seed));
        let terms = terms.map_err(|cause| Error::failed(format!("cannot encode the problem: {cause}")))?;
        let request = Request { time: request.time.map(|time| time.mul_f64(LADDER_SHARE)), ..*request };
        let search = || climb(problem, &request, context.control);
        let ladder = context.memo.of_content(&digest(&terms), context.control.cancel(), search)?;
        if !ladder.is_complete {
            context.control.warn("`seconds` ran out before every number of changes was tried; allow more time");
        }
        Ok(ladder)
    }

    fn widths(&self, problem: &Problem, today: Option<&[Window]>) -> Result<Vec<f64>> {
        let mut widths = vec![0.0; problem.depots];
        let mut faults = Vec::new();
        for (index, site) in problem.sites.iter().enumerate().skip(problem.depots) {
            let hours = site.offers[0].window;
            let common = match self.width {
                Some(Width::Time(width)) => Some(width.0),
                Some(Width::Rule(WidthRule::Own)) | None => today.map(|today| today[index].width()),
            };
            let width = site.own.assign.or(common);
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

/// Says who has no window today, where others have one.
pub(super) fn note_open_windows(problem: &Problem, control: &Control) {
    let without = problem.customer_sites().iter().filter(|site| site.own.current.is_none());
    let ids = listed(without.map(|site| &site.id), 10);
    if problem.has_current_windows() && !ids.is_empty() {
        control.note(
            Topic::Columns,
            format!("Without a window today, these take a delivery at any time in their hours: {ids}."),
        );
    }
}

/// Names each customer that cannot be served in its window on some day, and each day that is too much for the fleet.
/// `when` follows a customer's id in the message.
fn ensure_days(problem: &Problem, windows: &[Window], when: &str, control: &Control) -> Result<()> {
    let mut obstacles: indexmap::IndexMap<String, Vec<&String>> = indexmap::IndexMap::new();
    let mut first_overload = None;
    for (index, Scenario { name, .. }) in problem.scenarios[..problem.fitted_days()].iter().enumerate() {
        control.proceed()?;
        let day = problem.on_day(index, windows).with_only(&problem.visited(index));
        for (site, reason) in unservable(&day, control)? {
            obstacles.entry(format!("{}{when}: {reason}", day.sites[site].id)).or_default().push(name);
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
        if let Some(today) = self.todays_windows(&case.problem)? {
            self.starts_from_today(&case.problem, &self.widths(&case.problem, Some(&today))?, Some(&today))?;
        }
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
        let today = self.todays_windows(problem)?;
        let widths = self.widths(problem, today.as_deref())?;
        let starts_from_today = self.starts_from_today(problem, &widths, today.as_deref())?;
        note_open_windows(problem, context.control);
        let problem = &problem.with_days_drawn(context.control)?;
        let hours: Vec<Window> = problem.sites.iter().map(|site| site.offers[0].window).collect();
        ensure_days(problem, &hours, "", context.control)?;
        let request = || Request {
            method: self.method,
            cycles: self.cycles,
            columns: self.columns,
            window_threshold: self.window_threshold.map(|threshold| threshold.0),
            step: self.step.map(|step| step.0),
            time: self.seconds.map(|seconds| Duration::from_secs_f64(seconds.0).saturating_sub(began.elapsed())),
            seed: self.seed,
        };
        let (assignment, bound) = if starts_from_today && let Some(today) = &today {
            ensure_days(problem, today, " in today's window", context.control)?;
            let ladder = self.ladder(problem, &request(), context)?;
            let most_changes = self.max_changes.unwrap_or(usize::MAX);
            assign_from_today(problem, &ladder, most_changes, &request(), context.control)?
        } else {
            self.ensure_steps(problem, &widths)?;
            assign(problem, &widths, &request(), context.control)?
        };
        let mut assigned = Case {
            assignment,
            timed_by_clock: case.timed_by_clock || self.seconds.is_some(),
            ..Case::new(problem.clone())
        };
        assigned.findings.bound = Some(bound);
        audited(assigned)
    }
}
