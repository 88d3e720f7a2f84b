//! 2-opt* (Potvin and Rousseau, 1995): two routes swap their tails. Strings cannot do that, and long routes need it.

use super::state::{State, UNROUTED};
use crate::solve::route::{ActivityId, Level, PLAIN};

/// The other route is that of one of so many nearest neighbours.
const NEAR: usize = 12;
/// The chance that the tail gets a vehicle of its own instead.
const SPLIT_ROUTE: f64 = 0.1;
/// Where vehicles reload, the chance that the trip of the customer moves instead.
const MOVE_TRIP: f64 = 0.3;

/// Where a tail begins.
#[derive(Clone, Copy)]
struct Cut {
    route: usize,
    position: usize,
}

impl State<'_> {
    /// Lets the route of `site` go on with a near neighbour and the rest of that one's route, and the other way round.
    /// Returns false if the result breaks a limit.
    pub fn swap_tails<const L: Level>(&mut self, site: usize) -> bool {
        if self.route_of[site] == UNROUTED {
            return true;
        }
        if L != PLAIN && self.data.has_reloads && self.rng.uniform() < MOVE_TRIP {
            return self.move_trip::<L>(site);
        }
        let route = self.route_of[site] as usize;
        let vehicle = self.routes[route].vehicle();
        let ours = Cut { route, position: self.routes[route].position(site) + 1 };
        let partner = self.find_partner::<L>(site, ours);
        let has_tail = ours.position <= self.routes[route].len();
        let theirs = if self.rng.uniform() < SPLIT_ROUTE && self.may_open(vehicle) && has_tail {
            Cut { route: self.open::<L>(vehicle), position: 1 }
        } else if let Some(partner) = partner {
            partner
        } else {
            return true;
        };
        let our_visits = self.spliced(ours, theirs);
        let their_visits = self.spliced(theirs, ours);
        // Both are filled in any case, so that each customer is on one route when the iteration is undone.
        let ours_is_feasible = self.fill::<L>(ours.route, &our_visits);
        let theirs_is_feasible = self.fill::<L>(theirs.route, &their_visits);
        ours_is_feasible && theirs_is_feasible
    }

    /// A cut just before a near neighbour of `site`, on another route, such that both new legs keep the windows.
    fn find_partner<const L: Level>(&mut self, site: usize, ours: Cut) -> Option<Cut> {
        let neighbours = &self.data.neighbours[site];
        let near = &neighbours[..neighbours.len().min(NEAR)];
        let (earlier, later) = near.split_at(self.rng.below(near.len()));
        let is_in_time = |head: Cut, tail: Cut| {
            let last = &self.routes[head.route].nodes()[head.position - 1];
            self.data.evaluator.can_follow(last, &self.routes[tail.route].nodes()[tail.position])
        };
        for &other in later.iter().chain(earlier) {
            let route = self.route_of[other as usize];
            if route == UNROUTED || route as usize == ours.route {
                continue;
            }
            let theirs = Cut { route: route as usize, position: self.routes[route as usize].position(other as usize) };
            if L == PLAIN || (is_in_time(ours, theirs) && is_in_time(theirs, ours)) {
                return Some(theirs);
            }
        }
        None
    }

    /// The visits before one cut, and those from another on.
    fn spliced(&self, head: Cut, tail: Cut) -> Vec<ActivityId> {
        let before = &self.routes[head.route].stops()[..head.position - 1];
        let after = &self.routes[tail.route].stops()[tail.position - 1..];
        before.iter().chain(after).map(|node| node.activity).collect()
    }
}
