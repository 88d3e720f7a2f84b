use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::context::with_terms;
use super::values::{Positive, Time};
use super::{Check, Context, Role, Stage, Transform};
use crate::fault::{Fault, Result};
use crate::model::{Case, Load, Problem, SLACK, Window};

/// Sets the vehicles. A setting left out keeps its earlier value, and a table of stops starts with no limits.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Fleet {
    /// How many vehicles there are.
    vehicles: Option<Vehicles>,
    /// What one vehicle carries.
    capacity: Option<Positive>,
    /// The earliest departure and the latest return, as `[open, close]`.
    shift: Option<[Time; 2]>,
    /// The longest time from departure to return.
    max_duration: Option<Time>,
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
enum Vehicles {
    Count(#[schemars(range(min = 1))] usize),
    Rule(VehicleRule),
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum VehicleRule {
    /// The total demand divided by the capacity, rounded up.
    Minimum,
    /// As many as the plan needs.
    Unlimited,
}

impl Stage for Fleet {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        if self.shift.is_some_and(|[open, close]| close.0 < open.0) {
            check.fault(
                "shift",
                Fault::new("the `shift` ends before it starts")
                    .help("count on past midnight: 02:00 the next day is 26:00"),
            );
        }
    }
}

impl Transform for Fleet {
    fn apply(&self, case: &Case, _: &Context) -> Result<Case> {
        with_terms(case, |problem| {
            problem.clock |= self.shift.is_some_and(|shift| shift.iter().any(|time| time.is_clock()));
            for vehicle in &mut problem.fleet {
                vehicle.capacity = self.capacity.map_or(vehicle.capacity, |capacity| Load::limit(capacity.0));
                vehicle.shift = self.shift.map_or(vehicle.shift, |[open, close]| Window::new(open.0, close.0));
                vehicle.max_duration = self.max_duration.map_or(vehicle.max_duration, |most| most.0);
            }
            problem.fleet[0].count = match self.vehicles {
                None => problem.fleet[0].count,
                Some(Vehicles::Count(count)) => Some(count),
                Some(Vehicles::Rule(VehicleRule::Unlimited)) => None,
                Some(Vehicles::Rule(VehicleRule::Minimum)) => Some(fewest_vehicles(problem)?),
            };
            Ok(())
        })
    }
}

fn fewest_vehicles(problem: &Problem) -> Result<usize> {
    let (demand, capacity) = (problem.total_demand(), problem.fleet[0].capacity);
    if capacity == Load::UNLIMITED {
        return Err(Fault::new("`vehicles: minimum` needs a capacity, and there is none")
            .help("add `capacity`")
            .into());
    }
    Ok(demand
        .0
        .iter()
        .zip(capacity.0)
        .map(|(demand, limit)| (demand / limit - SLACK).ceil() as usize)
        .fold(1, usize::max))
}
