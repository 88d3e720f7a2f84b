//! One iteration's search for the best admissible move. Evaluation is lazy: a move's lower bound is tightened only for
//! as long as it is below the value of the best move so far.

use super::candidates::{Candidate, Evaluation};
use super::moves::{Move, NewRoute};
use super::state::State;
use super::{Criterion, LEAST_IMPROVEMENT};
use crate::model::{EPSILON, Stop};
use crate::solve::cost_cache::RouteCostCache;
use crate::solve::segment::Segment;

pub struct Scan<'a, 'b> {
    state: &'a State<'a>,
    cost_cache: &'a mut RouteCostCache<'b>,
    /// The cost of the best feasible plan so far, which a tabu move must beat.
    aspiration_level: f64,
    pub best: Option<Candidate>,
    /// The best move's value by the criterion, with the capacity penalty. Less is better.
    pub best_value: f64,
}

impl<'a, 'b> Scan<'a, 'b> {
    pub fn new(state: &'a State<'a>, cost_cache: &'a mut RouteCostCache<'b>, aspiration_level: f64) -> Self {
        Self { state, cost_cache, aspiration_level, best: None, best_value: f64::INFINITY }
    }

    /// Takes the move as the best so far, if it is.
    #[inline]
    pub fn consider(&mut self, candidate: &mut Candidate) {
        let penalty = self.state.capacity_penalty.rate * candidate.excess_load_change;
        while candidate.lower_bound + penalty < self.best_value {
            if candidate.evaluation == Evaluation::Complete {
                if self.is_admissible(candidate) {
                    self.best = Some(*candidate);
                    self.best_value = candidate.lower_bound + penalty;
                }
                return;
            }
            self.tighten(candidate);
        }
    }

    /// Takes a candidate to its next level of evaluation. The bound of an infeasible move becomes infinite.
    fn tighten(&mut self, candidate: &mut Candidate) {
        let routes = &self.state.routes;
        let by_segments = candidate.evaluation == Evaluation::Arcs;
        let is_last_level = !by_segments || self.are_segments_exact();
        let change = |new: &NewRoute| {
            let cost = if by_segments { self.cost_by_segments(new) } else { self.complete_cost(new, candidate.pair) };
            Some(cost? - routes[new.replaces].criterion_cost)
        };
        let change: Option<f64> = candidate.step.new_routes(routes).iter().flatten().map(change).sum();
        let tighter = change.map_or(f64::INFINITY, |change| change + candidate.guidance);
        debug_assert!(
            self.state.tables.haste.has_cut_short()
                || tighter >= candidate.lower_bound
                || tighter >= candidate.lower_bound - candidate.tolerance(self.state),
            "the lower bound of {candidate:?} fell to {tighter}"
        );
        candidate.lower_bound = tighter;
        candidate.evaluation = if is_last_level { Evaluation::Complete } else { Evaluation::Segments };
    }

    /// Whether there are no offers to choose, and the criterion needs no times.
    fn are_segments_exact(&self) -> bool {
        let tables = self.state.tables;
        let criterion = self.state.rules.criterion;
        let needs_times = tables.has_penalties && (criterion == Criterion::Exact || criterion.counts_deviation());
        !tables.has_choices && !needs_times
    }

    /// A lower bound on [`Self::complete_cost`], in constant time.
    #[inline]
    fn cost_by_segments(&self, new: &NewRoute) -> Option<f64> {
        let vehicle = &self.state.tables.vehicles[0];
        let whole = self.concatenate(new)?;
        let counts_overtime = self.state.rules.criterion == Criterion::Exact;
        let overtime_cost = if counts_overtime { vehicle.overtime_cost(whole.time.finish()) } else { 0.0 };
        Some(whole.routing(vehicle) + overtime_cost)
    }

    /// The cost of a route as the criterion counts it, with its offers chosen.
    fn complete_cost(&mut self, new: &NewRoute, pair: [u32; 2]) -> Option<f64> {
        let state = self.state;
        let criterion = state.rules.criterion;
        let sites = new.sites(&state.routes);
        if criterion == Criterion::Exact {
            Some(self.cost_cache.cost(0, Stop::each(sites), state.leg_probability())?.total)
        } else if criterion.counts_deviation() {
            let (routing, plain) = self.cost_cache.plain(0, Stop::each(sites))?;
            Some(routing + state.rules.weight * criterion.deviation(state.tables.problem, &plain, pair))
        } else {
            self.cost_cache.routing(0, Stop::each(sites))
        }
    }

    /// The segment of a whole route, if it keeps the windows and the limits other than capacity.
    fn concatenate(&self, new: &NewRoute) -> Option<Segment> {
        let tables = self.state.tables;
        let routes = &self.state.routes;
        if new.sites(routes).next().is_none() {
            return Some(tables.start(0));
        }
        let mut segments = new.stretches().iter().map(|&stretch| routes[stretch.route].segment(tables, stretch));
        let first = segments.next()?;
        let whole = segments.try_fold(first, |head, next| tables.join(&head, &next))?;
        whole.is_allowed(&tables.vehicles[0]).then_some(whole)
    }

    /// Whether a move changes anything, and either adds no tabu arc or meets the aspiration criterion.
    fn is_admissible(&mut self, candidate: &Candidate) -> bool {
        let state = self.state;
        let mut added = candidate.step.added_arcs(&state.routes).peekable();
        if added.peek().is_none() {
            return false;
        }
        let is_tabu = added.any(|arc| state.is_tabu(arc));
        !is_tabu || self.meets_aspiration(candidate)
    }

    /// Whether a move gives a plan within capacity that is the best so far. Jabali et al. state no aspiration criterion.
    fn meets_aspiration(&mut self, candidate: &Candidate) -> bool {
        let is_within_capacity = self.state.excess_load() + candidate.excess_load_change < EPSILON;
        let cost_to_beat = self.aspiration_level - LEAST_IMPROVEMENT;
        is_within_capacity && self.true_cost_after(candidate.step).is_some_and(|cost| cost < cost_to_beat)
    }

    /// The cost of the plan after a move, at the present chance of a delay.
    fn true_cost_after(&mut self, step: Move) -> Option<f64> {
        let state = self.state;
        let leg_probability = state.leg_probability();
        let mut cost = state.cost();
        for new in step.new_routes(&state.routes).iter().flatten() {
            let new_cost = self.cost_cache.cost(0, Stop::each(new.sites(&state.routes)), leg_probability)?;
            cost = cost + new_cost.total - state.routes[new.replaces].cost.total;
        }
        Some(cost)
    }
}
