//! Keeps the record of each task as it ends, and sums up the run.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use petgraph::graph::NodeIndex;
use petgraph::visit::{Dfs, Reversed, Walker};

use super::attempt::{Attempt, Output};
use super::ledger::Entry;
use super::record::{End, Failure, Run, Status, TaskRecord};
use super::runner::Runner;
use crate::control::locked;
use crate::engine::Finish;
use crate::fault::{Error, Result};
use crate::model::Labels;
use crate::pipeline::warnings::Warnings;

impl Runner<'_> {
    /// Records how a task ended, and hands its output to the tasks that need it.
    pub fn conclude(&self, attempt: Attempt, result: Result<Output>, seconds: f64, finish: Finish<Output>) {
        let Attempt { task, stage, labels, reason, remarks, .. } = attempt;
        let (status, reason) = match (&result, reason) {
            (Ok(_), None) => (Status::Cached, "nothing that it depends on changed".into()),
            (Ok(_), Some(reason)) => (Status::Ran, reason),
            (Err(Error::Cancelled), _) => return,
            (Err(error), _) => {
                (Status::Failed, error.faults().first().map(|fault| fault.message.clone()).unwrap_or_default())
            }
        };
        let record = TaskRecord {
            stage: stage.id.clone(),
            labels: if let Ok(Output::Case(outcome, _)) = &result { &outcome.labels } else { labels }.clone(),
            status,
            seconds,
            reason,
            timings: remarks.timings.into_iter().map(|(part, seconds)| (part, seconds.into())).collect(),
            iterations: remarks.iterations,
            warnings: self.study.standing_warnings(task, remarks.warnings),
        };
        self.observer.finished(task.index(), &record);
        let error = result.as_ref().err().map(|error| error.clone().or_at(&stage.place));
        let earlier = locked(&self.ledger).tasks.insert(task, Entry { record, error });
        debug_assert!(earlier.is_none(), "a task ends once");
        if let Ok(output) = result {
            self.deliver(task, output, finish);
        }
    }

    pub fn deliver(&self, task: NodeIndex, output: Output, finish: Finish<Output>) {
        if self.ends.contains(&task)
            && let Output::Case(outcome, _) = &output
        {
            let end = End {
                stage: outcome.stage().into(),
                labels: outcome.labels.clone(),
                chosen: outcome.chosen.clone(),
                totals: outcome.case.totals(),
                violations: outcome.case.violations().to_vec(),
            };
            locked(&self.ledger).ends.insert(task, end);
        }
        finish.with(output);
    }

    /// Those of the study, and of every task that `task` needs.
    pub fn warnings_before(&self, task: NodeIndex) -> Vec<String> {
        let upstream = Reversed(&self.study.graph);
        let earlier: BTreeSet<NodeIndex> = Dfs::new(upstream, task).iter(upstream).collect();
        let ledger = locked(&self.ledger);
        let mut warnings = Warnings::default();
        for Entry { record, .. } in earlier.iter().filter_map(|task| ledger.tasks.get(task)) {
            warnings.add(&record.stage, &record.labels, &record.warnings);
        }
        self.study.warnings.iter().cloned().chain(warnings.for_readers()).collect()
    }

    /// The record of a task that never ended.
    fn skipped(&self, task: NodeIndex, cancelled: bool) -> TaskRecord {
        let node = &self.study.graph[task];
        TaskRecord {
            stage: self.study.stages[node.stage].id.clone(),
            labels: Labels::clone(&node.labels),
            status: Status::Skipped,
            seconds: 0.0,
            reason: if cancelled { "the run was stopped" } else { "it needs a task that failed" }.into(),
            timings: Default::default(),
            iterations: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub fn finish(&self) -> Run {
        let mut ledger = std::mem::take(&mut *locked(&self.ledger));
        let cancelled = self.cancel.is_raised();
        let graph = &self.study.graph;
        let mut tasks = Vec::new();
        let mut failures = IndexMap::<String, Failure>::new();
        let mut warnings = Warnings::default();
        for task in graph.node_indices().filter(|&task| graph[task].variant.is_some()) {
            let Entry { record, error } = match ledger.tasks.remove(&task) {
                Some(entry) => entry,
                None => Entry { record: self.skipped(task, cancelled), error: None },
            };
            warnings.add(&record.stage, &record.labels, &record.warnings);
            if let Some(error) = error {
                let failure = failures.entry(error.to_string()).or_insert(Failure { error, tasks: Vec::new() });
                failure.tasks.push(record.title());
            }
            tasks.push(record);
        }
        let cache = self.options.cache.display();
        let mut warnings: Vec<String> = warnings.with_tasks().collect();
        if let Some(cause) = ledger.cache_fault {
            warnings.push(format!("cannot write to the cache in {cache}, so the next run will compute again: {cause}"));
        }
        if !self.options.dry_run {
            self.history.save(!cancelled && failures.is_empty());
        }
        Run {
            out: self.options.out_folder(self.study),
            tasks,
            failures: failures.into_values().collect(),
            warnings: self.study.warnings.iter().cloned().chain(warnings).collect(),
            ends: ledger.ends.into_values().collect(),
            written: ledger.written.into_values().collect(),
            cancelled,
        }
    }
}
