//! Questions asked of finished plans.

pub mod compare;
pub mod evidence;
mod interval;
pub mod simulate;
mod statistics;
