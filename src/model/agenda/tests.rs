//! Holds the planner to trying every minute of the day.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use rustc_hash::FxHashSet;

use super::*;
use crate::model::Due;

const DAY: u32 = 44;

/// Where a driver is at some whole minute.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Driver {
    time: u32,
    /// The step that is next, and the travel that is left to it.
    step: usize,
    travel: u32,
    /// By rule: when the last break that counts for it ended, or for a span whether its break is taken.
    rested: [u32; 3],
}

/// All numbers are whole, so some best schedule has whole times. At each minute the driver drives or waits, rests, or serves.
fn least_duration_by_minutes(agenda: &Agenda) -> Option<f64> {
    let rules = agenda.rules;
    let mut least: Option<u32> = None;
    for leaves in agenda.steps[0].window.open as u32..DAY {
        let rested =
            std::array::from_fn(|rule| if rules.get(rule).is_some_and(|it| it.span().is_none()) { leaves } else { 0 });
        let mut open = vec![Driver { time: leaves, step: 1, travel: agenda.steps[1].travel as u32, rested }];
        let mut seen = FxHashSet::default();
        while let Some(driver) = open.pop() {
            let time = f64::from(driver.time);
            let step = agenda.steps[driver.step];
            let is_tired = |(rule, rested): (&BreakRule, u32)| {
                rule.longest_stretch().is_some_and(|longest| time - f64::from(rested) > longest)
            };
            let is_over = time > step.window.close || time - f64::from(leaves) > agenda.max_duration;
            if is_over || rules.iter().zip(driver.rested).any(is_tired) || !seen.insert(driver) {
                continue;
            }
            open.push(Driver { time: driver.time + 1, travel: driver.travel.saturating_sub(1), ..driver });
            for duration in rules.iter().map(|rule| rule.duration) {
                let mut after = Driver { time: driver.time + duration as u32, ..driver };
                let counted = || rules.iter().enumerate().filter(|(_, rule)| rule.duration <= duration);
                for (index, _) in counted().filter(|(_, rule)| rule.span().is_none()) {
                    after.rested[index] = after.time;
                }
                open.push(after);
                for (index, rule) in counted() {
                    if rule.span().is_some_and(|span| span.open <= time && time <= span.close) {
                        let mut lunched = after;
                        lunched.rested[index] = 1;
                        open.push(lunched);
                    }
                }
            }
            if driver.travel > 0 || time < step.window.open {
                continue;
            }
            if let Some(next) = agenda.steps.get(driver.step + 1) {
                let time = driver.time + step.service as u32;
                open.push(Driver { time, step: driver.step + 1, travel: next.travel as u32, ..driver });
                continue;
            }
            let is_missed = |(rule, taken): (&BreakRule, u32)| {
                rule.span().is_some_and(|span| taken == 0 && f64::from(leaves) < span.open && time > span.close)
            };
            if !rules.iter().zip(driver.rested).any(is_missed) {
                least = Some(least.unwrap_or(u32::MAX).min(driver.time - leaves));
            }
        }
    }
    least.map(f64::from)
}

#[test]
fn the_shortest_placement_is_that_of_trying_every_minute() {
    let mut by_breaks = [0; 4];
    let mut impossible = 0;
    for seed in 0..400 {
        let mut random = Random::seed_from_u64(seed);
        let mut whole = |range: std::ops::Range<u32>| f64::from(random.random_range(range));
        let mut steps = vec![Step { travel: 0.0, window: Window::new(whole(0..4), f64::INFINITY), service: 0.0 }];
        for stop in 0..whole(1..5) as u32 {
            let open = whole(6 * stop..6 * stop + 10);
            steps.push(Step {
                travel: whole(0..7),
                window: Window::new(open, open + whole(0..22)),
                service: whole(0..5),
            });
        }
        steps.push(Step { travel: whole(0..7), window: Window::new(0.0, f64::from(DAY)), service: 0.0 });
        let mut rules = Vec::new();
        for _ in 0..whole(0..3) as u32 {
            rules.push(BreakRule { duration: whole(1..5), due: Due::After(whole(5..18)) });
        }
        while rules.is_empty() || (rules.len() < 3 && whole(0..3) == 0.0) {
            let open = whole(4..20);
            rules.push(BreakRule { duration: whole(1..5), due: Due::Between(Window::new(open, open + whole(0..5))) });
        }
        let agenda = Agenda { steps, rules: &rules, max_duration: whole(20..60) };
        let found = agenda.shortest_placement();
        let duration = found.as_ref().map(|placement| placement.duration);
        assert_eq!(duration, least_duration_by_minutes(&agenda), "seed {seed}: {agenda:?} {found:?}");
        assert_eq!(agenda.duration_with_breaks(true).is_some(), found.is_some(), "seed {seed}");
        let Some(placement) = found else {
            impossible += 1;
            continue;
        };
        by_breaks[placement.pauses.len().min(3)] += 1;
        let timetable = Timetable::new(&agenda, &placement);
        let last = agenda.steps.len() - 1;
        let starts = timetable.earliest(last, placement.duration);
        assert_eq!(starts[last] - starts[0], placement.duration, "seed {seed}");
        assert!(timetable.lags.iter().all(|lag| starts[lag.later] >= starts[lag.earlier] + lag.least), "seed {seed}");
        assert!(timetable.windows.iter().zip(&starts).all(|(window, start)| *start <= window.close), "seed {seed}");
    }
    assert!(impossible >= 20 && by_breaks.iter().all(|&count| count >= 15), "{impossible} and {by_breaks:?}");
}
