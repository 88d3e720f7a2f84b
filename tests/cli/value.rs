//! `value` through the whole program.

use serde_json::json;

use crate::study::{Study, assert_close, assert_says, total, visits};

/// Each needs its own trip, of 20 and of 40. With 5 more, `far` could follow `near` on one trip of 40.
const TWO: &str = "id,x,y,open,close,service\nD,0,0,0,200,0\nnear,10,0,10,12,5\n<far>,20,0,18,20,0\n";

#[test]
fn the_figures_reach_the_results_the_sheet_and_the_report() {
    let study = Study::new();
    study.write("stops.csv", TWO);
    let value = "value, widen: [5, 50%, any], iterations: 100";
    let case = study.solve(&["load, path: stops.csv", "adjust, price: 30", "construct", value, "schedule", "report"]);
    assert_eq!(case["valuation"], json!({"widen": ["5", "50%", "any"], "improved": 0.0, "settled": true}));
    assert_eq!(
        case["customers"][1]["value"],
        json!({
            "price": 30.0, "marginal_cost": 40.0, "margin": -10.0, "gains": [20.0, 0.0, 20.0], "cost_share": 40.0,
            "uncertainty": {"marginal_cost": 0.0, "gains": [0.0, 0.0, 0.0], "cost_share": 0.0}
        })
    );
    assert_eq!(
        study.read("out/value.csv"),
        "stage,instance,id,served,price,marginal_cost,margin,gain_5,gain_50%,gain_any,cost_share,\
         marginal_cost_uncertainty,gain_5_uncertainty,gain_50%_uncertainty,gain_any_uncertainty,cost_share_uncertainty\n\
         schedule,stops,near,true,30,20,10,0,0,20,20,0,0,0,0,0\n\
         schedule,stops,<far>,true,30,40,-10,20,0,20,40,0,0,0,0,0\n"
    );
    for page in ["out/report.html", "out/report.md"].map(|file| study.read(file)) {
        for words in
            ["first: a window wider by 5 on each side would gain 20", "1 of 2 customers loses", "do not add up"]
        {
            assert!(page.contains(words), "no `{words}` in:\n{page}");
        }
        assert!(!page.contains(" <far>"));
    }
    assert!(!study.path("out/value-sums.csv").exists(), "two windows of one order each are no slots");
    let map = study.read("out/report-charts/map-of-window-values.svg");
    assert!(map.contains("Customer &lt;far&gt; loses 10") && !map.contains("near loses"), "{map}");
    assert!(map.contains("Customer near: a wider window gains 20"), "{map}");
}

#[test]
fn a_gain_that_needs_no_wider_window_goes_into_the_plan() {
    let study = Study::new();
    study.write("own.sol", "Route #1: 1\nRoute #2: 2\nRoute #3: 3\n");
    let case = study.solve(&["load, path: stops.csv", "routes, path: own.sol", "value, iterations: 100"]);
    assert_eq!((visits(&case).len(), total(&case, "cost")), (1, 60.0));
    assert_close(case["valuation"]["improved"].as_f64().unwrap(), 60.0);
    assert!(case["customers"].as_array().unwrap().iter().all(|it| it["value"]["gains"] == json!([0.0, 0.0, 0.0])));
}

#[test]
fn days_are_summed_by_customer_id() {
    let study = Study::new();
    study.write("days/mon.csv", TWO).write("days/tue.csv", TWO);
    // On its own, and first in the file, it costs 40 again.
    study.write("days/wed.csv", "id,x,y,open,close\nD,0,0,0,200\n<far>,20,0,18,20\n");
    let value = "value, widen: 5, iterations: 100";
    study.stages(&["load, path: days/*.csv", "adjust, price: 30", "construct", value, "report"]).run(&[]);
    let page = study.read("out/report.md");
    for words in [
        "1 of 2 customers loses money over 3 days",
        "gain 40 over 3 days",
        "runs from −10 (wed) to 0",
        "| 3 | 3 | 90.00 | 120.00 |",
    ] {
        assert!(page.contains(words), "no `{words}` in:\n{page}");
    }
}

/// Two days with ids of their own. A van takes one order, so an order costs twice its distance: 20 early and 60 late.
fn week() -> Study {
    let study = Study::new();
    for day in ["mon", "tue"] {
        let early = (0..3).map(|order| format!("{day}-e{order},10,0,1,08:00,09:00,=Z1\n"));
        let late = (0..3).map(|order| format!("{day}-l{order},30,0,1,17:00,18:00,<b>Z2\n"));
        let orders: String = early.chain(late).collect();
        study.write(
            &format!("days/{day}.csv"),
            format!("id,x,y,demand,open,close,Zone\nD,0,0,0,06:00,22:00,\n{orders}"),
        );
    }
    study
}

fn week_valued(value: &str) -> [&str; 7] {
    let load = "load, path: days/*.csv, keep: [Zone]";
    [load, "adjust, price: 25", "fleet, capacity: 1", "construct", value, "report, currency: GBP", "export"]
}

#[test]
fn days_whose_ids_differ_open_with_the_sums() {
    let study = week();
    study.stages(&week_valued("value, by: Zone, iterations: 10")).run(&[]);
    assert_eq!(
        study.read("out/value-sums.csv"),
        "stage,by,group,days,orders,revenue,cost,cost_per_order,cost_per_order_uncertainty\n\
         value,window,08:00 to 09:00,2,6,150,120,20,0\nvalue,window,17:00 to 18:00,2,6,150,360,60,0\n\
         value,Zone,<b>Z2,2,6,150,360,60,0\nvalue,Zone,'=Z1,2,6,150,120,20,0\n"
    );
    let page = study.read("out/report.md");
    let opening = page.split("\n## ").next().unwrap();
    let answer =
        "An order costs £40 to deliver, on average over 2 days. By window it runs from £20 (08:00 to 09:00) to £60";
    assert!(opening.contains(answer) && opening.contains("By Zone"), "{page}");
    assert_eq!(page.matches(answer).count(), 1);
    assert!(page.contains("| 6 | 60.00 | 25.00 |") && page.contains("−35.00"), "{page}");
    assert!(!page.contains("Whom to call first over"));
    assert!(!study.read("out/report.html").contains("<b>Z2"));
}

#[test]
fn files_in_a_matrix_are_days_too() {
    let study = week();
    let mut stages = week_valued("value, iterations: 10");
    stages[0] = "load, keep: [Zone], matrix: {path: [days/mon.csv, days/tue.csv]}";
    study.stages(&stages).run(&[]);
    assert_says(&study.read("out/report.md"), &["An order costs £40 to deliver, on average over 2 days."]);
    assert_says(&study.read("out/value-sums.csv"), &["\nvalue,window,08:00 to 09:00,2,6,"]);
}

/// A file for each day, whose orders are these many in each zone at each distance. An order costs twice its distance.
fn zones(days: &[&[(usize, &str, usize)]]) -> Study {
    let study = Study::new();
    for (day, groups) in days.iter().enumerate() {
        let orders = groups.iter().flat_map(|&(orders, zone, far)| vec![(zone, far); orders]);
        let rows: String =
            orders.enumerate().map(|(id, (zone, far))| format!("{day}-{id},{far},0,1,{zone}\n")).collect();
        study.write(&format!("days/d{day}.csv"), format!("id,x,y,demand,Zone\nD,0,0,0,\n{rows}"));
    }
    study.stages(&week_valued("value, by: Zone, iterations: 10")).run(&[]);
    study
}

#[test]
fn a_text_is_one_group_however_it_is_typed_and_a_blank_is_none() {
    let study = zones(&[&[(1, "ls1  1", 10), (4, "LS1 1", 10), (5, "LS11", 20), (5, "", 30), (1, "Moor", 40)]]);
    assert_says(&study.read("out/value-sums.csv"), &[",Zone,LS1 1,1,5,125,100,20,0"]);
    let range = "from £20 (LS1 1) to £40 (LS11), among those with 5 orders or more. That gap rests on one day.";
    let small = "The dearest of all is Moor, but with only 1 order";
    assert_says(&study.read("out/report.md"), &[range, small, "count as one, such as “LS1 1” and"]);
}

#[test]
fn a_gap_that_the_days_do_not_bear_out_is_doubted() {
    let opening = |far: [usize; 3]| {
        let days = far.map(|far| [(2, "A", 20), (2, "B", far)]);
        let page = zones(&days.each_ref().map(|day| &day[..])).read("out/report.md");
        page.split("\n## ").next().unwrap().to_owned()
    };
    assert_says(&opening([10, 30, 50]), &["from £40 (A) to £60 (B). The days are too few or too unlike"]);
    assert_says(&opening([29, 30, 31]), &["from £40 (A) to £60 (B).**"]);
}

#[test]
fn check_finds_a_column_that_is_not_kept() {
    let study = week();
    for (by, words) in [("Zones", "did you mean `Zone`"), ("Channel", "`keep` of `load`"), ("[Zone, Zone]", "twice")] {
        study.stages(&week_valued(&format!("value, by: {by}")));
        let message = study.call(&["check", "study.yaml"], 2).err;
        assert!(message.contains(words) && message.contains("study.yaml:"), "{message}");
    }
}

#[test]
fn threads_change_nothing() {
    let study = Study::new();
    let stages = ["generate, customers: 40", "tariff", "costs, per_vehicle: 50", "construct", "value, iterations: 40"];
    let one = study.stages(&[&stages[..], &["export"]].concat()).run(&["--jobs", "1"]).read("out/results.json");
    assert!(study.cases()[0]["valuation"]["improved"].as_f64().unwrap() > 0.0);
    assert_eq!(study.run(&["--jobs", "3", "--force"]).read("out/results.json"), one);
    assert_eq!(study.run(&[]).read("out/results.json"), one);
}

#[test]
fn what_cannot_be_valued_is_refused_with_the_reason() {
    let study = Study::new();
    study.stages(&["load, path: stops.csv", "value"]).fails(2, &["`value` needs routes"]);
    for (widen, words) in [("0", "wider by 0"), ("[5, 5]", "5 twice"), ("[]", "widen"), ("all", "widen")] {
        study.stages(&["load, path: stops.csv", "construct", &format!("value, widen: {widen}")]).fails(2, &[words]);
    }
    let too_many = format!("value, widen: {:?}", Vec::from_iter(1..=1001));
    study.stages(&["load, path: stops.csv", "construct", &too_many]).fails(2, &["1001 values, and takes at most 1000"]);
    study
        .stages(&["load, path: stops.csv", "construct", "fleet, capacity: 5", "value"])
        .fails(1, &["needs a feasible plan", "above the capacity", "put `optimize` before it"]);
    study.write("stops.csv", "id,x,y,open\nD,0,0,0\nlate,9,0,30\n");
    study.stages(&["load, path: stops.csv", "construct", "value, widen: 10%"]).fails(2, &["have no end: late"]);
}
