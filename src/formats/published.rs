//! A table of published values, to set beside a study's own.

use super::table::{Reader, Table};
use super::text::Input;
use crate::control::Control;
use crate::fault::{Result, listed};
use crate::model::Metric;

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
    let table = Table::read(input)?;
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
        if serde_json::from_value::<Metric>(title.as_str().into()).is_ok() {
            reader.claim(index);
        }
    }
    let mut published = Vec::new();
    for row in &table.rows {
        let labels: Vec<(String, String)> = keys
            .iter()
            .filter_map(|&(name, column)| Some((name.to_owned(), reader.text(row, Some(column))?.to_owned())))
            .collect();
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
