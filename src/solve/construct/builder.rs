//! What the methods share: the routes so far, the customers that are left, and the choice of a seed customer.

use super::criteria::Criteria;
use super::insertion::Insertion;
use super::route::PartialRoute;
use crate::control::Control;
use crate::fault::Result;
use crate::model::{Load, Plan, Stop, Tour, plain_plan};
use crate::solve::route::Vehicle;
use crate::solve::tables::Tables;

/// Each customer is either in one of `routes` or in `unrouted`.
#[derive(Clone)]
pub struct Builder<'a> {
    pub tables: &'a Tables<'a>,
    pub vehicle: &'a Vehicle,
    pub criteria: Criteria<'a>,
    pub control: &'a Control,
    pub routes: Vec<PartialRoute>,
    /// In the order of the input, which breaks ties.
    pub unrouted: Vec<usize>,
    pub unrouted_load: Load,
}

impl<'a> Builder<'a> {
    pub fn new(tables: &'a Tables<'a>, criteria: Criteria<'a>, control: &'a Control) -> Self {
        Self {
            tables,
            vehicle: &tables.vehicles[0],
            criteria,
            control,
            routes: Vec::new(),
            unrouted: tables.problem.customers().collect(),
            unrouted_load: tables.problem.total_demand(),
        }
    }

    /// A route to one customer, under the narrowest offer that it can keep.
    pub fn direct_trip(&self, site: usize) -> Option<PartialRoute> {
        let customer = &self.tables.problem.sites[site];
        let width = |offer: usize| customer.offers[offer].window.width();
        let mut by_width: Vec<usize> = (0..customer.offers.len()).collect();
        by_width.sort_by(|&a, &b| width(a).total_cmp(&width(b)));
        // `narrowest` also breaks ties by price.
        let mut offers = [customer.narrowest()].into_iter().chain(by_width);
        offers.find_map(|offer| PartialRoute::new(self.tables, vec![Stop::new(site, offer)]))
    }

    /// The direct trip to the one of `candidates` that the `start` rule picks. `None` if none can be served alone.
    pub fn seed_route(&self, candidates: &[usize]) -> Option<PartialRoute> {
        let (_, first) = self.seed_ranks(candidates).min_by(|a, b| a.0.total_cmp(&b.0))?;
        self.direct_trip(first)
            .or_else(|| self.seed_order(candidates).into_iter().find_map(|site| self.direct_trip(site)))
    }

    /// `candidates` in the order in which the `start` rule picks them.
    pub fn seed_order(&self, candidates: &[usize]) -> Vec<usize> {
        let mut ranked: Vec<(f64, usize)> = self.seed_ranks(candidates).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        ranked.into_iter().map(|(_, site)| site).collect()
    }

    fn seed_ranks(&self, candidates: &[usize]) -> impl Iterator<Item = (f64, usize)> {
        candidates.iter().map(|&site| (self.criteria.seed_rank(site), site))
    }

    pub fn is_unrouted(&self, site: usize) -> bool {
        self.unrouted.binary_search(&site).is_ok()
    }

    /// Adds a route and returns its index.
    pub fn open(&mut self, route: PartialRoute) -> usize {
        for stop in &route.stops {
            self.mark_routed(stop.site);
        }
        self.routes.push(route);
        self.routes.len() - 1
    }

    /// Returns false, and changes nothing, if rounding puts the route past a limit after all.
    pub fn insert(&mut self, route: usize, insertion: &Insertion) -> bool {
        let old = &self.routes[route];
        let mut stops = old.stops.clone();
        stops.insert(insertion.after, insertion.stop);
        let Some(new) = PartialRoute::new(self.tables, stops) else { return false };
        debug_assert!(insertion.predicts(&old.summary, &new.summary), "{insertion:?} had another effect");
        self.routes[route] = new;
        self.mark_routed(insertion.stop.site);
        true
    }

    fn mark_routed(&mut self, site: usize) {
        debug_assert!(self.is_unrouted(site), "site {site} is routed twice");
        if let Ok(index) = self.unrouted.binary_search(&site) {
            self.unrouted.remove(index);
        }
        self.unrouted_load = self.unrouted_load - self.tables.any_offer(site).load;
        self.control.advance(1.0 - self.unrouted.len() as f64 / self.tables.problem.customers().len() as f64);
    }

    /// The plan. A customer that no direct trip can serve goes wherever it fits, or else on a route that the audit marks.
    pub fn finish(mut self) -> Result<Plan> {
        for site in self.unrouted.clone() {
            self.control.proceed()?;
            let in_route = |route: usize| Some((route, self.best_insertion(route, site)?));
            let insertions = (0..self.routes.len()).filter_map(in_route);
            if let Some((route, insertion)) = insertions.min_by(|(_, a), (_, b)| a.cost.total_cmp(&b.cost)) {
                self.insert(route, &insertion);
            }
        }
        let feasible = self.routes.into_iter().map(|route| Tour { vehicle: 0, stops: route.stops });
        let stranded = self.unrouted.iter().map(|&site| Tour::through(0, [site]));
        let tours: Vec<Tour> = feasible.chain(stranded).collect();
        Ok(plain_plan(self.tables.problem, &tours))
    }
}
