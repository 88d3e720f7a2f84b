//! Questions asked of finished plans.

pub mod compare;
mod statistics;
