//! Finds the legs on which the breaks can fall: a branch and bound that puts each break off for as long as it can.
//!
//! It chooses no times. A [`Zone`] carries all the times that are still possible, so a placement that it finds can be
//! timed, and it gives the least duration of each.

use super::Agenda;
use super::zone::{DEPARTURE, MIDNIGHT, Moment, RESTED, Zone};
use crate::model::{EPSILON, MOST_BREAK_RULES, MOST_STRETCH_RULES, Window};

/// The most breaks on a route.
pub const MOST_BREAKS: usize = 100;
/// A search ends after so many steps, and so many more for each step of the route. That settles any route with two breaks
/// and up to about 60 stops. A longer one gets the best placement found by then.
const EFFORT: usize = 2000;
const EFFORT_PER_STEP: usize = 100;
/// A placement must be shorter by this much to be worth finding.
const LEAST_GAIN: f64 = 1e-7;

/// A break that has its leg, and no time yet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pause {
    pub leg: usize,
    pub duration: f64,
    /// When it must start, if it is the break of such a rule.
    pub span: Option<Window>,
}

/// A way to keep every rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Placement {
    /// In order.
    pub pauses: Vec<Pause>,
    /// The route keeps within these hours, and so has no need of the breaks that it lacks.
    pub hours: Window,
    /// The least time from departure to return.
    pub duration: f64,
}

/// What a caller wants of further placements.
pub enum Enough {
    Yes,
    /// It wants those that are no longer than this.
    No {
        longest: f64,
    },
}

impl Agenda<'_> {
    /// The placement with the least duration. `None` if none keeps the windows and the limit.
    pub fn shortest_placement(&self) -> Option<Placement> {
        let mut shortest = None;
        self.placements(MOST_BREAKS, |placement| {
            shortest = Some(placement.clone());
            Enough::No { longest: placement.duration - LEAST_GAIN }
        });
        shortest
    }

    /// The duration of that placement, or of any if `is_any_enough`.
    pub fn duration_with_breaks(&self, is_any_enough: bool) -> Option<f64> {
        let mut shortest = None;
        self.placements(MOST_BREAKS, |placement| {
            shortest = Some(placement.duration);
            if is_any_enough { Enough::Yes } else { Enough::No { longest: placement.duration - LEAST_GAIN } }
        });
        shortest
    }

    /// Reports the placements with no more than `most_breaks` until `each` has enough.
    pub fn placements(&self, most_breaks: usize, each: impl FnMut(&Placement) -> Enough) {
        assert!(self.rules.len() <= MOST_BREAK_RULES);
        match self.rules.iter().filter_map(|rule| rule.longest_stretch()).count() {
            0 => Planner::<RESTED, _>::new(self, most_breaks, each).run(),
            1 => Planner::<{ RESTED + 1 }, _>::new(self, most_breaks, each).run(),
            _ => Planner::<{ RESTED + MOST_STRETCH_RULES }, _>::new(self, most_breaks, each).run(),
        }
    }
}

/// What the route takes from the start of a step on, breaks aside.
#[derive(Clone, Copy, Default)]
struct Rest {
    latest_start: f64,
    /// Its service and travel, and its least duration.
    work: f64,
    duration: f64,
    earliest_return: f64,
}

/// A vehicle on a leg, after any breaks that it has taken there.
#[derive(Clone, Copy)]
struct Underway<const MARKS: usize> {
    leg: usize,
    zone: Zone<MARKS>,
    /// The end of the last service or break.
    free: Moment<MARKS>,
    /// The end of the leg's work and its breaks, if it never waits.
    done: Moment<MARKS>,
}

/// The indices of the rules with a span whose breaks are still to be taken, as bits.
type Owed = u32;

struct Planner<'a, const MARKS: usize, Each> {
    agenda: &'a Agenda<'a>,
    rests: Vec<Rest>,
    /// By mark, the longest stretch from it and the break that ends one.
    longest_stretch: [f64; MARKS],
    needed_break: [f64; MARKS],
    /// The legs on the way to the present one, on each of which a break is still to be tried.
    trail: Vec<Underway<MARKS>>,
    placement: Placement,
    longest: f64,
    most_breaks: usize,
    effort_left: usize,
    each: Each,
}

impl<'a, const MARKS: usize, Each: FnMut(&Placement) -> Enough> Planner<'a, MARKS, Each> {
    fn new(agenda: &'a Agenda, most_breaks: usize, each: Each) -> Self {
        let mut longest_stretch = [f64::INFINITY; MARKS];
        let mut needed_break = [f64::INFINITY; MARKS];
        let on_stretches = agenda.rules.iter().filter_map(|rule| Some((rule.longest_stretch()?, rule.duration)));
        for (mark, (longest, duration)) in (RESTED..).zip(on_stretches) {
            longest_stretch[mark] = longest;
            needed_break[mark] = duration;
        }
        Self {
            agenda,
            rests: rests(agenda),
            longest_stretch,
            needed_break,
            trail: Vec::with_capacity(agenda.steps.len() + 4),
            placement: Placement { pauses: Vec::new(), hours: Window::ALWAYS, duration: 0.0 },
            longest: agenda.max_duration,
            most_breaks,
            effort_left: EFFORT + EFFORT_PER_STEP * agenda.steps.len(),
            each,
        }
    }

    /// A route may leave so late that it owes no break for a span, so each opening is a departure of its own to try.
    fn run(mut self) {
        let agenda = self.agenda;
        let longest_service = agenda.steps.iter().fold(0.0, |longest, step| step.service.max(longest));
        if self.longest_stretch.iter().any(|&stretch| longest_service > stretch + EPSILON) {
            return;
        }
        let earliest = agenda.steps[0].window.open;
        let spans = || agenda.rules.iter().enumerate().filter_map(|(index, rule)| Some((index, rule.span()?)));
        let later = spans().map(|(_, span)| span.open).filter(|&open| open > earliest);
        for leaves in [earliest].into_iter().chain(later) {
            let owed = spans().filter(|(_, span)| leaves < span.open).map(|(index, _)| 1 << index).sum();
            self.placement.hours.open = leaves;
            let zone = Zone::leaving_from(leaves);
            if let Some(underway) = self.serve(0, zone, zone.at(DEPARTURE), f64::INFINITY) {
                self.go_on(underway, owed);
            }
        }
    }

    /// Goes as far as it can without a break, and then tries one on each leg on the way back.
    fn go_on(&mut self, mut underway: Underway<MARKS>, owed: Owed) {
        let rules = self.agenda.rules.iter().enumerate().filter(|(index, _)| owed >> index & 1 == 1);
        let deadline =
            rules.filter_map(|(_, rule)| rule.span()).fold(f64::INFINITY, |first, span| first.min(span.close));
        let first = self.trail.len();
        while self.effort_left > 0 {
            self.effort_left -= 1;
            self.trail.push(underway);
            let step = underway.leg + 1;
            let Some(next) = self.serve(step, underway.zone, underway.free.or_later(underway.done), deadline) else {
                break;
            };
            if step + 1 == self.agenda.steps.len() {
                self.report(next.free.0[DEPARTURE], deadline);
                break;
            }
            underway = next;
        }
        while self.trail.len() > first {
            let underway = self.trail.pop().expect("the trail is not empty");
            if self.effort_left > 0 && self.placement.pauses.len() < self.most_breaks {
                self.try_breaks(&underway, owed);
            }
        }
    }

    /// Starts a step no earlier than `ready`, and goes on to the leg after it. A break is due by `deadline`.
    #[inline(always)]
    fn serve(
        &self,
        index: usize,
        mut zone: Zone<MARKS>,
        ready: Moment<MARKS>,
        deadline: f64,
    ) -> Option<Underway<MARKS>> {
        let step = &self.agenda.steps[index];
        let rest = &self.rests[index];
        let start = ready.or_later(zone.at(MIDNIGHT).plus(step.window.open));
        let end = start.plus(step.service);
        let mut is_possible = zone.limit(start, MIDNIGHT, rest.latest_start.min(deadline - step.service));
        for mark in RESTED..MARKS {
            is_possible &= end.0[mark] <= self.longest_stretch[mark] + EPSILON;
        }
        let since_departure =
            (start.0[DEPARTURE] + rest.duration).max(rest.earliest_return + zone.at(MIDNIGHT).0[DEPARTURE]);
        is_possible &= since_departure <= self.longest + EPSILON;
        let travel = self.agenda.steps.get(index + 1).map_or(0.0, |next| next.travel);
        is_possible.then_some(Underway { leg: index, zone, free: end, done: end.plus(travel) })
    }

    fn report(&mut self, duration: f64, returns_by: f64) {
        self.placement.duration = duration;
        self.placement.hours.close = returns_by;
        match (self.each)(&self.placement) {
            Enough::Yes => self.effort_left = 0,
            Enough::No { longest } => self.longest = self.longest.min(longest),
        }
    }

    /// A break for a span may be drawn out, so that it ends a stretch too.
    fn try_breaks(&mut self, underway: &Underway<MARKS>, owed: Owed) {
        let leg = underway.leg;
        for (index, rule) in self.agenda.rules.iter().enumerate() {
            let pause = Pause { leg, duration: rule.duration, span: rule.span() };
            if pause.span.is_none() {
                self.try_break(underway, pause, owed);
            } else if owed >> index & 1 == 1 {
                let still_owed = owed & !(1 << index);
                self.try_break(underway, pause, still_owed);
                for duration in
                    self.needed_break.into_iter().filter(|needed| needed.is_finite() && *needed > rule.duration)
                {
                    self.try_break(underway, Pause { duration, ..pause }, still_owed);
                }
            }
        }
    }

    fn try_break(&mut self, underway: &Underway<MARKS>, pause: Pause, owed: Owed) {
        let Some(rested) = self.after_break(underway, pause) else { return };
        self.placement.pauses.push(pause);
        self.go_on(rested, owed);
        self.placement.pauses.pop();
    }

    #[inline(always)]
    fn after_break(&self, underway: &Underway<MARKS>, pause: Pause) -> Option<Underway<MARKS>> {
        let Underway { leg, mut zone, free, done } = *underway;
        let rest = &self.rests[leg + 1];
        let mut done = done.plus(pause.duration);
        if done.0[MIDNIGHT] > rest.latest_start + EPSILON || done.0[DEPARTURE] + rest.duration > self.longest + EPSILON
        {
            return None;
        }
        let resets = self.needed_break.map(|needed| needed <= pause.duration);
        let mut limits: [f64; MARKS] =
            std::array::from_fn(|mark| if resets[mark] { self.longest_stretch[mark] } else { f64::INFINITY });
        limits[MIDNIGHT] = rest.latest_start - pause.duration;
        let mut start = free;
        if let Some(span) = pause.span {
            start = start.or_later(zone.at(MIDNIGHT).plus(span.open));
            limits[MIDNIGHT] = limits[MIDNIGHT].min(span.close);
        }
        if !(0..MARKS).all(|mark| limits[mark] == f64::INFINITY || zone.limit(start, mark, limits[mark])) {
            return None;
        }
        let free = zone.rest(start, limits, pause.duration, resets, &mut done);
        let ready = free.or_later(done);
        let breaks_to_come = |mark: usize| {
            let stretches = (ready.0[mark] + rest.work - EPSILON) / self.longest_stretch[mark];
            self.needed_break[mark] * (stretches as u32) as f64
        };
        let least_rest = (RESTED..MARKS).map(breaks_to_come).fold(0.0, f64::max);
        let is_promising = ready.0[DEPARTURE] + rest.work + least_rest <= self.longest + EPSILON;
        is_promising.then_some(Underway { leg, zone, free, done })
    }
}

fn rests(agenda: &Agenda) -> Vec<Rest> {
    let last = agenda.steps.len() - 1;
    let hours = agenda.steps[last].window;
    let mut rests = vec![Rest { latest_start: hours.close, earliest_return: hours.open, ..Rest::default() }; last + 1];
    for index in (0..last).rev() {
        let window = agenda.steps[index].window;
        let next = rests[index + 1];
        let lag = agenda.lag(index);
        let latest_start = window.close.min(next.latest_start - lag);
        let work = next.work + lag;
        let earliest_return = next.earliest_return.max(window.open + work);
        let duration = (next.duration + lag).max(earliest_return - latest_start);
        rests[index] = Rest { latest_start, work, duration, earliest_return };
    }
    rests
}
