//! Under `on_time`, a guess at whether an insertion keeps every chance, in a few operations for each stop.
//!
//! It carries two figures along the route: the mean time, and a margin above that which is passed as seldom as a customer
//! may be late. Margins add as standard deviations do. Waiting for a window raises the mean and leaves their sum, so it
//! uses the margin up. Breaks and jams are left out. The schedule then drives each route that is worth keeping on real draws.

use super::activity::{ActivityData, ActivityId};
use super::evaluator::Evaluator;
use super::insertion::Insertion;
use super::search_route::SearchRoute;
use super::time::larger;
use crate::model::variation::{Law, normal_quantile};
use crate::model::{EPSILON, Problem};

/// A sum of several skewed times is nearly normal, so a margin has this share of what its own skew adds.
const SKEW: f64 = 0.35;
/// The schedule lets a customer be late about this share as often as `on_time` does.
const LATE_SHARE: f64 = 0.85;

/// What a unit of planned time comes to.
#[derive(Clone, Copy, Default)]
struct Rate {
    mean: f64,
    margin: f64,
}

#[derive(Clone, Copy)]
pub struct Margins {
    travel: Rate,
    service: Rate,
    day: Rate,
    crew: Rate,
    /// A time, and no rate.
    departure: Rate,
}

impl Margins {
    pub(super) fn of(problem: &Problem) -> Option<Self> {
        let share = 1.0 - LATE_SHARE * (1.0 - problem.on_time()?);
        let normal = normal_quantile(share);
        let rate = |law: &Law| {
            let if_normal = normal * law.deviation();
            let alone = law.quantile_with(share, normal) - law.mean();
            Rate { mean: law.mean(), margin: larger(if_normal + SKEW * (alone - if_normal), 0.0) }
        };
        let laws = problem.variation.as_ref()?.laws();
        Some(Self {
            travel: rate(&laws.travel),
            service: rate(&laws.service),
            day: rate(&laws.day),
            crew: laws.crew.as_ref().map(rate).unwrap_or_default(),
            departure: laws.departure.as_ref().map(rate).unwrap_or_default(),
        })
    }
}

/// When a vehicle that left as early as it could is done with some activity.
#[derive(Clone, Copy)]
pub(super) struct Outlook {
    mean: f64,
    /// The square of the margin for what is drawn anew each time.
    own_squared: f64,
    /// The margin for the day's factor, which every leg shares.
    shared: f64,
    /// That for the crew's, which every service shares.
    crew: f64,
}

impl Outlook {
    fn leaving(margins: &Margins, at: f64) -> Self {
        let Rate { mean, margin } = margins.departure;
        Self { mean: at + mean, own_squared: margin * margin, shared: 0.0, crew: 0.0 }
    }

    /// After the drive from a site and the next activity, and whether that keeps its chance.
    #[inline(always)]
    fn after(mut self, margins: &Margins, travel: f64, next: &ActivityData, opens: f64) -> (Self, bool) {
        let drive = travel * margins.day.mean;
        self.mean += drive * margins.travel.mean;
        self.own_squared += (drive * margins.travel.margin) * (drive * margins.travel.margin);
        self.shared += travel * margins.travel.mean * margins.day.margin;
        let margin = (self.own_squared + self.shared * self.shared + self.crew * self.crew).sqrt();
        let is_kept = next.stops == 0 || self.mean + margin <= next.window.close + EPSILON;
        let lead = opens - self.mean;
        if lead >= margin {
            self = Self { mean: opens, own_squared: 0.0, shared: 0.0, crew: 0.0 };
        } else if lead > -margin {
            // The mean wait, if the arrival were spread evenly within the margin on both sides.
            let reach = (lead + margin) / (2.0 * margin);
            let left = 1.0 - reach * reach;
            self.mean += margin * reach * reach;
            self.own_squared *= left * left;
            self.shared *= left;
            self.crew *= left;
        }
        let service = if next.stops > 0 { margins.service } else { Rate { mean: 1.0, margin: 0.0 } };
        self.mean += next.service * service.mean;
        self.own_squared += (next.service * service.margin) * (next.service * service.margin);
        self.crew += next.service * next.stops as f64 * margins.crew.margin;
        (self, is_kept)
    }

    fn is_no_worse_than(&self, other: &Self) -> bool {
        let shares_no_more = self.shared <= other.shared && self.crew <= other.crew;
        self.mean <= other.mean && self.own_squared <= other.own_squared && shares_no_more
    }
}

impl Evaluator<'_> {
    #[inline(always)]
    fn travel_on(&self, outlook: Outlook, from: usize, to: usize) -> f64 {
        if self.activities.rules.as_ref().is_some_and(|rules| rules.has_traffic) {
            self.arcs.in_traffic(from, to).ready(outlook.mean) - outlook.mean
        } else {
            self.arcs.travel(from, to)
        }
    }

    /// Whether every customer of `route` probably keeps its chance after an insertion. A customer alone is always tried.
    #[inline(always)]
    pub(super) fn may_keep_chances(&self, margins: &Margins, route: &SearchRoute, insertion: Insertion) -> bool {
        if route.is_empty() {
            return true;
        }
        let mut outlook = route.outlooks[insertion.after];
        let mut here = route.nodes[insertion.after].site();
        let mut go_on = |id: ActivityId, opens: f64| {
            let next = &self.activities[id];
            let (after, is_kept) = outlook.after(margins, self.travel_on(outlook, here, next.site), next, opens);
            outlook = after;
            here = next.site;
            is_kept.then_some(after)
        };
        for id in insertion.split.around(insertion.activity, self.activities.reload(route.vehicle)) {
            if go_on(id, self.activities[id].window.open).is_none() {
                return false;
            }
        }
        for position in insertion.after + 1..=route.len() {
            match go_on(route.nodes[position].activity, route.opens_at(self, position)) {
                None => return false,
                Some(outlook) if outlook.is_no_worse_than(&route.outlooks[position]) => break,
                Some(_) => {}
            }
        }
        true
    }
}

impl SearchRoute {
    #[inline(always)]
    fn opens_at(&self, evaluator: &Evaluator, position: usize) -> f64 {
        self.holds
            .get(position)
            .map_or(evaluator.activities[self.nodes[position].activity].window.open, |hold| hold.opens)
    }

    /// Works out the outlooks from a position on. Those before it must be up to date.
    pub(super) fn look_ahead(&mut self, evaluator: &Evaluator, margins: &Margins, from: usize) {
        self.outlooks.truncate(from);
        if from == 0 {
            self.outlooks.push(Outlook::leaving(margins, self.opens_at(evaluator, 0)));
        }
        let mut outlook = self.outlooks[self.outlooks.len() - 1];
        for position in self.outlooks.len()..=self.len() {
            let next = &evaluator.activities[self.nodes[position].activity];
            let travel = evaluator.travel_on(outlook, self.nodes[position - 1].site(), next.site);
            outlook = outlook.after(margins, travel, next, self.opens_at(evaluator, position)).0;
            self.outlooks.push(outlook);
        }
    }
}
