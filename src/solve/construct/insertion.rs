//! Where a customer fits in a route and what that does, each in constant time.

use super::builder::Builder;
use super::route::{PartialRoute, has_room_for_both};
use crate::model::{EPSILON, Load, Stop, TOLERANCE};
use crate::solve::route::larger;
use crate::solve::summary::Summary;

/// What inserting a customer `u` between `i` and `j`, under one offer, does to a route.
#[derive(Clone, Copy, Debug)]
pub struct Effect {
    /// `d_iu + d_uj`.
    pub added_distance: f64,
    /// `d_ij`.
    pub removed_distance: f64,
    /// The earliest start of service at `u`.
    pub start: f64,
    /// The end of its window.
    pub close: f64,
    /// How much later the service at `j` starts: Solomon's `c12`.
    pub push_forward: f64,
    /// The customer's best price less that of this offer.
    pub discount: f64,
    /// The added overtime and the customer's own deviation, in money.
    pub penalty: f64,
}

impl Effect {
    /// Solomon's urgency: the time from `moment` to the end of the window. We take 0 if the window has no end.
    pub fn urgency(&self, moment: f64) -> f64 {
        if self.close.is_finite() { (self.close - moment).max(0.0) } else { 0.0 }
    }
}

/// A feasible insertion.
#[derive(Clone, Copy, Debug)]
pub struct Insertion {
    pub stop: Stop,
    /// The position that it follows.
    pub after: usize,
    pub effect: Effect,
    /// Its `c1`.
    pub cost: f64,
}

impl Insertion {
    /// For assertions: whether the distance and the times of `old` and `new` differ as its effect says.
    pub fn predicts(&self, old: &Summary, new: &Summary) -> bool {
        let effect = &self.effect;
        let is_close = |a: f64, b: f64| (a - b).abs() <= TOLERANCE + EPSILON * b.abs();
        is_close(old.whole().distance + effect.added_distance - effect.removed_distance, new.whole().distance)
            && is_close(effect.start, new.start(self.after + 1))
            && is_close(old.start(self.after + 1) + effect.push_forward, new.start(self.after + 2))
    }
}

impl Builder<'_> {
    #[inline]
    pub fn has_room(&self, route: &Summary, site: usize) -> bool {
        has_room_for_both(self.vehicle, route.whole(), self.tables.any_offer(site))
    }

    /// The feasible position and offer in `route` with the least `c1`. The earliest position wins a tie.
    pub fn best_insertion(&self, route: usize, site: usize) -> Option<Insertion> {
        let summary = &self.routes[route].summary;
        if !self.has_room(summary, site) {
            return None;
        }
        let latest_start = self.tables.any_offer(site).time.latest + EPSILON;
        let mut best: Option<Insertion> = None;
        for after in (0..=summary.len()).take_while(|&after| summary.prefix[after].time.finish() <= latest_start) {
            for offer in 0..self.tables.offer_count(site) {
                let stop = Stop::new(site, offer);
                let Some(effect) = self.effect(summary, after, stop) else { continue };
                let cost = self.criteria.insertion_cost(&effect);
                if best.is_none_or(|best| cost < best.cost - EPSILON) && self.accepts_penalty(site, effect.penalty) {
                    best = Some(Insertion { stop, after, effect, cost });
                }
            }
        }
        best
    }

    /// `None` if the stop does not fit there, capacity aside.
    ///
    /// The latest start of the suffix is the start there now plus the most push-forward that Solomon's Lemma 3.2
    /// allows, so one comparison stands for his walk along the route.
    #[inline]
    pub fn effect(&self, summary: &Summary, after: usize, stop: Stop) -> Option<Effect> {
        let tables = self.tables;
        let vehicle = self.vehicle;
        let prefix = &summary.prefix[after];
        let suffix = &summary.suffix[after + 1];
        let visit = tables.visit(stop).duration_segment();
        let start = larger(prefix.time.finish() + tables.travel(prefix.last, stop.site), visit.earliest);
        let time_to_next = visit.duration + tables.travel(stop.site, suffix.first);
        if start > visit.latest + EPSILON || start + time_to_next > suffix.time.latest + EPSILON {
            return None;
        }
        let offer = tables.problem.sites[stop.site].offers[stop.offer];
        let whole = summary.with(tables, after, &tables.stop(stop))?;
        if !whole.is_allowed(vehicle) {
            return None;
        }
        let added_overtime_cost =
            vehicle.overtime_cost(whole.time.finish()) - vehicle.overtime_cost(summary.whole().time.finish());
        let deviation_cost = self.deviation_cost(stop, start, suffix.time.latest - time_to_next);
        let next_start = larger(start + time_to_next, summary.at[after + 1].time.earliest);
        Some(Effect {
            added_distance: tables.distance(prefix.last, stop.site) + tables.distance(stop.site, suffix.first),
            removed_distance: if summary.len() == 0 { 0.0 } else { tables.distance(prefix.last, suffix.first) },
            start,
            close: offer.window.close,
            push_forward: next_start - summary.start(after + 1),
            discount: tables.any_offer(stop.site).revenue - offer.price,
            penalty: added_overtime_cost + deviation_cost,
        })
    }

    /// A lower bound on a route's overtime and deviation, in money, under any schedule.
    pub fn penalty_lower_bound(&self, route: &PartialRoute) -> f64 {
        let summary = &route.summary;
        let deviation_costs = (1..).zip(&route.stops).map(|(position, &stop)| {
            self.deviation_cost(stop, summary.start(position), summary.suffix[position].time.latest)
        });
        self.vehicle.overtime_cost(summary.whole().time.finish()) + deviation_costs.sum::<f64>()
    }

    /// What it costs that a service can start no sooner than `earliest` and no later than `latest`.
    #[inline(always)]
    fn deviation_cost(&self, stop: Stop, earliest: f64, latest: f64) -> f64 {
        let customer = &self.tables.problem.sites[stop.site];
        let window = customer.offers[stop.offer].window;
        let Some(flex) = customer.flex else { return 0.0 };
        flex.late * (earliest - window.close).max(0.0) + flex.early * (window.open - latest).max(0.0)
    }

    /// Whether to pay `penalty` for a customer. Our rule: not if a direct trip is cheaper, and the spare vehicles can
    /// carry all that is unrouted.
    #[inline(always)]
    pub fn accepts_penalty(&self, site: usize, penalty: f64) -> bool {
        if penalty <= 0.0 {
            return true;
        }
        let vehicle = self.vehicle;
        let spare_vehicles = vehicle.count.saturating_sub(self.routes.len()) as f64;
        let spare_capacity = Load(vehicle.capacity.0.map(|limit| limit * spare_vehicles));
        if spare_vehicles == 0.0 || !self.unrouted_load.fits(spare_capacity) {
            return true;
        }
        let customer = self.tables.any_offer(site);
        let Some(trip) = self.tables.route(0, [*customer]) else { return true };
        penalty <= trip.routing(vehicle) + customer.revenue + vehicle.overtime_cost(trip.time.finish())
    }
}
