//! The operating rules in the stages that solve. Every figure is worked by hand.

use serde_json::{Value, json};

use crate::inputs::warnings;
use crate::study::{LOAD, Study, assert_close, assert_says, total, visits};

const OPTIMIZE: &str = "optimize, iterations: 2000";
/// Two full loads, 10 and 20 from the depot.
const TWO_LOADS: &str = "id,x,y,demand\nD,0,0,0\nA,10,0,10\nB,-20,0,10\n";
/// A must start at 100, and ends at 150. B is 30 further on.
const LONG_DAY: &str = "id,x,y,open,close,service\nD,0,0,0,1000,0\nA,40,0,100,100,50\nB,70,0,0,1000,50\n";
const LUNCH: &str = "fleet, vehicles: 1, shift: [50, 1000], breaks: [{duration: 25, between: [160, 170]}]";

fn with_stops(stops: &str) -> Study {
    let study = Study::new();
    study.write("stops.csv", stops);
    study
}

fn breaks(case: &Value) -> &Value {
    &case["routes"][0]["breaks"]
}

#[cfg(unix)]
#[test]
fn the_manual_works_as_written() {
    assert!(crate::manual::follow("docs/rules.md").read("out/rules/report.html").contains("School"));
}

#[test]
fn a_van_that_reloads_saves_a_van_and_carries_more_than_the_fleet_holds() {
    let study = with_stops(TWO_LOADS);
    let costs = "costs, per_vehicle: 100, per_time: 1";
    assert_close(total(&study.solve(&[LOAD, "fleet, capacity: 10", costs, OPTIMIZE]), "cost"), 320.0);
    let case = study.solve(&[LOAD, "fleet, capacity: 10, vehicles: 1, reload: 15", costs, OPTIMIZE, "schedule"]);
    assert_eq!([total(&case, "routes"), total(&case, "duration"), total(&case, "cost")], [1.0, 75.0, 235.0]);
    study.stages(&[LOAD, "fleet, capacity: 10, vehicles: 1", OPTIMIZE]).fails(1, &["total demand is 20", "`reload`"]);
    study.write("stops.csv", format!("{TWO_LOADS}C,5,0,1\n"));
    study.stages(&[LOAD, "fleet, capacity: 10, vehicles: 1, reload: 0, max_trips: 2", OPTIMIZE]);
    study.fails(1, &["total demand is 21", "carries 20 over all trips"]);
}

#[test]
fn a_return_that_fills_the_van_comes_last_and_a_release_holds_its_trip_back() {
    let study = with_stops("id,x,y,demand,pickup,release\nD,0,0,,,\nA,10,0,0,10,\nB,20,0,10,0,\nC,0,5,10,0,60\n");
    let case = study.solve(&[
        LOAD,
        "costs, per_time: 1",
        "fleet, vehicles: 1, capacity: 10, reload: 15, shift: [0, 100]",
        OPTIMIZE,
    ]);
    assert_eq!(visits(&case), [["B", "A", "C"]]);
    assert_eq!([total(&case, "distance"), total(&case, "duration")], [50.0, 65.0]);
    assert_eq!(case["routes"][0]["reloads"][0]["leave"], 60.0);
}

#[test]
fn only_a_vehicle_with_the_skill_goes_and_a_need_that_none_has_is_named() {
    let study = with_stops("id,x,y,needs\nD,0,0,\nA,10,0,cold\nB,20,0,\n");
    let fleet = "fleet, types: [{name: dry}, {name: cool, skills: [Cold], per_vehicle: 7}]";
    let case = study.solve(&[LOAD, fleet, OPTIMIZE]);
    assert_eq!((&case["routes"][0]["vehicle"], total(&case, "cost")), (&json!("cool"), 47.0));
    study.write("stops.csv", "id,x,y,needs\nD,0,0,\nA,10,0,cold;crane\n").stages(&[LOAD, fleet, OPTIMIZE]);
    study.fails(2, &["customer A", "it needs crane, which no vehicle has"]);
    study.write("stops.csv", "id,x,y,demand,needs\nD,0,0,,\nA,10,0,9,cold\nB,20,0,9,cold\n");
    study.stages(&[LOAD, &fleet.replace("per_vehicle: 7", "count: 1, capacity: 10"), OPTIMIZE]);
    study.fails(1, &["the demand that needs cold is 18, and the vehicles that have it carry 10"]);
}

#[test]
fn needs_bind_only_once_the_pipeline_speaks_of_them() {
    let study = with_stops("id,x,y,Needs\nD,0,0,\nA,10,0,signature\nB,20,0,\n");
    assert_eq!(total(&study.solve(&[LOAD, OPTIMIZE]), "cost"), 40.0);
    assert_says(&warnings(&study), &["no vehicle has `skills`", "A needs signature"]);
    let named = format!("{LOAD}, columns: {{needs: Needs}}");
    for stages in [[LOAD, "fleet, skills: []"], [&named, "fleet, capacity: 5"]] {
        study.stages(&[stages[0], stages[1], OPTIMIZE]).fails(2, &["customer A", "it needs signature"]);
    }
}

#[test]
fn a_setup_is_charged_once_at_one_address() {
    let study = with_stops("id,x,y,service,setup\nD,0,0,0,\nA,10,0,2,6\nB,20,0,2,5\nC,10,0,2,6\n");
    let case = study.solve(&[LOAD, "costs, per_time: 1", OPTIMIZE, "schedule"]);
    assert_eq!([total(&case, "distance"), total(&case, "duration")], [40.0, 40.0 + 6.0 + 11.0]);
}

#[test]
fn a_break_interrupts_a_drive_where_it_must_and_is_paid() {
    let study = with_stops(LONG_DAY);
    for last in [OPTIMIZE, "schedule"] {
        let case = study.solve(&[LOAD, "costs, per_time: 1", LUNCH, OPTIMIZE, last]);
        assert_eq!((total(&case, "duration"), breaks(&case)), (265.0, &json!([{"start": 160.0, "end": 185.0}])));
    }
    // The 240 of work take three stretches of 100.
    let case = study.solve(&[
        LOAD,
        "costs, per_time: 1",
        "fleet, vehicles: 1, breaks: [{duration: 10, after: 100}]",
        OPTIMIZE,
    ]);
    assert_eq!((total(&case, "duration"), breaks(&case).as_array().unwrap().len()), (260.0, 2));
}

#[test]
fn a_break_that_leaves_no_time_for_a_customer_is_named() {
    let study = with_stops(LONG_DAY);
    study.stages(&[LOAD, "fleet, breaks: [{duration: 10, after: 45}]", OPTIMIZE]);
    study.fails(2, &["customer A", "its service of 50 leave no time for the break of 10 after at most 45"]);
}

#[test]
fn a_break_is_no_buffer_against_a_delay() {
    // B must start at 205, straight after the drive and the break. One of three legs doubles: that to A makes both 40
    // late, and that to B makes it 30 late.
    let study = with_stops(&LONG_DAY.replace("70,0,0,1000", "70,0,205,205"));
    let delays = "disruptions, tardiness: 3, delays: [{factor: 1, probability: 1}]";
    let fleet = LUNCH.replace("[50,", "[60,");
    let case =
        study.solve(&[LOAD, &fleet, delays, OPTIMIZE, "schedule", "simulate, runs: 20000, model: one-disruption"]);
    assert_close(total(&case, "tardiness_cost"), 110.0);
    let simulated = case["simulation"]["cost_mean"].as_f64().unwrap();
    assert!((simulated - 250.0).abs() < 3.0, "{simulated}");
}

#[test]
fn value_and_crosscheck_keep_the_trips() {
    let study = with_stops(TWO_LOADS);
    let fleet = "fleet, capacity: 10, vehicles: 1, reload: 15";
    let case = study.solve(&[LOAD, fleet, "costs, per_vehicle: 100, per_time: 1", OPTIMIZE, "value, iterations: 100"]);
    let costs = |name: &str| [0, 1].map(|index| case["customers"][index]["value"][name].as_f64().unwrap());
    assert_eq!([costs("marginal_cost"), costs("cost_share")], [[55.0, 95.0], [97.5, 137.5]]);
    study.write(
        "study.yaml",
        "stages:\n- {use: load, path: stops.csv}\n- {use: fleet, capacity: 10, matrix: {reload: [5, 15]}}\n\
         - {use: costs, per_vehicle: 100, per_time: 1}\n- {use: optimize, iterations: 1}\n- {use: crosscheck}\n- {use: export}\n",
    );
    assert_eq!(Vec::from_iter(study.run(&[]).cases().iter().map(|case| total(case, "cost"))), [225.0, 235.0]);
}

#[test]
fn the_papers_methods_refuse_each_rule_by_name() {
    let study = with_stops("id,x,y,demand,pickup,needs,release,setup\nD,0,0,,,,,\nA,10,0,3,4,cold,5,2\n");
    let fleet = "fleet, capacity: 9, skills: [cold], reload: 5, breaks: [{duration: 5, after: 60}]";
    let rules = ["`reload`", "`release`", "`pickup`", "`needs`", "`breaks`", "`setup`"];
    study.stages(&[LOAD, fleet, "construct"]).fails(2, &rules);
    study.stages(&[LOAD, fleet, "optimize, iterations: 1", "tabu"]).fails(2, &rules);
}

#[test]
fn a_van_that_ends_elsewhere_reloads_only_while_its_first_depot_is_open() {
    let study =
        with_stops("id,x,y,demand,open,close\nD,0,0,0,0,30\nE,0,0,0,0,500\nA,10,0,10,0,500\nB,-20,0,10,0,500\n");
    let load = format!("{LOAD}, depot: [D, E]");
    let fleet = "fleet, types: [{name: van, count: 1, capacity: 10, start: D, end: E, reload: 5}]";
    assert_eq!(visits(&study.solve(&[&load, fleet, OPTIMIZE])), [["A", "B"]]);
    study.write("routes.csv", "route,id\n1,B\n1,D\n1,A\n");
    let case = study.solve(&[&load, fleet, "routes, path: routes.csv"]);
    assert_eq!(case["violations"], json!(["route 1 reloads at 40, after its depot closes at 30"]));
}

#[test]
fn a_release_in_the_morning_before_a_night_shift_is_doubted() {
    let study = with_stops("id,x,y,open,close,release\nD,0,0,22:00,30:00,\nA,10,0,22:00,29:00,02:30\n");
    let printed = study.stages(&[LOAD, OPTIMIZE]).call(&["run", "study.yaml", "--out", "out"], 0).err;
    assert!(printed.contains("holds nothing back: A"), "{printed}");
}

#[test]
fn after_assign_each_day_has_its_own_loads() {
    let study = with_stops("id,x,y,demand,open,close\nD,0,0,0,0,500\nA,10,0,6,0,400\nB,-20,0,6,0,400\n");
    study.write("days.csv", "scenario,id,demand\nMon,A,8\nMon,B,8\nTue,A,3\nTue,B,2\n");
    let fleet = "fleet, vehicles: 1, capacity: 10, reload: 15";
    let case = study.solve(&[LOAD, fleet, "costs, per_time: 1", "scenarios, path: days.csv", "assign, width: 60"]);
    let loads = [0, 1].map(|day| &case["scenarios"][day]["routes"][0]["load"]);
    assert_eq!(
        loads.map(|load| load.to_string().replace(|c: char| !c.is_ascii_digit() && c != '.', "")),
        ["8.0", "5.0"]
    );
    assert_close(total(&case, "cost"), 127.5);
}

#[test]
fn the_shipped_study_of_a_second_trip_is_sound() {
    let study = crate::study::repository().join("pipelines/second-trip.yaml");
    Study::new().call(&["check", study.to_str().unwrap()], 0);
}
