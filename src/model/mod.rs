//! The problem, its plans, what they cost, and the audit. Nothing here reads or writes a file.

mod audit;
mod case;
mod comparison;
mod cost;
mod declined;
mod draws;
mod fleet;
mod load;
mod metric;
mod network;
mod numbers;
mod outcome;
mod plan;
mod problem;
mod reach;
#[cfg(test)]
pub mod samples;
mod scenario;
mod simulation;
mod site;
mod term;
mod timing;
mod valuation;

pub use audit::*;
pub use case::*;
pub use comparison::*;
pub use cost::*;
pub use declined::*;
pub use fleet::*;
pub use load::*;
pub use metric::*;
pub use network::*;
pub use numbers::*;
pub use outcome::*;
pub use plan::*;
pub use problem::*;
pub use reach::*;
pub use scenario::*;
pub use simulation::*;
pub use site::*;
pub use term::*;
pub use timing::*;
pub use valuation::*;
