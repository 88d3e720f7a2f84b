//! Finds room on a map for labels, among the marks and the labels so far.

use super::svg::{Chart, Point, fitted, text_width};

const LONGEST: f64 = 120.0;

pub struct Labels {
    taken: Vec<Point>,
    /// How many of those are marks. The others outline labels.
    marks: usize,
    size: Point,
}

impl Labels {
    pub fn new(marks: &[Point], size: Point) -> Self {
        Self { taken: marks.to_vec(), marks: marks.len(), size }
    }

    /// The roomiest of `spots` for a label that reaches `reach` to each side.
    pub fn take(&mut self, spots: impl Iterator<Item = Point>, reach: f64) -> Option<Point> {
        let room = |[x, y]: Point| {
            let outside = x < reach + 9.0 || x > self.size[0] - reach - 9.0 || y < 9.0 || y > self.size[1];
            let gap = |other: &Point| ((other[0] - x).abs() - reach).max(0.0).powi(2) + (other[1] - y).powi(2);
            // The latest entries are labels, and a few hundred marks are enough to tell a crowded spot.
            if outside { -1.0 } else { self.taken.iter().rev().take(500).map(gap).fold(f64::INFINITY, f64::min) }
        };
        let rated = spots.map(|spot| (room(spot), spot));
        let (_, [x, y]) = rated.max_by(|(a, _), (b, _)| a.total_cmp(b))?;
        self.taken.extend([[x - reach - 5.0, y], [x, y - 5.0], [x, y + 5.0], [x + reach + 5.0, y]]);
        Some([x, y])
    }

    pub fn write(&mut self, chart: &mut Chart, class: &str, [x, y]: Point, text: &str) {
        let Some(shown) = fitted(text, LONGEST) else { return };
        let reach = text_width(&shown) / 2.0;
        let spots = [[x - reach - 11.0, y], [x + reach + 11.0, y], [x, y - 17.0], [x, y + 17.0]];
        if let Some(spot) = self.take(spots.into_iter(), reach) {
            chart.text(class, spot, &shown);
        }
    }

    /// Writes `text` on its point or close by, if that hides no label and hardly a mark. Says whether it did.
    pub fn write_if_clear(&mut self, chart: &mut Chart, class: &str, [x, y]: Point, text: &str) -> bool {
        let Some(shown) = fitted(text, LONGEST) else { return false };
        let reach = text_width(&shown) / 2.0;
        let (marks, labels) = self.taken.split_at(self.marks);
        let covered = |[x, y]: Point, points: &[Point], margin: f64| {
            points
                .iter()
                .filter(|other| (other[0] - x).abs() < reach + margin && (other[1] - y).abs() < 7.0 + margin)
                .count()
        };
        let is_inside = |[x, y]: Point| x > reach && x < self.size[0] - reach && y > 9.0 && y < self.size[1];
        let is_clear = |&spot: &Point| is_inside(spot) && covered(spot, labels, 9.0) == 0;
        let spots = [0.0, -12.0, 12.0].into_iter().flat_map(|dy| [0.0, reach, -reach].map(|dx| [x + dx, y + dy]));
        let rated = spots.filter(is_clear).map(|spot| (covered(spot, marks, 3.0), spot));
        // Where stops are everywhere, a name has to cover some.
        let tolerated = marks.len() / 100;
        let Some((_, [x, y])) = rated.filter(|&(count, _)| count <= tolerated).min_by_key(|&(count, _)| count) else {
            return false;
        };
        self.taken.extend([-1.0, -0.5, 0.0, 0.5, 1.0].map(|share| [x + share * reach, y]));
        chart.text(class, [x, y], &shown);
        true
    }
}
