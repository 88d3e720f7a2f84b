//! Each vehicle's day along one axis of time, with its customers' windows beneath.

mod key;
mod slow_hours;

use self::key::key;
use self::slow_hours::slow_hours;
use super::axis::{time_title, widest};
use super::palette::marker;
use super::scale::{Scale, span};
use super::svg::{Chart, Screen, fitted, text_width};
use super::tooltip;
use crate::model::{Case, Window, short};
use crate::report::escape::Xml;
use crate::report::figures::{count, moment, window};
use crate::report::view::{Doing, Route, ShownWindow, Spell, Stop, has_buffers};

/// The height of a service.
const BAND: f64 = 15.0;
/// The distance between windows that overlap in time.
const LANE: f64 = 6.0;
const PADDING: f64 = 7.0;
/// The most lanes under one route. Further windows share them.
const MOST_LANES: usize = 40;

/// `None` where there are no routes.
pub fn timeline(case: &Case, routes: &[Route], screen: Screen) -> Option<Chart> {
    let horizon = case.problem.horizon();
    let clock = case.problem.clock;
    let typed = case.problem.fleet.len() > 1;
    let name = |route: &Route| match screen {
        Screen::Phone => route.number.to_string(),
        Screen::Wide if typed => format!("{} {}", route.number, fitted(route.vehicle, 110.0).unwrap_or_default()),
        Screen::Wide => format!("Route {}", route.number),
    };
    let names: Vec<String> = routes.iter().map(name).collect();
    let width = screen.pick(1000.0, 360.0);
    let left = 27.0 + widest(names.iter());
    let shown = times_shown(routes, horizon)?;
    let slow_hours = slow_hours(&case.problem, shown);
    let scale = Scale::new(shown, [left, width - 18.0]);
    let rows: Vec<Row> = routes.iter().map(|route| Row::new(route, &scale, horizon)).collect();
    let key = key(&rows, has_buffers(case), !slow_hours.is_empty(), width);
    let head = key.last().map_or(0.0, |entry| entry.at[1]) + 44.0;
    let bottom = head + rows.iter().map(Row::height).sum::<f64>();
    let description = format!("Timeline of {}", count(routes.len(), "route"));
    let mut chart = Chart::new(screen.pick("timeline wide", "timeline phone"), [width, bottom + 44.0], description);
    chart.group(format_args!(r#"class="pinned" data-left="{left}""#), |chart| {
        for entry in &key {
            entry.draw(chart);
        }
    });
    for slow in &slow_hours {
        slow.draw(&mut chart, &scale, [head, bottom], clock);
    }
    for tick in scale.ticks(screen.pick(12, 6), clock) {
        let x = scale.at(tick);
        let label = if clock || tick.fract() == 0.0 { moment(tick, clock) } else { short(tick) };
        chart.line("grid", [[x, head], [x, bottom]]);
        chart.text("note middle", [x, head - 12.0], &label);
        chart.text("note middle", [x, bottom + 13.0], &label);
    }
    chart.text("note middle", [f64::midpoint(left, width), bottom + 32.0], time_title(clock));
    chart.line("grid", [[0.0, head], [width, head]]);
    let mut top = head;
    for (row, name) in rows.iter().zip(&names) {
        let height = row.height();
        let middle = top + PADDING + BAND / 2.0;
        let vehicle = Xml(if typed { row.route.vehicle } else { "" });
        chart.route_group(row.route.number, |chart| {
            chart.group(format_args!(r#"data-top="{top}" data-height="{height}" data-vehicle="{vehicle}""#), |chart| {
                chart.rect("lane", [0.0, top], [width, height]);
                chart.line("grid", [[0.0, top + height], [width, top + height]]);
                row.draw(chart, &scale, top + PADDING, clock);
                chart.group(format_args!(r#"class="pinned""#), |chart| {
                    marker(chart, "stop", row.route.number, [9.0, middle], 4.0);
                    chart.text("halo", [19.0, middle], name);
                });
            });
        });
        top += height;
    }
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
    /// For each stop, the lane of its window. A stop with no window to draw has none.
    lanes: Vec<Option<usize>>,
    horizon: Window,
}

impl<'a> Row<'a> {
    fn new(route: &'a Route, scale: &Scale, horizon: Window) -> Self {
        // Greedy interval colouring: each stop takes the first lane that is free. `ends` has each lane's last pixel.
        let mut ends: Vec<f64> = Vec::new();
        let mut lanes = Vec::new();
        for (index, stop) in route.stops.iter().enumerate() {
            let Some([open, close]) = span(bands(stop, horizon).iter().flat_map(|band| times(band.window))) else {
                lanes.push(None);
                continue;
            };
            let from = scale.at(open.min(stop.start));
            let to = scale.at(close.max(stop.start));
            let free = ends.iter().position(|end| end + 4.0 <= from).unwrap_or(ends.len());
            let lane = if free < MOST_LANES { free } else { index % MOST_LANES };
            ends.resize(ends.len().max(lane + 1), to);
            ends[lane] = ends[lane].max(to);
            lanes.push(Some(lane));
        }
        Self { route, lanes, horizon }
    }

    fn height(&self) -> f64 {
        2.0 * PADDING + BAND + self.lanes.iter().flatten().max().map_or(0.0, |last| LANE * (last + 1) as f64)
    }

    fn draw(&self, chart: &mut Chart, scale: &Scale, top: f64, clock: bool) {
        let route = self.route;
        let middle = top + BAND / 2.0;
        chart.line("drive", [[scale.at(route.depart), middle], [scale.at(route.returns), middle]]);
        if let Some(end) = route.overtime_from {
            chart.line("overtime", [[scale.at(end), middle], [scale.at(route.returns), middle]]);
            chart.line("overtime", [[scale.at(end), top - 4.0], [scale.at(end), top + BAND + 4.0]]);
        }
        for spell in &route.spells {
            // A wait is a buffer or not, as the key says.
            let name = if spell.doing == Doing::Wait { "Time to spare" } else { look(spell.doing).name };
            let tooltip = format!("{name}, route {}: {}", route.number, window(spell.from, Some(spell.to), clock));
            chart.titled_group(&tooltip, |chart| draw_spell(chart, scale, spell, middle));
        }
        for (stop, lane) in route.stops.iter().zip(&self.lanes) {
            chart.stop_group(stop.id, &tooltip(route, stop, clock), |chart| {
                let [start, leave] = [stop.start, stop.leave].map(|time| scale.at(time));
                if let Some(lane) = lane {
                    windows(chart, scale, stop, self.horizon, top + BAND, top + BAND + LANE * (lane + 1) as f64);
                }
                for spell in &stop.spells {
                    draw_spell(chart, scale, spell, middle);
                }
                chart.rect("service", [start, top], [(leave - start).max(2.5), BAND]);
                if let Some(name) = fitted(stop.id, leave - start - 1.0) {
                    chart.text("on-service middle", [f64::midpoint(start, leave), middle], &name);
                }
            });
        }
    }
}

/// How a spell is drawn.
struct Look {
    class: &'static str,
    name: &'static str,
    height: f64,
}

fn look(doing: Doing) -> Look {
    match doing {
        Doing::Break => Look { class: "break", name: "Break", height: BAND },
        Doing::Reload => Look { class: "reload", name: "Reload", height: BAND + 6.0 },
        Doing::Setup => Look { class: "setup", name: "Setup", height: BAND },
        Doing::Wait => Look { class: "wait", name: "Waiting", height: 9.0 },
    }
}

fn draw_spell(chart: &mut Chart, scale: &Scale, spell: &Spell, middle: f64) {
    let Look { class, name, height } = look(spell.doing);
    let [from, to] = [spell.from, spell.to].map(|time| scale.at(time));
    let is_halt = matches!(spell.doing, Doing::Break | Doing::Reload);
    let width = if is_halt { (to - from).max(2.5) } else { to - from };
    chart.rect(class, [from, middle - height / 2.0], [width, height]);
    if is_halt && text_width(name) < width {
        chart.text(&format!("on-{class} middle"), [f64::midpoint(from, to), middle], name);
    }
}

/// One of a stop's windows, as it is drawn.
struct Band {
    class: &'static str,
    window: ShownWindow,
    height: f64,
}

/// The windows of a stop from back to front. One that spans the horizon says nothing.
fn bands(stop: &Stop, horizon: Window) -> Vec<Band> {
    let mut bands = Vec::new();
    if stop.window.limits(horizon) {
        if let Some(window) = stop.allowed {
            bands.push(Band { class: "allowance", window, height: 3.0 });
        }
        let class = if stop.moved { "window moved" } else { "window" };
        bands.push(Band { class, window: stop.window, height: 3.0 });
    }
    if let Some(window) = stop.quoted {
        bands.push(Band { class: "quoted", window, height: 4.0 });
    }
    if let Some(window) = stop.promised {
        bands.push(Band { class: "promised", window, height: 4.0 });
    }
    bands
}

fn times(window: ShownWindow) -> [f64; 2] {
    [window.open, window.close.unwrap_or(f64::INFINITY)]
}

/// A stop's windows at the height `y`, tied to the start of its service above.
fn windows(chart: &mut Chart, scale: &Scale, stop: &Stop, horizon: Window, service: f64, y: f64) {
    let pixels = |window: ShownWindow| times(window).map(|time| scale.at(time));
    for Band { class, window, height } in bands(stop, horizon) {
        let [open, close] = pixels(window);
        chart.rect(class, [open, y - height / 2.0], [(close - open).max(1.0), height]);
    }
    let [open, close] = pixels(stop.window);
    let start = scale.at(stop.start);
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
