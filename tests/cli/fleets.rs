//! Vehicle types, several depots, several dimensions and optional customers.

use serde_json::{Value, json};

use crate::inputs::warnings;
use crate::study::{LOAD, Study, assert_close, total, visits};

const OPTIMIZE: &str = "optimize, iterations: 3000";
const VAN_AND_LORRY: &str = "fleet, types: [{name: van, count: 2, capacity: 4, per_vehicle: 10}, \
    {name: lorry, count: 1, capacity: 8, per_vehicle: 30, per_distance: 1.5}]";
/// A depot at each end of a line, and a customer near each.
const TWO_DEPOTS: &str = "id,x,y,demand\nA,10,0,1\nWest,0,0,0\nB,90,0,1\nEast,100,0,0\n";

fn by_vehicle(case: &Value) -> Vec<String> {
    let vehicles = case["routes"].as_array().unwrap().iter().map(|route| route["vehicle"].as_str().unwrap());
    let mut routes: Vec<String> =
        vehicles.zip(visits(case)).map(|(name, ids)| format!("{name} {}", ids.concat())).collect();
    routes.sort();
    routes
}

#[test]
fn the_cheapest_mix_is_found_and_passes_through_every_later_stage() {
    let study = Study::new();
    let stages =
        [LOAD, VAN_AND_LORRY, "disruptions, tardiness: 0", OPTIMIZE, "schedule", "simulate, runs: 50", "report"];
    let case = study.solve(&stages);
    assert_eq!(by_vehicle(&case), ["lorry BC", "van A"]);
    assert_close(total(&case, "cost"), 30.0 + 1.5 * 60.0 + 10.0 + 20.0);
    assert_eq!(case["fleet"][0], json!({"name": "van", "count": 2, "used": 1, "start": "D", "end": "D"}));
    assert!(study.read("out/fleet.csv").contains("lorry,1,1,2,60\n"));
}

#[test]
fn a_table_of_types_means_what_the_list_does() {
    let study = Study::new();
    study.write("fleet.csv", "Type;Count;Capacity;Fixed cost;per_distance\nvan;2;4;10;\nlorry;1;8;30;1,5\n");
    assert_eq!(
        study.solve(&[LOAD, "fleet, types: fleet.csv", OPTIMIZE]),
        study.solve(&[LOAD, VAN_AND_LORRY, OPTIMIZE])
    );
}

#[test]
fn every_mistake_in_a_table_of_types_has_its_row() {
    let study = Study::new();
    study.write("fleet.csv", "name,count,capacity,start\nvan,1.5,4,D\nvan,1,-8,D\nlorry,1,8,A\nTotal,3,,\n");
    let words = [
        "fleet.csv:2",
        "not a whole number",
        "another row has this name",
        "negative",
        "there is no depot `A`",
        "row 5 of the fleet holds totals",
    ];
    study.stages(&[LOAD, "fleet, types: fleet.csv"]).fails(2, &words);
    study.stages(&[LOAD, "fleet, types: [{name: a}, {name: a}]"]).fails(2, &["two types have the name a"]);
    study.stages(&[LOAD, "fleet, types: [{name: a, capasity: 3}]"]).fails(2, &["capasity", "`capacity`"]);
    study.stages(&[LOAD, "fleet, vehicles: 2, types: [{name: a, count: 3}]"]).fails(2, &["every type has its own"]);
    study.stages(&[LOAD, "fleet, vehicles: minimum, types: [{name: a}, {name: b}]"]).fails(2, &["one vehicle type"]);
}

#[test]
fn routes_start_and_end_where_their_type_says() {
    let study = Study::new();
    study.write("stops.csv", TWO_DEPOTS);
    let load = "load, path: stops.csv, depot: [West, East]";
    assert_eq!(by_vehicle(&study.solve(&[load, OPTIMIZE])), ["East B", "West A"]);
    for (ends, distance) in [("end: East", 100.0), ("end: none", 90.0), ("end: null", 90.0), ("start: East", 180.0)] {
        let case =
            study.solve(&[load, &format!("fleet, types: [{{name: van, count: 1, {ends}}}]"), OPTIMIZE, "schedule"]);
        assert_close(total(&case, "distance"), distance);
    }
}

#[test]
fn each_dimension_and_each_limit_binds() {
    let study = Study::new();
    study.write("stops.csv", "id,x,y,Weight (kg),Pallets\nD,0,0,,\nA,10,0,100,3\nB,0,10,100,3\n");
    let load = "load, path: stops.csv, dimensions: [Weight (kg), Pallets]";
    for (limit, routes) in [
        ("capacity: {Weight (kg): 200, Pallets: 6}", 1),
        ("capacity: {Weight (kg): 200, Pallets: 5}", 2),
        ("capacity: {Weight (kg): 199}", 2),
        ("max_distance: 30", 2),
        ("max_stops: 1", 2),
    ] {
        for solver in [&[OPTIMIZE][..], &["construct", "tabu"]] {
            assert_eq!(
                visits(&study.solve(&[&[load, &format!("fleet, {limit}")], solver].concat())).len(),
                routes,
                "{limit}"
            );
        }
    }
    study.stages(&[load, "fleet, capacity: 5"]).fails(2, &["one number", "Pallets"]);
    study.stages(&[load, "fleet, capacity: {volume: 5}"]).fails(2, &["`volume`", "`dimensions`"]);
}

#[test]
fn a_customer_that_does_not_pay_is_declined_with_the_reason() {
    let study = Study::new();
    let stops = "id,x,y,demand,price,optional,decline_penalty\nD,0,0,,,,\nA,10,0,1,1,no,\nB,20,0,1,15,yes,\n\
        C,-20,0,1,35,,6\nE,1,0,9,99,TRUE,2\n";
    let case = study.write("stops.csv", stops).solve(&[LOAD, "fleet, capacity: 5", OPTIMIZE, "schedule"]);
    assert_close(total(&case, "contribution"), 1.0 + 35.0 - 60.0 - 2.0);
    let reason = "serving it would cost 20, and declining it loses 15";
    assert_eq!(case["declined"][0], json!({"id": "B", "loss": 15.0, "cost": 20.0, "reason": reason}));
    assert!(study.read("out/declined.csv").contains("E,101,,\"no vehicle can serve it: demand 9, capacity 5\""));
    assert_eq!(visits(&study.solve(&[LOAD, "adjust, optional: false", OPTIMIZE])).concat().len(), 4);
    let nobody =
        study.solve(&[LOAD, "adjust, optional: true, price: 0.1, decline_penalty: 0", OPTIMIZE, "schedule", "report"]);
    assert_eq!((visits(&nobody).len(), total(&nobody, "contribution")), (0, 0.0));
    study.write("stops.csv", stops.replace("yes", "maybe")).fails(2, &["stops.csv:4", "neither yes nor no"]);
}

#[test]
fn exported_routes_come_back_with_their_vehicles() {
    let study = Study::new();
    study.stages(&[LOAD, VAN_AND_LORRY, OPTIMIZE, "export, formats: [csv, sol]"]).run(&[]);
    study.write("a.csv", study.read("out/stops.csv")).write("b.sol", study.read("out/sol/stops.sol"));
    study
        .write("unnamed.sol", "Route #1: 1\nRoute #2: 2 3\n")
        .write("by-number.sol", "Route #1: 1\nRoute #2:\nRoute #3: 2 3\n");
    for file in ["a.csv", "b.sol", "unnamed.sol", "by-number.sol"] {
        assert_eq!(
            by_vehicle(&study.solve(&[LOAD, VAN_AND_LORRY, &format!("routes, path: {file}")])),
            ["lorry BC", "van A"]
        );
    }
    study.write("a.csv", "route,id,vehicle\n1,A,bike\n2,B,van\n2,C,lorry\n");
    study
        .stages(&[LOAD, VAN_AND_LORRY, "routes, path: a.csv"])
        .fails(2, &["no vehicle type `bike`", "a.csv:4", "van on row 3"]);
}

#[test]
fn the_papers_methods_refuse_by_name() {
    let study = Study::new();
    study.write("depots.csv", TWO_DEPOTS).write("plan.sol", "Route #1: 1 2\n");
    for (terms, name) in [
        ([LOAD, VAN_AND_LORRY], "several vehicle types"),
        ([LOAD, "adjust, optional: true"], "optional customers"),
        ([LOAD, "fleet, types: [{name: van, end: none}]"], "open routes"),
        (["load, path: depots.csv, depot: [West, East]", "costs"], "several depots"),
    ] {
        for solver in [&["construct"][..], &["routes, path: plan.sol", "tabu"], &["scenarios", "assign, width: 5"]] {
            study.stages(&[&terms[..], solver].concat()).fails(2, &[&format!("cannot honour {name}"), "`optimize`"]);
        }
    }
}

#[test]
fn vrplib_gives_depots_prizes_and_each_vehicles_terms() {
    let file = "DIMENSION: 5\nVEHICLES: 3\nVEHICLES_MAX_DISTANCE: 70\nEDGE_WEIGHT_TYPE: EUC_2D\n\
        NODE_COORD_SECTION\n1 0 0\n2 100 0\n3 10 0\n4 90 0\n5 50 0\nDEMAND_SECTION\n1 0\n2 0\n3 1\n4 5\n5 1\n\
        PRIZE_SECTION\n1 0\n2 0\n3 0\n4 0\n5 500\nDEPOT_SECTION\n1\n2\n-1\nVEHICLES_DEPOT_SECTION\n1 1\n2 1\n3 2\n\
        CAPACITY_SECTION\n1 2\n2 2\n3 9\nVEHICLES_FIXED_COST_SECTION\n1 3\n2 3\n3 7\n\
        VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 1\n2 1\n3 2\nEOF\n";
    let study = Study::new();
    let case = study.write("a.vrp", file).solve(&["load, path: a.vrp", OPTIMIZE]);
    assert_eq!(by_vehicle(&case), ["type-1 3", "type-2 4"]);
    assert_close(total(&case, "cost"), 3.0 + 20.0 + 7.0 + 40.0 + 500.0);
    assert_eq!(case["fleet"][0]["count"], 2);
    study.write("a.vrp", file.replace("3 2\nCAP", "3 4\nCAP")).fails(2, &["node 4 is not a depot"]);
    study.write("a.vrp", file.replace("VEHICLES: 3\n", "")).fails(2, &["needs VEHICLES"]);
}

#[test]
fn windows_take_another_width_around_their_middle() {
    let study = Study::new();
    let case = study.solve(&[LOAD, "adjust, width: 60"]);
    let window = |k: usize| ["open", "close"].map(|end| case["customers"][k]["offers"][0][end].as_f64().unwrap());
    assert_eq!([window(0), window(1)], [[0.0, 60.0], [20.0, 80.0]]);
    study.stages(&[LOAD, "tariff", "adjust, width: 60"]).fails(2, &["customer C has several offers"]);
}

#[test]
fn a_setting_that_the_table_of_types_overrules_is_named() {
    let study = Study::new();
    study.write("fleet.csv", "name,count,capacity,max_stops\nvan,5,4,\n");
    study.solve(&[LOAD, "fleet, types: fleet.csv, vehicles: minimum, capacity: 100, max_stops: 2"]);
    assert!(study.read("out/fleet.csv").contains(",van,5,"));
    let idle = |setting: &str| format!("`{setting}` has no effect, since every type in the table has its own");
    assert_eq!(warnings(&study), [idle("vehicles"), idle("capacity")].join("\n"));
}

#[test]
fn a_depot_in_a_table_of_routes_is_an_end_or_a_reload() {
    let (study, routes) = (Study::new(), "routes, path: plan.csv");
    study.write("plan.csv", "route,position,id\n1,,D\n1,1,A\n1,4,D\n1,2,B\n1,3,C\n");
    assert_eq!(visits(&study.solve(&[LOAD, routes])), [["A", "B", "C"]]);
    assert_eq!(warnings(&study), "");
    study.write("plan.csv", "route,id\n1,D\n1,A\n1,D\n1,B\n1,C\n1,D\n");
    assert_eq!(study.solve(&[LOAD, routes])["violations"][0], "route 1 makes 2 trips, and its vehicle has no `reload`");
    study.write("stops.csv", TWO_DEPOTS).write("plan.csv", "route,id\n1,West\n1,B\n1,West\n");
    study.solve(&["load, path: stops.csv, depot: [West, East]", routes]);
    assert!(warnings(&study).contains("the rows for depots are not used"));
}
