//! The operating rules in settings and files, on routes that are given.

use serde_json::{Value, json};

use crate::inputs::{exported, warnings};
use crate::study::{Study, assert_says, total, visits};

const LOAD: &str = "load, path: in.csv";
const ROUTES: &str = "routes, path: in.sol";
/// Two customers on a line, who each fill a van of 10.
const TWO: &str = "id,x,y,demand\nD,0,0,0\na,10,0,10\nb,20,0,10\n";
const NODES: &str = "DIMENSION: 4\nVEHICLES: 3\nCAPACITY: 10\nNODE_COORD_SECTION\n1 0 0\n2 10 0\n3 20 0\n4 0 5\n\
                     DEMAND_SECTION\n1 0\n2 6\n3 6\n4 6\n";

fn study(stops: &str, routes: &str) -> Study {
    let study = Study::new();
    study.write("in.csv", stops).write("in.sol", routes);
    study
}

fn starts(case: &Value) -> Vec<f64> {
    case["routes"][0]["stops"].as_array().unwrap().iter().map(|stop| stop["start"].as_f64().unwrap()).collect()
}

/// The rows of an exported table, without their stage and instance.
fn rows(study: &Study, name: &str) -> Vec<String> {
    study.read(&format!("out/{name}")).lines().map(|line| line.splitn(3, ',').nth(2).unwrap().to_owned()).collect()
}

#[test]
fn a_depot_in_a_sol_file_is_a_reload_and_goes_out_as_one() {
    let study = study(TWO, "Route #1: 0 1 0 0 2 0\n");
    let fleet = "fleet, capacity: 10, reload: 5";
    study.stages(&[LOAD, fleet, ROUTES, "export, formats: [json, csv, sol, geojson]"]).run(&[]);
    let case = &study.cases()[0];
    assert_eq!((total(case, "distance"), total(case, "duration"), &case["feasible"]), (60.0, 65.0, &json!(true)));
    let reload = json!({"before": "b", "arrive": 20.0, "start": 20.0, "leave": 25.0, "load": {"demand": 10.0}});
    assert_eq!(case["routes"][0]["reloads"], json!([reload]));
    assert_eq!(study.read("out/sol/in.sol"), "Route #1: 1 0 2\nCost 60\n");
    assert_eq!(exported(&study, &["position", "id", "trip", "load", "start"]), "1 a 1 0 10; 2 b 2 0 45");
    let titles = "route,trip,reload_start,depart,return,stops,distance,load_out,load_back,scenario,vehicle";
    assert_eq!(rows(&study, "trips.csv"), [titles, "1,1,,0,20,1,20,10,0,,vehicle", "1,2,20,25,65,1,40,10,0,,vehicle"]);
    assert!(rows(&study, "summary.csv")[0].ends_with(",trips") && rows(&study, "summary.csv")[1].ends_with(",2"));
    let line = &study.json("out/geojson/in.geojson")["features"][0]["geometry"]["coordinates"];
    assert_eq!(*line, json!([[0.0, 0.0], [10.0, 0.0], [0.0, 0.0], [20.0, 0.0], [0.0, 0.0]]));
}

#[test]
fn without_the_rules_the_exports_say_nothing_of_them() {
    let study = study(TWO, "Route #1: 1 2\n");
    let case = study.solve(&[LOAD, ROUTES]);
    assert_eq!(
        case["routes"][0]["stops"][0],
        json!({"id": "a", "offer": 0, "arrive": 10.0, "start": 10.0, "buffer": 0.0})
    );
    assert!(rows(&study, "stops.csv")[0].ends_with("scenario,vehicle"));
    assert!(!study.path("out/trips.csv").exists() && !study.path("out/breaks.csv").exists());
}

#[test]
fn a_setting_left_out_stays_and_a_type_overrules_it() {
    let study = study(TWO, "Route #1: 1 0 2\n");
    let first = "fleet, id: first, reload: 5, breaks: [{duration: 7, after: 40}]";
    let outcome = |second: &str| {
        let case = study.solve(&[LOAD, first, &format!("fleet, {second}"), ROUTES]);
        (total(&case, "duration"), case["violations"].to_string())
    };
    assert_eq!(outcome("capacity: 10"), (72.0, "[]".into()));
    assert_eq!(outcome("breaks: []").0, 65.0);
    assert_eq!(outcome("reload: 9, types: [{name: van, reload: 2, breaks: []}, {name: spare, count: 0}]").0, 62.0);
    assert_says(&outcome("reload: none").1, &["makes 2 trips, and its vehicle has no `reload`"]);
    assert_says(&outcome("max_trips: 1").1, &["makes 2 trips, above the limit of 1"]);
    study.stages(&[LOAD, "fleet, max_trips: 2, matrix: {reload: [none, 5]}", ROUTES, "export"]).run(&[]);
    assert_eq!(Vec::from_iter(study.cases().iter().map(|case| case["feasible"] == true)), [false, true]);
}

#[test]
fn wrong_settings_are_named_with_their_place() {
    let study = study(TWO, "");
    let after = "{duration: 5, after: 60}";
    for (settings, message) in [
        ("max_trips: 2", "`max_trips` is 2, and there is no `reload`"),
        ("max_trips: 2, types: [{name: a, reload: 5}, {name: b}]", "the type b has no `reload`"),
        ("max_trips: 2, reload: none", "`max_trips` would have no effect"),
        ("breaks: [{duration: 5}]", "neither `between` nor `after`"),
        ("breaks: [{duration: 5, after: 9, between: [1, 2]}]", "both `between` and `after`"),
        ("types: [{name: a, breaks: [{duration: 0, after: 9}]}]", "the break of the type a has a `duration` of 0"),
        ("breaks: [{duration: 5, after: 0}]", "an `after` of 0"),
        ("breaks: [{duration: 5, between: [14:00, 12:00]}]", "ends before it starts"),
        (&format!("breaks: [{}]", [after; 3].join(", ")), "3 `breaks` with `after`, and the limit is 2"),
        (&format!("breaks: [{}]", [after; 9].join(", ")), "9 `breaks`, and the limit is 8"),
        ("shift: [0, 40], breaks: [{duration: 45, after: 9}]", "fits in no shift: the shift lasts 40"),
        ("max_duration: 40, breaks: [{duration: 45, after: 9}]", "fits in no shift: `max_duration` is 40"),
        ("shift: [22:00, 30:00], breaks: [{duration: 5, between: [02:00, 03:00]}]", "02:00 the next day is 26:00"),
        ("shift: [08:00, 17:00], breaks: [{duration: 5, between: [12, 14]}]", "could be hours or minutes"),
        ("vehicles: minimum, capacity: 10, reload: 5", "with `reload` one vehicle can carry any load"),
    ] {
        study.stages(&[LOAD, &format!("fleet, {settings}")]).fails(2, &[message, "study.yaml:3"]);
    }
}

#[test]
fn the_fewest_vehicles_count_trips_and_pickups() {
    let study = study("id,x,y,demand,pickup\nD,0,0,0,0\na,1,0,2,9\nb,2,0,2,9\nc,3,0,2,9\n", "Route #1: 1\n");
    for (trips, count) in [("", "3"), (", reload: 5, max_trips: 2", "2")] {
        study.solve(&[LOAD, &format!("fleet, vehicles: minimum, capacity: 10{trips}"), ROUTES]);
        assert_eq!(rows(&study, "fleet.csv")[1].split(',').nth(1), Some(count));
    }
}

#[test]
fn a_break_is_exported_and_its_span_makes_clock_times() {
    let study = study(TWO, "Route #1: 1 2\n");
    let fleet = "fleet, shift: [705, 900], breaks: [{duration: 0:30, between: [12:00, 12:00]}]";
    study.write("in.csv", "id,x,y,close\nD,0,0,\na,10,0,715\nb,20,0,\n");
    let case = study.solve(&[LOAD, fleet, ROUTES]);
    assert_eq!(case["routes"][0]["breaks"], json!([{"start": 720.0, "end": 750.0}]));
    assert_eq!(rows(&study, "breaks.csv")[1], "1,12:00,12:30,30,a,b,,vehicle");
    assert_eq!(exported(&study, &["id", "break_before", "start"]), "a  11:55; b 30 12:35");
    study.write("kept.csv", study.read("out/stops.csv"));
    assert_eq!(study.solve(&[LOAD, fleet, "routes, path: kept.csv"])["routes"], case["routes"]);
    assert_says(&warnings(&study), &["places them anew"]);
}

#[test]
fn doubtful_rules_get_warnings() {
    let stops = "id,x,y,needs,setup,optional\nD,0,0,,5,\na,10,0,frozen,4,yes\nb,10,0,,6,no\n";
    let study = study(stops, "Route #1: 2\n");
    let fleet = "fleet, skills: [frozne], shift: [08:00, 13:00], \
                 breaks: [{duration: 30, between: [12:00, 14:00]}, {duration: 45, after: 4.5}]";
    study.solve(&[LOAD, fleet, ROUTES]);
    let expected = [
        "the depot's `setup` is not used",
        "the skill `frozne`; is it `frozen`?",
        "a has 4, b has 6",
        "never falls due: the shift ends at 13:00",
        "write `4.5h`",
    ];
    assert_says(&warnings(&study), &expected);
    study.solve(&[LOAD, ROUTES]);
    assert_says(&warnings(&study), &["no vehicle has `skills`"]);
}

#[test]
fn the_columns_of_the_stops_count_with_their_units() {
    let stops = "id;x;y;Demand (kg);Pickup (t);Release;Needs;Setup (s)\n\
                 D;0;0;0;;;;\na;10;0;100;0,5;08:30;Cold, lift;120\nb;10;0;200;;;cold|ADR;120\n";
    let study = study(stops, "Route #1: 1 2\n");
    let case = study.solve(&[LOAD, "fleet, capacity: 600, skills: [COLD, lift]", ROUTES]);
    assert_eq!(starts(&case), [522.0, 522.0]);
    let columns = ["pickup", "load", "release", "needs", "setup"];
    assert_eq!(exported(&study, &columns), "500 700 08:30 Cold, lift 2; 0 500  cold, ADR 0");
    assert_says(&case["violations"].to_string(), &["700 after customer a", "customer b, who needs ADR"]);
    study.write("in.csv", "id,x,y,open,release,service,setup\nD,0,0,,,,\na,10,0,8,8.5,60,180\nb,20,0,8,,60,\n");
    assert_eq!(starts(&study.solve(&[&format!("{LOAD}, time_unit: h, service_unit: s"), ROUTES])), [523.0, 534.0]);
    study.write("in.csv", "id,x,y,pickup\nD,0,0,0\na,10,0,3\nb,20,0,-2\n");
    study.stages(&[LOAD]).fails(2, &["in.csv:4", "`pickup` is negative"]);
}

#[test]
fn each_dimension_has_its_own_pickup() {
    let stops =
        "id,x,y,weight,pallets,pickup_pallets,Pickup,Back\nD,0,0,0,0,,,\na,10,0,50,1,3,7,20\nb,20,0,60,2,0,7,0\n";
    let study = study(stops, "Route #1: 1 2\n");
    let load = format!("{LOAD}, dimensions: [weight, pallets]");
    study.solve(&[&load, ROUTES]);
    assert_eq!(exported(&study, &["load_weight", "load_pallets"]), "60 5; 0 3");
    assert_says(&warnings(&study), &["`columns: {pickup: Pickup}`"]);
    study.solve(&[&format!("{load}, columns: {{pickup: Back}}"), ROUTES]);
    assert_eq!(exported(&study, &["load_weight", "load_pallets"]), "80 5; 20 3");
}

#[test]
fn a_release_counts_from_the_midnight_of_its_day() {
    let stops = "id,x,y,open,release\nD,0,0,,\na,10,0,2026-12-21 08:00,2026-12-20 18:00\nb,20,0,2026-12-21 08:00,2026-12-21 09:00\n";
    let study = study(stops, "Route #1: 1\nRoute #2: 2\n");
    study.solve(&[LOAD, ROUTES]);
    assert_eq!(exported(&study, &["release", "start"]), " 08:00; 09:00 09:20");
    study.write(
        "in.csv",
        "id,x,y,open,release\nD,0,0,,\na,10,0,08:00,2026-12-20 18:00\nb,20,0,08:00,2026-12-19 18:00\n",
    );
    study.stages(&[&format!("{LOAD}, columns: {{release: release}}")]).fails(2, &["the stops have no date"]);
}

#[test]
fn a_column_that_means_something_else_changes_nothing() {
    let study = study(TWO, "Route #1: 1 2\n");
    let with = |title: &str, [a, b]: [&str; 2], settings: &str| {
        study.write(
            "in.csv",
            format!("id,x,y,demand,open,{title}\nD,0,0,0,,\na,10,0,10,8:00,{a}\nb,20,0,10,8:00,{b}\n"),
        );
        study.solve(&[&format!("{LOAD}{settings}"), "construct"])["routes"].clone()
    };
    let plain = with("Remark", ["", ""], "");
    for (title, cells, field) in [
        ("Pickup", ["yes", "no"], "pickup"),
        ("Pickup", ["1", "0"], "pickup"),
        ("Pickup", ["12 High Street", "3 Mill Lane"], "pickup"),
        ("Returns", ["4", "2"], "pickup"),
        ("Release", ["12", "13"], "release"),
        ("Release", ["approved", "held"], "release"),
        ("Release time", ["9:00", "9:30"], "release"),
        ("Needs", ["Ring twice and wait", "fragile"], "needs"),
        ("Needs", ["yes", "no"], "needs"),
        ("Setup", ["yes", "no"], "setup"),
    ] {
        assert_eq!(with(title, cells, ""), plain, "{title}");
        assert_says(&warnings(&study), &[&format!("`columns: {{{field}: {title}}}`")]);
    }
    assert_eq!(with("Needs", ["cold", "lift"], ", keep: Needs"), plain);
    assert_eq!(with("Pickup", ["4", "2"], ", ignore: Pickup"), plain);
}

#[test]
fn a_table_of_vehicles_has_the_rules() {
    let study = study("id,x,y,needs\nD,0,0,\na,10,0,cold\nb,20,0,\n", "Route #1: 1 0 2\n");
    let stages = [LOAD, "fleet, types: fleet.csv", ROUTES];
    let header = "name,Reload (h),max_trips,skills,break,break_after,break_between";
    study.write("fleet.csv", format!("{header}\nvan,0.25,2,lift; Cold,7,45,\n"));
    let case = study.solve(&stages);
    assert_eq!((total(&case, "duration"), &case["feasible"]), (82.0, &json!(true)));
    for (row, message) in [
        ("van,0.25,0,cold,,,9:00-10:00", "`max_trips` is 0"),
        ("van,0.25,2,cold,7,45,9:00-10:00", "the break has both"),
        ("van,0.25,2,cold,7,,\nbike,,,,7,45,", "the break has neither"),
    ] {
        study
            .write("fleet.csv", format!("{header}\n{row}\ncar,,,,5,50,\n"))
            .stages(&stages)
            .fails(2, &[message, "fleet.csv:2"]);
    }
    study.write("fleet.csv", "name,skills,reload,break\nvan,cold,yes,30\n").solve(&stages);
    assert_says(&warnings(&study), &["`columns: {reload: reload}`", "add `break_between` or `break_after`"]);
}

#[test]
fn a_table_of_routes_gives_trips_by_depot_or_by_column() {
    let study = study(TWO, "Route #1: 1 0 2\n");
    let fleet = "fleet, capacity: 10, reload: 5";
    let planned = study.solve(&[LOAD, fleet, ROUTES]);
    for table in [
        &study.read("out/stops.csv"),
        "route,id\n1,D\n1,a\n1,D\n1,D\n1,break\n1,b\n1,D\n",
        "route,position,id\n1,1,a\n1,,D\n1,2,b\n",
        "route,trip,position,id\n1,2,1,b\n1,1,0,D\n1,1,1,a\n",
    ] {
        study.write("routes.csv", table);
        assert_eq!(study.solve(&[LOAD, fleet, "routes, path: routes.csv"])["routes"], planned["routes"], "{table}");
    }
    study.write("routes.csv", "trip,id\n1,a\n2,b\n");
    assert_eq!(visits(&study.solve(&[LOAD, fleet, "routes, path: routes.csv"])), [["a"], ["b"]]);
    assert_says(&warnings(&study), &["a vehicle of its own"]);
}

#[test]
fn a_reload_at_another_depot_is_refused() {
    let study = study("id,x,y\nN,0,0\nS,0,9\na,10,0\nb,20,0\n", "Route #1: 2 1 3\nCost: 0\n");
    study.write("routes.csv", "route,id\n1,a\n1,S\n1,b\n");
    for routes in [ROUTES, "routes, path: routes.csv"] {
        let stages = ["load, path: in.csv, depot: [N, S]", "fleet, reload: 5, types: [{name: van}]", routes];
        study.stages(&stages).fails(2, &["calls at the depot S", "where it starts, at N"]);
    }
}

#[test]
fn vrplib_has_reloads_releases_and_backhauls() {
    let sections = "RELEASE_TIME_SECTION\n1 0\n2 0\n3 30\n4 0\nBACKHAUL_SECTION\n1 0\n2 11\n3 0\n4 0\n\
                    VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2 1\n3 1\nVEHICLES_MAX_RELOADS_SECTION\n1 1\n2 1\n3 1\nEOF\n";
    let study = study(&format!("{NODES}{sections}"), "Route #1: 1 0 2 0 3\n");
    let case = study.solve(&[LOAD, ROUTES]);
    assert_eq!(starts(&case), [20.0, 50.0, 75.0]);
    assert_says(&case["violations"].to_string(), &["carries demand 11", "makes 3 trips, above the limit of 2"]);
    for (text, message) in [
        (format!("TYPE: VRPB\n{NODES}{sections}"), "cannot honour the TYPE VRPB"),
        (format!("TYPE: SDVRPTW\n{NODES}EOF\n"), "needs a VEHICLES_ALLOWED_CLIENTS_SECTION"),
        (format!("{NODES}VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2 1 2\n3\nEOF\n"), "cannot honour a reload at node 2"),
        (format!("VEHICLES_MAX_RELOADS: 2\n{NODES}EOF\n"), "cannot honour VEHICLES_MAX_RELOADS"),
    ] {
        study.write("in.csv", text).stages(&[LOAD]).fails(2, &[message]);
    }
}

#[test]
fn allowed_clients_become_skills_and_equal_vehicles_one_type() {
    let text = format!("{NODES}VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 3\n2 4 2\n3 3 2\nEOF\n");
    let study = study(&text, "Route #1: 1\nRoute #2: 2\nRoute #3: 3\n");
    let case = study.solve(&[LOAD, ROUTES]);
    assert_eq!(exported(&study, &["vehicle", "needs"]), "type-1 ; type-2 vehicles 1+3; type-1 vehicle 2");
    assert_eq!(case["violations"].as_array().unwrap().len(), 2);
}
