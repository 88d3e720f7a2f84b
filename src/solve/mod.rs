//! Ways to make and improve plans.

mod arcs;
pub mod assign;
pub mod booking;
#[cfg(test)]
pub mod brute;
mod carry;
pub mod construct;
mod cost_cache;
pub mod crosscheck;
mod declined;
mod haste;
mod highs;
mod map;
mod neighbours;
mod offers;
mod origin;
mod reach;
mod repair;
mod rng;
mod route;
pub mod schedule;
pub mod search;
mod segment;
mod summary;
pub mod tables;
pub mod tabu;
#[cfg(test)]
mod units_tests;
pub mod value;

pub use carry::{carry_over, choose_vehicles, with_best_offers};
pub use declined::declined;
pub use reach::out_of_reach;
