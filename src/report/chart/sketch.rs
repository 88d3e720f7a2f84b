//! Small maps of plans, to be read beside each other: one for each day of an assignment, or for each of two cases.
//!
//! Hundreds of customers on dozens of days make for many marks, so these share paths and have whole pixels.

use super::map::{Projection, Trip, WIDTH, trips};
use super::palette::COLOURS;
use super::svg::{Chart, Point};
use crate::model::{Case, Problem, Route};
use crate::report::figures::count;
use crate::report::view::Side;

/// The most days that get a map, and the most visits on those maps together.
const MOST_MAPS: usize = 60;
const MOST_MAPPED_VISITS: usize = 12_000;

/// Where the sites are on a small map.
pub struct Sketch<'a> {
    problem: &'a Problem,
    pub points: Vec<Point>,
    pub size: Point,
}

impl<'a> Sketch<'a> {
    /// `None` without coordinates.
    pub fn new(problem: &'a Problem, width: f64) -> Option<Self> {
        let Projection { points, height, .. } = Projection::new(problem)?;
        let shrink = width / WIDTH;
        let points = points.iter().map(|point| point.map(|part| part * shrink)).collect();
        Some(Self { problem, points, size: [width, height * shrink] })
    }

    fn chart(&self, description: String) -> Chart {
        Chart::new(if self.points.len() > 60 { "sketch crowded" } else { "sketch" }, self.size, description)
    }

    /// Draws routes in one colour, which `class` gives.
    pub fn routes<'r>(&self, chart: &mut Chart, class: &str, routes: impl Iterator<Item = &'r Route>) {
        let trips = routes.flat_map(|route| trips(self.problem, route)).collect::<Vec<Trip>>();
        let stops = |trip: &Trip| trip.visits.iter().map(|visit| self.points[visit.site]).collect::<Vec<Point>>();
        let stems = |trip: &Trip| {
            let stops = stops(trip);
            let ends = [(Some(trip.from), stops.first().copied()), (trip.to, stops.last().copied())];
            ends.into_iter().filter_map(|(depot, stop)| Some(vec![self.points[depot?], stop?]))
        };
        chart.group(format_args!(r#"class="{class}""#), |chart| {
            chart.lines("stem", trips.iter().flat_map(stems));
            chart.lines("leg", trips.iter().map(stops));
            chart.dots("visits", trips.iter().flat_map(stops));
        });
    }

    pub fn depots(&self, chart: &mut Chart) {
        for [x, y] in &self.points[..self.problem.depots] {
            chart.rect("depot", [x - 4.5, y - 4.5], [9.0, 9.0]);
        }
    }

    /// Draws each route in the colour that `colour` gives its place, and then the depots.
    fn plan(&self, chart: &mut Chart, routes: &[Route], colour: impl Fn(usize) -> usize) {
        for shade in 0..COLOURS {
            let own = routes.iter().enumerate().filter(|(at, _)| colour(*at) % COLOURS == shade);
            self.routes(chart, &format!("colour-{shade}"), own.map(|(_, route)| route));
        }
        self.depots(chart);
    }
}

/// A map of each of the first days, on one scale. None without coordinates.
pub fn day_maps(case: &Case) -> Vec<Chart> {
    let problem = &case.problem;
    let Some(found) = &case.assignment else { return Vec::new() };
    let Some(sketch) = Sketch::new(problem, 270.0) else { return Vec::new() };
    let most = (MOST_MAPPED_VISITS / problem.customers().len().max(1)).clamp(1, MOST_MAPS);
    let maps = found.days.iter().zip(&problem.scenarios).enumerate().take(most).map(|(index, (day, scenario))| {
        let mut chart = sketch.chart(format!("{}: {}", scenario.name, count(day.plan.routes.len(), "route")));
        let idle = problem.customers().filter(|&site| problem.sites[site].demands[index].is_none());
        chart.dots("unvisited", idle.map(|site| sketch.points[site]));
        sketch.plan(&mut chart, &day.plan.routes, |at| at);
        chart
    });
    maps.collect()
}

/// One of two cases side by side, with a ring on each customer who is on another route in the other.
pub fn side_map(case: &Case, side: &Side) -> Option<Chart> {
    let sketch = Sketch::new(&case.problem, 400.0)?;
    let plan = case.plan()?;
    let mut chart = sketch.chart(side.name.clone());
    chart.dots("unvisited", plan.unserved(&case.problem).into_iter().map(|site| sketch.points[site]));
    chart.dots("rerouted", side.rerouted.iter().map(|&site| sketch.points[site]));
    chart.dots("clearing", side.rerouted.iter().map(|&site| sketch.points[site]));
    sketch.plan(&mut chart, &plan.routes, |at| side.colours[at]);
    Some(chart)
}
