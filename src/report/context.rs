//! Everything that a template can name. docs/reports.md lists the part of it that is promised to users.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Serialize;

use super::Request;
use super::chart::{self, Chart};
use super::view::{self, Money, Moved, Overview, Problem, Provenance, Route, Stages, Summary};
use crate::model::{Labels, Outcome, Totals};

/// The most broken limits listed for one case.
const MOST_VIOLATIONS: usize = 50;

const ENCODED_IN_LINKS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'/');

#[derive(Serialize)]
pub struct Context<'a> {
    title: &'a str,
    /// The answer, in sentences.
    summary: Vec<String>,
    /// Every case, in a row each.
    overview: Overview<'a>,
    /// The cases that are shown in full.
    details: Vec<Detail<'a>>,
    provenance: Provenance<'a>,
}

impl<'a> Context<'a> {
    pub fn new(request: &Request<'a>) -> Self {
        let overview = Overview::new(request.outcomes);
        let detailed = overview.cases.iter().zip(request.outcomes).filter(|(row, _)| row.detailed);
        let details: Vec<Detail> = detailed.map(|(row, outcome)| Detail::new(row, outcome, request.file)).collect();
        let summary = match (&details[..], request.outcomes) {
            ([only], [_]) => only.summary.sentences.clone(),
            _ => overview.sentences(),
        };
        let title = request.title.unwrap_or(&request.provenance.name);
        Self { title, summary, overview, details, provenance: Provenance::new(request.provenance, request.outcomes) }
    }

    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.details.iter().flat_map(|detail| detail.map.iter().chain(&detail.timeline))
    }
}

/// One case in full. A section with nothing to say is `None`.
#[derive(Serialize)]
struct Detail<'a> {
    number: usize,
    name: String,
    labels: &'a Labels,
    feasible: Option<bool>,
    totals: Option<Totals>,
    violations: &'a [String],
    violation_count: usize,
    /// Whether the time before a service is a buffer, and not waiting.
    scheduled: bool,
    problem: Problem<'a>,
    summary: Summary,
    money: Option<Money>,
    stages: Option<Stages<'a>>,
    moved: Option<Moved<'a>>,
    /// The first routes, as many as a page can hold.
    routes: Vec<Route<'a>>,
    /// The ids of the customers on no route, in a few words.
    unserved: Option<String>,
    map: Option<Figure>,
    timeline: Option<Figure>,
}

impl<'a> Detail<'a> {
    fn new(row: &view::CaseRow, outcome: &'a Outcome, file: &str) -> Self {
        let case = &*outcome.case;
        let (stages, moved, routes) = (Stages::new(outcome), Moved::new(case), view::routes(case));
        let figure = |name: &str, chart| Figure::new(chart, file, &format!("{name}-{}", row.number));
        Self {
            number: row.number,
            name: row.name.clone(),
            labels: &outcome.labels,
            feasible: case.feasible(),
            totals: case.totals(),
            violations: &case.violations()[..case.violations().len().min(MOST_VIOLATIONS)],
            violation_count: case.violations().len(),
            scheduled: case.findings.scheduled,
            problem: Problem::new(&case.problem),
            summary: Summary::new(case, stages.as_ref(), moved.as_ref()),
            money: Money::new(case),
            unserved: view::unserved(case),
            map: chart::map(case, &routes).map(|chart| figure("map", chart)),
            timeline: chart::timeline(case, &routes).map(|chart| figure("timeline", chart)),
            stages,
            moved,
            routes,
        }
    }
}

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
    fn new(chart: Chart, report: &str, name: &str) -> Self {
        let path = |report: &str| format!("{report}-charts/{name}.svg");
        let link =
            utf8_percent_encode(&path(report.rsplit('/').next().unwrap_or(report)), ENCODED_IN_LINKS).to_string();
        Self { svg: chart.inline(), link, description: chart.description.clone(), path: path(report), chart }
    }

    /// Its path inside the output folder, and its text.
    pub fn file(&self) -> (String, String) {
        (self.path.clone(), self.chart.standalone())
    }
}
