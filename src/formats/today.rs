//! What is exported of today's windows and standing routes: their part of `results.json`, and `changes.csv`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::sheet::{Cell, Sheet};
use super::sheets::{customer_sheet, told};
use crate::model::{Assignment, Change, Estimate, Outcome, Problem, Today};

/// Today's windows, with each day routed anew.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct TodayRecord {
    /// The expected number of routes under them.
    pub routes: f64,
    /// The windows that move, the most valuable first.
    pub changes: Vec<ChangeRecord>,
    /// Null if there is no fresh day that both today's and the assigned windows can serve.
    pub fresh: Option<FreshTodayRecord>,
    /// The number of fresh days that found routes under today's windows, and none under the assigned ones.
    pub fresh_days_lost: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ChangeRecord {
    pub id: String,
    /// Today's window, as `[open, close]`.
    pub current: [f64; 2],
    pub assigned: [f64; 2],
    /// How much more a day costs if this customer alone keeps today's window. Null if some day then finds no routes.
    pub worth: Option<f64>,
    /// The same on the fresh days. Also null if there are none.
    pub fresh_worth: Option<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct FreshTodayRecord {
    /// The number of days that the means are over.
    pub days: usize,
    /// The mean cost with today's windows.
    pub current_cost: f64,
    /// The mean of what the assigned windows save.
    pub saving: f64,
    /// Its standard deviation over the days. Null for one day.
    pub saving_deviation: Option<f64>,
}

/// The same routes on every day.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct StandingRecord {
    /// The number of scenarios in which they break a limit.
    pub broken_days: usize,
    /// Their mean cost on the fresh days. Null if there are none.
    pub fresh_cost: Option<f64>,
    pub broken_fresh_days: usize,
}

impl TodayRecord {
    pub fn new(problem: &Problem, found: &Assignment) -> Option<Self> {
        let today = found.today.as_ref()?;
        let change = |&Change { site, worth, fresh_worth }: &Change| ChangeRecord {
            id: problem.sites[site].id.clone(),
            current: [today.windows[site].open, today.windows[site].close],
            assigned: [found.windows[site].open, found.windows[site].close],
            worth,
            fresh_worth,
        };
        let fresh = today.fresh_saving().map(|fresh| FreshTodayRecord {
            days: fresh.saving.count,
            current_cost: fresh.today,
            saving: fresh.saving.mean,
            saving_deviation: fresh.saving.deviation,
        });
        let changes = today.changes.iter().map(change).collect();
        Some(Self { routes: today.routes, changes, fresh, fresh_days_lost: today.fresh_days_lost() })
    }
}

impl StandingRecord {
    pub fn new(found: &Assignment) -> Option<Self> {
        let standing = found.standing.as_ref()?;
        Some(Self {
            broken_days: found.broken_days(),
            fresh_cost: Estimate::of(&standing.fresh_costs).map(|cost| cost.mean),
            broken_fresh_days: standing.broken_fresh_days,
        })
    }
}

fn with_today(outcome: &Outcome) -> Option<(&Assignment, &Today)> {
    let found = outcome.case.assignment.as_ref()?;
    Some((found, found.today.as_ref()?))
}

/// A row for each window that moves, the most valuable first. `None` if no case has today's windows.
pub fn changes<'a>(outcomes: &'a [&Outcome]) -> Option<Sheet<'a>> {
    if outcomes.iter().all(|outcome| with_today(outcome).is_none()) {
        return None;
    }
    let columns = ["rank", "id", "current_open", "current_close", "new_open", "new_close", "worth", "fresh_worth"];
    Some(customer_sheet(outcomes, &columns, |outcome| {
        let Some((found, today)) = with_today(outcome) else { return Vec::new() };
        let problem = &outcome.case.problem;
        let row = |(rank, change): (u32, &Change)| {
            let mut cells = vec![Cell::Number(rank.into()), Cell::text(&problem.sites[change.site].id)];
            cells.extend(told(problem, today.windows[change.site]));
            cells.extend(told(problem, found.windows[change.site]));
            cells.extend([change.worth, change.fresh_worth].map(Cell::from));
            (change.site, cells)
        };
        (1..).zip(&today.changes).map(row).collect()
    }))
}
