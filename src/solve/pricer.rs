//! The true cost of a sequence of customers, with its offers chosen and its times solved. It remembers its answers.

use rustc_hash::FxHashMap;

use super::offers::OfferChooser;
use super::schedule::Evaluator;
use super::tables::Tables;
use crate::model::{Route, Stop, Tour, plain_route};

/// The memory is emptied when its keys hold this many numbers, which keeps it under about 100 MB.
const MOST_REMEMBERED: usize = 6_000_000;

/// A route with no more combinations of offers than this has them all tried under penalties.
const MOST_TRIED: usize = 250;

/// The cost of a route less its revenue.
#[derive(Clone, Copy, Debug, Default)]
pub struct Price {
    /// With the offers that would be best if there were no penalties.
    pub routing: f64,
    /// With the penalties, under the best times.
    pub total: f64,
}

pub struct Pricer<'a> {
    tables: &'a Tables<'a>,
    chooser: OfferChooser,
    evaluator: Evaluator,
    tour: Tour,
    /// The leg probability, the vehicle type, then the sites: a schedule holds for one probability only.
    key: Vec<u32>,
    memory: FxHashMap<Box<[u32]>, Option<Price>>,
    remembered: usize,
}

impl<'a> Pricer<'a> {
    pub fn new(tables: &'a Tables<'a>) -> Self {
        let (chooser, evaluator, tour, key, memory) = Default::default();
        Self { tables, chooser, evaluator, tour, key, memory, remembered: 0 }
    }

    /// [`Price::routing`] alone, which needs no schedule.
    pub fn routing(&mut self, vehicle: usize, sites: impl IntoIterator<Item = usize>) -> Option<f64> {
        self.recall(vehicle, sites, None).map(|price| price.routing)
    }

    /// `None` if the route cannot keep the windows and the limits other than capacity.
    pub fn price(
        &mut self,
        vehicle: usize,
        sites: impl IntoIterator<Item = usize>,
        leg_probability: f64,
    ) -> Option<Price> {
        self.recall(vehicle, sites, Some(leg_probability))
    }

    /// The route with the offers that [`Self::price`] counted on.
    pub fn tour(
        &mut self,
        vehicle: usize,
        sites: impl IntoIterator<Item = usize>,
        leg_probability: f64,
    ) -> Option<Tour> {
        self.take(vehicle, sites);
        self.solve(Some(leg_probability)).map(|_| self.tour.clone())
    }

    /// That route with its best times. `None` if it has no stops.
    pub fn timed(
        &mut self,
        vehicle: usize,
        sites: impl IntoIterator<Item = usize>,
        leg_probability: f64,
    ) -> Option<Route> {
        let tour = self.tour(vehicle, sites, leg_probability).filter(|tour| !tour.stops.is_empty())?;
        self.evaluator.route(self.tables, &tour, leg_probability)
    }

    /// [`Price::routing`], and the route that has it with plain times.
    pub fn plain(&mut self, vehicle: usize, sites: impl IntoIterator<Item = usize>) -> Option<(f64, Route)> {
        self.take(vehicle, sites);
        Some((self.solve(None)?.routing, plain_route(self.tables.problem, &self.tour)))
    }

    fn take(&mut self, vehicle: usize, sites: impl IntoIterator<Item = usize>) {
        self.tour.vehicle = vehicle;
        self.tour.stops.clear();
        self.tour.stops.extend(sites.into_iter().map(|site| Stop { site, offer: 0 }));
    }

    fn recall(
        &mut self,
        vehicle: usize,
        sites: impl IntoIterator<Item = usize>,
        leg_probability: Option<f64>,
    ) -> Option<Price> {
        let bits = leg_probability.map_or(u64::MAX, f64::to_bits);
        self.key.clear();
        self.key.extend([bits as u32, (bits >> 32) as u32, vehicle as u32]);
        self.key.extend(sites.into_iter().map(|site| site as u32));
        if let Some(&known) = self.memory.get(self.key.as_slice()) {
            return known;
        }
        self.tour.vehicle = vehicle;
        self.tour.stops.clear();
        self.tour.stops.extend(self.key[3..].iter().map(|&site| Stop { site: site as usize, offer: 0 }));
        let price = self.solve(leg_probability);
        self.remembered += self.key.len() + 10;
        if self.remembered > MOST_REMEMBERED {
            self.memory.clear();
            self.remembered = 0;
        }
        self.memory.insert(self.key.as_slice().into(), price);
        price
    }

    fn solve(&mut self, leg_probability: Option<f64>) -> Option<Price> {
        if self.tour.stops.is_empty() {
            return Some(Price::default());
        }
        let routing = self.chooser.choose(self.tables, self.tour.vehicle, &mut self.tour.stops)?;
        let Some(leg_probability) = leg_probability.filter(|_| self.tables.has_penalties) else {
            return Some(Price { routing, total: routing });
        };
        let mut total = self.evaluator.cost(self.tables, &self.tour, leg_probability)?;
        while self.tables.has_choices
            && let Some(better) = self.change_offers(routing, total, leg_probability)
        {
            total = better;
        }
        let mut counts = self.tour.stops.iter().map(|stop| self.tables.spans(stop.site).len());
        let combinations =
            counts.try_fold(1, |product, count| Some(product * count).filter(|&so_far| so_far <= MOST_TRIED));
        if let Some(combinations @ 4..) = combinations.filter(|_| total - routing > 1e-9) {
            total = self.try_all_offers(combinations, total, leg_probability);
        }
        Some(Price { routing, total })
    }

    /// A wider offer may pay only together with another, which no single change finds.
    fn try_all_offers(&mut self, combinations: usize, mut total: f64, leg_probability: f64) -> f64 {
        let (tables, mut best) = (self.tables, self.tour.stops.clone());
        for mut code in 0..combinations {
            for stop in &mut self.tour.stops {
                let count = tables.spans(stop.site).len();
                (stop.offer, code) = (code % count, code / count);
            }
            if let Some(cost) = self.cost_below(total, leg_probability) {
                total = cost;
                best.clone_from(&self.tour.stops);
            }
        }
        self.tour.stops = best;
        total
    }

    /// The cost of the tour with its present offers, if that is less than `limit`.
    fn cost_below(&mut self, limit: f64, leg_probability: f64) -> Option<f64> {
        let (tables, tour) = (self.tables, &self.tour);
        let route = tables.route(tour.vehicle, tour.stops.iter().map(|&stop| tables.stop(stop)))?;
        (tables.vehicles[tour.vehicle].routing(&route) < limit - 1e-9).then_some(())?;
        self.evaluator.cost(tables, tour, leg_probability).filter(|&cost| cost < limit - 1e-9)
    }

    /// One pass that gives each stop another offer where the penalties saved outweigh the price lost.
    fn change_offers(&mut self, routing: f64, before: f64, leg_probability: f64) -> Option<f64> {
        let (tables, mut total) = (self.tables, before);
        for position in 0..self.tour.stops.len() {
            for offer in 0..tables.spans(self.tour.stops[position].site).len() {
                let kept = self.tour.stops[position].offer;
                if offer == kept || total - routing < 1e-9 {
                    continue;
                }
                self.tour.stops[position].offer = offer;
                match self.cost_below(total, leg_probability) {
                    Some(cost) => total = cost,
                    None => self.tour.stops[position].offer = kept,
                }
            }
        }
        (total < before).then_some(total)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::samples::{assert_close, line};
    use crate::model::{Delay, Disruptions, Offer, Window};

    #[test]
    fn a_wider_offer_is_taken_once_tardiness_costs_more_than_the_discount() {
        // The customer is 10 away and its narrow offer closes at 10, so a doubled first leg makes it 10 late.
        let mut problem = line(100.0, &[(10.0, 0.0, 10.0)]);
        problem.sites[1].offers =
            [(10.0, 50.0), (20.0, 45.0)].map(|(close, price)| Offer { window: Window::new(0.0, close), price }).into();
        problem.sites[1].tardiness = 1.0;
        problem.disruptions =
            Some(Disruptions { probability: 1.0, delays: vec![Delay { factor: 1.0, probability: 1.0 }] });
        let tables = Tables::new(&problem);
        let mut pricer = Pricer::new(&tables);
        for (chance, offer, total) in [(0.1, 0, 20.0 - 50.0 + 1.0), (0.6, 1, 20.0 - 45.0), (0.1, 0, -29.0)] {
            assert_close(pricer.price(0, [1], chance).unwrap().total, total);
            assert_eq!(pricer.tour(0, [1], chance).unwrap().stops[0].offer, offer);
        }
    }
}
