//! What it costs to serve the first one, two, three and so on of a plan's customers, taken in some order.
//!
//! Each cost is the lower of two: that of a plan built up from nothing, and that of the given plan taken down from the
//! end of the order. A few iterations mend each after every step.

use super::anneal::{Chain, at_level};
use super::data::SearchData;
use super::state::UNROUTED;
use crate::control::Control;
use crate::fault::{Error, Result};
use crate::model::{TOLERANCE, Tour, count_legs};
use crate::solve::route::{ActivityId, Level};
use crate::solve::tables::Tables;

/// The iterations after each step.
const MENDING: usize = 3;
/// A way is given up once so many customers wait for a place, or cannot leave theirs.
const MOST_WAITING: usize = 8;

pub struct Coalitions<'a> {
    data: SearchData<'a>,
    plan: &'a [Tour],
    control: &'a Control,
}

impl<'a> Coalitions<'a> {
    /// `plan` must be feasible, and no customer may be optional.
    pub fn new(tables: &'a Tables<'a>, neighbours: &[Vec<u32>], plan: &'a [Tour], control: &'a Control) -> Self {
        let data = SearchData::new(tables, neighbours.to_vec());
        assert!(!data.has_optional, "the search would take in customers who have not arrived");
        Self { data, plan, control }
    }

    /// The cost after each arrival, or `None` where no plan was found. `order` has the plan's customers, and the last
    /// cost is the plan's. A leg has the chance of a delay that it has in the plan throughout.
    pub fn costs_along(&self, order: &[usize], seed: u64) -> Result<Vec<Option<f64>>> {
        let mut chain = Chain::new(&self.data, 0, seed, &[]);
        chain.state.fixed_legs = Some(count_legs(self.data.tables.problem, self.plan));
        let mut costs = vec![None; order.len()];
        let Some((whole, partial)) = costs.split_last_mut() else { return Ok(costs) };

        let mut waiting = Vec::new();
        for (&site, cost) in order.iter().zip(partial.iter_mut()) {
            self.control.proceed()?;
            waiting.push(site);
            waiting.retain(|&site| !at_level!(chain.admit(site)));
            if waiting.len() >= MOST_WAITING {
                break;
            }
            at_level!(chain.mend(site, MENDING));
            *cost = waiting.is_empty().then_some(chain.state.cost);
        }

        chain.state.load(self.plan);
        if order.iter().any(|&site| chain.state.route_of[site] == UNROUTED) {
            self.control.proceed()?;
            return Err(Error::failed("the plan keeps its limits only within rounding; put `optimize` before `value`"));
        }
        *whole = Some(chain.state.cost);
        waiting.clear();
        for (&site, built_up) in order[1..].iter().zip(partial).rev() {
            self.control.proceed()?;
            waiting.push(site);
            waiting.retain(|&site| !at_level!(chain.dismiss(site)));
            if waiting.len() >= MOST_WAITING {
                break;
            }
            at_level!(chain.mend(site, MENDING));
            if waiting.is_empty() {
                // What is left of the plan only gets worse against one built for so few.
                if built_up.is_some_and(|cost| cost < chain.state.cost - TOLERANCE) {
                    break;
                }
                *built_up = Some(chain.state.cost);
            }
        }
        Ok(costs)
    }
}

impl Chain<'_> {
    /// Puts a customer in its cheapest place. Returns whether it has one.
    fn admit<const L: Level>(&mut self, site: usize) -> bool {
        self.state.begin();
        self.state.removed.push(site as u32);
        let is_placed = self.state.place_surely::<L>(site);
        self.keep_if::<L>(is_placed)
    }

    /// Takes a customer out. Returns false if its route cannot do without it.
    fn dismiss<const L: Level>(&mut self, site: usize) -> bool {
        let state = &mut self.state;
        state.begin();
        let route = state.route_of[site] as usize;
        let others = state.routes[route].stops().iter().filter(|node| node.site() != site);
        let visits: Vec<ActivityId> = others.map(|node| node.activity).collect();
        state.route_of[site] = UNROUTED;
        let is_feasible = state.fill::<L>(route, &visits);
        self.keep_if::<L>(is_feasible)
    }

    /// Ends an iteration. Returns whether it is kept: if it is feasible, whatever it costs.
    pub(super) fn keep_if<const L: Level>(&mut self, is_feasible: bool) -> bool {
        let is_kept = is_feasible && self.state.evaluate_exactly::<L>(f64::INFINITY);
        if is_kept {
            self.accept::<L>()
        } else {
            self.state.undo()
        }
        is_kept
    }

    /// Some iterations around `site`, of which none may raise the cost.
    pub(super) fn mend<const L: Level>(&mut self, site: usize, iterations: usize) {
        self.focus.clear();
        self.focus.push(site as u32);
        for _ in 0..iterations {
            let limit = self.state.cost - TOLERANCE;
            if self.ruin_and_recreate::<L>(limit) { self.accept::<L>() } else { self.state.undo() }
        }
    }
}
