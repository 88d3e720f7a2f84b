//! The line of a leg, for maps.

use super::atlas::Tracer;
use crate::model::Problem;

/// Along the roads if the problem has a map, and otherwise straight.
pub struct Legs<'a> {
    problem: &'a Problem,
    tracer: Option<Tracer<'a>>,
}

impl<'a> Legs<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, tracer: problem.network.atlas.as_ref().map(|atlas| atlas.get().tracer()) }
    }

    /// The positions from the first of `sites` to the last, by way of the others. Sites without one are passed over.
    pub fn through(&mut self, sites: impl IntoIterator<Item = usize>) -> Vec<[f64; 2]> {
        let mut line = Vec::new();
        let mut previous = None;
        for site in sites.into_iter().map(|site| &self.problem.sites[site]) {
            if let Some(tracer) = &mut self.tracer
                && let Some(previous) = previous
            {
                line.extend(tracer.way(previous, site));
            }
            line.extend(site.position);
            previous = Some(site);
        }
        line
    }
}
