//! The settings of one vehicle type in the `types` of `fleet`.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};

use super::operating_rules::{Break, Reload, Rules, Trips};
use super::rates::{Preset, rates};
use super::values::{Amount, Positive, Rate, Time};
use crate::fault::{Fault, Result, listed};
use crate::model::{DIMENSIONS, Problem, VehicleTerms};

/// Vehicles that are alike.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Type {
    /// What the results call it.
    pub name: String,
    /// How many there are. As many as the plan needs, unless `vehicles` is set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<Count>,
    /// What one carries.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capacity: Option<Capacity>,
    /// The id of the depot that it leaves from. The first depot otherwise.
    #[serde(skip_serializing_if = "Option::is_none")]
    start: Option<String>,
    /// The id of the depot that it returns to, or `none` to end at the last customer. Its start otherwise.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "null_as_none")]
    end: Option<String>,
    /// Its earliest departure and latest return.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shift: Option<[Time; 2]>,
    /// Its rates, as in `costs`.
    #[serde(skip_serializing_if = "Option::is_none")]
    preset: Option<Preset>,
    /// For each unit of distance, in place of the rate of `costs`.
    #[serde(skip_serializing_if = "Option::is_none")]
    per_distance: Option<Amount>,
    /// For each unit of time, in place of the rate of `costs`.
    #[serde(skip_serializing_if = "Option::is_none")]
    per_time: Option<Rate>,
    /// For each route, in place of the rate of `costs`.
    #[serde(skip_serializing_if = "Option::is_none")]
    per_vehicle: Option<Amount>,
    /// For each unit of time after its shift, in place of the rate of `costs`.
    #[serde(skip_serializing_if = "Option::is_none")]
    overtime: Option<Rate>,
    /// Its longest time from departure to return.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_duration: Option<Time>,
    /// Its longest distance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_distance: Option<Positive>,
    /// Its most customers.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1))]
    pub max_stops: Option<usize>,
    /// Its time at the depot between two trips, or `none` for one trip.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reload: Option<Reload>,
    /// Its most trips.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_trips: Option<Trips>,
    /// What it offers to customers with `needs`, in place of the `skills` of the fleet.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub skills: Option<Vec<String>>,
    /// Its driver's breaks, in place of the `breaks` of the fleet.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub breaks: Option<Vec<Break>>,
}

/// `end: null` can only mean that there is no end.
fn null_as_none<'de, D: Deserializer<'de>>(given: D) -> Result<Option<String>, D::Error> {
    Ok(Option::deserialize(given)?.or(Some("none".into())))
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Count {
    Number(usize),
    Any(Unlimited),
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Unlimited {
    /// As many as the plan needs.
    Unlimited,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Capacity {
    Single(Positive),
    ByDimension(BTreeMap<String, Amount>),
}

impl Type {
    pub fn rules(&self) -> Rules<'_> {
        Rules {
            reload: self.reload,
            max_trips: self.max_trips,
            skills: self.skills.as_deref(),
            breaks: self.breaks.as_deref(),
        }
    }

    pub fn named_terms(&self, problem: &Problem) -> Result<(String, VehicleTerms)> {
        let of_type = |fault: Fault| Fault { message: format!("type {}: {}", self.name, fault.message), ..fault };
        let terms = VehicleTerms {
            count: self.count.map(|given| if let Count::Number(count) = given { Some(count) } else { None }),
            capacity: limits(self.capacity.as_ref(), problem).map_err(of_type)?,
            start: self.start.as_ref().map(|id| problem.depot(id)).transpose().map_err(of_type)?,
            end: self.end.as_ref().map(|id| problem.end_depot(id)).transpose().map_err(of_type)?,
            open: self.shift.map(|[open, _]| open.0),
            close: self.shift.map(|[_, close]| close.0),
            rates: rates(self.preset, [self.per_distance, self.per_vehicle], [&self.per_time, &self.overtime]),
            max_duration: self.max_duration.map(|most| most.0),
            max_distance: self.max_distance.map(|most| most.0),
            max_stops: self.max_stops,
            ..self.rules().terms()
        };
        Ok((self.name.clone(), terms))
    }
}

/// The limit on each of the problem's dimensions, where `capacity` gives one.
pub fn limits(capacity: Option<&Capacity>, problem: &Problem) -> Result<[Option<f64>; DIMENSIONS], Fault> {
    let mut limits = [None; DIMENSIONS];
    let names = &problem.dimensions;
    match capacity {
        None => {}
        Some(Capacity::Single(limit)) if names.len() == 1 => limits[0] = Some(limit.0),
        Some(Capacity::Single(_)) => {
            let fault = Fault::new(format!("`capacity` is one number, and the loads have {}", listed(names, 4)));
            return Err(fault.help(format!("write it as `{{{}: ...}}`", names.join(": ..., "))));
        }
        Some(Capacity::ByDimension(given)) => {
            for (name, limit) in given {
                let unknown = || {
                    Fault::new(format!("`capacity` names `{name}`, and the loads have only {}", listed(names, 4)))
                        .help("name the columns of the stops in `dimensions` of `load`")
                };
                let dimension = names.iter().position(|other| other == name).ok_or_else(unknown)?;
                limits[dimension] = Some(limit.0);
            }
        }
    }
    Ok(limits)
}
