//! The tables that `export` makes of trips and breaks.

use super::itinerary::{LoadColumns, Shown, itinerary};
use super::sheet::{Cell, Sheet};
use super::sheets::sheet;
use crate::model::{Case, Outcome, Problem, Purpose, Route};

/// A row for each trip. `None` unless some case has several trips or pickups.
pub fn trips<'a>(outcomes: &'a [&Outcome]) -> Option<Sheet<'a>> {
    if !Shown::of_all(outcomes).loads {
        return None;
    }
    let loads = LoadColumns::of(outcomes);
    let titles = ["route", "trip", "reload_start", "depart", "return", "stops", "distance"].map(String::from);
    let titles = [&titles[..], &loads.titles("load_out"), &loads.titles("load_back")].concat();
    Some(by_route(outcomes, &titles, move |problem, route| {
        let time = |moment: f64| Cell::time(problem, moment);
        let halts: Vec<_> = itinerary(problem, route).collect();
        let mut reload_start = Cell::Blank;
        let mut depart = route.depart;
        let mut load_out = route.loads(problem)[0];
        let mut rows = Vec::new();
        for trip in halts.split_inclusive(|halt| !matches!(halt.call.purpose, Purpose::Visit(_))) {
            let [.., last, end] = trip else { continue };
            let back = if end.call.purpose == Purpose::Reload { end.call.arrival() } else { end.call.start };
            let figures = [
                Cell::Number(last.trip as f64),
                reload_start,
                time(depart),
                time(back.min(end.call.start)),
                Cell::Number(trip.len() as f64 - 1.0),
                Cell::Number(trip.iter().map(|halt| halt.call.distance(problem)).sum()),
            ];
            rows.push([&figures[..], &loads.cells(problem, load_out), &loads.cells(problem, last.load)].concat());
            reload_start = time(end.call.start);
            depart = end.call.end();
            load_out = end.load;
        }
        rows
    }))
}

/// A row for each break. `None` unless some case has rules on breaks.
pub fn breaks<'a>(outcomes: &'a [&Outcome]) -> Option<Sheet<'a>> {
    let titles = ["route", "start", "end", "duration", "from", "to"].map(String::from);
    Shown::of_all(outcomes).breaks.then(|| {
        by_route(outcomes, &titles, |problem, route| {
            let id = |site: usize| Cell::text(&problem.sites[site].id);
            let mut rows = Vec::new();
            for call in route.calls(problem) {
                for pause in call.breaks {
                    rows.push(vec![
                        Cell::time(problem, pause.start),
                        Cell::time(problem, pause.end),
                        Cell::Number(pause.end - pause.start),
                        id(call.from),
                        call.site.map_or(Cell::Blank, id),
                    ]);
                }
            }
            rows
        })
    })
}

/// The `rows` of each route, with its number before them, and its scenario and vehicle type after.
fn by_route<'a>(
    outcomes: &'a [&Outcome],
    titles: &[String],
    rows: impl Fn(&Problem, &Route) -> Vec<Vec<Cell>> + 'a,
) -> Sheet<'a> {
    let titles: Vec<&str> = titles.iter().map(String::as_str).chain(["scenario", "vehicle"]).collect();
    let of_day = move |case: &Case, scenario: Cell| {
        let mut all = Vec::new();
        for (number, route) in (1..).zip(case.plan().iter().flat_map(|plan| &plan.routes)) {
            let last = [scenario.clone(), Cell::text(&case.problem.fleet[route.vehicle].name)];
            for row in rows(&case.problem, route) {
                all.push([&[Cell::Number(f64::from(number))], &row[..], &last].concat());
            }
        }
        all
    };
    sheet(outcomes, &titles, move |outcome| {
        let days = outcome.case.days().flat_map(|(name, day)| of_day(&day, Cell::text(name)));
        of_day(&outcome.case, Cell::Blank).into_iter().chain(days).collect()
    })
}
