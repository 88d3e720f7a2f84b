//! What a VRPLIB file says of its vehicles: one value for all, or a section with a row for each.

use super::allowed::{self, ALLOWED_CLIENTS};
use super::nodes::Nodes;
use super::reloads::{self, MAX_RELOADS, RELOAD_DEPOTS};
use crate::fault::Fault;
use crate::formats::text::Line;
use crate::model::{Load, MOST_CUSTOMERS, MOST_VEHICLE_TYPES, VehicleType};

type Setter = fn(&mut VehicleType, f64);

/// Each keyword also names a section, with `_SECTION` after it.
const TERMS: [(&str, Setter); 7] = [
    ("CAPACITY", |vehicle, value| vehicle.capacity = Load::limit(value)),
    // This limit counts the service times too, so it is one on duration.
    ("DISTANCE", |vehicle, value| vehicle.max_duration = value),
    ("VEHICLES_MAX_DURATION", |vehicle, value| vehicle.max_duration = vehicle.max_duration.min(value)),
    ("VEHICLES_MAX_DISTANCE", |vehicle, value| vehicle.max_distance = value),
    ("VEHICLES_FIXED_COST", |vehicle, value| vehicle.rates.per_vehicle = Some(value)),
    ("VEHICLES_UNIT_DISTANCE_COST", |vehicle, value| vehicle.rates.per_distance = Some(value)),
    ("VEHICLES_UNIT_DURATION_COST", |vehicle, value| vehicle.rates.per_time = Some(value)),
];
const DEPOTS: &str = "VEHICLES_DEPOT_SECTION";

/// Vehicles that are alike make one type. The types are named `type-1` and so on, in the order of the file. Also
/// gives the type of each vehicle that the file lists.
pub fn read(nodes: &mut Nodes, depots: &[usize], one_tour: bool) -> (Vec<VehicleType>, Vec<usize>) {
    let stated = nodes.document.specification("VEHICLES");
    let count = stated.and_then(|found| nodes.record(found.count()));
    let is_listed =
        [DEPOTS, RELOAD_DEPOTS, MAX_RELOADS, ALLOWED_CLIENTS].iter().any(|name| nodes.document.has_section(name))
            || TERMS.iter().any(|(key, _)| nodes.document.has_section(&format!("{key}_SECTION")));
    let at_depot = |depot: usize| VehicleType::at(depot, &nodes.sites[depots[depot]]);
    let mut vehicles: Vec<VehicleType> = match count.or(one_tour.then_some(1)) {
        Some(count @ 1..=MOST_CUSTOMERS) if is_listed => vec![VehicleType { count: Some(1), ..at_depot(0) }; count],
        _ if is_listed => {
            let message = format!("a section with a row for each vehicle needs VEHICLES, from 1 to {MOST_CUSTOMERS}");
            nodes.faults.push(nodes.input.fault(message));
            return (vec![at_depot(0)], Vec::new());
        }
        count => (0..depots.len()).map(|depot| VehicleType { count, ..at_depot(depot) }).collect(),
    };
    if let Some(stated) = stated
        && depots.len() > 1
        && !nodes.document.has_section(DEPOTS)
    {
        let fault = stated.line.fault("there are several depots, and nothing says where these vehicles are");
        nodes.faults.push(fault.help(format!("add a {DEPOTS}, or remove VEHICLES for any number at each depot")));
    }
    let hours: Vec<_> =
        depots.iter().map(|&depot| (nodes.sites[depot].id.clone(), nodes.sites[depot].offers[0].window)).collect();
    section(nodes, DEPOTS, &mut vehicles, |vehicle, line, id| {
        let depot = hours.iter().position(|(other, _)| other == id);
        let depot = depot.ok_or_else(|| line.fault_at(id, format!("node {id} is not a depot")))?;
        vehicle.start = depot;
        vehicle.end = Some(depot);
        vehicle.shift = hours[depot].1;
        Ok(())
    });
    for (key, set) in TERMS {
        let read = |vehicle: &mut VehicleType, line: &Line, text: &str| {
            set(vehicle, line.amount(text, key)?);
            Ok(())
        };
        // Beside a section, the one value stays in the document and is refused.
        let has_section = section(nodes, &format!("{key}_SECTION"), &mut vehicles, read);
        if !has_section && let Some(value) = nodes.amount(key) {
            for vehicle in &mut vehicles {
                set(vehicle, value);
            }
        }
    }
    reloads::read(nodes, depots, &mut vehicles);
    allowed::read(nodes, depots, &mut vehicles);
    grouped(vehicles).unwrap_or_else(|| {
        nodes.faults.push(nodes.input.fault(format!("there are more than {MOST_VEHICLE_TYPES} types of vehicle")));
        Default::default()
    })
}

/// Says whether the file has the section.
fn section(
    nodes: &mut Nodes,
    name: &str,
    vehicles: &mut [VehicleType],
    read: impl Fn(&mut VehicleType, &Line, &str) -> Result<(), Fault>,
) -> bool {
    nodes.vehicle_section(name, vehicles.len(), Some(1), |index, line, values| {
        read(&mut vehicles[index], line, values[0])
    })
}

/// `None` if there are too many types.
fn grouped(vehicles: Vec<VehicleType>) -> Option<(Vec<VehicleType>, Vec<usize>)> {
    let mut types: Vec<VehicleType> = Vec::new();
    let mut order = Vec::new();
    for vehicle in vehicles {
        let same = types.iter().position(|other| VehicleType { count: vehicle.count, ..other.clone() } == vehicle);
        order.push(same.unwrap_or(types.len()));
        match same {
            Some(same) => types[same].count = types[same].count.map(|count| count + 1),
            None if types.len() == MOST_VEHICLE_TYPES => return None,
            None => types.push(vehicle),
        }
    }
    if types.len() > 1 {
        for (number, kind) in (1..).zip(&mut types) {
            kind.name = format!("type-{number}");
        }
    }
    Some((types, order))
}
