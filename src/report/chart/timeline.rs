//! Each vehicle's day along one axis of time, with its customers' windows beneath.

use super::palette::marker;
use super::scale::{Scale, span};
use super::svg::{Chart, fitted, text_width};
use super::tooltip;
use crate::model::{Case, NEVER, Window, short};
use crate::report::figures::{count, moment};
use crate::report::view::{Route, Stop};

const WIDTH: f64 = 1000.0;
/// The pixels of the axis.
const PLOT: [f64; 2] = [84.0, WIDTH - 22.0];
/// Above the first row: the key and the axis.
const HEAD: f64 = 58.0;
/// The height of a service.
const BAND: f64 = 15.0;
/// The distance between windows that overlap in time.
const LANE: f64 = 6.0;
const PADDING: f64 = 7.0;
/// The most lanes under one route. Further windows share them.
const MOST_LANES: usize = 40;

/// `None` where there are no routes.
pub fn timeline(case: &Case, routes: &[Route]) -> Option<Chart> {
    let (horizon, clock) = (case.problem.horizon(), case.problem.clock);
    let scale = Scale::new(times_shown(routes, horizon)?, PLOT);
    let rows: Vec<Row> = routes.iter().map(|route| Row::new(route, &scale, horizon)).collect();
    let bottom = HEAD + rows.iter().map(Row::height).sum::<f64>();
    let mut chart =
        Chart::new("timeline", [WIDTH, bottom + 26.0], format!("Timeline of {}", count(routes.len(), "route")));
    key(&mut chart, &rows, case.findings.scheduled);
    chart.text("note", [4.0, HEAD - 12.0], "Time");
    for tick in scale.ticks(12, clock) {
        let (x, label) = (scale.at(tick), if clock || tick.fract() == 0.0 { moment(tick, clock) } else { short(tick) });
        chart.line("grid", [[x, HEAD], [x, bottom]]);
        chart.text("note middle", [x, HEAD - 12.0], &label);
        chart.text("note middle", [x, bottom + 13.0], &label);
    }
    let mut top = HEAD;
    for row in &rows {
        chart.line("grid", [[0.0, top], [WIDTH, top]]);
        chart.route_group(row.route.number, |chart| row.draw(chart, &scale, top + PADDING, clock));
        top += row.height();
    }
    chart.line("grid", [[0.0, bottom], [WIDTH, bottom]]);
    Some(chart)
}

/// The time that the routes take, and the rest of the shift unless that would squeeze them.
fn times_shown(routes: &[Route], horizon: Window) -> Option<[f64; 2]> {
    let [first, last] = span(routes.iter().flat_map(|route| [route.depart, route.returns]))?;
    let near = |end: f64, to: f64| if (end - to).abs() <= 0.25 * (last - first) { end } else { to };
    Some([near(horizon.open, first).min(first), near(horizon.close, last).max(last)])
}

struct Row<'a> {
    route: &'a Route<'a>,
    /// For each stop, the lane of its window. A window that spans the whole horizon has none.
    lanes: Vec<Option<usize>>,
}

impl<'a> Row<'a> {
    fn new(route: &'a Route, scale: &Scale, horizon: Window) -> Self {
        let mut ends: Vec<f64> = Vec::new();
        let lane = |(index, stop): (usize, &Stop)| {
            let (open, close) = (stop.window.open, stop.window.close.unwrap_or(NEVER));
            if open <= horizon.open && close >= horizon.close {
                return None;
            }
            let (from, to) = (scale.at(open.min(stop.start)), scale.at(close.max(stop.start)));
            let lane = ends.iter().position(|end| end + 4.0 <= from).unwrap_or(ends.len());
            let lane = if lane < MOST_LANES { lane } else { index % MOST_LANES };
            ends.resize(ends.len().max(lane + 1), to);
            ends[lane] = ends[lane].max(to);
            Some(lane)
        };
        Self { route, lanes: route.stops.iter().enumerate().map(lane).collect() }
    }

    fn height(&self) -> f64 {
        2.0 * PADDING + BAND + self.lanes.iter().flatten().max().map_or(0.0, |last| LANE * (last + 1) as f64)
    }

    fn draw(&self, chart: &mut Chart, scale: &Scale, top: f64, clock: bool) {
        let (route, middle) = (self.route, top + BAND / 2.0);
        marker(chart, "stop", route.number, [9.0, middle], 4.0);
        chart.text("label", [19.0, middle], &format!("Route {}", route.number));
        chart.line("drive", [[scale.at(route.depart), middle], [scale.at(route.returns), middle]]);
        for (stop, lane) in route.stops.iter().zip(&self.lanes) {
            chart.stop_group(stop.id, &tooltip(route, stop, clock), |chart| {
                let [arrive, start, leave] = [stop.arrive, stop.start, stop.leave].map(|time| scale.at(time));
                if let Some(lane) = lane {
                    window(chart, scale, stop, top + BAND, top + BAND + LANE * (lane + 1) as f64);
                }
                if stop.wait > 0.0 {
                    chart.rect("wait", [arrive, middle - 4.5], [start - arrive, 9.0]);
                }
                chart.rect("service", [start, top], [(leave - start).max(2.5), BAND]);
                if let Some(name) = fitted(stop.id, leave - start - 1.0) {
                    chart.text("on-service middle", [f64::midpoint(start, leave), middle], &name);
                }
            });
        }
    }
}

/// A window at the height `y`, tied to the start of its service above.
fn window(chart: &mut Chart, scale: &Scale, stop: &Stop, service: f64, y: f64) {
    let [open, close, start] =
        [stop.window.open, stop.window.close.unwrap_or(NEVER), stop.start].map(|time| scale.at(time));
    chart.rect(if stop.moved { "window moved" } else { "window" }, [open, y - 1.5], [(close - open).max(1.0), 3.0]);
    chart.line("tie", [[start, service], [start, y]]);
    if is_outside(stop) {
        chart.line("miss", [[if stop.late > 0.0 { close } else { open }, y], [start, y]]);
        chart.circle("outside", [start, y], 3.2);
    } else {
        chart.circle("start", [start, y], 1.9);
    }
}

fn is_outside(stop: &Stop) -> bool {
    stop.early > 0.0 || stop.late > 0.0
}

/// Names the marks that the chart has.
fn key(chart: &mut Chart, rows: &[Row], scheduled: bool) {
    let any = |test: fn(&Stop) -> bool| rows.iter().flat_map(|row| &row.route.stops).any(test);
    let entries = [
        (true, "drive", "Driving", 1.5),
        (true, "service", "Service", BAND),
        (any(|stop| stop.wait > 0.0), "wait", if scheduled { "Buffer" } else { "Waiting" }, 9.0),
        (rows.iter().any(|row| row.lanes.iter().any(Option::is_some)), "window", "Window", 3.0),
        (any(|stop| stop.moved), "window moved", "Wider, cheaper window", 3.0),
        (any(is_outside), "outside", "Starts outside its window", 0.0),
    ];
    let (mut x, y) = (4.0, 14.0);
    for (_, class, name, height) in entries.into_iter().filter(|entry| entry.0) {
        match class {
            "drive" => chart.line(class, [[x, y], [x + 22.0, y]]),
            "outside" => chart.circle(class, [x + 17.0, y], 3.2),
            _ => chart.rect(class, [x, y - height / 2.0], [22.0, height]),
        }
        chart.text("label", [x + 28.0, y], name);
        x += 52.0 + text_width(name);
    }
}
