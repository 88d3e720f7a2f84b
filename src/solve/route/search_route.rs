//! One route as the searches hold it: a flat array of activities, with all that an insertion needs worked out.

use std::ops::Range;

use super::activity::{ActivityData, ActivityId};
use super::evaluator::{Evaluator, FULL, Level, PLAIN, WINDOWS};
use super::insertion::Insertion;
use super::outlook::Outlook;
use super::ruled_insertion::Split;
use super::segments::{NodeSegments, SoftTimes};
use super::time::{Timing, larger, smaller};
use super::trips::{Hold, window};
use super::vehicle::Usage;
use crate::model::{EPSILON, Stop, Tour};

/// An activity at its position in a route.
#[derive(Clone, Copy)]
pub struct Node {
    pub(super) site: u32,
    pub activity: ActivityId,
    /// The distance and the travel time to the next node. Under traffic, that is the time under the cheapest departure.
    pub distance: f64,
    pub travel: f64,
    /// The earliest that it can be done, and the latest start that keeps the windows from here on. Not set at [`PLAIN`].
    pub earliest_departure: f64,
    pub latest_start: f64,
}

impl Node {
    /// The times are NaN, which equals no time that is passed on to the node.
    #[inline]
    pub(super) fn new(activity: ActivityId, data: &ActivityData) -> Self {
        Self {
            site: data.site as u32,
            activity,
            distance: 0.0,
            travel: 0.0,
            earliest_departure: f64::NAN,
            latest_start: f64::NAN,
        }
    }

    #[inline]
    pub fn site(&self) -> usize {
        self.site as usize
    }
}

/// Positions count the start as 0, so the activities between the depots are at `1..=len`.
///
/// [`Self::insert`] leaves the route up to date. After any other change, only the activities and their legs are valid
/// until [`Self::refresh`], and after a refresh that fails, only those and the usage. Its costs are then 0.
#[derive(Clone)]
pub struct SearchRoute {
    pub(super) vehicle: usize,
    /// The sites below this are depots.
    depots: usize,
    pub(super) nodes: Vec<Node>,
    /// One for each node, at the level [`FULL`].
    pub(super) segments: Vec<NodeSegments>,
    /// The same, where windows are soft.
    pub(super) soft_times: Vec<SoftTimes>,
    /// The same, where loads and departures are followed trip by trip.
    pub(super) holds: Vec<Hold>,
    /// Under `on_time`, one for each node but the end.
    pub(super) outlooks: Vec<Outlook>,
    pub(super) usage: Usage,
    pub(super) cost: f64,
    /// The time that its breaks take.
    pub(super) rest: f64,
    /// Under traffic, its cheapest departure without breaks.
    pub(super) departure: f64,
    pub(super) lower_bound: f64,
}

impl SearchRoute {
    pub fn empty(evaluator: &Evaluator, vehicle: usize) -> Self {
        let mut route = Self::unrefreshed(evaluator, vehicle, 0);
        route.refresh::<FULL>(evaluator);
        route
    }

    /// `None` if the route misses a window or breaks a limit.
    pub fn new(evaluator: &Evaluator, vehicle: usize, activities: &[ActivityId]) -> Option<Self> {
        let mut route = Self::unrefreshed(evaluator, vehicle, activities.len());
        route.set_activities::<FULL>(evaluator, activities);
        let is_feasible = match evaluator.level {
            FULL => route.refresh::<FULL>(evaluator),
            _ => route.refresh::<WINDOWS>(evaluator),
        };
        is_feasible.then_some(route)
    }

    /// A route with the trips of `tour`, each visit under any of its offers.
    pub fn through(evaluator: &Evaluator, tour: &Tour) -> Option<Self> {
        let activities = evaluator.activities;
        let along: Vec<ActivityId> =
            activities.along(tour.vehicle, &tour.stops, |stop| activities.any_offer(stop.site)).collect();
        Self::new(evaluator, tour.vehicle, &along)
    }

    fn unrefreshed(evaluator: &Evaluator, vehicle: usize, room: usize) -> Self {
        let mut nodes = Vec::with_capacity(room + 2);
        nodes.extend(depot_nodes(evaluator, vehicle));
        Self {
            vehicle,
            depots: evaluator.arcs.depots(),
            nodes,
            segments: Vec::new(),
            soft_times: Vec::new(),
            holds: Vec::new(),
            outlooks: Vec::new(),
            usage: Usage::default(),
            cost: 0.0,
            rest: 0.0,
            departure: 0.0,
            lower_bound: 0.0,
        }
    }

    #[inline]
    pub fn vehicle(&self) -> usize {
        self.vehicle
    }

    /// The number of visits and reloads.
    #[inline]
    pub fn len(&self) -> usize {
        self.nodes.len() - 2
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The start, the activities between the depots, and the end.
    #[inline]
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The nodes between the depots.
    #[inline]
    pub fn stops(&self) -> &[Node] {
        &self.nodes[1..self.nodes.len() - 1]
    }

    /// The sites of the visits and the reloads.
    #[inline]
    pub fn calls(&self) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        self.stops().iter().map(Node::site)
    }

    /// The customers.
    #[inline]
    pub fn sites(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        self.calls().filter(|&site| site >= self.depots)
    }

    #[inline]
    pub fn activities(&self) -> impl ExactSizeIterator<Item = ActivityId> + Clone + '_ {
        self.stops().iter().map(|node| node.activity)
    }

    /// The stops of the route's tour. Their offers are still to be chosen.
    #[inline]
    pub fn tour_stops(&self) -> impl Iterator<Item = Stop> + '_ {
        Stop::along(self.calls(), self.depots)
    }

    /// The same with a customer put in after a position, and the reload that comes with it.
    pub fn tour_stops_with(&self, after: usize, site: usize, split: Split) -> impl Iterator<Item = Stop> + '_ {
        let inserted = split.around(site, self.nodes[0].site());
        Stop::along(self.calls().take(after).chain(inserted).chain(self.calls().skip(after)), self.depots)
    }

    pub fn tour(&self) -> Tour {
        if self.holds.is_empty() {
            return Tour::through(self.vehicle, self.calls());
        }
        Tour { vehicle: self.vehicle, stops: self.tour_stops().collect() }
    }

    /// The position of a customer that is on the route.
    #[inline]
    pub fn position(&self, site: usize) -> usize {
        1 + self.calls().position(|other| other == site).expect("the customer is on the route")
    }

    /// Whether both take one vehicle type through the same sites, whatever the offers.
    #[inline]
    pub fn has_sites_of(&self, other: &Self) -> bool {
        self.vehicle == other.vehicle && self.len() == other.len() && self.calls().eq(other.calls())
    }

    #[inline]
    pub fn usage(&self) -> &Usage {
        &self.usage
    }

    /// `None` below the level [`FULL`].
    #[inline]
    pub fn timing<const L: Level>(&self) -> Option<Timing> {
        (L == FULL).then(|| self.segments[self.len() + 1].prefix.timing())
    }

    /// What `Vehicle::evaluate` gives for the route.
    #[inline]
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// The cost without the waiting, which another visit or another offer may take away. Under the triangle inequality
    /// no insertion lowers it.
    #[inline]
    pub fn lower_bound(&self) -> f64 {
        self.lower_bound
    }

    /// Its time of service and travel, at the level [`FULL`].
    #[inline]
    pub(super) fn work(&self) -> f64 {
        self.segments[self.nodes.len() - 1].work
    }

    #[inline]
    pub(super) fn segments(&self) -> &[NodeSegments] {
        &self.segments
    }

    #[inline]
    pub(super) fn soft_times(&self) -> &[SoftTimes] {
        &self.soft_times
    }

    /// `clone_from`, for as much as the level uses.
    #[inline]
    pub fn copy_from<const L: Level>(&mut self, other: &Self) {
        self.vehicle = other.vehicle;
        self.nodes.clone_from(&other.nodes);
        if L == FULL {
            self.segments.clone_from(&other.segments);
            self.rest = other.rest;
            self.departure = other.departure;
            if !other.soft_times.is_empty() {
                self.soft_times.clone_from(&other.soft_times);
            }
            if !other.outlooks.is_empty() {
                self.outlooks.clone_from(&other.outlooks);
            }
        }
        if L != PLAIN && !other.holds.is_empty() {
            self.holds.clone_from(&other.holds);
        }
        self.usage = other.usage;
        self.cost = other.cost;
        self.lower_bound = other.lower_bound;
    }

    /// Gives the route another vehicle type, and with that its depots.
    pub fn set_vehicle(&mut self, evaluator: &Evaluator, vehicle: usize) {
        let last = self.len() + 1;
        self.vehicle = vehicle;
        [self.nodes[0], self.nodes[last]] = depot_nodes(evaluator, vehicle);
        self.measure_leg::<FULL>(evaluator, 0);
        self.measure_leg::<FULL>(evaluator, last - 1);
    }

    /// Replaces all that is between the depots.
    pub fn set_activities<const L: Level>(&mut self, evaluator: &Evaluator, activities: &[ActivityId]) {
        let end = self.nodes[self.len() + 1];
        self.nodes.truncate(1);
        self.nodes.extend(activities.iter().map(|&id| Node::new(id, &evaluator.activities[id])));
        self.nodes.push(end);
        for position in 0..=activities.len() {
            self.measure_leg::<L>(evaluator, position);
        }
    }

    /// Replaces the activity at a position by another at the same site, such as the visit under another offer.
    #[inline]
    pub fn set_offer(&mut self, evaluator: &Evaluator, position: usize, activity: ActivityId) {
        debug_assert_eq!(evaluator.activities[activity].site, self.nodes[position].site());
        self.nodes[position].activity = activity;
    }

    #[inline(always)]
    pub fn remove<const L: Level>(&mut self, evaluator: &Evaluator, positions: Range<usize>) {
        debug_assert!(positions.start >= 1 && positions.end <= self.len() + 1, "the depots stay");
        let before = positions.start - 1;
        self.nodes.drain(positions);
        self.measure_leg::<L>(evaluator, before);
    }

    /// Works out all that follows from the activities and their legs. Returns whether the route keeps every window and limit.
    pub fn refresh<const L: Level>(&mut self, evaluator: &Evaluator) -> bool {
        let is_feasible = match &evaluator.activities.rules {
            Some(rules) if L != PLAIN => self.refresh_under::<L>(evaluator, rules),
            _ => {
                self.add_up_usage(evaluator);
                self.retime::<L, false>(evaluator)
            }
        };
        if !is_feasible {
            // A closed road has a huge length, which would cost a caller's running sums their precision.
            self.cost = 0.0;
            self.lower_bound = 0.0;
        }
        is_feasible
    }

    #[inline(always)]
    pub(super) fn add_up_usage(&mut self, evaluator: &Evaluator) {
        let mut usage = Usage { distance: self.nodes[0].distance, ..Usage::default() };
        for node in self.stops() {
            usage = usage.with(&evaluator.activities[node.activity], node.distance);
        }
        self.usage = usage;
    }

    /// Works out the times and the cost, breaks aside. Returns whether the route keeps every window and limit. With
    /// `TRIPS`, the holds say when each node opens.
    #[inline(always)]
    pub(super) fn retime<const L: Level, const TRIPS: bool>(&mut self, evaluator: &Evaluator) -> bool {
        if L != PLAIN {
            if !self.pass_forward::<false, TRIPS>(evaluator, 1) {
                return false;
            }
            self.pass_backward::<false>(evaluator, self.len());
        }
        if L == FULL {
            self.join_all_segments::<TRIPS>(evaluator);
        }
        let timing = self.reprice::<L>(evaluator);
        evaluator.vehicles[self.vehicle].evaluate(&self.usage, timing).is_some()
    }

    /// Makes an insertion that was found for the route as it is, and that fits. Without `RULES`, there must be none.
    #[inline]
    pub fn insert<const L: Level, const RULES: bool>(&mut self, evaluator: &Evaluator, insertion: Insertion) {
        match &evaluator.activities.rules {
            Some(rules) if RULES && L != PLAIN && rules.moves_times => {
                self.insert_under::<L>(evaluator, rules, insertion)
            }
            _ => self.insert_and_push::<L, false>(evaluator, insertion),
        }
    }

    /// For an insertion that moves no departure from a depot, and no break.
    #[inline(always)]
    pub(super) fn insert_and_push<const L: Level, const TRIPS: bool>(
        &mut self,
        evaluator: &Evaluator,
        insertion: Insertion,
    ) {
        let Insertion { after, activity, .. } = insertion;
        let data = &evaluator.activities[activity];
        let old_distance = self.nodes[after].distance;
        self.nodes.insert(after + 1, Node::new(activity, data));
        self.measure_leg::<L>(evaluator, after);
        self.measure_leg::<L>(evaluator, after + 1);
        let detour = self.nodes[after].distance + self.nodes[after + 1].distance - old_distance;
        self.usage = self.usage.with(data, detour);
        if TRIPS {
            self.fill_holds(evaluator);
        }
        if L != PLAIN {
            self.pass_forward::<true, TRIPS>(evaluator, after + 1);
            self.pass_backward::<true>(evaluator, after + 1);
        }
        if L == FULL {
            self.segments.insert(after + 1, self.segments[after]);
            self.join_segments::<TRIPS>(evaluator, after + 1, after + 1);
        }
        self.reprice::<L>(evaluator);
    }

    /// Makes an insertion, and returns whether the route then keeps every window and limit.
    #[inline(never)]
    pub fn try_insert<const L: Level>(&mut self, evaluator: &Evaluator, insertion: Insertion) -> bool {
        let inserted = insertion.split.around(insertion.activity, evaluator.activities.reload(self.vehicle));
        for (position, id) in (insertion.after + 1..).zip(inserted) {
            self.nodes.insert(position, Node::new(id, &evaluator.activities[id]));
            self.measure_leg::<L>(evaluator, position - 1);
            self.measure_leg::<L>(evaluator, position);
        }
        self.refresh::<L>(evaluator)
    }

    /// Measures the leg out of a position. An empty route drives none.
    #[inline]
    pub(super) fn measure_leg<const L: Level>(&mut self, evaluator: &Evaluator, position: usize) {
        let is_driven = !self.is_empty();
        let next = self.nodes[position + 1].site();
        let node = &mut self.nodes[position];
        node.distance = if is_driven { evaluator.arcs.distance(node.site(), next) } else { 0.0 };
        if L != PLAIN {
            node.travel = if is_driven { evaluator.arcs.travel(node.site(), next) } else { 0.0 };
        }
    }

    /// Sets the earliest departures from a position on, and returns whether they keep the windows. After an insertion
    /// it ends at the first that stays as it was.
    #[inline(always)]
    fn pass_forward<const AFTER_INSERTION: bool, const TRIPS: bool>(
        &mut self,
        evaluator: &Evaluator,
        from: usize,
    ) -> bool {
        let mut before = self.nodes[from - 1];
        let mut is_in_time = true;
        for (offset, node) in self.nodes[from..].iter_mut().enumerate() {
            let activity = &evaluator.activities[node.activity];
            let arrival = before.earliest_departure + before.travel;
            let open = window::<TRIPS>(&self.holds, from + offset, activity).open;
            let departure = larger(arrival, open) + activity.service;
            if AFTER_INSERTION && departure == node.earliest_departure {
                break;
            }
            // A release may keep a reload waiting until its depot has closed.
            is_in_time &= if TRIPS { larger(arrival, open) } else { arrival } <= activity.window.close + EPSILON;
            node.earliest_departure = departure;
            before = *node;
        }
        is_in_time
    }

    /// Sets the latest starts from a position back. After an insertion it ends at the first that stays as it was.
    #[inline(always)]
    fn pass_backward<const AFTER_INSERTION: bool>(&mut self, evaluator: &Evaluator, from: usize) {
        let mut next = self.nodes[from + 1];
        for node in self.nodes[..=from].iter_mut().rev() {
            let activity = &evaluator.activities[node.activity];
            let latest_departure = next.latest_start - node.travel;
            let latest_start = smaller(latest_departure - activity.service, activity.window.close);
            if AFTER_INSERTION && latest_start == node.latest_start {
                break;
            }
            node.latest_start = latest_start;
            next = *node;
        }
    }

    /// Sets the cost and its lower bound, and returns the timing if the level has one.
    #[inline(always)]
    fn reprice<const L: Level>(&mut self, evaluator: &Evaluator) -> Option<Timing> {
        let vehicle = &evaluator.vehicles[self.vehicle];
        if L != FULL {
            self.cost = vehicle.cost(&self.usage, None);
            self.lower_bound = self.cost;
            return None;
        }
        let whole = &self.segments[self.nodes.len() - 1];
        let timing = whole.prefix.timing();
        // Under other offers the route may be back sooner.
        let finish = if evaluator.activities.has_choices { f64::NEG_INFINITY } else { timing.finish };
        self.cost = vehicle.cost(&self.usage, Some(timing));
        self.lower_bound = vehicle.cost(&self.usage, Some(Timing { duration: whole.work, finish }));
        Some(timing)
    }
}

/// The start and the end, with the two times that all others follow from.
fn depot_nodes(evaluator: &Evaluator, vehicle: usize) -> [Node; 2] {
    let activities = evaluator.activities;
    [activities.start(vehicle), activities.end(vehicle)].map(|id| {
        let depot = &activities[id];
        let earliest_departure = depot.window.open + depot.service;
        Node { earliest_departure, latest_start: depot.window.close, ..Node::new(id, depot) }
    })
}
