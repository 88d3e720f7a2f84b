//! The files that studies read and write.

mod cells;
#[cfg(test)]
mod checks;
mod coordinates;
mod fleet;
pub mod geojson;
mod instance;
mod matrix;
mod offers;
mod prices;
mod published;
pub mod results;
mod routes;
mod scenarios;
pub mod sheets;
pub mod sol;
mod solomon;
mod stops;
mod table;
#[cfg(test)]
pub mod tests;
mod text;
pub mod valuation;
mod vrplib;

pub use cells::{parse_clock, parse_number};
pub use fleet::read_fleet;
pub use instance::{InstanceOptions, read_instance};
pub use matrix::{Measure, read_matrix};
pub use offers::read_offers;
pub use prices::{Prices, read_prices};
pub use published::{Published, PublishedTest, read_published, read_published_tests};
pub use routes::read_routes;
pub use scenarios::read_scenarios;
pub use text::{Input, decode};

/// The name of each column that a table of stops can have.
pub fn stop_fields() -> impl Iterator<Item = &'static str> {
    stops::FIELDS.iter().map(|field| field.name())
}
