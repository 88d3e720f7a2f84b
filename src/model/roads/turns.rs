//! Where a vehicle can go from the end of each state, and what the turn takes.

use serde::{Deserialize, Serialize};

use super::areas::local_areas;
use super::graph::{Segments, direction, reverse};
use super::restrictions::Rules;
use super::shape::LocalPlane;
use super::{Barrier, RoadClass, RoadLayout};
use crate::control::Cancel;
use crate::fault::Result;

/// For turning off by more than 45° at a junction.
const TURN_SECONDS: u16 = 5;
const U_TURN_SECONDS: u16 = 40;
/// No junction has more exits. The turns of a damaged map would otherwise grow with the square of its size.
const MOST_EXITS: usize = 64;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Turn {
    pub to: u32,
    pub seconds: u16,
    /// Whether it enters a local area, or passes a barrier for local traffic between two through roads.
    pub is_local: bool,
}

/// Adjacency lists, one after the other.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Turns {
    /// Where the list of each state ends.
    ends: Vec<u32>,
    all: Vec<Turn>,
    /// The local area of each state.
    areas: Vec<Option<u32>>,
}

impl Turns {
    pub fn new(layout: &RoadLayout, segments: &Segments, rules: &Rules, cancel: &Cancel) -> Result<Self> {
        let junctions = Junctions::new(layout, segments, cancel)?;
        let mut turns = Self::default();
        let mut add = |history: &[u32]| {
            let allowed = |turn: Turn| Some(Turn { to: rules.state_after(history, turn.to)?, ..turn });
            let arc = history[history.len() - 1];
            turns.push(junctions.area(arc), junctions.turns_from(arc).filter_map(allowed));
            cancel.proceed()
        };
        (0..segments.arc_count()).try_for_each(|arc| add(&[arc]))?;
        rules.copies().try_for_each(add)?;
        Ok(turns)
    }

    /// Adds a state.
    pub fn push(&mut self, area: Option<u32>, turns: impl Iterator<Item = Turn>) {
        self.areas.push(area);
        self.all.extend(turns);
        self.ends.push(self.all.len() as u32);
    }

    pub fn state_count(&self) -> usize {
        self.ends.len()
    }

    pub fn area(&self, state: u32) -> Option<u32> {
        self.areas[state as usize]
    }

    #[inline]
    pub fn from(&self, state: u32) -> &[Turn] {
        let start = if state == 0 { 0 } else { self.ends[state as usize - 1] };
        &self.all[start as usize..self.ends[state as usize] as usize]
    }
}

/// The arcs that leave each node, open or not, as linked lists.
struct Junctions<'a> {
    layout: &'a RoadLayout,
    segments: &'a Segments,
    first_exit: Vec<Option<u32>>,
    next_exit: Vec<Option<u32>>,
    /// The local area of each segment.
    areas: Vec<Option<u32>>,
}

impl<'a> Junctions<'a> {
    fn new(layout: &'a RoadLayout, segments: &'a Segments, cancel: &Cancel) -> Result<Self> {
        let areas = local_areas(layout, segments, cancel)?;
        let mut first_exit = vec![None; layout.locations.len()];
        let arcs = cancel.until_raised(0..segments.arc_count());
        let next_exit = arcs.map(|arc| first_exit[segments.tail(arc) as usize].replace(arc)).collect();
        cancel.proceed()?;
        Ok(Self { layout, segments, first_exit, next_exit, areas })
    }

    fn area(&self, arc: u32) -> Option<u32> {
        self.areas[arc as usize / 2]
    }

    fn exits(&self, node: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(self.first_exit[node as usize], |&arc| self.next_exit[arc as usize]).take(MOST_EXITS)
    }

    /// To arcs, whatever the restrictions.
    fn turns_from(&self, arc: u32) -> impl Iterator<Item = Turn> {
        let segments = self.segments;
        let node = segments.head(arc);
        let kind = segments.of_arc(arc).kind;
        let barrier = self.layout.barrier(node);
        let is_junction = self.exits(node).count() > 2;
        let is_possible = move |&next: &u32| {
            let is_allowed =
                if next == reverse(arc) { kind.class != RoadClass::Motorway } else { barrier != Some(Barrier::Closed) };
            is_allowed && segments.is_open(arc) && segments.is_open(next)
        };
        self.exits(node).filter(is_possible).map(move |next| {
            let seconds = match next {
                _ if next == reverse(arc) => U_TURN_SECONDS,
                _ if is_junction && self.turns_off(arc, next) => TURN_SECONDS,
                _ => 0,
            };
            let passes_barrier = barrier.is_some() && next != reverse(arc);
            let is_local = self.area(arc).is_none() && (self.area(next).is_some() || passes_barrier);
            Turn { to: next, seconds, is_local }
        })
    }

    fn turns_off(&self, arc: u32, next: u32) -> bool {
        let first_step = |arc: u32| {
            let line = self.segments.line(self.segments.of_arc(arc));
            if direction(arc) == 0 { [line[0], line[1]] } else { [line[line.len() - 1], line[line.len() - 2]] }
        };
        let [junction, ahead] = first_step(next);
        let plane = LocalPlane::new(junction);
        let ahead = plane.point(ahead);
        let behind = plane.point(first_step(reverse(arc))[1]);
        let onward = -(ahead[0] * behind[0] + ahead[1] * behind[1]);
        let sideways = ahead[0] * behind[1] - ahead[1] * behind[0];
        sideways.abs() > onward
    }
}
