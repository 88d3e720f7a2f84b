//! The windows that one plan promises, and the service level that it was made for.

use serde::Serialize;

use super::table::{Cell, Table};
use crate::fault::listed;
use crate::model::{Case, Plan, PromiseChances, Promising, Visit, Window, short};
use crate::report::figures::{chance, count, fixed, moment, percent, window};
use crate::report::wording::Wording;

/// The customers that one sentence names.
const MOST_NAMED: usize = 5;
/// Waiting for less than this share of the working time is not worth a figure.
const NEGLIGIBLE: f64 = 1e-4;

#[derive(Serialize)]
pub struct Promises {
    /// For the summary.
    #[serde(skip)]
    pub headline: Vec<String>,
    method: String,
    /// The customers for whom the chance is out of reach.
    short_of: Option<Table>,
    windows: Table,
}

/// A chance that a user asked for, as they would write it.
pub fn asked(on_time: f64) -> String {
    format!("{}%", short(100.0 * on_time))
}

/// A visit with its route's number.
struct Promised<'a> {
    route: usize,
    visit: &'a Visit,
    window: Window,
    chances: &'a PromiseChances,
}

fn promised<'a>(plan: &'a Plan, found: &'a Promising) -> Vec<Promised<'a>> {
    let visits =
        (1..).zip(&plan.routes).flat_map(|(number, route)| route.visits.iter().map(move |visit| (number, visit)));
    let promised = |((route, visit), chances): ((usize, &'a Visit), _)| {
        Some(Promised { route, visit, window: visit.promise?.window, chances })
    };
    visits.zip(&found.visits).filter_map(promised).collect()
}

impl Promises {
    pub fn new(case: &Case, wording: &Wording) -> Option<Self> {
        let found = case.findings.promising.as_ref()?;
        let all = promised(case.plan()?, found);
        let mut short_of: Vec<&Promised> = all.iter().filter(|it| it.chances.is_out_of_reach).collect();
        short_of.sort_by(|a, b| a.chances.kept().total_cmp(&b.chances.kept()));
        let shortfall = short_of.first().map(|worst| {
            format!(
                "For {} no window inside their own holds that often: {}. The worst holds on {} of days.",
                count(short_of.len(), "customer"),
                listed(short_of.iter().map(|it| &case.problem.sites[it.visit.site].id), MOST_NAMED),
                chance(worst.chances.kept())
            )
        });
        let mut headline = vec![what_is_promised(case, found, &all, short_of.len(), wording)?];
        headline.extend(shortfall);
        headline.push(what_it_costs(case, found, wording)?);
        if let Some(worst) = found.overrunning().map(|(_, chance)| chance).reduce(f64::max) {
            let routes = count(found.overrunning().count(), "route");
            let worst = percent(worst);
            headline.push(format!(
                "That counts on {routes} often overrunning the limit on a day’s work, on up to {worst} of days."
            ));
        }
        let method = format!(
            "The windows come from {}, and the chances from as many others. {}",
            count(found.runs, "simulated day"),
            if found.width.is_some() {
                "A driver who is early waits for the window to open, which also makes the later arrivals more certain."
            } else {
                "Nobody waits, so a window widens as the delays of its route add up, and an early start misses it."
            }
        );
        let table = |rows: &mut dyn Iterator<Item = &Promised>| table(case, found, rows);
        Some(Self {
            headline,
            method,
            short_of: table(&mut short_of.into_iter()).unless_empty(),
            windows: table(&mut all.iter()),
        })
    }
}

fn what_is_promised(
    case: &Case,
    found: &Promising,
    all: &[Promised],
    short_of: usize,
    wording: &Wording,
) -> Option<String> {
    let widths = || all.iter().map(|it| it.window.width());
    let [least, most] = [widths().reduce(f64::min)?, widths().reduce(f64::max)?].map(|width| wording.length(width));
    let whom = match short_of {
        0 if all.len() < case.problem.customers().len() => {
            format!("Each of the {} served", count(all.len(), "customer"))
        }
        0 => "Every customer".to_owned(),
        _ if short_of == all.len() => "No customer".to_owned(),
        _ => format!("{} of {}", fixed((all.len() - short_of) as f64, 0), count(all.len(), "customer")),
    };
    let holds = format!("holds on at least {} of days", asked(found.on_time));
    Some(match found.width {
        _ if least == most => format!("{whom} can be promised a window {most} wide that {holds}."),
        Some(_) => format!("{whom} can be promised a window up to {most} wide that {holds}."),
        None => {
            let mean = wording.length(case.promised_width()?);
            format!("{whom} can be promised a window that {holds}: {mean} wide on average, and from {least} to {most}.")
        }
    })
}

fn what_it_costs(case: &Case, found: &Promising, wording: &Wording) -> Option<String> {
    if found.width.is_none() {
        return Some("That takes no waiting; narrower windows would need drivers to wait for them.".into());
    }
    let waiting = wording.length(found.waiting);
    let cost = case.totals()?.cost;
    Some(if found.waiting < NEGLIGIBLE * case.totals()?.duration {
        "Drivers lose next to no time by waiting for them.".into()
    } else if found.waiting_cost > 0.0 {
        let share = percent(found.waiting_cost / cost);
        format!(
            "Waiting for them adds {waiting} of work a day, which costs {}, or {share} of the day’s cost.",
            wording.money(found.waiting_cost)
        )
    } else {
        format!("Waiting for them adds {waiting} of work a day, on which this study puts no cost.")
    })
}

fn table(case: &Case, found: &Promising, rows: &mut dyn Iterator<Item = &Promised>) -> Table {
    let problem = &case.problem;
    let shown = super::Problem::new(problem);
    let mut table = Table::for_customers(problem).with_repeats();
    let miss = if found.width.is_some() { shown.timed("Mean wait") } else { "Early".into() };
    table.figure_columns(["Route", "Planned start", "Promised", &shown.timed("Width"), "On time", "Late", &miss]);
    for Promised { route, visit, window: promised, chances } in rows {
        let cells = [
            route.to_string(),
            moment(visit.start, problem.clock),
            window(promised.open, Some(promised.close), problem.clock),
            short(promised.width()),
            chance(chances.kept()),
            chance(chances.late),
            if found.width.is_some() { fixed(chances.waiting, 1) } else { chance(chances.early) },
        ];
        let mut cells: Vec<Cell> = cells.map(Into::into).into();
        if chances.is_out_of_reach {
            cells[4].flag = format!("below {}", asked(found.on_time));
        }
        let site = &problem.sites[visit.site];
        table.customer_row(&site.id, &site.kept, cells);
    }
    table
}

/// What a plan with `on_time` was made for, and how it does on other days.
pub fn service_level(case: &Case) -> Option<String> {
    let planned =
        format!("It is planned to keep each customer’s own window on {} of days", asked(case.problem.on_time()?));
    let chances = case.plan()?.visits().zip(&case.findings.chances);
    Some(match chances.min_by(|a, b| a.1.total_cmp(b.1)) {
        _ if case.deadlines() == 0 => format!("{planned}, and no window has an end."),
        Some((visit, &least)) if case.findings.simulation.is_none() || case.findings.promising.is_some() => format!(
            "{planned}. On other simulated days than it was planned on, the worst customer, {}, has {}.",
            case.problem.sites[visit.site].id,
            chance(least)
        ),
        _ => format!("{planned}."),
    })
}
