use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::solving::planned;
use super::values::FilePath;
use super::{Check, Context, Role, Stage, Transform};
use crate::fault::Result;
use crate::formats::{Input, read_routes};
use crate::model::Case;
use crate::solve::{choose_vehicles, with_best_offers};

/// Reads someone else's routes, gives them the best offers and plain times, prices them, and lists the limits that
/// they break.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Routes {
    /// A `.sol` file, or a table `route,id` with a row for each visit, and perhaps its `vehicle` type.
    path: FilePath,
    /// In a workbook, the sheet. Otherwise the one named `routes`, or the first that has their header.
    sheet: Option<String>,
}

impl Stage for Routes {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        check.makes_routes("routes");
    }
}

impl Transform for Routes {
    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        let (mut tours, has_vehicles) = context.read(&self.path, |input| {
            read_routes(Input { sheet: self.sheet.as_deref(), ..input }, &case.problem, context.control)
        })?;
        if !has_vehicles && case.problem.fleet.len() > 1 {
            context.control.warn("the file names no vehicle types, so each route gets the cheapest that can drive it");
            let all: Vec<usize> = (0..tours.len()).collect();
            choose_vehicles(&case.problem, &mut tours, all);
        }
        Ok(planned(case, with_best_offers(&case.problem, tours)))
    }
}
