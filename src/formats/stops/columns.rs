//! Which column of a table of stops holds what.

use super::coordinates::Coordinates;
use super::current;
use super::fields::*;
use super::rules::{Beside, RuleColumns};
use crate::fault::Result;
use crate::formats::fields::{CLOSE, DEMAND, ID, OPEN, SECOND_CLOSE, SECOND_OPEN, SECOND_WINDOW, WINDOW};
use crate::formats::instance::InstanceOptions;
use crate::formats::table::{Column, Holds, Reader, WindowColumns};

pub struct Columns {
    /// One with a usual title. The ids may yet come from another.
    pub id: Column,
    pub day: Column,
    pub location: Column,
    pub coordinates: Coordinates,
    /// One for each dimension of a load.
    pub loads: Vec<Column>,
    /// Whether the load was found by its clue.
    pub is_load_guessed: bool,
    pub windows: [WindowColumns; 2],
    /// Today's window.
    pub current: WindowColumns,
    pub service: Column,
    pub price: Column,
    pub terms: Terms,
    pub rules: RuleColumns,
    pub kept: Vec<usize>,
}

/// The columns that give customers their own values for the settings of later stages.
pub struct Terms {
    pub quote: Column,
    pub allowance: Column,
    pub early: Column,
    pub late: Column,
    pub tardiness: Column,
    pub assign: Column,
    pub optional: Column,
    pub penalty: Column,
}

impl Columns {
    /// Those that the pipeline names go first, then those with a usual title, then those that fit a clue.
    pub fn find(reader: &mut Reader, options: &InstanceOptions) -> Result<Self> {
        let day = options.day.map(|title| reader.must_have(title)).transpose()?;
        // The day may be that of the window's timestamps.
        let has_times = |column: usize| reader.holds(column, Holds::Clock) || reader.holds(column, Holds::Window);
        match day {
            Some(column) if has_times(column) || options.time_unit.is_some() && OPEN.may_be(reader.title(day)) => {
                reader.share_column(column)
            }
            Some(column) => reader.claim(column),
            None => {}
        }
        let kept = kept(reader, options.keep)?;
        let mut loads = dimensions(reader, options.dimensions)?;

        let has_pair_as_location = |&(column, title): &(usize, &str)| {
            ID.rank(title).is_some() && POSITION.may_be(title) && reader.holds(column, Holds::Position)
        };
        let mut position = reader.unclaimed().into_iter().find(has_pair_as_location).map(|(column, _)| column);
        let axes = [X, Y, LON, LAT].map(|field| reader.usual(field));
        if axes != [None; 4] || options.has_matrix {
            position = None;
        }
        let position = reader.usual(POSITION).or_else(|| reader.assign(POSITION, position?));
        let id = reader.usual(ID);
        let location = reader.usual(LOCATION);
        let has_dimensions = !loads.is_empty();
        let demand = if has_dimensions { None } else { reader.usual(DEMAND) };
        let ends = [OPEN, CLOSE].map(|field| reader.usual(field));
        let second_ends = [SECOND_OPEN, SECOND_CLOSE].map(|field| reader.usual(field));
        let service = reader.usual(SERVICE);
        let price = reader.usual(PRICE);
        let terms = Terms::find(reader);

        let coordinates = Coordinates::find(reader, axes, position, options)?;
        let first = reader.window_columns([OPEN, CLOSE, WINDOW], ends);
        let second = reader.window_columns([SECOND_OPEN, SECOND_CLOSE, SECOND_WINDOW], second_ends);
        let service = service.or_else(|| reader.guess(SERVICE));
        let price = price.or_else(|| reader.guess(PRICE));
        let is_load_guessed = !has_dimensions && demand.is_none();
        if !has_dimensions {
            loads.push(demand.or_else(|| reader.guess(DEMAND)));
        }
        let windows = [first, second];
        let rules = RuleColumns::find(reader, &Beside { loads: &loads, windows: &windows, day }, options);
        let named = current::named(reader);
        let current = if named.is_absent() { current::guessed(reader, first) } else { named };
        Ok(Self {
            id,
            day,
            location,
            coordinates,
            loads,
            is_load_guessed,
            windows,
            current,
            service,
            price,
            terms,
            rules,
            kept,
        })
    }
}

impl Terms {
    fn find(reader: &mut Reader) -> Self {
        let fields = [QUOTE, ALLOWANCE, EARLY, LATE, TARDINESS, ASSIGN, OPTIONAL, PENALTY];
        let [quote, allowance, early, late, tardiness, assign, optional, penalty] = reader.columns(fields);
        Self { quote, allowance, early, late, tardiness, assign, optional, penalty }
    }
}

/// The columns with these titles, each once.
fn listed_columns(reader: &Reader, setting: &str, titles: &[String]) -> Result<Vec<usize>> {
    let mut columns = Vec::new();
    for title in titles {
        let column = reader.must_have(title)?;
        if columns.contains(&column) {
            return Err(reader.header_fault(format!("`{setting}` names the column `{title}` twice")).into());
        }
        columns.push(column);
    }
    Ok(columns)
}

fn kept(reader: &mut Reader, titles: &[String]) -> Result<Vec<usize>> {
    let columns = listed_columns(reader, "keep", titles)?;
    for &column in &columns {
        reader.share_column(column);
    }
    Ok(columns)
}

fn dimensions(reader: &mut Reader, titles: &[String]) -> Result<Vec<Column>> {
    let columns = listed_columns(reader, "dimensions", titles)?;
    for &column in &columns {
        reader.claim(column);
    }
    Ok(columns.into_iter().map(Some).collect())
}
