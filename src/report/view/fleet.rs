//! The vehicles of each type that a plan uses, against those that it could.

use serde::Serialize;

use super::table::{Cell, Table};
use crate::fault::listed;
use crate::model::{Case, Load, Plan, Problem, Totals, route_totals, short};
use crate::report::figures::{capitalised, fixed, percent};

/// The most types named in a sentence or a cell.
const MOST_NAMED: usize = 5;

#[derive(Serialize)]
pub struct Fleet {
    pub finding: String,
    table: Table,
}

impl Fleet {
    /// `None` where there is no plan, or only one type of vehicle.
    pub fn new(case: &Case) -> Option<Self> {
        let (problem, plan) = (&case.problem, case.plan().filter(|_| case.problem.fleet.len() > 1)?);
        let has_base = problem.depots > 1 || problem.fleet.iter().any(|vehicle| vehicle.end.is_none());
        let is_limited = |&at: &usize| problem.fleet.iter().any(|vehicle| vehicle.capacity.0[at].is_finite());
        let dimensions: Vec<usize> = (0..problem.dimensions.len()).filter(is_limited).collect();
        let mut table = Table::new(["Type".into()]);
        if has_base {
            table.words("Runs");
        }
        ["Used", "Available", "Stops", "Cost"].into_iter().for_each(|name| table.figures(name));
        for &at in &dimensions {
            match problem.dimensions.len() {
                1 => ["Capacity", "Filled"].into_iter().for_each(|name| table.figures(name)),
                _ => table.span(&capitalised(&problem.dimensions[at]), &["Capacity", "Filled"]),
            }
        }
        let leg_probability = plan.leg_probability(problem);
        for (index, vehicle) in problem.fleet.iter().enumerate() {
            let (mut totals, mut load, mut stops) = (Totals::default(), Load::default(), 0);
            for route in plan.routes.iter().filter(|route| route.vehicle == index) {
                totals.add(route_totals(problem, route, leg_probability), 1.0);
                load += route.load(problem);
                stops += route.visits.len();
            }
            let available = vehicle.count.map_or("any".into(), |count| fixed(count as f64, 0));
            let mut cells = vec![fixed(totals.routes, 0), available, fixed(stops as f64, 0), fixed(totals.cost, 2)];
            for &at in &dimensions {
                let room = Some(totals.routes * vehicle.capacity.0[at]).filter(|room| room.is_normal());
                cells.extend([short(vehicle.capacity.0[at]), room.map_or("–".into(), |it| percent(load.0[at] / it))]);
            }
            let depot = |site: usize| &problem.sites[site].id;
            let runs = has_base.then(|| match vehicle.end {
                Some(end) if end == vehicle.start => format!("from {} and back", depot(end)),
                Some(end) => format!("from {} to {}", depot(vehicle.start), depot(end)),
                None => format!("from {} to its last stop", depot(vehicle.start)),
            });
            table.row(vec![vehicle.name.clone()], runs.into_iter().chain(cells).map(Cell::from).collect());
        }
        Some(Self { finding: finding(problem, plan), table })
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
    let plan = case.plan().filter(|plan| case.problem.fleet.len() > 1 && !plan.routes.is_empty())?;
    let used = case.problem.fleet.iter().enumerate().map(|(at, vehicle)| (plan.routes_of(at), &vehicle.name));
    let mut types: Vec<_> =
        used.filter(|it| it.0 > 0).map(|(used, name)| format!("{used}\u{a0}×\u{a0}{name}")).collect();
    if types.len() > MOST_NAMED {
        types.splice(MOST_NAMED.., ["others".into()]);
    }
    Some(types.join(" + "))
}
