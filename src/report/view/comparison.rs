//! The tables of a `compare` stage.

use indexmap::IndexSet;
use serde::Serialize;
use serde_json::Value;

use super::published::Published;
use super::published_tests::PublishedTests;
use super::table::{Cell, Table};
use super::verdict::{SIGNIFICANCE, verdict};
use crate::model::{Comparison, Group, Mean, is_tie, shown};
use crate::report::figures::{capitalised, count, fixed, metric_heading, metric_name, p_is, p_value, signed};

/// With more groups than this, a table with columns for each would be too wide.
const MOST_ABREAST: usize = 6;

/// Comparisons that differ only in `within`.
#[derive(Serialize)]
pub struct Section<'a> {
    pub title: String,
    note: Option<&'a str>,
    pub verdict: Vec<String>,
    means: Table,
    /// How to read `means`.
    caption: String,
    friedman: Option<String>,
    pairs: Option<Table>,
    pub published: Option<Published>,
    pub published_tests: Option<PublishedTests>,
}

pub fn sections<'a>(comparisons: &[&'a Comparison]) -> Vec<Section<'a>> {
    let alike = |a: &&Comparison, b: &&Comparison| {
        let question = |c: &Comparison| (c.by.clone(), c.baseline.clone(), metrics(c));
        (&a.stage, &a.title, &a.note) == (&b.stage, &b.title, &b.note)
            && a.within.keys().eq(b.within.keys())
            && a.within != b.within
            && question(a) == question(b)
    };
    comparisons.chunk_by(alike).map(Section::new).collect()
}

impl<'a> Section<'a> {
    fn new(comparisons: &[&'a Comparison]) -> Self {
        let first = comparisons[0];
        let title = first.title.clone().unwrap_or_else(|| match &first.by {
            Some(by) => format!("{} by {by}", capitalised(&metric_name(first.metric))),
            None => format!("{} against published values", capitalised(&metric_name(first.metric))),
        });
        let values: IndexSet<&Value> = groups(comparisons).map(|group| &group.value).collect();
        // Wins and a test take a further column for each group.
        let most = if comparisons.iter().any(|it| it.friedman.is_some()) { MOST_ABREAST - 2 } else { MOST_ABREAST };
        let abreast = comparisons.len() > 1 && values.len() <= most;
        Self {
            published: Published::new(comparisons, &title),
            published_tests: PublishedTests::new(comparisons),
            title,
            note: first.note.as_deref(),
            verdict: verdict(comparisons),
            means: if abreast { groups_abreast(comparisons, &values) } else { group_by_group(comparisons) },
            caption: caption(comparisons),
            friedman: friedman(comparisons),
            pairs: pairs(comparisons),
        }
    }
}

fn groups<'a>(comparisons: &[&'a Comparison]) -> impl Iterator<Item = &'a Group> {
    comparisons.iter().flat_map(|comparison| &comparison.groups)
}

fn metrics(comparison: &Comparison) -> Vec<String> {
    comparison.groups.iter().take(1).flat_map(|group| &group.means).map(|mean| metric_heading(mean.metric)).collect()
}

fn within(comparison: &Comparison) -> impl Iterator<Item = String> {
    comparison.within.values().map(shown)
}

fn whole(number: usize) -> Cell {
    fixed(number as f64, 0).into()
}

/// A group's mean of each metric, with the best among the groups marked.
fn mean_cells(comparison: &Comparison) -> Vec<Vec<Cell>> {
    let loss = |mean: &Mean| if mean.metric.more_is_better() { -mean.mean } else { mean.mean };
    let least = |index: usize| comparison.groups.iter().map(|g| loss(&g.means[index])).fold(f64::INFINITY, f64::min);
    let least: Vec<f64> = (0..metrics(comparison).len()).map(least).collect();
    let cell = |(mean, &least): (&Mean, &f64)| Cell {
        mark: if comparison.groups.len() > 1 && is_tie(loss(mean), least) { "best" } else { "" },
        ..fixed(mean.mean, 2).into()
    };
    comparison.groups.iter().map(|group| group.means.iter().zip(&least).map(cell).collect()).collect()
}

fn change(mean: &Mean) -> Cell {
    mean.percent.map_or("–".into(), |percent| signed(percent, 1) + "%").into()
}

/// A row for each group, and columns for each metric.
fn group_by_group(comparisons: &[&Comparison]) -> Table {
    let first = comparisons[0];
    let mut table = Table::new(first.within.keys().cloned().chain([first.by.clone().unwrap_or_default()]));
    let against = first.baseline.as_ref().map(|_| "vs baseline");
    for metric in metrics(first) {
        table.figures(&metric);
        against.iter().for_each(|against| table.figures(against));
    }
    let broken = groups(comparisons).any(|group| group.infeasible > 0);
    let counts = ["Wins", "Ties", "Cases", "Break a limit"];
    let shown_counts =
        if first.by.is_some() && comparisons.iter().any(|it| it.blocks > 0) { 0 } else { 2 }..3 + usize::from(broken);
    counts[shown_counts.clone()].iter().for_each(|name| table.figures(name));
    for comparison in comparisons {
        for (group, means) in comparison.groups.iter().zip(mean_cells(comparison)) {
            let mut cells = Vec::new();
            for (mean, cell) in group.means.iter().zip(means) {
                let is_baseline = comparison.baseline.as_ref() == Some(&group.value);
                cells.push(cell);
                cells.extend(against.map(|_| if is_baseline { "baseline".to_owned().into() } else { change(mean) }));
            }
            let counts = [group.wins, group.ties, group.cases, group.infeasible].map(whole);
            cells.extend_from_slice(&counts[shown_counts.clone()]);
            table.row(within(comparison).chain([shown(&group.value)]).collect(), cells);
        }
    }
    table
}

/// A row for each comparison and metric, and columns for each group.
fn groups_abreast(comparisons: &[&Comparison], values: &IndexSet<&Value>) -> Table {
    let (first, metrics) = (comparisons[0], metrics(comparisons[0]));
    let several = metrics.len() > 1;
    let mut table = Table::new(first.within.keys().cloned().chain(several.then(|| "Figure".into())));
    let against = |value: &Value| first.baseline.as_ref().filter(|base| *base != value).map(|_| "vs baseline");
    let tested = comparisons.iter().any(|comparison| comparison.friedman.is_some());
    for value in values {
        let names = [Some("Mean"), against(value), tested.then_some("Wins")];
        let role = if first.baseline.as_ref() == Some(value) { " (baseline)" } else { "" };
        table.span(&(shown(value) + role), &names.into_iter().flatten().collect::<Vec<_>>());
    }
    if tested {
        table.span("", &["Blocks", "Friedman p"]);
    }
    for comparison in comparisons {
        let means = mean_cells(comparison);
        for (index, metric) in metrics.iter().enumerate() {
            let once = |text: String| Cell::from(if index == 0 { text } else { String::new() });
            let mut cells = Vec::new();
            for &value in values {
                let found = comparison.groups.iter().zip(&means).find(|(group, _)| group.value == *value);
                let [mean, change, wins] = found.map_or_else(Default::default, |(group, means)| {
                    let broken = index == 0 && group.infeasible > 0;
                    let flag = if broken { format!("{} over a limit", group.infeasible) } else { String::new() };
                    let ties = if group.ties > 0 { format!(" + {} tied", group.ties) } else { String::new() };
                    let wins = once(format!("{}{ties}", group.wins));
                    [Cell { flag, ..means[index].clone() }, change(&group.means[index]), wins]
                });
                cells
                    .extend([Some(mean), against(value).map(|_| change), tested.then_some(wins)].into_iter().flatten());
            }
            if tested {
                let p = comparison.friedman.as_ref().map_or("–".into(), |test| p_value(test.p));
                cells.extend([once(comparison.blocks.to_string()), once(p)]);
            }
            table.row(within(comparison).chain(several.then(|| metric.clone())).collect(), cells);
        }
    }
    table
}

fn caption(comparisons: &[&Comparison]) -> String {
    let Some(by) = &comparisons[0].by else { return "Means over the cases.".into() };
    format!(
        "Means, with the best in bold. A block is a set of cases that differ only in {by}; the one with the best {} wins it.",
        metric_name(comparisons[0].metric)
    )
}

fn friedman(comparisons: &[&Comparison]) -> Option<String> {
    let tests: Vec<_> = comparisons.iter().filter_map(|c| Some((c.friedman.as_ref()?, c))).collect();
    let clear = tests.iter().filter(|(test, _)| test.p < SIGNIFICANCE).count();
    match tests[..] {
        [] => None,
        [(test, comparison)] if comparisons.len() == 1 => Some(format!(
            "Taken together, the {} differ by {} than chance would explain (Friedman test over {}: statistic {}, {}).",
            count(comparison.groups.len(), "group"),
            if clear > 0 { "more" } else { "no more" },
            count(comparison.blocks, "block"),
            fixed(test.statistic, 2),
            p_is(test.p)
        )),
        _ => Some(format!(
            "In {clear} of {}, the groups differ by more than chance would explain (Friedman test, p below {SIGNIFICANCE}).",
            count(tests.len(), "comparison")
        )),
    }
}

fn pairs(comparisons: &[&Comparison]) -> Option<Table> {
    let mut table = Table::new(comparisons[0].within.keys().cloned().chain(["Pair".into()]));
    table.words("Could it be chance?");
    ["Holm p", "Two-sided p", "One-sided p", "Blocks that differ"].iter().for_each(|name| table.figures(name));
    table.words("p is");
    // One block allows no test.
    for comparison in comparisons.iter().filter(|comparison| comparison.blocks > 1) {
        for test in &comparison.wilcoxon {
            let (a, b, clear) = (shown(&test.a), shown(&test.b), test.p_holm < SIGNIFICANCE);
            let pair = match &test.better {
                None => format!("{a} level with {b}"),
                Some(better) if *better == test.a => format!("{a} ahead of {b}"),
                Some(_) => format!("{b} ahead of {a}"),
            };
            let reading = match test.n {
                0 => "No difference".to_owned().into(),
                _ if clear => Cell { mark: "best", .."Unlikely".to_owned().into() },
                _ => "Yes".to_owned().into(),
            };
            let [holm, two_sided, one_sided] = [test.p_holm, test.p, test.p_one_sided].map(|p| p_value(p).into());
            let method = if test.exact { "exact" } else { "approximate" }.to_owned().into();
            let cells = vec![reading, holm, two_sided, one_sided, whole(test.n), method];
            table.row(within(comparison).chain([pair]).collect(), cells);
        }
    }
    table.unless_empty()
}
