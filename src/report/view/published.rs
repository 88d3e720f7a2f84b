//! Our figures beside published ones, and where they differ.

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use super::table::{Cell, Table};
use crate::model::{Comparison, Labels, Metric, Reference, is_tie, shown};
use crate::report::figures::{count, fixed, labelled, metric_heading, metric_name, signed};

/// The differences, in percent, above which a figure is marked.
pub const CLOSE: f64 = 2.0;
const FAR: f64 = 5.0;
/// With more groups than this, each gets rows in place of columns.
const MOST_ABREAST: usize = 4;
const MOST_PARTS: usize = 8;
/// From this many figures on, a chart stands in for the tables.
const LEAST_FOLDED: usize = 12;
const MOST_STRIPS: usize = 10;

#[derive(Serialize)]
pub struct Published {
    sentences: Vec<String>,
    parts: Vec<Part>,
    /// For a line in the list of comparisons.
    values: usize,
    close: usize,
    mean_gap: Option<f64>,
    largest: String,
    /// Whether its tables are long enough to be folded away.
    is_long: bool,
    /// Whether it has run times, which are not meant to agree.
    is_timed: bool,
    /// Empty if the table needs no chart.
    #[serde(skip)]
    pub strips: Vec<Strip>,
    #[serde(skip)]
    title: String,
    #[serde(skip)]
    agreement: Agreement,
}

/// The differences, in percent, of one kind of figure.
pub struct Strip {
    pub name: String,
    pub percents: Vec<f64>,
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
    /// Each published run time as a multiple of ours.
    speeds: Vec<f64>,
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

    fn speed(&self) -> Option<String> {
        let mut speeds = self.speeds.clone();
        speeds.sort_by(f64::total_cmp);
        let median = f64::midpoint(*speeds.get(speeds.len() / 2)?, speeds[(speeds.len() - 1) / 2]);
        let (factor, side) = if median >= 1.0 { (median, "shorter") } else { (1.0 / median, "longer") };
        let (factor, times) = (fixed(factor, usize::from(factor < 10.0)), count(speeds.len(), "run time"));
        Some(format!("Over {times}, ours is {side} than the published one by a median factor of {factor}."))
    }

    fn sentences(&self) -> Vec<String> {
        if let Some(speed) = self.speed() {
            return vec![speed];
        }
        let (all, off, far) = (self.percents.len(), self.above(CLOSE), self.above(FAR));
        let some = |number: usize| match number {
            0 => "none is".into(),
            1 => "1 is".into(),
            _ => format!("{} are", fixed(number as f64, 0)),
        };
        let far = if far > 0 { format!(", and {} more than {FAR}% away", some(far)) } else { String::new() };
        let (all_figures, close) = (count(all, "figure"), some(all - off));
        let mut sentences = vec![format!("Of our {all_figures}, {close} within {CLOSE}% of the published value{far}.")];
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
            speeds: all
                .iter()
                .filter(|it| it.1.metric == Metric::Seconds)
                .map(|it| it.1.published / it.1.ours)
                .filter(|it| it.is_normal())
                .collect(),
        };
        let (is_long, is_timed) = (all.len() >= LEAST_FOLDED, !agreement.speeds.is_empty());
        Some(Self {
            sentences: agreement.sentences(),
            parts: parts(&all),
            strips: if is_long && !is_timed { strips(&all) } else { Vec::new() },
            is_long,
            is_timed,
            values: all.len(),
            close: all.len() - agreement.above(CLOSE),
            mean_gap: agreement.mean(f64::abs),
            largest: difference(percent(worst)),
            title: title.into(),
            agreement,
        })
    }

    /// The agreement over all of a study's tables. Their sections have the rest.
    pub fn overall(tables: &[&Self]) -> Vec<String> {
        let percents = tables.iter().flat_map(|table| &table.agreement.percents).copied().collect();
        let speeds = tables.iter().flat_map(|table| &table.agreement.speeds).copied().collect();
        let mut ranked: Vec<_> = tables.iter().filter(|table| !table.is_timed).collect();
        ranked.sort_by(|a, b| (b.close * a.values).cmp(&(a.close * b.values)));
        let named = |table: &Self| format!("“{}” ({} of {})", table.title, table.close, table.values);
        let mut sentences = Agreement { percents, speeds, ..Agreement::default() }.sentences();
        sentences.truncate(tables.len().min(1));
        if let [best, .., worst] = ranked[..] {
            sentences.push(format!("They agree most in {}, and least in {}.", named(best), named(worst)));
        }
        sentences
    }
}

/// A strip for each metric. With one metric and few groups, a strip for each group.
fn strips(all: &[(&Comparison, &Reference)]) -> Vec<Strip> {
    let by_metric = all.iter().any(|(_, found)| found.metric != all[0].1.metric);
    let gathered = |by_group: bool| {
        let mut strips: IndexMap<String, Vec<f64>> = IndexMap::new();
        for (_, found) in all.iter().filter(|(_, found)| percent(found).is_finite()) {
            let name = match found.group.as_ref().filter(|_| by_group) {
                Some(group) => shown(group),
                None => metric_heading(found.metric),
            };
            strips.entry(name).or_default().push(percent(found));
        }
        strips.into_iter().map(|(name, percents)| Strip { name, percents }).collect::<Vec<_>>()
    };
    let strips = gathered(!by_metric);
    if strips.len() > MOST_STRIPS { gathered(false) } else { strips }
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
    let decimals = 2 + usize::from(reference.metric.is_run_time() && reference.ours < 1.0);
    let (mark, sign) = match percent {
        _ if reference.metric.is_run_time() => ("", ""),
        _ if exceeds(percent, FAR) => ("far", "‡ "),
        _ if exceeds(percent, CLOSE) => ("off", "† "),
        _ => ("", ""),
    };
    let marked = Cell { mark, ..format!("{sign}{}", difference(percent)).into() };
    [fixed(reference.ours, decimals).into(), fixed(reference.published, 2).into(), marked]
}
