//! What a VRPLIB file says of its vehicles.

use super::Nodes;
use crate::model::{Load, NEVER, VehicleType};

pub fn read(nodes: &mut Nodes, depots: &[usize], one_tour: bool) -> Vec<VehicleType> {
    let stated = nodes
        .document
        .specification("VEHICLES")
        .and_then(|found| found.count().map_err(|fault| nodes.faults.push(fault)).ok());
    vec![VehicleType {
        count: stated.or(one_tour.then_some(1)),
        capacity: nodes.amount("CAPACITY").map_or(Load::UNLIMITED, Load::limit),
        // This limit counts the service times too, so it is one on duration.
        max_duration: nodes.amount("DISTANCE").unwrap_or(NEVER),
        ..VehicleType::unlimited(nodes.sites[depots[0]].offers[0].window)
    }]
}
