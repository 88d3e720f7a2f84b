//! What each section of a report says, as plain data. Text here is unescaped, and numbers are unrounded.

mod agreement;
mod assignment;
mod assignments;
mod bar;
mod certainty;
mod changes;
mod choices;
mod comparison;
mod contrast;
mod convergence;
mod declined;
mod effect;
mod fleet;
mod generation;
mod heat;
mod interludes;
mod means;
mod mix;
mod money;
mod moved;
mod opening;
mod overview;
mod pair;
mod pairing;
mod problem;
mod promises;
mod provenance;
mod published;
mod published_tests;
mod rank_tests;
mod reading;
mod renegotiation;
mod response;
mod routes;
mod rules;
mod savings;
mod service_levels;
mod simulation;
mod slots;
mod spells;
mod stages;
mod summary;
mod table;
mod target;
mod timing;
mod today;
mod tradeoff;
mod value;
mod variation;
mod verdict;
mod widths;

pub use agreement::CLOSE;
pub use assignment::{Assignment, Promise, window_text};
pub use assignments::Assignments;
pub use changes::{Changes, Side};
pub use comparison::{Section, as_shown, recommended, sections};
pub use convergence::Convergence;
pub use declined::Declined;
pub use effect::{Effect, Level, effects};
pub use fleet::Fleet;
pub use generation::Generation;
pub use heat::{Heat, HeatAxis, HeatCell};
pub use mix::{Mix, VehiclesUsed};
pub use money::Money;
pub use moved::Moved;
pub use opening::Opening;
pub use overview::{CaseRow, Overview};
pub use pair::Pair;
pub use problem::Problem;
pub use promises::{Promises, asked};
pub use provenance::Provenance;
pub use published::{Published, Strip};
pub use published_tests::PublishedTests;
pub use reading::Reading;
pub use renegotiation::{Renegotiation, SavingPoint};
pub use routes::{Route, ShownWindow, Stop, routes, unserved};
pub use rules::{Rule, rules};
pub use savings::Savings;
pub use service_levels::service_levels;
pub use simulation::Simulation;
pub use slots::Slots;
pub use spells::{Doing, Spell};
pub use stages::Stages;
pub use summary::Summary;
pub use timing::has_buffers;
pub use tradeoff::{Choice, Tradeoff};
pub use value::{Amount, Value};
pub use variation::Variation;
pub use widths::{Offering, Widths};

use crate::model::{Outcome, Totals};

/// The most stops of one case that are listed and drawn one by one. It keeps a page quick to open.
const MOST_STOPS: usize = 2000;

/// Whether any case has prices, so that all are judged by contribution.
fn any_priced(outcomes: &[&Outcome]) -> bool {
    outcomes.iter().any(|outcome| outcome.case.problem.is_priced())
}

fn is_one_instance(outcomes: &[&Outcome]) -> bool {
    outcomes.windows(2).all(|two| two[0].labels.get("instance") == two[1].labels.get("instance"))
}

/// The total that a plan is judged by: its contribution, or its cost where nothing has a price.
fn result(totals: &Totals, priced: bool) -> f64 {
    if priced { totals.contribution } else { totals.cost }
}
