//! The figures by which cases are ranked and compared.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Case, Totals};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Metric {
    #[default]
    Contribution,
    Revenue,
    Cost,
    Routes,
    Distance,
    Duration,
    DistanceCost,
    TimeCost,
    VehicleCost,
    EarlyLateCost,
    TardinessCost,
    OvertimeCost,
    DeclinedCost,
    /// Earliness, lateness, tardiness and overtime as a percentage of the cost.
    PenaltyRatio,
    /// After `simulate`: the percentage of visits that met their deadline.
    OnTimePercent,
    /// After `simulate`: the mean cost of a run.
    SimulatedCost,
}

impl Metric {
    /// `None` if the case has no such figure.
    pub fn of(self, case: &Case) -> Option<f64> {
        match self {
            Self::PenaltyRatio => case.totals().map(|totals| totals.penalty_ratio()),
            Self::OnTimePercent => case.findings.simulation.as_ref().map(|found| 100.0 * found.on_time),
            Self::SimulatedCost => case.findings.simulation.as_ref().map(|found| found.cost_mean),
            // The totals come first, in the order of their fields.
            total => case.totals().map(|totals| totals.values()[total as usize]),
        }
    }

    /// As a pipeline writes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::PenaltyRatio => "penalty_ratio",
            Self::OnTimePercent => "on_time_percent",
            Self::SimulatedCost => "simulated_cost",
            total => Totals::NAMES[total as usize],
        }
    }

    pub fn more_is_better(self) -> bool {
        matches!(self, Self::Contribution | Self::Revenue | Self::OnTimePercent)
    }

    pub fn is_simulated(self) -> bool {
        matches!(self, Self::OnTimePercent | Self::SimulatedCost)
    }

    /// The figure, turned so that less is better.
    pub fn loss(self, case: &Case) -> Option<f64> {
        self.of(case).map(|value| if self.more_is_better() { -value } else { value })
    }
}

/// Whether two figures differ by no more than the order of a sum could make them.
pub fn is_tie(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 + 1e-12 * a.abs().max(b.abs())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_total_is_the_metric_of_its_name() {
        let mut totals = Totals::default();
        let fields = Totals::NAMES.iter().zip(1..).map(|(&name, value)| (name.to_owned(), value.into()));
        totals.add(serde_json::from_value(serde_json::Value::Object(fields.collect())).unwrap(), 1.0);
        for (name, value) in Totals::NAMES.into_iter().zip(1..) {
            let metric: Metric = serde_json::from_value(name.into()).unwrap();
            assert_eq!((metric.name(), totals.values()[metric as usize]), (name, f64::from(value)));
        }
    }
}
