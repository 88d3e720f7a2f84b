//! The page on limits has every limit, with the figure that the code has.

use std::collections::BTreeMap;
use std::fs;

use serde_json::Value;

use crate::study::{Study, repository};

/// A row of the page, and the file under `src/` and the constant that it states.
const CONSTANTS: [(&str, &str, &str); 47] = [
    ("size of a pipeline", "pipeline/yaml.rs", "LARGEST_PIPELINE"),
    ("nesting of a pipeline", "pipeline/yaml.rs", "DEEPEST"),
    ("values, once aliases and params are expanded", "pipeline/yaml.rs", "MOST_VALUES"),
    ("stages", "pipeline/study.rs", "MOST_STAGES"),
    ("tasks: one stage on one case", "pipeline/limits.rs", "MOST_TASKS"),
    ("cases passed from stage to stage, in all", "pipeline/limits.rs", "MOST_LINKS"),
    ("name of a file or folder that a study writes", "stages/file_names.rs", "LONGEST_NAME"),
    ("a long matrix in CSV or TSV", "engine/bounded.rs", "LARGEST_FILE"),
    ("an OpenStreetMap extract", "formats/osm/blocks.rs", "LARGEST_EXTRACT"),
    ("any other file", "formats/text.rs", "LARGEST_PARSED"),
    ("a workbook, unpacked", "formats/table/workbook.rs", "LARGEST_UNPACKED"),
    ("a line of a table", "formats/table/blocks.rs", "LONGEST_LINE"),
    ("rows of a table", "formats/table/shape.rs", "MOST_ROWS"),
    ("cells of a table", "formats/table/shape.rs", "MOST_CELLS"),
    ("rows of stops with `day`", "formats/stops/days.rs", "MOST_DATED_ROWS"),
    ("rows of a fleet, or vehicles listed in VRPLIB", "model/problem.rs", "MOST_CUSTOMERS"),
    ("a number", "model/numbers.rs", "LARGEST"),
    ("customers in a day", "model/problem.rs", "MOST_CUSTOMERS"),
    ("sites with a matrix, square or long, or with `roads`", "formats/matrix/request.rs", "MOST_IN_MATRIX"),
    ("sites in an exported matrix", "formats/matrix/write.rs", "MOST_WRITTEN"),
    ("rows of an exported sheet", "formats/workbook.rs", "MOST_ROWS"),
    ("vehicle types", "model/fleet.rs", "MOST_VEHICLE_TYPES"),
    ("`breaks` of a vehicle type", "model/breaks.rs", "MOST_BREAK_RULES"),
    ("`breaks` of a vehicle type with `after`", "model/breaks.rs", "MOST_STRETCH_RULES"),
    ("breaks on a route", "model/agenda/planner.rs", "MOST_BREAKS"),
    ("moments in the `speeds` of `traffic`", "model/traffic/mod.rs", "MOST_SPEED_CHANGES"),
    ("classes of `traffic`", "model/traffic/mod.rs", "MOST_TRAFFIC_CLASSES"),
    ("a factor of `traffic`", "model/traffic/mod.rs", "FASTEST_FACTOR"),
    ("different slots in a menu", "model/menu.rs", "MOST_SLOTS"),
    ("depots in VRPLIB", "formats/vrplib/nodes.rs", "MOST_DEPOTS"),
    ("scenarios in a file", "model/scenario.rs", "MOST_SCENARIOS"),
    ("`widen` of `value`", "stages/value.rs", "MOST_WIDENINGS"),
    ("preemptions of one task", "engine/slurm/losses.rs", "MOST_PREEMPTIONS"),
    ("tasks packed into one job", "engine/slurm/backlog.rs", "MOST_IN_A_JOB"),
    ("steps of a template", "report/template/user.rs", "FUEL"),
    ("nesting of a template", "report/template/user.rs", "MOST_NESTING"),
    ("output of a template", "report/template/user.rs", "MOST_BYTES"),
    ("decimals of a number", "report/template/filters.rs", "MOST_DECIMALS"),
    ("nearest customers that `savings` may link one to", "solve/construct/savings.rs", "MOST_LINKS"),
    ("sets of customers that `exact` holds as routes", "solve/assign/exact/mod.rs", "MOST_SETS"),
    ("orders of one such set", "solve/assign/exact/tree.rs", "MOST_SEQUENCES"),
    ("faults in one error", "fault.rs", "MOST_SHOWN"),
    ("cases, warnings and failures that a run prints", "cli/summary.rs", "MOST_SHOWN"),
    ("cases on the preview's status page", "cli/watch/preview/pages.rs", "MOST_CASES"),
    ("edits that the preview lists", "cli/watch/difference.rs", "MOST_EDITS"),
    ("warnings in a report", "report/view/reading.rs", "MOST_WARNINGS"),
    ("broken limits of one case in a report", "report/detail.rs", "MOST_VIOLATIONS"),
];

/// A row of the page, and the flag or the keys of a profile that it is about. These are tried on the program.
const OPTIONS: [(&str, &[&str]); 4] = [
    ("`--jobs`", &["--jobs"]),
    ("`cpus` and `max_jobs` in a profile", &["cpus", "max_jobs"]),
    ("`retries` in a profile", &["retries"]),
    ("a number of seconds in a profile", &["pack_seconds", "poll_seconds", "file_wait_seconds", "slurm_wait_seconds"]),
];

/// Lists whose length is part of their meaning, such as a pair.
const TUPLES: [&str; 7] = [
    "slots.between",
    "book.fee_range",
    "fees.fee_range",
    "fleet.shift",
    "construct.alpha",
    "construct.beta",
    "report.side_by_side",
];

/// The figure of each row, with a size in bytes.
fn page() -> BTreeMap<String, f64> {
    let text = fs::read_to_string(repository().join("docs/limits.md")).unwrap();
    let rows = text.lines().filter_map(|line| line.strip_prefix("| ")?.split_once(" | "));
    let mut figures = BTreeMap::new();
    for (what, limit) in rows.filter(|(what, _)| !["what", "---"].contains(what)) {
        let (digits, rest) = limit.split_at(limit.find(|c: char| !c.is_ascii_digit() && c != ',').unwrap());
        let figure: f64 = digits.replace(',', "").parse().unwrap();
        let unit = if rest.starts_with(" MB") { f64::from(1 << 20) } else { 1.0 };
        assert_eq!(figures.insert(what.to_owned(), figure * unit), None, "`{what}` has two rows");
    }
    figures
}

/// The value of a number, of a constant in `source`, or of a product or a shift of those.
fn evaluate(expression: &str, source: &str) -> f64 {
    if let Some((left, right)) = expression.split_once(" << ") {
        return evaluate(left, source) * evaluate(right, source).exp2();
    }
    if let Some((left, right)) = expression.split_once(" * ") {
        return evaluate(left, source) * evaluate(right, source);
    }
    expression.replace('_', "").parse().unwrap_or_else(|_| {
        let (_, definition) =
            source.split_once(&format!("const {expression}:")).unwrap_or_else(|| panic!("there is no {expression}"));
        let (_, value) = definition.split_once(" = ").unwrap();
        evaluate(value.split_once(';').unwrap().0, source)
    })
}

/// The limit of each setting that has one in the schema. A share's 1 is no limit on size.
fn settings() -> BTreeMap<String, f64> {
    let schema: Value = serde_json::from_str(&Study::new().call(&["schema"], 0).out).unwrap();
    let mut limits = BTreeMap::new();
    for (name, setting) in schema["definitions"].as_object().unwrap() {
        let forms = setting["anyOf"].as_array().into_iter().flatten().chain([setting]);
        let most = forms.filter_map(|form| form["maximum"].as_f64().or(form["maxItems"].as_f64())).reduce(f64::max);
        if let Some(most) = most.filter(|&most| most > 1.0 && !TUPLES.contains(&name.as_str())) {
            let (stage, setting) = name.split_once('.').unwrap();
            limits.insert(format!("`{setting}` of `{stage}`"), most);
        }
    }
    limits
}

#[test]
fn the_page_has_the_figures_of_the_constants_and_the_schema_and_no_others() {
    let mut in_code = settings();
    for (what, file, constant) in CONSTANTS {
        let source = fs::read_to_string(repository().join("src").join(file)).unwrap();
        in_code.insert(what.to_owned(), evaluate(constant, &source));
    }
    let mut on_page = page();
    on_page.retain(|what, _| OPTIONS.iter().all(|(option, _)| option != what));
    for what in in_code.keys().chain(on_page.keys()) {
        assert_eq!(on_page.get(what), in_code.get(what), "the page and the code differ on: {what}");
    }
}

#[test]
fn an_option_is_taken_up_to_its_limit_and_no_further() {
    let study = Study::new();
    study.stages(&["load, path: stops.csv"]);
    let figures = page();
    let run = |option: &str, value: f64, status: i32| {
        let setting = if option.starts_with("--") {
            // The value is checked, and no thread is started for it.
            vec![format!("{option}={value}"), "--help".to_owned()]
        } else {
            study.write("profile.yaml", format!("{option}: {value}\n"));
            vec!["--executor=slurm".to_owned(), "--profile=profile.yaml".to_owned()]
        };
        let flags = setting.iter().map(String::as_str);
        study.call(&Vec::from_iter(["run", "study.yaml", "--dry-run"].into_iter().chain(flags)), status).err
    };
    for (what, options) in OPTIONS {
        for option in options {
            run(option, figures[what], 0);
            let refusal = run(option, figures[what] + 1.0, 2);
            let place = if option.starts_with("--") { option } else { "profile.yaml:1" };
            assert!(refusal.contains(place), "{refusal}");
        }
    }
}

#[test]
fn each_constant_that_a_message_gives_as_a_limit_has_a_row() {
    let tells_a_limit = |line: &&str| {
        line.contains('"') && ["limit", "more than", "at most", "from 1 to"].iter().any(|it| line.contains(it))
    };
    let is_limit = |word: &&str| ["MOST_", "LARGEST", "LONGEST", "DEEPEST"].iter().any(|start| word.starts_with(start));
    let mut named = 0;
    for path in glob::glob(&format!("{}/src/**/*.rs", repository().display())).unwrap().map(Result::unwrap) {
        let source = fs::read_to_string(&path).unwrap();
        let messages = source.lines().filter(tells_a_limit);
        let words = messages.flat_map(|line| line.split(|c: char| !c.is_ascii_uppercase() && c != '_'));
        for constant in words.filter(is_limit) {
            assert!(CONSTANTS.iter().any(|row| row.2 == constant), "{constant} of {} has no row", path.display());
            named += 1;
        }
    }
    assert!(named > 0, "no message was found");
}
