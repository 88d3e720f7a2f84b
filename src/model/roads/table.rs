//! The quickest way between every two stops.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::atlas::Ways;
use super::search::{Anchor, Search, Targets};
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
    let targets = Targets::new(&anchors);
    let is_driven: Vec<AtomicBool> = drives.iter().map(|_| AtomicBool::new(false)).collect();
    let mut kilometres = vec![NO_ROAD; count * count];
    let mut minutes = vec![NO_ROAD; count * count];
    let done = AtomicUsize::new(0);
    let rows = kilometres.par_chunks_mut(count).zip(minutes.par_chunks_mut(count)).enumerate();
    // For each state, the last origin whose ways were followed through it.
    let scratch = || (Search::new(&graph.turns, &drives), vec![u32::MAX; drives.len()]);
    rows.try_for_each_init(scratch, |(search, followed), (origin, (kilometres, minutes))| {
        let arrivals = search.run(&anchors[origin], &targets, control.cancel())?;
        for (target, arrival) in arrivals.iter().enumerate() {
            let Some(arrival) = arrival else { continue };
            kilometres[target] = f64::from(arrival.label.drive.centimetres) / 1e5;
            minutes[target] = f64::from(arrival.label.drive.milliseconds) / 6e4;
            if arrival.straight_from.is_some() {
                continue;
            }
            for state in search.way_back(arrival.anchor.state).map(|state| state as usize) {
                if followed[state] == origin as u32 {
                    break;
                }
                followed[state] = origin as u32;
                // Reading first keeps the threads from taking the memory from each other.
                if !is_driven[state].load(Relaxed) {
                    is_driven[state].store(true, Relaxed);
                }
            }
        }
        progress((done.fetch_add(1, Relaxed) + 1) as f64 / count as f64);
        control.proceed()
    })?;
    let driven = (0..drives.len() as u32).filter(|&state| is_driven[state as usize].load(Relaxed));
    let ways = Ways::new(graph, &drives, driven, anchors);
    let bounds = Bounds::of(ways.points().chain(stops.iter().map(|stop| &stop.location)));
    let scenery = scenery.around(bounds, graph, control.cancel())?;
    Ok(Tables { kilometres, minutes, atlas: Atlas { ways, scenery } })
}
