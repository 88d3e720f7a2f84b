//! The plan that all figures are measured against, and the true worth of a change to it.

use std::sync::Mutex;

use rustc_hash::FxHashMap;

use super::change::{Change, sites};
use crate::control::locked;
use crate::model::{Problem, Site, Stop, Tour, count_legs, tours_of};
use crate::solve::pricer::Pricer;
use crate::solve::schedule::Evaluator;
use crate::solve::tables::Tables;

/// The terms of one customer, in place of its own.
#[derive(Clone, Copy)]
pub struct Supposing<'a> {
    pub site: usize,
    /// `None`: there is no such customer.
    pub terms: Option<&'a Site>,
}

/// A cost less revenue, and the route with the offers that have it.
type Priced = (f64, Tour);

pub struct Baseline<'a> {
    pub problem: &'a Problem,
    pub tours: Vec<Tour>,
    /// By site, its place in `tours`.
    tour_of: Vec<Option<usize>>,
    pub legs: usize,
    /// A difference in money below this is rounding.
    pub noise: f64,
    /// Each route's cost, by the plan's number of legs: the chance of a delay moves with that number.
    costs: Mutex<FxHashMap<usize, Vec<f64>>>,
    /// What [`Self::price`] gave for a route and a number of legs, with every customer on its own terms.
    prices: Mutex<FxHashMap<(Tour, usize), Option<Priced>>>,
}

impl<'a> Baseline<'a> {
    /// `tours` must be a feasible plan.
    pub fn new(problem: &'a Problem, tours: Vec<Tour>, noise: f64) -> Self {
        let mut tour_of = vec![None; problem.sites.len()];
        for (index, tour) in tours.iter().enumerate() {
            tour.stops.iter().for_each(|stop| tour_of[stop.site] = Some(index));
        }
        Self {
            problem,
            legs: count_legs(&tours),
            tours,
            tour_of,
            noise,
            costs: Mutex::default(),
            prices: Mutex::default(),
        }
    }

    pub fn adopt(&mut self, change: &Change) {
        let prices = std::mem::take(&mut self.prices);
        *self = Self { prices, ..Self::new(self.problem, change.applied(&self.tours), self.noise) };
    }

    pub fn tour_of(&self, site: usize) -> Option<&Tour> {
        self.tour_of[site].map(|index| &self.tours[index])
    }

    /// How many vehicles of a type there are for `tours` and no other route.
    pub fn vehicles_for(&self, tours: &[Tour], vehicle: usize) -> Option<usize> {
        self.problem.fleet[vehicle].count.map(|count| count + tours_of(tours, vehicle) - tours_of(&self.tours, vehicle))
    }

    /// The contribution that `change` gains, and the change with the offers that this counts on. `None` if the plan
    /// would break a limit. Capacity is taken on trust, since every route comes from a search or from the baseline.
    pub fn worth(&self, change: &Change, supposing: Option<Supposing>) -> Option<(f64, Change)> {
        let Change { mut old, mut new } = change.clone();
        let site = supposing.map(|supposing| supposing.site);
        if let Some(own) = site.and_then(|site| self.tour_of(site)).filter(|own| !old.contains(own)) {
            old.push(own.clone());
            new.push(own.clone());
        }
        let is_short = |vehicle| self.vehicles_for(&old, vehicle).is_some_and(|most| tours_of(&new, vehicle) > most);
        if new.iter().any(|tour| is_short(tour.vehicle)) {
            return None;
        }
        let penalty = |other: usize| match supposing.filter(|supposing| supposing.site == other) {
            Some(supposing) => supposing.terms.map_or(Some(0.0), |terms| terms.decline),
            None => self.problem.sites[other].decline,
        };
        let mut involved: Vec<usize> = sites(&old).chain(sites(&new)).chain(site).collect();
        involved.sort_unstable();
        involved.dedup();
        let mut gain = 0.0;
        for other in involved {
            if self.tour_of[other].is_none() {
                gain += self.problem.sites[other].decline?;
            }
            if sites(&new).all(|served| served != other) {
                gain -= penalty(other)?;
            }
        }
        // Without delays the number of legs plays no part in a cost.
        let counted = |legs: usize| if self.problem.disruptions.is_some() { legs } else { 0 };
        let legs = counted(self.legs + count_legs(&new) - count_legs(&old));
        gain += self.cost_of(|_| true, counted(self.legs)) - self.cost_of(|tour| !old.contains(tour), legs);
        for tour in &mut new {
            gain -= self.recall(tour, supposing, legs)?;
        }
        Some((gain, Change::between(old, new)))
    }

    /// The cost of some of the baseline's routes, less their revenue, in a plan of `legs` legs.
    fn cost_of(&self, counts: impl Fn(&Tour) -> bool, legs: usize) -> f64 {
        let sum = |costs: &[f64]| self.tours.iter().zip(costs).filter(|(tour, _)| counts(tour)).map(|it| it.1).sum();
        if let Some(costs) = locked(&self.costs).get(&legs) {
            return sum(costs);
        }
        let cost = |tour: &Tour| self.price(&mut tour.clone(), None, legs, false).unwrap_or(f64::NAN);
        let costs: Vec<f64> = self.tours.iter().map(cost).collect();
        sum(locked(&self.costs).entry(legs).or_insert(costs))
    }

    /// [`Self::price`] with the best offers, from memory unless the route has the customer whose terms differ.
    fn recall(&self, tour: &mut Tour, supposing: Option<Supposing>, legs: usize) -> Option<f64> {
        if supposing.is_some_and(|supposing| tour.sites().any(|site| site == supposing.site)) {
            return self.price(tour, supposing, legs, true);
        }
        let key = (tour.clone(), legs);
        let known = locked(&self.prices).get(&key).cloned();
        let (cost, chosen) = known.unwrap_or_else(|| {
            let priced = self.price(tour, None, legs, true).map(|cost| (cost, tour.clone()));
            locked(&self.prices).insert(key, priced.clone());
            priced
        })?;
        *tour = chosen;
        Some(cost)
    }

    /// A route's cost less its revenue, under its best times. With `rechoose` it takes other offers if they do better.
    fn price(&self, tour: &mut Tour, supposing: Option<Supposing>, legs: usize, rechoose: bool) -> Option<f64> {
        let (visited, depots): (Vec<usize>, _) = (tour.sites().collect(), self.problem.depots);
        let mut alone = self.problem.with_only(&visited);
        if let Some(Supposing { site, terms }) = supposing
            && let Some(position) = visited.iter().position(|&other| other == site)
        {
            alone.sites[depots + position] = terms?.clone();
        }
        let (tables, chance) = (Tables::new(&alone), self.problem.leg_probability(legs));
        let stops = tour.stops.iter().zip(depots..).map(|(stop, site)| Stop { site, offer: stop.offer });
        let given = Tour { vehicle: tour.vehicle, stops: stops.collect() };
        let mut evaluator = Evaluator::default();
        let mut cost = |tour: &Tour| {
            tables.route(tour.vehicle, tour.stops.iter().map(|&stop| tables.stop(stop)))?;
            evaluator.cost(&tables, tour, chance)
        };
        let as_given = cost(&given);
        let chosen = (rechoose && tables.has_choices)
            .then(|| Pricer::new(&tables).tour(tour.vehicle, alone.customers(), chance))
            .flatten();
        match chosen.and_then(|chosen| Some((cost(&chosen)?, chosen))) {
            Some((less, chosen)) if as_given.is_none_or(|as_given| less < as_given - self.noise) => {
                tour.stops.iter_mut().zip(chosen.stops).for_each(|(stop, chosen)| stop.offer = chosen.offer);
                Some(less)
            }
            _ => as_given,
        }
    }
}
