//! What a plan's times amount to: quotes, buffers, breaks, reloads, and service outside the windows.

use crate::model::{Case, Purpose, TOLERANCE};
use crate::report::figures::count;
use crate::report::wording::Wording;

/// Over the whole plan, also where the page lists only its first routes. Each list holds lengths of time above zero.
#[derive(Default)]
pub struct Timing {
    /// Empty unless the plan [`has_buffers`].
    pub buffers: Vec<f64>,
    pub breaks: Vec<f64>,
    pub reloads: Vec<f64>,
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
        let problem = &case.problem;
        let mut timing = Self::default();
        let buffered = has_buffers(case);
        let keep = |times: &mut Vec<f64>, time: f64| {
            if time > TOLERANCE {
                times.push(time);
            }
        };
        for route in case.plan().into_iter().flat_map(|plan| &plan.routes) {
            timing.breaks.extend(route.breaks.iter().map(|pause| pause.end - pause.start));
            for call in route.calls(problem) {
                if buffered {
                    keep(&mut timing.buffers, call.buffer());
                }
                if call.purpose == Purpose::Reload {
                    keep(&mut timing.reloads, call.service);
                }
            }
            for visit in &route.visits {
                let window = problem.sites[visit.site].offers[visit.offer].window;
                keep(&mut timing.early, window.open - visit.start);
                keep(&mut timing.late, visit.start - window.close);
                if let Some(quoted) = problem.quoted(visit) {
                    timing.quotes.push(quoted.width());
                }
            }
        }
        timing
    }

    pub fn sentences(&self, wording: &Wording) -> Vec<String> {
        let range = |times: &[f64]| {
            let shown = |time: f64| wording.length((100.0 * time).round() / 100.0);
            let low = shown(times.iter().copied().reduce(f64::min)?);
            let high = shown(times.iter().copied().reduce(f64::max)?);
            Some(if low == high { low } else { format!("{low} to {high}") })
        };
        let mut sentences = Vec::new();
        if let Some(width) = range(&self.quotes) {
            sentences.push(format!("It quotes {} a window {width} wide.", count(self.quotes.len(), "customer")));
        }
        let mut outside = Vec::new();
        for (times, side) in [(&self.early, "early"), (&self.late, "late")] {
            if let Some(range) = range(times) {
                outside.push(format!("{} {side} (by {range})", count(times.len(), "customer")));
            }
        }
        if !outside.is_empty() {
            sentences.push(format!("It serves {}.", outside.join(" and ")));
        }
        sentences
    }
}
