//! What a day saves against the number of windows that move, on the scenarios and on fresh days.

use super::axis::{base, rule, ticks};
use super::palette::{classes, marker};
use super::scale::{Scale, padded};
use super::svg::{Chart, text_width};
use crate::report::escape::Xml;
use crate::report::figures::count;
use crate::report::view::SavingPoint;
use crate::report::wording::Wording;

const SIZE: [f64; 2] = [460.0, 300.0];

pub fn saving_by_changes(points: &[SavingPoint], wording: &Wording) -> Chart {
    let mut chart = Chart::new("effect", SIZE, "Saving against the number of windows moved".to_owned());
    let fresh: Vec<(usize, f64)> = points.iter().filter_map(|point| Some((point.changes, point.fresh?))).collect();
    let fitted: Vec<(usize, f64)> = points.iter().map(|point| (point.changes, point.fitted)).collect();
    let savings = || fresh.iter().chain(&fitted).map(|&(_, saving)| saving).chain([0.0]);
    let [low, high] = padded(savings());
    let bottom = SIZE[1] - 42.0;
    let y = Scale::new([if savings().any(|saving| saving < 0.0) { low } else { 0.0 }, high], [bottom, 50.0]);
    chart.text("note", [2.0, 34.0], &wording.money_heading("Saving a day"));
    let left = rule(&mut chart, &y, &ticks(&y, 5));
    let x = Scale::new([0.0, padded(points.iter().map(|point| point.changes as f64))[1]], [left + 6.0, SIZE[0] - 14.0]);
    base(&mut chart, &x, [left, bottom], "Windows moved");
    let at = |&(changes, saving): &(usize, f64)| [x.at(changes as f64), y.at(saving)];
    let mut key = 8.0;
    let lines = [("On fresh days", &fresh), ("On the scenarios", &fitted)];
    for (number, (name, line)) in (1..).zip(lines.into_iter().filter(|(_, line)| !line.is_empty())) {
        chart.group(format_args!(r#"class="{}""#, classes(number)), |chart| {
            chart.line("leg", [(0, 0.0)].iter().chain(line).map(at));
            marker(chart, "stop", number, [key, 10.0], 4.0);
            for point in line {
                let tooltip = format!("{name}, {}: {}", count(point.0, "window"), wording.money(point.1));
                chart.markup(format_args!("<g><title>{}</title>", Xml(&tooltip)));
                marker(chart, "stop", number, at(point), 4.0);
                chart.markup(format_args!("</g>"));
            }
        });
        chart.text("label", [key + 9.0, 10.0], name);
        key += 26.0 + text_width(name);
    }
    chart
}
