//! Distances and travel times from a map service.

use std::fs;

use super::{refused, warnings};
use crate::study::{Study, assert_close, total};

const STOPS: &str = "id,demand\nD,0\nA,1\n007,1\n";
/// From D by A and 007 back to D is 1 + 2 + 4, and the other way round is 56.
const SQUARE: &str = ",007,D,A\nA,2,8,0\nD,32,0,1\n007,0,4,16\n";

/// The distance and the duration of the route by A and 007.
#[track_caller]
fn driven(study: &Study, settings: &str) -> [f64; 2] {
    study.write("in.txt", STOPS).write("routes.sol", "Route #1: 1 2\n");
    let case = study.solve(&[&format!("load, path: in.txt, {settings}"), "routes, path: routes.sol"]);
    ["distance", "duration"].map(|name| total(&case, name))
}

#[test]
fn every_form_of_matrix_gives_the_same_distances() {
    let study = Study::new();
    for matrix in [
        SQUARE,
        "Road distances\n\nfrom/to;D;X;A;007\nD;-;5;1,0;32\nX;5;-;5;5\nA;8;5;-;2,0\n007;4,0;5;16;-\n",
        ",D,A,007\nD,,,\nA,1,,\n007,4,2,\n",
        "from,to,value\nD,A,1\nA,D,8\nA,007,2\n007,A,16\n007,D,4\nD,007,32\nD,D,0\nD,X,3\n",
        "Destination,Origin,Road\nA,D,1\n007,A,2\n007,D,4\n",
        "from,to,distance_m\nD,A,1000\nA,007,2000\n007,D,4000\n",
        &SQUARE.replacen(',', "km,", 1),
    ] {
        assert_eq!(driven(study.write("m.csv", matrix), "distances: m.csv"), [7.0, 7.0], "{matrix}");
    }
}

#[test]
fn distance_and_duration_are_separate_and_have_units() {
    let study = Study::new();
    study
        .write("m.csv", SQUARE)
        .write("both.csv", "from,to,metres,Duration (s)\nD,A,500,60\nA,007,500,120\nD,007,2000,0:07\n");
    assert_eq!(driven(&study, "distances: both.csv, durations: both.csv"), [3.0, 10.0]);
    assert_eq!(driven(&study, "distances: m.csv, speed: 30"), [7.0, 14.0]);
    let [distance, duration] =
        driven(&study, "distances: m.csv, distance_unit: mi, durations: m.csv, duration_unit: h");
    assert_close(distance, 7.0 * 1.609_344);
    assert_close(duration, 420.0);
    assert_eq!(driven(&study, "durations: m.csv"), [7.0, 7.0]);
    assert!(warnings(&study).contains("each distance is its travel time"));
    refused(&study, STOPS, ", durations: both.csv, duration_unit: min", &["`Duration (s)` names another unit"]);
}

#[test]
fn a_wrong_matrix_is_refused_with_the_ids() {
    let study = Study::new();
    for (matrix, words) in [
        (&*SQUARE.replace("007", "7"), &["m.csv", "lacks 1 stop: 007", "no stop has, such as `7`"][..]),
        (&SQUARE.replace("32", ""), &["no value from D to 007"]),
        (&SQUARE.replace("32", "-1").replace("16", "NaN"), &["m.csv:3", "from D: `007` is negative", "m.csv:4", "NaN"]),
        ("from,to,value\nD,A,1\nD,A,2\n", &["m.csv:3", "from D to A", "another value"]),
        (",D,A,007\nD,0,1,4\nA,0,0,2\n007,0,0,0\n", &["0 in one direction"]),
        ("0,1,4\n1,0,2\n4,2,0\n", &["lacks 3 stops", "along its top"]),
    ] {
        refused(study.write("m.csv", matrix), STOPS, ", distances: m.csv", words);
    }
}

#[test]
fn a_matrix_is_cached_once_and_read_again_if_that_is_damaged() {
    let study = Study::new();
    let run = || assert_eq!(driven(&study, "distances: m.csv, durations: m.csv"), [7.0, 7.0]);
    study.write("m.csv", SQUARE);
    run();
    let blobs: Vec<_> = fs::read_dir(study.path(".slotwise/blobs")).unwrap().map(|blob| blob.unwrap().path()).collect();
    assert_eq!(blobs.len(), 1);
    run();
    assert_eq!(study.ran(), [""; 0]);
    let whole = fs::read(&blobs[0]).unwrap();
    fs::write(&blobs[0], &whole[..whole.len() - 8]).unwrap();
    run();
    assert_eq!(study.ran(), ["load"]);
    assert_eq!(fs::read(&blobs[0]).unwrap(), whole);
    assert_eq!(
        driven(study.write("m.csv", SQUARE.replace(",4,", ",5,")), "distances: m.csv, durations: m.csv"),
        [8.0; 2]
    );
}
