//! What easing each limit would save, from one optimum.
//!
//! A degenerate LP has many duals, and the one that holds a little past a limit is that with the least sum on the limit's
//! hinges. The duals are a flow, and may differ only on the hinges that are at their offset. A limit's hinges all lead to
//! one variable, so the least sum is what remains after a maximum flow has been sent there by other ways (Edmonds and Karp).

use std::collections::VecDeque;

use indexmap::IndexMap;

use super::timing_problem::{Hinge, Limit, Optimum, TIGHT, TimingProblem};
use crate::control::Control;
use crate::fault::Result;
use crate::model::{RouteSavings, StopSavings};

pub fn savings(problem: &TimingProblem, optimum: Optimum, control: &Control) -> Result<RouteSavings> {
    let mut savings = RouteSavings { shift: 0.0, stops: vec![StopSavings::default(); problem.stops()] };
    let mut network = ResidualNetwork { hinges: &problem.hinges, at: vec![Vec::new(); optimum.x.len()], optimum };
    let mut limits: IndexMap<Limit, LimitHinges> = IndexMap::new();
    for (index, hinge) in problem.hinges.iter().enumerate() {
        control.proceed()?;
        let excess = hinge.excess(&network.optimum.x);
        let is_tight = excess.abs() <= TIGHT || (excess > 0.0 && !hinge.is_soft());
        if is_tight {
            network.at[hinge.over as usize].push(index);
            network.at[hinge.under as usize].push(index);
        }
        match hinge.limit {
            Some(limit) if is_tight => limits.entry(limit).or_default().tight.push(index),
            Some(limit) if excess > 0.0 => limits.entry(limit).or_default().charged_weight += hinge.weight,
            _ => {}
        }
    }
    for (limit, LimitHinges { tight, charged_weight }) in limits {
        while network.divert(limit, &tight) {
            control.proceed()?;
        }
        let Optimum { duals, noise, .. } = &network.optimum;
        let dual = charged_weight + tight.iter().map(|&index| duals[index]).sum::<f64>();
        let saving = match limit {
            Limit::Shift => &mut savings.shift,
            Limit::Open(stop) => &mut savings.stops[stop as usize].open,
            Limit::Close(stop) => &mut savings.stops[stop as usize].close,
            Limit::Quote(stop) => &mut savings.stops[stop as usize].quote,
        };
        *saving = if dual > *noise { dual } else { 0.0 };
    }
    Ok(savings)
}

/// The hinges of one limit that can have a dual.
#[derive(Default)]
struct LimitHinges {
    /// Those that are at their offset.
    tight: Vec<usize>,
    /// The weight of those that are past it.
    charged_weight: f64,
}

/// A change to the dual of one hinge.
#[derive(Clone, Copy)]
struct Step {
    hinge: usize,
    raises: bool,
}

/// The ways in which the duals can change and stay optimal.
struct ResidualNetwork<'a> {
    hinges: &'a [Hinge],
    /// By variable, its hinges that are at their offset.
    at: Vec<Vec<usize>>,
    optimum: Optimum,
}

impl ResidualNetwork<'_> {
    /// Moves flow off one of the limit's `tight` hinges, by a shortest augmenting path. Returns false if there is none.
    fn divert(&mut self, limit: Limit, tight: &[usize]) -> bool {
        let Some(cycle) = self.augmenting_cycle(limit, tight) else { return false };
        let amount = cycle.iter().map(|&step| self.capacity(step)).fold(f64::INFINITY, f64::min);
        for Step { hinge, raises } in cycle {
            self.optimum.duals[hinge] += if raises { amount } else { -amount };
        }
        true
    }

    /// A cycle that leaves the limit's variable by lowering one of its hinges, and comes back by none of them.
    fn augmenting_cycle(&self, limit: Limit, tight: &[usize]) -> Option<Vec<Step>> {
        let sink = self.hinges[*tight.first()?].under as usize;
        debug_assert!(tight.iter().all(|&index| self.hinges[index].under as usize == sink));
        let mut reached_by: Vec<Option<Step>> = vec![None; self.at.len()];
        let mut queue: VecDeque<Step> = tight.iter().map(|&hinge| Step { hinge, raises: false }).collect();
        while reached_by[sink].is_none() {
            let step = queue.pop_front()?;
            let [_, to] = self.ends(step);
            if reached_by[to].is_some() || self.capacity(step) <= self.optimum.noise {
                continue;
            }
            reached_by[to] = Some(step);
            let others = self.at[to].iter().filter(|&&hinge| self.hinges[hinge].limit != Some(limit));
            queue.extend(others.map(|&hinge| Step { hinge, raises: self.hinges[hinge].over as usize == to }));
        }
        let step_before = |&step: &Step| {
            let [from, _] = self.ends(step);
            if from == sink { None } else { reached_by[from] }
        };
        Some(std::iter::successors(reached_by[sink], step_before).collect())
    }

    /// The variables from which and to which a step sends flow.
    fn ends(&self, step: Step) -> [usize; 2] {
        let Hinge { over, under, .. } = self.hinges[step.hinge];
        if step.raises { [over as usize, under as usize] } else { [under as usize, over as usize] }
    }

    fn capacity(&self, step: Step) -> f64 {
        let dual = self.optimum.duals[step.hinge];
        if step.raises { self.hinges[step.hinge].weight - dual } else { dual }
    }
}
