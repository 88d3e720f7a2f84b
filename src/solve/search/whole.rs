//! For a small problem: a few chains on all of it, side by side, whose routes are then recombined.

use std::time::Instant;

use rayon::prelude::*;

use super::anneal::{Chain, Cooling, Improvement};
use super::budget::{Budget, BudgetTracker, slowdown};
use super::data::SearchData;
use super::route_pool::RoutePool;
use super::{Found, Goal};
use crate::control::Control;
use crate::fault::Result;
use crate::model::Tour;
use crate::solve::rng::Rng;
use crate::solve::route::PLAIN;

/// With a number of iterations there are always this many chains, so that the result is the same on any machine.
const CHAINS: usize = 2;
/// The share of the budget by which the fleet is settled, and the share that each smaller fleet gets to prove itself.
const FLEET_SETTLED: f64 = 0.3;
const FLEET_QUENCH: f64 = 0.015;
/// The share by which the chains stop, with and without recombining, and by which the recombining must end.
const COOLED_TO_RECOMBINE: f64 = 0.9;
const COOLED: f64 = 0.97;
const RECOMBINED: f64 = 0.98;
/// Under a number of iterations, the share of them that the recombining counts as.
const RECOMBINING: f64 = 0.05;
/// With fewer iterations than this for each customer, the time of the recombining is better spent on more of them.
const WORTH_RECOMBINING: f64 = 1000.0;
/// Past this many iterations for each pair of customers, several shorter coolings gain more than one, since they give the
/// route pool more to choose from.
const LONGEST_COOLING: f64 = 4.0;
const MOST_COOLINGS: f64 = 20.0;
/// A cooling after the first starts at this share of its heat.
const REHEATING: f64 = 0.4;
/// Windows make a more rugged landscape, which takes more heat.
const COOLING_WITHOUT_WINDOWS: Cooling = Cooling { hot: 1.2, cold: 0.04 };
const COOLING: Cooling = Cooling { hot: 2.0, cold: 0.08 };
/// So does traffic, where the hour of a route matters as much as its stops.
const COOLING_IN_TRAFFIC: Cooling = Cooling { hot: 5.0, cold: 0.2 };
const POLISH: Cooling = Cooling { hot: 0.2, cold: 0.02 };

/// How each chain spends its budget.
struct Layout {
    cooling: Cooling,
    coolings: usize,
    recombines: bool,
}

impl Layout {
    fn new(data: &SearchData, budget: Budget, chains: usize) -> Self {
        let customers = data.tables.problem.customers().len() as f64;
        let iterations = budget.likely_iterations(data.tables);
        let recombines = slowdown(data.tables.problem) * iterations * chains as f64 >= WORTH_RECOMBINING * customers;
        let coolings = if recombines { iterations / (LONGEST_COOLING * customers * customers) } else { 1.0 };
        let cooling = match data.evaluator.level {
            PLAIN => COOLING_WITHOUT_WINDOWS,
            _ if data.tables.has_traffic => COOLING_IN_TRAFFIC,
            _ => COOLING,
        };
        Self {
            cooling: cooling.for_effort(iterations / customers),
            coolings: coolings.clamp(1.0, MOST_COOLINGS) as usize,
            recombines,
        }
    }
}

/// A chain with a budget of its own.
struct Worker<'a> {
    chain: Chain<'a>,
    budget: BudgetTracker<'a>,
}

impl Worker<'_> {
    fn cool(&mut self, layout: &Layout) -> Result<()> {
        let Self { chain, budget } = self;
        if !chain.find_feasible(budget, 1.0)? {
            return Ok(());
        }
        chain.minimize_fleet(budget, FLEET_SETTLED, FLEET_QUENCH)?;
        chain.route_pool = layout.recombines.then(RoutePool::default);
        let from = budget.spent()?;
        let until = if layout.recombines { COOLED_TO_RECOMBINE } else { COOLED };
        let reheated = Cooling { hot: REHEATING * layout.cooling.hot, ..layout.cooling };
        for done in 1..=layout.coolings {
            let cooling = if done == 1 { layout.cooling } else { reheated };
            chain.anneal(cooling, budget, from + (until - from) * done as f64 / layout.coolings as f64)?;
            if let Some(route_pool) = &mut chain.route_pool {
                route_pool.add_all(&chain.state, chain.state.cost);
            }
        }
        Ok(())
    }

    /// Moves to the best plan of the pool's routes and its own, if that is better.
    fn recombine(&mut self, mut route_pool: RoutePool, iterations: f64, deadline: Option<Instant>) -> Result<()> {
        let Self { chain, budget } = self;
        chain.go_to(&chain.best(), budget.iterations);
        route_pool.add_all(&chain.state, chain.state.cost);
        let data = chain.state.data;
        if let Some(better) = route_pool.recombine(data, chain.best_cost, iterations, deadline, budget.control)? {
            chain.go_to(&better, budget.iterations);
        }
        Ok(())
    }

    fn polish(&mut self, tours: &[Tour]) -> Result<()> {
        self.chain.go_to(tours, self.budget.iterations);
        self.chain.anneal(POLISH, &mut self.budget, 1.0)
    }
}

pub fn search(data: &SearchData, start: &[Tour], goal: Goal, control: &Control) -> Result<Found> {
    let began = Instant::now();
    let mut rng = Rng::new(goal.seed);
    let (count, budget, deadline) = match goal.budget {
        Budget::Iterations(_) => (CHAINS, goal.budget.times(1.0 / CHAINS as f64), None),
        Budget::Time(time) => (goal.threads, goal.budget, Some(began + time.mul_f64(RECOMBINED))),
    };
    let layout = Layout::new(data, budget, count);
    let seeds: Vec<u64> = (0..count).map(|_| rng.seed()).collect();
    // Every clock starts now, since loading a plan takes time too.
    let budgets: Vec<BudgetTracker> = (0..count).map(|_| BudgetTracker::with_progress(budget, control)).collect();
    let new_worker = |(seed, budget)| Worker { chain: Chain::new(data, 0, seed, start), budget };
    let mut workers: Vec<Worker> = seeds.into_par_iter().zip(budgets).map(new_worker).collect();
    workers.par_iter_mut().try_for_each(|worker| worker.cool(&layout))?;

    let mut route_pool = RoutePool::default();
    for own in workers.iter_mut().filter_map(|worker| worker.chain.route_pool.take()) {
        route_pool.merge(own);
    }
    sort_best_first(&mut workers);
    let iterations: u64 = workers.iter().map(|worker| worker.budget.iterations).sum();
    let leader = &mut workers[0];
    if leader.chain.best_cost.is_infinite() {
        return Ok(Found::infeasible(&leader.chain.state, leader.budget.iterations * count as u64));
    }
    if layout.recombines {
        leader.recombine(route_pool, slowdown(data.tables.problem) * iterations as f64, deadline)?;
        for worker in &mut workers {
            worker.budget.charge(RECOMBINING);
        }
    }
    let best = workers[0].chain.best();
    workers.par_iter_mut().try_for_each(|worker| worker.polish(&best))?;
    sort_best_first(&mut workers);
    let traces = workers.iter().flat_map(|worker| &worker.chain.trace);
    Ok(Found {
        tours: workers[0].chain.best(),
        missing: Vec::new(),
        trace: traces.map(|&point| Improvement { iteration: point.iteration * count as u64, ..point }).collect(),
        iterations: workers.iter().map(|worker| worker.budget.iterations).sum(),
    })
}

/// Among those that have found no feasible plan, the one that leaves out the fewest goes first.
fn sort_best_first(workers: &mut [Worker]) {
    let missing = |worker: &Worker| worker.chain.state.missing().len();
    workers.sort_by(|a, b| a.chain.best_cost.total_cmp(&b.chain.best_cost).then(missing(a).cmp(&missing(b))));
}
