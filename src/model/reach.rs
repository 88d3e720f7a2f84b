//! Finds the customers that no vehicle could serve, whatever the plan.

use super::{
    Agenda, AgendaStep, BreakRule, MINUTES_PER_DAY, MOST_BREAKS, Problem, Profile, Stop, TOLERANCE, Tour, Traffic,
    VehicleType, Window, plain_route, route_violations, short,
};
use crate::control::Control;
use crate::fault::{Result, listed};

/// The most skills that one reason names.
const MOST_LISTED: usize = 10;

/// The least time and distance between the depots of a vehicle type and each site, over any number of other stops.
struct Paths {
    vehicle: usize,
    time_out: Vec<f64>,
    /// From the end of the site's own service.
    time_back: Vec<f64>,
    /// There and back.
    distance: Vec<f64>,
    /// Under traffic, the times are the drives alone, at the factor 1. No class of arcs is ever quicker than this.
    traffic: Option<Profile>,
}

/// Each customer that no vehicle could serve, with the reason in numbers.
///
/// The reasons go by shortest paths, since a detour can be quicker than the direct arc. So a customer named here is
/// impossible to serve, while one that is not named may still fit in no plan.
pub fn unservable(problem: &Problem, control: &Control) -> Result<Vec<(usize, String)>> {
    let types = || (0..problem.fleet.len()).filter(|&vehicle| problem.fleet[vehicle].count != Some(0));
    let has_direct_trip = |site: usize| types().any(|vehicle| can_serve_alone(problem, site, vehicle));
    let mut doubtful = Vec::new();
    for site in problem.customers() {
        control.proceed()?;
        if !has_direct_trip(site) {
            doubtful.push(site);
        }
    }
    if doubtful.is_empty() {
        return Ok(Vec::new());
    }
    let paths: Vec<Paths> = types().map(|vehicle| Paths::of(problem, vehicle, control)).collect::<Result<_>>()?;
    Ok(doubtful.into_iter().filter_map(|site| Some((site, fleet_obstacles(problem, site, &paths)?))).collect())
}

fn can_serve_alone(problem: &Problem, site: usize, vehicle: usize) -> bool {
    (0..problem.sites[site].offers.len()).any(|offer| {
        let route = plain_route(problem, &Tour { vehicle, stops: vec![Stop::new(site, offer)] });
        route_violations(problem, &route).is_empty()
    })
}

/// What keeps each vehicle type from serving a customer. `None` if some type may be able to.
fn fleet_obstacles(problem: &Problem, site: usize, paths_by_type: &[Paths]) -> Option<String> {
    if paths_by_type.is_empty() {
        return Some("the fleet has no vehicles".into());
    }
    let customer = &problem.sites[site];
    let is_lacked_by_all = |need: &&String| {
        paths_by_type.iter().all(|paths| problem.fleet[paths.vehicle].lacks(customer).any(|it| it == *need))
    };
    if customer.needs.iter().any(|need| is_lacked_by_all(&need)) {
        let needs = listed(customer.needs.iter().filter(is_lacked_by_all), MOST_LISTED);
        return Some(format!("it needs {needs}, which no vehicle has among its `skills`"));
    }
    let mut reasons = Vec::new();
    for paths in paths_by_type {
        let reason = skill_obstacle(problem, site, paths.vehicle)
            .or_else(|| capacity_obstacle(problem, site, paths.vehicle))
            .or_else(|| road_obstacle(problem, site, paths))
            .or_else(|| time_obstacle(problem, site, paths))
            .or_else(|| route_limit_obstacle(problem, site, paths))
            .or_else(|| break_obstacle(problem, site, paths))?;
        let name = &problem.fleet[paths.vehicle].name;
        reasons.push(if problem.fleet.len() > 1 { format!("{name}: {reason}") } else { reason });
    }
    Some(reasons.join("; "))
}

fn skill_obstacle(problem: &Problem, site: usize, vehicle: usize) -> Option<String> {
    let mut lacking = problem.fleet[vehicle].lacks(&problem.sites[site]).peekable();
    lacking.peek()?;
    Some(format!("its `skills` lack {}", listed(lacking, MOST_LISTED)))
}

fn capacity_obstacle(problem: &Problem, site: usize, vehicle: usize) -> Option<String> {
    for (dimension, name) in problem.dimensions.iter().enumerate() {
        let demand = problem.sites[site].demand.0[dimension];
        let capacity = problem.fleet[vehicle].capacity.0[dimension];
        if demand > capacity + TOLERANCE {
            return Some(format!("{name} {}, capacity {}", short(demand), short(capacity)));
        }
        let pickup = problem.sites[site].pickup.0[dimension];
        if pickup > capacity + TOLERANCE {
            return Some(format!("a pickup of {} in {name}, capacity {}", short(pickup), short(capacity)));
        }
    }
    None
}

fn road_obstacle(problem: &Problem, site: usize, paths: &Paths) -> Option<String> {
    let [distance_on_roads, duration_on_roads] = problem.network.road_limits();
    let leaves_roads = paths.distance[site] > distance_on_roads || paths.duration(problem, site) > duration_on_roads;
    leaves_roads.then(|| "the matrix has no road there and back".into())
}

/// The customer's windows, and the end of the shift.
fn time_obstacle(problem: &Problem, site: usize, paths: &Paths) -> Option<String> {
    let shift = problem.fleet[paths.vehicle].shift;
    let release = problem.sites[site].release.filter(|&release| release > shift.open);
    let leaves = release.unwrap_or(shift.open);
    let drive_out = paths.drive(paths.time_out[site], leaves);
    let time_out = drive_out + least_setup(problem, site);
    let arrival = leaves + time_out;
    let windows = || (0..problem.sites[site].offers.len()).map(|offer| problem.permitted(site, offer));
    let still_open = windows().filter(|window| arrival <= window.close + TOLERANCE);
    let Some(start) = still_open.map(|window| arrival.max(window.open)).reduce(f64::min) else {
        let close = windows().map(|window| window.close).fold(f64::NEG_INFINITY, f64::max);
        if close < shift.open {
            return Some(before_the_shift(problem, close, shift));
        }
        let setting_out = if release.is_some() { "its `release` is" } else { "the shift starts" };
        let [leaves_at, closes] = [leaves, close].map(|moment| problem.time(moment));
        if close < leaves {
            return Some(format!("its window closes at {closes}, before its `release` at {leaves_at}"));
        }
        let with_setup = if time_out > drive_out { " with the setup" } else { "" };
        let in_traffic = if drive_out > paths.time_out[site] + TOLERANCE { " in the traffic" } else { "" };
        return Some(format!(
            "{} minutes away{in_traffic}{with_setup}, closes after {} ({setting_out} at {leaves_at}, and service must start by {closes})",
            short(time_out),
            short(close - leaves),
        ));
    };
    let service = problem.sites[site].service;
    let back = start + (service + paths.drive(paths.time_back[site], start + service));
    if back > problem.latest_return(paths.vehicle) + TOLERANCE {
        let [start, back, close] = [start, back, shift.close].map(|moment| problem.time(moment));
        return Some(format!(
            "served at {start} at the earliest, the vehicle is back at {back}; the shift ends at {close}"
        ));
    }
    None
}

fn route_limit_obstacle(problem: &Problem, site: usize, paths: &Paths) -> Option<String> {
    let vehicle = &problem.fleet[paths.vehicle];
    let obstacle = |what: &str, least: f64, limit: f64| {
        let reason =
            || format!("the shortest trip has a {what} of {}, and the limit is {}", short(least), short(limit));
        (least > limit + TOLERANCE).then(reason)
    };
    obstacle("duration", paths.duration(problem, site), vehicle.max_duration)
        .or_else(|| obstacle("distance", paths.distance[site], vehicle.max_distance))
}

/// The quickest way there and back has no room for the breaks, under any offer.
fn break_obstacle(problem: &Problem, site: usize, paths: &Paths) -> Option<String> {
    let vehicle = &problem.fleet[paths.vehicle];
    let alone = |offer: usize| {
        let tour = Tour { vehicle: paths.vehicle, stops: vec![Stop::new(site, offer)] };
        let mut agenda = Agenda::of(problem, &tour, |stop| problem.permitted(stop.site, stop.offer));
        let [_, out, back]: &mut [AgendaStep; 3] =
            agenda.steps.as_mut_slice().try_into().expect("one stop is three steps");
        out.travel = paths.quickest(problem, paths.time_out[site]) + least_setup(problem, site);
        back.travel = paths.quickest(problem, paths.time_back[site]);
        agenda
    };
    let agendas: Vec<Agenda> = (0..problem.sites[site].offers.len()).map(alone).collect();
    let has_room_for =
        |rules| agendas.iter().any(|agenda| Agenda { rules, ..agenda.clone() }.shortest_placement().is_some());
    if has_room_for(&vehicle.breaks) || !has_room_for(&[]) {
        return None;
    }
    let work = paths.duration(problem, site);
    let is_beyond_count =
        |rule: &&BreakRule| rule.longest_stretch().is_some_and(|longest| work / longest > MOST_BREAKS as f64);
    if let Some(rule) = vehicle.breaks.iter().find(is_beyond_count) {
        return Some(format!(
            "a trip of {} needs the {} more than the limit of {MOST_BREAKS} times",
            short(work),
            rule.described(problem)
        ));
    }
    let service = short(problem.sites[site].service);
    let what = match vehicle.breaks.chunks(1).find(|rule| !has_room_for(rule)) {
        Some(rule) => format!("the {}", rule[0].described(problem)),
        None => "all of the `breaks`".into(),
    };
    Some(format!("the drive and its service of {service} leave no time for {what}"))
}

/// Some customer at its place has to be the first there.
fn least_setup(problem: &Problem, site: usize) -> f64 {
    let own = problem.sites[site].setup;
    if own == 0.0 {
        return 0.0;
    }
    let at_its_place = problem.customers().filter(|&other| problem.is_one_place(other, site));
    at_its_place.map(|other| problem.sites[other].setup).fold(own, f64::min)
}

fn before_the_shift(problem: &Problem, close: f64, shift: Window) -> String {
    let [closes, starts, next_day] = [close, shift.open, close + MINUTES_PER_DAY].map(|moment| problem.time(moment));
    let reason = format!("its window closes at {closes}, before the shift starts at {starts}");
    let is_overnight = problem.clock && shift.close > MINUTES_PER_DAY;
    if is_overnight { format!("{reason}; for the next morning, write {next_day}") } else { reason }
}

impl Paths {
    fn of(problem: &Problem, vehicle: usize, control: &Control) -> Result<Self> {
        let VehicleType { start, end, .. } = problem.fleet[vehicle];
        let traffic = problem.network.traffic.as_ref().map(Traffic::quickest);
        let service = |site: usize| if traffic.is_some() { 0.0 } else { problem.sites[site].service };
        let to_end = |length: &dyn Fn(usize, usize) -> f64| match end {
            Some(end) => shortest(problem, end, length, control),
            None => Ok(vec![0.0; problem.sites.len()]),
        };
        let out = shortest(problem, start, &|near, far| problem.distance(near, far), control)?;
        let back = to_end(&|near, far| problem.distance(far, near))?;
        Ok(Self {
            vehicle,
            time_out: shortest(problem, start, &|near, far| service(near) + problem.travel(near, far), control)?,
            time_back: to_end(&|near, far| problem.travel(far, near) + service(near))?,
            distance: out.iter().zip(back).map(|(out, back)| out + back).collect(),
            traffic,
        })
    }

    /// The least that one of its times takes from `departure` on.
    fn drive(&self, time: f64, departure: f64) -> f64 {
        self.traffic.as_ref().map_or(time, |profile| profile.arrival(departure, time) - departure)
    }

    /// The least that it takes at any hour.
    fn quickest(&self, problem: &Problem, time: f64) -> f64 {
        let leaves = problem.fleet[self.vehicle].shift.open;
        self.traffic.as_ref().map_or(time, |profile| time / profile.highest_factor_from(leaves))
    }

    /// A lower bound on the duration of any route that visits `site`.
    fn duration(&self, problem: &Problem, site: usize) -> f64 {
        let [out, back] = [self.time_out[site], self.time_back[site]].map(|time| self.quickest(problem, time));
        out + least_setup(problem, site) + (problem.sites[site].service + back)
    }
}

/// Dijkstra's method on the complete graph of the customers, from a depot.
fn shortest(
    problem: &Problem,
    depot: usize,
    length: &dyn Fn(usize, usize) -> f64,
    control: &Control,
) -> Result<Vec<f64>> {
    let mut best = vec![f64::INFINITY; problem.sites.len()];
    let mut open: Vec<usize> = problem.customers().collect();
    for &site in &open {
        best[site] = length(depot, site);
    }
    if problem.network.is_metric() {
        return Ok(best);
    }
    while let Some(nearest) = (0..open.len()).min_by(|&a, &b| best[open[a]].total_cmp(&best[open[b]])) {
        control.proceed()?;
        let near = open.swap_remove(nearest);
        for &far in &open {
            best[far] = best[far].min(best[near] + length(near, far));
        }
    }
    Ok(best)
}

#[cfg(test)]
mod tests {
    use super::super::samples::{cancelled, line};
    use super::super::{Load, Matrix, Rounding};
    use super::*;
    use crate::fault::Error;

    fn unservable(problem: &Problem) -> Vec<(usize, String)> {
        super::unservable(problem, &Control::default()).unwrap()
    }

    #[test]
    fn cancelling_stops_the_checks_and_their_shortest_paths() {
        let mut problem = line(1000.0, &[(400.0, 0.0, 60.0)]);
        problem.network.rounding = Rounding::Nearest;
        assert_eq!(super::unservable(&problem, &cancelled()), Err(Error::Cancelled));
        assert_eq!(Paths::of(&problem, 0, &cancelled()).err(), Some(Error::Cancelled));
    }

    #[test]
    fn the_reason_has_the_numbers() {
        let mut problem = line(1000.0, &[(400.0, 0.0, 60.0), (1.0, 0.0, 60.0), (1.0, 0.0, 60.0)]);
        problem.fleet[0].capacity = Load::limit(10.0);
        problem.sites[2].demand = Load::of(12.0);
        let found = unservable(&problem);
        assert!(found[0].1.starts_with("400 minutes away, closes after 60"));
        assert_eq!(found[1..], [(2, "demand 12, capacity 10".to_owned())]);
    }

    #[test]
    fn a_quicker_detour_keeps_a_customer_possible() {
        let mut problem = line(200.0, &[(0.0, 0.0, 100.0), (0.0, 0.0, 15.0)]);
        problem.network.distances = Some(Matrix::new(3, vec![0.0, 5.0, 60.0, 5.0, 0.0, 5.0, 7.0, 5.0, 0.0]));
        assert_eq!(unservable(&problem), []);
        problem.sites[1].service = 6.0;
        assert_eq!(unservable(&problem).len(), 1);
    }
}
