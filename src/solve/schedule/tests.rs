use super::timing_problem::{DEPART, Limit};
use super::*;
use crate::model::samples::{assert_close, cancelled, doubling, line, mixed, tour};
use crate::model::{Allowance, Disruptions, Flex, Load, Rates, Window, plain_plan, plan_totals, violations};

fn scheduled(problem: &Problem, sites: &[usize]) -> Result<(Plan, Vec<RouteSavings>)> {
    schedule(problem, &plain_plan(problem, &[tour(sites)]), &Control::default())
}

fn assert_times(problem: &Problem, sites: &[usize], expected: &[f64]) -> f64 {
    let (plan, _) = scheduled(problem, sites).unwrap();
    let times = [plan.routes[0].depart].into_iter().chain(plan.visits().map(|visit| visit.start));
    for (found, &expected) in times.zip(expected) {
        assert_close(found, expected);
    }
    plan_totals(problem, &plan).cost
}

#[test]
fn it_leaves_early_only_when_tardiness_costs_more_than_time() {
    // The customer is 10 away, with the window [50, 52]. A doubled first leg, at chance 1/2, is 8 late unless the
    // vehicle leaves at 32 and waits. Waiting costs 1 a minute, and lateness half the rate.
    let mut problem = line(100.0, &[(10.0, 50.0, 52.0)]);
    problem.rates.per_time = 1.0;
    problem.disruptions = doubling();
    problem.sites[1].tardiness = 1.0;
    assert_close(assert_times(&problem, &[1], &[40.0, 50.0]), 20.0 + 20.0 + 4.0);
    problem.sites[1].tardiness = 3.0;
    assert_close(assert_times(&problem, &[1], &[32.0, 50.0]), 20.0 + 28.0);
}

#[test]
fn a_quote_gets_the_buffer_that_the_shift_has_room_for() {
    // A quote 2 wide needs a buffer of 8 against a doubled leg of 10. The shift has room for 5, which leaves 3 late at
    // chance 1/2 and rate 4. A minute more of shift or of quote saves 2.
    let mut problem = line(25.0, &[(10.0, 0.0, f64::INFINITY)]);
    problem.disruptions = doubling();
    problem.sites[1].quote = Some(2.0);
    problem.sites[1].tardiness = 4.0;
    assert_close(assert_times(&problem, &[1], &[0.0, 15.0]), 20.0 + 6.0);
    let savings = scheduled(&problem, &[1]).unwrap().1.remove(0);
    assert_close(savings.shift, 2.0);
    assert_close(savings.stops[0].quote, 2.0);
}

#[test]
fn the_cheaper_deviation_is_taken() {
    // A opens at 30 and B, 10 further, closes at 36: 4 minutes must give. Early costs 1 and late costs 3.
    let mut problem = line(100.0, &[(10.0, 30.0, 35.0), (20.0, 30.0, 36.0)]);
    for site in problem.customer_sites_mut() {
        site.flex = Some(Flex { allowance: Allowance::Time(3.0), early: 1.0, late: 3.0 });
    }
    assert_close(assert_times(&problem, &[1, 2], &[17.0, 27.0, 37.0]), 40.0 + 3.0 + 3.0);
}

#[test]
fn ties_go_to_the_shortest_route_and_then_to_even_buffers() {
    // Pinned at 10, 60 and 80, the route has 40 to spare before the second stop and 8 to share among the last two.
    let problem = line(500.0, &[(10.0, 10.0, 10.0), (20.0, 60.0, 60.0), (26.0, 0.0, 400.0), (32.0, 80.0, 90.0)]);
    assert_times(&problem, &[1, 2, 3, 4], &[0.0, 10.0, 60.0, 70.0, 80.0]);
}

#[test]
fn a_route_without_feasible_times_is_refused() {
    let problem = line(100.0, &[(10.0, 50.0, 60.0), (20.0, 0.0, 30.0)]);
    assert!(scheduled(&problem, &[1, 2]).unwrap_err().to_string().contains("route 1"));
}

fn one_route(seed: u64, customers: usize) -> (Problem, Vec<usize>) {
    let mut problem = mixed(seed, customers);
    problem.fleet[0].capacity = Load::UNLIMITED;
    (problem, (1..=customers).collect())
}

#[test]
fn the_searches_solver_agrees_with_highs_and_with_the_plain_cost() {
    let mut feasible = 0;
    for seed in 0..300 {
        let (problem, sites) = one_route(seed, 1 + seed as usize % 13);
        let tables = Tables::new(&problem);
        let tour = tour(&sites);
        let plain = plain_plan(&problem, std::slice::from_ref(&tour));
        let leg_probability = plain.leg_probability(&problem);
        let mut scheduler = Scheduler::default();
        let fast = scheduler.cost(&tables, &tour, leg_probability);
        assert_eq!(fast.is_some(), violations(&problem, &plain).is_empty(), "seed {seed}");
        let Some(fast) = fast else { continue };
        feasible += 1;
        assert_close(fast, scheduler.cost_by_highs(&tables, &tour, leg_probability).unwrap());
        assert!(Simplex::default().solve(&scheduler.problem, &mut Vec::new()));
        for plan in [scheduled(&problem, &sites).unwrap().0, cheapest_times(&tables, &[tour]).unwrap()] {
            assert_eq!(violations(&problem, &plan), Vec::<String>::new());
            assert_close(-plan_totals(&problem, &plan).contribution, fast);
        }
        assert!(fast <= 1e-9 - plan_totals(&problem, &plain).contribution);
    }
    assert!((200..300).contains(&feasible), "{feasible} of 300 were feasible");
}

#[test]
fn each_saving_is_what_easing_its_limit_saves() {
    let mut with_savings = 0;
    for seed in 0..300 {
        let (mut problem, sites) = one_route(seed, 1 + seed as usize % 6);
        for flex in problem.sites.iter_mut().filter_map(|site| site.flex.as_mut()) {
            flex.allowance = Allowance::Time(4.0);
        }
        if !violations(&problem, &plain_plan(&problem, &[tour(&sites)])).is_empty() {
            continue;
        }
        let savings = scheduled(&problem, &sites).unwrap().1.remove(0);
        let leg_probability = problem.leg_probability(sites.len() + 1);
        let cost = |problem: &Problem| {
            Scheduler::default().cost(&Tables::new(problem), &tour(&sites), leg_probability).unwrap()
        };
        let step = 1e-4;
        let mut saves_anything = false;
        let mut check = |claimed: f64, ease: &dyn Fn(&mut Problem)| {
            let mut eased = problem.clone();
            ease(&mut eased);
            let saved = (cost(&problem) - cost(&eased)) / step;
            assert!((saved - claimed).abs() < 1e-5, "seed {seed}: claimed {claimed}, saved {saved}");
            saves_anything |= claimed > 0.0;
        };
        check(savings.shift, &|p| p.fleet[0].shift.close += step);
        for (&site, claimed) in sites.iter().zip(&savings.stops) {
            check(claimed.open, &|p| p.sites[site].offers[0].window.open -= step);
            check(claimed.close, &|p| p.sites[site].offers[0].window.close += step);
            check(claimed.quote, &|p| p.sites[site].quote = p.sites[site].quote.map(|width| width + step));
        }
        with_savings += usize::from(saves_anything);
    }
    assert!(with_savings >= 80, "only {with_savings} were feasible and had a limit worth easing");
}

/// The timing problems of seeded routes of up to `longest` stops, where they are feasible. Every third is a round without
/// windows, on which each stop has a quote.
fn timing_problems(seeds: std::ops::Range<u64>, longest: usize) -> impl Iterator<Item = (u64, TimingProblem)> {
    seeds.filter_map(move |seed| {
        let (mut problem, sites) = one_route(seed, 1 + seed as usize % longest);
        if seed % 3 == 0 {
            quote_everyone(&mut problem);
        }
        let mut timing = TimingProblem::default();
        let leg_probability = problem.leg_probability(sites.len() + 1);
        timing.write(&Tables::new(&problem), &tour(&sites), None, leg_probability, MARGIN).then_some((seed, timing))
    })
}

fn quote_everyone(problem: &mut Problem) {
    problem.disruptions = Some(Disruptions::default());
    for site in problem.customer_sites_mut() {
        site.offers[0].window = Window::ALWAYS;
        site.quote = Some(2.0);
    }
}

#[test]
fn the_times_are_those_of_one_lp_for_each_tie_break() {
    let control = Control::default();
    let mut with_ties = 0;
    for (seed, timing) in timing_problems(0..400, 41) {
        let mut x = Vec::new();
        let duals = row_generation::solve(&timing, &mut x, || false).expect("the simplex method does not give up");
        let expected = plain::times(&timing).unwrap();
        assert_close(timing.cost(&x), timing.cost(&expected));
        let differs = |x: &[f64]| (DEPART..=timing.last()).any(|time| (x[time] - expected[time]).abs() > 1e-6);
        with_ties += usize::from(differs(&x));
        for optimum in [Optimum::new(&timing, x, duals), lp::solve(&timing, &control).unwrap()] {
            let found = ties::break_ties(&timing, &optimum, &control).unwrap();
            assert!(!differs(&found), "seed {seed}: found {found:?}, expected {expected:?}");
        }
    }
    assert!(with_ties >= 50, "the tie-breaks changed only {with_ties} schedules");
}

#[test]
fn the_savings_are_those_of_one_lp_for_each_limit() {
    let control = Control::default();
    let mut worth_easing = 0;
    for (seed, timing) in timing_problems(0..150, 19) {
        let found = savings::savings(&timing, optimum(&timing, &control).unwrap(), &control).unwrap();
        let of_stops = (0..).zip(&found.stops).flat_map(|(stop, saved)| {
            [(Limit::Open(stop), saved.open), (Limit::Close(stop), saved.close), (Limit::Quote(stop), saved.quote)]
        });
        for (limit, saved) in of_stops.chain([(Limit::Shift, found.shift)]) {
            let expected = plain::saving(&timing, limit).unwrap();
            assert!((saved - expected).abs() < 1e-6, "seed {seed}, {limit:?}: found {saved}, expected {expected}");
            worth_easing += usize::from(saved > 0.0);
        }
    }
    assert!(worth_easing >= 200, "only {worth_easing} limits were worth easing");
}

#[test]
fn a_long_route_has_its_least_cost_or_in_haste_feasible_times() {
    let (mut problem, sites) = one_route(0, 90);
    quote_everyone(&mut problem);
    problem.rates = Rates { per_time: 0.3, overtime: Some(1.0), ..problem.rates };
    problem.fleet[0].max_duration = f64::INFINITY;
    let tours = [tour(&sites)];
    let leg_probability = problem.leg_probability(sites.len() + 1);
    let tables = Tables::new(&problem);
    let mut scheduler = Scheduler::default();
    let least = scheduler.cost(&tables, &tours[0], leg_probability).unwrap();
    assert!(scheduler.problem.hinges.len() > MOST_AT_ONCE);
    assert_close(least, scheduler.cost_by_highs(&tables, &tours[0], leg_probability).unwrap());

    let control = Control::default();
    let late = tables.with_haste(Haste::new(&control, Some(std::time::Instant::now())));
    let hasty = cheapest_times(&late, &tours).unwrap();
    assert!(late.haste.has_cut_short());
    assert_eq!(violations(&problem, &hasty), Vec::<String>::new());
    assert!(-plan_totals(&problem, &hasty).contribution > least + 1.0);
}

#[test]
fn each_step_of_a_schedule_can_be_cancelled() {
    let (_, timing) = timing_problems(9..10, 41).next().unwrap();
    let solved = || optimum(&timing, &Control::default()).unwrap();
    assert_eq!(row_generation::solve(&timing, &mut Vec::new(), || true), None);
    assert_eq!(lp::solve(&timing, &cancelled()).err(), Some(Error::Cancelled));
    assert_eq!(ties::break_ties(&timing, &solved(), &cancelled()), Err(Error::Cancelled));
    assert_eq!(savings::savings(&timing, solved(), &cancelled()).err(), Some(Error::Cancelled));
}
