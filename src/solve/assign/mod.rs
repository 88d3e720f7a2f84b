//! Spliet and Gabor's time window assignment: windows that are fixed before demand is known, for one vehicle type.

mod average;
mod borrow;
mod branch;
mod days;
mod exact;
mod generation;
mod grid;
mod joint;
mod labelling;
mod ladder;
mod master;
mod partitions;
mod relaxation;
mod saving;
mod scout;
mod search;
mod standing;
mod subsets;
#[cfg(test)]
mod tests;
mod today;
mod units;

use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use self::borrow::{rerouted, with_routes_of, with_saving};
use self::days::{Days, Draft};
pub use self::grid::Grid;
pub use self::ladder::Ladder;
use self::saving::Side;
pub use self::standing::drive_standing;
use self::units::Units;
use crate::control::Control;
use crate::fault::{Error, Fault, Result, listed};
use crate::model::{Assignment, Bound, Feature, Problem};

/// The most of the time left that the bound takes from `search`.
const BOUND_SHARE: f64 = 0.3;

/// Whether the problem is within the paper's model, which is all that the two proofs know. Each [`Feature`] is beyond it.
fn is_within_paper(problem: &Problem) -> bool {
    !Feature::ALL.iter().any(|feature| feature.is_in(problem))
}

/// A way to assign windows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    /// Anneals the windows and the routes of all days together. For up to a few hundred customers. It finishes a
    /// small problem with a short try of `exact`.
    #[default]
    Search,
    /// Today's practice: routes the average demand, centres the windows on the arrivals, then routes each day.
    Average,
    /// The paper's lower bound, by column generation. It gives no plan.
    Bound,
    /// The paper's proof of optimality. For about 10 customers.
    BranchAndPrice,
    /// The fastest proof of optimality. For up to about 30 customers.
    Exact,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub enum Cycles {
    /// Any but those that go straight back to the customer before. The bound is higher.
    #[default]
    #[serde(rename = "no-2-cycles")]
    NoTwoCycles,
    /// Any.
    #[serde(rename = "allow")]
    Allow,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Columns {
    /// Prices every scenario in every iteration.
    Cga1,
    /// Skips a scenario that can use the routes found for another.
    #[default]
    Cga2,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Request {
    pub method: Method,
    pub cycles: Cycles,
    pub columns: Columns,
    pub window_threshold: Option<f64>,
    /// A window opens at a multiple of this.
    pub step: Option<f64>,
    pub time: Option<Duration>,
    pub seed: u64,
}

/// What a proof ends with: the best plan that it knows, and a bound that no plan is below.
struct Proof {
    best: Option<Draft>,
    bound: f64,
    columns: Option<usize>,
}

/// `widths` are by site. Every method gives a bound, and all but [`Method::Bound`] an assignment.
pub fn assign(
    problem: &Problem,
    widths: &[f64],
    request: &Request,
    control: &Control,
) -> Result<(Option<Assignment>, Bound)> {
    let units = Units::of(problem);
    let local = units.local_problem(problem);
    let days = days_of(&local, units, widths, request, control)?;
    let today = if request.method == Method::Bound { None } else { todays_side(&days, units, problem)? };
    let (assignment, bound) = solve(&days, today.as_ref(), request)?;
    in_users_units(problem, units, assignment, bound, control)
}

/// The best plans for each number of changes to today's windows, which keep their widths.
pub fn climb(problem: &Problem, request: &Request, control: &Control) -> Result<Ladder> {
    from_today(problem, request, control, |days, _| Ladder::climb(days))
}

/// The plan of `ladder`, which [`climb`] gave for this problem, that changes at most so many windows.
pub fn assign_from_today(
    problem: &Problem,
    ladder: &Ladder,
    most_changes: usize,
    request: &Request,
    control: &Control,
) -> Result<(Option<Assignment>, Bound)> {
    from_today(problem, request, control, |days, units| {
        let chosen = ladder.best(days, most_changes);
        let today = Side::of(days, ladder.best(days, 0));
        let assignment = today::against(days, chosen, ladder.average.as_ref(), &today)?;
        let bound = Bound { value: ladder.bound, ..Bound::default() }.beside(assignment.totals.cost);
        in_users_units(problem, units, Some(assignment), bound, control)
    })
}

/// Does `work` on the days of `problem` in the solver's units, with today's windows to start from.
fn from_today<T>(
    problem: &Problem,
    request: &Request,
    control: &Control,
    work: impl FnOnce(&Days, Units) -> Result<T>,
) -> Result<T> {
    let units = Units::of(problem);
    let local = units.local_problem(problem);
    let windows = problem.todays_windows()?;
    let mut widths: Vec<f64> = windows.iter().map(|window| window.width()).collect();
    widths[..problem.depots].fill(0.0);
    let opens = windows.iter().map(|window| units.local_time(window.open)).collect();
    work(&days_of(&local, units, &widths, request, control)?.starting_from(opens), units)
}

fn days_of<'a>(
    local: &'a Problem,
    units: Units,
    widths: &'a [f64],
    request: &Request,
    control: &'a Control,
) -> Result<Days<'a>> {
    let mut days = Days::new(local, widths, request, control)?;
    days.grid = request.step.map(|step| Grid::new(step, units.local_time(0.0)));
    Ok(days)
}

/// Today's windows of the user's `problem` with their routes, if it has any that can be driven.
fn todays_side(days: &Days, units: Units, problem: &Problem) -> Result<Option<Side>> {
    if !problem.has_current_windows() {
        return Ok(None);
    }
    match problem.todays_windows() {
        Ok(windows) => today::baseline(days, windows.into_iter().map(|window| units.local_window(window)).collect()),
        Err(error) => {
            let cause = listed(error.faults().iter().map(|fault| &fault.message), 1);
            days.control.warn(format!("the saving is not against today's windows: {cause}"));
            Ok(None)
        }
    }
}

fn in_users_units(
    problem: &Problem,
    units: Units,
    assignment: Option<Assignment>,
    bound: Bound,
    control: &Control,
) -> Result<(Option<Assignment>, Bound)> {
    let assignment = assignment.map(|assignment| units.users_assignment(problem, assignment, control)).transpose()?;
    // A bound that is proven equals the cost, to the last digit.
    let value = match &assignment {
        Some(assignment) if bound.proven => assignment.totals.cost,
        _ => units.users_cost(bound.value),
    };
    Ok((assignment, Bound { value, ..bound }))
}

fn solve(days: &Days, today: Option<&Side>, request: &Request) -> Result<(Option<Assignment>, Bound)> {
    if request.method == Method::Bound {
        let Proof { bound, columns, .. } = generation::bound(days, request)?;
        if bound.is_infinite() {
            return Err(impossible());
        }
        return Ok((None, Bound { value: bound, proven: false, columns }));
    }
    let average = average::plan(days, request.method == Method::Search)?;
    // With a time limit `search` takes all that is left, so the bound goes first.
    let is_bound_first = request.method == Method::Search && request.time.is_some();
    let early_bound = if is_bound_first { Some(relaxation::bound(days, average.as_ref(), BOUND_SHARE)?) } else { None };
    let found = match request.method {
        Method::Average => average.clone(),
        method => search::improve(days, average.clone(), method == Method::Search)?,
    };
    let relaxed = match early_bound {
        Some(bound) => bound,
        None => relaxation::bound(days, found.as_ref(), 1.0)?,
    };
    let proof = match request.method {
        Method::Exact => exact::prove(days, found)?,
        Method::BranchAndPrice => branch::prove(days, request, found)?,
        Method::Search => exact::attempt(days, found)?,
        Method::Average | Method::Bound => Proof { best: found, bound: relaxed.value, columns: None },
    };
    let best = proof.best.ok_or_else(|| if proof.bound.is_finite() { not_found() } else { impossible() })?;
    let assignment = match average {
        None => against(days, &best, None, today)?,
        Some(average) if request.method == Method::Average => against(days, &average, Some(&average), today)?,
        Some(average) => {
            let [best, average] = saving::share_routes(days, [&best, &average])?;
            against(days, if average.cost < best.cost { &average } else { &best }, Some(&average), today)?
        }
    };
    let bound = Bound { value: proof.bound.max(relaxed.value), proven: false, columns: proof.columns };
    let bound = bound.beside(assignment.totals.cost);
    if !bound.proven
        && let Some(weakness) = relaxed.weakness
    {
        days.control.warn(weakness.warning());
    }
    Ok((Some(assignment), bound))
}

/// `chosen`, with what today's windows and those of `average` cost beside it.
fn against(days: &Days, chosen: &Draft, average: Option<&Draft>, today: Option<&Side>) -> Result<Assignment> {
    if let Some(today) = today {
        return today::against(days, chosen, average, &today::with_routes_from(days, today, chosen)?);
    }
    let Some(average) = average else { return days.assignment(chosen) };
    let fresh = saving::on_fresh_days(days, chosen, average)?;
    Ok(Assignment { average_cost: Some(average.cost), fresh, ..days.assignment(chosen)? })
}

fn impossible() -> Error {
    Error::failed("a feasible plan is impossible: no windows of this width let the fleet serve every day")
}

fn not_found() -> Error {
    let fault = Fault::new("found no windows that let the fleet serve every day, though some may exist");
    Error::Failed(fault.help("widen the windows, or add vehicles"))
}
