//! Flexible and quoted windows, someone else's routes, and simulation.

use serde_json::json;

use crate::study::{LOAD, Study, assert_close, total, visits};

#[test]
fn some_customers_keep_their_windows_while_others_are_quoted_one() {
    let study = Study::new();
    let stops = "id,x,y,open,close,quote_width,tardiness_rate\nD,0,0,08:00,18:00,,\nfixed,10,0,08:10,08:15,,0\nown,20,0,,,4,\nfree,30,0,,,,\n";
    study.write("stops.csv", stops).write("routes.csv", "route,id\nvan,D\nvan,fixed\nvan,own\nvan,free\n");
    let delays = "disruptions, delays: [{factor: 1, probability: 1}]";
    let case =
        study.solve(&[LOAD, "quote, width: 30, to: without-window", delays, "routes, path: routes.csv", "schedule"]);
    // A doubled leg is 10 late, so the quote of 4 needs a buffer of 6, and the quote of 30 needs none.
    assert_eq!((&case["routes"][0]["stops"][1]["buffer"], total(&case, "tardiness_cost")), (&json!(6.0), 0.0));
    let windows = "stage,instance,id,kind,open,close\nschedule,stops,fixed,fixed,08:10,08:15\nschedule,stops,own,quoted,08:26,08:30\nschedule,stops,free,quoted,08:36,09:06\n";
    assert_eq!(study.read("out/windows.csv"), windows);
    assert!(
        study
            .stages(&[LOAD, "construct"])
            .call(&["run", "study.yaml"], 0)
            .err
            .contains("`quote_width` has no effect without a `quote` stage")
    );
}

#[test]
fn allowances_and_rates_may_differ_by_customer() {
    let study = Study::new();
    study.write("stops.csv", "id,x,y,open,close,allowance,late_rate\nD,0,0,0,200,,\nA,10,0,0,8,25%,3\nB,20,0,0,15,,\n");
    study.stages(&[LOAD, "flex", "construct"]).fails(2, &["customer B", "closes after 15"]);
    let case = study.solve(&[LOAD, "flex, allowance: 5, late: 0.5", "construct", "schedule"]);
    assert_close(total(&case, "early_late_cost"), 2.0 * 3.0 + 5.0 * 0.5);
    assert_eq!(case["routes"][0]["stops"][0]["savings"], json!({"open": 0.0, "close": 3.0, "quote": 0.0}));
}

#[test]
fn a_stage_says_when_it_lacks_a_width_or_a_horizon() {
    let study = Study::new();
    study.write("stops.csv", "id,x,y\nD,0,0\nA,1,0\n");
    for (stage, words) in [
        ("flex, allowance: 10%", "these customers' have no end: A"),
        ("flex, allowance: 10%, of: horizon", "needs a horizon"),
        ("flex", "needs an `allowance`"),
        ("quote, width: own", "these customers' have no end: A"),
        ("quote", "needs a `width`"),
        ("tariff", "needs a horizon"),
    ] {
        study.stages(&[LOAD, stage]).fails(2, &["study.yaml:3", words]);
    }
}

#[test]
fn other_peoples_routes_are_priced_and_what_they_break_is_listed() {
    let study = Study::new();
    let routes = |content: &str| study.write("given", content).solve(&[LOAD, "routes, path: given"]);
    for content in ["Route #1: 1 3\nRoute #2:\nRoute #3: 2\nCost 100\n", "id,route,position\nC,x,20\nB,y,1\nA,x,3\n"] {
        let case = routes(content);
        assert_eq!(
            (visits(&case), total(&case, "cost"), &case["feasible"]),
            (vec![vec!["A", "C"], vec!["B"]], 100.0, &json!(true))
        );
    }
    let broken = [
        "route 1 starts customer A at 75, after its latest start of 50",
        "customer A is visited 2 times",
        "no route visits 1 customer: B",
    ];
    assert_eq!(routes("Route #1: 3 1\nRoute #2: 1\n")["violations"], json!(broken));
    assert_eq!(study.solve(&[LOAD, "routes, path: given", "tabu"])["feasible"], true);
    study.write("given", "Route #1: 1 4\n").fails(2, &["given:1:13", "there is no customer 4"]);
    study.write("given", "route,id\n1,A\n1,a\n").fails(2, &["given:3", "did you mean `A`?"]);
}

#[test]
fn every_criterion_brings_a_start_with_too_many_routes_within_the_fleet() {
    let study = Study::new();
    let terms = [
        "load, path: town.txt",
        "adjust, first: 40",
        "flex, allowance: 20%",
        "quote, width: 5",
        "costs, overtime: 2",
        "disruptions",
        "fleet, vehicles: 5",
    ];
    let start = "construct, method: nearest, alpha: [1, 0, 0]";
    assert_eq!(study.solve(&[&terms[..], &[start]].concat())["feasible"], false);
    let search = "tabu, patience: 30, matrix: {criterion: [c1, c2, c3, a1, a2, a3, exact]}";
    let cases = study.stages(&[&terms[..], &[start, search, "export"]].concat()).run(&[]).cases();
    assert!(cases.len() == 7 && cases.iter().all(|case| case["feasible"] == true && total(case, "routes") <= 5.0));
}

#[test]
fn a_simulation_confirms_the_schedule_whatever_the_threads() {
    let study = Study::new();
    let plan =
        ["load, path: town.txt", "quote, width: 2", "costs, overtime: 2", "disruptions", "construct", "schedule"];
    let case = study.solve(&[&plan[..], &["simulate, model: one-disruption, runs: 50000"]].concat());
    let [mean, error] = ["cost_mean", "cost_standard_error"].map(|name| case["simulation"][name].as_f64().unwrap());
    assert!(error > 0.0 && (mean - total(&case, "cost")).abs() < 4.0 * error);
    let first = study.read("out/results.json");
    assert_eq!(study.run(&["--force", "--jobs", "3"]).read("out/results.json"), first);
    study
        .stages(&[&plan[..], &["simulate", "schedule", "best, by: on_time_percent"]].concat())
        .fails(2, &["needs a `simulate` stage"]);
}

#[test]
fn a_quote_that_reaches_nobody_says_so() {
    let study = Study::new();
    study.solve(&["load, path: stops.csv", "quote, width: 5, to: without-window"]);
    assert!(crate::inputs::warnings(&study).contains("nobody gets a quote"));
}
