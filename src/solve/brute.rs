//! The best contribution of a tiny problem, by trying everything. Tests hold the searches to it.
//!
//! Every cost and every verdict on feasibility comes from `model/`. The scheduler only proposes times, and the model
//! tries to better them, so a fault that the solvers share cannot hide here.

use super::schedule::Scheduler;
use super::tables::Tables;
use crate::model::{Problem, Route, Stop, Tour, Window, plain_route, route_totals, route_violations};

/// `None` if there is no feasible plan.
pub fn best_contribution(problem: &Problem) -> Option<f64> {
    let tables = Tables::new(problem);
    let count = problem.customers().len();
    let everyone = (1usize << count) - 1;
    let tours = feasible_tours(problem);
    // The chance of a delay goes by the number of legs, so each number is a problem of its own.
    let leg_counts: Vec<Option<usize>> =
        if problem.disruptions.is_some() { (0..=2 * count).map(Some).collect() } else { vec![None] };
    let mut least = f64::INFINITY;
    for legs in leg_counts {
        let leg_probability = problem.leg_probability(legs.unwrap_or(0));
        let mut route_costs = vec![vec![vec![f64::INFINITY; count]; everyone + 1]; problem.fleet.len()];
        for tour in &tours {
            if legs.is_some_and(|legs| legs < problem.legs_of(tour.vehicle, tour.calls())) {
                continue;
            }
            // Under traffic, plain times try harder than a search to fit the breaks in.
            if tables.has_traffic
                && tables.takes_breaks(tour.vehicle)
                && Scheduler::default().cost(&tables, tour, 0.0).is_none()
            {
                continue;
            }
            let set: usize = tour.sites().map(|site| 1 << (site - problem.depots)).sum();
            let cost = &mut route_costs[tour.vehicle][set][tour.trips().count() - 1];
            *cost = cost.min(cost_under_best_times(&tables, tour, leg_probability));
        }
        let spare = problem.fleet.iter().map(|vehicle| vehicle.count.unwrap_or(count)).collect();
        least = least.min(Partitions { problem, route_costs, spare }.least_cost(everyone, legs));
    }
    least.is_finite().then_some(-least)
}

/// The least cost less revenue of a tour's sites in their order, under any offers and times. `None` if it is infeasible.
pub fn least_route_cost(problem: &Problem, tour: &Tour, leg_probability: f64) -> Option<f64> {
    let tables = Tables::new(problem);
    let feasible = with_every_offer(problem, tour).into_iter().filter(|tour| is_feasible(problem, tour));
    feasible.map(|tour| cost_under_best_times(&tables, &tour, leg_probability)).reduce(f64::min)
}

/// A tour that can keep its limits keeps them under plain times.
fn is_feasible(problem: &Problem, tour: &Tour) -> bool {
    route_violations(problem, &plain_route(problem, tour)).is_empty()
}

fn with_every_offer(problem: &Problem, tour: &Tour) -> Vec<Tour> {
    let mut tours = vec![Tour { vehicle: tour.vehicle, stops: Vec::new() }];
    for &stop in &tour.stops {
        let stops = (0..problem.sites[stop.site].offers.len()).map(|offer| Stop { offer, ..stop });
        tours = stops.flat_map(|stop| tours.iter().map(move |tour| extended(tour, stop))).collect();
    }
    tours
}

fn extended(tour: &Tour, stop: Stop) -> Tour {
    let mut longer = tour.clone();
    longer.stops.push(stop);
    longer
}

/// Every feasible tour of every vehicle type, under every choice of offers and reloads.
fn feasible_tours(problem: &Problem) -> Vec<Tour> {
    let mut feasible = Vec::new();
    let mut unfinished: Vec<Tour> =
        (0..problem.fleet.len()).map(|vehicle| Tour { vehicle, stops: Vec::new() }).collect();
    // A beginning that is infeasible as an open route is so however it goes on.
    let mut open = problem.clone();
    for vehicle in &mut open.fleet {
        vehicle.end = None;
    }
    for depot in &mut open.sites[..problem.depots] {
        depot.offers[0].window = Window::ALWAYS;
    }
    while let Some(tour) = unfinished.pop() {
        for site in problem.customers().filter(|&site| tour.sites().all(|other| other != site)) {
            let may_reload = !tour.stops.is_empty() && problem.fleet[tour.vehicle].reload.is_some();
            let offers = 0..problem.sites[site].offers.len();
            let stops = offers.flat_map(|offer| [false, true].map(|reloads| Stop { site, offer, reloads }));
            for stop in stops.filter(|stop| may_reload || !stop.reloads) {
                let longer = extended(&tour, stop);
                if !is_feasible(&open, &longer) {
                    continue;
                }
                if is_feasible(problem, &longer) {
                    feasible.push(longer.clone());
                }
                unfinished.push(longer);
            }
        }
    }
    feasible
}

/// The model's cost less revenue for a feasible tour, under the scheduler's times. Fails if the audit rejects those, or if
/// plain times or a small shift of some of them costs less.
fn cost_under_best_times(tables: &Tables, tour: &Tour, leg_probability: f64) -> f64 {
    let problem = tables.problem;
    let cost = |route: &Route| -route_totals(problem, route, leg_probability).contribution;
    let route = Scheduler::default().route(tables, tour, leg_probability).expect("a feasible tour has times");
    assert_eq!(route_violations(problem, &route), [""; 0]);
    let least = cost(&route);
    // Under traffic the breaks need not have their very best times.
    let is_exact = !tables.has_traffic || !tables.takes_breaks(tour.vehicle);
    let others = if is_exact { shifted(&route) } else { Vec::new() };
    for other in others.into_iter().chain([plain_route(problem, tour)]) {
        let is_better = cost(&other) < least - 1e-7 && route_violations(problem, &other).is_empty();
        assert!(!is_better, "{other:?} costs less than {route:?}");
    }
    least
}

/// The route with all of its times from one to another a little earlier, and a little later.
fn shifted(route: &Route) -> Vec<Route> {
    let starts = route.visits.iter().map(|visit| visit.start).chain(route.reloads.iter().map(|reload| reload.start));
    let times: Vec<f64> = starts.chain(route.breaks.iter().map(|pause| pause.start)).chain([route.depart]).collect();
    let stretches = times.iter().flat_map(|&first| times.iter().map(move |&last| first..=last));
    let moved = |(stretch, by): (std::ops::RangeInclusive<f64>, f64)| {
        let mut other = route.clone();
        let starts = other.visits.iter_mut().map(|visit| &mut visit.start);
        for time in starts.chain(other.reloads.iter_mut().map(|reload| &mut reload.start)).chain([&mut other.depart]) {
            *time += if stretch.contains(time) { by } else { 0.0 };
        }
        for pause in other.breaks.iter_mut().filter(|pause| stretch.contains(&pause.start)) {
            pause.start += by;
            pause.end += by;
        }
        other
    };
    stretches
        .filter(|stretch| !stretch.is_empty())
        .flat_map(|stretch| [(stretch.clone(), -0.01), (stretch, 0.01)])
        .map(moved)
        .collect()
}

/// Every way to split a set of customers among routes.
struct Partitions<'a> {
    problem: &'a Problem,
    /// By vehicle type, set of customers and number of reloads.
    route_costs: Vec<Vec<Vec<f64>>>,
    /// By vehicle type.
    spare: Vec<usize>,
}

impl Partitions<'_> {
    /// The least cost of the customers in `left`, with exactly `legs` legs if that matters.
    fn least_cost(&mut self, left: usize, legs: Option<usize>) -> f64 {
        if left == 0 {
            return if legs.is_none_or(|legs| legs == 0) { 0.0 } else { f64::INFINITY };
        }
        let first = left.trailing_zeros() as usize;
        let mut least = match self.problem.customer_sites()[first].decline {
            Some(penalty) => penalty + self.least_cost(left & !(1 << first), legs),
            None => f64::INFINITY,
        };
        for set in (1..=left).filter(|set| set & !left == 0 && set >> first & 1 == 1) {
            let visits = set.count_ones() as usize;
            for (vehicle, reloads) in
                (0..self.spare.len()).flat_map(|vehicle| (0..visits).map(move |reloads| (vehicle, reloads)))
            {
                let route_cost = self.route_costs[vehicle][set][reloads];
                let route_legs = self.problem.legs_of(vehicle, visits + reloads);
                if route_cost.is_infinite() || self.spare[vehicle] == 0 || legs.is_some_and(|legs| legs < route_legs) {
                    continue;
                }
                self.spare[vehicle] -= 1;
                least = least.min(route_cost + self.least_cost(left & !set, legs.map(|legs| legs - route_legs)));
                self.spare[vehicle] += 1;
            }
        }
        least
    }
}
