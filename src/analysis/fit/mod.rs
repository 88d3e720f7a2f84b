//! Fits everyday variation to a history of planned and actual arrivals.
//!
//! The history becomes [`legs`], from one arrival to the next. [`moments`] gives the bias and the spread of driving, of
//! service and of whole days, and [`shapes`] their laws. [`back_test`] judges the result on days that it has not seen.

mod back_test;
mod legs;
mod moments;
mod shapes;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use self::legs::{Leg, Sample, Steps};
use self::moments::Moments;
use crate::control::Control;
use crate::fault::Result;
use crate::model::{Fit, History, HourFit, LeftOut, Variation};

/// Nothing is fitted to fewer legs.
pub const FEWEST_LEGS: usize = 10;

/// Fails with what was left out, if too few legs remain, or if most are impossible.
pub fn fit(history: &History, control: &Control) -> Result<Result<Variation, (usize, LeftOut)>> {
    let steps = Steps::of(history);
    let (legs, mut left_out) = steps.legs();
    let sample = Sample::of(legs);
    left_out.wild = sample.wild;
    let legs = &sample.legs;
    if legs.len() < FEWEST_LEGS.max(left_out.impossible) {
        return Ok(Err((legs.len(), left_out)));
    }
    control.proceed()?;
    let moments = Moments::of(legs, history.has_services);
    let delays = steps.departure_delays(|_| true);
    let has_departures = 2 * delays.len() >= history.routes.iter().filter(|route| !route.is_copied()).count();
    let mut variation = Variation::new(shapes::laws(&moments, &sample, delays));
    variation.fit = Some(Arc::new(Fit {
        days: legs.iter().map(|leg| leg.day).collect::<HashSet<_>>().len(),
        routes: legs.chunk_by(|a, b| a.route == b.route).count(),
        legs: legs.len(),
        left_out,
        splits_service: moments.splits_service,
        routes_differ: moments.routes_differ,
        jams: sample.jams.len(),
        has_departures,
        pace: pace(legs.iter(), |leg| leg.taken),
        hours: if history.clock { hours(&moments, legs) } else { Vec::new() },
        back_test: back_test::back_test(&steps, &sample, control)?,
    }));
    Ok(Ok(variation))
}

/// The sum of a time over that of the planned times.
fn pace<'a>(legs: impl Iterator<Item = &'a Leg> + Clone, time: impl Fn(&Leg) -> f64) -> f64 {
    legs.clone().map(time).sum::<f64>() / legs.map(Leg::planned).sum::<f64>()
}

fn hours(moments: &Moments, legs: &[Leg]) -> Vec<HourFit> {
    let mut by_hour: BTreeMap<u32, Vec<&Leg>> = BTreeMap::new();
    for leg in legs {
        by_hour.entry((leg.ends / 60.0).floor().rem_euclid(24.0) as u32).or_default().push(leg);
    }
    let hour = |(hour, legs): (u32, Vec<&Leg>)| {
        let planned: f64 = legs.iter().map(|leg| leg.planned()).sum();
        HourFit {
            hour,
            legs: legs.len(),
            pace: pace(legs.iter().copied(), |leg| leg.taken),
            fitted: pace(legs.iter().copied(), |leg| leg.taken - moments.residual(leg)),
            error: legs.iter().map(|leg| moments.variance(leg)).sum::<f64>().sqrt() / planned,
        }
    };
    by_hour.into_iter().map(hour).collect()
}
