//! Each customer's nearest customers, by distance and then by index.

use rayon::prelude::*;
use rstar::RTree;

use super::map::{Address, Map};
use super::tables::Tables;
use crate::control::Control;
use crate::fault::Result;

/// A spatial index pays once there are this many customers for each neighbour that is wanted.
const INDEXED_FROM: usize = 32;

impl Tables<'_> {
    /// For each site, the `count` customers nearest to it, nearest first. Depots have none.
    pub fn neighbours(&self, count: usize, control: &Control) -> Result<Vec<Vec<u32>>> {
        let customers = self.problem.customers();
        let map = if customers.len() / INDEXED_FROM >= count { Map::new(self.problem) } else { None };
        let indexed = map.map(|map| (map.index(customers), map));
        let nearest = |buffer: &mut Vec<(f64, u32)>, site: usize| {
            control.proceed()?;
            Ok(match &indexed {
                _ if site < self.problem.depots => Vec::new(),
                Some((index, map)) => self.nearest_in_index(site, count, map, index),
                None => self.nearest_of_all(site, count, buffer),
            })
        };
        (0..self.problem.sites.len()).into_par_iter().with_min_len(256).map_init(Vec::new, nearest).collect()
    }

    /// `others` is a buffer for each other customer's distance, the shorter way, and its index.
    fn nearest_of_all(&self, site: usize, count: usize, others: &mut Vec<(f64, u32)>) -> Vec<u32> {
        let is_symmetric = self.problem.network.distances.is_none();
        let apart = |other: usize| {
            let there = self.distance(site, other);
            if is_symmetric { there } else { there.min(self.distance(other, site)) }
        };
        others.clear();
        others
            .extend(self.problem.customers().filter(|&other| other != site).map(|other| (apart(other), other as u32)));
        let order = |a: &(f64, u32), b: &(f64, u32)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        if count < others.len() {
            others.select_nth_unstable_by(count, order);
            others.truncate(count);
        }
        others.sort_unstable_by(order);
        others.iter().map(|&(_, other)| other).collect()
    }

    /// Goes outwards on the map until no address can be as near as the farthest that is kept. The index only proposes, so
    /// its order among equals has no effect.
    fn nearest_in_index(&self, site: usize, count: usize, map: &Map, index: &RTree<Address>) -> Vec<u32> {
        // Nearest first. The index proposes them nearly in that order, so each goes in at or near the end.
        let mut kept: Vec<(f64, u32)> = Vec::with_capacity(count + 1);
        let is_beyond = |kept: &[(f64, u32)], key: (f64, u32)| kept.len() == count && Some(&key) > kept.last();
        for (address, squared) in index.nearest_neighbor_iter_with_distance_2(map.points[site]) {
            if is_beyond(&kept, (map.least_distance(squared), 0)) {
                break;
            }
            let distance = self.distance(site, address.data[0] as usize);
            for &other in address.data.iter().filter(|&&other| other as usize != site) {
                if is_beyond(&kept, (distance, other)) {
                    break;
                }
                let farther = kept.iter().rev().take_while(|&&key| key > (distance, other)).count();
                kept.insert(kept.len() - farther, (distance, other));
                kept.truncate(count);
            }
        }
        kept.iter().map(|&(_, other)| other).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fault::Error;
    use crate::model::samples::{cancelled, scattered};

    #[test]
    fn the_index_finds_the_same_neighbours_as_a_look_at_all() {
        for seed in 0..120 {
            let problem = scattered(seed, 200);
            let tables = Tables::new(&problem);
            let map = Map::new(&problem).unwrap();
            let index = map.index(problem.customers());
            for site in problem.customers() {
                let count = [0, 1, 5, 48, 300][site % 5];
                let expected = tables.nearest_of_all(site, count, &mut Vec::new());
                assert_eq!(tables.nearest_in_index(site, count, &map, &index), expected, "seed {seed}, site {site}");
            }
        }
    }

    #[test]
    fn the_search_can_be_cancelled() {
        assert_eq!(Tables::new(&scattered(0, 5)).neighbours(2, &cancelled()), Err(Error::Cancelled));
    }

    #[test]
    fn a_matrix_is_followed_and_not_the_coordinates() {
        let mut problem = scattered(0, 2 * INDEXED_FROM);
        let size = problem.sites.len();
        let cells = (0..size * size).map(|cell| (cell / size).abs_diff(cell % size) as f64);
        problem.network.distances = Some(crate::model::Matrix::new(size, cells.collect()));
        for (row, site) in problem.sites.iter_mut().enumerate() {
            site.row = row;
        }
        assert_eq!(Tables::new(&problem).neighbours(2, &Control::default()).unwrap()[10], [9, 11]);
    }
}
