//! Turn restrictions, as rules on what may follow the last few arcs of a vehicle: its history.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::graph::{Segments, reverse};
use super::{Restriction, Via};
use crate::control::Cancel;
use crate::fault::Result;

/// A restriction over more arcs or roads than this describes no manoeuvre, and counts as unfit.
const LONGEST_MANOEUVRE: usize = 100;

#[derive(Default)]
struct Rule {
    /// If there are any, one of these arcs must follow.
    only: Vec<u32>,
    never: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Rules {
    /// By history. Each start of a history has an entry too.
    rules: BTreeMap<Vec<u32>, Rule>,
    /// The histories of several arcs, which each need a copy of their last, ordered by that and then as a whole.
    copies: Vec<Vec<u32>>,
    arc_count: u32,
    pub unfit: usize,
}

impl Rules {
    pub fn new(
        restrictions: &[Restriction],
        segments: &Segments,
        by_road: &FxHashMap<i64, Range<u32>>,
        cancel: &Cancel,
    ) -> Result<Self> {
        let mut all = Self { arc_count: segments.arc_count(), ..Self::default() };
        let roads = Roads { segments, by_road };
        for restriction in restrictions.iter().filter(|restriction| roads.has_all_of(restriction)) {
            cancel.proceed()?;
            let manoeuvres = roads.manoeuvres(restriction);
            all.unfit += usize::from(manoeuvres.is_empty());
            for arcs in manoeuvres.iter().filter(|arcs| arcs.iter().all(|&arc| segments.is_open(arc))) {
                all.add(arcs, restriction.is_compulsory);
            }
        }
        all.copies = all.rules.keys().filter(|history| history.len() > 1).cloned().collect();
        all.copies.sort_by_key(|history| history.last().copied());
        Ok(all)
    }

    fn add(&mut self, arcs: &[u32], is_compulsory: bool) {
        for next in 1..arcs.len() {
            let rule = self.rules.entry(arcs[..next].to_vec()).or_default();
            if is_compulsory {
                rule.only.push(arcs[next]);
            } else if next + 1 == arcs.len() {
                rule.never.push(arcs[next]);
            }
        }
    }

    pub fn copies(&self) -> impl Iterator<Item = &[u32]> {
        self.copies.iter().map(Vec::as_slice)
    }

    /// The state in which a vehicle with this history is on the arc `next`. `None` if it may not go there.
    pub fn state_after(&self, history: &[u32], next: u32) -> Option<u32> {
        let mut state = None;
        // The longest history comes first, and decides the state.
        for recent in (0..history.len()).map(|start| &history[start..]) {
            let Some(rule) = self.rules.get(recent) else { continue };
            if rule.never.contains(&next) || !(rule.only.is_empty() || rule.only.contains(&next)) {
                return None;
            }
            let longer = [recent, &[next]].concat();
            let copy = self.copies.binary_search_by(|copy| (copy.last(), copy).cmp(&(Some(&next), &longer)));
            state = state.or(copy.ok().map(|copy| self.arc_count + copy as u32));
        }
        Some(state.unwrap_or(next))
    }
}

struct Roads<'a> {
    segments: &'a Segments,
    by_road: &'a FxHashMap<i64, Range<u32>>,
}

impl Roads<'_> {
    /// Otherwise it concerns roads outside the map, or closed to cars.
    fn has_all_of(&self, Restriction { from, via, to, .. }: &Restriction) -> bool {
        let has = |road: &i64| self.by_road.get(road).is_some_and(|segments| !segments.is_empty());
        let has_via = match via {
            Via::Node(_) => true,
            Via::Roads(roads) => roads.iter().all(has),
        };
        from.iter().any(has) && to.iter().any(has) && has_via
    }

    /// The arcs by which a vehicle enters the road, at either end.
    fn entries(&self, road: &i64) -> impl Iterator<Item = u32> {
        let segments = self.by_road.get(road).filter(|segments| !segments.is_empty());
        segments.into_iter().flat_map(|segments| [2 * segments.start, 2 * segments.end - 1])
    }

    /// Each run of arcs that the restriction is about.
    fn manoeuvres(&self, Restriction { from, via, to, .. }: &Restriction) -> Vec<Vec<u32>> {
        let mut manoeuvres = Vec::new();
        if from.len() * to.len() > LONGEST_MANOEUVRE {
            return manoeuvres;
        }
        for first in from.iter().flat_map(|road| self.entries(road)).map(reverse) {
            let Some(arcs) = self.through(first, via) else { continue };
            let junction = self.segments.head(arcs[arcs.len() - 1]);
            let exits = to.iter().flat_map(|road| self.entries(road));
            let exits = exits.filter(|&arc| self.segments.tail(arc) == junction);
            manoeuvres.extend(exits.map(|last| [&arcs[..], &[last]].concat()));
        }
        manoeuvres
    }

    /// `first` and the arcs of `via`, whose roads may be in any order. `None` unless they join up.
    fn through(&self, first: u32, via: &Via) -> Option<Vec<u32>> {
        let mut arcs = vec![first];
        let mut left = match via {
            Via::Node(node) => return (self.segments.head(first) == *node).then_some(arcs),
            Via::Roads(roads) => roads.clone(),
        };
        while !left.is_empty() {
            let junction = self.segments.head(arcs[arcs.len() - 1]);
            let entry = |road: &i64| self.entries(road).find(|&arc| self.segments.tail(arc) == junction);
            let (index, entry) = left.iter().enumerate().find_map(|(index, road)| Some((index, entry(road)?)))?;
            let along = self.by_road[&left.remove(index)].clone().map(|segment| 2 * segment);
            if entry.is_multiple_of(2) {
                arcs.extend(along);
            } else {
                arcs.extend(along.rev().map(reverse));
            }
            if arcs.len() > LONGEST_MANOEUVRE {
                return None;
            }
        }
        Some(arcs)
    }
}
