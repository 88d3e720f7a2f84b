//! Calls into HiGHS, with our settings and our errors.
//!
//! Its tolerances are absolute, and it has no limit unless given one. So every model counts its times from an origin
//! nearby (`origin.rs`), has its costs scaled, and is solved through this file, which limits the work.

use std::ops::RangeBounds;
use std::time::Duration;

use highs::{
    Col, ColMatrix, HighsModelStatus, HighsOptionValue, HighsSolutionStatus, Model, Problem, Row, Sense, SolvedModel,
};

use crate::control::Control;
use crate::fault::{Error, Result};

/// A solve gets this many simplex iterations, and so many more for each row and column. A sound model needs a few for
/// each row. Unlike a time, this limit is the same on any machine.
const BASE_ITERATIONS: usize = 10_000;
const ITERATIONS_EACH: usize = 100;
/// The iterations between two looks at the `Control` are this over the rows and columns, and at least so many.
const SLICE_WORK: usize = 8_000_000;
const SHORTEST_SLICE: usize = 100;
/// The range of typical costs that suits the tolerances.
const LEAST_COST: f64 = 1.0;
const MOST_COST: f64 = 65_536.0;

fn refused(what: impl std::fmt::Debug) -> Error {
    Error::failed(format!("HiGHS could not solve a linear program: {what:?}"))
}

/// A factor that brings a `typical` cost, such as that of a route, into the range that suits HiGHS. It is a power of two,
/// so it rounds nothing.
pub fn cost_scale(typical: f64) -> f64 {
    if !typical.is_normal() {
        return 1.0;
    }
    let wanted = typical.abs().clamp(LEAST_COST, MOST_COST);
    libm::exp2(libm::log2(wanted / typical.abs()).round())
}

/// A model on one thread, since tasks run side by side, and without presolve, which costs more than these LPs do.
pub fn minimise(problem: impl Into<Problem<ColMatrix>>) -> Result<Model> {
    let mut model = Model::try_new(problem).map_err(refused)?;
    model.set_sense(Sense::Minimise);
    set(&mut model, "threads", 1)?;
    set(&mut model, "presolve", "off")?;
    set(&mut model, "dual_feasibility_tolerance", 1e-9)?;
    Ok(model)
}

pub fn set(model: &mut Model, option: &str, value: impl HighsOptionValue) -> Result<()> {
    model.try_set_option(option, value).map_err(refused)
}

/// Limits the time of all the model's solves together, those so far included.
pub fn limit_time(model: &mut Model, time: Duration) -> Result<()> {
    set(model, "time_limit", time.as_secs_f64())
}

pub fn add_column(
    model: &mut Model,
    cost: f64,
    bounds: impl RangeBounds<f64>,
    entries: impl IntoIterator<Item = (Row, f64)>,
) -> Result<Col> {
    model.try_add_column(cost, bounds, entries).map_err(|_| Error::failed("HiGHS did not take a column"))
}

fn most_iterations(model: &Model) -> usize {
    BASE_ITERATIONS + ITERATIONS_EACH * (model.num_rows() + model.num_cols())
}

fn run(mut model: Model, iterations: usize) -> Result<SolvedModel> {
    set(&mut model, "simplex_iteration_limit", i32::try_from(iterations).unwrap_or(i32::MAX))?;
    model.try_solve().map_err(refused)
}

/// HiGHS cannot be interrupted, so it gets a slice of the iterations at a time, and goes on from its basis.
fn solve_in_slices(mut model: Model, slice: usize, control: &Control) -> Result<SolvedModel> {
    let mut left = most_iterations(&model);
    loop {
        control.proceed()?;
        let iterations = slice.min(left);
        left -= iterations;
        let solved = run(model, iterations)?;
        if left == 0 || solved.status() != HighsModelStatus::ReachedIterationLimit {
            return Ok(solved);
        }
        model = Model::from(solved);
    }
}

/// Solves an LP, and fails unless that gave an optimum: at a limit HiGHS returns zeros.
pub fn optimum(model: Model, control: &Control) -> Result<SolvedModel> {
    optimum_in_time(model, control)?.ok_or_else(|| refused(HighsModelStatus::ReachedTimeLimit))
}

/// As [`optimum`], with `None` if the model's time ran out.
pub fn optimum_in_time(model: Model, control: &Control) -> Result<Option<SolvedModel>> {
    let solved = solve_lp(model, control)?;
    match solved.status() {
        _ if is_optimal(&solved) => Ok(Some(solved)),
        HighsModelStatus::ReachedTimeLimit => Ok(None),
        status => Err(refused((status, solved.primal_solution_status()))),
    }
}

/// Solves an LP within the limit on iterations, however that ends.
pub fn solve_lp(model: Model, control: &Control) -> Result<SolvedModel> {
    let slice = SLICE_WORK / (1 + model.num_rows() + model.num_cols());
    solve_in_slices(model, slice.max(SHORTEST_SLICE), control)
}

pub fn is_optimal(solved: &SolvedModel) -> bool {
    solved.status() == HighsModelStatus::Optimal && solved.primal_solution_status() == HighsSolutionStatus::Feasible
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::samples::{assert_close, cancelled};

    /// Covers the edges of a cycle of 31 nodes, which takes a half of each.
    fn vertex_cover() -> Model {
        let mut lp = highs::RowProblem::new();
        let nodes: Vec<Col> = (0..31).map(|_| lp.add_column(1.0, 0.0..)).collect();
        for node in 0..31 {
            lp.add_row(1.0.., [(nodes[node], 1.0), (nodes[(node + 1) % 31], 1.0)]);
        }
        minimise(lp).unwrap()
    }

    #[test]
    fn an_lp_goes_on_from_slice_to_slice_unless_it_is_cancelled() {
        assert_eq!(run(vertex_cover(), 3).unwrap().status(), HighsModelStatus::ReachedIterationLimit);
        let solved = solve_in_slices(vertex_cover(), 3, &Control::default()).unwrap();
        assert_eq!(solved.status(), HighsModelStatus::Optimal);
        assert_close(solved.objective_value(), 15.5);
        assert_eq!(optimum(vertex_cover(), &cancelled()).err(), Some(Error::Cancelled));
    }

    #[test]
    fn only_costs_outside_the_range_are_scaled() {
        assert_eq!([0.0, 1.0, 500.0, 65_536.0, f64::INFINITY].map(cost_scale), [1.0; 5]);
        assert_eq!([0.001, 1e9].map(cost_scale), [1024.0, 1.0 / 16_384.0]);
    }
}
