//! A route under traffic. Its windows and its cost are exact, and the cost of an insertion is first guessed.
//!
//! For that guess each leg is frozen at the time that it takes under the route's cheapest departure, so that the segments
//! of constant travel serve.

use super::activity::{ActivityData, ActivityId};
use super::evaluator::Evaluator;
use super::insertion::Gap;
use super::search_route::SearchRoute;
use super::time::{Timing, larger, smaller};
use crate::model::{Care, EPSILON, Journey, JourneyStep, Times, Window};

impl From<Times> for Timing {
    #[inline]
    fn from(times: Times) -> Self {
        Self { duration: times.duration(), finish: times.returns }
    }
}

impl<'a> Evaluator<'a> {
    /// `along` has a route from its start to its end, each activity with its window.
    #[inline]
    fn journey_along(&self, vehicle: usize, along: impl Iterator<Item = (ActivityId, Window)>) -> Journey<'a> {
        let own = &self.vehicles[vehicle];
        let mut here = own.start;
        let mut steps = Vec::with_capacity(along.size_hint().0 + 2);
        for (id, window) in along {
            let ActivityData { site, service, .. } = self.activities[id];
            steps.push(JourneyStep { leg: self.arcs.in_traffic(here, site), window, service });
            here = site;
        }
        Journey { steps, rules: &own.breaks, terms: own.time_terms() }
    }

    /// That of the route with these activities between its depots.
    pub fn journey(&self, vehicle: usize, between: impl Iterator<Item = ActivityId> + Clone) -> Journey<'a> {
        self.journey_along(vehicle, self.windows_along(vehicle, between))
    }

    /// Whether a visit keeps the windows at a gap, releases and breaks aside. If so, it gives the gap with its two legs
    /// frozen near the times of the route.
    #[inline(always)]
    pub(super) fn frozen(&self, route: &SearchRoute, gap: Gap, visit: &ActivityData) -> Option<Gap> {
        let [before, next] = [&route.nodes[gap.after], &route.nodes[gap.after + 1]];
        let inward = self.arcs.in_traffic(before.site(), visit.site);
        let onward = self.arcs.in_traffic(visit.site, next.site());
        let earliest = larger(inward.ready(before.earliest_departure), visit.window.open);
        let latest = smaller(onward.latest_departure(next.latest_start) - visit.service, visit.window.close);
        if earliest > latest + EPSILON {
            return None;
        }
        let leaves = route.segments[gap.after].prefix.finish_from(route.departure);
        let ready = inward.ready(leaves);
        let start = larger(smaller(ready, latest), earliest);
        let travel_in = if start == ready { ready - leaves } else { start - inward.latest_departure(start) };
        let end = start + visit.service;
        Some(Gap { inward: travel_in, onward: onward.ready(end) - end, ..gap })
    }
}

impl SearchRoute {
    /// Works out the times and the cost of a route that has stops, and holds if there are trips. Returns whether it keeps
    /// every window and limit.
    #[inline(never)]
    pub(super) fn retime_in_traffic(&mut self, evaluator: &Evaluator) -> bool {
        let vehicle = &evaluator.vehicles[self.vehicle];
        let along = self.nodes.iter().enumerate().map(|(position, node)| {
            let window = evaluator.activities[node.activity].window;
            (node.activity, self.holds.get(position).map_or(window, |hold| Window::new(hold.opens, window.close)))
        });
        let journey = evaluator.journey_along(self.vehicle, along);
        if !self.bound_times(&journey) {
            return false;
        }
        let earliest_return = self.nodes[self.nodes.len() - 1].earliest_departure;
        let departures =
            journey.departures(self.latest_departure(&journey, earliest_return), self.nodes[0].latest_start);
        let Some(times) = journey.cheapest_among(departures, earliest_return) else { return false };
        let Some(rested) = journey.rested(times, departures, Care::Quick) else { return false };
        let Some(cost) = vehicle.evaluate(&self.usage, Some(rested.times.into())) else { return false };
        self.cost = cost;
        self.rest = rested.breaks.iter().map(|pause| pause.end - pause.start).sum();
        // No visit that is added lets the rest of a route be done sooner, but other offers may.
        self.lower_bound = if evaluator.activities.has_choices {
            let drives = self.nodes.windows(2).map(|pair| evaluator.arcs.travel(pair[0].site(), pair[1].site()));
            let least_work = drives.sum::<f64>() + journey.steps.iter().map(|step| step.service).sum::<f64>();
            vehicle.routing_cost(&self.usage, Some(least_work))
        } else {
            vehicle.cost(&self.usage, Some(times.into()))
        };
        self.freeze(evaluator, &journey, times.depart);
        true
    }

    /// Sets the earliest departures and the latest starts, and returns whether the windows can be kept.
    #[inline(always)]
    fn bound_times(&mut self, journey: &Journey) -> bool {
        let mut free = journey.steps[0].window.open;
        for (node, step) in self.nodes.iter_mut().zip(&journey.steps) {
            let start = step.start_after(free);
            if start > step.window.close + EPSILON {
                return false;
            }
            free = start + step.service;
            node.earliest_departure = free;
        }
        let mut must_leave = f64::INFINITY;
        for (node, step) in self.nodes.iter_mut().zip(&journey.steps).rev() {
            node.latest_start = step.latest_start(must_leave);
            must_leave = step.leg.latest_departure(node.latest_start);
        }
        true
    }

    /// [`Journey::latest_departure`], which it knows as soon as it meets one of the latest starts.
    #[inline(always)]
    fn latest_departure(&self, journey: &Journey, returns: f64) -> f64 {
        let mut must_leave = returns;
        for (node, step) in self.nodes.iter().zip(&journey.steps).rev() {
            let start = step.latest_start(must_leave);
            if start >= node.latest_start {
                must_leave = self.nodes[0].latest_start;
                break;
            }
            must_leave = step.leg.latest_departure(start);
        }
        larger(must_leave, journey.steps[0].window.open)
    }

    #[inline(always)]
    fn freeze(&mut self, evaluator: &Evaluator, journey: &Journey, departure: f64) {
        self.departure = departure;
        let mut free = departure;
        for (node, step) in self.nodes.iter_mut().zip(&journey.steps[1..]) {
            let ready = step.leg.ready(free);
            node.travel = ready - free;
            free = larger(ready, step.window.open) + step.service;
        }
        if self.holds.is_empty() {
            self.join_all_segments::<false>(evaluator);
        } else {
            self.join_all_segments::<true>(evaluator);
        }
    }
}
