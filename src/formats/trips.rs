//! Trips from the order in which a file lists a route's customers and depots.

use crate::model::{Problem, Stop, Tour};

/// The tour through `sites`. A depot between two customers is a reload, and a trip without customers is dropped.
pub fn tour_through(problem: &Problem, vehicle: usize, sites: impl IntoIterator<Item = usize>) -> Tour {
    let mut stops: Vec<Stop> = Vec::new();
    let mut is_at_depot = false;
    for site in sites {
        if site >= problem.depots {
            stops.push(Stop { reloads: is_at_depot && !stops.is_empty(), ..Stop::new(site, 0) });
        }
        is_at_depot = site < problem.depots;
    }
    Tour { vehicle, stops }
}

/// Why a route cannot reload at `depot`, as the rest of a sentence. `vehicle` is its type, if the file gives that.
pub fn reload_flaw(problem: &Problem, vehicle: Option<usize>, depot: usize) -> Option<String> {
    let id = |depot: usize| &problem.sites[depot].id;
    match vehicle.or((problem.fleet.len() == 1).then_some(0)).map(|vehicle| problem.fleet[vehicle].start) {
        Some(start) if start != depot => Some(format!(
            "calls at the depot {}, and its vehicle reloads only where it starts, at {}",
            id(depot),
            id(start)
        )),
        None if problem.fleet.iter().any(|vehicle| vehicle.start != depot) => {
            Some(format!("calls at the depot {}, and names no vehicle type that starts there", id(depot)))
        }
        _ => None,
    }
}
