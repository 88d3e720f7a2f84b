//! The water, streets and place names under the routes.

use super::labels::Labels;
use super::sea::sea;
use super::svg::{Chart, Point};
use crate::model::roads::{Location, RoadClass, Scenery, degrees, simplified};

/// A line may stray this many pixels from its true course.
pub const TOLERANCE: f64 = 0.15;
/// The most points of streets, and of each kind of water. A point takes about seven bytes of the page.
const MOST_STREET_POINTS: usize = 20_000;
const MOST_WATER_POINTS: usize = 3000;
const MOST_NAMES: usize = 8;
/// Water that is smaller than this many pixels each way would be a speck.
const SMALLEST_WATER: f64 = 2.0;

pub struct Basemap<'a> {
    pub scenery: &'a Scenery,
    /// From longitude and latitude.
    pub pixel: &'a dyn Fn([f64; 2]) -> Point,
    pub size: Point,
}

impl Basemap<'_> {
    pub fn draw(&self, chart: &mut Chart) {
        chart.rect("land", [0.0; 2], self.size);
        self.water(chart);
        self.streets(chart);
    }

    fn projected(&self, line: &[Location], tolerance: f64) -> Vec<Point> {
        let points: Vec<Point> = line.iter().map(|&location| (self.pixel)(degrees(location))).collect();
        simplified(&points, tolerance, |point| point)
    }

    fn is_in_view(&self, line: &[Point]) -> bool {
        let overlaps = |axis: usize| {
            line.iter().any(|point| point[axis] >= 0.0) && line.iter().any(|point| point[axis] <= self.size[axis])
        };
        overlaps(0) && overlaps(1)
    }

    /// Those of `lines` that can be seen, drawn as coarsely as it takes to keep within [`MOST_WATER_POINTS`].
    fn waters<'l>(&self, lines: impl Iterator<Item = &'l Vec<Location>> + Clone) -> Vec<Vec<Point>> {
        let mut coarseness = 1.0;
        loop {
            let projected = lines.clone().map(|line| self.projected(line, coarseness * TOLERANCE));
            let is_visible = |line: &Vec<Point>| self.is_in_view(line) && extent(line) >= coarseness * SMALLEST_WATER;
            let visible: Vec<Vec<Point>> = projected.filter(is_visible).collect();
            if point_count(&visible) <= MOST_WATER_POINTS {
                return visible;
            }
            coarseness *= 2.0;
        }
    }

    fn water(&self, chart: &mut Chart) {
        let coasts = self.waters(self.scenery.coasts.iter());
        match sea(&coasts, self.size) {
            Some(rings) => chart.fine_lines("water", &rings),
            None => chart.fine_lines("river", &coasts),
        }
        chart.fine_lines("river", &self.waters(self.scenery.rivers.iter()));
        chart.fine_lines("water", &self.waters(self.scenery.lakes.iter().flatten()));
    }

    /// A class of street is drawn whole or not at all, and the larger over the smaller.
    fn streets(&self, chart: &mut Chart) {
        let mut layers = Vec::new();
        let mut points = 0;
        for (&class, lines) in &self.scenery.streets {
            let projected = lines.iter().map(|line| self.projected(line, TOLERANCE));
            let visible = chained(projected.filter(|line| self.is_in_view(line)));
            points += point_count(&visible);
            if points > MOST_STREET_POINTS {
                break;
            }
            layers.push((style(class), visible));
        }
        for (style, lines) in layers.iter().rev() {
            chart.fine_lines(style, lines);
        }
    }

    /// The most important places for which there is room.
    pub fn names(&self, chart: &mut Chart, labels: &mut Labels) {
        let mut written = 0;
        for settlement in &self.scenery.settlements {
            let point = (self.pixel)(degrees(settlement.location));
            if written < MOST_NAMES && self.is_in_view(&[point]) {
                written += usize::from(labels.write_if_clear(chart, "place settlement", point, &settlement.name));
            }
        }
    }
}

fn style(class: RoadClass) -> &'static str {
    match class {
        RoadClass::Motorway | RoadClass::Trunk | RoadClass::Primary => "street main",
        RoadClass::Link | RoadClass::Secondary | RoadClass::Tertiary => "street through",
        RoadClass::Unclassified | RoadClass::Residential | RoadClass::LivingStreet => "street",
        RoadClass::Service => "street yard",
    }
}

/// Joins each line to the one before if it goes on from there, as the segments of one road do, and thins the result.
fn chained(lines: impl Iterator<Item = Vec<Point>>) -> Vec<Vec<Point>> {
    let mut chains: Vec<Vec<Point>> = Vec::new();
    for line in lines {
        match chains.last_mut() {
            Some(chain) if chain.last() == line.first() => chain.extend(&line[1..]),
            _ => chains.push(line),
        }
    }
    chains.iter().map(|chain| simplified(chain, TOLERANCE, |point| point)).collect()
}

fn point_count(lines: &[Vec<Point>]) -> usize {
    lines.iter().map(Vec::len).sum()
}

/// How far the line gets from its start, along either axis.
fn extent(line: &[Point]) -> f64 {
    line.iter().map(|[x, y]| (x - line[0][0]).abs().max((y - line[0][1]).abs())).fold(0.0, f64::max)
}
