//! Travel that depends on the time of day. Every figure is worked by hand.

use serde_json::{Value, json};

use crate::inputs::warnings;
use crate::inputs::workbooks::{book, sheet};
use crate::study::{LOAD, Study, assert_close, assert_says, repository, total};

const OPTIMIZE: &str = "optimize, iterations: 500";
const PAID: &str = "costs, per_distance: 0, per_time: 1";
/// Half the speed from 08:00 to 09:00.
const RUSH: &str = r#"traffic, speeds: {"08:00": 0.5, "09:00": 1}"#;

/// One customer, 20 minutes from the depot on free roads.
fn with_window(open: &str, close: &str) -> Study {
    let study = Study::new();
    study.write("stops.csv", format!("id,x,y,open,close\nD,0,0,07:00,12:00\nA,20,0,{open},{close}\n"));
    study
}

/// The departure, the start of the first service, and the return.
fn times(case: &Value) -> [f64; 3] {
    let route = &case["routes"][0];
    [&route["depart"], &route["stops"][0]["start"], &route["return"]].map(|time| time.as_f64().unwrap().round())
}

#[cfg(unix)]
#[test]
fn the_manual_works_as_written() {
    assert_says(&crate::manual::follow("docs/traffic.md").read("out/traffic/report.html"), &["Slow traffic"]);
}

#[test]
fn the_departure_keeps_as_clear_of_the_rush_as_the_window_allows() {
    let study = with_window("08:00", "09:00");
    let case = study.solve(&[LOAD, PAID, RUSH, OPTIMIZE, "schedule"]);
    assert_eq!((times(&case), total(&case, "cost")), ([460.0, 480.0, 520.0], 60.0));
    // A minute earlier is a minute of the way home on free roads, in place of two in the rush.
    assert_close(case["routes"][0]["stops"][0]["savings"]["open"].as_f64().unwrap(), 1.0);
    let study = with_window("08:00", "09:10");
    assert_eq!(times(&study.solve(&[LOAD, PAID, RUSH, OPTIMIZE])), [520.0, 550.0, 570.0]);
}

#[test]
fn a_cheaper_offer_is_taken_where_it_saves_more_in_traffic() {
    let study = with_window("08:20", "08:30");
    study.write("routes.csv", "route,id\n1,A\n");
    for (price, start) in [(71, 560.0), (69, 500.0)] {
        study.write("offers.csv", format!("id,open,close,price\nA,08:20,08:30,100\nA,09:20,10:00,{price}\n"));
        for solver in [OPTIMIZE, "routes, path: routes.csv"] {
            assert_eq!(times(&study.solve(&[LOAD, PAID, "offers, path: offers.csv", RUSH, solver]))[1], start);
        }
    }
}

#[test]
fn a_plan_made_without_traffic_is_driven_as_planned_until_it_is_scheduled_again() {
    let study = with_window("08:30", "08:35");
    let case = study.solve(&[LOAD, PAID, OPTIMIZE, RUSH, "simulate, chance: 0, runs: 2"]);
    assert_eq!((times(&case), total(&case, "cost")), ([490.0, 530.0, 555.0], 65.0));
    assert_eq!((&case["feasible"], &case["simulation"]["on_time"]), (&json!(false), &json!(0.0)));
    assert_eq!(times(&study.solve(&[LOAD, OPTIMIZE, RUSH, PAID])), [490.0, 530.0, 555.0]);
    let case = study.solve(&[LOAD, PAID, OPTIMIZE, RUSH, "schedule", "simulate, chance: 0, runs: 2"]);
    assert_eq!((times(&case), &case["simulation"]["on_time"]), ([475.0, 510.0, 545.0], &json!(1.0)));
}

#[test]
fn a_report_on_several_such_plans_counts_the_late_visits() {
    let study = with_window("08:30", "08:35");
    study.write("days/mon.csv", study.read("stops.csv")).write("days/tue.csv", study.read("stops.csv"));
    study.stages(&["load, path: days/*.csv", OPTIMIZE, RUSH, "report"]).run(&[]);
    assert_says(&study.read("out/report.html"), &["2 of 2 visits are late"]);
}

#[test]
fn value_counts_what_a_wider_window_saves_in_traffic() {
    let case = with_window("08:20", "08:30").solve(&[LOAD, PAID, RUSH, OPTIMIZE, "value, widen: 60, iterations: 50"]);
    assert_close(case["customers"][0]["value"]["marginal_cost"].as_f64().unwrap(), 70.0);
    assert_close(case["customers"][0]["value"]["gains"][0].as_f64().unwrap(), 30.0);
}

#[test]
fn classes_come_as_a_square_or_as_rows_and_one_direction_counts_for_both() {
    let study = with_window("08:30", "08:30");
    study.write("speeds.csv", "From;Town;country\n8:00;0,5;80%\n10:00;1;1\n");
    let stages = [LOAD, PAID, "traffic, speeds: speeds.csv, classes: classes.csv", OPTIMIZE];
    for (classes, duration) in
        [("id,D,A,gone\nD,,town,town\nA,Country,,\n", 35.0 + 25.0), ("from,to,class\nA,D,country\n", 25.0 + 25.0)]
    {
        assert_close(total(&study.write("classes.csv", classes).solve(&stages), "duration"), duration);
    }
    study
        .write("classes.csv", "from,to,class\nA,D,city\n")
        .fails(2, &["classes.csv:2", "`city` has no column", "Town"]);
    study.write("classes.csv", "id,X,Y\nX,,town\nY,town,\n").fails(2, &["no class for 2 trips", "D to A"]);
    study.write("classes.csv", "id,D,a\nD,,town\nA,country,\n").fails(2, &["classes.csv:3", "a row and no column"]);
    study.stages(&[LOAD, "traffic, speeds: speeds.csv"]).fails(2, &["2 columns of factors, and no `classes`"]);
    let case = study.solve(&[LOAD, PAID, "traffic, speeds: speeds.csv, ignore: Town", OPTIMIZE]);
    assert_close(total(&case, "duration"), 50.0);
}

#[test]
fn the_sheets_of_speeds_and_classes_can_be_chosen() {
    let study = with_window("08:30", "08:30");
    let sheets = [
        sheet("Hours", "from,town,country\n08:00,0.5,0.8\n10:00,1,1"),
        sheet("Summer", "from,to,class\nA,D,town"),
        sheet("Winter", "from,to,class\nA,D,country"),
    ];
    study.write("traffic.xlsx", book(sheets));
    for (name, duration) in [("Summer", 35.0 + 40.0), ("Winter", 25.0 + 25.0)] {
        let stage =
            format!("traffic, speeds: traffic.xlsx, sheet: Hours, classes: {{path: traffic.xlsx, sheet: {name}}}");
        assert_close(total(&study.solve(&[LOAD, PAID, &stage, OPTIMIZE]), "duration"), duration);
    }
}

#[test]
fn a_factor_may_be_a_percentage() {
    let case = with_window("08:00", "09:00").solve(&[LOAD, PAID, &RUSH.replace("0.5", "50%"), OPTIMIZE]);
    assert_eq!(times(&case), [460.0, 480.0, 520.0]);
}

#[test]
fn a_table_of_periods_or_of_trips_is_told_what_to_be() {
    let study = with_window("08:00", "09:00");
    study.stages(&[LOAD, "traffic, speeds: speeds.csv"]);
    for (table, words) in [
        ("from,to,factor\n08:00,09:00,0.5\n", "add a row for that moment with the factor 1"),
        ("start,finish,factor\n08:00,09:00,0.5\n", "`finish` is neither"),
        ("from,to,factor\nD,A,0.5\n", "give the trips to `classes`"),
    ] {
        study.write("speeds.csv", table).fails(2, &["speeds.csv:1", words]);
    }
}

#[test]
fn a_day_that_dated_speeds_leave_out_is_named() {
    let study = Study::new();
    let stops = "id,x,y,day,open,close\nD,0,0,,07:00,12:00\n";
    study.write("stops.csv", format!("{stops}A,20,0,2026-03-02,08:00,09:00\nB,20,0,2026-03-03,08:00,09:00\n"));
    study.write("speeds.csv", "from,factor\n2026-03-02 08:00,0.5\n2026-03-02 09:00,0.9\n");
    study.stages(&[&format!("{LOAD}, day: day"), "traffic, speeds: speeds.csv"]);
    let messages = study.fails(0, &["no moment on 2026-03-03"]);
    assert!(!messages.contains("no moment on 2026-03-02"), "{messages}");
}

#[test]
fn a_plan_is_timed_for_free_roads_again_when_its_traffic_is_taken_away() {
    let case = with_window("08:30", "08:30").solve(&[LOAD, PAID, RUSH, OPTIMIZE, "traffic, speeds: {}"]);
    assert_eq!(times(&case), [490.0, 510.0, 530.0]);
}

#[test]
fn wrong_speeds_are_named_with_their_place() {
    let study = with_window("08:00", "09:00");
    for (speeds, words) in [
        (r#"{"08:00": 0}"#, "must be at least 0.01"),
        (r#"{"08:00": 0%}"#, "must be from 1% to"),
        (r#"{"09:00": 0.5, "08:00": 1}"#, "08:00 is no later than"),
        ("{morning: 0.5}", "`morning`, which is not a moment"),
        ("{7: 0.5, 9: 1}", "could be hours or minutes"),
        (r#"{"08:00": 0.5}, classes: stops.csv"#, "has no classes"),
    ] {
        study.stages(&[LOAD, &format!("traffic, speeds: {speeds}")]).fails(2, &["study.yaml:3", words]);
    }
    study.stages(&[LOAD, "traffic, speeds: speeds.csv"]);
    for (table, words) in [("08:00,0.5\n07:00,1", "no later than"), ("08:00,1\n09:00,0", "must be from 0.01 to 100")] {
        study.write("speeds.csv", format!("from,factor\n{table}\n")).fails(2, &["speeds.csv:3", words]);
    }
}

#[test]
fn doubtful_speeds_get_warnings() {
    let study = with_window("08:00", "11:00");
    for (speeds, words) in [
        (r#"{"08:00": 30, "09:00": 50}"#, "not km/h"),
        (r#"{"08:00": 0.5}"#, "stays slow from 08:00"),
        (r#"{"17:00": 0.5, "19:00": 1}"#, "changes no speed during the shift"),
    ] {
        study.solve(&[LOAD, &format!("traffic, speeds: {speeds}"), OPTIMIZE]);
        assert_says(&warnings(&study), &[words]);
    }
    study.write("speeds.csv", "from,delay\n06:00,50%\n09:00,1\n");
    study.solve(&[LOAD, "fleet, shift: [07:00, 33:00]", OPTIMIZE, "traffic, speeds: speeds.csv"]);
    assert_says(&warnings(&study), &["`delay` is read as a factor on the speed", "at 06:00 then, add 30:00"]);
    study.write("speeds.csv", "from,factor\n06:00,+40%\n").fails(2, &["speeds.csv:2", "has a rise"]);
}

#[test]
fn what_cannot_be_exact_in_traffic_is_refused_by_name() {
    let study = with_window("08:00", "09:00");
    for (stages, words) in [
        ([RUSH, "flex, allowance: 5"], "cannot be combined with flexible windows"),
        (["disruptions", RUSH], "cannot be combined with `disruptions`"),
        ([RUSH, "construct"], "`construct` cannot honour `traffic`"),
    ] {
        study.stages(&[&[LOAD], &stages[..]].concat()).fails(2, &[words]);
    }
    study.stages(&[LOAD, "scenarios", "assign, width: 30", RUSH]).fails(2, &["the days of `assign` cannot be driven"]);
    let study = with_window("08:00", "08:10");
    study.stages(&[LOAD, "fleet, shift: [07:45, 12:00]", r#"traffic, speeds: {"07:00": 0.5, "09:00": 1}"#, OPTIMIZE]);
    study.fails(2, &["customer A", "40 minutes away in the traffic"]);
}

#[test]
fn the_report_tells_the_speeds_and_shades_the_slow_hours() {
    let study = with_window("08:20", "08:30");
    let page = study.stages(&[LOAD, PAID, RUSH, OPTIMIZE, "report"]).run(&[]).read("out/report.html");
    assert_says(&page, &["vehicles drive at 50% from 08:00 to 09:00", "Slow traffic", "slow slowest"]);
    study.stages(&[LOAD, PAID, "traffic, speeds: {}", OPTIMIZE, "report"]).run(&[]);
    assert!(!study.read("out/report.html").contains("Slow traffic"));
}

#[test]
fn the_shipped_study_of_the_rush_hours_is_sound() {
    Study::new().call(&["check", repository().join("pipelines/rush-hour.yaml").to_str().unwrap()], 0);
}
