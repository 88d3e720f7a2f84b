//! Inserts several customers at once, as a path.
//!
//! Where roads are closed, or a detour is quicker than the direct arc, customers may be within reach only by way of each
//! other. No single insertion then places any of them, or only at a cost that the search never accepts.

use std::cell::LazyCell;

use super::state::{State, UNROUTED};
use crate::solve::route::{ActivityId, Level, SearchRoute, Walk};
use crate::solve::tables::Tables;

/// A direct arc counts as closed if a way by one other customer is this much shorter or quicker.
const CLOSED: f64 = 0.5;
/// How many paths are drawn in search of one through a given customer.
const DRAWS: usize = 8;
/// The chance that a path goes on to the cheapest next customer. Failing that, the same holds for the next cheapest.
const GREED: f64 = 0.5;

/// By site, whether single insertions may fail to reach the good plans for it. While every customer has a usable arc from
/// and to the depots, any route can be built one stop at a time, so only those arcs are looked at.
pub fn needing_paths(tables: &Tables, neighbours: &[Vec<u32>]) -> Vec<bool> {
    let problem = tables.problem;
    let network = &problem.network;
    let mut needs_path = vec![false; problem.sites.len()];
    if network.is_metric() {
        return needs_path;
    }
    let mut ends: Vec<[usize; 2]> = tables.vehicles.iter().map(|vehicle| [vehicle.start, vehicle.end]).collect();
    ends.sort_unstable();
    ends.dedup();
    // Whether some way by a neighbour takes less than a share of a direct arc. `stay` is what the neighbour itself takes.
    let has_shortcut = |site: usize, share: f64, arc: &dyn Fn(usize, usize) -> f64, stay: &dyn Fn(usize) -> f64| {
        let is_shortcut = |from: usize, to: usize| {
            let bound = share * arc(from, to);
            let mut others = neighbours[site].iter().map(|&other| other as usize);
            others.any(|other| arc(from, other) + stay(other) + arc(other, to) < bound)
        };
        ends.iter().any(|&[start, end]| is_shortcut(start, site) || is_shortcut(site, end))
    };
    let saves_distance = |site, share| has_shortcut(site, share, &|from, to| tables.distance(from, to), &|_| 0.0);
    let saves_time = |site, share| {
        has_shortcut(site, share, &|from, to| tables.travel(from, to), &|other| problem.sites[other].service)
    };
    // A smaller saving matters only to a customer that some vehicle cannot serve alone.
    let limits_distance = tables.vehicles.iter().any(|vehicle| vehicle.max_distance.is_finite());
    let detours_can_help = LazyCell::new(|| {
        problem.customers().any(|site| saves_time(site, 1.0) || (limits_distance && saves_distance(site, 1.0)))
    });
    let evaluator = tables.evaluator();
    for site in problem.customers() {
        let is_closed = (network.distances.is_some() && saves_distance(site, CLOSED))
            || (network.durations.is_some() && saves_time(site, CLOSED));
        let fits_alone = |vehicle: usize| evaluator.walk(vehicle, [tables.activities.any_offer(site)]).is_some();
        needs_path[site] = is_closed || (!(0..tables.vehicles.len()).all(fits_alone) && *detours_can_help);
    }
    needs_path
}

/// A gap of a route that a path could fill.
#[derive(Clone, Copy)]
struct Anchor {
    /// `None`: a new route.
    route: Option<usize>,
    vehicle: usize,
    after: usize,
}

impl State<'_> {
    /// Tries to place the removed customer whose `turn` it is, on a path with some that come after it.
    pub fn place_on_path<const L: Level>(&mut self, turn: usize) -> bool {
        let site = self.removed[turn] as usize;
        (0..DRAWS).any(|_| self.insert_path::<L>(turn, Some(site)))
    }

    /// Draws a gap, and a path to fill it among the removed customers from `turn` on. Returns whether it inserted one.
    pub fn insert_path<const L: Level>(&mut self, turn: usize, through: Option<usize>) -> bool {
        let Some(anchor) = self.draw_anchor() else { return false };
        let waiting = self.removed[turn..].iter().map(|&site| site as usize);
        let waiting: Vec<usize> = waiting.filter(|&site| self.route_of[site] == UNROUTED).collect();
        let mut visits: Vec<ActivityId> = self.anchored_route(anchor).activities().collect();
        let (head, tail) = visits.split_at(anchor.after);
        let Some(path) = self.draw_path(anchor, [head, tail], waiting, through) else { return false };
        visits.splice(anchor.after..anchor.after, path);
        // A walk knows nothing of the operating rules.
        let evaluator = &self.data.evaluator;
        if evaluator.activities.rules.is_some() && SearchRoute::new(evaluator, anchor.vehicle, &visits).is_none() {
            return false;
        }
        let route = anchor.route.unwrap_or_else(|| self.open::<L>(anchor.vehicle));
        let is_feasible = self.fill::<L>(route, &visits);
        debug_assert!(is_feasible, "a walk and a route agree");
        true
    }

    /// Half of the time a new route, and otherwise a gap of one that the iteration has touched.
    fn draw_anchor(&mut self) -> Option<Anchor> {
        if self.rng.uniform() < 0.5 && !self.touched.is_empty() {
            let index = self.touched[self.rng.below(self.touched.len())] as usize;
            let route = &self.routes[index];
            if !route.is_empty() {
                return Some(Anchor {
                    route: Some(index),
                    vehicle: route.vehicle(),
                    after: self.rng.below(route.len() + 1),
                });
            }
        }
        let vehicle = self.rng.below(self.empty_routes.len());
        self.may_open(vehicle).then_some(Anchor { route: None, vehicle, after: 0 })
    }

    fn anchored_route(&self, anchor: Anchor) -> &SearchRoute {
        anchor.route.map_or(&self.empty_routes[anchor.vehicle], |index| &self.routes[index])
    }

    /// A randomised nearest-neighbour walk from the end of `head`. Of its beginnings that can go on with `tail`, it returns
    /// the one that costs least for each customer.
    fn draw_path(
        &mut self,
        anchor: Anchor,
        [head, tail]: [&[ActivityId]; 2],
        mut waiting: Vec<usize>,
        through: Option<usize>,
    ) -> Option<Vec<ActivityId>> {
        let evaluator = &self.data.evaluator;
        let cost_before = self.anchored_route(anchor).cost();
        let mut walk = Walk::new(evaluator, anchor.vehicle).along(head.iter().copied())?;
        // Half of the time a drawn length has to do, so that no path is out of the question.
        let shortest = if self.rng.uniform() < 0.5 { 1 + self.rng.below(waiting.len()) } else { 1 };
        let mut path = Vec::new();
        let mut best_length = 0;
        let mut least = f64::INFINITY;
        while let Some((site, longer)) = self.draw_step(&walk, &waiting) {
            waiting.retain(|&other| other != site);
            path.push(evaluator.activities.any_offer(site));
            walk = longer;
            if through.is_some_and(|site| waiting.contains(&site)) {
                continue;
            }
            let whole = walk.clone().along(tail.iter().copied()).and_then(Walk::home);
            let Some(cost) = whole.and_then(|whole| whole.cost()) else { continue };
            let cost_each = (cost - cost_before) / path.len() as f64;
            if cost_each < least || best_length < shortest {
                least = cost_each;
                best_length = path.len();
            }
        }
        path.truncate(best_length);
        (best_length > 0).then_some(path)
    }

    /// One of the `waiting` customers that the walk can go on to, a cheap one more likely than not.
    fn draw_step<'w>(&mut self, walk: &Walk<'w>, waiting: &[usize]) -> Option<(usize, Walk<'w>)> {
        let activities = self.data.evaluator.activities;
        let step = |&site: &usize| {
            let longer = walk.clone().to(activities.any_offer(site))?;
            Some((longer.cost()?, site, longer))
        };
        let mut steps: Vec<(f64, usize, Walk)> = waiting.iter().filter_map(step).collect();
        steps.sort_by(|a, b| a.0.total_cmp(&b.0));
        let last = steps.len().checked_sub(1)?;
        let rank = (0..last).find(|_| self.rng.uniform() < GREED).unwrap_or(last);
        let (_, site, longer) = steps.swap_remove(rank);
        Some((site, longer))
    }
}
