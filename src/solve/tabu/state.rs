//! The current solution of the search, and its tabu list.

use rustc_hash::FxHashMap;

use super::candidates::Candidate;
use super::moves::{Arc, Move, Position};
use super::penalty::CapacityPenalty;
use super::route::TabuRoute;
use super::{Criterion, Rules};
use crate::fault::{Error, Result};
use crate::model::{TOLERANCE, Tour};
use crate::solve::cost_cache::RouteCostCache;
use crate::solve::summary::Summary;
use crate::solve::tables::Tables;

pub struct State<'a> {
    pub tables: &'a Tables<'a>,
    pub rules: &'a Rules,
    /// The routes in use, then an empty one into which a move can open another. Each keeps its windows and every limit
    /// but capacity.
    pub routes: Vec<TabuRoute>,
    /// By site, where each customer is.
    pub positions: Vec<Position>,
    /// By site, what `c3` charges for the buffer after it: `γ bu(i)`.
    pub buffer_charges: Vec<f64>,
    pub capacity_penalty: CapacityPenalty,
    pub iteration: u64,
    /// The tabu list: the iteration from which each removed arc may come back.
    tabu_until: FxHashMap<Arc, u64>,
}

impl<'a> State<'a> {
    pub fn new(
        tables: &'a Tables<'a>,
        cost_cache: &mut RouteCostCache,
        routes: &[Vec<usize>],
        rules: &'a Rules,
    ) -> Result<Self> {
        let mut state = Self {
            tables,
            rules,
            routes: Vec::new(),
            positions: vec![Position::default(); tables.problem.sites.len()],
            buffer_charges: vec![0.0; tables.nowhere() + 1],
            capacity_penalty: CapacityPenalty::new(rules),
            iteration: 0,
            tabu_until: FxHashMap::default(),
        };
        state.set_all_routes(cost_cache, routes)?;
        Ok(state)
    }

    /// The number of routes in use, which is also the index of the empty one.
    pub fn used_routes(&self) -> usize {
        self.routes.len() - 1
    }

    /// The chance that a given leg is the delayed one.
    pub fn leg_probability(&self) -> f64 {
        let problem = self.tables.problem;
        problem.leg_probability(problem.customers().len() + self.used_routes())
    }

    /// The true cost less revenue.
    pub fn cost(&self) -> f64 {
        self.routes.iter().map(|route| route.cost.total).sum()
    }

    fn criterion_cost(&self) -> f64 {
        self.routes.iter().map(|route| route.criterion_cost).sum()
    }

    pub fn excess_load(&self) -> f64 {
        self.routes.iter().map(|route| route.excess_load).sum()
    }

    pub fn is_feasible(&self) -> bool {
        self.excess_load() == 0.0 && self.used_routes() <= self.tables.vehicles[0].count
    }

    pub fn tours(&self, cost_cache: &mut RouteCostCache) -> Option<Vec<Tour>> {
        self.routes.iter().map(|route| cost_cache.tour(0, route.summary.sites(), self.leg_probability())).collect()
    }

    pub fn is_tabu(&self, arc: Arc) -> bool {
        self.tabu_until.get(&arc).is_some_and(|&until| self.iteration < until)
    }

    pub fn has_tabu_arcs(&self) -> bool {
        self.tabu_until.values().any(|&until| self.iteration < until)
    }

    pub fn next_iteration(&mut self) {
        self.iteration += 1;
        for route in &mut self.routes {
            route.changed = false;
        }
    }

    /// Makes a completely evaluated move. With debug assertions, it checks that the move does what was predicted.
    pub fn apply(&mut self, cost_cache: &mut RouteCostCache, chosen: &Candidate) -> Result<()> {
        if !cfg!(debug_assertions) {
            return self.make_move(cost_cache, chosen.step);
        }
        let predicted_cost = self.criterion_cost() + chosen.cost_change();
        let predicted_excess = self.excess_load() + chosen.excess_load_change;
        let tolerance = chosen.tolerance(self);
        let leg_probability = self.leg_probability();
        self.make_move(cost_cache, chosen.step)?;
        if self.tables.haste.has_cut_short() {
            return Ok(());
        }

        let cost = self.criterion_cost();
        let is_as_predicted = match self.rules.criterion {
            // The prediction holds for the old chance of a delay only.
            Criterion::Exact if self.leg_probability() != leg_probability => true,
            // The prediction includes a charge for deviation, which is not negative.
            Criterion::A2 | Criterion::A3 => cost <= predicted_cost + tolerance,
            _ => (cost - predicted_cost).abs() <= tolerance,
        };
        assert!(is_as_predicted, "{chosen:?} gave a cost of {cost}, not {predicted_cost}");
        let excess = self.excess_load();
        let is_as_predicted = (excess - predicted_excess).abs() <= TOLERANCE * (1.0 + excess);
        assert!(is_as_predicted, "{chosen:?} gave an excess load of {excess}, not {predicted_excess}");
        let visits: usize = self.routes.iter().map(|route| route.summary.len()).sum();
        assert_eq!(visits, self.tables.problem.customers().len(), "{chosen:?} lost or doubled a customer");
        Ok(())
    }

    /// Changes the routes, and makes the removed arcs tabu.
    fn make_move(&mut self, cost_cache: &mut RouteCostCache, step: Move) -> Result<()> {
        self.next_iteration();
        self.tabu_until.retain(|_, until| self.iteration < *until);
        for arc in step.removed_arcs(&self.routes) {
            self.tabu_until.insert(arc, self.iteration + self.rules.tenure);
        }
        let new_routes = step.new_routes(&self.routes).into_iter().flatten();
        let changes: Vec<(usize, Vec<usize>)> =
            new_routes.map(|new| (new.replaces, new.sites(&self.routes).collect())).collect();
        let keeps_route_count = changes.iter().all(|(index, sites)| *index < self.used_routes() && !sites.is_empty());
        if keeps_route_count {
            for (index, sites) in &changes {
                self.set_route(cost_cache, *index, sites)?;
            }
            return Ok(());
        }
        // The number of routes sets the chance of a delay, so every route has a new cost.
        let mut routes: Vec<Vec<usize>> = self.routes.iter().map(|route| route.summary.sites().collect()).collect();
        for (index, sites) in changes {
            routes[index] = sites;
        }
        routes.retain(|sites| !sites.is_empty());
        self.set_all_routes(cost_cache, &routes)
    }

    fn set_all_routes(&mut self, cost_cache: &mut RouteCostCache, routes: &[Vec<usize>]) -> Result<()> {
        self.routes = vec![TabuRoute::default(); routes.len() + 1];
        for (index, sites) in routes.iter().enumerate() {
            self.set_route(cost_cache, index, sites)?;
        }
        self.set_route(cost_cache, routes.len(), &[])
    }

    fn set_route(&mut self, cost_cache: &mut RouteCostCache, route: usize, sites: &[usize]) -> Result<()> {
        let tables = self.tables;
        let summary = Summary::new(tables, 0, sites.iter().map(|&site| *tables.any_offer(site)));
        let cost = cost_cache.cost(0, sites.iter().copied(), self.leg_probability());
        let (Some(summary), Some(cost)) = (summary, cost) else {
            return Err(Error::failed("a route is too close to a limit to be timed"));
        };
        self.routes[route] = TabuRoute::new(tables, self.rules, summary, cost);
        for (index, &site) in (1..).zip(sites) {
            self.positions[site] = Position { route, index };
        }
        if self.rules.criterion == Criterion::C3 {
            self.set_buffer_charges(cost_cache, sites);
        }
        Ok(())
    }

    /// The buffer after a customer is the one before the next, so the last customer of a route has none.
    fn set_buffer_charges(&mut self, cost_cache: &mut RouteCostCache, sites: &[usize]) {
        for &site in sites {
            self.buffer_charges[site] = 0.0;
        }
        let Some(route) = cost_cache.timed(0, sites.iter().copied(), self.leg_probability()) else { return };
        let next_visits = route.calls(self.tables.problem).skip(1);
        for (&site, next) in sites.iter().zip(next_visits) {
            self.buffer_charges[site] = self.rules.weight * next.buffer();
        }
    }
}
