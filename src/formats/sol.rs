//! Routes as a `.sol` file, which VRPLIB's tools read and write.
//!
//! A number is a site's place in the instance, from 0 and with the depots first. With several vehicle types, route `k`
//! is that of vehicle `k`. A depot's number between two customers is a reload.

use super::text::{Input, Line, lines};
use super::trips::{reload_flaw, tour_through};
use crate::fault::{Error, Fault, Result, counted};
use crate::model::{MOST_CUSTOMERS, Problem, Purpose, Route, Solution, Tour};

/// Starts the line that gives each route's type, where the vehicles cannot be counted off.
const TYPES_LINE: &str = "Type of each vehicle:";
/// The same in the files of slotwise 0.1, which count the customers from 1 whatever the depots.
const FIRST_TYPES_LINE: &str = "Vehicle types:";

/// The type of each vehicle, in the order of the instance's file if the fleet is still that. `None` if there are too many.
fn vehicles(problem: &Problem) -> Option<Vec<usize>> {
    let counts = problem.fleet.iter().map(|vehicle| vehicle.count.filter(|&count| count <= MOST_CUSTOMERS));
    let counts: Vec<usize> = counts.collect::<Option<_>>()?;
    let by_type: Vec<usize> =
        counts.iter().enumerate().flat_map(|(kind, &count)| std::iter::repeat_n(kind, count)).collect();
    let mut listed = problem.as_read.vehicle_order.clone();
    listed.sort_unstable();
    Some(if listed == by_type { problem.as_read.vehicle_order.clone() } else { by_type })
}

pub fn write(problem: &Problem, solution: &Solution) -> String {
    let routes = &solution.plan.routes;
    let by_vehicle = if problem.fleet.len() > 1 { by_vehicle(problem, routes) } else { None };
    let needs_types = problem.fleet.len() > 1 && by_vehicle.is_none();
    let mut text = String::new();
    for (number, route) in (1..).zip(by_vehicle.unwrap_or_else(|| routes.iter().map(Some).collect())) {
        let calls = route.iter().flat_map(|route| route.calls(problem)).filter(|call| call.purpose != Purpose::Return);
        let sites = calls.filter_map(|call| call.site).map(|site| format!(" {site}"));
        text += &format!("Route #{number}:{}\n", sites.collect::<String>());
    }
    if needs_types {
        let types: Vec<String> = routes.iter().map(|route| (route.vehicle + 1).to_string()).collect();
        text += &format!("{TYPES_LINE} {}\n", types.join(" "));
    }
    // With several depots, the colon tells this numbering from that of slotwise 0.1.
    text + &format!("Cost{} {}\n", if problem.depots > 1 { ":" } else { "" }, solution.totals.cost)
}

/// Each vehicle's route, if it has one. `None` if some route finds no vehicle.
fn by_vehicle<'a>(problem: &Problem, routes: &'a [Route]) -> Option<Vec<Option<&'a Route>>> {
    let of_type = |kind: usize| routes.iter().filter(move |route| route.vehicle == kind);
    let mut waiting: Vec<_> = (0..problem.fleet.len()).map(of_type).collect();
    let driven: Vec<Option<&Route>> = vehicles(problem)?.into_iter().map(|kind| waiting[kind].next()).collect();
    (driven.iter().flatten().count() == routes.len()).then_some(driven)
}

pub fn is_sol(input: Input, text: &str) -> bool {
    lines(input.name, text).take(20).any(|line| route_line(&line).is_some())
}

/// The number of `Route #3:`, and what follows it.
fn route_line<'a>(line: &Line<'a>) -> Option<(usize, &'a str)> {
    let (head, sites) = line.text.split_once(':')?;
    let head = head.trim().to_lowercase();
    let number = head.strip_prefix("route")?.trim_start_matches([' ', '#']).parse().ok()?;
    Some((number, sites))
}

/// The routes, and whether the file gives their vehicle types. Lines such as `Cost 784` are remarks.
pub fn read(input: Input, text: &str, problem: &Problem) -> Result<(Vec<Tour>, bool)> {
    let first = if counts_from_one(input, text, problem) { 1 } else { problem.depots };
    let last = first + problem.customers().len() - 1;
    let mut tours = Vec::new();
    let mut numbers = Vec::new();
    let mut listings = Vec::new();
    let mut faults = Vec::new();
    for line in lines(input.name, text) {
        input.proceed()?;
        let Some((number, sites)) = route_line(&line) else {
            if line.is_numeric() || line.text.trim().to_lowercase().starts_with("route") {
                faults.push(line.fault("a route is written as `Route #1: 3 1 2`"));
            }
            continue;
        };
        let site = |field: &str| {
            let number = line.count(field, "the customer")?;
            if first == problem.depots && number < first {
                return Ok(number);
            }
            if !(first..=last).contains(&number) {
                let message = format!("there is no customer {number}: they count from {first} to {last}");
                return Err(line.fault_at(field, message));
            }
            Ok(number - first + problem.depots)
        };
        let mut visited = Vec::new();
        for field in sites.split_whitespace() {
            input.proceed()?;
            match site(field) {
                Ok(site) => visited.push(site),
                Err(fault) if faults.len() < 1000 => faults.push(fault),
                Err(_) => {}
            }
        }
        tours.push(tour_through(problem, 0, visited.iter().copied()));
        listings.push((line, visited));
        numbers.push(number);
    }
    Error::unless_none(faults)?;
    let types = stated_types(input, text, problem, tours.len())?.or_else(|| counted_types(problem, &tours, &numbers));
    for (tour, &vehicle) in tours.iter_mut().zip(types.iter().flatten()) {
        tour.vehicle = vehicle;
    }
    let stray = |(tour, (line, sites)): (&Tour, &(Line, Vec<usize>))| {
        stray_depot(problem, types.is_some().then_some(tour.vehicle), line, sites)
    };
    Error::unless_none(tours.iter().zip(&listings).filter_map(stray).collect())?;
    Ok((tours, types.is_some()))
}

/// A fault if a route's `sites` have a depot that its vehicle does not call at. The last may be where it ends.
fn stray_depot(problem: &Problem, vehicle: Option<usize>, line: &Line, sites: &[usize]) -> Option<Fault> {
    let is_type_known = vehicle.is_some() || problem.fleet.len() == 1;
    let end = if is_type_known { problem.fleet[vehicle.unwrap_or(0)].end } else { None };
    let on_the_way = sites.strip_suffix(end.as_slice()).unwrap_or(sites);
    let mut depots = on_the_way.iter().filter(|&&site| site < problem.depots);
    depots.find_map(|&depot| reload_flaw(problem, vehicle, depot)).map(|flaw| line.fault(format!("the route {flaw}")))
}

/// Whether the file numbers as slotwise 0.1 does. With one type that wrote no line of types, and no colon after `Cost`.
fn counts_from_one(input: Input, text: &str, problem: &Problem) -> bool {
    let lines = || input.cancel.until_raised(lines(input.name, text));
    let has_line = |start: &str| lines().any(|line| line.text.trim().starts_with(start));
    let routes = lines().filter_map(|line| route_line(&line));
    let fields = routes.flat_map(|(_, sites)| sites.split_whitespace());
    let numbers: Vec<usize> = input.cancel.until_raised(fields).flat_map(str::parse).collect();
    let names_a_depot = numbers.iter().any(|number| (1..problem.depots).contains(number));
    let may_do_so = numbers.iter().all(|&number| number <= problem.customers().len()) && !has_line("Cost:");
    has_line(FIRST_TYPES_LINE) || may_do_so && (names_a_depot || problem.fleet.len() == 1 && has_line("Cost "))
}

/// One for each of the `routes`, from a line that gives their places in the fleet.
fn stated_types(input: Input, text: &str, problem: &Problem, routes: usize) -> Result<Option<Vec<usize>>> {
    if problem.fleet.len() <= 1 {
        return Ok(None);
    }
    let stated = lines(input.name, text).find_map(|line| {
        Some((line, [TYPES_LINE, FIRST_TYPES_LINE].iter().find_map(|start| line.text.trim().strip_prefix(start))?))
    });
    let Some((line, numbers)) = stated else { return Ok(None) };
    let index = |field: &str| {
        let known = line.count(field, "the type")?.checked_sub(1).filter(|&index| index < problem.fleet.len());
        known.ok_or_else(|| line.fault_at(field, format!("the types count from 1 to {}", problem.fleet.len())))
    };
    let types = numbers.split_whitespace().map(index).collect::<Result<Vec<_>, _>>()?;
    if types.len() != routes {
        let message = format!("there are {} for {}", counted(types.len(), "type"), counted(routes, "route"));
        return Err(line.fault(message).into());
    }
    Ok(Some(types))
}

/// The types of a file that counts off the vehicles: it has a line for each, or passes over those that stay at home.
fn counted_types(problem: &Problem, tours: &[Tour], numbers: &[usize]) -> Option<Vec<usize>> {
    let vehicles = vehicles(problem)?;
    if vehicles.len() == tours.len() {
        return Some(vehicles);
    }
    let is_listed = problem.as_read.vehicle_order.len() == vehicles.len();
    let passes_over_some =
        tours.iter().any(|tour| tour.stops.is_empty()) || is_listed && numbers.last() > Some(&tours.len());
    let is_in_order = numbers.is_sorted_by(|a, b| a < b);
    let types = numbers.iter().map(|number| vehicles.get(number.checked_sub(1)?).copied());
    if passes_over_some && is_in_order { types.collect() } else { None }
}
