//! Whole reports of small cases whose figures are worked out by hand.

use std::fs;
use std::sync::Arc;

use serde_json::json;

use super::*;
use crate::fault::{Error, Fault};
use crate::model::samples::{line, mixed, tour};
use crate::model::{
    Case, Cause, Declined, Geometry, Load, Offer, Problem, Step, Tour, VehicleType, Window, plain_plan,
};

const HOSTILE: &str = "a|b <img src=x> \"&[c](d)\n\u{1}";

fn planned(problem: &Problem, tours: &[Tour]) -> Case {
    Case::new(problem.clone()).with_plan(plain_plan(problem, tours))
}

/// The last of `stages`, which is each a kind and the case after it.
fn outcome(instance: &str, stages: &[(&'static str, Case)]) -> Outcome {
    let step = |(kind, case): &(&'static str, Case)| Step {
        remarks: Default::default(),
        stage: (*kind).into(),
        kind,
        settings: Arc::new(json!({"note": instance, "unset": null})),
        totals: case.totals(),
        feasible: case.feasible(),
    };
    Outcome {
        labels: [("instance".into(), json!(instance))].into_iter().collect(),
        chosen: Vec::new(),
        trail: stages.iter().map(step).map(Arc::new).collect(),
        case: Arc::new(stages[stages.len() - 1].1.clone()),
    }
}

/// Customers at 10 and 20 pay 100 each. Two routes drive 60, for a contribution of 140. One route drives 40, but
/// needs the second customer's wider window at 95: a contribution of 155, with a wait of 10.
fn priced(name: &str) -> Outcome {
    let mut problem = line(100.0, &[(10.0, 0.0, 10.0), (20.0, 30.0, 35.0)]);
    for site in problem.customer_sites_mut() {
        site.offers[0].price = 100.0;
    }
    problem.sites[2].offers.push(Offer { window: Window::new(30.0, 60.0), price: 95.0 });
    problem.sites[2].id = name.into();
    let mut joined = tour(&[1, 2]);
    joined.stops[1].offer = 1;
    outcome(
        name,
        &[("construct", planned(&problem, &[tour(&[1]), tour(&[2])])), ("tabu", planned(&problem, &[joined]))],
    )
}

fn files(outcomes: &[Outcome], title: &str, template: Option<&Path>) -> Result<Vec<(String, String)>> {
    let read = |path: &Path| fs::read_to_string(path).map_err(|error| Error::input(error.to_string()));
    let provenance = Provenance {
        name: "study".into(),
        command: "slotwise run study.yaml".into(),
        params: vec![("title".into(), title.into())],
        currency: None,
        stages: vec![StageOutline {
            id: "tabu".into(),
            kind: "tabu",
            from: vec!["construct".into()],
            tasks: 1,
            comparing: Vec::new(),
        }],
        inputs: vec![Input { path: title.into(), hash: "abc123".into() }],
        warnings: Vec::new(),
    };
    render(&Request {
        control: &crate::control::Control::default(),
        title: Some(title),
        note: None,
        currency: None,
        side_by_side: None,
        file: "my report",
        formats: &[Format::Html, Format::Md],
        template: template.map(|path| Template { path, read: &read }),
        outcomes: &outcomes.iter().collect::<Vec<_>>(),
        comparisons: &[],
        provenance: &provenance,
    })
}

/// The HTML and the Markdown.
fn pages(outcomes: &[Outcome]) -> [String; 2] {
    let files = files(outcomes, "Study", None).unwrap();
    [files[0].1.clone(), files[1].1.clone()]
}

#[track_caller]
fn assert_says(page: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(page.contains(phrase), "no `{phrase}` in:\n{page}");
    }
}

#[test]
fn it_opens_with_the_answer_and_gives_the_figures_behind_it() {
    let [html, markdown] = pages(&[priced("B")]);
    let answer = [
        "The plan serves 2 customers with 1 vehicle and earns a contribution of 155.",
        "Optimising gained 15 (11%) on the starting plan",
        "The plan gives 1 customer a wider window, for 5 in discounts.",
    ];
    assert_says(&html, &answer);
    assert_says(&html, &[r#"data-route="1""#, r#"<g data-stop="B">"#, ">Waiting<", "abc123"]);
    assert_says(&markdown, &answer);
    assert_says(
        &markdown,
        &[
            "| Distance (40 units at 1 each) | −40.00 | 21% |\n",
            "| tabu (searches for better routes) | 1 | 40.0 | 155.00 | +15.00 |\n",
            "| B | 1 | 30–35 | 30–60 | 30.0 | 95.00 | 5.00 |\n",
            "| 1 | B (wider) | 30–60 | 20.0 | 10.0 | 30.0 | 30.0 | 95.00 |\n",
            "| tabu | construct | note: B |\n",
            "(my%20report-charts/map-of-routes.svg)",
        ],
    );
}

#[test]
fn a_kind_of_stage_that_it_does_not_know_is_described_by_what_it_did() {
    let problem = line(100.0, &[(10.0, 0.0, 50.0), (20.0, 0.0, 50.0)]);
    let apart = planned(&problem, &[tour(&[1]), tour(&[2])]);
    let joined = planned(&problem, &[tour(&[1, 2])]);
    let [_, markdown] = pages(&[outcome("new", &[("one", apart), ("two", joined.clone()), ("three", joined)])]);
    let rows =
        ["| one (gives the first plan) |", "| two (changes the plan or its terms) |", "| three (leaves the totals"];
    assert_says(&markdown, &rows);
}

#[test]
fn time_before_a_scheduled_service_is_a_buffer_only_against_delays() {
    let mut outcome = priced("B");
    Arc::make_mut(&mut outcome.case).findings.scheduled = true;
    assert!(!pages(std::slice::from_ref(&outcome))[0].contains("Buffer"));
    Arc::make_mut(&mut outcome.case).problem.disruptions = Some(Default::default());
    let [html, _] = pages(&[outcome]);
    assert!(html.contains(">Buffer</text>") && !html.contains(">Wait"));
}

#[test]
fn without_prices_it_speaks_of_cost_and_names_broken_limits() {
    let problem = line(30.0, &[(20.0, 0.0, 30.0), (5.0, 0.0, 30.0)]);
    for page in pages(&[outcome("late", &[("construct", planned(&problem, &[tour(&[1])]))])]) {
        let broken = "Route 1 returns at 40, after its shift ends at 30.";
        assert_says(
            &page,
            &["1 of 2 customers with 1 vehicle at a cost of 40.", "breaks 2 limits", broken, "On no route: 2."],
        );
        assert!(!page.to_lowercase().contains("contribution"));
    }
}

#[test]
fn users_text_stays_text_in_every_file() {
    let files = files(&[priced(HOSTILE), priced("plain")], HOSTILE, None).unwrap();
    assert_eq!(files.len(), 6);
    for (name, text) in &files {
        assert!(!text.contains("<img") && !text.contains('\u{1}'), "{name}");
    }
    assert_says(&files[0].1, &["data-stop=\"a|b &lt;img src=x&gt; &quot;&amp;[c](d)\n\u{fffd}\""]);
    assert!(!files[1].1.contains("a|b") && !files[1].1.contains("[c]"));
}

#[test]
fn every_shape_of_case_has_a_report() {
    let shapes: [fn(&mut Problem); 7] = [
        |_| {},
        |problem| {
            for site in &mut problem.sites {
                site.position = None;
            }
        },
        |problem| {
            for site in &mut problem.sites {
                site.position = Some([3.0, 3.0]);
            }
        },
        |problem| {
            for site in &mut problem.sites {
                site.offers = vec![Offer::free(Window::new(5.0, f64::INFINITY))];
            }
        },
        |problem| {
            problem.depots = 2;
            problem.fleet[0].end = Some(1);
        },
        |problem| {
            problem.fleet[0].end = None;
            problem.fleet[0].shift = Window::ALWAYS;
        },
        |problem| {
            problem.clock = true;
            problem.network.geometry = Geometry::Sphere;
        },
    ];
    for (seed, shape) in (0..4).flat_map(|seed| shapes.map(|shape| (seed, shape))) {
        let mut problem = mixed(seed, 6);
        shape(&mut problem);
        let cases =
            [Case::new(problem.clone()), planned(&problem, &[]), planned(&problem, &[tour(&[2, 3]), tour(&[4, 5, 6])])];
        let outcomes = cases.map(|case| outcome("shape", &[("routes", case)]));
        let files = files(&outcomes, "Study", None).unwrap();
        assert_says(&files[1].1, &["There is no plan yet", "timeline-routes.svg"]);
        assert_eq!(files[1].1.contains("map-of-routes-routes.svg"), problem.sites[0].position.is_some());
        for (name, text) in files {
            assert!(
                !text.contains("NaN") && !text.split(|c: char| !c.is_alphabetic()).any(|word| word == "inf"),
                "{name}"
            );
        }
    }
    assert_says(&pages(&[])[0], &["The study has no cases."]);
}

#[test]
fn many_cases_are_all_listed_and_the_best_are_detailed() {
    let case = |x: u8| {
        let mut outcome =
            outcome("town", &[("construct", planned(&line(100.0, &[(x.into(), 0.0, 50.0)]), &[tour(&[1])]))]);
        outcome.labels.insert("x".into(), json!(x));
        outcome
    };
    let [html, markdown] = pages(&(1..=8).rev().map(case).collect::<Vec<_>>());
    let range = "**With x 1, a day costs 14 less than with x 8 (88%).**";
    assert_says(
        &markdown,
        &[range, "the best 6 of the 8 cases", "| x 8 | 1 | 1 | 16.0 | 16.00 |\n", "\n## x 6\n", "# Study\n\ntown\n"],
    );
    assert!(html.matches("<article").count() == 6 && !markdown.contains("## x 7"));
}

#[test]
fn a_route_that_only_changes_its_number_is_no_change() {
    let mut problem =
        line(100.0, &[(10.0, 0.0, 50.0), (20.0, 0.0, 50.0), (30.0, 0.0, 50.0), (-5.0, 0.0, 50.0), (-9.0, 0.0, 50.0)]);
    let before = planned(&problem, &[tour(&[1, 2, 3]), tour(&[4, 5])]);
    problem.sites[5].offers[0].window.close = 60.0;
    let after = planned(&problem, &[tour(&[4, 5, 1]), tour(&[2, 3])]);
    let files =
        files(&[outcome("town", &[("one", before)]), outcome("town", &[("two", after)])], "Study", None).unwrap();
    // In both maps customer 1 alone has a ring, and customers 4 and 5 have the second colour.
    for (_, map) in ["changed-routes-one.svg", "changed-routes-two.svg"]
        .map(|name| files.iter().find(|file| file.0.ends_with(name)).unwrap())
    {
        let steps = |after: &str| map.split(after).nth(1).unwrap().split('"').next().unwrap().to_owned();
        assert_eq!(steps(r#"dots rerouted" d=""#), "M195 44h0");
        assert!(
            map.split(r#"<g class="colour-1">"#).nth(1).unwrap().contains(r#"visits" d="M55 44h0M17 44h0"#),
            "{map}"
        );
    }
    let markdown = files[1].1.clone();
    assert_says(
        &markdown,
        &[
            "B costs 20 more than A. It differs for 2 of 5 customers: 1 on another route, 1 with another window.",
            "| Cost | 78.00 | 98.00 | +20.00 |\n",
            "| 1 | 1 | **1** | 0–50 | 0–50 |\n| 5 | 2 | 1 | 0–50 | **0–60** |\n\n",
        ],
    );
}

#[test]
fn a_mixed_fleet_is_shown_by_type_and_by_dimension() {
    let mut problem = line(100.0, &[(10.0, 0.0, 50.0), (20.0, 0.0, 50.0)]);
    problem.dimensions = vec!["weight".into(), "pallets".into()];
    for site in problem.customer_sites_mut() {
        site.demand = Load([10.0, 1.0, 0.0, 0.0]);
    }
    let van = VehicleType {
        name: "van".into(),
        count: Some(3),
        capacity: Load([40.0, 2.0, 0.0, 0.0]),
        end: None,
        ..problem.fleet[0].clone()
    };
    problem.fleet = vec![van.clone(), VehicleType { name: "lorry".into(), count: None, ..van }];
    let [_, markdown] = pages(&[outcome("mix", &[("routes", planned(&problem, &[tour(&[1, 2])]))])]);
    assert_says(
        &markdown,
        &[
            "Vehicles used, by type: van 1 of 3, lorry 0.",
            "| 1 | 3 | 2 | 20.00 | 40 | 50% | 2 | 100% |\n",
            "to its last stop | 0 | any | 0 | 0.00 | 40 | – | 2 | – |\n",
            "| Route | Type | Stops | Weight | Pallets |",
            "| 1 | van | 2 | 50% | 100% |",
        ],
    );
}

#[test]
fn a_declined_customer_is_listed_with_its_loss_and_reason() {
    let mut problem = line(100.0, &[(10.0, 0.0, 50.0), (20.0, 0.0, 50.0)]);
    problem.sites[2].decline = Some(7.0);
    let mut case = planned(&problem, &[tour(&[1])]);
    case.findings.declined = vec![Declined { site: 2, cause: Cause::Cost(20.0) }];
    for page in pages(&[outcome("far", &[("routes", case)])]) {
        let reason = "Serving it would cost 20, and declining it loses 7";
        assert_says(&page, &["The plan declines 1 customer, for 7 in lost prices and penalties.", reason]);
    }
}

/// Renders through the first of `templates`, which lie in a folder beside `secret.txt`.
fn through(templates: &[(&str, &str)]) -> Result<Vec<(String, String)>> {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("own");
    fs::create_dir(&folder).unwrap();
    fs::write(root.path().join("secret.txt"), "secret").unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink(root.path(), folder.join("link")).unwrap();
    for (name, text) in templates {
        fs::write(folder.join(name), text.replace("ROOT", &root.path().display().to_string())).unwrap();
    }
    files(&[priced("a|<b>")], "Study", Some(&folder.join(templates[0].0)))
}

fn mistake(templates: &[(&str, &str)]) -> Fault {
    through(templates).unwrap_err().faults()[0].clone()
}

#[test]
fn a_template_replaces_blocks_and_escapes_by_its_format() {
    for (name, page, file, expected) in
        [("report.html", "html", 0, "Ours: a|&lt;b&gt; 155.0"), ("own.md.j2", "md", 1, r"Ours: a\|&lt;b&gt; 155.0")]
    {
        let own = format!(
            "{{% extends 'slotwise/report.{page}' %}}{{% block map %}}{{% include 'part.txt' %}}{{% endblock %}}"
        );
        let files =
            through(&[(name, &own), ("part.txt", "Ours: {{ case.name }} {{ case.totals.contribution|number(1) }}")])
                .unwrap();
        assert_says(&files[file].1, &[expected, "Stage by stage"]);
        assert!(!files[file].1.contains("The routes") && files[1 - file].1.contains("The routes"));
    }
}

#[test]
fn a_mistake_in_a_template_has_its_file_line_and_variable() {
    let own = "{% extends 'slotwise/report.html' %}\n{% block map %}{% include 'part.html' %}{% endblock %}";
    for (part, named) in [("{{ case.totals.profit }}", "profit"), ("{{ titel|number }}", "titel"), ("{% fro %}", "fro")]
    {
        let fault = mistake(&[("own.html", own), ("part.html", &format!("é\n\né {part}"))]);
        let place = fault.place.clone().unwrap();
        assert!(place.file.ends_with("part.html") && place.line == 3 && fault.message.contains(named), "{fault}");
    }
    assert!(mistake(&[("own.txt", "")]).message.contains("no known format"));
    assert!(mistake(&[("report.md", "{% extends 'report.md' %}")]).help.unwrap().contains("slotwise/report.md"));
}

#[test]
fn a_template_reads_nothing_outside_its_folder() {
    for name in ["../secret.txt", "ROOT/secret.txt", "link/secret.txt"].into_iter().take(if cfg!(unix) { 3 } else { 1 })
    {
        let fault = mistake(&[("own.md", &format!("{{% include '{name}' %}}"))]);
        assert!(fault.message.contains("outside the template's folder"), "{fault}");
    }
}

#[test]
fn a_template_cannot_run_without_end() {
    for (text, cause) in [
        (
            "{% for a in range(9999) %}{% for b in range(9999) %}{{ 'x' * 9999 }}{% endfor %}{% endfor %}",
            "too much work",
        ),
        ("{% include 'own.html' %}", "recursion limit"),
        ("{% macro again() %}{{ again() }}{% endmacro %}{{ again() }}", "recursion limit"),
    ] {
        let fault = mistake(&[("own.html", text)]);
        assert!(fault.message.contains(cause), "{fault}");
    }
}
