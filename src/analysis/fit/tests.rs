use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::*;
use crate::model::variation::{Law, Laws};
use crate::model::{PastCall, PastRoute};

/// How an invented history comes about.
#[derive(Clone)]
struct Truth {
    laws: Laws,
    days: usize,
    /// The spread of a factor on all the driving of one route.
    crew: f64,
    /// Whether every other customer has a window, which opens on a quarter of an hour.
    has_windows: bool,
    /// The factor on drives that are planned to end from 09:00 to 10:00.
    rush: f64,
}

impl Default for Truth {
    fn default() -> Self {
        let law = |mean, spread| Law::Lognormal { mean, spread };
        let laws = Laws { travel: law(1.15, 0.25), service: law(0.9, 0.35), ..Laws::lognormal(0.0, 0.0, 0.1) };
        Self { laws, days: 40, crew: 0.0, has_windows: false, rush: 1.0 }
    }
}

impl Truth {
    /// Six routes of eight stops a day, with the starts of service in whole minutes.
    fn history(&self, seed: u64) -> History {
        let mut random = Random::seed_from_u64(seed);
        let mut routes = Vec::new();
        for day in 0..self.days {
            let factor = self.laws.day.quantile(random.random_range(1e-9..1.0));
            routes.extend((0..6).map(|_| PastRoute { day, calls: self.route(factor, &mut random) }));
        }
        History { routes, has_services: true, has_openings: self.has_windows, clock: true }
    }

    fn route(&self, day: f64, random: &mut Random) -> Vec<PastCall> {
        let draw = |law: &Law, random: &mut Random| law.quantile(random.random_range(1e-9..1.0));
        let pace = day * draw(&Law::Lognormal { mean: 1.0, spread: self.crew }, random);
        let crew = self.laws.crew.as_ref().map_or(1.0, |law| draw(law, random));
        let mut planned = 480.0;
        let mut actual = planned + self.laws.departure.as_ref().map_or(0.0, |law| draw(law, random));
        let mut calls =
            vec![PastCall { is_depot: true, planned, actual: Some(actual.round()), service: 0.0, opens: None }];
        for stop in 0..8 {
            let drive: f64 = random.random_range(4.0..35.0);
            let service = [10.0, 15.0, 30.0, 45.0][random.random_range(0..4)];
            planned += drive;
            let rush = if (540.0..600.0).contains(&planned) { self.rush } else { 1.0 };
            actual += drive * pace * rush * draw(&self.laws.travel, random);
            let opens = (self.has_windows && stop % 2 == 1)
                .then(|| 15.0 * ((planned + random.random_range(-60.0..40.0)) / 15.0).round());
            planned = planned.max(opens.unwrap_or(0.0));
            actual = actual.max(opens.unwrap_or(0.0));
            calls.push(PastCall {
                is_depot: false,
                planned: planned.round(),
                actual: Some(actual.round()),
                service,
                opens,
            });
            planned += service;
            actual += service * crew * draw(&self.laws.service, random);
            actual += self.laws.jam.as_ref().map_or(0.0, |law| draw(law, random));
        }
        calls
    }
}

fn fitted(history: &History) -> (Laws, Fit) {
    let variation = fit(history, &Control::default()).unwrap().unwrap();
    (variation.laws().clone(), variation.fit.as_deref().unwrap().clone())
}

#[track_caller]
fn assert_near_the_truth(laws: &Laws, slack: f64) {
    let spread = |law: &Law| law.deviation() / law.mean();
    let found =
        [laws.travel.mean(), spread(&laws.travel), laws.service.mean(), spread(&laws.service), spread(&laws.day)];
    let expected = [(1.15, 0.06), (0.25, 0.03), (0.9, 0.04), (0.35, 0.03), (0.1, 0.035)];
    let is_near =
        found.iter().zip(expected).all(|(found, (expected, error))| (found - expected).abs() <= slack * error);
    assert!(is_near, "{found:?}");
}

fn held_of_90(fit: &Fit) -> f64 {
    fit.back_test.as_ref().unwrap().levels[2].held
}

#[test]
fn the_biases_and_the_spreads_are_found_and_the_windows_hold() {
    for seed in 0..3 {
        let (laws, fit) = fitted(&Truth::default().history(seed));
        assert_near_the_truth(&laws, 1.0);
        assert!(laws.travel.is_observed() && laws.service.is_observed() && !laws.day.is_observed());
        assert_eq!((fit.days, fit.routes, fit.legs + fit.left_out.wild, &laws.departure), (40, 240, 1920, &None));
        assert!((held_of_90(&fit) - 0.9).abs() < 0.035 && !fit.hours.iter().any(HourFit::stands_out), "{fit:?}");
    }
}

#[test]
fn a_law_takes_the_shape_of_the_history() {
    // One drive in ten meets a jam.
    let travel = Law::observed([[1.0; 90].as_slice(), &[2.0; 10]].concat());
    let laws = Laws { travel, ..Laws::lognormal(0.0, 0.1, 0.0) };
    let travel = fitted(&Truth { laws, ..Truth::default() }.history(1)).0.travel;
    assert!(
        travel.quantile(0.8) < 1.15 && travel.quantile(0.95) > 1.8,
        "{:?}",
        [0.8, 0.95].map(|it| travel.quantile(it))
    );
}

#[test]
fn skipped_stops_changes_of_order_and_wild_times_leave_the_fit_alone() {
    let mut history = Truth::default().history(1);
    for (index, route) in history.routes.iter_mut().enumerate() {
        match index % 12 {
            0 => route.calls[3].actual = None,
            1 => [route.calls[4].actual, route.calls[5].actual] = [route.calls[5].actual, route.calls[4].actual],
            2 => route.calls[8].actual = route.calls[8].actual.map(|actual| actual + 400.0),
            _ => {}
        }
    }
    let (laws, fit) = fitted(&history);
    assert_near_the_truth(&laws, 1.0);
    assert_eq!((fit.left_out.skipped, fit.left_out.out_of_order, fit.left_out.wild), (40, 60, 20));
    assert!(held_of_90(&fit) < held_of_90(&fitted(&Truth::default().history(1)).1), "they count in the back-test");
}

#[test]
fn waiting_for_a_window_is_no_part_of_a_drive_with_or_without_its_column() {
    let mut history = Truth { has_windows: true, ..Truth::default() }.history(2);
    let (laws, fit) = fitted(&history);
    assert_near_the_truth(&laws, 1.0);
    assert!(fit.left_out.waiting > 200 && (held_of_90(&fit) - 0.9).abs() < 0.04, "{fit:?}");
    history.has_openings = false;
    history.routes.iter_mut().flat_map(|route| &mut route.calls).for_each(|call| call.opens = None);
    let (laws, fit) = fitted(&history);
    assert_near_the_truth(&laws, 1.3);
    assert!(fit.left_out.waiting > 200, "{fit:?}");
}

#[test]
fn late_departures_slow_crews_and_a_rush_hour_are_seen() {
    let mut truth = Truth { crew: 0.25, rush: 1.5, ..Truth::default() };
    truth.laws.departure = Some(Law::observed(vec![0.0, 5.0, 10.0, 25.0]));
    let (laws, fit) = fitted(&truth.history(3));
    assert!((laws.departure.unwrap().mean() - 10.0).abs() < 2.0 && fit.routes_differ && laws.day.deviation() > 0.2);
    let slow = fit.hours.iter().filter(|hour| hour.stands_out() && hour.pace > hour.fitted);
    assert_eq!(Vec::from_iter(slow.map(|hour| hour.hour)), [9]);
    assert!((held_of_90(&fit) - 0.9).abs() < 0.05, "{fit:?}");
}

#[test]
fn crews_that_differ_at_the_door_get_a_factor_of_their_own() {
    let mut truth = Truth::default();
    truth.laws.crew = Some(Law::Lognormal { mean: 1.0, spread: 0.2 });
    let (laws, fit) = fitted(&truth.history(4));
    assert_near_the_truth(&laws, 1.5);
    assert!((laws.crew.unwrap().deviation() - 0.2).abs() < 0.035 && (held_of_90(&fit) - 0.9).abs() < 0.035, "{fit:?}");
    assert_eq!(fitted(&Truth::default().history(4)).0.crew, None);
}

#[test]
fn a_jam_that_later_stops_bear_out_is_kept_beside_the_usual_spread() {
    let mut truth = Truth::default();
    truth.laws.jam = Some(Law::observed([[0.0; 980].as_slice(), &[150.0; 20]].concat()));
    let (laws, fit) = fitted(&truth.history(5));
    assert_near_the_truth(&laws, 1.3);
    // Seven of a route's eight legs follow a service, and 2% of those lose 150.
    assert!((laws.jam.unwrap().mean() - 2.6).abs() < 1.0 && (held_of_90(&fit) - 0.9).abs() < 0.035, "{fit:?}");
}

#[test]
fn routes_whose_times_are_copied_from_the_plan_are_left_out() {
    let mut history = Truth::default().history(6);
    for call in history.routes.iter_mut().step_by(4).flat_map(|route| &mut route.calls) {
        call.actual = Some(call.planned);
    }
    let (laws, fit) = fitted(&history);
    assert_near_the_truth(&laws, 1.0);
    assert_eq!((fit.left_out.copied, fit.back_test.unwrap().stops), (60 * 8, 180 * 8));
}

#[test]
fn one_early_time_does_not_turn_starts_of_service_into_arrivals() {
    let mut history = Truth { has_windows: true, ..Truth::default() }.history(2);
    let before = fitted(&history).1.left_out.waiting;
    let call = &mut history.routes[0].calls[2];
    call.opens = call.actual.map(|actual| actual + 10.0);
    assert!(fitted(&history).1.left_out.waiting.abs_diff(before) <= 2);
}

#[test]
fn a_short_history_gets_plain_laws_and_no_back_test_and_a_tiny_one_nothing() {
    let mut history = Truth { days: 2, ..Truth::default() }.history(1);
    let (laws, found) = fitted(&history);
    assert!(!laws.travel.is_observed() && laws.travel.mean() == laws.service.mean() && found.back_test.is_none());
    history.routes.truncate(1);
    assert_eq!(fit(&history, &Control::default()).unwrap().err(), Some((8, LeftOut::default())));
}
