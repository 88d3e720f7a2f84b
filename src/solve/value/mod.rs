//! `value`: what each customer costs to serve, and what a wider window of its own would gain.
//!
//! Each figure is the difference between the [`baseline`] and a plan that a short search ([`probe`]) finds with one
//! customer's terms changed. Such a search also finds gains that have nothing to do with that customer. The baseline
//! takes those, and the plans found so far ([`account`]) are measured against it again. [`inquiry`] orders the
//! searches, and lets each start from what the others found ([`leads`]). [`shares`] divides the cost of the final plan.

mod account;
mod baseline;
mod change;
mod inquiry;
mod leads;
mod probe;
mod shares;
#[cfg(test)]
mod tests;
mod uncertainty;

use self::baseline::Baseline;
use self::inquiry::Inquiry;
pub use self::probe::Effort;
use self::shares::cost_shares;
use self::uncertainty::uncertainties;
use super::haste::Haste;
use super::origin::Origin;
use super::schedule::cheapest_times;
use super::search::NEIGHBOURS;
use super::tables::Tables;
use crate::control::Control;
use crate::fault::{Error, Result};
use crate::model::{CustomerValue, Plan, Problem, TOLERANCE, Uncertainty, Valuation, Widening, plan_totals};

/// Values the customers of a feasible `plan`, with this effort for each search. Also returns a better plan,
/// if one turned up. The figures are then those of that plan.
pub fn value(
    problem: &Problem,
    plan: &Plan,
    widenings: &[Widening],
    effort: Effort,
    control: &Control,
) -> Result<(Valuation, Option<Plan>)> {
    let origin = Origin::of(problem);
    let problem = &*origin.local_problem(problem);
    let plan = &origin.local_plan(plan);
    let tables = Tables::new(problem).with_haste(Haste::new(control, None));
    let given = plan_totals(problem, plan);
    let barely = if tables.has_service_level {
        "only just keeps its `on_time`"
    } else {
        "keeps its limits only within rounding"
    };
    let untimed = || Error::failed(format!("the plan {barely}; put `optimize` before `value`"));
    cheapest_times(&tables, &plan.tours()).ok_or_else(untimed)?;
    let neighbours = tables.neighbours(NEIGHBOURS, control)?;
    let noise = TOLERANCE.max(1e-11 * (given.cost + given.revenue.abs()));
    let baseline = Baseline::new(problem, plan.tours(), noise, control);
    let mut inquiry = Inquiry::new(baseline, &neighbours, widenings, given.cost, effort, control);
    inquiry.run()?;
    let baseline = &inquiry.baseline;
    let timed = cheapest_times(&tables, &baseline.tours).ok_or_else(untimed)?;
    let improved = plan_totals(problem, &timed).contribution - given.contribution;
    let is_better = improved > noise || baseline.tours != plan.tours();
    let figures = inquiry.figures()?;
    let uncertainties = uncertainties(&figures);
    let shares = cost_shares(baseline, &neighbours, effort, control)?;
    let customer = |(index, site): (usize, usize)| {
        let own = &problem.sites[site];
        let stop = baseline.tour_of(site).and_then(|tour| tour.stops.iter().find(|stop| stop.site == site));
        CustomerValue {
            offer: stop.map(|stop| stop.offer),
            price: stop.map_or(own.top_price(), |stop| own.offers[stop.offer].price),
            margin: figures[index].joint.margin,
            gains: figures[index].joint.gains.clone(),
            cost_share: shares[index].amount,
            uncertainty: Uncertainty { cost_share: shares[index].uncertainty, ..uncertainties[index].clone() },
        }
    };
    let valuation = Valuation {
        widenings: widenings.to_vec(),
        customers: problem.customers().enumerate().map(customer).collect(),
        improved: if is_better { improved } else { 0.0 },
        settled: inquiry.is_settled(),
        by: Vec::new(),
    };
    control.proceed()?;
    Ok((valuation, is_better.then(|| origin.users_plan(timed))))
}
