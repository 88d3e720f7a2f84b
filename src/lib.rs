//! Delivery time-window studies, from a YAML pipeline to a report.

mod analysis;
mod cli;
mod control;
mod engine;
mod fault;
mod formats;
mod model;
mod pipeline;
mod report;
mod solve;
mod stages;

#[doc(hidden)]
pub use cli::main;
