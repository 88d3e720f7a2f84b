use std::collections::HashMap;

use super::logit::{MarkUp, Prospect};
use super::market::{Opening, Progress};
use super::*;
use crate::model::samples::{assert_close, cancelled, in_traffic, line, with_rules};
use crate::model::{Listing, Menu, MenuRow, Window, plan_totals, violations};
use crate::solve::search::Diary;

const CHOICE: Choice = Choice { base: 0.3, fee_weight: -0.2 };
const SETTINGS: Settings = Settings { choice: CHOICE, iterations: 2, seed: 1 };
const RANGE: [f64; 2] = [0.0, 20.0];

fn listing(slot: usize, appeal: f64) -> Listing {
    Listing { slot, fee: 0.0, appeal, current_fee: 0.0 }
}

/// Each slot is `(open, close, appeal)`, and free.
fn with_menu(mut problem: Problem, slots: &[(f64, f64, f64)], price: f64) -> Problem {
    let row = |(slot, &(_, _, appeal)): (usize, &(f64, f64, f64))| MenuRow {
        zone: None,
        listing: listing(slot, appeal),
        is_closed: false,
    };
    let menu = Menu {
        slots: slots.iter().map(|&(open, close, _)| Window::new(open, close)).collect(),
        column: None,
        rows: slots.iter().enumerate().map(row).collect(),
        best_fees: None,
    };
    for site in problem.customer_sites_mut() {
        site.take_slot(&menu, 0, price, 0.0);
    }
    Problem { menu: Some(Arc::new(menu)), ..problem }
}

const PRICE: f64 = 10.0;
const APPEALS: [f64; 2] = [1.0, -0.5];
const CAPACITIES: [usize; 2] = [2, 3];
const REQUESTS: usize = 10;

/// All live at the depot and take 10 to serve, so that the one van has room for 2 in one slot and 3 in the other.
fn tiny() -> Problem {
    let mut problem = line(500.0, &[(0.0, 0.0, 500.0); REQUESTS]);
    problem.fleet[0].count = Some(1);
    for site in problem.customer_sites_mut() {
        site.service = 10.0;
    }
    with_menu(problem, &[(0.0, 15.0, APPEALS[0]), (100.0, 125.0, APPEALS[1])], PRICE)
}

/// What the tiny day earns from a state on, if each request gets the best of the fees that `options` has for it.
fn expected(
    options: &impl Fn(&Progress, &[Opening]) -> Vec<Vec<f64>>,
    arrived: usize,
    booked: [usize; 2],
    known: &mut HashMap<(usize, [usize; 2]), f64>,
) -> f64 {
    if arrived == REQUESTS {
        return 0.0;
    }
    if let Some(&value) = known.get(&(arrived, booked)) {
        return value;
    }
    let open = (0..2).filter(|&slot| booked[slot] < CAPACITIES[slot]);
    let openings =
        Vec::from_iter(open.map(|slot| Opening { listing: listing(slot, APPEALS[slot]), cost: 0.0, work: 10.0 }));
    let mut value = f64::NEG_INFINITY;
    for fees in options(&Progress { arrived, booked: booked.into() }, &openings) {
        let mut pulls = 1.0;
        let mut earned = expected(options, arrived + 1, booked, known);
        for (opening, fee) in openings.iter().zip(fees) {
            let mut after = booked;
            after[opening.listing.slot] += 1;
            let pull = (CHOICE.base + opening.listing.appeal + CHOICE.fee_weight * fee).exp();
            pulls += pull;
            earned += pull * (PRICE + fee + expected(options, arrived + 1, after, known));
        }
        value = value.max(earned / pulls);
    }
    known.insert((arrived, booked), value);
    value
}

fn earned_under(pricing: &dyn Pricing) -> f64 {
    let only = |progress: &Progress, openings: &[Opening]| {
        let mut fees = Vec::new();
        pricing.fees(progress, PRICE, openings, &mut fees);
        vec![fees]
    };
    expected(&only, 0, [0, 0], &mut HashMap::new())
}

fn every_pair_of_fees() -> Vec<Vec<f64>> {
    (0..41 * 41).map(|pair| vec![0.5 * f64::from(pair % 41), 0.5 * f64::from(pair / 41)]).collect()
}

#[test]
fn fees_by_cost_come_near_to_dynamic_programming_and_need_the_displacement_for_it() {
    let control = Control::default();
    let requests = Requests::new(&tiny());
    let tables = requests.tables(&control);
    let market = Market::new(&requests, &tables, Settings { iterations: 0, ..SETTINGS }, &control).unwrap();
    let policy = ByCost::learn(&market, RANGE, &control).unwrap();
    let optimum = expected(&|_, _| every_pair_of_fees(), 0, [0, 0], &mut HashMap::new());
    let ours = earned_under(&policy);
    assert!((0.985 * optimum..1.001 * optimum).contains(&ours), "{ours} of {optimum}");
    let myopic = earned_under(&policy.without_displacement());
    assert!(myopic < 0.9 * optimum, "{myopic} of {optimum}");
}

#[test]
fn the_best_fixed_fees_come_near_to_the_best_of_all() {
    let limits = FeeLimits { range: RANGE, step: 0.5 };
    let settings = Settings { iterations: 0, ..SETTINGS };
    let found = best_fixed_fees(&[&tiny()], &[vec![0]], settings, limits, &Control::default()).unwrap().remove(0);
    let whole_fees = every_pair_of_fees().into_iter().filter(|fees| fees.iter().all(|fee| fee.fract() == 0.0));
    let best = whole_fees.map(|fees| earned_under(&Fixed::BySlot(&fees))).fold(0.0, f64::max);
    let ours = earned_under(&Fixed::BySlot(&found));
    assert!(ours > 0.985 * best && found[0] > found[1], "{found:?} earn {ours} of {best}");
}

#[test]
fn no_fees_earn_more_from_a_request_than_the_mark_up() {
    for (margins, range) in [([3.0, -4.0], [0.0, 20.0]), ([15.0, -30.0], [2.0, 6.0]), ([-9.0, -9.0], [0.0, 5.0])] {
        let prospects = [0, 1].map(|slot| Prospect { listing: listing(slot, APPEALS[slot]), margin: margins[slot] });
        let earned = |fees: &[f64]| {
            let pulls = [0, 1].map(|slot| (CHOICE.base + APPEALS[slot] + CHOICE.fee_weight * fees[slot]).exp());
            (0..2).map(|slot| pulls[slot] * (margins[slot] + fees[slot])).sum::<f64>() / (1.0 + pulls[0] + pulls[1])
        };
        let mark_up = MarkUp { choice: CHOICE, range };
        let profit = mark_up.best_profit(&prospects);
        assert_close(earned(&prospects.map(|prospect| mark_up.fee(&prospect, profit))), profit);
        let allowed =
            every_pair_of_fees().into_iter().filter(|fees| fees.iter().all(|fee| (range[0]..=range[1]).contains(fee)));
        assert!(allowed.map(|fees| earned(&fees)).all(|other| other <= profit + 1e-9));
    }
}

#[test]
fn slots_fill_and_close_and_those_who_wanted_them_are_lost() {
    let eager = Settings { choice: Choice { base: 30.0, ..CHOICE }, ..SETTINGS };
    let (booked, _) = book(&tiny(), eager, None, None, &Control::default()).unwrap();
    let booking = booked.booking.unwrap();
    assert_eq!((booking.booked(), booking.lost(), booking.closed_after.iter().max()), (5, 5, Some(&Some(5))));
}

#[test]
fn a_higher_fee_meets_the_same_customers_and_only_ever_sends_them_away() {
    let problem = with_menu(line(500.0, &[(1.0, 0.0, 500.0); 60]), &[(0.0, 500.0, 0.0)], PRICE);
    let control = Control::default();
    let requests = Requests::new(&problem);
    let tables = requests.tables(&control);
    let market = Market::new(&requests, &tables, SETTINGS, &control).unwrap();
    let [cheap, dear] =
        [0.0, 5.0].map(|fee| market.play(&Fixed::BySlot(&[fee]), Luck::of_the_day(1, &problem), &control).unwrap());
    let pairs = || cheap.arrivals.iter().zip(&dear.arrivals);
    assert!(pairs().all(|(cheap, dear)| cheap.site == dear.site && (cheap.booked.is_some() || dear.booked.is_none())));
    assert!(pairs().any(|(cheap, dear)| cheap.booked.is_some() && dear.booked.is_none()));
}

/// A sample with three slots, and without the terms that `book` refuses.
fn sample(seed: u64) -> Problem {
    let mut problem = if seed.is_multiple_of(4) { in_traffic(seed, 10) } else { with_rules(seed, 10) };
    problem.disruptions = None;
    for site in problem.customer_sites_mut() {
        site.flex = None;
        site.quote = None;
        site.decline = None;
    }
    with_menu(problem, &[(20.0, 50.0, 0.0), (40.0, 90.0, 0.5), (150.0, 170.0, 1.0)], PRICE)
}

#[test]
fn whatever_the_rules_the_plan_is_feasible_and_costs_what_the_diary_says() {
    let control = Control::default();
    let mut orders = 0;
    for seed in 0..120 {
        let problem = sample(seed);
        let Ok((booked, plan)) = book(&problem, SETTINGS, None, None, &control) else { continue };
        assert_eq!(violations(&booked, &plan), [""; 0], "seed {seed}");
        orders += booked.customers().len();
        let requests = Requests::new(&problem);
        let tables = requests.tables(&control);
        let market = Market::new(&requests, &tables, SETTINGS, &control).unwrap();
        let believed = market.play(&Fixed::Menu, Luck::of_the_day(1, &problem), &control).unwrap().contribution;
        // With a break, the shortest day need not be the one with the least overtime.
        if problem.rates.overtime.is_none() || problem.fleet.iter().all(|vehicle| vehicle.breaks.is_empty()) {
            let contribution = plan_totals(&booked, &plan).contribution;
            assert!((believed - contribution).abs() < 1e-6, "seed {seed}: {believed}, {contribution}");
        }
    }
    assert!(orders > 400, "{orders}");
}

#[test]
fn a_quote_is_the_cheapest_place_in_its_slot() {
    // The van passes 5 on its way to 10 and on its way back. It cannot be at -30 in the first slot.
    let problem = with_menu(
        line(500.0, &[(10.0, 0.0, 0.0), (5.0, 0.0, 0.0), (-30.0, 0.0, 0.0)]),
        &[(0.0, 12.0, 0.0), (50.0, 60.0, 0.0)],
        PRICE,
    );
    let control = Control::default();
    let requests = Requests::new(&problem);
    let tables = requests.tables(&control);
    let market = Market::new(&requests, &tables, SETTINGS, &control).unwrap();
    let mut diary = Diary::new(&market.data, 1);
    let mut quotes = Vec::new();
    diary.quote(1, &mut quotes);
    diary.book(1, quotes[0].unwrap());
    for (site, costs) in [(2, [Some(0.0), Some(0.0)]), (3, [None, Some(60.0)])] {
        diary.quote(site, &mut quotes);
        assert_eq!(Vec::from_iter(quotes.iter().map(|quote| quote.map(|it| it.cost))), costs);
    }
}

#[test]
fn it_can_be_cancelled() {
    assert_eq!(book(&tiny(), SETTINGS, Some(RANGE), None, &cancelled()).err(), Some(Error::Cancelled));
}
