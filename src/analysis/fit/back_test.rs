//! Would the windows have held? Each day gets them from a model that is fitted to other days, by cross-validation.
//!
//! Every stop that was visited counts, also one out of order or with a wild time: its customer was waiting all the same.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::FEWEST_LEGS;
use super::legs::{Sample, Step, Steps};
use super::moments::Moments;
use super::shapes::laws;
use crate::analysis::promise::Tails;
use crate::control::Control;
use crate::fault::Result;
use crate::model::variation::{Course, Days, Drive, Hop, HopDraws};
use crate::model::{BackTest, Held, PastRoute, Variation};

const LEVELS: [f64; 4] = [0.5, 0.8, 0.9, 0.95];
/// The days fall into this many groups, each of which is left out once.
const FOLDS: usize = 5;
const FEWEST_DAYS: usize = 3;
/// The days that each window is made from.
const DRAWS: usize = 2048;
/// Of a longer history, routes are taken evenly until they have about this many stops.
const MOST_STOPS: usize = 10_000;
/// A start at a window's very end is in it, though the ends are sums of `f32`.
const ROUNDING: f64 = 1e-3;

/// What the windows of one day came to.
#[derive(Clone, Copy, Default)]
struct Tally {
    stops: usize,
    restarted: usize,
    /// By level.
    held: [usize; LEVELS.len()],
    widths: [f64; LEVELS.len()],
}

impl Tally {
    fn add(&mut self, other: &Self) {
        self.stops += other.stops;
        self.restarted += other.restarted;
        for level in 0..LEVELS.len() {
            self.held[level] += other.held[level];
            self.widths[level] += other.widths[level];
        }
    }
}

pub fn back_test(steps: &Steps, sample: &Sample, control: &Control) -> Result<Option<BackTest>> {
    let history = steps.history;
    let calls: usize = history.routes.iter().map(|route| route.calls.len()).sum();
    let routes: Vec<(usize, &PastRoute)> =
        history.routes.iter().enumerate().step_by(calls.div_ceil(MOST_STOPS)).collect();
    let mut by_day: BTreeMap<usize, Tally> = BTreeMap::new();
    for fold in 0..FOLDS {
        control.proceed()?;
        let is_known = |day: usize| day % FOLDS != fold;
        let known = sample.of_days(is_known);
        if known.legs.len() < FEWEST_LEGS {
            continue;
        }
        let moments = Moments::of(&known.legs, history.has_services);
        let variation = Variation::new(laws(&moments, &known, steps.departure_delays(is_known)));
        let unseen = routes.par_iter().filter(|(_, route)| !is_known(route.day) && !route.is_copied());
        let tested = unseen.map(|&(index, route)| Ok((route.day, test(steps, index, route, &variation, control)?)));
        for (day, tally) in tested.collect::<Result<Vec<_>>>()? {
            by_day.entry(day).or_default().add(&tally);
        }
    }
    by_day.retain(|_, tally| tally.stops > 0);
    Ok((by_day.len() >= FEWEST_DAYS).then(|| summed_up(&Vec::from_iter(by_day.into_values()))))
}

/// Where the planned times do not tell a drive, the windows go on from the actual time of the call after it.
fn test(steps: &Steps, index: usize, route: &PastRoute, variation: &Variation, control: &Control) -> Result<Tally> {
    let hop = |position: usize, step: &Step, origin: f64| {
        let opens = step.to.opens.map_or(f64::NEG_INFINITY, |opens| opens - origin);
        Some(Hop::plain(HopDraws::numbered(index, position), step.service, step.drive.ok()?, opens))
    };
    let course = Course::of_hops(vec![Hop::plain(HopDraws::numbered(index, 0), 0.0, 0.0, 0.0)]);
    let days = Days::new("back-test", index as u64, DRAWS);
    let mut drive = Drive::new(variation, days);
    let mut tally = Tally::default();
    let mut starts = Vec::with_capacity(DRAWS);
    // The moment that the drive counts from.
    let mut origin = route.calls.first().filter(|call| call.is_depot).map(|call| call.planned);
    let mut has_restarted = false;
    drive.leave(&course);
    for (position, step) in steps.along(route).enumerate() {
        control.proceed()?;
        if origin.is_none() {
            origin = step.from.started();
            has_restarted = true;
            drive.resume();
        }
        let Some((from, hop)) = origin.and_then(|from| Some((from, hop(position, &step, from)?))) else {
            origin = None;
            continue;
        };
        drive.advance(&hop);
        let Some(started) = step.to.started().filter(|_| !step.to.is_depot) else { continue };
        starts.clear();
        starts.extend(drive.starts());
        tally.stops += 1;
        tally.restarted += usize::from(has_restarted);
        for (level, &on_time) in LEVELS.iter().enumerate() {
            let most_missed = days.most_missed(on_time, 0.0).min(DRAWS / 2 - 1);
            let window = Tails::of(&mut starts, most_missed, &course).narrowest();
            tally.held[level] +=
                usize::from((window.open - ROUNDING..=window.close + ROUNDING).contains(&(started - from)));
            tally.widths[level] += window.width();
        }
    }
    Ok(tally)
}

fn summed_up(days: &[Tally]) -> BackTest {
    let mut all = Tally::default();
    for day in days {
        all.add(day);
    }
    let stops = all.stops as f64;
    let count = days.len() as f64;
    let held = |(level, &on_time): (usize, &f64)| {
        let held = all.held[level] as f64 / stops;
        // The stops of one day share its luck, so the error comes from how the days differ.
        let squares: f64 = days.iter().map(|day| (day.held[level] as f64 - held * day.stops as f64).powi(2)).sum();
        let error = (squares * count / (count - 1.0)).sqrt() / stops;
        Held { on_time, held, error, mean_width: all.widths[level] / stops }
    };
    BackTest { stops: all.stops, restarted: all.restarted, levels: LEVELS.iter().enumerate().map(held).collect() }
}
