//! Lays the stages out as a graph of tasks, each with the labels of its case.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use petgraph::graph::{DiGraph, NodeIndex};

use super::fit::{FlowsAfter, StageInput, Writers, check_files, check_settings};
use super::limits::{MOST_LINKS, MOST_TASKS, too_many_tasks};
use super::outline::Outline;
use super::variants::Variant;
use super::yaml::Source;
use crate::engine::Files;
use crate::fault::Fault;
use crate::model::{Labels, is_named_as_a_day, label};
use crate::stages::{Flow, Pool, Role};

pub struct Task {
    pub stage: usize,
    /// `None` for a step that computes nothing, and only hands on a case under this task's labels.
    pub variant: Option<usize>,
    /// Which case such a step hands on, if its first input has several.
    pub member: usize,
    /// The labels of its case, but for those that a `best` will choose.
    pub labels: Arc<Labels>,
}

/// Edges run from a task to those that need it, and their weights order the inputs.
pub type Graph = DiGraph<Task, usize>;

/// A case that will exist.
#[derive(Clone)]
struct Item {
    task: NodeIndex,
    /// The stage that gives it.
    stage: usize,
    chosen: Arc<[String]>,
    flow: Flow,
}

#[derive(Clone, Default)]
struct Stream {
    items: Vec<Item>,
    /// The `compare` tasks above.
    comparisons: IndexSet<NodeIndex>,
}

pub struct Planner<'a> {
    source: &'a mut Source,
    files: &'a Files,
    folder: &'a Path,
    outlines: &'a [Outline],
    graph: Graph,
    /// By stage. `None` after a fault that hides its cases.
    streams: Vec<Option<Stream>>,
    writers: Writers,
    links: usize,
}

impl<'a> Planner<'a> {
    pub fn new(source: &'a mut Source, files: &'a Files, folder: &'a Path, outlines: &'a [Outline]) -> Self {
        Self {
            source,
            files,
            folder,
            outlines,
            graph: Graph::new(),
            streams: vec![None; outlines.len()],
            writers: Writers::default(),
            links: 0,
        }
    }

    /// The graph, and the tasks whose cases no later stage changes.
    pub fn finish(self) -> (Graph, Vec<NodeIndex>) {
        let feeders: HashSet<usize> =
            self.outlines.iter().flat_map(|outline| outline.from.iter().flatten().copied()).collect();
        let last_stages = (0..self.streams.len()).filter(|stage| !feeders.contains(stage));
        let last = last_stages.filter_map(|stage| self.streams[stage].as_ref());
        let ends: IndexSet<NodeIndex> = last.flat_map(|stream| &stream.items).map(|item| item.task).collect();
        (self.graph, ends.into_iter().collect())
    }

    /// Adds a stage whose feeders are already added. Without `variants` it is only checked as far as that can be done.
    pub fn add(&mut self, stage: usize, variants: Option<&[Variant]>) {
        let input = self.input(stage);
        let Some(variants) = variants else {
            // Its settings are at fault. Assume the best of it, so that the stages below are still checked.
            let hides_labels = self.outlines[stage].matrix.is_some() || !self.outlines[stage].labels.is_empty();
            let mut stream = input.filter(|stream| !hides_labels && !stream.items.is_empty());
            let may_solve = self.outlines[stage].kind.is_none_or(|kind| crate::stages::PLANNERS.contains(&kind.name));
            if let Some(stream) = &mut stream {
                for item in &mut stream.items {
                    item.flow = item.flow.after_a_fault(may_solve);
                }
            }
            self.streams[stage] = stream;
            return;
        };
        let stage_input = input.as_ref().map(|input| self.stage_input(input));
        let flows = check_settings(self.source, &self.outlines[stage], variants, stage_input.as_ref());
        self.streams[stage] = input.and_then(|input| self.expand(stage, variants, input, &flows));
    }

    fn input(&mut self, stage: usize) -> Option<Stream> {
        let mut joined = Stream::default();
        for &feeder in self.outlines[stage].from.as_ref()? {
            let count = self.streams[feeder].as_ref()?.items.len();
            self.admit(stage, 0, count)?;
            let stream = self.streams[feeder].as_ref()?;
            joined.items.extend(stream.items.iter().cloned());
            joined.comparisons.extend(&stream.comparisons);
        }
        // A case that two branches pass on unchanged is still one case.
        let mut seen = HashSet::new();
        joined.items.retain(|item| seen.insert(item.task));
        Some(joined)
    }

    fn admit(&mut self, stage: usize, tasks: usize, links: usize) -> Option<()> {
        let count = self.graph.node_count().saturating_add(tasks);
        self.links = self.links.saturating_add(links);
        let fault = if count > MOST_TASKS {
            too_many_tasks(count)
        } else if self.links > MOST_LINKS {
            Fault::new(format!("cases would pass between stages more than {MOST_LINKS} times, which is the limit"))
        } else {
            return Some(());
        };
        self.source.report(&self.outlines[stage].mark, fault);
        None
    }

    /// What comes to a stage, as far as its checks need to know.
    fn stage_input(&self, stream: &Stream) -> StageInput {
        let settled: IndexSet<&String> =
            stream.items.iter().flat_map(|item| self.graph[item.task].labels.keys()).collect();
        let chosen: IndexSet<&String> = stream.items.iter().flat_map(|item| item.chosen.iter()).collect();
        let [settled, chosen] = [settled, chosen].map(|names| names.into_iter().cloned().collect());
        StageInput { flows: stream.items.iter().map(|item| item.flow).collect(), settled, chosen }
    }

    fn expand(&mut self, stage: usize, variants: &[Variant], mut input: Stream, flows: &FlowsAfter) -> Option<Stream> {
        let mut items = Vec::new();
        let flow = |variant: usize, flow: Flow| flows.get(&(variant, flow)).copied().unwrap_or(flow);
        match variants.first()?.stage.role() {
            Role::Source(_) => {
                self.admit(stage, variants.len(), 0)?;
                for (index, variant) in variants.iter().enumerate() {
                    let task = self.task(stage, index, variant, self.labelled(stage, variant, &Labels::new(), &[]), []);
                    items.push(Item { task, stage, chosen: Arc::default(), flow: flow(index, Flow::default()) });
                }
            }
            Role::Transform(_) => {
                self.admit(stage, variants.len().saturating_mul(input.items.len()), 0)?;
                for item in &input.items {
                    for (index, variant) in variants.iter().enumerate() {
                        let labels = self.labelled(stage, variant, &self.graph[item.task].labels, &item.chosen);
                        let task = self.task(stage, index, variant, labels, [item.task]);
                        items.push(Item { task, stage, chosen: item.chosen.clone(), flow: flow(index, item.flow) });
                    }
                }
            }
            Role::Pool(_) => {
                let mut by_variant = Vec::new();
                for (index, variant) in variants.iter().enumerate() {
                    by_variant.push(self.pool(stage, index, variant, &input.items)?);
                }
                // In the order that a matrix gives any other stage's cases.
                for (at, item) in input.items.iter().enumerate() {
                    for (index, tasks) in by_variant.iter().enumerate() {
                        items.push(Item { task: tasks[at], stage, flow: flow(index, item.flow), ..item.clone() });
                    }
                }
            }
            Role::Select(_) => {
                for (index, variant) in variants.iter().enumerate() {
                    self.admit(stage, 0, input.items.len())?;
                    items.extend(self.select(stage, index, variant, &input.items)?);
                }
            }
            Role::Compare(_) | Role::Write(_) => {
                self.admit(stage, variants.len(), variants.len().saturating_mul(input.items.len()))?;
                items = self.passed_on(stage, &input.items)?;
                for (index, variant) in variants.iter().enumerate() {
                    let labels = Arc::new(variant.labels.clone());
                    let cases = items.iter().map(|item| item.task);
                    if let Role::Write(writer) = variant.stage.role() {
                        self.writers.claim(self.source, &self.outlines[stage], &writer.files());
                        // Comparisons appear in the order in which their stages are written.
                        input.comparisons.sort_by_key(|&task| self.graph[task].stage);
                        self.task(stage, index, variant, labels, cases.chain(input.comparisons.iter().copied()));
                    } else {
                        input.comparisons.insert(self.task(stage, index, variant, labels, cases));
                    }
                }
            }
        }
        Some(Stream { items, comparisons: input.comparisons })
    }

    /// `labels` with those of a variant and of its stage.
    fn labelled(&self, stage: usize, variant: &Variant, labels: &Labels, chosen: &[String]) -> Arc<Labels> {
        let outline = &self.outlines[stage];
        let mut labels = labels.clone();
        for (name, value) in &variant.labels {
            let taken = labels.contains_key(name) || chosen.contains(name);
            labels.insert(if taken { format!("{}.{name}", outline.id) } else { name.clone() }, value.clone());
        }
        labels.extend(outline.labels.clone());
        Arc::new(labels)
    }

    fn task(
        &mut self,
        stage: usize,
        index: usize,
        variant: &Variant,
        labels: Arc<Labels>,
        inputs: impl IntoIterator<Item = NodeIndex>,
    ) -> NodeIndex {
        check_files(self.source, self.files, self.folder, variant, &labels);
        let task = self.graph.add_node(Task { stage, variant: Some(index), member: 0, labels });
        for (order, input) in inputs.into_iter().enumerate() {
            debug_assert!(input < task, "the order of the nodes is topological, which a rehearsal relies on");
            self.graph.add_edge(input, task, order);
        }
        task
    }

    /// One task for the cases of each instance. Returns, for each of `items`, the step that hands on its new case.
    fn pool(&mut self, stage: usize, index: usize, variant: &Variant, items: &[Item]) -> Option<Vec<NodeIndex>> {
        let Role::Pool(pooler) = variant.stage.role() else { return None };
        let mut groups: IndexMap<String, (Labels, Vec<usize>)> = IndexMap::new();
        for (at, item) in items.iter().enumerate() {
            let mut shared = Labels::clone(&self.graph[item.task].labels);
            let key = match pooler.pool() {
                Pool::Instance => {
                    shared.retain(|label, _| label == "instance");
                    format!("{shared:?}")
                }
                Pool::Days => {
                    shared.retain(|label, _| !is_named_as_a_day(label));
                    format!("{} {shared:?}", item.stage)
                }
            };
            groups.entry(key).or_insert((shared, Vec::new())).1.push(at);
        }
        self.admit(stage, groups.len() + items.len(), 0)?;
        let mut steps = vec![NodeIndex::end(); items.len()];
        for (shared, members) in groups.into_values() {
            let labels = self.labelled(stage, variant, &shared, &[]);
            let task = self.task(stage, index, variant, labels, members.iter().map(|&at| items[at].task));
            for (member, at) in members.into_iter().enumerate() {
                let item = &items[at];
                let labels = self.labelled(stage, variant, &self.graph[item.task].labels, &item.chosen);
                steps[at] = self.graph.add_node(Task { stage, variant: None, member, labels });
                self.graph.add_edge(task, steps[at], 0);
                // A rehearsal solves nothing, and takes the case as it came in.
                self.graph.add_edge(item.task, steps[at], 1);
            }
        }
        Some(steps)
    }

    /// One task for each group of a `best`. Its case keeps the labels that it did not choose among.
    fn select(&mut self, stage: usize, index: usize, variant: &Variant, items: &[Item]) -> Option<Vec<Item>> {
        let Role::Select(selector) = variant.stage.role() else { return None };
        let mut groups: IndexMap<Vec<Option<String>>, Vec<&Item>> = IndexMap::new();
        for item in items {
            let value = |name: &String| {
                label(&self.graph[item.task].labels, &self.outlines[item.stage].id, name).map(|value| value.to_string())
            };
            groups.entry(selector.per().iter().map(value).collect()).or_default().push(item);
        }
        self.admit(stage, groups.len(), 0)?;
        // A label that differs within any one group is a choice in all of them, so that the winners can be paired.
        let mut chosen: IndexSet<&String> = items.iter().flat_map(|item| item.chosen.iter()).collect();
        for group in groups.values() {
            let all = || group.iter().map(|item| &self.graph[item.task].labels);
            let names: IndexSet<&String> = all().flat_map(|labels| labels.keys()).collect();
            let first = &self.graph[group[0].task].labels;
            let differs = |name: &&String| all().any(|labels| labels.get(*name) != first.get(*name));
            chosen.extend(names.into_iter().filter(differs));
        }
        let chosen: Arc<[String]> = chosen.into_iter().cloned().collect();
        let winner = |group: Vec<&Item>| {
            let mut shared = Labels::clone(&self.graph[group[0].task].labels);
            shared.retain(|name, _| !chosen.contains(name));
            let task = self.task(
                stage,
                index,
                variant,
                self.labelled(stage, variant, &shared, &chosen),
                group.iter().map(|item| item.task),
            );
            Item { task, stage, chosen: chosen.clone(), flow: group[0].flow }
        };
        Some(groups.into_values().map(winner).collect())
    }

    fn passed_on(&mut self, stage: usize, items: &[Item]) -> Option<Vec<Item>> {
        let own = &self.outlines[stage].labels;
        if own.is_empty() {
            return Some(items.to_vec());
        }
        self.admit(stage, items.len(), 0)?;
        let relabel = |item: &Item| {
            let labels =
                self.graph[item.task].labels.iter().chain(own).map(|(name, value)| (name.clone(), value.clone()));
            let task =
                self.graph.add_node(Task { stage, variant: None, member: 0, labels: Arc::new(labels.collect()) });
            self.graph.add_edge(item.task, task, 0);
            Item { task, ..item.clone() }
        };
        Some(items.iter().map(relabel).collect())
    }
}
