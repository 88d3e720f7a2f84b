//! `results.json`: every case in full. It holds no clock times, run times or paths, so the same inputs give the same bytes.
//!
//! These types are the format. A field may be added; none may be renamed, removed or given another meaning.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};

use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::bookings::{BookingRecord, SlotRecord};
use super::interruptible::UntilStopped;
use super::itinerary::Shown;
pub use super::route_records::RouteRecord;
use super::today::{StandingRecord, TodayRecord};
pub use super::valuation::{ValuationRecord, ValueRecord};
use super::variation_records::{PromisesRecord, ServiceLevelRecord, UncertaintyRecord};
use crate::control::Control;
use crate::fault::{Error, Result};
use crate::model::{
    Case, Comparison, Crosschecked, Declined, FreshDays, Outcome, Scenario, Simulation, Solution, Totals,
};

/// The version of the format.
pub const FORMAT: u32 = 1;

/// Above this many cases the file is written without indentation, which would double its size.
const MOST_INDENTED: usize = 100;

/// The cases of a study.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Results {
    /// The version of the format.
    pub format: u32,
    pub cases: Vec<CaseRecord>,
    /// What the `compare` stages above the export found.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub comparisons: Vec<Comparison>,
}

/// A problem, and perhaps a plan for it.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct CaseRecord {
    /// The id of the stage that gave it.
    pub stage: String,
    pub labels: Map<String, Value>,
    /// Null when there is no plan.
    pub feasible: Option<bool>,
    /// Each limit that the plan breaks, as a sentence.
    pub violations: Vec<String>,
    /// Null when there is no plan.
    pub totals: Option<Totals>,
    pub customers: Vec<CustomerRecord>,
    pub routes: Vec<RouteRecord>,
    /// The vehicle types, if there are several.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fleet: Vec<VehicleRecord>,
    /// The optional customers that the plan leaves out.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub declined: Vec<DeclinedRecord>,
    /// After `crosscheck`, if its instance had other cases.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub crosscheck: Option<CrosscheckRecord>,
    /// After `slots`: each slot of the menu.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub slots: Vec<SlotRecord>,
    /// After `book`. The customers are then those who booked.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub booking: Option<BookingRecord>,
    /// After `uncertainty`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub uncertainty: Option<UncertaintyRecord>,
    /// After `optimize` with `on_time`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub service_level: Option<ServiceLevelRecord>,
    /// After `promise`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub promises: Option<PromisesRecord>,
    /// After `simulate`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub simulation: Option<Simulation>,
    /// After `assign`: the routes of each day. The case's `totals` are then expectations, and its own `routes` are empty.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub scenarios: Vec<ScenarioRecord>,
    /// After `assign`: no expected cost is lower.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bound: Option<f64>,
    /// After `assign`: whether the expected cost has met the bound.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub proven: Option<bool>,
    /// After column generation: the routes that it made.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub columns: Option<usize>,
    /// After `assign`: the expected cost of `method: average`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub average_cost: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fresh: Option<FreshDays>,
    /// After `assign`, if the stops have today's windows: the expected cost under those, with each day routed anew.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub current_cost: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub today: Option<TodayRecord>,
    /// After standing `routes`, which give `scenarios` as `assign` does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub standing: Option<StandingRecord>,
    /// After `value`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub valuation: Option<ValuationRecord>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct VehicleRecord {
    pub name: String,
    /// Null when there is no limit.
    pub count: Option<usize>,
    /// The number of routes of this type.
    pub used: usize,
    /// The id of a depot.
    pub start: String,
    /// Null for an open route.
    pub end: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct DeclinedRecord {
    pub id: String,
    /// Its best price and its penalty together.
    pub loss: f64,
    /// What its cheapest place in the plan would cost. Null when it fits nowhere.
    pub cost: Option<f64>,
    /// In words, for people to read.
    pub reason: String,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ScenarioRecord {
    pub name: String,
    pub probability: f64,
    pub totals: Totals,
    pub routes: Vec<RouteRecord>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct CustomerRecord {
    /// The text that the input gave.
    pub id: String,
    pub offers: Vec<OfferRecord>,
    /// After `assign`: its window, as `[open, close]`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub assigned: Option<[f64; 2]>,
    /// After `value`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub value: Option<ValueRecord>,
    /// Its text in each column that `load` keeps, by title.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub kept: BTreeMap<String, String>,
}

/// A window for the start of service, and its price.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct OfferRecord {
    pub open: f64,
    /// Null when the window has no end.
    pub close: Option<f64>,
    pub price: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct CrosscheckRecord {
    /// The contribution that `crosscheck` added. Null if the plan before it broke a limit.
    pub gained: Option<f64>,
}

impl CrosscheckRecord {
    fn new(found: Crosschecked) -> Self {
        Self { gained: found.change.map(|change| change.contribution) }
    }
}

impl Results {
    /// The text of the file.
    pub fn write(outcomes: &[&Outcome], comparisons: &[&Comparison], control: &Control) -> Result<String> {
        let record = |outcome: &&Outcome| control.proceed().map(|()| CaseRecord::new(outcome));
        let repeatable = comparisons.iter().filter(|found| !found.has_run_times());
        let results = Self {
            format: FORMAT,
            cases: outcomes.par_iter().map(record).collect::<Result<_>>()?,
            comparisons: repeatable.map(|&found| Comparison { evidence: None, ..found.clone() }).collect(),
        };
        let mut text = UntilStopped::new(control);
        let written = results.write_to(&mut text);
        control.proceed()?;
        written.map_err(|cause| Error::failed(format!("cannot write the cases: {cause}")))?;
        Ok(String::from_utf8(text.into_bytes()).expect("JSON is UTF-8") + "\n")
    }

    fn write_to(&self, file: impl Write) -> io::Result<()> {
        let mut buffered = BufWriter::new(file);
        if self.cases.len() <= MOST_INDENTED {
            serde_json::to_writer_pretty(&mut buffered, self)?;
        } else {
            serde_json::to_writer(&mut buffered, self)?;
        }
        buffered.flush()
    }
}

fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

impl CaseRecord {
    fn new(outcome: &Outcome) -> Self {
        let case = &outcome.case;
        let problem = &outcome.case.problem;
        let customer = |site: usize| {
            let offers = problem.sites[site].offers.iter();
            let offers = offers.map(|offer| OfferRecord {
                open: offer.window.open,
                close: finite(offer.window.close),
                price: offer.price,
            });
            let assigned = case.assignment.as_ref().map(|found| [found.windows[site].open, found.windows[site].close]);
            let value = case.findings.valuation.as_ref().map(|found| ValueRecord::new(found, site - problem.depots));
            let kept = problem.kept(site).map(|(title, text)| (title.to_owned(), text.to_owned())).collect();
            CustomerRecord { id: problem.sites[site].id.clone(), offers: offers.collect(), assigned, value, kept }
        };
        let shown = Shown::of(case);
        let day = |((_, day), scenario): ((&str, Case), &Scenario)| {
            let Solution { plan, totals, .. } = day.solution.as_ref().expect("each day has its plan");
            let routes = plan.routes.iter().map(|route| RouteRecord::new(&day.problem, route, None, shown));
            ScenarioRecord {
                name: scenario.name.clone(),
                probability: scenario.probability,
                totals: *totals,
                routes: routes.collect(),
            }
        };
        let vehicle = |index: usize| {
            let vehicle = &problem.fleet[index];
            let id = |depot: usize| problem.sites[depot].id.clone();
            let name = vehicle.name.clone();
            let used = case.plan().map_or(0, |plan| plan.routes_of(index));
            VehicleRecord { name, count: vehicle.count, used, start: id(vehicle.start), end: vehicle.end.map(id) }
        };
        let declined = |left: &Declined| DeclinedRecord {
            id: problem.sites[left.site].id.clone(),
            loss: left.loss(problem),
            cost: left.cost(),
            reason: left.reason(problem),
        };
        let routes = case.plan().into_iter().flat_map(|plan| &plan.routes).enumerate();
        Self {
            stage: outcome.stage().to_owned(),
            labels: outcome.labels.clone().into_iter().collect(),
            feasible: case.feasible(),
            violations: case.violations().to_vec(),
            totals: case.totals(),
            customers: problem.customers().map(customer).collect(),
            routes: routes
                .map(|(index, route)| RouteRecord::new(problem, route, case.findings.savings.get(index), shown))
                .collect(),
            fleet: if problem.fleet.len() > 1 { (0..problem.fleet.len()).map(vehicle).collect() } else { Vec::new() },
            declined: case.findings.declined.iter().map(declined).collect(),
            crosscheck: case.findings.crosschecked.map(CrosscheckRecord::new),
            slots: SlotRecord::all(case),
            booking: problem.booking.as_deref().map(BookingRecord::new),
            uncertainty: problem.variation.as_ref().map(UncertaintyRecord::new),
            service_level: ServiceLevelRecord::new(case),
            promises: PromisesRecord::new(case),
            simulation: case.findings.simulation.clone(),
            scenarios: case.days().zip(&problem.scenarios).map(day).collect(),
            bound: case.findings.bound.map(|bound| bound.value),
            proven: case.findings.bound.map(|bound| bound.proven),
            columns: case.findings.bound.and_then(|bound| bound.columns),
            average_cost: case.assignment.as_ref().and_then(|found| found.average_cost),
            fresh: case.assignment.as_ref().and_then(|found| found.fresh),
            current_cost: case.assignment.as_ref().and_then(|found| Some(found.today.as_ref()?.cost)),
            today: case.assignment.as_ref().and_then(|found| TodayRecord::new(problem, found)),
            standing: case.assignment.as_ref().and_then(StandingRecord::new),
            valuation: case.findings.valuation.as_ref().map(ValuationRecord::new),
        }
    }
}
