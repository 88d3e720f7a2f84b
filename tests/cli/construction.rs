//! Construction methods, tariffs, cost presets, and the pipelines of the papers.

use serde_json::json;

use crate::study::{Study, assert_close, repository, total};

#[test]
fn each_method_gives_a_feasible_plan_of_its_own() {
    let study = Study::new();
    let methods =
        "construct, matrix: {method: [i1, i2, i3, savings, nearest, sweep, parallel-savings, parallel-regret]}";
    for terms in ["adjust", "tariff", "adjust, windows: none"] {
        let cases = study.stages(&["load, path: town.txt", terms, methods, "export"]).run(&[]).cases();
        let distances: std::collections::HashSet<u64> =
            cases.iter().map(|case| total(case, "distance").to_bits()).collect();
        assert!(cases.iter().all(|case| case["feasible"] == true) && distances.len() >= 7, "{terms}");
    }
}

#[test]
fn dropping_seeds_never_adds_a_route_and_sometimes_saves_one() {
    let study = Study::new();
    let regret = "construct, method: parallel-regret, matrix: {reduce_seeds: [false, true]}";
    let cases = study
        .stages(&["generate, customers: 60, matrix: {seed: [1, 2, 3, 4, 5, 6, 7, 8]}", regret, "export"])
        .run(&[])
        .cases();
    let saved: Vec<f64> = cases.chunks(2).map(|pair| total(&pair[0], "routes") - total(&pair[1], "routes")).collect();
    assert!(saved.iter().all(|&routes| routes >= 0.0) && saved.iter().any(|&routes| routes > 0.0), "{saved:?}");
}

#[test]
fn a_setting_that_the_method_ignores_is_refused() {
    let study = Study::new();
    study
        .stages(&["load, path: stops.csv", "construct, lambda: 2, matrix: {method: [savings, nearest]}"])
        .fails(2, &["`lambda` would have no effect"]);
    study.stages(&["load, path: stops.csv", "construct, alpha: [1, 1, 1]"]).fails(2, &["`i1` takes 2"]);
}

#[test]
fn a_price_table_may_be_long_or_a_grid() {
    let study = Study::new();
    let stages = ["load, path: stops.csv", "tariff, table: prices.csv, acceptance: 1"];
    // B is open from 40 to 60 and has a demand of 4. Half the shift around 50 still fits in it; all of it does not.
    let offers = json!([{"open": 35.0, "close": 65.0, "price": 20.0}, {"open": 0.0, "close": 100.0, "price": 12.0}]);
    for table in [
        "width,3,10\n0:30,15,20\n50%,9,12\n100%,1,2\n",
        "demand,width,price\n10,100,12\n3,100,9\n3,30,15\n10,30,20\n",
        "width,price\n30,20\n100,12\n",
    ] {
        assert_eq!(study.write("prices.csv", table).solve(&stages)["customers"][1]["offers"], offers, "{table}");
    }
    study
        .write("prices.csv", "width,demand,price\n30,3,15\n30,10,20\n100,10,12\n")
        .fails(2, &["prices.csv:4", "width 100 has no price for the demand 3"]);
}

#[test]
fn a_preset_sets_three_rates_and_gives_way_to_a_stated_one() {
    let study = Study::new();
    let case = study.solve(&["load, path: stops.csv", "costs, preset: lorry-20t, per_distance: 0.24", "construct"]);
    assert_close(total(&case, "cost"), 0.24 * 60.0 + 0.348 * 75.0 + 187.92);
}

#[test]
fn a_papers_pipeline_names_the_command_that_gets_its_data_and_has_no_other_fault() {
    let study = Study::new();
    for folder in ["pipelines/papers", "data/published"] {
        for entry in std::fs::read_dir(repository().join(folder)).unwrap().map(Result::unwrap) {
            study.write(
                &format!("{folder}/{}", entry.file_name().to_str().unwrap()),
                std::fs::read(entry.path()).unwrap(),
            );
        }
    }
    for entry in std::fs::read_dir(study.path("pipelines/papers")).unwrap() {
        let messages = study.call(&["run", entry.unwrap().path().to_str().unwrap()], 2).err;
        assert_eq!(messages.matches("`just data`").count(), messages.matches("error:").count(), "{messages}");
    }
    let town = study.read("town.txt");
    for (family, count) in [("R", 12), ("C", 9), ("RC", 8)] {
        (101..101 + count)
            .for_each(|number| _ = study.write(&format!("data/public/solomon/{family}{number}.txt"), &town));
    }
    study.call(&["check", "pipelines/papers/solomon.yaml"], 0);
    assert!(study.call(&["graph", "pipelines/papers/dullaert-2001.yaml"], 0).out.contains("construct<br>4176 tasks"));
}
