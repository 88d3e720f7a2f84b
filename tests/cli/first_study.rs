//! From a pipeline to a report, and what happens when an input is bad.

use crate::study::{LOAD, STOPS, Study, assert_close, repository, total, visits, wait_for};

fn first_study(tardiness: u32) -> String {
    let shipped = std::fs::read_to_string(repository().join("pipelines/first-study.yaml")).unwrap();
    let shipped = shipped
        .replace("../data/town-100.txt", "town.txt")
        .replace("tardiness: 5 ", &format!("tardiness: {tardiness} "));
    shipped.replace("criterion: c2", "patience: 50") + "  - use: export\n"
}

#[test]
fn the_shipped_study_ends_with_the_path_of_its_report() {
    let study = Study::new();
    let printed = study.call(&["run", repository().join("pipelines/first-study.yaml").to_str().unwrap()], 0);
    assert!(
        printed.out.contains("contribution") && printed.out.ends_with("report: out/first-study/report.html\n"),
        "{}",
        printed.out
    );
    assert!(study.read("out/first-study/report.html").contains("<svg"));
}

#[test]
fn a_new_penalty_recomputes_only_what_follows_it() {
    let study = Study::new();
    let first = study.write("study.yaml", first_study(5)).run(&[]).read("out/results.json");
    assert_eq!(study.run(&[]).ran(), [""; 0]);
    assert_eq!(study.run(&["--set", "tardiness=50"]).ran(), ["disruptions", "tabu", "schedule"]);
    assert_ne!(study.read("out/results.json"), first);
    assert_eq!(study.run(&[]).ran(), [""; 0]);
    assert_eq!(study.run(&["--force", "--jobs", "1"]).read("out/results.json"), first);
}

#[test]
fn watch_follows_the_pipeline_and_its_data() {
    let study = Study::new();
    study.stages(&[LOAD, "construct", "export"]);
    let _watcher = study.spawn(&["watch", "study.yaml", "--out", "out", "--no-serve"]);
    let costs = |cost: f64| {
        wait_for(|| (study.path("out/results.json").exists() && total(&study.cases()[0], "cost") == cost).then_some(()))
    };
    costs(60.0);
    study.stages(&[LOAD, "costs, per_vehicle: 100", "construct", "export"]);
    costs(160.0);
    study.write("stops.csv", STOPS.replace("C,30", "C,35"));
    costs(170.0);
}

#[test]
fn new_terms_keep_the_routes_and_price_them_again() {
    let study = Study::new();
    study.write("offers.csv", "id,open,close,price\nB,0,10,99\nB,30,70,20\nB,0,200,5\n");
    let case = study.solve(&[
        LOAD,
        "construct",
        "offers, path: offers.csv",
        "adjust, first: 2, scale: 2",
        "costs, per_time: 0.5",
        "costs, per_vehicle: 7",
    ]);
    assert_eq!((visits(&case), &case["routes"][0]["stops"][1]["offer"]), (vec![vec!["A", "B"]], &1.into()));
    assert_close(total(&case, "contribution"), 20.0 - 80.0 - 0.5 * 90.0 - 7.0);
}

#[test]
fn a_plan_that_breaks_a_limit_is_marked_and_tabu_repairs_it() {
    let study = Study::new();
    let broken = [LOAD, "construct", "fleet, capacity: 8, vehicles: minimum"];
    assert_eq!(study.solve(&broken)["violations"][0], "route 1 carries demand 12, above the capacity of 8");
    study.stages(&[&broken[..], &["schedule"]].concat()).fails(1, &["study.yaml:5", "capacity of 8", "`tabu`"]);
    let repaired = study.solve(&[&broken[..], &["tabu", "schedule"]].concat());
    assert_eq!((&repaired["feasible"], total(&repaired, "distance")), (&true.into(), 80.0));
    study.stages(&[&broken[..], &["fleet, vehicles: 1", "tabu"]].concat()).fails(1, &["impossible", "12", "8"]);
}

#[test]
fn each_rounding_gives_its_own_distances() {
    let study = Study::new();
    let vrplib = "NAME : t\nDIMENSION : 2\nCAPACITY : 9\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 2 2\nDEMAND_SECTION\n1 0\n2 1\nEOF\n";
    study.write("t.vrp", vrplib);
    for (rounding, distance) in [("exact", 8f64.sqrt()), ("nearest", 3.0), ("truncate1", 2.8)] {
        assert_close(
            total(&study.solve(&[&format!("load, path: t.vrp, rounding: {rounding}"), "construct"]), "distance"),
            2.0 * distance,
        );
    }
}

#[test]
fn every_recipe_gives_a_problem_that_can_be_served() {
    let study = Study::new();
    for recipe in ["random", "clustered", "mixed", "retail"] {
        let case = study.solve(&[&format!("generate, recipe: {recipe}, customers: 40, seed: 3"), "construct"]);
        assert_eq!((&case["feasible"], visits(&case).concat().len()), (&true.into(), 40));
        assert_eq!(case["labels"]["instance"], format!("{recipe}-40-3"));
    }
}

#[test]
fn a_pattern_gives_a_case_for_each_file_and_from_names_a_branch() {
    let study = Study::new();
    study.write("days/mon.csv", STOPS).write("days/tue.csv", STOPS.replace("C,30", "C,35"));
    study
        .stages(&["load, path: 'days/*.csv'", "construct, id: plain", "costs, per_vehicle: 9", "export, from: plain"])
        .run(&[]);
    let found: Vec<_> = study
        .cases()
        .iter()
        .map(|case| format!("{} {} {}", case["stage"], case["labels"]["instance"], total(case, "cost")))
        .collect();
    assert_eq!(found, [r#""plain" "mon" 60"#, r#""plain" "tue" 70"#]);
}

#[test]
fn bad_input_is_named_and_leaves_earlier_output_whole() {
    let study = Study::new();
    let good = ["load, path: town.txt", "construct", "report", "export"];
    let before = study.stages(&good).run(&[]).read("out/results.json") + &study.read("out/report.html");
    study
        .stages(&["load, path: towm.txt", "export"])
        .fails(2, &["study.yaml:2:23", "there is no file `towm.txt`", "did you mean `town.txt`?"]);
    study.stages(&[LOAD, "costs, per_vehicel: 1"]).fails(2, &["study.yaml:3:18", "did you mean `per_vehicle`?"]);
    let town = study.stages(&good).read("town.txt");
    study.write("town.txt", &town[..town.len() - 30]).fails(2, &["town.txt:110", "4 of the 7 fields", "cut off"]);
    study.write("town.txt", &town[..town.len() - 2]).fails(2, &["town.txt:110", "cut off"]);
    study
        .write("town.txt", town + "101 440 40 1 0 60 10\n")
        .fails(2, &["study.yaml:3", "customer 101: 400 minutes away, closes after 60"]);
    assert_eq!(study.with_status("skipped"), ["report", "export"]);
    assert_eq!(study.read("out/results.json") + &study.read("out/report.html"), before);
}

#[test]
fn an_export_never_replaces_an_input() {
    let study = Study::new();
    let printed = study.stages(&[LOAD, "construct", "export"]).call(&["run", "study.yaml", "--out", "."], 2);
    assert!(printed.err.contains("would replace an input") && study.read("stops.csv") == STOPS, "{}", printed.err);
}
