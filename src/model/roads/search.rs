//! Dijkstra's search from one stop to many. It counts in whole numbers, so every machine finds the same ways.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::turns::Turns;
use crate::control::Cancel;
use crate::fault::Result;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Drive {
    pub milliseconds: u32,
    pub centimetres: u32,
}

impl Drive {
    fn share(self, share: f64) -> Self {
        let of = |whole: u32| (f64::from(whole) * share + 0.5) as u32;
        Self { milliseconds: of(self.milliseconds), centimetres: of(self.centimetres) }
    }
}

/// Where a stop is on a state. A stop has one for each direction, and at a junction for each road.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Anchor {
    pub state: u32,
    /// Of the state's length, before the stop.
    pub share: f64,
}

/// The best way so far to the start of a state, or to a stop.
#[derive(Clone, Copy)]
pub(super) struct Label {
    /// In milliseconds, with reluctance. `NONE` where there is no way yet.
    weight: u32,
    pub drive: Drive,
    /// The state before. A way that has only just left the stop has `NONE`.
    parent: u32,
}

impl Label {
    const UNREACHED: Self = Self { weight: NONE, ..Self::START };
    const START: Self = Self { weight: 0, drive: Drive { milliseconds: 0, centimetres: 0 }, parent: NONE };

    #[inline]
    fn after(self, drive: Drive) -> Self {
        let sum = Drive {
            milliseconds: self.drive.milliseconds.saturating_add(drive.milliseconds),
            centimetres: self.drive.centimetres.saturating_add(drive.centimetres),
        };
        Self { weight: self.weight.saturating_add(drive.milliseconds), drive: sum, ..self }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Arrival {
    pub label: Label,
    pub anchor: Anchor,
    /// Where the way began, if it never left that state.
    pub straight_from: Option<Anchor>,
}

/// The stops to be reached.
pub(super) struct Targets {
    count: usize,
    by_state: FxHashMap<u32, Vec<(usize, Anchor)>>,
}

impl Targets {
    pub fn new(stops: &[Vec<Anchor>]) -> Self {
        let mut by_state: FxHashMap<u32, Vec<_>> = FxHashMap::default();
        for (stop, anchors) in stops.iter().enumerate() {
            for &anchor in anchors {
                by_state.entry(anchor.state).or_default().push((stop, anchor));
            }
        }
        Self { count: stops.len(), by_state }
    }

    #[inline]
    fn on(&self, state: u32) -> &[(usize, Anchor)] {
        self.by_state.get(&state).map_or(&[], Vec::as_slice)
    }
}

/// The best arrival so far at each target.
struct Arrivals {
    best: Vec<Option<Arrival>>,
    missing: usize,
    /// No arrival in `best` weighs more.
    heaviest: u32,
}

impl Arrivals {
    fn offer(&mut self, target: usize, arrival: Arrival) {
        let best = &mut self.best[target];
        if arrival.label.weight < best.map_or(NONE, |best| best.label.weight) {
            self.missing -= usize::from(best.is_none());
            self.heaviest = self.heaviest.max(arrival.label.weight);
            *best = Some(arrival);
        }
    }
}

/// It keeps its memory from one search to the next.
pub(super) struct Search<'a> {
    turns: &'a Turns,
    drives: &'a [Drive],
    labels: Vec<Label>,
    /// The states that have a label.
    reached: Vec<u32>,
    /// A weight in the upper half and a state in the lower, so that ties go by the order of the states.
    queue: BinaryHeap<Reverse<u64>>,
    /// For each state that was entered straight from the origin, the anchor from which.
    first_turns: FxHashMap<u32, Anchor>,
}

impl<'a> Search<'a> {
    pub fn new(turns: &'a Turns, drives: &'a [Drive]) -> Self {
        assert_eq!(turns.state_count(), drives.len());
        let labels = vec![Label::UNREACHED; drives.len()];
        Self { turns, drives, labels, reached: Vec::new(), queue: BinaryHeap::new(), first_turns: FxHashMap::default() }
    }

    /// The quickest arrival at each target, from the stop that has these anchors.
    pub fn run(&mut self, origin: &[Anchor], targets: &Targets, cancel: &Cancel) -> Result<Vec<Option<Arrival>>> {
        self.forget();
        let mut arrivals = Arrivals { best: vec![None; targets.count], missing: targets.count, heaviest: 0 };
        for &start in origin {
            self.leave(start, targets, &mut arrivals);
        }
        while let Some(Reverse(entry)) = self.queue.pop() {
            let state = entry as u32;
            let label = self.labels[state as usize];
            let is_outdated = label.weight != (entry >> 32) as u32;
            if is_outdated {
                continue;
            }
            if arrivals.missing == 0 && label.weight >= arrivals.heaviest {
                break;
            }
            if cancel.is_raised() {
                break;
            }
            let drive = self.drives[state as usize];
            for &(target, anchor) in targets.on(state) {
                let label = label.after(drive.share(anchor.share));
                arrivals.offer(target, Arrival { label, anchor, straight_from: None });
            }
            self.turn_from(state, Label { parent: state, ..label.after(drive) }, |_| {});
        }
        cancel.proceed()?;
        Ok(arrivals.best)
    }

    fn forget(&mut self) {
        for state in self.reached.drain(..) {
            self.labels[state as usize] = Label::UNREACHED;
        }
        self.queue.clear();
        self.first_turns.clear();
    }

    /// Drives from `start` to the end of its state, past any targets.
    fn leave(&mut self, start: Anchor, targets: &Targets, arrivals: &mut Arrivals) {
        let drive = self.drives[start.state as usize];
        for &(target, anchor) in targets.on(start.state).iter().filter(|(_, anchor)| anchor.share >= start.share) {
            let label = Label::START.after(drive.share(anchor.share - start.share));
            arrivals.offer(target, Arrival { label, anchor, straight_from: Some(start) });
        }
        let mut labelled = Vec::new();
        self.turn_from(start.state, Label::START.after(drive.share(1.0 - start.share)), |next| labelled.push(next));
        self.first_turns.extend(labelled.into_iter().map(|next| (next, start)));
    }

    /// Offers each next state the way that has come to the end of `state`, and tells of those that take it.
    #[inline]
    fn turn_from(&mut self, state: u32, at_end: Label, mut improved: impl FnMut(u32)) {
        for turn in self.turns.from(state) {
            let weight = at_end.weight.saturating_add(1000 * u32::from(turn.weight));
            let label = &mut self.labels[turn.to as usize];
            if weight < label.weight {
                if label.weight == NONE {
                    self.reached.push(turn.to);
                }
                let turning = Drive { milliseconds: 1000 * u32::from(turn.seconds), centimetres: 0 };
                *label = Label { weight, ..at_end.after(turning) };
                self.queue.push(Reverse(u64::from(weight) << 32 | u64::from(turn.to)));
                improved(turn.to);
            }
        }
    }

    /// The states that the last search entered on its way to `state`, from that one backwards.
    pub fn way_back(&self, state: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(state), |&state| Some(self.labels[state as usize].parent).filter(|&it| it != NONE))
    }

    /// Where the way began that entered `state` first of all.
    pub fn start_before(&self, state: u32) -> Anchor {
        self.first_turns[&state]
    }
}
