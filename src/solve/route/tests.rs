use super::*;
use crate::model::samples::{assert_close, closed_roads, in_traffic, large, line, real_fleet, with_rules};
use crate::model::{Load, Problem, Stop, Tour, Window, plain_route, route_totals, route_violations};
use crate::solve::arcs::{ComputedRows, MOST_TABLED};
use crate::solve::rng::Rng;
use crate::solve::tables::Tables;

fn all_insertions(evaluator: &Evaluator, route: &SearchRoute, site: usize) -> Vec<Insertion> {
    let mut found = Vec::new();
    evaluator.insertions(route, site, &mut ComputedRows::default(), |insertion| found.push(insertion));
    found
}

/// Holds the insertions of a customer to routes that are made and evaluated afresh. Returns how many there are.
fn check_insertions(evaluator: &Evaluator, route: &SearchRoute, site: usize) -> usize {
    let all = all_insertions(evaluator, route, site);
    let count = all.len();
    let (plain, with_reloads): (Vec<Insertion>, _) = all.into_iter().partition(|it| it.split == Split::Nowhere);
    for insertion in with_reloads {
        let mut activities: Vec<ActivityId> = route.activities().collect();
        let inserted = insertion.split.around(insertion.activity, evaluator.activities.reload(route.vehicle()));
        activities.splice(insertion.after..insertion.after, inserted);
        let afresh =
            SearchRoute::new(evaluator, route.vehicle(), &activities).expect("a reported insertion is feasible");
        assert_close(route.cost() + insertion.added_cost, afresh.cost());
    }
    let mut found = plain.into_iter();
    for activity in evaluator.activities.offers(site) {
        for after in 0..=route.len() {
            let mut activities: Vec<ActivityId> = route.activities().collect();
            activities.insert(after, activity);
            let Some(afresh) = SearchRoute::new(evaluator, route.vehicle(), &activities) else { continue };
            let insertion = found.next().expect("a feasible insertion is missing");
            assert_eq!((insertion.after, insertion.activity), (after, activity));
            assert_close(route.cost() + insertion.added_cost, afresh.cost());
        }
    }
    assert!(found.next().is_none(), "an infeasible insertion is reported");
    count
}

/// Grows a route by drawn insertions, and checks every customer's on the way. Returns how many insertions it saw, and
/// for how many customers it saw none.
fn grow_and_check(problem: &Problem, evaluator: &Evaluator, vehicle: usize, seed: u64) -> [usize; 2] {
    let mut rng = Rng::new(seed);
    let mut route = SearchRoute::empty(evaluator, vehicle);
    let mut sites: Vec<usize> = problem.customers().collect();
    rng.shuffle(&mut sites);
    let mut counts = [0, 0];
    for &site in sites.iter().take(150) {
        let count = check_insertions(evaluator, &route, site);
        counts[0] += count;
        counts[1] += usize::from(count == 0);
        if let Some(insertion) = all_insertions(evaluator, &route, site).get(rng.below(count)) {
            match evaluator.level {
                FULL => route.insert::<FULL, true>(evaluator, *insertion),
                _ => route.insert::<WINDOWS, true>(evaluator, *insertion),
            }
        }
    }
    counts
}

fn sample(seed: u64, customers: usize) -> Problem {
    if seed.is_multiple_of(4) { closed_roads(seed, customers) } else { real_fleet(seed, customers) }
}

#[test]
fn the_insertions_are_just_the_feasible_ones_and_cost_what_they_say() {
    let mut feasible = 0;
    let mut refused = 0;
    for seed in 0..300 {
        let problem = sample(seed, 12);
        let tables = Tables::new(&problem);
        let [some, none] = grow_and_check(&problem, &tables.evaluator(), seed as usize % problem.fleet.len(), seed);
        feasible += some;
        refused += none;
    }
    assert!(
        feasible >= 2000 && refused >= 500,
        "{feasible} insertions were feasible, and {refused} customers had none"
    );
}

#[test]
fn so_they_are_under_the_operating_rules() {
    let [mut feasible, mut refused] = [0; 2];
    for seed in 0..600 {
        let problem = with_rules(seed, 8);
        let tables = Tables::new(&problem);
        let [some, none] = grow_and_check(&problem, &tables.evaluator(), seed as usize % problem.fleet.len(), seed);
        feasible += some;
        refused += none;
    }
    assert!(feasible >= 2000 && refused >= 500, "{feasible} were feasible, and {refused} customers had none");
}

#[test]
fn under_the_rules_a_route_is_feasible_when_the_audit_says_so() {
    let [mut with_reloads, mut with_breaks, mut refused] = [0; 3];
    for seed in 0..3000 {
        let problem = with_rules(seed, 4);
        let tables = Tables::new(&problem);
        let mut rng = Rng::new(seed);
        let vehicle = seed as usize % problem.fleet.len();
        let mut tour = Tour::through(vehicle, problem.customers().take(1 + seed as usize % 4));
        for (index, stop) in tour.stops.iter_mut().enumerate() {
            stop.offer = rng.below(tables.offer_count(stop.site));
            stop.reloads = index > 0 && problem.fleet[vehicle].reload.is_some() && rng.below(2) == 0;
        }
        let activities = &tables.activities;
        let along = Vec::from_iter(activities.along(vehicle, &tour.stops, |stop| activities.visit(stop)));
        let route = SearchRoute::new(&tables.evaluator(), vehicle, &along);
        let timed = plain_route(&problem, &tour);
        assert_eq!(route.is_some(), route_violations(&problem, &timed).is_empty(), "seed {seed}");
        refused += usize::from(route.is_none());
        let Some(route) = route else { continue };
        with_reloads += usize::from(!timed.reloads.is_empty());
        with_breaks += usize::from(!timed.breaks.is_empty());
        if !problem.has_penalties() && problem.customer_sites()[0].flex.is_none() {
            assert_close(route.cost(), route_totals(&problem, &timed, 0.0).cost);
        }
    }
    assert!(with_reloads >= 100 && with_breaks >= 100 && refused >= 500, "{with_reloads}, {with_breaks}, {refused}");
}

#[test]
fn so_they_are_on_long_routes_and_without_tables_of_arcs() {
    for (customers, pace, per_time) in [(150, 0.3, 0.0), (MOST_TABLED + 1, 1.0, 0.0), (MOST_TABLED + 1, 0.3, 1.0)] {
        let mut problem = large(1, customers);
        problem.fleet[0].capacity = Load::UNLIMITED;
        problem.network.scale = 0.2;
        problem.network.pace = pace;
        problem.rates.per_time = per_time;
        let tables = Tables::new(&problem);
        assert_eq!(tables.arcs.rows(1).is_some(), customers < MOST_TABLED);
        let [_, refused] = grow_and_check(&problem, &tables.evaluator(), 0, 1);
        assert!((20..=130).contains(&refused), "the route has {} stops", 150 - refused);
    }
}

#[test]
fn a_route_is_feasible_when_the_audit_says_so_and_costs_what_the_model_says() {
    let mut priced = 0;
    let mut refused = 0;
    for seed in 0..1500 {
        let mut problem = sample(seed, 4);
        problem.disruptions = None;
        let tables = Tables::new(&problem);
        let evaluator = tables.evaluator();
        let mut rng = Rng::new(seed);
        let stop = |site: usize| Stop::new(site, rng.below(tables.offer_count(site)));
        let stops = problem.customers().take(1 + seed as usize % 3).map(stop).collect();
        let tour = Tour { vehicle: seed as usize % problem.fleet.len(), stops };
        let visits: Vec<ActivityId> = tour.stops.iter().map(|&stop| tables.activities.visit(stop)).collect();
        let route = SearchRoute::new(&evaluator, tour.vehicle, &visits);
        let timed = plain_route(&problem, &tour);
        assert_eq!(route.is_some(), route_violations(&problem, &timed).is_empty(), "seed {seed}");
        let walked = evaluator.walk(tour.vehicle, visits);
        let walked = walked.and_then(|(usage, timing)| tables.vehicles[tour.vehicle].evaluate(&usage, Some(timing)));
        assert_eq!(route.is_some(), walked.is_some(), "seed {seed}");
        let (Some(route), Some(walked)) = (route, walked) else {
            refused += 1;
            continue;
        };
        assert_close(route.cost(), walked);
        assert!(route.lower_bound() <= route.cost() + 1e-9);
        // Plain times wait for a window that an allowance would let them miss.
        if problem.customer_sites()[0].flex.is_none() {
            assert_close(route.cost(), route_totals(&problem, &timed, 0.0).cost);
            priced += 1;
        }
    }
    assert!(priced >= 300 && refused >= 300, "{priced} were priced, and {refused} infeasible");
}

#[test]
fn a_scan_with_a_falling_bound_ends_on_the_least_estimate() {
    let mut found = 0;
    for seed in 0..600 {
        let problem = real_fleet(seed, 5);
        // A matrix may have a detour that saves time, which the scan is allowed to miss.
        if !problem.network.is_metric() {
            continue;
        }
        let tables = Tables::new(&problem);
        let evaluator = tables.evaluator();
        let site = problem.depots + seed as usize % 4;
        let others = problem.customers().take(4).filter(|&other| other != site);
        let Some(route) = SearchRoute::through(&evaluator, &Tour::through(0, others)) else { continue };
        let mut least = f64::INFINITY;
        let mut lower = |insertion: Insertion| {
            assert!(insertion.estimate < least);
            least = insertion.estimate;
            least
        };
        let mut computed_rows = ComputedRows::default();
        let mut search = InsertionSearch::new(&evaluator, evaluator.activities.any_offer(site), &mut computed_rows);
        match evaluator.level {
            FULL => search.scan::<FULL, true>(&route, f64::INFINITY, &mut lower),
            _ => search.scan::<WINDOWS, true>(&route, f64::INFINITY, &mut lower),
        }
        match all_insertions(&evaluator, &route, site).iter().map(|insertion| insertion.estimate).reduce(f64::min) {
            Some(expected) => {
                assert_close(least, expected);
                found += 1;
            }
            None => assert_eq!(least, f64::INFINITY),
        }
    }
    assert!(found >= 100, "only {found} had an insertion");
}

#[test]
fn an_activity_that_is_no_visit_is_timed_and_priced_like_one() {
    // A call of 15 at the depot, from 30 to 40, between customers at 10 and 20. It is no stop, so two stops are allowed.
    let mut problem = line(200.0, &[(10.0, 0.0, 20.0), (20.0, 0.0, 200.0), (5.0, 0.0, 200.0)]);
    problem.rates.per_time = 1.0;
    problem.fleet[0].max_stops = Some(2);
    let tables = Tables::new(&problem);
    let mut activities = tables.activities.clone();
    let call = activities.push(ActivityData { service: 15.0, ..ActivityData::call_at(0, Window::new(30.0, 40.0)) });
    let evaluator = Evaluator { activities: &activities, ..tables.evaluator() };
    let [first, second] = [1, 2].map(|site| activities.any_offer(site));

    let direct = SearchRoute::new(&evaluator, 0, &[first, second]).unwrap();
    let mut found = Vec::new();
    let mut computed_rows = ComputedRows::default();
    InsertionSearch::of_activity(&evaluator, call, &mut computed_rows).scan::<FULL, true>(
        &direct,
        f64::INFINITY,
        |it| {
            found.push((it.after, it.added_cost));
            f64::INFINITY
        },
    );
    // In the middle it adds 20 of distance and 35 of time, and at the end only its own 15.
    assert_eq!(found, [(1, 55.0), (2, 15.0)]);

    let with_call = SearchRoute::new(&evaluator, 0, &[first, call]).unwrap();
    assert_eq!((with_call.usage().stops, with_call.cost()), (1, 20.0 + 35.0));
    assert_eq!(check_insertions(&evaluator, &with_call, 2), 2);
    let full = SearchRoute::new(&evaluator, 0, &[first, call, second]).unwrap();
    assert_eq!(check_insertions(&evaluator, &full, 3), 0);
}

#[test]
fn under_traffic_the_insertions_are_just_the_feasible_ones_at_their_true_cost() {
    let mut feasible = 0;
    for seed in 0..200 {
        let problem = in_traffic(seed, 7);
        let tables = Tables::new(&problem);
        feasible += grow_and_check(&problem, &tables.evaluator(), 0, seed)[0];
    }
    assert!(feasible >= 1000, "only {feasible} were feasible");
}
