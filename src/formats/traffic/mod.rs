//! The two tables of `traffic`: the speeds of each class over the day, and the class of each arc.

mod classes;
mod speeds;

pub use self::classes::read_classes;
pub use self::speeds::{FIELDS, read_speeds};
