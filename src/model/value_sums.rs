//! The shares of the cost, summed by window or by a kept column, over one day or several.

use indexmap::{IndexMap, IndexSet};
use serde::{Deserialize, Serialize};

use super::{Case, CustomerValue, Labels, Outcome, Problem, Valuation, Window, caption};

/// Windows are shared slots if there are several, and this many orders to each on average.
const ORDERS_PER_SLOT: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Grouping {
    /// That of the offer which the plan takes.
    Window,
    /// The title of a kept column.
    Column(String),
}

impl Grouping {
    /// As a pipeline writes it.
    pub fn name(&self) -> &str {
        match self {
            Self::Window => "window",
            Self::Column(title) => title,
        }
    }
}

/// The orders that are delivered in one window, or have one text in a column.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sum {
    /// The window, or the text as most of its orders have it.
    pub name: String,
    /// Each way in which the text is written, with its orders. They differ in capitals and spacing alone.
    pub spellings: IndexMap<String, usize>,
    /// Its cost and its orders, by the place of each of its days in the set.
    daily: IndexMap<usize, (f64, usize)>,
    /// The days that have such an order.
    pub days: usize,
    pub orders: usize,
    pub revenue: f64,
    /// Their shares of the cost.
    pub cost: f64,
    /// The squares of the shares' uncertainties.
    squares: f64,
}

impl Sum {
    pub fn cost_per_order(&self) -> f64 {
        self.cost / self.orders as f64
    }

    /// `None` if that day has no such order.
    pub fn cost_per_order_on(&self, day: usize) -> Option<f64> {
        self.daily.get(&day).map(|&(cost, orders)| cost / orders as f64)
    }

    /// It takes the errors of the shares as independent. They rather cancel, since a day's shares have a fixed sum.
    pub fn uncertainty_per_order(&self) -> f64 {
        self.squares.sqrt() / self.orders as f64
    }
}

/// A case after `value`.
#[derive(Clone, Copy)]
pub struct ValuedDay<'a> {
    pub case: &'a Case,
    pub valuation: &'a Valuation,
}

impl<'a> ValuedDay<'a> {
    /// `None` before `value`.
    pub fn new(case: &'a Case) -> Option<Self> {
        Some(Self { case, valuation: case.findings.valuation.as_ref()? })
    }

    /// Each customer that is served, with its window and its figures.
    fn deliveries(self) -> impl Iterator<Item = (usize, Window, &'a CustomerValue)> {
        let problem = &self.case.problem;
        let customers = problem.customers().zip(&self.valuation.customers);
        customers.filter_map(|(site, found)| Some((site, problem.sites[site].offers[found.offer?].window, found)))
    }
}

/// The valued cases that differ in their day alone.
pub struct ValuedDays<'a> {
    pub stage: &'a str,
    /// Those that they share.
    pub labels: Labels,
    pub days: Vec<ValuedDay<'a>>,
}

impl<'a> ValuedDays<'a> {
    pub fn among(outcomes: &[&'a Outcome]) -> Vec<Self> {
        let mut sets = IndexMap::new();
        for outcome in outcomes {
            let Some(day) = ValuedDay::new(&outcome.case) else { continue };
            let mut labels = outcome.labels.clone();
            labels.retain(|name, _| !outcome.is_day(name) && !outcome.chosen.contains(name));
            let stage = outcome.stage();
            let widenings: Vec<String> = day.valuation.widenings.iter().map(|widening| widening.name()).collect();
            let terms = (stage, caption(&labels), widenings);
            sets.entry(terms).or_insert(Self { stage, labels, days: Vec::new() }).days.push(day);
        }
        sets.into_values().collect()
    }

    /// Those that were asked for, after the window if that was not and the windows are shared slots.
    pub fn groupings(&self) -> Vec<Grouping> {
        let asked: IndexSet<&Grouping> = self.days.iter().flat_map(|day| &day.valuation.by).collect();
        let windows = self.sums(&Grouping::Window);
        let orders: usize = windows.iter().map(|sum| sum.orders).sum();
        let are_slots = windows.len() > 1 && orders >= ORDERS_PER_SLOT * windows.len();
        let unasked = (are_slots && !asked.contains(&Grouping::Window)).then_some(Grouping::Window);
        unasked.into_iter().chain(asked.into_iter().cloned()).collect()
    }

    /// Windows come in the order of the day, and the texts of a column with the dearest for an order first.
    pub fn sums(&self, grouping: &Grouping) -> Vec<Sum> {
        let mut sums: IndexMap<String, (Window, Sum)> = IndexMap::new();
        for (today, day) in self.days.iter().enumerate() {
            let problem = &day.case.problem;
            for (site, window, found) in day.deliveries() {
                let name = match grouping {
                    Grouping::Window => window_name(problem, window),
                    Grouping::Column(title) => {
                        let cell = problem.kept(site).find(|(other, _)| other == title);
                        cell.map_or("", |(_, text)| text).to_owned()
                    }
                };
                let (_, sum) = sums.entry(however_typed(&name)).or_insert((window, Sum::default()));
                *sum.spellings.entry(name).or_default() += 1;
                let (cost, orders) = sum.daily.entry(today).or_default();
                *cost += found.cost_share;
                *orders += 1;
                sum.days = sum.daily.len();
                sum.orders += 1;
                sum.revenue += found.price;
                sum.cost += found.cost_share;
                sum.squares += found.uncertainty.cost_share * found.uncertainty.cost_share;
            }
        }
        let mut sums: Vec<(Window, Sum)> = sums.into_values().collect();
        for (_, sum) in &mut sums {
            let usual = sum.spellings.iter().rev().max_by_key(|&(_, orders)| orders);
            sum.name = usual.map(|(text, _)| text.clone()).unwrap_or_default();
        }
        match grouping {
            Grouping::Window => {
                sums.sort_by(|(a, _), (b, _)| a.open.total_cmp(&b.open).then(a.close.total_cmp(&b.close)))
            }
            Grouping::Column(_) => sums.sort_by(|(_, a), (_, b)| b.cost_per_order().total_cmp(&a.cost_per_order())),
        }
        sums.into_iter().map(|(_, sum)| sum).collect()
    }
}

/// `LS6 1AB` and `ls6  1ab` are one postcode. A space is not dropped, since `LS1 1` is not `LS11`.
pub fn however_typed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

/// In words, since a spreadsheet would take `8-9` for a date.
pub fn window_name(problem: &Problem, window: Window) -> String {
    if window.close.is_finite() {
        format!("{} to {}", problem.time(window.open), problem.time(window.close))
    } else if window.open > problem.horizon().open {
        format!("from {}", problem.time(window.open))
    } else {
        "any time".into()
    }
}
