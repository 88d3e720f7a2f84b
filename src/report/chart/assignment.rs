//! Assigned windows with each day's visit in them, and a small map of each day.
//!
//! Hundreds of customers on dozens of days make for many marks, so these share paths and have whole pixels.

use super::axis::{label_axis, ticks};
use super::map::Projection;
use super::palette::COLOURS;
use super::scale::{Scale, span};
use super::svg::{Chart, Point, fitted, text_width};
use crate::model::{Case, Problem, Route};
use crate::report::figures::{count, moment};
use crate::report::view::{Promise, span_text};

const WIDTH: f64 = 440.0;
const ROW: f64 = 16.0;
/// Above the first row: the labels of the axis.
const HEAD: f64 = 22.0;
/// The most customers in one panel, and in all.
const PANEL_ROWS: usize = 40;
const MOST_ROWS: usize = 400;
/// The size of a day's map against the full one.
const SHRINK: f64 = 0.45;
/// The most days that get a map, and the most visits on those maps together.
const MOST_MAPS: usize = 60;
const MOST_MAPPED_VISITS: usize = 12_000;

/// Panels on one scale of time, which stand side by side or under each other. Beyond [`MOST_ROWS`], an even sample.
pub fn assigned_windows(promises: &[Promise], clock: bool) -> (Vec<Chart>, usize) {
    let shown: Vec<&Promise> = promises.iter().step_by(promises.len().div_ceil(MOST_ROWS).max(1)).collect();
    let Some([first, last]) = span(shown.iter().flat_map(|it| [it.window.open, it.window.close])) else {
        return (Vec::new(), 0);
    };
    // Hours that reach far beyond the windows would squeeze them.
    let hours = shown.iter().flat_map(|it| [it.hours.open, it.hours.close]);
    let near = hours.filter(|time| (first - time).max(time - last) <= 0.5 * (last - first));
    let left = shown.iter().map(|it| text_width(it.id)).fold(16.0, f64::max).min(110.0) + 12.0;
    let scale = Scale::new(span(near.chain([first, last])).unwrap_or_default(), [left, WIDTH - 20.0]);
    let panels = if shown.len() <= PANEL_ROWS / 2 { 1 } else { shown.len().div_ceil(PANEL_ROWS).next_multiple_of(2) };
    (shown.chunks(shown.len().div_ceil(panels)).map(|rows| panel(rows, &scale, left, clock)).collect(), shown.len())
}

fn panel(rows: &[&Promise], scale: &Scale, left: f64, clock: bool) -> Chart {
    let bottom = HEAD + ROW * rows.len() as f64;
    let description = format!("The windows of {}, with each day's start of service", count(rows.len(), "customer"));
    let mut chart = Chart::new("promises", [WIDTH, bottom + 4.0], description);
    let on_clock = || scale.ticks(7, true).into_iter().map(|tick| (tick, moment(tick, true))).collect();
    let ticks: Vec<(f64, String)> = if clock { on_clock() } else { ticks(scale, 8) };
    ticks.iter().for_each(|(tick, _)| chart.line("grid", [[scale.at(*tick), HEAD], [scale.at(*tick), bottom]]));
    label_axis(&mut chart, HEAD - 11.0, ticks.into_iter().map(|(tick, label)| (scale.at(tick), label)));
    for (index, Promise { id, hours, window, starts }) in rows.iter().copied().enumerate() {
        let (y, [open, close]) =
            (HEAD + ROW * (index as f64 + 0.5), [window.open, window.close].map(|it| scale.at(it)));
        let tooltip = format!("Customer {id}: window {}, {}", span_text(*window, clock), count(starts.len(), "visit"));
        chart.stop_group(id, &tooltip, |chart| {
            chart.text("label end", [left - 10.0, y], &fitted(id, left - 11.0).unwrap_or_default());
            chart.line("hours", [[scale.at(hours.open), y], [scale.at(hours.close), y]]);
            chart.rect("assigned", [open, y - 5.0], [(close - open).max(1.0), 10.0]);
            dots(chart, "starts", starts.iter().map(|&start| [scale.at(start), y]));
        });
    }
    chart
}

/// A map of each of the first days, on one scale. None without coordinates.
pub fn day_maps(case: &Case) -> Vec<Chart> {
    let (problem, Some(found), Some(projection)) = (&case.problem, &case.assignment, Projection::new(&case.problem))
    else {
        return Vec::new();
    };
    let points: Vec<Point> = projection.points.iter().map(|point| point.map(|part| part * SHRINK)).collect();
    let most = (MOST_MAPPED_VISITS / problem.customers().len().max(1)).clamp(1, MOST_MAPS);
    let maps = found.days.iter().zip(&problem.scenarios).enumerate().take(most).map(|(index, (day, scenario))| {
        let description = format!("{}: {}", scenario.name, count(day.plan.routes.len(), "route"));
        let class = if points.len() > 60 { "day crowded" } else { "day" };
        let mut chart = Chart::new(class, [super::map::WIDTH * SHRINK, projection.height * SHRINK], description);
        let idle = problem.customers().filter(|&site| problem.sites[site].demands[index].is_none());
        dots(&mut chart, "unvisited", idle.map(|site| points[site]));
        draw_routes(&mut chart, problem, &day.plan.routes, &points);
        points[..problem.depots].iter().for_each(|[x, y]| chart.rect("depot", [x - 4.5, y - 4.5], [9.0, 9.0]));
        chart
    });
    maps.collect()
}

fn draw_routes(chart: &mut Chart, problem: &Problem, routes: &[Route], points: &[Point]) {
    let stops = |route: &Route| route.visits.iter().map(|visit| points[visit.site]).collect::<Vec<Point>>();
    let stems = |route: &Route| {
        let (vehicle, stops) = (&problem.fleet[route.vehicle], stops(route));
        let ends = [(Some(vehicle.start), stops.first().copied()), (vehicle.end, stops.last().copied())];
        ends.into_iter().filter_map(|(depot, stop)| Some(vec![points[depot?], stop?]))
    };
    for colour in 0..COLOURS.min(routes.len()) {
        let own = || routes.iter().skip(colour).step_by(COLOURS);
        chart.markup(format_args!(r#"<g class="colour-{colour}">"#));
        path(chart, "stem", own().flat_map(stems));
        path(chart, "leg", own().map(stops));
        dots(chart, "visits", own().flat_map(stops));
        chart.markup(format_args!("</g>"));
    }
}

/// Lines of no length, which their round caps make into dots.
fn dots(chart: &mut Chart, class: &str, points: impl Iterator<Item = Point>) {
    let mut pixels: Vec<Point> = points.map(|point| point.map(f64::round)).collect();
    pixels.dedup();
    let steps: String = pixels.iter().map(|[x, y]| format!("M{x} {y}h0")).collect();
    if !steps.is_empty() {
        chart.markup(format_args!(r#"<path class="dots {class}" d="{steps}"/>"#));
    }
}

fn path(chart: &mut Chart, class: &str, lines: impl Iterator<Item = Vec<Point>>) {
    let line = |points: Vec<Point>| points.iter().map(|[x, y]| format!("{x:.0} {y:.0}")).collect::<Vec<_>>().join(" ");
    let steps: String = lines.filter(|points| points.len() > 1).map(|points| format!("M{}", line(points))).collect();
    chart.markup(format_args!(r#"<path class="{class}" d="{steps}"/>"#));
}
