//! Windows that are kept whatever the day brings: what they cost, how far from the best that can be, and each day's routes.

use serde::Serialize;

use super::summary::{KeyFigure, Summary};
use super::table::Table;
use super::today::{Calls, Proposal, standing_summary};
use crate::model::{self, Bound, Case, Estimate, FreshDays, Metric, Problem, Window};
use crate::report::figures::{chance, count, fixed, moment, percent, window};
use crate::report::wording::Wording;

#[derive(Serialize)]
pub struct Assignment<'a> {
    /// Against today's windows, or else those of `method: average`.
    worth: Option<Table>,
    has_today: bool,
    /// The windows that move from today's.
    calls: Option<Calls>,
    /// Whether the routes are standing ones, in today's windows.
    is_standing: bool,
    verdict: Vec<String>,
    /// By the opening of their windows.
    #[serde(skip)]
    pub promises: Vec<Promise<'a>>,
    windows: Table,
    days: Table,
}

/// A customer's window, and how the days use it.
pub struct Promise<'a> {
    pub id: &'a str,
    kept: &'a [String],
    pub hours: Window,
    pub window: Window,
    /// The start of service on each day with a visit, earliest first.
    pub starts: Vec<f64>,
}

impl<'a> Assignment<'a> {
    pub fn new(case: &'a Case, wording: &Wording) -> Option<Self> {
        let found = case.assignment.as_ref()?;
        let problem = &case.problem;
        let mut promises = promises(problem, found);
        let mut windows = Table::for_customers(problem);
        windows.figure_columns(["Window", "Hours", "Visits", "First start", "Last start"]);
        for Promise { id, kept, hours, window: given, starts } in &promises {
            let [given, hours] = [given, hours].map(|span| window_text(*span, problem.clock));
            let [first, last] = [starts.first(), starts.last()]
                .map(|time| time.map_or("–".into(), |&time| time_text(time, problem.clock)));
            windows.customer_row(
                id,
                kept,
                [given, hours, starts.len().to_string(), first, last].map(Into::into).into(),
            );
        }
        promises.sort_by(|a, b| a.window.open.total_cmp(&b.window.open));
        let proposal = Proposal::of(case);
        Some(Self {
            worth: proposal.map(|proposal| proposal.costs(wording)).or_else(|| worth(found, wording)),
            has_today: proposal.is_some(),
            calls: proposal.and_then(|proposal| proposal.calls(wording)),
            is_standing: found.standing.is_some(),
            verdict: if proposal.is_some() { vec![proof(case, wording)] } else { verdict(found) },
            promises,
            windows,
            days: days(problem, found, wording),
        })
    }
}

pub fn window_text(span: Window, clock: bool) -> String {
    match span.close.is_finite() {
        true => format!("{}–{}", time_text(span.open, clock), time_text(span.close, clock)),
        false => window(span.open, None, clock),
    }
}

/// Off the clock the unit may be an hour, and a tenth of that is too coarse for a promise.
fn time_text(time: f64, clock: bool) -> String {
    if clock || time.fract() == 0.0 { moment(time, clock) } else { fixed(time, 2) }
}

fn promises<'a>(problem: &'a Problem, found: &model::Assignment) -> Vec<Promise<'a>> {
    let mut starts = vec![Vec::new(); problem.sites.len()];
    for visit in found.days.iter().flat_map(|day| day.plan.visits()) {
        starts[visit.site].push(visit.start);
    }
    let promise = |(site, mut starts): (usize, Vec<f64>)| {
        starts.sort_by(f64::total_cmp);
        let own = &problem.sites[site];
        Promise { id: &own.id, kept: &own.kept, hours: own.offers[0].window, window: found.windows[site], starts }
    };
    starts.into_iter().enumerate().skip(problem.depots).map(promise).collect()
}

fn days(problem: &Problem, found: &model::Assignment, wording: &Wording) -> Table {
    let mut table = Table::new(["Scenario".into()]);
    table.figure_columns([
        "Chance",
        "Visits",
        "Routes",
        &wording.heading(Metric::Distance),
        &wording.heading(Metric::Cost),
    ]);
    for (scenario, day) in problem.scenarios.iter().zip(&found.days) {
        let cells = [
            chance(scenario.probability),
            fixed(day.plan.visits().count() as f64, 0),
            fixed(day.totals.routes, 0),
            fixed(day.totals.distance, 1),
            fixed(day.totals.cost, 2),
        ];
        table.row(vec![scenario.name.clone()], cells.map(Into::into).into());
    }
    table
}

/// The share of `other` by which `cost` is below it. What is left of a sum's order counts as nothing.
pub fn share_below(cost: f64, other: f64) -> f64 {
    if (other - cost).abs() <= 1e-7 * other.abs().max(1.0) {
        0.0
    } else {
        (other - cost) / other.max(f64::MIN_POSITIVE)
    }
}

/// The share of the cost that is saved against today's windows, or else against `method: average`.
pub struct Saving {
    /// On the scenarios that the windows were fitted to.
    pub fitted: Option<f64>,
    pub fresh: Option<f64>,
}

impl Saving {
    pub fn of(found: &model::Assignment) -> Self {
        if let Some(today) = &found.today {
            return Self {
                fitted: Some(share_below(found.totals.cost, today.cost)),
                fresh: today.fresh_saving().map(|fresh| share_below(fresh.today - fresh.saving.mean, fresh.today)),
            };
        }
        Self {
            fitted: found.average_cost.map(|average| share_below(found.totals.cost, average)),
            fresh: found.fresh.map(|fresh| share_below(fresh.cost, fresh.average_cost)),
        }
    }
}

pub fn share_text(share: f64) -> String {
    fixed(100.0 * share, 2) + "%"
}

/// `3.1% less than`, `the same as`.
fn against(saving: f64) -> String {
    match saving {
        0.0 => "the same as".into(),
        _ => format!("{} {} than", percent(saving.abs()), if saving > 0.0 { "less" } else { "more" }),
    }
}

fn worth(found: &model::Assignment, wording: &Wording) -> Option<Table> {
    let mut table = Table::new([wording.money_heading("Cost of a day")]);
    table.figure_columns(["Assigned", "Usual", "Saving"]);
    let mut row = |name: String, cost: f64, average: f64| {
        let cells = [fixed(cost, 2), fixed(average, 2), share_text(share_below(cost, average))];
        table.row(vec![name], cells.map(Into::into).into());
    };
    if let Some(average) = found.average_cost {
        row(count(found.days.len(), "scenario"), found.totals.cost, average);
    }
    if let Some(fresh) = found.fresh {
        row(count(fresh.days, "fresh day"), fresh.cost, fresh.average_cost);
    }
    table.unless_empty()
}

/// What the windows save on a fresh day.
pub fn fresh_saving(fresh: FreshDays) -> Estimate {
    let mean = share_below(fresh.cost, fresh.average_cost) * fresh.average_cost;
    Estimate { mean, count: fresh.days, deviation: fresh.saving_deviation }
}

fn verdict(found: &model::Assignment) -> Vec<String> {
    let fitted = found.average_cost.map(|average| share_below(found.totals.cost, average) * average);
    let most_when_fresh = found.fresh.and_then(|fresh| fresh_saving(fresh).interval()).map(|[_, most]| most);
    let reliance = match (fitted, found.fresh) {
        (None, _) => "With windows planned on the average demand, no routes were found for some scenario.",
        (Some(..=0.0), _) => "No windows were found that do better.",
        (_, None) => "The windows were not tried on fresh days, so a saving may owe something to these very scenarios.",
        (Some(fitted), _) if most_when_fresh.is_some_and(|most| most < fitted) => {
            "The saving is smaller on fresh days, so part of it is a fit to these very scenarios. More scenarios may help."
        }
        _ => "The windows were not fitted to the fresh days, so those are the fairer guide to what they will save.",
    };
    let mut sentences = vec![reliance.to_owned()];
    if let Some(fresh) = found.fresh
        && fresh.unserved_days > 0
    {
        let days = count(fresh.unserved_days, "more fresh day");
        sentences.push(format!(
            "On {days}, no routes were found for one of the two sets of windows, and the means leave that out."
        ));
    }
    sentences
}

/// How much more any windows could save. The bound knows of no limit on the changes.
fn proof(case: &Case, wording: &Wording) -> String {
    match case.findings.bound {
        Some(bound) if bound.proven => "No windows can cost less: the plan is proven best.".into(),
        Some(bound) => format!(
            "The plan is not proven best. However many windows move, a day costs at least {}.",
            wording.money(bound.value)
        ),
        None => String::new(),
    }
}

const USUAL: &str = "windows planned on the average demand";

fn on_fresh_days(fresh: FreshDays, wording: &Wording) -> String {
    let saving = fresh_saving(fresh);
    let days = count(fresh.days, "fresh day");
    let size = wording.money(saving.mean.abs());
    let side = if saving.mean > 0.0 { "less" } else { "more" };
    let share = percent(saving.mean.abs() / fresh.average_cost);
    match saving.interval() {
        _ if saving.mean == 0.0 => format!("On {days}, these windows cost the same as {USUAL}."),
        Some(ends) if saving.is_clear() => {
            let [near, far] =
                if saving.mean > 0.0 { ends } else { [ends[1], ends[0]] }.map(|end| wording.money(end.abs()));
            format!("They cost {size} a day {side} than {USUAL} ({share}; between {near} and {far} over {days}).")
        }
        _ => format!("Against {USUAL} they cost {size} a day {side} on {days}, which could be chance."),
    }
}

/// The answer for a case that `assign` gave.
pub fn summary(case: &Case, wording: &Wording) -> Option<Summary> {
    if let Some(summary) = standing_summary(case, wording) {
        return Some(summary);
    }
    if let Some(proposal) = Proposal::of(case) {
        return Some(proposal.summary(wording));
    }
    let bound = case.findings.bound?;
    let problem = &case.problem;
    let customers = count(problem.customers().len(), "customer");
    let days = count(problem.fitted_days(), "scenario");
    let Some(found) = &case.assignment else {
        let mut sentences = vec![
            format!(
                "No windows for these {customers} cost less than {} a day over {days}.",
                wording.money(bound.value)
            ),
            "That is a lower bound, and comes with no plan.".into(),
        ];
        if let Some(made) = bound.columns {
            sentences.push(format!("Column generation made {}.", count(made, "route")));
        }
        return Some(Summary { sentences, figures: Vec::new() });
    };
    let cost = found.totals.cost;
    let mut sentences = vec![format!(
        "With one window for each of {customers}, a day is expected to cost {} over {days}.",
        wording.money(cost)
    )];
    if !found.violations.is_empty() {
        let limits = count(found.violations.len(), "limit");
        sentences.push(format!("The plan breaks {limits}, so it cannot be driven as it stands."));
    }
    match found.fresh {
        Some(fresh) => sentences.push(on_fresh_days(fresh, wording)),
        None => sentences
            .extend(Saving::of(found).fitted.map(|saving| format!("That is {} with {USUAL}.", against(saving)))),
    }
    sentences.push(if bound.proven {
        "No windows can cost less: the plan is proven best.".into()
    } else {
        let gap = percent(share_below(bound.value, cost));
        format!("The plan is not proven best: the gap to the lower bound of {} is {gap}.", wording.money(bound.value))
    });
    Some(Summary { sentences, figures: figures(found, bound, wording) })
}

fn figures(found: &model::Assignment, bound: Bound, wording: &Wording) -> Vec<KeyFigure> {
    let figure = KeyFigure::new;
    let cost = found.totals.cost;
    let most = found.days.iter().map(|day| day.plan.routes.len()).max().unwrap_or(0);
    let proof =
        if bound.proven { "proven best".into() } else { format!("to a bound of {}", wording.money(bound.value)) };
    let mut figures = vec![
        figure("Expected cost", wording.money(cost), format!("over {}", count(found.days.len(), "scenario"))).said(),
        figure("Gap", share_text(share_below(bound.value, cost)), proof).said(),
    ];
    if let Some(saving) = Saving::of(found).fitted {
        let saving = figure("Saving", share_text(saving), "on these scenarios".into());
        figures.push(if found.fresh.is_none() { saving.said() } else { saving });
    }
    if let Some(fresh) = found.fresh {
        figures.push(figure("Fresh days", wording.money(fresh.cost), format!("mean cost of {}", fresh.days)));
    }
    figures.push(figure("Routes", fixed(found.totals.routes, 1), format!("on average, and {most} at most")));
    figures
}
