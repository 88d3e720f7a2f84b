use super::*;
use crate::analysis::simulate::simulate_everyday;
use crate::model::samples::{cancelled, in_order, line, tour, varied};
use crate::model::variation::Laws;
use crate::model::{Window, plain_plan, plan_totals};

const NARROWEST: Request = Request { on_time: 0.9, width: None, step: None, runs: 20_000, seed: 1 };

fn promised(problem: &Problem, plan: &Plan, request: Request) -> (Plan, Promising) {
    promise(problem, problem.variation.as_ref().unwrap(), plan, request, &Control::default()).unwrap()
}

/// One customer 100 away, whose drive is lognormal with a spread of a quarter. It passes 133.0 on 10% of days.
fn far(open: f64, close: f64) -> (Problem, Plan) {
    let mut problem = line(1000.0, &[(100.0, open, close)]);
    problem.variation = Some(Variation::new(Laws::lognormal(0.25, 0.0, 0.0)));
    problem.rates.per_time = 2.0;
    (problem, Plan { routes: vec![Route::new(&tour(&[1]), 0.0, [open.max(100.0)])] })
}

fn only(open: f64, close: f64, request: Request) -> (Window, PromiseChances) {
    let (problem, plan) = far(open, close);
    let (plan, found) = promised(&problem, &plan, request);
    (plan.routes[0].visits[0].promise.unwrap().window, found.visits[0])
}

#[test]
fn the_narrowest_window_of_a_skewed_time_is_missed_more_often_late_than_early() {
    // The shortest interval with 90% of that lognormal is from 60.0 to 138.7.
    let (window, chances) = only(0.0, 1000.0, Request { runs: 400_000, ..NARROWEST });
    assert!((window.open - 60.0).abs() < 1.5 && (78.7..79.6).contains(&window.width()), "{window:?}");
    assert!((0.9..0.905).contains(&chances.kept()) && chances.late > 2.0 * chances.early, "{chances:?}");
}

#[test]
fn a_set_width_opens_no_later_than_the_chance_needs_and_the_wait_is_charged() {
    let request = Request { width: Some(30.0), step: Some(5.0), ..NARROWEST };
    let (problem, planned) = far(0.0, 1000.0);
    let (plan, found) = promised(&problem, &planned, request);
    assert_eq!(plan.routes[0].visits[0].promise.unwrap().window, Window::new(105.0, 135.0));
    // The mean of what that lognormal lacks to 105 is 12.7.
    assert!((found.waiting - 12.7).abs() < 0.2 && (found.waiting_cost - 2.0 * found.waiting).abs() < 1e-9, "{found:?}");
    let added = plan_totals(&problem, &plan).cost - plan_totals(&problem, &planned).cost;
    assert!((added - found.waiting_cost).abs() < 0.8, "{added}");
}

#[test]
fn a_wide_window_is_put_around_the_arrivals_where_that_takes_no_waiting() {
    let (window, chances) = only(0.0, 1000.0, Request { width: Some(180.0), step: Some(10.0), ..NARROWEST });
    assert_eq!((window, chances.waiting), (Window::new(10.0, 190.0), 0.0));
    let (window, _) = only(-100.0, 1000.0, Request { width: Some(300.0), step: Some(10.0), ..NARROWEST });
    assert_eq!(window, Window::new(0.0, 300.0), "it does not open before the vehicle leaves");
}

#[test]
fn a_customers_own_window_limits_the_promise() {
    let hour = Request { width: Some(60.0), step: Some(15.0), ..NARROWEST };
    for (open, close, request, expected, is_out_of_reach) in [
        // The driver always waits for it to open, and the promise is one step wide.
        (300.0, 400.0, Request { step: Some(15.0), ..NARROWEST }, [300.0, 315.0], false),
        (120.0, 150.0, hour, [120.0, 150.0], false),
        (0.0, 120.0, hour, [60.0, 120.0], true),
        // 120 is on the grid and too early, so the customer's own end serves.
        (0.0, 134.9, hour, [74.9, 134.9], false),
        (302.0, 309.0, hour, [302.0, 309.0], false),
    ] {
        let (window, chances) = only(open, close, request);
        let is_as_expected = (window.open - expected[0]).abs() < 1e-9 && (window.close - expected[1]).abs() < 1e-9;
        assert!(
            is_as_expected && chances.is_out_of_reach == is_out_of_reach,
            "{open} to {close}: {window:?}, {chances:?}"
        );
    }
    let (window, chances) = only(0.0, 120.0, NARROWEST);
    assert!(window.close == 120.0 && chances.is_out_of_reach && (chances.kept() - 0.806).abs() < 0.01, "{chances:?}");
}

#[test]
fn promises_hold_in_a_simulation_whatever_the_rules() {
    let mut reached = 0;
    for seed in 0..24 {
        let problem = varied(seed, 4);
        let planned = plain_plan(&problem, &[in_order(&problem)]);
        let request = Request {
            width: (seed % 2 == 0).then_some(4.0),
            step: (seed % 3 == 0).then_some(2.0),
            runs: 6000,
            ..NARROWEST
        };
        let (plan, found) = promised(&problem, &planned, request);
        assert_eq!(plan.clone().without_promises(), planned);
        let variation = problem.variation.as_ref().unwrap();
        let seen = simulate_everyday(&problem, variation, &plan, 6000, 5, &Control::default()).unwrap();
        for ((visit, chances), seen) in plan.visits().zip(&found.visits).zip(&seen.visits) {
            let own = problem.permitted(visit.site, visit.offer);
            assert_eq!(own.hull(visit.promise.unwrap().window), own, "seed {seed}");
            assert!((chances.kept() - seen.on_time).abs() < 0.04, "seed {seed}: {chances:?}, {seen:?}");
            assert!(chances.is_out_of_reach || seen.on_time > 0.885, "seed {seed}: {chances:?}, {seen:?}");
            reached += usize::from(!chances.is_out_of_reach);
        }
        let cost = plan_totals(&problem, &plan).cost;
        assert!((seen.cost_mean - cost).abs() <= 8.0 * seen.cost_standard_error + 1e-4 * cost, "seed {seed}");
    }
    assert!((40..96).contains(&reached), "{reached} of 96");
}

#[test]
fn it_can_be_cancelled() {
    let (problem, plan) = far(0.0, 1000.0);
    let stopped = promise(&problem, problem.variation.as_ref().unwrap(), &plan, NARROWEST, &cancelled());
    assert_eq!(stopped.err(), Some(crate::fault::Error::Cancelled));
}
