//! The columns of the operating rules: what a customer hands back, when its order is ready, what it needs, and its setup.

use super::fields::{NEEDS, PICKUPS, RELEASE, SETUP};
use crate::formats::cells::{parse_clock, parse_flag};
use crate::formats::dates::Timestamp;
use crate::formats::instance::InstanceOptions;
use crate::formats::skills::{is_plain_list, skills_in};
use crate::formats::table::{Column, Holds, Literal, Reader, Row, WindowColumns, any_number};
use crate::formats::units::{Stated, split_brackets, split_number, words};
use crate::model::Site;

pub struct RuleColumns {
    /// One for each dimension of a load.
    pub pickups: Vec<Column>,
    pub release: Column,
    pub needs: Column,
    pub setup: Column,
}

/// The columns that have been found before, beside which those of the rules must make sense.
pub struct Beside<'a> {
    pub loads: &'a [Column],
    pub windows: &'a [WindowColumns],
    pub day: Column,
}

impl RuleColumns {
    pub fn find(reader: &mut Reader, beside: &Beside, options: &InstanceOptions) -> Self {
        let pickups = pickups(reader, beside.loads);
        let release =
            Literal { field: RELEASE, titles: &[], meaning: "the earliest that an order may leave the depot" };
        let needs = Literal { field: NEEDS, titles: &[], meaning: "the skills that a customer's vehicle must have" };
        let setup = Literal { field: SETUP, titles: &[], meaning: "a time charged once for stops at one place" };
        Self {
            pickups,
            release: reader.literal(&release, |reader, column| has_moments(reader, column, beside, options)),
            needs: reader.literal(&needs, has_skills),
            setup: reader.literal(&setup, Reader::has_task_times),
        }
    }

    /// `load_units` has one for each dimension.
    pub fn read(&self, reader: &mut Reader, row: &Row, load_units: &[Option<String>], customer: &mut Site) {
        for (dimension, &column) in self.pickups.iter().enumerate() {
            customer.pickup.0[dimension] = reader.load(row, column, load_units[dimension].as_deref()).unwrap_or(0.0);
        }
        customer.release = reader.not_before(row, self.release);
        let needs = if reader.is_named(NEEDS) { &mut customer.needs } else { &mut customer.noted_needs };
        *needs = skills_in(reader, row, self.needs).unwrap_or_default();
        let setup = if reader.says_none(row, self.setup) { None } else { self.setup };
        customer.setup = reader.duration(row, setup).unwrap_or(0.0);
    }

    /// Warns of each value in a depot's row.
    pub fn pass_over(&self, reader: &mut Reader, row: &Row) {
        let pickups = self.pickups.iter().map(|&column| (column, "only customers hand goods back"));
        let others = [
            (self.release, "give it to the orders, or start the `shift` then"),
            (self.needs, "give the vehicles `skills` in `fleet`"),
            (self.setup, "the time at the depot between trips is `reload` in `fleet`"),
        ];
        for (column, advice) in pickups.chain(others) {
            let is_zero = |text: &str| any_number(split_number(text).0).or(parse_clock(text)) == Some(0.0);
            if reader.has_value(row, column) && !reader.text(row, column).is_some_and(is_zero) {
                reader.warn(format!("the depot's `{}` is not used: {advice}", reader.title(column)));
            }
        }
    }
}

/// A column for each of `loads`.
pub fn pickups(reader: &mut Reader, loads: &[Column]) -> Vec<Column> {
    (0..loads.len()).map(|dimension| pickup(reader, loads, dimension)).collect()
}

/// `pickup`, or with the title of its dimension, as `pickup_weight`. Among several dimensions it must have that.
fn pickup(reader: &mut Reader, loads: &[Column], dimension: usize) -> Column {
    let load = loads[dimension];
    let of = split_brackets(reader.title(load)).0.trim();
    let titles = [format!("pickup {of}"), format!("{of} pickup")];
    let what = if loads.len() > 1 { format!("the `{of}` that") } else { "what".into() };
    let literal =
        Literal { field: PICKUPS[dimension], titles: &titles, meaning: &format!("{what} a customer hands back") };
    reader.literal(&literal, |reader, column| {
        let says_of_what = loads.len() == 1 || words(reader.title(Some(column))).concat().contains(&words(of).concat());
        says_of_what && has_amounts(reader, column, load)
    })
}

/// Whether a column has amounts like those under `load`. An address starts with a number too.
fn has_amounts(reader: &Reader, column: usize, load: Column) -> bool {
    let unit = reader.load_unit(load).unwrap_or_default();
    let is_unit = |word: &str| {
        word.is_empty()
            || Stated::parse(word).unit().is_some()
            || word.trim_end_matches('s').eq_ignore_ascii_case(unit.trim_end_matches('s'))
    };
    let is_amount = |cell: &str| Holds::Amount.admits(cell) && is_unit(split_number(cell).1);
    let are_loads_single = load.is_some_and(|load| reader.has_bits(load));
    reader.mostly(column, is_amount) && (are_loads_single || !reader.has_bits(column))
}

/// Whether a column has moments that are written as those of the windows are.
fn has_moments(reader: &Reader, column: usize, beside: &Beside, options: &InstanceOptions) -> bool {
    let rows = || reader.table.each_row();
    let ends = || rows().flat_map(|row| beside.windows.iter().flat_map(|window| window.moments(row)));
    let has_dates = ends().any(|end| Timestamp::parse(&end.text).is_some())
        || beside.day.is_some_and(|day| reader.holds(day, Holds::Date));
    let has_clock = ends().any(|end| Holds::Clock.admits(&end.text));
    let has_numbers = !has_clock && ends().next().is_some() && options.time_unit.is_none();
    let closes = ends().filter(|end| end.is_close).filter_map(|end| any_number(&end.text));
    let last_close =
        if reader.is_bare(column) { closes.reduce(f64::max).unwrap_or(f64::INFINITY) } else { f64::INFINITY };
    let takes_numbers = !has_clock || options.time_unit.is_some() || !reader.is_bare(column);
    let is_moment = |cell: &str| match any_number(cell) {
        Some(number) => number == 0.0 || takes_numbers && number <= last_close,
        None if Timestamp::parse(cell).is_some() => has_dates,
        None => parse_clock(cell).is_some() && !has_numbers,
    };
    reader.holds(column, Holds::Moment) && reader.mostly(column, is_moment) && !reader.has_bits(column)
}

/// Whether a column has lists of words, and not notes or yes and no.
fn has_skills(reader: &Reader, column: usize) -> bool {
    let cells = reader.telling(column);
    let are_flags = cells.iter().all(|cell| parse_flag(cell).is_some());
    !are_flags && is_plain_list(&cells)
}
