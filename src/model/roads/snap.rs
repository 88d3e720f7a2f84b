//! Puts each stop on the nearest point of a road that can be reached and left, and where a vehicle may stop.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::RoadGraph;
use super::graph::direction;
use super::search::Anchor;
use super::shape::{Bounds, LocalPlane, Location, between, foot, length, location, metres};
use crate::control::Cancel;
use crate::fault::Result;

pub struct Snap {
    /// From the stop to the road.
    pub metres: f64,
    /// From the stop to a nearer road that was passed over, since it cannot be both reached and left.
    pub metres_to_cut_off: Option<f64>,
    /// Stops with the same number can reach each other.
    pub network: u32,
    pub(super) location: Location,
    pub(super) anchors: Vec<Anchor>,
}

/// The nearest point so far.
#[derive(Clone)]
struct Nearest {
    metres: f64,
    location: Location,
    /// Each segment that has the point, with the index of its last vertex before that. A junction is on several.
    segments: Vec<(u32, usize)>,
}

/// `None` for a stop that has no such road within `reach` metres.
///
/// The stops are indexed and the roads pass by, since an index of all roads would take longer to make than that.
pub fn snap(graph: &RoadGraph, positions: &[[f64; 2]], reach: f64, cancel: &Cancel) -> Result<Vec<Option<Snap>>> {
    let stops: Vec<Location> = positions.iter().copied().map(location).collect();
    let planes: Vec<LocalPlane> = stops.iter().copied().map(LocalPlane::new).collect();
    let corners = |bounds: Bounds| AABB::from_corners(bounds.low.map(f64::from), bounds.high.map(f64::from));
    let surroundings = planes.iter().map(|plane| Rectangle::from_aabb(corners(plane.square(reach))));
    let index = RTree::bulk_load(surroundings.zip(0..).map(|(area, stop)| GeomWithData::new(area, stop)).collect());
    let unsnapped = |&location: &Location| Nearest { metres: reach, location, segments: Vec::new() };
    let mut nearest: Vec<Nearest> = stops.iter().map(unsnapped).collect();
    let mut nearest_cut_off = nearest.clone();
    for (number, segment) in (0..).zip(&graph.segments.all) {
        cancel.proceed()?;
        if !segment.kind.allows_stopping {
            continue;
        }
        let nearest = if network_of(graph, number).is_some() { &mut nearest } else { &mut nearest_cut_off };
        let line = graph.segments.line(segment);
        let bounds = Bounds::of(line);
        for found in index.locate_in_envelope_intersecting(corners(bounds)) {
            let stop: usize = found.data;
            let [east, north] = planes[stop].point(bounds.nearest_to(stops[stop]));
            if east.abs().max(north.abs()) <= nearest[stop].metres + 1.0 {
                nearest[stop].consider(number, line, &planes[stop]);
            }
        }
    }
    Ok(nearest.iter().zip(&nearest_cut_off).map(|(nearest, cut_off)| nearest.anchored(graph, cut_off)).collect())
}

fn network_of(graph: &RoadGraph, segment: u32) -> Option<u32> {
    graph.states_on(segment).find_map(|state| graph.networks[state as usize])
}

impl Nearest {
    /// The stop is at the origin of `plane`.
    fn consider(&mut self, segment: u32, line: &[Location], plane: &LocalPlane) {
        for (vertex, pair) in line.windows(2).enumerate() {
            let (share, metres) = foot([0.0; 2], [plane.point(pair[0]), plane.point(pair[1])]);
            let location = between(pair[0], pair[1], share);
            if location == self.location && !self.segments.is_empty() {
                self.segments.push((segment, vertex));
            } else if metres < self.metres {
                *self = Self { metres, location, segments: vec![(segment, vertex)] };
            }
        }
    }

    /// The node at the point, if that is an end of the segment.
    fn node_on(&self, graph: &RoadGraph, (segment, vertex): (u32, usize)) -> Option<u32> {
        let segment = &graph.segments.all[segment as usize];
        let line = graph.segments.line(segment);
        if vertex == 0 && self.location == line[0] {
            return Some(segment.ends[0]);
        }
        let is_at_end = vertex + 2 == line.len() && self.location == line[vertex + 1];
        is_at_end.then_some(segment.ends[1])
    }

    /// The first of `segments`, and those that meet it at the point. A vehicle may come by one and go by another, so
    /// the far side of a barrier is not among them, nor is a road that only crosses on a bridge.
    fn joined_segments(&self, graph: &RoadGraph) -> Vec<(u32, usize)> {
        let Some(&first) = self.segments.first() else { return Vec::new() };
        match self.node_on(graph, first) {
            Some(node) if !graph.closed_nodes.contains(&node) => {
                self.segments.iter().copied().filter(|&other| self.node_on(graph, other) == Some(node)).collect()
            }
            _ => vec![first],
        }
    }

    fn anchored(&self, graph: &RoadGraph, cut_off: &Self) -> Option<Snap> {
        let segments = self.joined_segments(graph);
        let network = network_of(graph, segments.first()?.0)?;
        let mut anchors = Vec::new();
        for (segment, vertex) in segments {
            let line = graph.segments.line(&graph.segments.all[segment as usize]);
            let before = length(&line[..=vertex]) + metres(line[vertex], self.location);
            let along = (before / length(line).max(f64::MIN_POSITIVE)).min(1.0);
            for state in graph.states_on(segment).filter(|&state| graph.networks[state as usize] == Some(network)) {
                anchors
                    .push(Anchor { state, share: if direction(graph.arc(state)) == 0 { along } else { 1.0 - along } });
            }
        }
        let metres_to_cut_off = (cut_off.metres < self.metres).then_some(cut_off.metres);
        Some(Snap { metres: self.metres, metres_to_cut_off, network, location: self.location, anchors })
    }
}
