//! The operating rules, as the evaluator reads them: who may serve whom, what a trip can carry and when it may leave, and
//! the time that breaks take. A problem without any has no [`Rules`], and its routes never come here.
//! Traffic counts as one of them, and so does `on_time`.

use super::activity::ActivityId;
use super::evaluator::Evaluator;
use super::outlook::Margins;
use super::time::{DurationSegment, Timing, larger};
use super::vehicle::Usage;
use crate::model::{Agenda, AgendaStep, Due, EPSILON, Enough, Feature, Load, Placement, Problem, Window};

/// What a site has for the trip that calls at it.
#[derive(Clone, Copy)]
pub struct Cargo {
    pub pickup: Load,
    /// Minus infinity where there is none.
    pub release: f64,
}

#[derive(Clone)]
pub struct Rules {
    /// Whether a route's loads and departures have to be followed trip by trip.
    pub has_trips: bool,
    pub has_reloads: bool,
    pub(super) has_traffic: bool,
    pub(super) margins: Option<Margins>,
    /// Whether it has trips, breaks, traffic or margins, so that an insertion does more than push the planned times after it.
    pub(super) moves_times: bool,
    /// Whether a way by the depot may be shorter or quicker than the direct one.
    pub(super) has_shortcuts: bool,
    /// By site.
    pub(super) cargo: Vec<Cargo>,
    /// By vehicle type and site. It is empty if nobody needs a skill.
    may_serve: Vec<Vec<bool>>,
}

impl Rules {
    /// Setups are no part of them: they count as travel.
    pub fn of(problem: &Problem) -> Option<Self> {
        let has_reloads = Feature::Reloads.is_in(problem);
        let has_trips = has_reloads || Feature::Releases.is_in(problem) || Feature::Pickups.is_in(problem);
        let has_skills = Feature::Skills.is_in(problem);
        let has_traffic = Feature::Traffic.is_in(problem);
        let margins = Margins::of(problem);
        let moves_times = has_trips || has_traffic || margins.is_some() || Feature::Breaks.is_in(problem);
        if !moves_times && !has_skills {
            return None;
        }
        let sites = || problem.sites.iter().enumerate().map(|(index, site)| (index >= problem.depots).then_some(site));
        let cargo = sites().map(|customer| Cargo {
            pickup: customer.map_or_else(Load::default, |site| site.pickup),
            release: customer.and_then(|site| site.release).unwrap_or(f64::NEG_INFINITY),
        });
        let skilled = if has_skills { &problem.fleet[..] } else { &[] };
        let may_serve = skilled.iter().map(|vehicle| {
            sites().map(|customer| customer.is_none_or(|site| vehicle.lacks(site).next().is_none())).collect()
        });
        Some(Self {
            has_trips,
            has_reloads,
            has_traffic,
            margins,
            moves_times,
            has_shortcuts: problem.network.matrices().next().is_some(),
            cargo: cargo.collect(),
            may_serve: may_serve.collect(),
        })
    }

    #[inline]
    pub fn may_serve(&self, vehicle: usize, site: usize) -> bool {
        self.may_serve.get(vehicle).is_none_or(|sites| sites[site])
    }

    #[inline]
    pub fn may_serve_all(&self, vehicle: usize, mut sites: impl Iterator<Item = usize>) -> bool {
        self.may_serve.get(vehicle).is_none_or(|served| sites.all(|site| served[site]))
    }

    /// Whether one type may serve somebody whom the other may not.
    pub fn serves_others(&self, vehicle: usize, than: usize) -> bool {
        !self.may_serve.is_empty()
            && self.may_serve[vehicle].iter().zip(&self.may_serve[than]).any(|(&one, &other)| one && !other)
    }
}

/// The times of a whole route under its rules.
#[derive(Clone, Copy)]
pub(super) struct Rested {
    /// The return is the earliest without breaks, since one placement need not be both the shortest and the earliest.
    /// Where time is free of cost, the duration is that of any placement within the limit.
    pub timing: Timing,
    /// The time that its breaks take.
    pub rest: f64,
}

impl Evaluator<'_> {
    /// The latest release among the visits that come before any reload.
    #[inline]
    pub fn release_of_trip(&self, activities: impl Iterator<Item = ActivityId>) -> f64 {
        let Some(rules) = &self.activities.rules else { return f64::NEG_INFINITY };
        let trip = activities.take_while(|&id| !self.activities.is_reload(id));
        trip.fold(f64::NEG_INFINITY, |latest, id| larger(latest, rules.cargo[self.activities[id].site].release))
    }

    /// When the start or a reload may begin, so that the trip after it leaves no earlier than `release`.
    #[inline]
    pub fn window_at_depot(&self, depot: ActivityId, release: f64) -> Window {
        let own = &self.activities[depot];
        Window::new(larger(own.window.open, release - own.service), own.window.close)
    }

    /// A route from its start to its end, each activity with its window under the releases.
    #[inline]
    pub(super) fn windows_along(
        &self,
        vehicle: usize,
        between: impl Iterator<Item = ActivityId> + Clone,
    ) -> impl Iterator<Item = (ActivityId, Window)> {
        let start = self.activities.start(vehicle);
        let end = self.activities.end(vehicle);
        let first = (start, self.window_at_depot(start, self.release_of_trip(between.clone())));
        let mut left = between;
        let others = std::iter::from_fn(move || {
            let id = left.next()?;
            let is_reload = self.activities.is_reload(id);
            Some((
                id,
                if is_reload {
                    self.window_at_depot(id, self.release_of_trip(left.clone()))
                } else {
                    self.activities[id].window
                },
            ))
        });
        [first].into_iter().chain(others).chain([(end, self.activities[end].window)])
    }

    /// As [`Self::walk`], with releases. The usage has no load.
    pub(super) fn walk_trips(
        &self,
        vehicle: usize,
        between: impl Iterator<Item = ActivityId> + Clone,
    ) -> Option<(Usage, Timing)> {
        let mut along = self.windows_along(vehicle, between);
        let (start, window) = along.next().expect("a route has a start");
        let mut here = self.activities[start].site;
        let mut segment = DurationSegment::new(window, 0.0);
        let mut usage = Usage::default();
        for (id, window) in along {
            let next = &self.activities[id];
            let leg = self.arcs.travel(here, next.site);
            if larger(segment.timing().finish + leg, window.open) > window.close + EPSILON {
                return None;
            }
            segment = segment.join(leg, DurationSegment::new(window, next.service));
            usage.distance += self.arcs.distance(here, next.site);
            usage.stops += next.stops;
            here = next.site;
        }
        Some((usage, segment.timing()))
    }

    /// The times of a route that has `timing` without its breaks. `None` if they fit nowhere.
    pub(super) fn rested(
        &self,
        vehicle: usize,
        between: impl Iterator<Item = ActivityId> + Clone,
        timing: Timing,
    ) -> Option<Rested> {
        let own = &self.vehicles[vehicle];
        let needs_none = own.breaks.iter().all(|rule| match rule.due {
            Due::Between(span) => timing.finish <= span.close,
            Due::After(longest) => timing.duration <= longest,
        });
        if needs_none {
            return Some(Rested { timing, rest: 0.0 });
        }
        let activities = self.activities;
        let mut here = own.start;
        let mut steps = Vec::with_capacity(between.size_hint().0 + 2);
        steps.push(AgendaStep { travel: 0.0, window: activities[activities.start(vehicle)].window, service: 0.0 });
        let mut depot = 0;
        let cargo = &activities.rules.as_ref().expect("breaks are among the rules").cargo;
        between.chain([activities.end(vehicle)]).for_each(|id| {
            let next = &activities[id];
            if activities.is_reload(id) {
                depot = steps.len();
            }
            steps.push(AgendaStep {
                travel: self.arcs.travel(here, next.site),
                window: next.window,
                service: next.service,
            });
            if next.stops > 0 {
                let AgendaStep { window, service, .. } = &mut steps[depot];
                window.open = larger(window.open, cargo[next.site].release - *service);
            }
            here = next.site;
        });
        let mut rested = None;
        Agenda { steps, rules: &own.breaks, max_duration: own.max_duration }.placements(|placement: &Placement| {
            let rest = placement.pauses.iter().map(|pause| pause.duration).sum();
            rested = Some(Rested { timing: Timing { duration: placement.duration, ..timing }, rest });
            let may_pay = own.rates.per_time > 0.0 && placement.duration > timing.duration + EPSILON;
            if may_pay { placement.only_shorter() } else { Enough::Yes }
        });
        rested
    }
}
