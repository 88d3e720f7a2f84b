//! The tables of a `compare` stage.

use indexmap::IndexSet;
use serde::Serialize;
use serde_json::Value;

use super::published::Published;
use super::published_tests::PublishedTests;
use super::table::{Cell, Table};
use super::verdict::{SIGNIFICANCE, has_means, verdict};
use crate::model::{Comparison, Group, Mean, Metric, Outcome, is_tie, shown};
use crate::report::figures::{
    capitalised, count, fixed, is_share, metric_heading, metric_name, p_is, p_value, setting, signed,
};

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

/// The comparisons with cost in place of contribution, if nothing had a price and so the one is the other's negative.
pub fn by_cost(comparisons: &[&Comparison], outcomes: &[&Outcome]) -> Vec<Comparison> {
    let mut own: Vec<Comparison> = comparisons.iter().copied().cloned().collect();
    let earned =
        outcomes.iter().flat_map(|outcome| &outcome.trail).filter_map(|step| step.totals).any(|it| it.revenue != 0.0);
    if !earned && !super::any_priced(outcomes) {
        let is_free = |it: &&mut Comparison| it.reference.iter().all(|found| found.metric != Metric::Contribution);
        own.iter_mut().filter(is_free).for_each(turn_to_cost);
    }
    own
}

fn turn_to_cost(own: &mut Comparison) {
    for means in own.groups.iter_mut().map(|group| &mut group.means) {
        for mean in means.iter_mut().filter(|mean| mean.metric == Metric::Contribution) {
            *mean = Mean { metric: Metric::Cost, mean: -mean.mean, percent: mean.percent.map(|it| -it) };
        }
        let mut seen = IndexSet::new();
        means.retain(|mean| seen.insert(mean.metric));
        own.metric = means[0].metric;
    }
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

/// A group's mean of each metric, with the best among the groups marked and its change from the baseline.
fn mean_cells(comparison: &Comparison) -> Vec<Vec<Cell>> {
    let base = comparison.groups.iter().find(|group| comparison.baseline.as_ref() == Some(&group.value));
    let column = |index: usize| {
        let is_whole =
            |group: &Group| group.means[index].metric == Metric::Routes && group.means[index].mean.fract() == 0.0;
        let is_count = !has_means(comparison) && comparison.groups.iter().all(is_whole);
        (index, least_loss(comparison, index), if is_count { 0 } else { 2 })
    };
    let columns: Vec<_> = (0..metrics(comparison).len()).map(column).collect();
    let cell = |group: &Group, &(index, least, decimals): &(usize, Option<f64>, usize)| {
        let mean = &group.means[index];
        Cell {
            mark: if least.is_some_and(|least| is_tie(loss(mean), least)) { "best" } else { "" },
            note: base
                .filter(|base| base.value != group.value)
                .map(|base| change(mean, &base.means[index]))
                .unwrap_or_default(),
            ..fixed(mean.mean, decimals).into()
        }
    };
    comparison.groups.iter().map(|group| columns.iter().map(|column| cell(group, column)).collect()).collect()
}

/// The [`loss`] of the best group in the metric at `index`, unless all groups are level.
fn least_loss(comparison: &Comparison, index: usize) -> Option<f64> {
    let losses = comparison.groups.iter().map(|group| loss(&group.means[index]));
    let (least, most) = losses.fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), it| (a.min(it), b.max(it)));
    Some(least).filter(|&least| !is_tie(least, most))
}

fn loss(mean: &Mean) -> f64 {
    if mean.metric.more_is_better() { -mean.mean } else { mean.mean }
}

fn change(mean: &Mean, base: &Mean) -> String {
    match mean.percent {
        _ if is_share(mean.metric) => signed(mean.mean - base.mean, 1) + "\u{a0}pt",
        Some(percent) => signed(percent, 1) + "%",
        None => String::new(),
    }
}

/// The number of cases in every group, if it is the same.
fn common_size(comparisons: &[&Comparison]) -> Option<usize> {
    let size = groups(comparisons).next()?.cases;
    groups(comparisons).all(|group| group.cases == size).then_some(size)
}

/// One block allows no test, and its winner is plain to see.
fn has_blocks(comparisons: &[&Comparison]) -> bool {
    comparisons.iter().any(|comparison| comparison.by.is_some() && comparison.blocks > 1)
}

/// A row for each group, and a column for each metric.
fn group_by_group(comparisons: &[&Comparison]) -> Table {
    let first = comparisons[0];
    let mut table = Table::new(first.within.keys().cloned().chain([first.by.clone().unwrap_or_default()]));
    metrics(first).iter().for_each(|metric| table.figures(metric));
    let counts = [
        ("Wins", has_blocks(comparisons)),
        ("Ties", has_blocks(comparisons) && groups(comparisons).any(|group| group.ties > 0)),
        ("Cases", common_size(comparisons).is_none()),
        ("Break a limit", groups(comparisons).any(|group| group.infeasible > 0)),
    ];
    counts.iter().filter(|column| column.1).for_each(|column| table.figures(column.0));
    for comparison in comparisons {
        for (group, mut cells) in comparison.groups.iter().zip(mean_cells(comparison)) {
            let own = [group.wins, group.ties, group.cases, group.infeasible].into_iter().zip(counts);
            cells.extend(own.filter(|(_, column)| column.1).map(|(number, _)| whole(number)));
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
    let tested = comparisons.iter().any(|comparison| comparison.friedman.is_some());
    for value in values {
        let role = if first.baseline.as_ref() == Some(value) { " (baseline)" } else { "" };
        table.span(&(shown(value) + role), &["Mean", "Wins"][..1 + usize::from(tested)]);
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
                let [mean, wins] = found.map_or_else(Default::default, |(group, means)| {
                    let broken = index == 0 && group.infeasible > 0;
                    let flag = if broken { format!("{} over a limit", group.infeasible) } else { String::new() };
                    let ties = if group.ties > 0 { format!(" + {} tied", group.ties) } else { String::new() };
                    let wins = once(format!("{}{ties}", group.wins));
                    [Cell { flag, ..means[index].clone() }, wins]
                });
                cells.extend([mean].into_iter().chain(tested.then_some(wins)));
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
    let (first, size) = (comparisons[0], common_size(comparisons));
    let mut caption = match size {
        Some(1) if first.by.is_some() => {
            "Each figure is one case, so no test can tell whether a difference would hold for others.".into()
        }
        Some(1) => "Each figure is one case.".into(),
        Some(size) => format!("Each figure is the mean of {}.", count(size, "case")),
        None => "Each figure is a mean.".to_owned(),
    };
    let Some(by) = &first.by else { return caption };
    if comparisons.iter().any(|it| (0..metrics(it).len()).any(|index| least_loss(it, index).is_some())) {
        caption += " The best is in bold.";
    }
    if let Some(baseline) = &first.baseline {
        caption += &format!(" Changes are against the baseline, {}.", setting(by, baseline));
    }
    if has_blocks(comparisons) {
        let metric = metric_name(first.metric);
        caption +=
            &format!(" A block is a set of cases that differ only in {by}; the one with the best {metric} wins it.");
    }
    caption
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
