//! The plan that all figures are measured against, and what a change to it truly gains.

use std::sync::Mutex;

use rustc_hash::FxHashMap;

use super::change::{Change, sites, without};
use crate::control::{Control, locked};
use crate::model::{Problem, Site, Stop, Tour, count_legs, tours_of};
use crate::solve::cost_cache::RouteCostCache;
use crate::solve::haste::Haste;
use crate::solve::tables::Tables;

/// The terms of one customer, in place of its own.
#[derive(Clone, Copy)]
pub struct Counterfactual<'a> {
    pub site: usize,
    /// `None`: there is no such customer.
    pub terms: Option<&'a Site>,
}

/// Another plan, with the offers that it counts on, and the contribution that it gains on the baseline.
pub struct Gain {
    pub amount: f64,
    pub change: Change,
}

/// A route with its offers chosen, and its cost less revenue.
#[derive(Clone)]
struct Priced {
    tour: Tour,
    cost: f64,
}

pub struct Baseline<'a> {
    pub problem: &'a Problem,
    control: &'a Control,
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
    pub fn new(problem: &'a Problem, tours: Vec<Tour>, noise: f64, control: &'a Control) -> Self {
        let mut tour_of = vec![None; problem.sites.len()];
        for (index, tour) in tours.iter().enumerate() {
            for site in tour.sites() {
                tour_of[site] = Some(index);
            }
        }
        Self {
            problem,
            control,
            legs: count_legs(problem, &tours),
            tours,
            tour_of,
            noise,
            costs: Mutex::default(),
            prices: Mutex::default(),
        }
    }

    pub fn adopt(&mut self, change: &Change) {
        let prices = std::mem::take(&mut self.prices);
        *self = Self { prices, ..Self::new(self.problem, change.applied(&self.tours), self.noise, self.control) };
    }

    pub fn tour_of(&self, site: usize) -> Option<&Tour> {
        self.tour_of[site].map(|index| &self.tours[index])
    }

    /// A search names no offers, so a route that it left alone gets the baseline's back.
    pub fn with_its_offers(&self, tour: &Tour) -> Tour {
        let is_same = |own: &&Tour| own.vehicle == tour.vehicle && own.sites().eq(tour.sites());
        self.tour_of(tour.stops[0].site).filter(is_same).unwrap_or(tour).clone()
    }

    /// The plan after `change`, with `site` taken out of its route.
    pub fn without(&self, change: &Change, site: usize) -> Change {
        let untouched: Vec<Tour> =
            self.tour_of(site).filter(|own| !change.old.contains(own)).into_iter().cloned().collect();
        let new = without(&[&change.new[..], &untouched].concat(), site);
        Change::between([&change.old[..], &untouched].concat(), new)
    }

    /// How many vehicles of a type there are for `tours` and no other route.
    pub fn vehicles_for(&self, tours: &[Tour], vehicle: usize) -> Option<usize> {
        self.problem.fleet[vehicle].count.map(|count| count + tours_of(tours, vehicle) - tours_of(&self.tours, vehicle))
    }

    /// What `change` gains. `None` if the plan would break a limit, or once the run is cancelled. Capacity is taken on
    /// trust, since every route comes from a search or from the baseline.
    pub fn gain_of(&self, change: &Change, counterfactual: Option<Counterfactual>) -> Option<Gain> {
        self.control.proceed().ok()?;
        let Change { mut old, mut new } = change.clone();
        // The route of the customer whose terms differ is priced again, even if it stays.
        if let Some(counterfactual) = counterfactual
            && let Some(own) = self.tour_of(counterfactual.site)
            && !old.contains(own)
        {
            old.push(own.clone());
            new.push(own.clone());
        }
        let is_short = |vehicle| self.vehicles_for(&old, vehicle).is_some_and(|most| tours_of(&new, vehicle) > most);
        if new.iter().any(|tour| is_short(tour.vehicle)) {
            return None;
        }
        let mut amount = self.penalties_saved(&old, &new, counterfactual)?;
        let old_legs = self.legs_to_price(self.legs);
        let legs = self.legs_to_price(self.legs + count_legs(self.problem, &new) - count_legs(self.problem, &old));
        amount += self.cost_of(|_| true, old_legs) - self.cost_of(|tour| !old.contains(tour), legs);
        for tour in &mut new {
            let priced = self.recall(tour, counterfactual, legs)?;
            amount -= priced.cost;
            *tour = priced.tour;
        }
        Some(Gain { amount, change: Change::between(old, new) })
    }

    /// By how much the penalties for declined customers fall. `None` if one that must be served is left out.
    fn penalties_saved(&self, old: &[Tour], new: &[Tour], counterfactual: Option<Counterfactual>) -> Option<f64> {
        let penalty = |site: usize| match counterfactual {
            Some(Counterfactual { site: changed, terms }) if changed == site => {
                terms.map_or(Some(0.0), |terms| terms.decline)
            }
            _ => self.problem.sites[site].decline,
        };
        let changed = counterfactual.map(|counterfactual| counterfactual.site);
        let mut involved: Vec<usize> = sites(old).chain(sites(new)).chain(changed).collect();
        involved.sort_unstable();
        involved.dedup();
        let mut saved = 0.0;
        for site in involved {
            if self.tour_of[site].is_none() {
                saved += self.problem.sites[site].decline?;
            }
            if sites(new).all(|served| served != site) {
                saved -= penalty(site)?;
            }
        }
        Some(saved)
    }

    /// Without disruptions the number of legs plays no part in a cost.
    fn legs_to_price(&self, legs: usize) -> usize {
        if self.problem.disruptions.is_some() { legs } else { 0 }
    }

    /// The cost of some of the baseline's routes, less their revenue, in a plan of `legs` legs.
    fn cost_of(&self, counts: impl Fn(&Tour) -> bool, legs: usize) -> f64 {
        let sum = |costs: &[f64]| {
            let counted = self.tours.iter().zip(costs).filter(|(tour, _)| counts(tour));
            counted.map(|(_, cost)| cost).sum()
        };
        if let Some(costs) = locked(&self.costs).get(&legs) {
            return sum(costs);
        }
        let cost = |tour: &Tour| self.price(tour, None, legs, false).map_or(f64::NAN, |priced| priced.cost);
        let costs: Vec<f64> = self.tours.iter().map(cost).collect();
        debug_assert!(costs.iter().all(|cost| cost.is_finite()), "the baseline is feasible");
        sum(locked(&self.costs).entry(legs).or_insert(costs))
    }

    /// [`Self::price`] with the best offers, from memory unless the route has the customer whose terms differ.
    fn recall(&self, tour: &Tour, counterfactual: Option<Counterfactual>, legs: usize) -> Option<Priced> {
        if counterfactual.is_some_and(|counterfactual| tour.sites().any(|site| site == counterfactual.site)) {
            return self.price(tour, counterfactual, legs, true);
        }
        let key = (tour.clone(), legs);
        if let Some(known) = locked(&self.prices).get(&key) {
            return known.clone();
        }
        let priced = self.price(tour, None, legs, true);
        locked(&self.prices).insert(key, priced.clone());
        priced
    }

    /// Prices a route under its best times, as a problem of its own. With `may_change_offers` it takes other offers if
    /// they do better.
    fn price(
        &self,
        tour: &Tour,
        counterfactual: Option<Counterfactual>,
        legs: usize,
        may_change_offers: bool,
    ) -> Option<Priced> {
        let visited: Vec<usize> = tour.sites().collect();
        let mut alone = self.problem.with_only(&visited);
        if let Some(Counterfactual { site, terms }) = counterfactual
            && let Some(position) = visited.iter().position(|&other| other == site)
        {
            alone.customer_sites_mut()[position] = terms?.clone();
        }
        let tables = Tables::new(&alone).with_haste(Haste::new(self.control, None));
        let mut cost_cache = RouteCostCache::new(&tables);
        let leg_probability = self.problem.leg_probability(legs);
        let given = with_offers_of(tour, alone.customers());
        let as_given = cost_cache.cost_as_offered(&given, leg_probability);
        if may_change_offers
            && tables.has_choices
            && let Some(chosen) = cost_cache.tour(tour.vehicle, alone.customers(), leg_probability)
            && let Some(cost) = cost_cache.cost_as_offered(&chosen, leg_probability)
            && as_given.is_none_or(|as_given| cost < as_given - self.noise)
        {
            return Some(Priced { tour: with_offers_of(&chosen, tour.sites()), cost });
        }
        Some(Priced { tour: tour.clone(), cost: as_given? })
    }
}

/// `tour` with its sites numbered as in another problem.
fn with_offers_of(tour: &Tour, sites: impl Iterator<Item = usize>) -> Tour {
    let stops = tour.stops.iter().zip(sites).map(|(stop, site)| Stop::new(site, stop.offer));
    Tour { vehicle: tour.vehicle, stops: stops.collect() }
}
