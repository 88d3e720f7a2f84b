//! Checks a plan against every limit by walking it. It shares no code with the solvers, but for the drive under everyday
//! variation, which its own tests hold to a plain one.

mod rules;

use self::rules::{check_breaks, check_skills, check_trips};
use super::variation::late_shares;
use super::{Plan, Problem, Route, TOLERANCE, short};
use crate::fault::{counted, listed};

/// The most customers that one message names.
const MOST_LISTED: usize = 50;
/// A large limit, such as a moment in Unix seconds, may be passed by this share of it, where that is above [`TOLERANCE`].
const RELATIVE_TOLERANCE: f64 = 1e-12;

/// Every limit that `plan` breaks, each as a sentence with the numbers. Routes count from 1.
pub fn violations(problem: &Problem, plan: &Plan) -> Vec<String> {
    let mut found = Vec::new();
    for (number, route) in (1..).zip(&plan.routes) {
        for what in route_violations(problem, route) {
            found.push(format!("route {number} {what}"));
        }
    }
    check_fleet(problem, plan, &mut found);
    check_coverage(problem, plan, &mut found);
    found
}

fn check_fleet(problem: &Problem, plan: &Plan, found: &mut Vec<String>) {
    for (index, vehicle) in problem.fleet.iter().enumerate() {
        let used = plan.routes_of(index);
        if let Some(count) = vehicle.count
            && used > count
        {
            let of_type = if problem.fleet.len() > 1 { format!(" of type {}", vehicle.name) } else { String::new() };
            found.push(format!("{} for {}{of_type}", counted(used, "route"), counted(count, "vehicle")));
        }
    }
}

/// Each customer is visited once, or not at all if it is optional.
fn check_coverage(problem: &Problem, plan: &Plan, found: &mut Vec<String>) {
    let mut visits = vec![0; problem.sites.len()];
    for visit in plan.visits() {
        visits[visit.site] += 1;
    }
    for site in problem.customers().filter(|&site| visits[site] > 1) {
        found.push(format!("customer {} is visited {} times", problem.sites[site].id, visits[site]));
    }
    let missing = problem.customers().filter(|&site| visits[site] == 0 && problem.sites[site].decline.is_none());
    let missing: Vec<&str> = missing.map(|site| problem.sites[site].id.as_str()).collect();
    if !missing.is_empty() {
        found.push(format!("no route visits {}: {}", counted(missing.len(), "customer"), listed(missing, MOST_LISTED)));
    }
}

/// The limits that one route breaks, each as the rest of a sentence that starts with "route 3".
pub fn route_violations(problem: &Problem, route: &Route) -> Vec<String> {
    let mut found = Vec::new();
    check_roads(problem, route, &mut found);
    check_capacity(problem, route, &mut found);
    check_times(problem, route, &mut found);
    check_route_limits(problem, route, &mut found);
    check_trips(problem, route, &mut found);
    check_skills(problem, route, &mut found);
    check_breaks(problem, route, &mut found);
    check_chances(problem, route, &mut found);
    found
}

/// Waiting for a promise is no part of what was planned for. `promise` names whom that makes late.
fn check_chances(problem: &Problem, route: &Route, found: &mut Vec<String>) {
    let (Some(variation), Some(on_time)) = (&problem.variation, problem.on_time()) else { return };
    if route.visits.iter().any(|visit| visit.promise.is_some()) {
        let planned = Plan { routes: vec![route.clone()] }.without_promises();
        return check_chances(problem, &planned.routes[0], found);
    }
    for (visit, late) in route.visits.iter().zip(late_shares(problem, variation, route, variation.planning_days())) {
        if exceeds(on_time, 1.0 - late) {
            let [kept, wanted] = [1.0 - late, on_time].map(|share| short(100.0 * share));
            let id = &problem.sites[visit.site].id;
            found.push(format!("keeps the window of customer {id} on {kept}% of days, and `on_time` is {wanted}%"));
        }
    }
}

fn exceeds(value: f64, limit: f64) -> bool {
    value > limit + TOLERANCE.max(RELATIVE_TOLERANCE * limit.abs())
}

fn check_roads(problem: &Problem, route: &Route, found: &mut Vec<String>) {
    let legs = route.calls(problem).filter_map(|call| Some((call.from, call.site?)));
    for (from, to) in legs.filter(|&(from, to)| !problem.has_road(from, to)) {
        found.push(format!("goes from {} to {}, where there is no road", problem.sites[from].id, problem.sites[to].id));
    }
}

/// For each trip and dimension, the leg with the most on board.
fn check_capacity(problem: &Problem, route: &Route, found: &mut Vec<String>) {
    let vehicle = &problem.fleet[route.vehicle];
    let mut loads = route.loads(problem).into_iter();
    for (number, trip) in (1..).zip(route.trips()) {
        let loads: Vec<_> = loads.by_ref().take(trip.len() + 1).collect();
        for (dimension, name) in problem.dimensions.iter().enumerate() {
            let on = |leg: usize| loads[leg].0[dimension];
            let fullest = (1..loads.len()).fold(0, |fullest, leg| if on(leg) > on(fullest) { leg } else { fullest });
            let capacity = vehicle.capacity.0[dimension];
            if exceeds(on(fullest), capacity) {
                let place = match fullest.checked_sub(1) {
                    Some(visit) => format!(" after customer {}", problem.sites[trip[visit].site].id),
                    None if route.reloads.is_empty() => String::new(),
                    None => format!(" on trip {number}"),
                };
                found.push(format!(
                    "carries {name} {}{place}, above the capacity of {}",
                    short(on(fullest)),
                    short(capacity)
                ));
            }
        }
    }
}

/// The shift, the windows, and that no service starts before the vehicle is there.
fn check_times(problem: &Problem, route: &Route, found: &mut Vec<String>) {
    let vehicle = &problem.fleet[route.vehicle];
    let time = |moment: f64| problem.time(moment);
    if exceeds(vehicle.shift.open, route.depart) {
        found.push(format!(
            "leaves at {}, before its shift starts at {}",
            time(route.depart),
            time(vehicle.shift.open)
        ));
    }
    for (visit, call) in route.visit_calls(problem) {
        let permitted = problem.permitted(visit.site, visit.offer);
        let mut breach = |what: &str, limit: f64| {
            let id = &problem.sites[visit.site].id;
            found.push(format!("starts customer {id} at {}, {what} {}", time(visit.start), time(limit)));
        };
        if exceeds(call.ready(), visit.start) {
            breach(
                if call.pauses() > 0.0 { "before it can be ready at" } else { "before it arrives at" },
                call.ready(),
            );
        } else if exceeds(permitted.open, visit.start) {
            breach("before its earliest start of", permitted.open);
        } else if exceeds(visit.start, permitted.close) {
            breach("after its latest start of", permitted.close);
        }
    }
    let returns = route.returns(problem);
    if exceeds(returns, problem.latest_return(route.vehicle)) {
        found.push(format!("returns at {}, after its shift ends at {}", time(returns), time(vehicle.shift.close)));
    }
}

fn check_route_limits(problem: &Problem, route: &Route, found: &mut Vec<String>) {
    let vehicle = &problem.fleet[route.vehicle];
    let mut check = |what: &str, value: f64, limit: f64| {
        if exceeds(value, limit) {
            found.push(format!("has {what} of {}, above the limit of {}", short(value), short(limit)));
        }
    };
    // Compared as moments first, since a difference of large times has their rounding.
    let returns = route.returns(problem);
    if exceeds(returns, route.depart + vehicle.max_duration) {
        check("a duration", returns - route.depart, vehicle.max_duration);
    }
    check("a distance", route.distance(problem), vehicle.max_distance);
    if let Some(max_stops) = vehicle.max_stops {
        check("a stop count", route.visits.len() as f64, max_stops as f64);
    }
}

#[cfg(test)]
mod tests {
    use super::super::samples::{line, tour};
    use super::super::{Load, plain_plan};
    use super::*;

    #[test]
    fn each_breach_is_named_with_its_numbers() {
        let mut problem = line(30.0, &[(20.0, 0.0, 30.0), (10.0, 0.0, 25.0), (5.0, 0.0, 30.0)]);
        problem.fleet[0].capacity = Load::limit(1.0);
        assert_eq!(
            violations(&problem, &plain_plan(&problem, &[tour(&[1, 2])])),
            [
                "route 1 carries demand 2, above the capacity of 1",
                "route 1 starts customer 2 at 30, after its latest start of 25",
                "route 1 returns at 40, after its shift ends at 30",
                "no route visits 1 customer: 3",
            ]
        );
    }
}
