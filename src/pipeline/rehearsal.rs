//! Reads all that a study reads, and solves nothing.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;
use petgraph::Direction;
use petgraph::graph::NodeIndex;

use super::Study;
use super::run::{Failure, title};
use super::warnings::Warnings;
use crate::control::Control;
use crate::engine::{Files, Memo};
use crate::fault::Result;
use crate::model::{Case, Labels, shown};
use crate::stages::{Context, Role};

pub struct Rehearsal {
    pub failures: Vec<Failure>,
    pub warnings: Vec<String>,
}

/// Takes each case through the stages that set its terms, and past those that would solve it.
pub fn rehearse(study: &Study, files: &Files) -> Rehearsal {
    let graph = &study.graph;
    let mut rehearser = Rehearser { study, files, memo: Memo::default(), cases: HashMap::new(), done: HashMap::new() };
    let mut waiting: Vec<usize> = graph.node_indices().map(|task| graph.neighbors(task).count()).collect();
    let mut failures = IndexMap::<String, Failure>::new();
    let mut warnings = Warnings::default();
    // A task is added to the graph after its inputs.
    for task in graph.node_indices() {
        let stage = &study.stages[graph[task].stage];
        let control = Control::default();
        if let Err(error) = rehearser.rehearse_task(task, &control) {
            let error = error.or_at(&stage.place);
            let failure = failures.entry(error.to_string()).or_insert(Failure { error, tasks: Vec::new() });
            failure.tasks.push(title(&stage.id, &graph[task].labels));
        }
        warnings.add(&stage.id, &graph[task].labels, &study.standing_warnings(task, control.remarks().warnings));
        for input in graph.neighbors_directed(task, Direction::Incoming) {
            waiting[input.index()] -= 1;
            if waiting[input.index()] == 0 {
                rehearser.cases.remove(&input);
            }
        }
    }
    let warnings = study.warnings.iter().cloned().chain(warnings.with_tasks()).collect();
    Rehearsal { failures: failures.into_values().collect(), warnings }
}

#[derive(Clone)]
struct Rehearsed {
    /// The task that last changed the case.
    origin: NodeIndex,
    case: Arc<Case>,
}

/// One variant of a stage, applied to one case.
#[derive(PartialEq, Eq, Hash)]
struct Application {
    origin: NodeIndex,
    stage: usize,
    variant: usize,
}

struct Rehearser<'a> {
    study: &'a Study,
    files: &'a Files,
    memo: Memo,
    /// Those that a task still needs.
    cases: HashMap<NodeIndex, Rehearsed>,
    /// The task that has already taken a case through a variant of a stage. Seeds and methods make no other case here.
    done: HashMap<Application, NodeIndex>,
}

impl Rehearser<'_> {
    fn rehearse_task(&mut self, task: NodeIndex, control: &Control) -> Result<()> {
        let graph = &self.study.graph;
        let node = &graph[task];
        let inputs = || graph.neighbors_directed(task, Direction::Incoming);
        let input = inputs().find_map(|input| self.cases.get(&input)).cloned();
        let instance = node.labels.get("instance").map(shown).unwrap_or_default();
        let context = Context {
            control,
            files: self.files,
            memo: &self.memo,
            folder: &self.study.folder,
            instance: &instance,
            threads: 1,
        };
        let role = node.variant.map(|index| (index, self.study.stages[node.stage].variants[index].stage.role()));
        let output = match role {
            Some((_, Role::Source(source))) => Some(Rehearsed { origin: task, case: Arc::new(source.make(&context)?) }),
            Some((variant, Role::Transform(stage))) => {
                let Some(input) = input else { return Ok(()) };
                let twin = self.done.insert(Application { origin: input.origin, stage: node.stage, variant }, task);
                match twin {
                    Some(twin) => self.cases.get(&twin).cloned(),
                    None => match stage.rehearse(&input.case, &context)? {
                        Some(changed) => Some(Rehearsed { origin: task, case: Arc::new(changed) }),
                        None => Some(input),
                    },
                }
            }
            Some((_, Role::Compare(comparer))) => {
                let labels: Vec<&Labels> = inputs().map(|input| &*graph[input].labels).collect();
                return comparer.rehearse(&labels, &context);
            }
            Some((_, Role::Write(writer))) => return writer.rehearse(&context),
            Some((_, Role::Pool(_))) => None,
            Some((_, Role::Select(_))) | None => input,
        };
        if let Some(output) = output {
            self.cases.insert(task, output);
        }
        Ok(())
    }
}
