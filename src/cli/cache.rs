//! `slotwise cache`.

use std::time::Duration;

use super::args::{CacheAction, CacheArgs};
use super::console::say;
use crate::engine::{Cache, Stored, StoredKind};
use crate::fault::{Error, Result, counted};

pub fn manage(args: &CacheArgs) -> Result<()> {
    let (cache, folder) = (Cache::new(&args.folder.path), args.folder.path.display());
    let failed = |cause: std::io::Error| Error::failed(format!("cannot go through the cache in {folder}: {cause}"));
    let limits = args.action.as_ref().map(|action| match *action {
        CacheAction::Prune { older_than, max_size } => (older_than, max_size),
        CacheAction::Clear => (Some(Duration::ZERO), None),
    });
    if let Some((max_age, max_bytes)) = limits {
        say(format_args!("removed {}", amount(&cache.prune(max_age, max_bytes).map_err(failed)?)));
    }
    let entries = cache.entries().map_err(failed)?;
    let oldest = entries
        .last()
        .map(|entry| format!("; the oldest was last used {:.1} days ago", entry.age.as_secs_f64() / 86400.0));
    say(format_args!("{folder}: {}{}", amount(&entries), oldest.unwrap_or_default()));
    let live = entries.iter().filter(|entry| entry.kind == StoredKind::LiveSpool).count();
    if live > 0 {
        say(format_args!(
            "that includes {} on Slurm, kept until an hour after the last sign of life",
            counted(live, "run")
        ));
    }
    Ok(())
}

fn amount(entries: &[Stored]) -> String {
    let megabytes = entries.iter().map(|entry| entry.bytes).sum::<u64>() as f64 / 1e6;
    format!("{} {}, {megabytes:.2} MB", entries.len(), if entries.len() == 1 { "entry" } else { "entries" })
}

/// A number and one of `units`, each of which comes with its size.
fn quantity(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic)?);
    let (_, size) = units.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit))?;
    Some(number.trim().parse::<f64>().ok().filter(|number| (0.0..1e12).contains(number))? * size)
}

pub fn age(text: &str) -> Result<Duration, String> {
    let seconds = quantity(text, &[("h", 3600.0), ("d", 86400.0), ("w", 604_800.0)]);
    seconds.map(Duration::from_secs_f64).ok_or("write it as 12h, 30d or 4w".into())
}

pub fn size(text: &str) -> Result<u64, String> {
    let units = [("B", 1.0), ("k", 1e3), ("kB", 1e3), ("M", 1e6), ("MB", 1e6), ("G", 1e9), ("GB", 1e9)];
    quantity(text, &units).map(|bytes| bytes as u64).ok_or("write it as 500MB or 2GB".into())
}
