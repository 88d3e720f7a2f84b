//! What each varied setting does to the metric, with the differences between instances taken out.

use std::collections::HashSet;

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

use crate::model::{Comparison, Metric, Outcome, is_tie, shown};
use crate::report::figures::{self, best_workable, count, flagged, is_share, lead, metric_subject};

/// The most values drawn on a line, and in a dot plot.
const MOST_POINTS: usize = 200;
const MOST_DOTS: usize = 30;

pub struct Effect {
    pub setting: String,
    pub metric: Metric,
    /// In rising order if all are numbers, and otherwise best first.
    pub levels: Vec<Level>,
    pub finding: String,
    /// What the marks stand for.
    pub basis: String,
    /// Whether the cases of a value differ only in their seeds, so that their spread is shown as it is.
    pub over_seeds: bool,
    /// From the worst mean to the best.
    pub range: f64,
}

/// One value of a setting.
pub struct Level {
    pub name: String,
    /// With the name of the setting, and a mark if any of its plans breaks a limit.
    label: String,
    is_workable: bool,
    /// `None` unless every value of the setting is a number.
    pub number: Option<f64>,
    pub mean: f64,
    /// Over the blocks, after each is shifted to the same average, unless they are only seeds.
    pub spread: [f64; 2],
}

/// A case with a figure, and the labels that no `best` chose.
pub struct Point<'a> {
    pub outcome: &'a Outcome,
    labels: Vec<(&'a str, &'a Value)>,
    figure: f64,
}

fn is_seed(name: &str) -> bool {
    name == "seed" || name.ends_with(".seed")
}

pub fn is_sample(name: &str) -> bool {
    name == "instance" || is_seed(name)
}

/// The effect of each varied setting, in the order of the labels.
pub fn effects(outcomes: &[&Outcome], comparisons: &[&Comparison], priced: bool) -> Vec<Effect> {
    let usual = if priced { Metric::Contribution } else { Metric::Cost };
    let metric = comparisons.first().map_or(usual, |comparison| comparison.metric);
    let points: Vec<Point> = outcomes.iter().filter_map(|outcome| Point::new(outcome, metric)).collect();
    let names = points.iter().flat_map(|point| point.outcome.labels.keys()).map(String::as_str);
    let mut settings: IndexSet<&str> = names.filter(|name| !is_sample(name)).collect();
    let mut seen = HashSet::new();
    if !points.iter().all(|point| seen.insert(&point.labels)) {
        settings.insert("stage");
    }
    settings.into_iter().filter_map(|setting| Effect::new(setting, metric, &points)).collect()
}

impl<'a> Point<'a> {
    pub fn new(outcome: &'a Outcome, metric: Metric) -> Option<Self> {
        let free = outcome.labels.iter().filter(|(name, _)| !outcome.chosen.contains(name));
        let mut labels: Vec<_> = free.map(|(name, value)| (name.as_str(), value)).collect();
        labels.sort_by_key(|label| label.0);
        Some(Self { outcome, labels, figure: metric.of(&outcome.case)? })
    }

    pub fn value(&self, setting: &str) -> Option<Value> {
        self.outcome.label(setting).filter(|_| !self.outcome.chosen.iter().any(|name| name == setting))
    }
}

/// The blocks that have every one of `levels`, each with its mean for each level, and how many cases they hold.
fn blocks(points: &[(usize, &Point)], levels: usize, in_key: impl Fn(&str) -> bool) -> (Vec<Vec<f64>>, usize) {
    let mut blocks: IndexMap<Vec<_>, Vec<(usize, f64)>> = IndexMap::new();
    for &(level, point) in points {
        let key = point.labels.iter().filter(|label| in_key(label.0)).collect();
        blocks.entry(key).or_default().push((level, point.figure));
    }
    let (mut complete, mut cases) = (Vec::new(), 0);
    for mut block in blocks.into_values() {
        block.sort_by_key(|case| case.0);
        let mean = |cases: &[(usize, f64)]| cases.iter().map(|case| case.1).sum::<f64>() / cases.len() as f64;
        let means: Vec<f64> = block.chunk_by(|a, b| a.0 == b.0).map(mean).collect();
        if means.len() == levels {
            cases += block.len();
            complete.push(means);
        }
    }
    (complete, cases)
}

/// The [`blocks`] that agree on as much as they can beside the `varied` settings, and still hold half of the cases.
pub fn paired(points: &[(usize, &Point)], levels: usize, varied: &[&str]) -> Option<(Vec<Vec<f64>>, usize)> {
    // A setting of `generate` changes the instance's name with it, and a method brings settings of its own.
    let keys: [fn(&str) -> bool; 5] = [|_| true, is_sample, |name| name != "instance", is_seed, |_| false];
    let mut pairings = keys.iter().map(|key| blocks(points, levels, |name| !varied.contains(&name) && key(name)));
    pairings.find(|(_, cases)| 2 * cases >= points.len())
}

/// For each of `levels`, how many of its plans break a limit, and how many it has.
pub fn broken_by_level(points: &[(usize, &Point)], levels: usize) -> Vec<(usize, usize)> {
    let mut counts = vec![(0, 0); levels];
    for &(level, point) in points {
        counts[level].0 += usize::from(point.outcome.case.feasible() == Some(false));
        counts[level].1 += 1;
    }
    counts
}

/// What a caption must add when its blocks hold only `cases` of the plans in `counts`, or some plans break a limit.
pub fn caveats(counts: &[(usize, usize)], cases: usize) -> String {
    let (broken, all) = counts.iter().fold((0, 0), |sum, level| (sum.0 + level.0, sum.1 + level.1));
    let mut text = String::new();
    if cases < all {
        text += &format!(" It leaves out {} with no counterpart.", count(all - cases, "case"));
    }
    if broken > 0 {
        text += &format!(" A limit is broken by {}.", count(broken, "plan"));
    }
    text
}

/// The range of `figures` without the lowest and the highest tenth.
fn middle(mut figures: Vec<f64>) -> [f64; 2] {
    figures.sort_by(f64::total_cmp);
    let tenth = figures.len() / 10;
    [figures[tenth], figures[figures.len() - 1 - tenth]]
}

impl Effect {
    fn new(setting: &str, metric: Metric, all: &[Point]) -> Option<Self> {
        let mut values = IndexSet::new();
        let points: Vec<_> =
            all.iter().filter_map(|point| Some((values.insert_full(point.value(setting)?).0, point))).collect();
        if values.len() < 2 {
            return None;
        }
        let (blocks, cases) = paired(&points, values.len(), &[setting])?;
        let average = |figures: &[f64]| figures.iter().sum::<f64>() / figures.len() as f64;
        let averages: Vec<f64> = blocks.iter().map(|block| average(block)).collect();
        let (overall, numeric) = (average(&averages), values.iter().all(Value::is_number));
        let rest = |point: &Point| {
            point
                .labels
                .iter()
                .filter(|it| it.0 != setting && !is_seed(it.0))
                .map(|it| it.1.clone())
                .collect::<Vec<_>>()
        };
        let over_seeds = blocks.len() > 1 && points.windows(2).all(|two| rest(two[0].1) == rest(two[1].1));
        let shift = |average: f64| if over_seeds { 0.0 } else { overall - average };
        // Shifting must not take a share beyond what it can be.
        let possible = |figure: f64| if is_share(metric) { figure.clamp(0.0, 100.0) } else { figure };
        let counts = broken_by_level(&points, values.len());
        let level = |(index, value): (usize, &Value)| {
            let (broken, plans) = counts[index];
            let shifted: Vec<f64> =
                blocks.iter().zip(&averages).map(|(block, average)| block[index] + shift(*average)).collect();
            let number = value.as_f64().filter(|_| numeric);
            Level {
                name: shown(value),
                label: flagged(&figures::setting(setting, value), broken, plans),
                is_workable: broken == 0,
                number,
                mean: average(&shifted),
                spread: middle(shifted).map(possible),
            }
        };
        let mut levels: Vec<Level> = values.iter().enumerate().map(level).collect();
        let sign = if metric.more_is_better() { -1.0 } else { 1.0 };
        levels.sort_by(|a, b| (sign * a.mean).total_cmp(&(sign * b.mean)));
        let finding = finding(setting, metric, cases > levels.len(), &levels);
        let range = (levels[0].mean - levels[levels.len() - 1].mean).abs();
        let sample = if over_seeds { "seed" } else { "block" };
        let mut basis = match blocks.len() {
            1 if cases == levels.len() => "One case for each value.".into(),
            1 => format!("Means of {}, which cannot be paired.", count(cases, "case")),
            blocks @ ..10 => format!("Mean and range of {}.", count(blocks, sample)),
            blocks => format!("Mean and middle 80% of {}.", count(blocks, sample)),
        };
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
        Some(Self { setting: setting.into(), metric, levels, finding, basis, over_seeds, range })
    }
}

/// Of two or more `levels`, best first.
fn finding(setting: &str, metric: Metric, is_mean: bool, levels: &[Level]) -> String {
    let (best, worst) = (&levels[0], &levels[levels.len() - 1]);
    if is_tie(best.mean, worst.mean) {
        return format!("The {} is the same for every value of {setting}.", metric_subject(metric, is_mean));
    }
    let sentence = lead(metric, is_mean, (&best.label, best.mean), (&worst.label, worst.mean));
    match levels.iter().find(|level| level.is_workable) {
        Some(other) if !best.is_workable => format!("{sentence} {}", best_workable(metric, &other.label, other.mean)),
        _ => sentence,
    }
}
