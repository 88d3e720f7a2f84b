//! The files that studies read and write.

mod cells;
mod instance;
mod offers;
mod published;
pub mod results;
pub mod sheets;
mod solomon;
mod stops;
mod table;
mod text;
mod vrplib;

pub use cells::{parse_clock, parse_number};
pub use instance::{InstanceOptions, read_instance};
pub use offers::read_offers;
pub use published::{Published, read_published};
pub use text::{Input, decode};
