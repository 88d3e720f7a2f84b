//! Finds what it would take to serve each optional customer that a plan leaves out.

use std::collections::HashMap;

use rayon::prelude::*;

use super::pricer::Pricer;
use super::summary::Summary;
use super::tables::Tables;
use crate::model::{Cause, Declined, Plan, Problem, unservable};

/// Places are ranked by a floor under their cost, and priced in full until this many have proved feasible.
const PRICED_PLACES: usize = 8;

/// Each optional customer that `plan` does not visit, with the cause.
pub fn declined(problem: &Problem, plan: &Plan) -> Vec<Declined> {
    let mut left = plan.unserved(problem);
    left.retain(|&site| problem.sites[site].decline.is_some());
    if left.is_empty() {
        return Vec::new();
    }
    let tables = Tables::new(problem);
    let driven = plan.routes.iter().map(|route| (route.vehicle, route.visits.as_slice()));
    let is_spare = |&vehicle: &usize| plan.routes_of(vehicle) < tables.vehicles[vehicle].count;
    let routes = driven.chain((0..problem.fleet.len()).filter(is_spare).map(|vehicle| (vehicle, &[][..])));
    let routes: Vec<(usize, Summary)> = routes
        .filter_map(|(vehicle, visits)| {
            Some((vehicle, Summary::new(&tables, vehicle, visits.iter().map(|visit| *tables.loosest(visit.site)))?))
        })
        .collect();
    let leg_probability = problem.leg_probability(plan.legs() + 1);
    let out_of_reach: HashMap<usize, String> = unservable(problem).into_iter().collect();
    let explained = |pricer: &mut Pricer, site: usize| {
        let cause = match out_of_reach.get(&site) {
            Some(reason) => Cause::OutOfReach(reason.clone()),
            None => added_cost(&tables, pricer, &routes, site, leg_probability).map_or(Cause::NoRoom, Cause::Cost),
        };
        Declined { site, cause }
    };
    left.into_par_iter().map_init(|| Pricer::new(&tables), explained).collect()
}

fn added_cost(
    tables: &Tables,
    pricer: &mut Pricer,
    routes: &[(usize, Summary)],
    site: usize,
    leg_probability: f64,
) -> Option<f64> {
    let (stop, mut places) = (tables.loosest(site), Vec::new());
    for (vehicle, route) in routes {
        let kind = &tables.vehicles[*vehicle];
        for after in (0..=route.len()).take_while(|_| (route.whole().load + stop.load).fits(kind.capacity)) {
            let longer = route.with(tables, after, stop).filter(|longer| kind.allows(longer));
            places.extend(
                longer.map(|longer| (kind.routing(&longer) - kind.routing(route.whole()), *vehicle, route, after)),
            );
        }
    }
    places.sort_by(|a, b| a.0.total_cmp(&b.0));
    let priced = places.into_iter().filter_map(|(_, vehicle, route, after)| {
        let sites = route.sites().take(after).chain([site]).chain(route.sites().skip(after));
        let with = pricer.price(vehicle, sites, leg_probability)?.total;
        Some(with - pricer.price(vehicle, route.sites(), leg_probability)?.total + stop.revenue)
    });
    priced.take(PRICED_PLACES).reduce(f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::samples::{line, tour};
    use crate::model::{Load, plain_plan};

    #[test]
    fn each_cause_is_told_with_its_numbers() {
        let mut problem = line(100.0, &[(10.0, 10.0, 10.0), (25.0, 0.0, 99.0), (-10.0, 0.0, 12.0), (1.0, 0.0, 99.0)]);
        problem.sites[2..].iter_mut().for_each(|site| site.decline = Some(4.0));
        (problem.sites[2].offers[0].price, problem.sites[4].demand) = (5.0, Load::of(12.0));
        (problem.fleet[0].count, problem.fleet[0].capacity) = (Some(1), Load::limit(10.0));
        let found = declined(&problem, &plain_plan(&problem, &[tour(&[1])]));
        assert_eq!(found[0].reason(&problem), "serving it would cost 30, and declining it loses 9");
        assert_eq!(found[1].cause, Cause::NoRoom);
        assert_eq!(found[2].reason(&problem), "no vehicle can serve it: demand 12, capacity 10");
        problem.fleet[0].count = Some(2);
        assert_eq!(declined(&problem, &plain_plan(&problem, &[tour(&[1])]))[1].cause, Cause::Cost(20.0));
    }
}
