//! A study that starts from today: today's routes, new routes in today's windows, and how few new windows bring most of
//! what new windows can save.

use serde::Serialize;
use serde_json::Value;

use super::table::{Cell, Table};
use super::today::{Calls, Proposal, breaches};
use crate::model::{Assignment, Estimate, Outcome};
use crate::report::figures::{count, fixed, percent};
use crate::report::wording::Wording;

/// "Most" of a saving is more than this share of it.
const MOST: f64 = 0.5;

#[derive(Serialize)]
pub struct Renegotiation {
    #[serde(skip)]
    pub sentences: Vec<String>,
    side_by_side: Table,
    has_standing: bool,
    has_fresh: bool,
    /// Whether the fresh days are days of a history, and not drawn.
    is_held_out: bool,
    /// A row for each number of changes, if there are several.
    by_changes: Option<Table>,
    #[serde(skip)]
    pub points: Vec<SavingPoint>,
    /// Those of the answer, if a saving is shown.
    calls: Option<Calls>,
}

/// What a day saves with so many changes.
pub struct SavingPoint {
    pub changes: usize,
    pub fitted: f64,
    pub fresh: Option<f64>,
}

impl Renegotiation {
    /// `None` unless the cases are of one problem, and are standing routes or differ in `max_changes` alone.
    pub fn new(outcomes: &[&Outcome], wording: &Wording) -> Option<Self> {
        let (standing, assigned): (Vec<&Outcome>, Vec<&Outcome>) =
            outcomes.iter().partition(|outcome| standing_of(outcome).is_some());
        let first = assigned.first()?;
        let is_one_study = outcomes.iter().all(|outcome| outcome.case.problem == first.case.problem)
            && assigned.iter().all(|outcome| other_settings(outcome) == other_settings(first));
        if outcomes.len() < 2 || standing.len() > 1 || !is_one_study {
            return None;
        }
        let mut proposals: Vec<Proposal> = assigned.iter().map(|it| Proposal::of(&it.case)).collect::<Option<_>>()?;
        proposals
            .sort_by(|a, b| a.changes().cmp(&b.changes()).then(a.found.totals.cost.total_cmp(&b.found.totals.cost)));
        proposals.dedup_by_key(|proposal| proposal.changes());
        let standing = standing.first().and_then(|outcome| standing_of(outcome));

        let shown = || proposals.iter().copied().filter(|proposal| proposal.is_saving_shown());
        let largest = proposals.iter().copied().rev().max_by(|a, b| a.saving().total_cmp(&b.saving()))?;
        let answer = shown().find(|proposal| proposal.saving() > MOST * largest.saving()).or(shown().next_back());
        let featured = answer.unwrap_or(proposals[proposals.len() - 1]);
        let mut sentences = Vec::from(match answer {
            Some(answer) => [headline(answer, largest, wording), answer.basis(wording)],
            None => featured.doubt(wording),
        });
        sentences.extend(featured.caveats(wording));
        if let Some(standing) = standing {
            sentences.push(rerouting(standing, featured, wording));
            sentences.extend(breaches(featured.problem, standing));
        }
        let moving: Vec<Proposal> = proposals.iter().copied().filter(|proposal| proposal.changes() > 0).collect();
        let point = |proposal: &Proposal| SavingPoint {
            changes: proposal.changes(),
            fitted: proposal.fitted_saving(),
            fresh: proposal.today.fresh_saving().map(|fresh| fresh.saving.mean),
        };
        Some(Self {
            sentences,
            side_by_side: side_by_side(standing, featured, wording),
            has_standing: standing.is_some(),
            has_fresh: featured.today.fresh_saving().is_some(),
            is_held_out: featured.problem.has_held_out_days(),
            by_changes: (moving.len() > 1).then(|| by_changes(&moving, answer, largest, wording)),
            points: moving.iter().map(point).collect(),
            calls: answer.and_then(|answer| answer.calls(wording)),
        })
    }
}

fn standing_of(outcome: &Outcome) -> Option<&Assignment> {
    outcome.case.assignment.as_ref().filter(|found| found.standing.is_some())
}

/// The settings of the case's `assign`, but for `max_changes`.
fn other_settings(outcome: &Outcome) -> Option<Value> {
    let mut settings = outcome.trail.iter().rfind(|step| step.kind == "assign")?.settings.as_object()?.clone();
    settings.remove("max_changes");
    Some(settings.into())
}

fn headline(answer: Proposal, largest: Proposal, wording: &Wording) -> String {
    let finding = answer.finding(wording);
    if answer.changes() == largest.changes() || !largest.is_saving_shown() {
        return finding + ".";
    }
    let share = percent(answer.saving() / largest.saving());
    let most = wording.money(largest.saving());
    format!("{finding}, which is {share} of the {most} that moving {} saves.", largest.changes())
}

/// The mean of the standing routes' cost, over the fresh days that `proposal` has its saving from.
fn standing_fresh_cost(standing: &Assignment, proposal: Proposal) -> Option<f64> {
    let days = standing.standing.as_ref()?.fresh_costs.iter().zip(&proposal.today.fresh);
    let served = days.filter(|(_, day)| day.today.is_some() && day.assigned.is_some());
    Estimate::of(&served.map(|(&cost, _)| cost).collect::<Vec<_>>()).map(|cost| cost.mean)
}

/// What new routes do in today's windows.
fn rerouting(standing: &Assignment, proposal: Proposal, wording: &Wording) -> String {
    let fresh = standing_fresh_cost(standing, proposal).zip(proposal.today.fresh_saving().map(|fresh| fresh.today));
    let (before, after) = fresh.unwrap_or((standing.totals.cost, proposal.today.cost));
    let opening = "With no window moved, planning each day’s routes anew";
    let size = wording.money((before - after).abs());
    if size == wording.money(0.0) {
        format!("{opening} costs the same as today’s routes.")
    } else if after < before {
        let share = percent((before - after) / before);
        format!("{opening} saves {size} a day on today’s routes ({share}). What new windows save comes on top of that.")
    } else {
        format!(
            "{opening} costs {size} a day more than today’s routes. What new windows save is against those new routes."
        )
    }
}

/// One way to run the deliveries.
struct Practice {
    name: &'static str,
    changes: usize,
    routes: f64,
    broken_days: usize,
    cost: f64,
    fresh_cost: Option<f64>,
}

fn practices(standing: Option<&Assignment>, proposal: Proposal) -> Vec<Practice> {
    let fresh = proposal.today.fresh_saving();
    let mut practices = Vec::from_iter(standing.map(|standing| Practice {
        name: "Today’s routes",
        changes: 0,
        routes: standing.totals.routes,
        broken_days: standing.broken_days(),
        cost: standing.totals.cost,
        fresh_cost: standing_fresh_cost(standing, proposal),
    }));
    practices.push(Practice {
        name: "New routes in today’s windows",
        changes: 0,
        routes: proposal.today.routes,
        broken_days: 0,
        cost: proposal.today.cost,
        fresh_cost: fresh.map(|fresh| fresh.today),
    });
    if proposal.changes() > 0 {
        practices.push(Practice {
            name: "New routes in new windows",
            changes: proposal.changes(),
            routes: proposal.found.totals.routes,
            broken_days: proposal.found.broken_days(),
            cost: proposal.found.totals.cost,
            fresh_cost: fresh.map(|fresh| fresh.today - fresh.saving.mean),
        });
    }
    practices
}

fn side_by_side(standing: Option<&Assignment>, proposal: Proposal, wording: &Wording) -> Table {
    let practices = practices(standing, proposal);
    let money = [wording.money_heading("Cost a day"), wording.money_heading("Saving")];
    let mut table = Table::new([String::new()]);
    table.figures("Windows moved");
    table.span(
        &count(proposal.problem.fitted_days(), "scenario"),
        &["Routes", "Days over a limit", &money[0], &money[1]],
    );
    if let Some(fresh) = proposal.today.fresh_saving() {
        table.span(&count(fresh.saving.count, "fresh day"), &[&money[0], &money[1]]);
    }
    let saving = |above: Option<f64>, cost: f64| above.map_or("–".into(), |above| fixed(above - cost, 2));
    let mut above: Option<&Practice> = None;
    for practice in &practices {
        let mut cells = vec![
            practice.changes.to_string(),
            fixed(practice.routes, 1),
            practice.broken_days.to_string(),
            fixed(practice.cost, 2),
            saving(above.map(|above| above.cost), practice.cost),
        ];
        if let Some(cost) = practice.fresh_cost {
            cells.extend([fixed(cost, 2), saving(above.and_then(|above| above.fresh_cost), cost)]);
        }
        table.row(vec![practice.name.into()], cells.into_iter().map(Into::into).collect());
        above = Some(practice);
    }
    table
}

fn by_changes(proposals: &[Proposal], answer: Option<Proposal>, largest: Proposal, wording: &Wording) -> Table {
    let has_fresh = proposals.iter().any(|proposal| !proposal.today.fresh.is_empty());
    let saving = wording.money_heading("Saving a day");
    let mut table = Table::new(["Windows moved".into()]);
    table.span("On the scenarios", &["Routes", &saving]);
    if has_fresh {
        table.span("On fresh days", &[&saving, "Likely between"]);
    }
    if largest.is_saving_shown() {
        table.span("", &["Share of the largest saving"]);
    }
    for proposal in proposals {
        let mut cells: Vec<Cell> =
            vec![fixed(proposal.found.totals.routes, 1).into(), fixed(proposal.fitted_saving(), 2).into()];
        if has_fresh {
            cells.extend(fresh_cells(*proposal));
        }
        if largest.is_saving_shown() {
            let is_answer = answer.is_some_and(|answer| answer.changes() == proposal.changes());
            let share = fixed(100.0 * proposal.saving() / largest.saving(), 0) + "%";
            cells.push(Cell { mark: if is_answer { "best" } else { "" }, ..share.into() });
        }
        table.row(vec![proposal.changes().to_string()], cells);
    }
    table
}

fn fresh_cells(proposal: Proposal) -> [Cell; 2] {
    let saving = proposal.today.fresh_saving().map(|fresh| fresh.saving);
    let ends = saving.and_then(Estimate::interval).map(|ends| ends.map(|end| fixed(end, 2)).join(" and "));
    let flag = match proposal.today.fresh_days_lost() {
        0 if saving.is_some_and(|saving| !saving.is_clear()) => "could be chance".into(),
        0 => String::new(),
        lost => format!("no routes on {}", count(lost, "day")),
    };
    let mean = saving.map_or("–".into(), |saving| fixed(saving.mean, 2));
    [mean.into(), Cell { flag, ..ends.unwrap_or("–".into()).into() }]
}
