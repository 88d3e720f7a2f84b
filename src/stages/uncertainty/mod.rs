mod doubts;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::solving::planned;
use super::table_settings::{TABLE_SETTINGS, TableSettings, fields};
use super::values::{FilePath, Share};
use super::{Check, Context, Role, Stage, Transform};
use crate::analysis::fit::fit;
use crate::fault::{Fault, Result};
use crate::formats::history::{self, read_history};
use crate::model::variation::{LARGEST_SPREAD, Laws};
use crate::model::{Case, Problem, Solution, Variation};

fields!(Arrivals, history::FIELDS);

/// Says how driving and service vary from day to day: by three spreads, or as in a history of planned and actual arrivals.
/// `promise`, `simulate` and the `on_time` of `optimize` then use that, and costs become those of an average day. A plan
/// keeps its routes and times.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Uncertainty {
    /// How much each drive varies by itself: its standard deviation, as a share of its planned time.
    travel: Option<Share>,
    /// The same for the time at each stop.
    service: Option<Share>,
    /// The same for all the driving of one day together, as with weather.
    day: Option<Share>,
    /// In place of those, a table `day,route,id,planned,actual` of past arrivals, and perhaps the planned `service` and
    /// when each window would `open`. The row for the depot is the departure.
    history: Option<FilePath>,
    /// In a workbook, the sheet. Otherwise the one named `history`, or the first that has its header.
    sheet: Option<String>,
    #[serde(flatten)]
    layout: TableSettings<Arrivals>,
}

impl Stage for Uncertainty {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        let spreads = [("travel", &self.travel), ("service", &self.service), ("day", &self.day)];
        if self.history.is_some() {
            check.unused(&spreads.map(|(setting, _)| setting), "it is fitted to the `history`");
        } else {
            check.unused(&TABLE_SETTINGS, "there is no `history` to read");
        }
        if self.history.is_none() && spreads.iter().all(|(_, spread)| spread.is_none()) {
            let fault = Fault::new("`uncertainty` needs a `history`, or at least one of `travel`, `service` and `day`");
            check.fault("use", fault.help("for a first look, try `travel: 25%`, `service: 30%` and `day: 10%`"));
        }
        for (setting, spread) in spreads {
            if let Some(spread) = spread {
                check.share_within(setting, spread, 0.0..=LARGEST_SPREAD);
            }
        }
        if check.flow.assigned && !check.flow.routes {
            check.needs_routes("uncertainty");
        }
        check.flow.varied = true;
    }
}

impl Uncertainty {
    fn variation(&self, problem: &Problem, context: &Context) -> Result<Variation> {
        let Some(path) = &self.history else {
            let [travel, service, day] =
                [&self.travel, &self.service, &self.day].map(|spread| spread.as_ref().map_or(0.0, Share::value));
            return Ok(Variation::new(Laws::lognormal(travel, service, day)));
        };
        context.read_table(path, &self.layout.layout(self.sheet.as_ref()), |input| {
            let history = read_history(input, problem, context.control)?;
            let fitted = fit(&history, context.control)?;
            let variation = fitted.map_err(|(legs, left_out)| doubts::too_little(input, legs, left_out))?;
            doubts::warn_of_fit(&variation, &history, problem, context.control);
            Ok(variation)
        })
    }
}

impl Transform for Uncertainty {
    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        let mut varied = case.clone();
        varied.problem.variation = Some(self.variation(&case.problem, context)?);
        if case.problem.on_time().is_some() {
            context.control.warn(
                "the `on_time` above was for another `uncertainty`, and ends here: the plan stays as it is, and a later stage \
                 that times it anew no longer keeps to that chance",
            );
        }
        let Some(plan) = case.plan() else { return Ok(varied) };
        // The reasons for leaving a customer out went by the service level, which is now gone.
        if case.problem.on_time().is_some() {
            varied.solution = None;
            varied = planned(&varied, plan.clone(), context.control)?;
        }
        varied.solution = Some(Solution::new(&varied.problem, plan.clone()));
        varied.findings.simulation = None;
        varied.findings.promising = None;
        varied.findings.valuation = None;
        Ok(varied)
    }
}
