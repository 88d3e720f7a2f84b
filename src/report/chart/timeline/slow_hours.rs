//! The hours in which the traffic is slow, as shading behind a timeline.

use crate::model::{Problem, Window};
use crate::report::chart::scale::Scale;
use crate::report::chart::svg::Chart;
use crate::report::figures::window;

/// The shading is darker below each of these shares of the speed of the quickest hour.
const SHADES: [(f64, &str); 3] = [(0.55, "slow slowest"), (0.75, "slow slower"), (0.97, "slow")];

pub(super) struct SlowHours {
    hours: Window,
    /// The speed, as a share of that of the quickest hour. With classes, it is their mean.
    share: f64,
    class: &'static str,
}

/// Those between the times that are `shown`.
pub(super) fn slow_hours(problem: &Problem, [first, last]: [f64; 2]) -> Vec<SlowHours> {
    let Some(traffic) = &problem.network.traffic else { return Vec::new() };
    let profile = traffic.mean();
    let quickest = profile.highest_factor_from(problem.horizon().open.min(first));
    let usual = if problem.clock { quickest.max(1.0) } else { quickest };
    let shaded = |(hours, factor): (Window, f64)| {
        let share = factor / usual;
        let &(_, class) = SHADES.iter().find(|(below, _)| share < *below)?;
        Some(SlowHours { hours, share, class })
    };
    profile.periods(Window::new(first, last)).filter_map(shaded).collect()
}

impl SlowHours {
    pub fn draw(&self, chart: &mut Chart, scale: &Scale, [top, bottom]: [f64; 2], clock: bool) {
        let Window { open, close } = self.hours;
        let tooltip =
            format!("Slow traffic, {}: {:.0}% of the best speed", window(open, Some(close), clock), 100.0 * self.share);
        chart.titled_group(&tooltip, |chart| {
            chart.rect(self.class, [scale.at(open), top], [scale.at(close) - scale.at(open), bottom - top]);
        });
    }
}
