//! For a small problem: a few chains on all of it, side by side, whose routes are then recombined.

use std::time::Instant;

use rayon::prelude::*;

use super::anneal::{Chain, Cooling};
use super::ground::Ground;
use super::pace::{Budget, Pace};
use super::pool::RoutePool;
use super::state::{Dice, Outside};
use super::{Found, Goal};
use crate::control::Control;
use crate::fault::Result;
use crate::model::Tour;

/// With a number of iterations there are always this many chains, so that the result is the same on any machine.
const CHAINS: usize = 2;

pub fn search(ground: &Ground, start: &[Tour], goal: Goal, control: &Control) -> Result<Found> {
    let (mut dice, began) = (Dice::new(goal.seed), Instant::now());
    let (count, budget) = match goal.budget {
        Budget::Iterations(_) => (CHAINS, goal.budget.times(1.0 / CHAINS as f64)),
        Budget::Time(_) => (goal.threads, goal.budget),
    };
    let tune = &ground.tune;
    let cooling = Cooling { hot: tune[12], cold: tune[13] };
    let mut chains: Vec<(Chain, Pace)> = (0..count)
        .map(|_| (Chain::new(ground, Outside::default(), dice.seed(), start), Pace::new(budget, control, (0.0, 1.0))))
        .collect();
    let end = super::tune(16);
    chains.par_iter_mut().try_for_each(|(chain, pace)| {
        if chain.make_room(pace, 1.0)? {
            chain.shrink_fleet(pace, super::tune(17), 0.02)?;
            chain.pool = Some(RoutePool::default());
            let (from, rounds) = (pace.spent()?, tune[14] as usize);
            for round in 1..=rounds {
                chain.anneal(cooling, pace, from + (end - from) * round as f64 / rounds as f64)?;
                chain.pool.iter_mut().for_each(|pool| pool.take_all(&chain.state));
            }
        }
        Ok::<(), crate::fault::Error>(())
    })?;
    let mut pool = RoutePool::default();
    chains.iter_mut().filter_map(|(chain, _)| chain.pool.take()).for_each(|own| pool.merge(own));
    chains.sort_by(|a, b| {
        a.0.least.total_cmp(&b.0.least).then(a.0.state.missing().len().cmp(&b.0.state.missing().len()))
    });
    let (leader, pace) = &mut chains[0];
    if leader.least.is_finite() {
        leader.go_to(&leader.best(), pace.iterations);
        pool.take_all(&leader.state);
        let deadline = if let Budget::Time(time) = budget { Some(began + time.mul_f64(0.98)) } else { None };
        if end < 1.0
            && let Some(better) = pool.recombine(ground, leader.least, deadline, control)?
        {
            leader.go_to(&better, pace.iterations);
        }
        let best = leader.best();
        chains.par_iter_mut().try_for_each(|(chain, pace)| {
            chain.go_to(&best, pace.iterations);
            chain.anneal(Cooling { hot: super::tune(18), cold: cooling.cold }, pace, 1.0)
        })?;
    }
    if tune[15] > 0.0 {
        eprintln!("iterations {}", chains[0].1.iterations);
    }
    let trace = chains
        .iter()
        .flat_map(|(chain, _)| &chain.trace)
        .map(|&(iteration, cost)| (iteration * count as u64, cost))
        .collect();
    let iterations = chains.iter().map(|(_, pace)| pace.iterations).sum();
    chains.sort_by(|a, b| a.0.least.total_cmp(&b.0.least));
    let leader = &chains[0].0;
    let (tours, missing) = if leader.least.is_finite() {
        (leader.best(), Vec::new())
    } else {
        (leader.state.tours(), leader.state.missing())
    };
    Ok(Found { tours, missing, trace, iterations })
}
