//! What waiting costs against the width of the promised windows, with a line for each chance.

use super::axis::{base, rule, ticks};
use super::palette::{classes, marker};
use super::scale::{Scale, padded};
use super::svg::{Chart, text_width};
use crate::report::escape::Xml;
use crate::report::view::{Offering, Widths, asked};
use crate::report::wording::Wording;

const SIZE: [f64; 2] = [460.0, 300.0];

pub fn widths(widths: &Widths, wording: &Wording) -> Chart {
    let mut chart = Chart::new("effect", SIZE, "Cost of waiting against the width of the windows".to_owned());
    let options = &widths.options;
    let bottom = SIZE[1] - 42.0;
    let y = Scale::new([0.0, padded(options.iter().map(|option| option.waiting_cost))[1]], [bottom, 50.0]);
    chart.text("note", [2.0, 34.0], &wording.money_heading("Cost of waiting, a day"));
    let left = rule(&mut chart, &y, &ticks(&y, 5));
    let x = Scale::new([0.0, padded(options.iter().map(|option| option.mean_width))[1]], [left + 6.0, SIZE[0] - 14.0]);
    let unit = wording.time_unit().map_or(String::new(), |unit| format!(" ({unit})"));
    base(&mut chart, &x, [left, bottom], &format!("Width of the windows{unit}"));
    let at = |option: &Offering| [x.at(option.mean_width), y.at(option.waiting_cost)];
    let mut key = 8.0;
    for (number, alike) in (1..).zip(options.chunk_by(|a, b| a.on_time == b.on_time)) {
        let name = format!("{} on time", asked(alike[0].on_time));
        chart.group(format_args!(r#"class="{}""#, classes(number)), |chart| {
            chart.line("leg", alike.iter().filter(|option| option.set_width.is_some()).map(at));
            marker(chart, "stop", number, [key, 10.0], 4.0);
            for option in alike {
                let [width, cost] = [wording.length(option.mean_width), wording.money(option.waiting_cost)];
                chart.markup(format_args!("<g><title>{}</title>", Xml(&format!("{name}, {width}: {cost}"))));
                marker(chart, if option.set_width.is_some() { "stop" } else { "stop broken" }, number, at(option), 4.0);
                chart.markup(format_args!("</g>"));
            }
        });
        chart.text("label", [key + 9.0, 10.0], &name);
        key += 26.0 + text_width(&name);
    }
    chart
}
