//! The search under `on_time`.

use super::*;
use crate::model::samples::{line, on_time, tour, varied};
use crate::model::variation::{Days, Laws, late_shares};
use crate::model::{BreakRule, Due, Route, Stop, Variation, Window, route_totals};
use crate::solve::schedule::Scheduler;

fn run(problem: &Problem, iterations: u64) -> Option<Plan> {
    let goal = Goal { budget: Budget::Iterations(iterations), seed: 1, threads: 1 };
    let (plan, _) = optimize(problem, None, goal, &Control::default()).ok()?;
    assert_eq!(violations(problem, &plan), [""; 0]);
    Some(plan)
}

fn best_times(problem: &Problem, sites: &[usize]) -> Option<Route> {
    Scheduler::default().route(&Tables::new(problem), &tour(sites), 0.0)
}

/// Drives vary by a quarter, and a unit of time costs 1.
fn varying(shift_close: f64, customers: &[(f64, f64, f64)]) -> Problem {
    let mut problem = line(shift_close, customers);
    problem.rates.per_time = 1.0;
    problem.variation = Some(Variation::new(Laws::lognormal(0.25, 0.0, 0.0)));
    on_time(problem, 0.9)
}

#[test]
fn a_vehicle_leaves_as_late_as_the_chance_allows_if_that_saves_waiting() {
    // A drive of 100 passes 133.0 on 10% of days, and 137.4 on the 7.9% that caution leaves of those.
    let route = best_times(&varying(1000.0, &[(100.0, 300.0, 320.0)]), &[1]).unwrap();
    assert!((route.depart - (320.0 - 136.5)).abs() < 2.0, "{route:?}");
    // It is under 58.5 on 2% of days, so that leaving later would save next to nothing.
    let route = best_times(&varying(1000.0, &[(100.0, 300.0, 600.0)]), &[1]).unwrap();
    assert!((route.depart - (300.0 - 58.5)).abs() < 2.0, "{route:?}");
    assert_eq!(best_times(&varying(1000.0, &[(100.0, 0.0, 130.0)]), &[1]), None);
}

#[test]
fn the_departure_weighs_waiting_against_overtime() {
    let mut problem = varying(410.0, &[(100.0, 300.0, 600.0)]);
    problem.rates.overtime = Some(3.0);
    let route = best_times(&problem, &[1]).unwrap();
    let cost = |depart: f64| {
        let start = (depart + 100.0).max(300.0);
        route_totals(&problem, &Route::new(&tour(&[1]), depart, [start]), 0.0).cost
    };
    let least = (100..300).map(|depart| cost(f64::from(depart))).fold(f64::INFINITY, f64::min);
    assert!(route.depart < 200.0 && cost(route.depart) < least + 0.05, "{route:?}, {least}");
}

#[test]
fn a_break_goes_where_there_is_time_to_spare() {
    // As planned it fits before either customer or on the way home, and only after both does it leave their chances.
    let mut problem = varying(1000.0, &[(50.0, 0.0, 72.0), (60.0, 0.0, 82.0)]);
    problem.fleet[0].breaks = vec![BreakRule { duration: 20.0, due: Due::Between(Window::new(30.0, 100.0)) }];
    let route = best_times(&problem, &[1, 2]).unwrap();
    assert_eq!(Vec::from_iter(route.breaks.iter().map(|pause| pause.leg)), [2]);
}

#[test]
fn a_break_is_taken_where_escaping_it_would_leave_too_late() {
    // Leaving at 200 needs no break, and gets there at 300 as planned.
    let mut problem = varying(1000.0, &[(100.0, 280.0, 305.0)]);
    problem.fleet[0].breaks = vec![BreakRule { duration: 20.0, due: Due::Between(Window::new(200.0, 330.0)) }];
    let route = best_times(&problem, &[1]).unwrap();
    assert!(route.depart < 172.0 && route.breaks.len() == 1, "{route:?}");
}

#[test]
fn a_route_that_only_just_keeps_its_chance_is_carried_over_and_scheduled() {
    // A drive of 100 is done by 135 on 91% of days.
    let problem = varying(1000.0, &[(100.0, 120.0, 135.0)]);
    assert_eq!(best_times(&problem, &[1]), None);
    let plan = crate::solve::with_best_offers(&problem, vec![tour(&[1])]);
    let (scheduled, _) = crate::solve::schedule::schedule(&problem, &plan, &Control::default()).unwrap();
    assert!(plan.routes[0].depart < 3.0 && violations(&problem, &scheduled).is_empty(), "{plan:?}");
    let hopeless = varying(1000.0, &[(100.0, 120.0, 125.0)]);
    assert_eq!(crate::solve::with_best_offers(&hopeless, vec![tour(&[1])]).routes[0].depart, 0.0);
}

#[test]
fn a_second_vehicle_is_taken_where_one_would_be_late_too_often() {
    let mut problem = varying(1000.0, &[(50.0, 100.0, 100.5), (-10.0, 160.0, 170.0)]);
    problem.rates.per_vehicle = 100.0;
    assert_eq!(run(&problem, 200).unwrap().routes.len(), 2);
    assert_eq!(run(&on_time(problem, 0.6), 200).unwrap().routes.len(), 1);
}

/// The most contribution of any plan for three customers, with each route priced as the search prices it.
fn best_of_all(problem: &Problem) -> Option<f64> {
    let tables = Tables::new(problem);
    let first = problem.depots;
    let mut best: Option<f64> = None;
    let mut plans = vec![Vec::<Tour>::new()];
    for site in first..first + 3 {
        plans = plans.iter().flat_map(|tours| with_customer(problem, tours, site)).collect();
    }
    let mut cost_cache = RouteCostCache::new(&tables);
    let mut known = std::collections::HashMap::new();
    for tours in plans {
        let mut timed = |tour: &Tour| {
            let timed = || cost_cache.timed(tour.vehicle, tour.stops.iter().copied(), 0.0);
            known.entry(tour.clone()).or_insert_with(timed).clone()
        };
        let Some(routes) = tours.iter().map(&mut timed).collect() else { continue };
        let plan = Plan { routes };
        let contribution = plan_totals(problem, &plan).contribution;
        if best.is_none_or(|best| contribution > best) && violations(problem, &plan).is_empty() {
            best = Some(contribution);
        }
    }
    best
}

/// Every way to add a customer, or to leave it out.
fn with_customer(problem: &Problem, tours: &[Tour], site: usize) -> Vec<Vec<Tour>> {
    let mut plans = Vec::from_iter(problem.sites[site].decline.map(|_| tours.to_vec()));
    plans.extend((0..problem.fleet.len()).map(|vehicle| [tours, &[Tour::through(vehicle, [site])]].concat()));
    for (index, tour) in tours.iter().enumerate() {
        for position in 0..=tour.stops.len() {
            let mut plan = tours.to_vec();
            plan[index].stops.insert(position, Stop::new(site, 0));
            plans.push(plan);
        }
    }
    plans
}

#[test]
fn whatever_the_rules_the_chances_hold_on_fresh_days_and_tiny_plans_are_nearly_always_the_best() {
    let mut solved = 0;
    let mut beaten = Vec::new();
    for seed in 0..60 {
        let problem = on_time(varied(seed, 3), 0.8);
        let plan = run(&problem, 600);
        let found = plan.as_ref().map(|plan| plan_totals(&problem, plan).contribution);
        // The search may also reload, and so do better.
        if best_of_all(&problem).is_some_and(|best| found.is_none_or(|found| found < best - 0.01)) {
            beaten.push(seed);
        }
        let Some(plan) = plan else { continue };
        solved += 1;
        let variation = problem.variation.as_ref().unwrap();
        let fresh = Days::new("test", seed, 20_000);
        let late = Vec::from_iter(plan.routes.iter().flat_map(|route| late_shares(&problem, variation, route, fresh)));
        assert!(late.iter().all(|&share| share <= 0.2), "seed {seed}: {late:?}");
    }
    // An insertion is only guessed to keep the chances, and a guess can rule out a route that just keeps them.
    assert!(solved >= 30 && beaten.len() <= 2, "{solved} were solved, and {beaten:?} can be beaten");
}

#[test]
fn longer_routes_keep_their_chances_whatever_the_rules() {
    let mut solved = 0;
    for seed in 100..112 {
        let problem = on_time(varied(seed, 9), 0.8);
        solved += usize::from(run(&problem, 150).is_some());
    }
    assert!(solved >= 4, "{solved}");
}
