//! Tells when the files that a run read have changed.
//!
//! Events only say when to look; content decides. So a touch, a read or our own output starts no run.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use crate::cli::console::note;
use crate::engine::Files;

const POLL_INTERVAL: Duration = Duration::from_millis(500);
/// An editor's save is several events. They are taken as one once it has been quiet for this long.
const QUIET: Duration = Duration::from_millis(25);

pub struct Changes {
    /// `None` when polling.
    watcher: Option<RecommendedWatcher>,
    events: Receiver<notify::Event>,
    /// Folders and not files, because editors save by renaming.
    folders: BTreeMap<PathBuf, bool>,
    looked: Instant,
}

impl Changes {
    pub fn new(poll: bool) -> Self {
        let (sender, events) = channel();
        let handler = move |event: notify::Result<notify::Event>| {
            let event = event.unwrap_or_default();
            if !event.kind.is_access() {
                sender.send(event).ok();
            }
        };
        let watcher = (!poll).then(|| notify::recommended_watcher(handler).map_err(fall_back).ok()).flatten();
        Self { watcher, events, folders: BTreeMap::new(), looked: Instant::now() }
    }

    /// Waits for at most about `patience`.
    pub fn made_stale(&mut self, files: &Files, patience: Duration) -> bool {
        // A change in a folder before it was watched raised no event, so a new folder is a reason to look too.
        let mut suspect = self.follow(files.folders());
        if self.watcher.is_none() {
            std::thread::sleep(patience);
            suspect = self.looked.elapsed() >= POLL_INTERVAL;
        } else if let Ok(first) = self.events.recv_timeout(patience) {
            let began = Instant::now();
            let rest = std::iter::from_fn(|| self.events.recv_timeout(QUIET).ok())
                .take_while(|_| began.elapsed() < 10 * QUIET);
            for event in
                [first].into_iter().chain(rest).filter(|event| event.kind.is_remove() || event.kind.is_modify())
            {
                // The watch on a folder ends with the folder, even if another takes its name.
                self.folders.retain(|folder, _| !event.paths.contains(folder));
            }
            suspect = true;
        }
        if !suspect {
            return false;
        }
        let stale = files.is_stale();
        self.looked = Instant::now();
        stale
    }

    /// Returns whether any of `folders` is new.
    fn follow(&mut self, folders: BTreeMap<PathBuf, bool>) -> bool {
        let mut any_new = false;
        for (folder, deep) in folders {
            let Some(watcher) = &mut self.watcher else { break };
            if self.folders.get(&folder).is_some_and(|&was_deep| was_deep || !deep) {
                continue;
            }
            match watcher.watch(&folder, if deep { RecursiveMode::Recursive } else { RecursiveMode::NonRecursive }) {
                Ok(()) => drop(self.folders.insert(folder, deep)),
                Err(_) if !folder.exists() => {}
                Err(cause) => {
                    fall_back(cause);
                    self.watcher = None;
                }
            }
            any_new = true;
        }
        any_new
    }
}

fn fall_back(cause: notify::Error) {
    note(format_args!("warning: cannot get notice of changes, so slotwise will poll: {cause}"));
}
