//! The moments at which a window may open under `step`.

use crate::model::{EPSILON, Window};

#[derive(Clone, Copy, Debug)]
pub struct Grid {
    step: f64,
    /// One of its moments.
    anchor: f64,
}

impl Grid {
    pub fn new(step: f64, anchor: f64) -> Self {
        assert!(step > 0.0, "a grid has a step");
        Self { step, anchor: anchor % step }
    }

    /// Its moment in `range` that is nearest to `wanted`, if it has any there.
    pub fn nearest(self, wanted: f64, range: Window) -> Option<f64> {
        let steps = |moment: f64| (moment - self.anchor) / self.step;
        let first = steps(range.open - EPSILON / 100.0).ceil();
        let last = steps(range.close + EPSILON / 100.0).floor();
        (first <= last).then(|| self.anchor + self.step * steps(wanted).round().clamp(first, last))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_moment_stays_in_its_range() {
        let grid = Grid::new(15.0, -4096.0);
        assert_eq!(grid.nearest(20.0, Window::new(0.0, 60.0)), Some(14.0));
        assert_eq!(grid.nearest(20.0, Window::new(15.0, 60.0)), Some(29.0));
        assert_eq!(grid.nearest(20.0, Window::new(15.0, 28.0)), None);
    }
}
