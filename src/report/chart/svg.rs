//! A chart under construction, and the marks that all charts share.

use std::fmt::{self, Write};

use super::styling::with_attributes;
use crate::report::escape::Xml;

/// A generous width for one character of a label, since the reader's font is unknown.
const CHARACTER: f64 = 7.0;

pub type Point = [f64; 2];

/// A coordinate, to a tenth of a pixel. It goes through integers, which print several times faster than floats.
#[derive(Clone, Copy)]
pub struct Px(pub f64);

impl fmt::Display for Px {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tenths = (self.0.abs() * 10.0 + 0.5) as u64;
        write!(f, "{}{}.{}", if self.0 < 0.0 { "-" } else { "" }, tenths / 10, tenths % 10)
    }
}

/// What a wide chart is drawn for. Shrunk to a phone, its text would be too small to read.
#[derive(Clone, Copy, PartialEq)]
pub enum Screen {
    Wide,
    Phone,
}

impl Screen {
    pub(super) fn pick<T>(self, wide: T, phone: T) -> T {
        if self == Self::Wide { wide } else { phone }
    }
}

pub struct Chart {
    class: &'static str,
    size: Point,
    /// What it shows, for a reader who cannot see it.
    pub description: String,
    body: String,
}

impl Chart {
    pub(super) fn new(class: &'static str, size: Point, description: String) -> Self {
        Self { class, size, description, body: String::new() }
    }

    pub(super) fn width(&self) -> f64 {
        self.size[0]
    }

    /// An element for a page that has the style sheets.
    pub fn inline(&self) -> String {
        // The style sheet needs the width to keep the text of every chart at one size.
        self.element(&format!(r#" style="--width:{:.0}px""#, self.size[0]), "")
    }

    /// A file of its own, with a background, that any program draws as the light page does.
    pub fn standalone(&self) -> String {
        let attributes = format!(
            r#" xmlns="http://www.w3.org/2000/svg" width="{}" height="{}""#,
            Px(self.size[0]),
            Px(self.size[1])
        );
        with_attributes(&self.element(&attributes, r#"<rect class="paper" width="100%" height="100%"/>"#)) + "\n"
    }

    fn element(&self, attributes: &str, first: &str) -> String {
        let Self { class, body, .. } = self;
        let [width, height] = self.size.map(Px);
        let label = Xml(&self.description);
        format!(
            r#"<svg{attributes} class="chart {class}" viewBox="0 0 {width} {height}" role="img" aria-label="{label}">{first}{body}</svg>"#
        )
    }

    /// Adds markup as it is. Users' text in it must be wrapped in [`Xml`].
    pub(super) fn markup(&mut self, markup: fmt::Arguments) {
        // Writing to a string cannot fail.
        let _ = self.body.write_fmt(markup);
    }

    pub(super) fn route_group(&mut self, route: usize, marks: impl FnOnce(&mut Self)) {
        self.markup(format_args!(r#"<g class="{}" data-route="{route}">"#, super::palette::classes(route)));
        marks(self);
        self.body.push_str("</g>\n");
    }

    /// Users' text in `attributes` must be wrapped in [`Xml`].
    pub(super) fn group(&mut self, attributes: fmt::Arguments, marks: impl FnOnce(&mut Self)) {
        self.markup(format_args!("<g {attributes}>"));
        marks(self);
        self.body.push_str("</g>");
    }

    pub(super) fn stop_group(&mut self, id: &str, tooltip: &str, marks: impl FnOnce(&mut Self)) {
        self.markup(format_args!(r#"<g data-stop="{}"><title>{}</title>"#, Xml(id), Xml(tooltip)));
        marks(self);
        self.body.push_str("</g>");
    }

    pub(super) fn titled_group(&mut self, tooltip: &str, marks: impl FnOnce(&mut Self)) {
        self.markup(format_args!("<g><title>{}</title>", Xml(tooltip)));
        marks(self);
        self.body.push_str("</g>");
    }

    pub(super) fn line(&mut self, class: &str, points: impl IntoIterator<Item = Point>) {
        self.path("polyline", class, points);
    }

    pub(super) fn polygon(&mut self, class: &str, points: impl IntoIterator<Item = Point>) {
        self.path("polygon", class, points);
    }

    fn path(&mut self, element: &str, class: &str, points: impl IntoIterator<Item = Point>) {
        self.markup(format_args!(r#"<{element} class="{class}" points=""#));
        for (index, [x, y]) in points.into_iter().enumerate() {
            self.markup(format_args!("{}{},{}", if index == 0 { "" } else { " " }, Px(x), Px(y)));
        }
        self.body.push_str("\"/>");
    }

    /// Many dots in one element, at whole pixels. They are lines of no length, which their round caps make into dots.
    pub(super) fn dots(&mut self, class: &str, points: impl Iterator<Item = Point>) {
        let mut pixels: Vec<Point> = points.map(|point| point.map(f64::round)).collect();
        pixels.dedup();
        self.steps(&format!("dots {class}"), pixels.iter().map(|[x, y]| format!("M{x} {y}h0")).collect());
    }

    /// Many lines in one element, at whole pixels.
    pub(super) fn lines(&mut self, class: &str, lines: impl Iterator<Item = Vec<Point>>) {
        let line =
            |points: Vec<Point>| points.iter().map(|[x, y]| format!("{x:.0} {y:.0}")).collect::<Vec<_>>().join(" ");
        self.steps(class, lines.filter(|points| points.len() > 1).map(|points| format!("M{}", line(points))).collect());
    }

    /// Many lines in one element, to a tenth of a pixel. Each point is given from the one before, which is shorter.
    pub(super) fn fine_lines(&mut self, class: &str, lines: &[Vec<Point>]) {
        let mut steps = String::new();
        for line in lines {
            let mut tenths: Vec<Point> = line.iter().map(|point| point.map(|part| (10.0 * part).round())).collect();
            tenths.dedup();
            if tenths.len() < 2 {
                continue;
            }
            let mut previous = [0.0; 2];
            for (index, &point) in tenths.iter().enumerate() {
                let [x, y] = [0, 1].map(|axis| Px((point[axis] - previous[axis]) / 10.0));
                // Writing to a string cannot fail.
                let _ = write!(steps, "{}{x} {y}", ["M", "l", " "][index.min(2)]);
                previous = point;
            }
        }
        self.steps(class, steps.replace(" -", "-"));
    }

    fn steps(&mut self, class: &str, steps: String) {
        if !steps.is_empty() {
            self.markup(format_args!(r#"<path class="{class}" d="{steps}"/>"#));
        }
    }

    pub(super) fn rect(&mut self, class: &str, corner: Point, size: Point) {
        let [x, y] = corner.map(Px);
        let [width, height] = size.map(Px);
        self.markup(format_args!(r#"<rect class="{class}" x="{x}" y="{y}" width="{width}" height="{height}"/>"#));
    }

    pub(super) fn circle(&mut self, class: &str, [x, y]: Point, radius: f64) {
        self.markup(format_args!(r#"<circle class="{class}" cx="{}" cy="{}" r="{}"/>"#, Px(x), Px(y), Px(radius)));
    }

    /// Text whose middle is at the height `y`.
    pub(super) fn text(&mut self, class: &str, [x, y]: Point, text: &str) {
        self.markup(format_args!(
            r#"<text class="{class}" x="{}" y="{}" dy=".35em">{}</text>"#,
            Px(x),
            Px(y),
            Xml(text)
        ));
    }
}

pub fn text_width(text: &str) -> f64 {
    text.chars().map(|c| if c.is_ascii() && c != '%' { CHARACTER } else { 1.6 * CHARACTER }).sum()
}

/// As much of `text` as fits in `width`. `None` if that is too little to know it by.
pub fn fitted(text: &str, width: f64) -> Option<String> {
    if text_width(text) <= width {
        return Some(text.to_owned());
    }
    let mut room = width - CHARACTER;
    let mut start = String::new();
    for c in text.chars() {
        room -= text_width(c.encode_utf8(&mut [0; 4]));
        if room < 0.0 {
            break;
        }
        start.push(c);
    }
    (start.chars().count() >= 4).then(|| start + "…")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_cut_to_fit_or_left_out() {
        let fit = |characters: f64| fitted("Bakery", characters * CHARACTER);
        assert_eq!([6.0, 5.0, 4.0].map(fit), [Some("Bakery".into()), Some("Bake…".into()), None]);
    }
}
