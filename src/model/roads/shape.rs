//! Points and lines on the earth.

use serde::{Deserialize, Serialize};

use crate::model::Geometry;

/// Longitude and latitude in ten-millionths of a degree, as OpenStreetMap keeps them.
pub type Location = [i32; 2];

const UNITS_PER_DEGREE: f64 = 1e7;
/// Along a meridian.
pub(super) const METRES_PER_UNIT: f64 = 111_195.08 / UNITS_PER_DEGREE;

pub fn degrees(location: Location) -> [f64; 2] {
    location.map(|units| f64::from(units) / UNITS_PER_DEGREE)
}

pub(super) fn location(degrees: [f64; 2]) -> Location {
    degrees.map(|part| (part * UNITS_PER_DEGREE).round() as i32)
}

pub(super) fn metres(from: Location, to: Location) -> f64 {
    1000.0 * Geometry::Sphere.between(degrees(from), degrees(to))
}

pub(super) fn length(line: &[Location]) -> f64 {
    line.windows(2).map(|pair| metres(pair[0], pair[1])).sum()
}

/// The point that lies `share` of the way from one to the other.
pub(super) fn between(from: Location, to: Location, share: f64) -> Location {
    [0, 1].map(|axis| (f64::from(from[axis]) * (1.0 - share) + f64::from(to[axis]) * share).round() as i32)
}

/// The part of `line` between two shares of its length.
pub(super) fn part(line: &[Location], [from, to]: [f64; 2]) -> Vec<Location> {
    let whole = length(line);
    let mut points = Vec::new();
    let mut passed = 0.0;
    for pair in line.windows(2) {
        let step = metres(pair[0], pair[1]);
        let at = |share: f64| between(pair[0], pair[1], ((share * whole - passed) / step).clamp(0.0, 1.0));
        if step > 0.0 && passed + step >= from * whole && passed <= to * whole {
            points.extend([at(from), at(to)]);
        }
        passed += step;
    }
    points.dedup();
    points
}

/// A plane that touches the earth at `origin`, in metres east and north of it.
#[derive(Clone, Copy)]
pub(super) struct LocalPlane {
    origin: Location,
    metres_per_unit: [f64; 2],
}

impl LocalPlane {
    pub fn new(origin: Location) -> Self {
        let narrowing = libm::cos(degrees(origin)[1].to_radians()).max(1e-6);
        Self { origin, metres_per_unit: [METRES_PER_UNIT * narrowing, METRES_PER_UNIT] }
    }

    pub fn point(&self, location: Location) -> [f64; 2] {
        [0, 1].map(|axis| (f64::from(location[axis]) - f64::from(self.origin[axis])) * self.metres_per_unit[axis])
    }

    /// The square that reaches so many metres to each side of the origin.
    pub fn square(&self, reach: f64) -> Bounds {
        let corner = |sign: f64| {
            [0, 1].map(|axis| (f64::from(self.origin[axis]) + sign * (reach / self.metres_per_unit[axis] + 1.0)) as i32)
        };
        Bounds { low: corner(-1.0), high: corner(1.0) }
    }
}

/// The south-western and north-eastern corners of a box.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    pub low: Location,
    pub high: Location,
}

impl Bounds {
    /// Without `points` it meets and contains nothing.
    pub fn of<'a>(points: impl IntoIterator<Item = &'a Location>) -> Self {
        let mut bounds = Self { low: [i32::MAX; 2], high: [i32::MIN; 2] };
        for point in points {
            bounds.low = [0, 1].map(|axis| bounds.low[axis].min(point[axis]));
            bounds.high = [0, 1].map(|axis| bounds.high[axis].max(point[axis]));
        }
        bounds
    }

    pub fn meets(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.low[axis] <= other.high[axis] && other.low[axis] <= self.high[axis])
    }

    /// `position` is in degrees.
    pub fn contains(&self, position: [f64; 2]) -> bool {
        self.meets(&Self::of([&location(position)]))
    }

    pub(super) fn nearest_to(&self, point: Location) -> Location {
        [0, 1].map(|axis| point[axis].clamp(self.low[axis], self.high[axis]))
    }
}

/// The point of a straight line that is nearest to `point`: the share of the way to it, and how far off it is.
pub(super) fn foot(point: [f64; 2], [from, to]: [[f64; 2]; 2]) -> (f64, f64) {
    let along = [to[0] - from[0], to[1] - from[1]];
    let off = [point[0] - from[0], point[1] - from[1]];
    let square = along[0] * along[0] + along[1] * along[1];
    let share = if square > 0.0 { ((off[0] * along[0] + off[1] * along[1]) / square).clamp(0.0, 1.0) } else { 0.0 };
    let gap = [off[0] - share * along[0], off[1] - share * along[1]];
    (share, (gap[0] * gap[0] + gap[1] * gap[1]).sqrt())
}

/// `line` without the points that move it by less than `tolerance` on a `plane` (Douglas and Peucker, 1973).
pub fn simplified<P: Copy>(line: &[P], tolerance: f64, plane: impl Fn(P) -> [f64; 2]) -> Vec<P> {
    if line.len() <= 2 {
        return line.to_vec();
    }
    let mut kept = vec![line[0]];
    let mut start = 0;
    let mut ends = vec![line.len() - 1];
    while let Some(&end) = ends.last() {
        let chord = [plane(line[start]), plane(line[end])];
        let gaps = (start + 1..end).map(|index| (index, foot(plane(line[index]), chord).1));
        match gaps.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((farthest, gap)) if gap > tolerance => ends.push(farthest),
            _ => {
                kept.push(line[end]);
                start = end;
                ends.pop();
            }
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_keeps_its_corners_and_loses_its_wobbles() {
        let line = [[0.0, 0.0], [1.0, 0.1], [2.0, 0.0], [2.1, 1.0], [2.0, 2.0]];
        assert_eq!(simplified(&line, 0.2, |point| point), [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0]]);
        assert_eq!(simplified(&line, 0.01, |point| point), line);
    }

    #[test]
    fn a_part_of_a_line_follows_its_bends() {
        let line = [[0, 0], [1000, 0], [1000, 1000]];
        assert_eq!(part(&line, [0.25, 0.75]), [[500, 0], [1000, 0], [1000, 500]]);
        assert_eq!(part(&line, [0.0, 1.0]), line);
        assert_eq!(part(&line, [1.0, 1.0]), [[1000, 1000]]);
    }
}
