//! From revenue, through each part of the cost, to the contribution.

use serde::Serialize;

use super::bar::{Bar, Extent};
use crate::model::{Case, Totals};
use crate::report::figures::{count, percent, rounded};
use crate::report::wording::Wording;

/// Only everyday variation can save anything, and less than this is rounding.
const LEAST_SAVING: f64 = 0.005;

#[derive(Serialize)]
pub struct Money {
    finding: String,
    lines: Vec<Line>,
}

#[derive(Serialize)]
struct Line {
    name: &'static str,
    /// `revenue`, `cost` or `total`.
    kind: &'static str,
    /// What the amount pays for.
    basis: String,
    /// Negative for a cost that is taken from revenue.
    amount: f64,
    /// Of the revenue, or of the cost where there are no prices.
    share: Option<f64>,
    bar: Bar,
}

/// One kind of cost.
struct Part {
    name: &'static str,
    basis: String,
    cost: f64,
}

impl Money {
    /// `None` without a plan, and where one cost is all there is to show.
    pub fn new(case: &Case, wording: &Wording) -> Option<Self> {
        let totals = case.totals()?;
        let priced = case.problem.is_priced();
        let parts = parts(case, &totals, wording);
        if !priced && parts.len() == 1 {
            return None;
        }
        let whole = if priced { totals.revenue } else { totals.cost };
        let extent = Extent::of([whole, super::result(&totals, priced)]);
        let line = |name, kind, basis, from: f64, amount: f64| {
            let share = (whole > 0.0).then(|| if kind == "cost" && priced { -amount } else { amount } / whole);
            Line { name, kind, basis, amount, share, bar: extent.bar(from, from + amount) }
        };
        let finding = match &parts[..] {
            [] => "The plan costs nothing at these rates.".into(),
            [Part { name, .. }] => format!("{name} is the only cost."),
            [Part { name, cost, .. }, ..] => {
                format!("The largest cost is {}, at {} of all costs.", name.to_lowercase(), percent(cost / totals.cost))
            }
        };
        let mut lines = Vec::new();
        let mut level = 0.0;
        if priced {
            let visits = case.plan()?.visits().count();
            lines.push(line("Revenue", "revenue", count(visits, "customer"), 0.0, totals.revenue));
            level = totals.revenue;
        }
        for Part { name, basis, cost } in parts {
            let amount = if priced { -cost } else { cost };
            lines.push(line(name, "cost", basis, level, amount));
            level += amount;
        }
        let name = match totals.contribution {
            _ if !priced => "Total cost",
            ..0.0 => "Contribution, a loss",
            _ => "Contribution",
        };
        lines.push(line(name, "total", String::new(), 0.0, super::result(&totals, priced)));
        Some(Self { finding, lines })
    }
}

/// To four significant digits, or to the cent if that is more: a rate per minute is often an hourly one over 60.
fn shown_rate(rate: f64) -> f64 {
    let text = if rate < 100.0 { format!("{rate:.3e}") } else { format!("{rate:.2}") };
    text.parse().unwrap_or(rate)
}

/// Each cost that is not zero, largest first.
fn parts(case: &Case, totals: &Totals, wording: &Wording) -> Vec<Part> {
    let problem = super::Problem::new(&case.problem);
    let rates: Vec<_> = (0..case.problem.fleet.len()).map(|vehicle| case.problem.rates_of(vehicle)).collect();
    let shared = rates.first().filter(|first| rates.iter().all(|other| other == *first));
    let basis = |quantity: f64, unit: Option<&str>, rate: Option<f64>| {
        let rate = rate
            .map(|rate| format!(" at {} each", wording.in_currency(&shown_rate(rate).to_string())))
            .unwrap_or_default();
        format!("{} {}{rate}", rounded(quantity), unit.unwrap_or("units"))
    };
    let vehicle_unit = if totals.routes == 1.0 { "vehicle" } else { "vehicles" };
    let vehicles = basis(totals.routes, Some(vehicle_unit), shared.map(|rates| rates.per_vehicle));
    let time = basis(totals.duration, wording.time_unit(), shared.map(|rates| rates.per_time));
    let distance = basis(totals.distance, problem.distance_unit, shared.map(|rates| rates.per_distance));
    let varied = match &case.findings.promising {
        Some(promising) if promising.waiting_cost > 0.0 => {
            "time beyond the plan on an average day, waiting for promises included"
        }
        _ if totals.variation_cost < 0.0 => "time saved against the plan on an average day",
        _ => "time beyond the plan on an average day",
    };
    let part = |name, basis: &str, cost| Part { name, basis: basis.into(), cost };
    let mut parts = vec![
        part("Vehicle use", &vehicles, totals.vehicle_cost),
        part("Working time", &time, totals.time_cost),
        part("Distance", &distance, totals.distance_cost),
        part("Early or late service", "planned outside the window", totals.early_late_cost),
        part("Tardiness", "expected, from travel delays", totals.tardiness_cost),
        part("Overtime", "expected, after the shift", totals.overtime_cost),
        part("Everyday variation", varied, totals.variation_cost),
        part("Declining customers", "penalties for those left out", totals.declined_cost),
    ];
    parts.retain(|part| part.cost > 0.0 || part.cost < -LEAST_SAVING);
    parts.sort_by(|a, b| b.cost.total_cmp(&a.cost));
    parts
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_rate_is_shown_without_its_endless_digits() {
        assert_eq!([16.03 / 60.0, 0.348, 187.92, 0.00001].map(super::shown_rate), [0.2672, 0.348, 187.92, 0.00001]);
    }
}
