//! Keeps routes when the problem under them changes.

use super::offers::OfferChooser;
use super::tables::Tables;
use crate::model::{Plan, Problem, Stop, Tour, plain_plan, plan_totals, route_violations};

/// The routes of `plan` under the problem `after`, with plain times. Customers that are gone leave their routes, and
/// a route on which offers changed takes the best of the new ones.
pub fn carry_over(before: &Problem, plan: &Plan, after: &Problem) -> Plan {
    let by_id = after.customers_by_id();
    let (mut tours, mut renewed, mut unsettled) = (Vec::new(), Vec::new(), Vec::new());
    for route in &plan.routes {
        let kept =
            route.visits.iter().filter_map(|visit| Some((visit, *by_id.get(before.sites[visit.site].id.as_str())?)));
        let kept: Vec<_> = kept.collect();
        let stops: Vec<Stop> = kept.iter().map(|&(visit, site)| Stop { site, offer: visit.offer }).collect();
        let same_type = after.fleet.iter().position(|vehicle| vehicle.name == before.fleet[route.vehicle].name);
        unsettled.extend(same_type.is_none().then_some(tours.len()));
        renewed.push(kept.iter().any(|&(visit, site)| before.sites[visit.site].offers != after.sites[site].offers));
        tours.push(Tour { vehicle: same_type.unwrap_or(0), stops });
    }
    if !unsettled.is_empty() && after.fleet.len() > 1 {
        choose_vehicles(after, &mut tours, unsettled);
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

/// Gives each of the tours `unsettled` the cheapest type that can drive it and has a vehicle left. The tours with the
/// least choice go first. One that no type suits takes the type whose limits it breaks least.
pub fn choose_vehicles(problem: &Problem, tours: &mut [Tour], unsettled: Vec<usize>) {
    let (tables, mut used) = (Tables::new(problem), vec![0; problem.fleet.len()]);
    let settled = tours.iter().enumerate().filter(|(index, _)| !unsettled.contains(index));
    settled.for_each(|(_, tour)| used[tour.vehicle] += 1);
    let on_each_type = |index: usize| {
        let judged = |vehicle: usize| {
            let mut tour = Tour { vehicle, stops: tours[index].stops.clone() };
            choose_offers(&tables, &mut tour);
            let plan = plain_plan(problem, &[tour]);
            let breaches: usize = plan.routes.iter().map(|route| route_violations(problem, route).len()).sum();
            (breaches, plan_totals(problem, &plan).cost)
        };
        (index, (0..problem.fleet.len()).map(judged).collect::<Vec<_>>())
    };
    let mut waiting: Vec<_> =
        unsettled.into_iter().filter(|&index| !tours[index].stops.is_empty()).map(on_each_type).collect();
    waiting.sort_by_key(|(_, types)| types.iter().filter(|(breaches, _)| *breaches == 0).count());
    for (index, types) in waiting {
        let flaws = |vehicle: usize| types[vehicle].0 + usize::from(used[vehicle] >= tables.vehicles[vehicle].count);
        let order = |&a: &usize, &b: &usize| flaws(a).cmp(&flaws(b)).then(types[a].1.total_cmp(&types[b].1));
        tours[index].vehicle = (0..types.len()).min_by(order).unwrap_or(0);
        used[tours[index].vehicle] += 1;
    }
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
