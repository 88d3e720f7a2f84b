use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::assign::note_open_windows;
use super::doubts::warn_of_doubts;
use super::solver::{Solver, Support};
use super::solving::{planned, warn_of_idle_current_windows};
use super::table_settings::{TableSettings, fields};
use super::values::FilePath;
use super::{Check, Context, Role, Stage, Transform};
use crate::fault::{Fault, Result};
use crate::formats::read_routes;
use crate::formats::routes::{self, Absent};
use crate::model::{Case, Feature, Problem, Tour, Window};
use crate::solve::assign::drive_standing;
use crate::solve::{choose_vehicles, with_best_offers};

fields!(Visits, routes::FIELDS);

/// Reads someone else's routes, gives them the best offers and plain times, prices them, and lists the limits that
/// they break.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Routes {
    /// A `.sol` file, or a table `route,id` with a row for each visit, and perhaps its `vehicle` type and its `trip`.
    /// A depot between two customers is a reload.
    path: FilePath,
    /// In a workbook, the sheet. Otherwise the one named `routes`, or the first that has their header.
    sheet: Option<String>,
    #[serde(flatten)]
    layout: TableSettings<Visits>,
    /// What becomes of a visit to someone who is not among the stops of the day.
    #[serde(default)]
    absent: Absent,
    /// Whether they are driven on every day of `scenarios`, in today's windows, passing over whoever has not ordered.
    #[serde(default)]
    standing: bool,
}

impl Stage for Routes {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        check.makes_routes("routes");
        if self.standing {
            if !check.flow.scenarios {
                check.fault("standing", no_scenarios());
            }
            check.flow.routes = false;
            check.flow.assigned = true;
            check.flow.bounded = false;
        }
    }
}

fn no_scenarios() -> Fault {
    Fault::new("standing `routes` need scenarios, and there are none").help("put `scenarios` before them")
}

impl Routes {
    /// By site, the windows that standing routes are held to.
    fn standing_windows(problem: &Problem) -> Result<Vec<Window>> {
        if problem.scenarios.is_empty() {
            return Err(no_scenarios().into());
        }
        problem.todays_windows()
    }

    fn read(&self, case: &Case, context: &Context) -> Result<(Vec<Tour>, bool)> {
        warn_of_doubts(&case.problem, context.control);
        if !self.standing {
            warn_of_idle_current_windows(&case.problem, context.control);
        }
        context.read_table(&self.path, &self.layout.layout(self.sheet.as_ref()), |input| {
            read_routes(input, &case.problem, self.absent, context.control)
        })
    }
}

impl Solver for Routes {
    #[deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
    fn support(&self, feature: Feature) -> Support {
        match feature {
            Feature::Offers
            | Feature::Flex
            | Feature::Quotes
            | Feature::Disruptions
            | Feature::Dimensions
            | Feature::OptionalCustomers
            | Feature::Traffic
            | Feature::Variation
            | Feature::ServiceLevel
                if self.standing =>
            {
                Support::refused("`routes` with `standing`", "leave that out before `routes`, or price single days")
            }
            Feature::Offers
            | Feature::Flex
            | Feature::Quotes
            | Feature::Disruptions
            | Feature::TimeCost
            | Feature::Overtime
            | Feature::RouteLimits
            | Feature::Dimensions
            | Feature::VehicleTypes
            | Feature::Depots
            | Feature::OpenRoutes
            | Feature::OptionalCustomers
            | Feature::Reloads
            | Feature::Releases
            | Feature::Pickups
            | Feature::Skills
            | Feature::Breaks
            | Feature::Setups
            | Feature::Traffic
            | Feature::Variation
            | Feature::ServiceLevel => Support::Honoured,
        }
    }
}

impl Transform for Routes {
    fn rehearse(&self, case: &Case, context: &Context) -> Result<Option<Case>> {
        self.ensure_supported(&case.problem)?;
        if self.standing {
            Self::standing_windows(&case.problem)?;
        }
        self.read(case, context).map(|_| None)
    }

    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        self.ensure_supported(&case.problem)?;
        let (mut tours, has_vehicles) = self.read(case, context)?;
        if !has_vehicles && case.problem.fleet.len() > 1 {
            context.control.warn("the file names no vehicle types, so each route gets the cheapest that can drive it");
            let all: Vec<usize> = (0..tours.len()).collect();
            choose_vehicles(&case.problem, &mut tours, all);
        }
        if self.standing {
            let windows = Self::standing_windows(&case.problem)?;
            note_open_windows(&case.problem, context.control);
            let problem = case.problem.with_days_drawn(context.control)?;
            let assignment = Some(drive_standing(&problem, &tours, windows, context.control)?);
            return Ok(Case { assignment, timed_by_clock: case.timed_by_clock, ..Case::new(problem) });
        }
        planned(case, with_best_offers(&case.problem, tours), context.control)
    }
}
