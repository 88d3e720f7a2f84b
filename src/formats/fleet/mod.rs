//! A table with a row for each vehicle type, or for each vehicle.

mod columns;
mod rules;

use std::collections::HashSet;

use self::columns::Columns;
use self::columns::NAME;
pub use self::columns::{CAPACITY, COUNT, FIELDS};
use self::rules::is_unlimited;
use super::table::{Column, Reader, Row, Shape, Table, WindowColumns, Words};
use super::text::Input;
use super::units::Wanted;
use crate::control::{Control, Topic};
use crate::fault::{Fault, Result, counted};
use crate::model::{MOST_CUSTOMERS, MOST_VEHICLE_TYPES, Problem, SomeRates, VehicleTerms};

pub struct FleetTable {
    /// Each with its name. A blank cell sets nothing.
    pub types: Vec<(String, VehicleTerms)>,
    /// Whether nothing gives a count, and each row looks like one vehicle.
    pub looks_like_vehicles: bool,
}

/// Clock times make those of the problem clock times.
pub fn read_fleet(input: Input, problem: &mut Problem, control: &Control) -> Result<FleetTable> {
    let titles: Vec<&str> = problem.dimensions.iter().map(String::as_str).collect();
    let shape = Shape { titles: &titles, most_rows: MOST_CUSTOMERS, ..Shape::list("fleet", FIELDS) };
    let table = Table::read(input, &shape)?;
    let mut reader = Reader::for_problem(&table, problem)?;
    let columns = Columns::find(&mut reader, problem)?;
    reader.survey_times(&[columns.shift, columns.rules.between], Some(problem));
    let mut rows: Vec<(String, VehicleTerms)> = Vec::new();
    for row in &table.rows {
        table.proceed()?;
        reader.subject.clear();
        let name = reader.named(row, columns.name);
        let name = reader.name(row, name).unwrap_or_default().to_owned();
        reader.subject = format!("type {name}").trim_end().to_owned();
        reader.refuse_totals(row, &name);
        if columns.count.is_some()
            && !name.is_empty()
            && rows.iter().take(MOST_VEHICLE_TYPES).any(|(other, _)| *other == name)
        {
            reader.fault(row, "another row has this name");
        }
        rows.push((name, terms(&mut reader, row, &columns, problem)));
    }
    let has_repeats =
        rows.iter().enumerate().take(1000).any(|(at, row)| rows[..at].iter().any(|other| other.0 == row.0));
    let is_list = columns.count.is_none() && has_repeats;
    let looks_like_vehicles = columns.count.is_none() && columns.name.is_some_and(|name| are_vehicles(&table, name));
    let types = if is_list { counted_by_name(rows) } else { rows };
    if is_list {
        let count = counted(table.rows.len(), "row");
        reader.note(Topic::Columns, format!("Names recur in the fleet, so each of its {count} is one vehicle."));
    }
    reader.finish_for(problem, control)?;
    match types.len() {
        0 => Err(input.fault("there are no vehicle types").into()),
        count if count > MOST_VEHICLE_TYPES => {
            let fault =
                input.fault(format!("there are more than {MOST_VEHICLE_TYPES} vehicle types, which is the limit"));
            Err(fault.help("give vehicles that are alike the same name").into())
        }
        _ => Ok(FleetTable { types, looks_like_vehicles }),
    }
}

/// For a table that has not been read: whether each row has the name of one vehicle.
pub fn lists_vehicles(reader: &mut Reader) -> bool {
    let name = reader.usual(NAME).or_else(|| Some(reader.candidates(NAME).first()?.column));
    name.is_some_and(|column| are_vehicles(reader.table, column))
}

/// Whether the names all differ and are plates or numbers, or two rows differ in nothing else.
fn are_vehicles(table: &Table, name: usize) -> bool {
    let is_numbered = |name: &str| name.ends_with(|c: char| c.is_ascii_digit());
    let others = |row: &Row| {
        let cells = row.cells.iter().enumerate().filter(|&(column, _)| column != name);
        cells.map(|(_, cell)| cell.to_owned()).collect()
    };
    let has_twins = table.rows.iter().map(others).collect::<HashSet<Vec<String>>>().len() < table.rows.len();
    let words = Words::of(&table.header.cells[name]);
    let are_plates = words.has("id plate registration reg no number") || table.cells(name).all(is_numbered);
    let are_distinct = table.cells(name).collect::<HashSet<_>>().len() == table.rows.len();
    are_distinct && (has_twins || are_plates && !words.has("type class"))
}

/// Rows that are alike in name and terms.
struct Group {
    name: String,
    terms: VehicleTerms,
    count: usize,
}

/// One type for each group of rows. It stops at one type past the limit, which is enough to refuse the table.
fn counted_by_name(rows: Vec<(String, VehicleTerms)>) -> Vec<(String, VehicleTerms)> {
    let mut groups: Vec<Group> = Vec::new();
    for (name, terms) in rows {
        match groups.iter().position(|group| group.name == name && group.terms == terms) {
            Some(same) => groups[same].count += 1,
            None if groups.len() > MOST_VEHICLE_TYPES => break,
            None => groups.push(Group { name, terms, count: 1 }),
        }
    }
    let mut types = Vec::new();
    for (index, Group { name, terms, count }) in groups.iter().enumerate() {
        let namesakes = groups[..index].iter().filter(|other| other.name == *name).count();
        let name = if namesakes == 0 { name.clone() } else { format!("{name} ({})", namesakes + 1) };
        types.push((name, VehicleTerms { count: Some(Some(*count)), ..terms.clone() }));
    }
    types
}

fn terms(reader: &mut Reader, row: &Row, columns: &Columns, problem: &Problem) -> VehicleTerms {
    let as_read = &problem.as_read;
    let shifts = reader.windows(row, columns.shift);
    if shifts.len() > 1 {
        reader.fault(row, "a vehicle has one shift");
    }
    let has_start = match columns.shift {
        WindowColumns::Apart { open, .. } => reader.has_value(row, open),
        WindowColumns::Joined(_) => true,
    };
    let is_unlimited = reader.text(row, columns.count).is_some_and(is_unlimited);
    VehicleTerms {
        count: if is_unlimited { Some(None) } else { reader.whole(row, columns.count).map(Some) },
        capacity: std::array::from_fn(|it| reader.load(row, *columns.capacities.get(it)?, as_read.load_unit(it))),
        start: depot(reader, row, columns.start, |id| problem.depot(id)),
        end: depot(reader, row, columns.end, |id| problem.end_depot(id)),
        open: if has_start { shifts.first().map(|shift| shift.open) } else { None },
        close: shifts.first().map(|shift| shift.close).filter(|&close| close < f64::INFINITY),
        rates: SomeRates {
            per_distance: reader.by_distance(row, columns.per_distance, as_read, Wanted::MoneyPer),
            per_time: reader.measure(row, columns.per_time, Wanted::PER_MINUTE),
            per_vehicle: reader.measure(row, columns.per_vehicle, Wanted::MONEY),
            overtime: reader.measure(row, columns.overtime, Wanted::PER_MINUTE),
        },
        max_duration: reader.duration(row, columns.max_duration),
        max_distance: reader.by_distance(row, columns.max_distance, as_read, Wanted::In),
        max_stops: reader.whole(row, columns.max_stops),
        ..columns.rules.terms(reader, row)
    }
}

fn depot<T>(reader: &mut Reader, row: &Row, column: Column, find: impl Fn(&str) -> Result<T, Fault>) -> Option<T> {
    let column = reader.sound(row, column);
    let fault = match find(reader.name(row, column)?) {
        Ok(depot) => return Some(depot),
        Err(_) if !reader.has_value(row, column) => return None,
        Err(fault) => fault,
    };
    reader.fault_in(row, column, format!("`{}`: {}", reader.title(column), fault.message));
    if let Some(help) = fault.help {
        reader.help(help);
    }
    None
}
