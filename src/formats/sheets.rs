//! The tables that `export` makes of its cases.

use indexmap::IndexSet;

use super::itinerary::{VisitColumns, visit_halts};
use super::sheet::{Cell, Sheet};
use crate::model::{
    Case, Declined, Feature, Metric, Outcome, Plan, Problem, Route, TOLERANCE, Totals, VehicleType, Window,
};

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
    // These come last, so that every other column keeps its place.
    let cases = || outcomes.iter().map(|outcome| &outcome.case);
    if cases().any(|case| Feature::Variation.is_in(&case.problem)) {
        more.push(Metric::VariationCost);
    }
    if cases().any(|case| case.promised_width().is_some()) {
        more.push(Metric::PromisedWidth);
    }
    for metric in [Metric::BookedPercent, Metric::MeanFee] {
        more.extend(cases().any(|case| metric.of(case).is_some()).then_some(metric));
    }
    let totals = Totals::NAMES.into_iter().filter_map(Metric::named).filter(|&total| total != Metric::VariationCost);
    let metrics: Vec<Metric> = totals.chain(more).collect();
    let columns: Vec<&str> = ["feasible"].into_iter().chain(metrics.iter().map(|metric| metric.name())).collect();
    sheet(outcomes, &columns, move |outcome| {
        let feasible = outcome.case.feasible().map_or(Cell::Blank, |feasible| Cell::text(feasible.to_string()));
        let figures = metrics.iter().map(|metric| Cell::from(metric.of(&outcome.case)));
        vec![[feasible].into_iter().chain(figures).collect()]
    })
}

fn any_promises(outcomes: &[&Outcome]) -> bool {
    outcomes.iter().any(|outcome| outcome.case.plan().is_some_and(Plan::has_promises))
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
    let has_promises = any_promises(outcomes);
    let promised: &[&str] = if has_promises { &["promised_open", "promised_close"] } else { &[] };
    let columns = [&planned[..], &found, &["scenario", "vehicle"], &of_rules, promised].concat();
    customer_sheet(outcomes, &columns, move |outcome| {
        let customers = outcome.case.problem.customers_by_id();
        let days = outcome.case.days().flat_map(|(name, day)| {
            // A day's problem has only the customers who order.
            let in_whole = |(site, row): (usize, Vec<Cell>)| (customers[day.problem.sites[site].id.as_str()], row);
            visit_rows(&day, Some(name), &rules, has_promises).into_iter().map(in_whole).collect::<Vec<_>>()
        });
        visit_rows(&outcome.case, None, &rules, has_promises).into_iter().chain(days).collect()
    })
}

fn visit_rows(
    case: &Case,
    scenario: Option<&str>,
    rules: &VisitColumns,
    has_promises: bool,
) -> Vec<(usize, Vec<Cell>)> {
    let problem = &case.problem;
    let findings = &case.findings;
    let time = |moment: f64| Cell::time(problem, moment);
    let chances = case.chances_on_time();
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
            row.push(chances.as_ref().map(|chances| chances[rows.len()]).into());
            row.push(scenario.map_or(Cell::Blank, Cell::text));
            row.push(Cell::text(&problem.fleet[route.vehicle].name));
            row.extend(rules.cells(problem, site, &halt));
            if has_promises {
                let ends = visit.promise.map(|promise| [promise.window.open, promise.window.close].map(time));
                row.extend(ends.unwrap_or([Cell::Blank, Cell::Blank]));
            }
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

/// The ends of a window to tell a customer. A clock time has whole minutes, and rounding must not narrow the promise.
pub(super) fn told(problem: &Problem, window: Window) -> [Cell; 2] {
    let ends = if problem.clock {
        [(window.open + TOLERANCE).floor(), (window.close - TOLERANCE).ceil()]
    } else {
        [window.open, window.close]
    };
    ends.map(|end| Cell::time(problem, end))
}

/// A row for each customer, in the order of the input, with the window to tell it and nothing else of the plan. A promised
/// window has its chance beside it, and a word where that is less than was asked for.
pub fn windows<'a>(outcomes: &'a [&Outcome]) -> Sheet<'a> {
    let has_promises = any_promises(outcomes);
    let of_promises: &[&str] = if has_promises { &["on_time", "warning"] } else { &[] };
    customer_sheet(outcomes, &[&["id", "kind", "open", "close"], of_promises].concat(), move |outcome| {
        let case = &outcome.case;
        let problem = &case.problem;
        let row = |site: usize, kind: &str, window: Window| {
            let [open, close] = told(problem, window);
            vec![Cell::text(&problem.sites[site].id), Cell::text(kind), open, close]
        };
        let simulated = case.findings.simulation.as_ref();
        let shortfall = problem.variation.as_ref().and_then(|variation| variation.fit.as_ref()?.shortfall());
        let doubt = shortfall.map(|_| "such windows held less often on past days");
        let mut rows = Vec::new();
        for (index, visit) in case.plan().iter().flat_map(|plan| plan.visits()).enumerate() {
            let (kind, window) = match (visit.promise, problem.quoted(visit)) {
                (Some(promise), _) => ("promised", promise.window),
                (None, Some(quoted)) => ("quoted", quoted),
                (None, None) => ("fixed", problem.sites[visit.site].offers[visit.offer].window),
            };
            let mut cells = row(visit.site, kind, window);
            if visit.promise.is_some() {
                let promised = case.findings.promising.as_ref().map(|found| found.visits[index]);
                let chance = promised.map(|it| it.kept()).or(simulated.map(|found| found.visits[index].on_time));
                cells.push(chance.map(|chance| (1000.0 * chance).round() / 1000.0).into());
                let short = promised.filter(|it| it.is_out_of_reach).map(|_| "less likely than was asked for");
                cells.extend(short.or(doubt).map(Cell::text));
            }
            rows.push((visit.site, cells));
        }
        rows.sort_by_key(|&(site, _)| site);
        if let Some(found) = &case.assignment {
            let kind = if found.standing.is_some() { "fixed" } else { "assigned" };
            rows.extend(problem.customers().map(|site| (site, row(site, kind, found.windows[site]))));
        }
        for (_, cells) in &mut rows {
            cells.resize(4 + of_promises.len(), Cell::Blank);
        }
        rows
    })
}
