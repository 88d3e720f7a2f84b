//! What a VRPLIB file says of several trips. A reload takes no time there.

use super::nodes::Nodes;
use crate::model::VehicleType;

pub const RELOAD_DEPOTS: &str = "VEHICLES_RELOAD_DEPOT_SECTION";
pub const MAX_RELOADS: &str = "VEHICLES_MAX_RELOADS_SECTION";

/// The vehicles have their depots already.
pub fn read(nodes: &mut Nodes, depots: &[usize], vehicles: &mut [VehicleType]) {
    let depot_ids: Vec<String> = depots.iter().map(|&depot| nodes.sites[depot].id.clone()).collect();
    let has_depots = nodes.vehicle_section(RELOAD_DEPOTS, vehicles.len(), None, |index, line, ids| {
        let own = &depot_ids[vehicles[index].start];
        if let Some(other) = ids.iter().find(|&id| id != own) {
            let message = format!("slotwise cannot honour a reload at node {other} in {RELOAD_DEPOTS}");
            let help = format!("a vehicle reloads where it starts, and this one starts at node {own}");
            return Err(line.fault_at(other, message).help(help));
        }
        vehicles[index].reload = (!ids.is_empty()).then_some(0.0);
        Ok(())
    });
    // Without depots to reload at, a limit stays in the document and is refused.
    if !has_depots {
        return;
    }
    let limit = |vehicle: &mut VehicleType, reloads: usize| {
        vehicle.max_trips = vehicle.reload.map(|_| reloads.saturating_add(1));
    };
    let has_limits = nodes.vehicle_section(MAX_RELOADS, vehicles.len(), Some(1), |index, line, values| {
        limit(&mut vehicles[index], line.count(values[0], "the number of reloads")?);
        Ok(())
    });
    if !has_limits
        && let Some(stated) = nodes.document.specification("VEHICLES_MAX_RELOADS")
        && let Some(reloads) = nodes.record(stated.count())
    {
        for vehicle in vehicles {
            limit(vehicle, reloads);
        }
    }
}
