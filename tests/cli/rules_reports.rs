//! Reports of plans with trips, returns, skills, breaks and setups, against figures that are worked out by hand.

use resvg::{tiny_skia, usvg};

use crate::study::{Study, assert_says};

/// A minute for each unit of distance. The van leaves at 08:00 with 8, sets up at A from 08:20, and serves it from 08:25.
/// It reaches B at 08:55, rests from 09:00 to 09:30, and serves it from 10:00. It is back at 10:50 with 9, reloads until
/// 11:10, serves C from 11:40, and is home at 12:20.
const STOPS: &str = "\
id,x,y,demand,pickup,open,close,service,setup,needs
D,0,0,0,0,08:00,18:00,0,0,
A,20,0,6,0,08:00,08:25,10,5,<b>cold
B,40,0,2,9,10:00,10:00,10,0,
C,0,30,5,0,08:00,18:00,10,0,
";
const LOAD: &str = "load, path: stops.csv";
const VAN: &str =
    "capacity: 10, reload: 20, max_trips: 3, skills: ['<b>cold'], breaks: [{duration: 30, between: [09:00, 09:00]}]";

fn two_trips(fleet: &str, more: &[&str]) -> Study {
    let study = Study::new();
    study.write("stops.csv", STOPS).write("routes.csv", "route,id\n1,A\n1,B\n1,D\n1,C\n");
    let fleet = format!("fleet, {fleet}");
    study.stages(&[&[LOAD, &fleet, "routes, path: routes.csv"], more, &["report"]].concat()).run(&[]);
    study
}

/// The widths of the marks of a class, with that of the key first.
fn widths(svg: &str, class: &str) -> Vec<f64> {
    let width = |mark: &str| mark.split_once(" width=\"").unwrap().1.split('"').next().unwrap().parse().unwrap();
    svg.split(&format!("class=\"{class}\"")).skip(1).map(width).collect()
}

#[test]
fn a_route_is_told_with_its_breaks_reloads_and_loads() {
    let study = two_trips(VAN, &[]);
    assert_says(
        &study.read("out/report.md").replace("|  ", "| "),
        &[
            "with 1 vehicle in 2 trips at a cost of 140.",
            "| 1 | 2 | 3 | 90% | 08:00 | 12:20 | 140.0 |",
            "| Arrives | Setup (min) | Waits (min) | Starts | Leaves | Delivers | Picks up | On board |",
            "| 1 | *Start* | | | | | | | 08:00 | | | 8 |",
            "| 08:20 | 5.0 | – | 08:25 | 08:35 | 6 | – | 2 |",
            "| 1 | *Break* (after arriving) | | | | | | 09:00 | 09:30 | | | |",
            "| 08:55 | – | 35.0 | 10:00 | 10:10 | 2 | 9 | 9 |",
            "| 1 | *Reload* (for trip 2) | | | 10:50 | | | 10:50 | 11:10 | | | 5 |",
            "| 11:40 | – | – | 11:40 | 11:50 | 5 | – | 0 |",
            "A vehicle may make up to 3 trips, and takes 20 min to reload at the depot.",
            "A driver starts a 30-minute break between 09:00 and 09:00",
            "1 customer hands back goods",
            "cold”, which every vehicle has.",
            "1 customer has a setup time of 5 min",
        ],
    );
    assert!(!study.read("out/report.html").contains("<b>"));
}

#[test]
fn the_charts_draw_a_break_apart_from_the_wait_and_a_route_by_way_of_its_depot() {
    let study = two_trips(VAN, &[]);
    let [timeline, map] =
        ["timeline", "map-of-routes"].map(|name| study.read(&format!("out/report-charts/{name}.svg")));
    let minute = widths(&timeline, "service")[1] / 10.0;
    let minutes = |class| widths(&timeline, class)[1..].iter().map(|it| (it / minute).round()).collect::<Vec<_>>();
    assert_eq!(["setup", "wait", "break", "reload"].map(minutes), [vec![5.0], vec![5.0, 30.0], vec![30.0], vec![20.0]]);
    assert_says(&timeline, &[">Setup<", ">Waiting<", ">Break<", ">Reload<", "Break, route 1: 09:00–09:30"]);
    assert_eq!(["stem", "leg"].map(|class| map.matches(&format!("class=\"{class}\"")).count()), [4, 2]);
    assert_says(&map, &[">1.1<", ">1.2<", "Customer C, route 1, trip 2"]);
    for chart in [timeline, map] {
        let tree = usvg::Tree::from_str(&chart, &usvg::Options::default(), &Default::default()).unwrap();
        let size = tree.size().to_int_size();
        let mut picture = tiny_skia::Pixmap::new(size.width(), size.height()).unwrap();
        resvg::render(&tree, usvg::Transform::identity(), &mut picture.as_mut());
        assert!(
            picture.pixels().iter().all(|it| it.red().max(it.green()).max(it.blue()) >= 20),
            "a mark has no colour"
        );
    }
}

#[test]
fn a_type_is_as_full_as_its_trips_are_at_their_fullest() {
    let study = two_trips(&format!("types: [{{name: van, {VAN}}}, {{name: bike, capacity: 1}}]"), &[]);
    assert_says(
        &study.read("out/report.md"),
        &[
            "| Used | Available | Trips | Stops | Cost | Capacity | Filled |",
            // 9 and 5 of 10.
            "| van | 1 | any | 2 | 3 | 140.00 | 10 | 70% |",
            "For bike: a vehicle makes one trip.",
            "which only van has.",
        ],
    );
}

#[test]
fn a_template_can_name_the_trips_breaks_and_reloads() {
    let study = two_trips(VAN, &[]);
    let own = "{% set it = details[0].routes[0] %}{{ it.trips }} {{ it.breaks[0].end }} {{ it.reloads[0].start }} {{ it.stops[2].trip }}";
    let stages = [LOAD, &format!("fleet, {VAN}"), "routes, path: routes.csv", "report, template: own.md"];
    assert_says(&study.write("own.md", own).stages(&stages).run(&[]).read("out/report.md"), &["2 570.0 650.0 2"]);
}

/// The report up to how it was made, for a van that drives 200 to one customer and back, at 1 a minute.
fn compared(matrix: &str, compare: &str) -> String {
    let study = Study::new();
    study.write("stops.csv", "id,x,y,open,close\nD,0,0,11:00,18:00\nA,100,0,11:00,13:10\n");
    let fleet = format!("fleet, matrix: {matrix}");
    let stages = [
        LOAD,
        &fleet,
        "costs, per_distance: 0, per_time: 1",
        "routes, path: routes.csv",
        compare,
        "report, currency: £",
    ];
    study.write("routes.csv", "route,id\n1,A\n").stages(&stages).run(&[]);
    let page = study.read("out/report.md").split("How this was made").next().unwrap().to_owned();
    assert!(!page.contains("duration") && !page.contains("max\\_trips"), "{page}");
    page
}

#[test]
fn a_study_of_breaks_opens_with_what_they_cost() {
    let matrix = "{breaks: [[], [{duration: 30, between: [12:00, 14:00]}]]}";
    assert_says(
        &compared(matrix, "compare, by: breaks, metric: [cost, trips]"),
        &[
            "**With a 30-minute break between 12:00 and 14:00, a day costs £30 more than with no breaks (15%).**",
            "The number of trips stays at 1.",
            "## Cost by break rule",
            "| no breaks | 200.00 | 1 |",
            "\n## no breaks\n",
        ],
    );
}

#[test]
fn a_study_of_trips_names_its_cases_in_words() {
    let page = compared("{reload: [15, 20], max_trips: [1, 2]}", "compare, by: max_trips, metric: trips");
    assert_says(
        &page,
        &["The number of trips is 1 whatever the limit on trips.", "## 20-minute reload, one trip per vehicle"],
    );
    assert_says(&compared("{reload: [none, 20]}", "compare, by: reload"), &["## no reloading"]);
}

#[test]
fn the_metric_counts_each_trip() {
    let study = two_trips(VAN, &[]);
    let plans = [LOAD, &format!("fleet, {VAN}"), "costs, matrix: {per_vehicle: [0, 10]}", "routes, path: routes.csv"];
    study.stages(&[&plans[..], &["compare, by: per_vehicle, metric: [trips, routes]", "report"]].concat()).run(&[]);
    assert_says(&study.read("out/report.md"), &["| 10 | 2 | 1 |", "| Case | Routes | Trips |", "## fixed cost 10"]);
}

#[test]
fn a_stricter_rule_is_not_praised_for_a_better_plan() {
    let study = Study::new();
    study.write("apart.csv", "route,id\n1,A\n2,B\n3,C\n").write("joined.csv", "route,id\n1,A\n1,B\n1,C\n");
    study.stages(&[
        LOAD,
        "fleet, id: free, matrix: {reload: [5]}",
        "routes, id: apart, path: apart.csv",
        "fleet, id: strict, from: load, matrix: {reload: [none]}",
        "routes, id: joined, path: joined.csv",
        "compare, from: [apart, joined], by: reload",
        "report",
    ]);
    assert_says(&study.run(&[]).read("out/report.md"), &["**A stricter rule saves nothing by itself", "60 less"]);
}
