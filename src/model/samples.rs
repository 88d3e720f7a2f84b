//! Small problems for tests: ones to work by hand, and seeded ones that mix the terms.

use proptest::test_runner::{Config, RngSeed};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::variation::{Law, Laws};
use super::{
    Allowance, BreakRule, Delay, Disruptions, Due, Flex, Geometry, Load, Matrix, NO_ROAD, Network, Offer, Problem,
    Profile, Rounding, Site, Tour, Traffic, Variation, VehicleType, Window,
};
use crate::control::{Cancel, Control};

/// Customers `(x, open, close)` on a line through the depot at 0, each with demand 1 and no service time.
pub fn line(shift_close: f64, customers: &[(f64, f64, f64)]) -> Problem {
    let mut sites = vec![Site::new("0", Some([0.0, 0.0]), Window::new(0.0, shift_close))];
    for (id, &(x, open, close)) in (1..).zip(customers) {
        let site = Site::new(id.to_string(), Some([x, 0.0]), Window::new(open, close));
        sites.push(Site { demand: Load::of(1.0), ..site });
    }
    Problem::new(sites, Network::default())
}

/// A tour of the first vehicle type that takes each customer's first offer.
pub fn tour(sites: &[usize]) -> Tour {
    Tour::through(0, sites.iter().copied())
}

/// That tour through all customers.
pub fn in_order(problem: &Problem) -> Tour {
    Tour::through(0, problem.customers())
}

/// One leg of the plan is sure to take twice as long.
pub fn doubling() -> Option<Disruptions> {
    Some(Disruptions { probability: 1.0, delays: vec![Delay { factor: 1.0, probability: 1.0 }] })
}

/// A fixed run of `cases` property cases.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Seeded draws, in the words that the samples need.
struct Draw(Random);

impl Draw {
    fn coin(&mut self) -> bool {
        self.chance(0.5)
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }

    fn whole(&mut self, range: std::ops::Range<i32>) -> f64 {
        f64::from(self.0.random_range(range))
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.0).unwrap()
    }

    /// A square of whole numbers that keep no triangle inequality, with no road where `is_closed`.
    fn matrix(&mut self, size: usize, is_closed: impl Fn(usize, usize) -> bool) -> Matrix {
        let mut cell = |from: usize, to: usize| match from == to {
            true => 0.0,
            false if is_closed(from, to) => NO_ROAD,
            false => self.whole(1..22),
        };
        Matrix::new(size, (0..size * size).map(|index| cell(index / size, index % size)).collect())
    }
}

#[derive(Clone, Copy)]
enum Offers {
    One,
    /// Each is wider and cheaper than the one before.
    Nested,
    /// Slots with time between them, any of which may pay best.
    Disjoint,
}

impl Offers {
    /// The first of them is `window`.
    fn around(self, window: Window, draw: &mut Draw) -> Vec<Offer> {
        let count = draw.one_of(&[1, 2, 3]);
        let nested = |k: i32| Offer { window: window.widened(8.0 * f64::from(k)), price: 40.0 - 3.0 * f64::from(k) };
        let disjoint = |&side: &f64| {
            let shift = side * (window.width() + 12.0);
            Offer { window: Window::new(window.open + shift, window.close + shift), price: draw.whole(30..45) }
        };
        match self {
            Self::One => vec![Offer::free(window)],
            Self::Nested => (0..count).map(nested).collect(),
            Self::Disjoint => [0.0, 1.0, -1.0][..count as usize].iter().map(disjoint).collect(),
        }
    }
}

/// A problem in which each term is present or not by the toss of a coin. Every customer can be served alone, and
/// visiting them in order usually keeps the windows.
pub fn mixed(seed: u64, customers: usize) -> Problem {
    let mut draw = Draw(Random::seed_from_u64(seed));
    let offers = draw.one_of(&[Offers::One, Offers::One, Offers::Nested, Offers::Disjoint]);
    let has_flex = draw.coin();
    let is_flex_free = draw.chance(0.25);
    let has_quotes = draw.coin();
    // Some problems have no windows, and some a few customers without one.
    let without_window = draw.one_of(&[0.0, 0.0, 0.3, 1.0]);
    let horizon = 100.0 + 22.0 * customers as f64;
    let mut sites = vec![Site::new("0", Some([10.0, 10.0]), Window::new(0.0, horizon))];
    for id in 1..=customers {
        let position = [draw.whole(0..20), draw.whole(0..20)];
        let centre = 20.0 + 20.0 * id as f64 + draw.whole(0..15);
        let window = Window::new(centre, centre).widened(draw.one_of(&[3.0, 10.0, 30.0]));
        let mut site = Site::new(id.to_string(), Some(position), window);
        site.demand = Load::of(draw.whole(0..10));
        site.service = draw.whole(0..6);
        site.tardiness = draw.whole(0..30);
        site.offers = offers.around(window, &mut draw);
        if draw.chance(without_window) {
            site.offers = vec![Offer { window: Window::ALWAYS, ..site.offers[0] }];
        }
        if has_flex {
            let allowance = draw.one_of(&[Allowance::Time(6.0), Allowance::OfWindow(0.3)]);
            let early = draw.whole(0..100) / 100.0;
            let flex = Flex { allowance, early, late: 0.7 };
            site.flex = Some(if is_flex_free { Flex { early: 0.0, late: 0.0, ..flex } } else { flex });
        }
        if has_quotes && draw.chance(0.8) {
            site.quote = Some(draw.whole(0..8));
        }
        sites.push(site);
    }
    let mut problem = Problem::new(sites, Network::default());
    problem.fleet[0].capacity = Load::limit(draw.whole(15..60));
    problem.disruptions = draw.coin().then(Disruptions::default);
    problem.rates.per_vehicle = draw.one_of(&[0.0, 25.0]);
    problem.rates.per_time = draw.one_of(&[0.0, 0.3]);
    if draw.coin() {
        problem.rates.overtime = Some(2.0);
        problem.fleet[0].shift.close = 35.0 + 20.0 * customers as f64;
    }
    if draw.coin() {
        problem.fleet[0].max_duration = 60.0 + 17.0 * customers as f64;
    }
    if draw.coin() {
        let closed_share = draw.one_of(&[0.0, 0.3]);
        close_roads(&mut problem, &mut draw, closed_share, |from, to| from == 0 || to == 0 || to == from + 1);
    }
    problem
}

/// Gives the problem matrices in which about `share` of the arcs have no road, but for those that `stays_open`.
fn close_roads(problem: &mut Problem, draw: &mut Draw, share: f64, stays_open: impl Fn(usize, usize) -> bool) {
    let size = problem.sites.len();
    let closed: Vec<bool> = (0..size * size).map(|_| draw.chance(share)).collect();
    let is_closed = |from: usize, to: usize| closed[from * size + to] && !stays_open(from, to);
    // A hole in either matrix is no road.
    let [in_distances, in_durations] = draw.one_of(&[[true, true], [true, false], [false, true]]);
    problem.network.distances = Some(draw.matrix(size, |from, to| in_distances && is_closed(from, to)));
    problem.network.durations = Some(draw.matrix(size, |from, to| in_durations && is_closed(from, to)));
}

/// [`mixed`], and by further tosses of the coin: vehicle types, a second depot, open routes, limits, a second dimension
/// and optional customers. The first type stays as it was, so that there is always a plan.
pub fn real_fleet(seed: u64, customers: usize) -> Problem {
    let mut draw = Draw(Random::seed_from_u64(!seed));
    let depots = draw.one_of(&[1, 2]);
    let mut problem = mixed(seed, customers + depots - 1);
    let has_pallets = draw.coin();
    let has_optional = draw.coin();
    if depots == 2 {
        let hours = problem.sites[0].offers[0].window;
        problem.sites[1] = Site { row: 1, ..Site::new("1", problem.sites[1].position, hours) };
        problem.depots = 2;
    }
    if has_pallets {
        problem.dimensions.push("pallets".into());
        problem.fleet[0].capacity.0[1] = 4.0;
    }
    problem.rates.per_vehicle += 10.0;
    for site in problem.customer_sites_mut() {
        if has_pallets {
            site.demand.0[1] = draw.whole(0..4);
        }
        if has_optional && draw.chance(0.6) {
            site.decline = Some(draw.whole(0..25));
        }
    }
    for number in 0..draw.one_of(&[0, 1, 2]) {
        let mut vehicle = VehicleType { name: format!("type {number}"), ..problem.fleet[0].clone() };
        vehicle.count = draw.one_of(&[None, Some(0), Some(1), Some(1), Some(2)]);
        vehicle.start = draw.one_of(&[0, depots - 1]);
        vehicle.end = draw.one_of(&[None, Some(0), Some(vehicle.start), Some(depots - 1)]);
        vehicle.capacity.0[0] = draw.whole(5..80);
        vehicle.shift.open = draw.one_of(&[0.0, 0.0, 40.0]);
        vehicle.rates.per_vehicle = Some(draw.whole(0..30));
        vehicle.rates.per_distance = draw.coin().then_some(draw.whole(50..150) / 100.0);
        vehicle.rates.per_time = draw.chance(0.3).then_some(0.1);
        if draw.chance(0.3) {
            vehicle.max_distance = 35.0;
        }
        vehicle.max_stops = draw.chance(0.3).then_some(2);
        problem.fleet.push(vehicle);
    }
    problem
}

/// [`real_fleet`] with each operating rule by the toss of a coin, and with vehicles that are small, few and dear enough for
/// the rules to matter. There may be no plan.
pub fn with_rules(seed: u64, customers: usize) -> Problem {
    let mut draw = Draw(Random::seed_from_u64(seed.rotate_left(8) ^ 3));
    let mut problem = real_fleet(seed, customers);
    let [has_reloads, has_releases, has_pickups, has_skills, has_breaks, has_setups] = [(); 6].map(|()| draw.coin());
    let words = |draw: &mut Draw, chance: f64| -> Vec<String> {
        ["cold", "lift"].into_iter().filter(|_| has_skills && draw.chance(chance)).map(String::from).collect()
    };
    problem.rates.per_vehicle += draw.one_of(&[0.0, 60.0]);
    problem.network.pace = draw.one_of(&[1.0, 0.5]);
    let day = 20 * customers as i32;
    problem.sites[0].offers[0].window.close = draw.one_of(&[f64::INFINITY, f64::from(30 + day / 2)]);
    for (index, vehicle) in problem.fleet.iter_mut().enumerate() {
        vehicle.capacity.0[0] = draw.whole(9..16);
        vehicle.skills = words(&mut draw, if index == 0 { 0.9 } else { 0.5 });
        if has_reloads && draw.chance(0.8) {
            vehicle.reload = Some(draw.one_of(&[0.0, 4.0]));
            vehicle.max_trips = draw.one_of(&[None, None, Some(2)]);
        }
        let opens = draw.whole(35..40 + day);
        let lunch =
            BreakRule { duration: draw.whole(2..12), due: Due::Between(Window::new(opens, opens + draw.whole(0..15))) };
        let rest = BreakRule { duration: draw.whole(2..10), due: Due::After(draw.whole(25..60)) };
        vehicle.breaks = [lunch, rest].into_iter().filter(|_| has_breaks && draw.chance(0.6)).collect();
    }
    for site in problem.customers() {
        if has_setups && site > problem.depots && draw.chance(0.4) {
            problem.sites[site].row = problem.sites[site - 1].row;
            problem.sites[site].position = problem.sites[site - 1].position;
        }
        let customer = &mut problem.sites[site];
        customer.needs = words(&mut draw, 0.2);
        if has_setups {
            customer.setup = draw.one_of(&[3.0, 3.0, 6.0]);
        }
        if has_pickups && draw.coin() {
            customer.pickup = Load::of(draw.whole(0..10));
        }
        if has_releases && draw.coin() {
            customer.release =
                Some(customer.offers[0].window.open - draw.whole(10..50) + draw.one_of(&[0.0, 0.0, 20.0]));
        }
    }
    problem
}

/// [`with_rules`] or [`real_fleet`] under traffic, perhaps by class, and without the terms that traffic refuses.
pub fn in_traffic(seed: u64, customers: usize) -> Problem {
    let mut draw = Draw(Random::seed_from_u64(seed.rotate_left(16) ^ 5));
    let mut problem = if draw.chance(0.7) { with_rules(seed, customers) } else { real_fleet(seed, customers) };
    problem.disruptions = None;
    for site in problem.customer_sites_mut() {
        site.flex = None;
    }
    if draw.coin() {
        problem.rates.per_time = 1.0;
    }
    let classes = draw.one_of(&[1, 3]);
    let profile = |_| {
        let mut moment = 0.0;
        let step = |_| {
            moment += draw.whole(5..40);
            (moment, draw.one_of(&[0.5, 0.7, 1.0, 1.6]))
        };
        Profile::new((0..5).map(step))
    };
    let profiles = (0..classes).map(profile).collect();
    let size = problem.sites.len();
    let of_arcs = (0..size * size).map(|_| draw.whole(0..3)).collect();
    problem.network.traffic = Some(Traffic {
        profiles,
        names: (0..classes).map(|class| class.to_string()).collect(),
        classes: (classes > 1).then(|| Matrix::new(size, of_arcs)),
    });
    problem
}

/// [`with_rules`] or [`in_traffic`] under everyday variation, perhaps with a bias and late departures, and without the
/// terms that `on_time` refuses.
pub fn varied(seed: u64, customers: usize) -> Problem {
    let mut draw = Draw(Random::seed_from_u64(seed.rotate_left(24) ^ 7));
    let mut problem = if draw.chance(0.3) { in_traffic(seed, customers) } else { with_rules(seed, customers) };
    problem.disruptions = None;
    for site in problem.customer_sites_mut() {
        site.flex = None;
        site.quote = None;
        site.tardiness = 0.0;
    }
    let mut laws = Laws::lognormal(draw.one_of(&[0.1, 0.25]), draw.one_of(&[0.0, 0.3]), draw.one_of(&[0.0, 0.1]));
    if draw.chance(0.3) {
        let bias = draw.one_of(&[0.8, 1.2]);
        laws.travel = Law::observed([0.7, 0.9, 1.0, 1.0, 1.4].map(|factor| bias * factor).into());
        laws.departure = Some(Law::observed(vec![0.0, 1.0, 3.0]));
        laws.crew = draw.coin().then_some(Law::Lognormal { mean: 1.0, spread: 0.2 });
        laws.jam = draw.coin().then(|| Law::observed([[0.0; 9].as_slice(), &[6.0]].concat()));
    }
    problem.variation = Some(Variation::new(laws));
    problem
}

/// `problem`, which has everyday variation, with a service level.
pub fn on_time(mut problem: Problem, chance: f64) -> Problem {
    problem.variation.as_mut().unwrap().on_time = Some(chance);
    problem
}

/// [`real_fleet`] with two roads in five closed, those of the depots too. Customers may then be within reach only by way
/// of each other, and there may be no plan.
pub fn closed_roads(seed: u64, customers: usize) -> Problem {
    let mut draw = Draw(Random::seed_from_u64(seed.rotate_left(32) ^ 1));
    let mut problem = real_fleet(seed, customers);
    close_roads(&mut problem, &mut draw, 0.4, |_, _| false);
    problem
}

/// Customers all over a square, each with a window of two hours in a day of ten. For sizes that [`mixed`] is not made for.
pub fn large(seed: u64, customers: usize) -> Problem {
    let mut draw = Draw(Random::seed_from_u64(seed));
    let mut sites = vec![Site::new("0", Some([50.0, 50.0]), Window::new(0.0, 700.0))];
    for id in 1..=customers {
        let position = [draw.whole(0..1000) / 10.0, draw.whole(0..1000) / 10.0];
        let open = draw.whole(0..480);
        let site = Site::new(id.to_string(), Some(position), Window::new(open, open + 120.0));
        sites.push(Site { demand: Load::of(draw.whole(1..10)), service: 5.0, ..site });
    }
    let mut problem = Problem::new(sites, Network::default());
    problem.fleet[0].capacity = Load::limit(150.0);
    problem
}

/// [`mixed`] on coordinates that try a spatial index: a plane, a town, the date line, a pole or the whole Earth, with any
/// rounding, and often with many customers at one address. Travel times may still come from a matrix.
pub fn scattered(seed: u64, customers: usize) -> Problem {
    let mut draw = Draw(Random::seed_from_u64(seed.rotate_left(16) ^ 2));
    let mut problem = mixed(seed, customers);
    let (geometry, corner, size) = draw.one_of(&[
        (Geometry::Plane, [0.0, 0.0], [60.0, 60.0]),
        (Geometry::Plane, [5e5, 6e6], [20.0, 0.0]),
        (Geometry::Sphere, [4.0, 52.0], [0.5, 0.3]),
        (Geometry::Sphere, [179.8, -17.0], [0.4, 0.4]),
        (Geometry::Sphere, [-180.0, 89.8], [360.0, 0.2]),
        (Geometry::Sphere, [-180.0, -90.0], [360.0, 180.0]),
    ]);
    let steps = draw.one_of(&[2, 12, 100_000]);
    for site in &mut problem.sites {
        let [x, y] = [0, 1].map(|axis| corner[axis] + size[axis] * draw.whole(0..steps + 1) / f64::from(steps));
        site.position = Some([if geometry == Geometry::Sphere && x > 180.0 { x - 360.0 } else { x }, y]);
    }
    problem.network = Network {
        traffic: None,
        geometry,
        rounding: draw.one_of(&[Rounding::Exact, Rounding::Exact, Rounding::Nearest, Rounding::Truncate1]),
        distances: None,
        durations: if draw.chance(0.3) { problem.network.durations } else { None },
        atlas: None,
        pace: draw.one_of(&[1.0, 0.4]),
        scale: if size[1] > 90.0 { 0.003 } else { draw.one_of(&[1.0, 1.3]) },
    };
    problem
}

/// A control whose run is cancelled already.
pub fn cancelled() -> Control {
    let cancel = Cancel::default();
    cancel.raise();
    Control::new(cancel)
}

/// Fails unless the two agree to six decimals.
#[track_caller]
pub fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-6 * (1.0 + expected.abs()), "found {found}, expected {expected}");
}
