use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::context::with_terms;
use super::table_settings::{TABLE_SETTINGS, TableSettings, fields};
use super::values::{Amount, FilePath, Positive};
use super::{Check, Context, Role, Stage, Transform};
use crate::control::{Control, Topic};
use crate::fault::{Error, Fault, Result, listed};
use crate::formats::{read_scenarios, scenarios};
use crate::model::{Case, MOST_SCENARIOS, Problem};

/// A third of the days is held out at most. Unasked, that is done only where it can be five days. Our choice.
const DAYS_FOR_EACH_HELD_OUT: usize = 3;
const ENOUGH_TO_HOLD_OUT: usize = 15;

fields!(History, scenarios::FIELDS);

/// Gives the problem several possible days, for `assign`: from a table of demands, or drawn around the customers' own.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Scenarios {
    /// A table `id,<day>,<day>,...` of demands, or `day,id,demand`. A blank cell or no row means no visit.
    path: Option<FilePath>,
    /// In a workbook, the sheet. Otherwise the one named `scenarios`, or the first.
    sheet: Option<String>,
    #[serde(flatten)]
    layout: TableSettings<History>,
    /// One for each day of the table. They sum to 1, and are equal otherwise.
    probabilities: Option<Vec<Positive>>,
    /// Without a table: how many days to draw.
    #[schemars(range(min = 1, max = MOST_SCENARIOS))]
    count: usize,
    /// Without a table: the standard deviation of each demand. Drawn demands are whole, from 1 to the capacity.
    spread: Amount,
    /// How many days to try the windows on, which they are not fitted to. Unless `hold_out` applies they are drawn: with
    /// a table, each customer's demand on such a day is that of one of its own days.
    #[schemars(range(max = MOST_SCENARIOS))]
    fresh: usize,
    /// Whether the fresh days are whole days left out of the table, a third of it at most, so that busy days stay busy.
    /// By default they are if the stops have today's windows, and the table has 15 days or more and no `probabilities`.
    hold_out: Option<bool>,
    /// The same seed gives the same days.
    seed: u64,
}

impl Default for Scenarios {
    fn default() -> Self {
        Self {
            path: None,
            sheet: None,
            layout: TableSettings::default(),
            probabilities: None,
            count: 10,
            spread: Amount(1.0),
            fresh: 10,
            hold_out: None,
            seed: 1,
        }
    }
}

impl Stage for Scenarios {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        check.flow.scenarios = true;
        check.flow.assigned = false;
        match self.path {
            Some(_) => check.unused(&["count", "spread"], "the days come from the table"),
            None => check
                .unused(&[&TABLE_SETTINGS[..], &["probabilities", "hold_out"]].concat(), "there is no table in `path`"),
        }
        if self.hold_out == Some(true) && self.probabilities.is_some() {
            let fault = Fault::new("`hold_out` takes days that are equally likely, and these have `probabilities`");
            check.fault("hold_out", fault);
        }
        if self.fresh == 0 {
            check.unused(&["hold_out"], "there are no `fresh` days");
        }
        if let Some(probabilities) = &self.probabilities {
            check.sums_to_one("probabilities", probabilities.iter().map(|probability| probability.0));
        }
    }
}

impl Transform for Scenarios {
    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        with_terms(&Case { assignment: None, ..case.clone() }, context, |problem| {
            let Some(path) = &self.path else {
                problem.set_normal_days(self.count, self.fresh, self.spread.0, self.seed);
                return Ok(());
            };
            context.read_table(path, &self.layout.layout(self.sheet.as_ref()), |input| {
                read_scenarios(input, problem, context.control)
            })?;
            if let Some(probabilities) = &self.probabilities {
                if probabilities.len() != problem.scenarios.len() {
                    return Err(Error::input(format!(
                        "there are {} `probabilities`, and the table has {} days",
                        probabilities.len(),
                        problem.scenarios.len()
                    )));
                }
                for (scenario, probability) in problem.scenarios.iter_mut().zip(probabilities) {
                    scenario.probability = probability.0;
                }
            }
            self.add_fresh_days(problem, context.control)
        })
    }
}

impl Scenarios {
    fn add_fresh_days(&self, problem: &mut Problem, control: &Control) -> Result<()> {
        let known = problem.scenarios.len();
        let is_enough = known >= ENOUGH_TO_HOLD_OUT && self.probabilities.is_none();
        let holds_out = self.hold_out.unwrap_or(is_enough && problem.has_current_windows());
        if !holds_out || self.fresh == 0 {
            problem.add_resampled_days(self.fresh, self.seed);
            return Ok(());
        }
        if known < DAYS_FOR_EACH_HELD_OUT {
            let message = format!("`hold_out` needs {DAYS_FOR_EACH_HELD_OUT} days or more, and the table has {known}");
            return Err(Error::input(message));
        }
        let fresh = self.fresh.min(known / DAYS_FOR_EACH_HELD_OUT);
        problem.hold_out_days(fresh, self.seed);
        let names = listed(problem.scenarios[known - fresh..].iter().map(|day| &day.name), 10);
        control.note(
            Topic::Days,
            format!("Of those, {fresh} are left out as fresh days, to try the windows on: {names}."),
        );
        Ok(())
    }
}
