//! From a YAML file to a checked study, and from there to results.
//!
//! [`yaml`] reads the text with its positions, [`params`] fills in `${...}`, [`outline`] finds the stages, [`variants`]
//! types their settings for each combination of a matrix, and [`tasks`] lays out the graph that [`run`] executes.
//! On the way, [`fit`] checks each stage against what comes to it. [`rehearsal`] reads the data without solving.

mod fit;
mod limits;
mod outline;
mod params;
mod paths;
pub mod reference;
mod rehearsal;
mod replaced;
pub mod run;
pub mod schema;
mod study;
mod tasks;
mod typed;
mod variants;
mod warnings;
mod yaml;

pub use rehearsal::{Rehearsal, rehearse};
pub use study::Study;
pub use typed::BLANK;
