//! Does one task of a study: finds its key, and takes it from the cache, computes it or sends it to the cluster.

use std::sync::Arc;
use std::time::Instant;

use petgraph::graph::NodeIndex;

use super::attempt::{Attempt, Output, relabelled};
use super::runner::Runner;
use super::store::Hashed;
use crate::control::{Control, Remarks};
use crate::engine::{Digest, Facts, Finish, Work, digest};
use crate::fault::{Error, Result};
use crate::model::{Comparison, Outcome, shown};
use crate::stages::{Context, Role};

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
            let (input, digest) = match inputs.first().map(Arc::as_ref) {
                Some(Output::Case(input, digest)) => (input, *digest),
                Some(Output::Cases(cases)) => (&cases[node.member].0, cases[node.member].1),
                _ => return finish.with(Output::Nothing),
            };
            return self.deliver(task, Output::Case(relabelled(input, &node.labels), digest), finish);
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

impl Runner<'_> {
    fn attempt(&self, attempt: &mut Attempt, inputs: &[Arc<Output>]) -> Result<Reached> {
        let variant = attempt.variant;
        let control = attempt.control.clone();
        let instance = attempt.instance.clone();
        let threads = (rayon::current_num_threads() / attempt.stage.tasks).max(1);
        let context = Context {
            control: &control,
            files: self.files,
            memo: &self.memo,
            folder: &self.study.folder,
            instance: &instance,
            threads,
        };
        let cases = inputs.iter().filter_map(|input| {
            if let Output::Case(outcome, digest) = &**input { Some((outcome, *digest)) } else { None }
        });
        let (outcomes, digests): (Vec<&Outcome>, Vec<Digest>) = cases.unzip();
        let mut facts = self.facts(attempt)?;
        if inputs.iter().any(|input| matches!(**input, Output::Nothing))
            && !matches!(variant.stage.role(), Role::Write(_))
        {
            let own = self.history.own_changes(&attempt.identity(), &facts);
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
            Role::Pool(pooler) => {
                facts.content("the labels of its cases", digest(pooler.origins_read(&outcomes).as_bytes()));
                let Some(made) = self.cases(attempt, facts, outcomes.len(), || pooler.apply(&outcomes, &context))?
                else {
                    return Ok(Reached::Output(Output::Nothing));
                };
                let cases = outcomes.iter().zip(made).map(|(input, made)| attempt.member(input, made));
                return Ok(Reached::Output(Output::Cases(cases.collect())));
            }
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
