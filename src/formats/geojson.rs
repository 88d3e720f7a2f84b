//! A case as GeoJSON: a point for each site and a line for each route.

use serde_json::{Value, json};

use super::itinerary::{Shown, visit_halts};
use crate::model::roads::{CREDIT, Legs};
use crate::model::{Case, Geometry, Problem, Route};

/// `None` if a site has no position.
pub fn write(case: &Case) -> Option<String> {
    let problem = &case.problem;
    let positions: Vec<[f64; 2]> = problem.sites.iter().map(|site| site.position).collect::<Option<_>>()?;
    let mut sites: Vec<Value> = problem
        .sites
        .iter()
        .map(|site| json!({ "kind": "customer", "id": site.id, "demand": site.demand.main() }))
        .collect();
    for depot in &mut sites[..problem.depots] {
        *depot = json!({ "kind": "depot", "id": depot["id"] });
    }
    for left in &case.findings.declined {
        sites[left.site]["declined"] = left.reason(problem).into();
    }
    let shown = Shown::of(case);
    for site in problem.customers() {
        let customer = &problem.sites[site];
        let rules = [
            ("pickup", shown.pickups.then(|| customer.pickup.main().into())),
            ("release", customer.release.map(|release| time(problem, release))),
            ("needs", shown.needs.then(|| customer.needs.join(", ").into())),
        ];
        for (name, value) in rules.into_iter().filter_map(|(name, value)| Some((name, value?))) {
            sites[site][name] = value;
        }
        if !problem.as_read.kept.is_empty() {
            sites[site]["kept"] = problem.kept(site).collect();
        }
        if let Some(window) = case.assignment.as_ref().map(|found| found.windows[site]) {
            sites[site]["open"] = time(problem, window.open);
            sites[site]["close"] = time(problem, window.close);
        }
    }
    let mut features = Vec::new();
    let mut legs = Legs::new(problem);
    for (number, route) in (1..).zip(case.plan().iter().flat_map(|plan| &plan.routes)) {
        for (position, (visit, halt)) in (1..).zip(visit_halts(problem, route)) {
            let site = &mut sites[visit.site];
            let offer = problem.sites[visit.site].offers[visit.offer];
            let window = problem.told(visit).unwrap_or(offer.window);
            site["route"] = number.into();
            site["position"] = position.into();
            site["price"] = offer.price.into();
            site["open"] = time(problem, window.open);
            site["close"] = time(problem, window.close);
            site["start"] = time(problem, visit.start);
            if shown.trips {
                site["trip"] = halt.trip.into();
            }
            if shown.loads {
                site["load"] = halt.load.main().into();
            }
        }
        features.push(line(problem, number, route, &mut legs, shown));
    }
    features.extend(sites.into_iter().zip(&positions).map(|(site, position)| feature("Point", json!(position), site)));
    let mut collection = json!({ "type": "FeatureCollection", "features": features });
    if problem.network.atlas.is_some() {
        collection["attribution"] = CREDIT.into();
    }
    Some(format!("{collection}\n"))
}

fn time(problem: &Problem, moment: f64) -> Value {
    if problem.clock && moment.is_finite() { problem.time(moment).into() } else { moment.into() }
}

fn feature(kind: &str, coordinates: Value, properties: Value) -> Value {
    json!({ "type": "Feature", "geometry": { "type": kind, "coordinates": coordinates }, "properties": properties })
}

fn line(problem: &Problem, number: usize, route: &Route, legs: &mut Legs, shown: Shown) -> Value {
    let vehicle = &problem.fleet[route.vehicle];
    let sites = [vehicle.start].into_iter().chain(route.calls(problem).filter_map(|call| call.site));
    let mut properties = json!({
        "kind": "route",
        "route": number,
        "vehicle": vehicle.name,
        "stops": route.visits.len(),
        "distance": route.distance(problem),
        "depart": time(problem, route.depart),
        "return": time(problem, route.returns(problem)),
    });
    if shown.trips {
        properties["trips"] = route.trips().count().into();
    }
    let points = legs.through(sites);
    let pieces = if problem.network.geometry == Geometry::Plane { vec![points] } else { cut_at_180(&points) };
    match &pieces[..] {
        [whole] => feature("LineString", json!(whole), properties),
        _ => feature("MultiLineString", json!(pieces), properties),
    }
}

/// The line through `points`, in pieces that do not cross the 180th meridian (RFC 7946, section 3.1.9). Uncut, a leg
/// from 179° to -179° would be drawn the long way round the earth.
fn cut_at_180(points: &[[f64; 2]]) -> Vec<Vec<[f64; 2]>> {
    let mut pieces = Vec::new();
    let mut piece: Vec<[f64; 2]> = Vec::new();
    for &[lon, lat] in points {
        if let Some(&[last_lon, last_lat]) = piece.last()
            && (lon - last_lon).abs() > 180.0
        {
            let edge = 180.0_f64.copysign(last_lon);
            let span = lon + 2.0 * edge - last_lon;
            let share = if span == 0.0 { 0.0 } else { (edge - last_lon) / span };
            let crossing = last_lat + share * (lat - last_lat);
            piece.push([edge, crossing]);
            pieces.push(std::mem::replace(&mut piece, vec![[-edge, crossing]]));
        }
        piece.push([lon, lat]);
    }
    pieces.push(piece);
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_cut_where_it_crosses_180_degrees() {
        let there_and_back = cut_at_180(&[[179.0, 0.0], [-177.0, 4.0], [179.0, 0.0]]);
        let east = vec![[-180.0, 1.0], [-177.0, 4.0], [-180.0, 1.0]];
        assert_eq!(there_and_back, [vec![[179.0, 0.0], [180.0, 1.0]], east, vec![[180.0, 1.0], [179.0, 0.0]]]);
        let along = cut_at_180(&[[180.0, 0.0], [-180.0, 2.0]]);
        assert_eq!(along[1], [[-180.0, 0.0], [-180.0, 2.0]]);
        assert_eq!(cut_at_180(&[[-1.0, 0.0], [1.0, 0.0]]).len(), 1);
    }
}
