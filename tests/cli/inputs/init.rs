//! `init --from`, and the pipeline that ships for a carrier's own data.

use super::workbooks::{book, sheet};
use super::{HEADER, ROWS, assert_usual};
use crate::study::{Study, repository, visits};

#[test]
fn the_pipeline_for_a_file_runs_from_wherever_it_is_put() {
    let table = [HEADER, ROWS].concat();
    for (file, content, target, pipeline) in [
        ("in.csv", table.clone().into_bytes(), ".", "study.yaml"),
        ("week 52/in.xlsx", book([sheet("Monday", &table)]), "plans/new", "plans/new/study.yaml"),
        ("data/[a] #1 ${b}.csv", table.clone().into_bytes(), "plans/own.yml", "plans/own.yml"),
    ] {
        let study = Study::new();
        study.write(file, content).call(&["init", target, "--from", file], 0);
        study.call(&["run", pipeline, "--out", "out"], 0);
        assert_usual(&study, &study.cases()[0]);
        assert!(study.read("out/report.html").contains("08:30"));
    }
}

#[test]
fn init_says_what_it_could_not_read() {
    let study = Study::new();
    study.write("in.csv", "id,lat,lon,Van\nD,52.4,5.3,8:00\nA,52.5,5.3,9:00\n");
    assert!(study.call(&["init", "--from", "in.csv"], 0).err.contains("not used: `Van`"));
    assert!(study.read("study.yaml").contains("speed: 40"));
    assert_eq!(visits(&study.run(&[]).cases()[0]), [["A"]]);
    study.write("in.csv", "id,x,y\nD,0,0\nA,1,one\n");
    assert!(study.call(&["init", "other.yaml", "--from", "in.csv"], 2).err.contains("in.csv:3"));
    assert!(!study.path("other.yaml").exists());
}

#[test]
fn the_city_sample_is_planned_with_clock_times_and_prices() {
    let study = Study::new();
    let shipped = std::fs::read_to_string(repository().join("pipelines/own-data.yaml")).unwrap();
    study.write("pipelines/own.yaml", shipped.replace("use: optimize", "{use: optimize, iterations: 300}"));
    for file in ["data/city-stops.csv", "data/city-slots.csv"] {
        study.write(file, std::fs::read(repository().join(file)).unwrap());
    }
    study.call(&["run", "pipelines/own.yaml", "--out", "out"], 0);
    let case = &study.cases()[0];
    assert!(case["feasible"] == true && case["totals"]["revenue"].as_f64() > Some(0.0));
    assert_eq!(visits(case).concat().len(), 60);
    assert_eq!(super::warnings(&study), "");
}
