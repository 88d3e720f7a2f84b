//! What a report calls a finding is one: `crosscheck`, effects over days, targets, and the tables that travel.

use std::io::Cursor;

use calamine::{Data, Reader, Xlsx};
use resvg::{tiny_skia, usvg};
use serde_json::Value;

use crate::inputs::warnings;
use crate::study::{Study, assert_close, assert_says, total};

const BRIEF: &str = "optimize, iterations: 64";

fn figures(study: &Study, name: &str) -> Vec<f64> {
    study.cases().iter().map(|case| total(case, name)).collect()
}

fn never_rises(figures: &[f64]) -> bool {
    figures.is_sorted_by(|a, b| a + 1e-6 >= *b)
}

/// The report up to its first section, with plain spaces.
fn opening(study: &Study) -> String {
    study.read("out/report.md").split("\n## ").next().unwrap().replace('\u{a0}', " ")
}

/// A file for each day, in which `A` and `B` are this far out along one road and want 09:00 and 09:30. One trip
/// serves both if the windows are 2 hours wide, and saves twice the distance.
fn days(study: &Study, distances: &[usize], more: &[&str]) {
    for (day, far) in distances.iter().enumerate() {
        let rows = format!("D,0,0,06:00,18:00,0\nA,{far},0,09:00,09:00,100\nB,{far},0,09:30,09:30,100\n");
        study.write(&format!("days/d{day}.csv"), format!("id,x,y,open,close,service\n{rows}"));
    }
    study.stages(&[&["load, path: days/*.csv", "adjust, matrix: {width: [30, 2h]}", BRIEF], more].concat()).run(&[]);
}

#[test]
fn after_crosscheck_a_sweep_is_in_order_and_no_case_is_worse() {
    let sweeps = [
        ("adjust, matrix: {width: [60, 62, 64, 66, 68, 70]}", 1.0),
        ("disruptions, matrix: {tardiness: [1, 2, 3, 4, 5, 6]}", -1.0),
    ];
    for (sweep, sign) in sweeps {
        let study = Study::new();
        let stages = ["generate, customers: 25", sweep, BRIEF, "schedule"];
        let before = figures(study.stages(&[&stages[..], &["export"]].concat()).run(&[]), "cost");
        study.stages(&[&stages[..], &["crosscheck, iterations: 30", "export"]].concat()).run(&[]);
        let after = figures(&study, "cost");
        let turned = |costs: &[f64]| costs.iter().map(|cost| sign * cost).collect::<Vec<_>>();
        assert!(!never_rises(&turned(&before)) && never_rises(&turned(&after)), "{before:?} {after:?}");
        for ((before, after), case) in before.iter().zip(after).zip(study.cases()) {
            assert!(after <= before + 1e-6 && case["feasible"] == true);
            assert_close(case["crosscheck"]["gained"].as_f64().unwrap(), before - after);
        }
        assert!(study.run(&[]).ran().is_empty(), "it is cached");
    }
}

#[test]
fn crosscheck_keeps_days_apart_and_says_where_it_does_not_belong() {
    let study = Study::new();
    let two_days = "generate, customers: 12, matrix: {seed: [1, 2]}";
    study.stages(&[two_days, "construct", "crosscheck", "export"]).run(&[]);
    assert!(study.cases().iter().all(|case| case["crosscheck"].is_null()));
    study.stages(&[two_days, "construct, matrix: {method: [i1, sweep]}", "crosscheck, iterations: 0"]).run(&[]);
    assert_says(&warnings(&study), &["were planned by different methods"]);
    study.stages(&[two_days, "construct", "simulate, runs: 10", "crosscheck"]);
    assert_says(&study.call(&["check", "study.yaml"], 2).err, &["put it before `simulate`"]);
}

#[test]
fn a_difference_within_the_noise_is_no_finding_and_no_measure_of_noise_is_said() {
    let study = Study::new();
    let stages = ["generate, customers: 25", "adjust, matrix: {width: [60, 61, 62]}", BRIEF];
    study.stages(&[&stages[..], &["report"]].concat()).run(&[]);
    assert_says(&opening(&study), &["rests on one day", "no measure of the noise"]);
    study.stages(&[&stages[..], &["crosscheck, iterations: 300", "report"]].concat()).run(&[]);
    assert_says(&opening(&study), &["window width makes no difference", "within the noise of the search"]);
}

#[test]
fn the_headline_gives_the_saving_and_its_range_over_the_days() {
    let study = Study::new();
    let compare = "compare, by: width, baseline: 30, metric: [cost_per_stop, vehicles_at_once]";
    days(&study, &[10, 11, 12], &["crosscheck", compare, "report, currency: £", "export"]);
    // An order saves 10, 11 and 12 of 20, 22 and 24. The deviation is 1, and t is 4.303.
    let margin = 4.302_652_729_7 / 3.0_f64.sqrt();
    let effect = &study.json("out/results.json")["comparisons"][0]["effects"][0];
    for (name, expected) in
        [("difference", -11.0), ("low", -11.0 - margin), ("high", margin - 11.0), ("instances", 3.0)]
    {
        assert_close(effect[name].as_f64().unwrap(), expected);
    }
    let headline =
        "**2-hour windows save £11 an order against 30-minute windows (50%; between £8.52 and £13.48 over 3 days).**";
    assert_says(&opening(&study), &[headline, "on the road at once goes from 2 to 1"]);
    assert!(!study.read("out/report.md").contains("Friedman"), "there are two groups");
}

#[test]
fn too_few_days_are_said_to_be_with_how_many_would_do() {
    let study = Study::new();
    // The savings are 10, 30 and 50: one and a half deviations, for which power tables give 6 pairs.
    days(&study, &[5, 15, 25], &["compare, by: width, metric: cost", "report"]);
    let doubt = "could be anywhere from 79.68 better to 19.68 worse; about 6 days would tell";
    assert_says(&opening(&study), &["**3 days are too few to tell whether 2-hour windows do better", doubt]);
}

#[test]
fn copies_of_one_day_are_one_day() {
    let study = Study::new();
    let copies = "simulate, runs: 10, matrix: {seed: [1, 2, 3, 4, 5, 6]}";
    days(&study, &[10], &[copies, "compare, by: width, baseline: 30, metric: cost", "report", "export"]);
    let comparison = &study.json("out/results.json")["comparisons"][0];
    assert_eq!((&comparison["blocks"], &comparison["effects"][0]["low"]), (&1.into(), &Value::Null));
    assert_says(&opening(&study), &["rests on one day"]);
}

#[test]
fn days_are_no_setting() {
    let study = Study::new();
    days(&study, &[10, 20], &[]);
    let load = "load, matrix: {path: [days/d0.csv, days/d1.csv]}";
    study.stages(&[load, BRIEF, "report"]).run(&[]);
    assert_says(&opening(&study), &["Across 2 days, the cost is 60 on average, and runs from 40 (d0) to 80 (d1)"]);
    study.stages(&[load, BRIEF, "compare, by: instance", "report"]).run(&[]);
    assert_says(&opening(&study), &["From one day to another, the cost runs from 40 (d0) to 80 (d1)"]);
}

#[test]
fn a_target_is_met_by_the_narrowest_window_at_equal_cost() {
    let study = Study::new();
    // The one leg of 10 takes 15 on 3 days in 10, and 30 on 1 in 25 of those: 70%, 98.8% and 100% are on time.
    study.write("one.csv", "id,x,y\nD,0,0\nA,10,0\n");
    let delays =
        "disruptions, tardiness: 0, delays: [{factor: 0.5, probability: 0.96}, {factor: 2, probability: 0.04}]";
    let terms =
        ["load, path: one.csv", "construct", delays, "quote, matrix: {width: [40, 1, 10]}", "simulate, chance: 0.3"];
    let with = |compare: &str| opening(study.stages(&[&terms[..], &[compare, "report", "export"]].concat()).run(&[]));
    for compare in ["compare, by: width, target: {on_time_percent: 95}", "compare, by: width, metric: on_time_percent"]
    {
        assert_says(&with(compare), &["**Windows 10 wide are the narrowest with 95% on time.**"]);
    }
    assert_says(&with("compare, by: width, target: {on_time_percent: 95, cost: 19}"), &["No workable choice"]);
    assert_says(&study.read("out/comparisons/contribution-by-width.csv"), &["meets_target", ",false,"]);
    let share = "compare, by: width, target: {on_time_percent: 0.95}";
    study.stages(&[&terms[..], &[share]].concat()).fails(2, &["write 95 for 95%"]);
}

#[test]
fn a_charge_is_not_praised_for_being_low_and_a_loss_is_called_one() {
    let study = Study::new();
    let terms = ["load, path: stops.csv", "adjust, price: 1", "construct", "costs, matrix: {per_vehicle: [0, 50]}"];
    study.stages(&[&terms[..], &["report, currency: kr"]].concat()).run(&[]);
    assert_says(
        &opening(&study),
        &[
            "**With a fixed cost of 50 kr a vehicle, a day has much the same work as at 0 kr",
            "A day then loses",
            "Every choice loses money",
        ],
    );
    assert_says(&study.read("out/report.md"), &["and loses ", "(a loss)"]);
}

#[test]
fn a_sweep_of_a_rate_opens_with_what_the_plans_do() {
    let study = Study::new();
    // One van must wait 100 between the two, and drives as far as two vans do.
    study.write("two.csv", "id,x,y,open,close\nD,0,0,0,900\nA,10,0,10,10\nB,-10,0,130,130\n");
    let with = |terms: &[&str]| {
        let stages = [&["load, path: two.csv"], terms, &[BRIEF, "schedule", "report, currency: £"]].concat();
        opening(study.stages(&stages).run(&[]))
    };
    let vans = "costs, per_time: 1, matrix: {per_vehicle: [0, 200]}";
    let fewer = "**With a fixed cost of £200 a vehicle, a day has 1 route and a distance of 40, against 2 routes";
    assert_says(&with(&[vans]), &[fewer, "A day then costs £300 more"]);
    assert_says(&with(&["adjust, matrix: {price: [10, 50]}"]), &["break even at a price of about £20 an order.**"]);
    assert_says(&with(&[vans, "adjust, matrix: {width: [0, 200]}"]), &["**Windows 200 wide save"]);
}

#[test]
fn a_route_that_is_saved_is_not_called_no_difference() {
    let study = Study::new();
    // In wide windows one route serves both. The widest start from two, so `crosscheck` gains a whole route there.
    study.write(
        "two.csv",
        "id,x,y,open,close,service\nD,0,0,06:00,18:00,0\nA,10,0,09:00,09:00,100\nB,10,0,09:30,09:30,100\n",
    );
    let late = ["load, path: two.csv", "costs, per_vehicle: 50", "construct", "adjust, matrix: {width: [30, 4h]}"];
    let early = ["adjust, id: wide, from: costs, matrix: {width: [3h]}", "construct, id: early"];
    let rest = ["crosscheck, from: [adjust, early]", "compare, by: width, metric: cost", "report, currency: £"];
    study.stages(&[&late[..], &early, &rest].concat()).run(&[]);
    let saving = "-hour windows, which is worth £70 a day, but that is not yet sure.**";
    assert_says(&opening(&study), &["**The routes go from 2 with 30-minute windows to 1 with", saving]);
    let rest = [rest[0], "compare, by: width, metric: cost, baseline: 30", rest[2]];
    let page = study.stages(&[&late[..], &early, &rest].concat()).run(&[]).read("out/report.md");
    assert!(page.contains("| not yet sure |") && !page.contains("| within the noise |"), "{page}");
}

#[test]
fn without_a_deadline_nothing_is_called_on_time() {
    let study = Study::new();
    study.stages(&["generate, customers: 5", "adjust, windows: none", "construct", "simulate, runs: 10", "report"]);
    let report = study.run(&[]).read("out/report.md");
    assert_says(&report, &["No visit has a deadline", "charges nothing for the working time that delays add"]);
    assert!(!report.contains("On time") && !report.contains("100% of visits"));
}

#[test]
fn routes_that_follow_each_other_need_one_vehicle() {
    let study = Study::new();
    study.write("two.csv", "id,x,y,demand,open,close\nD,0,0,0,0,900\nA,10,0,1,50,60\nB,10,0,1,500,510\n");
    study.stages(&["load, path: two.csv", "fleet, capacity: 1", "costs, per_time: 1", BRIEF, "schedule", "report"]);
    assert_says(&opening(study.run(&[])), &["with 2 routes", "At most 1 vehicle is on the road at once.", "“reload”"]);
}

#[test]
fn no_tile_repeats_the_headline() {
    let study = Study::new();
    study.write("one.csv", "id,x,y\nD,0,0\nA,10,0\nB,10,0\n");
    for (terms, said) in [("costs, per_distance: 7", "£140"), ("adjust, price: 50", "£80")] {
        let opening =
            opening(study.stages(&["load, path: one.csv", terms, "construct", "report, currency: £"]).run(&[]));
        assert!(
            opening.matches(said).count() == 1 && opening.contains("| Distance |") && !opening.contains("Routes"),
            "{opening}"
        );
    }
}

#[test]
fn the_cost_of_an_order_is_in_the_headline_of_value_or_in_a_tile() {
    let study = Study::new();
    study.write("one.csv", "id,x,y\nD,0,0\nA,7,0\nB,7,0\n");
    for terms in ["costs", "adjust, price: 50"] {
        let stages = ["load, path: one.csv", terms, BRIEF, "value, by: [window]", "report, currency: £"];
        let opening = opening(study.stages(&stages).run(&[]));
        assert!(opening.contains("An order costs £7") && opening.matches("£7").count() == 1, "{opening}");
    }
}

#[test]
fn fees_below_the_cost_are_told_as_the_share_that_they_cover() {
    let study = Study::new();
    study.write("days/mon.csv", "id,x,y,price\nD,0,0,0\nA,10,0,5\n");
    study.write("days/tue.csv", "id,x,y,price\nD,0,0,0\nA,5,0,5\n");
    study.stages(&["load, path: days/*.csv", "construct", "report"]).run(&[]);
    assert_says(&opening(&study), &["**The prices charged cover between 25% and 50% of the cost of delivery."]);
    assert_says(&study.read("out/report.md"), &["loses 15 on delivery: the prices charged cover 25% of its cost."]);
}

#[test]
fn a_currency_is_that_of_the_input_and_is_never_converted() {
    let study = Study::new();
    study.write("fees.csv", "id,x,y,price (GBP)\nD,0,0,0\nA,1,0,5\n");
    study.stages(&["load, path: fees.csv", "construct", "report"]).run(&[]);
    assert_says(&opening(&study), &["a contribution of £3"]);
    study.stages(&["load, path: fees.csv", "construct", "report, currency: €"]).fails(2, &["amounts in £"]);
}

#[test]
fn a_sign_in_the_cells_is_the_currency_too() {
    let study = Study::new();
    for (price, said) in [("£5.00", "of £3"), ("5 £", "of £3"), ("€ 5", "of €3"), ("$5", r"of \$3")] {
        study.write("fees.csv", format!("id,x,y,price\nD,0,0,0\nA,1,0,{price}\n"));
        assert_says(&opening(study.stages(&["load, path: fees.csv", "construct", "report"]).run(&[])), &[said]);
    }
    study.write("fees.csv", "id,x,y,price\nD,0,0,0\nA,1,0,£5\nB,2,0,€5\n");
    assert_says(&warnings(study.run(&[])), &["is in EUR and other money in GBP"]);
}

#[test]
fn every_chart_is_drawn_in_colour_without_a_browser() {
    let study = Study::new();
    let terms = ["generate, customers: 12", "construct", "quote, matrix: {width: [1, 5]}"];
    let more = ["disruptions, matrix: {tardiness: [1, 9]}", "schedule", "simulate, runs: 50", "report"];
    let names = study.stages(&[&terms[..], &more].concat()).run(&[]).names_in("out/report-charts");
    for name in ["cost-by-width.svg", "cost-against-punctuality.svg", "map-of-routes-width-1-tardiness-9.svg"] {
        assert!(names.contains(&name.to_owned()), "{names:?}");
    }
    for name in names {
        let text = study.read(&format!("out/report-charts/{name}"));
        assert!(!text.contains("var(") && !text.contains("<style"), "{name}");
        let tree = usvg::Tree::from_str(&text, &usvg::Options::default(), &Default::default()).unwrap();
        let size = tree.size().to_int_size();
        let mut picture = tiny_skia::Pixmap::new(size.width(), size.height()).unwrap();
        resvg::render(&tree, usvg::Transform::identity(), &mut picture.as_mut());
        let share = |is_such: fn(&tiny_skia::PremultipliedColorU8) -> bool| {
            picture.pixels().iter().filter(|pixel| is_such(pixel)).count() as f64 / picture.pixels().len() as f64
        };
        assert!(share(|it| it.red() < 20 && it.green() < 20 && it.blue() < 20) == 0.0, "{name} has black in it");
        assert!(share(|it| it.red().abs_diff(it.blue()) > 15) > 0.0, "{name} has no colour");
    }
}

#[test]
fn a_comparison_travels_as_csv_latex_and_a_sheet() {
    let study = Study::new();
    let compare = "compare, by: width, baseline: 30, metric: cost, title: 5% of R&D";
    days(
        &study,
        &[10, 10],
        &[
            "adjust, service: 100, labels: {note: =1+1}",
            compare,
            "report, currency: GBP",
            "export, formats: [csv, latex, xlsx]",
        ],
    );
    let table = "width,cost,difference,low,high,instances,wins,ties,cases,infeasible\n30,40,,,,,0,0,2,0\n2h,20,-20,-20,-20,2,2,0,2,0\n";
    assert_eq!(study.read("out/comparisons/cost-by-width.csv"), table);
    let row = r"2~h & $20.00$ & $-20.00$ & $[-20.00, -20.00]$ \\";
    assert_says(&study.read("out/latex/cost-by-width.tex"), &[r"\caption{5\% of R\&D}", "{lrrr}", row]);
    let headings = r"Window width & Cost (\pounds{}) & Difference (\pounds{}) & 95\% interval";
    assert_says(&study.read("out/latex/cost-by-width.tex"), &[headings]);

    let bytes = std::fs::read(study.path("out/results.xlsx")).unwrap();
    let mut workbook = Xlsx::new(Cursor::new(&bytes)).unwrap();
    assert_eq!(workbook.sheet_names(), ["cost-by-width", "summary", "stops", "windows", "fleet", "declined"]);
    assert_eq!(workbook.worksheet_range("cost-by-width").unwrap()[(2, 2)], Data::Float(-20.0));
    assert_eq!(workbook.worksheet_range("summary").unwrap()[(1, 3)], Data::String("=1+1".into()));
    assert!(workbook.worksheet_formula("summary").unwrap().is_empty());
    std::fs::remove_dir_all(study.path("out")).unwrap();
    assert!(std::fs::read(study.run(&[]).path("out/results.xlsx")).unwrap() == bytes);
}

#[test]
fn windows_that_leave_nothing_to_choose_save_nothing() {
    let study = Study::new();
    let terms = ["generate, customers: 14", "adjust, width: 60", "costs, per_time: 0.4, per_vehicle: 140"];
    let days = ["fleet, capacity: 60", "scenarios, count: 2, fresh: 3", "assign, width: 60, seconds: 0.3", "report"];
    let case = study.solve(&[&terms[..], &days].concat());
    assert_close(total(&case, "cost"), case["average_cost"].as_f64().unwrap());
    assert_close(case["fresh"]["cost"].as_f64().unwrap(), case["fresh"]["average_cost"].as_f64().unwrap());
    assert_says(&study.read("out/report.md"), &["these windows cost the same", "No windows were found that do better"]);
}

#[test]
fn after_crosscheck_wider_assigned_windows_never_cost_more() {
    let study = Study::new();
    let days = ["generate, recipe: retail, customers: 12", "scenarios, count: 2, fresh: 2"];
    // The usual practice for the wider windows stands for a search that was unlucky, and must not be improved itself.
    let assign =
        ["assign, id: narrow, width: 1, method: exact", "assign, from: scenarios, width: 1.01, method: average"];
    let more = [
        "assign, id: hasty, from: scenarios, width: 1.02, seconds: 0.000001",
        "crosscheck, from: [narrow, assign, hasty]",
    ];
    study.stages(&[&days[..], &assign, &more, &["export"]].concat()).run(&[]);
    let [narrow, usual, wide] = &study.cases()[..] else { panic!("there are three cases") };
    assert!(
        wide["crosscheck"]["gained"].as_f64().unwrap() > 0.0 && total(wide, "cost") <= total(narrow, "cost") + 1e-6
    );
    assert!(usual["crosscheck"]["gained"] == 0.0 && total(usual, "cost") > total(narrow, "cost"));
    assert!(
        wide["feasible"] == true && wide["fresh"]["days"] == 2 && wide["bound"].as_f64() <= Some(total(wide, "cost"))
    );
    let window = &wide["customers"][0]["assigned"];
    assert_close(window[1].as_f64().unwrap() - window[0].as_f64().unwrap(), 1.02);
}

#[test]
fn crosscheck_leaves_the_users_own_routes_as_they_are() {
    let study = Study::new();
    study.write("own.sol", "Route #1: 1\nRoute #2: 2\nRoute #3: 3\n");
    let own = "routes, path: own.sol, labels: {plan: today}";
    let new = ["costs, from: load, per_vehicle: 1, labels: {plan: new}", BRIEF, "crosscheck, from: [routes, optimize]"];
    study.stages(&[&["load, path: stops.csv", own], &new[..], &["export"]].concat()).run(&[]);
    assert_eq!(figures(&study, "cost"), [120.0, 61.0]);
}

#[test]
fn a_day_that_lacks_a_choice_is_left_out_of_the_answer() {
    let study = Study::new();
    days(&study, &[10, 10, 100], &[]);
    let narrow = ["load, id: two, path: [days/d0.csv, days/d1.csv]", "adjust, width: 30, labels: {width: 30}"];
    let wide = ["load, id: three, path: days/*.csv", "adjust, width: 120, labels: {width: 120}"];
    let rest = ["optimize, iterations: 30, from: [adjust, adjust-2]", "compare, by: width, metric: cost", "report"];
    study.stages(&[&narrow[..], &wide, &rest].concat()).run(&[]);
    assert_says(&opening(&study), &["**2-hour windows save 20 a day", "Not every choice was tried on 1 day"]);
    assert_says(&study.read("out/report.md"), &["| **20.00** |"]);
}

#[test]
fn declining_orders_is_no_saving() {
    let study = Study::new();
    // One van can serve both for 20 only in wide windows. In narrow ones it serves A alone, for 10.
    study.write(
        "two.csv",
        "id,x,y,open,close,service\nD,0,0,06:00,18:00,0\nA,5,0,09:00,09:00,100\nB,10,0,09:30,09:30,100\n",
    );
    let terms =
        ["load, path: two.csv", "adjust, price: 50, optional: true, matrix: {width: [30, 120]}", "fleet, vehicles: 1"];
    study.stages(&[&terms[..], &[BRIEF, "compare, by: width, metric: cost", "report"]].concat()).run(&[]);
    assert_says(&opening(&study), &["brings in less too, and ends 40 worse off.**", "declined go from 0 to 1 a day"]);
}

#[test]
fn traffic_is_judged_by_what_it_does_to_punctuality() {
    let study = Study::new();
    study.write("one.csv", "id,x,y\nD,0,0\nA,10,0\n");
    study.stages(&[
        "load, path: one.csv",
        "construct",
        "quote, width: 0",
        "simulate, matrix: {chance: [0, 1]}",
        "report",
    ]);
    assert_says(&opening(study.run(&[])), &["**With chance 0, the share on time is 100%, which is 100.0 points more"]);
}
