//! A table `day,route,id,planned,actual` of past arrivals, as a telematics system exports it.

use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};

use super::fields::{DAY, ID, OPEN};
use super::routes::{DRIVER, POSITION, ROUTE};
use super::stops::SERVICE;
use super::table::{Clue, Column, DayName, Field, Holds, Reader, Row, Shape, Table, WindowColumns};
use super::text::Input;
use crate::control::{Control, Topic};
use crate::fault::{Result, counted, listed};
use crate::model::{History, MINUTES_PER_DAY, PastCall, PastRoute, Problem, median, short};

const ARRIVAL: Clue = Clue {
    likelier: "arrival arrive arrived eta ata",
    less: "start",
    never: "departure depart departed leave left end finish completed service duration distance km dwell delay window",
    ..Clue::new(Holds::Moment, "")
};
const PLANNED: Field = Field::titled(&["planned", "planned arrival", "planned time", "eta"])
    .or(Clue { words: "planned plan scheduled expected estimated eta", ..ARRIVAL });
const ACTUAL: Field = Field::titled(&["actual", "actual arrival", "actual time", "arrived", "ata"])
    .or(Clue { words: "actual arrived real ata delivered", ..ARRIVAL });
const PLANNED_SERVICE: Field = Field { titles: &["service", "planned service"], ..SERVICE }.or(Clue {
    likelier: "planned plan scheduled",
    never: "actual real level type",
    ..Clue::new(Holds::LengthOfTime, "service dwell")
});
const OPENS: Field = Field::titled(&["open", "opens", "window open", "window start", "window from", "tw start"])
    .or(Clue { also: "window slot tw", ..OPEN.clue.expect("it has a clue") });
const PAST_DAY: Field = Field { titles: &["day", "date"], ..DAY };

pub const FIELDS: &[Field] = &[PAST_DAY, ROUTE, ID, PLANNED, ACTUAL, PLANNED_SERVICE, OPENS, POSITION];

/// An id that begins this share of the routes is a depot, whatever the study calls its own.
const USUAL_START: f64 = 0.2;

struct Columns {
    day: Column,
    route: Column,
    id: Column,
    planned: Column,
    actual: Column,
    service: Column,
    opens: Column,
}

struct Entry<'t> {
    id: &'t str,
    call: PastCall,
}

/// The service times of `problem` stand in for those that the table lacks.
pub fn read_history(input: Input, problem: &Problem, control: &Control) -> Result<History> {
    let table = Table::read(input, &Shape::list("history", FIELDS))?;
    if table.rows.is_empty() {
        return Err(input.fault("there are no arrivals under the header").into());
    }
    let mut reader = Reader::for_problem(&table, problem)?;
    let columns = find_columns(&mut reader, problem)?;
    let days = days(&mut reader, &columns)?;
    let services = Services::of(problem);
    let mut day_names = IndexSet::new();
    let mut routes: IndexMap<(usize, &str), Vec<Entry>> = IndexMap::new();
    let mut unplanned = Vec::new();
    for (row, day) in table.rows.iter().zip(days) {
        table.proceed()?;
        let [route, id] = [columns.route, columns.id].map(|column| {
            let column = reader.named(row, column);
            reader.name(row, column)
        });
        if !reader.has_value(row, columns.planned) {
            unplanned.push(row.line);
            continue;
        }
        let call = call(&mut reader, row, &columns, id.map_or(0.0, |id| services.at(id)));
        if let (Some(day), Some(route), Some(id), Some(call)) = (day, route, id, call) {
            routes.entry((day_names.insert_full(day).0, route)).or_default().push(Entry { id, call });
        }
    }
    if !unplanned.is_empty() {
        let rows = counted(unplanned.len(), "row");
        reader.warn(format!(
            "the history has {rows} with no planned time, left out of the fit: {}",
            listed(&unplanned, 5)
        ));
    }
    if columns.service.is_none() && services.usual > 0.0 {
        reader.note(
            Topic::Columns,
            format!(
                "The history has no planned `service`, so each stop is taken to have that of its customer here, or {}.",
                short(services.usual)
            ),
        );
    }
    let clock = reader.times.clock;
    for entries in routes.values_mut() {
        put_in_order(entries, clock);
    }
    mark_depots(&mut reader, &mut routes, problem);
    reader.finish(control)?;
    let route = |((day, _), entries): ((usize, &str), Vec<Entry>)| PastRoute {
        day,
        calls: entries.into_iter().map(|entry| entry.call).collect(),
    };
    let routes = routes.into_iter().map(route).collect();
    Ok(History { routes, has_services: columns.service.is_some(), has_openings: columns.opens.is_some(), clock })
}

fn find_columns(reader: &mut Reader, problem: &Problem) -> Result<Columns> {
    // The times say what the position does.
    let [planned, actual, service, opens, day, route, _position] =
        reader.columns([PLANNED, ACTUAL, PLANNED_SERVICE, OPENS, PAST_DAY, ROUTE, POSITION]);
    let route = route.or_else(|| reader.guess(DRIVER));
    let id = reader.id_column(ID, &problem.customers_by_id());
    for (field, column) in [(ROUTE, route), (ID, id), (PLANNED, planned), (ACTUAL, actual)] {
        reader.require(field, column)?;
    }
    reader.survey_dates(&[day, planned, actual, opens], None);
    let moments = [[planned, actual], [opens, None]].map(|[open, close]| WindowColumns::Apart { open, close });
    reader.times.unit = problem.as_read.time_unit;
    reader.survey_times(&moments, None);
    Ok(Columns { day, route, id, planned, actual, service, opens })
}

/// By row. Without a column of days, the planned times must have dates.
fn days(reader: &mut Reader, columns: &Columns) -> Result<Vec<Option<DayName>>> {
    let table = reader.table;
    let Some(column) = columns.day else {
        let date = |row: &Row| reader.stamp(reader.text(row, columns.planned)?)?.date.ok()?.day(reader.times.order());
        let dates: Vec<Option<DayName>> = table.each_row().map(|row| date(row).map(DayName::Date)).collect();
        let lacks_date =
            |(row, date): (&Row, &Option<DayName>)| date.is_none() && reader.has_value(row, columns.planned);
        if table.rows.iter().zip(&dates).any(lacks_date) {
            reader.require(PAST_DAY, None)?;
        }
        return Ok(dates);
    };
    for row in table.each_row() {
        reader.filled(row, columns.day);
    }
    reader.days(column)
}

fn call(reader: &mut Reader, row: &Row, columns: &Columns, usual_service: f64) -> Option<PastCall> {
    let is_skipped = reader.text(row, columns.actual).is_some_and(says_skipped);
    let actual = if is_skipped { None } else { reader.moment_in(row, columns.actual) };
    let opens = reader.moment_in(row, columns.opens);
    let service = if columns.service.is_some() { reader.duration(row, columns.service) } else { None };
    let planned = reader.moment_in(row, columns.planned)?;
    Some(PastCall { is_depot: false, planned, actual, service: service.unwrap_or(usual_service), opens })
}

/// What an export has in place of a time, for a stop that was not made.
fn says_skipped(text: &str) -> bool {
    const WORDS: [&str; 9] = ["skip", "cancel", "miss", "fail", "not ", "no ", "abort", "resched", "undeliver"];
    let text = text.to_lowercase();
    WORDS.iter().any(|word| text.starts_with(word))
}

struct Services<'a> {
    by_id: HashMap<&'a str, f64>,
    usual: f64,
}

impl<'a> Services<'a> {
    fn of(problem: &'a Problem) -> Self {
        let customers = || problem.customer_sites().iter();
        Self {
            by_id: customers().map(|site| (site.id.as_str(), site.service)).collect(),
            usual: median(customers().map(|site| site.service)).unwrap_or(0.0),
        }
    }

    fn at(&self, id: &str) -> f64 {
        self.by_id.get(id).copied().unwrap_or(self.usual)
    }
}

/// Sorts a route by its planned times. A clock time without a date is on whichever day brings it nearest to the time
/// that it goes with, so that a route may pass midnight.
fn put_in_order(entries: &mut [Entry], clock: bool) {
    let nearest = |time: f64, to: f64| time + MINUTES_PER_DAY * ((to - time) / MINUTES_PER_DAY).round();
    if clock {
        let mut before = entries[0].call.planned;
        let times = || entries.iter().map(|entry| entry.call.planned);
        let span = times().fold(before, f64::max) - times().fold(before, f64::min);
        let passes_midnight = span > 0.75 * MINUTES_PER_DAY && span < MINUTES_PER_DAY;
        for Entry { call, .. } in entries.iter_mut() {
            if passes_midnight {
                call.planned = nearest(call.planned, before);
            }
            before = call.planned;
            call.actual = call.actual.map(|actual| nearest(actual, before));
            // A window opens long before its visit sooner than long after.
            call.opens = call.opens.map(|opens| nearest(opens, before - MINUTES_PER_DAY / 3.0));
        }
    }
    entries.sort_by(|a, b| a.call.planned.total_cmp(&b.call.planned));
}

fn mark_depots(reader: &mut Reader, routes: &mut IndexMap<(usize, &str), Vec<Entry>>, problem: &Problem) {
    let mut starts: IndexMap<&str, usize> = IndexMap::new();
    for entries in routes.values() {
        *starts.entry(entries[0].id).or_default() += 1;
    }
    let customers = problem.customers_by_id();
    let own: Vec<&str> = problem.sites[..problem.depots].iter().map(|depot| depot.id.as_str()).collect();
    let is_usual = |count: usize| count > 1 && count as f64 >= USUAL_START * routes.len() as f64;
    starts.retain(|id, count| is_usual(*count) && !customers.contains_key(id) && !own.contains(id));
    if !starts.is_empty() {
        let ids = listed(starts.keys().map(|id| format!("`{id}`")), 5);
        reader
            .note(Topic::Depot, format!("In the history, {ids} is taken for a depot, since many routes begin there."));
    }
    for Entry { id, call } in routes.values_mut().flatten() {
        if own.contains(id) || starts.contains_key(id) {
            *call = PastCall { is_depot: true, service: 0.0, opens: None, ..*call };
        }
    }
    let without = routes.values().filter(|entries| !entries[0].call.is_depot).count();
    if 2 * without > routes.len() {
        reader.warn(format!(
            "{without} of the {} in the history do not begin with a row for the depot, so a late departure does not show, \
             and the windows may be too early; add a row with each route's planned and actual departure",
            counted(routes.len(), "route")
        ));
    }
}
