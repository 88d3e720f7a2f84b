//! Where the routes go, to scale.

use super::basemap::{Basemap, TOLERANCE};
use super::labels::Labels;
use super::palette::marker;
use super::scale::{round_step, span};
use super::svg::{Chart, Point};
use super::tooltip;
use crate::model::roads::{CREDIT, Legs, simplified};
use crate::model::{self, Case, Geometry, Problem, Visit, short};
use crate::report::figures::count;
use crate::report::view::{Route, Stop};

pub const WIDTH: f64 = 600.0;
const MARGIN: f64 = 26.0;
/// The strip under the map that holds the scale bar.
const FOOT: f64 = 24.0;
/// Beyond these numbers, labels would hide the routes and marks would only add weight.
const MOST_NUMBERED_ROUTES: usize = 60;
const MOST_NAMED_CUSTOMERS: usize = 30;
const MOST_IDLE_MARKS: usize = 2000;

/// Every site's pixel, with one scale for both directions and north at the top.
pub struct Projection {
    pub points: Vec<Point>,
    /// Pixels for a unit of the plane, or for a kilometre.
    zoom: f64,
    pub height: f64,
    plane: Plane,
    /// The point of the plane that is in the middle of the map.
    middle: Point,
}

/// Positions as they are, or as kilometres on an equirectangular map.
#[derive(Clone, Copy)]
enum Plane {
    AsGiven,
    /// Longitudes count from `origin`, so that the date line cuts no route.
    Earth {
        origin: f64,
        kilometres_per_degree: [f64; 2],
    },
}

impl Plane {
    fn point(self, [x, y]: [f64; 2]) -> Point {
        match self {
            Self::AsGiven => [x, y],
            Self::Earth { origin, kilometres_per_degree: [east, north] } => {
                [((x - origin + 180.0).rem_euclid(360.0) - 180.0) * east, y * north]
            }
        }
    }
}

impl Projection {
    /// `None` unless every site has a position.
    pub fn new(problem: &Problem) -> Option<Self> {
        Self::showing(problem, &[])
    }

    /// With room for `others` too, which are positions.
    fn showing(problem: &Problem, others: &[[f64; 2]]) -> Option<Self> {
        let positions: Vec<Point> = problem.sites.iter().map(|site| site.position).collect::<Option<_>>()?;
        let mut plane = Plane::AsGiven;
        if problem.network.geometry == Geometry::Sphere {
            let [south, north] = span(positions.iter().map(|position| position[1]))?;
            let degree = Geometry::Sphere.between([0.0, 0.0], [0.0, 1.0]);
            let narrowing = libm::cos(f64::midpoint(south, north).to_radians());
            plane = Plane::Earth { origin: positions[0][0], kilometres_per_degree: [degree * narrowing, degree] };
        }
        let along = |axis: usize| span(positions.iter().chain(others).map(|&position| plane.point(position)[axis]));
        let [left, right] = along(0)?;
        let [bottom, top] = along(1)?;
        let extent = (right - left).max(top - bottom);
        let zoom = (WIDTH - 2.0 * MARGIN) / if extent > 1e-12 { extent } else { 1.0 };
        let height = ((top - bottom) * zoom).max(80.0) + 2.0 * MARGIN;
        let middle = [f64::midpoint(left, right), f64::midpoint(bottom, top)];
        let mut projection = Self { points: Vec::new(), zoom, height, plane, middle };
        projection.points = positions.into_iter().map(|position| projection.pixel(position)).collect();
        Some(projection)
    }

    fn pixel(&self, position: [f64; 2]) -> Point {
        let [x, y] = self.plane.point(position);
        [WIDTH / 2.0 + (x - self.middle[0]) * self.zoom, self.height / 2.0 - (y - self.middle[1]) * self.zoom]
    }
}

/// A trip with the depots at its ends. The last of an open route ends at none.
pub struct Trip<'a> {
    pub from: usize,
    pub visits: &'a [Visit],
    pub to: Option<usize>,
}

pub fn trips<'a>(problem: &Problem, route: &'a model::Route) -> Vec<Trip<'a>> {
    let vehicle = &problem.fleet[route.vehicle];
    let end = |index: usize| if index < route.reloads.len() { Some(vehicle.start) } else { vehicle.end };
    route.trips().enumerate().map(|(index, visits)| Trip { from: vehicle.start, visits, to: end(index) }).collect()
}

/// A part of a trip: its class, and its positions.
type Stretch = (&'static str, Vec<[f64; 2]>);

fn stretches(problem: &Problem, route: &model::Route, legs: &mut Legs) -> Vec<Stretch> {
    let mut stretches = Vec::new();
    for Trip { from, visits, to } in trips(problem, route) {
        let stops = visits.iter().map(|visit| visit.site);
        stretches.push(("stem", legs.through(std::iter::once(from).chain(stops.clone().take(1)))));
        if let Some(depot) = to {
            stretches.push(("stem", legs.through(stops.clone().next_back().into_iter().chain([depot]))));
        }
        stretches.push(("leg", legs.through(stops)));
    }
    stretches
}

/// Draws every route of the plan, and the stops of `routes`. `None` where there are no coordinates.
pub fn map(case: &Case, routes: &[Route]) -> Option<Chart> {
    let problem = &case.problem;
    let planned = case.plan().map_or(&[][..], |plan| &plan.routes);
    let mut legs = Legs::new(problem);
    let driven: Vec<Vec<Stretch>> = planned.iter().map(|route| stretches(problem, route, &mut legs)).collect();
    let passed: Vec<[f64; 2]> = driven.iter().flatten().flat_map(|(_, line)| line).copied().collect();
    let projection = Projection::showing(problem, &passed)?;
    let Projection { ref points, zoom, height, .. } = projection;
    let pixel = &|position| projection.pixel(position);
    let size = [WIDTH, height + FOOT];
    let basemap = problem.network.atlas.as_ref().map(|atlas| Basemap { scenery: &atlas.get().scenery, pixel, size });
    let description =
        format!("Map of {} and {}", count(problem.customers().len(), "customer"), count(planned.len(), "route"));
    let mut chart = Chart::new(if basemap.is_some() { "map on-roads" } else { "map" }, size, description);
    if let Some(basemap) = &basemap {
        basemap.draw(&mut chart);
    }
    let radius = (40.0 / (points.len() as f64).sqrt()).clamp(1.8, 4.5);
    for (number, stretches) in (1..).zip(&driven) {
        chart.route_group(number, |chart| {
            for (class, positions) in stretches {
                let line: Vec<Point> = positions.iter().copied().map(pixel).collect();
                if basemap.is_some() {
                    chart.fine_lines(class, &[simplified(&line, TOLERANCE, |point| point)]);
                } else {
                    chart.line(class, line);
                }
            }
        });
    }
    for route in routes {
        chart.route_group(route.number, |chart| {
            for stop in &route.stops {
                chart.stop_group(stop.id, &tooltip(route, stop, problem.clock), |chart| {
                    marker(
                        chart,
                        if stop.moved { "stop moved" } else { "stop" },
                        route.number,
                        points[stop.site],
                        radius,
                    );
                });
            }
        });
    }
    let idle = case.plan().map_or_else(|| problem.customers().collect(), |plan| plan.unserved(problem));
    for &site in idle.iter().take(MOST_IDLE_MARKS) {
        let id = &problem.sites[site].id;
        chart
            .stop_group(id, &format!("Customer {id}: on no route"), |chart| chart.circle("idle", points[site], radius));
    }
    let mut labels = Labels::new(points, [WIDTH, height]);
    depots(&mut chart, problem, points, &mut labels);
    if planned.len() <= MOST_NUMBERED_ROUTES {
        route_numbers(&mut chart, routes, points, &mut labels);
    }
    if problem.customers().len() <= MOST_NAMED_CUSTOMERS {
        for site in problem.customers() {
            labels.write(&mut chart, "place", points[site], &problem.sites[site].id);
        }
    }
    if let Some(basemap) = &basemap {
        basemap.names(&mut chart, &mut labels);
    }
    scale_bar(&mut chart, problem, zoom, height + FOOT / 2.0 - 4.0);
    Some(chart)
}

fn depots(chart: &mut Chart, problem: &Problem, points: &[Point], labels: &mut Labels) {
    for (site, &[x, y]) in problem.sites[..problem.depots].iter().zip(points) {
        let house = [[0.0, -10.0], [9.0, -2.0], [7.0, -2.0], [7.0, 7.0], [-7.0, 7.0], [-7.0, -2.0], [-9.0, -2.0]];
        chart.polygon("depot", house.map(|[dx, dy]| [x + dx, y + dy]));
        labels.write(chart, "place strong", [x, y], if problem.depots == 1 { "Depot" } else { &site.id });
    }
}

/// Numbers each route, and as `2.1` each trip of one that has several, unless those are too many.
fn route_numbers(chart: &mut Chart, routes: &[Route], points: &[Point], labels: &mut Labels) {
    let has_room_for_trips = routes.iter().map(|route| route.trips).sum::<usize>() <= MOST_NUMBERED_ROUTES;
    for route in routes {
        let by_trip = route.trips > 1 && has_room_for_trips;
        for stops in route.stops.chunk_by(|stop, next| !by_trip || stop.trip == next.trip) {
            let number = if by_trip { format!("{}.{}", route.number, stops[0].trip) } else { route.number.to_string() };
            let radius = (2.5 + 3.0 * number.len() as f64).max(9.0);
            if let Some(spot) = labels.take(spots_beside(stops, points, radius + 1.0), radius - 9.0) {
                chart.route_group(route.number, |chart| {
                    chart.circle("badge", spot, radius);
                    chart.text("number middle", spot, &number);
                });
            }
        }
    }
}

/// The corners around a few of `stops`.
fn spots_beside(stops: &[Stop], points: &[Point], gap: f64) -> impl Iterator<Item = Point> {
    let some = stops.iter().step_by(stops.len().div_ceil(8).max(1)).map(|stop| points[stop.site]);
    some.flat_map(move |[x, y]| {
        [[1.0, -1.0], [-1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|[dx, dy]| [x + gap * dx, y + gap * dy])
    })
}

fn scale_bar(chart: &mut Chart, problem: &Problem, zoom: f64, y: f64) {
    let length = round_step(50.0 / zoom);
    let end = MARGIN + length * zoom;
    let unit = if problem.network.geometry == Geometry::Sphere { "km" } else { "coordinate units" };
    chart.group(format_args!(r#"class="ruler" data-length="{length}" data-unit="{unit}""#), |chart| {
        chart.line("axis", [[MARGIN, y - 4.0], [MARGIN, y], [end, y], [end, y - 4.0]]);
        chart.text("note halo", [end + 8.0, y - 2.0], &format!("{} {unit}", short(length)));
        // This group stays in view when the map is zoomed.
        if problem.network.atlas.is_some() {
            chart.text("note halo credit end", [WIDTH - 8.0, y - 2.0], CREDIT);
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::samples::line;

    #[test]
    fn latitude_and_longitude_are_drawn_to_scale_across_the_date_line() {
        // At 60° north, 0.2° east is as far as 0.1° north.
        let mut problem = line(100.0, &[(0.0, 0.0, 100.0); 2]);
        problem.network.geometry = Geometry::Sphere;
        for (site, position) in problem.sites.iter_mut().zip([[179.9, 60.0], [-179.9, 60.0], [179.9, 60.1]]) {
            site.position = Some(position);
        }
        let Projection { points, zoom, .. } = Projection::new(&problem).unwrap();
        assert!(((points[1][0] - points[0][0]) / zoom - problem.distance(0, 1)).abs() < 0.05);
        assert!(((points[0][1] - points[2][1]) / zoom - problem.distance(0, 2)).abs() < 0.05);
    }
}
