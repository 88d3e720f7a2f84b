//! Finds the legs on which the breaks can fall: a branch and bound that puts each break off for as long as it can.
//!
//! It chooses no times. [`Marks`] carry all the times that are still possible, so a placement that it finds can be
//! timed, and it gives the least duration of each.

use super::Agenda;
use super::marks::{DEPARTURE, MIDNIGHT, Marks, Moment, RESTED};
use crate::model::{EPSILON, MOST_BREAK_RULES, MOST_STRETCH_RULES, Window, larger, smaller};

/// The most breaks on a route.
pub const MOST_BREAKS: usize = 100;
/// A search with some number of breaks ends after so many steps, and so many more for each step of the route.
/// A route with many stops and breaks then gets the best placement found by then.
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

impl Placement {
    /// For a vehicle that takes no breaks. It says nothing of the duration.
    pub fn without_breaks() -> Self {
        Self { pauses: Vec::new(), hours: Window::new(f64::NEG_INFINITY, f64::INFINITY), duration: f64::INFINITY }
    }

    pub fn only_shorter(&self) -> Enough {
        Enough::No { longest: self.duration - LEAST_GAIN }
    }
}

impl Agenda<'_> {
    /// The placement with the least duration. `None` if none keeps the windows and the limit.
    pub fn shortest_placement(&self) -> Option<Placement> {
        let mut shortest = None;
        self.placements(|placement| {
            shortest = Some(placement.clone());
            placement.only_shorter()
        });
        shortest
    }

    /// Reports placements until `each` has enough, those with few breaks first. It must ask for ever shorter ones.
    pub fn placements(&self, each: impl FnMut(&Placement) -> Enough) {
        self.plan(None, each);
    }

    /// Reports the placements with no more than `most_breaks`, needless ones too, until `each` has enough.
    pub fn placements_within(&self, most_breaks: usize, each: impl FnMut(&Placement) -> Enough) {
        self.plan(Some(most_breaks), each);
    }

    fn plan(&self, most_breaks: Option<usize>, each: impl FnMut(&Placement) -> Enough) {
        assert!(self.rules.len() <= MOST_BREAK_RULES);
        match self.rules.iter().filter_map(|rule| rule.longest_stretch()).count() {
            0 => Planner::<RESTED, _>::new(self, each).run(most_breaks),
            1 => Planner::<{ RESTED + 1 }, _>::new(self, each).run(most_breaks),
            _ => Planner::<{ RESTED + MOST_STRETCH_RULES }, _>::new(self, each).run(most_breaks),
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
    marks: Marks<MARKS>,
    /// The end of the last service or break.
    free: Moment<MARKS>,
    /// The end of the leg's work and its breaks, if it never waits.
    done: Moment<MARKS>,
}

/// The indices of the rules with a span whose breaks are still to be taken, as bits.
type Owed = u32;

/// A vehicle that has been followed to the end of its route from some step on.
#[derive(Clone, Copy)]
struct Followed<const MARKS: usize> {
    marks: Marks<MARKS>,
    free: Moment<MARKS>,
    owed: Owed,
    breaks: usize,
}

struct Planner<'a, const MARKS: usize, Each> {
    agenda: &'a Agenda<'a>,
    rests: Vec<Rest>,
    /// By mark, the longest stretch from it and the break that ends one.
    longest_stretch: [f64; MARKS],
    needed_break: [f64; MARKS],
    /// The legs on the way to the present one, on each of which a break is still to be tried.
    trail: Vec<Underway<MARKS>>,
    /// By step, the last vehicle with an even and with an odd number of breaks. One that is no better off need not be
    /// followed, where only shorter placements are of use. Otherwise this is empty.
    followed: Vec<[Option<Followed<MARKS>>; 2]>,
    placement: Placement,
    longest: f64,
    /// No placement is shorter, where only shorter ones are of use.
    floor: f64,
    most_breaks: usize,
    /// Whether that limit has cut off a way that might have been better.
    wants_more_breaks: bool,
    effort_left: usize,
    each: Each,
}

impl<'a, const MARKS: usize, Each: FnMut(&Placement) -> Enough> Planner<'a, MARKS, Each> {
    fn new(agenda: &'a Agenda, each: Each) -> Self {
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
            followed: Vec::new(),
            placement: Placement { pauses: Vec::new(), hours: Window::ALWAYS, duration: 0.0 },
            longest: agenda.max_duration,
            floor: f64::NEG_INFINITY,
            most_breaks: 0,
            wants_more_breaks: false,
            effort_left: 0,
            each,
        }
    }

    /// Without a limit on breaks it raises its own, so that no effort goes to needless ones while few will do.
    fn run(mut self, most_breaks: Option<usize>) {
        let longest_service = self.agenda.steps.iter().fold(0.0, |longest, step| larger(step.service, longest));
        let shortest_stretch = self.longest_stretch.into_iter().fold(f64::INFINITY, f64::min);
        if longest_service > shortest_stretch + EPSILON {
            return;
        }
        let for_spans = self.agenda.rules.len() - (MARKS - RESTED);
        let for_stretches = (self.rests[0].work / shortest_stretch) as usize;
        self.most_breaks = most_breaks.unwrap_or(for_spans.max(for_stretches).clamp(1, MOST_BREAKS));
        if most_breaks.is_none() {
            let Rest { work, duration, earliest_return, latest_start } = self.rests[0];
            let is_due = |span: Window| latest_start < span.open - EPSILON && earliest_return > span.close + EPSILON;
            let in_spans =
                self.agenda.rules.iter().filter(|rule| rule.span().is_some_and(is_due)).map(|rule| rule.duration).sum();
            let rest = self.agenda.rules.iter().map(|rule| rule.least_rest(work, duration)).fold(in_spans, f64::max);
            self.floor = duration.max(work + rest);
        }
        loop {
            if self.floor > self.longest + EPSILON {
                return;
            }
            self.try_departures();
            let has_enough = self.longest == f64::NEG_INFINITY;
            if has_enough || most_breaks.is_some() || !self.wants_more_breaks || self.most_breaks == MOST_BREAKS {
                return;
            }
            self.most_breaks = (self.most_breaks + 1 + self.most_breaks / 4).min(MOST_BREAKS);
        }
    }

    /// A route may leave so late that it owes no break for a span, so each opening is a departure of its own to try.
    fn try_departures(&mut self) {
        let agenda = self.agenda;
        self.wants_more_breaks = false;
        self.followed.clear();
        self.effort_left = EFFORT + EFFORT_PER_STEP * agenda.steps.len();
        let earliest = agenda.steps[0].window.open;
        let spans = || agenda.rules.iter().enumerate().filter_map(|(index, rule)| Some((index, rule.span()?)));
        let later = spans().map(|(_, span)| span.open).filter(|&open| open > earliest);
        for leaves in [earliest].into_iter().chain(later) {
            let owed = spans().filter(|(_, span)| leaves < span.open).map(|(index, _)| 1 << index).sum();
            self.placement.hours.open = leaves;
            let (marks, departure) = Marks::leaving_from(leaves);
            if let Some(underway) = self.serve(0, marks, departure, f64::INFINITY) {
                self.go_on(underway, owed);
            }
        }
    }

    /// Goes as far as it can without a break, and then tries one on each leg on the way back.
    fn go_on(&mut self, mut underway: Underway<MARKS>, owed: Owed) {
        let rules = self.agenda.rules.iter().enumerate().filter(|(index, _)| owed >> index & 1 == 1);
        let deadline =
            rules.filter_map(|(_, rule)| rule.span()).fold(f64::INFINITY, |first, span| first.min(span.close));
        if underway.free.earliest() > deadline + EPSILON {
            return;
        }
        let first = self.trail.len();
        while self.effort_left > 0 {
            self.effort_left -= 1;
            self.trail.push(underway);
            let step = underway.leg + 1;
            let Some(next) = self.serve(step, underway.marks, underway.free.or_later(underway.done), deadline) else {
                break;
            };
            if step + 1 == self.agenda.steps.len() {
                self.report(next.free.0[DEPARTURE], deadline);
                break;
            }
            if self.is_outdone(&next, owed) {
                break;
            }
            underway = next;
        }
        while self.trail.len() > first {
            let underway = self.trail.pop().expect("the trail is not empty");
            let is_settled = self.wants_more_breaks && self.placement.pauses.len() == self.most_breaks;
            if self.effort_left > 0 && !is_settled {
                self.try_breaks(&underway, owed);
            }
        }
    }

    #[inline(always)]
    fn is_outdone(&mut self, underway: &Underway<MARKS>, owed: Owed) -> bool {
        let breaks = self.placement.pauses.len();
        if breaks == 0 || self.floor == f64::NEG_INFINITY {
            return false;
        }
        if self.followed.is_empty() {
            self.followed.resize(self.agenda.steps.len(), [None; 2]);
        }
        let Underway { leg, marks, free, .. } = *underway;
        let last = &mut self.followed[leg][breaks % 2];
        let is_outdone = last.as_ref().is_some_and(|last| {
            (last.owed, last.breaks) == (owed, breaks)
                && last.free.is_no_later_than(&free)
                && last.marks.are_no_earlier_than(&marks)
        });
        if !is_outdone {
            *last = Some(Followed { marks, free, owed, breaks });
        }
        is_outdone
    }

    /// Starts a step no earlier than `ready`, and goes on to the leg after it. A break is due by `deadline`.
    #[inline(always)]
    fn serve(
        &self,
        index: usize,
        mut marks: Marks<MARKS>,
        ready: Moment<MARKS>,
        deadline: f64,
    ) -> Option<Underway<MARKS>> {
        let step = &self.agenda.steps[index];
        let rest = &self.rests[index];
        let start = marks.waited(ready, step.window.open);
        let end = start.plus(step.service);
        let mut is_possible = marks.limit(start, smaller(rest.latest_start, deadline - step.service));
        for mark in RESTED..MARKS {
            is_possible &= end.0[mark] <= self.longest_stretch[mark] + EPSILON;
        }
        let least_duration = larger(start.0[DEPARTURE] + rest.duration, rest.earliest_return - marks.0[DEPARTURE]);
        is_possible &= least_duration <= self.longest + EPSILON;
        let travel = self.agenda.steps.get(index + 1).map_or(0.0, |next| next.travel);
        is_possible.then_some(Underway { leg: index, marks, free: end, done: end.plus(travel) })
    }

    fn report(&mut self, duration: f64, returns_by: f64) {
        self.placement.duration = duration;
        self.placement.hours.close = returns_by;
        match (self.each)(&self.placement) {
            Enough::No { longest } if longest >= self.floor => self.longest = self.longest.min(longest),
            Enough::Yes | Enough::No { .. } => {
                self.longest = f64::NEG_INFINITY;
                self.effort_left = 0;
            }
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
        if self.placement.pauses.len() == self.most_breaks {
            self.wants_more_breaks = true;
            return;
        }
        self.placement.pauses.push(pause);
        self.go_on(rested, owed);
        self.placement.pauses.pop();
    }

    #[inline(always)]
    fn after_break(&self, underway: &Underway<MARKS>, pause: Pause) -> Option<Underway<MARKS>> {
        let Underway { leg, mut marks, free, done } = *underway;
        let rest = &self.rests[leg + 1];
        let mut done = done.plus(pause.duration);
        if done.0[DEPARTURE] + rest.duration > self.longest + EPSILON || !marks.limit(done, rest.latest_start) {
            return None;
        }
        let resets = self.needed_break.map(|needed| needed <= pause.duration);
        let mut limits: [f64; MARKS] =
            std::array::from_fn(|mark| if resets[mark] { self.longest_stretch[mark] } else { f64::INFINITY });
        let span = pause.span.unwrap_or(Window::new(f64::NEG_INFINITY, f64::INFINITY));
        limits[MIDNIGHT] = smaller(rest.latest_start - pause.duration, span.close);
        let start = marks.waited(free, span.open);
        if !start.is_no_later_than(&Moment(limits)) {
            return None;
        }
        let free = marks.rest(start, limits, pause.duration, resets, &mut done);
        let ready = marks.waited(free.or_later(done), f64::NEG_INFINITY);
        let breaks_to_come = |mark: usize| {
            let stretches = (ready.0[mark] + rest.work - EPSILON) / self.longest_stretch[mark];
            self.needed_break[mark] * (stretches as u32) as f64
        };
        let least_rest = (RESTED..MARKS).map(breaks_to_come).fold(0.0, f64::max);
        let is_promising = ready.0[DEPARTURE] + rest.work + least_rest <= self.longest + EPSILON;
        is_promising.then_some(Underway { leg, marks, free, done })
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
        let latest_start = smaller(window.close, next.latest_start - lag);
        let work = next.work + lag;
        let earliest_return = larger(next.earliest_return, window.open + work);
        let duration = larger(next.duration + lag, earliest_return - latest_start);
        rests[index] = Rest { latest_start, work, duration, earliest_return };
    }
    rests
}
