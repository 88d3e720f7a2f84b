//! The moves for vehicles that reload. Insertions split a trip that is full; these merge trips, split them anywhere, and
//! move a whole one to another time or vehicle.

use std::ops::Range;

use super::state::{State, UNROUTED};
use crate::solve::route::{ActivityId, Level};

/// The chance that two trips of a ruined route are made one, if they can be.
const MERGE: f64 = 0.9;
/// The chance that an iteration ends with a reload anywhere. It may pay where the load fits without: a trip can then leave
/// before a release, and under disruptions a delay falls on shorter legs.
const SPLIT: f64 = 0.02;
/// How many places are drawn in search of one for a trip.
const DRAWS: usize = 6;

impl State<'_> {
    /// Takes the customers at some positions out of a route, and leaves its reloads. Returns whether it keeps every limit.
    #[inline(never)]
    pub(super) fn remove_visits<const L: Level>(
        &mut self,
        index: usize,
        positions: [Range<usize>; 2],
        frees_offers: bool,
    ) -> bool {
        let evaluator = &self.data.evaluator;
        let activities = evaluator.activities;
        let mut kept = std::mem::take(&mut self.activities);
        kept.clear();
        for (position, node) in (1..).zip(self.routes[index].stops()) {
            if activities.is_reload(node.activity) {
                kept.push(node.activity);
            } else if positions.iter().any(|range| range.contains(&position)) {
                self.removed.push(node.site() as u32);
                self.route_of[node.site()] = UNROUTED;
            } else {
                kept.push(if frees_offers { activities.any_offer(node.site()) } else { node.activity });
            }
        }
        let is_feasible = self.fill::<L>(index, &kept) && self.merge_trips::<L>(index);
        self.activities = kept;
        is_feasible
    }

    /// Now and then gives a route that the iteration touched one more reload. Returns false if that breaks a limit.
    #[inline(never)]
    pub(super) fn perhaps_split_trip<const L: Level>(&mut self) -> bool {
        if self.rng.uniform() >= SPLIT || self.touched.is_empty() {
            return true;
        }
        let index = self.touched[self.rng.below(self.touched.len())] as usize;
        let route = &self.routes[index];
        let evaluator = &self.data.evaluator;
        if route.len() < 2 || route.reloads() + 1 >= evaluator.vehicles[route.vehicle()].most_trips {
            return true;
        }
        let mut activities: Vec<ActivityId> = route.activities().collect();
        activities.insert(1 + self.rng.below(route.len() - 1), evaluator.activities.reload(route.vehicle()));
        self.fill::<L>(index, &activities)
    }

    fn merge_trips<const L: Level>(&mut self, index: usize) -> bool {
        let evaluator = &self.data.evaluator;
        let mut position = self.routes[index].trip_at(0).end;
        while position <= self.routes[index].len() {
            if self.routes[index].can_merge_at(evaluator, position) && self.rng.uniform() < MERGE {
                let is_feasible = self.edit::<L, _>(index, |route| {
                    route.remove::<L>(evaluator, position..position + 1);
                    route.refresh::<L>(evaluator)
                });
                if !is_feasible {
                    return false;
                }
                position -= 1;
            }
            position = self.routes[index].trip_at(position).end;
        }
        true
    }

    /// Moves the trip of `site` between two others of some route, or swaps it with one. Returns false if the result breaks
    /// a limit.
    #[inline(never)]
    pub(super) fn move_trip<const L: Level>(&mut self, site: usize) -> bool {
        let Some(route) = self.routes.get(self.route_of[site] as usize) else { return true };
        let ours = self.route_of[site] as usize;
        let trip = route.trip_at(route.position(site));
        let our_visits = trip.start + 1..trip.end;
        for _ in 0..DRAWS {
            let theirs = self.rng.below(self.routes.len());
            let other = &self.routes[theirs];
            if theirs == ours || other.is_empty() {
                continue;
            }
            let their_trip = other.trip_at(self.rng.below(other.len() + 1));
            let their_visits = match self.rng.below(3) {
                0 => their_trip.start + 1..their_trip.start + 1,
                1 => their_trip.end..their_trip.end,
                _ => their_trip.start + 1..their_trip.end,
            };
            let for_them = self.with_trip(theirs, their_visits.clone(), ours, our_visits.clone());
            let for_us = self.with_trip(ours, our_visits.clone(), theirs, their_visits);
            let is_in_time = |route: usize, activities: &[ActivityId]| {
                self.data.evaluator.walk(self.routes[route].vehicle(), activities.iter().copied()).is_some()
            };
            if is_in_time(theirs, &for_them) && (for_us.is_empty() || is_in_time(ours, &for_us)) {
                // Both are filled in any case, so that each customer is on one route when the iteration is undone.
                let ours_is_feasible = self.fill::<L>(ours, &for_us);
                let theirs_is_feasible = self.fill::<L>(theirs, &for_them);
                return ours_is_feasible && theirs_is_feasible;
            }
        }
        true
    }

    /// The activities of a route, with a trip of some `visits` of a `donor` in place of those at `replaced`.
    fn with_trip(&self, index: usize, replaced: Range<usize>, donor: usize, visits: Range<usize>) -> Vec<ActivityId> {
        let route = &self.routes[index];
        let activities = self.data.evaluator.activities;
        let reload = activities.reload(route.vehicle());
        let trip = [reload].into_iter().chain(self.routes[donor].activities_at(visits)).chain([reload]);
        let mut all: Vec<ActivityId> = route.activities_at(1..replaced.start).chain(trip).collect();
        all.extend(route.activities_at(replaced.end..route.len() + 1));
        all.dedup();
        all.pop_if(|last| *last == reload);
        if all.first() == Some(&reload) {
            all.remove(0);
        }
        all
    }
}
