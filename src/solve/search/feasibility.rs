//! The search for a plan that serves everyone, which it takes when vehicles are short or dear.
//!
//! This is SISR's absence-based acceptance: an iteration is kept if it leaves out fewer customers, or ones that have been
//! left out less often. Costs only guide the insertions.

use super::anneal::{Chain, at_level};
use super::budget::BudgetTracker;
use super::state::UNROUTED;
use crate::fault::Result;
use crate::solve::route::Level;

/// The most missing customers that one iteration tries to place.
const MOST_TRIED: usize = 10;
/// The chance that it ruins around one of those, and not just anywhere.
const RUIN_AT_MISSING: f64 = 0.5;

impl Chain<'_> {
    /// Looks for a place for each customer that must have one, until the share `until` of the budget is spent.
    /// Returns whether it found them all.
    pub fn find_feasible(&mut self, budget: &mut BudgetTracker, until: f64) -> Result<bool> {
        at_level!(self.place_unrouted(budget))?;
        let mut missing = self.state.missing();
        while !missing.is_empty() && budget.spent()? < until {
            for _ in 0..budget.next_stride() {
                if !missing.is_empty() && !budget.must_stop() {
                    at_level!(self.repair_step(&mut missing));
                }
            }
            budget.iterations += budget.next_stride();
        }
        debug_assert_eq!(missing.len(), self.state.missing().len());
        if missing.is_empty() {
            self.note_best(budget.iterations);
        }
        Ok(missing.is_empty())
    }

    /// Puts every unrouted customer where it fits best, those that must be served first. This builds the first plan too.
    fn place_unrouted<const L: Level>(&mut self, budget: &BudgetTracker) -> Result<()> {
        if !self.place_in_order::<L>(budget, true)? {
            self.state.undo();
            let is_done = self.place_in_order::<L>(budget, false)?;
            debug_assert!(is_done, "only haste gives up");
        }
        if self.state.evaluate_exactly::<L>(f64::INFINITY) {
            self.accept::<L>();
        } else {
            self.state.undo();
        }
        Ok(())
    }

    /// Haste takes more vehicles. It gives up, and returns false, where that may have cost a customer its place.
    fn place_in_order<const L: Level>(&mut self, budget: &BudgetTracker, may_hasten: bool) -> Result<bool> {
        let state = &mut self.state;
        let data = state.data;
        state.begin();
        state.removed = state.unrouted().map(|site| site as u32).collect();
        data.farthest_first.sort(&mut state.removed);
        state.removed.sort_by_key(|&site| data.is_optional(site as usize));
        // Haste does not check the chances.
        let may_hasten = may_hasten && !data.tables.has_service_level;
        let mut has_hastened = false;
        for turn in 0..state.removed.len() {
            budget.control.proceed()?;
            let site = state.removed[turn] as usize;
            let is_placed_in_haste = may_hasten && data.tables.haste.is_due() && state.place_in_haste::<L>(site);
            has_hastened |= is_placed_in_haste;
            let is_placed = is_placed_in_haste || state.place_surely::<L>(site);
            let is_missing = !is_placed && !data.is_optional(site);
            if is_missing && has_hastened && state.spare_vehicles.contains(&0) {
                return Ok(false);
            }
            if is_placed && data.is_optional(site) {
                state.lower_bound -= data.unserved_cost[site];
            }
        }
        Ok(true)
    }

    /// One iteration that tries to place some of the `missing` customers, and brings that list up to date.
    pub(super) fn repair_step<const L: Level>(&mut self, missing: &mut Vec<u32>) {
        let anywhere = self.draw_seed();
        let state = &mut self.state;
        let first = state.rng.below(missing.len());
        missing.rotate_left(first);
        let tried = &missing[..missing.len().min(MOST_TRIED)];
        state.begin();
        let seed = if state.rng.uniform() < RUIN_AT_MISSING { tried[0] as usize } else { anywhere };
        state.ruin::<L>(seed, true);
        state.change_vehicles::<L>();
        state.removed.extend(tried);
        state.order_removed();
        if let Some(left_out) = self.place_removed::<L>(tried)
            && self.state.evaluate_exactly::<L>(f64::INFINITY)
        {
            missing.splice(..tried.len(), left_out);
            self.accept::<L>();
        } else {
            self.state.undo();
        }
        for &site in missing.iter() {
            self.unserved_count[site as usize] += 1;
        }
    }

    /// Returns those that must be served and found no place, unless they are worse to leave out than `tried`.
    fn place_removed<const L: Level>(&mut self, tried: &[u32]) -> Option<Vec<u32>> {
        let state = &mut self.state;
        let data = state.data;
        let absence =
            |sites: &[u32]| sites.iter().map(|&site| u64::from(self.unserved_count[site as usize])).sum::<u64>();
        let mut left_out = Vec::new();
        for turn in 0..state.removed.len() {
            let site = state.removed[turn] as usize;
            if state.route_of[site] != UNROUTED || state.place::<L>(site, data.unserved_cost[site]) {
                continue;
            }
            if data.is_optional(site) {
                state.lower_bound += data.unserved_cost[site];
            } else if !(data.needs_paths && state.place_on_path::<L>(turn)) {
                left_out.push(site as u32);
                if left_out.len() >= tried.len() && absence(&left_out) >= absence(tried) {
                    return None;
                }
            }
        }
        Some(left_out)
    }
}
