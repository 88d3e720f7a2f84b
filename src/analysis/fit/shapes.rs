//! The law of each factor: the history's own shape where it has enough rows, and otherwise a lognormal.

use super::legs::{Leg, Sample};
use super::moments::Moments;
use crate::model::variation::{LARGEST_SPREAD, Law, Laws};

/// A shape takes so many legs, and that of whole days so many days.
const FEWEST_LEGS: usize = 200;
const FEWEST_DAYS: usize = 60;
/// The shape of driving comes from the one leg in so many in which driving makes most of the variance. So for service.
const ONE_IN: usize = 3;
/// Departures that are all as near to their plan as this are on time.
const PUNCTUAL: f64 = 0.5;

pub fn laws(moments: &Moments, sample: &Sample, departure_delays: Vec<f64>) -> Laws {
    let legs = &sample.legs;
    let share_of_driving = |leg: &Leg| moments.variances(leg)[0] / moments.variance(leg);
    let mut by_driving: Vec<(f64, f64)> =
        legs.iter().map(|leg| (share_of_driving(leg), moments.residual(leg) / moments.variance(leg).sqrt())).collect();
    by_driving.sort_by(|a, b| b.0.total_cmp(&a.0));
    let deviations: Vec<f64> = by_driving.into_iter().map(|(_, deviation)| deviation).collect();
    let count = if moments.splits_service { legs.len() / ONE_IN } else { legs.len() };
    let of_legs = |deviations| (count >= FEWEST_LEGS).then_some(deviations);
    let days: Vec<f64> = moments.day_factors.values().copied().collect();
    let has_own_days = days.len() >= FEWEST_DAYS && !moments.routes_differ;
    let leaves_late = departure_delays.iter().any(|delay| delay.abs() > PUNCTUAL);
    Laws {
        travel: law(moments.travel_bias, moments.travel_variance, of_legs(&deviations[..count])),
        service: law(moments.service_bias, moments.service_variance, of_legs(&deviations[legs.len() - count..])),
        day: law(1.0, moments.day_variance, has_own_days.then_some(&days)),
        departure: leaves_late.then(|| Law::observed(departure_delays)),
        crew: (moments.crew_variance > 0.0).then(|| law(1.0, moments.crew_variance, None)),
        jam: jam(sample),
    }
}

/// The time that a leg loses in a jam. Only a leg that is borne out could have shown one.
fn jam(sample: &Sample) -> Option<Law> {
    let without = sample.legs.iter().filter(|leg| leg.is_borne_out).map(|_| 0.0);
    (!sample.jams.is_empty()).then(|| Law::observed(without.chain(sample.jams.iter().map(|jam| jam.taken)).collect()))
}

/// `variance` is over the square of the mean. `shape` may have any mean and scale.
fn law(mean: f64, variance: f64, shape: Option<&[f64]>) -> Law {
    let spread = variance.sqrt();
    let shape = shape.map(|values| (values, Law::observed(values.to_vec())));
    let Some((values, shape)) = shape.filter(|(_, shape)| shape.deviation() > 0.0 && spread > 0.0) else {
        return Law::Lognormal { mean: mean.max(f64::MIN_POSITIVE), spread: spread.min(LARGEST_SPREAD) };
    };
    // Nothing takes less than no time.
    let factor = |value: &f64| (1.0 + spread * (value - shape.mean()) / shape.deviation()).max(0.0);
    let scale = mean * values.len() as f64 / values.iter().map(factor).sum::<f64>();
    Law::observed(values.iter().map(|value| scale * factor(value)).collect())
}
