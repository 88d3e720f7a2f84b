//! A map has no sea, only coasts with the water on their right. This closes them along the frame of a picture.

use super::svg::Point;

/// A stretch of coast from the frame to the frame, with how far round the frame its ends are.
struct Crossing {
    points: Vec<Point>,
    entry: f64,
    exit: f64,
}

/// Rings that enclose the sea an odd number of times. `None` if the coasts contradict each other, as parts of them may.
pub fn sea(coasts: &[Vec<Point>], size: Point) -> Option<Vec<Vec<Point>>> {
    let frame = Frame { size };
    let mut rings = Vec::new();
    let mut crossings = Vec::new();
    for coast in coasts {
        let is_closed = coast.first() == coast.last();
        match coast.iter().position(|&point| !frame.contains(point)) {
            None if is_closed => rings.push(coast.clone()),
            Some(outside) if is_closed => {
                crossings.extend(frame.crossings(&[&coast[outside..], &coast[1..=outside]].concat()));
            }
            _ => crossings.extend(frame.crossings(coast)),
        }
    }
    if crossings.is_empty() && !rings.is_empty() {
        rings.push((0..4).map(|corner| frame.corner(corner)).collect());
    }
    rings.extend(frame.closed(&crossings)?);
    Some(rings)
}

/// A place on it is a number from 0 to 4: clockwise from the top left corner, with 1 for each side.
struct Frame {
    size: Point,
}

impl Frame {
    fn contains(&self, point: Point) -> bool {
        (0..2).all(|axis| (0.0..=self.size[axis]).contains(&point[axis]))
    }

    fn corner(&self, number: usize) -> Point {
        let [width, height] = self.size;
        [[0.0, 0.0], [width, 0.0], [width, height], [0.0, height]][number % 4]
    }

    /// The nearest point of the frame, and its place.
    fn nearest(&self, [x, y]: Point) -> (Point, f64) {
        let [width, height] = self.size;
        let sides = [
            (y, [x, 0.0], x / width),
            (width - x, [width, y], 1.0 + y / height),
            (height - y, [x, height], 3.0 - x / width),
            (x, [0.0, y], 4.0 - y / height),
        ];
        let (_, point, place) = sides.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).expect("a frame has sides");
        (point, place)
    }

    /// The part of a straight line that is inside (Liang and Barsky, 1984).
    fn clipped(&self, from: Point, to: Point) -> Option<[Point; 2]> {
        let mut first: f64 = 0.0;
        let mut last: f64 = 1.0;
        for axis in 0..2 {
            let step = to[axis] - from[axis];
            if step != 0.0 {
                let [a, b] = [0.0, self.size[axis]].map(|edge| (edge - from[axis]) / step);
                first = first.max(a.min(b));
                last = last.min(a.max(b));
            } else if !(0.0..=self.size[axis]).contains(&from[axis]) {
                return None;
            }
        }
        let at = |share: f64| [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
        (first < last).then(|| [at(first), at(last)])
    }

    /// A coast that ends inside, where the extract does, is drawn on to the nearest side.
    fn crossings(&self, coast: &[Point]) -> Vec<Crossing> {
        let mut stretches: Vec<Vec<Point>> = Vec::new();
        let mut is_inside = false;
        for pair in coast.windows(2) {
            let part = self.clipped(pair[0], pair[1]);
            match (part, stretches.last_mut()) {
                (Some([_, end]), Some(stretch)) if is_inside => stretch.push(end),
                (Some(ends), _) => stretches.push(ends.into()),
                (None, _) => {}
            }
            is_inside = self.contains(pair[1]) && (is_inside || part.is_some());
        }
        let crossing = |stretch: Vec<Point>| {
            let (first, entry) = self.nearest(stretch[0]);
            let (last, exit) = self.nearest(stretch[stretch.len() - 1]);
            Crossing { points: [vec![first], stretch, vec![last]].concat(), entry, exit }
        };
        stretches.into_iter().map(crossing).collect()
    }

    /// From each exit the water's edge follows the frame clockwise, to the next entry.
    fn closed(&self, crossings: &[Crossing]) -> Option<Vec<Vec<Point>>> {
        let mut is_used = vec![false; crossings.len()];
        let mut rings = Vec::new();
        while let Some(first) = is_used.iter().position(|&is_used| !is_used) {
            let mut ring = Vec::new();
            let mut current = first;
            while !is_used[current] {
                is_used[current] = true;
                let Crossing { points, exit, .. } = &crossings[current];
                let ahead = |index: usize| (crossings[index].entry - exit).rem_euclid(4.0);
                current = (0..crossings.len()).min_by(|&a, &b| ahead(a).total_cmp(&ahead(b)))?;
                let corners = *exit as usize + 1..=(exit + ahead(current)) as usize;
                ring.extend(points.iter().copied().chain(corners.map(|corner| self.corner(corner))));
            }
            if current != first {
                return None;
            }
            rings.push(ring);
        }
        Some(rings)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of the sea on a picture of 10 by 10, with `y` downwards. An island runs the other way round, and so subtracts.
    fn area(coasts: &[&[Point]]) -> Option<f64> {
        let rings = sea(&Vec::from_iter(coasts.iter().map(|coast| coast.to_vec())), [10.0; 2])?;
        let sides = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
        Some(sides.map(|(a, b)| (a[0] * b[1] - b[0] * a[1]) / 2.0).sum::<f64>().round())
    }

    #[test]
    fn the_sea_is_on_the_right_of_its_coasts() {
        let eastwards: &[Point] = &[[-5.0, 7.0], [5.0, 7.0], [15.0, 7.0]];
        let westwards: &[Point] = &[[15.0, 2.0], [-5.0, 2.0]];
        let island: &[Point] = &[[4.0, 4.0], [4.0, 6.0], [6.0, 6.0], [6.0, 4.0], [4.0, 4.0]];
        let cape: &[Point] = &[[8.0, 4.0], [8.0, 6.0], [12.0, 6.0], [12.0, 4.0], [8.0, 4.0]];
        assert_eq!(area(&[]), Some(0.0));
        assert_eq!(area(&[eastwards]), Some(30.0));
        assert_eq!(area(&[eastwards, westwards]), Some(50.0));
        assert_eq!(area(&[island]), Some(96.0));
        assert_eq!(area(&[island, cape]), Some(92.0));
        assert_eq!(area(&[&[[1.0, 7.0], [9.0, 7.0]]]), Some(30.0));
        assert_eq!(area(&[eastwards, &[[-5.0, 2.0], [15.0, 2.0]]]), None);
    }
}
