//! Dijkstra's search from one stop to many. It counts in whole numbers, so every machine finds the same ways.
//!
//! A way may enter the local areas of its two stops freely, and any other only with reluctance. One tree of ways cannot
//! do that for all targets. So the first tree frees only the origin's area. Then each area that has targets is freed in
//! turn: the search goes on from its entrances, over the labels that this improves, and those are put back afterwards.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::turns::Turns;
use crate::control::Cancel;
use crate::fault::Result;

const NONE: u32 = u32::MAX;
/// In milliseconds. Through traffic takes a local turn only where every other way is this much slower. It is no part of
/// the travel time.
const RELUCTANCE: u32 = 600_000;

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

/// The local area that holds the stop with these anchors.
fn area_of(stop: &[Anchor], turns: &Turns) -> Option<u32> {
    stop.iter().find_map(|anchor| turns.area(anchor.state))
}

/// The best way so far to the start of a state, or to a stop.
#[derive(Clone, Copy)]
pub(super) struct Label {
    /// In milliseconds, with reluctance. `NONE` where there is no way yet.
    weight: u32,
    pub drive: Drive,
    /// The state before. For a way that has only just left the origin, the number of states plus the index of its anchor.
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
    all: TargetGroup,
    by_area: BTreeMap<u32, TargetGroup>,
}

impl Targets {
    pub fn new(stops: &[Vec<Anchor>], turns: &Turns) -> Self {
        let mut all = TargetGroup::default();
        let mut by_area: BTreeMap<u32, TargetGroup> = BTreeMap::new();
        for (stop, anchors) in stops.iter().enumerate() {
            all.add(stop, anchors);
            if let Some(area) = area_of(anchors, turns) {
                by_area.entry(area).or_default().add(stop, anchors);
            }
        }
        Self { all, by_area }
    }
}

/// The stops that one tree of ways is to reach. A target is an index into `stops`.
#[derive(Default)]
struct TargetGroup {
    stops: Vec<usize>,
    by_state: FxHashMap<u32, Vec<(usize, Anchor)>>,
}

impl TargetGroup {
    fn add(&mut self, stop: usize, anchors: &[Anchor]) {
        for &anchor in anchors {
            self.by_state.entry(anchor.state).or_default().push((self.stops.len(), anchor));
        }
        self.stops.push(stop);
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
    fn new(targets: &TargetGroup) -> Self {
        Self { best: vec![None; targets.stops.len()], missing: targets.stops.len(), heaviest: 0 }
    }

    /// No way that weighs this much can improve on any of them.
    fn bound(&self) -> u32 {
        if self.missing == 0 { self.heaviest } else { NONE }
    }

    fn is_improved_by(&self, target: usize, arrival: &Arrival) -> bool {
        arrival.label.weight < self.best[target].map_or(NONE, |best| best.label.weight)
    }

    fn offer(&mut self, target: usize, arrival: Arrival) {
        if self.is_improved_by(target, &arrival) {
            let best = &mut self.best[target];
            self.missing -= usize::from(best.is_none());
            self.heaviest = self.heaviest.max(arrival.label.weight);
            *best = Some(arrival);
        }
    }
}

/// A way into a local area that the first tree was reluctant to take.
struct Entrance {
    area: u32,
    state: u32,
    /// Without that reluctance.
    label: Label,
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
    origin_area: Option<u32>,
    /// The other area that is free for now. The first tree has none.
    target_area: Option<u32>,
    entrances: Vec<Entrance>,
    /// What the labels were before `target_area` was freed, in the order in which they changed.
    replaced: Vec<(u32, Label)>,
}

impl<'a> Search<'a> {
    pub fn new(turns: &'a Turns, drives: &'a [Drive]) -> Self {
        assert_eq!(turns.state_count(), drives.len());
        Self {
            turns,
            drives,
            labels: vec![Label::UNREACHED; drives.len()],
            reached: Vec::new(),
            queue: BinaryHeap::new(),
            origin_area: None,
            target_area: None,
            entrances: Vec::new(),
            replaced: Vec::new(),
        }
    }

    /// Finds the quickest arrival at each stop of `targets`, from the stop that has these anchors.
    ///
    /// `found` is called for each tree, with the stops whose ways are in it, and can follow those back until it returns.
    /// It is told of each stop at most once.
    pub fn run(
        &mut self,
        origin: &[Anchor],
        targets: &Targets,
        cancel: &Cancel,
        mut found: impl FnMut(&Self, &[(usize, Arrival)]),
    ) -> Result<()> {
        self.forget();
        self.origin_area = area_of(origin, self.turns);
        let mut first = Arrivals::new(&targets.all);
        for (index, &start) in origin.iter().enumerate() {
            self.leave(index, start, &targets.all, &mut first);
        }
        self.grow(&targets.all, &mut first, NONE, cancel)?;
        let bound = first.bound();
        let mut entrances = std::mem::take(&mut self.entrances);
        entrances.retain(|entrance| targets.by_area.contains_key(&entrance.area));
        entrances.sort_by_key(|entrance| entrance.area);
        for entrances in entrances.chunk_by(|a, b| a.area == b.area) {
            let group = &targets.by_area[&entrances[0].area];
            self.free_area(entrances);
            let mut freed = Arrivals::new(group);
            self.grow(group, &mut freed, bound, cancel)?;
            let mut improved = by_stop(group, freed);
            improved.retain(|(stop, arrival)| first.is_improved_by(*stop, arrival));
            for &(stop, _) in &improved {
                first.best[stop] = None;
            }
            found(self, &improved);
            self.restore_first_tree();
        }
        found(self, &by_stop(&targets.all, first));
        Ok(())
    }

    fn forget(&mut self) {
        self.restore_first_tree();
        for state in self.reached.drain(..) {
            self.labels[state as usize] = Label::UNREACHED;
        }
        self.queue.clear();
        self.entrances.clear();
    }

    /// `entrances` are those of one area.
    fn free_area(&mut self, entrances: &[Entrance]) {
        debug_assert!(self.target_area.is_none() && self.replaced.is_empty());
        self.target_area = Some(entrances[0].area);
        self.queue.clear();
        for entrance in entrances {
            self.offer(entrance.state, entrance.label);
        }
    }

    fn restore_first_tree(&mut self) {
        for (state, label) in self.replaced.drain(..).rev() {
            self.labels[state as usize] = label;
        }
        self.target_area = None;
    }

    /// Drives from `start`, the origin's anchor with this index, to the end of its state, past any targets.
    fn leave(&mut self, index: usize, start: Anchor, targets: &TargetGroup, arrivals: &mut Arrivals) {
        let drive = self.drives[start.state as usize];
        for &(target, anchor) in targets.on(start.state).iter().filter(|(_, anchor)| anchor.share >= start.share) {
            let label = Label::START.after(drive.share(anchor.share - start.share));
            arrivals.offer(target, Arrival { label, anchor, straight_from: Some(start) });
        }
        let parent = (self.labels.len() + index) as u32;
        self.turn_from(start.state, Label { parent, ..Label::START.after(drive.share(1.0 - start.share)) });
    }

    /// Settles states until no arrival can improve, or the ways weigh as much as `bound`.
    fn grow(&mut self, targets: &TargetGroup, arrivals: &mut Arrivals, bound: u32, cancel: &Cancel) -> Result<()> {
        while let Some(Reverse(entry)) = self.queue.pop() {
            let state = entry as u32;
            let label = self.labels[state as usize];
            let is_outdated = label.weight != (entry >> 32) as u32;
            if is_outdated {
                continue;
            }
            if label.weight >= bound.min(arrivals.bound()) || cancel.is_raised() {
                break;
            }
            let drive = self.drives[state as usize];
            for &(target, anchor) in targets.on(state) {
                let label = label.after(drive.share(anchor.share));
                arrivals.offer(target, Arrival { label, anchor, straight_from: None });
            }
            self.turn_from(state, Label { parent: state, ..label.after(drive) });
        }
        cancel.proceed()
    }

    /// Offers each next state the way that has come to the end of `state`.
    #[inline]
    fn turn_from(&mut self, state: u32, at_end: Label) {
        for turn in self.turns.from(state) {
            let mut label = at_end.after(Drive { milliseconds: 1000 * u32::from(turn.seconds), centimetres: 0 });
            if turn.is_local && !self.is_free(turn.to) {
                self.note_entrance(turn.to, label);
                label.weight = label.weight.saturating_add(RELUCTANCE);
            }
            self.offer(turn.to, label);
        }
    }

    fn is_free(&self, state: u32) -> bool {
        let area = self.turns.area(state);
        area.is_some() && (area == self.origin_area || area == self.target_area)
    }

    fn note_entrance(&mut self, state: u32, label: Label) {
        if self.target_area.is_none()
            && let Some(area) = self.turns.area(state)
        {
            self.entrances.push(Entrance { area, state, label });
        }
    }

    #[inline]
    fn offer(&mut self, state: u32, label: Label) {
        let best = &mut self.labels[state as usize];
        if label.weight >= best.weight {
            return;
        }
        if self.target_area.is_some() {
            self.replaced.push((state, *best));
        } else if best.weight == NONE {
            self.reached.push(state);
        }
        *best = label;
        self.queue.push(Reverse(u64::from(label.weight) << 32 | u64::from(state)));
    }

    /// The states that the present tree enters on its way to `state`, from that one backwards.
    pub fn way_back(&self, state: u32) -> impl Iterator<Item = u32> {
        let is_state = |parent: &u32| (*parent as usize) < self.labels.len();
        std::iter::successors(Some(state), move |&state| Some(self.labels[state as usize].parent).filter(is_state))
    }

    /// The index of the origin's anchor at which the way began that entered `state` first of all.
    pub fn start_before(&self, state: u32) -> usize {
        self.labels[state as usize].parent as usize - self.labels.len()
    }
}

/// Each stop that has been reached, with its arrival.
fn by_stop(targets: &TargetGroup, arrivals: Arrivals) -> Vec<(usize, Arrival)> {
    targets.stops.iter().zip(arrivals.best).filter_map(|(&stop, arrival)| Some((stop, arrival?))).collect()
}
