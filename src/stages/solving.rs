//! What the stages that solve have in common.

use crate::fault::{Error, Fault, Result, listed};
use crate::model::{Case, Plan, Problem, unservable};

/// Names each customer that must be served and that no vehicle could serve.
pub fn ensure_servable(problem: &Problem) -> Result<()> {
    let required = unservable(problem).into_iter().filter(|&(site, _)| problem.sites[site].decline.is_none());
    let fault = |(site, reason): (usize, String)| {
        Fault::new(format!("no vehicle can serve customer {}: {reason}", problem.sites[site].id))
    };
    Error::unless_none(required.map(fault).collect())
}

/// Fails if the fleet as a whole cannot carry what must be delivered.
pub fn ensure_capacity(problem: &Problem) -> Result<()> {
    for (dimension, name) in problem.dimensions.iter().enumerate() {
        let required = problem.customer_sites().iter().filter(|site| site.decline.is_none());
        let demand: f64 = required.map(|site| site.demand.0[dimension]).sum();
        let types = problem.fleet.iter().filter(|vehicle| vehicle.count != Some(0));
        let room: f64 = types
            .map(|vehicle| vehicle.count.map_or(f64::INFINITY, |count| count as f64 * vehicle.capacity.0[dimension]))
            .sum();
        if demand > room + crate::model::TOLERANCE {
            let [demand, room] = [demand, room].map(crate::model::short);
            let fault = Fault::new(format!(
                "a feasible plan is impossible: the total {name} is {demand}, and the whole fleet carries {room}"
            ));
            return Err(Error::Failed(fault.help("give `fleet` more vehicles or more capacity")));
        }
    }
    Ok(())
}

pub fn plan_of(case: &Case) -> Result<&Plan> {
    case.plan().ok_or_else(|| Error::input("the case has no routes"))
}

/// `case` with a solver's plan, which has its cheapest times and must pass the audit.
pub fn solved(case: &Case, plan: Plan) -> Result<Case> {
    let mut solved = case.with_plan(plan);
    solved.findings.scheduled = true;
    match solved.violations() {
        [] => Ok(solved),
        found => Err(Error::failed(format!("the plan does not pass the audit: {}", listed(found, 5)))),
    }
}
