//! Chooses the offers that make a given sequence of customers earn most, penalties and breaks aside.
//!
//! It is a labelling algorithm: dynamic programming along the route, with dominated labels dropped at each stop.

mod traffic;

use std::ops::Range;

use crate::model::{EPSILON, Stop};
use crate::solve::route::{DurationSegment, Usage, Vehicle, larger};
use crate::solve::tables::Tables;

/// One way to serve the beginning of the route.
#[derive(Clone, Copy)]
struct Label {
    time: DurationSegment,
    revenue: f64,
    offer: u32,
    previous: u32,
}

impl Label {
    /// Whether it makes `other` needless: it is done no later, and earns enough more to pay for any longer duration.
    #[inline]
    fn dominates(&self, other: &Self, vehicle: &Vehicle) -> bool {
        // Both may be infinite.
        let must_leave_sooner =
            if other.time.latest > self.time.latest { other.time.latest - self.time.latest } else { 0.0 };
        let longer = larger(self.time.duration - other.time.duration, must_leave_sooner);
        let per_time = vehicle.rates.per_time;
        let charge = if per_time > 0.0 { per_time * longer } else { 0.0 };
        let may_break_limit = vehicle.max_duration.is_finite() && longer > 0.0;
        self.time.finish() <= other.time.finish() + EPSILON / 100.0
            && self.revenue - charge >= other.revenue
            && !may_break_limit
    }
}

/// It keeps its buffers between calls.
#[derive(Default)]
pub struct OfferChooser {
    labels: Vec<Label>,
    /// By stop, the latest that it may be done under any offers for those that follow.
    latest_finishes: Vec<f64>,
}

impl OfferChooser {
    /// Sets the offer of each of `stops` and returns the route's cost before penalties and overtime, less its revenue.
    /// `None` if no choice keeps the windows and the limits other than capacity.
    pub fn choose(&mut self, tables: &Tables, vehicle_index: usize, stops: &mut [Stop]) -> Option<f64> {
        if stops.is_empty() {
            return Some(0.0);
        }
        let vehicle = &tables.vehicles[vehicle_index];
        let relaxed = tables.activities.along(vehicle_index, stops, |stop| tables.activities.any_offer(stop.site));
        let (usage, timing) = tables.evaluator().walk(vehicle_index, relaxed)?;
        if stops.iter().all(|stop| tables.offer_count(stop.site) == 1) {
            for stop in stops.iter_mut() {
                stop.offer = 0;
            }
            let revenue = tables.top_revenue(stops.iter().map(|stop| stop.site));
            return Some(vehicle.routing_cost(&usage, Some(timing.duration)) - revenue);
        }
        if tables.has_traffic {
            return traffic::choose(tables, vehicle_index, &usage, stops);
        }
        self.find_latest_finishes(tables, vehicle, stops);
        let last_labels = self.extend_labels(tables, vehicle_index, stops);
        let (cost, mut index) =
            self.cheapest(tables, vehicle_index, &usage, stops[stops.len() - 1].site, last_labels)?;
        for stop in stops.iter_mut().rev() {
            stop.offer = self.labels[index].offer as usize;
            index = self.labels[index].previous as usize;
        }
        Some(cost)
    }

    fn find_latest_finishes(&mut self, tables: &Tables, vehicle: &Vehicle, stops: &[Stop]) {
        self.latest_finishes.resize(stops.len(), 0.0);
        let mut next = vehicle.end;
        let mut latest_start = vehicle.hours.close;
        for (stop, latest_finish) in stops.iter().zip(&mut self.latest_finishes).rev() {
            let visit = &tables.activities[tables.activities.any_offer(stop.site)];
            *latest_finish = latest_start - tables.travel(stop.site, next);
            latest_start = visit.window.close.min(*latest_finish - visit.service);
            next = stop.site;
            if stop.reloads {
                latest_start =
                    vehicle.latest_reload.min(latest_start - tables.travel(vehicle.start, next) - vehicle.reload);
                next = vehicle.start;
            }
        }
    }

    /// Makes the labels of each stop from those of the one before. Returns where those of the last stop are.
    fn extend_labels(&mut self, tables: &Tables, vehicle_index: usize, stops: &[Stop]) -> Range<usize> {
        let vehicle = &tables.vehicles[vehicle_index];
        let start = tables.at_depot(tables.activities.start(vehicle_index), stops);
        let labels = &mut self.labels;
        labels.clear();
        labels.push(Label { time: start.duration_segment(), revenue: 0.0, offer: 0, previous: 0 });
        let mut here = start.site;
        let mut current = 0..1;
        for (position, (stop, &latest_finish)) in stops.iter().zip(&self.latest_finishes).enumerate() {
            if stop.reloads {
                let reload = tables.at_depot(tables.activities.reload(vehicle_index), &stops[position..]);
                for label in &mut labels[current.clone()] {
                    label.time = label.time.join(tables.travel(here, reload.site), reload.duration_segment());
                }
                here = reload.site;
            }
            let travel = tables.travel(here, stop.site);
            let offers = tables.problem.sites[stop.site].offers.iter().zip(tables.activities.offers(stop.site));
            for previous in current.clone() {
                let from = labels[previous];
                for (index, (offer, visit)) in (0..).zip(offers.clone()) {
                    let Some(time) = from.time.try_join(travel, tables.activities[visit].duration_segment()) else {
                        continue;
                    };
                    let label =
                        Label { time, revenue: from.revenue + offer.price, offer: index, previous: previous as u32 };
                    let is_too_late = time.finish() > latest_finish + EPSILON;
                    if is_too_late || labels[current.end..].iter().any(|other| other.dominates(&label, vehicle)) {
                        continue;
                    }
                    for other in (current.end..labels.len()).rev() {
                        if label.dominates(&labels[other], vehicle) {
                            labels.swap_remove(other);
                        }
                    }
                    labels.push(label);
                }
            }
            here = stop.site;
            current = current.end..labels.len();
        }
        current
    }

    /// The cost and the index of the best among the labels at the `last` site, once they have gone home.
    fn cheapest(
        &self,
        tables: &Tables,
        vehicle_index: usize,
        usage: &Usage,
        last: usize,
        labels: Range<usize>,
    ) -> Option<(f64, usize)> {
        let vehicle = &tables.vehicles[vehicle_index];
        let end = tables.activities[tables.activities.end(vehicle_index)].duration_segment();
        let home = tables.travel(last, vehicle.end);
        let finished = labels.filter_map(|index| {
            let label = &self.labels[index];
            let timing = label.time.try_join(home, end)?.timing();
            let cost = vehicle.routing_cost(usage, Some(timing.duration)) - label.revenue;
            vehicle.allows(usage, Some(timing)).then_some((cost, index))
        });
        finished.min_by(|a, b| a.0.total_cmp(&b.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::samples::{assert_close, in_order, mixed};

    #[test]
    fn no_combination_of_offers_earns_more() {
        let mut with_choices = 0;
        for seed in 0..400 {
            let problem = mixed(seed, 5);
            let tables = Tables::new(&problem);
            let mut stops = in_order(&problem).stops;
            stops.swap(seed as usize % 4, seed as usize % 4 + 1);
            let cost = |stops: &[Stop]| {
                let route = tables.route(0, stops.iter().map(|&stop| tables.stop(stop)))?;
                Some(route.routing(&tables.vehicles[0]))
            };
            // No customer has more than three offers.
            let combination = |mut code: usize| {
                let mut chosen = stops.clone();
                for stop in &mut chosen {
                    stop.offer = code % 3 % tables.offer_count(stop.site);
                    code /= 3;
                }
                cost(&chosen)
            };
            let best = (0..3usize.pow(5)).filter_map(combination).reduce(f64::min);
            let found = OfferChooser::default().choose(&tables, 0, &mut stops);
            assert_eq!(found.is_some(), best.is_some(), "seed {seed}");
            if let (Some(found), Some(best)) = (found, best) {
                assert_close(found, best);
                assert_close(cost(&stops).unwrap(), best);
                with_choices += usize::from(tables.has_choices);
            }
        }
        assert!(with_choices >= 80, "only {with_choices} were feasible and had a choice");
    }
}
