//! The columns of a table of vehicles.

use super::rules::{self, RuleColumns};
use crate::fault::Result;
use crate::formats::fields::{LOADS, SHIFT_ENDS, SHIFT_STARTS};
use crate::formats::table::{Candidate, Clue, Column, Field, Holds, Reader, WindowColumns, Words};
use crate::formats::units::Stated;
use crate::model::Problem;

const COSTS: &str = "cost costs rate price wage charge fee eur euro usd gbp ct hourly";
const LIMITS: &str = "max maximum limit most";

pub const NAME: Field = Field::titled(&["name", "type", "vehicle type", "vehicle", "id"]).or(Clue {
    alone: "van truck lorry car",
    likelier: "name vehicle van truck",
    less: "driver",
    never: "depot start end fuel of",
    ..Clue::new(Holds::Name, "name type id code plate registration reg no number")
});
pub const COUNT: Field = Field::titled(&["count", "vehicles", "number", "available", "quantity"]).or(Clue {
    never: "max capacity stops stop from to until time days pallet pallets axle",
    ..Clue::new(Holds::Whole, "count available vehicles vans trucks lorries")
});
pub const CAPACITY: Field = Field::titled(&["capacity", "max load", "payload"]).or(Clue {
    likelier: "capacity cap payload",
    never: "cost rate price time battery tank fuel kwh gross empty min",
    ..Clue::new(Holds::Amount, "capacity cap payload")
});
/// A capacity that is called by what it limits, as `max_weight`.
const LOAD_LIMIT: Field = Field::guessed(
    "capacity",
    Clue { never: "cost rate price time gross empty min", ..Clue::new(Holds::Amount, LOADS) },
);
const START: Field = Field::titled(&["start", "start depot", "depot"]).or(Clue {
    never: "end return lat lon lng latitude longitude x y time",
    ..Clue::new(Holds::Name, "depot warehouse")
});
const END: Field =
    Field::titled(&["end", "end depot"]).or(Clue { also: "end return", ..Clue::new(Holds::Name, "depot warehouse") });
const OPEN: Field = Field::titled(&["shift_start", "shift open", "open", "start time"]).or(SHIFT_STARTS);
const CLOSE: Field = Field::titled(&["shift_end", "shift close", "close", "end time"]).or(SHIFT_ENDS);
const SHIFT: Field = Field::guessed("shift", Clue::new(Holds::Window, "shift hours window availability"));
const PER_DISTANCE: Field = Field::titled(&["per_distance", "cost per km", "per km", "distance cost"])
    .or(Clue { also: "km kilometre kilometer mile mi distance metre meter", ..Clue::new(Holds::Amount, COSTS) });
const PER_TIME: Field = Field::titled(&["per_time", "cost per minute", "per minute", "time cost"]).or(Clue {
    also: "hour hr h hourly minute min second time wage",
    never: "overtime waiting",
    ..Clue::new(Holds::Amount, COSTS)
});
const PER_VEHICLE: Field = Field::titled(&["per_vehicle", "fixed cost", "cost per day", "per day"])
    .or(Clue { also: "fixed daily day route", ..Clue::new(Holds::Amount, COSTS) });
const OVERTIME: Field = Field::titled(&["overtime"]).or(Clue { also: "overtime", ..Clue::new(Holds::Amount, COSTS) });
const MAX_DURATION: Field = Field::titled(&["max_duration"]).or(Clue {
    also: LIMITS,
    never: "drive driving travel wait waiting overtime break",
    ..Clue::new(Holds::LengthOfTime, "duration time hours minutes shift")
});
const MAX_DISTANCE: Field = Field::titled(&["max_distance", "range"]).or(Clue {
    also: LIMITS,
    never: "speed h",
    ..Clue::new(Holds::Amount, "distance range km miles mileage")
});
const MAX_STOPS: Field = Field::titled(&["max_stops"])
    .or(Clue { also: LIMITS, ..Clue::new(Holds::Whole, "stops drops visits orders customers deliveries tasks jobs") });

pub const FIELDS: &[Field] = &[
    NAME,
    COUNT,
    CAPACITY,
    START,
    END,
    OPEN,
    CLOSE,
    SHIFT,
    PER_DISTANCE,
    PER_TIME,
    PER_VEHICLE,
    OVERTIME,
    MAX_DURATION,
    MAX_DISTANCE,
    MAX_STOPS,
    rules::RELOAD,
    rules::MAX_TRIPS,
    rules::SKILLS,
    rules::BREAK,
    rules::BREAK_OPEN,
    rules::BREAK_CLOSE,
    rules::BREAK_BETWEEN,
    rules::BREAK_AFTER,
];

pub struct Columns {
    pub name: Column,
    pub count: Column,
    /// One for each dimension.
    pub capacities: Vec<Column>,
    pub start: Column,
    pub end: Column,
    pub shift: WindowColumns,
    pub per_distance: Column,
    pub per_time: Column,
    pub per_vehicle: Column,
    pub overtime: Column,
    pub max_duration: Column,
    pub max_distance: Column,
    pub max_stops: Column,
    pub rules: RuleColumns,
}

impl Columns {
    pub fn find(reader: &mut Reader, problem: &Problem) -> Result<Self> {
        let titled: Vec<Column> = problem.dimensions.iter().map(|name| reader.titled(name)).collect();
        let name = reader.usual(NAME);
        let count = reader.usual(COUNT);
        let capacity = reader.usual(CAPACITY);
        let ends = [OPEN, CLOSE].map(|field| reader.usual(field));
        let [per_distance, per_time, per_vehicle, overtime, max_duration, max_distance, max_stops] =
            reader.columns([PER_DISTANCE, PER_TIME, PER_VEHICLE, OVERTIME, MAX_DURATION, MAX_DISTANCE, MAX_STOPS]);
        // `start` and `end` are the shift where they hold clock times, and otherwise depots.
        let shift = reader.window_columns([OPEN, CLOSE, SHIFT], ends);
        let [start, end] = [START, END].map(|field| reader.usual(field).or_else(|| depots(reader, field, problem)));
        let capacities = capacities(reader, titled, capacity, problem)?;
        let count = count.or_else(|| reader.guess(COUNT));
        let name = name.or_else(|| reader.assign(NAME, reader.candidates(NAME).first()?.column));
        reader.require(NAME, name)?;
        Ok(Self {
            name,
            count,
            capacities,
            start,
            end,
            shift,
            per_distance,
            per_time,
            per_vehicle,
            overtime,
            max_duration,
            max_distance,
            max_stops,
            rules: RuleColumns::find(reader)?,
        })
    }
}

/// The column that fits the field's clue, if it names a depot of the problem.
fn depots(reader: &mut Reader, field: Field, problem: &Problem) -> Column {
    let column = reader.likeliest(field)?;
    let names_one = reader.table.cells(column).any(|id| problem.depot(id).is_ok());
    if names_one { reader.assign(field, column) } else { reader.miss(field) }
}

/// `titled` has the columns that are called just as a dimension is, and `usual` the one called `capacity`.
fn capacities(reader: &mut Reader, mut titled: Vec<Column>, usual: Column, problem: &Problem) -> Result<Vec<Column>> {
    let mut free: Vec<usize> = usual.into_iter().collect();
    for Candidate { column, .. } in reader.candidates(CAPACITY).into_iter().chain(reader.candidates(LOAD_LIMIT)) {
        if !free.contains(&column) {
            free.push(column);
        }
    }
    for (dimension, found) in titled.iter_mut().enumerate().filter(|(_, found)| found.is_none()) {
        let alike: Vec<usize> =
            free.iter().copied().filter(|&it| measures_alike(reader, it, dimension, problem)).collect();
        *found = match (&alike[..], problem.dimensions.len()) {
            (_, 1) if usual.is_some() => usual,
            (&[only], _) => Some(only),
            (_, 1) => reader.likeliest(CAPACITY).or_else(|| reader.likeliest(LOAD_LIMIT)),
            _ => None,
        };
        free.retain(|&column| Some(column) != *found);
        match *found {
            Some(column) if *found != usual => {
                reader.assign(CAPACITY, column);
            }
            Some(_) => {}
            None => {
                reader.miss(CAPACITY);
            }
        }
    }
    if usual.is_some_and(|column| free.contains(&column)) {
        let fault = reader.table.fault(&reader.table.header, format!("`{}` does not say of what", reader.title(usual)));
        return Err(fault.help(format!("have one column for each of {}", problem.dimensions.join(", "))).into());
    }
    Ok(titled)
}

/// Whether a column's title has the dimension's word for its load, or a unit of the same quantity.
fn measures_alike(reader: &Reader, column: usize, dimension: usize, problem: &Problem) -> bool {
    let unit = problem.as_read.load_unit(dimension).unwrap_or_default();
    let own = Words::of(reader.title(Some(column)));
    let theirs = Words::of(&format!("{} {unit}", problem.dimensions[dimension]));
    let is_shared = |word: &str| {
        let spellings = format!("{word} {word}s");
        !["load", "demand"].contains(&word) && own.has(&spellings) && theirs.has(&spellings)
    };
    let own_quantity = reader.units.stated(Some(column)).and_then(Stated::unit).map(|unit| unit.quantity);
    LOADS.split(' ').any(is_shared)
        || own_quantity.is_some() && own_quantity == Stated::parse(unit).unit().map(|it| it.quantity)
}
