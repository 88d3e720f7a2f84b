//! Finds what it would take to serve each optional customer that a plan leaves out.

use std::collections::HashMap;

use rayon::prelude::*;

use super::arcs::ComputedRows;
use super::cost_cache::RouteCostCache;
use super::haste::Haste;
use super::origin::Origin;
use super::route::{SearchRoute, Split};
use super::tables::Tables;
use crate::control::Control;
use crate::fault::Result;
use crate::model::{Cause, Declined, EPSILON, Plan, Problem};

/// Each optional customer that `plan` does not visit, with the cause.
pub fn declined(problem: &Problem, plan: &Plan, control: &Control) -> Result<Vec<Declined>> {
    let mut left_out = plan.unserved(problem);
    left_out.retain(|&site| problem.sites[site].decline.is_some());
    if left_out.is_empty() {
        return Ok(Vec::new());
    }
    let local = Origin::of(problem).local_problem(problem);
    let tables = Tables::new(&local).with_haste(Haste::new(control, None));
    let hosts = hosts(&tables, plan);
    let out_of_reach: HashMap<usize, String> = super::out_of_reach(problem, control)?.into_iter().collect();
    let explained = |(cost_cache, computed_rows): &mut (RouteCostCache, ComputedRows), site: usize| {
        control.proceed()?;
        let cause = match out_of_reach.get(&site) {
            Some(reason) => Cause::OutOfReach(reason.clone()),
            None => least_added_cost(&tables, cost_cache, computed_rows, &hosts, site, control)?
                .map_or(Cause::NoRoom, Cause::Cost),
        };
        Ok(Declined { site, cause })
    };
    let buffers = || (RouteCostCache::new(&tables), ComputedRows::default());
    let declined = left_out.into_par_iter().map_init(buffers, explained).collect();
    control.proceed()?;
    declined
}

/// A route that could take one more customer: one of the plan's, or that of a spare vehicle.
struct Host {
    route: SearchRoute,
    /// For that customer alone, and with a reload.
    terms: [Terms; 2],
}

#[derive(Clone, Copy)]
struct Terms {
    /// The chance of a delay on each leg, once the plan has that customer.
    leg_probability: f64,
    /// The plan's cost then rises by the new route's cost less this: the old route's cost, and what the other routes save
    /// by the new chance. Both count discounts in place of revenue.
    credit: f64,
}

impl Host {
    fn terms(&self, split: Split) -> Terms {
        self.terms[usize::from(split != Split::Nowhere)]
    }
}

/// A route that breaks a limit as it stands is no host.
fn hosts(tables: &Tables, plan: &Plan) -> Vec<Host> {
    let problem = tables.problem;
    let evaluator = tables.evaluator();
    let mut cost_cache = RouteCostCache::new(tables);
    let mut cost = |route: &SearchRoute, leg_probability: f64| {
        let cost = cost_cache.cost(route.vehicle(), route.tour_stops(), leg_probability)?;
        Some(cost.total + tables.top_revenue(route.sites()))
    };
    let driven = plan.tours().into_iter().filter_map(|tour| SearchRoute::through(&evaluator, &tour));
    let spare = (0..problem.fleet.len()).filter(|&vehicle| plan.routes_of(vehicle) < tables.vehicles[vehicle].count);
    let routes: Vec<SearchRoute> = driven.chain(spare.map(|vehicle| SearchRoute::empty(&evaluator, vehicle))).collect();

    // One more customer makes one more leg, or two with a reload or on a new route that goes home.
    let legs = plan.legs(problem);
    let leg_probabilities = [0, 1, 2].map(|more| problem.leg_probability(legs + more));
    let plan_costs = leg_probabilities.map(|chance| routes.iter().filter_map(|route| cost(route, chance)).sum::<f64>());
    let host = |route: SearchRoute| {
        let more = problem.legs_of(route.vehicle(), route.len() + 1) - problem.legs_of(route.vehicle(), route.len());
        let mut terms = |more: usize| {
            let leg_probability = leg_probabilities[more];
            Some(Terms { leg_probability, credit: cost(&route, leg_probability)? + (plan_costs[0] - plan_costs[more]) })
        };
        Some(Host { terms: [terms(more)?, terms(2)?], route })
    };
    routes.into_iter().filter_map(host).collect()
}

/// A position in a host's route, and a lower bound on what the customer adds there.
struct Candidate<'a> {
    host: &'a Host,
    after: usize,
    split: Split,
    lower_bound: f64,
}

/// What the customer adds to the cost in its cheapest place, with any discount. Places are priced in full in the order
/// of their lower bounds, until none that is left can be cheaper.
fn least_added_cost(
    tables: &Tables,
    cost_cache: &mut RouteCostCache,
    computed_rows: &mut ComputedRows,
    hosts: &[Host],
    site: usize,
    control: &Control,
) -> Result<Option<f64>> {
    let evaluator = tables.evaluator();
    let mut candidates = Vec::new();
    for host in hosts {
        evaluator.insertions(&host.route, site, computed_rows, |insertion| {
            let least_cost = host.route.cost() + insertion.added_cost + tables.activities[insertion.activity].discount;
            let lower_bound = least_cost - host.terms(insertion.split).credit;
            candidates.push(Candidate { host, after: insertion.after, split: insertion.split, lower_bound });
        });
    }
    candidates.sort_by(|a, b| a.lower_bound.total_cmp(&b.lower_bound));
    let mut least = f64::INFINITY;
    for Candidate { host, after, split, lower_bound } in candidates {
        if lower_bound >= least - EPSILON {
            break;
        }
        control.proceed()?;
        let vehicle = host.route.vehicle();
        let Terms { leg_probability, credit } = host.terms(split);
        let stops = || host.route.tour_stops_with(after, site, split);
        let added = |cost: f64| cost + tables.top_revenue(stops().map(|stop| stop.site)) - credit;
        // The best offers give a tighter bound, for far less work than their schedules.
        let may_be_cheaper =
            cost_cache.routing(vehicle, stops()).is_some_and(|routing| added(routing) < least - EPSILON);
        if may_be_cheaper && let Some(cost) = cost_cache.cost(vehicle, stops(), leg_probability) {
            least = least.min(added(cost.total));
        }
    }
    Ok(least.is_finite().then_some(least))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::samples::{assert_close, line, real_fleet, tour};
    use crate::model::{Load, Offer, Tour, Window, count_legs, plain_plan, tours_of};
    use crate::solve::brute::least_route_cost;

    fn declined(problem: &Problem, plan: &Plan) -> Vec<Declined> {
        super::declined(problem, plan, &Control::default()).unwrap()
    }

    #[test]
    fn each_cause_is_told_with_its_numbers() {
        let mut problem = line(100.0, &[(10.0, 10.0, 10.0), (25.0, 0.0, 99.0), (-10.0, 0.0, 12.0), (1.0, 0.0, 99.0)]);
        for site in &mut problem.sites[2..] {
            site.decline = Some(4.0);
        }
        problem.sites[2].offers[0].price = 5.0;
        problem.sites[4].demand = Load::of(12.0);
        problem.fleet[0].count = Some(1);
        problem.fleet[0].capacity = Load::limit(10.0);
        let found = declined(&problem, &plain_plan(&problem, &[tour(&[1])]));
        assert_eq!(found[0].reason(&problem), "serving it would cost 30, and declining it loses 9");
        assert_eq!(found[1].cause, Cause::NoRoom);
        assert_eq!(found[2].reason(&problem), "no vehicle can serve it: demand 12, capacity 10");
        problem.fleet[0].count = Some(2);
        assert_eq!(declined(&problem, &plain_plan(&problem, &[tour(&[1])]))[1].cause, Cause::Cost(20.0));
    }

    #[test]
    fn a_trip_of_its_own_before_a_late_release_is_a_place() {
        let mut problem = line(500.0, &[(10.0, 0.0, 400.0), (-10.0, 0.0, 50.0)]);
        problem.fleet[0].count = Some(1);
        problem.fleet[0].reload = Some(5.0);
        problem.sites[1].release = Some(100.0);
        problem.sites[2].decline = Some(1.0);
        assert_eq!(declined(&problem, &plain_plan(&problem, &[tour(&[1])]))[0].cause, Cause::Cost(20.0));
    }

    #[test]
    fn the_cheapest_place_is_found_behind_any_number_that_look_as_good() {
        // All are at one address. Only after the last of twenty can the declined one have its better paid offer.
        let pinned: Vec<_> =
            (1..=21).map(|number| (10.0, 10.0 * f64::from(number), 10.0 * f64::from(number))).collect();
        let mut problem = line(500.0, &pinned);
        let offer = |open, close, price| Offer { window: Window::new(open, close), price };
        problem.sites[21].offers = vec![offer(0.0, 195.0, 10.0), offer(215.0, 220.0, 50.0)];
        problem.sites[21].decline = Some(0.0);
        let plan = plain_plan(&problem, &[Tour::through(0, 1..=20)]);
        assert_eq!(declined(&problem, &plan)[0].cause, Cause::Cost(0.0));
    }

    #[test]
    fn the_cost_is_what_the_cheapest_place_adds_to_the_whole_plan() {
        let mut priced = 0;
        let mut without_room = 0;
        for seed in 0..300 {
            let mut problem = real_fleet(seed, 4);
            let site = problem.depots + seed as usize % 4;
            problem.sites[site].decline = Some(0.0);
            problem.fleet[0].count = Some(2 + seed as usize % 2);
            let others: Vec<usize> = problem.customers().filter(|&other| other != site).collect();
            let tours = vec![tour(&others[..2]), tour(&others[2..])];
            let cost = |tours: &[Tour]| -> Option<f64> {
                let leg_probability = problem.leg_probability(count_legs(&problem, tours));
                tours.iter().map(|tour| least_route_cost(&problem, tour, leg_probability)).sum()
            };
            let Some(before) = cost(&tours) else { continue };
            let mut plans = Vec::new();
            for (index, old) in tours.iter().enumerate() {
                for position in 0..=old.stops.len() {
                    let mut plan = tours.clone();
                    plan[index].stops.insert(position, tour(&[site]).stops[0]);
                    plans.push(plan);
                }
            }
            for (index, vehicle) in problem.fleet.iter().enumerate() {
                if vehicle.count.is_none_or(|count| tours_of(&tours, index) < count) {
                    plans.push([tours.clone(), vec![Tour::through(index, [site])]].concat());
                }
            }
            let after = plans.iter().filter_map(|plan| cost(plan)).reduce(f64::min);
            let found = declined(&problem, &plain_plan(&problem, &tours)).remove(0).cost();
            assert_eq!(found.is_some(), after.is_some(), "seed {seed}");
            if let (Some(found), Some(after)) = (found, after) {
                assert_close(found, after - before + problem.sites[site].top_price());
                priced += 1;
            } else {
                without_room += 1;
            }
        }
        assert!(priced >= 150 && without_room >= 1, "{priced} were priced, and {without_room} had no room");
    }
}
