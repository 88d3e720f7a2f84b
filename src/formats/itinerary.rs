//! What the outputs say of the trips and loads of a route.

use crate::model::{Call, Case, Feature, Load, Problem, Purpose, Route};

/// What says something about a case. Without the operating rules, nothing does.
#[derive(Clone, Copy, Default)]
pub struct Shown {
    pub trips: bool,
    pub loads: bool,
}

impl Shown {
    pub fn of(case: &Case) -> Self {
        let mut routes = case.plan().into_iter().flat_map(|plan| &plan.routes);
        let trips = Feature::Reloads.is_in(&case.problem) || routes.any(|route| !route.reloads.is_empty());
        Self { trips, loads: trips || Feature::Pickups.is_in(&case.problem) }
    }
}

/// A call, with how the vehicle leaves it.
pub struct Halt<'a> {
    pub call: Call<'a>,
    /// From 1. A reload belongs to the trip that it begins.
    pub trip: usize,
    /// What is on board after it. At the return, what is brought back.
    pub load: Load,
}

pub fn itinerary<'a>(problem: &'a Problem, route: &'a Route) -> impl Iterator<Item = Halt<'a>> {
    let loads = route.loads(problem);
    let mut trip = 1;
    route.calls(problem).enumerate().map(move |(leg, call)| {
        trip += usize::from(call.purpose == Purpose::Reload);
        Halt { call, trip, load: *loads.get(leg + 1).unwrap_or(&loads[leg]) }
    })
}
