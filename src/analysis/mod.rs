//! Questions asked of finished plans.

pub mod compare;
pub mod evidence;
pub mod fit;
mod interval;
pub mod promise;
pub mod simulate;
mod statistics;
