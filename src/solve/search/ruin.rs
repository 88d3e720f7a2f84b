//! SISR's adjacent string removal: takes strings of customers out of routes that pass near one another.
//!
//! The numbers of the equations are those of Christiaens and Vanden Berghe (2020).

use std::ops::Range;

use super::state::{State, UNROUTED};
use crate::solve::route::{FULL, Level, PLAIN};

/// SISR's `c̄`, the mean number of customers removed, and `L_max`, the longest string.
const MEAN_REMOVED: f64 = 10.0;
const LONGEST_STRING: f64 = 10.0;
/// SISR's split rate: the chance that a stretch in the middle of a string stays.
const SPLIT_RATE: f64 = 0.5;
/// The chance that this stretch ends at each further stop. SISR's split depth is 0.01.
const SPLIT_DEPTH: f64 = 0.1;
/// The most declined customers that get another try for being near the strings.
const MOST_READMITTED: usize = 6;
/// With optional customers: the chance that many declined ones get another try, and how many at most.
const READMIT_MANY: f64 = 0.2;
const MANY: usize = 25;
/// With optional customers: the chance that a whole route is taken out.
const REMOVE_ROUTE: f64 = 0.02;

impl State<'_> {
    /// Removes customers around `seed`. With `frees_offers`, what stays on the ruined routes may take any of its offers.
    pub fn ruin<const L: Level>(&mut self, seed: usize, frees_offers: bool) {
        let data = self.data;
        // (5) to (7): the longest string, the most strings, and the number of strings.
        let mean_route = self.visits as f64 / self.used_routes.max(1) as f64;
        let longest = mean_route.clamp(1.0, LONGEST_STRING);
        let most_strings = (4.0 * MEAN_REMOVED / (1.0 + longest) - 1.0).max(1.0);
        let mut strings = 1 + (self.rng.uniform() * most_strings) as usize;
        if data.has_optional {
            self.reconsider_optional::<L>(seed);
        }
        let mut readmitted = 0;
        self.stamp += 1;
        for site in [seed].into_iter().chain(data.neighbours[seed].iter().map(|&site| site as usize)) {
            let route = self.route_of[site];
            if route == UNROUTED {
                let may_return = data.has_optional && readmitted < MOST_READMITTED && data.is_optional(site);
                if may_return && !self.removed.contains(&(site as u32)) {
                    self.readmit(site);
                    readmitted += 1;
                }
            } else if self.seen[route as usize] != self.stamp {
                self.seen[route as usize] = self.stamp;
                self.remove_string::<L>(route as usize, site, longest, frees_offers);
                strings -= 1;
                if strings == 0 {
                    return;
                }
            }
        }
    }

    /// Puts a declined customer among those that are to be placed.
    fn readmit(&mut self, site: usize) {
        self.removed.push(site as u32);
        self.lower_bound -= self.data.unserved_cost[site];
    }

    /// Whether a route or a cluster of optional customers pays shows only when all of it is decided at once.
    fn reconsider_optional<const L: Level>(&mut self, seed: usize) {
        let data = self.data;
        if self.rng.uniform() < READMIT_MANY {
            let mut wanted = self.rng.below(MANY);
            for site in data.neighbours[seed].iter().map(|&site| site as usize) {
                if wanted == 0 {
                    break;
                }
                if self.route_of[site] == UNROUTED && data.is_optional(site) {
                    self.readmit(site);
                    wanted -= 1;
                }
            }
        }
        if self.rng.uniform() < REMOVE_ROUTE && self.route_of[seed] != UNROUTED {
            self.clear::<L>(self.route_of[seed] as usize);
        }
    }

    fn remove_string<const L: Level>(&mut self, index: usize, site: usize, longest: f64, frees_offers: bool) {
        let evaluator = &self.data.evaluator;
        let [head, tail] = self.draw_string(index, site, longest);
        if L != PLAIN && self.data.has_reloads {
            if !self.remove_visits::<L>(index, [head, tail], L == FULL && frees_offers) {
                self.clear::<L>(index);
            }
            return;
        }
        let nodes = self.routes[index].nodes();
        for node in nodes[head.clone()].iter().chain(&nodes[tail.clone()]) {
            self.removed.push(node.site() as u32);
            self.route_of[node.site()] = UNROUTED;
        }
        let is_feasible = self.edit::<L, _>(index, |route| {
            if !tail.is_empty() {
                route.remove::<L>(evaluator, tail);
            }
            route.remove::<L>(evaluator, head);
            if L == FULL && frees_offers {
                for position in 1..=route.len() {
                    let any_offer = evaluator.activities.any_offer(route.nodes()[position].site());
                    route.set_offer(evaluator, position, any_offer);
                }
            }
            route.refresh::<L>(evaluator)
        });
        // Without the triangle inequality, removing a stop can make a later one late.
        if !is_feasible {
            self.clear::<L>(index);
        }
    }

    /// The positions of a string around `site`, before and after the stretch that stays. The second range is empty if
    /// the string is not split.
    #[inline(always)]
    fn draw_string(&mut self, route: usize, site: usize, longest: f64) -> [Range<usize>; 2] {
        let stops = self.routes[route].len();
        let position = self.routes[route].position(site);
        // (8) and (9): the length of this string.
        let length = (1 + (self.rng.uniform() * longest.min(stops as f64)) as usize).min(stops);
        let mut kept = 0;
        if length > 1 && length < stops && self.rng.uniform() < SPLIT_RATE {
            kept = 1;
            while length + kept < stops && self.rng.uniform() > SPLIT_DEPTH {
                kept += 1;
            }
        }
        let span = length + kept;
        let lowest = (position + 1).saturating_sub(span).max(1);
        let highest = position.min(stops + 1 - span);
        let first = lowest + self.rng.below(highest + 1 - lowest);
        let head = if kept > 0 { 1 + self.rng.below(length - 1) } else { length };
        [first..first + head, first + head + kept..first + span]
    }
}
