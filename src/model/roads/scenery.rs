//! What a map shows under the routes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::shape::{Bounds, LocalPlane, Location, between, simplified};
use super::{RoadClass, RoadGraph};
use crate::control::Cancel;
use crate::fault::Result;

/// Smaller classes of street are left out once the larger ones have this many segments around the stops.
const ENOUGH_STREETS: usize = 60_000;
/// Lines keep their shape to this share of the stops' extent, which is a twentieth of a pixel on a map of them all.
const TOLERANCE: f64 = 1e-4;
/// In metres. A map of a single street still shows its neighbourhood.
const SMALLEST_EXTENT: f64 = 1000.0;

type Line = Vec<Location>;

#[derive(Default, Serialize, Deserialize)]
pub struct Scenery {
    /// Empty for a whole map, whose streets are in its graph.
    pub streets: BTreeMap<RoadClass, Vec<Line>>,
    /// Areas of water, each as its closed rings. A ring within another is an island.
    pub lakes: Vec<Vec<Line>>,
    pub rivers: Vec<Line>,
    /// The sea is on their right.
    pub coasts: Vec<Line>,
    /// The most important first.
    pub settlements: Vec<Settlement>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Settlement {
    pub name: String,
    pub location: Location,
}

impl Scenery {
    /// What a square map can show that has its middle within `bounds`, and is no wider than they are long.
    pub(super) fn around(&self, bounds: Bounds, graph: &RoadGraph, cancel: &Cancel) -> Result<Self> {
        let plane = LocalPlane::new(between(bounds.low, bounds.high, 0.5));
        let [east, north] = plane.point(bounds.high);
        let extent = (2.0 * east.max(north)).max(SMALLEST_EXTENT);
        let view = plane.square(1.1 * extent);
        let is_in_view = |line: &[Location]| view.meets(&Bounds::of(line));
        let thinned = |line: &[Location]| simplified(line, TOLERANCE * extent, |point| plane.point(point));
        let visible = |lines: &[Line]| -> Vec<Line> {
            cancel.until_raised(lines).filter(|line| is_in_view(line)).map(|line| thinned(line)).collect()
        };
        let mut by_class: BTreeMap<RoadClass, Vec<&[Location]>> = BTreeMap::new();
        for segment in cancel.until_raised(&graph.segments.all) {
            let line = graph.segments.line(segment);
            if is_in_view(line) {
                by_class.entry(segment.kind.class).or_default().push(line);
            }
        }
        let mut streets = BTreeMap::new();
        let mut count = 0;
        for (class, lines) in by_class {
            if count < ENOUGH_STREETS {
                count += lines.len();
                streets.insert(class, cancel.until_raised(lines).map(thinned).collect());
            }
        }
        let has_area = |ring: &Line| ring.len() > 3;
        let lakes = self.lakes.iter().map(|rings| visible(rings).into_iter().filter(has_area).collect::<Vec<_>>());
        let around = Self {
            streets,
            lakes: lakes.filter(|rings| !rings.is_empty()).collect(),
            rivers: visible(&self.rivers),
            coasts: visible(&self.coasts),
            settlements: self.settlements.iter().filter(|place| is_in_view(&[place.location])).cloned().collect(),
        };
        cancel.proceed()?;
        Ok(around)
    }
}
