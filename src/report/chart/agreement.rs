//! How far each of our figures is from the published one, as a strip of dots for each kind of figure.

use super::axis::{label_axis, ticks, widest};
use super::scale::{Scale, padded};
use super::svg::{Chart, fitted};
use crate::report::view::{CLOSE, Strip};

/// Narrow enough to read on a phone.
const WIDTH: f64 = 380.0;
const ROW: f64 = 28.0;
/// Dots take turns on this many lines of a strip, so that equal ones can be told from a single one.
const LINES: usize = 5;

pub fn agreement(strips: &[Strip]) -> Chart {
    let bottom = 4.0 + ROW * strips.len() as f64;
    let mut chart = Chart::new("agreement", [WIDTH, bottom + 42.0], "Our figures against the published ones".into());
    let room = widest(strips.iter().map(|strip| &strip.name)).min(0.4 * WIDTH);
    let percents = strips.iter().flat_map(|strip| &strip.percents).copied();
    let x = Scale::new(padded(percents.chain([-CLOSE, CLOSE])), [room + 12.0, WIDTH - 18.0]);
    chart.rect("spread", [x.at(-CLOSE), 4.0], [x.at(CLOSE) - x.at(-CLOSE), bottom - 4.0]);
    let grid = ticks(&x, 6);
    for &(tick, _) in &grid {
        chart.line(if tick == 0.0 { "axis" } else { "grid" }, [[x.at(tick), 4.0], [x.at(tick), bottom]]);
    }
    label_axis(&mut chart, bottom + 13.0, grid.into_iter().map(|(tick, label)| (x.at(tick), label + "%")));
    chart.text("note middle", [f64::midpoint(room, WIDTH), bottom + 32.0], "Ours against the published value");
    for (row, strip) in strips.iter().enumerate() {
        let y = 4.0 + ROW * (row as f64 + 0.5);
        chart.text("label", [2.0, y], &fitted(&strip.name, room).unwrap_or_default());
        let dot = |(index, &percent): (usize, &f64)| [x.at(percent), y - 6.0 + 3.0 * ((index + 2) % LINES) as f64];
        chart.dots("found", strip.percents.iter().enumerate().map(dot));
    }
    chart
}
