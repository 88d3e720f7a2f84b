//! Trips from the order in which a file lists a route's customers and depots.

use crate::model::{Problem, Stop, Tour};

/// The tour through `sites`. A depot between two customers is a reload, and a trip without customers is dropped.
pub fn tour_through(problem: &Problem, vehicle: usize, sites: impl IntoIterator<Item = usize>) -> Tour {
    let from_first_customer = sites.into_iter().skip_while(|&site| site < problem.depots);
    let stops = Stop::along(from_first_customer, problem.depots).collect();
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
