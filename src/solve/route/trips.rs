//! What a route keeps under the operating rules: its reloads in order, what is on board, and when each trip may leave.

use std::ops::Range;

use super::activity::{ActivityData, ActivityId};
use super::evaluator::{Evaluator, FULL, Level};
use super::insertion::Insertion;
use super::ruled_insertion::Split;
use super::rules::Rules;
use super::search_route::{Node, SearchRoute};
use super::time::larger;
use crate::model::{EPSILON, Load, Window};

/// What a node has where [`Rules::has_trips`].
#[derive(Clone, Copy, Default)]
pub(super) struct Hold {
    /// The most on board on its trip: up to the leg out of the node, and from that leg on.
    pub fullest_before: Load,
    pub fullest_after: Load,
    /// When it may start, under the releases.
    pub opens: f64,
    /// The positions of the depots before and after the leg out of it.
    pub trip_start: u32,
    pub trip_end: u32,
}

/// When the activity at a position may start.
#[inline(always)]
pub(super) fn window<const TRIPS: bool>(holds: &[Hold], position: usize, activity: &ActivityData) -> Window {
    if TRIPS { Window::new(holds[position].opens, activity.window.close) } else { activity.window }
}

impl SearchRoute {
    /// [`Self::refresh`] under rules. It first drops the trips that are empty, and gives the reloads to the route's vehicle.
    #[inline(never)]
    pub(super) fn refresh_under<const L: Level>(&mut self, evaluator: &Evaluator, rules: &Rules) -> bool {
        let is_feasible = self.keeps_rules::<L>(evaluator, rules);
        if is_feasible && let Some(margins) = &rules.margins {
            self.look_ahead(evaluator, margins, 0);
        }
        is_feasible
    }

    #[inline(always)]
    fn keeps_rules<const L: Level>(&mut self, evaluator: &Evaluator, rules: &Rules) -> bool {
        if rules.has_reloads {
            self.tidy_reloads::<L>(evaluator);
        }
        self.add_up_usage(evaluator);
        let vehicle = &evaluator.vehicles[self.vehicle];
        if self.reloads() >= vehicle.most_trips || !rules.may_serve_all(self.vehicle, self.calls()) {
            return false;
        }
        if rules.has_traffic && !self.is_empty() {
            if rules.has_trips {
                self.fill_holds(evaluator);
            }
            return vehicle.has_room(&self.usage) && self.retime_in_traffic(evaluator);
        }
        let is_feasible = if rules.has_trips {
            self.fill_holds(evaluator);
            vehicle.has_room(&self.usage) && self.retime::<L, true>(evaluator)
        } else {
            self.retime::<L, false>(evaluator)
        };
        self.rest = 0.0;
        if !is_feasible || vehicle.breaks.is_empty() || self.is_empty() {
            return is_feasible;
        }
        assert_eq!(L, FULL, "breaks take the timing");
        let timing = self.timing::<L>().expect("this level has a timing");
        let Some(rested) = evaluator.rested(self.vehicle, self.activities(), timing) else { return false };
        self.cost = vehicle.cost(&self.usage, Some(rested.timing));
        self.rest = rested.rest;
        true
    }

    /// [`Self::insert`] where there are trips, breaks, traffic or `on_time`.
    #[inline(never)]
    pub(super) fn insert_under<const L: Level>(&mut self, evaluator: &Evaluator, rules: &Rules, insertion: Insertion) {
        let release = rules.cargo[evaluator.activities[insertion.activity].site].release;
        let keeps_departures = !rules.has_trips
            || (insertion.split == Split::Nowhere && release <= self.holds[self.trip_at(insertion.after).start].opens);
        if keeps_departures && !rules.has_traffic && evaluator.vehicles[self.vehicle].breaks.is_empty() {
            if rules.has_trips {
                self.insert_and_push::<L, true>(evaluator, insertion);
            } else {
                self.insert_and_push::<L, false>(evaluator, insertion);
            }
            if let Some(margins) = &rules.margins {
                self.look_ahead(evaluator, margins, insertion.after + 1);
            }
            return;
        }
        let fits = self.try_insert::<L>(evaluator, insertion);
        debug_assert!(fits, "the insertion was found to fit");
    }

    fn tidy_reloads<const L: Level>(&mut self, evaluator: &Evaluator) {
        let activities = evaluator.activities;
        let own = activities.reload(self.vehicle);
        let mut position = 1;
        while position <= self.len() {
            let id = self.nodes[position].activity;
            if !activities.is_reload(id) {
                position += 1;
            } else if position == 1 || position == self.len() || activities.is_reload(self.nodes[position + 1].activity)
            {
                self.remove::<L>(evaluator, position..position + 1);
            } else {
                if id != own {
                    self.nodes[position] = Node::new(own, &activities[own]);
                    self.measure_leg::<L>(evaluator, position - 1);
                    self.measure_leg::<L>(evaluator, position);
                }
                position += 1;
            }
        }
    }

    /// Also makes the load of the usage the most that is ever on board.
    pub(super) fn fill_holds(&mut self, evaluator: &Evaluator) {
        let activities = evaluator.activities;
        let rules = activities.rules.as_ref().expect("a route with trips has rules");
        let last = self.len() + 1;
        self.holds.resize(last + 1, Hold::default());
        self.usage.load = Load::default();
        let mut start = 0;
        while start < last {
            let mut on_board = Load::default();
            let mut release = f64::NEG_INFINITY;
            let mut end = start + 1;
            while end < last && !activities.is_reload(self.nodes[end].activity) {
                on_board += activities[self.nodes[end].activity].load;
                release = larger(release, rules.cargo[self.nodes[end].site()].release);
                end += 1;
            }
            let mut fullest = on_board;
            for (hold, node) in self.holds[start..end].iter_mut().zip(&self.nodes[start..end]) {
                let activity = &activities[node.activity];
                on_board = on_board - activity.load + rules.cargo[node.site()].pickup;
                fullest = fullest.max(on_board);
                let [trip_start, trip_end] = [start as u32, end as u32];
                *hold = Hold {
                    fullest_before: fullest,
                    fullest_after: on_board,
                    opens: activity.window.open,
                    trip_start,
                    trip_end,
                };
            }
            for position in (start..end - 1).rev() {
                self.holds[position].fullest_after =
                    self.holds[position].fullest_after.max(self.holds[position + 1].fullest_after);
            }
            self.holds[start].opens = evaluator.window_at_depot(self.nodes[start].activity, release).open;
            self.usage.load = self.usage.load.max(fullest);
            start = end;
        }
        self.holds[last].opens = activities[self.nodes[last].activity].window.open;
        self.nodes[0].earliest_departure = self.holds[0].opens;
    }

    /// The number of its reloads. Valid once the usage is.
    #[inline]
    pub fn reloads(&self) -> usize {
        self.len() - self.usage.stops
    }

    /// The positions of the depots around the leg out of a position.
    #[inline]
    pub fn trip_at(&self, position: usize) -> Range<usize> {
        let hold = &self.holds[position];
        hold.trip_start as usize..hold.trip_end as usize
    }

    /// The activities at some positions.
    #[inline]
    pub fn activities_at(&self, positions: Range<usize>) -> impl Iterator<Item = ActivityId> + Clone + '_ {
        self.nodes[positions].iter().map(|node| node.activity)
    }

    /// Whether the trips before and after the reload at a position would keep their loads and windows as one.
    pub fn can_merge_at(&self, evaluator: &Evaluator, position: usize) -> bool {
        let depots = self.trip_at(position - 1).start..self.trip_at(position).end;
        let capacity = evaluator.vehicles[self.vehicle].capacity;
        let deliveries = self.holds[depots.start].fullest_before + self.holds[position].fullest_before;
        let merged = self.activities_at(depots.start + 1..position).chain(self.activities_at(position + 1..depots.end));
        deliveries.fits(capacity) && self.can_take(evaluator, capacity, depots, merged)
    }

    /// Whether the route keeps `capacity` and its windows with `between` in place of all that is between two of its depots.
    pub(super) fn can_take(
        &self,
        evaluator: &Evaluator,
        capacity: Load,
        depots: Range<usize>,
        mut between: impl Iterator<Item = ActivityId> + Clone,
    ) -> bool {
        let Evaluator { activities, .. } = evaluator;
        let rules = activities.rules.as_ref().expect("a route with trips has rules");
        let mut depot = self.nodes[depots.start].activity;
        let mut now = match self.nodes[..=depots.start] {
            [.., before, own] => before.earliest_departure + evaluator.arcs.travel(before.site(), own.site()),
            _ => f64::NEG_INFINITY,
        };
        'trips: loop {
            let mut on_board = Load::default();
            let mut release = f64::NEG_INFINITY;
            for id in between.clone().take_while(|&id| !activities.is_reload(id)) {
                on_board += activities[id].load;
                release = larger(release, rules.cargo[activities[id].site].release);
            }
            if !on_board.fits(capacity) {
                return false;
            }
            let mut here = activities[depot].site;
            let window = evaluator.window_at_depot(depot, release);
            now = larger(now, window.open);
            if now > window.close + EPSILON {
                return false;
            }
            now += activities[depot].service;
            for id in between.by_ref() {
                let next = &activities[id];
                now += evaluator.arcs.travel(here, next.site);
                if activities.is_reload(id) {
                    depot = id;
                    continue 'trips;
                }
                on_board = on_board - next.load + rules.cargo[next.site].pickup;
                if now > next.window.close + EPSILON || !on_board.fits(capacity) {
                    return false;
                }
                now = larger(now, next.window.open) + next.service;
                here = next.site;
            }
            let end = &self.nodes[depots.end];
            let start = larger(now + evaluator.arcs.travel(here, end.site()), self.holds[depots.end].opens);
            return start <= end.latest_start + EPSILON;
        }
    }
}
