//! What a route keeps at the level [`FULL`](super::FULL), so that an insertion is timed without a walk along it.

use super::activity::ActivityData;
use super::evaluator::Evaluator;
use super::search_route::{Node, SearchRoute};
use super::time::{DurationSegment, larger, smaller};
use super::trips::window;

#[derive(Clone, Copy)]
pub(super) struct NodeSegments {
    /// From the start to this node, and from this node to the end, both with the node itself.
    pub prefix: DurationSegment,
    pub suffix: DurationSegment,
    /// The time of service and travel in the prefix.
    pub work: f64,
}

/// As a node's own two times, for the soft windows. A start that is late counts as on time for what follows.
#[derive(Clone, Copy)]
pub(super) struct SoftTimes {
    pub departure: f64,
    pub latest_start: f64,
}

impl SearchRoute {
    pub(super) fn join_all_segments<const TRIPS: bool>(&mut self, evaluator: &Evaluator) {
        let last = self.len() + 1;
        let [start, end] = [0, last].map(|position| {
            let depot = &evaluator.activities[self.nodes[position].activity];
            let own = DurationSegment::new(window::<TRIPS>(&self.holds, position, depot), 0.0);
            NodeSegments { prefix: own, suffix: own, work: 0.0 }
        });
        self.segments.resize(last + 1, start);
        self.segments[0] = start;
        self.segments[last] = end;
        self.join_segments::<TRIPS>(evaluator, 1, last - 1);
    }

    /// Sets the prefixes from the position `first` on, and the suffixes from `last` back.
    pub(super) fn join_segments<const TRIPS: bool>(&mut self, evaluator: &Evaluator, first: usize, last: usize) {
        let NodeSegments { mut prefix, mut work, .. } = self.segments[first - 1];
        let own = |position: usize, activity: &ActivityData| {
            DurationSegment::new(window::<TRIPS>(&self.holds, position, activity), activity.service)
        };
        for (offset, (segments, pair)) in
            self.segments[first..].iter_mut().zip(self.nodes[first - 1..].windows(2)).enumerate()
        {
            let activity = &evaluator.activities[pair[1].activity];
            prefix = prefix.join(pair[0].travel, own(first + offset, activity));
            work += pair[0].travel + activity.service;
            segments.prefix = prefix;
            segments.work = work;
        }
        let mut suffix = self.segments[last + 1].suffix;
        for (position, (segments, pair)) in
            self.segments[..=last].iter_mut().zip(self.nodes[..=last + 1].windows(2)).enumerate().rev()
        {
            let activity = &evaluator.activities[pair[0].activity];
            suffix = own(position, activity).join(pair[0].travel, suffix);
            segments.suffix = suffix;
        }
        if evaluator.activities.has_soft_windows {
            self.find_soft_times(evaluator);
        }
    }

    fn find_soft_times(&mut self, evaluator: &Evaluator) {
        let mut departure = self.nodes[0].earliest_departure;
        // The start follows itself, at no distance.
        let mut before = Node { travel: 0.0, ..self.nodes[0] };
        self.soft_times.clear();
        self.soft_times.extend(self.nodes.iter().map(|node| {
            let activity = &evaluator.activities[node.activity];
            let soft = activity.soft_window;
            let start = smaller(larger(departure + before.travel, soft.open), soft.close);
            departure = start + activity.service;
            before = *node;
            SoftTimes { departure, latest_start: soft.close }
        }));
        let (end, others) = self.soft_times.split_last_mut().expect("a route has its depots");
        let mut latest_start = end.latest_start;
        for (times, pair) in others.iter_mut().zip(self.nodes.windows(2)).rev() {
            let activity = &evaluator.activities[pair[0].activity];
            let soft = activity.soft_window;
            let latest = latest_start - pair[0].travel - activity.service;
            latest_start = larger(smaller(latest, soft.close), soft.open);
            times.latest_start = latest_start;
        }
    }
}
