//! Everything that a template can name. docs/reports.md lists the part of it that is promised to users.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::Serialize;

use super::assigned::{Assigned, RunTimes};
use super::chart::{self, Chart, Screen};
use super::view::{
    self, Changes, Declined, Fleet, Heat, Money, Moved, Overview, Problem, Provenance, Published, PublishedTests,
    Route, Savings, Section, Simulation, Stages, Summary, Tradeoff,
};
use super::{Request, seal};
use crate::model::{Labels, Outcome, Totals};

/// The most broken limits listed for one case.
const MOST_VIOLATIONS: usize = 50;

const ENCODED_IN_LINKS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'/');

#[derive(Serialize)]
pub struct Context<'a> {
    title: &'a str,
    /// The answer, in sentences.
    summary: Vec<String>,
    /// What `value` found, summed over days.
    value_sums: Vec<view::Value>,
    tradeoff: Option<Tradeoff>,
    tradeoff_chart: Option<Figure>,
    phone_tradeoff: Option<String>,
    comparisons: Vec<Section<'a>>,
    heat: Option<HeatMap>,
    /// A chart for each varied setting.
    effects: Vec<Effect>,
    /// Every case, in a row each.
    overview: Overview<'a>,
    changes: Option<Changes>,
    assignments: Option<view::Assignments>,
    run_times: Option<RunTimes<'a>>,
    /// The cases that are shown in full.
    details: Vec<Detail<'a>>,
    provenance: Provenance<'a>,
    pipeline: Option<Figure>,
}

impl<'a> Context<'a> {
    pub fn new(request: &Request<'a>) -> Self {
        let overview = Overview::new(request.outcomes);
        let detailed = overview.cases.iter().zip(request.outcomes).filter(|(row, _)| row.detailed);
        let details: Vec<Detail> = detailed.map(|(row, outcome)| Detail::new(row, outcome, request.file)).collect();
        let comparisons = view::sections(request.comparisons);
        let effects = view::effects(request.outcomes, request.comparisons, overview.priced);
        let tables: Vec<_> = comparisons.iter().filter_map(|section| section.published.as_ref()).collect();
        let verdict = comparisons.iter().map(|section| &section.verdict).find(|verdict| !verdict.is_empty());
        let strongest = effects.iter().rev().max_by(|a, b| a.range.total_cmp(&b.range));
        let tradeoff = Tradeoff::new(request.outcomes, overview.priced);
        let tradeoff_chart =
            tradeoff.as_ref().map(|it| Figure::new(chart::tradeoff(it, Screen::Wide), request.file, "tradeoff-1"));
        // A study whose first comparison is about something else has asked its own question.
        let is_asked = tables.is_empty() && request.comparisons.first().is_none_or(|first| first.metric.is_simulated());
        let opening =
            tradeoff.as_ref().filter(|_| is_asked).map(|it| [it.sentences.clone(), overview.warnings()].concat());
        let assignments = view::Assignments::new(request.outcomes, &overview.cases);
        let run_times = RunTimes::new(request, &overview.cases);
        let overall = match &assignments {
            Some(assigned) if assigned.is_all => [assigned.sentences.clone(), overview.warnings()].concat(),
            _ => overview.sentences(),
        };
        let mut summary = match (&details[..], request.outcomes, verdict) {
            ([only], [_], _) => only.summary.sentences.clone(),
            _ if opening.is_some() => opening.unwrap_or_default(),
            // A study of many published tables asks whether they hold, and no one of them speaks for the rest.
            _ if tables.len() > 1 => Vec::new(),
            (.., Some(verdict)) => verdict.clone(),
            _ if !tables.is_empty() => Vec::new(),
            _ => strongest.map(|effect| effect.finding.clone()).into_iter().chain(overall).collect(),
        };
        let only_published = summary.is_empty();
        summary.extend(Published::overall(&tables));
        summary.extend(PublishedTests::overall(comparisons.iter().filter_map(|it| it.published_tests.as_ref())));
        summary.extend(overview.warnings().into_iter().filter(|_| only_published));
        summary.extend(overview.unrepeatable());
        let heat = Heat::new(request.outcomes, &effects).map(|heat| HeatMap {
            chart: Figure::new(chart::heat(&heat), request.file, "heat-1"),
            finding: heat.finding,
            basis: heat.basis,
        });
        let value_sums = view::Value::over_days(request.outcomes);
        summary.splice(..0, value_sums.first().into_iter().flat_map(|sum| sum.headline.clone()));
        let effects = (1..).zip(effects).map(|(number, effect)| Effect::new(effect, request.file, number)).collect();
        let title = request.title.unwrap_or(&request.provenance.name);
        let provenance = Provenance::new(request.provenance, request.outcomes);
        Self {
            phone_tradeoff: tradeoff.as_ref().map(|it| chart::tradeoff(it, Screen::Phone).inline()),
            changes: Changes::new(request.outcomes, &overview),
            pipeline: chart::pipeline(&request.provenance.stages)
                .map(|chart| Figure::new(chart, request.file, "pipeline-1")),
            heat,
            title,
            summary,
            value_sums,
            tradeoff,
            tradeoff_chart,
            comparisons,
            effects,
            overview,
            assignments,
            run_times,
            details,
            provenance,
        }
    }

    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        let of_cases =
            self.details.iter().flat_map(|detail| detail.map.iter().chain(&detail.timeline).chain(&detail.histograms));
        let of_study = self.heat.iter().map(|heat| &heat.chart).chain(&self.tradeoff_chart).chain(&self.pipeline);
        let searches = self.details.iter().flat_map(|detail| &detail.convergence).map(|found| &found.chart);
        let assigned = self.details.iter().flat_map(|detail| &detail.assigned).flat_map(Assigned::figures);
        let timed = self.run_times.iter().flat_map(|times| &times.charts);
        self.effects
            .iter()
            .map(|effect| &effect.chart)
            .chain(of_study)
            .chain(of_cases)
            .chain(searches)
            .chain(assigned)
            .chain(timed)
    }
}

#[derive(Serialize)]
struct Effect {
    setting: String,
    finding: String,
    basis: String,
    /// Whether the chart has shading that shows blocks.
    spread: bool,
    chart: Figure,
}

impl Effect {
    fn new(effect: view::Effect, file: &str, number: usize) -> Self {
        let chart = Figure::new(chart::effect(&effect), file, &format!("setting-{number}"));
        let spread = !effect.over_seeds && effect.levels.iter().any(|level| level.spread[0] < level.spread[1]);
        Self { setting: effect.setting, finding: effect.finding, basis: effect.basis, spread, chart }
    }
}

#[derive(Serialize)]
struct HeatMap {
    finding: String,
    basis: String,
    chart: Figure,
}

/// A chart, and what it shows in words.
#[derive(Serialize)]
struct Charted {
    finding: String,
    chart: Figure,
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
    value: Option<view::Value>,
    money: Option<Money>,
    stages: Option<Stages<'a>>,
    convergence: Option<Charted>,
    moved: Option<Moved<'a>>,
    /// The first routes, as many as a page can hold.
    routes: Vec<Route<'a>>,
    /// The ids of the customers on no route, in a few words.
    unserved: Option<String>,
    fleet: Option<Fleet>,
    declined: Option<Declined<'a>>,
    map: Option<Figure>,
    timeline: Option<Figure>,
    phone_timeline: Option<String>,
    assigned: Option<Assigned<'a>>,
    savings: Option<Savings>,
    simulation: Option<Simulation>,
    /// Of the simulated cost and overtime, where they vary.
    histograms: Vec<Figure>,
}

impl<'a> Detail<'a> {
    fn new(row: &view::CaseRow, outcome: &'a Outcome, file: &str) -> Self {
        let case = &*outcome.case;
        let (stages, moved, routes) = (Stages::new(outcome), Moved::new(case), view::routes(case));
        let figure = |name: &str, chart| Figure::new(chart, file, &format!("{name}-{}", row.number));
        let (problem, simulation) = (Problem::new(&case.problem), Simulation::new(case));
        let histograms = case.findings.simulation.iter().flat_map(|found| {
            let cost = chart::histogram("Cost", &found.cost, case.totals().map(|totals| totals.cost));
            let overtime = chart::histogram(&problem.timed("Overtime"), &found.overtime, None);
            [cost.map(|chart| figure("cost", chart)), overtime.map(|chart| figure("overtime", chart))]
        });
        let histograms = histograms.flatten().collect();
        let value = view::Value::new(case);
        let mut summary = Summary::new(case, stages.as_ref(), moved.as_ref(), simulation.as_ref());
        summary.sentences.splice(..0, value.iter().flat_map(|value| value.headline.clone()));
        Self {
            number: row.number,
            name: row.name.clone(),
            labels: &outcome.labels,
            feasible: case.feasible(),
            totals: case.totals(),
            violations: &case.violations()[..case.violations().len().min(MOST_VIOLATIONS)],
            violation_count: case.violations().len(),
            scheduled: case.findings.scheduled,
            problem,
            summary,
            value,
            money: Money::new(case),
            unserved: view::unserved(case),
            timeline: chart::timeline(case, &routes, Screen::Wide).map(|chart| figure("timeline", chart)),
            map: chart::map(case, &routes).filter(|_| case.assignment.is_none()).map(|chart| figure("map", chart)),
            convergence: view::Convergence::new(case).map(|found| Charted {
                chart: figure("convergence", chart::convergence(&found)),
                finding: found.finding,
            }),
            phone_timeline: chart::timeline(case, &routes, Screen::Phone).map(|chart| chart.inline()),
            fleet: Fleet::new(case),
            declined: Declined::new(case),
            assigned: Assigned::new(case, figure),
            savings: Savings::new(case),
            simulation,
            histograms,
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
