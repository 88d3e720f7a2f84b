//! The report on one case or a few, with the built-in templates and with a user's.

use crate::study::{LOAD, STOPS, Study, assert_says};

#[test]
fn a_report_gives_the_answer_and_is_the_same_on_every_run() {
    let study = Study::new();
    study.stages(&[LOAD, "construct", "schedule", "report, file: day"]).run(&[]);
    let html = study.read("out/day.html");
    let markdown = study.read("out/day.md");
    for page in [&html, &markdown] {
        assert!(page.contains("The plan serves 3 customers with 1 vehicle at a cost of 60."), "{page}");
        assert!(page.contains(blake3::hash(STOPS.as_bytes()).to_hex().as_str()), "{page}");
    }
    assert!(!["http", "src=", "url("].iter().any(|request| html.contains(request)));
    for chart in ["day-charts/map-of-routes.svg", "day-charts/timeline.svg"] {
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
    for file in ["report.html", "report.md", "report-charts/map-of-routes.svg", "report-charts/timeline.svg"] {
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

#[test]
fn flexible_windows_show_their_allowance_and_what_a_later_close_would_save() {
    let study = Study::new();
    // A is reached at 10, 2 late at a rate of 3. B is then reached at 20, 5 late at a rate of 0.5, and the van is home at 40.
    study.write("stops.csv", "id,x,y,open,close,late_rate\nD,0,0,0,200,\nA,10,0,0,8,3\nB,20,0,0,15,\n");
    study.stages(&[LOAD, "flex, allowance: 5, late: 0.5", "construct", "schedule", "report"]).run(&[]);
    assert_says(
        &study.read("out/report.md"),
        &[
            "It serves 2 customers late (by 2 to 5).",
            "| 18% of the cost |",
            "| 1 | A (2.0 late) | 0–8 | 0–13 | 10.0 | – | 10.0 | 10.0 |\n",
            "| Close the window of customer A later | 1 | closes at 8 | 3.00 |\n\
             | Close the window of customer B later | 1 | closes at 15 | 0.50 |\n\n",
        ],
    );
    assert_says(&study.read("out/report.html"), &[r#"<rect class="allowance""#, ">Early or late<", "Penalties"]);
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
    let answer = ["It quotes 1 customer a window 4 wide.", "0% of visits are on time", "3 more than the plan expects"];
    assert_says(&html, &answer);
    assert_says(&markdown, &answer);
    assert_says(
        &markdown,
        &["| a\\|&lt;b&gt; | 1 | 10 | 14 | 0% | 6.0 |\n", "| 10–14 | 10.0 | – | 10.0 | 10.0 | 0% |\n"],
    );
    assert_says(&markdown, &["| Worst day | 46.00 | 0.00 |\n", "| 4 wide | 0.50 |\n"]);
    assert!(html.contains(r#"<rect class="quoted""#) && !html.contains("a|<b>") && !html.contains("chart histogram"));

    let [_, markdown] = quoted(&study, "A", &[&terms, "construct", "simulate, model: one-disruption"]);
    assert_says(&markdown, &["which agrees with what the plan expects.", "(report-charts/simulated-cost.svg)"]);
    assert_says(&study.read("out/report-charts/simulated-cost.svg"), &[">Expected: 43<", ">95%: 46<"]);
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
            "**Raising the share of visits on time from 0% to 100% costs 6 a day (15%).**",
            "from a tardiness charge of 1 per unit of time to a tardiness charge of 10 per unit of time:",
            "Each point is the mean of 2 cases",
            "| 1 | 0 | 0% | 0% | 40.00 | 0.00 |\n| 10 | 0 | 100% | 100% | 46.00 | +6.00 |\n\n",
        ],
    );
    assert!(html.contains(">tardiness 10, fixed cost 0</text>"));
    // Two choices and the key have a ring.
    assert_eq!(
        study.read("out/report-charts/cost-against-punctuality.svg").matches(r#"class="undominated""#).count(),
        3
    );
}

#[test]
fn the_longest_table_of_stops_is_within_what_a_template_may_do() {
    let study = Study::new();
    study.write("own.md", "{% extends 'slotwise/report.md' %}");
    study.stages(&["generate, customers: 2000", "construct", "report, template: own.md, formats: [md]"]).run(&[]);
    let markdown = study.read("out/report.md");
    let stops = markdown.split_once("Stop by stop").unwrap().1.split_once("</details>").unwrap().0;
    assert_eq!(stops.lines().filter(|line| line.starts_with('|')).count(), 2 + 2000);
}

#[test]
fn a_report_of_a_thousand_customers_stays_small() {
    let study = Study::new();
    let html = study.stages(&["generate, customers: 1000", "construct", "report"]).run(&[]).read("out/report.html");
    assert!(html.matches("<tr data-stop").count() == 1000 && html.len() < 2_000_000, "{}", html.len());
}

#[test]
fn points_that_coincide_share_a_label() {
    let study = Study::new();
    // No buffer pays at the first two rates.
    let terms = format!("{DOUBLED}, matrix: {{tardiness: [0.5, 1, 10]}}");
    let [html, _] = quoted(&study, "A", &[&terms, "construct", "schedule", "simulate, chance: 1"]);
    assert_says(&html, &[">0.5, 1</text>", ">10</text>"]);
}
