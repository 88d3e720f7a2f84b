//! Each customer's share of the plan's cost: its Shapley value, estimated from random orders of arrival.
//!
//! The customers that the plan serves arrive one by one, each under the offer that it has there, and each is charged
//! what it adds to the cost of those before it. The charges of any order sum to the plan's cost, and so do their means.

use rayon::prelude::*;

use super::baseline::Baseline;
use super::probe::Effort;
use crate::control::Control;
use crate::fault::Result;
use crate::model::{Estimate, Offer, Problem};
use crate::solve::haste::Haste;
use crate::solve::rng::Rng;
use crate::solve::search::Coalitions;
use crate::solve::tables::Tables;

/// The orders are drawn in this many batches, whose means give the uncertainty.
const BATCHES: usize = 32;
/// Student's t for 95% on both sides, with one degree of freedom fewer than that.
const T_95: f64 = 2.04;
/// For so many of a search's iterations, each batch draws one order and takes it both ways.
const ITERATIONS_PER_DRAW: u64 = 500;

pub struct Share {
    pub amount: f64,
    /// Half the width of its 95% interval.
    pub uncertainty: f64,
}

/// In the order of the customers. One that is declined bears its own penalty.
pub fn cost_shares(
    baseline: &Baseline,
    neighbours: &[Vec<u32>],
    effort: Effort,
    control: &Control,
) -> Result<Vec<Share>> {
    let problem = baseline.problem;
    let game = as_planned(baseline);
    let tables = Tables::new(&game).with_haste(Haste::new(control, None));
    let coalitions = Coalitions::new(&tables, neighbours, &baseline.tours, control);
    let served: Vec<usize> = problem.customers().filter(|&site| baseline.tour_of(site).is_some()).collect();
    let draws = effort.iterations.div_ceil(ITERATIONS_PER_DRAW);
    let batch = |seed: u64| {
        let mut rng = Rng::new(seed);
        let mut order = served.clone();
        let mut charged = vec![0.0; problem.sites.len()];
        for _ in 0..draws {
            rng.shuffle(&mut order);
            // Whoever comes early one way comes late the other, which evens out much of the chance.
            for _ in 0..2 {
                order.reverse();
                charge(&order, &coalitions.costs_along(&order, rng.seed())?, &mut charged);
            }
        }
        Ok(charged.into_iter().map(|sum| sum / (2 * draws) as f64).collect())
    };
    let mut rng = Rng::new(!effort.seed);
    let seeds: Vec<u64> = (0..BATCHES).map(|_| rng.seed()).collect();
    let batches: Vec<Vec<f64>> = seeds.into_par_iter().with_max_len(1).map(batch).collect::<Result<_>>()?;
    let share = |site: usize| match baseline.tour_of(site) {
        Some(_) => mean_of(&batches.iter().map(|batch| batch[site]).collect::<Vec<f64>>(), baseline.noise),
        None => Share { amount: problem.sites[site].decline.expect("the baseline is feasible"), uncertainty: 0.0 },
    };
    Ok(problem.customers().map(share).collect())
}

/// The problem with nothing left to choose but the routes, and no prices.
fn as_planned(baseline: &Baseline) -> Problem {
    let mut offers = vec![0; baseline.problem.sites.len()];
    for stop in baseline.tours.iter().flat_map(|tour| &tour.stops) {
        offers[stop.site] = stop.offer;
    }
    let mut problem = baseline.problem.clone();
    for (site, offer) in problem.sites.iter_mut().zip(offers) {
        site.offers = vec![Offer::free(site.offers[offer].window)];
        site.decline = None;
    }
    problem
}

/// Adds to `charged` what each arrival adds to `costs`. Those who cannot be served until another comes share the step
/// with that one equally.
fn charge(order: &[usize], costs: &[Option<f64>], charged: &mut [f64]) {
    let mut paid = 0.0;
    let mut first_unpaid = 0;
    for (last, cost) in costs.iter().enumerate() {
        let Some(cost) = *cost else { continue };
        let payers = &order[first_unpaid..=last];
        for &site in payers {
            charged[site] += (cost - paid) / payers.len() as f64;
        }
        paid = cost;
        first_unpaid = last + 1;
    }
    assert_eq!(first_unpaid, order.len(), "the plan serves them all");
}

fn mean_of(batches: &[f64], noise: f64) -> Share {
    let Estimate { mean, deviation, .. } = Estimate::of(batches).expect("there are batches");
    let uncertainty = T_95 * deviation.expect("there are several batches") / (BATCHES as f64).sqrt();
    Share { amount: mean, uncertainty: if uncertainty > noise { uncertainty } else { 0.0 } }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn those_who_can_only_be_served_together_split_what_they_add() {
        let mut charged = [0.0; 4];
        charge(&[2, 0, 3, 1], &[Some(10.0), None, Some(16.0), Some(15.0)], &mut charged);
        assert_eq!(charged, [3.0, -1.0, 10.0, 3.0]);
    }
}
