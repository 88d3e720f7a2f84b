//! Charts as SVG. Marks carry classes and no colours, so that one style sheet serves light, dark and print.
//!
//! A route's marks lie in a group with `data-route`, its number, and a customer's have `data-stop`, its id.

mod agreement;
mod assignment;
mod axis;
mod basemap;
mod calls;
mod convergence;
mod effect;
mod heat;
mod histogram;
mod hours;
mod iterations;
mod labels;
mod map;
mod mix;
mod palette;
mod pipeline;
mod scale;
mod sea;
mod sketch;
mod styling;
mod svg;
mod timeline;
mod tradeoff;
mod widths;
mod worth;

pub use agreement::agreement;
pub use assignment::assigned_windows;
pub use calls::saving_by_changes;
pub use convergence::convergence;
pub use effect::effect;
pub use heat::heat;
pub use histogram::histogram;
pub use hours::hours;
pub use iterations::iterations;
pub use map::map;
pub use mix::mix;
pub use palette::swatch;
pub use pipeline::pipeline;
pub use sketch::{day_maps, side_map};
pub use svg::{Chart, Screen};
pub use timeline::timeline;
pub use tradeoff::tradeoff;
pub use widths::widths;
pub use worth::worth;

use super::figures::{moment, window};
use super::view::{Route, Stop};

/// What a reader sees on pointing at a stop.
fn tooltip(route: &Route, stop: &Stop, clock: bool) -> String {
    let mut windows = Vec::new();
    for (name, shown) in
        [("window", Some(stop.window)), ("allowed", stop.allowed), ("quoted", stop.quoted), ("promised", stop.promised)]
    {
        if let Some(shown) = shown {
            windows.push(format!("{name} {}", window(shown.open, shown.close, clock)));
        }
    }
    let start = moment(stop.start, clock);
    let trip = if route.trips > 1 { format!(", trip {}", stop.trip) } else { String::new() };
    format!("Customer {}, route {}{trip}: starts at {start}, {}", stop.id, route.number, windows.join(", "))
}
