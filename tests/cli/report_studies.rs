//! The report on a study of several cases: its opening, comparisons and charts.

use crate::study::{LOAD, STOPS, Study, assert_says};

/// The route through `stops.csv` is 60 long, so the six blocks cost 60 × scale × `per_distance`.
const RATES: [&str; 4] = [
    LOAD,
    "adjust, matrix: {scale: [0.5, 0.6, 0.7, 0.8, 0.9, 1]}",
    "construct",
    "costs, matrix: {per_distance: [1, 2]}",
];

#[test]
fn a_study_opens_with_the_size_of_the_effect_and_folds_its_tests_away() {
    let study = Study::new();
    study.write("in/mon.csv", STOPS).write("in/tue.csv", STOPS);
    let compare = "compare, by: scale, metric: cost, baseline: '1', title: Sizes, note: 'a|b <i>'";
    study.stages(&[&["load, path: in/*.csv"], &RATES[1..], &[compare, "report"]].concat()).run(&[]);
    let answer = [
        "With scale 0.5, a day costs 45 less than with scale 1 (50%; much the same on each of 2 days).",
        "Friedman test over 2 days: statistic 10.00",
    ];
    let html = study.read("out/report.html");
    let markdown = study.read("out/report.md");
    assert_says(&html, &answer);
    assert_says(&html, &["a|b &lt;i&gt;", r#"aria-label="Cost against scale""#]);
    assert_says(&markdown, &answer);
    assert_says(
        &markdown,
        &[
            "## Sizes\n\na\\|b &lt;i&gt;\n",
            "| 0.5 | **45.00** (−50.0%) | −45.00 | −45.00 to −45.00 | clearly lower |\n",
            "<details><summary>For statisticians: the rank tests</summary>\n\nTaken together",
            "| 0.5 ahead of 1 | 1.000 | 0.500 | 0.250 | 2 | exact |\n",
        ],
    );
    assert_eq!(study.run(&["--force"]).read("out/report.html"), html);
}

#[test]
fn evidence_is_counted_in_days_whatever_else_varies() {
    let study = Study::new();
    study.write("in/mon.csv", STOPS).write("in/tue.csv", STOPS);
    let plan = ["load, path: in/*.csv", "construct", "adjust, matrix: {scale: [0.5, 1]}"];
    let compare = "compare, by: scale, metric: cost";
    let rates = "costs, matrix: {per_distance: [1, 2]}";
    let says = |stages: &[&str], phrases: &[&str]| {
        let markdown = study.stages(&[&plan[..], stages, &["report"]].concat()).run(&[]).read("out/report.md");
        assert_says(&markdown, phrases);
        assert!(!markdown.to_lowercase().contains("block"), "{markdown}");
    };
    says(&[compare], &["| 0.5 | **30.00** | 2 |", "| Days won |", "| Days that differ |", "range of 2 days."]);
    says(&[rates, compare], &["each of 2 days", "| 0.5 | **45.00** | 2 |", "range of 4 like-for-like comparisons."]);
    says(&[rates], &["each of 2 days"]);
    says(&[rates, &format!("{compare}, within: per_distance")], &["| 1 | **30.00** | 2 | 60.00 | 0 | 2 |"]);
    says(&["compare, by: instance, metric: cost"], &["The cost is 45 for every day."]);
}

#[test]
fn comparisons_within_a_label_share_one_table() {
    let study = Study::new();
    study
        .stages(&[&RATES[..], &["compare, by: per_distance, metric: cost, within: scale", "report"]].concat())
        .run(&[]);
    let markdown = study.read("out/report.md");
    let rows = "| 0.5 | 30.00 | 60.00 |\n| 0.6 | 36.00 | 72.00 |\n";
    assert_says(&markdown, &["a day costs from 30 more (scale 0.5) to 60 more (scale 1) than at 1.", rows]);
    assert_says(&markdown, &["**For scale 0.5: With a cost of driving of 2 per unit of distance, a day has much the"]);
    assert!(!markdown.contains("chance"), "one day allows no test:\n{markdown}");
}

#[test]
fn published_values_stand_beside_ours_with_their_differences_marked() {
    let study = Study::new();
    study.write("paper.csv", "scale,per_distance,cost\n0.5,1,30\n0.5,2,62.5\n1,1,50\n");
    let compare = "compare, by: per_distance, metric: cost, reference: paper.csv";
    assert_says(
        &study.stages(&[&RATES[..], &[compare, "report"]].concat()).run(&[]).read("out/report.md"),
        &[
            "Of our 3 figures, 1 is within 2% of the published value, and 1 is more than 5% away.",
            "The mean difference is 8.0% in size, and +5.3% with its sign.",
            "The largest difference is +20.0%, in the cost for scale 1, per_distance 1: 60.00 against 50.00.",
            "| 0.5 | 30.00 | 30.00 | 0.0% | 60.00 | 62.50 | † −4.0% |\n",
            "| 1 | 60.00 | 50.00 | **‡ +20.0%** |  |  |  |\n",
        ],
    );
}

#[test]
fn a_published_zero_does_not_hide_the_largest_difference() {
    let study = Study::new();
    study.write("paper.csv", "scale,per_distance,cost\n0.5,1,0\n1,1,50\n");
    study.stages(&[&RATES[..], &["compare, by: per_distance, metric: cost, reference: paper.csv", "report"]].concat());
    assert_says(&study.run(&[]).read("out/report.md"), &["The largest difference is +20.0%", "‡ not zero"]);
}

#[test]
fn a_setting_is_charted_without_the_differences_between_instances() {
    let study = Study::new();
    // Far and near differ by a factor of 10, and in both the one vehicle adds exactly its price.
    study.write("in/near.csv", "id,x,y\nD,0,0\nA,10,0\n").write("in/far.csv", "id,x,y\nD,0,0\nA,100,0\n");
    study.stages(&["load, path: 'in/*.csv'", "construct", "costs, matrix: {per_vehicle: [0, 10]}", "report"]).run(&[]);
    let finding = "a distance of 110.** A day then costs 10 more (9.1%; much the same on each of 2 days).";
    assert_says(&study.read("out/report.md"), &[finding, "Mean and range of 2 days."]);
    let chart = study.read("out/report-charts/cost-by-per_vehicle.svg");
    let band: Vec<&str> = chart.split(r#"class="spread" points=""#).nth(1).unwrap().split([' ', '"']).take(4).collect();
    assert_eq!((band[0], band[1]), (band[3], band[2]), "the band has no width");
}

#[test]
fn what_best_chose_is_no_setting_and_no_step() {
    let study = Study::new();
    study.stages(&[&RATES[..3], &["costs, matrix: {per_distance: [2, 3]}", "best, per: scale", "report"]].concat());
    let markdown = study.run(&[]).read("out/report.md");
    assert!(markdown.contains("Cost against scale") && !markdown.contains("against cost of driving"), "{markdown}");
    let stages = markdown.split("Stage by stage").nth(1).unwrap().split("###").next().unwrap();
    assert!(stages.contains("| costs (") && !stages.contains("| best"), "{stages}");
}

#[test]
fn a_report_stops_growing_with_its_cases() {
    let sizes = [300, 1200].map(|cases| {
        let study = Study::new();
        let rates = format!("costs, matrix: {{per_vehicle: {:?}}}", Vec::from_iter(1..=cases));
        study.stages(&[LOAD, "construct", &rates, "compare, by: per_vehicle, metric: cost", "report"]).run(&[]);
        assert_says(&study.read("out/report.md"), &["The best 100 cases", "It shows an even sample of"]);
        study.read("out/report.html").len() + study.read("out/report.md").len()
    });
    assert!(sizes[1] < sizes[0] + sizes[0] / 10, "{sizes:?}");
}

#[test]
fn only_its_own_stale_charts_are_removed() {
    let study = Study::new();
    study.stages(&[&RATES[..], &["report"]].concat()).run(&[]);
    let chart = study.read("out/report-charts/cost-by-scale.svg");
    study.write("out/report-charts/copy.svg", &chart).write("out/report-charts/map-99.svg", "<svg/>");
    let edited = study.read("out/report-charts/cost-by-per_distance.svg").replace("Cost", "Euros");
    study.write("out/report-charts/cost-by-per_distance.svg", edited).stages(&[LOAD, "construct", "report"]).run(&[]);
    let left = std::fs::read_dir(study.path("out/report-charts")).unwrap();
    let mut left: Vec<_> = left.map(|entry| entry.unwrap().file_name()).collect();
    left.sort();
    assert_eq!(
        left,
        ["copy.svg", "cost-by-per_distance.svg", "map-99.svg", "map-of-routes.svg", "pipeline.svg", "timeline.svg"]
    );
}

#[test]
fn published_tests_stand_beside_ours_and_a_different_conclusion_is_named() {
    let study = Study::new();
    study.write("tests.csv", "a,b,statistic,p,sides\n,,1.5,0.22,\n2,1,3,0.04,1\n");
    let compare = "compare, by: per_distance, metric: cost, reference_tests: tests.csv";
    assert_says(
        &study.stages(&[&RATES[..], &[compare, "report"]].concat()).run(&[]).read("out/report.md"),
        &[
            "We reach the same conclusion in 1 of 2 published tests.",
            "We find a difference among the groups, where the published test finds none.",
            "| Friedman, all groups | 6.00 | 0.0143 | 1.50 | 0.2200 | **differs** |\n",
            "| Wilcoxon, 1 over 2 | 0.00 | 0.0156\\* | 3.00 | 0.0400\\* | same |\n",
        ],
    );
}

#[test]
fn long_published_tables_are_set_apart_by_their_labels() {
    let study = Study::new();
    study.write(
        "paper.csv",
        "scale,per_distance,cost,distance,routes\n0.5,1,30,30,1\n0.5,2,60,30,1\n1,1,60,60,1\n1,2,120,60,1\n",
    );
    let compare = "compare, by: per_distance, metric: [cost, distance, routes], within: scale, reference: paper.csv";
    let markdown = study.stages(&[&RATES[..], &[compare, "report"]].concat()).run(&[]).read("out/report.md");
    assert_says(
        &markdown,
        &["### scale 0.5\n\n| Figure |", "### scale 1\n\n| Figure |", "| Cost | 60.00 | 60.00 | 0.0% | 120.00 |"],
    );
}

#[test]
fn two_settings_get_a_heat_map() {
    let study = Study::new();
    let markdown = study.stages(&[&RATES[..], &["report"]].concat()).run(&[]).read("out/report.md");
    let finding = "runs from 30 (scale 0.5, cost of driving 1) at best to 120 (scale 1, cost of driving 2) at worst.";
    assert_says(&markdown, &["## Cost by scale and cost of driving", finding]);
    assert_says(
        &study.read("out/report-charts/cost-by-scale-and-cost-of-driving.svg"),
        &["<title>scale 0.7, cost of driving 2: 84.00</title>"],
    );
}

#[test]
fn the_spread_over_seeds_is_shown_as_it_is() {
    let study = Study::new();
    let stages = ["load, path: town.txt", "optimize, iterations: 1, matrix: {seed: [1, 2, 3]}"];
    study.stages(&[&stages[..], &["costs, matrix: {per_vehicle: [0, 0.001]}", "report"]].concat()).run(&[]);
    let markdown = study.read("out/report.md");
    assert!(markdown.contains("Mean and range of 3 seeds.") && !markdown.contains("shifted"), "{markdown}");
}

#[test]
fn a_number_is_judged_from_end_to_end_and_without_prices_by_cost() {
    let study = Study::new();
    let compare = "compare, by: scale, metric: [contribution, cost, distance, routes]";
    study.stages(&[
        LOAD,
        "adjust, matrix: {scale: [0.5, 0.6, 1]}",
        "construct",
        compare,
        "report, note: 'Not *final*'",
    ]);
    let markdown = study.run(&[]).read("out/report.md");
    assert_says(
        &markdown,
        &[
            "**With scale 0.5, a day costs 30 less than with scale 1 (50%).** The distance goes from 60 to 30, and the \
             number of routes stays at 1.\n",
            "\n\nNot \\*final\\*\n",
            "| scale | Cost | Distance | Routes |\n",
            "| 0.5 | **30.00** | **30.00** | 1 |\n",
        ],
    );
    assert!(!markdown.contains("ontribution is"), "{markdown}");
}

#[test]
fn many_published_values_open_the_report_and_get_a_chart() {
    let study = Study::new();
    // Ours are 60 × scale × per_distance. The first column is right, and the second is half of ours.
    let rows = (5..=10).map(|tenths| format!("{},{},{}\n", f64::from(tenths) / 10.0, 6 * tenths, 6 * tenths));
    study.write("paper.csv", format!("scale,1,2\n{}", rows.collect::<String>()));
    study.stages(&[&RATES[..], &["compare, by: per_distance, metric: cost, reference: paper.csv", "report"]].concat());
    let opening = "**Of our 12 figures, 6 are within 2% of the published value, and 6 are more than 5% away.**\n";
    assert_says(
        &study.run(&[]).read("out/report.md"),
        &[opening, "(report-charts/against-published-cost-by-cost-of-driving.svg)"],
    );
    let chart = study.read("out/report-charts/against-published-cost-by-cost-of-driving.svg");
    let place =
        |label: &str| chart.split(label).next().unwrap().rsplit(" x=\"").next().unwrap().split('"').next().unwrap();
    for (strip, label) in chart.split("dots found").skip(1).zip([">0%<", ">100%<"]) {
        let tick: f64 = place(label).parse().unwrap();
        let dots = strip.split("/>").next().unwrap().split('M').skip(1);
        let xs: Vec<f64> = dots.map(|dot| dot.split(' ').next().unwrap().parse().unwrap()).collect();
        assert!(xs.len() == 6 && xs.iter().all(|x| (x - tick).abs() < 1.0), "{xs:?} against {tick}");
    }
}

#[test]
fn side_by_side_shows_the_cases_that_it_names() {
    let study = Study::new();
    let with = |pair: &str| study.stages(&[&RATES[..], &[&format!("report, side_by_side: {pair}")]].concat());
    let markdown =
        with("[{scale: 1.0, per_distance: 1}, {scale: 0.5, per_distance: 1}]").run(&[]).read("out/report.md");
    assert_says(
        &markdown,
        &["**A** is scale 1, cost of driving 1. **B** is scale 0.5, cost of driving 1.", "B costs 30 less"],
    );
    let one = "{scale: 1, per_distance: 1}";
    for (other, words) in [
        ("{scale: 1}", &["fits 2 cases", "`stops, scale 1, per_distance 2`"][..]),
        ("{scale: 3}", &["no case has those labels"]),
        ("{scael: 1}", &["did you mean `scale`?"]),
        (one, &["twice"]),
    ] {
        with(&format!("[{one}, {other}]")).fails(2, &[words, &["study.yaml:6"]].concat());
    }
    with(&format!("[{one}]")).fails(2, &["side_by_side", "2"]);
}

#[test]
fn unless_named_the_baseline_stands_beside_the_case_furthest_from_it() {
    let study = Study::new();
    let rates = "costs, matrix: {per_vehicle: [0, 10, 50, 30]}";
    study.stages(&[LOAD, "construct", rates, "compare, by: per_vehicle, baseline: 10", "report"]).run(&[]);
    assert_says(&study.read("out/report.md"), &["**A** is fixed cost 10. **B** is fixed cost 50, the workable case"]);
}

/// A van holds one order. Three drive 120 and cost 3, and one lorry drives 60 and costs 100.
const VANS_OR_LORRY: &str =
    "fleet, types: [{name: van, capacity: 4, per_vehicle: 1}, {name: lorry, capacity: 12, per_vehicle: 100}]";

#[test]
fn a_fleet_that_changes_from_case_to_case_is_part_of_the_answer() {
    let study = Study::new();
    study
        .stages(&[LOAD, VANS_OR_LORRY, "costs, matrix: {per_distance: [1, 5]}", "optimize, iterations: 500", "report"])
        .run(&[]);
    let mix = "The fleet goes from 3 × van (cost of driving 1) to 1 × lorry (cost of driving 5).\n";
    assert_says(&study.read("out/report.md"), &[mix]);
    assert_says(&study.read("out/report-charts/vehicles-by-type.svg"), &["<title>cost of driving 1: 3 × van</title>"]);
}

#[test]
fn published_run_times_are_given_as_a_ratio_and_not_marked() {
    let study = Study::new();
    study.write("paper.csv", "per_distance,seconds,cost\n1,1e9,45\n2,1e9,45\n");
    study.stages(
        &[&RATES[..], &["compare, by: per_distance, metric: [seconds, cost], reference: paper.csv", "report"]].concat(),
    );
    let markdown = study.run(&[]).read("out/report.md");
    assert_says(&markdown, &["**Over 2 run times, ours is shorter than the published one by", "| −100.0% |"]);
    assert_says(&markdown, &["** Of our 2 other figures, 1 is within 2% of the published value, and 1 is more than"]);
}

#[test]
fn the_fleet_is_compared_within_one_instance() {
    let study = Study::new();
    study.write("in/a.csv", STOPS).write("in/b.csv", STOPS);
    let plan =
        ["load, path: in/*.csv", VANS_OR_LORRY, "costs, matrix: {per_distance: [1, 5]}", "optimize, iterations: 500"];
    study.stages(&[&plan[..], &["compare, by: per_distance", "report"]].concat()).run(&[]);
    let mix = "The fleet goes from 3 × van (a, cost of driving 1) to 1 × lorry (a, cost of driving 5).";
    assert_says(&study.read("out/report.md"), &["on each of 2 days", mix]);
}

#[test]
fn a_plan_that_breaks_a_limit_is_marked_side_by_side() {
    let study = Study::new();
    study.stages(&[LOAD, "construct", "fleet, matrix: {capacity: [4, 12]}", "report"]).run(&[]);
    assert_says(&study.read("out/report.md"), &["**A** is capacity 12. **B** is capacity 4 (breaks a limit)."]);
}

#[test]
fn a_comparison_of_priced_cases_stays_one_of_contribution() {
    let study = Study::new();
    let priced = [LOAD, "adjust, price: 50", "construct", "costs, matrix: {per_distance: [1, 2]}"];
    study.stages(&[&priced[..], &["compare, by: per_distance", "adjust, price: 0", "report"]].concat()).run(&[]);
    assert_says(&study.read("out/report.md"), &["A day then earns 60 less (67%)"]);
}

#[test]
fn tables_that_agree_equally_are_not_ranked() {
    let study = Study::new();
    study.write("paper.csv", "per_distance,cost\n1,45\n");
    let compare = "compare, by: per_distance, metric: cost, reference: paper.csv";
    let markdown = study.stages(&[&RATES[..], &[compare, compare, "report"]].concat()).run(&[]).read("out/report.md");
    assert_says(&markdown, &["**Of our 2 figures, 2 are within 2% of the published value.**\n"]);
}

#[test]
fn a_run_time_that_ended_with_a_gap_gives_no_ratio() {
    let study = Study::new();
    study.write("paper.csv", "method,seconds\naverage,1e9\nexact,1e9\n");
    let days = ["generate, recipe: retail, customers: 12", "scenarios, count: 3, fresh: 0"];
    let compare = "compare, by: method, metric: [seconds, gap_percent], reference: paper.csv";
    study.stages(&[&days[..], &["assign, width: 1, matrix: {method: [average, exact]}", compare, "report"]].concat());
    assert_says(&study.run(&[]).read("out/report.md"), &["**Over 1 run time,", "** No ratio is given for 1 run time,"]);
}

/// A van holds one order. The `old` route is 60 long and overloads it, and the three `new` ones are 120 long.
const OLD_OR_NEW: [&str; 5] = [
    LOAD,
    "construct",
    "fleet, capacity: 4, labels: {plan: old}",
    "construct, labels: {plan: new}",
    "adjust, from: [fleet, construct-2]",
];

#[test]
fn a_plan_that_breaks_a_limit_is_never_the_answer() {
    let study = Study::new();
    let says = |stages: &[&str], phrases: &[&str]| {
        let markdown = study.stages(&[&OLD_OR_NEW[..], stages, &["report"]].concat()).run(&[]).read("out/report.md");
        assert_says(&markdown, phrases);
    };
    let compare = "compare, by: plan";
    let rates = "costs, matrix: {per_distance: [1, 2]}";
    let one = [
        "**Only with the “new” plan does every plan keep its limits.**",
        "The “new” plan costs 60 a day more than the “old” plan (breaks a limit)",
    ];
    says(&[], &one);
    says(&[compare], &one);
    let old = "the “old” plan (a limit is broken in 2 of 2 plans)";
    says(&[rates, compare], &[&format!("costs 90 a day more than {old}")]);
    says(
        &[rates, "compare, by: plan, within: per_distance"],
        &["break a limit.** With the “new” plan,", &format!("than with {old}")],
    );
    says(
        &[rates],
        &["from 60 (“old” plan, cost of driving 1; breaks a limit) at best to 240 (“new” plan, cost of driving 2)"],
    );
}

#[test]
fn how_it_was_made_gives_the_settings_of_each_comparison_shown() {
    let study = Study::new();
    let compares =
        ["compare, by: scale, metric: routes", "compare, from: costs, by: per_distance, baseline: 2, note: Draft"];
    let markdown = study.stages(&[&RATES[..], &compares, &["report"]].concat()).run(&[]).read("out/report.md");
    let settings = "| compare-2 (compare) | costs | by: per_distance; metric: contribution; baseline: 2;";
    assert_says(&markdown, &[settings, "| compare | costs | |\n"]);
    assert_eq!(markdown.matches("Draft").count(), 1);
}
