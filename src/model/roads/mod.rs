//! A network of roads, and the quickest ways through it.
//!
//! A *road* is cut at its junctions into *segments*. An *arc* is a segment in one direction. The search goes from
//! *state* to state by *turns*: a state is an arc, or a copy of one for a vehicle that is part of the way through a turn
//! restriction.

mod areas;
mod atlas;
mod class;
mod components;
mod graph;
mod layout;
mod legs;
mod restrictions;
mod scenery;
mod search;
mod shape;
mod snap;
mod table;
mod turns;

pub use atlas::{Atlas, SharedAtlas};
pub use class::{RoadClass, RoadKind, Speeds};
pub use graph::RoadGraph;
pub use layout::{Barrier, Restriction, Road, RoadLayout, Via};
pub use legs::Legs;
pub use scenery::{Scenery, Settlement};
pub use shape::{Location, degrees, simplified};
pub use snap::{Snap, snap};
pub use table::{Tables, tables};

/// The licence of the map data asks for this on whatever shows it.
pub const CREDIT: &str = "© OpenStreetMap contributors";
