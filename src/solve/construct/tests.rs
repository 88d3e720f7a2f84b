use proptest::prelude::*;

use super::builder::Draft;
use super::*;
use crate::model::samples::{assert_close, line, mixed, seeded, tour};
use crate::model::{Load, NEVER, Offer, Stop, Window, plain_route, route_violations, unservable, violations};

const I1: Recipe =
    Recipe { method: Method::I1, start: Start::Farthest, mu: 1.0, lambda: 1.0, alpha: [1.0, 0.0, 0.0, 0.0] };

fn routes(problem: &Problem, recipe: Recipe) -> Vec<Vec<usize>> {
    let plan = construct(problem, &recipe, &Control::default()).unwrap();
    plan.routes.iter().map(|route| route.visits.iter().map(|visit| visit.site).collect()).collect()
}

#[test]
fn i1_takes_the_customer_that_saves_most_against_a_direct_trip() {
    // The seed is 3, at 30. Both others lie on the way, so c1 is 0 and c2 is the distance: 2 takes the last place.
    let mut problem = line(NEVER, &[(10.0, 0.0, NEVER), (20.0, 0.0, NEVER), (30.0, 0.0, NEVER)]);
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
    let stops = [(1, 1), (2, 0), (3, 0)].map(|(site, offer)| Stop { site, offer });
    assert_eq!(plan.tours().into_iter().map(|tour| tour.stops).collect::<Vec<_>>(), [stops]);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn push_forward_in_constant_time_agrees_with_walking_the_route(seed: u64, site in 1..=6usize, after in 0..=5usize) {
        let mut problem = mixed(seed, 6);
        problem.fleet[0].capacity = Load::UNLIMITED;
        let (tables, control) = (Tables::new(&problem), Control::default());
        let mut tour = tour(&(1..=6).filter(|&other| other != site).collect::<Vec<_>>());
        let Some(draft) = Draft::new(&tables, tour.stops.clone()) else { return Ok(()) };
        let stop = Stop { site, offer: 0 };
        let effect = Builder::new(&tables, Criteria::new(&tables, &I1), &control).effect(&draft.summary, after, stop);
        let start_at = |stops: &[Stop], position: usize| {
            let (mut here, mut time) = (0, 0.0);
            for stop in &stops[..position.min(stops.len())] {
                let arrival: f64 = time + problem.sites[here].service + problem.travel(here, stop.site);
                (here, time) = (stop.site, arrival.max(problem.permitted(stop.site, 0).open));
            }
            if position > stops.len() { time + problem.sites[here].service + problem.travel(here, 0) } else { time }
        };
        let before = start_at(&tour.stops, after + 1);
        tour.stops.insert(after, stop);
        prop_assert_eq!(effect.is_some(), route_violations(&problem, &plain_route(&problem, &tour)).is_empty());
        if let Some(effect) = effect {
            assert_close(effect.push, start_at(&tour.stops, after + 2) - before);
        }
    }

    #[test]
    fn every_plan_is_feasible_whatever_the_terms(seed: u64) {
        let problem = mixed(seed, 12);
        prop_assert_eq!(unservable(&problem), []);
        let plan = construct(&problem, &I1, &Control::default()).unwrap();
        prop_assert_eq!(violations(&problem, &plan), Vec::<String>::new());
    }
}
