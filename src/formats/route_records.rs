//! A route in `results.json`. These types are part of that format.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::itinerary::{Shown, itinerary};
use crate::model::{Load, Problem, Purpose, Route, RouteSavings, StopSavings};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct RouteRecord {
    /// The name of its vehicle type, if there are several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub vehicle: Option<String>,
    pub depart: f64,
    #[serde(rename = "return")]
    pub returns: f64,
    /// After `schedule`: what one more unit of time in its shift would save, at the margin.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shift_saving: Option<f64>,
    /// With several trips or pickups: what is on board as it leaves, by dimension.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub load: Option<BTreeMap<String, f64>>,
    /// Its customers.
    pub stops: Vec<StopRecord>,
    /// Its calls at the depot between two trips.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reloads: Vec<ReloadRecord>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub breaks: Vec<BreakRecord>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct StopRecord {
    pub id: String,
    /// An index into the customer's `offers`.
    pub offer: usize,
    /// When the vehicle gets there if nothing is delayed.
    pub arrive: f64,
    /// The planned start of service.
    pub start: f64,
    /// The time from `arrive` to `start`, without any setup or break.
    pub buffer: f64,
    /// The setup time that is charged before its service, if any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub setup: Option<f64>,
    /// With several trips: the one that it is on, from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trip: Option<usize>,
    /// With several trips or pickups: what is on board after it, by dimension.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub load: Option<BTreeMap<String, f64>>,
    /// With `quote`: the window to tell the customer, as `[open, close]`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub quoted: Option<[f64; 2]>,
    /// After `promise`: the window to tell the customer, as `[open, close]`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub promised: Option<[f64; 2]>,
    /// After `schedule`: what one more unit of time in its window would save, at the margin.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub savings: Option<StopSavings>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ReloadRecord {
    /// The id of the stop that comes next.
    pub before: String,
    /// When the vehicle is back at the depot if nothing is delayed.
    pub arrive: f64,
    pub start: f64,
    /// When the next trip leaves.
    pub leave: f64,
    /// What is on board as it leaves, by dimension.
    pub load: BTreeMap<String, f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct BreakRecord {
    pub start: f64,
    pub end: f64,
}

impl RouteRecord {
    pub(super) fn new(problem: &Problem, route: &Route, savings: Option<&RouteSavings>, shown: Shown) -> Self {
        let by_dimension = |load: Load| problem.dimensions.iter().cloned().zip(load.0).collect();
        let mut stops = Vec::new();
        let mut reloads = Vec::new();
        for halt in itinerary(problem, route) {
            let call = halt.call;
            let arrive = call.arrival().min(call.start);
            match call.purpose {
                Purpose::Visit(visit) => stops.push(StopRecord {
                    id: problem.sites[visit.site].id.clone(),
                    offer: visit.offer,
                    arrive,
                    start: visit.start,
                    buffer: call.buffer(),
                    setup: (call.setup > 0.0).then_some(call.setup),
                    trip: shown.trips.then_some(halt.trip),
                    load: shown.loads.then(|| by_dimension(halt.load)),
                    quoted: problem.quoted(visit).map(|window| [window.open, window.close]),
                    promised: visit.promise.map(|promise| [promise.window.open, promise.window.close]),
                    savings: savings.map(|savings| savings.stops[stops.len()]),
                }),
                Purpose::Reload => reloads.push(ReloadRecord {
                    before: problem.sites[route.visits[stops.len()].site].id.clone(),
                    arrive,
                    start: call.start,
                    leave: call.end(),
                    load: by_dimension(halt.load),
                }),
                Purpose::Return => {}
            }
        }
        Self {
            vehicle: (problem.fleet.len() > 1).then(|| problem.fleet[route.vehicle].name.clone()),
            depart: route.depart,
            returns: route.returns(problem),
            shift_saving: savings.map(|savings| savings.shift),
            load: shown.loads.then(|| by_dimension(route.loads(problem)[0])),
            stops,
            reloads,
            breaks: route.breaks.iter().map(|pause| BreakRecord { start: pause.start, end: pause.end }).collect(),
        }
    }
}
