//! Annealing on some of a problem's customers, as a problem of its own.

use std::time::Instant;

use super::anneal::{Chain, Cooling};
use super::budget::{Budget, BudgetTracker};
use super::data::SearchData;
use crate::control::Control;
use crate::fault::Result;
use crate::model::{Problem, Tour};
use crate::solve::haste::Haste;
use crate::solve::tables::Tables;

/// The share of the budget by which the fleet is settled, and the share that each smaller fleet gets to prove itself.
const FLEET_SETTLED: f64 = 0.6;
const FLEET_QUENCH: f64 = 0.05;

#[derive(Clone, Copy)]
pub struct AnnealOptions {
    pub budget: Budget,
    pub cooling: Cooling,
    pub seed: u64,
    /// Whether it first tries to do with fewer vehicles.
    pub minimizes_fleet: bool,
    /// Whether it gives its best plan, and not the one that it ends on.
    pub keeps_best: bool,
    /// The legs of the larger plan that are not in it.
    pub other_legs: usize,
}

pub struct Annealed {
    /// `None` if someone found no place, or there was no time to look.
    pub tours: Option<Vec<Tour>>,
    pub iterations: u64,
}

/// Some customers of a larger problem. All that goes in and out is in the larger problem's indices.
pub struct Subproblem {
    /// Its terms may be changed before it is annealed.
    pub problem: Problem,
    /// The customers around which it ruins. All, if none of these is in the subproblem.
    pub focus: Vec<usize>,
    /// That of its [`Haste`].
    pub deadline: Option<Instant>,
    /// Each site's index in the larger problem, and the other way round.
    outer_index: Vec<usize>,
    inner_index: Vec<Option<u32>>,
}

impl Subproblem {
    pub fn new(whole: &Problem, customers: &[usize]) -> Self {
        let outer_index: Vec<usize> = (0..whole.depots).chain(customers.iter().copied()).collect();
        let mut inner_index = vec![None; whole.sites.len()];
        for (inner, &outer) in (0..).zip(&outer_index) {
            inner_index[outer] = Some(inner);
        }
        Self { problem: whole.with_only(customers), focus: Vec::new(), deadline: None, outer_index, inner_index }
    }

    /// Anneals from `start`, after placing whoever that leaves out. `neighbours` are those of the larger problem.
    pub fn anneal(
        &self,
        neighbours: &[Vec<u32>],
        start: &[Tour],
        options: AnnealOptions,
        control: &Control,
    ) -> Result<Annealed> {
        if self.problem.customers().is_empty() {
            return Ok(Annealed { tours: Some(Vec::new()), iterations: 0 });
        }
        control.proceed()?;
        let mut budget = BudgetTracker::new(options.budget, control);
        let tables = self.tables(control);
        let data = self.search_data(&tables, neighbours);
        let mut chain = self.chain(&data, options.other_legs, options.seed, start);
        if chain.best_cost.is_infinite() && !chain.find_feasible(&mut budget, 1.0)? {
            return Ok(Annealed { tours: None, iterations: budget.iterations });
        }
        if options.minimizes_fleet {
            chain.minimize_fleet(&mut budget, FLEET_SETTLED, FLEET_QUENCH)?;
        }
        chain.anneal(options.cooling, &mut budget, 1.0)?;
        let tours = if options.keeps_best { chain.best() } else { chain.state.tours() };
        Ok(Annealed { tours: Some(self.outer_tours(&tours)), iterations: budget.iterations })
    }

    pub(super) fn tables<'a>(&'a self, control: &'a Control) -> Tables<'a> {
        Tables::new(&self.problem).with_haste(Haste::new(control, self.deadline))
    }

    pub(super) fn search_data<'a>(&self, tables: &'a Tables<'a>, neighbours: &[Vec<u32>]) -> SearchData<'a> {
        let inner_neighbours =
            |&outer: &usize| neighbours[outer].iter().filter_map(|&other| self.inner_index[other as usize]).collect();
        SearchData::new(tables, self.outer_index.iter().map(inner_neighbours).collect())
    }

    pub(super) fn chain<'a>(
        &self,
        data: &'a SearchData<'a>,
        other_legs: usize,
        seed: u64,
        start: &[Tour],
    ) -> Chain<'a> {
        let mut chain = Chain::new(data, other_legs, seed, &self.inner_tours(start));
        chain.focus = self.focus.iter().filter_map(|&outer| self.inner_index[outer]).collect();
        chain
    }

    pub(super) fn inner_tours(&self, tours: &[Tour]) -> Vec<Tour> {
        renumbered(tours, |outer| self.inner_index[outer].map(|inner| inner as usize))
    }

    pub(super) fn inner_site(&self, outer: usize) -> usize {
        self.inner_index[outer].expect("the site is in the subproblem") as usize
    }

    pub(super) fn outer_site(&self, inner: usize) -> usize {
        self.outer_index[inner]
    }

    pub(super) fn outer_tours(&self, tours: &[Tour]) -> Vec<Tour> {
        renumbered(tours, |inner| Some(self.outer_index[inner]))
    }
}

/// A site without a new number is left out.
fn renumbered(tours: &[Tour], number: impl Fn(usize) -> Option<usize>) -> Vec<Tour> {
    tours.iter().map(|tour| tour.renumbered(&number).without_offers()).collect()
}
