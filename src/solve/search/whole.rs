//! For a small problem: a few chains on all of it, side by side, whose routes are then recombined.

use std::time::Instant;

use rayon::prelude::*;

use super::anneal::{Chain, Cooling};
use super::ground::{Ground, PLAIN};
use super::pace::{Budget, Pace};
use super::pool::RoutePool;
use super::state::Outside;
use super::{Found, Goal};
use crate::control::Control;
use crate::fault::Result;
use crate::model::Tour;
use crate::solve::dice::Dice;

/// With a number of iterations there are always this many chains, so that the result is the same on any machine.
const CHAINS: usize = 2;
/// The shares of the budget by which the fleet is settled, and by which the chains stop for their routes to be recombined.
const FLEET_SETTLED: f64 = 0.3;
const RECOMBINED: f64 = 0.9;
/// With fewer iterations than this for each customer, the time that HiGHS takes is better spent on more of them.
const WORTH_RECOMBINING: f64 = 2000.0;
const POLISH: Cooling = Cooling { hot: 0.2, cold: 0.02 };

pub fn search(ground: &Ground, start: &[Tour], goal: Goal, control: &Control) -> Result<Found> {
    let (mut dice, began) = (Dice::new(goal.seed), Instant::now());
    let (count, budget) = match goal.budget {
        Budget::Iterations(_) => (CHAINS, goal.budget.times(1.0 / CHAINS as f64)),
        Budget::Time(_) => (goal.threads, goal.budget),
    };
    let customers = ground.tables.problem.customers().len() as f64;
    let iterations = budget.likely_iterations(ground);
    let recombines = iterations * count as f64 >= WORTH_RECOMBINING * customers;
    // Past some length a cooling gains no more, and several shorter ones give the pool more to choose from.
    let coolings = (iterations / (15.0 * customers * customers)).clamp(1.0, 20.0) as usize;
    let cooling =
        if ground.level == PLAIN { Cooling { hot: 1.2, cold: 0.04 } } else { Cooling { hot: 2.0, cold: 0.08 } };
    let new_chain =
        |_| (Chain::new(ground, Outside::default(), dice.seed(), start), Pace::new(budget, control, (0.0, 1.0)));
    let mut chains: Vec<(Chain, Pace)> = (0..count).map(new_chain).collect();
    chains.par_iter_mut().try_for_each(|(chain, pace)| -> Result<()> {
        if !chain.make_room(pace, 1.0)? {
            return Ok(());
        }
        chain.shrink_fleet(pace, FLEET_SETTLED, 0.015)?;
        chain.pool = recombines.then(RoutePool::default);
        let (from, until) = (pace.spent()?, if recombines { RECOMBINED } else { 0.97 });
        for done in 1..=coolings {
            chain.anneal(
                cooling.for_effort(iterations / customers),
                pace,
                from + (until - from) * done as f64 / coolings as f64,
            )?;
            chain.pool.iter_mut().for_each(|pool| pool.take_all(&chain.state));
        }
        Ok(())
    })?;

    let mut pool = RoutePool::default();
    chains.iter_mut().filter_map(|(chain, _)| chain.pool.take()).for_each(|own| pool.merge(own));
    chains.sort_by(|a, b| {
        a.0.least.total_cmp(&b.0.least).then(a.0.state.missing().len().cmp(&b.0.state.missing().len()))
    });
    let (leader, pace) = &mut chains[0];
    if leader.least.is_infinite() {
        return Ok(Found {
            tours: leader.state.tours(),
            missing: leader.state.missing(),
            trace: Vec::new(),
            iterations: pace.iterations * count as u64,
        });
    }
    if recombines {
        leader.go_to(&leader.best(), pace.iterations);
        pool.take_all(&leader.state);
        let deadline = if let Budget::Time(time) = budget { Some(began + time.mul_f64(0.98)) } else { None };
        pool.recombine(ground, leader.least, deadline, control)?
            .iter()
            .for_each(|better| leader.go_to(better, pace.iterations));
    }
    let best = leader.best();
    chains.par_iter_mut().try_for_each(|(chain, pace)| {
        chain.go_to(&best, pace.iterations);
        chain.anneal(POLISH, pace, 1.0)
    })?;
    chains.sort_by(|a, b| a.0.least.total_cmp(&b.0.least));
    let trace = chains
        .iter()
        .flat_map(|(chain, _)| &chain.trace)
        .map(|&(iteration, cost)| (iteration * count as u64, cost))
        .collect();
    Ok(Found {
        tours: chains[0].0.best(),
        missing: Vec::new(),
        trace,
        iterations: chains.iter().map(|(_, pace)| pace.iterations).sum(),
    })
}
