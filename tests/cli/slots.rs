//! A menu of slots, customers who choose among them, and the fees.

use serde_json::{Value, json};

use crate::inputs::{exported, warnings};
use crate::study::{LOAD, Study, assert_close, assert_says, repository, total};

const KEEPING: &str = "load, path: stops.csv, keep: postcode";
const OPTIMIZE: &str = "optimize, iterations: 100";
const GRID: &str = "slots, width: 2h, between: [08:00, 12:00]";
const TABLE: &str = "slots, path: slots.csv";

fn orders() -> Study {
    let study = Study::new();
    study.write(
        "stops.csv",
        "id,x,y,open,close,price,postcode\nD,0,0,06:00,22:00,,\nA,1,0,08:00,09:00,10,LS6 1AB\nB,2,0,09:30,11:30,10,LS6 2CD\n\
         C,3,0,09:00,11:00,10,LS61 1AA\nE,4,0,14:00,15:00,10,YO1 7HH\n",
    );
    study
}

/// Each customer's slot and price, as `8-10 at 12`.
fn slots(case: &Value) -> Vec<String> {
    let shown = |customer: &Value| {
        let [open, close, price] =
            ["open", "close", "price"].map(|field| customer["offers"][0][field].as_f64().unwrap());
        format!("{}-{} at {price}", open / 60.0, close / 60.0)
    };
    case["customers"].as_array().unwrap().iter().map(shown).collect()
}

/// Days of 24 requests next to the depot, of which two in three are for the morning. One van serves 3 in each slot.
fn crowded(days: usize) -> Study {
    let study = Study::new();
    for day in 0..days {
        let row = |order: usize| {
            let hour = if order.is_multiple_of(3) { 14 } else { 8 };
            format!("o{order},0.{day}{order},0,25,{hour:02}:00,{:02}:00,10,Z{}\n", hour + 1, order % 2)
        };
        let rows: String = (0..24).map(row).collect();
        study.write(
            &format!("days/d{day}.csv"),
            format!("id,x,y,service,open,close,price,zone\nD,0,0,,06:00,22:00,,\n{rows}"),
        );
    }
    study.write("slots.csv", "open,close,fee\n08:00,09:00,1\n14:00,15:00,1\n");
    study
}

const CROWDED: [&str; 3] =
    ["load, path: days/*.csv, keep: zone", "fleet, vehicles: 1", "slots, path: slots.csv, appeal: from-orders"];

#[cfg(unix)]
#[test]
fn the_manual_works_as_written() {
    assert_says(
        &crate::manual::follow("docs/slots.md").read("out/slots/report.html"),
        &["Slot by slot", "No slot overlaps"],
    );
}

#[test]
fn an_order_takes_the_slot_that_overlaps_most_then_the_nearest_middle_then_the_earliest() {
    let study = orders();
    let case = study.solve(&[LOAD, &format!("{GRID}, fee: 2"), OPTIMIZE, "report"]);
    assert_eq!(slots(&case), ["8-10 at 12", "10-12 at 12", "8-10 at 12", "10-12 at 12"]);
    assert_eq!(
        (total(&case, "revenue"), &case["slots"][1]["orders"], &case["slots"][1]["fees"]),
        (48.0, &json!(2), &json!(4.0))
    );
    assert_close(
        case["slots"].as_array().unwrap().iter().map(|slot| slot["cost"].as_f64().unwrap()).sum(),
        total(&case, "cost"),
    );
    assert_says(&study.read("out/report.html"), &["No slot overlaps the own window of 1 of 4 orders"]);
    let overlapping = study.solve(&[LOAD, "slots, width: 3h, every: 1h, between: [07:00, 12:30]"]);
    assert_eq!(slots(&overlapping), ["7-10 at 10", "9-12 at 10", "8-11 at 10", "10-12.5 at 10"]);
}

#[test]
fn a_second_menu_goes_by_the_orders_own_windows_and_a_new_price_keeps_the_fee() {
    let hourly = "slots, id: hourly, width: 1h, between: [08:00, 16:00], fee: 1";
    let case = orders().solve(&[LOAD, &format!("{GRID}, fee: 2"), "adjust, price: 20", hourly]);
    assert_eq!(slots(&case), ["8-9 at 21", "10-11 at 21", "9-10 at 21", "14-15 at 21"]);
}

#[test]
fn a_table_says_who_is_offered_what() {
    let study = orders();
    study.write("slots.csv", "Slot;Fee;postcode\n08:00-10:00;£1;\n10:00-12:00;free;\n08:00-10:00;closed;ls6\n08:00-10:00;£3;LS6 1AB\n14:00-16:00;£5;YO*, HG1\n");
    assert_eq!(slots(&study.solve(&[KEEPING, TABLE])), ["8-10 at 13", "10-12 at 10", "8-10 at 11", "14-16 at 15"]);
    assert_says(&warnings(&study), &["rows for HG1, where no order is"]);
    study.stages(&[LOAD, TABLE]).fails(2, &["slots.csv:4", "same slot is on row 2", "`keep` of `load`"]);
    study.write("slots.csv", "open,close,postcode\n08:00,10:00,LS6\n").stages(&[KEEPING, TABLE]);
    study.fails(2, &["no slot is offered to LS61 1AA", "YO1 7HH"]);
}

#[test]
fn fitted_appeal_gives_the_shares_back() {
    let study = Study::new();
    let row = |order: usize| {
        format!(
            "o{order},1,0,{},{}\n",
            ["08:00,10:00", "08:00,10:00", "08:00,10:00", "10:00,12:00"][order % 4],
            order % 2
        )
    };
    study.write(
        "stops.csv",
        format!("id,x,y,open,close,zone\nD,0,0,06:00,22:00,\n{}", (0..1200).map(row).collect::<String>()),
    );
    let stages = [
        "load, path: stops.csv, keep: zone",
        "fleet, max_stops: 20",
        &format!("{GRID}, appeal: from-orders"),
        "book, iterations: 0",
    ];
    let case = study.solve(&stages);
    // With `base` at 0, half of them book.
    for (slot, expected) in [450.0, 150.0].into_iter().enumerate() {
        let orders = case["slots"][slot]["orders"].as_f64().unwrap();
        assert!((orders - expected).abs() < 3.0 * f64::sqrt(expected), "{orders}");
    }
}

#[test]
fn bookings_fill_the_slots_and_the_outputs_say_who_was_lost() {
    let study = crowded(1);
    let case = study.solve(&[&CROWDED[..], &["book, base: 30", OPTIMIZE, "report"]].concat());
    assert_eq!(case["booking"], json!({"requests": 24, "booked": 6, "lost": 18}));
    assert_eq!((case["feasible"].as_bool(), total(&case, "revenue")), (Some(true), 66.0));
    assert_eq!(exported(&study, &["open"]), "08:00; 08:00; 08:00; 14:00; 14:00; 14:00");
    assert_eq!(study.read("out/bookings.csv").matches(",lost,").count(), 18);
    assert_says(&study.read("out/zones.csv"), &["zone,requests,orders,fees,cost,lost", "Z0,12,"]);
    assert_says(
        &study.read("out/report.html"),
        &["Of 24 requests, 6 booked (25%)", "Another 18 would have", "of the requests", "7.7% less attractive"],
    );
}

#[test]
fn fees_by_cost_and_by_slot_earn_more_where_room_is_short_and_the_table_reads_back() {
    let study = crowded(2);
    let choice = "base: 2, fee_weight: -0.2, iterations: 0";
    let earned = |stages: &[&str]| {
        let cases = study.stages(&[&CROWDED[..], stages, &["export"]].concat()).run(&[]).cases();
        cases.iter().map(|case| total(case, "contribution")).sum::<f64>()
    };
    let flat = earned(&[&format!("book, {choice}")]);
    assert!(earned(&[&format!("book, {choice}, fees: by-cost, fee_range: [0, 20]")]) > 1.3 * flat);
    assert!(earned(&[&format!("fees, {choice}, fee_range: [0, 20]"), "book", "report"]) > 1.3 * flat);
    assert_says(&study.read("out/report.html"), &["fitted to other days", "18% less attractive"]);
    let table = study.read("out/fees/best.csv");
    let fees = Vec::from_iter(table.lines().skip(1).map(|row| row.split(',').nth(2).unwrap().parse::<f64>().unwrap()));
    assert!(fees[0] > 8.0 && fees[0] >= fees[1], "{table}");
    let case = study.write("best.csv", table).solve(&["load, path: days/d0.csv", "slots, path: best.csv"]);
    assert_eq!(slots(&case)[..2], [format!("14-15 at {}", 10.0 + fees[1]), format!("8-9 at {}", 10.0 + fees[0])]);
}

#[test]
fn settings_that_cannot_work_are_refused() {
    let study = orders();
    for (stages, words) in [
        (&["slots, width: 2h"][..], "needs a `width` and `between`"),
        (&["slots, width: 2, between: [08:00, 12:00]"], "write it as 2h"),
        (&["slots, width: 2h, between: [8, 12]"], "could be hours or minutes"),
        (&["slots, width: 2h, between: [12:00, 08:00]"], "ends no later than it starts"),
        (&["slots, path: stops.csv, fee: 2"], "`fee` would have no effect"),
        (&["book"], "put `slots` before it"),
        (&[GRID, "book, fee_weight: 0.08"], "did you mean -0.08?"),
        (&[GRID, "book, fees: by-cost"], "needs a `fee_range`"),
        (&[GRID, "book, fee_range: [0, 5]"], "`fee_range` would have no effect"),
        (&[GRID, "fees, fee_range: [0, 5], fee_weight: 0"], "no fee deters anyone"),
        (&[GRID, "book, by: town"], "no such column is kept"),
        (&[GRID, "book, bass: 1"], "bass"),
        (&[GRID, "book", "book, id: again"], "have booked already"),
        (&[GRID, "adjust, width: 30", "book"], "put `slots` after that stage"),
        (&[GRID, "flex, allowance: 5", "book"], "cannot honour flexible windows"),
    ] {
        study.stages(&[&[LOAD], stages].concat()).fails(2, &[words]);
    }
    study.stages(&[LOAD, GRID, "book, base: -40"]).fails(1, &["none of the 4 requests booked", "raise `base`"]);
}

#[test]
fn the_shipped_studies_are_sound() {
    for study in ["pipelines/slot-menus.yaml", "pipelines/slot-fees.yaml"] {
        Study::new().call(&["check", repository().join(study).to_str().unwrap()], 0);
    }
}
