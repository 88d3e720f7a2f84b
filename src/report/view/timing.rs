//! What a plan's times amount to: quotes, buffers, and service outside the windows.

use crate::model::{Case, TOLERANCE};
use crate::report::figures::{count, rounded};

/// Over the whole plan, also where the page lists only its first routes. Each list holds lengths of time above zero.
#[derive(Default)]
pub struct Timing {
    /// Empty unless the plan [`has_buffers`].
    pub buffers: Vec<f64>,
    early: Vec<f64>,
    late: Vec<f64>,
    /// The width of each quoted window, which may be zero.
    quotes: Vec<f64>,
}

/// Whether the time before a service was planned against delays. Otherwise it is only waiting.
pub fn has_buffers(case: &Case) -> bool {
    case.findings.scheduled && case.problem.disruptions.is_some()
}

impl Timing {
    pub fn new(case: &Case) -> Self {
        let (problem, mut timing) = (&case.problem, Self::default());
        let real = |time: f64| (time > TOLERANCE).then_some(time);
        for route in case.plan().into_iter().flat_map(|plan| &plan.routes) {
            for (visit, arrive) in route.visits.iter().zip(route.arrivals(problem)) {
                let window = problem.sites[visit.site].offers[visit.offer].window;
                timing.buffers.extend(real(visit.start - arrive).filter(|_| has_buffers(case)));
                timing.early.extend(real(window.open - visit.start));
                timing.late.extend(real(visit.start - window.close));
                timing.quotes.extend(problem.quoted(visit).map(|quoted| quoted.width()));
            }
        }
        timing
    }

    /// `unit` follows each length of time.
    pub fn sentences(&self, unit: Option<&str>) -> Vec<String> {
        let unit = unit.map(|unit| format!(" {unit}")).unwrap_or_default();
        let range = |times: &[f64]| {
            let ends = [f64::min, f64::max].map(|end| times.iter().copied().reduce(end));
            let [low, high] = ends.map(|end| end.map(|time| rounded((100.0 * time).round() / 100.0)));
            Some(if low == high { format!("{}{unit}", low?) } else { format!("{} to {}{unit}", low?, high?) })
        };
        let quotes = range(&self.quotes)
            .map(|width| format!("It quotes {} a window {width} wide.", count(self.quotes.len(), "customer")));
        let outside = [(&self.early, "early"), (&self.late, "late")].into_iter().filter_map(|(times, side)| {
            Some(format!("{} {side} (by {})", count(times.len(), "customer"), range(times)?))
        });
        let outside = outside.collect::<Vec<_>>().join(" and ");
        quotes.into_iter().chain((!outside.is_empty()).then(|| format!("It serves {outside}."))).collect()
    }
}
