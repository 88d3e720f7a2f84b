//! A table with a row for each vehicle type.

use super::table::{Column, Field, Reader, Row, Shape, Table};
use super::text::Input;
use crate::control::Control;
use crate::fault::{Fault, Result};
use crate::model::{MOST_VEHICLE_TYPES, Problem, SomeRates, VehicleTerms, short};

const NAME: Field = Field(&["name", "type", "vehicle type", "vehicle", "id"]);
const COUNT: Field = Field(&["count", "vehicles", "number", "available", "quantity"]);
const CAPACITY: Field = Field(&["capacity", "max load", "payload"]);
const START: Field = Field(&["start", "start depot", "depot"]);
const END: Field = Field(&["end", "end depot"]);
const OPEN: Field = Field(&["shift_start", "shift open", "open", "start time"]);
const CLOSE: Field = Field(&["shift_end", "shift close", "close", "end time"]);
const PER_DISTANCE: Field = Field(&["per_distance", "cost per km", "per km", "distance cost"]);
const PER_TIME: Field = Field(&["per_time", "cost per minute", "per minute", "time cost"]);
const PER_VEHICLE: Field = Field(&["per_vehicle", "fixed cost", "cost per day", "per day"]);
const OVERTIME: Field = Field(&["overtime"]);
const MAX_DURATION: Field = Field(&["max_duration"]);
const MAX_DISTANCE: Field = Field(&["max_distance", "range"]);
const MAX_STOPS: Field = Field(&["max_stops"]);

const FIELDS: [Field; 14] = [
    NAME,
    COUNT,
    CAPACITY,
    START,
    END,
    OPEN,
    CLOSE,
    PER_DISTANCE,
    PER_TIME,
    PER_VEHICLE,
    OVERTIME,
    MAX_DURATION,
    MAX_DISTANCE,
    MAX_STOPS,
];

/// Each type with its name. A blank cell sets nothing. Clock times make those of the problem clock times.
pub fn read_fleet(input: Input, problem: &mut Problem, control: &Control) -> Result<Vec<(String, VehicleTerms)>> {
    let titles: Vec<&str> = problem.dimensions.iter().map(String::as_str).collect();
    let shape = Shape { titles: &titles, most_rows: MOST_VEHICLE_TYPES, ..Shape::new("fleet", &FIELDS) };
    let table = Table::read(input, &shape)?;
    let mut reader = Reader::new(&table);
    let mut capacities: Vec<Column> = titles.iter().map(|title| reader.titled(title)).collect();
    let name = reader.required(NAME)?;
    let [_, count, capacity, start, end, open, close, rest @ ..] =
        FIELDS.map(|field| (field != NAME).then(|| reader.column(field)).flatten());
    let [per_distance, per_time, per_vehicle, overtime, max_duration, max_distance, max_stops] = rest;
    match (capacity, &mut capacities[..]) {
        (None, _) => {}
        (_, [only @ None]) => *only = capacity,
        _ => {
            let fault = table.fault(&table.header, format!("`{}` does not say of what", reader.title(capacity)));
            return Err(fault.help(format!("have one column for each of {}", titles.join(", "))).into());
        }
    }
    reader.survey_times(&[open, close], Some(problem));
    let mut types: Vec<(String, VehicleTerms)> = Vec::new();
    for row in &table.rows {
        reader.subject.clear();
        let name = reader.filled(row, name);
        let name = reader.name(row, name).unwrap_or_default().to_owned();
        reader.subject = format!("type {name}").trim_end().to_owned();
        reader.refuse_totals(row, &name);
        if types.iter().any(|(other, _)| *other == name && !name.is_empty()) {
            reader.fault(row, "another row has this name");
        }
        let [per_distance, per_time, per_vehicle, overtime, max_distance] =
            [per_distance, per_time, per_vehicle, overtime, max_distance].map(|column| reader.amount(row, column));
        let shift = reader.window(row, open, close);
        let is_unlimited = reader.text(row, count).is_some_and(|text| text.eq_ignore_ascii_case("unlimited"));
        let terms = VehicleTerms {
            count: if is_unlimited { Some(None) } else { whole(&mut reader, row, count).map(Some) },
            capacity: std::array::from_fn(|dimension| reader.amount(row, *capacities.get(dimension)?)),
            start: depot(&mut reader, row, start, |id| problem.depot(id)),
            end: depot(&mut reader, row, end, |id| problem.end_depot(id)),
            open: reader.text(row, open).map(|_| shift.open),
            close: reader.text(row, close).map(|_| shift.close),
            rates: SomeRates { per_distance, per_time, per_vehicle, overtime },
            max_duration: reader.duration(row, max_duration),
            max_distance,
            max_stops: whole(&mut reader, row, max_stops),
        };
        types.push((name, terms));
    }
    let clock = reader.times.clock;
    reader.finish(control)?;
    problem.clock |= clock;
    if types.is_empty() { Err(input.fault("there are no vehicle types").into()) } else { Ok(types) }
}

fn whole(reader: &mut Reader, row: &Row, column: Column) -> Option<usize> {
    let value = reader.amount(row, column)?;
    if value.fract() != 0.0 {
        reader.fault(row, format!("`{}` is not a whole number: {}", reader.title(column), short(value)));
    }
    Some(value as usize)
}

fn depot<T>(reader: &mut Reader, row: &Row, column: Column, find: impl Fn(&str) -> Result<T, Fault>) -> Option<T> {
    let fault = match find(reader.name(row, column)?) {
        Ok(depot) => return Some(depot),
        Err(fault) => fault,
    };
    reader.fault(row, format!("`{}`: {}", reader.title(column), fault.message));
    fault.help.into_iter().for_each(|help| reader.help(help));
    None
}
