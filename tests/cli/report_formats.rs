//! The HTML and the Markdown of a report say the same.

use std::collections::BTreeSet;
use std::fs;

use crate::study::{LOAD, STOPS, Study, repository};

/// `text` with each stretch from `open` through `close` replaced by what `with` makes of its inside.
fn replace_between(text: &str, open: &str, close: &str, with: impl Fn(&str) -> String) -> String {
    let mut replaced = String::new();
    let mut rest = text;
    while let Some((before, from_open)) = rest.split_once(open) {
        let (inside, after) = from_open.split_once(close).unwrap();
        replaced += before;
        replaced += &with(inside);
        rest = after;
    }
    replaced + rest
}

/// Starts a line at each tag but those that stand within a sentence or a cell.
fn without_tags(text: &str) -> String {
    replace_between(text, "<", ">", |tag| match tag.trim_start_matches('/').split(' ').next() {
        Some("code" | "span" | "a") => " ".into(),
        _ => "\n".into(),
    })
}

/// A chart counts as its description. What Markdown has no means to show is left out: the key to a route's line, the
/// column of bars, and the heading over a route's stops.
fn html_text(page: &str) -> String {
    let main = page.split_once("<main>").unwrap().1.split_once("</main>").unwrap().0;
    let text = replace_between(main, "<svg", "</svg>", |chart| {
        let description = chart.split_once("aria-label=\"").unwrap().1.split_once('"').unwrap().0;
        if chart.contains("chart swatch") { String::new() } else { format!("\n{description}\n") }
    });
    let text = replace_between(&text, "<th class=\"plot", "</th>", |_| String::new());
    let text = replace_between(&text, "<tr class=\"group\">", "</tr>", |_| String::new());
    without_tags(&text).replace("&#39;", "'").replace("&quot;", "\"")
}

fn markdown_text(page: &str) -> String {
    let text = replace_between(page, "](report-charts/", ")", |_| String::new());
    without_tags(&text).replace('|', "\n")
}

/// The words and numbers of `text`, each between spaces.
fn words(text: &str) -> String {
    let words: Vec<&str> = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    format!(" {} ", words.join(" "))
}

/// The sentences, headings and cells of `text` whose words `other` does not have in that order.
fn only_in<'a>(text: &'a str, other: &str) -> BTreeSet<&'a str> {
    let other = words(other);
    let sentences = text.lines().flat_map(|line| line.split(". ")).flat_map(|sentence| sentence.split(": "));
    let distinct: BTreeSet<&str> = sentences.filter(|sentence| sentence.contains(char::is_alphanumeric)).collect();
    distinct.into_iter().filter(|sentence| !other.contains(&words(sentence))).collect()
}

/// Small studies that between them reach every section.
const STUDIES: [&[&str]; 10] = [
    &[LOAD, "slots, width: 50, between: [0, 100]", "book, base: 5, matrix: {fee_weight: [-0.1, -0.2]}"],
    &[
        LOAD,
        "costs, per_time: 1",
        "optimize, iterations: 50",
        "uncertainty, travel: 25%",
        "promise, runs: 1000, matrix: {width: [narrowest, 5]}",
    ],
    &["load, path: agreed.csv", "scenarios, count: 1, fresh: 2", "assign, matrix: {max_changes: [1, 2]}"],
    &[
        "generate, recipe: mixed, customers: 12",
        "tariff",
        "costs, per_time: 1",
        "construct",
        "disruptions, matrix: {tardiness: [1, 50]}",
        "optimize, iterations: 50",
        "schedule",
        "simulate, runs: 50, model: lognormal",
    ],
    &[
        "load, path: days/*.csv",
        "fleet, types: [{name: van, capacity: 4, per_vehicle: 1}, {name: lorry, capacity: 12, per_vehicle: 100}]",
        "costs, matrix: {per_distance: [1, 5]}",
        "optimize, iterations: 200",
        "value",
    ],
    &[
        LOAD,
        "construct",
        "fleet, matrix: {capacity: [4, 12]}",
        "costs, matrix: {per_distance: [1, 2]}",
        "compare, by: per_distance, metric: cost, reference: paper.csv",
        "compare, by: per_distance, metric: cost, reference_tests: tests.csv",
        "compare, by: capacity",
    ],
    &[
        "load, path: rules.csv",
        "fleet, reload: 5, skills: [cold], breaks: [{duration: 5, after: 30}]",
        "routes, path: trips.csv",
    ],
    &["load, path: odd.csv", "flex, allowance: 5, late: 0.5", "optimize, iterations: 50", "schedule"],
    &["generate, recipe: retail, customers: 5", "scenarios, count: 5, fresh: 2", "assign, matrix: {width: [1, 2]}"],
    &[
        "generate, recipe: retail, customers: 5",
        "scenarios, count: 2, fresh: 0",
        "assign, method: bound, matrix: {width: [1, 2]}",
        "compare, by: width, metric: seconds",
    ],
];

/// For each file of templates/sections, words that show it to be in a report.
const SECTIONS: [(&str, &str); 33] = [
    ("assignment", "What the windows save"),
    ("assignments", "No expected cost is below the bound"),
    ("calls", "the most valuable first"),
    ("changes", "Two cases side by side"),
    ("comparisons", "The comparisons"),
    ("convergence", "How the search went"),
    ("declined", "Who is declined"),
    ("effects", "What each setting does"),
    ("figures", " a route"),
    ("fleet", "# The fleet"),
    ("heat", "The stronger the colour"),
    ("map", "Circled numbers"),
    ("mix", "Which vehicles run"),
    ("money", "From revenue to contribution"),
    ("moved", "Who gets a wider"),
    ("overview", "| Case | Routes |"),
    ("promises", "The windows to promise"),
    ("provenance", "How this was made"),
    ("reading", "before you rely"),
    ("renegotiation", "How many windows to move"),
    ("rules", "The operating rules"),
    ("run-times", "spends its time"),
    ("savings", "Where more time would save"),
    ("simulation", "How the plan holds up"),
    ("slots", "Slot by slot"),
    ("stages", "Stage by stage"),
    ("stops", "Stop by stop"),
    ("timeline", "Each vehicle’s day"),
    ("tradeoff", "against punctuality"),
    ("value", "Whom to call first"),
    ("variation", "How times vary"),
    ("violations", "Limits that the plan breaks"),
    ("widths", "Width against punctuality"),
];

#[test]
fn each_format_has_every_sentence_and_cell_of_the_other() {
    let study = Study::new();
    study.write("days/mon.csv", STOPS).write("days/tue.csv", STOPS);
    study.write("paper.csv", "per_distance,cost\n1,60\n2,100\n").write("tests.csv", "a,b,p\n1,2,0.04\n");
    study.write("odd.csv", "id,x,y,open,close,optional,unused\nD,0,0,0,200,,\n<a>_*,10,0,0,8,,1\nB,20,0,0,50,yes,1\n");
    study.write(
        "rules.csv",
        "id,x,y,demand,pickup,setup,release,needs\nD,0,0,,,,,\nA,10,0,2,1,3,,cold\nB,20,0,1,,,50,\n",
    );
    study.write("trips.csv", "route,id\n1,A\n1,D\n1,B\n");
    study.write("agreed.csv", crate::today::SHOPS);
    let mut all_markdown = String::new();
    for stages in STUDIES {
        study.stages(&[stages, &["report"]].concat()).run(&[]);
        let html = html_text(&study.read("out/report.html"));
        let markdown = markdown_text(&study.read("out/report.md"));
        assert_eq!(only_in(&html, &markdown), BTreeSet::new(), "only in the HTML of {stages:?}");
        assert_eq!(only_in(&markdown, &html), BTreeSet::new(), "only in the Markdown of {stages:?}");
        all_markdown += &study.read("out/report.md");
    }
    for file in fs::read_dir(repository().join("templates/sections")).unwrap() {
        let path = file.unwrap().path();
        let section = SECTIONS.iter().find(|(name, _)| path.file_stem().unwrap() == *name);
        assert!(section.is_some_and(|(_, words)| all_markdown.contains(words)), "no study reaches {path:?}");
    }
}

#[test]
fn a_template_can_include_the_whole_report_or_a_section() {
    for format in ["html", "md"] {
        let study = Study::new();
        let page = format!("out/report.{format}");
        let built_in = study.stages(&[LOAD, "construct", "report"]).run(&[]).read(&page);
        let own = format!("own.{format}");
        study.stages(&[LOAD, "construct", &format!("report, template: {own}")]);

        let whole = study.write(&own, format!("{{% include 'slotwise/report.{format}' %}}")).run(&[]).read(&page);
        let before_provenance = |page: &str| page.split_once("How this was made").unwrap().0.to_owned();
        assert_eq!(before_provenance(&whole), before_provenance(&built_in));

        let section =
            format!("{{% for case in details %}}{{% include 'slotwise/{format}/map.{format}' %}}{{% endfor %}}");
        let section = study.write(&own, section).run(&[]).read(&page);
        assert!(section.contains("Circled numbers") && built_in.contains(&section), "{section}");
    }
}
