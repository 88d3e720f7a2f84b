use super::*;
use crate::model::samples::{assert_close, in_order, in_traffic, line, tour};
use crate::model::{
    Break, BreakRule, Due, Load, Problem, Route, Tour, Window, driven_as_planned, plain_route, route_totals,
    route_violations,
};

/// Half the speed from 20 to 60.
fn rush() -> Profile {
    Profile::new([(20.0, 0.5), (60.0, 1.0)])
}

fn in_rush(mut problem: Problem) -> Problem {
    problem.network.traffic = Some(Traffic::uniform(rush()));
    problem.rates.per_time = 1.0;
    problem
}

/// The tour of all customers in their order, with no limit on it but those on time.
fn timed_only(seed: u64, customers: usize) -> (Problem, Tour) {
    let mut problem = in_traffic(seed, customers);
    problem.fleet[0].capacity = Load::UNLIMITED;
    problem.fleet[0].max_distance = f64::INFINITY;
    problem.fleet[0].max_stops = None;
    for site in problem.customer_sites_mut() {
        site.needs.clear();
    }
    let tour = in_order(&problem);
    (problem, tour)
}

fn cost_if_feasible(problem: &Problem, route: &Route) -> Option<f64> {
    route_violations(problem, route).is_empty().then(|| route_totals(problem, route, 0.0).cost)
}

/// With these breaks, and everything else as early as it can be.
fn leaving(journey: &Journey, tour: &Tour, depart: f64, breaks: Vec<Break>) -> Route {
    journey.route(tour, journey::Schedule { times: Times { depart, returns: f64::NAN }, breaks })
}

#[test]
fn the_speed_changes_on_the_way() {
    let rush = rush();
    for (departure, arrival) in [(0.0, 40.0), (10.0, 60.0), (30.0, 75.0), (60.0, 90.0)] {
        assert_close(rush.arrival(departure, 30.0), arrival);
        assert_close(rush.latest_departure(arrival, 30.0), departure);
        assert_close(rush.covered(departure, arrival), 30.0);
    }
    assert_eq!(rush.latest_departure(f64::INFINITY, 30.0), f64::INFINITY);
    // A break from 20 to 50 sits out most of it: 20 before, 10 for the next 5, and then 5.
    assert_close(rush.driving_time(0.0, 30.0, [Break { leg: 0, start: 20.0, end: 50.0 }]), 35.0);
}

#[test]
fn each_arc_keeps_its_class_when_the_sites_get_new_rows() {
    let mut problem = (0..)
        .map(|seed| in_traffic(seed, 4))
        .find(|it| it.network.traffic.as_ref().unwrap().classes.is_some())
        .unwrap();
    problem.sites.swap(2, 4);
    let mut traffic = problem.network.traffic.unwrap();
    let classes =
        |traffic: &Traffic, sites: &[Site]| Vec::from_iter(sites.iter().map(|to| traffic.class(&sites[2], to)));
    let before = classes(&traffic, &problem.sites);
    traffic.give_each_a_row(&problem.sites);
    for (row, site) in problem.sites.iter_mut().enumerate() {
        site.row = row;
    }
    assert_eq!(classes(&traffic, &problem.sites), before);
}

#[test]
fn a_route_waits_for_the_rush_to_pass_unless_overtime_or_a_window_forbids() {
    // There and back is 30: 40 when leaving at 0, and 30 from 60 on.
    let mut problem = in_rush(line(200.0, &[(15.0, 0.0, 200.0)]));
    let departure = |problem: &Problem| plain_route(problem, &tour(&[1])).depart;
    assert_close(departure(&problem), 60.0);
    problem.sites[1].offers[0].window.close = 72.0;
    assert_close(departure(&problem), 54.0);
    problem.fleet[0].shift.close = 70.0;
    problem.rates.overtime = Some(1.0);
    assert_close(departure(&problem), 0.0);
}

#[test]
fn a_break_is_taken_while_the_roads_are_slow() {
    let mut problem = in_rush(line(200.0, &[(50.0, 0.0, 200.0)]));
    problem.fleet[0].breaks = vec![BreakRule { duration: 40.0, due: Due::Between(Window::new(5.0, 70.0)) }];
    let journey = Journey::as_offered(&problem, &tour(&[1]));
    let route = journey.route(&tour(&[1]), journey.leaving_at(0.0));
    assert_eq!((route.depart, route.breaks[0].start, route.visits[0].start), (0.0, 20.0, 90.0));
    assert_eq!(route_violations(&problem, &route), [""; 0]);
}

#[test]
fn a_plan_that_ignored_the_traffic_keeps_its_departure_and_is_late() {
    let free = line(200.0, &[(10.0, 40.0, 45.0), (20.0, 90.0, 100.0)]);
    let planned = Route::new(&tour(&[1, 2]), 30.0, [40.0, 95.0]);
    let problem = in_rush(free);
    let driven = driven_as_planned(&problem, &planned);
    assert_eq!(driven, Route::new(&tour(&[1, 2]), 30.0, [50.0, 95.0]));
    assert_eq!(route_violations(&problem, &driven), ["starts customer 1 at 50, after its latest start of 45"]);
}

#[test]
fn no_departure_on_a_fine_grid_is_cheaper() {
    let mut feasible = 0;
    let mut later = 0;
    for seed in 0..400 {
        let (mut problem, tour) = timed_only(seed, 1 + seed as usize % 5);
        problem.fleet[0].breaks.clear();
        let journey = Journey::as_offered(&problem, &tour);
        let earliest = journey.steps[0].window.open;
        let grid = (0..1000).map(|step| leaving(&journey, &tour, earliest + 0.25 * f64::from(step), Vec::new()));
        let least = grid.filter_map(|route| cost_if_feasible(&problem, &route)).reduce(f64::min);
        let route = plain_route(&problem, &tour);
        let Some(least) = least else { continue };
        let found = cost_if_feasible(&problem, &route).unwrap_or_else(|| panic!("seed {seed} has no times"));
        assert!(found <= least + 1e-6, "seed {seed}: {found} against {least}");
        feasible += 1;
        later += usize::from(route.depart > journey.latest_departure(journey.earliest_return().unwrap()) + 1.0);
    }
    assert!(feasible >= 200 && later >= 30, "{feasible} were feasible, and {later} left later than they could");
}

#[test]
fn breaks_keep_their_rules_and_cost_hardly_more_than_any_single_break_on_a_grid() {
    let mut excesses = Vec::new();
    for seed in 0..1500 {
        let (problem, tour) = timed_only(seed, 1 + seed as usize % 3);
        let journey = Journey::as_offered(&problem, &tour);
        let [rule] = journey.rules else { continue };
        if problem.rates.per_time == 0.0 || journey.earliest_return().is_none() {
            continue;
        }
        let mut least = f64::INFINITY;
        for depart in (0..50).map(|step| journey.steps[0].window.open + 3.0 * f64::from(step)) {
            let without = leaving(&journey, &tour, depart, Vec::new());
            let mut routes = Vec::new();
            for (leg, call) in without.calls(&problem).enumerate() {
                let starts = (0..).map(|step| call.departure + 2.0 * f64::from(step));
                for start in starts.take_while(|&start| start <= call.start) {
                    routes.push(leaving(
                        &journey,
                        &tour,
                        depart,
                        vec![Break { leg, start, end: start + rule.duration }],
                    ));
                }
            }
            routes.push(without);
            least = routes.iter().filter_map(|route| cost_if_feasible(&problem, route)).fold(least, f64::min);
        }
        for care in [Care::Quick, Care::Thorough] {
            let Some(schedule) = journey.cheapest(care) else {
                assert!(least.is_infinite(), "seed {seed} has times, and none were found");
                continue;
            };
            let route = journey.route(&tour, schedule.clone());
            assert_eq!(route_violations(&problem, &route), [""; 0], "seed {seed}");
            assert_close(route.returns(&problem), schedule.times.returns);
            let excess = (route_totals(&problem, &route, 0.0).cost - least) / journey.terms.cost(schedule.times);
            excesses.push((care, excess.max(0.0)));
        }
    }
    let of = |care: Care| excesses.iter().filter(move |(own, _)| *own == care).map(|&(_, excess)| excess);
    let count = of(Care::Quick).count();
    let mean = of(Care::Quick).sum::<f64>() / count as f64;
    let worst = of(Care::Thorough).fold(0.0, f64::max);
    assert!(
        count >= 80 && mean < 0.005 && worst < 0.02,
        "{count} routes, a mean excess of {mean}, and {worst} at worst"
    );
}
