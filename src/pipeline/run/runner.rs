//! Does one task of a study: finds its key, and takes it from the cache, computes it or sends it to the cluster.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use petgraph::graph::NodeIndex;

use super::ledger::Ledger;
use super::memory::Memory;
use super::record::title;
use super::remote::Ticket;
use super::store::{Hashed, Store};
use super::{Observer, Options};
use crate::control::{Cancel, Control, Remarks};
use crate::engine::slurm::Cluster;
use crate::engine::{Cache, Digest, Facts, Files, Finish, Work, digest};
use crate::fault::{Error, Result};
use crate::model::{Comparison, Labels, Outcome, Step, shown};
use crate::pipeline::Study;
use crate::pipeline::study::StudyStage;
use crate::pipeline::variants::Variant;
use crate::stages::{Context, Role};

pub enum Output {
    Case(Outcome, Digest),
    Comparisons(Vec<Comparison>),
    /// Files were written or, in a dry run, the task would have to be computed.
    Nothing,
}

pub struct Runner<'a> {
    pub study: &'a Study,
    pub files: &'a Files,
    pub options: &'a Options,
    pub cancel: &'a Cancel,
    pub observer: &'a dyn Observer,
    pub store: Store,
    pub memory: Memory,
    pub ends: HashSet<NodeIndex>,
    pub ledger: Mutex<Ledger>,
    pub cluster: Option<Cluster<Ticket<'a>>>,
}

/// One task while it is under way.
pub struct Attempt<'a> {
    pub task: NodeIndex,
    pub stage: &'a StudyStage,
    pub variant: &'a Variant,
    pub labels: &'a Labels,
    pub control: Arc<Control>,
    pub instance: String,
    /// Why it is computed. `None` while it may still come from the cache.
    pub reason: Option<String>,
    pub remarks: Remarks,
    pub began: Instant,
}

/// How far this machine got with a task.
enum Reached {
    Output(Output),
    /// It is not in the cache, and the cluster is to compute it.
    Order(Facts),
}

impl Work for Runner<'_> {
    type Output = Output;

    fn start(&self, task: NodeIndex, inputs: Vec<Arc<Output>>, finish: Finish<Output>) {
        let node = &self.study.graph[task];
        let stage = &self.study.stages[node.stage];
        let Some(variant) = node.variant.map(|index| &stage.variants[index]) else {
            return match inputs.first().map(Arc::as_ref) {
                Some(Output::Case(input, digest)) => {
                    self.deliver(task, Output::Case(relabelled(input, &node.labels), *digest), finish)
                }
                _ => finish.with(Output::Nothing),
            };
        };
        let mut attempt = Attempt {
            task,
            stage,
            variant,
            labels: &node.labels,
            control: Arc::new(Control::new(self.cancel.clone())),
            instance: node.labels.get("instance").map(shown).unwrap_or_default(),
            reason: None,
            remarks: Remarks::default(),
            began: Instant::now(),
        };
        let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.attempt(&mut attempt, &inputs)));
        let result = match result {
            Ok(Ok(Reached::Order(facts))) => return self.send(attempt, facts, inputs[0].clone(), finish),
            Ok(Ok(Reached::Output(output))) => Ok(output),
            Ok(Err(error)) => Err(error),
            Err(_) => Err(Error::failed("slotwise met a fault of its own; please report it with the pipeline")),
        };
        if attempt.reason.is_some() {
            attempt.remarks = attempt.control.remarks();
        }
        let seconds = attempt.began.elapsed().as_secs_f64();
        self.conclude(attempt, result, seconds, finish);
    }
}

/// `input` with the labels that the plan gave its task.
fn relabelled(input: &Outcome, labels: &Labels) -> Outcome {
    let mut outcome = input.clone();
    outcome.labels.extend(labels.iter().map(|(name, value)| (name.clone(), value.clone())));
    outcome.chosen = outcome.labels.keys().filter(|name| !labels.contains_key(*name)).cloned().collect();
    outcome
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
        let (memory, ends) = (Memory::new(&cache, &study.name), study.ends.iter().copied().collect());
        Self {
            study,
            files,
            options,
            cancel,
            observer,
            store: Store::new(cache),
            memory,
            ends,
            ledger: Mutex::default(),
            cluster,
        }
    }

    fn attempt(&self, attempt: &mut Attempt, inputs: &[Arc<Output>]) -> Result<Reached> {
        let (variant, control, instance) = (attempt.variant, attempt.control.clone(), attempt.instance.clone());
        let threads = (rayon::current_num_threads() / attempt.stage.tasks).max(1);
        let context =
            Context { control: &control, files: self.files, folder: &self.study.folder, instance: &instance, threads };
        let cases = inputs.iter().filter_map(|input| {
            if let Output::Case(outcome, digest) = &**input { Some((outcome, *digest)) } else { None }
        });
        let (outcomes, digests): (Vec<&Outcome>, Vec<Digest>) = cases.unzip();
        let mut facts = self.facts(attempt)?;
        if inputs.iter().any(|input| matches!(**input, Output::Nothing))
            && !matches!(variant.stage.role(), Role::Write(_))
        {
            let own = self.memory.own_changes(&attempt.identity(), &facts);
            attempt.reason = Some(own.unwrap_or_else(|| "its input may change".into()));
            return Ok(Reached::Output(Output::Nothing));
        }
        facts.input(digest(digests.as_flattened()));
        let made = match variant.stage.role() {
            Role::Source(source) => self.case(attempt, facts, || source.make(&context))?.map(|hashed| (None, hashed)),
            Role::Transform(_) if self.is_for_cluster(attempt) => {
                let Some(hashed) = self.recall(attempt, &facts, |key| self.store.get(key)) else {
                    return Ok(Reached::Order(facts));
                };
                Some((Some(outcomes[0]), hashed))
            }
            Role::Transform(stage) => self
                .case(attempt, facts, || stage.apply(&outcomes[0].case, &context))?
                .map(|hashed| (Some(outcomes[0]), hashed)),
            Role::Select(selector) => {
                let winner = self.value(attempt, facts, || {
                    selector.pick(&outcomes.iter().map(|outcome| &*outcome.case).collect::<Vec<_>>())
                })?;
                winner.map(|index: usize| {
                    (Some(outcomes[index]), Hashed { case: outcomes[index].case.clone(), digest: digests[index] })
                })
            }
            Role::Compare(comparer) => {
                facts.content("the labels of its cases", digest(comparer.labels_read(&outcomes).as_bytes()));
                let found: Option<Vec<Comparison>> =
                    self.value(attempt, facts, || comparer.compare(&outcomes, &context))?;
                let named = |comparison| Comparison { stage: attempt.stage.id.clone(), ..comparison };
                let output = found.map(|found| Output::Comparisons(found.into_iter().map(named).collect()));
                return Ok(Reached::Output(output.unwrap_or(Output::Nothing)));
            }
            Role::Write(writer) => {
                return self
                    .write(attempt, writer, &outcomes, inputs, &context)
                    .map(|()| Reached::Output(Output::Nothing));
            }
        };
        Ok(Reached::Output(made.map_or(Output::Nothing, |(input, hashed)| attempt.output(input, hashed))))
    }
}

impl Attempt<'_> {
    /// The case that it made of `input`, with this step added to its trail.
    pub fn output(&self, input: Option<&Outcome>, Hashed { case, digest }: Hashed) -> Output {
        let step = Step {
            stage: self.stage.id.clone(),
            kind: self.stage.kind.name,
            settings: self.variant.settings.clone(),
            totals: case.totals(),
            feasible: case.feasible(),
            remarks: self.remarks.clone(),
        };
        let mut outcome = match input {
            Some(input) => Outcome { case, ..relabelled(input, self.labels) },
            None => Outcome { labels: self.labels.clone(), chosen: Vec::new(), trail: Vec::new(), case },
        };
        outcome.trail.push(Arc::new(step));
        Output::Case(outcome, digest)
    }

    /// What makes it the same task as one of an earlier run.
    pub fn identity(&self) -> String {
        title(&self.stage.id, self.labels)
    }
}
