//! A table of published values, to set beside a study's own.

use super::table::{Field, Reader, Row, Shape, Table};
use super::text::Input;
use crate::control::Control;
use crate::fault::{Result, listed};
use crate::model::{Metric, PublishedResult};

/// One figure, and the labels of the cases that it describes.
pub struct Published {
    pub labels: Vec<(String, String)>,
    pub metric: Metric,
    pub value: f64,
}

/// A column named after one of `labels` says which cases a row is about. One named after one of `metrics` holds
/// figures, and so does one named after one of `groups`, the values of the label `by`, for the first metric.
pub fn read_published(
    input: Input,
    labels: &[&str],
    metrics: &[Metric],
    by: Option<(&str, &[String])>,
    control: &Control,
) -> Result<Vec<Published>> {
    let table = Table::read(input, &Shape { titles: labels, ..Shape::new("reference", &[]) })?;
    let mut reader = Reader::new(&table);
    let keys: Vec<_> = labels.iter().filter_map(|&name| Some((name, reader.titled(name)?))).collect();
    let mut figures: Vec<_> =
        metrics.iter().filter_map(|&metric| Some((metric, None, reader.titled(metric.name())?))).collect();
    for (name, groups) in by.iter().filter(|(name, _)| keys.iter().all(|(key, _)| key != name)) {
        figures.extend(
            groups.iter().filter_map(|group| {
                Some((metrics[0], Some(((*name).to_owned(), group.clone())), reader.titled(group)?))
            }),
        );
    }
    if figures.is_empty() {
        let wanted = metrics
            .iter()
            .map(|metric| metric.name())
            .chain(by.iter().flat_map(|(_, groups)| groups.iter().map(String::as_str)));
        let help = format!("name a column after the metric or after a group: {}", listed(wanted, 12));
        return Err(table.fault(&table.header, "no column holds figures to compare with").help(help).into());
    }
    // A table may hold more figures than one comparison shows.
    for (index, title) in table.header.cells.iter().enumerate() {
        if serde_json::from_value::<Metric>(title.into()).is_ok() {
            reader.claim(index);
        }
    }
    let mut published = Vec::new();
    for row in &table.rows {
        let labels = labels_of(&reader, row, &keys);
        for (metric, group, column) in &figures {
            let labels = labels.iter().cloned().chain(group.clone()).collect();
            published.extend(reader.number(row, Some(*column)).map(|value| Published {
                labels,
                metric: *metric,
                value,
            }));
        }
    }
    reader.finish(control).map(|()| published)
}

fn labels_of(reader: &Reader, row: &Row, keys: &[(&str, usize)]) -> Vec<(String, String)> {
    keys.iter()
        .filter_map(|&(name, column)| Some((name.to_owned(), reader.text(row, Some(column))?.to_owned())))
        .collect()
}

/// A Wilcoxon test of a pair of groups, or without a pair the Friedman test.
pub struct PublishedTest {
    pub labels: Vec<(String, String)>,
    pub pair: Option<(String, String)>,
    pub result: PublishedResult,
}

/// Reads `a,b,statistic,p,sides`, and a column for any of `labels`.
pub fn read_published_tests(input: Input, labels: &[String], control: &Control) -> Result<Vec<PublishedTest>> {
    let table = Table::read(input, &Shape::new("tests", &[]))?;
    let mut reader = Reader::new(&table);
    let keys: Vec<_> = labels.iter().filter_map(|name| Some((name.as_str(), reader.titled(name)?))).collect();
    let [a, b, statistic, sides] =
        [Field(&["a"]), Field(&["b"]), Field(&["statistic"]), Field(&["sides"])].map(|field| reader.column(field));
    let p = reader.required(Field(&["p"]))?;
    let mut tests = Vec::new();
    for row in &table.rows {
        let pair = reader.text(row, a).zip(reader.text(row, b)).map(|(a, b)| (a.to_owned(), b.to_owned()));
        let p = reader.filled(row, p);
        let (statistic, one_sided) = (reader.amount(row, statistic), reader.amount(row, sides) == Some(1.0));
        let result = PublishedResult { statistic, p: reader.amount(row, p).unwrap_or(1.0), one_sided };
        tests.push(PublishedTest { labels: labels_of(&reader, row, &keys), pair, result });
    }
    reader.finish(control).map(|()| tests)
}
