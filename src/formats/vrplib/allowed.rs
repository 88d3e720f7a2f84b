//! `VEHICLES_ALLOWED_CLIENTS_SECTION`: the vehicles that may visit a customer become a skill that it needs.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::nodes::Nodes;
use crate::model::VehicleType;

pub const ALLOWED_CLIENTS: &str = "VEHICLES_ALLOWED_CLIENTS_SECTION";
/// The most runs of numbers that the name of a skill spells out.
const MOST_RUNS: usize = 4;

pub fn read(nodes: &mut Nodes, depots: &[usize], vehicles: &mut [VehicleType]) {
    let places: HashMap<String, usize> = nodes.sites.iter().map(|site| site.id.clone()).zip(0..).collect();
    let mut allowed: Vec<Vec<usize>> = vec![Vec::new(); nodes.sites.len()];
    let has_section = nodes.vehicle_section(ALLOWED_CLIENTS, vehicles.len(), None, |vehicle, line, ids| {
        for &id in ids {
            let node = places.get(id).ok_or_else(|| line.fault_at(id, format!("there is no node {id}")))?;
            allowed[*node].push(vehicle);
        }
        Ok(())
    });
    if !has_section {
        return;
    }
    let mut skills: IndexMap<Vec<usize>, String> = IndexMap::new();
    for (node, mut own) in allowed.into_iter().enumerate() {
        own.sort_unstable();
        own.dedup();
        if own.len() < vehicles.len() && !depots.contains(&node) {
            let group = skills.len() + 1;
            let skill = skills.entry(own).or_insert_with_key(|own| skill_of(own, group));
            nodes.sites[node].needs = vec![skill.clone()];
        }
    }
    for (holders, skill) in skills {
        for vehicle in holders {
            vehicles[vehicle].skills.push(skill.clone());
        }
    }
}

/// As `vehicles 1-3+7`, for indices in order.
fn skill_of(vehicles: &[usize], group: usize) -> String {
    let numbered = |run: &[usize]| match run {
        [first, .., last] => format!("{}-{}", first + 1, last + 1),
        _ => (run[0] + 1).to_string(),
    };
    let runs: Vec<String> = vehicles.chunk_by(|a, b| a + 1 == *b).map(numbered).collect();
    match vehicles.len() {
        0 => format!("a place in {ALLOWED_CLIENTS}"),
        1 => format!("vehicle {}", runs[0]),
        _ if runs.len() > MOST_RUNS => format!("vehicle group {group}"),
        _ => format!("vehicles {}", runs.join("+")),
    }
}
