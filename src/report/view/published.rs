//! Our figures beside published ones, and where they differ.

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use super::table::{Cell, Table};
use crate::model::{Comparison, Labels, Reference, is_tie, shown};
use crate::report::figures::{count, fixed, labelled, metric_heading, metric_name, signed};

/// The differences, in percent, above which a figure is marked.
const OFF: f64 = 2.0;
const FAR: f64 = 5.0;
/// With more groups than this, each gets rows in place of columns.
const MOST_ABREAST: usize = 4;
const MOST_PARTS: usize = 8;

#[derive(Serialize)]
pub struct Published {
    sentences: Vec<String>,
    parts: Vec<Part>,
    /// For a line in the list of comparisons.
    values: usize,
    close: usize,
    mean_gap: Option<f64>,
    largest: String,
    #[serde(skip)]
    title: String,
    #[serde(skip)]
    agreement: Agreement,
}

/// One table, as a paper would print it.
#[derive(Serialize)]
struct Part {
    /// The `within` labels that set it apart. Empty if it is the only one.
    heading: String,
    table: Table,
    /// What all of the table's figures have in common.
    subject: String,
}

/// How far published values and ours lie apart.
#[derive(Clone, Default)]
struct Agreement {
    /// Each difference in percent. It is infinite where only the published value is zero.
    percents: Vec<f64>,
    /// The size of the largest, and what and where it is.
    largest: (f64, String),
}

fn percent(reference: &Reference) -> f64 {
    reference.percent.unwrap_or(if is_tie(reference.ours, reference.published) { 0.0 } else { f64::INFINITY })
}

/// What differences are ranked by. One from a published zero has no size, and ranks below all that have.
fn gap(reference: &Reference) -> f64 {
    Some(percent(reference).abs()).filter(|size| size.is_finite()).unwrap_or(f64::MIN_POSITIVE)
}

/// Rounding in the division must not put exactly 2% above 2%.
fn exceeds(percent: f64, limit: f64) -> bool {
    percent.abs() > limit + 1e-9
}

fn difference(percent: f64) -> String {
    if percent.is_finite() { signed(percent, 1) + "%" } else { "not zero".into() }
}

impl Agreement {
    fn above(&self, limit: f64) -> usize {
        self.percents.iter().filter(|&&percent| exceeds(percent, limit)).count()
    }

    fn mean(&self, of: fn(f64) -> f64) -> Option<f64> {
        let finite: Vec<f64> = self.percents.iter().copied().filter(|percent| percent.is_finite()).map(of).collect();
        (!finite.is_empty()).then(|| finite.iter().sum::<f64>() / finite.len() as f64)
    }

    fn sentences(&self) -> Vec<String> {
        let (all, off, far) = (self.percents.len(), self.above(OFF), self.above(FAR));
        let some = |number: usize| format!("{} {}", fixed(number as f64, 0), if number == 1 { "is" } else { "are" });
        let far = if far > 0 { format!(", and {} more than {FAR}% away", some(far)) } else { String::new() };
        let (all_figures, close) = (count(all, "figure"), some(all - off));
        let mut sentences = vec![format!("Of our {all_figures}, {close} within {OFF}% of the published value{far}.")];
        if let Some((size, mean)) = self.mean(f64::abs).zip(self.mean(|percent| percent)).filter(|_| all > 1) {
            let (size, mean) = (fixed(size, 1), difference(mean));
            sentences.push(format!("The mean difference is {size}% in size, and {mean} with its sign."));
        }
        if self.largest.0 > 0.0 {
            sentences.push(format!("The largest difference is {}.", self.largest.1));
        }
        sentences
    }
}

impl Published {
    pub fn new(comparisons: &[&Comparison], title: &str) -> Option<Self> {
        let all: Vec<_> = comparisons.iter().flat_map(|&c| c.reference.iter().map(move |found| (c, found))).collect();
        let &(comparison, worst) = all.iter().rev().max_by(|a, b| gap(a.1).total_cmp(&gap(b.1)))?;
        let mut labels = labels(comparison, worst);
        labels.extend(comparison.by.clone().zip(worst.group.clone()));
        let place = if labels.is_empty() { String::new() } else { format!(" for {}", labelled(&labels)) };
        let size = worst.percent.map(|percent| difference(percent) + ", ").unwrap_or_default();
        let (ours, theirs, metric) = (fixed(worst.ours, 2), fixed(worst.published, 2), metric_name(worst.metric));
        let agreement = Agreement {
            percents: all.iter().map(|(_, found)| percent(found)).collect(),
            largest: (gap(worst), format!("{size}in the {metric}{place}: {ours} against {theirs}")),
        };
        Some(Self {
            sentences: agreement.sentences(),
            parts: parts(&all),
            values: all.len(),
            close: all.len() - agreement.above(OFF),
            mean_gap: agreement.mean(f64::abs),
            largest: difference(percent(worst)),
            title: title.into(),
            agreement,
        })
    }

    /// The agreement over all of a study's tables.
    pub fn overall(tables: &[&Self]) -> Vec<String> {
        let size = |table: &Self| table.agreement.largest.0;
        let Some(worst) = tables.iter().rev().max_by(|a, b| size(a).total_cmp(&size(b))) else { return Vec::new() };
        let mut largest = worst.agreement.largest.clone();
        if tables.len() > 1 {
            largest.1 += &format!(" ({})", worst.title);
        }
        let percents = tables.iter().flat_map(|table| &table.agreement.percents).copied().collect();
        Agreement { percents, largest }.sentences()
    }
}

/// A table for each comparison, unless they are many or have too few figures to stand alone.
fn parts(all: &[(&Comparison, &Reference)]) -> Vec<Part> {
    let each: Vec<_> = all.chunk_by(|a, b| a.0.within == b.0.within).collect();
    let apart = (2..=MOST_PARTS).contains(&each.len()) && each.iter().all(|own| own.len() >= 3 * own[0].0.groups.len());
    let part = |own: &[(&Comparison, &Reference)]| {
        let (table, subject) = table(own, !apart);
        Part { heading: if apart { labelled(&own[0].0.within) } else { String::new() }, table, subject }
    };
    if apart { each.into_iter().map(part).collect() } else { vec![part(all)] }
}

/// The figures of one row, each with the place of its group.
type Row<'a> = Vec<(usize, &'a Reference)>;

fn labels(comparison: &Comparison, reference: &Reference) -> Labels {
    comparison.within.iter().chain(&reference.labels).map(|(name, value)| (name.clone(), value.clone())).collect()
}

/// A row for each set of labels and metric, and three columns for each group. A label with one value throughout is
/// left out, unless nothing else names the rows. What is left out is the subject, which comes with the table.
fn table(all: &[(&Comparison, &Reference)], with_within: bool) -> (Table, String) {
    let group = |found: &Reference| found.group.as_ref().map(shown).unwrap_or_default();
    let abreast = all.iter().map(|(_, found)| group(found)).collect::<IndexSet<_>>().len() <= MOST_ABREAST;
    let row_labels = |&(comparison, found): &(&Comparison, &Reference)| {
        let mut labels = labels(comparison, found);
        labels.retain(|name, _| with_within || !comparison.within.contains_key(name));
        labels.extend(comparison.by.clone().zip(found.group.clone()).filter(|_| !abreast));
        labels
    };
    let labels: Vec<Labels> = all.iter().map(row_labels).collect();
    let mut names: IndexSet<&String> = labels.iter().flat_map(Labels::keys).collect();
    let varies = |name: &&String| labels.iter().any(|own| own.get(*name) != labels[0].get(*name));
    if names.iter().any(varies) {
        names.retain(varies);
    }
    let by_metric = names.is_empty() || all.iter().any(|(_, found)| found.metric != all[0].1.metric);
    let shared: Labels = labels[0].clone().into_iter().filter(|(name, _)| !names.contains(name)).collect();
    let subject = match (by_metric, labelled(&shared), metric_heading(all[0].1.metric)) {
        (true, ..) if shared.is_empty() => String::new(),
        (true, shared, _) => format!("For {shared}. "),
        (false, _, metric) if shared.is_empty() => format!("{metric}. "),
        (false, shared, metric) => format!("{metric} for {shared}. "),
    };
    let mut groups = IndexSet::new();
    let mut rows: IndexMap<Vec<String>, IndexMap<_, Row>> = IndexMap::new();
    for (labels, &(_, found)) in labels.iter().zip(all) {
        let column = groups.insert_full(if abreast { group(found) } else { String::new() }).0;
        let keys = names.iter().map(|&name| labels.get(name).map_or("all".into(), shown)).collect();
        let row = rows.entry(keys).or_default();
        // A table may give one figure twice, and then each has a row.
        let taken = |copy: &usize| row.get(&(found.metric, *copy)).is_some_and(|r| r.iter().any(|c| c.0 == column));
        let copy = (0..all.len()).find(|copy| !taken(copy)).unwrap_or(0);
        row.entry((found.metric, copy)).or_default().push((column, found));
    }
    let mut table = Table::new(names.into_iter().cloned().chain(by_metric.then(|| "Figure".into())));
    for group in &groups {
        let metric = if by_metric { String::new() } else { metric_heading(all[0].1.metric) };
        table.span(if group.is_empty() { &metric } else { group }, &["Ours", "Published", "Diff."]);
    }
    for (keys, metrics) in rows {
        for ((metric, _), found) in metrics {
            let of_group = |column| found.iter().find(|cell| cell.0 == column).map(|cell| cells(cell.1));
            let keys = keys.iter().cloned().chain(by_metric.then(|| metric_heading(metric))).collect();
            table.row(keys, (0..groups.len()).flat_map(|column| of_group(column).unwrap_or_default()).collect());
        }
    }
    (table, subject)
}

fn cells(reference: &Reference) -> [Cell; 3] {
    let percent = percent(reference);
    let (mark, sign) = match percent {
        _ if exceeds(percent, FAR) => ("far", "‡ "),
        _ if exceeds(percent, OFF) => ("off", "† "),
        _ => ("", ""),
    };
    let marked = Cell { mark, ..format!("{sign}{}", difference(percent)).into() };
    [fixed(reference.ours, 2).into(), fixed(reference.published, 2).into(), marked]
}
