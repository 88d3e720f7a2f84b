//! The facts about a problem that decide which columns a report has, and how it writes its figures.

use serde::Serialize;

use super::ShownWindow;
use crate::model::{self, Feature};

#[derive(Serialize)]
pub struct Problem<'a> {
    customers: usize,
    priced: bool,
    /// Whether moments are shown as clock times.
    clock: bool,
    /// `None` where the input does not say.
    pub distance_unit: Option<&'static str>,
    pub time_unit: Option<&'static str>,
    /// The names of the dimensions of a load.
    dimensions: &'a [String],
    /// The titles of the columns that each customer carries along.
    kept: &'a [String],
    vehicle_types: usize,
    /// Whether any customer has a window of its own, an allowance, or a quoted window.
    windowed: bool,
    flexible: bool,
    quoted: bool,
    /// Whether any customer has the column of that name.
    has_pickups: bool,
    has_needs: bool,
    has_releases: bool,
    has_setups: bool,
    has_traffic: bool,
}

impl<'a> Problem<'a> {
    pub fn new(problem: &'a model::Problem) -> Self {
        let sites = problem.customer_sites();
        let horizon = problem.horizon();
        Self {
            customers: problem.customers().len(),
            priced: problem.is_priced(),
            clock: problem.clock,
            distance_unit: (problem.as_read.distance_unit.as_deref() == Some("km")).then_some("km"),
            time_unit: problem.counts_minutes().then_some("min"),
            dimensions: &problem.dimensions,
            kept: &problem.as_read.kept,
            vehicle_types: problem.fleet.len(),
            windowed: sites
                .iter()
                .flat_map(|site| &site.offers)
                .any(|offer| ShownWindow::from(offer.window).limits(horizon)),
            flexible: sites.iter().any(|site| site.flex.is_some()),
            quoted: sites.iter().any(|site| site.quote.is_some()),
            has_pickups: Feature::Pickups.is_in(problem),
            has_needs: Feature::Skills.is_in(problem),
            has_releases: Feature::Releases.is_in(problem),
            has_setups: Feature::Setups.is_in(problem),
            has_traffic: Feature::Traffic.is_in(problem),
        }
    }

    /// What a rate is per.
    pub fn one_time_unit(&self) -> &'static str {
        if self.time_unit.is_some() { "minute" } else { "unit of time" }
    }

    /// The heading of a length of time: `Overtime (min)`.
    pub fn timed(&self, heading: &str) -> String {
        self.time_unit.map_or(heading.into(), |unit| format!("{heading} ({unit})"))
    }
}
