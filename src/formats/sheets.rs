//! The tables that `export` makes of its cases.

use indexmap::IndexSet;

use super::itinerary::{VisitColumns, visit_halts};
use super::sheet::{Cell, Sheet};
use crate::model::{Case, Declined, Feature, Metric, Outcome, Plan, Route, TOLERANCE, Totals, VehicleType, Window};

/// A table whose rows start with the stage and the labels of their case. A label that has the name of one of
/// `columns` is headed `label_<name>`.
pub fn sheet<'a>(
    outcomes: &'a [&Outcome],
    columns: &[&str],
    rows: impl Fn(&Outcome) -> Vec<Vec<Cell>> + 'a,
) -> Sheet<'a> {
    let labels: IndexSet<&String> = outcomes.iter().flat_map(|outcome| outcome.labels.keys()).collect();
    let titles = labels.iter().map(|name| label_title(name, columns));
    let header: Vec<String> =
        ["stage".to_owned()].into_iter().chain(titles).chain(columns.iter().map(|&name| name.to_owned())).collect();
    let rows_of = move |outcome: &&Outcome| {
        let label = |name: &&String| outcome.labels.get(*name).map_or(Cell::Blank, Cell::label);
        let lead: Vec<Cell> = [Cell::text(outcome.stage())].into_iter().chain(labels.iter().map(label)).collect();
        rows(outcome).into_iter().map(move |row| lead.iter().cloned().chain(row).collect())
    };
    Sheet::new(header, outcomes.iter().flat_map(rows_of))
}

pub(super) fn label_title(name: &str, columns: &[&str]) -> String {
    if columns.contains(&name) { format!("label_{name}") } else { name.to_owned() }
}

/// As [`sheet`], for rows that are each about the customer with that index. The columns that `load` keeps come last,
/// and one that has the name of another is headed `kept_<name>`.
pub fn customer_sheet<'a>(
    outcomes: &'a [&Outcome],
    columns: &[&str],
    rows: impl Fn(&Outcome) -> Vec<(usize, Vec<Cell>)> + 'a,
) -> Sheet<'a> {
    let kept: IndexSet<&String> = outcomes.iter().flat_map(|outcome| &outcome.case.problem.as_read.kept).collect();
    let is_taken = |name: &str| {
        name == "stage" || columns.contains(&name) || outcomes.iter().any(|outcome| outcome.labels.contains_key(name))
    };
    let titles: Vec<String> =
        kept.iter().map(|&name| if is_taken(name) { format!("kept_{name}") } else { name.clone() }).collect();
    let columns: Vec<&str> = columns.iter().copied().chain(titles.iter().map(String::as_str)).collect();
    sheet(outcomes, &columns, move |outcome| {
        let problem = &outcome.case.problem;
        let with_kept = |(site, mut row): (usize, Vec<Cell>)| {
            let own = |title: &&String| problem.kept(site).find(|(other, _)| other == title);
            row.extend(kept.iter().map(|title| own(title).map_or(Cell::Blank, |(_, text)| Cell::text(text))));
            row
        };
        rows(outcome).into_iter().map(with_kept).collect()
    })
}

/// A row for each case.
pub fn summary<'a>(outcomes: &'a [&Outcome]) -> Sheet<'a> {
    let mut more = vec![
        Metric::PenaltyRatio,
        Metric::OnTimePercent,
        Metric::SimulatedCost,
        Metric::Bound,
        Metric::GapPercent,
        Metric::FreshCost,
        Metric::CostPerStop,
        Metric::ContributionPerStop,
        Metric::VehiclesAtOnce,
        Metric::LeastOnTimePercent,
    ];
    if outcomes.iter().any(|outcome| Feature::Reloads.is_in(&outcome.case.problem)) {
        more.push(Metric::Trips);
    }
    let names = more.iter().map(|metric| metric.name());
    let columns: Vec<&str> = ["feasible"].into_iter().chain(Totals::NAMES).chain(names).collect();
    sheet(outcomes, &columns, move |outcome| {
        let feasible = outcome.case.feasible().map_or(Cell::Blank, |feasible| Cell::text(feasible.to_string()));
        let totals = outcome.case.totals().map_or([None; 13], |totals| totals.values().map(Some));
        let figures = totals.into_iter().chain(more.iter().map(|metric| metric.of(&outcome.case)));
        vec![[feasible].into_iter().chain(figures.map(Cell::from)).collect()]
    })
}

/// A row for each visit.
pub fn stops<'a>(outcomes: &'a [&Outcome]) -> Sheet<'a> {
    let planned =
        ["route", "position", "id", "demand", "offer", "open", "close", "price", "arrive", "buffer", "start", "finish"];
    let found =
        ["quoted_open", "quoted_close", "saving_open", "saving_close", "saving_quote", "saving_shift", "on_time"];
    let rules = VisitColumns::of(outcomes);
    let of_rules = rules.titles();
    let of_rules: Vec<&str> = of_rules.iter().map(String::as_str).collect();
    customer_sheet(outcomes, &[&planned[..], &found, &["scenario", "vehicle"], &of_rules].concat(), move |outcome| {
        let customers = outcome.case.problem.customers_by_id();
        let days = outcome.case.days().flat_map(|(name, day)| {
            // A day's problem has only the customers who order.
            let in_whole = |(site, row): (usize, Vec<Cell>)| (customers[day.problem.sites[site].id.as_str()], row);
            visit_rows(&day, Some(name), &rules).into_iter().map(in_whole).collect::<Vec<_>>()
        });
        visit_rows(&outcome.case, None, &rules).into_iter().chain(days).collect()
    })
}

fn visit_rows(case: &Case, scenario: Option<&str>, rules: &VisitColumns) -> Vec<(usize, Vec<Cell>)> {
    let problem = &case.problem;
    let findings = &case.findings;
    let time = |moment: f64| Cell::time(problem, moment);
    let mut rows = Vec::new();
    for (index, route) in case.plan().iter().flat_map(|plan| &plan.routes).enumerate() {
        for (position, (visit, halt)) in visit_halts(problem, route).enumerate() {
            let call = halt.call;
            let arrive = call.arrival();
            let site = &problem.sites[visit.site];
            let offer = site.offers[visit.offer];
            let mut row = vec![
                Cell::Number(index as f64 + 1.0),
                Cell::Number(position as f64 + 1.0),
                Cell::text(&site.id),
                Cell::Number(site.demand.main()),
                Cell::Number(visit.offer as f64),
                time(offer.window.open),
                time(offer.window.close),
                Cell::Number(offer.price),
                time(arrive.min(visit.start)),
                Cell::Number(call.buffer()),
                time(visit.start),
                time(visit.start + site.service),
            ];
            row.extend(match problem.quoted(visit) {
                Some(quoted) => [time(quoted.open), time(quoted.close)],
                None => [Cell::Blank, Cell::Blank],
            });
            let savings = findings.savings.get(index).map_or([None; 4], |route| {
                let stop = route.stops[position];
                [stop.open, stop.close, stop.quote, route.shift].map(Some)
            });
            row.extend(savings.map(Cell::from));
            row.push(findings.simulation.as_ref().map(|found| found.visits[rows.len()].on_time).into());
            row.push(scenario.map_or(Cell::Blank, Cell::text));
            row.push(Cell::text(&problem.fleet[route.vehicle].name));
            row.extend(rules.cells(problem, site, &halt));
            rows.push((visit.site, row));
        }
    }
    rows
}

/// A row for each vehicle type. After `assign` its figures are those of an expected day.
pub fn fleet<'a>(outcomes: &'a [&Outcome]) -> Sheet<'a> {
    sheet(outcomes, &["vehicle", "count", "used", "stops", "distance"], |outcome| {
        let Case { problem, assignment, .. } = &*outcome.case;
        let days = assignment.iter().flat_map(|found| &found.days).zip(&problem.scenarios);
        let days = days.map(|(day, scenario)| (&day.plan, scenario.probability));
        let plans: Vec<_> = outcome.case.plan().map(|plan| (plan, 1.0)).into_iter().chain(days).collect();
        let row = |(index, vehicle): (usize, &VehicleType)| {
            let sum = |of: &dyn Fn(&Route) -> f64| {
                let own = |plan: &Plan| plan.routes.iter().filter(|route| route.vehicle == index).map(of).sum::<f64>();
                Cell::from(plans.iter().map(|(plan, chance)| chance * own(plan)).reduce(|a, b| a + b))
            };
            let name = Cell::text(&vehicle.name);
            let count = vehicle.count.map(|count| count as f64).into();
            vec![
                name,
                count,
                sum(&|_| 1.0),
                sum(&|route| route.visits.len() as f64),
                sum(&|route| route.distance(problem)),
            ]
        };
        problem.fleet.iter().enumerate().map(row).collect()
    })
}

/// A row for each optional customer that is left out.
pub fn declined<'a>(outcomes: &'a [&Outcome]) -> Sheet<'a> {
    customer_sheet(outcomes, &["id", "loss", "cost", "reason"], |outcome| {
        let problem = &outcome.case.problem;
        let row = |left: &Declined| {
            let id = Cell::text(&problem.sites[left.site].id);
            (
                left.site,
                vec![id, Cell::Number(left.loss(problem)), left.cost().into(), Cell::Text(left.reason(problem))],
            )
        };
        outcome.case.findings.declined.iter().map(row).collect()
    })
}

/// A row for each customer, in the order of the input, with the window to tell it and nothing else of the plan.
pub fn windows<'a>(outcomes: &'a [&Outcome]) -> Sheet<'a> {
    customer_sheet(outcomes, &["id", "kind", "open", "close"], |outcome| {
        let problem = &outcome.case.problem;
        let mut visits: Vec<_> = outcome.case.plan().iter().flat_map(|plan| plan.visits()).collect();
        visits.sort_by_key(|visit| visit.site);
        let planned = visits.into_iter().map(|visit| {
            let fixed = (visit.site, "fixed", problem.sites[visit.site].offers[visit.offer].window);
            problem.quoted(visit).map_or(fixed, |quoted| (visit.site, "quoted", quoted))
        });
        let assigned = outcome
            .case
            .assignment
            .iter()
            .flat_map(|found| problem.customers().map(|site| (site, "assigned", found.windows[site])));
        let row = |(site, kind, window): (usize, &str, Window)| {
            // A clock time has whole minutes, and rounding must not narrow the promise.
            let [open, close] = if problem.clock {
                [(window.open + TOLERANCE).floor(), (window.close - TOLERANCE).ceil()]
            } else {
                [window.open, window.close]
            };
            let id = Cell::text(&problem.sites[site].id);
            (site, vec![id, Cell::text(kind), Cell::time(problem, open), Cell::time(problem, close)])
        };
        planned.chain(assigned).map(row).collect()
    })
}
