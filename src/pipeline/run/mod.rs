//! Runs a study: each task from the cache if it is there, and `run.json` last.

mod memory;
mod output;
mod record;
mod runner;
mod store;

use std::path::PathBuf;
use std::sync::Arc;

pub use self::record::{Run, Status, TaskRecord};
use self::runner::Runner;
use super::Study;
use crate::control::{Cancel, Control};
use crate::engine::{Files, execute};
use crate::fault::{Error, Result};

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Params to replace, each with the text of its value.
    pub overrides: Vec<(String, String)>,
    /// `out/<name>` otherwise.
    pub out: Option<PathBuf>,
    pub cache: PathBuf,
    /// The number of threads. One for each core otherwise.
    pub jobs: Option<usize>,
    /// Computes every task, whatever the cache holds.
    pub force: bool,
    /// Computes and writes nothing.
    pub dry_run: bool,
}

impl Options {
    pub fn out_folder(&self, study: &Study) -> PathBuf {
        self.out.clone().unwrap_or_else(|| PathBuf::from("out").join(&study.name))
    }

    /// A fresh view of the files, in which patterns pass over what slotwise writes.
    pub fn files(&self) -> Files {
        Files::hiding([self.out.as_deref().unwrap_or("out".as_ref()), &self.cache])
    }
}

/// Hears of tasks as they go, from any thread.
pub trait Observer: Sync {
    /// A task is being computed, and `control` tells how far it is.
    fn started(&self, _task: usize, _title: String, _control: Arc<Control>) {}

    fn finished(&self, _task: usize, _record: &TaskRecord) {}
}

impl Observer for () {}

/// Fails only if the run could not start or `run.json` could not be written. What became of each task is in the [`Run`].
pub fn run(study: &Study, files: &Files, options: &Options, cancel: &Cancel, observer: &dyn Observer) -> Result<Run> {
    let threads = rayon::ThreadPoolBuilder::new().num_threads(options.jobs.unwrap_or(0)).stack_size(16 << 20);
    let pool = threads.build().map_err(|cause| Error::failed(format!("cannot start threads: {cause}")))?;
    let runner = Runner::new(study, files, options, cancel, observer);
    execute(&study.graph, &runner, &pool, cancel);
    let run = runner.finish();
    if !options.dry_run {
        output::write(&run.out, &[("run.json".into(), run.to_json(study, files))], files)?;
    }
    Ok(run)
}
