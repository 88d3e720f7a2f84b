//! `assign` from today's windows, standing routes, and days that are held out of a history.

use serde_json::{Value, json};

use crate::study::{Study, assert_close, assert_says, repository, total, visits};

/// Two pairs of neighbours on a line, and each pair shares a window that is too short for both. So today takes four
/// trips, for 284. Moving A or B saves 100, and moving C or D saves 40. The window of C is off any round step.
pub const SHOPS: &str = "id,x,y,demand,service,open,close,current_open,current_close
depot,0,0,0,0,0,400,,
A,50,0,1,20,0,300,60,70
B,51,0,1,20,0,300,60,70
C,-20,0,1,20,0,300,201,211
D,-21,0,1,20,0,300,200,210
";
const START: [&str; 3] = ["load, path: shops.csv", "fleet, capacity: 2", "scenarios, path: days.csv, fresh: 2"];

fn shops(table: &str) -> Study {
    let study = Study::new();
    study.write("shops.csv", table).write("days.csv", "id,mon,tue\nA,1,1\nB,1,1\nC,1,1\nD,1,1\n");
    study
}

fn after_start<'a>(stages: &[&'a str]) -> Vec<&'a str> {
    [&START, stages].concat()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn page(study: &Study) -> String {
    study.read("out/report.md").replace('\u{a0}', " ")
}

#[test]
fn the_best_changes_come_first_and_one_report_has_routes_and_windows() {
    let study = shops(SHOPS);
    study.write("routes.csv", "route,id\n1,A\n2,B\n3,C\n4,D\n");
    let stages = after_start(&[
        "routes, path: routes.csv, standing: true",
        "assign, from: scenarios, step: 15, matrix: {max_changes: [0, 1, 4]}",
        "report, from: [routes, assign]",
        "export",
    ]);
    let cases = study.stages(&stages).run(&[]).cases();
    for (case, cost) in cases.iter().zip([284.0, 284.0, 184.0, 144.0]) {
        assert_close(total(case, "cost"), cost);
    }
    for (case, worths) in cases[1..].iter().zip([&[][..], &[100.0], &[100.0, 40.0]]) {
        assert_close(number(&case["current_cost"]), 284.0);
        assert_close(number(&case["today"]["fresh"]["saving"]), worths.iter().sum());
        let changes = list(&case["today"]["changes"]);
        assert_eq!(changes.len(), worths.len(), "nobody is called for nothing");
        for (change, &worth) in changes.iter().zip(worths) {
            assert_close(number(&change["worth"]), worth);
            assert_close(number(&change["fresh_worth"]), worth);
            assert_close(number(&change["assigned"][0]) % 15.0, 0.0);
        }
    }
    assert_eq!(cases[2]["customers"][2]["assigned"], json!([201.0, 211.0]));
    assert_eq!(study.read("out/changes.csv").lines().count(), 1 + 3);
    let answer = "Moving 1 of today’s 4 windows saves 100 a day (35%), which is 71% of the 140 that moving 2 saves.";
    assert_says(&page(&study), &[answer, "Today’s routes", "New routes in today’s windows", "Whom to call"]);
}

#[test]
fn a_proof_and_other_widths_are_set_against_today_too() {
    let study = shops(SHOPS);
    let case = study.solve(&after_start(&["assign, width: 30, method: exact", "report"]));
    assert_close(total(&case, "cost"), 144.0);
    assert_close(number(&case["current_cost"]), 284.0);
    assert!(case["proven"] == true && case["average_cost"].is_number());
    assert_says(&page(&study), &["Moving 4 of today’s 4 windows saves 140 a day", "The width changes too, from 10"]);
}

#[test]
fn windows_that_are_already_good_stay() {
    let study = shops(&SHOPS.replacen("60,70", "90,100", 1).replace("201,211", "230,240"));
    let case = study.solve(&after_start(&["assign, width: own", "report"]));
    assert_close(number(&case["current_cost"]), 144.0);
    assert_eq!(case["today"]["changes"], json!([]));
    assert_says(&page(&study), &["No window moves."]);
}

#[test]
fn step_holds_without_todays_windows() {
    let study = shops(SHOPS);
    for method in ["search", "average"] {
        let assign = format!("assign, width: 10, step: 7, method: {method}");
        let case = study.solve(&["load, path: shops.csv, ignore: [current_open, current_close]", START[2], &assign]);
        assert!(list(&case["customers"]).iter().all(|customer| number(&customer["assigned"][0]) % 7.0 == 0.0));
        assert!(case["current_cost"].is_null());
    }
}

#[test]
fn standing_routes_pass_over_who_has_not_ordered_and_keep_to_todays_windows() {
    let study = shops(SHOPS);
    study.write("days.csv", "id,mon,tue\nA,1,1\nB,1,\nC,1,1\nD,1,1\n");
    study.write("routes.csv", "route,id\n1,A\n1,B\n2,C\n3,D\n");
    let case = study.solve(&after_start(&["routes, path: routes.csv, standing: true", "report"]));
    assert_eq!(visits(&case["scenarios"][1]), [["A"], ["C"], ["D"]]);
    assert_close(total(&case, "cost"), (184.0 + 182.0) / 2.0);
    assert!(case["feasible"] == false && case["standing"]["broken_days"] == 1);
    assert_says(&page(&study), &["break a limit on 1 of 2 days, with 1 of 7 visits late"]);
}

#[test]
fn a_long_history_gives_whole_fresh_days_where_there_are_todays_windows() {
    let study = shops(SHOPS);
    let rows: String = (10..25).map(|day| format!("2026-11-{day},A,1\n")).collect();
    study.write("days.csv", format!("day,id,demand\n{rows}")).write("routes.csv", "route,id\n1,A\n");
    let without_today = "load, path: shops.csv, ignore: [current_open, current_close]";
    for (load, setting, fitted) in [
        (START[0], "", 10),
        (START[0], ", hold_out: false", 15),
        (without_today, "", 15),
        (without_today, ", hold_out: true", 10),
    ] {
        let scenarios = format!("scenarios, path: days.csv{setting}");
        let case = study.solve(&[load, &scenarios, "routes, path: routes.csv, standing: true"]);
        assert_eq!(list(&case["scenarios"]).len(), fitted, "{load}{setting}");
    }
}

#[test]
fn an_exports_titles_are_read_and_take_no_column_from_the_hours() {
    let held_to = |titles: &str, cells: &str| {
        let blanks = ",".repeat(titles.matches(',').count());
        let study = shops(&format!("id,x,y,{titles}\ndepot,0,0,{blanks}\nA,5,0,{cells}\n"));
        study.write("days.csv", "id,mon\nA,1\n").write("routes.csv", "route,id\n1,A\n");
        let case = study.solve(&[START[0], START[2], "routes, path: routes.csv, standing: true"]);
        let customer = &case["customers"][0];
        [&customer["offers"][0]["open"], &customer["assigned"][0]].map(number)
    };
    assert_eq!(held_to("Opens,Closes,Current window", "06:00,14:00,08:00 - 09:00"), [360.0, 480.0]);
    assert_eq!(held_to("Opens,Closes,Agreed from,Agreed until", "06:00,14:00,08:00,09:00"), [360.0, 480.0]);
    assert_eq!(held_to("Current window,Note", "08:00 - 09:00,x"), [480.0, 480.0]);
    assert_eq!(held_to("Opens,Closes,Agreed from,Agreed until", "06:00,14:00,22:00,02:00"), [360.0, 360.0]);
}

#[test]
fn what_cannot_be_honoured_is_refused_by_name() {
    for (table, assign, words) in [
        (SHOPS, "assign, max_changes: 1, method: exact", "`method: exact` cannot keep to `max_changes`"),
        (SHOPS, "assign, width: 10, step: 5, method: bound", "`method: bound` cannot keep to `step`"),
        (SHOPS, "assign, width: 10, step: 0", "`step` must be at least"),
        (SHOPS, "assign, width: 30, max_changes: 1", "that of customer A is 10, not 30"),
        (&SHOPS.replace("current_", "other_"), "assign, width: own", "`width: own` needs today's windows"),
        (&SHOPS.replace("201,211", "295,305"), "assign, width: own", "295 to 305, is outside its hours"),
        (&SHOPS.replace("201,211", "1,11"), "assign, width: own", "customer C in today's window"),
    ] {
        let study = shops(table);
        let output = study.stages(&after_start(&[assign])).command(&["run", "study.yaml"]).output().unwrap();
        assert!(!output.status.success(), "{assign}");
        assert_says(&String::from_utf8(output.stderr).unwrap(), &[words]);
    }
}

#[test]
fn the_wholesalers_study_has_no_faults() {
    Study::new().call(&["check", repository().join("pipelines/standing-windows.yaml").to_str().unwrap()], 0);
}
