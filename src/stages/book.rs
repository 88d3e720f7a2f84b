use indexmap::IndexSet;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::choosing::{self, Choosing};
use super::solver::{Solver, Support};
use super::solving::solved;
use super::values::Amount;
use super::{Check, Context, Role, Stage, Transform};
use crate::fault::{Fault, Result};
use crate::model::{Case, Feature, Problem, unservable};
use crate::solve::booking::book;

/// A kept column with no more different values than this serves as the zones, unless another is named.
const MOST_ZONES: usize = 50;

/// Lets the customers choose among the `slots` above. They ask one by one, see the slots in which the fleet can still serve
/// them, and book one or leave. The case then has those who booked, and a plan for them.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Book {
    #[serde(flatten)]
    choosing: Choosing,
    /// What each slot costs a customer.
    fees: Fees,
    /// For `by-cost`: the lowest and the highest fee.
    fee_range: Option<[Amount; 2]>,
    /// The column that `load` keeps by which to sum the bookings. By default that of the menu, or the first with few values.
    by: Option<String>,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Fees {
    /// Those of the menu.
    #[default]
    Fixed,
    /// For each request and slot: the cost of serving it there, with the later orders that it displaces, and the mark-up that
    /// earns most.
    ByCost,
}

impl Stage for Book {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        self.choosing.check("book", self.fee_range.filter(|_| self.fees == Fees::ByCost), check);
        check.makes_routes("book");
        check.flow.booked = true;
        if self.fees == Fees::Fixed {
            check.unused(&["fee_range"], "only `fees: by-cost` uses it");
        } else if self.fee_range.is_none() {
            check.fault(
                "fees",
                Fault::new("`fees: by-cost` needs a `fee_range`").help("for example `fee_range: [0, 10]`"),
            );
        }
    }
}

impl Solver for Book {
    fn support(&self, feature: Feature) -> Support {
        choosing::support("book", feature)
    }
}

impl Book {
    fn column<'a>(&'a self, problem: &'a Problem) -> Result<Option<&'a str>> {
        let kept = || problem.as_read.kept.iter().map(String::as_str);
        if let Some(by) = &self.by {
            let fault = || {
                Fault::new(format!("`by` names `{by}`, and no such column is kept")).help("name it in `keep` of `load`")
            };
            return Ok(Some(kept().find(|title| title == by).ok_or_else(fault)?));
        }
        let has_few_values = |&(index, _): &(usize, &str)| {
            let values: IndexSet<_> = problem.customer_sites().iter().map(|site| site.kept.get(index)).collect();
            values.len() <= MOST_ZONES.min(problem.customers().len() / 2)
        };
        let of_menu = problem.menu.as_ref().and_then(|menu| menu.column.as_deref());
        Ok(of_menu.or_else(|| kept().enumerate().find(has_few_values).map(|(_, title)| title)))
    }

    fn prepare(&self, problem: &Problem, context: &Context) -> Result<()> {
        self.ensure_supported(problem)?;
        choosing::prepare(problem, self.fees == Fees::ByCost, context.control)
    }
}

impl Transform for Book {
    /// Nobody books a slot in which no vehicle can serve them, so the stages below are tried without those.
    fn rehearse(&self, case: &Case, context: &Context) -> Result<Option<Case>> {
        let problem = &case.problem;
        self.prepare(problem, context)?;
        self.column(problem)?;
        let out_of_reach: IndexSet<usize> =
            unservable(problem, context.control)?.into_iter().map(|(site, _)| site).collect();
        let others = Vec::from_iter(problem.customers().filter(|site| !out_of_reach.contains(site)));
        Ok((!others.is_empty()).then(|| Case::new(problem.with_only(&others))))
    }

    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        let problem = &case.problem;
        self.prepare(problem, context)?;
        let fee_range = self.fee_range.filter(|_| self.fees == Fees::ByCost).map(|range| range.map(|fee| fee.0));
        let (booked, plan) =
            book(problem, self.choosing.settings(problem), fee_range, self.column(problem)?, context.control)?;
        solved(&Case::new(booked), plan, context.control)
    }
}
