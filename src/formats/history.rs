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
    likelier: "arrival arrive arrived arr eta ata",
    less: "start",
    never: "departure depart departed leave left end finish completed service duration distance km dwell delay window",
    ..Clue::new(Holds::Moment, "")
};
const PLANNED: Field = Field::titled(&["planned", "planned arrival", "planned time", "eta"])
    .or(Clue { words: "planned plan sched scheduled expected estimated eta", ..ARRIVAL });
const ACTUAL: Field = Field::titled(&["actual", "actual arrival", "actual time", "arrived", "ata"])
    .or(Clue { words: "actual act arrived real ata", ..ARRIVAL });
const PLANNED_SERVICE: Field = Field { titles: &["service", "planned service"], ..SERVICE }.or(Clue {
    likelier: "planned plan scheduled",
    never: "actual real level type",
    ..Clue::new(Holds::LengthOfTime, "service dwell")
});
const OPENS: Field = Field::titled(&["open", "opens", "window open", "window start", "window from", "tw start"])
    .or(Clue { also: "window slot tw", ..OPEN.clue.expect("it has a clue") });
const PAST_DAY: Field = Field { titles: &["day", "date"], ..DAY };

pub const FIELDS: &[Field] = &[PAST_DAY, ROUTE, ID, PLANNED, ACTUAL, PLANNED_SERVICE, OPENS, POSITION];

/// An id that begins this share of the routes is a depot, whatever the study calls its own. So is one that begins several,
/// if the table gives it no service.
const USUAL_START: f64 = 0.2;
/// No working day is as short as this many minutes, and none as long in hours.
const LAST_HOUR: f64 = 48.0;
/// Planned services that are this many times those of the study, or as many times shorter, may be in another unit.
const ODD_SERVICE: f64 = 5.0;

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
    has_service: bool,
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
        let has_service = columns.service.is_none()
            || reader.has_value(row, columns.service) && call.is_some_and(|call| call.service > 0.0);
        if let (Some(day), Some(route), Some(id), Some(call)) = (day, route, id, call) {
            routes.entry((day_names.insert_full(day).0, route)).or_default().push(Entry { id, has_service, call });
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
    if !clock && problem.counts_minutes() && routes.values().flatten().all(|entry| entry.call.planned <= LAST_HOUR) {
        let fault =
            input.fault("the times of the history are small numbers, which could be hours, days or clock times");
        reader.finish(control)?;
        return Err(fault.help("write them as 07:30, or give the unit in the title, as in `planned (h)`").into());
    }
    let mut repeats = 0;
    for entries in routes.values_mut() {
        put_in_order(entries, clock);
        repeats += entries.len();
        entries.dedup_by(|a, b| a.id == b.id && a.call == b.call);
        repeats -= entries.len();
    }
    if repeats > 0 {
        reader.warn(format!("the history repeats {}, and each counts once", counted(repeats, "row")));
    }
    mark_depots(&mut reader, &mut routes, problem);
    let stops = routes.values().flatten().filter(|entry| !entry.call.is_depot);
    let usual = median(stops.map(|entry| entry.call.service)).unwrap_or(0.0);
    if usual > 0.0 && services.usual > 0.0 && usual.max(services.usual) > ODD_SERVICE * usual.min(services.usual) {
        let [there, here] = [usual, services.usual].map(short);
        reader.warn(format!(
            "a service is planned to take about {there} in the history, and {here} in this study; if the units differ, the \
             fit is wrong: give the unit in the title, as in `service (h)`"
        ));
    }
    reader.finish(control)?;
    let route = |((day, _), entries): ((usize, &str), Vec<Entry>)| PastRoute {
        day,
        calls: entries.into_iter().map(|entry| entry.call).collect(),
    };
    let routes = routes.into_iter().map(route).collect();
    Ok(History { routes, has_services: columns.service.is_some(), has_openings: columns.opens.is_some(), clock })
}

fn find_columns(reader: &mut Reader, problem: &Problem) -> Result<Columns> {
    let [planned, actual, service, opens, day, route] =
        reader.columns([PLANNED, ACTUAL, PLANNED_SERVICE, OPENS, PAST_DAY, ROUTE]);
    let route = route.or_else(|| reader.guess(DRIVER));
    let id = reader.id_column(ID, &problem.customers_by_id());
    // The times say what the position does.
    reader.columns([POSITION]);
    for (field, column) in [(ROUTE, route), (ID, id), (PLANNED, planned), (ACTUAL, actual)] {
        reader.require(field, column)?;
    }
    reader.survey_dates(&[day, planned, actual, opens], None);
    let moments = [[planned, actual], [opens, None]].map(|[open, close]| WindowColumns::Apart { open, close });
    reader.times.unit = problem.as_read.time_unit;
    reader.survey_times(&moments, None);
    Ok(Columns { day, route, id, planned, actual, service, opens })
}

/// By row, the day on which its route began. Planned times that have dates tell it. Otherwise a column must.
fn days(reader: &mut Reader, columns: &Columns) -> Result<Vec<Option<DayName>>> {
    let table = reader.table;
    let stamp = |row: &Row| {
        let stamp = reader.stamp(reader.text(row, columns.planned)?)?;
        Some((stamp.date.ok()?.day(reader.times.order())?, stamp.minutes))
    };
    let stamps: Vec<Option<(i32, f64)>> = table.each_row().map(stamp).collect();
    let is_dated = |(row, stamp): (&Row, &Option<_>)| stamp.is_some() || !reader.has_value(row, columns.planned);
    if table.rows.iter().zip(&stamps).all(is_dated) {
        let dawn = start_of_day(stamps.iter().flatten().map(|&(_, minutes)| minutes));
        let day = |(date, minutes): (i32, f64)| DayName::Date(date - i32::from(minutes < dawn));
        return Ok(stamps.into_iter().map(|stamp| stamp.map(day)).collect());
    }
    reader.require(PAST_DAY, columns.day)?;
    let column = columns.day.expect("it is required");
    for row in table.each_row() {
        reader.filled(row, columns.day);
    }
    reader.days(column)
}

/// Midnight, or where routes go on through the night, the start of the first hour with the fewest times.
fn start_of_day(times: impl Iterator<Item = f64>) -> f64 {
    let mut counts = [0; 24];
    for minutes in times {
        counts[(minutes / 60.0) as usize % 24] += 1;
    }
    let quietest = (0..24).min_by_key(|&hour| counts[hour]).expect("a day has hours");
    60.0 * quietest as f64
}

fn call(reader: &mut Reader, row: &Row, columns: &Columns, usual_service: f64) -> Option<PastCall> {
    let is_skipped = reader.text(row, columns.actual).is_some_and(says_skipped);
    let actual = if is_skipped { None } else { reader.moment_in(row, columns.actual) };
    let opens = reader.moment_in(row, columns.opens);
    let service = if columns.service.is_some() { reader.duration(row, columns.service) } else { None };
    let planned = reader.moment_in(row, columns.planned)?;
    // A system with no time to give may write midnight.
    let is_daytime = reader.times.clock && (240.0..1200.0).contains(&planned.rem_euclid(MINUTES_PER_DAY));
    let actual = actual.filter(|actual| !is_daytime || actual.rem_euclid(MINUTES_PER_DAY) != 0.0);
    Some(PastCall { is_depot: false, planned, actual, service: service.unwrap_or(usual_service), opens })
}

/// Words in place of a time, such as `Not at home`. A formula that failed is no such remark.
fn says_skipped(text: &str) -> bool {
    text.starts_with(char::is_alphabetic) && !text.contains(|c: char| c.is_ascii_digit())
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
    // By id, how many routes it begins, and whether it ever has a service there.
    let mut starts: IndexMap<&str, (usize, bool)> = IndexMap::new();
    for entries in routes.values() {
        let (count, has_service) = starts.entry(entries[0].id).or_default();
        *count += 1;
        *has_service |= entries[0].has_service;
    }
    let customers = problem.customers_by_id();
    let own: Vec<&str> = problem.sites[..problem.depots].iter().map(|depot| depot.id.as_str()).collect();
    let is_usual = |(count, has_service): (usize, bool)| {
        count > 1 && (!has_service || count as f64 >= USUAL_START * routes.len() as f64)
    };
    starts.retain(|id, count| is_usual(*count) && !customers.contains_key(id) && !own.contains(id));
    if !starts.is_empty() {
        let ids = listed(starts.keys().map(|id| format!("`{id}`")), 5);
        reader
            .note(Topic::Depot, format!("In the history, {ids} is taken for a depot, since many routes begin there."));
    }
    for Entry { id, call, .. } in routes.values_mut().flatten() {
        if own.contains(id) || starts.contains_key(id) {
            *call = PastCall { is_depot: true, service: 0.0, opens: None, ..*call };
        }
    }
    // Of the rows for coming in, loading and leaving, the last is the departure.
    for entries in routes.values_mut() {
        let at_depot = entries.iter().take_while(|entry| entry.call.is_depot).count();
        entries.drain(..at_depot.saturating_sub(1));
    }
}
