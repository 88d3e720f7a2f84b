//! The key above a timeline.

use super::{BAND, Look, Row, bands, is_outside, look};
use crate::report::chart::svg::{Chart, Point, text_width};
use crate::report::view::{Doing, Stop};

const KEY_ROW: f64 = 22.0;

/// Names the marks that the chart has.
pub(super) fn key(rows: &[Row], buffered: bool, has_slow_hours: bool, width: f64) -> Vec<KeyEntry> {
    let any = |test: fn(&Stop) -> bool| rows.iter().flat_map(|row| &row.route.stops).any(test);
    let drawn = |class: &str| {
        let has_band = |stop: &Stop, horizon| bands(stop, horizon).iter().any(|band| band.class == class);
        rows.iter().any(|row| row.route.stops.iter().any(|stop| has_band(stop, row.horizon)))
    };
    let mut entries = Vec::new();
    let mut next = [4.0, 14.0];
    let mut add = |class, name, height| {
        let length = 28.0 + text_width(name);
        let at = if next[0] + length > width { [4.0, next[1] + KEY_ROW] } else { next };
        next = [at[0] + length + 12.0, at[1]];
        entries.push(KeyEntry { class, name, height, at });
    };
    add("drive", "Driving", 1.5);
    add("service", "Service", BAND);
    for doing in [Doing::Setup, Doing::Wait, Doing::Reload, Doing::Break] {
        if rows.iter().flat_map(|row| row.route.all_spells()).any(|spell| spell.doing == doing) {
            let Look { class, name, height } = look(doing);
            add(class, if doing == Doing::Wait && buffered { "Buffer" } else { name }, height);
        }
    }
    if drawn("window") {
        add("window", "Window", 3.0);
    }
    if drawn("allowance") {
        add("allowance", "Allowance", 3.0);
    }
    if drawn("quoted") {
        add("quoted", "Quoted", 4.0);
    }
    if drawn("promised") {
        add("promised", "Promised", 4.0);
    }
    if any(|stop| stop.moved) {
        add("window moved", "Wider, cheaper", 3.0);
    }
    if any(is_outside) {
        add("outside", "Early or late", 0.0);
    }
    if rows.iter().any(|row| row.route.overtime_from.is_some()) {
        add("overtime", "Past the shift", 0.0);
    }
    if has_slow_hours {
        add("slow slower", "Slow traffic", BAND);
    }
    entries
}

pub(super) struct KeyEntry {
    class: &'static str,
    name: &'static str,
    height: f64,
    pub at: Point,
}

impl KeyEntry {
    pub fn draw(&self, chart: &mut Chart) {
        let Self { class, name, height, at: [x, y] } = *self;
        match class {
            "drive" | "overtime" => chart.line(class, [[x, y], [x + 22.0, y]]),
            "outside" => chart.circle(class, [x + 17.0, y], 3.2),
            _ => chart.rect(class, [x, y - height / 2.0], [22.0, height]),
        }
        chart.text("label", [x + 28.0, y], name);
    }
}
