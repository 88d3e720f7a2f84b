use super::candidates::{Candidate, MoveGenerator, Side};
use super::moves::{Move, Position, Stretch};
use super::*;
use crate::model::samples::{assert_close, cancelled, line, mixed, tour};
use crate::model::{Allowance, Flex, Load, Stop, plain_plan};

fn rules(criterion: Criterion) -> Rules {
    Rules {
        criterion,
        tenure: 5,
        neighbours: 10,
        patience: 60,
        capacity_penalty: 12.0,
        penalty_period: 5,
        penalty_factor: 0.75,
        weight: 1.0,
    }
}

/// The candidate of one move, unless its first test of the windows rules it out.
fn candidate(state: &State, step: Move) -> Option<Candidate> {
    let mut candidates = Vec::new();
    let mut generator = MoveGenerator { state, candidates: &mut candidates };
    match step {
        Move::TwoOptStar { source, target } => generator.two_opt_star(source, target),
        Move::OrOpt { string, target } => generator.or_opt(string, Side::Behind, [target].into_iter()),
    }
    candidates.pop()
}

/// The value of one move, if a scan takes it when its best move so far has the value `to_beat`.
fn scanned(state: &State, aspiration_level: f64, step: Move, to_beat: f64) -> Option<f64> {
    let mut cost_cache = RouteCostCache::new(state.tables);
    let mut scan = Scan::new(state, &mut cost_cache, aspiration_level);
    scan.best_value = to_beat;
    scan.consider(&mut candidate(state, step)?);
    scan.best.is_some().then_some(scan.best_value)
}

/// The value of a feasible move.
fn value(problem: &Problem, routes: &[Vec<usize>], criterion: Criterion, step: Move) -> f64 {
    let tables = Tables::new(problem);
    let rules = rules(criterion);
    let state = State::new(&tables, &mut RouteCostCache::new(&tables), routes, &rules).unwrap();
    scanned(&state, f64::NEG_INFINITY, step, f64::INFINITY).unwrap()
}

const fn at(route: usize, index: usize) -> Position {
    Position { route, index }
}

/// The Or-opt move of a single customer.
const fn relocate(customer: Position, target: Position) -> Move {
    Move::OrOpt { string: Stretch::new(customer.route, customer.index, customer.index), target }
}

/// Routes 0-10-30-0 and 0-20-0 in a shift of 45, with overtime at 2: the first has a penalty of 30.
fn overworked() -> (Problem, Vec<Vec<usize>>) {
    let mut problem = line(45.0, &[(10.0, 0.0, f64::INFINITY), (30.0, 0.0, f64::INFINITY), (20.0, 0.0, f64::INFINITY)]);
    problem.rates.overtime = Some(2.0);
    (problem, vec![vec![1, 2], vec![3]])
}

/// Takes the stop at 30 to the second route. The first gets 40 shorter and the second 20 longer.
const RELIEVE: Move = relocate(at(0, 2), at(1, 1));

#[test]
fn c1_counts_routing_cost_and_the_capacity_penalty() {
    let (mut problem, routes) = overworked();
    assert_close(value(&problem, &routes, Criterion::C1, RELIEVE), -20.0);
    // With a demand of 2 at 20 and a capacity of 2, the second route is then 1 over, at 12.
    problem.fleet[0].capacity = Load::limit(2.0);
    problem.sites[3].demand = Load::of(2.0);
    assert_close(value(&problem, &routes, Criterion::C1, RELIEVE), -8.0);
}

#[test]
fn c2_adds_the_marginal_penalty() {
    // The first route's 30 is spread over 3 legs and it loses one. The second has no penalty to spread.
    let (problem, routes) = overworked();
    assert_close(value(&problem, &routes, Criterion::C2, RELIEVE), -20.0 - 10.0);
}

#[test]
fn c2_counts_no_more_than_three_stops_of_a_tail() {
    // Six stops at 30 make 15 of overtime, and five of them go to the second route, which gets 20 longer.
    let mut problem = line(45.0, &[[(30.0, 0.0, f64::INFINITY); 6].as_slice(), &[(20.0, 0.0, f64::INFINITY)]].concat());
    problem.rates.overtime = Some(2.0);
    let routes = [vec![1, 2, 3, 4, 5, 6], vec![7]];
    let tail = Move::TwoOptStar { source: at(0, 1), target: at(1, 1) };
    assert_close(value(&problem, &routes, Criterion::C2, tail), 20.0 - 3.0 * 30.0 / 7.0);
}

#[test]
fn exact_counts_the_overtime_that_the_move_really_shifts() {
    // The first route loses its 15 of overtime, and the second gains as much.
    let (problem, routes) = overworked();
    assert_close(value(&problem, &routes, Criterion::Exact, RELIEVE), -20.0);
    // Moving the stop at 10 instead changes no distance and no overtime, while c2 hopes for a third of the penalty.
    let idle = relocate(at(0, 1), at(1, 0));
    assert_eq!(value(&problem, &routes, Criterion::Exact, idle), 0.0);
    assert_eq!(value(&problem, &routes, Criterion::C2, idle), -10.0);
}

#[test]
fn c3_adds_the_buffers_after_the_two_customers() {
    // Customer 1 must start at 10, so the vehicle waits 30 before customer 2. The move puts 3 behind 1 and saves 40.
    let problem = line(200.0, &[(10.0, 10.0, 10.0), (30.0, 60.0, 70.0), (20.0, 0.0, f64::INFINITY)]);
    let step = relocate(at(1, 1), at(0, 1));
    assert_close(value(&problem, &[vec![1, 2], vec![3]], Criterion::C3, step), -40.0 + 30.0);
}

#[test]
fn a2_charges_the_joined_customers_and_a3_the_worst_on_the_route() {
    // With 3 behind 1, 3 starts at 20, which is 2 late, and 2 at 30, which is 4 late. The move saves 40.
    let mut problem = line(200.0, &[(10.0, 0.0, 10.0), (30.0, 0.0, 26.0), (20.0, 0.0, 18.0)]);
    for site in problem.customer_sites_mut() {
        site.flex = Some(Flex { allowance: Allowance::Time(5.0), early: 1.0, late: 1.0 });
    }
    let step = relocate(at(1, 1), at(0, 1));
    let values = [Criterion::A1, Criterion::A2, Criterion::A3]
        .map(|criterion| value(&problem, &[vec![1, 2], vec![3]], criterion, step));
    assert_eq!(values, [-40.0, -38.0, -36.0]);
}

#[test]
fn an_undone_move_is_tabu_unless_it_meets_the_aspiration_criterion() {
    let (problem, routes) = overworked();
    let tables = Tables::new(&problem);
    let rules = rules(Criterion::C1);
    let mut cost_cache = RouteCostCache::new(&tables);
    let mut state = State::new(&tables, &mut cost_cache, &routes, &rules).unwrap();
    let mut relieve = candidate(&state, RELIEVE).unwrap();
    Scan::new(&state, &mut cost_cache, f64::NEG_INFINITY).consider(&mut relieve);
    state.apply(&mut cost_cache, &relieve).unwrap();
    let undo = relocate(at(1, 2), at(0, 1));
    // Undone, the plan costs 60 + 40 + 30.
    assert_eq!(scanned(&state, 130.0, undo, f64::INFINITY), None);
    assert_eq!(scanned(&state, 131.0, undo, f64::INFINITY), Some(20.0));
    state.iteration += rules.tenure;
    assert_eq!(scanned(&state, 0.0, undo, f64::INFINITY), Some(20.0));
}

#[test]
fn a_start_that_breaks_windows_capacity_and_the_fleet_is_repaired() {
    let mut problem = line(200.0, &[(10.0, 0.0, 15.0), (20.0, 0.0, 25.0), (-10.0, 0.0, 15.0), (-20.0, 0.0, 25.0)]);
    problem.fleet[0].capacity = Load::limit(2.0);
    problem.fleet[0].count = Some(2);
    for tours in [vec![tour(&[4, 3, 2, 1])], vec![tour(&[1]), tour(&[2]), tour(&[3])]] {
        let start = plain_plan(&problem, &tours);
        let (plan, _) = search(&problem, &start, &rules(Criterion::C2), &Control::default()).unwrap();
        assert_eq!(violations(&problem, &plan), Vec::<String>::new());
        assert_eq!(plan_totals(&problem, &plan).cost, 80.0);
    }
}

/// Every move out of the first of two routes, each with `stops` customers, that changes something.
fn all_moves(stops: usize) -> Vec<Move> {
    let mut moves = Vec::new();
    for from in 1..=stops {
        for index in 0..=stops {
            if from < stops || index < stops {
                moves.push(Move::TwoOptStar { source: at(0, from), target: at(1, index) });
            }
            for to in from..=stops.min(from + 2) {
                let string = Stretch::new(0, from, to);
                moves.push(Move::OrOpt { string, target: at(1, index) });
                if !(from - 1..=to).contains(&index) {
                    moves.push(Move::OrOpt { string, target: at(0, index) });
                }
            }
        }
    }
    moves
}

/// The value of a move by `c1`, from its routes worked out in full. `None` if it is infeasible.
fn value_from_scratch(state: &State, cost_cache: &mut RouteCostCache, step: Move) -> Option<f64> {
    let problem = state.tables.problem;
    let mut penalized_cost = |sites: Vec<usize>| {
        let load: Load = sites.iter().map(|&site| problem.sites[site].demand).sum();
        let penalty = state.rules.capacity_penalty * load.excess(problem.fleet[0].capacity);
        Some(cost_cache.routing(0, Stop::each(sites))? + penalty)
    };
    let mut change = 0.0;
    for new in step.new_routes(&state.routes).iter().flatten() {
        change += penalized_cost(new.sites(&state.routes).collect())?;
        change -= penalized_cost(state.routes[new.replaces].summary.sites().collect())?;
    }
    Some(change)
}

#[test]
fn no_bound_hides_a_move_and_its_value_is_the_plain_one() {
    let rules = rules(Criterion::C1);
    let routes = [vec![1, 3, 5, 7], vec![2, 4, 6, 8]];
    let mut feasible_starts = 0;
    let mut feasible_moves = 0;
    let mut infeasible_moves = 0;
    for seed in 0..200 {
        let problem = mixed(seed, 8);
        let tables = Tables::new(&problem);
        let mut cost_cache = RouteCostCache::new(&tables);
        let Ok(state) = State::new(&tables, &mut cost_cache, &routes, &rules) else { continue };
        feasible_starts += 1;
        for step in all_moves(4) {
            let expected = value_from_scratch(&state, &mut cost_cache, step);
            // Any lower bound that is too high then rules the move out.
            let to_beat = expected.map_or(f64::INFINITY, |value| value + 1e-6);
            let found = scanned(&state, f64::NEG_INFINITY, step, to_beat);
            assert_eq!(found.is_some(), expected.is_some(), "seed {seed}, {step:?}");
            if let (Some(found), Some(expected)) = (found, expected) {
                assert_close(found, expected);
                feasible_moves += 1;
            } else {
                infeasible_moves += 1;
            }
        }
    }
    assert!(feasible_starts >= 100, "only {feasible_starts} starts were feasible");
    assert!(feasible_moves >= 4000, "only {feasible_moves} moves were feasible");
    assert!(infeasible_moves >= 4000, "only {infeasible_moves} moves were infeasible");
}

#[test]
fn the_result_is_feasible_and_what_the_search_believed() {
    let criteria = [Criterion::C1, Criterion::C2, Criterion::C3, Criterion::A2, Criterion::A3, Criterion::Exact];
    for (seed, criterion) in (0..120).zip(criteria.into_iter().cycle()) {
        let problem = mixed(seed, 9);
        let direct_trips: Vec<_> = problem.customers().map(|site| tour(&[site])).collect();
        let start = plain_plan(&problem, &direct_trips);
        let (plan, convergence) = search(&problem, &start, &rules(criterion), &Control::default()).unwrap();
        assert_eq!(violations(&problem, &plan), Vec::<String>::new(), "seed {seed}");
        let totals = plan_totals(&problem, &plan);
        assert_close(totals.contribution, convergence.last().unwrap().1);
        assert!(totals.cost < plan_totals(&problem, &start).cost, "seed {seed}");
    }
}

#[test]
fn the_moves_that_are_kept_are_those_that_a_fresh_listing_gives() {
    let problem = mixed(5, 16);
    let rules = rules(Criterion::C2);
    let control = Control::default();
    let tables = Tables::new(&problem);
    let mut cost_cache = RouteCostCache::new(&tables);
    let routes: Vec<Vec<usize>> = (1..=16).map(|site| vec![site]).collect();
    let mut state = State::new(&tables, &mut cost_cache, &routes, &rules).unwrap();
    let mut kept = Neighbourhood::new(tables.neighbours(6, &Control::default()).unwrap());
    for _ in 0..60 {
        let mut best_move = |state: &State, neighbourhood: &mut Neighbourhood| {
            neighbourhood.refresh(state, &control).unwrap();
            let mut scan = Scan::new(state, &mut cost_cache, f64::NEG_INFINITY);
            for candidate in neighbourhood.by_site.iter_mut().flatten() {
                scan.consider(candidate);
            }
            (scan.best.unwrap(), scan.best_value)
        };
        let (best, value) = best_move(&state, &mut kept);
        for route in &mut state.routes {
            route.changed = true;
        }
        let (_, fresh_value) =
            best_move(&state, &mut Neighbourhood::new(tables.neighbours(6, &Control::default()).unwrap()));
        assert_close(value, fresh_value);
        state.apply(&mut cost_cache, &best).unwrap();
    }
}

#[test]
fn the_search_and_its_repair_can_be_cancelled() {
    let problem = line(100.0, &[(10.0, 0.0, 99.0), (20.0, 0.0, 99.0)]);
    let start = plain_plan(&problem, &[tour(&[1])]);
    let control = cancelled();
    assert_eq!(search(&problem, &start, &rules(Criterion::Exact), &control).err(), Some(Error::Cancelled));
    let tables = Tables::new(&problem).with_haste(Haste::new(&control, None));
    assert_eq!(keep_windows(&tables, &start), Err(vec![1, 2]));
    assert_eq!(first_routes(&tables, &start, &control), Err(Error::Cancelled));
}
