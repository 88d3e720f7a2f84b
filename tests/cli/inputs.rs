//! Files as people have them give the right values, or a message with the place and the cause.

mod benchmarks;
mod days;
mod doubts;
mod exports;
mod init;
mod matrices;
mod misread;
mod other_tables;
mod tables;
mod units;
pub mod workbooks;

use serde_json::Value;

use crate::study::Study;

pub const HEADER: &str = "id,x,y,demand,open,close,service\n";
/// The one route that keeps the windows is 5 + 4 + √73 long.
pub const ROWS: &str = "Dépôt,0,0,0,08:00,18:00,0\nCafé,3,4,1.5,08:30,09:00,10\n007,3,8,1200,10:00,12:00,15\n";

/// Saves `content` as `in.txt`, and plans for it. `settings` are more of `load`'s, each after a comma.
#[track_caller]
fn planned(study: &Study, content: impl AsRef<[u8]>, settings: &str) -> Value {
    study.write("in.txt", content).solve(&[&format!("load, path: in.txt{settings}"), "construct"])
}

#[track_caller]
fn refused(study: &Study, content: impl AsRef<[u8]>, settings: &str, words: &[&str]) -> String {
    study.write("in.txt", content).stages(&[&format!("load, path: in.txt{settings}"), "construct"]).fails(2, words)
}

/// Each customer's id and windows, as `A 540-600 700-; B 0-`.
fn windows(case: &Value) -> String {
    let number = |value: &Value| value.as_f64().map_or(String::new(), |number| number.to_string());
    let customer = |customer: &Value| {
        let offers = customer["offers"].as_array().unwrap().iter();
        let windows = offers.map(|offer| format!(" {}-{}", number(&offer["open"]), number(&offer["close"])));
        customer["id"].as_str().unwrap().to_owned() + &windows.collect::<String>()
    };
    case["customers"].as_array().unwrap().iter().map(customer).collect::<Vec<_>>().join("; ")
}

/// What the last run warned of, a line for each.
pub fn warnings(study: &Study) -> String {
    let run = study.json("out/run.json");
    let all = run["tasks"].as_array().unwrap().iter().filter_map(|task| task["warnings"].as_array()).flatten();
    all.map(|warning| warning.as_str().unwrap()).collect::<Vec<_>>().join("\n")
}

/// These columns of the exported `stops.csv`, as `a b; a b`.
pub fn exported(study: &Study, columns: &[&str]) -> String {
    let text = study.read("out/stops.csv");
    let mut table = csv::Reader::from_reader(text.as_bytes());
    let header = table.headers().unwrap().clone();
    let at = |title: &&str| header.iter().position(|found| found == *title).unwrap();
    let row = |row: csv::StringRecord| columns.iter().map(|title| &row[at(title)]).collect::<Vec<_>>().join(" ");
    table.records().map(|found| row(found.unwrap())).collect::<Vec<_>>().join("; ")
}

#[cfg(unix)]
#[test]
fn the_page_on_inputs_works_as_written() {
    let study = crate::manual::follow("docs/inputs.md");
    assert!(study.read("out/study/stops.csv").contains(",007,2.5,0,22:30,26:00,"));
}

/// Checks that the plan is the one for [`ROWS`].
#[track_caller]
fn assert_usual(study: &Study, case: &Value) {
    crate::study::assert_close(crate::study::total(case, "distance"), 9.0 + 73f64.sqrt());
    assert_eq!(exported(study, &["id", "demand", "open", "close"]), "Café 1.5 08:30 09:00; 007 1200 10:00 12:00");
    let route = &case["routes"][0];
    let last_service = route["return"].as_f64().unwrap() - route["stops"][1]["start"].as_f64().unwrap() - 73f64.sqrt();
    crate::study::assert_close(last_service, 15.0);
}
