//! The cases that `assign` gave, in a row each.

use serde::Serialize;

use super::CaseRow;
use super::assignment::{Saving, fresh_saving, share_below, share_text};
use super::table::Table;
use super::today::Proposal;
use crate::model::{Bound, Case, Estimate, Outcome};
use crate::report::figures::{count, fixed, percent};
use crate::report::wording::Wording;

#[derive(Serialize)]
pub struct Assignments {
    /// What the windows save, and what is proven of them.
    pub saved: Option<String>,
    pub proofs: Vec<String>,
    /// Whether the study has no other cases, so that this table takes the place of the usual one.
    pub is_all: bool,
    /// What the savings are against.
    baseline: &'static str,
    cases: usize,
    table: Table,
}

/// A case that `assign` gave.
struct Assigned<'a> {
    name: &'a str,
    case: &'a Case,
    bound: Bound,
    /// Whether its windows are those that savings are against.
    is_usual: bool,
}

impl Assigned<'_> {
    fn gap(&self) -> Option<f64> {
        Some(share_below(self.bound.value, self.case.totals()?.cost))
    }

    fn saving(&self) -> Option<Saving> {
        self.case.assignment.as_ref().map(Saving::of)
    }

    /// What a fresh day saves.
    fn fresh_saving(&self) -> Option<Estimate> {
        let found = self.case.assignment.as_ref()?;
        match &found.today {
            Some(today) => today.fresh_saving().map(|fresh| fresh.saving),
            None => found.fresh.map(fresh_saving),
        }
    }

    fn flagged_name(&self) -> String {
        let mut name = self.name.to_owned();
        if self.case.feasible() == Some(false) {
            name += " (breaks a limit)";
        }
        if self.case.timed_by_clock {
            name += " (not repeatable)";
        }
        name
    }
}

struct Column {
    name: &'static str,
    /// `None` for a case that has no such figure.
    cell: fn(&Assigned) -> Option<String>,
}

const COLUMNS: [Column; 8] = [
    Column { name: "Expected cost", cell: |it| Some(fixed(it.case.totals()?.cost, 2)) },
    Column { name: "Bound", cell: |it| Some(fixed(it.bound.value, 2)) },
    Column {
        name: "Gap",
        cell: |it| it.gap().map(|gap| if it.bound.proven { "proven".into() } else { share_text(gap) }),
    },
    Column { name: "Saving", cell: |it| it.saving()?.fitted.map(share_text) },
    Column { name: "Fresh cost", cell: |it| Some(fixed(it.case.assignment.as_ref()?.fresh_cost()?, 2)) },
    Column { name: "Fresh saving", cell: |it| it.saving()?.fresh.map(share_text) },
    Column { name: "Routes", cell: |it| Some(fixed(it.case.totals()?.routes, 1)) },
    Column { name: "Routes made", cell: |it| Some(fixed(it.bound.columns? as f64, 0)) },
];

impl Assignments {
    /// `None` unless there are several cases, and `assign` gave any of them.
    pub fn new(outcomes: &[&Outcome], rows: &[CaseRow], wording: &Wording) -> Option<Self> {
        let mut cases = Vec::new();
        for (outcome, row) in outcomes.iter().zip(rows) {
            if let Some(bound) = outcome.case.findings.bound {
                let is_average =
                    outcome.trail.iter().any(|step| step.kind == "assign" && step.settings["method"] == "average");
                let is_usual = is_average && Proposal::of(&outcome.case).is_none();
                cases.push(Assigned { name: &row.short, case: &outcome.case, bound, is_usual });
            }
        }
        if cases.is_empty() || outcomes.len() < 2 {
            return None;
        }
        let is_used = |column: &&Column| cases.iter().any(|case| (column.cell)(case).is_some());
        let columns: Vec<&Column> = COLUMNS.iter().filter(is_used).collect();
        let mut table = Table::new(["Case".into()]);
        table.figure_columns(columns.iter().map(|column| column.name));
        for case in &cases {
            let cells = columns.iter().map(|column| (column.cell)(case).unwrap_or("–".into()).into());
            table.row(vec![case.flagged_name()], cells.collect());
        }
        Some(Self {
            saved: saved(&cases),
            proofs: proofs(&cases, wording),
            is_all: cases.len() == outcomes.len(),
            baseline: baseline(&cases),
            cases: cases.len(),
            table,
        })
    }
}

fn baseline(cases: &[Assigned]) -> &'static str {
    let plans = || cases.iter().filter_map(|case| case.case.assignment.as_ref());
    match plans().filter(|found| found.today.is_some()).count() {
        0 => "windows planned on the average demand",
        all if all == plans().count() => "today’s windows",
        _ => "today’s windows where a case has them, and otherwise windows planned on the average demand",
    }
}

/// What the windows save: on fresh days if all cases were tried on them, since those are the fairer guide.
fn saved(all: &[Assigned]) -> Option<String> {
    let cases: Vec<&Assigned> = all.iter().filter(|case| !case.is_usual).collect();
    let named = |share: fn(Saving) -> Option<f64>| -> Vec<(f64, &str)> {
        cases.iter().filter_map(|case| Some((share(case.saving()?)?, case.name))).collect()
    };
    let fitted = named(|saving| saving.fitted);
    let fresh = named(|saving| saving.fresh);
    let (when, mut found) =
        if fresh.len() >= fitted.len() { ("on fresh days", fresh) } else { ("on their own scenarios", fitted) };
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    let &(least, worst) = found.first()?;
    let &(most, best) = found.last()?;
    let [low, high] = [least, most].map(share_text);
    let range = if low == high { low } else { format!("from {low} ({worst}) to {high} ({best})") };
    let loss = if least < 0.0 { ", where a minus is a loss" } else { "" };
    let tried = cases.iter().filter_map(|case| case.fresh_saving());
    let doubt = match tried.filter(|saving| saving.mean != 0.0 && !saving.is_clear()).count() {
        0 => String::new(),
        unsure => format!(" In {} that could be chance.", count(unsure, "case")),
    };
    Some(format!("Against {}, the assigned ones save {range} {when}{loss}.{doubt}", baseline(all)))
}

fn proofs(cases: &[Assigned], wording: &Wording) -> Vec<String> {
    let (plans, bounds): (Vec<_>, Vec<_>) = cases.iter().partition(|it| it.case.assignment.is_some());
    let mut sentences = Vec::new();
    if let Some(widest) = plans.iter().filter_map(|plan| plan.gap()).reduce(f64::max) {
        let proven = plans.iter().filter(|plan| plan.bound.proven).count();
        let rest =
            if proven < plans.len() { format!(", and the widest gap is {}", percent(widest)) } else { String::new() };
        let verb = if proven == 1 { "is" } else { "are" };
        sentences.push(format!("Of {}, {proven} {verb} proven best{rest}.", count(plans.len(), "plan")));
    }
    let values = || bounds.iter().map(|it| it.bound.value);
    let lowest = values().reduce(f64::min).map(|bound| wording.money(bound));
    let highest = values().reduce(f64::max).map(|bound| wording.money(bound));
    if let (Some(low), Some(high)) = (lowest, highest) {
        let range = if low == high { format!("of {low}") } else { format!("from {low} to {high}") };
        sentences.push(format!("For {} there is only a lower bound, {range}.", count(bounds.len(), "case")));
    }
    sentences
}
