use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::choosing::{self, Choosing};
use super::context::with_terms;
use super::solver::{Solver, Support};
use super::values::{Amount, Positive};
use super::{Check, Context, Pool, Pooler, Role, Stage};
use crate::fault::{Error, Fault, Result};
use crate::model::{BestFees, Case, Feature, Menu, MenuRow, Outcome, Problem};
use crate::solve::booking::{FeeLimits, best_fixed_fees};

/// Finds the fixed fee for each of the `slots` above that earns most over all days, and `export` writes those as a table. With
/// several days, each day's menu gets fees that were fitted to other days, so that `book` below judges them fairly.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Fees {
    #[serde(flatten)]
    choosing: Choosing,
    /// The lowest and the highest fee.
    fee_range: Option<[Amount; 2]>,
    /// Each fee is a multiple of this, or an end of the range.
    step: Positive,
}

impl Default for Fees {
    fn default() -> Self {
        Self { choosing: Choosing::default(), fee_range: None, step: Positive(0.5) }
    }
}

impl Stage for Fees {
    fn role(&self) -> Role<'_> {
        Role::Pool(self)
    }

    fn check(&self, check: &mut Check) {
        self.choosing.check("fees", self.fee_range, check);
        check.flow.simulated = false;
        if self.fee_range.is_none() {
            check.fault("use", Fault::new("`fees` needs a `fee_range`").help("for example `fee_range: [0, 10]`"));
        }
    }
}

impl Solver for Fees {
    fn support(&self, feature: Feature) -> Support {
        choosing::support("fees", feature)
    }
}

impl Pooler for Fees {
    fn pool(&self) -> Pool {
        Pool::Days
    }

    fn origins_read(&self, _: &[&Outcome]) -> String {
        String::new()
    }

    fn apply(&self, outcomes: &[&Outcome], context: &Context) -> Result<Vec<Case>> {
        let days: Vec<&Problem> = outcomes.iter().map(|outcome| &outcome.case.problem).collect();
        for day in &days {
            self.ensure_supported(day)?;
            choosing::prepare(day, true, context.control)?;
        }
        let menus: Vec<&Menu> = days.iter().filter_map(|day| day.menu.as_deref()).collect();
        if menus.iter().any(|menu| menu.slots != menus[0].slots || menu.rows.len() != menus[0].rows.len()) {
            return Err(Error::input("`fees` finds one table for all days, and these days have different menus"));
        }
        // All days, and then the odd ones for the even ones, and the even ones for the odd ones.
        let mut sets = vec![Vec::from_iter(0..days.len())];
        if days.len() > 1 {
            sets.extend([1, 0].map(|first| Vec::from_iter((first..days.len()).step_by(2))));
        } else {
            context.control.warn(
                "there is one day, so its fees are judged on the addresses that they were fitted to; load several",
            );
        }
        let range = self.fee_range.expect("the check has seen to it").map(|fee| fee.0);
        let limits = FeeLimits { range, step: self.step.0 };
        let settings = self.choosing.settings(days[0]);
        let found = best_fixed_fees(&days, &sets, settings, limits, context.control)?;
        let best =
            BestFees { rows: with_fees(&mean_rows(&menus), &found[0]), choice: settings.choice, days: days.len() };
        let priced = |(day, outcome): (usize, &&Outcome)| {
            let fees = found.get(1 + day % 2).unwrap_or(&found[0]);
            let menu =
                Menu { rows: with_fees(&menus[day].rows, fees), best_fees: Some(best.clone()), ..menus[day].clone() };
            with_terms(&outcome.case, context, |problem| {
                for site in problem.customer_sites_mut() {
                    let slot = site.slotting.as_ref().expect("it follows the menu").slot;
                    site.take_slot(&menu, slot, site.price_before_fee(), fees[slot]);
                }
                problem.menu = Some(Arc::new(menu));
                Ok(())
            })
        };
        outcomes.iter().enumerate().map(priced).collect()
    }
}

/// Each row has the mean of its appeals, which may have been fitted day by day.
fn mean_rows(menus: &[&Menu]) -> Vec<MenuRow> {
    let mut rows = menus[0].rows.clone();
    for (index, row) in rows.iter_mut().enumerate() {
        let pulls: f64 = menus.iter().map(|menu| libm::exp(menu.rows[index].listing.appeal)).sum();
        row.listing.appeal = libm::log(pulls / menus.len() as f64);
    }
    rows
}

fn with_fees(rows: &[MenuRow], fees: &[f64]) -> Vec<MenuRow> {
    let mut rows = rows.to_vec();
    for row in &mut rows {
        row.listing.fee = fees[row.listing.slot];
    }
    rows
}
