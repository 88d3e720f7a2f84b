//! The vehicles of each type that a plan uses, against those that it could.

use serde::Serialize;

use super::table::{Cell, Table};
use crate::fault::listed;
use crate::formats::itinerary::Shown;
use crate::model::{Case, Load, Plan, Problem, Route, Totals, VehicleType, route_totals, short};
use crate::report::figures::{capitalised, fixed, percent};
use crate::report::wording::Wording;

/// The most types named in a sentence or a cell.
const MOST_NAMED: usize = 5;

#[derive(Serialize)]
pub struct Fleet {
    pub finding: String,
    table: Table,
}

impl Fleet {
    /// `None` where there is no plan, or only one type of vehicle.
    pub fn new(case: &Case, wording: &Wording) -> Option<Self> {
        let problem = &case.problem;
        let plan = case.plan()?;
        if problem.fleet.len() < 2 {
            return None;
        }
        let has_base = problem.depots > 1 || problem.fleet.iter().any(|vehicle| vehicle.end.is_none());
        let is_limited = |&at: &usize| problem.fleet.iter().any(|vehicle| vehicle.capacity.0[at].is_finite());
        let dimensions: Vec<usize> = (0..problem.dimensions.len()).filter(is_limited).collect();
        let mut table = Table::new(["Type".into()]);
        if has_base {
            table.words("Runs");
        }
        let has_trips = Shown::of(case).trips;
        table.figure_columns(["Used", "Available"]);
        table.figure_columns(has_trips.then_some("Trips"));
        table.figure_columns(["Stops", &wording.money_heading("Cost")]);
        for &at in &dimensions {
            match problem.dimensions.len() {
                1 => table.figure_columns(["Capacity", "Filled"]),
                _ => table.span(&capitalised(&problem.dimensions[at]), &["Capacity", "Filled"]),
            }
        }
        let leg_probability = plan.leg_probability(problem);
        for (index, vehicle) in problem.fleet.iter().enumerate() {
            let mut totals = Totals::default();
            let mut load = Load::default();
            let mut trips = 0;
            let mut stops = 0;
            for route in plan.routes.iter().filter(|route| route.vehicle == index) {
                totals.add(route_totals(problem, route, leg_probability), 1.0);
                load += fullest_by_trip(problem, route).into_iter().sum();
                trips += route.trips().count();
                stops += route.visits.len();
            }
            let available = vehicle.count.map_or("any".into(), |count| fixed(count as f64, 0));
            let mut cells = vec![fixed(totals.routes, 0), available];
            cells.extend(has_trips.then(|| fixed(trips as f64, 0)));
            cells.extend([fixed(stops as f64, 0), fixed(totals.cost, 2)]);
            for &at in &dimensions {
                let room = trips as f64 * vehicle.capacity.0[at];
                cells.push(short(vehicle.capacity.0[at]));
                cells.push(if room.is_normal() { percent(load.0[at] / room) } else { "–".into() });
            }
            if has_base {
                cells.insert(0, runs(problem, vehicle));
            }
            table.row(vec![vehicle.name.clone()], cells.into_iter().map(Cell::from).collect());
        }
        Some(Self { finding: finding(problem, plan), table })
    }
}

/// The most that is on board on each trip.
fn fullest_by_trip(problem: &Problem, route: &Route) -> Vec<Load> {
    let mut legs = route.loads(problem).into_iter();
    route.trips().map(|trip| legs.by_ref().take(trip.len() + 1).fold(Load::default(), Load::max)).collect()
}

/// Where a type's routes start and end.
fn runs(problem: &Problem, vehicle: &VehicleType) -> String {
    let depot = |site: usize| &problem.sites[site].id;
    match vehicle.end {
        Some(end) if end == vehicle.start => format!("from {} and back", depot(end)),
        Some(end) => format!("from {} to {}", depot(vehicle.start), depot(end)),
        None => format!("from {} to its last stop", depot(vehicle.start)),
    }
}

fn finding(problem: &Problem, plan: &Plan) -> String {
    let types = problem.fleet.iter().enumerate().map(|(at, vehicle)| {
        let available = vehicle.count.map(|count| format!(" of {count}")).unwrap_or_default();
        format!("{} {}{available}", vehicle.name, plan.routes_of(at))
    });
    format!("Vehicles used, by type: {}.", listed(types, MOST_NAMED))
}

/// `3 × van + 1 × lorry`, for the types in use. `None` where there is only one type, or no route.
pub fn mix(case: &Case) -> Option<String> {
    let plan = case.plan()?;
    if case.problem.fleet.len() < 2 || plan.routes.is_empty() {
        return None;
    }
    let mut types = Vec::new();
    for (at, vehicle) in case.problem.fleet.iter().enumerate() {
        let used = plan.routes_of(at);
        if used > 0 {
            types.push(format!("{used}\u{a0}×\u{a0}{}", vehicle.name));
        }
    }
    if types.len() > MOST_NAMED {
        types.splice(MOST_NAMED.., ["others".into()]);
    }
    Some(types.join(" + "))
}
