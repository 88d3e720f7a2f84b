//! Heuristics that build a first plan, for a fleet of one vehicle type. They may use more vehicles than there are.

mod builder;
mod criteria;
mod sequential;
#[cfg(test)]
mod tests;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::builder::Builder;
use self::criteria::Criteria;
use super::tables::Tables;
use crate::control::Control;
use crate::fault::Result;
use crate::model::{Plan, Problem};

/// A way to build routes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    /// Solomon's insertion that saves most against a direct trip. With prices, Dullaert's sequential heuristic.
    #[default]
    I1,
}

/// Which customer starts a route.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Start {
    /// The one farthest from the depot.
    #[default]
    Farthest,
    /// The one whose window closes first.
    Deadline,
    /// The one whose direct trip is least in distance and time, weighted by `alpha`.
    Weighted,
}

#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub method: Method,
    pub start: Start,
    pub mu: f64,
    pub lambda: f64,
    /// The weights of distance, time, urgency and penalty.
    pub alpha: [f64; 4],
}

pub fn construct(problem: &Problem, recipe: &Recipe, control: &Control) -> Result<Plan> {
    let tables = Tables::new(problem);
    let mut builder = Builder::new(&tables, Criteria::new(&tables, recipe), control);
    match recipe.method {
        Method::I1 => sequential::build(&mut builder)?,
    };
    Ok(builder.finish())
}
