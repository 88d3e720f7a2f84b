//! Insertions under the operating rules. A visit that its trip cannot take may come with a reload before or after it.
//!
//! Skills and loads take constant time. A reload or a later release takes a walk along one trip, and breaks one along the
//! route, so those come last, and only for an insertion that would be the cheapest so far.

use super::activity::ActivityId;
use super::evaluator::{Evaluator, FULL, Level};
use super::insertion::{Gap, Insertion, InsertionSearch};
use super::outlook::Margins;
use super::rules::Rules;
use super::search_route::SearchRoute;
use super::time::{Timing, larger};
use super::vehicle::Usage;
use crate::model::{Care, EPSILON};

/// Under traffic, an insertion into a route with fewer stops than this is worked out in full, which takes little time.
const FEWEST_GUESSED: usize = 3;
/// So is one that is guessed to pass the limit on duration by up to this share of it.
const DOUBT: f64 = 0.03;

/// Whether an insertion splits its trip in two, and on which side of the visit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Split {
    #[default]
    Nowhere,
    Before,
    After,
}

impl Split {
    /// What goes into the gap.
    #[inline]
    pub fn around<Call: Copy>(self, visit: Call, reload: Call) -> impl Iterator<Item = Call> + Clone {
        let count = if self == Self::Nowhere { 1 } else { 2 };
        let pair = if self == Self::Before { [reload, visit] } else { [visit, reload] };
        pair.into_iter().take(count)
    }
}

/// A route, and the vehicle type that would drive it.
struct Host<'a> {
    evaluator: &'a Evaluator<'a>,
    rules: &'a Rules,
    route: &'a SearchRoute,
    vehicle: usize,
    /// What any insertion costs before its detour.
    surcharge: f64,
    guesses: bool,
    margins: Option<&'a Margins>,
}

enum Verdict {
    Fits(Insertion),
    TooDear,
    Infeasible,
}

impl InsertionSearch<'_> {
    /// Whether the route may have room for the customer without a reload, and the vehicle type the skills.
    #[inline(always)]
    pub(super) fn has_room_under(&self, rules: &Rules, route: &SearchRoute, vehicle: usize) -> bool {
        let usage = route.usage();
        let mut with_it = usage.with(self.activity, 0.0);
        if rules.has_trips {
            with_it.load = route.holds[0].fullest_before + self.activity.load;
        }
        if rules.has_trips && !rules.has_reloads {
            let coming_home = route.holds[route.len()].fullest_after + rules.cargo[self.activity.site].pickup;
            with_it.load = with_it.load.max(coming_home);
        }
        rules.may_serve(vehicle, self.activity.site) && self.evaluator.vehicles[vehicle].has_room(&with_it)
    }

    /// [`Self::scan_gaps`] under rules. The vehicle type has the skills, and the reloads and breaks of the route's own.
    #[inline(never)]
    pub(super) fn scan_under<const L: Level>(
        &mut self,
        rules: &Rules,
        route: &SearchRoute,
        vehicle: usize,
        surcharge: f64,
        mut bound: f64,
        each: &mut dyn FnMut(Insertion) -> f64,
    ) {
        let evaluator = self.evaluator;
        let own = &evaluator.vehicles[vehicle];
        if own.most_trips == 1 && !self.has_room_under(rules, route, vehicle) {
            return;
        }
        if vehicle != route.vehicle() && !own.has_room(route.usage()) {
            return;
        }
        let margins = rules.margins.as_ref().filter(|_| L == FULL && self.weighs_chances);
        let host = Host { evaluator, rules, route, vehicle, surcharge, guesses: self.guesses, margins };
        let may_split = !route.is_empty() && route.reloads() + 1 < own.most_trips;
        let site = self.activity.site;
        let chooses_offer = L == FULL && self.chooses_offer;
        let id = self.id;
        let count = if chooses_offer { usize::MAX } else { 1 };
        let offers = evaluator.activities.offers(site).take(count).map(|offer| if chooses_offer { offer } else { id });
        // A reload adds to a detour, and so is only for a visit that does not fit without, unless it may be a shortcut.
        let splits_anywhere = may_split && rules.has_shortcuts;
        let mut has_tried_first_gap = false;
        self.each_gap::<L>(route, vehicle, surcharge, bound, |gap| {
            has_tried_first_gap |= gap.after == 0;
            for offer in offers.clone() {
                match host.weighed(host.insertion::<L>(gap, offer, bound)) {
                    Verdict::Fits(insertion) => bound = each(insertion),
                    Verdict::Infeasible if may_split && !splits_anywhere => {
                        bound = host.splits::<L>(gap.after, offer, bound, each)
                    }
                    Verdict::Infeasible | Verdict::TooDear => {}
                }
            }
            bound
        });
        if splits_anywhere {
            for after in 0..=route.len() {
                for offer in offers.clone() {
                    bound = host.splits::<L>(after, offer, bound, each);
                }
            }
        } else if may_split && !has_tried_first_gap && route.holds[0].opens > own.hours.open {
            // A trip of its own may come before one that waits for a release.
            for offer in offers {
                bound = host.splits::<L>(0, offer, bound, each);
            }
        }
    }
}

impl Host<'_> {
    #[inline(always)]
    fn weighed(&self, verdict: Verdict) -> Verdict {
        match (&verdict, self.margins) {
            (&Verdict::Fits(insertion), Some(margins))
                if !self.evaluator.may_keep_chances(margins, self.route, insertion) =>
            {
                Verdict::Infeasible
            }
            _ => verdict,
        }
    }

    /// The visit within the trip of a gap that keeps the windows under some offer.
    #[inline(always)]
    fn insertion<const L: Level>(&self, gap: Gap, visit: ActivityId, bound: f64) -> Verdict {
        let Self { evaluator, rules, route, vehicle, .. } = *self;
        let activity = &evaluator.activities[visit];
        let own = &evaluator.vehicles[vehicle];
        if L == FULL && !evaluator.keeps_windows(route, gap, activity) {
            return Verdict::Infeasible;
        }
        let mut usage = route.usage().with(activity, gap.detour);
        let mut leaves_later = false;
        if rules.has_trips {
            let hold = &route.holds[gap.after];
            let cargo = &rules.cargo[activity.site];
            usage.load = (hold.fullest_before + activity.load).max(hold.fullest_after + cargo.pickup);
            let depot = &route.nodes()[hold.trip_start as usize];
            let loading = evaluator.activities[depot.activity].service;
            if !own.has_room(&usage) || cargo.release > depot.latest_start + loading + EPSILON {
                return Verdict::Infeasible;
            }
            leaves_later = cargo.release > depot.earliest_departure;
        }
        if leaves_later && !self.fits_trip(gap.after, visit, Split::Nowhere) {
            return Verdict::Infeasible;
        }
        if L == FULL && rules.has_traffic {
            return self.in_traffic(gap, visit, &usage, leaves_later, bound);
        }
        let timing = match L {
            FULL if leaves_later => {
                let Some(timing) = self.timing(gap.after, visit, Split::Nowhere) else { return Verdict::Infeasible };
                Some(timing)
            }
            FULL => Some(evaluator.timing_at(route, gap, activity)),
            _ => None,
        };
        let insertion = Insertion { after: gap.after, activity: visit, ..Insertion::default() };
        let extras = if L == FULL { evaluator.extras_at(route, gap, activity) } else { 0.0 };
        let added_work = gap.inward + activity.service + gap.onward - route.nodes()[gap.after].travel;
        self.priced(Insertion { estimate: extras, ..insertion }, &usage, timing, added_work, bound)
    }

    /// Reports the insertions at a gap that come with a reload, and returns the bound from then on.
    fn splits<const L: Level>(
        &self,
        after: usize,
        visit: ActivityId,
        mut bound: f64,
        each: &mut dyn FnMut(Insertion) -> f64,
    ) -> f64 {
        let Self { evaluator, route, .. } = *self;
        let is_visit = |position: usize| evaluator.activities[route.nodes()[position].activity].stops > 0;
        // A trip of its own between two others is the same from the gap before their reload as from the one after it.
        let sides =
            [(Split::Before, is_visit(after)), (Split::After, is_visit(after + 1) && (after == 0 || is_visit(after)))];
        for (split, is_possible) in sides {
            if is_possible && let Verdict::Fits(insertion) = self.weighed(self.split::<L>(after, visit, split, bound)) {
                bound = each(insertion);
            }
        }
        bound
    }

    #[inline(always)]
    fn split<const L: Level>(&self, after: usize, visit: ActivityId, split: Split, bound: f64) -> Verdict {
        let Self { evaluator, route, vehicle, surcharge, .. } = *self;
        let Evaluator { arcs, activities, .. } = evaluator;
        let own = &evaluator.vehicles[vehicle];
        let reload = activities.reload(vehicle);
        let [first, second] =
            if split == Split::Before { [reload, visit] } else { [visit, reload] }.map(|id| &activities[id]);
        let [before, next] = [&route.nodes()[after], &route.nodes()[after + 1]];
        let by_way = arcs.distance(before.site(), first.site)
            + arcs.distance(first.site, second.site)
            + arcs.distance(second.site, next.site());
        let detour = by_way - before.distance;
        if surcharge + own.rates.per_distance * detour >= bound {
            return Verdict::TooDear;
        }
        let legs = [(before.site(), first.site), (first.site, second.site), (second.site, next.site())]
            .map(|(from, to)| evaluator.arcs.travel(from, to));
        // The trip may leave earlier for what it no longer carries.
        let depot = &route.nodes()[route.trip_at(after).start];
        let held_back = route.holds[route.trip_at(after).start].opens - activities[depot.activity].window.open;
        // Under traffic, that may gain more than as much.
        let gained = if held_back > 0.0 && self.rules.has_traffic { f64::INFINITY } else { held_back };
        let mut now = before.earliest_departure - gained;
        for (leg, activity) in legs.iter().zip([first, second]) {
            now = larger(now + *leg, activity.window.open);
            if now > activity.window.close + EPSILON {
                return Verdict::Infeasible;
            }
            now += activity.service;
        }
        if now + legs[2] > next.latest_start + EPSILON || !self.fits_trip(after, visit, split) {
            return Verdict::Infeasible;
        }
        let timing = if L == FULL { self.timing(after, visit, split) } else { None };
        if L == FULL && timing.is_none() {
            return Verdict::Infeasible;
        }
        let usage = Usage { load: route.usage().load, ..route.usage().with(&activities[visit], detour) };
        let insertion =
            Insertion { after, activity: visit, split, added_cost: 0.0, estimate: activities[visit].discount };
        if L == FULL && self.rules.has_traffic {
            // The timing is that at the top speeds.
            let least = insertion.estimate + own.cost(&usage, timing) - route.cost();
            return if least < bound { self.exactly_in_traffic(insertion, &usage, bound) } else { Verdict::TooDear };
        }
        let added_work = legs.iter().sum::<f64>() + first.service + second.service - before.travel;
        self.priced(insertion, &usage, timing, added_work, bound)
    }

    /// The activities at some positions of the route, with an insertion among them.
    #[inline(always)]
    fn spliced(
        &self,
        positions: std::ops::Range<usize>,
        after: usize,
        visit: ActivityId,
        split: Split,
    ) -> impl Iterator<Item = ActivityId> + Clone {
        let inserted = split.around(visit, self.evaluator.activities.reload(self.vehicle));
        self.route
            .activities_at(positions.start..after + 1)
            .chain(inserted)
            .chain(self.route.activities_at(after + 1..positions.end))
    }

    fn fits_trip(&self, after: usize, visit: ActivityId, split: Split) -> bool {
        let depots = self.route.trip_at(after);
        let between = self.spliced(depots.start + 1..depots.end, after, visit, split);
        self.route.can_take(self.evaluator, self.evaluator.vehicles[self.vehicle].capacity, depots, between)
    }

    /// Before breaks.
    fn timing(&self, after: usize, visit: ActivityId, split: Split) -> Option<Timing> {
        let between = self.spliced(1..self.route.len() + 1, after, visit, split);
        self.evaluator.walk_trips(self.vehicle, between).map(|(_, timing)| timing)
    }

    /// The visit within the trip of a gap, where the loads and the releases allow it. A guess keeps the windows, and may
    /// break a limit on the route's time.
    #[inline(always)]
    fn in_traffic(&self, gap: Gap, visit: ActivityId, usage: &Usage, leaves_later: bool, bound: f64) -> Verdict {
        let Self { evaluator, route, vehicle, .. } = *self;
        let own = &evaluator.vehicles[vehicle];
        let activity = &evaluator.activities[visit];
        let insertion =
            Insertion { after: gap.after, activity: visit, estimate: activity.discount, ..Insertion::default() };
        let may_guess = self.guesses && !leaves_later && vehicle == route.vehicle() && route.len() >= FEWEST_GUESSED;
        if !may_guess {
            let keeps_windows = evaluator.frozen(route, gap, activity).is_some();
            return if keeps_windows { self.exactly_in_traffic(insertion, usage, bound) } else { Verdict::Infeasible };
        }
        let before = route.timing::<FULL>().expect("this level has a timing");
        let added_cost = |timing: Timing| own.cost(usage, Some(timing)) - own.cost(route.usage(), Some(before));
        let added_work = gap.inward + activity.service + gap.onward - route.nodes()[gap.after].travel;
        let at_top_speed = Timing { duration: route.work() + added_work, ..before };
        if insertion.estimate + added_cost(at_top_speed) >= bound {
            return Verdict::TooDear;
        }
        let Some(frozen) = evaluator.frozen(route, gap, activity) else { return Verdict::Infeasible };
        let timing = evaluator.timing_at(route, frozen, activity);
        let added_cost = added_cost(timing);
        let guess = Insertion { added_cost, estimate: insertion.estimate + added_cost, ..insertion };
        let excess = timing.duration + route.rest - own.max_duration;
        if guess.estimate >= bound {
            Verdict::TooDear
        } else if !own.allows(usage, None) || excess > DOUBT * own.max_duration + route.rest {
            Verdict::Infeasible
        } else if excess > 0.0 {
            self.exactly_in_traffic(insertion, usage, bound)
        } else {
            Verdict::Fits(guess)
        }
    }

    /// Adds the cost to `insertion` and its estimate.
    #[inline(never)]
    fn exactly_in_traffic(&self, insertion: Insertion, usage: &Usage, bound: f64) -> Verdict {
        let Self { evaluator, route, vehicle, .. } = *self;
        let between = self.spliced(1..route.len() + 1, insertion.after, insertion.activity, insertion.split);
        let schedule = evaluator.journey(vehicle, between).cheapest(Care::Quick);
        let cost = schedule.and_then(|it| evaluator.vehicles[vehicle].evaluate(usage, Some(it.times.into())));
        let Some(added_cost) = cost.map(|cost| cost - route.cost()) else { return Verdict::Infeasible };
        let estimate = insertion.estimate + added_cost;
        if estimate < bound { Verdict::Fits(Insertion { added_cost, estimate, ..insertion }) } else { Verdict::TooDear }
    }

    /// Adds the cost to `insertion` and its estimate, for a route with this usage and, before breaks, this timing.
    #[inline(always)]
    fn priced(
        &self,
        insertion: Insertion,
        usage: &Usage,
        timing: Option<Timing>,
        added_work: f64,
        bound: f64,
    ) -> Verdict {
        let Self { evaluator, route, vehicle, .. } = *self;
        let own = &evaluator.vehicles[vehicle];
        let at = |cost: f64| Insertion {
            added_cost: cost - route.cost(),
            estimate: insertion.estimate + (cost - route.cost()),
            ..insertion
        };
        let Some(mut cost) = own.evaluate(usage, timing) else { return Verdict::Infeasible };
        if let Some(timing) = timing
            && !own.breaks.is_empty()
        {
            // More work hardly ever needs less rest, and this guess spares most of the walks.
            let work = route.work() + added_work;
            let rest = own.breaks.iter().map(|rule| rule.least_rest(work, timing.duration)).fold(route.rest, larger);
            let likely = Timing { duration: larger(timing.duration, work + rest), ..timing };
            cost = own.cost(usage, Some(likely));
            if at(cost).estimate >= bound {
                return Verdict::TooDear;
            }
            if self.guesses {
                return if own.allows(usage, Some(likely)) { Verdict::Fits(at(cost)) } else { Verdict::Infeasible };
            }
            let between = self.spliced(1..route.len() + 1, insertion.after, insertion.activity, insertion.split);
            let Some(rested) = evaluator.rested(vehicle, between, timing) else { return Verdict::Infeasible };
            cost = own.cost(usage, Some(rested.timing));
        }
        if at(cost).estimate < bound { Verdict::Fits(at(cost)) } else { Verdict::TooDear }
    }
}
