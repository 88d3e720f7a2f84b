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
    assert!(!["http", "<script", "src=", "url("].iter().any(|request| html.contains(request)));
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
        assert!(text.contains("&lt;img src=x&gt;") && !text.contains("<img") && !text.contains("<script"), "{file}");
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
    assert_says(&markdown, &["In 6 of 6 comparisons by scale, per_distance 1 has the lowest mean cost.", rows]);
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
    assert_eq!(left, ["copy.svg", "map-1.svg", "map-99.svg", "setting-2.svg", "timeline-1.svg"]);
}
