//! One file for each kind of stage. Its settings type gives the parsing, the schema, the help and the cache key.
//!
//! [`kind`](mod@kind), [`check`] and [`context`] say what a stage is and can reach. [`values`], [`rates`],
//! [`table_settings`], [`vehicle_type`], [`moments`], [`doubts`] and [`solving`] hold parts of settings and code that stages share.

mod adjust;
mod assign;
mod best;
mod book;
mod break_fit;
mod check;
mod choosing;
mod compare;
mod construct;
mod context;
mod costs;
mod crosscheck;
mod disruptions;
mod doubts;
mod export;
mod fees;
mod file_names;
mod fleet;
mod flex;
mod generate;
mod kind;
mod load;
mod moments;
mod offers;
mod operating_rules;
mod optimize;
mod promise;
mod quote;
mod rates;
mod report;
mod roads;
mod routes;
mod rule_doubts;
mod scenarios;
mod schedule;
mod simulate;
mod slots;
mod solver;
mod solving;
mod table_settings;
mod tabu;
mod tariff;
mod traffic;
mod uncertainty;
mod value;
mod values;
mod vehicle_type;

pub use check::{Check, Flow};
pub use context::Context;
pub use file_names::{is_plain_name, name_flaw};
pub use kind::{
    Comparer, Kind, Part, Patterns, Pool, Pooler, Publication, Role, Selector, Source, Stage, Transform, Writer,
};
pub use load::{USUAL_SPEED, usual_speed_warning};
pub use values::{FILE_FORMAT, FILES_FORMAT, MOMENT_FORMAT, PERCENT_FORMAT, RATE_FORMAT};

/// Every kind of stage, in the order of the manual.
pub const KINDS: &[Kind] = &[
    Kind::of::<load::Load>("load"),
    Kind::of::<generate::Generate>("generate"),
    Kind::of::<roads::Roads>("roads"),
    Kind::of::<adjust::Adjust>("adjust"),
    Kind::of::<traffic::Traffic>("traffic"),
    Kind::of::<fleet::Fleet>("fleet"),
    Kind::of::<costs::Costs>("costs"),
    Kind::of::<tariff::Tariff>("tariff"),
    Kind::of::<offers::Offers>("offers"),
    Kind::of::<slots::Slots>("slots"),
    Kind::of::<fees::Fees>("fees"),
    Kind::of::<flex::Flex>("flex"),
    Kind::of::<quote::Quote>("quote"),
    Kind::of::<disruptions::Disruptions>("disruptions"),
    Kind::of::<uncertainty::Uncertainty>("uncertainty"),
    Kind::of::<scenarios::Scenarios>("scenarios"),
    Kind::of::<book::Book>("book"),
    Kind::of::<construct::Construct>("construct"),
    Kind::of::<routes::Routes>("routes"),
    Kind::of::<tabu::Tabu>("tabu"),
    Kind::of::<optimize::Optimize>("optimize"),
    Kind::of::<schedule::Schedule>("schedule"),
    Kind::of::<assign::Assign>("assign"),
    Kind::of::<crosscheck::Crosscheck>("crosscheck"),
    Kind::of::<promise::Promise>("promise"),
    Kind::of::<simulate::Simulate>("simulate"),
    Kind::of::<value::Value>("value"),
    Kind::of::<best::Best>("best"),
    Kind::of::<compare::Compare>("compare"),
    Kind::of::<report::Report>("report"),
    Kind::of::<export::Export>("export"),
];

/// The kinds that take no input.
pub const SOURCES: [&str; 2] = ["load", "generate"];
/// The kinds that give routes to a case that has none.
pub const PLANNERS: [&str; 5] = ["book", "construct", "routes", "optimize", "assign"];
/// The kinds that can take long enough to be worth a job on a cluster.
pub const LONG_RUNNING: [&str; 6] = ["book", "tabu", "optimize", "assign", "value", "simulate"];

pub fn kind(name: &str) -> Option<&'static Kind> {
    KINDS.iter().find(|kind| kind.name == name)
}
