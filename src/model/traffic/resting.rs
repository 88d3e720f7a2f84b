//! Places the breaks of a journey. It matters when on a leg a break is taken, since the traffic changes meanwhile.
//!
//! For one departure, a labelling algorithm finds the earliest return. Some promising departures are tried, and each is
//! then put off for as long as its breaks allow. Every schedule that it gives keeps the rules, but it may miss the best.

use super::journey::{Journey, Schedule, Times};
use super::profile::Leg;
use crate::model::{Break, BreakRule, Due, EPSILON, MOST_BREAKS, MOST_STRETCH_RULES, Window, larger, smaller};

/// How often a departure is put off.
const POSTPONEMENTS: usize = 3;
/// With [`Care::Thorough`], so many more departures are tried, evenly spread, and fewer where they would have more than so
/// many steps together. Nothing here can be cancelled.
const GRID: usize = 200;
const GRID_STEPS: usize = 5000;
/// The ways through a leg that are followed from one label.
const EFFORT_PER_LEG: usize = 400;
/// Another schedule must save this much to be preferred.
const LEAST_SAVING: f64 = 1e-7;

#[derive(Clone, Copy, PartialEq)]
pub enum Care {
    /// For the searches.
    Quick,
    Thorough,
}

impl Care {
    /// The most labels at a step that owe the same breaks.
    fn labels(self) -> usize {
        if self == Self::Quick { 4 } else { 16 }
    }
}

/// One way to get to some point of the route.
#[derive(Clone, Copy)]
struct Label {
    /// The end of its last service or break.
    free: f64,
    /// For each rule on stretches, when the present stretch must end.
    tired_at: [f64; MOST_STRETCH_RULES],
    /// The indices of the rules with a span whose breaks are still to be taken, as bits.
    owed: u32,
    breaks: usize,
    /// Its last break in [`Labelling::trail`].
    last: Option<usize>,
}

impl Label {
    fn dominates(&self, other: &Self) -> bool {
        let is_as_rested = self.tired_at.iter().zip(other.tired_at).all(|(&own, other)| own + EPSILON >= other);
        self.free <= other.free + EPSILON && self.owed & !other.owed == 0 && is_as_rested
    }

    fn must_rest_by(&self) -> f64 {
        self.tired_at.into_iter().fold(f64::INFINITY, smaller)
    }
}

struct Labelling<'a> {
    journey: &'a Journey<'a>,
    care: Care,
    /// The rules on stretches, each with the longest one.
    stretches: Vec<(BreakRule, f64)>,
    /// By step, without breaks.
    latest_starts: Vec<f64>,
    /// Each break of any label, and the one before it.
    trail: Vec<(Break, Option<usize>)>,
    /// The labels after the step that is being reached.
    reached: Vec<Label>,
    effort_left: usize,
}

impl Journey<'_> {
    /// The cheapest schedule that is found, from the cheapest `times` without breaks and the `departures` of those.
    pub fn rested(&self, times: Times, departures: Window, care: Care) -> Option<Schedule> {
        let is_due = |rule: &BreakRule| match rule.due {
            Due::Between(span) => times.depart < span.open && times.returns > span.close + EPSILON,
            Due::After(longest) => times.duration() > longest + EPSILON,
        };
        if !self.rules.iter().any(is_due) {
            return Some(Schedule { times, breaks: Vec::new() });
        }
        let mut labelling = Labelling::new(self, care);
        let mut tried = Vec::new();
        let mut best: Option<Schedule> = None;
        let mut least = f64::INFINITY;
        for mut depart in self.promising_departures(times, departures, labelling.latest_starts[0], care) {
            for _ in 0..=POSTPONEMENTS {
                if tried.iter().any(|other: &f64| (other - depart).abs() <= EPSILON) {
                    break;
                }
                tried.push(depart);
                let Some(schedule) = labelling.earliest_return(depart) else { break };
                depart = larger(depart, self.postponed(&schedule));
                let cost = self.terms.cost(schedule.times);
                let waits_less = |best: &Schedule| {
                    schedule.times.returns <= best.times.returns + EPSILON && schedule.times.depart > best.times.depart
                };
                if self.terms.allows(schedule.times)
                    && (cost < least - LEAST_SAVING || best.as_ref().is_some_and(waits_less))
                {
                    least = cost;
                    best = Some(schedule);
                }
            }
            if least <= self.terms.cost(times) + LEAST_SAVING {
                break;
            }
        }
        best
    }

    /// The best one without breaks, those that leave room for them, and those that escape a span.
    fn promising_departures(&self, times: Times, departures: Window, latest: f64, care: Care) -> Vec<f64> {
        let earliest = self.steps[0].window.open;
        let of_rule = |rule: &BreakRule| larger(rule.duration, rule.least_rest(times.duration(), times.duration()));
        let rest: f64 = self.rules.iter().map(of_rule).sum();
        let mut all = vec![
            times.depart,
            times.depart - rest,
            departures.open,
            earliest,
            f64::midpoint(departures.open - rest, departures.close),
        ];
        let spans = self.rules.iter().filter_map(BreakRule::span);
        all.extend(spans.map(|span| span.open).filter(|&open| open <= latest));
        if care == Care::Thorough {
            let grid = (GRID_STEPS / self.steps.len()).clamp(1, GRID);
            let first = larger(earliest, departures.open - 2.0 * rest);
            all.extend((0..=grid).map(|step| first + (departures.close - first) * step as f64 / grid as f64));
        }
        all.into_iter().map(|depart| larger(depart, earliest)).collect()
    }

    /// The latest departure with the same return, if each break came at the end of its leg.
    fn postponed(&self, schedule: &Schedule) -> f64 {
        let mut start = schedule.times.returns;
        for (leg, pair) in self.steps.windows(2).enumerate().rev() {
            let own = || schedule.breaks.iter().filter(|pause| pause.leg == leg);
            let rest: f64 = own().map(|pause| pause.end - pause.start).sum();
            let spans = self.rules.iter().filter_map(BreakRule::span);
            let kept =
                spans.filter(|span| own().any(|pause| (span.open..=span.close + EPSILON).contains(&pause.start)));
            let must_leave =
                kept.fold(pair[1].leg.latest_departure(start - rest), |time, span| smaller(time, span.close));
            start = smaller(must_leave - pair[0].service, pair[0].window.close);
        }
        start
    }
}

impl<'a> Labelling<'a> {
    fn new(journey: &'a Journey<'a>, care: Care) -> Self {
        let stretches = journey.rules.iter().filter_map(|rule| Some((*rule, rule.longest_stretch()?))).collect();
        let mut latest_starts: Vec<f64> = journey.latest_starts(f64::INFINITY).collect();
        latest_starts.reverse();
        Self { journey, care, stretches, latest_starts, trail: Vec::new(), reached: Vec::new(), effort_left: 0 }
    }

    fn spans(&self) -> impl Iterator<Item = (u32, &'a BreakRule, Window)> + use<'a> {
        (0..).zip(self.journey.rules).filter_map(|(index, rule)| Some((1 << index, rule, rule.span()?)))
    }

    fn earliest_return(&mut self, depart: f64) -> Option<Schedule> {
        let tired_at = |rule: usize| self.stretches.get(rule).map_or(f64::INFINITY, |(_, longest)| depart + longest);
        let owed = self.spans().filter(|(_, _, span)| depart < span.open).map(|(bit, ..)| bit).sum();
        let mut labels =
            vec![Label { free: depart, tired_at: std::array::from_fn(tired_at), owed, breaks: 0, last: None }];
        self.trail.clear();
        for (step, own) in self.journey.steps.iter().enumerate().skip(1) {
            for label in labels.drain(..) {
                self.effort_left = EFFORT_PER_LEG;
                self.go_on(step, label, own.leg, false);
            }
            self.thin_out();
            std::mem::swap(&mut labels, &mut self.reached);
        }
        let first = labels.first()?;
        let taken = std::iter::successors(first.last, |&index| self.trail[index].1);
        let mut breaks: Vec<Break> = taken.map(|index| self.trail[index].0).collect();
        breaks.reverse();
        Some(Schedule { times: Times { depart, returns: first.free }, breaks })
    }

    /// Does what is `left` of the leg to a step, with and without a further break.
    fn go_on(&mut self, step: usize, label: Label, left: Leg, has_rested: bool) {
        let own = &self.journey.steps[step];
        let ready = left.ready(label.free);
        let start = larger(ready, own.window.open);
        if start > self.latest_starts[step] + EPSILON || self.effort_left == 0 {
            return;
        }
        self.effort_left -= 1;
        let end = start + own.service;
        let is_overdue = self.spans().any(|(bit, _, span)| label.owed & bit != 0 && end > span.close + EPSILON);
        if !is_overdue && end <= label.must_rest_by() + EPSILON {
            self.reach(Label { free: end, ..label });
            if step + 1 == self.journey.steps.len() {
                return;
            }
        }
        if label.breaks == MOST_BREAKS {
            return;
        }
        let at = Underway { step, label, left, ready, has_rested };
        for (bit, rule, span) in self.spans().filter(|(bit, _, span)| label.owed & bit != 0 && span.open <= end) {
            self.try_break(&at, rule.duration, span, bit);
            // It may be drawn out, so that it ends a stretch too.
            for index in 0..self.stretches.len() {
                let needed = self.stretches[index].0.duration;
                if needed > rule.duration {
                    self.try_break(&at, needed, span, bit);
                }
            }
        }
        for index in 0..self.stretches.len() {
            let (rule, longest) = self.stretches[index];
            if !has_rested || end > label.tired_at[index] + EPSILON {
                let after_some_work = label.tired_at[index] - longest + 2.0 * EPSILON;
                let has_worked = larger(ready, own.window.open - rule.duration) >= after_some_work;
                if has_worked {
                    self.try_break(&at, rule.duration, Window::new(f64::NEG_INFINITY, f64::INFINITY), 0);
                }
            }
        }
    }

    /// Tries the starts within `span` that may be best for a break that settles the debt `bit`.
    fn try_break(&mut self, at: &Underway, duration: f64, span: Window, bit: u32) {
        let first = larger(at.label.free, span.open);
        let last = smaller(span.close, at.label.must_rest_by());
        if first > last + EPSILON {
            return;
        }
        // A later start delays the next service for nothing.
        let opens = self.journey.steps[at.step].window.open;
        let last = larger(first, smaller(last, larger(at.ready, opens - duration)));
        // Between changes of speed any start loses the same time, and a later one leaves more of the next stretch.
        let changes = || at.left.profile.changes_between(first, at.ready + duration);
        let is_steady = changes().next().is_none();
        if is_steady || at.has_rested {
            return self.take_break(at, if self.stretches.is_empty() { first } else { last }, duration, bit);
        }
        let bends =
            changes().flat_map(|change| [change - duration, change]).filter(|&start| first < start && start < last);
        for start in [first].into_iter().chain(bends).chain([last]) {
            self.take_break(at, start, duration, bit);
        }
    }

    fn take_break(&mut self, at: &Underway, start: f64, duration: f64, bit: u32) {
        let Underway { step, label, left, .. } = *at;
        let end = start + duration;
        let drive = larger(left.drive - left.profile.covered(label.free, start), 0.0);
        let setup = (at.ready - start).clamp(0.0, left.setup);
        let mut rested = Label { free: end, owed: label.owed & !bit, breaks: label.breaks + 1, ..label };
        for (tired_at, (rule, longest)) in rested.tired_at.iter_mut().zip(&self.stretches) {
            if duration >= rule.duration {
                *tired_at = end + longest;
            }
        }
        rested.last = Some(self.trail.len());
        self.trail.push((Break { leg: step - 1, start, end }, label.last));
        self.go_on(step, rested, Leg { drive, setup, ..left }, true);
    }

    fn reach(&mut self, label: Label) {
        if !self.reached.iter().any(|other| other.dominates(&label)) {
            self.reached.retain(|other| !label.dominates(other));
            self.reached.push(label);
        }
    }

    /// Sorts the labels, the earliest first. Where too many owe the same, it drops those that the next is hardly later than.
    fn thin_out(&mut self) {
        let labels = &mut self.reached;
        if labels.len() > self.care.labels() {
            labels.sort_by(|a, b| a.owed.cmp(&b.owed).then(a.free.total_cmp(&b.free)));
            while let Some(index) = most_dispensable(labels, self.care.labels()) {
                labels.remove(index);
            }
        }
        labels.sort_by(|a, b| a.free.total_cmp(&b.free).then(a.breaks.cmp(&b.breaks)));
    }
}

/// A label on the leg to a step.
#[derive(Clone, Copy)]
struct Underway<'a> {
    step: usize,
    label: Label,
    /// What is left of the leg, and when that is done without a break.
    left: Leg<'a>,
    ready: f64,
    /// Whether it has taken a break on this leg.
    has_rested: bool,
}

/// In the first group with the same debts that has more than `most` labels, one that is neither its first nor its last.
fn most_dispensable(labels: &[Label], most: usize) -> Option<usize> {
    let mut first = 0;
    for group in labels.chunk_by(|a, b| a.owed == b.owed) {
        if group.len() > most {
            let lead = |index: &usize| labels[index + 1].free - labels[*index].free;
            return (first + 1..first + group.len() - 1).min_by(|a, b| lead(a).total_cmp(&lead(b)));
        }
        first += group.len();
    }
    None
}
