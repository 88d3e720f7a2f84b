use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::context::with_terms;
use super::values::FilePath;
use super::{Context, Role, Stage, Transform};
use crate::fault::Result;
use crate::formats::{Input, read_offers};
use crate::model::Case;

/// Gives customers priced windows from a table. A customer that it does not name keeps its own.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Offers {
    /// A table `id,open,close,price`, with a row for each offer.
    path: FilePath,
    /// In a workbook, the sheet. Otherwise the one named `offers`, or the first that has their header.
    sheet: Option<String>,
}

impl Stage for Offers {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }
}

impl Transform for Offers {
    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        with_terms(case, |problem| {
            context.read(&self.path, |input| {
                read_offers(Input { sheet: self.sheet.as_deref(), ..input }, problem, context.control)
            })
        })
    }
}
