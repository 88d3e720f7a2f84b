//! Does one task of a study: finds its key, takes it from the cache or computes it, and keeps its record.

use std::collections::{BTreeMap, HashSet};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use indexmap::{IndexMap, IndexSet};
use petgraph::graph::NodeIndex;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::memory::Memory;
use super::record::{End, Failure, Run, Status, TaskRecord, inputs, title};
use super::store::{Hashed, Store};
use super::{Observer, Options, output};
use crate::control::{Cancel, Control, Remarks, locked};
use crate::engine::{Cache, Digest, Facts, Files, Finish, Shelf, Work, digest};
use crate::fault::{Error, Result};
use crate::model::{Case, Comparison, Labels, Outcome, Step, shown};
use crate::pipeline::Study;
use crate::pipeline::study::StudyStage;
use crate::pipeline::variants::Variant;
use crate::report::{Provenance, StageOutline};
use crate::stages::{Context, Publication, Role, Writer};

pub enum Output {
    Case(Outcome, Digest),
    Comparisons(Vec<Comparison>),
    /// Files were written or, in a dry run, the task would have to be computed.
    Nothing,
}

/// What the tasks have left so far.
#[derive(Default)]
struct Ledger {
    tasks: BTreeMap<NodeIndex, (TaskRecord, Option<Error>)>,
    ends: BTreeMap<NodeIndex, End>,
    written: BTreeMap<NodeIndex, String>,
    cache_fault: Option<String>,
}

pub struct Runner<'a> {
    study: &'a Study,
    files: &'a Files,
    options: &'a Options,
    cancel: &'a Cancel,
    observer: &'a dyn Observer,
    store: Store,
    memory: Memory,
    ends: HashSet<NodeIndex>,
    ledger: Mutex<Ledger>,
}

/// One task while it is under way.
struct Attempt<'a> {
    task: NodeIndex,
    stage: &'a StudyStage,
    variant: &'a Variant,
    labels: &'a Labels,
    control: Arc<Control>,
    instance: String,
    /// Why it is computed. `None` while it may still come from the cache.
    reason: Option<String>,
    remarks: Remarks,
}

impl Work for Runner<'_> {
    type Output = Output;

    fn start(&self, task: NodeIndex, inputs: Vec<Arc<Output>>, finish: Finish<Output>) {
        let (node, began) = (&self.study.graph[task], Instant::now());
        let stage = &self.study.stages[node.stage];
        let Some(variant) = node.variant.map(|index| &stage.variants[index]) else {
            return match inputs.first().map(Arc::as_ref) {
                Some(Output::Case(input, digest)) => {
                    self.deliver(task, Output::Case(relabelled(input, &node.labels), *digest), finish)
                }
                _ => finish.with(Output::Nothing),
            };
        };
        let (control, instance) =
            (Arc::new(Control::new(self.cancel.clone())), node.labels.get("instance").map(shown).unwrap_or_default());
        let mut attempt = Attempt {
            task,
            stage,
            variant,
            labels: &node.labels,
            control,
            instance,
            reason: None,
            remarks: Remarks::default(),
        };
        let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.attempt(&mut attempt, &inputs)));
        let result = result.unwrap_or_else(|_| {
            Err(Error::failed("slotwise met a fault of its own; please report it with the pipeline"))
        });
        let (status, reason) = match (&result, attempt.reason) {
            (Ok(_), None) => (Status::Cached, "nothing that it depends on changed".into()),
            (Ok(_), Some(reason)) => (Status::Ran, reason),
            (Err(Error::Cancelled), _) => return,
            (Err(error), _) => {
                (Status::Failed, error.faults().first().map(|fault| fault.message.clone()).unwrap_or_default())
            }
        };
        let remarks = if status == Status::Cached { attempt.remarks } else { attempt.control.remarks() };
        let record = TaskRecord {
            stage: stage.id.clone(),
            labels: if let Ok(Output::Case(outcome, _)) = &result {
                outcome.labels.clone()
            } else {
                Labels::clone(&node.labels)
            },
            status,
            seconds: began.elapsed().as_secs_f64(),
            reason,
            timings: remarks.timings.into_iter().map(|(part, seconds)| (part, seconds.into())).collect(),
            iterations: remarks.iterations,
            warnings: remarks.warnings,
        };
        self.observer.finished(task.index(), &record);
        locked(&self.ledger)
            .tasks
            .insert(task, (record, result.as_ref().err().map(|error| error.clone().or_at(&stage.place))));
        if let Ok(output) = result {
            self.deliver(task, output, finish);
        }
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
        }
    }

    fn deliver(&self, task: NodeIndex, output: Output, finish: Finish<Output>) {
        if let (true, Output::Case(outcome, _)) = (self.ends.contains(&task), &output) {
            let (totals, violations) = (outcome.case.totals(), outcome.case.violations().to_vec());
            locked(&self.ledger).ends.insert(
                task,
                End {
                    stage: outcome.stage().into(),
                    labels: outcome.labels.clone(),
                    chosen: outcome.chosen.clone(),
                    totals,
                    violations,
                },
            );
        }
        finish.with(output);
    }

    fn attempt(&self, attempt: &mut Attempt, inputs: &[Arc<Output>]) -> Result<Output> {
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
            return Ok(Output::Nothing);
        }
        facts.input(digest(digests.as_flattened()));
        let made = match variant.stage.role() {
            Role::Source(source) => self.case(attempt, facts, || source.make(&context))?.map(|hashed| (None, hashed)),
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
                return Ok(
                    found.map_or(Output::Nothing, |found| Output::Comparisons(found.into_iter().map(named).collect()))
                );
            }
            Role::Write(writer) => {
                return self.write(attempt, writer, &outcomes, inputs, &context).map(|()| Output::Nothing);
            }
        };
        let Some((input, Hashed { case, digest })) = made else { return Ok(Output::Nothing) };
        let step = Step {
            stage: attempt.stage.id.clone(),
            kind: attempt.stage.kind.name,
            settings: variant.settings.clone(),
            totals: case.totals(),
            feasible: case.feasible(),
            remarks: attempt.remarks.clone(),
        };
        let mut outcome = match input {
            Some(input) => Outcome { case, ..relabelled(input, attempt.labels) },
            None => Outcome { labels: attempt.labels.clone(), chosen: Vec::new(), trail: Vec::new(), case },
        };
        outcome.trail.push(Arc::new(step));
        Ok(Output::Case(outcome, digest))
    }

    /// The stage's kind, its settings and its files' content. Paths, ids and labels stay out.
    fn facts(&self, attempt: &Attempt) -> Result<Facts> {
        let mut facts = Facts::default();
        facts.value("use", attempt.stage.kind.name.into(), attempt.stage.kind.name.into());
        for (name, value) in
            attempt.variant.settings.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null())
        {
            match attempt.variant.files.iter().find(|(setting, _)| setting == name) {
                Some((_, file)) => {
                    let file = self.files.read(&Context::resolve(&self.study.folder, &file.path, &attempt.instance))?;
                    facts.content(&format!("the file in `{name}`"), file.digest);
                }
                None => facts.value(name, shown(value), value.to_string()),
            }
        }
        Ok(facts)
    }

    /// Takes a result from the cache with `get`, or else makes it. `None` in a dry run, in place of making it.
    fn cached<T>(
        &self,
        attempt: &mut Attempt,
        facts: Facts,
        get: impl FnOnce(&Digest) -> Option<(T, Remarks)>,
        make: impl FnOnce(&Digest, &dyn Fn() -> Remarks) -> Result<(T, Remarks, std::io::Result<()>)>,
    ) -> Result<Option<T>> {
        let key = facts.key();
        let (result, remarks) = match (!self.options.force).then(|| get(&key)).flatten() {
            Some(found) => found,
            None => {
                attempt.reason = Some(if self.options.force {
                    "--force".into()
                } else {
                    self.memory.reason(&attempt.identity(), &facts)
                });
                if self.options.dry_run {
                    return Ok(None);
                }
                self.observer.started(
                    attempt.task.index(),
                    title(&attempt.stage.id, attempt.labels),
                    attempt.control.clone(),
                );
                let began = Instant::now();
                let (result, remarks, written) =
                    make(&key, &|| Remarks { seconds: began.elapsed().as_secs_f64(), ..attempt.control.remarks() })?;
                if let Err(cause) = written {
                    locked(&self.ledger).cache_fault = Some(cause.to_string());
                }
                (result, remarks)
            }
        };
        attempt.remarks = remarks;
        self.memory.note(attempt.identity(), facts);
        Ok(Some(result))
    }

    fn case(
        &self,
        attempt: &mut Attempt,
        facts: Facts,
        compute: impl FnOnce() -> Result<Case>,
    ) -> Result<Option<Hashed>> {
        self.cached(
            attempt,
            facts,
            |key| self.store.get(key),
            |key, remarks| {
                let (case, remarks) = (compute()?, remarks());
                let (hashed, written) = self.store.put(key, case, &remarks).map_err(unencodable)?;
                Ok((hashed, remarks, written))
            },
        )
    }

    /// For the small results that are not cases.
    fn value<T: Serialize + DeserializeOwned>(
        &self,
        attempt: &mut Attempt,
        facts: Facts,
        compute: impl FnOnce() -> Result<T>,
    ) -> Result<Option<T>> {
        let cache = &self.store.cache;
        self.cached(
            attempt,
            facts,
            |key| serde_json::from_slice(&cache.get(Shelf::Tasks, key)?).ok(),
            |key, remarks| {
                let entry = (compute()?, remarks());
                let written = cache.put(Shelf::Tasks, key, &serde_json::to_vec(&entry).map_err(unencodable)?);
                Ok((entry.0, entry.1, written))
            },
        )
    }

    fn write(
        &self,
        attempt: &mut Attempt,
        writer: &dyn Writer,
        outcomes: &[&Outcome],
        inputs: &[Arc<Output>],
        context: &Context,
    ) -> Result<()> {
        attempt.reason = Some("files are written on every run".into());
        if self.options.dry_run {
            return Ok(());
        }
        let comparisons =
            inputs.iter().flat_map(|input| if let Output::Comparisons(found) = &**input { &found[..] } else { &[] });
        let publication =
            Publication { outcomes, comparisons: &comparisons.collect::<Vec<_>>(), provenance: &self.provenance() };
        let contents = writer.render(&publication, context)?;
        context.control.proceed()?;
        output::write(&self.options.out_folder(self.study), &contents, self.files)?;
        locked(&self.ledger).written.extend(writer.files().into_iter().next().map(|main| (attempt.task, main)));
        Ok(())
    }

    fn provenance(&self) -> Provenance {
        let study = self.study;
        let file = if study.file.is_absolute() {
            study.file.strip_prefix(&study.folder).unwrap_or(&study.file)
        } else {
            &study.file
        };
        let sets = self
            .options
            .overrides
            .iter()
            .map(|(name, value)| format!(" --set {}", crate::engine::shell_word(&format!("{name}={value}"))));
        let outline = |stage: &StudyStage| {
            let from = stage.from.iter().map(|&feeder| study.stages[feeder].id.clone()).collect();
            StageOutline { id: stage.id.clone(), kind: stage.kind.name, from, tasks: stage.tasks }
        };
        Provenance {
            name: study.name.clone(),
            command: format!(
                "slotwise run {}{}",
                crate::engine::shell_word(&file.to_string_lossy()),
                sets.collect::<String>()
            ),
            params: study.params.clone(),
            stages: study.stages.iter().map(outline).collect(),
            inputs: inputs(study, self.files),
        }
    }

    pub fn finish(self) -> Run {
        let mut ledger = std::mem::take(&mut *locked(&self.ledger));
        let (cancelled, graph) = (self.cancel.is_raised(), &self.study.graph);
        let (mut tasks, mut failures) = (Vec::new(), IndexMap::<String, Failure>::new());
        let mut warnings = IndexSet::new();
        for task in graph.node_indices().filter(|&task| graph[task].variant.is_some()) {
            let (record, error) = ledger.tasks.remove(&task).unwrap_or_else(|| {
                let (stage, labels) =
                    (self.study.stages[graph[task].stage].id.clone(), Labels::clone(&graph[task].labels));
                let reason = if cancelled { "the run was stopped" } else { "it needs a task that failed" }.into();
                (
                    TaskRecord {
                        stage,
                        labels,
                        status: Status::Skipped,
                        seconds: 0.0,
                        reason,
                        timings: Default::default(),
                        iterations: Vec::new(),
                        warnings: Vec::new(),
                    },
                    None,
                )
            });
            let instance: Labels = record
                .labels
                .get_key_value("instance")
                .map(|(name, value)| (name.clone(), value.clone()))
                .into_iter()
                .collect();
            warnings.extend(
                record.warnings.iter().map(|warning| format!("{}: {warning}", title(&record.stage, &instance))),
            );
            if let Some(error) = error {
                failures
                    .entry(error.to_string())
                    .or_insert(Failure { error, tasks: Vec::new() })
                    .tasks
                    .push(record.title());
            }
            tasks.push(record);
        }
        let cache = self.options.cache.display();
        warnings.extend(
            ledger.cache_fault.map(|cause| {
                format!("cannot write to the cache in {cache}, so the next run will compute again: {cause}")
            }),
        );
        if !self.options.dry_run {
            self.memory.save(!cancelled && failures.is_empty());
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

impl Attempt<'_> {
    /// What makes it the same task as one of an earlier run.
    fn identity(&self) -> String {
        title(&self.stage.id, self.labels)
    }
}

fn unencodable(cause: impl std::fmt::Display) -> Error {
    Error::failed(format!("cannot encode the result: {cause}"))
}
