//! Everyday variation, the service level and the promises in `results.json`. These types are part of that format.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::model::variation::Law;
use crate::model::{Case, Fit, PromiseChances, Variation, Visit};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct UncertaintyRecord {
    /// The factors on a drive, on a service, and on all the drives of a day.
    pub travel: LawRecord,
    pub service: LawRecord,
    pub day: LawRecord,
    /// The time by which a vehicle leaves later than planned, where a history shows any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub departure: Option<LawRecord>,
    /// A factor on all the services of one route, and the time that a drive loses in a jam, where a history shows them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub crew: Option<LawRecord>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub jam: Option<LawRecord>,
    /// With a `history`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fit: Option<Fit>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct LawRecord {
    pub mean: f64,
    pub standard_deviation: f64,
    /// Whether it has the history's own shape. Otherwise it is lognormal.
    pub observed: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ServiceLevelRecord {
    /// The chance that was asked for.
    pub on_time: f64,
    /// In the order of the routes, on days that the search has not seen. After `promise`, they count the waiting for it.
    pub visits: Vec<ChanceRecord>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ChanceRecord {
    pub id: String,
    /// The chance that its own window is kept.
    pub on_time: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct PromisesRecord {
    /// The chance that was asked for.
    pub on_time: f64,
    /// The width that was asked for. Null for the narrowest windows.
    pub width: Option<f64>,
    /// The days that the chances are from. The windows are from as many others.
    pub runs: usize,
    /// On an average day, the working time that waiting for the promises adds.
    pub waiting: f64,
    /// Its cost in wages and overtime, which is a part of `variation_cost`.
    pub waiting_cost: f64,
    /// In the order of the routes.
    pub visits: Vec<PromiseRecord>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct PromiseRecord {
    pub id: String,
    /// The chances that service starts in the promised window, before it, and after it.
    pub on_time: f64,
    pub early: f64,
    pub late: f64,
    /// The mean wait at the door for the window to open.
    pub waiting: f64,
    /// Whether no window inside the customer's own has the chance that was asked for.
    pub out_of_reach: bool,
}

impl UncertaintyRecord {
    pub(super) fn new(variation: &Variation) -> Self {
        let record = |law: &Law| LawRecord {
            mean: law.mean(),
            standard_deviation: law.deviation(),
            observed: law.is_observed(),
        };
        let laws = variation.laws();
        Self {
            travel: record(&laws.travel),
            service: record(&laws.service),
            day: record(&laws.day),
            departure: laws.departure.as_ref().map(record),
            crew: laws.crew.as_ref().map(record),
            jam: laws.jam.as_ref().map(record),
            fit: variation.fit.as_deref().cloned(),
        }
    }
}

impl ServiceLevelRecord {
    pub(super) fn new(case: &Case) -> Option<Self> {
        let record =
            |(visit, &on_time): (&Visit, &f64)| ChanceRecord { id: case.problem.sites[visit.site].id.clone(), on_time };
        let visits = case.plan()?.visits().zip(&case.findings.chances);
        Some(Self { on_time: case.problem.on_time()?, visits: visits.map(record).collect() })
    }
}

impl PromisesRecord {
    pub(super) fn new(case: &Case) -> Option<Self> {
        let found = case.findings.promising.as_ref()?;
        let record = |(visit, chances): (&Visit, &PromiseChances)| PromiseRecord {
            id: case.problem.sites[visit.site].id.clone(),
            on_time: chances.kept(),
            early: chances.early,
            late: chances.late,
            waiting: chances.waiting,
            out_of_reach: chances.is_out_of_reach,
        };
        Some(Self {
            on_time: found.on_time,
            width: found.width,
            runs: found.runs,
            waiting: found.waiting,
            waiting_cost: found.waiting_cost,
            visits: case.plan()?.visits().zip(&found.visits).map(record).collect(),
        })
    }
}
