//! Finds the one window whose change saves most, by lazy greedy selection (Minoux, 1978).
//!
//! Much of what a change saves comes from the routes that it makes possible, which one insertion does not show. So a
//! scout lets the customer be served at any time in its hours, searches each day briefly, and only then picks its window.

use rayon::prelude::*;

use super::days::{Days, Draft, Routes, without};
use super::joint::Joint;
use super::saving::cool;
use super::search::visits;
use crate::fault::Result;
use crate::solve::search::Budget;

/// The iterations for a look at every customer on every day, and the range of those for one of them. Our choice.
const ALL_ITERATIONS: usize = 250_000;
const ITERATIONS: [usize; 2] = [30, 300];
/// How many of the most promising customers are scouted again after each change.
const SCOUTED_AGAIN: usize = 6;

pub struct Scouts<'a> {
    days: &'a Days<'a>,
    /// By site, what its change saved when it was last scouted. Infinite until then.
    savings: Vec<f64>,
}

impl<'a> Scouts<'a> {
    pub fn new(days: &'a Days<'a>) -> Self {
        Self { days, savings: vec![f64::INFINITY; days.problem.sites.len()] }
    }

    /// `draft` with at most one more change, if that is cheaper. It stops at the share `until` of a time limit.
    pub fn best_change(&mut self, draft: &Draft, until: f64) -> Result<Option<Draft>> {
        let days = self.days;
        let changed: Vec<usize> = days.changed(&draft.opens).collect();
        let mut sites: Vec<usize> = days.problem.customers().filter(|site| !changed.contains(site)).collect();
        sites.sort_by(|&a, &b| self.savings[b].total_cmp(&self.savings[a]));
        let unseen = sites.iter().filter(|&&site| self.savings[site].is_infinite()).count();
        sites.truncate(unseen.max(SCOUTED_AGAIN));
        let look = |&site: &usize| if days.is_past(until) { Ok(None) } else { scout(days, draft, site) };
        let found: Vec<Option<Draft>> = sites.par_iter().map(look).collect::<Result<_>>()?;
        for (&site, found) in sites.iter().zip(&found) {
            self.savings[site] = found.as_ref().map_or(0.0, |found| draft.cost - found.cost);
        }
        let best = found.into_iter().flatten().min_by(|a, b| a.cost.total_cmp(&b.cost));
        Ok(best.filter(|best| best.cost < draft.cost))
    }
}

/// `draft` with the best window that it finds for one customer.
fn scout(days: &Days, draft: &Draft, site: usize) -> Result<Option<Draft>> {
    let mut windows = days.windows(&draft.opens);
    windows[site].open = days.ranges[site].open;
    windows[site].close = days.ranges[site].close + days.widths[site];
    let iterations = (ALL_ITERATIONS / visits(days).max(1)).clamp(ITERATIONS[0], ITERATIONS[1]);
    let options = cool(days, Budget::Iterations(iterations as u64), site);
    let of_others = |(day, routes): (usize, &Routes)| {
        if !days.is_visited(day, site) {
            return Ok(routes.clone());
        }
        let found = days.route_within(day, &windows, routes, options, &[site])?;
        Ok(without(found.as_ref().unwrap_or(routes), site))
    };
    let routes = draft.routes.iter().enumerate().map(of_others).collect::<Result<_>>()?;
    let mut joint = Joint::new(days, options.seed);
    let is_placed = joint.load(&Draft { opens: draft.opens.clone(), routes, cost: 0.0 }) && joint.place(site);
    Ok(is_placed.then(|| joint.draft()))
}
