//! Fits the appeal of each slot to the orders that it has, by maximum likelihood.

use indexmap::IndexMap;

use crate::model::{Menu, Problem};

const ROUNDS: usize = 100;
/// Every slot counts as having this many more orders, so that one with none may still be chosen.
const BENEFIT_OF_THE_DOUBT: f64 = 0.5;

/// The exponentials of the appeals sum to 1. So the odds that a request books at all are `exp(base)` with any menu.
///
/// A slot that is closed to some has fewer orders for that alone, which the iteration allows for.
pub fn fit(menu: &mut Menu, problem: &Problem) {
    let count = menu.slots.len();
    let mut orders = vec![BENEFIT_OF_THE_DOUBT; count];
    let mut by_zone: IndexMap<&str, f64> = IndexMap::new();
    for site in problem.customers() {
        orders[problem.sites[site].slotting.as_ref().expect("each order has its slot").slot] += 1.0;
        *by_zone.entry(menu.zone_of(problem, site)).or_default() += 1.0;
    }
    // Each set of slots on offer, with the number of orders that chose among it.
    let mut choices: IndexMap<Vec<usize>, f64> = [((0..count).collect(), BENEFIT_OF_THE_DOUBT * count as f64)].into();
    for (zone, orders) in by_zone {
        *choices.entry(menu.offered_to(zone).iter().map(|listing| listing.slot).collect()).or_default() += orders;
    }
    let mut pulls = vec![1.0; count];
    for _ in 0..ROUNDS {
        let mut exposures = vec![0.0; count];
        for (slots, orders) in &choices {
            let total: f64 = slots.iter().map(|&slot| pulls[slot]).sum();
            for &slot in slots {
                exposures[slot] += orders / total;
            }
        }
        pulls = orders.iter().zip(exposures).map(|(orders, exposure)| orders / exposure).collect();
    }
    let total: f64 = pulls.iter().sum();
    for row in &mut menu.rows {
        row.listing.appeal = libm::log(pulls[row.listing.slot] / total);
    }
}
