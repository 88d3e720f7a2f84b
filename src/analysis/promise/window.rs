//! From the starts of one service on many days to the window to promise.

use crate::model::Window;
use crate::model::variation::Course;

/// The earliest and the latest starts: of each, one more than may be missed.
pub struct Tails {
    /// From the outside in.
    earliest: Vec<f64>,
    latest: Vec<f64>,
    rounding: f64,
}

impl Tails {
    /// `starts` are times of `course`, and are put in another order. Fewer than half may be missed.
    pub fn of(starts: &mut [f32], most_missed: usize, course: &Course) -> Self {
        assert!(2 * most_missed < starts.len());
        let moment = |&start: &f32| course.depart + f64::from(start);
        starts.select_nth_unstable_by(most_missed, f32::total_cmp);
        starts[..most_missed].sort_unstable_by(f32::total_cmp);
        let earliest = starts[..=most_missed].iter().map(moment).collect();
        let rest = &mut starts[most_missed..];
        let descending = |a: &f32, b: &f32| b.total_cmp(a);
        rest.select_nth_unstable_by(most_missed, descending);
        rest[..most_missed].sort_unstable_by(descending);
        let latest: Vec<f64> = rest[..=most_missed].iter().map(moment).collect();
        Self { rounding: course.rounding(latest[most_missed]) / 4.0, earliest, latest }
    }

    fn most_missed(&self) -> usize {
        self.earliest.len() - 1
    }

    /// On how many days service starts before a moment, or after one. Neither counts further than one too many.
    fn before(&self, moment: f64) -> usize {
        self.earliest.partition_point(|&start| start < moment - self.rounding)
    }

    fn after(&self, moment: f64) -> usize {
        self.latest.partition_point(|&start| start > moment + self.rounding)
    }

    /// The narrowest window that enough starts are in, wherever its ends fall.
    pub fn narrowest(&self) -> Window {
        let windows =
            self.earliest.iter().zip(self.latest.iter().rev()).map(|(&open, &close)| Window::new(open, close));
        windows.min_by(|a, b| a.width().total_cmp(&b.width())).expect("the tails are not empty")
    }
}

/// The multiples of a step.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    step: f64,
}

impl Grid {
    pub fn new(step: f64) -> Self {
        assert!(step > 0.0);
        Self { step }
    }

    /// A division gives 0.3 where a product gives 0.30000000000000004.
    fn at(self, steps: f64) -> f64 {
        if self.step < 1.0 { steps / (1.0 / self.step) } else { steps * self.step }
    }

    fn down(self, moment: f64) -> f64 {
        self.at((moment / self.step + 1e-9).floor())
    }

    fn up(self, moment: f64) -> f64 {
        self.at((moment / self.step - 1e-9).ceil()) + 0.0
    }
}

/// Where a promise may lie.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub grid: Grid,
    pub own: Window,
    /// When the vehicle is planned to leave its depot.
    pub departure: f64,
}

impl Limits {
    /// The window, and whether it is missed seldom enough. If none is, it gives one that is missed least. An end of the
    /// customer's own window may be off the grid, where the chance is out of reach otherwise.
    pub fn window(self, tails: &Tails, width: Option<f64>) -> (Window, bool) {
        let on_grid = Window::new(self.grid.up(self.own.open), self.grid.down(self.own.close));
        let within = |own: Window| {
            let limits = Self { own, ..self };
            width.map_or_else(|| limits.narrowest(tails), |width| limits.of_width(tails, width))
        };
        let preferred = (on_grid.width() > 0.0).then(|| within(on_grid));
        preferred.filter(|&(_, is_reached)| is_reached).unwrap_or_else(|| within(self.own))
    }

    fn narrowest(self, tails: &Tails) -> (Window, bool) {
        let Self { grid, own, .. } = self;
        let last_open = grid.down(own.close - grid.step).max(own.open);
        let opening_for = |start: f64| grid.down(start + tails.rounding).clamp(own.open, last_open);
        let mut opens: Vec<f64> = tails.earliest.iter().map(|&start| opening_for(start)).collect();
        opens.dedup();
        let windows = opens.iter().filter_map(|&open| {
            let may_be_late = tails.most_missed().checked_sub(tails.before(open))?;
            let latest = tails.latest[may_be_late] - tails.rounding;
            let close = grid.up(latest.max(open + grid.step / 2.0)).min(own.close);
            (latest <= close + tails.rounding).then(|| Window::new(open, close))
        });
        let merit = |window: &Window| {
            let steps = (1e6 * window.width() / grid.step).round() as u64;
            (steps, tails.before(window.open) + tails.after(window.close))
        };
        windows.min_by_key(merit).map_or((Window::new(opens[0], own.close), false), |window| (window, true))
    }

    /// It opens as late as the chance needs, since waiting costs. It opens later than that only while nobody waits for it,
    /// until the usual starts are in its middle and the vehicle has left.
    fn of_width(self, tails: &Tails, width: f64) -> (Window, bool) {
        let Self { grid, own, departure } = self;
        let [early, late] = [&tails.earliest, &tails.latest].map(|tail| tail[tails.most_missed()]);
        let needed = grid.up(late - tails.rounding - width);
        let centred = (f64::midpoint(early, late) - width / 2.0).max(departure);
        let for_free = grid.down((centred + grid.step / 2.0).min(tails.earliest[0] + tails.rounding));
        let open = needed.max(for_free).min(own.close - width).max(own.open);
        let close = (open + width).min(own.close);
        (Window::new(open, close), tails.after(close) <= tails.most_missed())
    }
}
