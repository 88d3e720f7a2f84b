//! Monte Carlo: drives a plan under drawn [`delays`], or under [`everyday`] variation.

mod delays;
mod everyday;

use rayon::prelude::*;

pub use self::delays::{Delays, simulate};
pub use self::everyday::{chances_on_fresh_days, simulate_everyday};
use crate::control::Control;
use crate::fault::Result;
use crate::model::{DelayModel, Plan, Problem, Punctuality, Simulation, Spread, Visit};

/// The runs are split into this many batches, however many threads there are.
const BATCHES: usize = 64;
const HISTOGRAM_STEPS: usize = 30;

/// What a batch of runs saw.
#[derive(Default)]
struct Tally {
    /// By run: the costs that vary, and the overtime.
    costs: Vec<f64>,
    overtimes: Vec<f64>,
    /// By visit of the plan.
    missed: Vec<Missed>,
}

/// How often a visit was not on time, and by how much it was late in all.
#[derive(Clone, Copy, Default)]
struct Missed {
    runs: usize,
    lateness: f64,
}

/// `certain_cost` is what every run costs beside what its tally has.
fn summed_up(
    problem: &Problem,
    plan: &Plan,
    model: DelayModel,
    certain_cost: f64,
    tallies: &[Tally],
    control: &Control,
) -> Result<Simulation> {
    let costs: Vec<f64> = tallies.iter().flat_map(|tally| &tally.costs).map(|cost| certain_cost + cost).collect();
    let runs = costs.len();
    let cost = spread(costs);
    control.proceed()?;
    let overtimes: Vec<f64> = tallies.iter().flat_map(|tally| tally.overtimes.iter().copied()).collect();
    let punctuality = |(index, visit): (usize, &Visit)| {
        let missed: usize = tallies.iter().map(|tally| tally.missed[index].runs).sum();
        let lateness: f64 = tallies.iter().map(|tally| tally.missed[index].lateness).sum();
        Punctuality {
            id: problem.sites[visit.site].id.clone(),
            on_time: (runs - missed) as f64 / runs as f64,
            lateness: lateness / runs as f64,
        }
    };
    let visits: Vec<Punctuality> = plan.visits().enumerate().map(punctuality).collect();
    let on_time: f64 = visits.iter().map(|visit| visit.on_time).sum();
    Ok(Simulation {
        model,
        runs,
        cost_mean: cost.mean,
        cost_standard_error: cost.standard_deviation / (runs as f64).sqrt(),
        on_time: if visits.is_empty() { 1.0 } else { on_time / visits.len() as f64 },
        cost,
        overtime_chance: overtimes.iter().filter(|&&overtime| overtime > 0.0).count() as f64 / runs as f64,
        overtime: spread(overtimes),
        visits,
    })
}

/// There are at least two values.
fn spread(mut values: Vec<f64>) -> Spread {
    values.par_sort_unstable_by(f64::total_cmp);
    let count = values.len() as f64;
    let min = values[0];
    let max = values[values.len() - 1];
    let mean = min + values.iter().map(|value| value - min).sum::<f64>() / count;
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    let [p5, p50, p95, p99] = [0.05, 0.5, 0.95, 0.99].map(|share: f64| values[(share * count).ceil() as usize - 1]);
    let mut histogram = vec![0; if max > min { HISTOGRAM_STEPS } else { 1 }];
    for value in &values {
        let step = ((value - min) / (max - min) * histogram.len() as f64) as usize;
        histogram[step.min(HISTOGRAM_STEPS - 1)] += 1;
    }
    Spread { mean, standard_deviation: variance.sqrt(), min, p5, p50, p95, p99, max, histogram }
}
