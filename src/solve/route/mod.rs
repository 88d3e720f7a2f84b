//! One route type and one evaluator, for `optimize`, `value`, declined customers, repair and the search of `assign`.
//!
//! A [`SearchRoute`] is a sequence of activities between two depots. The [`Evaluator`] reads two things to judge it:
//!
//! - [`Activities`]: what each activity takes, whatever its kind;
//! - [`Vehicle::evaluate`]: every limit and every rate, once.
//!
//! Under the operating [`rules`], a route also follows its [`trips`], and insertions go by way of [`ruled_insertion`].
//! So do they under [`traffic`], and with the [`outlook`] that `on_time` takes.
//!
//! That cost takes constant time for an insertion, and leaves out what depends on the choice of offers or of times.
//! `RouteCostCache` adds those, for the routes that are worth the trouble.

mod activity;
mod evaluator;
mod insertion;
mod outlook;
mod ruled_insertion;
mod rules;
mod search_route;
mod segments;
#[cfg(test)]
mod tests;
mod time;
mod traffic;
mod trips;
mod vehicle;
mod walk;

pub use self::activity::{Activities, ActivityData, ActivityId};
pub use self::evaluator::{Evaluator, FULL, Level, PLAIN, WINDOWS};
pub use self::insertion::{Insertion, InsertionSearch};
pub use self::ruled_insertion::Split;
pub use self::search_route::SearchRoute;
pub use self::time::{DurationSegment, larger, smaller};
pub use self::vehicle::{Usage, Vehicle};
pub use self::walk::Walk;
