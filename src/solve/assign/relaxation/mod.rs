//! A lower bound that ignores all windows: the Lagrangian relaxation of each day's "visit every customer once" over
//! q-routes, maximised by subgradient steps. It is not in Spliet and Gabor, and the constants are ours.

mod q_paths;

use std::time::Instant;

use rayon::prelude::*;

pub use self::q_paths::{LoadUnits, QPaths};
use super::Request;
use super::days::{Days, Draft, PROOFS_END, debug_assert_bound};
use crate::fault::Result;

/// The table cells times arcs that the bound of all days may go through.
const BOUND_WORK: usize = 1_200_000_000;
/// The steps that a day's bound takes if that work allows, and the fewest for which it gives no warning.
const MOST_STEPS: usize = 200;
const USEFUL_STEPS: usize = 50;
/// A day with up to this many visits gets its first bound even when time is up.
const SMALL_DAY: usize = 300;
/// Polyak's step size takes this share of the way to the target, at first.
const STEP_SHARE: f64 = 0.2;
/// That share shrinks by this factor once in so many steps without a better bound.
const STEP_DECAY: f64 = 0.7;
const DECAY_PERIOD: usize = 6;
/// Without a known plan, the target is this multiple of the best bound.
const TARGET_FACTOR: f64 = 1.5;
/// The weights of the old direction and of the new subgradient in the next direction.
const OLD_WEIGHT: f64 = 0.8;
const NEW_WEIGHT: f64 = 0.2;
/// A squared length of the direction below this counts as this.
const SMALLEST_NORM: f64 = 1e-9;

/// What an arc adds to the cost, at least. An arc to itself is infinite.
#[inline]
fn least_arc_cost(days: &Days, from: usize, to: usize) -> f64 {
    if from == to {
        return f64::INFINITY;
    }
    days.arc_cost(from, to) + days.vehicle().driving_cost(0.0, days.time_lag(from, to))
}

/// The [`Days::matrix`] of [`least_arc_cost`].
pub fn day_arc_costs(days: &Days, day: usize) -> Result<Vec<f64>> {
    days.matrix(day, |from, to| least_arc_cost(days, from, to))
}

pub struct LowerBound {
    pub value: f64,
    pub weakness: Option<Weakness>,
}

/// Why a bound stopped far short. Size ranks higher, since more time would not help.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Weakness {
    Time,
    Size,
}

impl Weakness {
    pub fn warning(self) -> &'static str {
        match self {
            Self::Time => {
                "`seconds` ran out before the lower bound was finished, so it may be far too low; allow more time"
            }
            Self::Size => "there are too many customers and scenarios for a close lower bound, so the gap says little",
        }
    }
}

/// A lower bound on the expected cost. `known` is a plan, to size the steps by. It takes at most `share` of the time
/// that is left, in equal parts for the days, since a day's first steps raise its bound most.
pub fn bound(days: &Days, known: Option<&Draft>, share: f64) -> Result<LowerBound> {
    if days.vehicle().most_trips > 1 {
        return bound_by_trips(days, known, share);
    }
    let end = days.time_left(PROOFS_END).map(|left| Instant::now() + left.mul_f64(share));
    let time_per_day = days.time_for_each(days.count, PROOFS_END).map(|each| each.mul_f64(share));
    let bound_of = |day: usize| {
        let deadline = end.zip(time_per_day).map(|(end, time)| end.min(Instant::now() + time));
        days.control.proceed()?;
        let known_cost = known.map(|known| days.day_cost(day, &known.opens, &known.routes[day]));
        let bound = day_bound(days, day, known_cost, deadline)?;
        debug_assert_bound(bound.value, known_cost.unwrap_or(f64::INFINITY));
        Ok(bound)
    };
    let bounds: Vec<LowerBound> = (0..days.count).into_par_iter().map(bound_of).collect::<Result<_>>()?;
    Ok(LowerBound {
        value: bounds.iter().enumerate().map(|(day, bound)| days.probability(day) * bound.value).sum(),
        weakness: bounds.iter().filter_map(|bound| bound.weakness).max(),
    })
}

/// Where vehicles reload, each trip counts as a route that pays for no vehicle and no overtime. A day then needs one vehicle.
fn bound_by_trips(days: &Days, known: Option<&Draft>, share: f64) -> Result<LowerBound> {
    let mut trips = days.problem.clone();
    trips.fleet[0].reload = None;
    trips.fleet[0].count = None;
    trips.fleet[0].breaks.clear();
    trips.rates.per_vehicle = 0.0;
    trips.rates.overtime = trips.rates.overtime.map(|_| 0.0);
    let request = Request { time: days.time_left(1.0), ..Request::default() };
    let of_trips = bound(&Days::new(&trips, days.widths, &request, days.control)?, known, share)?;
    let with_visits: f64 =
        (0..days.count).filter(|&day| !days.visited[day].is_empty()).map(|day| days.probability(day)).sum();
    Ok(LowerBound { value: of_trips.value + with_visits * days.vehicle().rates.per_vehicle, ..of_trips })
}

/// Subgradient ascent: each step raises the multipliers of the customers that the relaxed solution misses.
fn day_bound(days: &Days, day: usize, known_cost: Option<f64>, deadline: Option<Instant>) -> Result<LowerBound> {
    let size = days.visited[day].len();
    let is_late = || deadline.is_some_and(|deadline| Instant::now() >= deadline);
    let units = LoadUnits::new(&days.demands(day), days.vehicle().capacity.main());
    let mut multipliers = cheapest_arcs_in(days, day)?;
    let mut best: f64 = multipliers.iter().sum();
    if size == 0 {
        return Ok(LowerBound { value: best, weakness: None });
    }
    let work_per_step = days.count * size * size * units.capacity;
    let steps = (BOUND_WORK / work_per_step.max(1)).min(MOST_STEPS);
    let weakness = (steps < USEFUL_STEPS).then_some(Weakness::Size);
    if steps == 0 || multipliers.len() < size || is_late() {
        return Ok(LowerBound { value: best, weakness: weakness.or(Some(Weakness::Time)) });
    }
    let arc_costs = day_arc_costs(days, day)?;
    let should_stop = || days.control.proceed().is_err() || is_late();
    let mut direction = vec![0.0; size];
    let mut step_scale = 1.0;
    let mut stalled_steps = 0;
    for _ in 0..steps {
        let solution =
            if should_stop() { None } else { solve_relaxation(&arc_costs, &units, &multipliers, should_stop) };
        days.control.proceed()?;
        let Some(RelaxedSolution { value, subgradient }) = solution else {
            return Ok(LowerBound { value: best, weakness: weakness.or(is_late().then_some(Weakness::Time)) });
        };
        stalled_steps = if value > best { 0 } else { stalled_steps + 1 };
        if stalled_steps % DECAY_PERIOD == DECAY_PERIOD - 1 {
            step_scale *= STEP_DECAY;
        }
        best = best.max(value);
        // One route is usually taken many times over, so single subgradients zigzag and their running mean does not.
        for (mean, part) in direction.iter_mut().zip(subgradient) {
            *mean = OLD_WEIGHT * *mean + NEW_WEIGHT * part;
        }
        let target = known_cost.unwrap_or(TARGET_FACTOR * best);
        let squared_norm: f64 = direction.iter().map(|part| part * part).sum();
        let step = step_scale * STEP_SHARE * (target - best).max(0.0) / squared_norm.max(SMALLEST_NORM);
        for (multiplier, part) in multipliers.iter_mut().zip(&direction) {
            *multiplier += step * part;
        }
    }
    Ok(LowerBound { value: best, weakness })
}

struct RelaxedSolution {
    value: f64,
    /// By customer, 1 less the number of its visits.
    subgradient: Vec<f64>,
}

/// The cheapest q-route with some load.
struct QRoute {
    cost: f64,
    first: usize,
}

/// The cheapest q-routes with some load in all.
#[derive(Clone, Copy)]
struct QPlan {
    cost: f64,
    /// The load of the last of them.
    last_load: usize,
}

/// The cheapest q-routes that together carry the day's demand, when each visit earns its multiplier. `None` if none do,
/// or once `should_stop`.
fn solve_relaxation(
    arc_costs: &[f64],
    units: &LoadUnits,
    multipliers: &[f64],
    should_stop: impl Fn() -> bool,
) -> Option<RelaxedSolution> {
    let size = multipliers.len();
    let mut reduced_costs = arc_costs.to_vec();
    for arcs_out in reduced_costs.chunks_mut(size + 1) {
        for (cost, multiplier) in arcs_out.iter_mut().zip(multipliers) {
            *cost -= multiplier;
        }
    }
    let paths = QPaths::new(&reduced_costs, units, false, should_stop)?;
    let first_arcs = &reduced_costs[size * (size + 1)..];
    let cheapest_route = |load: usize| {
        let routes = (0..size).map(|first| QRoute { cost: first_arcs[first] + paths.cost(first, load), first });
        routes.min_by(|a, b| a.cost.total_cmp(&b.cost))
    };
    let routes: Vec<QRoute> = (0..=units.capacity).filter_map(cheapest_route).collect();

    let total_load: usize = units.demands.iter().sum();
    let plans = cheapest_plans(&routes, total_load);
    let value = plans[total_load].cost + multipliers.iter().sum::<f64>();
    if !value.is_finite() {
        return None;
    }
    let mut subgradient = vec![1.0; size];
    let mut load_left = total_load;
    while load_left > 0 {
        let load = plans[load_left].last_load;
        paths.walk(routes[load].first, load, units, |customer| subgradient[customer] -= 1.0);
        load_left -= load;
    }
    Some(RelaxedSolution { value, subgradient })
}

/// For each load up to `total_load`, by the dynamic program of the unbounded knapsack. `routes` are by load.
fn cheapest_plans(routes: &[QRoute], total_load: usize) -> Vec<QPlan> {
    let capacity = routes.len() - 1;
    let mut plans = vec![QPlan { cost: 0.0, last_load: 0 }; total_load + 1];
    for load in 1..=total_load {
        let ending_with =
            |last_load: usize| QPlan { cost: plans[load - last_load].cost + routes[last_load].cost, last_load };
        let cheapest = (1..=capacity.min(load)).map(ending_with).min_by(|a, b| a.cost.total_cmp(&b.cost));
        plans[load] = cheapest.unwrap_or(QPlan { cost: f64::INFINITY, last_load: 0 });
    }
    plans
}

/// The cheapest arc into each customer of a day. On a large day, time may run out after the first few.
fn cheapest_arcs_in(days: &Days, day: usize) -> Result<Vec<f64>> {
    let visited = &days.visited[day];
    let cheapest_into = |&to: &usize| {
        days.control.proceed()?;
        let origins = visited.iter().chain([&days.vehicle().start]);
        Ok(origins.map(|&from| least_arc_cost(days, from, to)).fold(f64::INFINITY, f64::min))
    };
    let has_time = || visited.len() <= SMALL_DAY || !days.is_past(PROOFS_END);
    visited.iter().take_while(|_| has_time()).map(cheapest_into).collect()
}

/// A lower bound that takes little time: every visit is driven to.
pub fn quick_bound(days: &Days) -> Result<f64> {
    (0..days.count).map(|day| Ok(days.probability(day) * cheapest_arcs_in(days, day)?.iter().sum::<f64>())).sum()
}
