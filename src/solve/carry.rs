//! Keeps routes when the problem under them changes.

use super::cost_cache::RouteCostCache;
use super::offers::OfferChooser;
use super::origin::Origin;
use super::schedule::{Scheduler, Strictness, leaving_early};
use super::tables::Tables;
use crate::model::{Feature, Plan, Problem, Stop, Tour, plain_plan, plan_totals, route_violations};

/// The routes of `plan` under the problem `after`, with plain times. Customers that are gone leave their routes, and
/// a route on which offers changed takes the best of the new ones.
pub fn carry_over(before: &Problem, plan: &Plan, after: &Problem) -> Plan {
    let CarriedTours { mut tours, with_new_offers } = carried_tours(before, plan, after);
    if !with_new_offers.is_empty() {
        let local = Origin::of(after).local_problem(after);
        let tables = Tables::new(&local);
        for index in with_new_offers {
            choose_offers(&tables, &mut tours[index]);
        }
    }
    plainly_timed(after, &tours)
}

/// Breaks and departures under traffic are found within the solvers' tolerance, which takes small times.
fn plainly_timed(problem: &Problem, tours: &[Tour]) -> Plan {
    if Feature::ServiceLevel.is_in(problem) {
        return punctually_timed(problem, tours);
    }
    if !Feature::Breaks.is_in(problem) && !Feature::Traffic.is_in(problem) {
        return plain_plan(problem, tours);
    }
    let origin = Origin::of(problem);
    origin.users_plan(plain_plan(&origin.local_problem(problem), tours))
}

/// A tour that cannot keep its chances leaves as early as it can, and the audit names whom it still fails.
fn punctually_timed(problem: &Problem, tours: &[Tour]) -> Plan {
    let origin = Origin::of(problem);
    let local = origin.local_problem(problem);
    let tables = Tables::new(&local);
    let as_planned = local.without_variation();
    let mut schedulers = [Strictness::WithMargin, Strictness::AsAudited].map(Scheduler::with);
    let timed = |tour: &Tour| {
        let punctual = schedulers.iter_mut().find_map(|scheduler| scheduler.route(&tables, tour, 0.0));
        punctual.unwrap_or_else(|| leaving_early(&tables, &as_planned, tour))
    };
    origin.users_plan(Plan { routes: tours.iter().filter(|tour| !tour.stops.is_empty()).map(timed).collect() })
}

pub(super) struct CarriedTours {
    pub tours: Vec<Tour>,
    /// The indices of the tours on which offers changed. Their stops keep the numbers of the old ones.
    pub with_new_offers: Vec<usize>,
}

/// The routes of `plan` through the customers of `after`, each with a vehicle type of `after`.
pub(super) fn carried_tours(before: &Problem, plan: &Plan, after: &Problem) -> CarriedTours {
    let by_id = after.customers_by_id();
    let mut tours = Vec::new();
    let mut with_new_offers = Vec::new();
    let mut without_type = Vec::new();
    for (index, route) in plan.routes.iter().enumerate() {
        let mut has_new_offers = false;
        let Tour { stops, .. } = route.tour().renumbered(|old| {
            let customer = &before.sites[old];
            let &site = by_id.get(customer.id.as_str())?;
            has_new_offers |= customer.offers != after.sites[site].offers;
            Some(site)
        });
        if has_new_offers {
            with_new_offers.push(index);
        }
        let same_type = after.fleet.iter().position(|vehicle| vehicle.name == before.fleet[route.vehicle].name);
        if same_type.is_none() {
            without_type.push(index);
        }
        tours.push(Tour { vehicle: same_type.unwrap_or(0), stops });
    }
    if !without_type.is_empty() && after.fleet.len() > 1 {
        choose_vehicles(after, &mut tours, without_type);
    }
    CarriedTours { tours, with_new_offers }
}

/// `tours` with the offers that earn most, and plain times.
pub fn with_best_offers(problem: &Problem, mut tours: Vec<Tour>) -> Plan {
    let local = Origin::of(problem).local_problem(problem);
    let tables = Tables::new(&local);
    for tour in &mut tours {
        choose_offers(&tables, tour);
    }
    plainly_timed(problem, &tours)
}

/// How well a vehicle type suits a tour.
struct Fit {
    violations: usize,
    cost: f64,
}

impl Fit {
    fn new(tables: &Tables, vehicle: usize, stops: &[Stop]) -> Self {
        let problem = tables.problem;
        let mut tour = Tour { vehicle, stops: stops.to_vec() };
        choose_offers(tables, &mut tour);
        let plan = plain_plan(problem, &[tour]);
        Self { violations: route_violations(problem, &plan.routes[0]).len(), cost: plan_totals(problem, &plan).cost }
    }
}

/// Gives each of the tours `without_type` the cheapest type that can drive it and has a vehicle left. The tours with the
/// least choice go first. One that no type suits takes the type whose limits it breaks least.
pub fn choose_vehicles(problem: &Problem, tours: &mut [Tour], without_type: Vec<usize>) {
    let local = Origin::of(problem).local_problem(problem);
    let tables = Tables::new(&local);
    let types = 0..problem.fleet.len();
    let mut used = vec![0; types.len()];
    let mut waiting: Vec<(usize, Vec<Fit>)> = Vec::new();
    for (index, tour) in tours.iter().enumerate() {
        if !without_type.contains(&index) {
            used[tour.vehicle] += 1;
        } else if !tour.stops.is_empty() {
            waiting.push((index, types.clone().map(|vehicle| Fit::new(&tables, vehicle, &tour.stops)).collect()));
        }
    }
    waiting.sort_by_key(|(_, fits)| fits.iter().filter(|fit| fit.violations == 0).count());
    for (index, fits) in waiting {
        let is_short = |vehicle: usize| used[vehicle] >= tables.vehicles[vehicle].count;
        let flaws = |vehicle: usize| fits[vehicle].violations + usize::from(is_short(vehicle));
        let order = |&a: &usize, &b: &usize| flaws(a).cmp(&flaws(b)).then(fits[a].cost.total_cmp(&fits[b].cost));
        let vehicle = types.clone().min_by(order).expect("a fleet has a type");
        tours[index].vehicle = vehicle;
        used[vehicle] += 1;
    }
}

/// A route that no choice makes feasible takes its widest offers, so that the audit names only what cannot be helped.
fn choose_offers(tables: &Tables, tour: &mut Tour) {
    if tables.has_choices && tables.times_may_fail(tour.vehicle) {
        if let Some(chosen) = RouteCostCache::new(tables).tour(tour.vehicle, tour.stops.iter().copied(), 0.0) {
            *tour = chosen;
            return;
        }
    } else if OfferChooser::default().choose(tables, tour.vehicle, &mut tour.stops).is_some() {
        return;
    }
    for stop in &mut tour.stops {
        stop.offer = tables.problem.sites[stop.site].widest();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::samples::line;
    use crate::model::{BreakRule, Due};

    #[test]
    fn breaks_fall_on_the_same_legs_in_unix_seconds() {
        let legs = |offset: f64| {
            let customers: Vec<_> =
                (1..=12).map(|k| (7.7 * f64::from(k), offset + 41.3 * f64::from(k), offset + 900.0)).collect();
            let mut problem = line(offset + 2000.0, &customers);
            problem.fleet[0].shift.open = offset;
            problem.fleet[0].breaks = vec![BreakRule { duration: 7.3, due: Due::After(61.7) }];
            let plan = with_best_offers(&problem, vec![Tour::through(0, problem.customers())]);
            Vec::from_iter(plan.routes[0].breaks.iter().map(|pause| pause.leg))
        };
        assert_eq!(legs(0.0).len(), 2);
        assert_eq!(legs(1.8e9), legs(0.0));
    }
}
