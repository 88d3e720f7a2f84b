//! Small problems for tests: ones to work by hand, and seeded ones that mix the terms.

use proptest::test_runner::{Config, RngSeed};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::{Allowance, Disruptions, Flex, Load, Matrix, Network, Offer, Problem, Site, Tour, VehicleType, Window};

/// Customers `(x, open, close)` on a line through the depot at 0, each with demand 1 and no service time.
pub fn line(shift_close: f64, customers: &[(f64, f64, f64)]) -> Problem {
    let mut sites = vec![Site::new("0", Some([0.0, 0.0]), Window::new(0.0, shift_close))];
    for (id, &(x, open, close)) in (1..).zip(customers) {
        sites.push(Site {
            demand: Load::of(1.0),
            ..Site::new(id.to_string(), Some([x, 0.0]), Window::new(open, close))
        });
    }
    Problem::new(sites, Network::default())
}

/// A tour of the first vehicle type that takes each customer's first offer.
pub fn tour(sites: &[usize]) -> Tour {
    Tour::through(0, sites.iter().copied())
}

/// A fixed run of `cases` property cases.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A problem in which each term is present or not by the toss of a coin. Every customer can be served alone, and
/// visiting them in order usually keeps the windows.
pub fn mixed(seed: u64, customers: usize) -> Problem {
    let mut random = Random::seed_from_u64(seed);
    let [offers, flex, quote, disrupted, overtime, paid_time, matrix, limited] =
        [(); 8].map(|()| random.random_bool(0.5));
    let horizon = 100.0 + 22.0 * customers as f64;
    let mut sites = vec![Site::new("0", Some([10.0, 10.0]), Window::new(0.0, horizon))];
    for id in 1..=customers {
        let position = [(); 2].map(|()| f64::from(random.random_range(0..20)));
        let centre = 20.0 + 20.0 * id as f64 + f64::from(random.random_range(0..15));
        let half = [3.0, 10.0, 30.0][random.random_range(0..3)];
        let mut site = Site::new(id.to_string(), Some(position), Window::new(centre - half, centre + half));
        site.demand = Load::of(f64::from(random.random_range(0..10)));
        site.service = f64::from(random.random_range(0..6));
        site.tardiness = f64::from(random.random_range(0..30));
        if offers {
            let window = site.offers[0].window;
            let offer = |k: i32| Offer { window: window.widened(8.0 * f64::from(k)), price: 40.0 - 3.0 * f64::from(k) };
            site.offers = (0..random.random_range(1..4)).map(offer).collect();
        }
        let allowance = [Allowance::Time(6.0), Allowance::OfWindow(0.3)][random.random_range(0..2)];
        site.flex = flex.then_some(Flex { allowance, early: random.random_range(0.0..1.0), late: 0.7 });
        site.quote = (quote && random.random_bool(0.8)).then_some(f64::from(random.random_range(0..8)));
        sites.push(site);
    }
    // Some problems have no windows, and some a few customers without one.
    let without_window = [0.0, 0.0, 0.3, 1.0][random.random_range(0..4)];
    for site in sites[1..].iter_mut().filter(|_| random.random_bool(without_window)) {
        site.offers = vec![Offer { window: Window::ALWAYS, ..site.offers[0] }];
    }
    let mut problem = Problem::new(sites, Network::default());
    problem.fleet[0].capacity = Load::limit(f64::from(random.random_range(15..60)));
    problem.disruptions = disrupted.then(Disruptions::default);
    problem.rates.per_vehicle = [0.0, 25.0][random.random_range(0..2)];
    problem.rates.per_time = if paid_time { 0.3 } else { 0.0 };
    if overtime {
        problem.rates.overtime = Some(2.0);
        problem.fleet[0].shift.close = 35.0 + 20.0 * customers as f64;
    }
    if limited {
        problem.fleet[0].max_duration = 60.0 + 17.0 * customers as f64;
    }
    if matrix {
        let size = customers + 1;
        let mut draw = || {
            let cell = |k: usize| if k / size == k % size { 0.0 } else { f64::from(random.random_range(1..22)) };
            Matrix::new(size, (0..size * size).map(cell).collect())
        };
        (problem.network.distances, problem.network.durations) = (Some(draw()), Some(draw()));
    }
    problem
}

/// [`mixed`], and by further tosses of the coin: vehicle types, a second depot, open routes, limits, a second dimension
/// and optional customers. The first type stays as it was, so that there is always a plan.
pub fn real_fleet(seed: u64, customers: usize) -> Problem {
    let mut random = Random::seed_from_u64(!seed);
    let depots = random.random_range(1..=2);
    let mut problem = mixed(seed, customers + depots - 1);
    let [pallets, optional] = [(); 2].map(|()| random.random_bool(0.5));
    let hours = problem.sites[0].offers[0].window;
    if depots == 2 {
        problem.sites[1] = Site { row: 1, ..Site::new("1", problem.sites[1].position, hours) };
        problem.depots = 2;
    }
    if pallets {
        problem.dimensions.push("pallets".into());
        problem.fleet[0].capacity.0[1] = 4.0;
    }
    problem.rates.per_vehicle += 10.0;
    for site in problem.customer_sites_mut() {
        site.demand.0[1] = if pallets { f64::from(random.random_range(0..4)) } else { 0.0 };
        site.decline = (optional && random.random_bool(0.6)).then_some(f64::from(random.random_range(0..25)));
    }
    for number in 0..random.random_range(0..3) {
        let mut vehicle = VehicleType { name: format!("type {number}"), ..problem.fleet[0].clone() };
        vehicle.count = [None, Some(0), Some(1), Some(1), Some(2)][random.random_range(0..5)];
        vehicle.start = random.random_range(0..depots);
        vehicle.end = [None, Some(0), Some(vehicle.start), Some(depots - 1)][random.random_range(0..4)];
        vehicle.capacity.0[0] = f64::from(random.random_range(5..80));
        vehicle.shift.open = [0.0, 0.0, 40.0][random.random_range(0..3)];
        vehicle.rates.per_vehicle = Some(f64::from(random.random_range(0..30)));
        vehicle.rates.per_distance = random.random_bool(0.5).then_some(random.random_range(0.5..1.5));
        vehicle.rates.per_time = random.random_bool(0.3).then_some(0.1);
        vehicle.max_distance = if random.random_bool(0.3) { 35.0 } else { vehicle.max_distance };
        vehicle.max_stops = random.random_bool(0.3).then_some(2);
        problem.fleet.push(vehicle);
    }
    problem
}

/// Fails unless the two agree to six decimals.
#[track_caller]
pub fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-6 * (1.0 + expected.abs()), "found {found}, expected {expected}");
}
