//! The best plan without a customer that can be put together from the routes of many other plans: set partitioning.
//!
//! One LP serves all customers, and goes on from its basis for each. Its reduced costs then bound an
//! [`exact_cover`](super::exact_cover), which takes a small part of the time of an integer program.

use highs::{Col, ColProblem, Model};

use super::data::SearchData;
use super::exact_cover::{Column, Rows, cheapest_cover};
use super::race::Trial;
use super::rota::Absence;
use super::route_pool::RoutePool;
use super::subproblem::Subproblem;
use crate::fault::Result;
use crate::model::{Problem, TOLERANCE, Tour, tours_of};
use crate::solve::highs::{add_column, cost_scale, minimise, optimum};

/// The most customers, since each has a bit.
pub const MOST_REASSEMBLED: usize = Rows::BITS as usize;
/// For each of a trial's iterations: the routes that the LP gets, and the columns that a cover may look at.
const ROUTES: f64 = 2.0;
const EFFORT: f64 = 2000.0;
/// More iterations than this get no more of either, so that the LP stays small and a cover can be waited for.
const MOST_ITERATIONS: u64 = 15_000;

/// A route, or a customer who is declined.
struct Choice<'a> {
    tour: Option<&'a Tour>,
    customers: Rows,
    cost: f64,
}

/// The LP. Its first columns are the choices.
struct Relaxation {
    model: Model,
    /// By customer, a column that stands in for it while it is absent.
    stand_ins: Vec<Col>,
    /// The number of routes.
    routes: Col,
}

impl Subproblem {
    /// Better plans than the `known` ones, each of which lacks the customer beside it. The routes come from those and from
    /// `pool`, which must be of this very subproblem.
    pub fn reassembled(
        &self,
        known: &[(usize, Vec<Tour>)],
        pool: &mut RoutePool,
        trial: Trial,
    ) -> Result<Vec<Absence>> {
        assert!(self.problem.customers().len() <= MOST_REASSEMBLED);
        let tables = self.tables(trial.control);
        let data = self.search_data(&tables, trial.neighbours);
        let mut state = self.chain(&data, trial.other_legs, trial.seed, &[]).state;
        let mut costs = Vec::with_capacity(known.len());
        for (site, tours) in known {
            state.load(&self.inner_tours(tours));
            // These rank first, so that each LP has a solution.
            pool.add_all(&state, f64::NEG_INFINITY);
            let absent = self.inner_site(*site);
            costs.push(state.cost - if data.is_optional(absent) { data.unserved_cost[absent] } else { 0.0 });
        }
        let iterations = trial.iterations.min(MOST_ITERATIONS) as f64;
        let choices = choices(&data, pool, (ROUTES * iterations) as usize);
        let scale = cost_scale(state.cost);
        let Relaxation { mut model, stand_ins, routes } = Relaxation::new(&data, &choices, scale)?;
        let everyone: Rows = self.problem.customers().map(|site| bit(&self.problem, site)).sum();
        let fits_fleet = |chosen: &[usize]| {
            let tours = tours(&choices, chosen);
            tables.vehicles.iter().enumerate().all(|(index, vehicle)| tours_of(&tours, index) <= vehicle.count)
        };
        let mut better = Vec::new();
        for (&(site, ref plan), cost) in known.iter().zip(costs) {
            let absent = self.inner_site(site);
            let stand_in = stand_ins[absent - self.problem.depots];
            model.change_column_bounds(stand_in, 1.0..=1.0);
            // A fraction of a vehicle would take most of the use out of the bound.
            if data.has_vehicle_costs() {
                model.change_column_bounds(routes, plan.len() as f64..=plan.len() as f64);
            }
            // This is only an aid, so where HiGHS fails, what is known stands.
            let Ok(solved) = optimum(model, trial.control) else { break };
            let gap = cost - solved.objective_value() / scale - TOLERANCE;
            let solution = solved.get_solution();
            let priced = choices.iter().zip(solution.dual_columns()).enumerate();
            let column = |(index, (choice, dual)): (usize, (&Choice, &f64))| Column {
                rows: choice.customers,
                reduced_cost: dual.max(0.0) / scale,
                index,
            };
            let columns = priced
                .map(column)
                .filter(|column| column.reduced_cost < gap && column.rows & bit(&self.problem, absent) == 0);
            let cost_of = |chosen: &[usize]| chosen.iter().map(|&index| choices[index].cost).sum::<f64>();
            let is_better = |chosen: &[usize]| cost_of(chosen) < cost - TOLERANCE && fits_fleet(chosen);
            let effort = (EFFORT * iterations) as usize;
            let found =
                cheapest_cover(columns.collect(), everyone & !bit(&self.problem, absent), gap, effort, is_better);
            if let Some(chosen) = found {
                better.push(Absence {
                    site,
                    tours: self.outer_tours(&tours(&choices, &chosen)),
                    gain: cost - cost_of(&chosen),
                });
            }
            model = Model::from(solved);
            model.change_column_bounds(stand_in, 0.0..=0.0);
        }
        trial.control.proceed()?;
        better.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        Ok(better)
    }
}

fn bit(problem: &Problem, customer: usize) -> Rows {
    1 << (customer - problem.depots)
}

fn choices<'a>(data: &SearchData, pool: &'a mut RoutePool, routes: usize) -> Vec<Choice<'a>> {
    let route = |(tour, cost): (&'a Tour, f64)| Choice {
        tour: Some(tour),
        customers: tour.sites().map(|site| bit(data.tables.problem, site)).sum(),
        cost,
    };
    let optional = data.tables.problem.customers().filter(|&site| data.is_optional(site));
    let declined = optional.map(|site| Choice {
        tour: None,
        customers: bit(data.tables.problem, site),
        cost: data.unserved_cost[site],
    });
    pool.best(routes).map(route).chain(declined).collect()
}

fn tours(choices: &[Choice], chosen: &[usize]) -> Vec<Tour> {
    chosen.iter().filter_map(|&index| choices[index].tour).cloned().collect()
}

impl Relaxation {
    fn new(data: &SearchData, choices: &[Choice], scale: f64) -> Result<Self> {
        let problem = data.tables.problem;
        let mut program = ColProblem::new();
        let customer_rows: Vec<_> = problem.customers().map(|_| program.add_row(1.0..=1.0)).collect();
        let counts = data.tables.vehicles.iter().map(|vehicle| vehicle.count.min(1 << 30) as f64);
        let fleet_rows: Vec<_> = counts.map(|count| program.add_row(..=count)).collect();
        let routes_row = program.add_row(0.0..=0.0);
        for choice in choices {
            let has =
                problem.customers().zip(&customer_rows).filter(|&(site, _)| choice.customers & bit(problem, site) != 0);
            let counted = choice.tour.into_iter().flat_map(|tour| [fleet_rows[tour.vehicle], routes_row]);
            let entries: Vec<_> = has.map(|(_, &row)| row).chain(counted).map(|row| (row, 1.0)).collect();
            program.add_column(scale * choice.cost, 0.0.., entries);
        }
        let mut model = minimise(program)?;
        let stand_in = |&row: &highs::Row| add_column(&mut model, 0.0, 0.0..=0.0, [(row, 1.0)]);
        let stand_ins = customer_rows.iter().map(stand_in).collect::<Result<_>>()?;
        let routes = add_column(&mut model, 0.0, 0.0.., [(routes_row, -1.0)])?;
        Ok(Self { model, stand_ins, routes })
    }
}
