//! The routes of good plans, and the best plan that can be put together from them: set partitioning on HiGHS.

use std::time::{Duration, Instant};

use highs::{ColProblem, HighsSolutionStatus, Model};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::data::SearchData;
use super::state::State;
use crate::control::Control;
use crate::fault::Result;
use crate::model::Tour;
use crate::solve::highs::{cost_scale, limit_time, minimise, optimum, set, solve_integer};
use crate::solve::route::SearchRoute;

/// A pool that is this large drops the half that came from the worst plans.
const MOST_KEPT: usize = 60_000;
/// The LP gets as many routes as have this many stops together, and the integer search the best few of those.
const MOST_ENTRIES: f64 = 25_000.0;
const MOST_IN_SEARCH: usize = 300;
/// Shorter routes count as this long, which limits the number of columns.
const SHORT_ROUTE: f64 = 10.0;
/// The most nodes of the integer search.
const MOST_NODES: i32 = 50;
/// Without a deadline, HiGHS is stopped after this long. The limits on columns and nodes end a sound model far sooner.
const LONGEST_SOLVE: Duration = Duration::from_secs(120);
/// A smaller gain, or a smaller distance from a whole number, is rounding.
const NOISE: f64 = 1e-6;

struct Column {
    tour: Tour,
    cost: f64,
    /// The cost of the best plan that it was seen in.
    plan_cost: f64,
}

impl Default for Column {
    fn default() -> Self {
        Self { tour: Tour::default(), cost: f64::INFINITY, plan_cost: f64::INFINITY }
    }
}

/// The cheapest known route for each vehicle type and set of customers, by [`set_hash`].
#[derive(Default)]
pub struct RoutePool(IndexMap<u64, Column, FxBuildHasher>);

/// A hash of a route's vehicle type and customers that does not depend on their order.
fn set_hash(route: &SearchRoute) -> u64 {
    let hash = |number: usize| {
        let mixed = (number as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9).rotate_left(31)
    };
    // Types count down from the top, where they meet no site.
    route.sites().map(hash).fold(hash(usize::MAX - 1 - route.vehicle()), u64::wrapping_add)
}

impl RoutePool {
    /// Adds the routes that the last iteration made, for a plan that counts as costing `plan_cost`.
    pub(super) fn add_changed(&mut self, state: &State, plan_cost: f64) {
        for route in state.changed() {
            self.add(state, route, plan_cost);
        }
        if self.0.len() > MOST_KEPT {
            self.keep_best(MOST_KEPT / 2);
        }
    }

    pub(super) fn add_all(&mut self, state: &State, plan_cost: f64) {
        for route in 0..state.routes.len() {
            self.add(state, route, plan_cost);
        }
    }

    fn add(&mut self, state: &State, index: usize, plan_cost: f64) {
        let route = &state.routes[index];
        if route.is_empty() {
            return;
        }
        let column = self.0.entry(set_hash(route)).or_default();
        column.plan_cost = column.plan_cost.min(plan_cost);
        if state.exact_costs[index] < column.cost - 1e-9 {
            column.tour = route.tour();
            column.cost = state.exact_costs[index];
        }
    }

    pub fn merge(&mut self, other: Self) {
        for (key, theirs) in other.0 {
            let ours = self.0.entry(key).or_default();
            ours.plan_cost = ours.plan_cost.min(theirs.plan_cost);
            if theirs.cost < ours.cost {
                ours.tour = theirs.tour;
                ours.cost = theirs.cost;
            }
        }
        if self.0.len() > 2 * MOST_KEPT {
            self.keep_best(MOST_KEPT);
        }
    }

    /// The routes of the best plans, with their costs, and any that rank at minus infinity. It forgets the others.
    pub(super) fn best(&mut self, count: usize) -> impl Iterator<Item = (&Tour, f64)> {
        let required = self.0.values().filter(|column| column.plan_cost == f64::NEG_INFINITY).count();
        self.keep_best(count.max(required));
        self.0.values().map(|column| (&column.tour, column.cost))
    }

    fn keep_best(&mut self, count: usize) {
        self.0.sort_by(|_, a, _, b| a.plan_cost.total_cmp(&b.plan_cost));
        self.0.truncate(count);
    }

    /// A plan of these routes that costs less than `best_cost`, if a short search finds one.
    pub(super) fn recombine(
        &mut self,
        data: &SearchData,
        best_cost: f64,
        deadline: Option<Instant>,
        control: &Control,
    ) -> Result<Option<Vec<Tour>>> {
        let stops: usize = self.0.values().map(|column| column.tour.stops.len()).sum();
        let mean_stops = stops as f64 / self.0.len().max(1) as f64;
        self.keep_best((MOST_ENTRIES / mean_stops.max(SHORT_ROUTE)) as usize);
        let scale = cost_scale(best_cost);
        let best_cost = scale * best_cost;
        let partitioning = SetPartitioning { data, scale, deadline, control };

        let columns: Vec<&Column> = self.0.values().collect();
        // The pool is only an aid: where HiGHS fails or runs out of time, the search goes on without it.
        let Ok(relaxed) = optimum(partitioning.model(&columns, false)?, control) else { return Ok(None) };
        let gap = best_cost - relaxed.objective_value();
        if gap < NOISE {
            return Ok(None);
        }
        let solution = relaxed.get_solution();
        if solution.columns().iter().all(|value| (value - value.round()).abs() < NOISE) {
            return Ok(Some(chosen_tours(&columns, solution.columns())));
        }

        // Reduced-cost fixing: a route whose reduced cost is above the gap is in no better plan.
        let mut promising: Vec<(f64, &Column)> = solution.dual_columns().iter().copied().zip(columns).collect();
        promising.retain(|&(reduced_cost, _)| reduced_cost < gap);
        promising.sort_by(|a, b| a.0.total_cmp(&b.0));
        let columns: Vec<&Column> = promising.into_iter().take(MOST_IN_SEARCH).map(|(_, column)| column).collect();
        let mut model = partitioning.model(&columns, true)?;
        limit_branching(&mut model, best_cost)?;
        let Ok(solved) = solve_integer(model) else { return Ok(None) };
        let is_better =
            solved.primal_solution_status() == HighsSolutionStatus::Feasible && solved.objective_value() < best_cost;
        Ok(is_better.then(|| chosen_tours(&columns, solved.get_solution().columns())))
    }
}

/// Each customer is on one route or, if it may be, left out. Each vehicle type keeps to its count.
struct SetPartitioning<'a> {
    data: &'a SearchData<'a>,
    /// A factor on every cost.
    scale: f64,
    deadline: Option<Instant>,
    control: &'a Control,
}

impl SetPartitioning<'_> {
    fn model(&self, columns: &[&Column], is_integer: bool) -> Result<Model> {
        let data = self.data;
        let problem = data.tables.problem;
        let mut program = ColProblem::new();
        let customer_rows: Vec<_> = problem.customers().map(|_| program.add_row(1.0..=1.0)).collect();
        let row_of = |site: usize| customer_rows[site - problem.depots];
        let counts = data.tables.vehicles.iter().map(|vehicle| vehicle.count.min(1 << 30) as f64);
        let fleet_rows: Vec<_> = counts.map(|count| program.add_row(0.0..=count)).collect();
        for column in columns {
            let rows = column.tour.sites().map(row_of).chain([fleet_rows[column.tour.vehicle]]);
            let entries: Vec<_> = rows.map(|row| (row, 1.0)).collect();
            program.add_column_with_integrality(self.scale * column.cost, 0.0..=1.0, entries, is_integer);
        }
        for site in problem.customers().filter(|&site| data.is_optional(site)) {
            program.add_column(self.scale * data.unserved_cost[site], 0.0.., [(row_of(site), 1.0)]);
        }
        let mut model = minimise(program)?;
        let time_left = self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        limit_time(&mut model, time_left.unwrap_or(LONGEST_SOLVE))?;
        self.control.proceed()?;
        Ok(model)
    }
}

/// Asks for a plan below `cost` from a short branch-and-bound, without the heuristics that would take most of its time.
fn limit_branching(model: &mut Model, cost: f64) -> Result<()> {
    set(model, "objective_bound", cost - NOISE)?;
    set(model, "mip_max_nodes", MOST_NODES)?;
    set(model, "mip_rel_gap", NOISE)?;
    set(model, "presolve", "on")?;
    set(model, "mip_pscost_minreliable", 0)?;
    set(model, "mip_heuristic_effort", 0.0)?;
    for option in [
        "mip_heuristic_run_feasibility_jump",
        "mip_heuristic_run_rins",
        "mip_heuristic_run_rens",
        "mip_heuristic_run_root_reduced_cost",
        "mip_detect_symmetry",
        "mip_allow_restart",
    ] {
        set(model, option, false)?;
    }
    Ok(())
}

fn chosen_tours(columns: &[&Column], values: &[f64]) -> Vec<Tour> {
    let chosen = columns.iter().zip(values).filter(|(_, value)| **value > 0.5);
    chosen.map(|(column, _)| column.tour.clone()).collect()
}
