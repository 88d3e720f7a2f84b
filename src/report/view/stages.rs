//! How the result changed from stage to stage.

use serde::Serialize;

use super::bar::{Bar, Extent};
use crate::model::{Outcome, TOLERANCE, Totals};
use crate::report::figures::{percent, rounded};

/// The kinds of stage that improve a plan and leave the terms as they are.
const IMPROVERS: [&str; 3] = ["tabu", "optimize", "schedule"];

#[derive(Serialize)]
pub struct Stages<'a> {
    /// What the last run of improving stages gained. Both ends of that comparison have the same terms.
    pub finding: Option<String>,
    steps: Vec<Step<'a>>,
}

#[derive(Serialize)]
struct Step<'a> {
    id: &'a str,
    #[serde(skip)]
    kind: &'static str,
    purpose: &'static str,
    feasible: bool,
    totals: Totals,
    /// The contribution, or the cost where there are no prices.
    result: f64,
    /// In `result`, since the step before.
    change: Option<f64>,
    better: bool,
    bar: Bar,
}

impl<'a> Stages<'a> {
    /// `None` unless the case had a plan after two stages or more.
    pub fn new(outcome: &'a Outcome) -> Option<Self> {
        let priced = outcome.case.problem.is_priced();
        let mut steps: Vec<Step> = Vec::new();
        for (step, totals) in outcome.trail.iter().filter_map(|step| Some((step, step.totals?))) {
            if step.kind == "best" && steps.last().is_some_and(|before| before.totals.values() == totals.values()) {
                continue;
            }
            let result = super::result(&totals, priced);
            let change = steps.last().map(|before| result - before.result);
            steps.push(Step {
                id: &step.stage,
                kind: step.kind,
                purpose: purpose(step.kind),
                feasible: step.feasible != Some(false),
                totals,
                result,
                change,
                better: change.is_some_and(|change| (change > 0.0) == priced),
                bar: Bar::default(),
            });
        }
        let extent = Extent::of(steps.iter().filter_map(|step| step.change));
        for step in &mut steps {
            step.bar = extent.bar(0.0, step.change.filter(|change| change.abs() >= 0.005).unwrap_or(0.0));
        }
        (steps.len() > 1).then(|| Self { finding: finding(&steps, priced), steps })
    }
}

fn finding(steps: &[Step], priced: bool) -> Option<String> {
    let last = steps.last().filter(|last| IMPROVERS.contains(&last.kind))?;
    let start = steps.iter().rfind(|step| !IMPROVERS.contains(&step.kind))?;
    if !start.feasible {
        return last.feasible.then(|| "The starting plan broke a limit, and was repaired.".into());
    }
    let gain = if priced { last.result - start.result } else { start.result - last.result };
    if gain <= TOLERANCE {
        return Some("Optimising found nothing better than the starting plan.".into());
    }
    let share = if start.result > 0.0 { format!(" ({})", percent(gain / start.result)) } else { String::new() };
    let verb = if priced { "gained" } else { "saved" };
    Some(format!("Optimising {verb} {}{share} on the starting plan, under the same terms.", rounded(gain)))
}

/// What a stage is for, for a reader who has not seen the pipeline.
fn purpose(kind: &str) -> &'static str {
    match kind {
        "construct" => "builds the first routes",
        "routes" => "reads the given routes",
        "tabu" | "optimize" => "searches for better routes",
        "schedule" => "sets the best times",
        "disruptions" => "counts the risk of delays",
        "tariff" | "offers" => "changes windows and prices",
        "costs" => "changes the rates",
        "fleet" => "changes the fleet",
        "adjust" => "changes the problem",
        "flex" => "allows early and late service",
        "quote" => "quotes the windows",
        _ => "",
    }
}
