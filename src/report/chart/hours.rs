//! How long the work of a history took against its plan, hour by hour, beside what the fit expects.

use super::axis::{label_axis, rule, ticks};
use super::scale::{Scale, padded};
use super::svg::Chart;
use crate::model::{HourFit, clock};
use crate::report::figures::{count, fixed};

const SIZE: [f64; 2] = [460.0, 260.0];
/// An hour with fewer legs says too little to be drawn.
const FEWEST_LEGS: usize = 5;

/// `None` without two hours to compare.
pub fn hours(hours: &[HourFit]) -> Option<Chart> {
    let hours: Vec<&HourFit> = hours.iter().filter(|hour| hour.legs >= FEWEST_LEGS).collect();
    let [first, .., last] = hours[..] else { return None };
    let mut chart = Chart::new("effect", SIZE, "Actual against planned time, by hour of the day".to_owned());
    let bottom = SIZE[1] - 42.0;
    let range = |hour: &HourFit| [hour.pace - 2.0 * hour.error, hour.pace + 2.0 * hour.error].map(|pace| 100.0 * pace);
    let y = Scale::new(padded(hours.iter().flat_map(|hour| range(hour)).chain([100.0])), [bottom, 26.0]);
    chart.text("note", [2.0, 10.0], "Time taken, as a share of the planned time");
    let labels: Vec<_> = ticks(&y, 5).into_iter().map(|(tick, label)| (tick, label + "%")).collect();
    let left = rule(&mut chart, &y, &labels);
    let x = Scale::new([f64::from(first.hour), f64::from(last.hour)], [left + 20.0, SIZE[0] - 24.0]);
    let place = |hour: &HourFit| x.at(f64::from(hour.hour));
    let name = |hour: &HourFit| clock(60.0 * f64::from(hour.hour));
    for hour in &hours {
        let [low, high] = range(hour).map(|pace| y.at(pace));
        chart.rect("spread", [place(hour) - 4.0, high], [8.0, low - high]);
    }
    chart.line("percentile", hours.iter().map(|hour| [place(hour), y.at(100.0 * hour.fitted)]));
    for hour in &hours {
        let tooltip =
            format!("From {}: {}%, over {}", name(hour), fixed(100.0 * hour.pace, 0), count(hour.legs, "leg"));
        let class = if hour.stands_out() { "loss" } else { "mean" };
        chart.titled_group(&tooltip, |chart| chart.circle(class, [place(hour), y.at(100.0 * hour.pace)], 4.0));
    }
    chart.line("axis", [[left, bottom], [SIZE[0], bottom]]);
    label_axis(&mut chart, bottom + 13.0, hours.iter().map(|hour| (place(hour), name(hour))));
    chart.text("note middle", [f64::midpoint(left, SIZE[0]), bottom + 32.0], "Hour of the planned arrival");
    Some(chart)
}
