use indexmap::{IndexMap, IndexSet};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::schedule::scheduled;
use super::solver::{Solver, Support};
use super::solving::{audited, solved};
use super::values::name_of;
use super::{Check, Context, Pooler, Role, Stage};
use crate::control::Control;
use crate::fault::{Fault, Result};
use crate::formats::amount_of;
use crate::model::{Case, Crosschecked, Feature, Labels, Outcome, Plan, Step, Totals, caption};
use crate::solve::assign::{Method, with_saving};
use crate::solve::crosscheck::{Effort, crosscheck};

/// Among more cases of one instance than this, each tries only its neighbours in the matrix.
const MOST_ALL_TRIED: usize = 64;

/// Takes the luck of the search out of a study that varies terms. It tries the routes of each case under the terms of
/// the other cases of its instance, and searches on briefly from the best, until no case is beaten. No case gets
/// worse. What it gains tells the report how large a difference must be to mean anything.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Crosscheck {
    /// How many iterations each search gets. By default a tenth of those of `optimize`. With 0, routes are only handed on.
    iterations: Option<u64>,
    /// Another seed gives other searches.
    seed: u64,
}

impl Default for Crosscheck {
    fn default() -> Self {
        Self { iterations: None, seed: 1 }
    }
}

impl Stage for Crosscheck {
    fn role(&self) -> Role<'_> {
        Role::Pool(self)
    }

    fn check(&self, check: &mut Check) {
        if !check.flow.assigned {
            check.needs_routes("crosscheck");
        }
        if check.flow.simulated && !check.flow.assumed {
            check.fault("use", would_undo("simulate"));
        }
        if self.iterations == Some(0) {
            check.unused(&["seed"], "with 0 `iterations` there is no search");
        }
    }
}

impl Solver for Crosscheck {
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

impl Pooler for Crosscheck {
    fn origins_read(&self, outcomes: &[&Outcome]) -> String {
        outcomes.iter().map(|outcome| format!("{:?}", (&outcome.labels, method_of(outcome)))).collect()
    }

    fn apply(&self, outcomes: &[&Outcome], context: &Context) -> Result<Vec<Case>> {
        let control = context.control;
        let cases: Vec<&Case> = outcomes.iter().map(|outcome| &*outcome.case).collect();
        for case in &cases {
            self.ensure_supported(&case.problem)?;
            ensure_nothing_is_lost(case)?;
        }
        let labels: Vec<&Labels> = outcomes.iter().map(|outcome| &outcome.labels).collect();
        let mut rivals = rivals(&labels);
        for (own, outcome) in rivals.iter_mut().zip(outcomes) {
            let setting = setting_beyond_reach(outcome);
            if let Some(setting) = setting {
                control.warn(format!(
                    "`crosscheck` cannot keep to `{setting}` of `assign`, and leaves such cases as they are"
                ));
            }
            if setting.is_some() || is_practice(outcome) {
                own.clear();
            }
        }
        let better = crosscheck(&cases, &rivals, Effort { iterations: self.iterations, seed: self.seed }, control)?;
        warn_of_mixed_methods(outcomes, &better, control);
        let timed_by_clock = cases.iter().any(|case| case.timed_by_clock);
        let checked = |(&before, better): (&&Case, Option<Case>)| {
            let mut after =
                better.map_or_else(|| Ok(before.clone()), |better| self.finished(before, better, control))?;
            after.timed_by_clock = timed_by_clock;
            // A case that had no other to try says nothing about the noise.
            if cases.len() > 1 {
                after.findings.crosschecked = Some(Crosschecked { change: change(before, &after) });
            }
            Ok(after)
        };
        cases.iter().zip(better).map(checked).collect()
    }
}

fn ensure_nothing_is_lost(case: &Case) -> Result<()> {
    let stage = match &case.findings {
        findings if findings.simulation.is_some() => "simulate",
        _ if case.plan().is_some_and(Plan::has_promises) => "promise",
        findings if findings.valuation.is_some() => "value",
        _ => return Ok(()),
    };
    Err(would_undo(stage).into())
}

fn would_undo(stage: &str) -> Fault {
    let fault = Fault::new(format!("`crosscheck` may change the plan, and what `{stage}` found would no longer hold"));
    fault.help(format!("put it before `{stage}`"))
}

/// The stages that made a case's routes, each with the settings that say how. A seed or a width does not.
fn method_of(outcome: &Outcome) -> Vec<(&'static str, Value)> {
    let method = |step: &Step| {
        let mut settings = step.settings.as_object().cloned().unwrap_or_default();
        settings.retain(|name, _| name != "seed" && name != "width");
        (step.kind, Value::Object(settings))
    };
    outcome.trail.iter().filter(|step| step.makes_routes()).map(|step| method(step)).collect()
}

/// The user's own routes, and the windows of `method: average`, are a practice to compare with and not to improve on.
fn is_practice(outcome: &Outcome) -> bool {
    match method_of(outcome).last() {
        Some(("routes", _)) => true,
        Some(("assign", settings)) => settings["method"] == name_of(Method::Average),
        _ => false,
    }
}

/// The setting of `assign` that windows fitted to another case's routes would break.
fn setting_beyond_reach(outcome: &Outcome) -> Option<&'static str> {
    let step = outcome.trail.iter().rfind(|step| step.makes_routes()).filter(|step| step.kind == "assign")?;
    let limit = ["max_changes", "step"].into_iter().find(|&setting| !step.settings[setting].is_null());
    limit.or((step.settings["width"] == "own").then_some("width: own"))
}

impl Crosscheck {
    /// `better` with all that `before` had been given, such as the savings of `schedule`.
    fn finished(&self, before: &Case, mut better: Case, control: &Control) -> Result<Case> {
        if let Some(assignment) = &mut better.assignment {
            *assignment = with_saving(&better.problem, assignment, self.seed, &control.for_a_part())?;
            better.findings.bound = before.findings.bound.map(|bound| bound.beside(assignment.totals.cost));
        }
        match better.plan() {
            Some(_) if !before.findings.savings.is_empty() => scheduled(&better, control),
            Some(plan) => solved(before, plan.clone(), control),
            None => audited(better),
        }
    }
}

/// Since the first `crosscheck` of the case.
fn change(before: &Case, after: &Case) -> Option<Totals> {
    let mut change = before.findings.crosschecked.map_or(Some(Totals::default()), |earlier| earlier.change)?;
    change.add(after.totals()?, 1.0);
    change.add(before.totals().filter(|_| before.violations().is_empty())?, -1.0);
    Some(change)
}

/// For each case, those whose routes it tries.
fn rivals(labels: &[&Labels]) -> Vec<Vec<usize>> {
    let all = 0..labels.len();
    if labels.len() <= MOST_ALL_TRIED {
        return all.clone().map(|case| all.clone().filter(|&other| other != case).collect()).collect();
    }
    let mut rivals = vec![Vec::new(); labels.len()];
    for name in labels.iter().flat_map(|labels| labels.keys()).collect::<IndexSet<_>>() {
        // A line of the matrix: the cases that differ in this label alone.
        let mut lines: IndexMap<Vec<(&String, &Value)>, Vec<usize>> = IndexMap::new();
        for case in all.clone() {
            lines.entry(labels[case].iter().filter(|(other, _)| *other != name).collect()).or_default().push(case);
        }
        let number = |&case: &usize| labels[case].get(name).and_then(amount_of).unwrap_or(f64::INFINITY);
        for line in lines.values_mut() {
            line.sort_by(|a, b| number(a).total_cmp(&number(b)));
            for pair in line.windows(2) {
                rivals[pair[0]].push(pair[1]);
                rivals[pair[1]].push(pair[0]);
            }
        }
    }
    rivals
}

/// A case that takes over another's routes no longer shows what its own method can do.
fn warn_of_mixed_methods(outcomes: &[&Outcome], better: &[Option<Case>], control: &Control) {
    let searched = || outcomes.iter().zip(better).filter(|(outcome, _)| !is_practice(outcome));
    let Some((changed, _)) = searched().find(|(_, better)| better.is_some()) else { return };
    let own = method_of(changed);
    if let Some((other, _)) = searched().find(|(other, _)| method_of(other) != own) {
        let [changed, other] = [changed, other].map(|outcome| caption(&outcome.labels));
        control.warn(format!(
            "`{changed}` and `{other}` were planned by different methods, and after `crosscheck` their plans no longer \
             show that. To compare methods, keep those cases out of it"
        ));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn in_a_large_matrix_a_case_tries_the_next_values_of_each_setting() {
        let labels = |at: usize| Labels::from([("a".into(), (at / 9).into()), ("b".into(), (at * 4 % 9).into())]);
        let all: Vec<Labels> = (0..81).map(labels).collect();
        let rivals = rivals(&all.iter().collect::<Vec<_>>());
        let named = |at: usize| rivals[at].iter().map(|&rival| caption(&all[rival])).collect::<Vec<_>>();
        assert_eq!(named(0), ["a 1, b 0", "a 0, b 1"]);
        assert_eq!(named(10), ["a 0, b 4", "a 2, b 4", "a 1, b 3", "a 1, b 5"]);
    }
}
