//! Someone else's routes: a `.sol` file, or a table with a row for each visit.

mod rows;

use indexmap::{IndexMap, IndexSet};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::rows::{CallRow, RouteRows};
use super::encoding::decode;
use super::fields::{DAY, ID};
use super::sol;
use super::table::{Clue, Field, Holds, Literal, Reader, Shape, Table, Words, is_workbook};
use super::text::Input;
use crate::control::{Control, Topic};
use crate::fault::{Result, counted, listed};
use crate::model::{Feature, Problem, Tour};

const ROUTE_CLUE: Clue = Clue {
    never: "date day time distance km duration cost stop stops sequence seq position order",
    ..Clue::new(Holds::Name, "route tour trip run round")
};
pub const ROUTE: Field = Field::titled(&["route", "route id", "route no", "tour", "trip"]).or(ROUTE_CLUE);
/// What stands for the route in a table that has none.
pub const DRIVER: Field = Field::guessed(
    "route",
    Clue { never: "type capacity", ..Clue::new(Holds::Name, "vehicle van truck lorry driver") },
);
const TRIP: Field = Field::guessed("trip", Clue { words: "trip wave", ..ROUTE_CLUE });
const VEHICLE: Field = Field::titled(&["vehicle", "vehicle type"]);
pub const POSITION: Field = Field::titled(&["position", "sequence", "seq", "stop no", "stop number"])
    .or(Clue { alone: "drop visit stop", ..Clue::new(Holds::Whole, "position pos sequence seq") });

pub const FIELDS: &[Field] = &[ROUTE, ID, POSITION, VEHICLE, DAY, TRIP];

/// What becomes of a visit to someone who is not among the stops.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Absent {
    /// It is a fault.
    #[default]
    Refuse,
    /// The route goes on to its next customer, as a standing route does when a shop has not ordered.
    Skip,
}

/// The routes, and whether the file gives their vehicle types.
pub fn read_routes(input: Input, problem: &Problem, absent: Absent, control: &Control) -> Result<(Vec<Tour>, bool)> {
    let text = if is_workbook(input.bytes) { "".into() } else { decode(input)? };
    let (tours, has_vehicles) = if sol::is_sol(input, &text) {
        input.refuse_table_settings((absent == Absent::Skip).then_some("absent"))?;
        sol::read(input, &text, problem)?
    } else {
        table(&Table::read(input, &Shape::list("routes", FIELDS))?, problem, absent, control)?
    };
    if tours.iter().all(|tour| tour.stops.is_empty()) {
        let day = problem.as_read.day.as_ref().map_or(String::new(), |day| format!(" for {day}"));
        return Err(input.fault(format!("there are no routes{day}")).into());
    }
    Ok((tours, has_vehicles))
}

/// Visits go by `position` if there is such a column, and otherwise by row. A row for a depot between two
/// customers is a reload, and so is a change of `trip`.
fn table(table: &Table, problem: &Problem, absent: Absent, control: &Control) -> Result<(Vec<Tour>, bool)> {
    let mut reader = Reader::for_problem(table, problem)?;
    let customers = problem.customers_by_id();
    let position = reader.usual(POSITION);
    let [route, vehicle] = reader.columns([ROUTE, VEHICLE]);
    let rows = reader.rows_of_day(problem)?;
    let id = reader.id_column(ID, &customers);
    let position = position.or_else(|| reader.guess(POSITION));
    let route = route.or_else(|| reader.guess(DRIVER));
    // Without a route, `vehicle` tells the vehicles apart and not their types.
    let (route, vehicle) = if route.is_some() { (route, vehicle) } else { (vehicle, None) };
    reader.require(ROUTE, route)?;
    reader.require(ID, id)?;
    let trip = Literal {
        field: TRIP,
        titles: &["trip no".into()],
        meaning: "the trip of a route, with a reload before each but the first",
    };
    let trip = reader.literal(&trip, |reader, column| reader.holds(column, Holds::Name));
    if trip.is_none() && !reader.is_named(ROUTE) && TRIP.may_be(reader.title(route)) && Feature::Reloads.is_in(problem)
    {
        let title = reader.title(route);
        reader.warn(format!(
            "each `{title}` is taken as the route of a vehicle of its own; \
             `columns: {{route: ..., trip: {title}}}` names the column that says which vehicle makes it"
        ));
    }
    for (column, _) in reader.unused().into_iter().filter(|(_, title)| speaks_of_breaks(title)) {
        reader.claim(column);
        tell_of_breaks(&mut reader, problem);
    }
    let mut routes: IndexMap<String, RouteRows> = IndexMap::new();
    let mut skipped = IndexSet::new();
    let mut unplaced = Vec::new();
    for row in rows {
        table.proceed()?;
        let name = reader.text(row, route).unwrap_or_default();
        let listed = routes.entry(name.to_lowercase()).or_default();
        let trip = if reader.has_value(row, trip) { reader.name(row, trip) } else { None };
        if let Some(site) = (0..problem.depots).find(|&depot| reader.name(row, id) == Some(&problem.sites[depot].id)) {
            let position = match position {
                Some(_) => reader.text(row, position).and_then(|text| reader.parsed(text, position).ok()),
                None => Some(row.line as f64),
            };
            match position {
                Some(position) => listed.at_depots.push(CallRow { trip, position, site, row }),
                None => unplaced.push((name.to_lowercase(), CallRow { trip, position: 0.0, site, row })),
            }
            continue;
        }
        let is_break = |id: &str| ["break", "lunch"].iter().any(|word| id.eq_ignore_ascii_case(word));
        if reader.name(row, id).is_some_and(is_break) && reader.is_unknown_id(row, id, &customers) {
            tell_of_breaks(&mut reader, problem);
            continue;
        }
        if absent == Absent::Skip && reader.is_unknown_id(row, id, &customers) {
            skipped.extend(reader.name(row, id));
            continue;
        }
        let site = reader.customer(row, id, &customers);
        if reader.is_unknown_id(row, id, &customers) {
            reader.help("`absent: skip` in `routes` passes over such visits");
        }
        reader.named(row, route);
        let position = reader.filled(row, position);
        let position = reader.number(row, position).unwrap_or(row.line as f64);
        listed.names.insert(name);
        if let Some(site) = site {
            listed.visits.push(CallRow { trip, position, site, row });
        }
    }
    reader.subject.clear();
    if !skipped.is_empty() {
        let count = counted(skipped.len(), "customer");
        reader.note(
            Topic::Columns,
            format!("The routes pass over {count} not among the stops: {}.", listed(skipped, 10)),
        );
    }
    for (name, depot) in unplaced {
        routes[&name].place_by_row(depot);
    }
    let routes = routes
        .into_values()
        .filter(|listed| !listed.visits.is_empty())
        .flat_map(|listed| listed.split_by_spelling(route));
    let tours = routes.map(|listed| listed.tour(&mut reader, vehicle, trip, problem)).collect();
    reader.finish(control)?;
    Ok((tours, vehicle.is_some()))
}

/// Whether a title is that of a driver's break.
fn speaks_of_breaks(text: &str) -> bool {
    Words::of(text).has("break breaks lunch")
}

fn tell_of_breaks(reader: &mut Reader, problem: &Problem) {
    reader.warn(if Feature::Breaks.is_in(problem) {
        "the breaks in the routes are not read: `routes` places them anew, by the `breaks` of `fleet`"
    } else {
        "the breaks in the routes are not read, and none are taken: `breaks` in `fleet` sets the rules for them"
    });
}
