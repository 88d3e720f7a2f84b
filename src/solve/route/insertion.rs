//! Where a customer fits into a route, and at what cost. Nothing here changes a route or draws a random number.

use std::ops::Range;

use super::activity::{ActivityData, ActivityId};
use super::evaluator::{Evaluator, FULL, Level, PLAIN, WINDOWS};
use super::ruled_insertion::Split;
use super::search_route::{Node, SearchRoute};
use super::time::{DurationSegment, Timing, larger, smaller};
use crate::model::{EPSILON, Window};
use crate::solve::arcs::{ComputedRows, Rows};

/// On a route with more nodes than this, bisection first narrows the gaps to those that the window allows.
const LONG_ROUTE: usize = 16;

/// A way to put a customer into a route that keeps every window and limit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Insertion {
    /// The position that it follows.
    pub after: usize,
    /// The visit, under one of the customer's offers.
    pub activity: ActivityId,
    pub split: Split,
    /// By how much [`SearchRoute::cost`] rises.
    pub added_cost: f64,
    /// That, the offer's discount, and a guess at the penalties for missing soft windows. Searches rank by it.
    pub estimate: f64,
}

impl Evaluator<'_> {
    /// Every insertion of a customer into `route`: each position under each offer that fits there, with a reload
    /// only where it does not fit without. Keep
    /// `computed_rows` between calls: a new one takes time in proportion to the whole problem.
    pub fn insertions(
        &self,
        route: &SearchRoute,
        site: usize,
        computed_rows: &mut ComputedRows,
        mut each: impl FnMut(Insertion),
    ) {
        let unbounded = f64::INFINITY;
        let mut report = |insertion: Insertion| {
            each(insertion);
            unbounded
        };
        for offer in self.activities.offers(site) {
            let mut search = InsertionSearch::of_activity(self, offer, computed_rows);
            match self.level {
                FULL => search.scan::<FULL, true>(route, unbounded, &mut report),
                _ => search.scan::<WINDOWS, true>(route, unbounded, &mut report),
            }
        }
    }

    /// For each offer of a customer, its cheapest insertion into any of `routes`, with the index of that route. Of two
    /// that cost the same, the first route has it.
    pub fn cheapest_by_offer(
        &self,
        routes: &[&SearchRoute],
        site: usize,
        computed_rows: &mut ComputedRows,
        mut each: impl FnMut(Option<(usize, Insertion)>),
    ) {
        let rows = self.arcs.rows(site).unwrap_or_else(|| {
            let others = routes.iter().flat_map(|route| route.nodes()).map(Node::site);
            self.arcs.computed_rows(site, others, computed_rows)
        });
        let mut unused = ComputedRows::default();
        for offer in self.activities.offers(site) {
            let mut search =
                InsertionSearch { rows: Some(rows), ..InsertionSearch::of_activity(self, offer, &mut unused) };
            let mut cheapest: Option<(usize, Insertion)> = None;
            for (index, route) in routes.iter().enumerate() {
                let bound = cheapest.map_or(f64::INFINITY, |(_, insertion)| insertion.estimate);
                let take = |insertion: Insertion| {
                    cheapest = Some((index, insertion));
                    insertion.estimate
                };
                match self.level {
                    FULL => search.scan::<FULL, true>(route, bound, take),
                    _ => search.scan::<WINDOWS, true>(route, bound, take),
                }
            }
            each(cheapest);
        }
    }

    /// When the rest of a route lets service start at `site`, between two of its nodes. The customer's own window plays
    /// no part, and `close` is before `open` if there is no time for it.
    #[inline]
    pub fn room_between(&self, before: &Node, site: usize, next: &Node) -> Window {
        let service = self.activities[self.activities.any_offer(site)].service;
        let arrival = before.earliest_departure + self.arcs.travel(before.site(), site);
        let latest_departure = next.latest_start - self.arcs.travel(site, next.site());
        Window::new(arrival, latest_departure - service)
    }

    /// The same for an insertion, which may go by way of the depot. Releases and breaks may leave less.
    #[inline]
    pub fn room_for(&self, route: &SearchRoute, insertion: Insertion) -> Window {
        let site = self.activities[insertion.activity].site;
        let [mut before, mut next] = [0, 1].map(|side| route.nodes()[insertion.after + side]);
        let id = self.activities.reload(route.vehicle());
        let reload = &self.activities[id];
        match insertion.split {
            Split::Nowhere => {}
            Split::Before => {
                let back = before.earliest_departure + self.arcs.travel(before.site(), reload.site);
                before = Node::new(id, reload);
                before.earliest_departure = back + reload.service;
            }
            Split::After => {
                let leaves = next.latest_start - self.arcs.travel(reload.site, next.site());
                next = Node::new(id, reload);
                next.latest_start = leaves - reload.service;
            }
        }
        self.room_between(&before, site, &next)
    }

    /// Whether the head of one route, up to `last`, can go on with the tail of another and keep the windows.
    #[inline]
    pub fn can_follow(&self, last: &Node, first: &Node) -> bool {
        last.earliest_departure + self.arcs.travel(last.site(), first.site()) <= first.latest_start + EPSILON
    }
}

/// The search for the cheap insertions of one customer, route by route. Its methods look for operating rules only with
/// `RULES`, which is never wrong.
pub struct InsertionSearch<'a> {
    pub(super) evaluator: &'a Evaluator<'a>,
    /// What is to be inserted. With `chooses_offer` it is the hull of the customer's offers, which are tried in its place.
    pub(super) id: ActivityId,
    pub(super) activity: &'a ActivityData,
    pub(super) chooses_offer: bool,
    /// Whether it guesses at the time of breaks and of traffic, and does not work them out. An insertion may then not fit.
    pub guesses: bool,
    /// Under `on_time`, whether it passes over the insertions that probably break a chance.
    pub(super) weighs_chances: bool,
    rows: Option<Rows<'a>>,
    computed_rows: &'a mut ComputedRows,
}

/// The place between two nodes, and what it means for a visit.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub after: usize,
    pub detour: f64,
    /// The travel times to the visit and from it.
    pub inward: f64,
    pub onward: f64,
}

impl<'a> InsertionSearch<'a> {
    /// Where there is a choice of offers, `visit` is that under any. At the level [`FULL`] each gap then gets the offer with
    /// the least estimate.
    #[inline(always)]
    pub fn new(evaluator: &'a Evaluator<'a>, visit: ActivityId, computed_rows: &'a mut ComputedRows) -> Self {
        let chooses_offer = evaluator.activities.has_choices;
        Self { chooses_offer, weighs_chances: true, ..Self::of_activity(evaluator, visit, computed_rows) }
    }

    #[inline(always)]
    pub(super) fn of_activity(
        evaluator: &'a Evaluator<'a>,
        id: ActivityId,
        computed_rows: &'a mut ComputedRows,
    ) -> Self {
        let activity = &evaluator.activities[id];
        Self {
            evaluator,
            id,
            activity,
            chooses_offer: false,
            guesses: false,
            weighs_chances: false,
            rows: evaluator.arcs.rows(activity.site),
            computed_rows,
        }
    }

    /// Whether a vehicle type has room for the customer on top of all that is on `route`, and the skills.
    #[inline(always)]
    pub fn has_room<const RULES: bool>(&self, route: &SearchRoute, vehicle: usize) -> bool {
        match &self.evaluator.activities.rules {
            Some(rules) if RULES => self.has_room_under(rules, route, vehicle),
            _ => self.evaluator.vehicles[vehicle].has_room(&route.usage().with(self.activity, 0.0)),
        }
    }

    /// Reports the insertion at each gap of `route` whose estimate is below `bound`. `each` returns the bound from then on.
    ///
    /// A gap whose detour alone costs as much as the bound is not evaluated. That is exact, unless time costs money and
    /// a detour saves time.
    #[inline(always)]
    pub fn scan<const L: Level, const RULES: bool>(
        &mut self,
        route: &SearchRoute,
        bound: f64,
        each: impl FnMut(Insertion) -> f64,
    ) {
        self.scan_gaps::<L, RULES>(route, route.vehicle(), 0.0, bound, each);
    }

    /// As [`Self::scan`], if the route also takes another vehicle type that `keeps_times_of` its own.
    pub fn scan_with_vehicle<const L: Level, const RULES: bool>(
        &mut self,
        route: &SearchRoute,
        vehicle: usize,
        bound: f64,
        each: impl FnMut(Insertion) -> f64,
    ) {
        let other = &self.evaluator.vehicles[vehicle];
        debug_assert!(other.start == route.nodes()[0].site() && other.end == route.nodes()[route.len() + 1].site());
        let timing = route.timing::<L>();
        let surcharge =
            other.cost(route.usage(), timing) - self.evaluator.vehicles[route.vehicle()].cost(route.usage(), timing);
        if surcharge < bound {
            self.scan_gaps::<L, RULES>(route, vehicle, surcharge, bound, each);
        }
    }

    /// `surcharge` is what any insertion costs before its detour.
    #[inline(always)]
    fn scan_gaps<const L: Level, const RULES: bool>(
        &mut self,
        route: &SearchRoute,
        vehicle_index: usize,
        surcharge: f64,
        mut bound: f64,
        mut each: impl FnMut(Insertion) -> f64,
    ) {
        let Self { evaluator, id, activity, chooses_offer, .. } = *self;
        if RULES
            && L != PLAIN
            && let Some(rules) = &evaluator.activities.rules
        {
            let is_taken_over = vehicle_index != route.vehicle();
            if !rules.may_serve(vehicle_index, activity.site)
                || (is_taken_over && !rules.may_serve_all(vehicle_index, route.calls()))
            {
                return;
            }
            if rules.moves_times {
                return self.scan_under::<L>(rules, route, vehicle_index, surcharge, bound, &mut each);
            }
        }
        if !evaluator.vehicles[vehicle_index].has_room(&route.usage().with(activity, 0.0)) {
            return;
        }
        self.each_gap::<L>(
            route,
            vehicle_index,
            surcharge,
            bound,
            #[inline(always)]
            |gap| {
                let insertion = if L == FULL && chooses_offer {
                    evaluator.best_offer_at(route, vehicle_index, gap, activity.site)
                } else {
                    evaluator.insertion_at::<L>(route, vehicle_index, gap, id, activity)
                };
                if let Some(insertion) = insertion
                    && insertion.estimate < bound
                {
                    bound = each(insertion);
                }
                bound
            },
        );
    }

    /// Reports each gap that keeps the windows and whose detour costs less than `bound`. `each` returns the bound from then on.
    #[inline(always)]
    pub(super) fn each_gap<const L: Level>(
        &mut self,
        route: &SearchRoute,
        vehicle_index: usize,
        surcharge: f64,
        mut bound: f64,
        mut each: impl FnMut(Gap) -> f64,
    ) {
        let evaluator = self.evaluator;
        let activity = self.activity;
        let vehicle = &evaluator.vehicles[vehicle_index];
        let Range { start: mut first, end } = nodes_within_reach::<L>(route.nodes(), activity);
        let rows = match self.rows {
            Some(rows) => rows,
            None => {
                let others = route.nodes()[first..end].iter().map(Node::site);
                evaluator.arcs.computed_rows(activity.site, others, self.computed_rows)
            }
        };
        loop {
            let affordable = (bound - surcharge) * vehicle.distance_per_cost;
            let longest_detour = smaller(affordable, vehicle.max_distance + EPSILON - route.usage().distance);
            let nodes = &route.nodes()[first..end];
            let found = if evaluator.arcs.is_uniform() {
                next_gap::<L, true>(nodes, &rows, activity, longest_detour)
            } else {
                next_gap::<L, false>(nodes, &rows, activity, longest_detour)
            };
            let Some(index) = found else { return };
            let before = &nodes[index];
            let next = &nodes[index + 1];
            // Only the level FULL reads the legs again.
            let travel = |row: &[f64], node: &Node| if L == FULL { row[node.site()] } else { 0.0 };
            let gap = Gap {
                after: first + index,
                detour: rows.distance_from[before.site()] + rows.distance_to[next.site()] - before.distance,
                inward: travel(rows.travel_from, before),
                onward: travel(rows.travel_to, next),
            };
            bound = each(gap);
            first += index + 1;
        }
    }
}

/// The nodes around the gaps that the activity's window may allow. Times only rise along a route.
#[inline(always)]
fn nodes_within_reach<const L: Level>(nodes: &[Node], activity: &ActivityData) -> Range<usize> {
    if L == PLAIN || nodes.len() <= LONG_ROUTE {
        return 0..nodes.len();
    }
    let earliest_departure = activity.window.open + activity.service - EPSILON;
    let first = nodes[1..].partition_point(|next| next.latest_start < earliest_departure);
    let too_late = nodes.partition_point(|before| before.earliest_departure <= activity.window.close + EPSILON);
    first..(too_late + 1).clamp(first, nodes.len())
}

/// The first gap between two of `nodes` that keeps the windows, with a detour below `longest_detour`.
///
/// This is the innermost loop of `optimize`. `UNIFORM` says that all four rows are the same.
#[inline(always)]
fn next_gap<const L: Level, const UNIFORM: bool>(
    nodes: &[Node],
    rows: &Rows,
    activity: &ActivityData,
    longest_detour: f64,
) -> Option<usize> {
    let (mut before, rest) = nodes.split_first()?;
    let rows = if UNIFORM { *rows } else { rows.of_one_length() };
    let mut distance_in = rows.distance_from[before.site()];
    let service = activity.service - EPSILON;
    let earliest_departure = activity.window.open + service;
    let latest_departure = activity.window.close + activity.service;
    for (index, next) in rest.iter().enumerate() {
        let distance_on = rows.distance_to[next.site()];
        let mut excess = distance_in + distance_on - before.distance - longest_detour;
        if L != PLAIN {
            let travel_in = if UNIFORM { distance_in } else { rows.travel_from[before.site()] };
            let travel_on = if UNIFORM { distance_on } else { rows.travel_to[next.site()] };
            let can_leave = larger(before.earliest_departure + travel_in + service, earliest_departure);
            let must_leave = smaller(next.latest_start - travel_on, latest_departure);
            // One test for the detour and the windows, which is seldom passed and so is well predicted.
            excess = larger(excess, can_leave - must_leave);
        }
        if excess < 0.0 {
            return Some(index);
        }
        before = next;
        distance_in = if UNIFORM { distance_on } else { rows.distance_from[next.site()] };
    }
    None
}

impl Evaluator<'_> {
    /// The insertion at a gap under the customer's offer with the least estimate.
    #[inline]
    fn best_offer_at(&self, route: &SearchRoute, vehicle: usize, gap: Gap, site: usize) -> Option<Insertion> {
        let mut best: Option<Insertion> = None;
        for id in self.activities.offers(site) {
            let offer = &self.activities[id];
            if self.keeps_windows(route, gap, offer)
                && let Some(insertion) = self.insertion_at::<FULL>(route, vehicle, gap, id, offer)
                && best.is_none_or(|best| insertion.estimate < best.estimate)
            {
                best = Some(insertion);
            }
        }
        best
    }

    /// Evaluates the route with an activity at a gap where it keeps the windows. `None` if that breaks a limit.
    #[inline(always)]
    fn insertion_at<const L: Level>(
        &self,
        route: &SearchRoute,
        vehicle: usize,
        gap: Gap,
        id: ActivityId,
        activity: &ActivityData,
    ) -> Option<Insertion> {
        let timing = (L == FULL).then(|| self.timing_at(route, gap, activity));
        let usage = route.usage().with(activity, gap.detour);
        let added_cost = self.vehicles[vehicle].evaluate(&usage, timing)? - route.cost();
        let estimate = if L == FULL { added_cost + self.extras_at(route, gap, activity) } else { added_cost };
        Some(Insertion { after: gap.after, activity: id, split: Split::Nowhere, added_cost, estimate })
    }

    #[inline(always)]
    pub(super) fn keeps_windows(&self, route: &SearchRoute, gap: Gap, activity: &ActivityData) -> bool {
        let arrival = route.nodes()[gap.after].earliest_departure + gap.inward;
        let must_leave = route.nodes()[gap.after + 1].latest_start - gap.onward;
        larger(arrival, activity.window.open) <= smaller(activity.window.close, must_leave - activity.service) + EPSILON
    }

    #[inline(always)]
    pub(super) fn timing_at(&self, route: &SearchRoute, gap: Gap, activity: &ActivityData) -> Timing {
        let own = DurationSegment::new(activity.window, activity.service);
        let head = route.segments()[gap.after].prefix.join(gap.inward, own);
        head.join(gap.onward, route.segments()[gap.after + 1].suffix).timing()
    }

    /// What an estimate has beside the added cost.
    #[inline(always)]
    pub(super) fn extras_at(&self, route: &SearchRoute, gap: Gap, activity: &ActivityData) -> f64 {
        if self.activities.has_soft_windows {
            activity.discount + activity.deviation_rate * self.added_deviation(route, gap, activity)
        } else {
            activity.discount
        }
    }

    /// About how much more time is spent outside soft windows: by the visit itself, and by those that it pushes back.
    #[inline(always)]
    fn added_deviation(&self, route: &SearchRoute, gap: Gap, activity: &ActivityData) -> f64 {
        let departure = route.soft_times()[gap.after].departure;
        let next_latest = route.soft_times()[gap.after + 1].latest_start;
        let soft = activity.soft_window;
        let start = larger(departure + gap.inward, soft.open);
        let next_arrival = smaller(start, soft.close) + activity.service + gap.onward;
        let direct = route.nodes()[gap.after].travel;
        let old_next_arrival = departure + direct;
        let own = larger(start - soft.close, 0.0);
        let pushed = larger(next_arrival - next_latest, 0.0);
        let already = larger(old_next_arrival - next_latest, 0.0);
        larger(own + pushed - already, 0.0)
    }
}
