//! `slotwise watch`: runs the study again whenever what it read has changed.

mod changes;

use std::time::Duration;

use self::changes::Changes;
use super::args::WatchArgs;
use super::console::note;
use super::run_aloud;
use crate::control::Cancel;
use crate::fault::Result;
use crate::pipeline::Study;

/// How often the loop looks up from waiting, to see Ctrl-C and the files that the run has come to read.
const TICK: Duration = Duration::from_millis(100);

pub fn watch(args: &WatchArgs, interrupted: &Cancel) -> Result<u8> {
    let (file, mut options) = (&args.run.pipeline.file, args.run.options());
    let mut changes = Changes::new(args.poll);
    while !interrupted.is_raised() {
        let (files, stale) = (options.files(), Cancel::default());
        std::thread::scope(|scope| {
            scope.spawn(|| {
                let study = Study::open(file, &options.overrides, &files);
                if let Err(error) = study.and_then(|study| run_aloud(&study, &files, &options, &stale)) {
                    note(error);
                }
                if !stale.is_raised() {
                    note(format_args!("watching {} and its files; Ctrl-C stops", file.display()));
                }
            });
            while !interrupted.is_raised() && !changes.made_stale(&files, TICK) {}
            stale.raise();
        });
        // Only the first run is forced, or no save could use the cache.
        options.force = false;
    }
    Ok(0)
}
