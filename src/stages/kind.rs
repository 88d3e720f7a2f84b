//! What a stage is to the rest of the program.

use std::sync::Arc;

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{Check, Context};
use crate::fault::Result;
use crate::model::{Case, Comparison, Labels, Outcome};
use crate::report::Provenance;

/// A stage with its settings resolved.
pub trait Stage: Send + Sync + 'static {
    fn role(&self) -> Role<'_>;

    /// Names what is wrong with the settings or missing above the stage, and says what its cases will have.
    fn check(&self, _check: &mut Check) {}
}

pub enum Role<'a> {
    Source(&'a dyn Source),
    Transform(&'a dyn Transform),
    Pool(&'a dyn Pooler),
    Select(&'a dyn Selector),
    Compare(&'a dyn Comparer),
    Write(&'a dyn Writer),
}

/// Makes a case from nothing.
pub trait Source {
    /// The `instance` label, for a source that reads no file to take it from.
    fn instance(&self) -> Option<String> {
        None
    }

    /// The sources that stand in for it, if its file holds several cases.
    fn parts(&self, _context: &Context) -> Result<Vec<Part>> {
        Ok(Vec::new())
    }

    fn make(&self, context: &Context) -> Result<Case>;
}

/// One case of a file that holds several.
pub struct Part {
    /// It differs from that of every other part, and is the case's `instance`.
    pub name: String,
    pub stage: Arc<dyn Stage>,
}

/// Makes a case from a case.
pub trait Transform {
    fn apply(&self, case: &Case, context: &Context) -> Result<Case>;

    /// Finds the faults that show without solving, on a case that has no plan. `None` if its problem stays as it is.
    fn rehearse(&self, case: &Case, context: &Context) -> Result<Option<Case>> {
        self.apply(case, context).map(Some)
    }
}

/// The cases that a [`Pooler`] sees together.
#[derive(Clone, Copy, PartialEq)]
pub enum Pool {
    /// Those of one instance.
    Instance,
    /// Those that differ in nothing but their day.
    Days,
}

/// Makes a case of each case, in view of all the cases of its pool.
pub trait Pooler {
    fn pool(&self) -> Pool {
        Pool::Instance
    }

    /// All that it reads of `outcomes` beside their cases. It is part of the task's key.
    fn origins_read(&self, outcomes: &[&Outcome]) -> String;

    /// One for each of `outcomes`.
    fn apply(&self, outcomes: &[&Outcome], context: &Context) -> Result<Vec<Case>>;
}

/// Keeps one case of each group.
pub trait Selector {
    /// The labels whose values make the groups.
    fn per(&self) -> &[String];

    /// The index of the case to keep.
    fn pick(&self, cases: &[&Case]) -> Result<usize>;
}

/// Draws conclusions from all of its cases, and passes the cases on.
pub trait Comparer {
    /// All that it reads of the cases beside their content, such as labels, for the cache key.
    fn labels_read(&self, outcomes: &[&Outcome]) -> String;

    fn compare(&self, outcomes: &[&Outcome], context: &Context) -> Result<Vec<Comparison>>;

    /// Reads its files, for cases with these labels.
    fn rehearse(&self, labels: &[&Labels], context: &Context) -> Result<()>;
}

/// All that a writer may publish.
pub struct Publication<'a> {
    pub outcomes: &'a [&'a Outcome],
    pub comparisons: &'a [&'a Comparison],
    pub provenance: &'a Provenance,
}

/// Paths inside the output folder, as `value.csv` or `sol/*.sol`. Only a `*` that starts the last part is a wildcard.
#[derive(Default)]
pub struct Patterns {
    /// Those of the formats that a writer is to write.
    pub chosen: Vec<String>,
    /// Those of its other formats.
    pub others: Vec<String>,
}

impl Patterns {
    pub fn add(&mut self, pattern: String, is_chosen: bool) {
        if is_chosen { &mut self.chosen } else { &mut self.others }.push(pattern);
    }
}

/// Makes files from all of its cases, and passes the cases on.
pub trait Writer {
    /// The paths inside the output folder that it will write, the one to open first.
    fn files(&self) -> Vec<String>;

    /// All that it could write. Such a file of an earlier run would pass for current, so the runner clears it away.
    fn patterns(&self) -> Patterns;

    /// Each file's path and text. There may be more than [`Self::files`], depending on the cases.
    fn render(&self, publication: &Publication, context: &Context) -> Result<Vec<(String, Vec<u8>)>>;

    /// Finds the faults in its own files.
    fn rehearse(&self, _context: &Context) -> Result<()> {
        Ok(())
    }
}

/// A stage, and every one of its settings with the defaults filled in.
pub type Built = (Arc<dyn Stage>, Value);

/// A kind of stage, before it has settings.
pub struct Kind {
    pub name: &'static str,
    /// The JSON Schema of its settings, with nothing left to look up.
    pub schema: fn() -> Value,
    pub build: fn(Value) -> serde_json::Result<Built>,
}

impl Kind {
    pub const fn of<S: Stage + Serialize + DeserializeOwned + JsonSchema>(name: &'static str) -> Self {
        Self {
            name,
            schema: || {
                let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
                settings.into_generator().into_root_schema_for::<S>().to_value()
            },
            build: |settings| {
                let stage: S = serde_json::from_value(settings)?;
                let complete = serde_json::to_value(&stage)?;
                Ok((Arc::new(stage), complete))
            },
        }
    }
}
