//! For a large problem, a spatial decomposition: cuts the plan into groups of routes that lie near each other, anneals each
//! group as a problem of its own, and cuts again elsewhere. The groups run side by side, and each one's arcs fit in the
//! processor's cache.

use rayon::prelude::*;

use super::anneal::{Chain, Cooling};
use super::budget::{Budget, BudgetTracker};
use super::data::SearchData;
use super::subproblem::{AnnealOptions, Annealed, Subproblem};
use super::{Found, Goal};
use crate::control::Control;
use crate::fault::Result;
use crate::model::{Stop, Tour, count_legs, tours_of};
use crate::solve::rng::Rng;
use crate::solve::route::PLAIN;
use crate::solve::tables::Tables;

/// The most customers in a part.
const PART_SIZE: usize = 500;
/// The iterations for each customer between two cuts. Routes in different parts can trade only at a cut.
const ROUND_EFFORT: f64 = 6.0;
const FEWEST_ROUNDS: f64 = 4.0;
const MOST_ROUNDS: f64 = 1000.0;
/// The least share of the budget for a round that tries to do with fewer vehicles.
const FLEET_ROUND: f64 = 0.02;
/// One cooling spans all rounds.
const COOLING_WITHOUT_WINDOWS: Cooling = Cooling { hot: 1.2, cold: 0.03 };
const COOLING: Cooling = Cooling { hot: 3.0, cold: 0.03 };

/// Some routes, and the customers near them that are left out.
#[derive(Default)]
struct Part {
    tours: Vec<Tour>,
    customers: Vec<usize>,
    /// By vehicle type, how many it may use.
    vehicles: Vec<Option<usize>>,
    seed: u64,
}

impl Part {
    fn anneal(&self, data: &SearchData, options: AnnealOptions, control: &Control) -> Result<Annealed> {
        control.proceed()?;
        if options.budget.time().is_some_and(|time| time.is_zero()) {
            return Ok(Annealed { tours: None, iterations: 0 });
        }
        let mut subproblem = Subproblem::new(data.tables.problem, &self.customers);
        subproblem.deadline = data.tables.haste.deadline;
        for (vehicle, &count) in subproblem.problem.fleet.iter_mut().zip(&self.vehicles) {
            vehicle.count = count;
        }
        subproblem.anneal(&data.neighbours, &self.tours, options, control)
    }
}

pub fn search(data: &SearchData, start: &[Tour], goal: Goal, control: &Control) -> Result<Found> {
    let problem = data.tables.problem;
    let mut rng = Rng::new(goal.seed);
    let mut budget = BudgetTracker::with_progress(goal.budget, control);
    let mut whole = Chain::new(data, 0, rng.seed(), start);
    if !whole.find_feasible(&mut budget, 1.0)? {
        return Ok(Found::infeasible(&whole.state, budget.iterations));
    }
    let customers = problem.customers().len();
    // An even number of parts keeps two cores equally busy.
    let count = customers.div_ceil(PART_SIZE).next_multiple_of(2);
    let threads = if let Budget::Time(_) = goal.budget { goal.threads.min(count) } else { 1 };
    let effort = goal.budget.likely_iterations(data.tables) * threads as f64 / customers as f64;
    let cooling = if data.evaluator.level == PLAIN { COOLING_WITHOUT_WINDOWS } else { COOLING }.for_effort(effort);
    let rounds = (effort / ROUND_EFFORT).clamp(FEWEST_ROUNDS, MOST_ROUNDS) as usize;
    let mut tours = whole.state.tours();
    for round in 0.. {
        let spent = budget.spent()?;
        if spent >= 1.0 {
            break;
        }
        let mut share = (1.0 - spent) / rounds.saturating_sub(round).max(1) as f64;
        // Trying for fewer vehicles takes a longer round, so only about ten of the first quarter are like that.
        let minimizes_fleet = data.has_vehicle_costs() && round < rounds / 4 && round % (rounds / 40).max(1) == 0;
        if minimizes_fleet {
            share = share.max(FLEET_ROUND);
        }
        let legs = whole.state.legs();
        let options = |part: &Part| AnnealOptions {
            budget: budget
                .within(goal.budget.times(share * threads as f64 * part.customers.len() as f64 / customers as f64)),
            cooling: Cooling { hot: cooling.at(spent), cold: cooling.at(spent + share) },
            seed: part.seed,
            minimizes_fleet,
            keeps_best: round + 1 >= rounds,
            other_legs: legs.saturating_sub(count_legs(problem, &part.tours)),
        };
        let parts = cut(data, std::mem::take(&mut tours), count, &mut rng);
        let annealed = parts.par_iter().with_max_len(1).map(|part| part.anneal(data, options(part), control));
        let annealed: Vec<Annealed> = annealed.collect::<Result<_>>()?;
        for (part, annealed) in parts.into_iter().zip(annealed) {
            budget.iterations += annealed.iterations;
            tours.extend(annealed.tours.unwrap_or(part.tours));
        }
        whole.go_to(&tours, budget.iterations);
    }
    Ok(Found { tours: whole.best(), missing: Vec::new(), trace: whole.trace, iterations: budget.iterations })
}

/// Splits the routes into `count` parts with about as many customers each, and shares out what no route has.
fn cut(data: &SearchData, tours: Vec<Tour>, count: usize, rng: &mut Rng) -> Vec<Part> {
    let problem = data.tables.problem;
    let mut groups = Vec::new();
    bisect(data.tables, tours, count, rng, &mut groups);
    let mut parts: Vec<Part> =
        groups.into_iter().map(|tours| Part { tours, seed: rng.seed(), ..Part::default() }).collect();
    let count = parts.len();
    let mut part_of = vec![None; problem.sites.len()];
    for (index, part) in parts.iter().enumerate() {
        for site in part.tours.iter().flat_map(Tour::sites) {
            part_of[site] = Some(index);
        }
    }
    for site in problem.customers() {
        let of_nearest = || data.neighbours[site].iter().find_map(|&other| part_of[other as usize]);
        let index = part_of[site].or_else(of_nearest).unwrap_or_else(|| rng.below(count));
        part_of[site] = Some(index);
        parts[index].customers.push(site);
    }
    for (vehicle, vehicle_type) in problem.fleet.iter().enumerate() {
        let used: Vec<usize> = parts.iter().map(|part| tours_of(&part.tours, vehicle)).collect();
        let spare = vehicle_type.count.map(|all| all - used.iter().sum::<usize>());
        // What does not divide evenly goes to parts in turn, from a drawn one on.
        let first = rng.below(count);
        for (index, part) in parts.iter_mut().enumerate() {
            part.vehicles.push(spare.map(|spare| used[index] + (spare + (index + first) % count) / count));
        }
    }
    parts
}

/// Orders the routes along the line from one drawn customer to another, which needs no coordinates, and cuts them in two.
fn bisect(tables: &Tables, tours: Vec<Tour>, count: usize, rng: &mut Rng, groups: &mut Vec<Vec<Tour>>) {
    if count < 2 || tours.len() < 4 {
        return groups.push(tours);
    }
    let mut draw_customer = || {
        let stops = &tours[rng.below(tours.len())].stops;
        stops[rng.below(stops.len())].site
    };
    let from = draw_customer();
    let to = draw_customer();
    let projection = |stop: &Stop| tables.distance(from, stop.site).powi(2) - tables.distance(to, stop.site).powi(2);
    let mean_projection = |tour: &Tour| tour.stops.iter().map(projection).sum::<f64>() / tour.stops.len() as f64;
    let stops: usize = tours.iter().map(|tour| tour.stops.len()).sum();
    let mut projected: Vec<(f64, Tour)> = tours.into_iter().map(|tour| (mean_projection(&tour), tour)).collect();
    projected.sort_by(|a, b| a.0.total_cmp(&b.0));

    let counts = [count / 2, count - count / 2];
    let stops_in_first = stops * counts[0] / count;
    let mut halves = [Vec::new(), Vec::new()];
    let mut stops_before = 0;
    for (_, tour) in projected {
        // A route goes to the side that its middle is on.
        let is_in_second = 2 * stops_before + tour.stops.len() >= 2 * stops_in_first;
        stops_before += tour.stops.len();
        halves[usize::from(is_in_second)].push(tour);
    }
    for (half, count) in halves.into_iter().zip(counts) {
        if !half.is_empty() {
            bisect(tables, half, count, rng, groups);
        }
    }
}
