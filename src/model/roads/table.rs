//! The quickest way between every two stops.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::atlas::Ways;
use super::search::{Anchor, Arrival, Search, Targets};
use super::shape::Bounds;
use super::{Atlas, RoadGraph, Scenery, Snap, Speeds};
use crate::control::Control;
use crate::fault::Result;
use crate::model::NO_ROAD;

/// Each table has a row for each stop.
pub struct Tables {
    pub kilometres: Vec<f64>,
    pub minutes: Vec<f64>,
    pub atlas: Atlas,
}

/// One search for each stop. `progress` is told what share of them is done.
pub fn tables(
    graph: &RoadGraph,
    scenery: &Scenery,
    stops: &[Snap],
    speeds: &Speeds,
    control: &Control,
    progress: impl Fn(f64) + Sync,
) -> Result<Tables> {
    let count = stops.len();
    let drives = graph.drives(speeds);
    let anchors: Vec<Vec<Anchor>> = stops.iter().map(|stop| stop.anchors.clone()).collect();
    let targets = Targets::new(&anchors, &graph.turns);
    let is_driven: Vec<AtomicBool> = drives.iter().map(|_| AtomicBool::new(false)).collect();
    let mut kilometres = vec![NO_ROAD; count * count];
    let mut minutes = vec![NO_ROAD; count * count];
    let done = AtomicUsize::new(0);
    let rows = kilometres.par_chunks_mut(count).zip(minutes.par_chunks_mut(count)).enumerate();
    let scratch = || (Search::new(&graph.turns, &drives), WayMarker::new(&is_driven));
    rows.try_for_each_init(scratch, |(search, marker), (origin, (kilometres, minutes))| {
        search.run(&anchors[origin], &targets, control.cancel(), |tree, arrivals| {
            for &(target, Arrival { label, .. }) in arrivals {
                kilometres[target] = f64::from(label.drive.centimetres) / 1e5;
                minutes[target] = f64::from(label.drive.milliseconds) / 6e4;
            }
            marker.mark(tree, arrivals);
        })?;
        progress((done.fetch_add(1, Relaxed) + 1) as f64 / count as f64);
        control.proceed()
    })?;
    let driven = (0..drives.len() as u32).filter(|&state| is_driven[state as usize].load(Relaxed));
    let ways = Ways::new(graph, &drives, driven, anchors);
    let bounds = Bounds::of(ways.points().chain(stops.iter().map(|stop| &stop.location)));
    let scenery = scenery.around(bounds, graph, control.cancel())?;
    Ok(Tables { kilometres, minutes, atlas: Atlas { ways, scenery } })
}

/// Marks the states that the ways of one thread drive.
struct WayMarker<'a> {
    is_driven: &'a [AtomicBool],
    /// For each state, the last tree whose ways were followed through it. Trees are counted from 1.
    followed: Vec<u32>,
    tree_count: u32,
}

impl<'a> WayMarker<'a> {
    fn new(is_driven: &'a [AtomicBool]) -> Self {
        Self { is_driven, followed: vec![0; is_driven.len()], tree_count: 0 }
    }

    fn mark(&mut self, tree: &Search, arrivals: &[(usize, Arrival)]) {
        self.tree_count += 1;
        for (_, arrival) in arrivals.iter().filter(|(_, arrival)| arrival.straight_from.is_none()) {
            for state in tree.way_back(arrival.anchor.state).map(|state| state as usize) {
                if self.followed[state] == self.tree_count {
                    break;
                }
                self.followed[state] = self.tree_count;
                // Reading first keeps the threads from taking the memory from each other.
                if !self.is_driven[state].load(Relaxed) {
                    self.is_driven[state].store(true, Relaxed);
                }
            }
        }
    }
}
