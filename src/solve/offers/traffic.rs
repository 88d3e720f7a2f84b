//! The same labelling under traffic, where a label's times are an arrival function.

use crate::model::{ArrivalFunction, EPSILON, Stop, TimeTerms, Window, larger, smaller};
use crate::solve::route::Usage;
use crate::solve::tables::Tables;

/// In haste, a stop keeps only so many labels: the one that is done first, and those that earn most.
const MOST_IN_HASTE: usize = 4;

/// One way to serve the beginning of the route.
struct Label {
    done: ArrivalFunction,
    revenue: f64,
    /// Its last choice in the trail.
    last: Option<usize>,
}

impl Label {
    /// Whether it makes `other` needless: it is done no later, and earns enough more to pay for any earlier departure.
    fn dominates(&self, other: &Self, terms: &TimeTerms) -> bool {
        if self.done.earliest() > other.done.earliest() + EPSILON / 100.0 {
            return false;
        }
        let longer = self.done.head_start_needed(&other.done);
        let may_break_limit = terms.max_duration.is_finite() && longer > EPSILON / 100.0;
        self.revenue - terms.per_time * longer >= other.revenue - EPSILON / 100.0 && !may_break_limit
    }
}

/// As [`super::OfferChooser::choose`], for a route that keeps its limits in the hulls of its offers.
pub(super) fn choose(tables: &Tables, vehicle: usize, usage: &Usage, stops: &mut [Stop]) -> Option<f64> {
    let activities = &tables.activities;
    let along: Vec<_> = activities.along(vehicle, stops, |stop| activities.any_offer(stop.site)).collect();
    let journey = tables.evaluator().journey(vehicle, along.iter().copied());
    let terms = TimeTerms { overtime: 0.0, ..journey.terms };
    let mut latest_starts: Vec<f64> = journey.latest_starts(f64::INFINITY).collect();
    latest_starts.reverse();

    // Once the last window has opened and the last speed has changed, a later departure is no quicker.
    let openings = stops.iter().flat_map(|stop| activities.offers(stop.site)).map(|id| activities[id].window.open);
    let changes = journey
        .steps
        .iter()
        .flat_map(|step| step.leg.profile.changes().last().copied().into_iter().chain([step.window.open]));
    let first = journey.steps[0].window.open;
    let has_choice = terms.per_time > 0.0 || terms.max_duration.is_finite();
    let last = if has_choice { smaller(openings.chain(changes).fold(first, larger), latest_starts[0]) } else { first };
    let mut labels =
        vec![Label { done: ArrivalFunction::new(Window::new(first, larger(first, last))), revenue: 0.0, last: None }];

    // Each label's offer at a stop, and its choice before that.
    let mut trail: Vec<(usize, Option<usize>)> = Vec::new();
    let end = activities.end(vehicle);
    for ((&id, step), &latest_start) in along.iter().chain([&end]).zip(&journey.steps[1..]).zip(&latest_starts[1..]) {
        let site = activities[id].site;
        let is_visit = activities[id].stops > 0;
        let choices: Vec<(Window, f64)> = if is_visit {
            let prices = tables.problem.sites[site].offers.iter().map(|offer| offer.price);
            activities.offers(site).map(|offer| activities[offer].window).zip(prices).collect()
        } else {
            vec![(step.window, 0.0)]
        };
        for mut from in std::mem::take(&mut labels) {
            from.done.drive(step.leg, 0.0);
            for (offer, &(window, price)) in choices.iter().enumerate() {
                let mut done = from.done.clone();
                if !done.keep_within(Window::new(window.open, smaller(window.close, latest_start))) {
                    continue;
                }
                done.pass(step.service);
                let last = if is_visit { Some(trail.len()) } else { from.last };
                let label = Label { done, revenue: from.revenue + price, last };
                if !labels.iter().any(|other| other.dominates(&label, &terms)) {
                    trail.push((offer, from.last));
                    labels.retain(|other| !label.dominates(other, &terms));
                    labels.push(label);
                }
            }
        }
        if labels.len() > MOST_IN_HASTE && tables.haste.is_due() {
            labels.sort_by(|a, b| a.done.earliest().total_cmp(&b.done.earliest()));
            labels[1..].sort_by(|a, b| b.revenue.total_cmp(&a.revenue));
            labels.truncate(MOST_IN_HASTE);
        }
    }

    let cost = |label: &Label| {
        let duration = label.done.cheapest(&terms)?.duration();
        Some((tables.vehicles[vehicle].routing_cost(usage, Some(duration)) - label.revenue, label.last))
    };
    let (cost, mut last) = labels.iter().filter_map(cost).min_by(|a, b| a.0.total_cmp(&b.0))?;
    for stop in stops.iter_mut().rev() {
        (stop.offer, last) = trail[last.expect("each stop has made a choice")];
    }
    Some(cost)
}
