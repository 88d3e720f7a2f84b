use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::solver::{Solver, Support};
use super::solving::{plan_of, solved, warn_of_idle_terms};
use super::values::{OneOrMore, Percentage, Time};
use super::{Check, Context, Role, Stage, Transform};
use crate::fault::{Error, Fault, Result, closest, listed};
use crate::model::{Case, Feature, Grouping, Problem, Site, Valuation, Widening};
use crate::solve::value::{Effort, value};

/// The most entries of `widen`. Each customer holds a copy of itself for each, and compares every pair of those.
const MOST_WIDENINGS: usize = 1000;

/// Gives each customer's share of the cost, its marginal cost and margin, and the contribution gained if it alone took
/// a wider window: the largest discount worth offering for that. A gain that needs no wider window goes into the plan,
/// so the stage may hand on a better one.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Value {
    /// How much earlier a window opens and how much later it closes: a time, a percentage of its width, or `any` for no
    /// window at all. Each entry of a list gets its own gain. By default 15, 30 and 60.
    widen: Option<OneOrMore<Extent>>,
    /// What to sum the shares of the cost by: `window`, or columns that `load` keeps. Where the windows are shared
    /// slots, the sum by window comes without asking.
    by: Option<OneOrMore<String>>,
    /// How many iterations a search gets. A customer takes a few searches' worth. More give surer figures.
    #[schemars(range(min = 1))]
    iterations: u64,
    /// Another seed gives other searches.
    seed: u64,
}

#[derive(Clone, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
enum Extent {
    Time(Time),
    Rule(Rule),
    Share(Percentage),
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Rule {
    /// The customer takes a delivery at any time.
    Any,
}

impl Default for Value {
    fn default() -> Self {
        Self { widen: None, by: None, iterations: 3000, seed: 1 }
    }
}

impl Value {
    fn widenings(&self) -> Vec<Widening> {
        let widening = |extent: &Extent| match extent {
            Extent::Time(time) => Widening::Time(time.0),
            Extent::Rule(Rule::Any) => Widening::Any,
            Extent::Share(percentage) => Widening::Percent((1e11 * percentage.share()).round() / 1e9),
        };
        let usual = || [15.0, 30.0, 60.0].map(Widening::Time).into();
        self.widen.as_ref().map_or_else(usual, |widen| widen.as_slice().iter().map(widening).collect())
    }

    fn by(&self) -> &[String] {
        self.by.as_ref().map_or(&[], OneOrMore::as_slice)
    }

    /// Fails on a column that the problem does not keep.
    fn groupings(&self, problem: &Problem) -> Result<Vec<Grouping>> {
        let kept = &problem.as_read.kept;
        let grouping = |name: &String| {
            if name == Grouping::Window.name() {
                return Ok(Grouping::Window);
            }
            if kept.contains(name) {
                return Ok(Grouping::Column(name.clone()));
            }
            let known = || [Grouping::Window.name()].into_iter().chain(kept.iter().map(String::as_str));
            let help = match closest(name, known()) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => format!(
                    "name it in `keep` of `load`, or sum by {}",
                    listed(known().map(|name| format!("`{name}`")), 10)
                ),
            };
            Err(Fault::new(format!("`by` names `{name}`, and no such column is kept")).help(help).into())
        };
        self.by().iter().map(grouping).collect()
    }
}

impl Stage for Value {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        check.needs_routes("value");
        let widenings = self.widenings();
        if widenings.is_empty() {
            check.fault("widen", Fault::new("`widen` names no wider window"));
        }
        if widenings.len() > MOST_WIDENINGS {
            let message = format!("`widen` has {} values, and takes at most {MOST_WIDENINGS}", widenings.len());
            return check.fault("widen", Fault::new(message));
        }
        for (index, widening) in widenings.iter().enumerate() {
            if matches!(widening, Widening::Time(0.0) | Widening::Percent(0.0)) {
                check.fault("widen", Fault::new("a window that is wider by 0 gains nothing"));
            } else if widenings[..index].contains(widening) {
                check.fault("widen", Fault::new(format!("`widen` has {} twice", widening.name())));
            }
        }
        for (index, name) in self.by().iter().enumerate() {
            if self.by()[..index].contains(name) {
                check.fault("by", Fault::new(format!("`by` has `{name}` twice")));
            }
        }
    }
}

/// A customer with no window at all needs no width: nothing can be added to it.
fn ensure_widths(problem: &Problem) -> Result<()> {
    let dawn = problem.horizon().open;
    let is_endless = |site: &&Site| site.offers.iter().any(|it| it.window.close.is_infinite() && it.window.open > dawn);
    let ids = listed(problem.customer_sites().iter().filter(is_endless).map(|site| &site.id), 10);
    if ids.is_empty() {
        return Ok(());
    }
    let fault =
        Fault::new(format!("a percentage needs the width of each window, and these customers' have no end: {ids}"));
    Err(fault.help("give `widen` as a time").into())
}

impl Solver for Value {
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

impl Transform for Value {
    fn rehearse(&self, case: &Case, _: &Context) -> Result<Option<Case>> {
        self.ensure_supported(&case.problem)?;
        self.groupings(&case.problem)?;
        Ok(None)
    }

    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        self.ensure_supported(&case.problem)?;
        let problem = &case.problem;
        let plan = plan_of(case)?;
        if plan.has_promises() {
            let fault = Fault::new("`value` may change the plan, and the promised windows would no longer hold");
            return Err(fault.help("put it before `promise`").into());
        }
        let widenings = self.widenings();
        let by = self.groupings(problem)?;
        warn_of_idle_terms(problem, context.control);
        if problem.variation.is_some() && problem.on_time().is_none() {
            context.control.warn(
                "the plan was made with no `on_time`, so `value` goes by the planned times, and its figures leave out \
                 everyday variation; give `optimize` an `on_time` to count it",
            );
        }
        if widenings.iter().any(|widening| matches!(widening, Widening::Percent(_))) {
            ensure_widths(problem)?;
        }
        if !case.violations().is_empty() {
            let broken = listed(case.violations(), 3);
            let fault = Fault::new(format!("`value` needs a feasible plan, and this one is not: {broken}"));
            return Err(Error::Failed(fault.help("put `optimize` before it")));
        }
        let effort = Effort { iterations: self.iterations, seed: self.seed };
        let (valuation, better) = value(problem, plan, &widenings, effort, context.control)?;
        if !valuation.settled {
            context.control.warn(
                "the plan was still improving when `value` ended, so some figures are rough; let `optimize` search \
                 for longer before it",
            );
        }
        let mut valued = better.map_or_else(|| Ok(case.clone()), |plan| solved(case, plan, context.control))?;
        valued.findings.valuation = Some(Valuation { by, ..valuation });
        valued.findings.crosschecked = case.findings.crosschecked;
        Ok(valued)
    }
}
