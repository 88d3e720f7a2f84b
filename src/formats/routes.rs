//! Someone else's routes: a `.sol` file, or a table with a row for each visit.

use indexmap::IndexMap;

use super::sol::TYPES_LINE;
use super::table::{Column, Field, Reader, Row, Shape, Table, is_workbook};
use super::text::{Input, Line, decode, lines};
use crate::control::Control;
use crate::fault::{Error, Result, counted, listed};
use crate::model::{Problem, Tour};

const ROUTE: Field = Field(&["route", "route id", "route no", "tour", "trip"]);
const VEHICLE: Field = Field(&["vehicle", "vehicle type"]);
const POSITION: Field = Field(&["position", "sequence", "seq", "stop no", "stop number"]);

/// The routes, and whether the file gives their vehicle types.
pub fn read_routes(input: Input, problem: &Problem, control: &Control) -> Result<(Vec<Tour>, bool)> {
    let text = if is_workbook(input.bytes) { "".into() } else { decode(input)? };
    let (tours, has_vehicles) = if lines(input.name, &text).take(20).any(|line| route_line(&line).is_some()) {
        sol(input, &text, problem)?
    } else {
        table(&Table::read(input, &Shape::new("routes", &[ROUTE, Field::ID, POSITION, VEHICLE]))?, problem, control)?
    };
    if tours.iter().all(|tour| tour.stops.is_empty()) {
        Err(input.fault("there are no routes").into())
    } else {
        Ok((tours, has_vehicles))
    }
}

/// What follows `Route #3:`.
fn route_line<'a>(line: &Line<'a>) -> Option<&'a str> {
    let (head, customers) = line.text.split_once(':')?;
    let number = head.trim().to_lowercase();
    number.strip_prefix("route")?.trim_start_matches([' ', '#']).parse::<usize>().ok().map(|_| customers)
}

/// A number `k` is the `k`-th customer of the instance, not its id. Lines such as `Cost 784` are remarks.
///
/// A line `Vehicle types: 2 1` gives each route's type by its place in the fleet. Without it, a file with a line for
/// every vehicle, used or not, has them in the order of the fleet.
fn sol(input: Input, text: &str, problem: &Problem) -> Result<(Vec<Tour>, bool)> {
    let (mut tours, mut faults, customers) = (Vec::new(), Vec::new(), problem.customers());
    for line in lines(input.name, text) {
        let Some(numbers) = route_line(&line) else {
            if line.is_numeric() || line.text.trim().to_lowercase().starts_with("route") {
                faults.push(line.fault("a route is written as `Route #1: 3 1 2`"));
            }
            continue;
        };
        let site = |field: &str| {
            let found = line.count(field, "the customer").and_then(|number| {
                let fault = || {
                    line.fault_at(
                        field,
                        format!("there is no customer {number}: they count from 1 to {}", customers.len()),
                    )
                };
                number.checked_sub(1).and_then(|index| customers.clone().nth(index)).ok_or_else(fault)
            });
            found.map_err(|fault| faults.extend((faults.len() < 1000).then_some(fault))).ok()
        };
        tours.push(Tour::through(0, numbers.split_whitespace().filter_map(site)));
    }
    Error::unless_none(faults)?;
    let types = vehicle_types(input, text, problem, tours.len())?;
    tours.iter_mut().zip(&types).for_each(|(tour, &vehicle)| tour.vehicle = vehicle);
    Ok((tours, !types.is_empty()))
}

/// One for each of the `routes`, or none.
fn vehicle_types(input: Input, text: &str, problem: &Problem, routes: usize) -> Result<Vec<usize>> {
    let stated = lines(input.name, text).find_map(|line| Some((line, line.text.trim().strip_prefix(TYPES_LINE)?)));
    let Some((line, numbers)) = stated.filter(|_| problem.fleet.len() > 1) else {
        let counts = || problem.fleet.iter().map(|vehicle| vehicle.count.unwrap_or(usize::MAX).min(routes + 1));
        let all = counts().enumerate().flat_map(|(vehicle, count)| std::iter::repeat_n(vehicle, count));
        return Ok(if counts().sum::<usize>() == routes { all.collect() } else { Vec::new() });
    };
    let index = |field: &str| {
        let known = line.count(field, "the type")?.checked_sub(1).filter(|&index| index < problem.fleet.len());
        known.ok_or_else(|| line.fault_at(field, format!("the types count from 1 to {}", problem.fleet.len())))
    };
    let types = numbers.split_whitespace().map(index).collect::<Result<Vec<_>, _>>()?;
    if types.len() != routes {
        return Err(line
            .fault(format!("there are {} for {}", counted(types.len(), "type"), counted(routes, "route")))
            .into());
    }
    Ok(types)
}

/// Visits go by `position` if there is such a column, and otherwise by row. A route may have a row for a depot at
/// either end.
fn table(table: &Table, problem: &Problem, control: &Control) -> Result<(Vec<Tour>, bool)> {
    let mut reader = Reader::new(table);
    let (route, id) = (reader.required(ROUTE)?, reader.required(Field::ID)?);
    let position = reader.column(POSITION);
    let vehicle = reader.column(VEHICLE);
    let customers = problem.customers_by_id();
    let mut routes: IndexMap<&str, Vec<_>> = IndexMap::new();
    let mut at_depots: IndexMap<&str, Vec<(f64, &Row)>> = IndexMap::new();
    for row in &table.rows {
        if problem.sites[..problem.depots].iter().any(|depot| reader.name(row, id) == Some(&depot.id)) {
            let place =
                position.map_or(Some(row.line as f64), |_| reader.parsed(reader.text(row, position)?, position).ok());
            at_depots
                .entry(reader.text(row, route).unwrap_or_default())
                .or_default()
                .extend(place.map(|place| (place, row)));
            continue;
        }
        let site = reader.customer(row, id, &customers);
        let [route, position] = [route, position].map(|column| reader.filled(row, column));
        let place = reader.number(row, position).unwrap_or(row.line as f64);
        routes
            .entry(reader.text(row, route).unwrap_or_default())
            .or_default()
            .extend(site.map(|site| (place, site, row)));
    }
    reader.subject.clear();
    if problem.depots > 1 && !at_depots.is_empty() {
        reader.warn("the rows for depots are not used: a route starts and ends where its `vehicle` type does");
    }
    let mut tours = Vec::new();
    for (name, visits) in &mut routes {
        visits.sort_by(|a, b| a.0.total_cmp(&b.0));
        for pair in visits.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            reader
                .fault(pair[1].2, format!("route {name} has the position {} on row {} too", pair[0].0, pair[0].2.line));
        }
        let is_midway = |place: f64| {
            visits.first().zip(visits.last()).is_some_and(|(first, last)| first.0 < place && place < last.0)
        };
        for (_, row) in at_depots.get(name).into_iter().flatten().filter(|(place, _)| is_midway(*place)) {
            reader.fault(row, format!("route {name} calls at a depot between two customers"));
            reader.help("a vehicle cannot reload: make each trip a route of its own");
        }
        let rows: Vec<&Row> = visits.iter().map(|&(_, _, row)| row).collect();
        let kind = type_of(&mut reader, &rows, vehicle, problem).unwrap_or(0);
        tours.push(Tour::through(kind, visits.iter().map(|&(_, site, _)| site)));
    }
    reader.finish(control)?;
    Ok((tours, vehicle.is_some()))
}

/// The vehicle type that the `rows` of one route name. It is enough that one of them does.
fn type_of(reader: &mut Reader, rows: &[&Row], column: Column, problem: &Problem) -> Option<usize> {
    let names: Vec<(&Row, &str)> = rows.iter().filter_map(|&row| Some((row, reader.name(row, column)?))).collect();
    let types = || problem.fleet.iter().map(|vehicle| &vehicle.name);
    if problem.fleet.len() == 1 {
        if names.iter().any(|&(_, name)| name != problem.fleet[0].name) {
            reader.warn(&format!("`{}` is not used, since the fleet has one type", reader.title(column)));
        }
        return None;
    }
    let Some(&(first, name)) = names.first() else {
        reader.filled(rows.first()?, column);
        return None;
    };
    if let Some((row, other)) = names.iter().find(|(_, other)| *other != name) {
        reader.fault(row, format!("the route has the vehicle {other} here, and {name} on row {}", first.line));
    }
    let found = types().position(|other| other == name);
    if found.is_none() {
        reader.fault(first, format!("there is no vehicle type `{name}`"));
        reader.help(format!("the fleet has {}", listed(types(), 20)));
    }
    found
}
