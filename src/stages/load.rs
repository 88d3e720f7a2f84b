use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::values::EachFile;
use super::{Context, Role, Source, Stage};
use crate::fault::Result;
use crate::formats::{InstanceOptions, read_instance};
use crate::model::{Case, Rounding};

/// Reads problems: Solomon's text format, VRPLIB, or a table of stops. The content tells which.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Load {
    /// A file, a pattern such as `data/R1*.txt`, or a list of either. Each file gives one case.
    path: EachFile,
    /// How distances between coordinates are rounded.
    #[serde(default)]
    rounding: Rounding,
    /// In a table, the id of the depot. The first row otherwise.
    depot: Option<String>,
}

impl Stage for Load {
    fn role(&self) -> Role<'_> {
        Role::Source(self)
    }
}

impl Source for Load {
    fn make(&self, context: &Context) -> Result<Case> {
        let options = InstanceOptions { rounding: self.rounding, depot: self.depot.as_deref() };
        context.read(&self.path.0, |input| read_instance(input, &options, context.control)).map(Case::new)
    }
}
