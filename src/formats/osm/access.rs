//! What the tags of a way or a node mean for a delivery van, which is taken for a car.

use super::maxspeed::limits;
use super::tags::Tags;
use crate::model::roads::{Barrier, RoadClass, RoadKind};

/// The names under which a rule applies to a car, from the most specific, which wins.
pub const CAR: [&str; 3] = ["motorcar", "motor_vehicle", "vehicle"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Access {
    Closed,
    Local,
    Open,
}

/// Of a list such as `agricultural;delivery`, the most permissive. `None` for a value that says nothing.
fn meaning(value: &str) -> Option<Access> {
    let of_one = |value: &str| match value.trim() {
        "yes" | "permissive" | "designated" | "official" | "public" => Some(Access::Open),
        "destination" | "delivery" | "customers" | "discouraged" => Some(Access::Local),
        "unknown" | "" => None,
        _ => Some(Access::Closed),
    };
    value.split(';').filter_map(of_one).max()
}

/// What the tags say of cars by name.
fn access_for_cars(tags: &Tags) -> Option<Access> {
    CAR.iter().find_map(|key| meaning(tags.get(key)?))
}

fn access(tags: &Tags) -> Option<Access> {
    access_for_cars(tags).or_else(|| meaning(tags.get("access")?))
}

/// A direction's own tag wins over the general tag for the same vehicles.
fn access_by_direction(tags: &Tags) -> [Option<Access>; 2] {
    const KEYS: [[&str; 3]; 4] = [
        ["motorcar:forward", "motorcar:backward", "motorcar"],
        ["motor_vehicle:forward", "motor_vehicle:backward", "motor_vehicle"],
        ["vehicle:forward", "vehicle:backward", "vehicle"],
        ["access:forward", "access:backward", "access"],
    ];
    [0, 1].map(|direction| KEYS.iter().find_map(|keys| meaning(tags.first(&[keys[direction], keys[2]])?)))
}

fn class(tags: &Tags) -> Option<RoadClass> {
    let lets_cars_in = || access_for_cars(tags) > Some(Access::Closed);
    Some(match tags.get("highway")? {
        "motorway" => RoadClass::Motorway,
        "trunk" => RoadClass::Trunk,
        "motorway_link" | "trunk_link" => RoadClass::Link,
        "primary" | "primary_link" => RoadClass::Primary,
        "secondary" | "secondary_link" => RoadClass::Secondary,
        "tertiary" | "tertiary_link" => RoadClass::Tertiary,
        "unclassified" | "road" => RoadClass::Unclassified,
        "residential" => RoadClass::Residential,
        "living_street" => RoadClass::LivingStreet,
        "service" => RoadClass::Service,
        "pedestrian" if lets_cars_in() => RoadClass::LivingStreet,
        "track" if lets_cars_in() => RoadClass::Service,
        _ => return None,
    })
}

/// Whether traffic goes along the way, and against it.
fn directions(tags: &Tags) -> [bool; 2] {
    match tags.first(&["oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway"]) {
        Some("yes" | "true" | "1") => [true, false],
        Some("-1" | "reverse") => [false, true],
        Some("no" | "false" | "0" | "alternating") => [true, true],
        // Its direction changes with the hour, so neither can be counted on.
        Some("reversible") => [false, false],
        _ => [true, !tags.is_any("junction", &["roundabout", "circular"]) && !tags.is_any("highway", &["motorway"])],
    }
}

/// `None` unless a car may drive on the way.
pub fn road_kind(tags: &Tags) -> Option<RoadKind> {
    let class = class(tags)?;
    let is_unusable = tags.is_any("area", &["yes"])
        || tags.is_any("impassable", &["yes"])
        || tags.is_any("smoothness", &["impassable"])
        || tags.is_any("service", &["emergency_access"]);
    let access = access_by_direction(tags);
    let directions = directions(tags);
    let is_open = [0, 1].map(|direction| directions[direction] && access[direction] != Some(Access::Closed));
    if is_unusable || is_open == [false; 2] {
        return None;
    }
    let is_motorway = tags.is_any("highway", &["motorway", "motorway_link"]) || tags.is_any("motorroad", &["yes"]);
    let is_tunnel = tags.get("tunnel").is_some_and(|value| value != "no");
    Some(RoadKind {
        class,
        is_open,
        limits: limits(tags),
        is_local: access.contains(&Some(Access::Local)),
        allows_stopping: !is_motorway && !is_tunnel,
    })
}

/// `None` if any car may pass the node. What opens or can be driven over is a barrier only if its tags say so.
pub fn barrier(tags: &Tags) -> Option<Barrier> {
    const PASSABLE: [&str; 14] = [
        "no",
        "gate",
        "lift_gate",
        "swing_gate",
        "sliding_gate",
        "bump_gate",
        "entrance",
        "arch",
        "sally_port",
        "toll_booth",
        "border_control",
        "cattle_grid",
        "height_restrictor",
        "kerb",
    ];
    let kind = tags.get("barrier")?;
    if tags.is_any("locked", &["yes"]) {
        return Some(Barrier::Closed);
    }
    let usual = if PASSABLE.contains(&kind) { Access::Open } else { Access::Closed };
    match access(tags).unwrap_or(usual) {
        Access::Closed => Some(Barrier::Closed),
        Access::Local => Some(Barrier::Local),
        Access::Open => None,
    }
}
