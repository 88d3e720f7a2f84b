use std::sync::Arc;

use proptest::prelude::*;
use rand::{RngExt, SeedableRng};

use super::days::Routes;
use super::labelling::{PathStop, Priced, Pricing};
use super::master::{Column, Master, Restrictions, TimedVisit};
use super::*;
use crate::model::samples::{assert_close, cancelled, line, seeded};
use crate::model::{BreakRule, Due, Load, Matrix, Scenario, Window};

/// The capacity and the end of the shift in [`streets`].
const CAPACITY: f64 = 9.0;
const SHIFT_CLOSE: f64 = 14.0;

/// Two days on one-way streets with short hours, where the windows matter. Some customers skip a day.
fn streets(seed: u64, customers: usize) -> Problem {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut problem = line(SHIFT_CLOSE, &vec![(0.0, 0.0, 0.0); customers]);
    let size = customers + 1;
    let cell = |index: usize| {
        let from = index / size;
        let to = index % size;
        if from == to {
            0.0
        } else if from == 0 || to == 0 {
            3.0
        } else {
            [1.0, 1.5, 2.0, 5.0][random.random_range(0..4)]
        }
    };
    problem.network.distances = Some(Matrix::new(size, (0..size * size).map(cell).collect()));
    problem.scenarios = [0.3, 0.7].map(|probability| Scenario { name: probability.to_string(), probability }).into();
    problem.rates.per_vehicle = [0.0, 2.0][random.random_range(0..2)];
    problem.fleet[0].capacity = Load::limit(CAPACITY);
    for site in problem.customer_sites_mut() {
        let open = f64::from(random.random_range(0..5));
        let close = f64::from(random.random_range(7..11));
        site.offers[0].window = Window::new(open, close);
        site.service = 1.0;
        let draw = |_| {
            let demand = f64::from(random.random_range(2..6));
            let is_visited = random.random_bool(0.9);
            is_visited.then_some(demand)
        };
        site.demands = (0..2).map(draw).collect();
    }
    problem
}

/// What `assign` gives, which must pass the audit.
fn audited(problem: &Problem, width: f64, request: Request) -> Result<(Option<Assignment>, Bound)> {
    let (assignment, bound) = assign(problem, &vec![width; problem.sites.len()], &request, &Control::default())?;
    if let Some(assignment) = &assignment {
        assert_eq!(assignment.violations, Vec::<String>::new());
    }
    Ok((assignment, bound))
}

/// Every way to split `sites` into ordered routes that fit the vehicle.
fn all_plans(days: &Days, day: usize, sites: &[usize]) -> Vec<Routes> {
    let Some((&site, others)) = sites.split_first() else { return vec![Vec::new()] };
    let mut plans = Vec::new();
    for plan in all_plans(days, day, others) {
        plans.push([plan.clone(), vec![vec![site]]].concat());
        for (index, route) in plan.iter().enumerate() {
            let load: f64 = route.iter().map(|&other| days.demand(day, other)).sum();
            if load + days.demand(day, site) > CAPACITY {
                continue;
            }
            for position in 0..=route.len() {
                let mut longer = plan.clone();
                longer[index].insert(position, site);
                plans.push(longer);
            }
        }
    }
    plans
}

/// Adds every route that goes on from `visits`. Times are whole halves, where every corner of a route's times lies.
fn add_all_columns(days: &Days, master: &mut Master, day: usize, visits: &mut Vec<TimedVisit>, cycles: Cycles) {
    let last = visits.last().copied().unwrap_or(TimedVisit { site: 0, time: 0.0 });
    if !visits.is_empty() && last.time + days.time_lag(last.site, 0) <= SHIFT_CLOSE {
        master.add(Arc::new(Column { day, visits: visits.clone() })).unwrap();
    }
    if visits.len() == days.visited[day].len() {
        return;
    }
    let load: f64 = visits.iter().map(|visit| days.demand(day, visit.site)).sum();
    for &site in &days.visited[day] {
        let is_two_cycle = visits.len() > 1 && visits[visits.len() - 2].site == site;
        let is_forbidden = site == last.site || (is_two_cycle && cycles == Cycles::NoTwoCycles);
        if is_forbidden || load + days.demand(day, site) > CAPACITY {
            continue;
        }
        let hours = days.problem.sites[site].offers[0].window;
        let earliest = hours.open.max(last.time + days.time_lag(last.site, site));
        for halves in (2.0 * earliest) as u32..=(2.0 * hours.close) as u32 {
            visits.push(TimedVisit { site, time: f64::from(halves) / 2.0 });
            add_all_columns(days, master, day, visits, cycles);
            visits.pop();
        }
    }
}

/// The value of the LP over all routes.
fn enumerated_bound(problem: &Problem, width: f64, cycles: Cycles) -> f64 {
    let widths = vec![width; problem.sites.len()];
    let control = Control::default();
    let days = Days::new(problem, &widths, &Request::default(), &control).unwrap();
    let mut master = Master::new(&days, &Restrictions::none(&days)).unwrap();
    for day in 0..days.count {
        add_all_columns(&days, &mut master, day, &mut Vec::new(), cycles);
    }
    master.solve().unwrap().unwrap().value
}

#[test]
fn column_generation_gives_the_value_of_the_lp_over_all_routes() {
    let mut windows_mattered = 0;
    for seed in 0..24 {
        let problem = streets(seed, 5);
        for cycles in [Cycles::Allow, Cycles::NoTwoCycles] {
            let generated_bound = |width: f64, columns: Columns| {
                let request = Request { method: Method::Bound, cycles, columns, ..Request::default() };
                let (_, bound) = audited(&problem, width, request).unwrap();
                bound.value
            };
            let expected = enumerated_bound(&problem, 0.0, cycles);
            assert_close(generated_bound(0.0, Columns::Cga1), expected);
            assert_close(generated_bound(0.0, Columns::Cga2), expected);
            windows_mattered += usize::from(generated_bound(3.0, Columns::Cga2) < expected - 1e-6);
        }
    }
    assert!(windows_mattered >= 10, "the duals of time mattered only {windows_mattered} times");
}

#[test]
fn a_proof_tells_an_impossible_fleet_from_one_that_is_merely_tight() {
    // On one day 1 must come before 2 and on the other after it, unless there is a second vehicle.
    let mut problem = line(100.0, &[(1.0, 0.0, 50.0), (2.0, 0.0, 50.0), (1.0, 0.0, 1.0), (2.0, 0.0, 2.0)]);
    let distances = [[0, 99, 99, 1, 1], [1, 0, 1, 99, 99], [1, 1, 0, 99, 99], [1, 1, 99, 0, 99], [1, 99, 1, 99, 0]];
    problem.network.distances = Some(Matrix::new(5, distances.concat().into_iter().map(f64::from).collect()));
    problem.scenarios = [0.5, 0.5].map(|probability| Scenario { name: String::new(), probability }).into();
    let demands = [[Some(1.0); 2], [Some(1.0); 2], [Some(1.0), None], [None, Some(1.0)]];
    for (site, demands) in problem.customer_sites_mut().iter_mut().zip(demands) {
        site.demands = demands.into();
    }
    problem.fleet[0].count = Some(1);
    for method in [Method::Exact, Method::BranchAndPrice] {
        let request = Request { method, ..Request::default() };
        let (assignment, _) = audited(&problem, 1.0, request).unwrap();
        assert_close(assignment.unwrap().totals.cost, 4.0);
        assert!(audited(&problem, 0.5, request).unwrap_err().to_string().contains("impossible"));
    }
}

#[test]
fn a_bound_that_time_cuts_short_is_valid_and_comes_with_a_warning() {
    let problem = streets(1, 5);
    let run = |method, time| {
        let request = Request { method, time, ..Request::default() };
        let control = Control::default();
        let (_, bound) = assign(&problem, &[1.0; 6], &request, &control).unwrap();
        (bound.value, control.remarks().warnings)
    };
    for method in [Method::Average, Method::Bound] {
        let (finished, warnings) = run(method, None);
        assert_eq!(warnings, Vec::<String>::new());
        assert_eq!(run(method, Some(Duration::from_secs(1_000_000))), (finished, warnings));
    }
    let (optimum, _) = run(Method::Exact, None);
    for method in [Method::Search, Method::Average, Method::Bound, Method::Exact, Method::BranchAndPrice] {
        let (bound, warnings) = run(method, Some(Duration::ZERO));
        assert!(0.0 < bound && bound < optimum, "{method:?}: {bound}");
        assert!(matches!(&warnings[..], [only] if only.contains("before the lower bound was finished")), "{method:?}");
    }
}

#[test]
fn a_bound_that_is_weak_for_its_size_does_not_blame_the_time() {
    // A step goes through 300³ cells, so the work allows 44.
    let mut problem = line(f64::INFINITY, &[(1.0, 0.0, f64::INFINITY); 300]);
    problem.draw_scenarios(1, 0, 0.0, 1);
    let request = Request { time: Some(Duration::ZERO), ..Request::default() };
    let control = Control::default();
    let days = Days::new(&problem, &[0.0; 301], &request, &control).unwrap();
    let bound = relaxation::bound(&days, None, 1.0).unwrap();
    assert!(bound.weakness == Some(relaxation::Weakness::Size));
}

#[test]
fn pricing_stops_when_time_is_up_and_keeps_its_bound() {
    // One customer, whose trip has a reduced cost of -3 + 1.
    let pricing = Pricing {
        reduced_costs: vec![f64::INFINITY, 1.0, -3.0, f64::INFINITY],
        slopes: vec![0.0],
        time_lags: &[0.0, 1.0, 1.0, 0.0],
        hours: vec![Window::new(0.0, 5.0)],
        shift: Window::new(0.0, 10.0),
        demands: &[1.0],
        capacity: 1.0,
        allows_two_cycles: false,
    };
    let problem = streets(1, 1);
    let control = Control::default();
    let solved = |time| {
        let days = Days::new(&problem, &[0.0; 2], &Request { time, ..Request::default() }, &control).unwrap();
        pricing.solve(&days).unwrap()
    };
    let trip = vec![PathStop { customer: 0, time: 1.0 }];
    assert_eq!(solved(None), Priced { paths: vec![trip], lower_bound: -2.0 });
    assert_eq!(solved(Some(Duration::ZERO)), Priced { paths: Vec::new(), lower_bound: -2.0 });
}

/// The least expected cost of two days, by trying every pair of plans.
fn optimum_by_enumeration(days: &Days) -> f64 {
    let any_opens = days.earliest_opens();
    let plans_with_costs = |day: usize| -> Vec<(f64, Routes)> {
        let cost = |plan: &Routes| days.probability(day) * days.day_cost(day, &any_opens, plan);
        all_plans(days, day, &days.visited[day]).into_iter().map(|plan| (cost(&plan), plan)).collect()
    };
    let second_day = plans_with_costs(1);
    let mut optimum = f64::INFINITY;
    for (first_cost, first) in plans_with_costs(0) {
        for (second_cost, second) in &second_day {
            if first_cost + second_cost < optimum && days.fit(vec![first.clone(), second.clone()]).unwrap().is_some() {
                optimum = first_cost + second_cost;
            }
        }
    }
    optimum
}

fn check_against_enumeration(seed: u64, width: f64) {
    let control = Control::default();
    let problem = streets(seed, 5);
    let widths = vec![width; problem.sites.len()];
    let days = Days::new(&problem, &widths, &Request::default(), &control).unwrap();
    let optimum = optimum_by_enumeration(&days);
    // The proofs start from nothing here, so that the search cannot find the optimum for them.
    let on_windows = Request { window_threshold: Some(0.0), cycles: Cycles::Allow, ..Request::default() };
    let proofs = [
        exact::prove(&days, None),
        branch::prove(&days, &Request::default(), None),
        branch::prove(&days, &on_windows, None),
    ];
    for proof in proofs {
        let Proof { best, bound, .. } = proof.unwrap();
        let assignment = days.assignment(&best.unwrap()).unwrap();
        assert_eq!(assignment.violations, Vec::<String>::new(), "seed {seed}");
        assert_close(assignment.totals.cost, optimum);
        assert_close(bound, optimum);
    }
    let (searched, bound) = audited(&problem, width, Request::default()).unwrap();
    let searched = searched.unwrap();
    assert_close(searched.totals.cost, optimum);
    assert!(bound.value <= optimum + 1e-6, "seed {seed}");
    assert!(searched.average_cost.unwrap() >= optimum - 1e-6, "seed {seed}");
}

proptest! {
    #![proptest_config(seeded(25))]

    #[test]
    fn both_proofs_and_the_search_find_what_trying_everything_finds(seed: u64, halves in 0..3u8) {
        check_against_enumeration(seed, f64::from(halves) / 2.0);
    }
}

#[test]
fn the_set_up_and_the_tables_of_a_large_day_stop_when_cancelled_or_late() {
    let mut problem = line(f64::INFINITY, &[(1.0, 0.0, f64::INFINITY); 400]);
    problem.draw_scenarios(1, 0, 0.0, 1);
    let widths = [0.0; 401];
    let request = Request { time: Some(Duration::ZERO), ..Request::default() };
    assert_eq!(Days::new(&problem, &widths, &request, &cancelled()).err(), Some(Error::Cancelled));

    let cancel = crate::control::Cancel::default();
    let control = Control::new(cancel.clone());
    let days = Days::new(&problem, &widths, &request, &control).unwrap();
    assert!(generation::Generator::new(&days, &request).unwrap().is_none());
    assert_eq!(relaxation::quick_bound(&days), Ok(0.0));
    let arc_costs = relaxation::day_arc_costs(&days, 0).unwrap();
    let units = relaxation::LoadUnits::new(&days.demands(0), 10.0);
    assert!(relaxation::QPaths::new(&arc_costs, &units, false, || true).is_none());
    cancel.raise();
    assert_eq!(relaxation::day_arc_costs(&days, 0), Err(Error::Cancelled));
    assert_eq!(joint::Joint::new(&days, 1).build(), Err(Error::Cancelled));
}

#[test]
fn a_plan_is_kept_as_it_is_when_late_and_is_not_priced_once_cancelled() {
    let problem = streets(1, 5);
    let widths = vec![2.0; problem.sites.len()];
    let request = Request { time: Some(Duration::ZERO), ..Request::default() };
    let cancel = crate::control::Cancel::default();
    let control = Control::new(cancel.clone());
    let days = Days::new(&problem, &widths, &request, &control).unwrap();
    let direct_trips = |day: usize| days.visited[day].iter().map(|&site| vec![site]).collect();
    let draft = days.draft(days.earliest_opens(), (0..days.count).map(direct_trips).collect()).unwrap();
    let kept = search::improve(&days, Some(draft.clone()), true).unwrap().unwrap();
    assert_eq!(kept.opens, draft.opens);
    assert_eq!(kept.routes, draft.routes);

    let assignment = days.assignment(&draft).unwrap();
    cancel.raise();
    assert_eq!(days.assignment(&draft).err(), Some(Error::Cancelled));
    assert_eq!(days.draft(draft.opens, draft.routes).err(), Some(Error::Cancelled));
    assert_eq!(Units::of(&problem).users_assignment(&problem, assignment, &control).err(), Some(Error::Cancelled));
}

#[test]
fn the_search_keeps_the_operating_rules_and_stays_above_its_bound() {
    let [mut with_reloads, mut with_breaks] = [0; 2];
    for seed in 0..3 {
        let mut problem = streets(seed, 5);
        problem.rates.per_vehicle = 20.0;
        problem.rates.per_time = 0.5 * (seed % 2) as f64;
        problem.fleet[0].shift.close = 40.0;
        problem.fleet[0].reload = Some(1.0);
        problem.fleet[0].breaks = vec![BreakRule { duration: 1.0, due: Due::After(12.0) }; (seed % 3).min(1) as usize];
        for (index, site) in problem.customer_sites_mut().iter_mut().enumerate() {
            site.offers[0].window.close = 35.0;
            site.pickup = Load::of(index as f64);
            site.setup = 0.5;
            site.release = (index == 0).then_some(9.0);
        }
        let (searched, bound) = audited(&problem, 2.0, Request::default()).unwrap();
        let searched = searched.unwrap();
        assert!(bound.value >= 20.0 && searched.totals.cost <= searched.average_cost.unwrap() + 1e-6, "seed {seed}");
        let routes = || searched.days.iter().flat_map(|day| &day.plan.routes);
        with_reloads += usize::from(routes().any(|route| !route.reloads.is_empty()));
        with_breaks += usize::from(routes().any(|route| !route.breaks.is_empty()));
    }
    assert!(with_reloads == 3 && with_breaks == 2, "{with_reloads} and {with_breaks}");
}
