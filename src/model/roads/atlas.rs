//! What a case keeps of the map: enough to draw the way between any two of its stops, and what lies around them.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::search::{Anchor, Arrival, Drive, Search, Targets};
use super::shape::{Location, degrees, part};
use super::turns::{Turn, Turns};
use super::{RoadGraph, Scenery};
use crate::control::Cancel;
use crate::model::Site;

/// The states that lie on a quickest way. They keep their order, so a search among them breaks ties as the first did.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Ways {
    turns: Turns,
    drives: Vec<Drive>,
    lines: Vec<Vec<Location>>,
    /// By [`Site::row`].
    stops: Vec<Vec<Anchor>>,
}

impl Ways {
    pub fn new(
        graph: &RoadGraph,
        drives: &[Drive],
        driven: impl Iterator<Item = u32>,
        mut stops: Vec<Vec<Anchor>>,
    ) -> Self {
        let mut states: Vec<u32> = driven.chain(stops.iter().flatten().map(|anchor| anchor.state)).collect();
        states.sort();
        states.dedup();
        let renumbered = |state: u32| states.binary_search(&state).ok().map(|index| index as u32);
        let mut turns = Turns::default();
        for &state in &states {
            turns.push(
                graph.turns.area(state),
                graph.turns.from(state).iter().filter_map(|&turn| Some(Turn { to: renumbered(turn.to)?, ..turn })),
            );
        }
        for anchor in stops.iter_mut().flatten() {
            anchor.state = renumbered(anchor.state).expect("the state of each anchor is kept");
        }
        Self {
            turns,
            drives: states.iter().map(|&state| drives[state as usize]).collect(),
            lines: states.iter().map(|&state| graph.line(state)).collect(),
            stops,
        }
    }

    pub fn points(&self) -> impl Iterator<Item = &Location> {
        self.lines.iter().flatten()
    }

    /// The way in `tree` from the stop with the anchors `origin` to an arrival.
    fn line(&self, tree: &Search, origin: &[Anchor], arrival: &Arrival) -> Vec<Location> {
        let end = arrival.anchor;
        let stretch = |state: u32, shares: [f64; 2]| part(&self.lines[state as usize], shares);
        if let Some(start) = arrival.straight_from {
            return stretch(end.state, [start.share, end.share]);
        }
        let states: Vec<u32> = tree.way_back(end.state).collect();
        let start = origin[tree.start_before(states[states.len() - 1])];
        let mut points = stretch(start.state, [start.share, 1.0]);
        points.extend(states[1..].iter().rev().flat_map(|&state| &self.lines[state as usize]));
        points.extend(stretch(end.state, [0.0, end.share]));
        points
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Atlas {
    pub(super) ways: Ways,
    pub scenery: Scenery,
}

impl Atlas {
    pub(super) fn tracer(&self) -> Tracer<'_> {
        Tracer { ways: &self.ways, search: Search::new(&self.ways.turns, &self.ways.drives) }
    }

    pub fn encoded(&self) -> Vec<u8> {
        postcard::to_stdvec(self).expect("an atlas has only numbers, text and lists")
    }
}

/// Finds the lines of legs.
pub(super) struct Tracer<'a> {
    ways: &'a Ways,
    search: Search<'a>,
}

impl Tracer<'_> {
    /// The way that the matrices measured, in degrees: from the road at one site to the road at the other.
    pub fn way(&mut self, from: &Site, to: &Site) -> Vec<[f64; 2]> {
        let ways = self.ways;
        let origin = &ways.stops[from.row];
        let targets = Targets::new(&ways.stops[to.row..=to.row], &ways.turns);
        let mut points = Vec::new();
        let searched = self.search.run(origin, &targets, &Cancel::default(), |tree, arrivals| {
            if let [(_, arrival)] = arrivals {
                points = ways.line(tree, origin, arrival);
            }
        });
        searched.expect("nothing cancels it");
        points.dedup();
        points.into_iter().map(degrees).collect()
    }
}

/// Only its digest is serialized: the cache keeps the atlas once, apart, as it does a matrix.
#[derive(Clone, Serialize, Deserialize)]
pub struct SharedAtlas {
    digest: [u8; 32],
    #[serde(skip)]
    atlas: Arc<Atlas>,
}

impl SharedAtlas {
    pub fn new(atlas: Atlas) -> Self {
        Self { digest: blake3::hash(&atlas.encoded()).into(), atlas: Arc::new(atlas) }
    }

    pub fn digest(&self) -> [u8; 32] {
        self.digest
    }

    pub fn get(&self) -> &Arc<Atlas> {
        &self.atlas
    }

    /// Gives a deserialized one its atlas back.
    pub fn restore(&mut self, atlas: Arc<Atlas>) {
        self.atlas = atlas;
    }
}

impl PartialEq for SharedAtlas {
    fn eq(&self, other: &Self) -> bool {
        self.digest == other.digest
    }
}

impl fmt::Debug for SharedAtlas {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SharedAtlas({})", blake3::Hash::from(self.digest))
    }
}
