//! Keeps routes when the problem under them changes.

use super::offers::OfferChooser;
use super::tables::Tables;
use crate::model::{Plan, Problem, Stop, Tour, plain_plan};

/// The routes of `plan` under the problem `after`, with plain times. Customers that are gone leave their routes, and
/// a route on which offers changed takes the best of the new ones.
pub fn carry_over(before: &Problem, plan: &Plan, after: &Problem) -> Plan {
    let by_id = after.customers_by_id();
    let mut used = vec![0; after.fleet.len()];
    let (mut tours, mut renewed) = (Vec::new(), Vec::new());
    for route in &plan.routes {
        let kept =
            route.visits.iter().filter_map(|visit| Some((visit, *by_id.get(before.sites[visit.site].id.as_str())?)));
        let kept: Vec<_> = kept.collect();
        let stops: Vec<Stop> = kept.iter().map(|&(visit, site)| Stop { site, offer: visit.offer }).collect();
        let same_type = after.fleet.iter().position(|vehicle| vehicle.name == before.fleet[route.vehicle].name);
        let vehicle = same_type.unwrap_or_else(|| fitting_vehicle(after, &stops, &used));
        used[vehicle] += 1;
        renewed.push(kept.iter().any(|&(visit, site)| before.sites[visit.site].offers != after.sites[site].offers));
        tours.push(Tour { vehicle, stops });
    }
    if renewed.contains(&true) {
        let tables = Tables::new(after);
        tours
            .iter_mut()
            .zip(renewed)
            .filter(|(_, renewed)| *renewed)
            .for_each(|(tour, _)| choose_offers(&tables, tour));
    }
    plain_plan(after, &tours)
}

/// `tours` with the offers that earn most, and plain times.
pub fn with_best_offers(problem: &Problem, mut tours: Vec<Tour>) -> Plan {
    let tables = Tables::new(problem);
    tours.iter_mut().for_each(|tour| choose_offers(&tables, tour));
    plain_plan(problem, &tours)
}

/// The first type that has a vehicle left and room for the load; failing that, one with room, or with a vehicle.
fn fitting_vehicle(problem: &Problem, stops: &[Stop], used: &[usize]) -> usize {
    let load: crate::model::Load = stops.iter().map(|stop| problem.sites[stop.site].demand).sum();
    let faults = |index: &usize| {
        let vehicle = &problem.fleet[*index];
        (!load.fits(vehicle.capacity), vehicle.count.is_some_and(|count| used[*index] >= count))
    };
    (0..problem.fleet.len()).min_by_key(faults).unwrap_or(0)
}

/// A route that no choice makes feasible takes its widest offers, so that the audit names only what cannot be helped.
fn choose_offers(tables: &Tables, tour: &mut Tour) {
    if OfferChooser::default().choose(tables, tour.vehicle, &mut tour.stops).is_none() {
        for stop in &mut tour.stops {
            let offers = &tables.problem.sites[stop.site].offers;
            let widest =
                (0..offers.len()).max_by(|&a, &b| offers[a].window.width().total_cmp(&offers[b].window.width()));
            stop.offer = widest.unwrap_or(0);
        }
    }
}
