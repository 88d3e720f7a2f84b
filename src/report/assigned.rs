//! The sections on `assign`, each with its charts.

use serde::Serialize;

use super::embed::{Figure, Gallery};
use super::view::{Assignment, CaseRow, Generation, Renegotiation};
use super::wording::Wording;
use super::{Request, chart};
use crate::model::{Case, Outcome};

/// One case with assigned windows.
#[derive(Serialize)]
pub struct Assigned<'a> {
    view: Assignment<'a>,
    panels: Vec<Figure>,
    /// How many customers the panels show.
    charted: usize,
    maps: Vec<Figure>,
    scenarios: usize,
}

impl<'a> Assigned<'a> {
    /// `figure` makes a chart of this case into a figure with the given name.
    pub fn new(case: &'a Case, wording: &Wording, figure: impl Fn(&str, chart::Chart) -> Figure) -> Option<Self> {
        let view = Assignment::new(case, wording)?;
        let numbered = |name: &str, charts: Vec<chart::Chart>| {
            (1..).zip(charts).map(|(number, chart)| figure(&format!("{name} {number}"), chart)).collect()
        };
        let (panels, charted) = chart::assigned_windows(&view.promises, case.problem.clock);
        let panels = numbered("assigned windows", panels);
        let maps = numbered("routes of scenario", chart::day_maps(case));
        Some(Self { view, panels, charted, maps, scenarios: case.problem.fitted_days() })
    }

    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.panels.iter().chain(&self.maps)
    }
}

/// A study that starts from today.
#[derive(Serialize)]
pub struct FromToday {
    pub view: Renegotiation,
    /// Of the saving, if there are several numbers of changes.
    pub chart: Option<Figure>,
}

impl FromToday {
    pub fn new(outcomes: &[&Outcome], gallery: &Gallery, wording: &Wording) -> Option<Self> {
        let view = Renegotiation::new(outcomes, wording)?;
        let chart = (view.points.len() > 1).then(|| chart::saving_by_changes(&view.points, wording));
        Some(Self { chart: chart.map(|chart| gallery.figure("saving by windows moved", chart)), view })
    }
}

/// The run times of column generation.
#[derive(Serialize)]
pub struct RunTimes<'a> {
    view: Generation<'a>,
    pub charts: Vec<Figure>,
}

impl<'a> RunTimes<'a> {
    pub fn new(request: &Request<'a>, rows: &[CaseRow], gallery: &Gallery) -> Option<Self> {
        let view = Generation::new(request.outcomes, rows, request.comparisons)?;
        let charts = view.charted.iter().map(|case| {
            gallery.figure(&format!("iterations {}", case.name), chart::iterations(&case.name, case.seconds))
        });
        Some(Self { charts: charts.collect(), view })
    }
}
