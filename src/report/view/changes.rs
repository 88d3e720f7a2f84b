//! Two plans for the same customers side by side: their totals, and who changed route, window or price.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};

use indexmap::IndexMap;
use serde::Serialize;

use super::table::{Cell, Table};
use super::{CaseRow, Overview, Span};
use crate::model::{Case, Outcome, Totals, is_tie};
use crate::report::figures::{count, fixed, rounded, signed, window};

/// Among more cases than this, no one pair is the study's question.
const MOST_CASES: usize = 6;

#[derive(Serialize)]
pub struct Changes {
    /// The names of A and B.
    names: [String; 2],
    finding: String,
    totals: Table,
    /// `None` if nobody changed.
    customers: Option<Table>,
    changed: usize,
}

/// What a plan gives a customer.
struct Service {
    route: usize,
    /// The quoted window, or else that of the offer, as the reader sees it.
    window: String,
    price: f64,
}

impl Changes {
    /// The first plan against the best of the others, in a small study of one instance.
    pub fn new(outcomes: &[&Outcome], overview: &Overview) -> Option<Self> {
        let is_one_instance = outcomes.windows(2).all(|two| two[0].label("instance") == two[1].label("instance"));
        if outcomes.len() > MOST_CASES || !is_one_instance {
            return None;
        }
        let cases = overview.cases.iter().zip(outcomes).map(|(row, outcome)| (row, &*outcome.case));
        let mut planned = cases.filter_map(|(row, case)| Some((row, case, case.solution.as_ref()?.totals)));
        let first = planned.next()?;
        let by_merit = |a: &(&CaseRow, &Case, Totals), b: &(&CaseRow, &Case, Totals)| {
            a.1.feasible().cmp(&b.1.feasible()).then(a.2.contribution.total_cmp(&b.2.contribution))
        };
        let second = planned.max_by(by_merit)?;
        let (customers, changed, who) = customers(&services(first.1), &services(second.1), overview.priced);
        Some(Self {
            names: [first.0.name.clone(), second.0.name.clone()],
            finding: format!("{} {who}", difference(&first.2, &second.2, overview.priced)),
            totals: totals([first.1, second.1], [first.2, second.2], overview.priced),
            customers: customers.unless_empty(),
            changed,
        })
    }
}

fn difference(a: &Totals, b: &Totals, priced: bool) -> String {
    let gain = super::result(b, priced) - super::result(a, priced);
    let verb = if priced { "earns" } else { "costs" };
    if gain.abs() < 0.005 {
        return format!("B {verb} the same as A.");
    }
    format!("B {verb} {} {} than A.", rounded(gain.abs()), if gain > 0.0 { "more" } else { "less" })
}

fn totals(cases: [&Case; 2], totals: [Totals; 2], priced: bool) -> Table {
    let mut table = Table::new([String::new()]);
    ["A", "B", "B − A"].into_iter().for_each(|name| table.figures(name));
    let mut row = |name: &str, [a, b]: [f64; 2], decimals| {
        let cells = [fixed(a, decimals), fixed(b, decimals), signed(b - a, decimals)];
        table.row(vec![name.into()], cells.map(Cell::from).into());
    };
    if priced {
        row("Contribution", totals.map(|it| it.contribution), 2);
        row("Revenue", totals.map(|it| it.revenue), 2);
    }
    let problem = super::Problem::new(&cases[0].problem);
    let distance = problem.distance_unit.map_or("Distance".into(), |unit| format!("Distance ({unit})"));
    row("Cost", totals.map(|it| it.cost), 2);
    row("Vehicles", totals.map(|it| it.routes), 0);
    row(&distance, totals.map(|it| it.distance), 1);
    row(&problem.timed("Working time"), totals.map(|it| it.duration), 1);
    if let [Some(a), Some(b)] = cases.map(|case| case.findings.simulation.as_ref()) {
        row("On time (%)", [100.0 * a.on_time, 100.0 * b.on_time], 1);
    }
    table
}

fn services(case: &Case) -> IndexMap<&str, Service> {
    let routes = (1..).zip(case.plan().into_iter().flat_map(|plan| &plan.routes));
    let visits = routes.flat_map(|(number, route)| route.visits.iter().map(move |visit| (number, visit)));
    let services = visits.map(|(route, visit)| {
        let site = &case.problem.sites[visit.site];
        let offer = site.offers[visit.offer];
        let Span { open, close } = case.problem.quoted(visit).unwrap_or(offer.window).into();
        (site.id.as_str(), Service { route, window: window(open, close, case.problem.clock), price: offer.price })
    });
    services.collect()
}

/// For routes of A, the route of B that carries it on. Numbers mean nothing across plans, so the pairs that share
/// the most customers are matched first.
fn counterparts(a: &IndexMap<&str, Service>, b: &IndexMap<&str, Service>) -> HashMap<usize, usize> {
    let mut shared: BTreeMap<(usize, usize), usize> = BTreeMap::new();
    for pair in a.iter().filter_map(|(id, before)| Some((before.route, b.get(id)?.route))) {
        *shared.entry(pair).or_default() += 1;
    }
    let mut pairs = Vec::from_iter(shared);
    pairs.sort_by_key(|&(_, customers)| Reverse(customers));
    let (mut matched, mut taken) = (HashMap::new(), HashSet::new());
    for ((before, after), _) in pairs {
        if !matched.contains_key(&before) && taken.insert(after) {
            matched.insert(before, after);
        }
    }
    matched
}

/// The customers who changed, how many they are, and a sentence on them.
fn customers(a: &IndexMap<&str, Service>, b: &IndexMap<&str, Service>, priced: bool) -> (Table, usize, String) {
    let mut table = Table::new(["Customer".into()]);
    let subjects = &["Route", "Window", "Price"][..2 + usize::from(priced)];
    subjects.iter().for_each(|subject| table.span(subject, &["A", "B"]));
    let (matched, mut counts, mut changed, mut in_one) = (counterparts(a, b), [0; 3], 0, 0);
    let ids: Vec<&str> = a.keys().chain(b.keys().filter(|id| !a.contains_key(*id))).copied().collect();
    for &id in &ids {
        let both = [a.get(id), b.get(id)];
        let differs = if let [Some(a), Some(b)] = both {
            let differs = [matched.get(&a.route) != Some(&b.route), a.window != b.window, !is_tie(a.price, b.price)];
            counts.iter_mut().zip(differs).for_each(|(count, differs)| *count += usize::from(differs));
            differs
        } else {
            in_one += 1;
            [true; 3]
        };
        if differs.contains(&true) {
            changed += 1;
            let [before, after] = both.map(|service| match service {
                Some(it) => [it.route.to_string(), it.window.clone(), fixed(it.price, 2)],
                None => ["not served", "–", "–"].map(String::from),
            });
            let cells =
                before.into_iter().zip(after).zip(differs).take(subjects.len()).flat_map(|((a, b), differs)| {
                    [a.into(), Cell { mark: if differs { "best" } else { "" }, ..b.into() }]
                });
            table.row(vec![id.into()], cells.collect());
        }
    }
    let kinds = ["on another route", "with another window", "at another price", "served in only one of the two"];
    let parts = counts.into_iter().chain([in_one]).zip(kinds).filter(|(customers, _)| *customers > 0);
    let parts: Vec<_> = parts.map(|(customers, kind)| format!("{} {kind}", fixed(customers as f64, 0))).collect();
    let sentence = match changed {
        0 => "No customer changes route, window or price.".into(),
        _ => format!(
            "It differs for {} of {}: {}.",
            fixed(changed as f64, 0),
            count(ids.len(), "customer"),
            parts.join(", ")
        ),
    };
    (table, changed, sentence)
}
