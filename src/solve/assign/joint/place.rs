//! Puts one customer back: finds the window that is cheapest over all of its days, and its place on each of them.
//!
//! A day's cost is a step function of when the window opens: the lower envelope of its insertions, each of which suits
//! a range of openings. One sweep over the steps of all days finds where their sum is least.

use super::{Joint, UNROUTED, Undo};
use crate::model::{EPSILON, Window};
use crate::solve::route::{ActivityId, Split};

/// On a day with more routes than this, a customer tries only those of so many near neighbours.
const NEAR: usize = 8;
/// SISR's blink rate: the chance that a place is overlooked.
const BLINK: f64 = 0.01;
/// A part of the tolerance, by which ranges are widened so that one of a single moment still has an inside.
const MARGIN: f64 = EPSILON / 4.0;

/// An insertion on one day, and when the customer's window may open for it.
#[derive(Clone, Copy)]
pub struct Placement {
    day: usize,
    route: usize,
    after: usize,
    split: Split,
    opens: Window,
    /// Its part in the expected cost, if the window causes no waiting.
    cost: f64,
}

/// From this opening on, the cost and the number of days that have a place change by so much.
#[derive(Clone, Copy)]
pub struct Step {
    open: f64,
    cost: f64,
    days: isize,
}

impl Joint<'_> {
    /// Chooses a customer's window, and puts it into a route on each of its days that lacks it. If that fails, the
    /// iteration must be undone.
    pub fn place(&mut self, site: usize) -> bool {
        let days = self.days;
        let its_days = || (0..days.count).filter(|&day| days.problem.sites[site].demands[day].is_some());
        self.journal.push(Undo::Window { site, old_open: self.opens[site] });
        let pinned = self.pinned_open(site);
        let Some(range) = self.range_on_kept_days(site, pinned) else { return false };
        self.placements.clear();
        self.steps.clear();
        let mut open_days = 0;
        for day in its_days() {
            if self.plans[day].route_of[site] == UNROUTED {
                let first = self.placements.len();
                self.list_placements(day, site, range);
                self.keep_lower_envelope(first, range);
                open_days += 1;
            }
        }
        let cheapest = if open_days == 0 { Some(range) } else { self.cheapest_range(site, open_days) };
        let Some(cheapest) = cheapest else { return false };
        let drawn = self.draw_within(cheapest);
        let Some(open) = pinned.or_else(|| self.allowed_open(site, drawn, cheapest)) else { return false };
        self.set_open(site, open.clamp(days.ranges[site].open, days.ranges[site].close));
        its_days().all(|day| self.serve(day, site, open))
    }

    /// When a customer's window may open, given its hours and the days on which it still has a place.
    fn range_on_kept_days(&self, site: usize, pinned: Option<f64>) -> Option<Window> {
        let days = self.days;
        let mut range = pinned.map_or(days.ranges[site], |open| Window::new(open, open)).widened(MARGIN / 2.0);
        for plan in &self.plans {
            let Some(route) = plan.route_with(site) else { continue };
            let position = route.position(site);
            let starts =
                plan.evaluator(days).room_between(&route.nodes()[position - 1], site, &route.nodes()[position + 1]);
            range = overlap(range, openings(starts, days.widths[site])?)?;
        }
        Some(range)
    }

    /// Adds the placements of one day for a window that opens within `range`.
    fn list_placements(&mut self, day: usize, site: usize, range: Window) {
        let days = self.days;
        let width = days.widths[site];
        let plan = &mut self.plans[day];
        // For now it may start whenever some such window allows.
        plan.activities.only_visit_mut(site).window = Window::new(range.open, range.close + width);
        let evaluator = plan.evaluator(days);
        let near_routes = || days.neighbours[site].iter().take(NEAR).map(|&other| plan.route_of[other as usize]);
        let may_open = plan.used_routes().count() < days.vehicle().count;
        let first_empty = plan.routes.iter().position(|route| route.is_empty());
        for (index, route) in plan.routes.iter().enumerate() {
            let is_tried = if route.is_empty() {
                may_open && first_empty == Some(index)
            } else {
                plan.routes.len() <= NEAR || near_routes().any(|other| other == index)
            };
            if !is_tried {
                continue;
            }
            evaluator.insertions(route, site, &mut self.computed_rows, |insertion| {
                let opens =
                    openings(evaluator.room_for(route, insertion), width).and_then(|opens| overlap(opens, range));
                if let Some(opens) = opens
                    && (route.is_empty() || self.rng.uniform() > BLINK)
                {
                    let cost = days.probability(day) * insertion.added_cost;
                    self.placements.push(Placement {
                        day,
                        route: index,
                        after: insertion.after,
                        split: insertion.split,
                        opens,
                        cost,
                    });
                }
            });
        }
    }

    /// Of the placements from `first` on, keeps those that are the cheapest for some opening, and adds their steps.
    fn keep_lower_envelope(&mut self, first: usize, range: Window) {
        self.placements[first..].sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let mut uncovered = vec![range];
        let mut kept = first;
        for index in first..self.placements.len() {
            if uncovered.is_empty() {
                break;
            }
            let placement = self.placements[index];
            let steps_before = self.steps.len();
            for part in (0..uncovered.len()).rev() {
                let Some(shared) = overlap(uncovered[part], placement.opens) else { continue };
                let whole = uncovered.swap_remove(part);
                let sides = [Window::new(whole.open, shared.open), Window::new(shared.close, whole.close)];
                uncovered.extend(sides.into_iter().filter(|side| side.width() > 0.0));
                self.steps.push(Step { open: shared.open, cost: placement.cost, days: 1 });
                self.steps.push(Step { open: shared.close, cost: -placement.cost, days: -1 });
            }
            if self.steps.len() > steps_before {
                self.placements[kept] = placement;
                kept += 1;
            }
        }
        self.placements.truncate(kept);
    }

    /// The openings at which all of `open_days` have a place and their costs sum to the least.
    fn cheapest_range(&mut self, site: usize, open_days: isize) -> Option<Window> {
        self.steps.sort_unstable_by(|a, b| a.open.total_cmp(&b.open));
        let mut cost = 0.0;
        let mut served = 0;
        let mut least = f64::INFINITY;
        let mut best = None;
        for pair in self.steps.windows(2) {
            let range = Window::new(pair[0].open, pair[1].open);
            cost += pair[0].cost;
            served += pair[0].days;
            // Equal costs, such as those of a route and its reverse, each get their turn.
            let turn = self.rng.uniform();
            // Today's window goes before them all.
            let drawn = cost + 1e-9 * if self.today_in(site, range).is_some() { -1.0 } else { turn };
            if served == open_days && range.width() > 0.0 && drawn < least && self.may_open_in(site, range) {
                least = drawn;
                best = Some(range);
            }
        }
        best
    }

    /// A moment just inside a range: at one of its ends, in the middle, or anywhere.
    fn draw_within(&mut self, range: Window) -> f64 {
        let shares = [0.0, 0.5, 0.5, 1.0, self.rng.uniform()];
        let share = shares[self.rng.below(shares.len())];
        let inset = (range.width() / 2.0).min(MARGIN);
        range.open + inset + share * (range.width() - 2.0 * inset)
    }

    /// Sets a day's route of a customer whose window opens at `open`, after putting it there if it has none.
    fn serve(&mut self, day: usize, site: usize, open: f64) -> bool {
        let plan = &self.plans[day];
        let suits = |placement: &&Placement| {
            placement.day == day && placement.opens.open <= open && open <= placement.opens.close
        };
        let placement = self.placements.iter().find(suits);
        let index = placement.map_or(plan.route_of[site], |placement| placement.route);
        let Some(route) = plan.routes.get(index) else { return false };
        let mut visits: Vec<ActivityId> = Vec::with_capacity(route.len() + 1);
        visits.extend(route.activities());
        if let Some(placement) = placement {
            let inserted = placement.split.around(plan.activities.any_offer(site), plan.activities.reload(0));
            for (position, activity) in (placement.after..).zip(inserted) {
                visits.insert(position, activity);
            }
        }
        self.set_route(day, index, &visits)
    }
}

/// When a customer's window of this width may open, if its route leaves room for these starts.
#[inline]
fn openings(starts: Window, width: f64) -> Option<Window> {
    let has_room = starts.open <= starts.close + MARGIN;
    has_room.then(|| Window::new(starts.open - width - MARGIN, starts.close + MARGIN))
}

#[inline]
fn overlap(a: Window, b: Window) -> Option<Window> {
    let shared = Window::new(a.open.max(b.open), a.close.min(b.close));
    (shared.close > shared.open).then_some(shared)
}
