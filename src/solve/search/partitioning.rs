//! The best plan that can be put together from given routes: set partitioning.
//!
//! One LP serves every question, and goes on from its basis. Its reduced costs then bound an
//! [`exact_cover`](super::exact_cover), which takes a small part of the time of an integer program.

use std::time::Instant;

use highs::{Col, ColProblem, Model, Solution};

use super::data::SearchData;
use super::exact_cover::{Column, Cover};
use super::rows::Rows;
use crate::control::Control;
use crate::fault::Result;
use crate::model::{TOLERANCE, Tour};
use crate::solve::highs::{add_column, cost_scale, is_optimal, limit_time, minimise, solve_lp};

/// The most customers, since each has a bit.
pub const MOST_PARTITIONED: usize = Rows::MOST;
/// A smaller distance from a whole number is rounding.
const NOISE: f64 = 1e-6;

/// A route, or a customer who is declined.
struct Choice<'a> {
    tour: Option<&'a Tour>,
    customers: Rows,
    cost: f64,
}

/// Each customer is on one route or, if it may be, left out. Each vehicle type keeps to its count.
pub struct Partitioning<'a> {
    data: &'a SearchData<'a>,
    control: &'a Control,
    deadline: Option<Instant>,
    choices: Vec<Choice<'a>>,
    /// The LP, whose first columns are the choices. `None` once HiGHS has failed: this is only an aid to a search.
    model: Option<Model>,
    /// A factor on every cost of the LP.
    scale: f64,
    /// By customer, a column that stands in for it while it is absent.
    stand_ins: Vec<Col>,
    /// The number of routes, which is the last column.
    routes: Col,
}

/// What is looked for.
#[derive(Clone, Copy)]
pub struct Wanted {
    /// What it must cost less than.
    pub cost: f64,
    /// A customer that it need not serve.
    pub absent: Option<usize>,
    /// The number of routes that the bounds count on. A fraction of a vehicle takes most of the use out of them.
    pub routes: Option<usize>,
}

impl<'a> Partitioning<'a> {
    /// `routes` come with their costs, and `typical_cost` is that of a plan.
    pub fn new(
        data: &'a SearchData<'a>,
        routes: impl Iterator<Item = (&'a Tour, f64)>,
        typical_cost: f64,
        deadline: Option<Instant>,
        control: &'a Control,
    ) -> Result<Self> {
        let problem = data.tables.problem;
        assert!(problem.customers().len() <= MOST_PARTITIONED);
        let choices = choices(data, routes);
        let scale = cost_scale(typical_cost);
        let mut program = ColProblem::new();
        let customer_rows: Vec<_> = problem.customers().map(|_| program.add_row(1.0..=1.0)).collect();
        let counts = data.tables.vehicles.iter().map(|vehicle| vehicle.count.min(1 << 30) as f64);
        let fleet_rows: Vec<_> = counts.map(|count| program.add_row(..=count)).collect();
        let routes_row = program.add_row(0.0..=0.0);
        for choice in &choices {
            let served = choice.customers.iter().map(|row| customer_rows[row]);
            let counted = choice.tour.into_iter().flat_map(|tour| [fleet_rows[tour.vehicle], routes_row]);
            let entries: Vec<_> = served.chain(counted).map(|row| (row, 1.0)).collect();
            program.add_column(scale * choice.cost, 0.0.., entries);
        }
        let mut model = minimise(program)?;
        if let Some(deadline) = deadline {
            limit_time(&mut model, deadline.saturating_duration_since(Instant::now()))?;
        }
        let stand_in = |&row: &highs::Row| add_column(&mut model, 0.0, 0.0..=0.0, [(row, 1.0)]);
        let stand_ins = customer_rows.iter().map(stand_in).collect::<Result<_>>()?;
        let routes = add_column(&mut model, 0.0, 0.0.., [(routes_row, -1.0)])?;
        Ok(Self { data, control, deadline, choices, model: Some(model), scale, stand_ins, routes })
    }

    /// The fewest whole routes that hold those of the LP's own optimum. `None` if no plan can cost less than `cost`.
    pub fn likely_routes(&mut self, cost: f64) -> Option<usize> {
        let (_, solution) = self.relax(Wanted { cost, absent: None, routes: None })?;
        let routes = solution.columns().last().expect("the number of routes is a column");
        Some((routes - NOISE).ceil() as usize)
    }

    /// The cheapest plan that is found with the `effort` of an exact cover, and its cost.
    pub fn cheapest(&mut self, wanted: Wanted, effort: &mut usize) -> Option<(Vec<Tour>, f64)> {
        let (bound, solution) = self.relax(wanted)?;
        let problem = self.data.tables.problem;
        let limit = wanted.cost - TOLERANCE - bound;
        let present = problem.customers().filter(|&site| Some(site) != wanted.absent);
        let rows: Rows = present.map(|site| site - problem.depots).collect();
        let declining = self.data.tables.vehicles.len();
        let column = |(index, (choice, dual)): (usize, (&Choice, &f64))| Column {
            rows: choice.customers,
            reduced_cost: dual.max(0.0) / self.scale,
            group: choice.tour.map_or(declining, |tour| tour.vehicle),
            index,
        };
        let priced = self.choices.iter().zip(solution.dual_columns()).enumerate().map(column);
        let columns: Vec<Column> =
            priced.filter(|column| column.reduced_cost < limit && column.rows.without(rows).is_empty()).collect();
        let cost = |chosen: &[usize]| chosen.iter().map(|&index| self.choices[index].cost).sum::<f64>();
        let cover = Cover {
            rows,
            quotas: self.data.tables.vehicles.iter().map(|vehicle| vehicle.count).chain([usize::MAX]).collect(),
            limit,
            cost: &|chosen| cost(chosen) - bound,
            must_stop: &|| self.must_stop(),
        };
        let chosen = cover.cheapest(&columns, effort)?;
        let tours = chosen.iter().filter_map(|&index| self.choices[index].tour).cloned().collect();
        Some((tours, cost(&chosen)))
    }

    fn must_stop(&self) -> bool {
        self.control.proceed().is_err() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// The LP's cost and solution, if it has an optimum that leaves room for what is wanted.
    fn relax(&mut self, wanted: Wanted) -> Option<(f64, Solution)> {
        let mut model = self.model.take()?;
        match wanted.routes {
            Some(count) => model.change_column_bounds(self.routes, count as f64..=count as f64),
            None => model.change_column_bounds(self.routes, 0.0..),
        }
        let stand_in = wanted.absent.map(|site| self.stand_ins[site - self.data.tables.problem.depots]);
        if let Some(stand_in) = stand_in {
            model.change_column_bounds(stand_in, 1.0..=1.0);
        }
        let solved = solve_lp(model, self.control).ok()?;
        let bound = solved.objective_value() / self.scale;
        let has_room = is_optimal(&solved) && bound < wanted.cost - TOLERANCE;
        let optimum = has_room.then(|| (bound, solved.get_solution()));
        let model = self.model.insert(Model::from(solved));
        if let Some(stand_in) = stand_in {
            model.change_column_bounds(stand_in, 0.0..=0.0);
        }
        optimum
    }
}

fn choices<'a>(data: &SearchData, routes: impl Iterator<Item = (&'a Tour, f64)>) -> Vec<Choice<'a>> {
    let problem = data.tables.problem;
    let route = |(tour, cost): (&'a Tour, f64)| Choice {
        tour: Some(tour),
        customers: tour.sites().map(|site| site - problem.depots).collect(),
        cost,
    };
    let declined = |site: usize| Choice {
        tour: None,
        customers: Rows::from_iter([site - problem.depots]),
        cost: data.unserved_cost[site],
    };
    let optional = problem.customers().filter(|&site| data.is_optional(site));
    routes.map(route).chain(optional.map(declined)).collect()
}
