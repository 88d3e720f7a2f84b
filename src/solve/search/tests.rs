use proptest::prelude::*;

use super::*;
use crate::model::samples::{
    assert_close, closed_roads, in_traffic, large, line, mixed, real_fleet, seeded, tour, with_rules,
};
use crate::model::{Allowance, Flex, Load, Matrix, plain_plan};
use crate::solve::arcs::MOST_TABLED;
use crate::solve::brute::best_contribution;
use crate::solve::rng::Rng;
use crate::solve::schedule::schedule;

fn run(problem: &Problem, start: Option<&Plan>, iterations: u64) -> Result<Plan> {
    let goal = Goal { budget: Budget::Iterations(iterations), seed: 1, threads: 1 };
    let (plan, convergence) = optimize(problem, start, goal, &Control::default())?;
    assert_eq!(violations(problem, &plan), Vec::<String>::new());
    // The last point is the plan's own contribution. The one before is what the search believed of its best plan.
    let [.., (_, believed), _] = convergence[..] else { panic!("the search noted no plan") };
    assert_close(believed, contribution(problem, &plan));
    assert!(convergence.is_sorted_by(|a, b| a.0 <= b.0 && a.1 <= b.1 + 1e-6), "{convergence:?}");
    Ok(plan)
}

fn contribution(problem: &Problem, plan: &Plan) -> f64 {
    plan_totals(problem, plan).contribution
}

/// Only depot -> 1 -> 2 -> ... -> depot is quick enough for the shift.
fn ring(customers: usize) -> Problem {
    let size = customers + 1;
    let mut problem = line(50.0, &vec![(0.0, 0.0, 50.0); customers]);
    let cells = (0..size * size).map(|cell| if (cell / size + 1) % size == cell % size { 1.0 } else { 99.0 });
    problem.network.distances = Some(Matrix::new(size, cells.collect()));
    problem
}

#[test]
fn one_customer_and_equal_places_and_no_demand_all_work() {
    assert_eq!(run(&line(100.0, &[(10.0, 0.0, 50.0)]), None, 100).unwrap().tours(), [tour(&[1])]);
    for count in [8, 400] {
        let mut problem = line(f64::INFINITY, &vec![(0.0, 0.0, f64::INFINITY); count]);
        for site in &mut problem.sites {
            site.demand = Load::default();
        }
        problem.rates.per_vehicle = 5.0;
        assert_eq!(plan_totals(&problem, &run(&problem, None, 500).unwrap()).cost, 5.0);
    }
}

#[test]
fn customers_that_are_within_reach_only_by_way_of_each_other_are_placed() {
    for customers in [2, 3, 8] {
        let mut problem = ring(customers);
        let all = [Tour::through(0, problem.customers())];
        assert_eq!(run(&problem, None, 2000).unwrap().tours(), all);
        for (penalty, tours) in [(2.0, &all[..]), (1.0, &[])] {
            for site in problem.customer_sites_mut() {
                site.decline = Some(penalty);
            }
            assert_eq!(run(&problem, None, 2000).unwrap().tours(), tours, "{customers} optional at {penalty}");
        }
    }
}

#[test]
fn an_allowance_that_is_free_saves_paid_waiting() {
    // Served at 90 and 120, the two need 20 of waiting. Within their windows they would need 80.
    let mut problem = line(300.0, &[(10.0, 50.0, 60.0), (20.0, 150.0, 160.0)]);
    problem.rates.per_time = 1.0;
    problem.rates.per_vehicle = 100.0;
    for site in problem.customer_sites_mut() {
        site.flex = Some(Flex { allowance: Allowance::Time(30.0), early: 0.0, late: 0.0 });
    }
    assert_close(contribution(&problem, &run(&problem, None, 500).unwrap()), -200.0);
}

#[test]
fn too_few_vehicles_name_who_is_left() {
    let mut problem = line(100.0, &[(10.0, 10.0, 10.0), (-10.0, 10.0, 10.0)]);
    problem.fleet[0].count = Some(1);
    let message = run(&problem, None, 1000).unwrap_err().to_string();
    assert!(message.contains("though one may exist") && message.contains("could not place 1 customer"), "{message}");
}

#[test]
fn a_broken_start_is_repaired_and_a_good_one_is_never_lost() {
    let problem = mixed(3, 12);
    let good = run(&problem, None, 5000).unwrap();
    let again = run(&problem, Some(&good), 1).unwrap();
    assert!(contribution(&problem, &again) >= contribution(&problem, &good) - 1e-9);
    let broken = plain_plan(&problem, &[tour(&[12, 1, 1, 7, 3]), tour(&[3, 2])]);
    run(&problem, Some(&broken), 200).unwrap();
}

#[test]
fn a_cancelled_search_stops() {
    let cancel = crate::control::Cancel::default();
    cancel.raise();
    let goal = Goal { budget: Budget::Iterations(u64::MAX / 4), seed: 1, threads: 1 };
    assert_eq!(optimize(&mixed(1, 10), None, goal, &Control::new(cancel)).unwrap_err(), Error::Cancelled);
}

#[test]
fn past_its_deadline_the_first_plan_is_hasty_unless_that_takes_too_many_vehicles() {
    // 250 parcels fit one vehicle, and a full load takes another. Haste splits the parcels in two.
    let mut customers = vec![(2.0, 0.0, f64::INFINITY); 250];
    customers.push((1.0, 0.0, f64::INFINITY));
    let mut problem = line(f64::INFINITY, &customers);
    problem.fleet[0].capacity = crate::model::Load::of(250.0);
    problem.sites[251].demand = problem.fleet[0].capacity;
    let control = Control::default();
    for (count, routes) in [(None, 3), (Some(3), 3), (Some(2), 2)] {
        problem.fleet[0].count = count;
        let tables = Tables::new(&problem).with_haste(Haste::new(&control, Some(Instant::now())));
        let data = SearchData::new(&tables, tables.neighbours(NEIGHBOURS, &control).unwrap());
        let mut chain = Chain::new(&data, 0, 1, &[]);
        let mut no_time = BudgetTracker::new(Budget::Time(Duration::ZERO), &control);
        assert_eq!(chain.find_feasible(&mut no_time, 1.0), Ok(true), "{count:?}");
        let tours = chain.state.tours();
        assert_eq!(violations(&problem, &plain_plan(&problem, &tours)), Vec::<String>::new());
        assert_eq!(tours.len(), routes, "{count:?}");
        assert!(tables.haste.has_cut_short());
    }
}

#[test]
fn a_problem_too_large_for_tables_of_arcs_is_searched_in_parts_and_improved() {
    let mut problem = large(1, MOST_TABLED + 100);
    problem.network.pace = 0.8;
    problem.rates.per_time = 0.2;
    let first = contribution(&problem, &run(&problem, None, 1).unwrap());
    let better = contribution(&problem, &run(&problem, None, 6000).unwrap());
    assert!(better > 0.97 * first, "from {first} to {better}");
}

#[test]
fn loading_keeps_a_feasible_plan_whole_and_leaves_of_any_other_only_what_the_audit_passes() {
    let mut kept_whole = 0;
    let mut cut = 0;
    for seed in 0..400 {
        let mut problem = real_fleet(seed, 5);
        for site in problem.customer_sites_mut() {
            site.offers.truncate(1);
            site.decline = Some(1.0);
        }
        let mut rng = Rng::new(seed);
        let mut sites: Vec<usize> = problem.customers().collect();
        if seed % 2 == 1 {
            rng.shuffle(&mut sites);
        }
        let drawn = |sites: &[usize]| Tour::through(rng.below(problem.fleet.len()), sites.iter().copied());
        let given: Vec<Tour> = sites.chunks(3).map(drawn).collect();
        let tables = Tables::new(&problem);
        let data = SearchData::new(&tables, tables.neighbours(NEIGHBOURS, &Control::default()).unwrap());
        let mut state = State::new(&data, 0, 0);
        state.load(&given);
        assert_eq!(violations(&problem, &plain_plan(&problem, &state.tours())), [""; 0], "seed {seed}");
        let is_feasible = violations(&problem, &plain_plan(&problem, &given)).is_empty();
        assert_eq!(state.tours() == given, is_feasible, "seed {seed}");
        kept_whole += usize::from(is_feasible);
        cut += usize::from(!is_feasible);
    }
    assert!(kept_whole >= 80 && cut >= 80, "{kept_whole} were kept whole, and {cut} were cut");
}

#[test]
fn tiny_problems_with_closed_roads_are_solved_to_optimality() {
    let mut feasible = 0;
    let mut missed = Vec::new();
    for seed in 0..300 {
        let problem = closed_roads(seed, 3 + seed as usize % 4);
        let found = run(&problem, None, 6000).ok().map(|plan| contribution(&problem, &plan));
        let best = best_contribution(&problem);
        feasible += usize::from(best.is_some());
        match (found, best) {
            (None, None) => {}
            (Some(found), Some(best)) if (found - best).abs() < 1e-6 => {}
            _ => missed.push((seed, found, best)),
        }
    }
    assert_eq!(missed, []);
    assert!(feasible >= 150, "only {feasible} had a plan");
}

/// Holds the search to brute force on 300 samples, and `schedule` to the search. Returns the plans of those that have one.
fn optimal_plans(sample: fn(u64, usize) -> Problem, iterations: u64) -> Vec<Plan> {
    let mut plans = Vec::new();
    let mut missed = Vec::new();
    for seed in 0..300 {
        let problem = sample(seed, 2 + seed as usize % 3);
        let plan = run(&problem, None, iterations).ok();
        let found = plan.as_ref().map(|plan| contribution(&problem, plan));
        match (found, best_contribution(&problem)) {
            (None, None) => {}
            (Some(found), Some(best)) if (found - best).abs() < 1e-6 => {}
            (found, best) => missed.push((seed, found, best)),
        }
        let Some(plan) = plan else { continue };
        let (scheduled, _) = schedule(&problem, &plan, &Control::default()).unwrap();
        assert_eq!(violations(&problem, &scheduled), [""; 0], "seed {seed}");
        assert!(contribution(&problem, &scheduled) >= contribution(&problem, &plan) - 1e-6, "seed {seed}");
        plans.push(plan);
    }
    assert_eq!(missed, []);
    plans
}

#[test]
fn tiny_problems_in_traffic_are_solved_to_optimality() {
    let feasible = optimal_plans(in_traffic, 2000).len();
    assert!(feasible >= 150, "only {feasible} had a plan");
}

#[test]
fn longer_routes_in_traffic_cost_what_the_search_believes() {
    let solved = (0..60).filter(|&seed| run(&in_traffic(seed, 14), None, 400).is_ok()).count();
    assert!(solved >= 20, "only {solved} had a plan");
}

#[test]
fn tiny_problems_with_the_rules_mixed_at_random_are_solved_to_optimality() {
    let plans = optimal_plans(with_rules, 3000);
    let feasible = plans.len();
    let with_reloads = plans.iter().filter(|plan| plan.routes.iter().any(|route| !route.reloads.is_empty())).count();
    let with_breaks = plans.iter().filter(|plan| plan.routes.iter().any(|route| !route.breaks.is_empty())).count();
    assert!(feasible >= 200 && with_reloads >= 20 && with_breaks >= 30, "{feasible}, {with_reloads}, {with_breaks}");
}

#[test]
fn under_the_rules_the_running_cost_is_that_of_the_plan_priced_afresh() {
    let mut with_reloads = 0;
    for seed in 0..150 {
        let mut problem = with_rules(seed, 12);
        for site in problem.customer_sites_mut() {
            site.decline = Some(200.0);
        }
        let plan = run(&problem, None, 300).unwrap();
        with_reloads += usize::from(plan.routes.iter().any(|route| !route.reloads.is_empty()));
    }
    assert!(with_reloads >= 40, "only {with_reloads} reloaded");
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn tiny_problems_are_solved_to_optimality(seed: u64, customers in 1..=5usize) {
        let problem = mixed(seed, customers);
        let plan = run(&problem, None, 4000).unwrap();
        assert_close(contribution(&problem, &plan), best_contribution(&problem).unwrap());
    }

    #[test]
    fn tiny_problems_with_real_fleets_are_solved_to_optimality(seed: u64, customers in 1..=5usize) {
        let problem = real_fleet(seed, customers);
        let plan = run(&problem, None, 6000).unwrap();
        assert_close(contribution(&problem, &plan), best_contribution(&problem).unwrap());
        let (scheduled, _) = schedule(&problem, &plan, &Control::default()).unwrap();
        assert_close(contribution(&problem, &scheduled), contribution(&problem, &plan));
    }

    #[test]
    fn the_running_cost_is_that_of_the_plan_priced_afresh(seed: u64, is_real: bool) {
        let problem = if is_real { real_fleet(seed, 14) } else { mixed(seed, 14) };
        let tables = Tables::new(&problem);
        let data = SearchData::new(&tables, tables.neighbours(NEIGHBOURS, &Control::default()).unwrap());
        let control = Control::default();
        let mut chain = Chain::new(&data, 0, seed, &[]);
        let mut budget = BudgetTracker::new(Budget::Iterations(300), &control);
        prop_assert!(chain.find_feasible(&mut budget, 1.0).unwrap());
        chain.anneal(Cooling { hot: 5.0, cold: 5.0 }, &mut budget, 1.0).unwrap();
        let plan = timed(&tables, &chain.state.tours()).unwrap();
        prop_assert_eq!(violations(&problem, &plan), Vec::<String>::new());
        assert_close(tables.top_revenue(problem.customers()) - chain.state.cost, contribution(&problem, &plan));
        for route in 0..chain.state.routes.len() {
            chain.state.assert_up_to_date(route);
        }
    }
}
