//! The answer for one case: a few sentences, and the figures behind them.

use serde::Serialize;

use super::timing::Timing;
use super::{Declined, Fleet, Moved, Simulation, Stages, Value};
use crate::model::{Case, Feature, Metric, Totals};
use crate::report::figures::{chance, count, covered, fixed, percent};
use crate::report::wording::Wording;

const COST: &str = "Cost";
const COST_OF_AN_ORDER: &str = "Cost of an order";

#[derive(Serialize)]
pub struct Summary {
    pub sentences: Vec<String>,
    pub(super) figures: Vec<KeyFigure>,
}

#[derive(Serialize)]
pub(super) struct KeyFigure {
    pub name: &'static str,
    pub value: String,
    pub note: String,
    is_loss: bool,
    /// Whether the sentences give it, so that the built-in templates leave it out.
    is_said: bool,
}

impl KeyFigure {
    pub fn new(name: &'static str, value: String, note: String) -> Self {
        Self { name, value, note, is_loss: false, is_said: false }
    }

    pub fn said(self) -> Self {
        Self { is_said: true, ..self }
    }
}

impl Summary {
    pub fn new(
        case: &Case,
        stages: Option<&Stages>,
        moved: Option<&Moved>,
        simulation: Option<&Simulation>,
        wording: &Wording,
    ) -> Self {
        if let Some(summary) = super::assignment::summary(case, wording) {
            return summary;
        }
        let customers = case.problem.customers().len();
        let Some(solution) = &case.solution else {
            let size = format!("{} and {}", count(customers, "customer"), count(case.problem.depots, "depot"));
            return Self { sentences: vec![format!("There is no plan yet for these {size}.")], figures: Vec::new() };
        };
        let totals = &solution.totals;
        let served = customers - solution.plan.unserved(&case.problem).len();
        let whom = match customers - served {
            0 => count(served, "customer"),
            _ => format!("{} of {}", fixed(served as f64, 0), count(customers, "customer")),
        };
        let outcome = match (case.problem.is_priced(), totals.contribution < 0.0) {
            (false, _) => format!("at a cost of {}", wording.money(totals.cost)),
            (true, false) => format!("and earns a contribution of {}", wording.money(totals.contribution)),
            (true, true) => format!(
                "and loses {} on delivery: the prices charged cover {} of its cost",
                wording.money(-totals.contribution),
                covered(totals.revenue, totals.cost)
            ),
        };
        let routes = solution.plan.routes.len();
        let at_once = solution.plan.vehicles_at_once(&case.problem);
        let fleet = if at_once < routes { count(routes, "route") } else { count(routes, "vehicle") };
        let trips = solution.plan.routes.iter().flat_map(|route| route.trips()).count();
        let in_trips = if trips > routes { format!(" in {}", count(trips, "trip")) } else { String::new() };
        let mut sentences = vec![format!("The plan serves {whom} with {fleet}{in_trips} {outcome}.")];
        sentences.splice(..0, super::slots::bookings_of(case, wording));
        if !solution.violations.is_empty() {
            sentences.push(format!(
                "It breaks {}, so it cannot be driven as it stands.",
                count(solution.violations.len(), "limit")
            ));
        }
        if at_once < routes {
            let verb = if at_once == 1 { "is" } else { "are" };
            sentences.push(format!("At most {} {verb} on the road at once.", count(at_once, "vehicle")));
            if !Feature::Reloads.is_in(&case.problem) {
                sentences.push(
                    "Each route still counts as a vehicle: with “reload” in the fleet, one can make several trips."
                        .into(),
                );
            }
        }
        sentences.extend(Fleet::new(case, wording).map(|fleet| fleet.finding));
        sentences.extend(Declined::new(case, wording).map(|declined| declined.finding));
        sentences.extend(stages.and_then(|stages| stages.finding.clone()));
        if let Some(moved) = moved
            && moved.count > 0
        {
            let customers = count(moved.count, "customer");
            let discount = wording.money(moved.discount);
            sentences.push(format!("The plan gives {customers} a wider window, for {discount} in discounts."));
        }
        let timing = Timing::new(case);
        sentences.extend(timing.sentences(wording));
        sentences.extend(super::promises::service_level(case));
        // The promises have said how punctual it is.
        if let (Some(simulation), None) = (simulation, &case.findings.promising) {
            sentences.push(simulation.headline.clone());
        }
        Self { sentences, figures: figures(case, totals, [served, at_once], &timing, wording) }
    }

    /// Opens with what `value` found. If that gives the cost of an order, no figure does.
    pub fn lead_with(&mut self, value: &Value) {
        self.sentences.splice(..0, value.headline.clone());
        if !value.leads_with_mean {
            return;
        }
        for figure in &mut self.figures {
            match figure.name {
                COST_OF_AN_ORDER => figure.is_said = true,
                COST => figure.note.clear(),
                _ => {}
            }
        }
    }
}

fn figures(
    case: &Case,
    totals: &Totals,
    [served, at_once]: [usize; 2],
    timing: &Timing,
    wording: &Wording,
) -> Vec<KeyFigure> {
    let share = |total: f64, count: f64| (count > 0.0).then(|| (100.0 * total / count).round() / 100.0);
    let an_order = |total| share(total, served as f64).map(|it| format!("{} an order", wording.money(it)));
    let a_route =
        |metric, total| share(total, totals.routes).map(|it| format!("{} a route", wording.figure(metric, it)));
    let figure = |name, value, note: Option<String>| KeyFigure::new(name, value, note.unwrap_or_default());
    let mut figures = Vec::new();
    if case.problem.is_priced() {
        let is_loss = totals.contribution < 0.0;
        let amount = totals.contribution.abs();
        let margin = (totals.revenue > 0.0).then(|| format!("{} of revenue", percent(amount / totals.revenue)));
        let name = if is_loss { "Loss" } else { "Contribution" };
        figures.push(KeyFigure { is_loss, ..figure(name, wording.money(amount), margin).said() });
        figures.push(figure("Revenue", wording.money(totals.revenue), an_order(totals.revenue)));
    }
    let routes = format!("{} on the road at once", count(at_once, "vehicle"));
    let cost = figure(COST, wording.money(totals.cost), an_order(totals.cost));
    if case.problem.is_priced() {
        figures.push(cost);
    } else {
        figures.push(cost.said());
        figures.extend(share(totals.cost, served as f64).map(|it| figure(COST_OF_AN_ORDER, wording.money(it), None)));
    }
    let working_time = if case.problem.variation.is_some() { "Planned working time" } else { "Working time" };
    figures.extend([
        figure("Routes", fixed(totals.routes, 0), Some(routes)).said(),
        figure("Distance", wording.distance(totals.distance), a_route(Metric::Distance, totals.distance)),
        figure(working_time, wording.length(totals.duration), a_route(Metric::Duration, totals.duration)),
    ]);
    for (name, noun, times) in [("Reloading", "reload", &timing.reloads), ("Breaks", "break", &timing.breaks)] {
        if !times.is_empty() {
            let note = format!("{}, in working time", count(times.len(), noun));
            figures.push(KeyFigure::new(name, wording.length(times.iter().sum()), note));
        }
    }
    if !timing.buffers.is_empty() {
        let note = format!("before {}", count(timing.buffers.len(), "stop"));
        figures.push(KeyFigure::new("Buffers", wording.length(timing.buffers.iter().sum()), note));
    }
    // The overtime of an average day is a part of everyday variation.
    if case.problem.has_penalties() && (case.problem.variation.is_none() || totals.penalties() > 0.0) {
        let note = format!("{} of the cost", percent(totals.penalty_ratio() / 100.0));
        figures.push(KeyFigure::new("Penalties", wording.money(totals.penalties()), note));
    }
    if let Some(found) = &case.findings.simulation
        && case.deadlines() > 0
    {
        let worst =
            Metric::LeastOnTimePercent.of(case).map(|it| format!("{} at the worst customer", chance(it / 100.0)));
        figures.push(figure("On time", chance(found.on_time), worst).said());
    }
    figures
}
