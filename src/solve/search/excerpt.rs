//! One spell of annealing on some of a problem's customers, as a problem of its own.

use super::anneal::{Chain, Cooling};
use super::ground::Ground;
use super::pace::{Budget, Pace};
use super::state::Outside;
use crate::control::Control;
use crate::fault::Result;
use crate::model::{Problem, Tour};
use crate::solve::tables::Tables;

#[derive(Clone, Copy)]
pub struct Spell {
    pub budget: Budget,
    pub cooling: Cooling,
    pub seed: u64,
    /// Whether it first tries to do with fewer vehicles.
    pub shrinks: bool,
    /// Whether it gives its best plan, and not the one that it ends on.
    pub keeps_best: bool,
    /// The legs of the larger plan that are not in it.
    pub other_legs: usize,
}

/// Some customers of a larger problem. All that goes in and out is in the larger problem's indices.
pub struct Excerpt {
    /// Its terms may be changed before it is annealed.
    pub problem: Problem,
    /// The customers around which rebuilds happen. All, if none of these is in the excerpt.
    pub focus: Vec<usize>,
    /// Each site's index in the larger problem, and the other way round.
    sites: Vec<usize>,
    local: Vec<Option<u32>>,
}

impl Excerpt {
    pub fn new(whole: &Problem, customers: &[usize]) -> Self {
        let sites: Vec<usize> = (0..whole.depots).chain(customers.iter().copied()).collect();
        let mut local = vec![None; whole.sites.len()];
        sites.iter().zip(0..).for_each(|(&site, index)| local[site] = Some(index));
        Self { problem: whole.with_only(customers), focus: Vec::new(), sites, local }
    }

    /// Anneals from `start`, after placing whoever that leaves out. Returns the routes, unless someone found no place,
    /// and the iterations spent. `neighbours` are those of the larger problem.
    pub fn anneal(
        &self,
        neighbours: &[Vec<u32>],
        start: &[Tour],
        spell: Spell,
        control: &Control,
    ) -> Result<(Option<Vec<Tour>>, u64)> {
        if self.problem.customers().is_empty() {
            return Ok((Some(Vec::new()), 0));
        }
        let mut pace = Pace::new(spell.budget, control, (0.0, 0.0));
        let tables = Tables::new(&self.problem);
        let near = |&site: &usize| neighbours[site].iter().filter_map(|&other| self.local[other as usize]).collect();
        let ground = Ground::new(&tables, self.sites.iter().map(near).collect());
        let start = renamed(start, |site| self.local[site].map(|index| index as usize));
        let mut chain = Chain::new(&ground, Outside { legs: spell.other_legs }, spell.seed, &start);
        chain.focus = self.focus.iter().filter_map(|&site| self.local[site]).collect();
        if chain.least.is_infinite() && !chain.make_room(&mut pace, 1.0)? {
            return Ok((None, pace.iterations));
        }
        if spell.shrinks {
            chain.shrink_fleet(&mut pace, 0.6, 0.05)?;
        }
        chain.anneal(spell.cooling, &mut pace, 1.0)?;
        let tours = if spell.keeps_best { chain.best() } else { chain.state.tours() };
        Ok((Some(renamed(&tours, |site| Some(self.sites[site]))), pace.iterations))
    }
}

fn renamed(tours: &[Tour], name: impl Fn(usize) -> Option<usize>) -> Vec<Tour> {
    tours.iter().map(|tour| Tour::through(tour.vehicle, tour.sites().filter_map(&name))).collect()
}
