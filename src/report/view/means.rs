//! The table of a comparison's means and wins, and its caption.

use indexmap::IndexSet;
use serde_json::Value;

use super::choices::Choices;
use super::contrast::Contrast;
use super::pairing::BlockKind;
use super::table::{Cell, Table};
use super::target::limit_in_words;
use crate::model::{Comparison, Group, Mean, Metric, is_tie};
use crate::report::figures::{count, fixed, is_share, signed};
use crate::report::wording::Wording;

/// With more groups than this, a table with columns for each would be too wide.
const MOST_ABREAST: usize = 6;

/// One table for comparisons that differ only in `within`.
pub fn table(comparisons: &[&Comparison], kind: BlockKind, wording: &Wording) -> Table {
    let values: IndexSet<&Value> = groups(comparisons).map(|group| &group.value).collect();
    // Wins take a further column for each group.
    let most = if has_wins(comparisons, wording) { MOST_ABREAST - 2 } else { MOST_ABREAST };
    if comparisons.len() > 1 && values.len() <= most && comparisons[0].target.is_empty() {
        groups_abreast(comparisons, &values, kind, wording)
    } else {
        group_by_group(comparisons, kind, wording)
    }
}

fn groups<'a>(comparisons: &[&'a Comparison]) -> impl Iterator<Item = &'a Group> {
    comparisons.iter().flat_map(|comparison| &comparison.groups)
}

pub fn within_titles(comparison: &Comparison, wording: &Wording) -> impl Iterator<Item = String> {
    comparison.within.keys().map(|label| wording.title(label))
}

pub fn within(comparison: &Comparison, wording: &Wording) -> impl Iterator<Item = String> {
    comparison.within.iter().map(|(label, value)| wording.cell(label, value))
}

fn label_of(comparison: &Comparison) -> &str {
    comparison.by.as_deref().unwrap_or_default()
}

/// Whether a group can be called best. A day is not chosen, and the lowest rate and the loosest rule are the cheapest
/// by definition.
fn is_ranked(comparison: &Comparison, metric: Metric, wording: &Wording) -> bool {
    let label = label_of(comparison);
    let is_given = wording.is_rate(label) && metric.is_money()
        || wording.rule(label).is_some() && metric.is_result()
        || wording.is_width(label) && metric.is_punctuality();
    !wording.is_sample(label) && !is_given
}

pub fn whole(number: usize) -> Cell {
    fixed(number as f64, 0).into()
}

struct MetricColumn {
    /// The metric's place in each group's means.
    index: usize,
    /// Its [`least_loss`].
    least: Option<f64>,
    decimals: usize,
}

/// A group's mean of each metric, with the best among the groups marked and its change from the baseline.
fn mean_cells(comparison: &Comparison, wording: &Wording) -> Vec<Vec<Cell>> {
    let base = comparison.groups.iter().find(|group| comparison.baseline.as_ref() == Some(&group.value));
    let column = |(index, metric): (usize, Metric)| {
        let is_whole = |group: &Group| group.cases == 1 && group.means[index].mean.fract() == 0.0;
        let is_count = metric.is_count() && comparison.groups.iter().all(is_whole);
        MetricColumn { index, least: least_loss(comparison, index, wording), decimals: if is_count { 0 } else { 2 } }
    };
    let columns: Vec<_> = comparison.metrics().into_iter().enumerate().map(column).collect();
    let cell = |(at, group): (usize, &Group), &MetricColumn { index, least, decimals }: &MetricColumn| {
        let mean = &group.means[index];
        if mean.metric.is_punctuality() && !has_deadlines(comparison, at) {
            return "no deadline".to_owned().into();
        }
        let is_loss = mean.metric.total() == Metric::Contribution && mean.mean < 0.0;
        Cell {
            mark: if group.infeasible == 0 && least.is_some_and(|least| is_tie(loss(mean), least)) {
                "best"
            } else {
                ""
            },
            note: base
                .filter(|base| base.value != group.value)
                .map(|base| change(mean, &base.means[index]))
                .unwrap_or_default(),
            flag: if is_loss { "a loss" } else { "" }.into(),
            text: fixed(mean.mean, decimals),
        }
    };
    let row = |group| columns.iter().map(|column| cell(group, column)).collect();
    comparison.groups.iter().enumerate().map(row).collect()
}

fn has_deadlines(comparison: &Comparison, group: usize) -> bool {
    comparison.evidence.as_ref().is_none_or(|evidence| evidence.standings[group].has_deadlines)
}

/// The [`loss`] of the best group in the metric at `index`, unless none can be told to be best.
fn least_loss(comparison: &Comparison, index: usize, wording: &Wording) -> Option<f64> {
    let workable = comparison.groups.iter().filter(|group| group.infeasible == 0);
    let losses = workable.map(|group| loss(&group.means[index]));
    let least = losses.clone().fold(f64::INFINITY, f64::min);
    let most = losses.fold(f64::NEG_INFINITY, f64::max);
    let noise = comparison.evidence.as_ref().and_then(|evidence| evidence.noise.size());
    // The noise is that of the first metric.
    let is_noise = index == 0 && noise.is_some_and(|noise| most - least <= noise);
    let is_level = least >= most || is_tie(least, most) || is_noise;
    (!is_level && is_ranked(comparison, comparison.metrics()[index], wording)).then_some(least)
}

fn loss(mean: &Mean) -> f64 {
    mean.metric.as_loss(mean.mean)
}

fn change(mean: &Mean, base: &Mean) -> String {
    match mean.percent {
        _ if is_share(mean.metric) => signed(mean.mean - base.mean, 1) + "\u{a0}pt",
        // A share of a loss would mislead.
        Some(percent) if base.mean > 0.0 && mean.mean >= 0.0 => signed(percent, 1) + "%",
        _ => String::new(),
    }
}

/// The number of cases in every group, if it is the same.
fn common_size(comparisons: &[&Comparison]) -> Option<usize> {
    let size = groups(comparisons).next()?.cases;
    groups(comparisons).all(|group| group.cases == size).then_some(size)
}

/// The winner of one day is plain to see.
fn has_wins(comparisons: &[&Comparison], wording: &Wording) -> bool {
    comparisons.iter().any(|it| it.by.is_some() && it.blocks > 1 && is_ranked(it, it.metric, wording))
}

/// Whether the differences from the baseline have intervals, or a noise to be held against.
fn has_effects(comparisons: &[&Comparison], wording: &Wording) -> bool {
    let has_noise = |it: &Comparison| it.evidence.as_ref().is_some_and(|evidence| evidence.noise.size().is_some());
    let is_judged = |it: &&Comparison| it.effects.iter().any(|effect| effect.low.is_some() || has_noise(it));
    comparisons.iter().any(is_judged) && !wording.is_sample(label_of(comparisons[0]))
}

/// The difference from the baseline, its interval, and how far it can be trusted.
fn effect_cells(choices: &Choices, group: usize) -> [Cell; 3] {
    let Some(baseline) = choices.baseline.filter(|&baseline| baseline != group) else {
        return ["–", "", "the baseline"].map(|text| text.to_owned().into());
    };
    let contrast = Contrast::new(choices, group, baseline);
    let difference = contrast.difference;
    let verdict = if choices.is_workable(group) { contrast.reading() } else { "breaks a limit" };
    let interval = difference.estimate.and_then(|estimate| estimate.interval());
    let range = interval.map(|ends| ends.map(|end| signed(end, 2)).join(" to "));
    [signed(difference.mean, 2), range.unwrap_or("–".into()), verdict.into()].map(Cell::from)
}

struct CountColumn {
    name: &'static str,
    of: fn(&Group) -> usize,
}

/// A row for each group, and a column for each metric.
fn group_by_group(comparisons: &[&Comparison], kind: BlockKind, wording: &Wording) -> Table {
    let first = comparisons[0];
    let label = label_of(first);
    let mut table = Table::new(within_titles(first, wording).chain([wording.title(label)]));
    let headings: Vec<String> = first.metrics().into_iter().map(|metric| wording.heading(metric)).collect();
    let has_effects = has_effects(comparisons, wording);
    let has_ranges = comparisons.iter().flat_map(|it| &it.effects).any(|effect| effect.low.is_some());
    table.figure_columns(&headings[..1]);
    if has_effects {
        table.figure_columns(&["Difference", "Likely range"][..1 + usize::from(has_ranges)]);
        table.words("Verdict");
    }
    table.figure_columns(&headings[1..]);
    if !first.target.is_empty() {
        table.words("Target");
    }
    let mut counts: Vec<CountColumn> = Vec::new();
    if has_wins(comparisons, wording) && !has_effects && first.target.is_empty() {
        let name = if kind == BlockKind::Day { "Days won" } else { "Wins" };
        counts.push(CountColumn { name, of: |group| group.wins });
        if groups(comparisons).any(|group| group.ties > 0) {
            counts.push(CountColumn { name: "Ties", of: |group| group.ties });
        }
    }
    if common_size(comparisons).is_none() {
        counts.push(CountColumn { name: "Cases", of: |group| group.cases });
    }
    if groups(comparisons).any(|group| group.infeasible > 0) {
        counts.push(CountColumn { name: "Break a limit", of: |group| group.infeasible });
    }
    table.figure_columns(counts.iter().map(|column| column.name));
    for comparison in comparisons {
        let choices = if has_effects { Choices::of(comparison, wording) } else { None };
        for (at, (group, mut cells)) in comparison.groups.iter().zip(mean_cells(comparison, wording)).enumerate() {
            if let Some([difference, range, verdict]) = choices.as_ref().map(|choices| effect_cells(choices, at)) {
                cells
                    .splice(1..1, [Some(difference), has_ranges.then_some(range), Some(verdict)].into_iter().flatten());
            }
            cells.extend(group.meets_target.map(|is_met| Cell::from(if is_met { "met" } else { "missed" }.to_owned())));
            cells.extend(counts.iter().map(|column| whole((column.of)(group))));
            table.row(within(comparison, wording).chain([wording.cell(label, &group.value)]).collect(), cells);
        }
    }
    table
}

/// A row for each comparison and metric, and columns for each group.
fn groups_abreast(comparisons: &[&Comparison], values: &IndexSet<&Value>, kind: BlockKind, wording: &Wording) -> Table {
    let first = comparisons[0];
    let metrics = comparisons[0].metrics();
    let several = metrics.len() > 1;
    let mut key_names: Vec<String> = within_titles(first, wording).collect();
    if several {
        key_names.push("Figure".into());
    }
    let mut table = Table::new(key_names);
    let counts_wins = has_wins(comparisons, wording);
    for value in values {
        let role = if first.baseline.as_ref() == Some(value) { " (baseline)" } else { "" };
        table.span(
            &(wording.cell(label_of(first), value) + role),
            if counts_wins { &["Mean", "Wins"] } else { &["Mean"] },
        );
    }
    if counts_wins {
        table.span("", &[kind.heading()]);
    }
    for comparison in comparisons {
        let means = mean_cells(comparison, wording);
        for (index, metric) in metrics.iter().enumerate() {
            let once = |text: String| Cell::from(if index == 0 { text } else { String::new() });
            let mut cells = Vec::new();
            for &value in values {
                let found = comparison.groups.iter().zip(&means).find(|(group, _)| group.value == *value);
                let [mean, wins] = found.map_or_else(Default::default, |(group, means)| {
                    let broken = index == 0 && group.infeasible > 0;
                    let flag =
                        if broken { format!("{} over a limit", group.infeasible) } else { means[index].flag.clone() };
                    let ties = if group.ties > 0 { format!(" + {} tied", group.ties) } else { String::new() };
                    let wins = once(format!("{}{ties}", group.wins));
                    [Cell { flag, ..means[index].clone() }, wins]
                });
                cells.push(mean);
                if counts_wins {
                    cells.push(wins);
                }
            }
            if counts_wins {
                cells.push(once(comparison.blocks.to_string()));
            }
            let mut keys: Vec<String> = within(comparison, wording).collect();
            if several {
                keys.push(wording.heading(*metric));
            }
            table.row(keys, cells);
        }
    }
    table
}

pub fn caption(comparisons: &[&Comparison], kind: BlockKind, wording: &Wording) -> String {
    let first = comparisons[0];
    let is_a_case_a_day = |size| kind == BlockKind::Day && comparisons.iter().all(|it| it.blocks == size);
    let mut caption = match common_size(comparisons) {
        Some(1) => "Each figure is one case.".into(),
        Some(size) if is_a_case_a_day(size) => format!("Each figure is the mean of {}.", count(size, "day")),
        Some(size) => format!("Each figure is the mean of {}.", count(size, "case")),
        None => "Each figure is a mean.".to_owned(),
    };
    let Some(by) = &first.by else { return caption };
    if comparisons.iter().any(|it| (0..it.metrics().len()).any(|index| least_loss(it, index, wording).is_some())) {
        caption += " The best is in bold.";
    }
    if let Some(baseline) = &first.baseline {
        caption += &format!(" Changes are against the baseline, {}.", wording.phrase(by, baseline).text);
    }
    if !first.target.is_empty() {
        let limits: Vec<String> = first.target.iter().map(|&limit| limit_in_words(limit, wording)).collect();
        caption += &format!(" The target is {}.", limits.join(" and "));
    }
    if comparisons.len() == 1 && first.effects.iter().any(|effect| effect.low.is_some()) && !wording.is_sample(by) {
        caption += " The likely range holds the mean difference over many such days, 19 times in 20.";
    } else if has_wins(comparisons, wording) && first.target.is_empty() {
        caption += &format!(" A {} is won by the choice that does best in it.", kind.noun());
    }
    caption
}
