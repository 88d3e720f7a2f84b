//! Someone else's routes: a `.sol` file, or a table with a row for each visit.

use indexmap::IndexMap;

use super::table::{Field, Reader, Shape, Table, is_workbook};
use super::text::{Input, Line, decode, lines};
use crate::control::Control;
use crate::fault::{Error, Result};
use crate::model::{Problem, Stop, Tour};

const ROUTE: Field = Field(&["route", "route id", "route no", "tour", "trip"]);
const POSITION: Field = Field(&["position", "sequence", "seq", "stop no", "stop number"]);

pub fn read_routes(input: Input, problem: &Problem, control: &Control) -> Result<Vec<Tour>> {
    let text = if is_workbook(input.bytes) { "".into() } else { decode(input)? };
    let tours = if lines(input.name, &text).take(20).any(|line| route_line(&line).is_some()) {
        sol(input, &text, problem)?
    } else {
        table(&Table::read(input, &Shape::new("routes", &[ROUTE, Field::ID, POSITION]))?, problem, control)?
    };
    if tours.iter().all(|tour| tour.stops.is_empty()) {
        Err(input.fault("there are no routes").into())
    } else {
        Ok(tours)
    }
}

/// What follows `Route #3:`.
fn route_line<'a>(line: &Line<'a>) -> Option<&'a str> {
    let (head, customers) = line.text.split_once(':')?;
    let number = head.trim().to_lowercase();
    number.strip_prefix("route")?.trim_start_matches([' ', '#']).parse::<usize>().ok().map(|_| customers)
}

/// A number `k` is the `k`-th customer of the instance, not its id. Lines such as `Cost 784` are remarks.
fn sol(input: Input, text: &str, problem: &Problem) -> Result<Vec<Tour>> {
    let (mut tours, mut faults, customers) = (Vec::new(), Vec::new(), problem.customers());
    for line in lines(input.name, text) {
        let Some(numbers) = route_line(&line) else {
            if line.is_numeric() || line.text.trim().to_lowercase().starts_with("route") {
                faults.push(line.fault("a route is written as `Route #1: 3 1 2`"));
            }
            continue;
        };
        let mut stop = |field: &str| {
            let site = line.count(field, "the customer").and_then(|number| {
                let fault = || {
                    line.fault_at(
                        field,
                        format!("there is no customer {number}: they count from 1 to {}", customers.len()),
                    )
                };
                number.checked_sub(1).and_then(|index| customers.clone().nth(index)).ok_or_else(fault)
            });
            site.map(|site| Stop { site, offer: 0 })
                .map_err(|fault| faults.extend((faults.len() < 1000).then_some(fault)))
                .ok()
        };
        tours.push(Tour { vehicle: 0, stops: numbers.split_whitespace().filter_map(&mut stop).collect() });
    }
    Error::unless_none(faults).map(|()| tours)
}

/// Visits go by `position` if there is such a column, and otherwise by row. Rows for a depot are passed over.
fn table(table: &Table, problem: &Problem, control: &Control) -> Result<Vec<Tour>> {
    let mut reader = Reader::new(table);
    let (route, id) = (reader.required(ROUTE)?, reader.required(Field::ID)?);
    let position = reader.column(POSITION);
    let customers = problem.customers_by_id();
    let mut routes: IndexMap<&str, Vec<_>> = IndexMap::new();
    for row in &table.rows {
        if problem.sites[..problem.depots].iter().any(|depot| reader.name(row, id) == Some(&depot.id)) {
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
    for (name, visits) in &mut routes {
        visits.sort_by(|a, b| a.0.total_cmp(&b.0));
        for pair in visits.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            reader
                .fault(pair[1].2, format!("route {name} has the position {} on row {} too", pair[0].0, pair[0].2.line));
        }
    }
    reader.finish(control)?;
    Ok(routes
        .values()
        .map(|visits| Tour { vehicle: 0, stops: visits.iter().map(|&(_, site, _)| Stop { site, offer: 0 }).collect() })
        .collect())
}
