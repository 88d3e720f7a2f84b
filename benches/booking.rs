//! Pricing every slot for one request with 1,000 orders booked, against trying each place with a full evaluation.

// The solvers are private to the library, so this compiles its own copy of them.
#![allow(dead_code, unused_imports)]

#[path = "../src/control.rs"]
mod control;
#[path = "../src/fault.rs"]
mod fault;
#[path = "../src/model/mod.rs"]
mod model;
#[path = "../src/solve/mod.rs"]
mod solve;

use std::hint::black_box;
use std::sync::Arc;
use std::time::Instant;

use control::Control;
use model::{Choice, Listing, Load, Menu, MenuRow, Network, Problem, Site, Stop, Tour, Window};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use solve::booking::market::{Market, Pricing, Progress, Requests, openings};
use solve::booking::{ByCost, Settings};
use solve::search::Diary;
use solve::tables::Tables;

const BOOKED: usize = 1000;
const SLOTS: usize = 13;
const ASKED: usize = 500;

/// Requests in a square town, an hour's drive across, with one-hour slots from 08:00.
fn grocer(requests: usize, random: &mut Random) -> Problem {
    let slots: Vec<Window> =
        (0..SLOTS).map(|hour| Window::new(480.0 + 60.0 * hour as f64, 540.0 + 60.0 * hour as f64)).collect();
    let row = |slot| MenuRow {
        zone: None,
        listing: Listing { slot, fee: 0.0, appeal: -2.0, current_fee: 0.0 },
        is_closed: false,
    };
    let menu = Menu { slots, column: None, rows: (0..SLOTS).map(row).collect(), best_fees: None };
    let mut sites = vec![Site::new("depot", Some([0.0, 0.0]), Window::new(420.0, 1380.0))];
    for id in 0..requests {
        let position = [(); 2].map(|()| random.random_range(-30.0..30.0));
        let mut site = Site::new(id.to_string(), Some(position), Window::ALWAYS);
        site.demand = Load::of(f64::from(random.random_range(2..10)));
        site.service = 8.0;
        site.take_slot(&menu, 0, 12.0, 0.0);
        sites.push(site);
    }
    let mut problem = Problem { menu: Some(Arc::new(menu)), ..Problem::new(sites, Network::default()) };
    problem.fleet[0].capacity = Load::limit(100.0);
    problem.rates.per_distance = 0.09;
    problem.rates.per_time = 0.28;
    problem.rates.per_vehicle = 45.0;
    problem
}

/// The least that a stop adds to any tour or on one of its own, by walking each whole route with it in each place.
fn by_full_evaluation(tables: &Tables, tours: &[(Tour, f64)], stop: Stop) -> Option<f64> {
    let mut least = None;
    for (tour, before) in tours {
        for position in 0..=tour.stops.len() {
            let (head, tail) = tour.stops.split_at(position);
            if let Some(after) = cost(tables, head.iter().chain([&stop]).chain(tail).copied()) {
                least = Some(f64::min(least.unwrap_or(f64::INFINITY), after - before));
            }
        }
    }
    least
}

fn cost(tables: &Tables, stops: impl Iterator<Item = Stop> + Clone) -> Option<f64> {
    let (usage, timing) = tables.evaluator().walk(0, stops.map(|stop| tables.activities.visit(stop)))?;
    tables.vehicles[0].evaluate(&usage, Some(timing))
}

fn race(requests: usize) {
    let control = Control::default();
    let mut random = Random::seed_from_u64(1);
    let requests = Requests::new(&grocer(requests, &mut random));
    let tables = requests.tables(&control);
    let settings = Settings { choice: Choice { base: 1.0, fee_weight: -0.08 }, iterations: 20, seed: 1 };
    let market = Market::new(&requests, &tables, settings, &control).unwrap();
    let policy = ByCost::untuned(&market, [0.0, 10.0], &control).unwrap();
    let mut diary = Diary::new(&market.data, 1);
    let mut quotes = Vec::new();
    let mut progress = Progress { arrived: BOOKED, booked: vec![0; SLOTS] };
    let mut slot_of = vec![0; 1 + BOOKED];
    for customer in &requests.customers[..BOOKED] {
        let slot = random.random_range(0..SLOTS);
        diary.quote(customer.site, &mut quotes);
        diary.book(customer.site, quotes[slot].unwrap());
        diary.improve(settings.iterations, &control).unwrap();
        slot_of[customer.site] = slot;
        progress.booked[slot] += 1;
    }
    let asking = &requests.customers[BOOKED..][..ASKED];
    let mut fees = Vec::new();
    let mut our_sum = 0.0;
    let began = Instant::now();
    for customer in asking {
        diary.quote(customer.site, &mut quotes);
        fees.clear();
        policy.fees(&progress, customer.price, &openings(customer, &quotes), black_box(&mut fees));
        our_sum += quotes.iter().flatten().map(|quote| quote.cost).sum::<f64>();
    }
    let ours = 1e6 * began.elapsed().as_secs_f64() / ASKED as f64;

    let as_booked = |tour: Tour| {
        let stops: Vec<Stop> = tour.sites().map(|site| Stop::new(site, slot_of[site])).collect();
        let cost = cost(&tables, stops.iter().copied()).unwrap();
        (Tour { vehicle: 0, stops }, cost)
    };
    let tours: Vec<(Tour, f64)> = diary.tours().into_iter().map(as_booked).chain([(Tour::default(), 0.0)]).collect();
    let began = Instant::now();
    let stops = asking.iter().flat_map(|customer| (0..SLOTS).map(|slot| Stop::new(customer.site, slot)));
    let their_sum: f64 = stops.filter_map(|stop| by_full_evaluation(&tables, &tours, stop)).sum();
    let theirs = 1e6 * began.elapsed().as_secs_f64() / ASKED as f64;
    assert!((our_sum - their_sum).abs() < 1e-6 * their_sum, "{our_sum} against {their_sum}");
    let count = requests.customers.len();
    println!(
        "{count} requests: {ours:.1} µs against {theirs:.0} µs by full evaluation, {:.0} times as fast",
        theirs / ours
    );
}

fn main() {
    // The second has too many for tables of distances.
    race(1500);
    race(4000);
}
