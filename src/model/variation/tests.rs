use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::*;
use crate::model::samples::{assert_close, in_order, line, on_time, tour, varied};
use crate::model::{
    Break, BreakRule, Due, Plan, Problem, Purpose, Route, Stop, Tour, Window, plain_route, route_totals,
    route_violations, violations,
};

/// By day, when each call starts.
fn driven(problem: &Problem, route: &Route, mut drive: Drive) -> Vec<Vec<f32>> {
    let course = Course::new(problem, route);
    drive.leave(&course);
    let start_next = |hop: &Hop| {
        drive.advance(hop);
        drive.starts().collect()
    };
    course.hops.iter().map(start_next).collect()
}

fn drive(problem: &Problem, days: usize) -> Drive {
    Drive::new(problem.variation.as_ref().unwrap(), Days::new("test", 1, days))
}

fn mean_and_deviation(times: impl Iterator<Item = f64> + Clone) -> [f64; 2] {
    let count = times.clone().count() as f64;
    let mean = times.clone().sum::<f64>() / count;
    [mean, (times.map(|time| (time - mean).powi(2)).sum::<f64>() / count).sqrt()]
}

/// Every customer in order, with a reload halfway if the vehicle has any.
fn whole_route(problem: &Problem) -> Route {
    let mut tour = in_order(problem);
    tour.stops[2].reloads = problem.fleet[0].reload.is_some();
    plain_route(problem, &tour)
}

/// One day, leg by leg and with factors of its own.
fn driven_plainly(problem: &Problem, route: &Route, random: &mut Random) -> Vec<f64> {
    let laws = problem.variation.as_ref().unwrap().laws();
    let mut draw = |law: &Law| law.quantile(random.random_range(1e-9..1.0));
    let day = draw(&laws.day);
    let crew = laws.crew.as_ref().map_or(1.0, &mut draw);
    let mut now = route.depart + laws.departure.as_ref().map_or(0.0, &mut draw);
    let mut trips = route.trips().skip(1);
    let mut starts = Vec::new();
    for call in route.calls(problem) {
        if let Some(site) = call.site {
            let drive = problem.travel(call.from, site) * day * draw(&laws.travel);
            now += laws.jam.as_ref().filter(|_| drive > 0.0).map_or(0.0, &mut draw);
            now = problem.profile(call.from, site).map_or(now + drive, |profile| profile.arrival(now, drive));
        }
        now += call.setup;
        let (opens, factor) = match call.purpose {
            Purpose::Visit(visit) => {
                (problem.sites[visit.site].offers[visit.offer].window.open, crew * draw(&laws.service))
            }
            Purpose::Reload => {
                let releases = trips.next().unwrap().iter().filter_map(|visit| problem.sites[visit.site].release);
                (releases.fold(f64::NEG_INFINITY, f64::max) - call.service, 1.0)
            }
            Purpose::Return => (f64::NEG_INFINITY, 1.0),
        };
        now = now.max(opens);
        starts.push(now - route.depart);
        now += factor * call.service;
    }
    starts
}

#[test]
fn the_normal_quantile_is_that_of_the_tables() {
    for (share, quantile) in [(0.5, 0.0), (0.95, 1.644853627), (0.001, -3.090232306), (1e-6, -4.753424309)] {
        assert!((normal_quantile(share) - quantile).abs() < 1e-8, "{share}");
    }
}

#[test]
fn a_leg_keeps_its_mean_and_has_its_spread_and_the_days() {
    let mut problem = line(f64::INFINITY, &[(100.0, 0.0, f64::INFINITY)]);
    problem.variation = Some(Variation::new(Laws::lognormal(0.25, 0.0, 0.1)));
    let starts = driven(&problem, &plain_route(&problem, &tour(&[1])), drive(&problem, 100_000));
    let [there, back] = [0, 1].map(|call| mean_and_deviation(starts[call].iter().map(|&start| f64::from(start))));
    // A product of factors with mean 1 has the variance (1 + a²)(1 + b²) - 1, and two legs share the day's.
    let one_leg: f64 = 1.0625 * 1.01 - 1.0;
    for (found, expected) in
        [(there, [100.0, 100.0 * one_leg.sqrt()]), (back, [200.0, 100.0 * (2.0 * one_leg + 0.02).sqrt()])]
    {
        assert!(
            (found[0] - expected[0]).abs() < 0.2 && (found[1] - expected[1]).abs() < 0.4,
            "{found:?}, {expected:?}"
        );
    }
}

#[test]
fn many_days_at_once_are_like_one_day_after_another() {
    const DAYS: usize = 1500;
    let mut compared = 0;
    for seed in 0..40 {
        let mut problem = varied(seed, 5);
        problem.fleet[0].breaks.clear();
        let route = whole_route(&problem);
        if route.returns(&problem) > 1e5 {
            continue;
        }
        compared += 1;
        let mut random = Random::seed_from_u64(seed);
        let plainly: Vec<Vec<f64>> = (0..DAYS).map(|_| driven_plainly(&problem, &route, &mut random)).collect();
        for (call, starts) in driven(&problem, &route, drive(&problem, 8 * DAYS)).iter().enumerate() {
            let [mean, deviation] = mean_and_deviation(starts.iter().map(|&start| f64::from(start)));
            let [plain_mean, plain_deviation] = mean_and_deviation(plainly.iter().map(|day| day[call]));
            let error = deviation / (DAYS as f64).sqrt();
            assert!((mean - plain_mean).abs() <= 4.5 * error + 0.01, "seed {seed}, call {call}: {mean}, {plain_mean}");
            assert!((deviation - plain_deviation).abs() <= 0.15 * deviation + 0.2, "seed {seed}, call {call}");
        }
    }
    assert!(compared >= 25, "{compared}");
}

#[test]
fn vector_instructions_change_no_bit() {
    for seed in 0..30 {
        let problem = varied(seed, 6);
        let route = whole_route(&problem);
        let days = 1000 + seed as usize;
        assert_eq!(
            driven(&problem, &route, drive(&problem, days)),
            driven(&problem, &route, drive(&problem, days).without_vectors())
        );
        let course = Course::new(&problem, &route);
        let means = [drive(&problem, days), drive(&problem, days).without_vectors()].map(|mut drive| {
            drive.leave(&course);
            course.hops.iter().for_each(|hop| drive.advance(hop));
            [drive.mean(0.5), drive.mean_after(0.5, 100.0)].map(f64::to_bits)
        });
        assert_eq!(means[0], means[1]);
    }
}

#[test]
fn days_in_parts_are_the_same_days() {
    let problem = varied(1, 4);
    let route = whole_route(&problem);
    let variation = problem.variation.as_ref().unwrap();
    let days = Days::new("test", 1, 1300);
    let in_parts = days.parts(2).flat_map(|part| driven(&problem, &route, Drive::new(variation, part)).remove(3));
    assert_eq!(Vec::from_iter(in_parts), driven(&problem, &route, Drive::new(variation, days))[3]);
}

#[test]
fn where_nothing_varies_a_feasible_plan_is_never_late_and_costs_no_more() {
    let mut feasible = 0;
    for seed in 0..300 {
        let mut problem = varied(seed, 3);
        problem.variation = None;
        let route = whole_route(&problem);
        if !route_violations(&problem, &route).is_empty() {
            continue;
        }
        feasible += 1;
        problem.variation = Some(Variation::new(Laws::lognormal(0.0, 0.0, 0.0)));
        let variation = problem.variation.as_ref().unwrap();
        assert_eq!(late_shares(&problem, variation, &route, Days::new("test", 1, 2)), [0.0; 3], "seed {seed}");
        assert!(route_totals(&problem, &route, 0.0).variation_cost < 1e-3, "seed {seed}");
    }
    assert!(feasible >= 30, "{feasible}");
}

/// Customers 10 and 20 away, where every drive takes `factor` times as long.
fn at_pace(factor: f64) -> Problem {
    let mut problem = line(200.0, &[(10.0, 0.0, 100.0), (20.0, 0.0, 100.0)]);
    problem.rates.per_time = 2.0;
    let travel = Law::observed(vec![factor]);
    problem.variation = Some(Variation::new(Laws { travel, ..Laws::lognormal(0.0, 0.0, 0.0) }));
    problem
}

fn starts(problem: &Problem, route: &Route) -> Vec<f32> {
    driven(problem, route, drive(problem, 1)).concat()
}

#[test]
fn a_break_takes_its_time_on_a_slow_day_and_waits_for_its_span_on_a_quick_one() {
    let breaks = vec![Break { leg: 1, start: 12.0, end: 42.0 }];
    let route = Route { breaks, ..Route::new(&tour(&[1, 2]), 0.0, [10.0, 50.0]) };
    // A longer break than a rule asks for serves it too.
    for (factor, duration, expected) in
        [(2.0, 30.0, [20.0, 70.0, 110.0]), (0.5, 30.0, [5.0, 42.0, 52.0]), (0.5, 20.0, [5.0, 42.0, 52.0])]
    {
        let mut problem = at_pace(factor);
        problem.fleet[0].breaks = vec![BreakRule { duration, due: Due::Between(Window::new(12.0, 15.0)) }];
        assert_eq!(starts(&problem, &route), expected);
    }
}

#[test]
fn a_reload_takes_its_time_and_waits_for_the_release() {
    let stops = vec![Stop::new(1, 0), Stop { reloads: true, ..Stop::new(2, 0) }];
    for (factor, expected) in [(2.0, [20.0, 40.0, 85.0, 125.0]), (0.5, [5.0, 20.0, 35.0, 45.0])] {
        let mut problem = at_pace(factor);
        problem.fleet[0].reload = Some(5.0);
        problem.sites[2].release = Some(25.0);
        let route = Route::new(&Tour { vehicle: 0, stops: stops.clone() }, 0.0, [10.0, 20.0, 45.0]);
        assert_eq!(starts(&problem, &route), expected);
    }
}

#[test]
fn the_cost_counts_the_time_that_is_really_worked() {
    for (factor, added) in [(1.5, 2.0 * 20.0 + 3.0 * 15.0), (0.5, 2.0 * -20.0)] {
        let mut problem = at_pace(factor);
        problem.fleet[0].shift.close = 45.0;
        problem.rates.overtime = Some(3.0);
        let totals = route_totals(&problem, &plain_route(&problem, &tour(&[1, 2])), 0.0);
        assert_close(totals.variation_cost, added);
        assert_close(totals.cost, 40.0 + 80.0 + added);
    }
}

#[test]
fn the_audit_names_a_customer_who_is_late_too_often() {
    let mut problem = on_time(at_pace(1.5), 0.9);
    problem.sites[2].offers[0].window.close = 25.0;
    let plan = Plan { routes: vec![plain_route(&problem, &tour(&[1, 2]))] };
    assert_eq!(
        violations(&problem, &plan),
        ["route 1 keeps the window of customer 2 on 0% of days, and `on_time` is 90%"]
    );
}
