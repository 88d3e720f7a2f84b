//! Roads as a map gives them, before they are a graph. A node is an index into [`RoadLayout::locations`].

use rustc_hash::FxHashMap;

use super::{Location, RoadKind};

pub struct RoadLayout {
    /// `None` for a node that the map names and does not hold, as at the edge of an extract.
    pub locations: Vec<Option<Location>>,
    /// By node.
    pub barriers: FxHashMap<u32, Barrier>,
    pub roads: Vec<Road>,
    pub restrictions: Vec<Restriction>,
}

impl RoadLayout {
    pub(super) fn barrier(&self, node: u32) -> Option<Barrier> {
        self.barriers.get(&node).copied()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Barrier {
    /// No car can pass it.
    Closed,
    /// It admits only those who have business behind it.
    Local,
}

pub struct Road {
    pub id: i64,
    pub kind: RoadKind,
    pub nodes: Vec<u32>,
}

/// A manoeuvre that is forbidden or compulsory. It names roads by their ids.
pub struct Restriction {
    pub from: Vec<i64>,
    pub via: Via,
    pub to: Vec<i64>,
    /// Whether it is the only way on from `from`. Otherwise it is forbidden.
    pub is_compulsory: bool,
}

pub enum Via {
    Node(u32),
    Roads(Vec<i64>),
}
