//! Starts each task of a graph as soon as its inputs are there.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex};

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::graph::{DiGraph, NodeIndex};
use rayon::ThreadPool;

use crate::control::{Cancel, locked};

/// What the tasks of a graph do.
pub trait Work: Sync {
    type Output: Send + Sync + 'static;

    /// Does a task, or passes `finish` to something else that will. `inputs` are in the order of the edges' weights.
    fn start(&self, task: NodeIndex, inputs: Vec<Arc<Self::Output>>, finish: Finish<Self::Output>);
}

/// A task that has a thread set aside for it, and its inputs.
type Due<T> = (NodeIndex, Vec<Arc<T>>);

enum Event<T> {
    /// A thread of the pool is free again.
    Free,
    Finished(NodeIndex, Option<T>),
}

/// The means to end one task, from any thread. Dropping it fails the task.
pub struct Finish<T> {
    task: NodeIndex,
    output: Option<T>,
    events: Sender<Event<T>>,
}

impl<T> Finish<T> {
    pub fn with(mut self, output: T) {
        self.output = Some(output);
    }
}

impl<T> Drop for Finish<T> {
    fn drop(&mut self) {
        self.events.send(Event::Finished(self.task, self.output.take())).ok();
    }
}

thread_local! {
    static IS_IN_TASK: Cell<bool> = const { Cell::new(false) };
}

/// Starts the tasks that are `due`, one after the other, unless this thread is already in one. A thread that waits for
/// its task's parallel loop takes any job of the pool, and would put that task off, with its clock running, for a whole other one.
fn take_turns<W: Work>(work: &W, due: &Mutex<VecDeque<Due<W::Output>>>, events: &Sender<Event<W::Output>>) {
    if IS_IN_TASK.replace(true) {
        return;
    }
    for (task, inputs) in std::iter::from_fn(|| locked(due).pop_front()) {
        let finish = Finish { task, output: None, events: events.clone() };
        // The panic has printed its message and failed its task; the others go on.
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work.start(task, inputs, finish))).ok();
        events.send(Event::Free).ok();
    }
    IS_IN_TASK.set(false);
}

/// Runs every task whose inputs all succeed, until `cancel` is raised. An output is dropped once the tasks that need it
/// have started, and deeper tasks go first, so few outputs are held at a time.
pub fn execute<N: Sync, W: Work>(graph: &DiGraph<N, usize>, work: &W, pool: &ThreadPool, cancel: &Cancel) {
    let degree =
        |direction| graph.node_indices().map(|task| graph.edges_directed(task, direction).count()).collect::<Vec<_>>();
    let (mut missing, mut readers) = (degree(Incoming), degree(Outgoing));
    let mut outputs: Vec<Option<Arc<W::Output>>> = graph.node_indices().map(|_| None).collect();
    let mut ready: BinaryHeap<_> = graph.externals(Incoming).map(|task| (0, Reverse(task))).collect();
    let mut depths = vec![0; graph.node_count()];
    let (events, inbox) = channel();
    let due = Mutex::new(VecDeque::new());
    let (mut free, mut unfinished) = (pool.current_num_threads(), 0);
    pool.in_place_scope(|scope| {
        loop {
            while free > 0
                && !cancel.is_raised()
                && let Some((_, Reverse(task))) = ready.pop()
            {
                let mut sources: Vec<(usize, usize)> = graph
                    .edges_directed(task, Incoming)
                    .map(|edge| (*edge.weight(), petgraph::visit::EdgeRef::source(&edge).index()))
                    .collect();
                sources.sort_unstable();
                let take = |(_, source): (usize, usize)| {
                    readers[source] -= 1;
                    if readers[source] == 0 { outputs[source].take() } else { outputs[source].clone() }
                };
                let inputs = sources.into_iter().filter_map(take).collect();
                locked(&due).push_back((task, inputs));
                (free, unfinished) = (free - 1, unfinished + 1);
                // Every thread is asked, since the one that a single job would reach may have to pass.
                scope.spawn_broadcast(|_, _| take_turns(work, &due, &events));
            }
            if unfinished == 0 && free == pool.current_num_threads() {
                return;
            }
            match inbox.recv() {
                Ok(Event::Free) => free += 1,
                Ok(Event::Finished(task, output)) => {
                    unfinished -= 1;
                    let Some(output) = output else { continue };
                    outputs[task.index()] = (readers[task.index()] > 0).then(|| Arc::new(output));
                    for next in graph.neighbors(task) {
                        missing[next.index()] -= 1;
                        depths[next.index()] = depths[next.index()].max(depths[task.index()] + 1);
                        ready.extend((missing[next.index()] == 0).then(|| (depths[next.index()], Reverse(next))));
                    }
                }
                Err(_) => return,
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::thread::{self, ThreadId};
    use std::time::Duration;

    use super::*;

    /// Each task joins its inputs and its own name. `!` fails, and the two named `=` wait for each other.
    struct Spell<'a>(&'a DiGraph<char, usize>, Mutex<Vec<String>>, Barrier);

    impl Work for Spell<'_> {
        type Output = String;

        fn start(&self, task: NodeIndex, inputs: Vec<Arc<String>>, finish: Finish<String>) {
            if self.0[task] == '=' {
                self.2.wait();
            }
            if self.0[task] != '!' {
                let word: String = inputs.iter().flat_map(|input| input.chars()).chain([self.0[task]]).collect();
                self.1.lock().unwrap().push(word.clone());
                finish.with(word);
            }
        }
    }

    #[test]
    fn tasks_run_side_by_side_and_a_failure_stops_only_what_needs_it() {
        let mut graph = DiGraph::new();
        let [a, b, left, right, join, fail, lost] =
            ['a', 'b', '=', '=', 'j', '!', 'x'].map(|name| graph.add_node(name));
        graph.extend_with_edges([
            (a, left, 0),
            (b, right, 0),
            (left, join, 1),
            (right, join, 0),
            (a, fail, 0),
            (fail, lost, 0),
            (b, lost, 1),
        ]);
        let work = Spell(&graph, Mutex::default(), Barrier::new(2));
        execute(&graph, &work, &rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap(), &Cancel::default());
        let mut words = work.1.into_inner().unwrap();
        words.sort();
        assert_eq!(words, ["a", "a=", "b", "b=", "b=a=j"]);
    }

    /// The threads that are in a task, and how many tasks began on such a thread.
    #[derive(Default)]
    struct Nesting(Mutex<(Vec<ThreadId>, usize)>);

    impl Work for Nesting {
        type Output = ();

        fn start(&self, task: NodeIndex, _: Vec<Arc<()>>, finish: Finish<()>) {
            let (own, pause) = (thread::current().id(), |micros| thread::sleep(Duration::from_micros(micros)));
            {
                let (busy, nested) = &mut *locked(&self.0);
                *nested += usize::from(busy.contains(&own));
                busy.push(own);
            }
            // A thread that takes the longer half leaves this one waiting, while the next task falls due.
            (0..task.index() % 3).for_each(|_| _ = rayon::join(|| pause(300), || pause(900)));
            locked(&self.0).0.retain(|&other| other != own);
            finish.with(());
        }
    }

    #[test]
    fn a_task_never_starts_within_another() {
        let (mut graph, work) = (DiGraph::<(), usize>::new(), Nesting::default());
        (0..150).for_each(|_| _ = graph.add_node(()));
        execute(&graph, &work, &rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap(), &Cancel::default());
        assert_eq!(locked(&work.0).1, 0);
    }
}
