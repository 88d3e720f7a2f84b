//! What all tasks of a run share. Its methods are in the files beside it, by job.

use std::collections::HashSet;
use std::sync::Mutex;

use petgraph::graph::NodeIndex;

use super::attempt::Ticket;
use super::history::History;
use super::ledger::Ledger;
use super::observer::Observer;
use super::options::Options;
use super::output::OutputFolder;
use super::store::Store;
use crate::control::Cancel;
use crate::engine::slurm::Cluster;
use crate::engine::{Cache, Files, Memo};
use crate::pipeline::Study;

pub struct Runner<'a> {
    pub study: &'a Study,
    pub files: &'a Files,
    pub options: &'a Options,
    pub cancel: &'a Cancel,
    pub observer: &'a dyn Observer,
    pub output: OutputFolder<'a>,
    pub memo: Memo,
    pub store: Store,
    pub history: History,
    pub ends: HashSet<NodeIndex>,
    pub ledger: Mutex<Ledger>,
    pub cluster: Option<Cluster<Ticket<'a>>>,
}

impl<'a> Runner<'a> {
    pub fn new(
        study: &'a Study,
        files: &'a Files,
        options: &'a Options,
        cancel: &'a Cancel,
        observer: &'a dyn Observer,
        cluster: Option<Cluster<Ticket<'a>>>,
    ) -> Self {
        let cache = Cache::new(&options.cache);
        if !options.dry_run {
            // A cache that cannot be made shows when the first entry is put.
            cache.create().ok();
        }
        let history = History::new(&cache, &study.name);
        let ends = study.ends.iter().copied().collect();
        Self {
            study,
            files,
            options,
            cancel,
            observer,
            output: OutputFolder::new(options.out_folder(study), study, files, cancel, observer),
            memo: Memo::with_cache(cache.clone(), options.force),
            store: Store::new(cache, cancel),
            history,
            ends,
            ledger: Mutex::default(),
            cluster,
        }
    }
}
