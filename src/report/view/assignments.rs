//! The cases that `assign` gave, in a row each.

use serde::Serialize;

use super::CaseRow;
use super::assignment::{savings, share_below, share_text};
use super::table::Table;
use crate::model::{Bound, Case, Outcome};
use crate::report::figures::{count, fixed, percent, rounded};

#[derive(Serialize)]
pub struct Assignments {
    /// What the windows save, and what is proven of them.
    pub saved: Option<String>,
    pub proofs: Vec<String>,
    /// Whether the study has no other cases, so that this table takes the place of the usual one.
    pub is_all: bool,
    cases: usize,
    table: Table,
}

/// A heading, and the cell of a case that has such a figure.
type Column = (&'static str, fn(&Case, Bound) -> Option<String>);

const COLUMNS: [Column; 8] = [
    ("Expected cost", |case, _| Some(fixed(case.totals()?.cost, 2))),
    ("Bound", |_, bound| Some(fixed(bound.value, 2))),
    ("Gap", |case, bound| gap(case, bound).map(|gap| if bound.proven { "proven".into() } else { share_text(gap) })),
    ("Saving", |case, _| saving(case, 0).map(share_text)),
    ("Fresh cost", |case, _| Some(fixed(case.assignment.as_ref()?.fresh?.cost, 2))),
    ("Fresh saving", |case, _| saving(case, 1).map(share_text)),
    ("Vehicles", |case, _| Some(fixed(case.totals()?.routes, 1))),
    ("Routes made", |_, bound| Some(fixed(bound.columns? as f64, 0))),
];

fn gap(case: &Case, bound: Bound) -> Option<f64> {
    Some(share_below(bound.value, case.totals()?.cost))
}

fn saving(case: &Case, which: usize) -> Option<f64> {
    savings(case.assignment.as_ref()?)[which]
}

impl Assignments {
    /// `None` unless there are several cases, and `assign` gave any of them.
    pub fn new(outcomes: &[&Outcome], rows: &[CaseRow]) -> Option<Self> {
        let named = outcomes.iter().zip(rows);
        let (names, cases): (Vec<&String>, Vec<(&Case, Bound)>) = named
            .filter_map(|(outcome, row)| Some((&row.short, (&*outcome.case, outcome.case.findings.bound?))))
            .unzip();
        let columns: Vec<_> =
            COLUMNS.iter().filter(|(_, cell)| cases.iter().any(|&(case, bound)| cell(case, bound).is_some())).collect();
        let mut table = Table::new(["Case".into()]);
        columns.iter().for_each(|(name, _)| table.figures(name));
        for (name, &(case, bound)) in names.iter().zip(&cases) {
            let flags =
                [(case.feasible() == Some(false), " (breaks a limit)"), (case.timed_by_clock, " (not repeatable)")];
            let flag: String = flags.iter().filter(|flag| flag.0).map(|flag| flag.1).collect();
            let cells = columns.iter().map(|(_, cell)| cell(case, bound).unwrap_or("–".into()).into());
            table.row(vec![format!("{name}{flag}")], cells.collect());
        }
        let table = table.unless_empty().filter(|_| outcomes.len() > 1)?;
        Some(Self {
            saved: saved(&names, &cases),
            proofs: proofs(&cases),
            is_all: cases.len() == outcomes.len(),
            cases: cases.len(),
            table,
        })
    }
}

/// What the windows save: on fresh days if all cases were tried on them, since those are the fairer guide.
fn saved(names: &[&String], cases: &[(&Case, Bound)]) -> Option<String> {
    let all = |which: usize| -> Vec<(f64, &String)> {
        cases.iter().zip(names).filter_map(|((case, _), &name)| Some((saving(case, which)?, name))).collect()
    };
    let (when, mut found) = match (all(0), all(1)) {
        (fitted, fresh) if fresh.len() >= fitted.len() => ("on fresh days", fresh),
        (fitted, _) => ("on their own scenarios", fitted),
    };
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (&(least, worst), &(most, best)) = (found.first()?, found.last()?);
    let [low, high] = [least, most].map(share_text);
    let range = if low == high { low } else { format!("from {low} ({worst}) to {high} ({best})") };
    let loss = if least < 0.0 { ", where a minus is a loss" } else { "" };
    Some(format!("Against windows planned on the average demand, the assigned ones save {range} {when}{loss}."))
}

fn proofs(cases: &[(&Case, Bound)]) -> Vec<String> {
    let (plans, bounds): (Vec<_>, Vec<_>) = cases.iter().copied().partition(|(case, _)| case.assignment.is_some());
    let mut sentences = Vec::new();
    if let Some(widest) = plans.iter().filter_map(|&(case, bound)| gap(case, bound)).reduce(f64::max) {
        let proven = plans.iter().filter(|(_, bound)| bound.proven).count();
        let rest =
            if proven < plans.len() { format!(", and the widest gap is {}", percent(widest)) } else { String::new() };
        let verb = if proven == 1 { "is" } else { "are" };
        sentences.push(format!("Of {}, {proven} {verb} proven best{rest}.", count(plans.len(), "plan")));
    }
    let values = || bounds.iter().map(|(_, bound)| bound.value);
    if let Some((low, high)) = values().reduce(f64::min).map(rounded).zip(values().reduce(f64::max).map(rounded)) {
        let range = if low == high { format!("of {low}") } else { format!("from {low} to {high}") };
        sentences.push(format!("For {} there is only a lower bound, {range}.", count(bounds.len(), "case")));
    }
    sentences
}
