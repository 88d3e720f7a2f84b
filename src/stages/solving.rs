//! What the stages that solve have in common.

use indexmap::IndexMap;

use super::doubts::warn_of_doubts;
use crate::analysis::simulate::chances_on_fresh_days;
use crate::control::Control;
use crate::fault::{Error, Fault, MOST_APART, Result, listed, outline};
use crate::model::{Case, Load, Plan, Problem, Site, TOLERANCE, VehicleType, short};
use crate::solve::{declined, out_of_reach};

/// Warns of each column of the stops table that no stage has put to use.
pub fn warn_of_idle_terms(problem: &Problem, control: &Control) {
    let any = |is_idle: &dyn Fn(&Site) -> bool| problem.customer_sites().iter().any(is_idle);
    let columns = [
        ("quote_width", "quote", any(&|site| site.own.quote.is_some() && site.quote.is_none())),
        ("allowance", "flex", any(&|site| site.own.allowance.is_some() && site.flex.is_none())),
        ("early_rate", "flex", any(&|site| site.own.early.is_some()) && !any(&|site| site.flex.is_some())),
        ("late_rate", "flex", any(&|site| site.own.late.is_some()) && !any(&|site| site.flex.is_some())),
        ("tardiness_rate", "disruptions", any(&|site| site.own.tardiness.is_some()) && problem.disruptions.is_none()),
    ];
    if !problem.scenarios.is_empty() || any(&|site| site.own.assign.is_some()) {
        control.warn("scenarios and `assign_width` are for `assign`; this stage plans one day, with each customer's usual demand");
    }
    warn_of_idle_current_windows(problem, control);
    for (index, name) in problem.dimensions.iter().enumerate() {
        let is_unlimited = problem.fleet.iter().all(|vehicle| vehicle.capacity.0[index] == f64::INFINITY);
        if is_unlimited && problem.dimensions.len() > 1 {
            control.warn(format!("no vehicle has a `capacity` for `{name}`, so it limits nothing"));
        }
    }
    if any(&|site| site.decline == Some(0.0) && site.top_price() == 0.0) {
        control.warn("some optional customers have no price and no `decline_penalty`, so serving them never pays");
    }
    for (index, depot) in problem.sites[..problem.depots].iter().enumerate() {
        if problem.fleet.iter().all(|vehicle| vehicle.start != index && vehicle.end != Some(index)) {
            control.warn(format!("no vehicle type starts or ends at the depot {}", depot.id));
        }
    }
    for (column, stage, _) in columns.into_iter().filter(|(_, _, is_idle)| *is_idle) {
        control.warn(format!("the column `{column}` has no effect without a `{stage}` stage before this one"));
    }
}

/// For a stage that plans or prices one day.
pub fn warn_of_idle_current_windows(problem: &Problem, control: &Control) {
    if problem.has_current_windows() {
        control.warn("today's windows are for `assign` and `routes` with `standing`; this stage keeps only to `open` and `close`");
    }
}

/// Names each customer that must be served and that no vehicle could serve.
pub fn prepare(problem: &Problem, control: &Control) -> Result<()> {
    warn_of_idle_terms(problem, control);
    warn_of_doubts(problem, control);
    let required =
        out_of_reach(problem, control)?.into_iter().filter(|&(site, _)| problem.sites[site].decline.is_none());
    let mut by_reason: IndexMap<String, Vec<(usize, String)>> = IndexMap::new();
    for (site, reason) in required {
        by_reason.entry(outline(&reason)).or_default().push((site, reason));
    }
    let id = |site: usize| &problem.sites[site].id;
    let one = |(site, reason): &(usize, String)| format!("no vehicle can serve customer {}: {reason}", id(*site));
    let messages = by_reason.values().flat_map(|alike| match alike.len() {
        ..=MOST_APART => alike.iter().map(one).collect(),
        count => {
            let ids = listed(alike.iter().map(|&(site, _)| id(site)), 5);
            vec![format!("{}\nthere are {count} such customers: {ids}", one(&alike[0]))]
        }
    });
    Error::unless_none(messages.map(Fault::new).collect())
}

/// Fails if the fleet as a whole cannot carry what must be delivered or picked up, or the vehicles with some skill what needs it.
pub fn ensure_capacity(problem: &Problem) -> Result<()> {
    let required = || problem.customer_sites().iter().filter(|site| site.decline.is_none());
    let types = || problem.fleet.iter().filter(|vehicle| vehicle.count != Some(0));
    ensure_room(problem, &Vec::from_iter(required()), &Vec::from_iter(types()), None)?;
    let mut by_need: IndexMap<&String, Vec<&Site>> = IndexMap::new();
    for (need, site) in required().flat_map(|site| site.needs.iter().map(move |need| (need, site))) {
        by_need.entry(need).or_default().push(site);
    }
    for (need, customers) in by_need {
        let skilled = types().filter(|vehicle| vehicle.lacks(customers[0]).all(|lacking| lacking != need));
        ensure_room(problem, &customers, &Vec::from_iter(skilled), Some(need))?;
    }
    Ok(())
}

fn ensure_room(problem: &Problem, customers: &[&Site], types: &[&VehicleType], need: Option<&String>) -> Result<()> {
    let deliveries: Load = customers.iter().map(|site| site.demand).sum();
    let pickups: Load = customers.iter().map(|site| site.pickup).sum();
    for (dimension, name) in problem.dimensions.iter().enumerate() {
        let of_type = |vehicle: &&VehicleType| {
            vehicle.count.map_or(f64::INFINITY, |count| count as f64 * vehicle.carries_in_a_day(dimension))
        };
        let room: f64 = types.iter().map(of_type).sum();
        let totals = [("", deliveries.0[dimension]), (" to pick up", pickups.0[dimension])];
        let Some((which, total)) = totals.into_iter().find(|&(_, total)| total > room + TOLERANCE) else { continue };
        let [total, room] = [total, room].map(short);
        let shortfall = match need {
            Some(need) => {
                format!("the {name}{which} that needs {need} is {total}, and the vehicles that have it carry {room}")
            }
            None => format!("the total {name}{which} is {total}, and the whole fleet carries {room}"),
        };
        let (trips, remedy) = match types.iter().any(|vehicle| vehicle.most_trips() > 1) {
            true => (" over all trips", "give `fleet` more vehicles, more capacity or a higher `max_trips`"),
            false => ("", "give `fleet` more vehicles or more capacity, or a `reload` for further trips"),
        };
        return Err(Error::Failed(
            Fault::new(format!("a feasible plan is impossible: {shortfall}{trips}")).help(remedy),
        ));
    }
    Ok(())
}

pub fn plan_of(case: &Case) -> Result<&Plan> {
    case.plan().ok_or_else(|| Error::input("the case has no routes"))
}

/// `case` with another plan, and the reasons for whom that leaves out.
pub fn planned(case: &Case, plan: Plan, control: &Control) -> Result<Case> {
    let declined = declined(&case.problem, &plan, control)?;
    let chances = match &case.problem.variation {
        Some(variation) if variation.on_time.is_some() => {
            chances_on_fresh_days(&case.problem, variation, &plan, control)?
        }
        _ => Vec::new(),
    };
    warn_of_lost_promises(case, control);
    let mut planned = case.with_plan(plan);
    planned.findings.chances = chances;
    planned.findings.declined = declined;
    Ok(planned)
}

/// For a stage that is about to give `case` another plan, or other times.
pub fn warn_of_lost_promises(case: &Case, control: &Control) {
    if case.plan().is_some_and(Plan::has_promises) {
        control.warn("this stage times the routes anew, which drops the promised windows; put `promise` after it");
    }
}

/// `case` with a solver's plan, which has its cheapest times and must pass the audit.
pub fn solved(case: &Case, plan: Plan, control: &Control) -> Result<Case> {
    let mut solved = planned(case, plan, control)?;
    solved.findings.scheduled = true;
    audited(solved)
}

pub fn audited(case: Case) -> Result<Case> {
    match case.violations() {
        [] => Ok(case),
        found => Err(Error::failed(format!("the plan does not pass the audit: {}", listed(found, 5)))),
    }
}
