//! A metric against two settings: a grid of figures, each on a colour as strong as the figure is good.

use super::axis::widest;
use super::svg::{Chart, fitted, text_width};
use crate::model::is_tie;
use crate::report::escape::Xml;
use crate::report::figures::{fixed, metric_heading};
use crate::report::view::{Heat, HeatAxis, HeatCell};
use crate::report::wording::Wording;

const ROW: f64 = 32.0;
/// Above the first row: the metric, the setting of the columns, and its values.
const HEAD: f64 = 62.0;
/// What a phone shows without shrinking the text. A chart is wider only if its figures need it.
const WIDTH: f64 = 380.0;
const LONGEST_NAME: f64 = 120.0;
/// Two rules for breaks may differ only in their last words.
const LONGEST_RULE: f64 = 240.0;

pub fn heat(Heat { metric, axes, cells, .. }: &Heat, wording: &Wording) -> Chart {
    let HeatAxis { setting: down, values: rows } = &axes[0];
    let HeatAxis { setting: across, values: columns } = &axes[1];
    let [longest_row, longest_column] =
        [down, across].map(|label| if wording.rule(label).is_some() { LONGEST_RULE } else { LONGEST_NAME });
    let [down, across] = [down, across].map(|label| wording.topic(label));
    let [down, across] = [&down, &across];
    let [best, worst] = [cells.first(), cells.last()].map(|cell| cell.map_or(0.0, |cell| cell.mean));
    let decimals = [100.0, 10.0].into_iter().filter(|&range| (best - worst).abs() < range).count();
    let figures: Vec<String> = cells.iter().map(|cell| fixed(cell.mean, decimals)).collect();
    let left = widest(rows.iter().chain([down])).min(longest_row) + 22.0;
    let needed = widest(figures.iter()).max(widest(columns.iter()).min(longest_column)) + 8.0;
    let column = needed.max((WIDTH - left) / columns.len() as f64);
    let size = [left + column * columns.len() as f64 + 1.0, HEAD + ROW * rows.len() as f64 + 1.0];
    let mut chart = Chart::new("heat", size, format!("{} by {down} and {across}", metric_heading(*metric)));
    let cut = |name: &str, room: f64| fitted(name, room).unwrap_or_default();
    chart.text("note", [2.0, 10.0], &wording.heading(*metric));
    chart.text("strong middle", [f64::midpoint(left, size[0]), HEAD - 32.0], &cut(across, size[0] - left));
    chart.text("strong end", [left - 8.0, HEAD - 12.0], &cut(down, longest_row.min(text_width(down))));
    for (at, name) in columns.iter().enumerate() {
        chart.text("label middle", [left + column * (at as f64 + 0.5), HEAD - 12.0], &cut(name, column));
    }
    for (at, name) in rows.iter().enumerate() {
        chart.text("label end", [left - 8.0, HEAD + ROW * (at as f64 + 0.5)], &cut(name, longest_row));
    }
    for (&HeatCell { row, column: at, mean }, figure) in cells.iter().zip(&figures) {
        let x = left + column * at as f64;
        let y = HEAD + ROW * row as f64;
        let merit = if is_tie(best, worst) { 0.0 } else { (mean - worst) / (best - worst) };
        let tip = format!("{down} {}, {across} {}: {}", rows[row], columns[at], fixed(mean, 2));
        // The colour stays light enough for the ink to be read on it, on dark paper too.
        chart.markup(format_args!(r#"<g><title>{}</title><g fill-opacity="{:.2}">"#, Xml(&tip), 0.05 + 0.47 * merit));
        chart.rect(
            if is_tie(mean, best) { "cell best" } else { "cell" },
            [x + 1.0, y + 1.0],
            [column - 2.0, ROW - 2.0],
        );
        chart.markup(format_args!("</g>"));
        chart.text("label middle", [x + column / 2.0, y + ROW / 2.0], figure);
        chart.markup(format_args!("</g>"));
    }
    chart
}
