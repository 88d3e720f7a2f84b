//! The live preview: what it shows now. [`server`] answers the browser, and [`pages`] makes what it sends.

mod pages;
mod server;

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{SystemTime, UNIX_EPOCH};

use serde::Serialize;

use super::difference::Difference;
use crate::control::locked;
use crate::fault::Result;
use crate::pipeline::Study;
use crate::pipeline::run::Run;
use crate::stages::Role;

#[derive(Clone, Default)]
pub struct Preview(Arc<Mutex<State>>);

/// The fields that are not skipped are what the page's panel asks for.
#[derive(Default, Serialize)]
struct State {
    /// A page that was served under another revision reloads.
    revision: String,
    running: bool,
    /// Why the last run gave no new page.
    error: Option<String>,
    difference: Option<Difference>,
    /// The output folder. `None` until the pipeline has passed its checks once.
    #[serde(skip)]
    out: Option<PathBuf>,
    /// The report that `/` shows, inside `out`.
    #[serde(skip)]
    report: Option<String>,
    /// What `/` shows when there is no report.
    #[serde(skip)]
    status: pages::Status,
}

impl State {
    /// The time and not a count, so that a page left open also follows the next `watch` on this port.
    fn revise(&mut self) {
        self.revision = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_nanos().to_string();
    }

    fn point_at(&mut self, study: &Study, out: PathBuf) {
        let variants = study.stages.iter().flat_map(|stage| &stage.variants);
        let files = variants.flat_map(|variant| match variant.stage.role() {
            Role::Write(writer) => writer.files(),
            _ => Vec::new(),
        });
        let files: Vec<String> = files.collect();
        self.report = files.iter().find(|file| file.ends_with(".html")).cloned();
        self.status = pages::Status::new(&study.name, &out, files);
        self.out = Some(out);
        self.revise();
    }
}

impl Preview {
    /// Serves until the process ends, and returns the address.
    pub fn serve(&self, port: Option<u16>) -> Result<String> {
        server::start(self.clone(), port)
    }

    pub fn begin(&self) {
        let mut state = locked(&self.0);
        (state.running, state.error) = (true, None);
    }

    /// Shows whatever is in `out`, until a run has succeeded.
    pub fn expect(&self, study: &Study, out: PathBuf) {
        locked(&self.0).point_at(study, out);
    }

    /// Shows `message` over the page, which stays as it is.
    pub fn fail(&self, message: String) {
        let mut state = locked(&self.0);
        (state.running, state.error) = (false, Some(message));
    }

    pub fn show(&self, study: &Study, run: &Run, difference: Option<Difference>) {
        let mut state = locked(&self.0);
        state.point_at(study, run.out.clone());
        state.status.add_totals(run);
        (state.running, state.difference) = (false, difference);
    }
}
