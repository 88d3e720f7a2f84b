//! The files of templates/, built into the binary. Each is parsed when a page first asks for it.
//!
//! `outline.jinja` orders the sections. Each file of `sections/` words one of them for both formats, through the macros
//! of `layout.jinja`. Only `formats/` and `report.html` know how a format is marked up.

use crate::report::Format;

/// The start of every built-in template's name. It keeps them apart from a user's files of the same name.
pub const PREFIX: &str = "slotwise/";

macro_rules! templates {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../../../templates/", $name)))),*] };
}

const TEMPLATES: &[(&str, &str)] = templates![
    "report.html",
    "report.md",
    "outline.jinja",
    "layout.jinja",
    "css/charts.css",
    "css/controls.css",
    "css/page.css",
    "css/theme.css",
    "formats/html.jinja",
    "formats/md.jinja",
    "js/page.js",
    "js/routes.js",
    "js/sort.js",
    "js/zoom.js",
    "sections/assignment.jinja",
    "sections/assignments.jinja",
    "sections/calls.jinja",
    "sections/changes.jinja",
    "sections/comparisons.jinja",
    "sections/convergence.jinja",
    "sections/declined.jinja",
    "sections/effects.jinja",
    "sections/figures.jinja",
    "sections/fleet.jinja",
    "sections/heat.jinja",
    "sections/map.jinja",
    "sections/mix.jinja",
    "sections/money.jinja",
    "sections/moved.jinja",
    "sections/overview.jinja",
    "sections/promises.jinja",
    "sections/provenance.jinja",
    "sections/reading.jinja",
    "sections/renegotiation.jinja",
    "sections/rules.jinja",
    "sections/run-times.jinja",
    "sections/savings.jinja",
    "sections/simulation.jinja",
    "sections/slots.jinja",
    "sections/stages.jinja",
    "sections/stops.jinja",
    "sections/timeline.jinja",
    "sections/tradeoff.jinja",
    "sections/value.jinja",
    "sections/variation.jinja",
    "sections/violations.jinja",
    "sections/widths.jinja",
];

/// The name of the whole report in `format`.
pub fn page(format: Format) -> String {
    format!("{PREFIX}report.{}", format.extension())
}

/// The template `name`, for a report in `format`.
pub fn source(name: &str, format: Format) -> Option<String> {
    let file = file_of(name.strip_prefix(PREFIX)?, format);
    let (_, source) = TEMPLATES.iter().find(|(known, _)| *known == file)?;
    Some(if file.ends_with(".jinja") { unindented(source) } else { (*source).to_owned() })
}

pub fn sources() -> impl Iterator<Item = &'static str> {
    TEMPLATES.iter().map(|&(_, source)| source)
}

/// The file that a name stands for. `format.jinja` is the macros of the format in use. `html/NAME.html` and
/// `md/NAME.md` are the section `NAME`, because users' templates may include it by those names.
fn file_of(name: &str, format: Format) -> String {
    if name == "format.jinja" {
        return format!("formats/{}.jinja", format.extension());
    }
    let in_folder = |folder: &str| name.strip_prefix(&format!("{folder}/"))?.strip_suffix(&format!(".{folder}"));
    match in_folder("html").or_else(|| in_folder("md")) {
        Some(section) => format!("sections/{section}.jinja"),
        None => name.to_owned(),
    }
}

/// Indentation shows a template's nesting and must not reach the page, where Markdown would read it as code.
fn unindented(source: &str) -> String {
    source.split_inclusive('\n').map(|line| line.trim_start_matches(' ')).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn both_formats_have_the_same_macros_with_the_same_arguments() {
        let [html, markdown] = [Format::Html, Format::Md].map(|format| {
            let source = source("slotwise/format.jinja", format).unwrap();
            let signatures = source.split("{% macro ").skip(1).map(|rest| rest.split(" %}").next().unwrap().to_owned());
            signatures.filter(|signature| !signature.starts_with('_')).collect::<BTreeSet<_>>()
        });
        assert!(html.contains("strong(text)"));
        assert_eq!(html, markdown);
    }
}
