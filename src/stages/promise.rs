use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::solver::{Solver, Support};
use super::solving::plan_of;
use super::values::{Amount, Share, Time};
use super::{Check, Context, Role, Stage, Transform};
use crate::analysis::promise::{Request, promise};
use crate::analysis::simulate::chances_on_fresh_days;
use crate::control::Control;
use crate::fault::{Error, Fault, Result, counted, listed};
use crate::model::{Case, Feature, Plan, Problem, Promising, Solution, TOLERANCE, Visit, short};

/// A window is made from so many days that it may be missed on this many at least.
const FEWEST_MISSES: f64 = 50.0;
/// A customer may be late by this share more often than `on_time` allows, by the luck of the draws.
const LUCK: f64 = 0.05;
const MOST_LISTED: usize = 10;

/// Gives each customer a window to be told, in which service starts with a set chance under the `uncertainty` above. It
/// keeps the routes and the departures, stays inside a customer's own window, and names those for whom no window will do.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Promise {
    /// The least chance that service starts in the window, for each customer.
    on_time: Share,
    /// The width of every window. Drivers then wait for a window to open, and no longer than that chance needs.
    width: Width,
    /// Puts both ends on multiples of this time, such as 15 for 09:15 to 10:00. By default whole minutes.
    step: Option<Time>,
    /// How many days to draw for the windows. As many others give the chances that are reported.
    #[schemars(range(min = 1000, max = 1_000_000))]
    runs: usize,
    /// The same seed gives the same days.
    seed: u64,
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
enum Width {
    Time(Time),
    Rule(WidthRule),
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum WidthRule {
    /// Each window is as narrow as it can be. Nobody waits, and early is a miss.
    Narrowest,
}

impl Promise {
    fn width(&self) -> Option<Time> {
        if let Width::Time(time) = self.width { Some(time) } else { None }
    }
}

impl Default for Promise {
    fn default() -> Self {
        Self {
            on_time: Share::Number(Amount(0.95)),
            width: Width::Rule(WidthRule::Narrowest),
            step: None,
            runs: 100_000,
            seed: 1,
        }
    }
}

impl Stage for Promise {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        check.needs_routes("promise");
        check.needs_variation("use", "`promise`");
        check.chance_on_time(&self.on_time);
        check.flow.promised = true;
        for (setting, time) in [("width", self.width()), ("step", self.step)] {
            if time.is_some_and(|time| time.0 <= TOLERANCE) {
                return check.fault(setting, Fault::new(format!("`{setting}` must be above 0")));
            }
        }
        if let (Some(width), Some(step)) = (self.width(), self.step) {
            let steps = width.0 / step.0;
            if (steps - steps.round()).abs() > TOLERANCE || steps < 0.5 {
                let [width, step] = [width.0, step.0].map(short);
                let fault = Fault::new(format!("a window {width} wide cannot have both ends on multiples of {step}"));
                check.fault("step", fault.help("make `width` a multiple of `step`"));
            }
        }
        let needed = (FEWEST_MISSES / (1.0 - self.on_time.value())).round();
        if check.faults.is_empty() && (self.runs as f64) < needed {
            check.fault(
                "runs",
                Fault::new(format!("`runs` is {}, and that `on_time` takes {needed} or more", self.runs)),
            );
        }
    }
}

impl Solver for Promise {
    #[deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
    fn support(&self, feature: Feature) -> Support {
        match feature {
            Feature::Offers
            | Feature::Flex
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
            Feature::Quotes => {
                Support::refused("`promise`", "both tell the customer a window, so leave one of them out")
            }
        }
    }
}

impl Transform for Promise {
    fn rehearse(&self, case: &Case, _: &Context) -> Result<Option<Case>> {
        self.ensure_supported(&case.problem)?;
        Ok(None)
    }

    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        let problem = &case.problem;
        self.ensure_supported(problem)?;
        let variation = problem.variation.as_ref().ok_or_else(|| Error::input("the case has no `uncertainty`"))?;
        let [width, step] = [self.width(), self.step].map(|time| time.map(|time| time.0));
        let request = Request { on_time: self.on_time.value(), width, step, runs: self.runs, seed: self.seed };
        let (plan, promising) = promise(problem, variation, plan_of(case)?, request, context.control)?;
        warn_of_shortfalls(problem, &plan, &promising, context.control);
        let mut promised = case.clone();
        if problem.on_time().is_some() {
            promised.findings.chances = chances_on_fresh_days(problem, variation, &plan, context.control)?;
            warn_of_lost_service(problem, &plan, &promised.findings.chances, context.control);
        }
        promised.solution = Some(Solution::new(problem, plan));
        promised.findings.promising = Some(promising);
        promised.findings.simulation = None;
        Ok(promised)
    }
}

fn warn_of_shortfalls(problem: &Problem, plan: &Plan, promising: &Promising, control: &Control) {
    let short_of = plan.visits().zip(&promising.visits).filter(|(_, chances)| chances.is_out_of_reach);
    let named: Vec<String> = short_of.map(|(visit, chances)| with_chance(problem, visit, chances.kept())).collect();
    if !named.is_empty() {
        let remedy = match (problem.on_time(), promising.width) {
            (Some(_), Some(_)) => {
                "waiting for earlier promises delays them, so try a larger `width`, or a higher `on_time` in `optimize`"
            }
            (Some(_), None) => "give `optimize` a higher `on_time`",
            (None, _) => "`optimize` with `on_time` plans routes that leave room for it",
        };
        control.warn(format!(
            "for {}, no window inside their own holds {}% of the time: {}; {remedy}",
            counted(named.len(), "customer"),
            short(100.0 * promising.on_time),
            listed(&named, MOST_LISTED)
        ));
    }
    let overrunning =
        promising.overrunning().map(|(index, chance)| format!("{} ({}%)", index + 1, (100.0 * chance).round()));
    let routes = listed(overrunning, MOST_LISTED);
    if !routes.is_empty() {
        control.warn(format!(
            "these routes often end after their shift or their `max_duration`, and the windows count on that: {routes}; \
             plan with a shorter shift, or give `costs` an `overtime` rate"
        ));
    }
}

/// `chances` are those of the customers' own windows, with the waiting for promises.
fn warn_of_lost_service(problem: &Problem, plan: &Plan, chances: &[f64], control: &Control) {
    let Some(on_time) = problem.on_time() else { return };
    let below = plan.visits().zip(chances).filter(|&(_, &chance)| chance < on_time - LUCK * (1.0 - on_time));
    let named = listed(below.map(|(visit, &chance)| with_chance(problem, visit, chance)), MOST_LISTED);
    if !named.is_empty() {
        control.warn(format!(
            "waiting for promised windows leaves these customers' own windows below the {}% of `optimize`: {named}",
            short(100.0 * on_time)
        ));
    }
}

fn with_chance(problem: &Problem, visit: &Visit, chance: f64) -> String {
    format!("{} ({}%)", problem.sites[visit.site].id, (1000.0 * chance).floor() / 10.0)
}
