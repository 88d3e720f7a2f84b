//! Two plans for the same customers side by side: their totals, and who changed route, window or price.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};

use indexmap::IndexMap;
use serde::Serialize;

use super::table::{Cell, Table};
use super::{Overview, Pair, ShownWindow};
use crate::formats::itinerary::Shown;
use crate::model::{Case, Metric, Outcome, Totals, is_tie};
use crate::report::figures::{count, fixed, flagged, signed, window};
use crate::report::wording::Wording;

const MOST_RINGED: usize = 150;

#[derive(Serialize)]
pub struct Changes {
    pub sides: [Side; 2],
    is_furthest: bool,
    finding: String,
    totals: Table,
    /// `None` if nobody changed.
    customers: Option<Table>,
    changed: usize,
}

/// A or B.
#[derive(Serialize)]
pub struct Side {
    pub name: String,
    /// For each route, a number that its counterpart in the other plan shares.
    #[serde(skip)]
    pub colours: Vec<usize>,
    /// The sites that the other plan has on another route, or on none.
    #[serde(skip)]
    pub rerouted: Vec<usize>,
}

/// What a plan gives a customer.
struct Service {
    site: usize,
    route: usize,
    /// The quoted window, or else that of the offer, as the reader sees it.
    window: String,
    price: f64,
}

impl Changes {
    /// Maps have nothing to show where nobody changes route, and cannot be read where hundreds do.
    pub fn is_worth_mapping(&self) -> bool {
        (1..=MOST_RINGED).contains(&self.sides[0].rerouted.len().max(self.sides[1].rerouted.len()))
    }

    pub fn new(outcomes: &[&Outcome], overview: &Overview, pair: Pair, wording: &Wording) -> Option<Self> {
        let cases = pair.cases.map(|at| &*outcomes[at].case);
        let [a, b] = cases.map(services);
        let both = [cases[0].totals()?, cases[1].totals()?];
        let matched = counterparts(&a, &b);
        let customers = customers(&a, &b, &matched, overview.priced);
        let stays = |id: &str| a.get(id).zip(b.get(id)).is_some_and(|(a, b)| matched.get(&a.route) == Some(&b.route));
        let side = |at: usize, own: &IndexMap<&str, Service>, colours| Side {
            name: flagged(&overview.cases[pair.cases[at]].short, usize::from(cases[at].feasible() == Some(false)), 1),
            colours,
            rerouted: own.iter().filter(|(id, _)| !stays(id)).map(|(_, service)| service.site).collect(),
        };
        let routes = [cases[0].plan()?.routes.len(), cases[1].plan()?.routes.len()];
        // A route of B with no counterpart gets a colour that A does not use.
        let mut next_unused = routes[0];
        let mut colours_of_b = Vec::new();
        for route in 1..=routes[1] {
            if let Some((before, _)) = matched.iter().find(|(_, after)| **after == route) {
                colours_of_b.push(before - 1);
            } else {
                colours_of_b.push(next_unused);
                next_unused += 1;
            }
        }
        Some(Self {
            sides: [side(0, &a, (0..routes[0]).collect()), side(1, &b, colours_of_b)],
            is_furthest: pair.is_furthest,
            finding: format!("{} {}", difference(&both[0], &both[1], overview.priced, wording), customers.sentence),
            totals: totals(cases, both, overview.priced, wording),
            customers: customers.table.unless_empty(),
            changed: customers.count,
        })
    }
}

fn difference(a: &Totals, b: &Totals, priced: bool, wording: &Wording) -> String {
    let gain = super::result(b, priced) - super::result(a, priced);
    let verb = if priced { "earns" } else { "costs" };
    if gain.abs() < 0.005 {
        return format!("B {verb} the same as A.");
    }
    format!("B {verb} {} {} than A.", wording.money(gain.abs()), if gain > 0.0 { "more" } else { "less" })
}

fn totals(cases: [&Case; 2], totals: [Totals; 2], priced: bool, wording: &Wording) -> Table {
    let mut table = Table::new([String::new()]);
    table.figure_columns(["A", "B", "B − A"]);
    let mut row = |name: &str, [a, b]: [f64; 2], decimals| {
        let cells = [fixed(a, decimals), fixed(b, decimals), signed(b - a, decimals)];
        table.row(vec![name.into()], cells.map(Cell::from).into());
    };
    if priced {
        row(&wording.money_heading("Contribution"), totals.map(|it| it.contribution), 2);
        row(&wording.money_heading("Revenue"), totals.map(|it| it.revenue), 2);
    }
    let problem = super::Problem::new(&cases[0].problem);
    let distance = problem.distance_unit.map_or("Distance".into(), |unit| format!("Distance ({unit})"));
    row(&wording.money_heading("Cost"), totals.map(|it| it.cost), 2);
    row("Routes", totals.map(|it| it.routes), 0);
    if cases.iter().any(|case| Shown::of(case).trips) {
        row("Trips", cases.map(|case| Metric::Trips.of(case).unwrap_or_default()), 0);
    }
    row("Vehicles at once", cases.map(|case| Metric::VehiclesAtOnce.of(case).unwrap_or_default()), 0);
    row(&distance, totals.map(|it| it.distance), 1);
    row(&problem.timed("Working time"), totals.map(|it| it.duration), 1);
    if let [Some(a), Some(b)] = cases.map(|case| case.findings.simulation.as_ref())
        && cases.iter().all(|case| case.deadlines() > 0)
    {
        row("On time (%)", [100.0 * a.on_time, 100.0 * b.on_time], 1);
    }
    table
}

fn services(case: &Case) -> IndexMap<&str, Service> {
    let mut services = IndexMap::new();
    let routes = case.plan().map_or(&[][..], |plan| &plan.routes);
    for (number, route) in (1..).zip(routes) {
        for visit in &route.visits {
            let site = &case.problem.sites[visit.site];
            let offer = site.offers[visit.offer];
            let ShownWindow { open, close } = case.problem.told(visit).unwrap_or(offer.window).into();
            let window = window(open, close, case.problem.clock);
            services.insert(site.id.as_str(), Service { site: visit.site, route: number, window, price: offer.price });
        }
    }
    services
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
    let mut matched = HashMap::new();
    let mut taken = HashSet::new();
    for ((before, after), _) in pairs {
        if !matched.contains_key(&before) && taken.insert(after) {
            matched.insert(before, after);
        }
    }
    matched
}

/// The customers whose route, window or price differs.
struct Changed {
    table: Table,
    count: usize,
    sentence: String,
}

fn customers(
    a: &IndexMap<&str, Service>,
    b: &IndexMap<&str, Service>,
    matched: &HashMap<usize, usize>,
    priced: bool,
) -> Changed {
    let mut table = Table::new(["Customer".into()]);
    let subjects: &[&str] = if priced { &["Route", "Window", "Price"] } else { &["Route", "Window"] };
    for subject in subjects {
        table.span(subject, &["A", "B"]);
    }
    let mut counts = [0; 3];
    let mut changed = 0;
    let mut in_one = 0;
    let ids: Vec<&str> = a.keys().chain(b.keys().filter(|id| !a.contains_key(*id))).copied().collect();
    for &id in &ids {
        let both = [a.get(id), b.get(id)];
        let differs = if let [Some(a), Some(b)] = both {
            let differs = [matched.get(&a.route) != Some(&b.route), a.window != b.window, !is_tie(a.price, b.price)];
            for (count, differs) in counts.iter_mut().zip(differs) {
                *count += usize::from(differs);
            }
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
            let mut cells = Vec::new();
            for subject in 0..subjects.len() {
                let mark = if differs[subject] { "best" } else { "" };
                cells.push(before[subject].clone().into());
                cells.push(Cell { mark, ..after[subject].clone().into() });
            }
            table.row(vec![id.into()], cells);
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
    Changed { table, count: changed, sentence }
}
