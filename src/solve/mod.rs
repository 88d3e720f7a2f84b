//! Ways to make and improve plans.

mod carry;
pub mod construct;
mod highs;
mod offers;
mod pricer;
mod repair;
pub mod schedule;
mod segment;
mod summary;
pub mod tables;
pub mod tabu;

pub use carry::{carry_over, with_best_offers};
