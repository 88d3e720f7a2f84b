//! The files that studies read and write.

#[cfg(test)]
mod cancel_tests;
mod cells;
#[cfg(test)]
mod checks;
pub mod comparison;
mod dates;
mod detect;
mod encoding;
mod fields;
mod file_stems;
pub mod fleet;
pub mod geojson;
pub mod history;
mod instance;
mod interruptible;
pub mod itinerary;
mod likely_units;
pub mod matrix;
pub mod offers;
pub mod osm;
mod positions;
pub mod prices;
mod published;
pub mod results;
mod route_records;
pub mod routes;
pub mod rule_sheets;
pub mod scenarios;
pub mod sheet;
pub mod sheets;
mod skills;
pub mod sol;
mod solomon;
mod stops;
pub mod survey;
mod table;
#[cfg(test)]
pub mod tests;
mod text;
pub mod today;
pub mod traffic;
mod trips;
mod units;
pub mod valuation;
mod variation_records;
mod vrplib;
pub mod workbook;

pub use cells::{is_padded_time, parse_clock, parse_number};
pub use dates::DateOrder;
pub use detect::read_instances;
pub use encoding::decode;
pub use file_stems::{FileStems, file_stem};
pub use fleet::read_fleet;
pub use instance::{Depot, Instance, InstanceOptions};
pub use likely_units::{likely_service_unit, likely_time_unit};
pub use offers::read_offers;
pub use prices::{Prices, read_prices};
pub use published::{Published, PublishedTest, read_published, read_published_tests};
pub use routes::read_routes;
pub use scenarios::read_scenarios;
pub use skills::parse_skills;
pub use stops::{DepotGuess, FIELDS as STOP_FIELDS, Guesses, OtherTables, guess as guess_stops};
pub use table::Field;
pub use text::{Input, Layout};
pub use units::{Unit, amount_of, parse_length_of_time, parse_rate};
