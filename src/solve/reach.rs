//! The customers that no plan can serve, a service level included.

use rayon::prelude::*;

use super::haste::Haste;
use super::origin::Origin;
use super::schedule::{Scheduler, leaving_early};
use super::tables::Tables;
use crate::control::Control;
use crate::fault::Result;
use crate::model::variation::late_shares;
use crate::model::{Problem, Stop, Tour, route_violations, short, unservable};

/// [`unservable`], and under `on_time` also each customer who is late too often on a route of its own.
pub fn out_of_reach(problem: &Problem, control: &Control) -> Result<Vec<(usize, String)>> {
    let mut found = unservable(problem, control)?;
    if problem.on_time().is_none() {
        return Ok(found);
    }
    let local = Origin::of(problem).local_problem(problem);
    let tables = Tables::new(&local).with_haste(Haste::new(control, None));
    let as_planned = local.without_variation();
    let reason = |scheduler: &mut Scheduler, site: usize| {
        control.proceed()?;
        Ok(too_often_late(&tables, &as_planned, scheduler, site).map(|reason| (site, reason)))
    };
    let late: Vec<_> =
        problem.customers().into_par_iter().map_init(Scheduler::default, reason).collect::<Result<_>>()?;
    found.extend(late.into_iter().flatten());
    found.sort_by_key(|&(site, _)| site);
    Ok(found)
}

/// `None` also for a customer who cannot be served alone for another reason.
fn too_often_late(tables: &Tables, as_planned: &Problem, scheduler: &mut Scheduler, site: usize) -> Option<String> {
    let problem = tables.problem;
    let variation = problem.variation.as_ref()?;
    let mut best: Option<f64> = None;
    for vehicle in (0..problem.fleet.len()).filter(|&vehicle| problem.fleet[vehicle].count != Some(0)) {
        for offer in 0..tables.offer_count(site) {
            let tour = Tour { vehicle, stops: vec![Stop::new(site, offer)] };
            let route = leaving_early(tables, as_planned, &tour);
            if !route_violations(as_planned, &route).is_empty() {
                continue;
            }
            if scheduler.cost(tables, &tour, 0.0).is_some() {
                return None;
            }
            let late = late_shares(problem, variation, &route, variation.planning_days())[0];
            best = Some(best.map_or(1.0 - late, |best| best.max(1.0 - late)));
        }
    }
    let wanted = variation.on_time?;
    let verdict = if best? >= wanted { "which is too near to be sure of" } else { "and `on_time` is" };
    Some(format!(
        "even a vehicle that leaves as early as it can, and goes straight there, keeps its window on {}% of days, {verdict} {}%",
        (1000.0 * best?).floor() / 10.0,
        short(100.0 * wanted)
    ))
}
