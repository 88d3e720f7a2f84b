//! A search of the plans that leave out one customer, whoever that is.
//!
//! Where vehicles are only just enough, the best plan without a customer may be unlike any plan that has it, and a long
//! search for each customer is too dear. Here they take turns to be absent. An absence is charged what it is known to save,
//! so every known plan costs the same, and the chain is drawn to whoever's absence is most underrated.
//!
//! It inserts no paths, so where roads are closed it leaves more to the races.

use super::anneal::{Chain, Cooling, SWAP_TAILS};
use super::budget::BudgetTracker;
use super::race::Trial;
use super::route_pool::RoutePool;
use super::subproblem::Subproblem;
use crate::fault::Result;
use crate::model::{TOLERANCE, Tour};
use crate::solve::route::{FULL, Level, PLAIN, WINDOWS};

/// Hot enough to rebuild the routes that it starts from.
const COOLING: Cooling = Cooling { hot: 4.5, cold: 0.07 };
/// The chance that it may take no more routes than it starts with. A hot chain opens a route far sooner than it empties one.
const KEEPS_FLEET: f64 = 0.75;
/// While others wait for a place, a customer is left out only if its own costs up to so many mean arcs more than its charge.
const RELUCTANCE: f64 = 3.0;

/// A plan without one customer.
pub struct Absence {
    pub site: usize,
    pub tours: Vec<Tour>,
    /// By how much more it saves than its charge. It may be negative.
    pub gain: f64,
}

struct Rota<'a> {
    chain: Chain<'a>,
    /// By site. It is infinite for a customer who may be declined, since that one comes and goes in any search.
    charges: Vec<f64>,
    mean_arc: f64,
    absent: Option<usize>,
    /// By site, the cheapest plan without it so far, and its cost with the charge.
    cheapest: Vec<(f64, Vec<Tour>)>,
    pool: Option<RoutePool>,
}

impl Subproblem {
    /// `savings` has, by site of the larger problem, what leaving it out is known to save on `plan`. Returns the best plan
    /// that a search from `start` sees without each customer, the best first, and with `keeps_routes` all routes that it sees.
    pub fn rota(
        &self,
        plan: &[Tour],
        savings: &[f64],
        start: &[Tour],
        keeps_routes: bool,
        trial: Trial,
    ) -> Result<(Vec<Absence>, RoutePool)> {
        let tables = self.tables(trial.control);
        let data = self.search_data(&tables, trial.neighbours);
        let mut chain = self.chain(&data, trial.other_legs, trial.seed, plan);
        let known = chain.state.cost;
        let mean_arc = chain.mean_arc();
        chain.go_to(&self.inner_tours(start), 0);
        if chain.state.missing().len() > 1 {
            chain.go_to(&self.inner_tours(plan), 0);
        }
        if chain.state.rng.uniform() < KEEPS_FLEET {
            chain.state.most_routes = chain.state.used_routes;
        }
        let absent = match chain.state.missing()[..] {
            [] => None,
            [site] => Some(site as usize),
            _ => return Ok((Vec::new(), RoutePool::default())),
        };
        let charge = |site: usize| if data.is_optional(site) { f64::INFINITY } else { savings[self.outer_site(site)] };
        let charges: Vec<f64> = (0..self.problem.sites.len()).map(charge).collect();
        let cheapest = vec![(f64::INFINITY, Vec::new()); charges.len()];
        let mut rota = Rota { chain, charges, mean_arc, absent, cheapest, pool: keeps_routes.then(RoutePool::default) };
        let mut budget = trial.budget(1.0);
        match data.evaluator.level {
            PLAIN => rota.cool::<PLAIN>(&mut budget),
            WINDOWS => rota.cool::<WINDOWS>(&mut budget),
            _ => rota.cool::<FULL>(&mut budget),
        }?;
        let seen = rota.cheapest.into_iter().enumerate().filter(|(_, (cost, _))| cost.is_finite());
        let absence = |(site, (cost, tours)): (usize, (f64, Vec<Tour>))| Absence {
            site: self.outer_site(site),
            tours: self.outer_tours(&tours),
            gain: known - cost,
        };
        let mut absences: Vec<Absence> = seen.map(absence).collect();
        absences.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        Ok((absences, rota.pool.unwrap_or_default()))
    }
}

impl Rota<'_> {
    fn cool<const L: Level>(&mut self, budget: &mut BudgetTracker) -> Result<()> {
        while budget.spent()? < 1.0 {
            let temperature = self.mean_arc * COOLING.at(budget.spent()?);
            for _ in 0..budget.next_stride() {
                budget.control.proceed()?;
                self.step::<L>(temperature);
            }
            budget.iterations += budget.next_stride();
        }
        Ok(())
    }

    fn cost(&self) -> f64 {
        self.chain.state.cost + self.absent.map_or(0.0, |site| self.charges[site])
    }

    fn step<const L: Level>(&mut self, temperature: f64) {
        let old_cost = self.cost();
        let limit = old_cost - temperature * libm::log(1.0 - self.chain.state.rng.uniform());
        let mut absent = None;
        if !self.ruin_and_recreate::<L>(limit, &mut absent) {
            return self.chain.state.undo();
        }
        self.chain.accept::<L>();
        self.absent = absent;
        let cost = self.cost();
        let state = &self.chain.state;
        if let Some(pool) = &mut self.pool {
            pool.add_changed(state, cost);
        }
        if let Some(site) = absent
            && cost < self.cheapest[site].0 - TOLERANCE
        {
            self.cheapest[site] = (cost, state.tours());
        }
    }

    /// Returns whether the new plan costs `limit` at most, with the charge for whoever it leaves `absent`.
    fn ruin_and_recreate<const L: Level>(&mut self, mut limit: f64, absent: &mut Option<usize>) -> bool {
        let seed = self.chain.draw_seed();
        let state = &mut self.chain.state;
        let data = state.data;
        state.begin();
        if state.rng.uniform() < SWAP_TAILS && !state.swap_tails::<L>(seed) {
            return false;
        }
        state.ruin::<L>(seed, data.has_choices);
        state.change_vehicles::<L>();
        state.removed.extend(self.absent.map(|site| site as u32));
        state.order_removed();
        let reluctance = RELUCTANCE * self.mean_arc * state.rng.uniform();
        for turn in 0..state.removed.len() {
            let site = state.removed[turn] as usize;
            let charge = if absent.is_none() { self.charges[site] } else { f64::INFINITY };
            let is_last = turn + 1 == state.removed.len();
            let worth = if is_last || self.absent == Some(site) { charge } else { charge + reluctance };
            if !state.place::<L>(site, worth.min(data.unserved_cost[site])) {
                if data.is_optional(site) {
                    state.lower_bound += data.unserved_cost[site];
                } else {
                    limit -= charge;
                    *absent = Some(site);
                }
            }
            if state.lower_bound > limit {
                return false;
            }
        }
        state.evaluate_exactly::<L>(limit)
    }
}
