//! Today's practice, as the baseline: windows centred on a plan for the average demand. The efforts here are our choice.

use rayon::prelude::*;

use super::days::{Days, Draft, Routes, as_routes};
use super::search::iterations_for_single_days;
use crate::fault::Result;
use crate::model::{Load, Problem, Tour, plain_plan};
use crate::solve::search::{AnnealOptions, Budget, Cooling, Subproblem};

const COOLING: Cooling = Cooling { hot: 1.0, cold: 0.03 };
/// The iterations of any one search, at least.
pub const FEWEST_ITERATIONS: usize = 2000;
/// The iterations for the average day: for each customer, and at most.
const AVERAGE_DAY_PER_CUSTOMER: usize = 600;
const AVERAGE_DAY_AT_MOST: usize = 200_000;
/// The shares of a time limit by which the average day and the single days are routed. Beside a search that fills the
/// limit, the single days get about the time that it gives to its own.
const AVERAGE_DAY_END: f64 = 0.04;
const DAYS_END: f64 = 0.15;
const DAYS_END_BESIDE_SEARCH: f64 = 0.25;

/// A search that gives its best plan. Each `stream` has random numbers of its own.
pub fn options(days: &Days, budget: Budget, stream: usize) -> AnnealOptions {
    AnnealOptions {
        budget,
        cooling: COOLING,
        seed: days.seed ^ ((stream as u64 + 1) << 32),
        minimizes_fleet: true,
        keeps_best: true,
        other_legs: 0,
    }
}

/// `None` if some day finds no routes within the fleet. Each day is routed with the effort that `search` has for it,
/// which with `fills_time` is a share of the limit, if there is one.
pub fn plan(days: &Days, fills_time: bool) -> Result<Option<Draft>> {
    let is_ever_visited = |&site: &usize| days.problem.sites[site].demands[..days.count].iter().any(Option::is_some);
    let customers: Vec<usize> = days.problem.customers().filter(is_ever_visited).collect();
    let average_day = average_day(days, &customers);
    let iterations = (AVERAGE_DAY_PER_CUSTOMER * customers.len()).clamp(FEWEST_ITERATIONS, AVERAGE_DAY_AT_MOST);
    let budget = days.budget(iterations, 1, AVERAGE_DAY_END);
    let subproblem = Subproblem::new(&average_day, &customers);
    let annealed = subproblem.anneal(&days.neighbours, &[], options(days, budget, 0), days.control)?;
    let Some(tours) = annealed.tours else { return Ok(None) };

    let opens = centred_opens(days, &average_day, &tours);
    let start = as_routes(&tours);
    let iterations = (iterations_for_single_days(days) / days.count).max(FEWEST_ITERATIONS);
    let filling = days.time_for_each(days.count, DAYS_END_BESIDE_SEARCH).filter(|_| fills_time);
    let budget = filling.map_or_else(|| days.budget(iterations, days.count, DAYS_END), Budget::Time);
    let route_day = |day: usize| days.route_day(day, &opens, &start, options(days, budget, day + 1));
    let routes: Option<Vec<Routes>> = (0..days.count).into_par_iter().map(route_day).collect::<Result<_>>()?;
    routes.map(|routes| days.draft(opens, routes)).transpose()
}

/// The problem in which each of `customers` has its expected demand, given that it is visited.
fn average_day(days: &Days, customers: &[usize]) -> Problem {
    let mut problem = days.problem.clone();
    for &site in customers {
        let mut chance_of_visit = 0.0;
        let mut expected_demand = 0.0;
        for day in 0..days.count {
            if let Some(demand) = problem.sites[site].demands[day] {
                chance_of_visit += days.probability(day);
                expected_demand += days.probability(day) * demand;
            }
        }
        problem.sites[site].demand = Load::of(expected_demand / chance_of_visit);
    }
    // No single day need have all customers, so this plan need not fit the fleet.
    problem.fleet[0].count = None;
    problem
}

/// Windows centred on the starts of service of `tours`, as far as the customers' hours allow.
fn centred_opens(days: &Days, average_day: &Problem, tours: &[Tour]) -> Vec<f64> {
    let mut opens = days.earliest_opens();
    for visit in plain_plan(average_day, tours).visits() {
        let range = days.ranges[visit.site];
        opens[visit.site] = (visit.start - days.widths[visit.site] / 2.0).clamp(range.open, range.close);
    }
    if let Some(grid) = days.grid {
        for site in days.problem.customers() {
            // Where the hours hold no step, the customer keeps today's window.
            opens[site] =
                grid.nearest(opens[site], days.ranges[site]).or(days.todays_open(site)).unwrap_or(opens[site]);
        }
    }
    opens
}
