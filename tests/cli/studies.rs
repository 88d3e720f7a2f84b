//! Matrices, labels, `best` and `compare`.

use serde_json::{Value, json};

use crate::study::{STOPS, Study, assert_close, total};

/// Days whose one route is 60, 70 and 80 long.
fn three_days() -> Study {
    let study = Study::new();
    for (name, x) in [("R101", 30), ("R102", 35), ("C101", 40)] {
        study.write(&format!("days/{name}.csv"), STOPS.replace("C,30", &format!("C,{x}")));
    }
    study
}

const DAYS: &str = "load, path: 'days/*.csv'";

fn labels(study: &Study) -> Vec<Value> {
    study.cases().iter().map(|case| case["labels"].clone()).collect()
}

#[test]
fn a_matrix_labels_its_cases_and_shares_what_is_above_it() {
    let study = Study::new();
    let grids =
        "construct, matrix: [{mu: [1, 0.5], alpha: [[1, 0]]}, {start: [deadline]}], labels: {policy: flat, code: 007}";
    study
        .stages(&[
            "load, path: stops.csv",
            grids,
            "construct, id: again, matrix: {mu: [2]}",
            "export, labels: {year: 2026}",
        ])
        .run(&[]);
    assert_eq!(study.ran().iter().filter(|stage| *stage == "load").count(), 1);
    let found = labels(&study);
    assert_eq!(
        found[1],
        json!({"instance": "stops", "mu": 0.5, "alpha": [1, 0], "policy": "flat", "code": "007", "again.mu": 2, "year": 2026})
    );
    assert_eq!((found.len(), &found[2]["start"], &found[2]["mu"]), (3, &json!("deadline"), &json!(2)));
}

#[test]
fn files_with_one_stem_get_their_folders_in_their_names() {
    let study = Study::new();
    study.write("mon/stops.csv", STOPS).write("tue/stops.csv", STOPS).stages(&[
        "load, path: '*/stops.csv'",
        "construct",
        "export",
    ]);
    let expected = [json!({"instance": "mon/stops"}), json!({"instance": "tue/stops"})];
    // The second run would also find out/stops.csv, if patterns did not pass over the output.
    assert_eq!([labels(study.run(&[])), labels(study.run(&[]))], [expected.clone(), expected]);
}

#[test]
fn best_keeps_a_feasible_winner_for_each_group() {
    let study = three_days();
    // With a capacity of 4 the route of `construct` is cheapest of all, but infeasible.
    let plans = [
        DAYS,
        "construct",
        "fleet, id: broken, capacity: 4, labels: {fleet: small}",
        "costs, from: construct, matrix: {per_vehicle: [9, 3]}",
    ];
    let kept = |best: &str| {
        let cases = study.stages(&[&plans[..], &[best, "export"]].concat()).run(&[]).cases();
        cases.iter().map(|case| (total(case, "cost"), case["labels"]["per_vehicle"].as_i64())).collect::<Vec<_>>()
    };
    assert_eq!(kept("best, from: [broken, costs]"), [(83.0, Some(3)), (63.0, Some(3)), (73.0, Some(3))]);
    assert_eq!(kept("best, per: family"), [(83.0, Some(3)), (63.0, Some(3))]);
    assert_eq!(kept("best, per: [], by: [routes, distance]"), [(69.0, Some(9))]);
    assert_eq!(kept("best, from: [broken, costs], per: stage"), [(60.0, None), (63.0, Some(3))]);
}

#[test]
fn compare_gives_means_wins_and_tests() {
    let study = three_days();
    let compare = "compare, by: per_vehicle, metric: [cost, routes], baseline: 10";
    study
        .stages(&[
            DAYS,
            "construct, matrix: {mu: [1, 2]}",
            "best",
            "costs, matrix: {per_vehicle: [10, 0, 30]}",
            compare,
            "export",
        ])
        .run(&[]);
    let found = &study.json("out/results.json")["comparisons"][0];
    let groups: Vec<_> = found["groups"]
        .as_array()
        .unwrap()
        .iter()
        .map(|group| json!([group["means"][0]["mean"], group["means"][0]["percent"], group["wins"]]))
        .collect();
    assert_eq!(groups, [json!([80.0, 0.0, 0]), json!([70.0, -12.5, 3]), json!([100.0, 25.0, 0])]);
    // Three blocks in one order: the statistic is n(k - 1) = 6, and one of 8 sign patterns is as extreme.
    assert_close(found["friedman"]["p"].as_f64().unwrap(), (-3f64).exp());
    let pair = json!({"a": 10, "b": 0, "n": 3, "statistic": 0.0, "p": 0.25, "better": 0, "p_one_sided": 0.125, "p_holm": 0.75, "exact": true, "published": null});
    assert_eq!((&found["wilcoxon"][0], study.cases().len()), (&pair, 9));
    assert_eq!(study.run(&[]).ran(), [""; 0]);
}

#[test]
fn winners_are_paired_even_where_one_method_had_a_single_setting() {
    let study = three_days();
    let methods = "construct, matrix: [{method: [i1], mu: [1, 2]}, {method: [savings], mu: [1]}]";
    study.stages(&[DAYS, methods, "best, per: [instance, method]", "compare, by: method", "export"]).run(&[]);
    assert_eq!(study.json("out/results.json")["comparisons"][0]["blocks"], 3);
}

#[test]
fn published_values_are_matched_by_their_labels() {
    let study = three_days();
    let references = |table: &str, more: &str| {
        let compare = format!("compare, by: per_vehicle, metric: cost, reference: paper.csv{more}");
        study
            .write("paper.csv", table)
            .stages(&[DAYS, "construct", "costs, matrix: {per_vehicle: [0, 10]}", &compare, "export"])
            .run(&[]);
        study.json("out/results.json")["comparisons"]
            .as_array()
            .unwrap()
            .iter()
            .map(|found| found["reference"].clone())
            .collect::<Vec<_>>()
    };
    let row = json!({"labels": {"family": "R1"}, "group": 10, "metric": "cost", "cases": 2, "ours": 75.0, "published": 50.0, "percent": 50.0});
    assert_eq!(references("family,per_vehicle,cost\nR1,10.0,50\nRC1,10,1\n", ""), [json!([row])]);
    assert_eq!(references("family,0,10\nR1,,50\n", ""), [json!([row])]);
    assert_eq!(
        references("family,0,10\nR1,1,50\n", ", within: family")
            .iter()
            .map(|rows| rows.as_array().unwrap().len())
            .collect::<Vec<_>>(),
        [0, 2]
    );
}

#[test]
fn cases_that_cannot_be_told_apart_are_not_paired() {
    let study = three_days();
    let branches =
        [DAYS, "construct, id: a", "construct, id: b, from: load", "compare, from: [a, b], by: stage", "export"];
    assert_eq!(study.stages(&branches).run(&[]).json("out/results.json")["comparisons"][0]["groups"][0]["ties"], 3);
    study
        .stages(&[&branches[..3], &["compare, from: [a, b], by: instance"]].concat())
        .fails(2, &["study.yaml:5", "cannot be paired"]);
}

#[test]
fn tasks_that_do_not_need_a_failed_one_finish() {
    let study = three_days();
    study
        .write("days/R102.csv", "id,x,y\nD,0,zero\n")
        .stages(&[DAYS, "construct", "export"])
        .fails(2, &["R102.csv:2", "`zero`"]);
    assert_eq!((study.ran().len(), study.with_status("failed").len(), study.with_status("skipped").len()), (4, 1, 2));
}
