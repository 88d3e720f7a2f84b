//! Calls into HiGHS, with our settings and our errors.

use std::ops::RangeBounds;

use highs::{
    Col, ColMatrix, HighsModelStatus, HighsOptionValue, HighsSolutionStatus, Model, Problem, Row, Sense, SolvedModel,
};

use crate::fault::{Error, Result};

fn refused(what: impl std::fmt::Debug) -> Error {
    Error::failed(format!("HiGHS could not solve a linear program: {what:?}"))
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

pub fn add_column(
    model: &mut Model,
    cost: f64,
    bounds: impl RangeBounds<f64>,
    entries: impl IntoIterator<Item = (Row, f64)>,
) -> Result<Col> {
    model.try_add_column(cost, bounds, entries).map_err(|_| Error::failed("HiGHS did not take a column"))
}

/// Solves `model`, and fails unless that gave an optimum: after a time-out HiGHS returns zeros.
pub fn optimum(model: Model) -> Result<SolvedModel> {
    let solved = model.try_solve().map_err(refused)?;
    match (solved.status(), solved.primal_solution_status()) {
        (HighsModelStatus::Optimal, HighsSolutionStatus::Feasible) => Ok(solved),
        other => Err(refused(other)),
    }
}
