//! How the input was read, and what there is to doubt about it.

use std::sync::Arc;

use indexmap::IndexSet;
use serde::Serialize;

use crate::control::Topic;
use crate::fault::listed;
use crate::model::{Geometry, Load, Outcome, Problem, Rates, Site, Step, VehicleType, Window, short};
use crate::report::Request;
use crate::report::escape::fits_code_span;
use crate::report::figures::capitalised;

const MOST_WARNINGS: usize = 500;
/// The most sentences on one topic. Each day may have its own.
const MOST_SENTENCES: usize = 12;

#[derive(Serialize)]
pub struct Reading {
    warnings: Vec<Phrase>,
    warning_count: usize,
    facts: Vec<Fact>,
}

#[derive(Serialize)]
struct Fact {
    topic: &'static str,
    text: Phrase,
}

/// Text in which settings and titles stand out.
type Phrase = Vec<Part>;

#[derive(Serialize)]
struct Part {
    text: String,
    /// Whether it is a setting or a title, and has only signs that need no escape in Markdown's code.
    code: bool,
}

fn phrase(text: &str) -> Phrase {
    let part = |(index, text): (usize, &str)| match index % 2 == 1 {
        true if fits_code_span(text) => Part { text: text.into(), code: true },
        true => Part { text: format!("“{text}”"), code: false },
        false => Part { text: text.into(), code: false },
    };
    text.split('`').enumerate().map(part).collect()
}

impl Reading {
    /// `None` if no file was loaded and there is no warning.
    pub fn new(&Request { outcomes, provenance, .. }: &Request) -> Option<Self> {
        let is_loaded = |outcome: &&Outcome| outcome.trail.first().is_some_and(|step| step.kind == "load");
        let loaded: Vec<&Outcome> = outcomes.iter().copied().filter(is_loaded).collect();
        let problems: Vec<&Problem> = loaded.iter().map(|outcome| &outcome.case.problem).collect();
        let notes = |topic: Topic| {
            let steps = loaded.iter().flat_map(move |outcome| steps_that_tell(outcome, topic));
            let all = steps.flat_map(|step| &step.remarks.notes);
            all.filter(move |(own, _)| *own == topic).map(|(_, note)| note.clone())
        };
        let each =
            |sentence: fn(&Problem) -> Option<String>| problems.iter().filter_map(move |problem| sentence(problem));
        let facts = [
            fact("Depot", each(depots).chain(notes(Topic::Depot))),
            fact("Days", notes(Topic::Days)),
            fact("Columns", notes(Topic::Columns)),
            fact("Units", each(units).chain(notes(Topic::Units))),
            fact("Travel", notes(Topic::Travel)),
            fact("Not limited", absent_limits(&problems)),
        ];
        let warning =
            |text: &String| phrase(&format!("{}{}", capitalised(text), if text.ends_with('?') { "" } else { "." }));
        let reading = Self {
            warnings: provenance.warnings.iter().take(MOST_WARNINGS).map(warning).collect(),
            warning_count: provenance.warnings.len(),
            facts: facts.into_iter().flatten().collect(),
        };
        (reading.warning_count > 0 || !reading.facts.is_empty()).then_some(reading)
    }
}

/// `roads` replaces all that was said of travel before it.
fn steps_that_tell(outcome: &Outcome, topic: Topic) -> &[Arc<Step>] {
    match outcome.trail.iter().rposition(|step| step.kind == "roads") {
        Some(roads) if topic == Topic::Travel => &outcome.trail[roads..],
        _ => &outcome.trail,
    }
}

fn fact(topic: &'static str, sentences: impl IntoIterator<Item = String>) -> Option<Fact> {
    let sentences: IndexSet<String> = sentences.into_iter().collect();
    let mut shown: Vec<String> = sentences.iter().take(MOST_SENTENCES).cloned().collect();
    if sentences.len() > MOST_SENTENCES {
        shown.push(format!("And {} more like these.", sentences.len() - MOST_SENTENCES));
    }
    (!shown.is_empty()).then(|| Fact { topic, text: phrase(&shown.join(" ")) })
}

fn depots(problem: &Problem) -> Option<String> {
    let depots = problem.sites[..problem.depots].iter().map(|depot| match depot.position {
        Some([lon, lat]) if problem.network.geometry == Geometry::Sphere => format!("`{}` at {lat}, {lon}", depot.id),
        _ => format!("`{}`", depot.id),
    });
    Some(format!("Vehicles leave from {}.", listed(depots, 10)))
}

fn units(problem: &Problem) -> Option<String> {
    let as_read = &problem.as_read;
    let times = match (problem.clock, problem.counts_minutes()) {
        (true, _) => "Times are clock times, and lengths of time are minutes.",
        (false, true) => "Times are minutes.",
        (false, false) => "Times are plain numbers, in the unit of the travel times.",
    };
    let distances = as_read
        .distance_unit
        .as_ref()
        .map_or("Distances are in the input's own unit.".into(), |unit| format!("Distances are in {unit}."));
    let loads = problem.dimensions.iter().zip(&as_read.load_units);
    let subject = |name: &str| if problem.dimensions.len() == 1 { "Loads are".into() } else { format!("`{name}` is") };
    let loads = loads.filter_map(|(name, unit)| Some(format!(" {} in {}.", subject(name), unit.as_ref()?)));
    let money = as_read.currency.as_ref().map(|currency| format!(" Money is in {currency}."));
    Some(format!("{times} {distances}{}", loads.chain(money).collect::<String>()))
}

/// What a reader would take for granted, and no case has.
fn absent_limits(problems: &[&Problem]) -> Vec<String> {
    let all = |test: &dyn Fn(&Problem) -> bool| !problems.is_empty() && problems.iter().all(|problem| test(problem));
    let all_have_type = |test: fn(&VehicleType) -> bool| all(&|problem| problem.fleet.iter().any(test));
    let all_customers = |test: fn(&Site) -> bool| all(&|problem| problem.customer_sites().iter().all(test));
    let mut sentences = Vec::new();
    if all_have_type(|vehicle| vehicle.count.is_none()) {
        sentences.push("There are as many vehicles as the plan needs.".into());
    }
    if all_have_type(|vehicle| vehicle.capacity == Load::UNLIMITED) {
        sentences.push("A vehicle carries any load.".into());
    }
    if all_have_type(|vehicle| vehicle.shift.close == f64::INFINITY && vehicle.max_duration == f64::INFINITY) {
        sentences.push("A route may last any time.".into());
    }
    if all_customers(|site| site.offers.iter().all(|offer| offer.window == Window::ALWAYS)) {
        sentences.push("No customer has a window.".into());
    }
    if all_customers(|site| site.service == 0.0 && site.setup == 0.0) {
        sentences.push("A stop takes no time.".into());
    }
    if all(&|problem| (0..problem.fleet.len()).all(|vehicle| problem.rates_of(vehicle) == Rates::default())) {
        let rate = short(Rates::default().per_distance);
        sentences.push(format!("Only distance costs anything, at {rate} for each unit."));
    }
    sentences
}
