//! `roads`, on an invented town.

#[path = "../../src/formats/osm/invented.rs"]
mod invented;

use serde_json::Value;

use self::invented::{NODE, Spot, Town, WAY, position};
use crate::study::{LOAD, Study, assert_says, repository, total};

const ROADS: &str = "roads, path: town.osm.pbf";
const OPTIMIZE: &str = "optimize, iterations: 50";

/// A block of 2 by 1 km that is driven anticlockwise, at 25 km/h, with a lane off it, a pond and a coast.
fn town() -> Town {
    let mut town = Town::default();
    let one_way = "highway=residential,oneway=yes";
    let south = town.way(one_way, &[[0, 0], [2000, 0]]);
    let rest = town.way(one_way, &[[2000, 0], [2000, 1000], [0, 1000], [0, 0]]);
    town.way("highway=service", &[[0, 1000], [0, 4000]]);
    let corner = town.node("", [2000, 0]);
    let turn = [("from", WAY, south), ("via", NODE, corner), ("to", WAY, rest)];
    town.relation("type=restriction,restriction=only_left_turn", &turn);
    town.way("natural=water", &[[200, 200], [400, 200], [400, 400], [200, 200]]);
    town.way("natural=coastline", &[[-900, -50], [2900, -50]]);
    town.node("place=town,name=<b>Ey & Co", [1000, 500]);
    town
}

fn table(stops: &[(&str, Spot)]) -> String {
    let row = |(id, spot): &(&str, Spot)| format!("{id},{},{}\n", position(*spot)[1], position(*spot)[0]);
    "id,lat,lon\n".to_owned() + &String::from_iter(stops.iter().map(row))
}

fn study_with(stops: &[(&str, Spot)]) -> Study {
    let study = Study::new();
    study.write("town.osm.pbf", town().pbf()).write("stops.csv", table(stops));
    study
}

const STOPS: [(&str, Spot); 3] = [("Hub", [500, 10]), ("Mill", [1500, 990]), ("Inn", [1500, -10])];

fn study() -> Study {
    study_with(&STOPS)
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 0.005, "found {found}, expected {expected}");
}

fn only_file(study: &Study, folder: &str) -> String {
    study.read(&format!("{folder}/{}", study.names_in(folder)[0]))
}

#[test]
fn a_plan_drives_round_the_block_at_the_speeds_that_are_set() {
    let study = study();
    let usual = study.solve(&[LOAD, ROADS, OPTIMIZE]);
    assert_near(total(&usual, "distance"), 6.0);
    assert_near(total(&usual, "duration"), 6.0 / 25.0 * 60.0 + 5.0 / 60.0);
    let set = study.solve(&[LOAD, &format!("{ROADS}, speeds: {{residential: 40}}, factor: 2"), OPTIMIZE]);
    assert_near(total(&set, "duration"), 2.0 * (9.0 + 5.0 / 60.0));
    study.stages(&[LOAD, &format!("{ROADS}, speeds: {{residental: 40}}")]).fails(2, &["did you mean `residential`"]);
    study.stages(&[LOAD, &format!("{ROADS}, speeds: {{primary: 0.8}}")]).fails(2, &["km/h", "study.yaml:3"]);
}

#[test]
fn the_map_has_streets_water_names_and_credit_and_is_the_same_from_the_cache() {
    let study = study();
    study.stages(&[LOAD, ROADS, OPTIMIZE, "report, formats: [html, md]"]).run(&["--jobs", "1"]);
    let page = study.read("out/report.html");
    let marks = ["class=\"street\"", "class=\"water\"", "&lt;b&gt;Ey &amp; Co", "© OpenStreetMap contributors"];
    assert_says(&page, &marks);
    assert_says(&page, &["quickest way by car"]);
    for untrue in ["<b>Ey", "straight lines", "40 km/h"] {
        assert!(!page.contains(untrue), "{untrue}");
    }
    let pattern = study.path("out/*/map-of-routes.svg");
    let file = glob::glob(pattern.to_str().unwrap()).unwrap().next().unwrap().unwrap();
    let map = std::fs::read_to_string(&file).unwrap();
    assert_says(&map, &marks);
    assert!(
        !map.contains("var(") && resvg::usvg::Tree::from_str(&map, &Default::default(), &Default::default()).is_ok()
    );
    for flags in [&[][..], &["--force", "--jobs", "3"]] {
        std::fs::remove_file(&file).unwrap();
        assert_eq!(study.run(flags).ran().is_empty(), flags.is_empty());
        assert!(std::fs::read_to_string(&file).unwrap() == map);
    }
}

#[test]
fn the_geojson_follows_the_roads_of_the_stops_that_are_left() {
    let study = study_with(&[STOPS[1], STOPS[2], STOPS[0]]);
    let load = format!("{LOAD}, depot: Hub");
    study.stages(&[&load, ROADS, "adjust, first: 1", OPTIMIZE, "export, formats: [geojson]"]).run(&[]);
    let map: Value = serde_json::from_str(&only_file(&study, "out/geojson")).unwrap();
    let line: Vec<[f64; 2]> = serde_json::from_value(map["features"][0]["geometry"]["coordinates"].clone()).unwrap();
    let there = [[500, 10], [500, 0], [2000, 0], [2000, 1000], [1500, 1000], [1500, 990]];
    let back = [[1500, 1000], [0, 1000], [0, 0], [500, 0], [500, 10]];
    let expected: Vec<[f64; 2]> = there.into_iter().chain(back).map(position).collect();
    assert_eq!(line.len(), expected.len(), "{line:?}");
    assert!(line.as_flattened().iter().zip(expected.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-6), "{line:?}");
    assert_eq!(map["attribution"], "© OpenStreetMap contributors");
}

#[test]
fn a_stop_that_is_not_on_the_roads_is_named() {
    let study = study_with(&[STOPS[0], STOPS[1], ("Farm", [1900, 3500]), ("Isle", [9000, 0])]);
    let messages =
        study.stages(&[LOAD, ROADS]).fails(2, &["does not reach to `Isle`", "no road within 1 km", "`Farm`"]);
    assert!(!messages.contains("Mill"), "{messages}");
    study.write("stops.csv", table(&[STOPS[0], STOPS[1], ("Farm", [1900, 3500])]));
    study.stages(&[LOAD, &format!("{ROADS}, max_snap: 2")]).fails(0, &["`Farm` (1900 m)"]);
    study.write("stops.csv", table(&STOPS).replace("lat,lon", "lon,lat")).fails(2, &["swapped"]);
}

#[test]
fn a_stop_on_an_island_is_named_and_not_moved_to_the_mainland() {
    let mut town = Town::default();
    for north in [0, 300] {
        for east in 0..600 {
            town.way("highway=residential", &[[10 * east, north], [10 * east + 10, north]]);
        }
    }
    town.way("route=ferry,motorcar=yes", &[[0, 0], [0, 300]]);
    let study = study_with(&[("Hub", [100, 0]), ("Isle", [100, 300]), ("Inn", [900, 0])]);
    study.write("town.osm.pbf", town.pbf()).stages(&[LOAD, ROADS]).fails(2, &["to and from `Isle` and the", "ferry"]);
}

#[test]
fn a_stop_that_is_moved_far_from_a_road_that_is_cut_off_is_named() {
    let mut town = town();
    town.way("highway=service", &[[800, 200], [1200, 200]]);
    town.way("highway=service", &[[1400, 30], [1600, 30]]);
    let study = study_with(&[STOPS[0], ("Isle", [1000, 190]), ("Yard", [1500, 30]), ("Field", [1000, 110])]);
    study.write("town.osm.pbf", town.pbf()).stages(&[LOAD, ROADS]);
    let messages = study.fails(0, &["cut off from the rest of the map", "`Isle` (190 m)"]);
    assert!(!messages.contains("Yard") && !messages.contains("Field"), "{messages}");
}

#[test]
fn what_load_said_of_travel_is_not_dropped_in_silence() {
    let study = study();
    study.stages(&[&format!("{LOAD}, speed: 40"), ROADS]).fails(0, &["`speed` of `load` has no effect"]);
    study.write("km.csv", "id,Hub,Mill,Inn\nHub,0,2,1\nMill,2,0,1\nInn,1,1,0\n");
    let case = study.solve(&[&format!("{LOAD}, distances: km.csv"), ROADS, OPTIMIZE]);
    assert_near(total(&case, "distance"), 6.0);
    study.fails(0, &["`distances` of `load` has no effect"]);
    // The speed that `load` assumes matters only to a branch that drives at it.
    study.stages(&[LOAD, ROADS, OPTIMIZE]);
    assert!(!study.call(&["check", "study.yaml"], 0).err.contains("40 km/h"));
    study.stages(&[LOAD, ROADS, OPTIMIZE, "construct, from: load"]).fails(0, &["40 km/h"]);
    study.write("stops.csv", crate::study::STOPS).fails(2, &["needs the latitude and longitude", "`x,y`"]);
}

#[test]
fn roads_after_a_plan_price_its_routes_again() {
    let study = study();
    study.write("routes.csv", "route,id\n1,Mill\n1,Inn\n");
    assert_near(total(&study.solve(&[LOAD, "routes, path: routes.csv", ROADS]), "distance"), 12.0);
}

#[test]
fn two_addresses_beyond_a_dead_end_each_have_their_setup() {
    let stops = [("Hub", [500, 10]), ("Farm", [50, 4050]), ("Barn", [-50, 4050])];
    let study = study_with(&stops);
    let without = total(&study.solve(&[LOAD, ROADS, OPTIMIZE, "costs, per_time: 1"]), "duration");
    let with_setups = table(&stops).replace('\n', ",10\n").replacen("lon,10", "lon,setup", 1);
    study.write("stops.csv", with_setups);
    assert_near(total(&study.solve(&[LOAD, ROADS, OPTIMIZE, "costs, per_time: 1"]), "duration"), without + 20.0);
}

#[test]
fn a_cut_off_extract_is_refused_with_its_name() {
    let study = study();
    let whole = town().pbf();
    study
        .write("town.osm.pbf", &whole[..whole.len() - 5])
        .stages(&[LOAD, ROADS])
        .fails(2, &["cut off", "town.osm.pbf"]);
}

#[test]
fn an_extract_that_ends_before_its_relations_gets_a_warning_unless_it_is_tiny() {
    let mut town = town();
    let study = study();
    let is_doubted = |blocks: &[Vec<u8>]| {
        let messages = study.write("town.osm.pbf", blocks.concat()).stages(&[LOAD, ROADS]).fails(0, &[]);
        messages.contains("no turn restrictions; it may be cut off or filtered")
    };
    assert!(!is_doubted(&town.blocks()[..3]));
    for north in 4000..5000 {
        town.way("highway=service", &[[0, north], [0, north + 1]]);
    }
    assert!(is_doubted(&town.blocks()[..3]));
    assert!(!is_doubted(&town.blocks()));
}

#[test]
fn a_member_of_no_known_type_gets_one_clear_error() {
    let mut town = town();
    town.relation("type=restriction,restriction=no_u_turn", &[("from", 7, 1)]);
    let study = study();
    study.write("town.osm.pbf", town.pbf()).stages(&[LOAD, ROADS]);
    let messages = study.fails(2, &["relation 2 has a member of no known type"]);
    assert!(!messages.contains("panic"), "{messages}");
}

#[test]
fn the_sample_runs_without_a_warning() {
    let study = Study::new();
    let sample = repository().join("pipelines/on-roads.yaml");
    let printed = study.call(&["run", sample.to_str().unwrap(), "--out", "out", "--cache", "cache"], 0);
    assert!(!printed.err.contains("warning"), "{}", printed.err);
    assert_says(&study.read("out/report.html"), &["class=\"street main\"", "class=\"river\"", "Old Harbour"]);
}
