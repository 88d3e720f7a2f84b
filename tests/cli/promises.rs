//! Everyday variation: `uncertainty`, `promise`, and `optimize` with `on_time`.

use serde_json::{Value, json};

use crate::inputs::{exported, warnings};
use crate::study::{LOAD, Study, assert_says, repository, total};

const PAID: &str = "costs, per_distance: 0, per_time: 1";
/// A drive of 100 minutes then passes 145.5 on 5% of days.
const VARIED: &str = "uncertainty, travel: 25%";
const OPTIMIZE: &str = "optimize, iterations: 200";
const FOR_95: &str = "optimize, iterations: 200, on_time: 95%";
const PROMISE: &str = "promise, runs: 20000";
const HOURLY: &str = "promise, runs: 20000, width: 1h, step: 15";

/// One customer, 100 minutes from a depot that opens at 07:00.
fn with_window(open: &str, close: &str) -> Study {
    let study = Study::new();
    study.write("stops.csv", format!("id,x,y,open,close\nD,0,0,07:00,20:00\nA,100,0,{open},{close}\n"));
    study
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// Twenty days of three routes that leave 10 minutes late, on which every drive of 20 minutes takes 20 or 30.
fn history(row: impl Fn(usize, usize, &str, usize, usize) -> String) -> String {
    let mut rows = String::new();
    for (day, van) in (1..=20).flat_map(|day| (1..=3).map(move |van| (day, van))) {
        let mut actual = 491;
        rows += &row(day, van, "D", 481, actual);
        for stop in 1..=6 {
            actual += if (day + van + stop * stop / 2) % 2 == 0 { 20 } else { 30 };
            rows += &row(day, van, &format!("c{day}-{van}-{stop}"), 481 + 20 * stop, actual);
        }
    }
    rows
}

fn clock(minutes: usize) -> String {
    format!("{:02}:{:02}", minutes / 60 % 24, minutes % 60)
}

fn plain_history() -> String {
    let rows =
        history(|day, van, id, planned, actual| format!("d{day},{van},{id},{},{}\n", clock(planned), clock(actual)));
    format!("day,route,id,planned,actual\n{rows}")
}

#[cfg(unix)]
#[test]
fn the_manual_works_as_written() {
    let study = crate::manual::follow("docs/promises.md");
    assert_says(
        &study.read("out/promises/report.html"),
        &["can be promised a window 30 min wide", "are assumed, and not measured"],
    );
}

#[test]
fn the_windows_are_ready_to_send_and_a_simulation_agrees() {
    let study = with_window("", "");
    let case = study.solve(&[LOAD, PAID, OPTIMIZE, VARIED, HOURLY, "simulate"]);
    // 95% are there by 09:26, so the window ends at 09:30.
    assert_eq!(case["routes"][0]["stops"][0]["promised"], json!([510.0, 570.0]));
    let promised = &case["promises"];
    assert!((number(&promised["visits"][0]["on_time"]) - 0.962).abs() < 0.005, "{promised}");
    assert!((number(&case["simulation"]["on_time"]) - 0.962).abs() < 0.007);
    // On average the drive lacks 5.1 minutes to 90.
    for cost in [
        number(&promised["waiting_cost"]),
        total(&case, "variation_cost"),
        number(&case["simulation"]["cost_mean"]) - 200.0,
    ] {
        assert!((cost - 5.1).abs() < 0.4, "{cost}");
    }
    assert_says(&study.read("out/windows.csv"), &["id,kind,open,close,on_time,warning", "A,promised,08:30,09:30,0.96"]);
    assert_eq!(exported(&study, &["promised_open", "promised_close", "start"]), "08:30 09:30 08:40");
}

#[test]
fn a_customer_for_whom_the_chance_is_out_of_reach_is_named_everywhere() {
    let study = with_window("07:00", "09:00");
    let case = study.solve(&[LOAD, OPTIMIZE, VARIED, HOURLY, "report"]);
    assert_eq!(case["promises"]["visits"][0]["out_of_reach"], true);
    assert_says(&warnings(&study), &["for 1 customer, no window inside their own holds 95% of the time: A (80."]);
    assert_says(&study.read("out/windows.csv"), &["less likely than was asked for"]);
    assert_says(
        &study.read("out/report.html"),
        &["No customer can be promised", "no window inside their own holds that often: A."],
    );
    study
        .stages(&[LOAD, VARIED, FOR_95])
        .fails(2, &["no vehicle can serve customer A", "keeps its window on 80.", "`on_time` is 95%"]);
}

#[test]
fn on_time_leaves_early_enough_and_later_stages_keep_to_it() {
    let study = with_window("12:00", "12:10");
    for after in ["report", "schedule", "costs, id: again, per_time: 2", "value, iterations: 20"] {
        let case = study.solve(&[LOAD, PAID, VARIED, FOR_95, after]);
        let depart = number(&case["routes"][0]["depart"]);
        assert!((730.0 - 151.0..730.0 - 145.5).contains(&depart) && case["feasible"] == true, "{after}: {depart}");
        assert!((0.95..0.965).contains(&number(&case["service_level"]["visits"][0]["on_time"])), "{after}");
    }
    let case = study.solve(&[LOAD, PAID, VARIED, OPTIMIZE, "simulate"]);
    assert!(case["routes"][0]["depart"] == 620.0 && (number(&case["simulation"]["on_time"]) - 0.695).abs() < 0.015);
}

#[test]
fn value_says_what_a_window_costs_at_the_service_level() {
    let study = with_window("12:00", "12:10");
    let gain = |optimize: &str| {
        let case = study.solve(&[LOAD, PAID, VARIED, optimize, "value, widen: any, iterations: 20"]);
        number(&case["customers"][0]["value"]["gains"][0])
    };
    // As planned the window costs nothing. To be sure of it, the vehicle waits about 40 minutes on average.
    assert!((gain(FOR_95) - 40.0).abs() < 2.5);
    assert_eq!(gain(OPTIMIZE), 0.0);
    assert_says(&warnings(&study), &["`value` goes by the planned times"]);
}

#[test]
fn on_time_counts_the_traffic() {
    let study = with_window("12:00", "12:10");
    let case = study.solve(&[LOAD, PAID, r#"traffic, speeds: {"06:00": 0.625}"#, VARIED, FOR_95, "simulate"]);
    assert!((730.0 - 1.6 * 152.0..730.0 - 1.6 * 145.5).contains(&number(&case["routes"][0]["depart"])), "{case}");
    assert!(number(&case["simulation"]["on_time"]) > 0.945);
}

#[test]
fn a_history_gives_the_bias_and_the_late_departure_however_it_is_written() {
    let stamped = history(|day, van, id, planned, actual| {
        let id = if id == "D" { "Hub" } else { id };
        format!("Van {van};{id};{day:02}/11/2026 {};{day:02}/11/2026 {}\n", clock(planned), clock(actual))
    });
    let at_night = history(|day, van, id, planned, actual| {
        format!("{day},{van},{id},{},{}\n", clock(planned + 900), clock(actual + 900))
    });
    let dated_at_night = history(|day, van, id, planned, actual| {
        let [planned, actual] =
            [planned, actual].map(|time| format!("2026-11-{:02} {}", day + (time + 900) / 1440, clock(time + 900)));
        format!("{van},{id},{planned},{actual}\n")
    });
    let with_loading = |part: &str| match part.lines().last().filter(|row| row.contains(",D,")) {
        Some(departure) => format!("{part}{}\n", departure.replace("08:01,08:11", "07:30,07:28")),
        None => part.to_owned(),
    };
    let plain = plain_history();
    let (header, rows) = plain.split_once('\n').unwrap();
    let backwards = format!("{header}\n{}\n", Vec::from_iter(rows.lines().rev()).join("\n"));
    let study = with_window("", "");
    for table in [
        plain.clone(),
        backwards,
        // Each route also has a row for coming in to load, and one stop is there twice.
        plain.replace(",D,08:01,08:11\n", ",D,08:01,08:11\n#").split('#').map(with_loading).collect::<String>()
            + rows.lines().last().unwrap(),
        format!("route,id,planned,actual\n{dated_at_night}"),
        format!("Vehicle;Order No;ETA;Arrived\n{stamped}"),
        format!("day,route,id,planned,actual\n{at_night}"),
    ] {
        let case = study.write("history.csv", &table).solve(&[LOAD, OPTIMIZE, "uncertainty, history: history.csv"]);
        let found = &case["uncertainty"];
        assert!((number(&found["travel"]["mean"]) - 1.25).abs() < 0.01, "{found}\n{table}");
        assert_eq!(
            [&found["departure"]["mean"], &found["fit"]["days"], &found["fit"]["legs"]],
            [&json!(10.0), &json!(20), &json!(360)]
        );
    }
}

#[test]
fn the_report_shows_the_fit_and_too_little_history_gets_a_warning() {
    let study = with_window("", "");
    let stages = [LOAD, OPTIMIZE, "uncertainty, history: history.csv", PROMISE, "report"];
    study.write("history.csv", plain_history()).stages(&stages).run(&[]);
    let said = ["of the 90% windows", "25% longer than planned", "left the depot 10", "Hour of the planned arrival"];
    assert_says(&study.read("out/report.html"), &said);
    let first_rows = |count: usize| Vec::from_iter(plain_history().lines().take(count)).join("\n") + "\n";
    study.write("history.csv", first_rows(22)).run(&[]);
    assert_says(&warnings(&study), &["too little history: it has 18 usable legs on 1 day"]);
    study.write("history.csv", first_rows(8)).fails(2, &["history.csv", "6 usable legs"]);
    study
        .write("history.csv", plain_history().replacen("08:21", "8.21h?", 1))
        .fails(2, &["history.csv:3", "`planned` is not a time"]);
}

#[test]
fn settings_that_cannot_work_are_refused() {
    let study = with_window("", "");
    for (stages, words) in [
        (&[OPTIMIZE, PROMISE][..], "put `uncertainty` before it"),
        (&[FOR_95], "put `uncertainty` before it"),
        (&[OPTIMIZE, "simulate, model: everyday"], "put `uncertainty` before it"),
        (&["uncertainty"], "needs a `history`, or at least one"),
        (&["uncertainty, travel: 25"], "write 25%"),
        (&["uncertainty, travel: 25%, history: stops.csv"], "`travel` would have no effect"),
        (&[VARIED, "optimize, on_time: 95"], "write 95%"),
        (&[VARIED, "optimize, on_time: 100%"], "from 50% to 99.9%"),
        (&[VARIED, OPTIMIZE, "promise, width: 50, step: 15"], "multiples of 15"),
        (&[VARIED, OPTIMIZE, "promise, on_time: 99%, runs: 1000"], "takes 5000 or more"),
        (&[VARIED, OPTIMIZE, "simulate, chance: 0.1"], "`chance` would have no effect"),
        (&[VARIED, "quote, width: 30", OPTIMIZE, PROMISE], "leave one of them out"),
        (&[VARIED, "disruptions", FOR_95], "cannot be combined with `disruptions`"),
        (&[VARIED, FOR_95, "flex, allowance: 5"], "cannot be combined with flexible windows"),
        (&[VARIED, "construct"], "put `uncertainty` after it"),
        (&[VARIED, OPTIMIZE, PROMISE, "value"], "put it before `promise`"),
    ] {
        study.stages(&[&[LOAD], stages].concat()).fails(2, &[words]);
    }
}

#[test]
fn promises_outlast_another_uncertainty_and_new_terms_drop_them_with_a_warning() {
    let study = with_window("", "");
    let case = study.solve(&[LOAD, OPTIMIZE, VARIED, HOURLY, "uncertainty, id: worse, travel: 50%", "simulate"]);
    assert!((number(&case["simulation"]["on_time"]) - 0.863).abs() < 0.012 && case["promises"].is_null());
    let case = study.solve(&[LOAD, OPTIMIZE, VARIED, HOURLY, PAID]);
    assert!(case["routes"][0]["stops"][0]["promised"].is_null());
    assert_says(&warnings(&study), &["drops the promised windows"]);
}

#[test]
fn a_study_of_widths_opens_with_what_each_costs() {
    let study = with_window("", "");
    let widths = "promise, runs: 20000, step: 15, matrix: {width: [narrowest, 60, 30]}";
    study.stages(&[LOAD, PAID, OPTIMIZE, VARIED, widths, "simulate", "report"]).run(&[]);
    let page = study.read("out/report.html");
    assert_says(
        &page,
        &[
            "If no driver waits, windows that hold on 95% of days have to be",
            "for 1-hour windows",
            "for 30-minute windows",
        ],
    );
}

#[test]
fn a_study_of_service_levels_opens_with_what_each_costs_and_one_of_spreads_with_the_width() {
    let study = with_window("12:00", "12:10");
    study.stages(&[LOAD, PAID, VARIED, "optimize, iterations: 50, matrix: {on_time: [0.8, 95%]}", "report"]).run(&[]);
    assert_says(
        &study.read("out/report.html"),
        &["Against keeping each customer’s window on 80% of days", "%) for 95%"],
    );
    let study = with_window("", "");
    study.stages(&[LOAD, OPTIMIZE, "uncertainty, matrix: {day: [10%, 20%]}", PROMISE, "report"]).run(&[]);
    assert_says(
        &study.read("out/report.html"),
        &["spread of 10% in a day’s driving", "mean width of the promised windows"],
    );
}

#[test]
fn a_route_that_overruns_its_shift_on_most_days_is_named() {
    let study = with_window("", "");
    let slow = [LOAD, "fleet, shift: [07:00, 10:30]", OPTIMIZE, "uncertainty, history: history.csv", PROMISE];
    study.write("history.csv", plain_history()).solve(&slow);
    assert_says(&warnings(&study), &["these routes often end after their shift"]);
}

#[test]
fn a_history_in_a_doubtful_unit_is_refused_or_warned_of() {
    let study = with_window("", "");
    let stages = [LOAD, "adjust, service: 15", "uncertainty, history: history.csv"];
    study.write("history.csv", plain_history().replace(':', ".")).stages(&stages).fails(2, &["could be hours"]);
    let in_hours = plain_history().replace('\n', ",0.25\n").replacen("0.25", "service", 1);
    study.write("history.csv", in_hours).run(&[]);
    assert_says(&warnings(&study), &["about 0.25 in the history, and 15 in this study"]);
}

#[test]
fn the_shipped_study_is_sound() {
    Study::new().call(&["check", repository().join("pipelines/promised-windows.yaml").to_str().unwrap()], 0);
}
