//! The files that `report` writes, with the built-in templates and with a user's.

use crate::study::{STOPS, Study};

const LOAD: &str = "load, path: stops.csv";

#[test]
fn a_report_gives_the_answer_and_is_the_same_on_every_run() {
    let study = Study::new();
    study.stages(&[LOAD, "construct", "schedule", "report, file: day"]).run(&[]);
    let (html, markdown) = (study.read("out/day.html"), study.read("out/day.md"));
    for page in [&html, &markdown] {
        assert!(page.contains("The plan serves 3 customers with 1 vehicle at a cost of 60."), "{page}");
        assert!(page.contains(blake3::hash(STOPS.as_bytes()).to_hex().as_str()), "{page}");
    }
    assert!(!["http", "src=", "url("].iter().any(|request| html.contains(request)));
    for chart in ["day-charts/map-1.svg", "day-charts/timeline-1.svg"] {
        assert!(markdown.contains(&format!("]({chart})")));
        assert!(study.read(&format!("out/{chart}")).starts_with("<svg xmlns="));
    }
    assert_eq!(study.run(&["--force"]).read("out/day.html"), html);
}

#[test]
fn ids_and_titles_stay_text() {
    let study = Study::new();
    study.write("stops.csv", STOPS.replace("\nB,", "\na|b <img src=x>,"));
    study.stages(&[LOAD, "construct", "report, title: '</title><script>a|b'"]).run(&[]);
    for file in ["report.html", "report.md", "report-charts/map-1.svg", "report-charts/timeline-1.svg"] {
        let text = study.read(&format!("out/{file}"));
        assert!(text.contains("&lt;img src=x&gt;") && !text.contains("<img") && !text.contains("<script>"), "{file}");
    }
    assert!(!study.read("out/report.md").contains("a|b"));
}

#[test]
fn a_mistake_in_a_template_is_named_and_leaves_the_last_report() {
    let study = Study::new();
    let own = "{% extends 'slotwise/report.html' %}\n{% block footer %}{% include 'foot.html' %}{% endblock %}";
    study.write("own/page.html", own).write("own/foot.html", "Costs {{ details[0].totals.cost|number(2) }}");
    let good = study.stages(&[LOAD, "construct", "report, template: own/page.html"]).run(&[]).read("out/report.html");
    assert!(good.contains("Costs 60.00") && good.contains("<svg"));
    study.write("own/foot.html", "\n{{ titel }}").fails(2, &["foot.html:2", "titel"]);
    study.write("own/foot.html", "{% include '../stops.csv' %}").fails(2, &["outside the template's folder"]);
    assert_eq!(study.read("out/report.html"), good);
}

/// The route through `stops.csv` is 60 long, so the six blocks cost 60 × scale × `per_distance`.
const RATES: [&str; 4] = [
    LOAD,
    "adjust, matrix: {scale: [0.5, 0.6, 0.7, 0.8, 0.9, 1]}",
    "construct",
    "costs, matrix: {per_distance: [1, 2]}",
];

#[track_caller]
fn assert_says(page: &str, phrases: &[&str]) {
    let page = page.replace('\u{a0}', " ");
    phrases.iter().for_each(|phrase| assert!(page.contains(phrase), "no `{phrase}` in:\n{page}"));
}

#[test]
fn a_study_opens_with_the_best_group_and_its_tests() {
    let study = Study::new();
    let compare = "compare, by: per_distance, metric: cost, baseline: '2', title: Rates, note: 'a|b <i>'";
    study.stages(&[&RATES[..], &[compare, "report"]].concat()).run(&[]);
    let answer = [
        "The lowest mean cost is 45, with per_distance 1: 45 (50%) below the baseline, per_distance 2.",
        "It wins 6 of 6 like-for-like blocks, and its lead over per_distance 2 is unlikely to be chance (p = 0.031).",
        "Friedman test over 6 blocks: statistic 6.00, p = 0.014",
    ];
    let (html, markdown) = (study.read("out/report.html"), study.read("out/report.md"));
    assert_says(&html, &answer);
    assert_says(&html, &["a|b &lt;i&gt;", r#"aria-label="Cost against scale""#]);
    assert_says(&markdown, &answer);
    assert_says(
        &markdown,
        &[
            "## Rates\n\na\\|b &lt;i&gt;\n",
            "| 1 | **45.00** | −50.0% | 6 | 0 | 6 |\n",
            "| 1 ahead of 2 | **Unlikely** | 0.031 | 0.031 | 0.016 | 6 | exact |\n",
        ],
    );
    assert_eq!(study.run(&["--force"]).read("out/report.html"), html);
}

#[test]
fn comparisons_within_a_label_share_one_table() {
    let study = Study::new();
    study
        .stages(&[&RATES[..], &["compare, by: per_distance, metric: cost, within: scale", "report"]].concat())
        .run(&[]);
    let markdown = study.read("out/report.md");
    let rows = "| 0.5 | **30.00** | 60.00 |\n| 0.6 | **36.00** | 72.00 |\n";
    assert_says(
        &markdown,
        &["In 6 of 6 comparisons (one for each value of scale), per_distance 1 has the lowest mean cost.", rows],
    );
    assert!(!markdown.contains("chance"), "one block allows no test:\n{markdown}");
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
    let finding = "**The mean cost is lowest with per_vehicle 0, at 110: 10 (8.3%) below per_vehicle 10.**";
    assert_says(&study.read("out/report.md"), &[finding, "Mean and range of 2 blocks."]);
    let chart = study.read("out/report-charts/setting-1.svg");
    let band: Vec<&str> = chart.split(r#"class="spread" points=""#).nth(1).unwrap().split([' ', '"']).take(4).collect();
    assert_eq!((band[0], band[1]), (band[3], band[2]), "the band has no width");
}

#[test]
fn what_best_chose_is_no_setting_and_no_step() {
    let study = Study::new();
    let markdown = study.stages(&[&RATES[..], &["best, per: scale", "report"]].concat()).run(&[]).read("out/report.md");
    assert!(markdown.contains("Cost against scale") && !markdown.contains("against per_distance"), "{markdown}");
    let stages = markdown.split("Stage by stage").nth(1).unwrap().split("###").next().unwrap();
    assert!(stages.contains("| costs |") && !stages.contains("| best |"), "{stages}");
}

#[test]
fn a_report_stops_growing_with_its_cases() {
    let sizes = [300, 1200].map(|cases| {
        let (study, rates) = (Study::new(), format!("costs, matrix: {{per_vehicle: {:?}}}", Vec::from_iter(1..=cases)));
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
    let chart = study.read("out/report-charts/setting-1.svg");
    study.write("out/report-charts/copy.svg", &chart).write("out/report-charts/map-99.svg", "<svg/>");
    let edited = study.read("out/report-charts/setting-2.svg").replace("Cost", "Euros");
    study.write("out/report-charts/setting-2.svg", edited).stages(&[LOAD, "construct", "report"]).run(&[]);
    let left = std::fs::read_dir(study.path("out/report-charts")).unwrap();
    let mut left: Vec<_> = left.map(|entry| entry.unwrap().file_name()).collect();
    left.sort();
    assert_eq!(left, ["copy.svg", "map-1.svg", "map-99.svg", "pipeline-1.svg", "setting-2.svg", "timeline-1.svg"]);
}

#[test]
fn flexible_windows_show_their_allowance_and_what_a_later_close_would_save() {
    let study = Study::new();
    // A is reached at 10, 2 late at a rate of 3. B is then reached at 20, 5 late at a rate of 0.5, and the van is home at 40.
    study.write("stops.csv", "id,x,y,open,close,late_rate\nD,0,0,0,200,\nA,10,0,0,8,3\nB,20,0,0,15,\n");
    study.stages(&[LOAD, "flex, allowance: 5, late: 0.5", "construct", "schedule", "report"]).run(&[]);
    assert_says(
        &study.read("out/report.md"),
        &[
            "It serves 2 customers late (by 2 to 5). Penalties make up 18% of the cost.",
            "| 1 | A (2.0 late) | 0–8 | 0–13 | 10.0 | – | 10.0 | 10.0 |\n",
            "| Close the window of customer A later | 1 | closes at 8 | 3.00 |\n\
             | Close the window of customer B later | 1 | closes at 15 | 0.50 |\n\n",
        ],
    );
    assert_says(&study.read("out/report.html"), &[r#"<rect class="allowance""#, ">Early or late<", "Penalty ratio"]);
}

/// One customer, 10 from the depot, with a quote of 4. Every delay doubles a leg.
fn quoted(study: &Study, id: &str, more: &[&str]) -> [String; 2] {
    study.write("stops.csv", format!("id,x,y\nD,0,0\n{id},10,0\n"));
    study.stages(&[&[LOAD, "quote, width: 4", "costs, per_time: 1"], more, &["report"]].concat()).run(&[]);
    [study.read("out/report.html"), study.read("out/report.md")]
}

const DOUBLED: &str = "disruptions, delays: [{factor: 1, probability: 1}]";

#[test]
fn a_simulation_gives_the_spread_and_who_is_late() {
    let study = Study::new();
    let terms = format!("{DOUBLED}, tardiness: 1");
    let [html, markdown] = quoted(&study, "a|<b>", &[&terms, "construct", "schedule", "simulate, chance: 1"]);
    // The plan expects the 6 of tardiness on one day in two, and here it comes every day.
    let answer = ["It quotes 1 customer a window 4 wide.", "0% of visits are on time", "a difference of +3.00"];
    assert_says(&html, &answer);
    assert_says(&markdown, &answer);
    assert_says(
        &markdown,
        &["| a\\|&lt;b&gt; | 1 | 10 | 14 | 0% | 6.0 |\n", "| 10–14 | 10.0 | – | 10.0 | 10.0 | 0% |\n"],
    );
    assert_says(&markdown, &["| simulate | drives the plan under drawn delays |", "| 4 wide | 0.50 |\n"]);
    assert!(html.contains(r#"<rect class="quoted""#) && !html.contains("a|<b>") && !html.contains("chart histogram"));

    let [_, markdown] = quoted(&study, "A", &[&terms, "construct", "simulate, model: one-disruption"]);
    assert_says(&markdown, &["against the 43.00 that the plan expects: the two agree.", "(report-charts/cost-1.svg)"]);
    assert_says(&study.read("out/report-charts/cost-1.svg"), &[">Expected: 43<", ">95%: 46<"]);
}

#[test]
fn simulated_cases_open_with_what_punctuality_costs() {
    let study = Study::new();
    // At a rate of 1 no buffer pays. At 10 a buffer of 6 does, and costs 6 in working time.
    let terms = format!("{DOUBLED}, matrix: {{tardiness: [1, 10]}}");
    let plan = [&terms, "construct", "schedule", "costs, matrix: {per_vehicle: [0, 5]}", "schedule"];
    let [html, markdown] = quoted(&study, "A", &[&plan[..], &["simulate, chance: 1, matrix: {seed: [1, 2]}"]].concat());
    assert_says(
        &markdown,
        &[
            "**Raising the share of visits on time from 0% to 100% costs 6 (15%) a day.**",
            "Of 4 choices, 2 are undominated",
            "Each point is the mean of 2 cases",
            "| 1 | 0 | 0% | 40.00 | 0.00 |\n| 10 | 0 | 100% | 46.00 | +6.00 |\n\n",
        ],
    );
    assert!(html.contains(">tardiness 10, per_vehicle 0</text>") && !html.contains("per_vehicle 5</text>"));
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
    let finding = "runs from 30 (scale 0.5, per_distance 1) at best to 120 (scale 1, per_distance 2) at worst.";
    assert_says(&markdown, &["## Cost by scale and per_distance", finding]);
    assert_says(&study.read("out/report-charts/heat-1.svg"), &["<title>scale 0.7, per_distance 2: 84.00</title>"]);
}

#[test]
fn a_report_of_a_thousand_customers_stays_small() {
    let study = Study::new();
    let html = study.stages(&["generate, customers: 1000", "construct", "report"]).run(&[]).read("out/report.html");
    assert!(html.matches("<tr data-stop").count() == 1000 && html.len() < 2_000_000, "{}", html.len());
}

#[test]
fn the_spread_over_seeds_is_shown_as_it_is() {
    let study = Study::new();
    let stages = ["load, path: town.txt", "optimize, iterations: 1, matrix: {seed: [1, 2, 3]}"];
    study.stages(&[&stages[..], &["costs, matrix: {per_vehicle: [0, 0.001]}", "report"]].concat()).run(&[]);
    let markdown = study.read("out/report.md");
    assert!(markdown.contains("Mean and range of 3 seeds.") && !markdown.contains("shifted"), "{markdown}");
}
