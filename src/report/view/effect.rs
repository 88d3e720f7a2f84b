//! What each varied setting does to the metric, with the differences between instances taken out.

use std::collections::HashSet;

use indexmap::IndexSet;
use serde_json::Value;

use super::choices::{Alternative, Choices};
use super::pairing::{Blocks, Observation, PlanCount, Point, caveats, plans_by_level};
use super::verdict::answer;
use crate::analysis::evidence;
use crate::model::{Case, Comparison, Evidence, Mean, Metric, Outcome, is_seed, is_tie};
use crate::report::figures::{count, is_share};
use crate::report::wording::Wording;

/// The most values drawn on a line, and in a dot plot.
const MOST_POINTS: usize = 200;
const MOST_DOTS: usize = 30;

pub struct Effect {
    pub setting: String,
    pub metric: Metric,
    /// In rising order if all are numbers, and otherwise best first.
    pub levels: Vec<Level>,
    /// The answer comes first. Empty where a comparison gives it.
    pub findings: Vec<String>,
    /// What the marks stand for.
    pub basis: String,
    /// Whether the shading is the spread of blocks that were shifted to the same average.
    pub is_shifted: bool,
    /// From the worst mean to the best. It is 0 if the metric is not that of the study's other effects.
    pub range: f64,
}

/// One value of a setting.
pub struct Level {
    pub name: String,
    /// `None` unless every value of the setting is a number.
    pub number: Option<f64>,
    pub mean: f64,
    /// Over the blocks, after each is shifted to the same average, unless they are only seeds. For one block, the noise.
    pub spread: [f64; 2],
}

/// The effect of each varied setting, in the order of the labels.
pub fn effects(outcomes: &[&Outcome], comparisons: &[&Comparison], priced: bool, wording: &Wording) -> Vec<Effect> {
    let usual = if priced { Metric::Contribution } else { Metric::Cost };
    let metric = comparisons.first().map_or(usual, |comparison| comparison.metric);
    let points: Vec<Point> = outcomes.iter().filter_map(|outcome| Point::new(outcome, metric)).collect();
    let names = points.iter().flat_map(|point| point.outcome.labels.keys()).map(String::as_str);
    let mut settings: IndexSet<&str> = names.filter(|name| !wording.is_sample(name)).collect();
    // Cases with the same labels can differ only in the stage that gave them.
    let distinct: HashSet<_> = points.iter().map(|point| &point.labels).collect();
    if distinct.len() < points.len() {
        settings.insert("stage");
    }
    let has_deadlines = outcomes.iter().any(|outcome| outcome.case.deadlines() > 0);
    if metric.is_punctuality() && !has_deadlines {
        return Vec::new();
    }
    let effect = |setting: &&str| {
        if let Some(metric) = shown_by_spread(outcomes).filter(|_| wording.is_spread(setting)) {
            let points: Vec<Point> = outcomes.iter().filter_map(|outcome| Point::new(outcome, metric)).collect();
            return Effect::new(setting, metric, &points, wording);
        }
        if !wording.is_traffic(setting) || metric.is_simulated() {
            return Effect::new(setting, metric, &points, wording);
        }
        // What was planned cannot depend on it.
        let metric = if has_deadlines { Metric::OnTimePercent } else { Metric::SimulatedCost };
        let points: Vec<Point> = outcomes.iter().filter_map(|outcome| Point::new(outcome, metric)).collect();
        Some(Effect { range: 0.0, ..Effect::new(setting, metric, &points, wording)? })
    };
    let mut effects: Vec<Effect> = settings.iter().filter_map(effect).collect();
    for effect in &mut effects {
        if comparisons.iter().any(|it| it.by.as_ref() == Some(&effect.setting) && it.metric == effect.metric) {
            effect.findings.clear();
        }
    }
    effects
}

/// Whether the cases differ in nothing but `setting` and their seeds.
fn differ_only_in_seeds(observations: &[Observation], setting: &str) -> bool {
    let other_values = |point: &Point| -> Vec<Value> {
        let others = point.labels.iter().filter(|&&(name, _)| name != setting && !is_seed(name));
        others.map(|&(_, value)| value.clone()).collect()
    };
    observations.windows(2).all(|two| other_values(two[0].point) == other_values(two[1].point))
}

/// The range of `figures` without the lowest and the highest tenth.
fn middle(mut figures: Vec<f64>) -> [f64; 2] {
    figures.sort_by(f64::total_cmp);
    let tenth = figures.len() / 10;
    [figures[tenth], figures[figures.len() - 1 - tenth]]
}

impl Effect {
    fn new(setting: &str, metric: Metric, all: &[Point], wording: &Wording) -> Option<Self> {
        let mut values = IndexSet::new();
        let mut observations = Vec::new();
        for point in all {
            if let Some(value) = point.value(setting) {
                let (level, _) = values.insert_full(value);
                observations.push(Observation { level, point });
            }
        }
        if values.len() < 2 {
            return None;
        }
        let paired = Blocks::new(&observations, values.len(), &[setting], wording)?;
        let evidence = evidence_of(&observations, &paired, values.len(), metric);
        let Blocks { means: blocks, cases, kind, .. } = paired;
        let noise = evidence.noise.size().filter(|&size| blocks.len() == 1 && !is_tie(size, 0.0));
        let average = |figures: &[f64]| figures.iter().sum::<f64>() / figures.len() as f64;
        let averages: Vec<f64> = blocks.iter().map(|block| average(block)).collect();
        let overall = average(&averages);
        let numeric = values.iter().all(|value| wording.amount(setting, value).is_some());
        let over_seeds = blocks.len() > 1 && differ_only_in_seeds(&observations, setting);
        let shift = |average: f64| if over_seeds { 0.0 } else { overall - average };
        // Shifting must not take a share beyond what it can be.
        let possible = |figure: f64| if is_share(metric) { figure.clamp(0.0, 100.0) } else { figure };
        let counts = plans_by_level(&observations, values.len());
        let level = |(index, value): (usize, &Value)| {
            let shifted: Vec<f64> =
                blocks.iter().zip(&averages).map(|(block, average)| block[index] + shift(*average)).collect();
            let mean = average(&shifted);
            let spread = noise.map_or_else(|| middle(shifted), |noise| [mean - noise / 2.0, mean + noise / 2.0]);
            let number = if numeric { wording.amount(setting, value) } else { None };
            Level { name: wording.cell(setting, value), number, mean, spread: spread.map(possible) }
        };
        let mut levels: Vec<Level> = values.iter().enumerate().map(level).collect();
        let alternative = |((value, level), &PlanCount { broken, all }): ((&Value, &Level), _)| {
            let means = vec![Mean { metric, mean: level.mean, percent: None }];
            Alternative { value: value.clone(), means, broken, plans: all }
        };
        let all = values.iter().zip(&levels).zip(&counts).map(alternative).collect();
        let findings =
            answer(&Choices { label: setting, all, baseline: None, target: &[], evidence: &evidence, wording });
        levels.sort_by(|a, b| metric.as_loss(a.mean).total_cmp(&metric.as_loss(b.mean)));
        let range = (levels[0].mean - levels[levels.len() - 1].mean).abs();
        let sample = if over_seeds { "seed" } else { kind.noun() };
        let mut basis = match blocks.len() {
            1 if cases == levels.len() => "One case for each value.".into(),
            1 => format!("Means of {}, which cannot be paired.", count(cases, "case")),
            blocks @ ..10 => format!("Mean and range of {}.", count(blocks, sample)),
            blocks => format!("Mean and middle 80% of {}.", count(blocks, sample)),
        };
        if noise.is_some() {
            basis += " The shading is the noise of the search: where it overlaps, a difference may be luck.";
        }
        basis += &caveats(&counts, cases);
        if numeric {
            levels.sort_by(|a, b| a.number.unwrap_or(0.0).total_cmp(&b.number.unwrap_or(0.0)));
            levels = levels.into_iter().step_by(values.len().div_ceil(MOST_POINTS)).collect();
        } else {
            levels.truncate(MOST_DOTS);
        }
        if levels.len() < values.len() {
            let which = if numeric { "an even sample of" } else { "the best" };
            basis += &format!(" It shows {which} {} of the {}.", levels.len(), count(values.len(), "value"));
        }
        let is_shifted = blocks.len() > 1 && !over_seeds;
        Some(Self { setting: setting.into(), metric, levels, findings, basis, is_shifted, range })
    }
}

fn evidence_of(observations: &[Observation], paired: &Blocks, levels: usize, metric: Metric) -> Evidence {
    let mut groups = vec![Vec::new(); levels];
    for observation in observations {
        groups[observation.level].push(observation.point.outcome);
    }
    let groups: Vec<&[&Outcome]> = groups.iter().map(Vec::as_slice).collect();
    let found = evidence::evidence(&groups, &evidence::instances(&groups), metric, metric.is_simulated());
    Evidence { figures: paired.by_day(), ..found }
}

/// What a wider spread makes worse, where that is not the cost: the narrowest windows, or else the punctuality of a plan
/// that takes no heed of it.
fn shown_by_spread(outcomes: &[&Outcome]) -> Option<Metric> {
    let all = |holds: fn(&Case) -> bool| outcomes.iter().all(|outcome| holds(&outcome.case));
    if all(|case| case.findings.promising.as_ref().is_some_and(|found| found.width.is_none())) {
        return Some(Metric::PromisedWidth);
    }
    let is_heedless = all(|case| case.problem.on_time().is_none() && case.findings.promising.is_none());
    (is_heedless && all(|case| case.findings.simulation.is_some() && case.deadlines() > 0))
        .then_some(Metric::OnTimePercent)
}
