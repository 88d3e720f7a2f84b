//! The true cost of a sequence of customers, with its offers chosen and its times solved. It remembers its answers.

use rustc_hash::FxHashMap;

use super::offers::OfferChooser;
use super::schedule::{Scheduler, Strictness};
use super::tables::Tables;
use crate::model::{Route, Stop, Tour, plain_route};

/// The cache is emptied when its entries take this many words of 4 bytes, which keeps it under about 100 MB.
const MOST_REMEMBERED: usize = 6_000_000;
/// The words that an entry takes beside its key.
const ENTRY_SIZE: usize = 10;
/// A route with no more combinations of offers than this has them all tried under penalties.
const MOST_TRIED: usize = 250;
/// Haste ends the choice of offers on a route with more stops than this. A shorter one takes a few milliseconds.
const SHORT_ROUTE: usize = 25;
/// A smaller difference in cost is rounding.
const NOISE: f64 = 1e-9;

/// The cost of a route less its revenue.
#[derive(Clone, Copy, Debug, Default)]
pub struct RouteCost {
    /// Before penalties, overtime and breaks, with the offers that would be best if there were none.
    pub routing: f64,
    /// With them, under the best times.
    pub total: f64,
}

#[derive(Clone, Copy)]
enum Question {
    Routing,
    FirstLook,
    Total { leg_probability: f64 },
}

/// No method here looks at capacity, skills or the number of trips, or at the offers that the stops come with. Each gives
/// `None` for a route that cannot keep its windows and the other limits.
pub struct RouteCostCache<'a> {
    tables: &'a Tables<'a>,
    chooser: OfferChooser,
    scheduler: Scheduler,
    /// It takes the place of that one for a first look.
    other_scheduler: Scheduler,
    /// The route being solved.
    tour: Tour,
    /// The question, the vehicle type, then the stops.
    key: Vec<u32>,
    known: FxHashMap<Box<[u32]>, Option<RouteCost>>,
    remembered: usize,
}

impl<'a> RouteCostCache<'a> {
    pub fn new(tables: &'a Tables<'a>) -> Self {
        Self {
            tables,
            chooser: OfferChooser::default(),
            scheduler: Scheduler::default(),
            other_scheduler: Scheduler::with(Strictness::FirstLook),
            tour: Tour::default(),
            key: Vec::new(),
            known: FxHashMap::default(),
            remembered: 0,
        }
    }

    /// [`RouteCost::routing`] alone, which needs no schedule.
    pub fn routing(&mut self, vehicle: usize, stops: impl IntoIterator<Item = Stop>) -> Option<f64> {
        self.recall(vehicle, stops, Question::Routing).map(|cost| cost.routing)
    }

    /// Under `on_time`, a quick guess at [`RouteCost::total`] that is seldom too high.
    pub fn first_look(&mut self, vehicle: usize, stops: impl IntoIterator<Item = Stop>) -> Option<f64> {
        self.recall(vehicle, stops, Question::FirstLook).map(|cost| cost.total)
    }

    pub fn cost(
        &mut self,
        vehicle: usize,
        stops: impl IntoIterator<Item = Stop>,
        leg_probability: f64,
    ) -> Option<RouteCost> {
        self.recall(vehicle, stops, Question::Total { leg_probability })
    }

    /// [`RouteCost::total`] for a route that has stops and keeps the offers that it has.
    pub fn cost_as_offered(&mut self, tour: &Tour, leg_probability: f64) -> Option<f64> {
        routing_as_offered(self.tables, tour)?;
        self.scheduler.cost(self.tables, tour, leg_probability)
    }

    /// The route with the offers that [`Self::cost`] counted on.
    pub fn tour(
        &mut self,
        vehicle: usize,
        stops: impl IntoIterator<Item = Stop>,
        leg_probability: f64,
    ) -> Option<Tour> {
        set_stops(&mut self.tour, vehicle, stops);
        self.solve(Some(leg_probability))?;
        Some(self.tour.clone())
    }

    /// That route with its best times. `None` if it has no stops.
    pub fn timed(
        &mut self,
        vehicle: usize,
        stops: impl IntoIterator<Item = Stop>,
        leg_probability: f64,
    ) -> Option<Route> {
        let tour = self.tour(vehicle, stops, leg_probability).filter(|tour| !tour.stops.is_empty())?;
        self.scheduler.route(self.tables, &tour, leg_probability)
    }

    /// [`RouteCost::routing`], and the route that has it with plain times.
    pub fn plain(&mut self, vehicle: usize, stops: impl IntoIterator<Item = Stop>) -> Option<(f64, Route)> {
        set_stops(&mut self.tour, vehicle, stops);
        let cost = self.solve(None)?;
        Some((cost.routing, plain_route(self.tables.problem, &self.tour)))
    }

    fn recall(
        &mut self,
        vehicle: usize,
        stops: impl IntoIterator<Item = Stop>,
        question: Question,
    ) -> Option<RouteCost> {
        let bits = match question {
            Question::Routing => u64::MAX,
            Question::FirstLook => u64::MAX - 1,
            Question::Total { leg_probability } => leg_probability.to_bits(),
        };
        let head = [bits as u32, (bits >> 32) as u32, vehicle as u32];
        self.key.clear();
        self.key.extend(head);
        self.key.extend(stops.into_iter().map(|stop| 2 * stop.site as u32 + u32::from(stop.reloads)));
        if let Some(&known) = self.known.get(self.key.as_slice()) {
            return known;
        }
        let stop = |&word: &u32| Stop { site: word as usize / 2, offer: 0, reloads: word % 2 == 1 };
        set_stops(&mut self.tour, vehicle, self.key[head.len()..].iter().map(stop));
        let cost = match question {
            Question::Routing => self.solve(None),
            Question::FirstLook => {
                std::mem::swap(&mut self.scheduler, &mut self.other_scheduler);
                let cost = self.solve(Some(0.0));
                std::mem::swap(&mut self.scheduler, &mut self.other_scheduler);
                cost
            }
            Question::Total { leg_probability } => self.solve(Some(leg_probability)),
        };
        self.remembered += self.key.len() + ENTRY_SIZE;
        if self.remembered > MOST_REMEMBERED {
            self.known.clear();
            self.remembered = 0;
        }
        self.known.insert(self.key.as_slice().into(), cost);
        cost
    }

    /// Gives the tour its best offers. Without a leg probability it leaves the penalties and breaks out.
    fn solve(&mut self, leg_probability: Option<f64>) -> Option<RouteCost> {
        if self.tour.stops.is_empty() {
            return Some(RouteCost::default());
        }
        let routing = self.chooser.choose(self.tables, self.tour.vehicle, &mut self.tour.stops)?;
        let total = match leg_probability {
            Some(leg_probability) if self.tables.has_penalties || self.tables.times_may_fail(self.tour.vehicle) => {
                self.solve_with_penalties(routing, leg_probability)?
            }
            _ => routing,
        };
        Some(RouteCost { routing, total })
    }

    /// Starts from the offers that are best without penalties. Exact for a route with few combinations of offers, and a
    /// local optimum otherwise.
    fn solve_with_penalties(&mut self, routing: f64, leg_probability: f64) -> Option<f64> {
        let first = self.scheduler.cost(self.tables, &self.tour, leg_probability);
        if !self.tables.has_choices {
            return first;
        }
        // A search keeps the offers that cost least as planned if they hold. Trying others for the sake of a little less
        // waiting would take most of its time.
        if self.tables.has_service_level && first.is_some() {
            return first;
        }
        let mut total = first.unwrap_or_else(|| self.take_widest_offers(leg_probability));
        while let Some(better) = self.change_offers(routing, total, leg_probability) {
            total = better;
        }
        let combinations = self.tour.sites().map(|site| self.tables.offer_count(site)).fold(1, usize::saturating_mul);
        // With fewer than four, only one stop has a choice, and each of its offers has been tried.
        if (4..=MOST_TRIED).contains(&combinations) && total - routing > NOISE {
            total = self.try_all_offers(combinations, total, leg_probability);
        }
        total.is_finite().then_some(total)
    }

    /// For a route whose best offers leave no room for its breaks or its chances. The cost is infinite if the widest do not either.
    fn take_widest_offers(&mut self, leg_probability: f64) -> f64 {
        for stop in &mut self.tour.stops {
            stop.offer = self.tables.problem.sites[stop.site].widest();
        }
        self.cost_below(f64::INFINITY, leg_probability).unwrap_or(f64::INFINITY)
    }

    /// One pass that gives each stop another offer where the penalties saved outweigh the price lost. Returns the new
    /// cost, if it is lower.
    fn change_offers(&mut self, routing: f64, before: f64, leg_probability: f64) -> Option<f64> {
        let mut total = before;
        for position in 0..self.tour.stops.len() {
            for offer in 0..self.tables.offer_count(self.tour.stops[position].site) {
                let kept = self.tour.stops[position].offer;
                if offer == kept || total - routing < NOISE {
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

    /// A wider offer may pay only together with another, which no single change finds.
    fn try_all_offers(&mut self, combinations: usize, mut total: f64, leg_probability: f64) -> f64 {
        let mut best = self.tour.stops.clone();
        for combination in 0..combinations {
            // The offers are the digits of the combination, each in a base of its own.
            let mut digits = combination;
            for stop in &mut self.tour.stops {
                let count = self.tables.offer_count(stop.site);
                stop.offer = digits % count;
                digits /= count;
            }
            if let Some(cost) = self.cost_below(total, leg_probability) {
                total = cost;
                best.clone_from(&self.tour.stops);
            }
        }
        self.tour.stops = best;
        total
    }

    /// The cost of the tour with its present offers, if that is less than `limit` and there is time to find out.
    fn cost_below(&mut self, limit: f64, leg_probability: f64) -> Option<f64> {
        let haste = &self.tables.haste;
        let is_cut_short = if self.tour.stops.len() > SHORT_ROUTE { haste.is_due() } else { haste.is_cancelled() };
        if is_cut_short || routing_as_offered(self.tables, &self.tour)? >= limit - NOISE {
            return None;
        }
        self.scheduler.cost(self.tables, &self.tour, leg_probability).filter(|&cost| cost < limit - NOISE)
    }
}

fn set_stops(tour: &mut Tour, vehicle: usize, stops: impl IntoIterator<Item = Stop>) {
    tour.vehicle = vehicle;
    tour.stops.clear();
    tour.stops.extend(stops);
}

/// The cost of a tour before penalties and overtime, less its revenue.
fn routing_as_offered(tables: &Tables, tour: &Tour) -> Option<f64> {
    let visits = tables.activities.along(tour.vehicle, &tour.stops, |stop| tables.activities.visit(stop));
    let (usage, timing) = tables.evaluator().walk(tour.vehicle, visits)?;
    Some(tables.vehicles[tour.vehicle].routing_cost(&usage, Some(timing.duration)) - tables.revenue(tour))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::samples::{assert_close, cancelled, doubling, line};
    use crate::model::{Offer, Window};
    use crate::solve::haste::Haste;

    #[test]
    fn a_cancelled_run_tries_no_further_offer() {
        let problem = line(100.0, &[(10.0, 0.0, 10.0)]);
        let control = cancelled();
        for (haste, cost) in [(Haste::default(), Some(20.0)), (Haste::new(&control, None), None)] {
            let tables = Tables::new(&problem).with_haste(haste);
            let mut cache = RouteCostCache::new(&tables);
            set_stops(&mut cache.tour, 0, [Stop::new(1, 0)]);
            assert_eq!(cache.cost_below(f64::INFINITY, 0.0), cost);
        }
    }

    #[test]
    fn a_wider_offer_is_taken_once_tardiness_costs_more_than_the_discount() {
        // The customer is 10 away and its narrow offer closes at 10, so a doubled first leg makes it 10 late.
        let mut problem = line(100.0, &[(10.0, 0.0, 10.0)]);
        problem.sites[1].offers =
            [(10.0, 50.0), (20.0, 45.0)].map(|(close, price)| Offer { window: Window::new(0.0, close), price }).into();
        problem.sites[1].tardiness = 1.0;
        problem.disruptions = doubling();
        let tables = Tables::new(&problem);
        let mut cache = RouteCostCache::new(&tables);
        for (chance, offer, total) in [(0.1, 0, 20.0 - 50.0 + 1.0), (0.6, 1, 20.0 - 45.0), (0.1, 0, -29.0)] {
            assert_close(cache.cost(0, [Stop::new(1, 0)], chance).unwrap().total, total);
            assert_eq!(cache.tour(0, [Stop::new(1, 0)], chance).unwrap().stops[0].offer, offer);
        }
    }
}
