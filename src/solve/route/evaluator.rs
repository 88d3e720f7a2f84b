//! What it takes to judge a route.

use super::activity::Activities;
use super::vehicle::Vehicle;
use crate::solve::arcs::Arcs;

/// How much of a route has to be worked out. Inner loops are compiled once for each level, so that a plain problem pays
/// for nothing that it lacks. A higher level is never wrong.
pub type Level = u8;
/// Distance and capacity alone.
pub const PLAIN: Level = 0;
/// Windows and shifts too.
pub const WINDOWS: Level = 1;
/// Also all that makes time cost money or limits a route's duration, and the choice of offers.
pub const FULL: Level = 2;

/// A view of a problem. A solver may put in vehicles or activities of its own, as `assign` does for each day.
#[derive(Clone, Copy)]
pub struct Evaluator<'a> {
    pub arcs: &'a Arcs<'a>,
    pub vehicles: &'a [Vehicle],
    pub activities: &'a Activities,
    /// For the methods that are not told a level.
    pub level: Level,
}
