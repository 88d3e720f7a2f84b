//! Distances and travel times in flat tables, or computed when asked for where a table would be too large.
//!
//! A travel time here includes the setup at its end, so no search has to know of setups. Under traffic it is the
//! least at any hour, and [`Arcs::in_traffic`] has the truth.

use std::sync::Arc;

use crate::model::{Feature, Problem, Traffic, TrafficLeg};

/// Above this many sites there are no tables: each would take more than 32 MB.
pub const MOST_TABLED: usize = 2000;

/// One measure of every arc. Each row has a cell for each site, and one for where an open route ends.
#[derive(Clone)]
struct Table {
    by_origin: Arc<[f64]>,
    by_destination: Arc<[f64]>,
}

impl Table {
    fn symmetric(cells: Arc<[f64]>) -> Self {
        Self { by_origin: cells.clone(), by_destination: cells }
    }

    fn of_arcs(sites: usize, arc: impl Fn(usize, usize) -> f64) -> Self {
        let by_origin = cells(sites, |from, row| fill(row, |to| arc(from, to)));
        let by_destination = cells(sites, |to, row| fill(row, |from| arc(from, to)));
        if by_origin == by_destination { Self::symmetric(by_origin) } else { Self { by_origin, by_destination } }
    }

    fn of_distances(problem: &Problem) -> Self {
        let network = &problem.network;
        let positions: Option<Vec<[f64; 2]>> = problem.sites.iter().map(|site| site.position).collect();
        let (Some(positions), None) = (positions, &network.distances) else {
            return Self::of_arcs(problem.sites.len(), |from, to| problem.distance(from, to));
        };
        // Two simple loops, each of which the compiler can vectorise.
        Self::symmetric(cells(positions.len(), |from, row| {
            let geometry = network.geometry;
            let origin = positions[from];
            for (cell, &to) in row.iter_mut().zip(&positions) {
                *cell = geometry.between(origin, to);
            }
            for cell in row {
                *cell = network.scale * network.rounding.apply(*cell);
            }
        }))
    }

    fn times(&self, factor: f64) -> Self {
        let scaled = |cells: &[f64]| cells.iter().map(|cell| factor * cell).collect();
        if self.is_symmetric() {
            return Self::symmetric(scaled(&self.by_origin));
        }
        Self { by_origin: scaled(&self.by_origin), by_destination: scaled(&self.by_destination) }
    }

    fn is_symmetric(&self) -> bool {
        Arc::ptr_eq(&self.by_origin, &self.by_destination)
    }
}

/// A table whose row for each site is written by `fill_row`. It has no cells if there are too many sites.
fn cells(sites: usize, fill_row: impl Fn(usize, &mut [f64])) -> Arc<[f64]> {
    let stride = sites + 1;
    let count = if sites <= MOST_TABLED { stride * stride } else { 0 };
    let mut cells: Arc<[f64]> = std::iter::repeat_n(0.0, count).collect();
    for (site, row) in Arc::make_mut(&mut cells).chunks_mut(stride).take(sites).enumerate() {
        fill_row(site, &mut row[..sites]);
    }
    cells
}

fn fill(row: &mut [f64], value: impl Fn(usize) -> f64) {
    for (site, cell) in row.iter_mut().enumerate() {
        *cell = value(site);
    }
}

/// What an arc has under traffic.
struct TrafficArcs<'a> {
    traffic: &'a Traffic,
    /// By class, the least time that a unit of driving takes at any hour.
    least_paces: Vec<f64>,
    has_setups: bool,
    /// By origin, like a [`Table`].
    drives: Arc<[f64]>,
    classes: Arc<[f64]>,
}

impl<'a> TrafficArcs<'a> {
    fn new(problem: &'a Problem, traffic: &'a Traffic) -> Self {
        let sites = &problem.sites;
        let dawn = problem.horizon().open;
        Self {
            traffic,
            least_paces: traffic.profiles.iter().map(|profile| 1.0 / profile.highest_factor_from(dawn)).collect(),
            has_setups: Feature::Setups.is_in(problem),
            drives: cells(sites.len(), |from, row| fill(row, |to| problem.travel(from, to))),
            classes: cells(sites.len(), |from, row| fill(row, |to| traffic.class(&sites[from], &sites[to]) as f64)),
        }
    }
}

fn least_travel(problem: &Problem, traffic: Option<&TrafficArcs>, from: usize, to: usize) -> f64 {
    let pace =
        traffic.map_or(1.0, |arcs| arcs.least_paces[arcs.traffic.class(&problem.sites[from], &problem.sites[to])]);
    pace * problem.travel(from, to) + problem.setup(from, to)
}

/// Tables that are equal are one table, which is what lets a plain problem stay in the processor's cache.
pub struct Arcs<'a> {
    problem: &'a Problem,
    /// The length of a row.
    stride: usize,
    distances: Table,
    travels: Table,
    is_uniform: bool,
    traffic: Option<TrafficArcs<'a>>,
}

/// The arcs between one site and the others, by the other's index.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub distance_to: &'a [f64],
    pub distance_from: &'a [f64],
    pub travel_to: &'a [f64],
    pub travel_from: &'a [f64],
}

impl Rows<'_> {
    /// The same rows. The compiler then knows that one check of an index serves all four.
    #[inline(always)]
    pub fn of_one_length(&self) -> Self {
        let length = self.distance_to.len();
        Self {
            distance_to: self.distance_to,
            distance_from: &self.distance_from[..length],
            travel_to: &self.travel_to[..length],
            travel_from: &self.travel_from[..length],
        }
    }
}

/// Stands in for the rows where there are no tables. Only what was last asked for is filled in.
#[derive(Default)]
pub struct ComputedRows([Vec<f64>; 4]);

impl<'a> Arcs<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let sites = problem.sites.len();
        let network = &problem.network;
        let distances = Table::of_distances(problem);
        let traffic = network.traffic.as_ref().map(|traffic| TrafficArcs::new(problem, traffic));
        let follows_distance = network.durations.is_none() && traffic.is_none() && !Feature::Setups.is_in(problem);
        let travels = match follows_distance {
            true if network.pace == 1.0 => distances.clone(),
            true => distances.times(network.pace),
            false => Table::of_arcs(sites, |from, to| least_travel(problem, traffic.as_ref(), from, to)),
        };
        // Where there are no tables, they say nothing of a matrix's symmetry.
        let is_symmetric = distances.is_symmetric() && (sites <= MOST_TABLED || network.distances.is_none());
        let is_uniform = is_symmetric && follows_distance && network.pace == 1.0;
        Self { problem, stride: sites + 1, distances, travels, is_uniform, traffic }
    }

    pub fn depots(&self) -> usize {
        self.problem.depots
    }

    /// Where an open route ends: no distance from any site.
    pub fn nowhere(&self) -> usize {
        self.stride - 1
    }

    #[inline]
    pub fn distance(&self, from: usize, to: usize) -> f64 {
        let tabled = self.distances.by_origin.get(from * self.stride + to);
        tabled.copied().unwrap_or_else(|| self.computed_distance(from, to))
    }

    #[inline]
    pub fn travel(&self, from: usize, to: usize) -> f64 {
        let tabled = self.travels.by_origin.get(from * self.stride + to);
        tabled.copied().unwrap_or_else(|| self.computed_travel(from, to))
    }

    /// The problem must have traffic. An arc from a site to itself takes no time.
    #[inline(always)]
    pub fn in_traffic(&self, from: usize, to: usize) -> TrafficLeg<'a> {
        let arcs = self.traffic.as_ref().expect("the problem has traffic");
        let profiles = &arcs.traffic.profiles;
        if from == to || to == self.nowhere() {
            return TrafficLeg { profile: &profiles[0], drive: 0.0, setup: 0.0 };
        }
        let Problem { sites, .. } = self.problem;
        let cell = from * self.stride + to;
        let class = arcs
            .classes
            .get(cell)
            .map_or_else(|| arcs.traffic.class(&sites[from], &sites[to]), |&class| class as u32 as usize);
        TrafficLeg {
            profile: &profiles[class],
            drive: arcs.drives.get(cell).copied().unwrap_or_else(|| self.problem.travel(from, to)),
            setup: if arcs.has_setups { self.problem.setup(from, to) } else { 0.0 },
        }
    }

    #[cold]
    fn computed_distance(&self, from: usize, to: usize) -> f64 {
        if from.max(to) == self.nowhere() { 0.0 } else { self.problem.distance(from, to) }
    }

    #[cold]
    fn computed_travel(&self, from: usize, to: usize) -> f64 {
        if from.max(to) == self.nowhere() { 0.0 } else { least_travel(self.problem, self.traffic.as_ref(), from, to) }
    }

    /// Whether all four of a site's rows are the same.
    #[inline]
    pub fn is_uniform(&self) -> bool {
        self.is_uniform
    }

    /// `None` where there are no tables.
    #[inline]
    pub fn rows(&self, site: usize) -> Option<Rows<'_>> {
        let row = site * self.stride..(site + 1) * self.stride;
        Some(Rows {
            distance_to: self.distances.by_origin.get(row.clone())?,
            distance_from: &self.distances.by_destination[row.clone()],
            travel_to: &self.travels.by_origin[row.clone()],
            travel_from: &self.travels.by_destination[row],
        })
    }

    /// Rows that are right for `others`.
    pub fn computed_rows<'r>(
        &self,
        site: usize,
        others: impl Iterator<Item = usize>,
        rows: &'r mut ComputedRows,
    ) -> Rows<'r> {
        for row in &mut rows.0 {
            row.resize(self.stride, 0.0);
        }
        let [distance_to, distance_from, travel_to, travel_from] = &mut rows.0;
        for other in others {
            distance_to[other] = self.computed_distance(site, other);
            if !self.is_uniform {
                distance_from[other] = self.computed_distance(other, site);
                travel_to[other] = self.computed_travel(site, other);
                travel_from[other] = self.computed_travel(other, site);
            }
        }
        if self.is_uniform {
            return Rows { distance_to, distance_from: distance_to, travel_to: distance_to, travel_from: distance_to };
        }
        Rows { distance_to, distance_from, travel_to, travel_from }
    }
}
