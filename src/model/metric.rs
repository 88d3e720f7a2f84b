//! The figures by which cases are ranked and compared.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Case, Outcome, Route, Totals, shown};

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
    VariationCost,
    /// The cost for each visit, which compares days of different sizes.
    CostPerStop,
    /// The contribution for each visit.
    ContributionPerStop,
    /// The most vehicles on the road at one moment. It is less than `routes` where one route ends before another starts.
    VehiclesAtOnce,
    /// The trips from a depot. It is more than `routes` where a vehicle reloads.
    Trips,
    /// Earliness, lateness, tardiness and overtime as a percentage of the cost.
    PenaltyRatio,
    /// After `simulate`: the percentage of visits that met their deadline.
    OnTimePercent,
    /// After `simulate`: the percentage of days on which the least punctual visit met its deadline.
    LeastOnTimePercent,
    /// After `simulate`: the mean cost of a run.
    SimulatedCost,
    /// After `promise`: the mean width of the promised windows.
    PromisedWidth,
    /// After `book`: the percentage of the requests that booked.
    BookedPercent,
    /// After `slots`: the mean fee of an order.
    MeanFee,
    /// After `assign`: no expected cost is lower.
    Bound,
    /// After `assign`: how far the bound is below the cost, as a percentage of the cost.
    GapPercent,
    /// After `assign`: the mean cost on fresh days.
    FreshCost,
    /// After column generation: the routes that it made.
    Columns,
    /// For `compare` alone: how long the case's last stage took to compute. Such a comparison stays out of `results.json`.
    Seconds,
    /// The part of that which column generation spent in its LP.
    LpSeconds,
    /// And in pricing.
    PricingSeconds,
}

impl Metric {
    /// `None` if the case has no such figure.
    pub fn of(self, case: &Case) -> Option<f64> {
        match self {
            Self::CostPerStop | Self::ContributionPerStop => Some(self.total().of(case)? / case.stops()?),
            Self::VehiclesAtOnce => case.on_a_day(|plan| plan.vehicles_at_once(&case.problem)),
            Self::Trips => case.on_a_day(|plan| plan.routes.iter().flat_map(Route::trips).count()),
            Self::PenaltyRatio => case.totals().map(|totals| totals.penalty_ratio()),
            Self::LeastOnTimePercent => {
                let visits = &case.findings.simulation.as_ref()?.visits;
                Some(100.0 * visits.iter().map(|visit| visit.on_time).fold(1.0, f64::min))
            }
            Self::OnTimePercent => case.findings.simulation.as_ref().map(|found| 100.0 * found.on_time),
            Self::SimulatedCost => case.findings.simulation.as_ref().map(|found| found.cost_mean),
            Self::PromisedWidth => case.promised_width(),
            Self::BookedPercent => {
                case.problem.booking.as_ref().map(|it| 100.0 * it.booked() as f64 / it.requests.len() as f64)
            }
            Self::MeanFee => {
                let orders = case.problem.menu.as_ref().map(|_| case.problem.customer_sites())?;
                let fees = orders.iter().filter_map(|site| Some(site.slotting.as_ref()?.fee));
                Some(fees.sum::<f64>() / orders.len() as f64)
            }
            Self::Bound => case.findings.bound.map(|bound| bound.value),
            Self::GapPercent => {
                let bound = case.findings.bound?.value;
                let cost = case.totals()?.cost;
                Some(100.0 * (cost - bound) / cost.max(f64::MIN_POSITIVE))
            }
            Self::FreshCost => case.assignment.as_ref()?.fresh_cost(),
            Self::Columns => case.findings.bound?.columns.map(|count| count as f64),
            Self::Seconds | Self::LpSeconds | Self::PricingSeconds => None,
            // The totals come first, in the order of their fields.
            total => case.totals().map(|totals| totals.values()[total as usize]),
        }
    }

    /// As a pipeline writes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::CostPerStop => "cost_per_stop",
            Self::ContributionPerStop => "contribution_per_stop",
            Self::VehiclesAtOnce => "vehicles_at_once",
            Self::Trips => "trips",
            Self::PenaltyRatio => "penalty_ratio",
            Self::LeastOnTimePercent => "least_on_time_percent",
            Self::OnTimePercent => "on_time_percent",
            Self::SimulatedCost => "simulated_cost",
            Self::PromisedWidth => "promised_width",
            Self::BookedPercent => "booked_percent",
            Self::MeanFee => "mean_fee",
            Self::Bound => "bound",
            Self::GapPercent => "gap_percent",
            Self::FreshCost => "fresh_cost",
            Self::Columns => "columns",
            Self::Seconds => "seconds",
            Self::LpSeconds => "lp_seconds",
            Self::PricingSeconds => "pricing_seconds",
            total => Totals::NAMES[total as usize],
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        serde_json::from_value(name.into()).ok()
    }

    /// Every name that a pipeline may write.
    pub fn names() -> Vec<String> {
        let schema = schemars::schema_for!(Self).to_value();
        let choices = schema["oneOf"].as_array().into_iter().flatten();
        let names =
            choices.flat_map(|choice| choice["enum"].as_array().into_iter().flatten().chain(choice.get("const")));
        names.map(shown).collect()
    }

    /// The figure of the whole plan that this one divides by the visits. Any other is its own total.
    pub fn total(self) -> Self {
        match self {
            Self::CostPerStop => Self::Cost,
            Self::ContributionPerStop => Self::Contribution,
            other => other,
        }
    }

    pub fn more_is_better(self) -> bool {
        self.is_punctuality()
            || matches!(
                self.total(),
                Self::Contribution | Self::Revenue | Self::Bound | Self::BookedPercent | Self::MeanFee
            )
    }

    /// `figure`, or a difference of two, turned so that less is better.
    pub fn as_loss(self, figure: f64) -> f64 {
        if self.more_is_better() { -figure } else { figure }
    }

    pub fn is_punctuality(self) -> bool {
        matches!(self, Self::OnTimePercent | Self::LeastOnTimePercent)
    }

    /// Whether it tells all that a day costs or earns, and not a part of that.
    pub fn is_result(self) -> bool {
        matches!(self.total(), Self::Contribution | Self::Cost | Self::SimulatedCost | Self::FreshCost)
    }

    /// Whether it is a whole number for one plan.
    pub fn is_count(self) -> bool {
        matches!(self, Self::Routes | Self::VehiclesAtOnce | Self::Trips)
    }

    pub fn is_money(self) -> bool {
        self.is_result()
            || matches!(self, Self::Revenue | Self::Bound | Self::MeanFee)
            || self.name().ends_with("_cost")
    }

    /// By how much `crosscheck` moved the figure. `None` without one, and where that cannot be told.
    pub fn moved_by_crosscheck(self, case: &Case) -> Option<f64> {
        let change = case.findings.crosschecked?.change?;
        match self {
            Self::CostPerStop | Self::ContributionPerStop => {
                Some(self.total().moved_by_crosscheck(case)? / case.stops()?)
            }
            Self::SimulatedCost => Some(change.cost),
            total => change.values().get(total as usize).copied(),
        }
    }

    /// As [`Self::of`], with the run times too, which are no part of a case.
    pub fn of_outcome(self, outcome: &Outcome) -> Option<f64> {
        let remarks = &outcome.trail.iter().rfind(|step| step.kind != "best")?.remarks;
        let part = |name: &str| remarks.timings.iter().find(|(part, _)| part == name).map(|&(_, seconds)| seconds);
        match self {
            Self::Seconds => Some(remarks.seconds),
            Self::LpSeconds => part("lp"),
            Self::PricingSeconds => part("pricing"),
            _ => self.of(&outcome.case),
        }
    }

    pub fn is_run_time(self) -> bool {
        matches!(self, Self::Seconds | Self::LpSeconds | Self::PricingSeconds)
    }

    pub fn is_from_assign(self) -> bool {
        matches!(self, Self::Bound | Self::GapPercent | Self::FreshCost | Self::Columns)
    }

    pub fn is_simulated(self) -> bool {
        self.is_punctuality() || self == Self::SimulatedCost
    }

    /// The figure, turned so that less is better.
    pub fn loss(self, case: &Case) -> Option<f64> {
        self.of(case).map(|value| self.as_loss(value))
    }
}

/// Whether two figures differ by no more than the order of a sum could make them.
pub fn is_tie(a: f64, b: f64) -> bool {
    const ABSOLUTE: f64 = 1e-9;
    const RELATIVE: f64 = 1e-12;
    (a - b).abs() <= ABSOLUTE + RELATIVE * a.abs().max(b.abs())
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
            assert_eq!(metric.name(), name);
            assert_eq!(totals.values()[metric as usize], f64::from(value));
        }
    }
}
