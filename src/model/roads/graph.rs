//! The graph of a whole map. It depends on no setting and no stop, so one serves every case.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::components::networks;
use super::restrictions::Rules;
use super::search::Drive;
use super::shape::{Bounds, Location, length};
use super::turns::Turns;
use super::{Barrier, RoadKind, RoadLayout, Speeds};
use crate::control::Cancel;
use crate::fault::Result;

#[derive(Serialize, Deserialize)]
pub(super) struct Segment {
    pub kind: RoadKind,
    /// The nodes at which it starts and ends.
    pub ends: [u32; 2],
    pub centimetres: u32,
    /// At least two of [`Segments::points`].
    points: Range<u32>,
}

/// Arc `2k` is segment `k` in its own direction, and `2k + 1` against it.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Segments {
    pub all: Vec<Segment>,
    points: Vec<Location>,
}

impl Segments {
    /// Cuts each road at its junctions and barriers, and leaves out its missing nodes. Also gives each road's segments.
    fn cut(layout: &RoadLayout, cancel: &Cancel) -> Result<(Self, FxHashMap<i64, Range<u32>>)> {
        let mut uses = vec![0_u8; layout.locations.len()];
        let nodes = cancel.until_raised(&layout.roads).flat_map(|road| &road.nodes);
        for &node in nodes.chain(layout.barriers.keys()) {
            uses[node as usize] = uses[node as usize].saturating_add(1);
        }
        let mut segments = Self::default();
        let mut by_road = FxHashMap::default();
        for road in &layout.roads {
            cancel.proceed()?;
            let first = segments.all.len() as u32;
            for stretch in road.nodes.split(|&node| layout.locations[node as usize].is_none()) {
                let mut start = 0;
                for end in (1..stretch.len()).filter(|&at| uses[stretch[at] as usize] > 1 || at + 1 == stretch.len()) {
                    segments.push(road.kind, &stretch[start..=end], layout);
                    start = end;
                }
            }
            by_road.insert(road.id, first..segments.all.len() as u32);
        }
        Ok((segments, by_road))
    }

    fn push(&mut self, kind: RoadKind, nodes: &[u32], layout: &RoadLayout) {
        let first = self.points.len();
        self.points.extend(nodes.iter().filter_map(|&node| layout.locations[node as usize]));
        debug_assert!(nodes.len() >= 2 && self.points.len() == first + nodes.len());
        self.all.push(Segment {
            kind,
            ends: [nodes[0], nodes[nodes.len() - 1]],
            centimetres: (100.0 * length(&self.points[first..])).round() as u32,
            points: first as u32..self.points.len() as u32,
        });
    }

    pub fn line(&self, segment: &Segment) -> &[Location] {
        &self.points[segment.points.start as usize..segment.points.end as usize]
    }

    pub fn arc_count(&self) -> u32 {
        2 * self.all.len() as u32
    }

    pub fn of_arc(&self, arc: u32) -> &Segment {
        &self.all[arc as usize / 2]
    }

    pub fn is_open(&self, arc: u32) -> bool {
        self.of_arc(arc).kind.is_open[direction(arc)]
    }

    pub fn tail(&self, arc: u32) -> u32 {
        self.of_arc(arc).ends[direction(arc)]
    }

    pub fn head(&self, arc: u32) -> u32 {
        self.tail(reverse(arc))
    }
}

/// 0 along the segment, and 1 against it.
pub(super) fn direction(arc: u32) -> usize {
    arc as usize % 2
}

pub(super) fn reverse(arc: u32) -> u32 {
    arc ^ 1
}

/// The first states are the arcs, and the others are copies of arcs.
#[derive(Serialize, Deserialize)]
pub struct RoadGraph {
    pub(super) segments: Segments,
    /// The arc of each copy, in ascending order.
    copies: Vec<u32>,
    pub(super) turns: Turns,
    /// For each state, its network: a large set of states that can all be reached from each other.
    pub(super) networks: Vec<Option<u32>>,
    /// The nodes that no car can pass.
    pub(super) closed_nodes: FxHashSet<u32>,
    /// Around all roads.
    pub bounds: Bounds,
    /// The turn restrictions between roads of the graph that do not meet as the restriction says.
    pub unfit_restrictions: usize,
}

impl RoadGraph {
    pub fn new(layout: &RoadLayout, cancel: &Cancel) -> Result<Self> {
        let (segments, by_road) = Segments::cut(layout, cancel)?;
        let rules = Rules::new(&layout.restrictions, &segments, &by_road, cancel)?;
        let turns = Turns::new(layout, &segments, &rules, cancel)?;
        let closed = layout.barriers.iter().filter(|&(_, &barrier)| barrier == Barrier::Closed);
        Ok(Self {
            closed_nodes: closed.map(|(&node, _)| node).collect(),
            copies: rules.copies().map(|history| history[history.len() - 1]).collect(),
            networks: networks(&turns, cancel)?,
            bounds: Bounds::of(&segments.points),
            unfit_restrictions: rules.unfit,
            segments,
            turns,
        })
    }

    /// Whether there is any road that can be both reached and left.
    pub fn has_network(&self) -> bool {
        self.networks.iter().any(Option::is_some)
    }

    pub(super) fn arc(&self, state: u32) -> u32 {
        state.checked_sub(self.segments.arc_count()).map_or(state, |copy| self.copies[copy as usize])
    }

    /// The states of both directions of a segment.
    pub(super) fn states_on(&self, segment: u32) -> impl Iterator<Item = u32> {
        let copies_before = |segment: u32| self.copies.partition_point(|&arc| arc < 2 * segment) as u32;
        let copies = copies_before(segment)..copies_before(segment + 1);
        [2 * segment, 2 * segment + 1].into_iter().chain(copies.map(|copy| self.segments.arc_count() + copy))
    }

    /// In the direction of travel.
    pub(super) fn line(&self, state: u32) -> Vec<Location> {
        let arc = self.arc(state);
        let mut line = self.segments.line(self.segments.of_arc(arc)).to_vec();
        if direction(arc) == 1 {
            line.reverse();
        }
        line
    }

    /// What it takes to drive the whole of each state.
    pub(super) fn drives(&self, speeds: &Speeds) -> Vec<Drive> {
        /// For a centimetre at 1 km/h.
        const MILLISECONDS: f64 = 36.0;
        let drive = |arc: u32| {
            let Segment { kind, centimetres, .. } = self.segments.of_arc(arc);
            let milliseconds = MILLISECONDS * f64::from(*centimetres) / speeds.on(kind, direction(arc));
            Drive { milliseconds: ((milliseconds + 0.5) as u32).max(1), centimetres: *centimetres }
        };
        (0..self.segments.arc_count()).chain(self.copies.iter().copied()).map(drive).collect()
    }
}
