//! What a template can name of one case that is shown in full.

use serde::Serialize;

use super::assigned::Assigned;
use super::chart::{self, Chart, Screen};
use super::embed::{Charted, Figure};
use super::view::{self, Declined, Fleet, Money, Moved, Problem, Route, Savings, Simulation, Stages, Summary};
use super::wording::Wording;
use crate::formats::itinerary::Shown;
use crate::model::{Labels, Outcome, Plan, Totals};

/// The most broken limits listed for one case.
const MOST_VIOLATIONS: usize = 50;

/// A section with nothing to say is `None`.
#[derive(Serialize)]
pub struct Detail<'a> {
    number: usize,
    name: String,
    short: String,
    labels: &'a Labels,
    feasible: Option<bool>,
    totals: Option<Totals>,
    violations: &'a [String],
    violation_count: usize,
    /// Whether the time before a service is a buffer, and not waiting.
    buffered: bool,
    /// Whether the stops have a chance of being on time to show.
    has_punctuality: bool,
    has_promises: bool,
    /// Whether the tables count trips, and follow the load along each route.
    has_trips: bool,
    has_loads: bool,
    has_breaks: bool,
    problem: Problem<'a>,
    rules: Vec<view::Rule>,
    pub summary: Summary,
    value: Option<view::Value>,
    /// The map of what `value` found.
    worth: Option<Figure>,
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
    promises: Option<view::Promises>,
    simulation: Option<Simulation>,
    /// Of the simulated cost and overtime, where they vary.
    histograms: Vec<Figure>,
}

impl<'a> Detail<'a> {
    /// `figure` makes a chart of this case into a figure, whose file is named with the given words.
    pub fn new(
        row: &view::CaseRow,
        outcome: &'a Outcome,
        wording: &Wording,
        figure: &dyn Fn(&str, Chart) -> Figure,
    ) -> Self {
        let case = &*outcome.case;
        let stages = Stages::new(outcome, wording);
        let moved = Moved::new(case);
        let routes = view::routes(case);
        let problem = Problem::new(&case.problem);
        let simulation = Simulation::new(case, wording);
        let mut histograms = Vec::new();
        if let Some(found) = &case.findings.simulation {
            if let Some(chart) =
                chart::histogram(&wording.money_heading("Cost"), &found.cost, case.totals().map(|totals| totals.cost))
            {
                histograms.push(figure("simulated cost", chart));
            }
            if let Some(chart) = chart::histogram(&problem.timed("Overtime"), &found.overtime, None) {
                histograms.push(figure("simulated overtime", chart));
            }
        }
        // Assigned windows have a map for each day in place of this one.
        let map = if case.assignment.is_none() { chart::map(case, &routes) } else { None };
        let value = view::Value::new(case, wording);
        let mut summary = Summary::new(case, stages.as_ref(), moved.as_ref(), simulation.as_ref(), wording);
        if let Some(value) = &value {
            summary.lead_with(value);
        }
        let promises = view::Promises::new(case, wording);
        if let Some(promises) = &promises {
            summary.sentences.splice(..0, promises.headline.clone());
        }
        let shown = Shown::of(case);
        Self {
            number: row.number,
            name: row.name.clone(),
            short: row.short.clone(),
            labels: &outcome.labels,
            feasible: case.feasible(),
            totals: case.totals(),
            violations: &case.violations()[..case.violations().len().min(MOST_VIOLATIONS)],
            violation_count: case.violations().len(),
            has_punctuality: case.chances_on_time().is_some() && case.deadlines() > 0,
            has_promises: case.plan().is_some_and(Plan::has_promises),
            buffered: view::has_buffers(case),
            has_trips: shown.trips,
            has_loads: shown.loads,
            has_breaks: case.plan().is_some_and(|plan| plan.routes.iter().any(|route| !route.breaks.is_empty())),
            problem,
            rules: view::rules(&case.problem, wording),
            summary,
            value,
            worth: chart::worth(case, wording).map(|chart| figure("map of window values", chart)),
            money: Money::new(case, wording),
            unserved: view::unserved(case),
            timeline: chart::timeline(case, &routes, Screen::Wide).map(|chart| figure("timeline", chart)),
            map: map.map(|chart| figure("map of routes", chart)),
            convergence: view::Convergence::new(case, wording).map(|found| Charted {
                chart: figure("progress of the search", chart::convergence(&found, wording)),
                finding: found.finding,
            }),
            phone_timeline: chart::timeline(case, &routes, Screen::Phone).map(|chart| chart.inline()),
            fleet: Fleet::new(case, wording),
            declined: Declined::new(case, wording),
            assigned: Assigned::new(case, wording, figure),
            savings: Savings::new(case, wording),
            promises,
            simulation,
            histograms,
            stages,
            moved,
            routes,
        }
    }

    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        let own = [&self.map, &self.timeline, &self.worth].into_iter().flatten().chain(&self.histograms);
        own.chain(self.convergence.iter().map(|it| &it.chart)).chain(self.assigned.iter().flat_map(Assigned::figures))
    }
}
