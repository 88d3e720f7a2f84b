//! `method: exact`. The method and its constants are ours, not Spliet and Gabor's.
//!
//! Each day is first solved by itself, by set partitioning over all of its routes. The expected cost of those plans is a
//! lower bound, and is close where windows can be shared at little cost. A branch and bound then picks routes for all
//! days together, customer by customer, and tests by difference constraints that common windows still exist. It knows
//! the exact cost of the rest of each day, so it only meets plans within a gap of the bound. That gap grows until a plan
//! is found: iterative deepening.

mod tree;

use std::sync::atomic::Ordering;

use rayon::prelude::*;

use self::tree::TreeSearch;
use super::days::{Days, Draft, debug_assert_bound};
use super::partitions::{Estimate, Partitions};
use super::subsets::Subsets;
use super::{Proof, is_within_paper};
use crate::fault::Result;

/// The most sets of customers that can be a route. It limits the memory.
const MOST_SETS: usize = 2_500_000;
/// The limits of an [`attempt`]: on the customers, on the sets times the days, and on the calls of [`Days::is_late`].
const ATTEMPT_CUSTOMERS: usize = 30;
const ATTEMPT_SETS: usize = 3_000_000;
const ATTEMPT_CHECKS: i64 = 10_000;
/// Fewer days than this allow an attempt no more sets.
const ATTEMPT_FEWEST_DAYS: usize = 3;

/// The gaps of an iterative deepening.
struct Deepening {
    /// The first, as a share of the lower bound.
    first_share: f64,
    /// The factor from each to the next.
    growth: f64,
}

impl Deepening {
    const SINGLE_DAY: Self = Self { first_share: 0.004, growth: 1.3 };
    const ALL_DAYS: Self = Self { first_share: 1e-4, growth: 1.6 };
    /// A smaller bound counts as this, since a gap of 0 would never grow.
    const SMALLEST_BOUND: f64 = 1e-3;

    fn first_gap(&self, lower_bound: f64) -> f64 {
        self.first_share * lower_bound.max(Self::SMALLEST_BOUND)
    }
}

pub fn prove(days: &Days, best: Option<Draft>) -> Result<Proof> {
    let Some(subsets) = Subsets::new(days, MOST_SETS)? else {
        if !days.is_late()? {
            days.control.warn(
                "there are too many possible routes for `exact`, so this is the plan of `search`, with a weaker bound",
            );
        }
        return Ok(without_bound(best));
    };
    enumerate(days, &subsets, best)
}

/// The same with a small, fixed effort, to finish `search` on a small problem. An unfinished proof gives no bound,
/// since how far each day got depends on the threads.
pub fn attempt(days: &Days, best: Option<Draft>) -> Result<Proof> {
    let is_beyond_proofs = !is_within_paper(days.problem) || !days.has_free_openings();
    if is_beyond_proofs || days.problem.customers().len() > ATTEMPT_CUSTOMERS {
        return Ok(without_bound(best));
    }
    let most_sets = ATTEMPT_SETS / days.count.max(ATTEMPT_FEWEST_DAYS);
    let Some(subsets) = Subsets::new(days, most_sets)? else { return Ok(without_bound(best)) };
    days.checks_left.store(ATTEMPT_CHECKS, Ordering::Relaxed);
    let proof = enumerate(days, &subsets, best)?;
    let checks_left = days.checks_left.swap(i64::MAX, Ordering::Relaxed);
    Ok(if checks_left >= 0 { proof } else { without_bound(proof.best) })
}

fn without_bound(best: Option<Draft>) -> Proof {
    Proof { best, bound: 0.0, columns: None }
}

/// A day that was solved without regard to the others.
struct SolvedDay<'a> {
    partitions: Partitions<'a>,
    /// What its best plan costs above its LP bound. It is exact unless time ran out.
    integrality_gap: Estimate,
}

fn enumerate(days: &Days, subsets: &Subsets, best: Option<Draft>) -> Result<Proof> {
    let solve_day = |day: usize| {
        let mut partitions = Partitions::new(days, subsets, day)?;
        let integrality_gap = integrality_gap(&mut partitions)?;
        Ok(SolvedDay { partitions, integrality_gap })
    };
    let solved: Vec<SolvedDay> = (0..days.count).into_par_iter().map(solve_day).collect::<Result<_>>()?;
    let day_bound = |day: usize| solved[day].partitions.lp_bound + solved[day].integrality_gap.value;
    let lower_bound: f64 = (0..days.count).map(|day| days.probability(day) * day_bound(day)).sum();
    debug_assert_bound(lower_bound, best.as_ref().map_or(f64::INFINITY, |best| best.cost));
    if lower_bound == f64::INFINITY || solved.iter().any(|day| !day.integrality_gap.is_exact) {
        return Ok(Proof { best, bound: lower_bound, columns: None });
    }

    let mut search = TreeSearch::new(days, subsets, solved, lower_bound, best);
    let cost_limit = cost_upper_bound(days);
    let mut next_gap = Deepening::ALL_DAYS.first_gap(lower_bound);
    // No plan within this of the lower bound is better than the best that is known.
    let mut searched_gap = 0.0;
    while search.open_gap() > searched_gap && searched_gap <= cost_limit {
        let gap = next_gap.min(search.open_gap());
        if search.run(gap)?.is_break() {
            let bound = lower_bound + searched_gap;
            debug_assert_bound(bound, search.best_cost());
            return Ok(Proof { best: search.best, bound, columns: None });
        }
        searched_gap = gap;
        next_gap *= Deepening::ALL_DAYS.growth;
    }
    Ok(Proof { bound: search.best_cost(), best: search.best, columns: None })
}

/// No plan costs more than this, so a search of so wide a gap that finds none proves that there is none.
fn cost_upper_bound(days: &Days) -> f64 {
    let mut longest_round_trip: f64 = 0.0;
    for to in days.problem.customers() {
        for from in 0..days.problem.sites.len() {
            longest_round_trip = longest_round_trip.max(days.arc_cost(from, to) + days.arc_cost(to, from));
        }
    }
    2.0 * longest_round_trip * days.problem.customers().len() as f64
}

/// What a day's best plan costs above its LP bound. It is infinite if the day has no plan.
fn integrality_gap(partitions: &mut Partitions) -> Result<Estimate> {
    let mut searched_gap = 0.0;
    let mut gap = Deepening::SINGLE_DAY.first_gap(partitions.lp_bound);
    while searched_gap <= partitions.largest_gap() {
        partitions.admit_routes(gap);
        let Some(value) = partitions.completion_cost(partitions.whole_day(), gap)? else {
            return Ok(Estimate { value: searched_gap, is_exact: false });
        };
        if value <= gap {
            return Ok(Estimate { value, is_exact: true });
        }
        searched_gap = gap;
        gap *= Deepening::SINGLE_DAY.growth;
    }
    Ok(Estimate { value: f64::INFINITY, is_exact: true })
}
