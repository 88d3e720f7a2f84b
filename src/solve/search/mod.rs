//! `optimize`: Slack Induction by String Removals (SISR; Christiaens and Vanden Berghe, 2020), for every term of the model.
//!
//! An iteration takes strings of customers out ([`ruin`]) and puts them back greedily ([`recreate`]), by costs that take
//! constant time. Simulated annealing ([`anneal`]) keeps it or not by its true cost ([`state`]). [`whole`] and [`parts`]
//! run such chains side by side. To SISR this adds 2-opt* ([`tails`]), changes of vehicle type ([`vehicles`]), optional
//! customers, offers, [`trips`], [`paths`] where roads are closed, and set [`partitioning`] over the routes seen ([`route_pool`]).
//! [`race`], [`rota`], [`reassemble`] and [`coalitions`] are the searches of `value`, and [`diary`] is that of `book`.
//!
//! A constant is SISR's where its comment says so. The others are ours. The number of near routes, the chance of
//! swapping tails, and the numbers of coolings and of cuts were fixed by measurement. The rest are working values with
//! no record of a comparison behind them. `scripts/just bench` measures what a change to any of them does to the plans.

mod anneal;
mod budget;
mod coalitions;
mod data;
mod diary;
mod exact_cover;
mod feasibility;
mod fleet_minimization;
mod invariants;
mod partitioning;
mod parts;
mod paths;
mod race;
mod reassemble;
mod recreate;
mod rota;
mod route_pool;
mod rows;
mod ruin;
#[cfg(test)]
mod service_level_tests;
mod state;
mod subproblem;
mod tails;
#[cfg(test)]
mod tests;
mod trips;
mod vehicles;
mod whole;

use std::time::{Duration, Instant};

pub(super) use self::anneal::Cooling;
use self::anneal::{Chain, Improvement};
pub use self::budget::Budget;
pub(super) use self::budget::BudgetTracker;
pub(super) use self::coalitions::Coalitions;
pub(super) use self::data::NEIGHBOURS;
use self::data::SearchData;
pub use self::diary::{Diary, DiaryData, Quote};
pub(super) use self::partitioning::MOST_PARTITIONED;
pub(super) use self::race::Trial;
pub(super) use self::rota::Absence;
pub(super) use self::route_pool::RoutePool;
use self::state::State;
pub(super) use self::subproblem::{AnnealOptions, Subproblem};
use super::cost_cache::RouteCostCache;
use super::haste::Haste;
use super::origin::Origin;
use super::schedule::cheapest_times;
use super::tables::Tables;
use crate::control::Control;
use crate::fault::{Error, Fault, Result, counted, listed};
use crate::model::{Plan, Problem, Tour, count_legs, plan_totals, violations};

/// The most points of a search's convergence that are kept.
const MOST_POINTS: usize = 200;
/// Above this many customers, the plan is searched in parts.
const MOST_WHOLE: usize = 300;
const _: () = assert!(MOST_WHOLE <= MOST_PARTITIONED);
/// The budget of [`feasible_tours`].
const FEASIBILITY_ITERATIONS: u64 = 50_000;
/// How long after a budget of time the first plan, and the offers and times of long routes, are still worked out in full.
const GRACE: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub budget: Budget,
    pub seed: u64,
    /// How many threads a budget of time may count on.
    pub threads: usize,
}

struct Found {
    tours: Vec<Tour>,
    /// The customers that must be served and found no place.
    missing: Vec<u32>,
    trace: Vec<Improvement>,
    iterations: u64,
}

impl Found {
    fn infeasible(state: &State, iterations: u64) -> Self {
        Self { tours: state.tours(), missing: state.missing(), trace: Vec::new(), iterations }
    }
}

/// The best plan found, with its best times, and the best contribution by iteration. It is never worse than a feasible `start`.
pub fn optimize(
    problem: &Problem,
    start: Option<&Plan>,
    mut goal: Goal,
    control: &Control,
) -> Result<(Plan, Vec<(u64, f64)>)> {
    let began = Instant::now();
    let origin = Origin::of(problem);
    let problem = &*origin.local_problem(problem);
    let deadline = goal.budget.time().map(|time| began + time + GRACE);
    let tables = Tables::new(problem).with_haste(Haste::new(control, deadline));
    let data = SearchData::new(&tables, tables.neighbours(NEIGHBOURS, control)?);
    if let Budget::Time(time) = &mut goal.budget {
        *time = time.saturating_sub(began.elapsed());
    }
    let given = start.map_or_else(Vec::new, Plan::tours);
    let search = if problem.customers().len() > MOST_WHOLE { parts::search } else { whole::search };
    let found = search(&data, &given, goal, control)?;

    let feasible_start = start
        .map(|start| origin.local_plan(start).without_promises())
        .filter(|start| violations(problem, start).is_empty());
    let mut plans = Vec::new();
    if feasible_start.is_some() {
        plans.extend(cheapest_times(&tables, &given));
    }
    // Its breaks may have better times than the search's own. Under `on_time` it must have the search's margin too.
    let may_stay = if tables.has_service_level { !plans.is_empty() } else { tables.has_traffic };
    if may_stay {
        plans.extend(feasible_start.clone());
    }
    if found.missing.is_empty() {
        plans.extend(timed(&tables, &found.tours));
    }
    control.proceed()?;
    if tables.haste.has_cut_short() {
        control.warn(
            "`seconds` ran out before the first plan or the times and offers of its long routes were worked out in \
             full, so the plan may be poor; allow more time",
        );
        plans.extend(feasible_start);
    }
    let contribution = |plan: &Plan| plan_totals(problem, plan).contribution;
    // Among equals the start stays.
    let best = plans.into_iter().min_by(|a, b| contribution(b).total_cmp(&contribution(a)));
    let plan = best.ok_or_else(|| not_found(problem, &found))?;
    let convergence = convergence(&tables, found, contribution(&plan));
    Ok((origin.users_plan(plan), convergence))
}

/// Routes that serve everyone with the vehicles that there are, if a short search from `start` finds any.
pub(super) fn feasible_tours(tables: &Tables, start: &[Tour], control: &Control) -> Result<Option<Vec<Tour>>> {
    let data = SearchData::new(tables, tables.neighbours(NEIGHBOURS, control)?);
    let mut chain = Chain::new(&data, 0, 1, start);
    let mut budget = BudgetTracker::new(Budget::Iterations(FEASIBILITY_ITERATIONS), control);
    let is_feasible = chain.find_feasible(&mut budget, 1.0)?;
    Ok(is_feasible.then(|| chain.state.tours()))
}

/// `tours` with their best offers and times.
pub(super) fn timed(tables: &Tables, tours: &[Tour]) -> Option<Plan> {
    let leg_probability = tables.problem.leg_probability(count_legs(tables.problem, tours));
    let mut cost_cache = RouteCostCache::new(tables);
    let routes = tours.iter().map(|tour| cost_cache.timed(tour.vehicle, tour.stops.iter().copied(), leg_probability));
    Some(Plan { routes: routes.collect::<Option<_>>()? })
}

fn not_found(problem: &Problem, found: &Found) -> Error {
    let ids = listed(found.missing.iter().map(|&site| &problem.sites[site as usize].id), 30);
    let fault = Fault::new(format!(
        "found no feasible plan in {} iterations, though one may exist. With {}, it could not place {}: {ids}",
        found.iterations,
        counted(found.tours.len(), "route"),
        counted(found.missing.len(), "customer"),
    ));
    Error::Failed(fault.help("search for longer, or give `fleet` more vehicles"))
}

/// The best contribution of any chain by iteration, ending with that of the plan.
fn convergence(tables: &Tables, found: Found, contribution: f64) -> Vec<(u64, f64)> {
    let top_revenue = tables.top_revenue(tables.problem.customers());
    let mut trace = found.trace;
    trace.sort_by_key(|point| point.iteration);
    let mut best_cost = f64::INFINITY;
    trace.retain(|point| {
        let improves = point.cost < best_cost;
        best_cost = best_cost.min(point.cost);
        improves
    });
    let step = trace.len().div_ceil(MOST_POINTS).max(1);
    let points = trace.iter().step_by(step).map(|point| (point.iteration, top_revenue - point.cost));
    points.chain([(found.iterations, contribution)]).collect()
}
