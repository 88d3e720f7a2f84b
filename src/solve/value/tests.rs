use proptest::prelude::*;

use super::*;
use crate::model::samples::{assert_close, closed_roads, large, line, mixed, real_fleet, seeded, tour, with_rules};
use crate::model::{Load, Offer, Site, Tour, plain_plan, violations};
use crate::solve::brute::best_contribution;
use crate::solve::search::{Budget, Goal, Subproblem, Trial, optimize};

const WIDENINGS: [Widening; 3] = [Widening::Time(10.0), Widening::Any, Widening::Percent(40.0)];

/// The valuation, and the contribution of the plan that it goes with.
fn run(problem: &Problem, tours: &[Tour], iterations: u64) -> (Valuation, f64) {
    let plan = plain_plan(problem, tours);
    assert_eq!(violations(problem, &plan), Vec::<String>::new());
    let (valuation, better) =
        value(problem, &plan, &WIDENINGS, Effort { iterations, seed: 1 }, &Control::default()).unwrap();
    let after = better.as_ref().unwrap_or(&plan);
    assert_eq!(violations(problem, after), Vec::<String>::new());
    let contribution = plan_totals(problem, after).contribution;
    assert_close(plan_totals(problem, &plan).contribution + valuation.improved, contribution);
    let shares: f64 = valuation.customers.iter().map(|customer| customer.cost_share).sum();
    assert_close(shares, plan_totals(problem, after).cost);
    (valuation, contribution)
}

fn one_each(problem: &Problem) -> Vec<Tour> {
    problem.customers().map(|site| tour(&[site])).collect()
}

#[test]
fn a_window_that_forces_a_second_trip_is_worth_that_trip() {
    // Both must start by 20, and the first takes 5 to serve, so each has its own trip: 20 + 40. One trip is 40. The
    // far one can follow the near one at 25; the near one can follow the far one at 30, which 10 more does not reach.
    let mut problem = line(100.0, &[(10.0, 10.0, 12.0), (20.0, 18.0, 20.0)]);
    problem.sites[1].service = 5.0;
    for site in problem.customer_sites_mut() {
        site.offers[0].price = 30.0;
    }
    let (found, _) = run(&problem, &one_each(&problem), 100);
    let figures: Vec<_> = found.customers.iter().map(|it| (it.marginal_cost(), it.margin, &it.gains[..])).collect();
    assert_eq!(
        figures,
        [(Some(20.0), Some(10.0), &[0.0, 20.0, 0.0][..]), (Some(40.0), Some(-10.0), &[20.0, 20.0, 0.0][..])]
    );
    assert_eq!((found.improved, found.settled), (0.0, true));
    let shares: Vec<_> = found.customers.iter().map(|it| (it.cost_share, it.uncertainty.cost_share)).collect();
    assert_eq!(shares, [(20.0, 0.0), (40.0, 0.0)]);
}

/// All are at one address, and a van serves three in a slot. Three slots have 9 orders and the last has 10, which takes a
/// fourth van: 100, and 20 to drive. The plan has each slot on all four.
fn one_order_too_many() -> (Problem, Vec<Tour>) {
    let slots = [0, 1, 2, 3].map(|slot| (10.0, f64::from(100 * slot + 20), f64::from(100 * slot + 45)));
    let orders: Vec<_> = slots.iter().flat_map(|&slot| [slot; 9]).chain([slots[3]]).collect();
    let mut problem = line(1000.0, &orders);
    problem.rates.per_vehicle = 100.0;
    for site in problem.customer_sites_mut() {
        site.service = 10.0;
    }
    let tours: Vec<Tour> = (1..=4).map(|van| Tour::through(0, (van..=37).step_by(4))).collect();
    (problem, tours)
}

#[test]
fn one_search_finds_everyone_who_keeps_a_route_in_use() {
    let (problem, tours) = one_order_too_many();
    let control = &Control::default();
    let neighbours = &Tables::new(&problem).neighbours(NEIGHBOURS, control).unwrap();
    let trial = Trial { neighbours, iterations: 1000, seed: 1, other_legs: 0, control };
    let found = Subproblem::new(&problem, &Vec::from_iter(problem.customers())).crowded_out(&tours, trial).unwrap();
    let routes: Vec<(usize, usize)> = found.iter().map(|(site, plan)| (*site, plan.len())).collect();
    assert_eq!(routes, Vec::from_iter((28..=37).map(|site| (site, 3))));
}

#[test]
fn each_order_of_a_slot_that_is_one_too_full_costs_a_van() {
    let (problem, tours) = one_order_too_many();
    let (found, _) = run(&problem, &tours, 100);
    for (index, customer) in found.customers.iter().enumerate() {
        let van = if index >= 27 { 120.0 } else { 0.0 };
        assert_eq!((customer.marginal_cost(), customer.gains[1]), (Some(van), van), "order {index}");
    }
}

#[test]
fn a_rota_finds_whose_absence_is_underrated_and_its_routes_serve_again() {
    let (problem, tours) = one_order_too_many();
    let control = &Control::default();
    let neighbours = &Tables::new(&problem).neighbours(NEIGHBOURS, control).unwrap();
    let trial = Trial { neighbours, iterations: 3000, seed: 1, other_legs: 0, control };
    let mut whole = Subproblem::new(&problem, &Vec::from_iter(problem.customers()));
    // Only the absence of order 37 is known to save the fourth van, and the rota starts from there.
    let mut savings = vec![0.0; 38];
    savings[37] = 120.0;
    let start: Vec<Tour> = (1..=3).map(|van| Tour::through(0, (van..=36).step_by(3))).collect();
    let (absences, _) = whole.rota(&tours, &savings, &start, true, trial).unwrap();
    let underrated: Vec<usize> = absences.iter().filter(|it| it.gain == 120.0).map(|it| it.site).collect();
    assert!(!underrated.is_empty() && underrated.iter().all(|site| (28..=36).contains(site)), "{underrated:?}");

    // Where vans are free, the number of routes is open, and three of the pool's do without order 28.
    whole.problem.rates.per_vehicle = 0.0;
    let (_, mut pool) = whole.rota(&tours, &[0.0; 38], &start, true, trial).unwrap();
    let better = whole.reassembled(&[(28, change::without(&tours, 28))], &mut pool, trial).unwrap();
    assert_eq!(Vec::from_iter(better.iter().map(|it| (it.site, it.tours.len(), it.gain))), [(28, 3, 20.0)]);
}

#[test]
fn many_depots_take_no_room_from_the_customers() {
    let sites = line(100.0, &[(5.0, 0.0, 100.0); 132]).sites;
    let problem = Problem::with_depots(sites, &Vec::from_iter(0..130), Default::default());
    let (found, contribution) = run(&problem, &[Tour::through(1, problem.customers())], 50);
    assert_eq!((found.customers.len(), contribution), (3, 0.0));
}

#[test]
fn customers_along_one_road_share_each_stretch_equally() {
    // The airport game: the first 10 there and back are shared by three, the next by two, and the last are one's own.
    let problem = line(1000.0, &[(10.0, 0.0, 900.0), (20.0, 0.0, 900.0), (30.0, 0.0, 900.0)]);
    let (found, _) = run(&problem, &[tour(&[1, 2, 3])], 3000);
    for (customer, exact) in found.customers.iter().zip([20.0 / 3.0, 50.0 / 3.0, 110.0 / 3.0]) {
        let uncertainty = customer.uncertainty.cost_share;
        assert!((customer.cost_share - exact).abs() <= uncertainty && uncertainty < 1.0, "{customer:?}");
    }
}

#[test]
fn a_poor_plan_is_improved_and_no_window_gets_the_credit() {
    // No window binds, and 60 customers on one line need one trip of 120.
    let problem = line(1000.0, &(1..=60).map(|x| (f64::from(x), 0.0, 900.0)).collect::<Vec<_>>());
    let (found, contribution) = run(&problem, &one_each(&problem), 100);
    assert_close(contribution, -120.0);
    assert!(found.customers.iter().all(|customer| customer.gains == [0.0; 3]));
    let costs: Vec<_> = found.customers.iter().filter_map(|customer| customer.marginal_cost()).collect();
    assert_eq!(costs, [vec![0.0; 59], vec![2.0]].concat());
}

#[test]
fn a_declined_customer_that_no_vehicle_can_reach_has_no_margin_but_may_have_a_gain() {
    // It is 10 away and closes at 5. Served, it costs 20 and saves the penalty of 50.
    let mut problem = line(100.0, &[(10.0, 0.0, 5.0)]);
    problem.sites[1].decline = Some(50.0);
    let found = run(&problem, &[], 100).0.customers.remove(0);
    assert_eq!((found.cost_share, found.uncertainty.marginal_cost), (50.0, None));
    assert_eq!((found.offer, found.margin, found.gains), (None, None, vec![30.0, 30.0, 0.0]));
}

#[test]
fn a_cancelled_valuation_stops() {
    let cancel = crate::control::Cancel::default();
    let problem = line(100.0, &[(10.0, 0.0, 50.0)]);
    cancel.raise();
    let plan = plain_plan(&problem, &one_each(&problem));
    let stopped =
        value(&problem, &plan, &WIDENINGS, Effort { iterations: u64::MAX / 4, seed: 1 }, &Control::new(cancel));
    assert_eq!(stopped.unwrap_err(), Error::Cancelled);
}

/// [`mixed`] has offers, flex, quotes and delays. [`real_fleet`] adds vehicle types, depots and optional customers.
fn varied(seed: u64, customers: usize, fleet: bool) -> Problem {
    if fleet { real_fleet(seed, customers) } else { mixed(seed, customers) }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn every_figure_of_a_tiny_problem_is_that_of_brute_force(seed: u64, size in 1..=4usize, fleet: bool) {
        let problem = varied(seed, size, fleet);
        assert_figures_of_brute_force(&problem, &one_each(&problem));
    }

    #[test]
    fn so_it_is_under_the_operating_rules(seed: u64, size in 1..=3usize) {
        let problem = with_rules(seed, size);
        let is_served_alone = violations(&problem, &plain_plan(&problem, &one_each(&problem))).is_empty();
        prop_assume!(is_served_alone);
        assert_figures_of_brute_force(&problem, &one_each(&problem));
    }
}

fn assert_figures_of_brute_force(problem: &Problem, start: &[Tour]) {
    let (found, contribution) = run(problem, start, 300);
    let best = best_contribution(problem).unwrap();
    assert_close(contribution, best);
    for (site, customer) in problem.customers().zip(&found.customers) {
        let with = |terms| {
            let mut changed = problem.clone();
            changed.sites[site] = terms;
            best_contribution(&changed).unwrap()
        };
        for (widening, &gain) in WIDENINGS.iter().zip(&customer.gains) {
            assert_close(gain, with(widening.applied(&problem.sites[site], 0.0)) - best);
        }
        let others: Vec<usize> = problem.customers().filter(|&other| other != site).collect();
        let served = with(Site { decline: None, ..problem.sites[site].clone() });
        assert_close(customer.margin.unwrap(), served - best_contribution(&problem.with_only(&others)).unwrap());
    }
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn however_short_the_search_the_plan_is_feasible_and_wider_gains_no_less(seed: u64, fleet: bool) {
        let problem = varied(seed, 18, fleet);
        let (found, _) = run(&problem, &one_each(&problem), 1);
        prop_assert!(found.improved > 0.0);
        for customer in &found.customers {
            prop_assert!(customer.gains.iter().all(|&gain| (0.0..=customer.gains[1] + 1e-5).contains(&gain)));
        }
    }
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn no_gain_exceeds_the_marginal_cost_and_the_discount_that_the_customer_has(seed: u64, fleet: bool) {
        // That holds wherever a route costs no more for a stop fewer.
        let mut problem = varied(seed, 14, fleet);
        problem.disruptions = None;
        problem.network = Default::default();
        let (found, _) = run(&problem, &one_each(&problem), 1);
        for (site, customer) in problem.customer_sites().iter().zip(&found.customers) {
            let limit = customer.marginal_cost().unwrap() + site.top_price() - customer.price;
            prop_assert!(customer.gains.iter().all(|&gain| gain <= limit + 1e-5), "{customer:?}");
        }
    }

    #[test]
    fn the_shares_sum_to_the_cost_where_roads_are_closed(seed: u64) {
        let problem = closed_roads(seed, 7);
        let goal = Goal { budget: Budget::Iterations(500), seed, threads: 1 };
        let found = optimize(&problem, None, goal, &Control::default());
        prop_assume!(found.is_ok());
        let (valuation, _) = run(&problem, &found.unwrap().0.tours(), 1);
        prop_assert!(valuation.customers.iter().all(|customer| customer.cost_share.is_finite()));
    }
}

#[test]
fn a_problem_too_large_to_search_whole_keeps_each_gain_within_the_marginal_cost() {
    let mut problem = large(1, 104);
    problem.fleet[0].capacity = Load::limit(40.0);
    let goal = Goal { budget: Budget::Iterations(3000), seed: 1, threads: 1 };
    let plan = optimize(&problem, None, goal, &Control::default()).unwrap().0;
    let effort = Effort { iterations: 1, seed: 1 };
    let found = value(&problem, &plan, &[Widening::Any], effort, &Control::default()).unwrap().0.customers;
    assert!(found.iter().all(|customer| customer.gains[0] <= customer.marginal_cost().unwrap() + 1e-5));
    assert!(found.iter().any(|customer| customer.gains[0] > 0.0));
}

/// Each customer's Shapley value, from the least cost of every set of customers.
fn shapley_values(problem: &Problem) -> Vec<f64> {
    let count = problem.customers().len();
    let cost = |set: usize| {
        let members: Vec<usize> = problem.customers().filter(|site| set >> (site - problem.depots) & 1 == 1).collect();
        -best_contribution(&problem.with_only(&members)).unwrap()
    };
    let costs: Vec<f64> = (0..1 << count).map(cost).collect();
    let factorial = |number: usize| (1..=number).product::<usize>() as f64;
    let value_of = |member: usize| {
        let added = |others: usize| {
            let size = others.count_ones() as usize;
            let chance = factorial(size) * factorial(count - size - 1) / factorial(count);
            chance * (costs[others | 1 << member] - costs[others])
        };
        (0..1 << count).filter(|others| others >> member & 1 == 0).map(added).sum()
    };
    (0..count).map(value_of).collect()
}

#[test]
fn the_shares_of_tiny_problems_are_their_shapley_values_within_the_uncertainty() {
    let mut shares = 0;
    let mut within = 0;
    let mut errors = 0.0;
    let mut costs = 0.0;
    for seed in 0..24 {
        // The shares leave no choice of offers or of customers, and the brute force has no fixed chance of a delay.
        let mut problem = varied(seed, 5, seed % 2 == 1);
        problem.disruptions = None;
        for site in problem.customer_sites_mut() {
            site.offers = vec![Offer::free(site.offers[0].window)];
            site.decline = None;
        }
        let control = Control::default();
        let goal = Goal { budget: Budget::Iterations(1000), seed, threads: 1 };
        let baseline =
            Baseline::new(&problem, optimize(&problem, None, goal, &control).unwrap().0.tours(), TOLERANCE, &control);
        let neighbours = Tables::new(&problem).neighbours(NEIGHBOURS, &control).unwrap();
        let found = cost_shares(&baseline, &neighbours, Effort { iterations: 3000, seed }, &control).unwrap();
        for (share, exact) in found.iter().zip(shapley_values(&problem)) {
            let error = (share.amount - exact).abs();
            shares += 1;
            within += usize::from(error <= share.uncertainty + 1e-6);
            errors += error;
            costs += exact;
        }
    }
    let summary = format!("{within} of {shares} are within their uncertainty, and the errors are {errors} of {costs}");
    assert!(10 * within >= 9 * shares && errors < 0.03 * costs, "{summary}");
}
