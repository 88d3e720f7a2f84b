//! Distances and travel times in flat tables, or computed when asked for where a table would be too large.

use std::sync::Arc;

use crate::model::{Geometry, Problem};

/// Above this many sites there are no tables: each would take more than 32 MB.
const MOST_TABLED: usize = 2000;

/// Tables that are equal are one table, which is what lets a plain problem stay in the processor's cache.
pub struct Arcs<'a> {
    problem: &'a Problem,
    /// The length of a row: the sites, and one for where an open route ends.
    stride: usize,
    /// By origin and then destination, and the other way round.
    distances: [Arc<[f64]>; 2],
    travels: [Arc<[f64]>; 2],
}

/// The arcs between one site and the others, by the other's index.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub distance_to: &'a [f64],
    pub distance_from: &'a [f64],
    pub travel_to: &'a [f64],
    pub travel_from: &'a [f64],
}

/// Stands in for the rows where there are no tables. Only what was last asked for is filled in.
#[derive(Default)]
pub struct ComputedRows([Vec<f64>; 4]);

impl<'a> Arcs<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let (sites, network) = (problem.sites.len(), &problem.network);
        let stride = sites + 1;
        let table = |fill: &dyn Fn(usize, &mut [f64])| {
            let mut cells: Arc<[f64]> =
                std::iter::repeat_n(0.0, if sites <= MOST_TABLED { stride * stride } else { 0 }).collect();
            let rows = Arc::make_mut(&mut cells).chunks_mut(stride).take(sites);
            rows.enumerate().for_each(|(from, row)| fill(from, &mut row[..sites]));
            cells
        };
        let by_arc = |arc: &dyn Fn(usize, usize) -> f64| {
            table(&|from, row| row.iter_mut().enumerate().for_each(|(to, cell)| *cell = arc(from, to)))
        };
        let both_ways = |arc: &dyn Fn(usize, usize) -> f64| {
            let (there, back) = (by_arc(arc), by_arc(&|from, to| arc(to, from)));
            if there == back { [there.clone(), there] } else { [there, back] }
        };
        let positions: Option<Vec<[f64; 2]>> = problem.sites.iter().map(|site| site.position).collect();
        let distances = match positions.filter(|_| network.distances.is_none()) {
            Some(positions) => {
                let fill = |geometry: Geometry, from: usize, row: &mut [f64]| {
                    row.iter_mut()
                        .zip(&positions)
                        .for_each(|(cell, &to)| *cell = geometry.between(positions[from], to));
                    row.iter_mut().for_each(|cell| *cell = network.scale * network.rounding.apply(*cell));
                };
                let cells = table(&|from, row| fill(network.geometry, from, row));
                [cells.clone(), cells]
            }
            None => both_ways(&|from, to| problem.distance(from, to)),
        };
        let travels = match &network.durations {
            None if network.pace == 1.0 => distances.clone(),
            None => distances.each_ref().map(|cells| cells.iter().map(|distance| network.pace * distance).collect()),
            Some(_) => both_ways(&|from, to| problem.travel(from, to)),
        };
        Self { problem, stride, distances, travels }
    }

    /// Where an open route ends: no distance from any site.
    pub fn nowhere(&self) -> usize {
        self.stride - 1
    }

    #[inline]
    pub fn distance(&self, from: usize, to: usize) -> f64 {
        self.distances[0].get(from * self.stride + to).copied().unwrap_or_else(|| self.computed(from, to, false))
    }

    #[inline]
    pub fn travel(&self, from: usize, to: usize) -> f64 {
        self.travels[0].get(from * self.stride + to).copied().unwrap_or_else(|| self.computed(from, to, true))
    }

    #[cold]
    fn computed(&self, from: usize, to: usize, time: bool) -> f64 {
        match () {
            () if from.max(to) == self.nowhere() => 0.0,
            () if time => self.problem.travel(from, to),
            () => self.problem.distance(from, to),
        }
    }

    /// Whether all four of a site's rows are the same.
    pub fn is_uniform(&self) -> bool {
        let network = &self.problem.network;
        let tables_agree =
            self.distances.iter().chain(&self.travels).all(|cells| Arc::ptr_eq(cells, &self.distances[0]));
        tables_agree && (!self.distances[0].is_empty() || network.matrices().next().is_none())
    }

    /// `None` where there are no tables.
    #[inline]
    pub fn rows(&self, site: usize) -> Option<Rows<'_>> {
        let row = site * self.stride..(site + 1) * self.stride;
        Some(Rows {
            distance_to: self.distances[0].get(row.clone())?,
            distance_from: &self.distances[1][row.clone()],
            travel_to: &self.travels[0][row.clone()],
            travel_from: &self.travels[1][row],
        })
    }

    /// Rows that are right for `others`.
    pub fn computed_rows<'r>(
        &self,
        site: usize,
        others: impl Iterator<Item = usize>,
        rows: &'r mut ComputedRows,
    ) -> Rows<'r> {
        rows.0.iter_mut().for_each(|row| row.resize(self.stride, 0.0));
        let ([distance_to, distance_from, travel_to, travel_from], uniform) = (&mut rows.0, self.is_uniform());
        for other in others {
            distance_to[other] = self.computed(site, other, false);
            if !uniform {
                distance_from[other] = self.computed(other, site, false);
                (travel_to[other], travel_from[other]) =
                    (self.computed(site, other, true), self.computed(other, site, true));
            }
        }
        if uniform {
            return Rows { distance_to, distance_from: distance_to, travel_to: distance_to, travel_from: distance_to };
        }
        Rows { distance_to, distance_from, travel_to, travel_from }
    }
}
