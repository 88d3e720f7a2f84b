//! Runs a graph of tasks side by side, and keeps their results by content. It knows nothing of routing.

mod atomic;
mod bounded;
mod cache;
mod dag;
mod facts;
mod files;
mod hash;
mod hashes;
mod lock;
mod memo;
mod pattern;
mod shell;
pub mod slurm;
mod upkeep;

pub use atomic::{ABANDONED, Blocked, Draft, clear_drafts, publish_together, write_atomically};
pub use cache::{Cache, Namespace};
pub use dag::{Finish, Work, execute};
pub use facts::Facts;
pub use files::{File, Files};
pub use hash::{BUILD, Digest, digest, hex};
pub use hashes::Hashes;
pub use lock::Lock;
pub use memo::Memo;
pub use shell::shell_word;
pub use upkeep::{Stored, StoredKind};
