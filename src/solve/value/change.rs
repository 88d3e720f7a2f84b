//! Another plan, written as the routes in which it differs from the baseline.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::model::Tour;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Change {
    /// Routes of the baseline, and the routes that take their place.
    pub old: Vec<Tour>,
    pub new: Vec<Tour>,
}

pub fn sites(tours: &[Tour]) -> impl Iterator<Item = usize> + '_ {
    tours.iter().flat_map(Tour::sites)
}

/// `tours` with `site` taken out.
pub fn without(tours: &[Tour], site: usize) -> Vec<Tour> {
    let rest = |tour: &Tour| tour.renumbered(|other| (other != site).then_some(other));
    tours.iter().map(rest).filter(|tour| !tour.stops.is_empty()).collect()
}

impl Change {
    /// From `old` to `new`, less the routes that are in both.
    pub fn between(old: Vec<Tour>, new: Vec<Tour>) -> Self {
        let mut change = Self { old, new: Vec::new() };
        for tour in new {
            if let Some(same) = change.old.iter().position(|other| *other == tour) {
                change.old.remove(same);
            } else {
                change.new.push(tour);
            }
        }
        change
    }

    pub fn is_empty(&self) -> bool {
        self.old.is_empty() && self.new.is_empty()
    }

    pub fn sites(&self) -> impl Iterator<Item = usize> + '_ {
        sites(&self.old).chain(sites(&self.new))
    }

    /// `tours`, which hold all of the old routes, after the change.
    pub fn applied(&self, tours: &[Tour]) -> Vec<Tour> {
        tours.iter().filter(|tour| !self.old.contains(tour)).chain(&self.new).cloned().collect()
    }

    /// The same plan, as a change to a baseline that has since taken `adopted`.
    pub fn after(&self, adopted: &Self) -> Self {
        Self::between([&adopted.new[..], &self.old].concat(), [&adopted.old[..], &self.new].concat())
    }

    /// The groups of routes that trade customers only among themselves. Each is a change in its own right.
    pub fn parts(&self) -> Vec<Self> {
        let tours: Vec<&Tour> = self.old.iter().chain(&self.new).collect();
        let mut groups = UnionFind::new(tours.len());
        let mut first_route = FxHashMap::default();
        for (index, tour) in tours.iter().enumerate() {
            for stop in &tour.stops {
                groups.union(index, *first_route.entry(stop.site).or_insert(index));
            }
        }
        let mut parts = vec![Self::default(); tours.len()];
        for (index, &tour) in tours.iter().enumerate() {
            let part = &mut parts[groups.find(index)];
            let side = if index < self.old.len() { &mut part.old } else { &mut part.new };
            side.push(tour.clone());
        }
        parts.retain(|part| !part.is_empty());
        parts
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::samples::tour;

    #[test]
    fn a_change_falls_into_parts_and_outlives_the_adoption_of_one() {
        let baseline = vec![tour(&[1, 2]), tour(&[3]), tour(&[4, 5]), tour(&[6])];
        let change = Change::between(baseline, vec![tour(&[6]), tour(&[1, 3, 2]), tour(&[5, 4])]);
        let merged = Change { old: vec![tour(&[1, 2]), tour(&[3])], new: vec![tour(&[1, 3, 2])] };
        let turned = Change { old: vec![tour(&[4, 5])], new: vec![tour(&[5, 4])] };
        assert_eq!(change.parts(), [merged.clone(), turned.clone()]);
        assert_eq!(change.after(&turned), merged);
        let rival = Change { old: vec![tour(&[3]), tour(&[6])], new: vec![tour(&[3, 6])] };
        let expected = Change { old: vec![tour(&[3, 6]), tour(&[1, 2])], new: vec![tour(&[6]), tour(&[1, 3, 2])] };
        assert_eq!(merged.after(&rival), expected);
    }
}
