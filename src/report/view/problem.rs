//! The facts about a problem that decide which columns a report has, and how it writes its figures.

use serde::Serialize;

use crate::model::{self, Geometry};

#[derive(Serialize)]
pub struct Problem<'a> {
    customers: usize,
    priced: bool,
    /// Whether moments are shown as clock times.
    clock: bool,
    /// `None` where the input does not say.
    pub distance_unit: Option<&'static str>,
    pub time_unit: Option<&'static str>,
    /// The names of the dimensions of a load.
    dimensions: &'a [String],
    vehicle_types: usize,
}

impl<'a> Problem<'a> {
    pub fn new(problem: &'a model::Problem) -> Self {
        let on_earth = problem.network.geometry == Geometry::Sphere;
        Self {
            customers: problem.customers().len(),
            priced: problem.is_priced(),
            clock: problem.clock,
            distance_unit: (on_earth && problem.network.distances.is_none()).then_some("km"),
            time_unit: (on_earth || problem.clock).then_some("min"),
            dimensions: &problem.dimensions,
            vehicle_types: problem.fleet.len(),
        }
    }
}
