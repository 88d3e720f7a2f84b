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
