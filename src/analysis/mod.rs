//! Questions asked of finished plans.

pub mod compare;
pub mod simulate;
mod statistics;
