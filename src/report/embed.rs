//! A chart as templates see it.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Serialize;

use super::chart::Chart;
use super::seal;

const ENCODED_IN_LINKS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'/');

/// A chart, both as an element of a page and as a file beside one.
#[derive(Serialize)]
pub struct Figure {
    svg: String,
    /// The file's address, relative to the report.
    link: String,
    description: String,
    #[serde(skip)]
    path: String,
    #[serde(skip)]
    chart: Chart,
}

impl Figure {
    pub fn new(chart: Chart, report: &str, name: &str) -> Self {
        let path = |report: &str| format!("{}/{name}.svg", seal::folder(report));
        let link =
            utf8_percent_encode(&path(report.rsplit('/').next().unwrap_or(report)), ENCODED_IN_LINKS).to_string();
        Self { svg: chart.inline(), link, description: chart.description.clone(), path: path(report), chart }
    }

    /// Its path inside the output folder, and its text.
    pub fn file(&self) -> (String, String) {
        (self.path.clone(), seal::sealed(&self.path, &self.chart.standalone()))
    }
}

/// A chart, and what it shows in words.
#[derive(Serialize)]
pub struct Charted {
    pub finding: String,
    pub chart: Figure,
}
