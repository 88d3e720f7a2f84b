//! All that other programs can call. Its types are its own, so that those inside stay free to change.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::control::Cancel;
use crate::fault::{self, Fault, Place};
use crate::formats::results::{self, CaseRecord, FORMAT};
use crate::model::{Totals, shown};
use crate::pipeline::Study;
use crate::pipeline::run::{Options, USUAL_CACHE, run};

/// A pipeline file, and how to run it. The defaults are those of `slotwise run`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Pipeline {
    file: PathBuf,
    options: Options,
}

impl Pipeline {
    /// The file is not read until it is run.
    pub fn new(file: impl Into<PathBuf>) -> Self {
        Self { file: file.into(), options: Options { cache: USUAL_CACHE.into(), ..Options::default() } }
    }

    /// Replaces a param, as `--set` does. `value` is read as YAML.
    pub fn set(mut self, name: &str, value: impl ToString) -> Self {
        self.options.overrides.push((name.to_owned(), value.to_string()));
        self
    }

    /// Where reports and exports go.
    pub fn out(mut self, folder: impl Into<PathBuf>) -> Self {
        self.options.out = Some(folder.into());
        self
    }

    /// Where results are kept between runs.
    pub fn cache(mut self, folder: impl Into<PathBuf>) -> Self {
        self.options.cache = folder.into();
        self
    }

    /// Runs it on this machine, and prints nothing.
    ///
    /// # Errors
    ///
    /// If the pipeline or an input is wrong, or a task fails. The tasks that do not need a failed one still finish.
    pub fn run(&self) -> Result<Finished, Error> {
        let files = self.options.files();
        let study = Study::open(&self.file, &self.options.overrides, &files).map_err(Error::of)?;
        let run = run(&study, &files, &self.options, &Cancel::default(), &()).map_err(Error::of)?;
        if !run.failures.is_empty() {
            return Err(Error(run.failures.into_iter().map(|failure| failure.error).collect()));
        }
        Ok(Finished { out: run.out, warnings: run.warnings })
    }
}

/// A run in which every task succeeded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finished {
    /// The folder with its reports, its exports and `run.json`.
    pub out: PathBuf,
    /// What the command would have warned of.
    pub warnings: Vec<String>,
}

/// The plans and totals in a `results.json`. The file holds more: `slotwise schema --results` describes all of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results {
    /// In the order of the file.
    pub cases: Vec<Case>,
}

/// A problem's labels, and its plan if it has one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Case {
    /// The id of the stage that gave it.
    pub stage: String,
    /// Each value as a report shows it: `R101`, `5`, `[1, 0]`.
    pub labels: BTreeMap<String, String>,
    /// Whether the plan keeps every limit. `None` without a plan.
    pub feasible: Option<bool>,
    /// By the names in the file, such as `contribution`, `cost` and `distance`. Empty without a plan.
    pub totals: BTreeMap<String, f64>,
    /// The stops of each route. Empty without a plan, and after `assign`, whose routes differ by scenario.
    pub routes: Vec<Vec<Stop>>,
}

/// A visit to a customer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stop {
    /// The customer's id, as the input gave it.
    pub id: String,
    /// The planned start of service.
    pub start: f64,
    /// The trip of its route that it is on, from 1.
    pub trip: usize,
}

impl Results {
    /// Reads a file that an `export` stage wrote, in this release or an earlier one.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is no `results.json`, or is of a later format.
    pub fn read(file: impl AsRef<Path>) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Head {
            format: u32,
        }
        let name = file.as_ref().display().to_string();
        let wrong = |message: String, line| Error::of(Fault::new(message).at(Place::line(&name, line)).into());
        let malformed = |cause: serde_json::Error| wrong(format!("this is no results.json: {cause}"), cause.line());
        let bytes = std::fs::read(&file).map_err(|cause| wrong(format!("cannot read the file: {cause}"), 0))?;
        let Head { format } = serde_json::from_slice(&bytes).map_err(malformed)?;
        if format > FORMAT {
            return Err(wrong(format!("this slotwise reads results up to format {FORMAT}, not {format}"), 0));
        }
        let results: results::Results = serde_json::from_slice(&bytes).map_err(malformed)?;
        Ok(Self { cases: results.cases.into_iter().map(Case::of).collect() })
    }
}

impl Case {
    fn of(record: CaseRecord) -> Self {
        let totals = record.totals.iter().flat_map(|totals| Totals::NAMES.into_iter().zip(totals.values()));
        let stops = |route: results::RouteRecord| {
            route
                .stops
                .into_iter()
                .map(|stop| Stop { id: stop.id, start: stop.start, trip: stop.trip.unwrap_or(1) })
                .collect()
        };
        Self {
            stage: record.stage,
            labels: record.labels.iter().map(|(name, value)| (name.clone(), shown(value))).collect(),
            feasible: record.feasible,
            totals: totals.map(|(name, value)| (name.to_owned(), value)).collect(),
            routes: record.routes.into_iter().map(stops).collect(),
        }
    }
}

/// What went wrong. It displays as the command would print it, with each fault's place and cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .0.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n\n"))]
pub struct Error(Vec<fault::Error>);

impl Error {
    fn of(error: fault::Error) -> Self {
        Self(vec![error])
    }

    /// Whether the pipeline or an input is wrong, for which the command exits with 2. Otherwise a stage failed.
    pub fn is_wrong_input(&self) -> bool {
        self.0.iter().any(|error| matches!(error, fault::Error::Input(_)))
    }
}
