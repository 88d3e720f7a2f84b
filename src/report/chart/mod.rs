//! Charts as SVG. Marks carry classes and no colours, so that one style sheet serves light, dark and print.
//!
//! A route's marks lie in a group with `data-route`, its number, and a customer's have `data-stop`, its id.

mod effect;
mod map;
mod palette;
mod scale;
mod svg;
mod timeline;

pub use effect::effect;
pub use map::map;
pub use palette::swatch;
pub use svg::Chart;
pub use timeline::timeline;

use super::figures::{moment, window};
use super::view::{Route, Stop};

/// What a reader sees on pointing at a stop.
fn tooltip(route: &Route, stop: &Stop, clock: bool) -> String {
    let (start, window) = (moment(stop.start, clock), window(stop.window.open, stop.window.close, clock));
    format!("Customer {}, route {}: starts at {start}, window {window}", stop.id, route.number)
}
