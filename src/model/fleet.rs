//! Vehicle types and what running them costs.

use serde::{Deserialize, Serialize};

use super::{BreakRule, DIMENSIONS, Load, Problem, Site, Window};
use crate::fault::{Fault, listed};

/// The most vehicle types in a fleet.
pub const MOST_VEHICLE_TYPES: usize = 200;
/// The most depots that one message names.
const MOST_LISTED: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rates {
    pub per_distance: f64,
    pub per_time: f64,
    pub per_vehicle: f64,
    /// The cost of each unit of time after the shift. `None`: the shift's end is hard.
    pub overtime: Option<f64>,
}

impl Default for Rates {
    fn default() -> Self {
        Self { per_distance: 1.0, per_time: 0.0, per_vehicle: 0.0, overtime: None }
    }
}

/// Rates that replace others where they are given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SomeRates {
    pub per_distance: Option<f64>,
    pub per_time: Option<f64>,
    pub per_vehicle: Option<f64>,
    pub overtime: Option<f64>,
}

impl SomeRates {
    pub fn or(self, other: Self) -> Self {
        Self {
            per_distance: self.per_distance.or(other.per_distance),
            per_time: self.per_time.or(other.per_time),
            per_vehicle: self.per_vehicle.or(other.per_vehicle),
            overtime: self.overtime.or(other.overtime),
        }
    }

    pub fn over(self, rates: Rates) -> Rates {
        Rates {
            per_distance: self.per_distance.unwrap_or(rates.per_distance),
            per_time: self.per_time.unwrap_or(rates.per_time),
            per_vehicle: self.per_vehicle.unwrap_or(rates.per_vehicle),
            overtime: self.overtime.or(rates.overtime),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct VehicleType {
    pub name: String,
    /// `None`: as many as needed.
    pub count: Option<usize>,
    pub capacity: Load,
    /// The depot it leaves from.
    pub start: usize,
    /// The depot it returns to. `None`: the route ends with its last service.
    pub end: Option<usize>,
    pub shift: Window,
    /// Its own rates. The rest come from the problem: see [`super::Problem::rates_of`].
    pub rates: SomeRates,
    pub max_duration: f64,
    pub max_distance: f64,
    pub max_stops: Option<usize>,
    /// The time at the depot that it starts from, between two trips. `None`: it makes one trip.
    pub reload: Option<f64>,
    pub max_trips: Option<usize>,
    pub skills: Vec<String>,
    pub breaks: Vec<BreakRule>,
}

impl VehicleType {
    /// Any number of vehicles that work the hours of the depot with this index.
    pub fn at(index: usize, depot: &Site) -> Self {
        Self { start: index, end: Some(index), ..Self::unlimited(depot.offers[0].window) }
    }

    /// Any number of vehicles at the first depot, with no limit but the shift.
    pub fn unlimited(shift: Window) -> Self {
        Self {
            name: "vehicle".into(),
            count: None,
            capacity: Load::UNLIMITED,
            start: 0,
            end: Some(0),
            shift,
            rates: SomeRates::default(),
            max_duration: f64::INFINITY,
            max_distance: f64::INFINITY,
            max_stops: None,
            reload: None,
            max_trips: None,
            skills: Vec::new(),
            breaks: Vec::new(),
        }
    }

    /// `usize::MAX` where there is no limit.
    pub fn most_trips(&self) -> usize {
        if self.reload.is_some() { self.max_trips.unwrap_or(usize::MAX) } else { 1 }
    }

    /// What a customer needs and this type does not have. Capitals make no difference.
    pub fn lacks<'a>(&'a self, customer: &'a Site) -> impl Iterator<Item = &'a String> {
        let lower = |word: &'a String| word.chars().flat_map(char::to_lowercase);
        let has = move |need: &'a String| self.skills.iter().any(|skill| skill == need || lower(skill).eq(lower(need)));
        customer.needs.iter().filter(move |need| !has(need))
    }
}

/// What a pipeline or a table says of a vehicle type. The fields are those of [`VehicleType`], where given.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct VehicleTerms {
    pub count: Option<Option<usize>>,
    pub capacity: [Option<f64>; DIMENSIONS],
    pub start: Option<usize>,
    pub end: Option<Option<usize>>,
    pub open: Option<f64>,
    pub close: Option<f64>,
    pub rates: SomeRates,
    pub max_duration: Option<f64>,
    pub max_distance: Option<f64>,
    pub max_stops: Option<usize>,
    pub reload: Option<Option<f64>>,
    pub max_trips: Option<Option<usize>>,
    pub skills: Option<Vec<String>>,
    pub breaks: Option<Vec<BreakRule>>,
}

impl VehicleTerms {
    /// All but the depots, which are set by [`Problem::new_type`].
    pub fn over(&self, vehicle: VehicleType) -> VehicleType {
        VehicleType {
            count: self.count.unwrap_or(vehicle.count),
            capacity: Load(std::array::from_fn(|d| self.capacity[d].unwrap_or(vehicle.capacity.0[d]))),
            shift: Window::new(self.open.unwrap_or(vehicle.shift.open), self.close.unwrap_or(vehicle.shift.close)),
            rates: self.rates.or(vehicle.rates),
            max_duration: self.max_duration.unwrap_or(vehicle.max_duration),
            max_distance: self.max_distance.unwrap_or(vehicle.max_distance),
            max_stops: self.max_stops.or(vehicle.max_stops),
            reload: self.reload.unwrap_or(vehicle.reload),
            max_trips: self.max_trips.unwrap_or(vehicle.max_trips),
            skills: self.skills.clone().unwrap_or(vehicle.skills),
            breaks: self.breaks.clone().unwrap_or(vehicle.breaks),
            ..vehicle
        }
    }
}

impl Problem {
    /// The index of the depot with this id.
    pub fn depot(&self, id: &str) -> Result<usize, Fault> {
        let depots = || self.sites[..self.depots].iter().map(|depot| &depot.id);
        depots().position(|other| other == id).ok_or_else(|| {
            let help = format!("the depots are {}; `depot` in `load` can name more", listed(depots(), MOST_LISTED));
            Fault::new(format!("there is no depot `{id}`")).help(help)
        })
    }

    /// As [`Self::depot`], with `none` for an open route.
    pub fn end_depot(&self, id: &str) -> Result<Option<usize>, Fault> {
        match self.depot(id) {
            Ok(depot) => Ok(Some(depot)),
            Err(_) if id.eq_ignore_ascii_case("none") => Ok(None),
            Err(fault) => Err(fault),
        }
    }

    /// Any number of vehicles between the depots of `terms`, in their hours. Where a depot has had just one type so
    /// far, such as that of the file, its capacity, shift and limits carry over.
    pub fn new_type(&self, name: String, terms: &VehicleTerms) -> VehicleType {
        let start = terms.start.unwrap_or(0);
        let end = terms.end.unwrap_or(Some(start));
        let at_start = self.default_type(start);
        let at_end = self.default_type(end.unwrap_or(start));
        let shift = Window::new(at_start.shift.open, at_end.shift.close);
        VehicleType { name, count: None, start, end, shift, rates: SomeRates::default(), ..at_start }
    }

    /// The type that leaves from a depot, if there is just one. Otherwise a type with no limit but the depot's hours.
    fn default_type(&self, depot: usize) -> VehicleType {
        let based_there: Vec<&VehicleType> = self.fleet.iter().filter(|vehicle| vehicle.start == depot).collect();
        match based_there[..] {
            [only] => only.clone(),
            _ => VehicleType::at(depot, &self.sites[depot]),
        }
    }
}
