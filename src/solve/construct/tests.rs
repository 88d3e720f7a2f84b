use super::candidate_tree::CandidateTree;
use super::route::PartialRoute;
use super::*;
use crate::fault::Error;
use crate::model::samples::{assert_close, cancelled, line, mixed, scattered, tour};
use crate::model::{Load, Matrix, Offer, Stop, Window, plain_route, route_violations, unservable, violations};

const I1: Recipe = Recipe {
    method: Method::I1,
    start: Start::Farthest,
    mu: 1.0,
    lambda: 1.0,
    alpha: [1.0, 0.0, 0.0, 0.0],
    beta: [0.5, 0.5],
    max_wait: f64::INFINITY,
    reduce_seeds: false,
};

const METHODS: [Method; 8] = [
    Method::I1,
    Method::I2,
    Method::I3,
    Method::Savings,
    Method::Nearest,
    Method::Sweep,
    Method::ParallelSavings,
    Method::ParallelRegret,
];

fn routes(problem: &Problem, recipe: Recipe) -> Vec<Vec<usize>> {
    let plan = construct(problem, &recipe, &Control::default()).unwrap();
    plan.routes.iter().map(|route| route.visits.iter().map(|visit| visit.site).collect()).collect()
}

#[test]
fn i1_takes_the_customer_that_saves_most_against_a_direct_trip() {
    // The seed is 3, at 30. Both others lie on the way, so c1 is 0 and c2 is the distance: 2 fills the vehicle.
    let mut problem =
        line(f64::INFINITY, &[(10.0, 0.0, f64::INFINITY), (20.0, 0.0, f64::INFINITY), (30.0, 0.0, f64::INFINITY)]);
    problem.fleet[0].capacity = Load::limit(2.0);
    assert_eq!(routes(&problem, I1), [vec![2, 3], vec![1]]);
}

#[test]
fn each_start_rule_picks_its_own_seed() {
    let mut problem = line(500.0, &[(30.0, 0.0, 90.0), (20.0, 0.0, 40.0), (10.0, 0.0, 95.0)]);
    problem.fleet[0].capacity = Load::limit(1.0);
    let seeds =
        [Start::Farthest, Start::Deadline, Start::Weighted].map(|start| routes(&problem, Recipe { start, ..I1 })[0][0]);
    assert_eq!(seeds, [1, 2, 3]);
}

#[test]
fn with_prices_the_wider_offer_is_taken_only_where_it_pays() {
    // The seed must start at 30. Customer 1's narrow offer is [30, 32], which cannot share a route with that; its wide
    // one can, for 5 less. Customer 2 fits in its narrow offer.
    let mut problem = line(500.0, &[(10.0, 30.0, 32.0), (20.0, 20.0, 22.0), (30.0, 30.0, 30.0)]);
    for site in &mut problem.sites[1..3] {
        site.offers =
            vec![Offer { price: 50.0, ..site.offers[0] }, Offer { window: Window::new(0.0, 45.0), price: 45.0 }];
    }
    let plan = construct(&problem, &I1, &Control::default()).unwrap();
    let stops = [(1, 1), (2, 0), (3, 0)].map(|(site, offer)| Stop::new(site, offer));
    assert_eq!(plan.tours().into_iter().map(|tour| tour.stops).collect::<Vec<_>>(), [stops]);
}

/// The earliest start at each position after the start depot, by walking the route. The last is the return.
fn earliest_starts(problem: &Problem, stops: &[Stop]) -> Vec<f64> {
    let mut starts = Vec::new();
    let mut here = 0;
    let mut time: f64 = 0.0;
    for stop in stops {
        let arrival = time + problem.sites[here].service + problem.travel(here, stop.site);
        time = arrival.max(problem.permitted(stop.site, stop.offer).open);
        here = stop.site;
        starts.push(time);
    }
    starts.push(time + problem.sites[here].service + problem.travel(here, 0));
    starts
}

#[test]
fn push_forward_in_constant_time_agrees_with_walking_the_route() {
    let control = Control::default();
    let mut feasible = 0;
    let mut infeasible = 0;
    for seed in 0..300 {
        let mut problem = mixed(seed, 6);
        problem.fleet[0].capacity = Load::UNLIMITED;
        let tables = Tables::new(&problem);
        let builder = Builder::new(&tables, Criteria::new(&tables, &I1), &control);
        let stop = Stop::new(1 + seed as usize % 6, 0);
        let others: Vec<usize> = problem.customers().filter(|&site| site != stop.site).collect();
        let Some(route) = PartialRoute::new(&tables, tour(&others).stops) else { continue };
        let old_starts = earliest_starts(&problem, &route.stops);
        for (after, old_start) in old_starts.into_iter().enumerate() {
            let mut longer = tour(&others);
            longer.stops.insert(after, stop);
            let passes_audit = route_violations(&problem, &plain_route(&problem, &longer)).is_empty();
            let effect = builder.effect(&route.summary, after, stop);
            assert_eq!(effect.is_some(), passes_audit, "seed {seed}, after {after}");
            if let Some(effect) = effect {
                assert_close(effect.push_forward, earliest_starts(&problem, &longer.stops)[after + 1] - old_start);
                feasible += 1;
            } else {
                infeasible += 1;
            }
        }
    }
    assert!(feasible >= 600 && infeasible >= 500, "{feasible} insertions were feasible, and {infeasible} were not");
}

#[test]
fn every_method_gives_a_feasible_plan_whatever_the_terms() {
    for seed in 0..300 {
        let has_windows = seed % 2 == 0;
        let reduce_seeds = seed % 4 < 2;
        let mut problem = mixed(seed, 12);
        if !has_windows {
            for offer in problem.customer_sites_mut().iter_mut().flat_map(|site| &mut site.offers) {
                offer.window = Window::ALWAYS;
            }
        }
        assert_eq!(unservable(&problem, &Control::default()).unwrap(), [], "seed {seed}");
        for method in METHODS {
            let alpha = std::array::from_fn(|k| method.default_alpha().get(k).copied().unwrap_or(0.0));
            let plan = construct(&problem, &Recipe { method, alpha, reduce_seeds, ..I1 }, &Control::default()).unwrap();
            assert_eq!(violations(&problem, &plan), Vec::<String>::new(), "seed {seed}, {method:?}");
        }
    }
}

#[test]
fn every_method_can_be_cancelled() {
    for method in METHODS {
        let stopped = construct(&mixed(1, 12), &Recipe { method, ..I1 }, &cancelled());
        assert_eq!(stopped.err(), Some(Error::Cancelled), "{method:?}");
    }
}

#[test]
fn the_candidate_tree_gives_the_same_routes_as_pricing_everyone() {
    let control = Control::default();
    let mut insertions = 0;
    for seed in 0..600 {
        let mut problem = scattered(seed, 70);
        let pick = |step: u64, choices: u64| (seed / step % choices) as usize;
        problem.fleet[0].end = [Some(0), Some(0), None][pick(7, 3)];
        problem.fleet[0].max_distance = [f64::INFINITY, f64::INFINITY, 150.0][pick(11, 3)];
        let recipe = Recipe {
            method: [Method::I1, Method::I1, Method::I2, Method::I3][pick(1, 4)],
            start: [Start::Farthest, Start::Deadline, Start::Weighted][pick(1, 3)],
            mu: [1.0, 1.0, 0.5, 2.0, 0.0][pick(1, 5)],
            lambda: [1.0, 2.0][pick(13, 2)],
            alpha: [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.5, 0.45, 0.05, 0.0]][pick(4, 3)],
            ..I1
        };
        let tables = Tables::new(&problem);
        let mut plain = Builder::new(&tables, Criteria::new(&tables, &recipe), &control);
        let mut indexed = plain.clone();
        let tree = CandidateTree::new(&indexed).unwrap();
        let seeds = sequential::build_plainly(&mut plain).unwrap();
        assert_eq!(sequential::build_with_tree(&mut indexed, tree).unwrap(), seeds, "seed {seed}");
        assert!(indexed.routes.iter().map(|route| &route.stops).eq(plain.routes.iter().map(|route| &route.stops)));
        insertions += plain.routes.iter().map(|route| route.stops.len() - 1).sum::<usize>();
    }
    assert!(insertions >= 20_000, "only {insertions} customers were inserted");
}

#[test]
fn the_nearest_neighbour_needs_time_to_solve_solomons_diagram() {
    // Diagram 3.5 with L = 100 and e = 2. From 1, customer 2 is nearer, but after it 3 has closed.
    let mut problem = line(500.0, &[(0.0, 98.0, 102.0), (0.0, 104.0, 108.0), (0.0, 100.0, 104.0)]);
    let distances = [[0, 10, 20, 20], [10, 0, 4, 5], [20, 4, 0, 2], [20, 5, 2, 0]];
    problem.network.distances = Some(Matrix::new(4, distances.concat().into_iter().map(f64::from).collect()));
    let nearest = |alpha| routes(&problem, Recipe { method: Method::Nearest, alpha, ..I1 });
    assert_eq!(nearest([1.0, 0.0, 0.0, 0.0]), [vec![1, 2], vec![3]]);
    assert_eq!(nearest([0.4, 0.4, 0.2, 0.0]), [vec![1, 3, 2]]);
}

#[test]
fn savings_keeps_to_the_waiting_limit_and_the_shape() {
    // Joining saves 20 + 30 - mu * 10, and the vehicle is at the second customer 70 before it opens.
    let problem = line(500.0, &[(20.0, 0.0, 30.0), (30.0, 100.0, 120.0)]);
    let count = |mu, max_wait| routes(&problem, Recipe { method: Method::Savings, mu, max_wait, ..I1 }).len();
    assert_eq!(
        [count(1.0, 70.0), count(1.0, 69.0), count(5.0, f64::INFINITY), count(5.1, f64::INFINITY)],
        [1, 2, 1, 2]
    );
}

#[test]
fn i2_takes_the_least_detour_and_i3_the_most_urgent() {
    // There is room for one beside the seed at 30. Customer 1 is on the way; 2 is a detour of 10 that closes soon.
    let mut problem = line(500.0, &[(10.0, 0.0, 400.0), (-5.0, 0.0, 10.0), (30.0, 0.0, 500.0)]);
    problem.fleet[0].capacity = Load::limit(2.0);
    assert_eq!(routes(&problem, Recipe { method: Method::I2, ..I1 })[0], [1, 3]);
    assert_eq!(routes(&problem, Recipe { method: Method::I3, alpha: [0.9, 0.0, 0.1, 0.0], ..I1 })[0], [2, 3]);
}

#[test]
fn the_sweep_routes_a_sector_and_comes_back_for_who_is_left() {
    // Counterclockwise from the farthest, the sectors are {1, 2} and {3, 4}. Customers 1 and 2 both close on arrival.
    let mut problem = line(500.0, &[(0.0, 0.0, 20.0), (0.0, 0.0, 10.0), (0.0, 0.0, 500.0), (0.0, 0.0, 500.0)]);
    let positions = [[20.0, 0.0], [0.0, 10.0], [-10.0, 0.0], [0.0, -9.0]];
    for (site, position) in problem.customer_sites_mut().iter_mut().zip(positions) {
        site.position = Some(position);
    }
    problem.fleet[0].capacity = Load::limit(2.0);
    assert_eq!(routes(&problem, Recipe { method: Method::Sweep, ..I1 }), [vec![1], vec![4, 3], vec![2]]);
}

#[test]
fn overtime_is_paid_only_where_another_vehicle_costs_more_or_is_missing() {
    // One route for both is back at 80, 35 late. A second trip costs 40.
    let mut problem = line(45.0, &[(20.0, 0.0, f64::INFINITY), (-20.0, 0.0, f64::INFINITY)]);
    for method in [Method::I1, Method::Nearest, Method::Savings, Method::ParallelRegret] {
        let mut count = |overtime, per_vehicle, vehicles| {
            problem.rates.overtime = Some(overtime);
            problem.rates.per_vehicle = per_vehicle;
            problem.fleet[0].count = vehicles;
            routes(&problem, Recipe { method, ..I1 }).len()
        };
        assert_eq!([count(2.0, 0.0, None), count(2.0, 100.0, None), count(2.0, 0.0, Some(1))], [2, 1, 1], "{method:?}");
    }
}
