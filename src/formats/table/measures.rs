//! Numbers with units. A unit in a cell or in its column's title is applied, or else reported.

use super::reader::Reader;
use super::rows::{Column, Row};
use crate::control::Topic;
use crate::formats::cells::{parse_clock, quoted};
use crate::formats::units::{
    Quantity, Stated, Unit, Wanted, leading_currency, parse_length_of_time, split_brackets, split_number, words,
};
use crate::model::{AsRead, LARGEST};

/// What loads are counted in.
const PIECES: &str = "pallets totes crates parcels cases cartons cages";

impl Reader<'_> {
    /// Gives a column the unit that `setting` names, which its title may not contradict.
    pub fn impose(&mut self, column: Column, unit: Unit, setting: &str) {
        let Some(index) = column else { return };
        let title = self.title(column);
        let named = self.units.stated(column).and_then(Stated::unit).filter(|named| named.quantity == unit.quantity);
        // A last word `min` may stand for minimum.
        let is_sure = !split_brackets(title).1.is_empty() || !title.to_lowercase().ends_with("min");
        if is_sure && named.is_some_and(|named| named != unit) {
            self.fault(&self.table.header, format!("`{title}` names another unit than `{setting}` does"));
        }
        self.units.columns[index] = Some(Stated::Unit(unit));
    }

    /// Whether a column has plain numbers, and nothing gives them a unit.
    pub fn is_bare(&self, column: usize) -> bool {
        let is_plain = |cell: &str| !cell.contains(':') && split_number(cell).1.is_empty();
        self.units.stated(Some(column)).is_none() && self.table.cells(column).all(is_plain)
    }

    /// A cell's number, which cannot be negative, and the unit that the cell or else its column states.
    fn with_unit(&mut self, row: &Row, column: Column, admits_any: bool) -> Option<(f64, Option<Stated>)> {
        let text = self.value(row, column)?;
        if let Some(sign) = leading_currency(text) {
            self.check_currency(self.title(column), &Stated::Unit(sign));
        }
        let (number, suffix) = split_number(text);
        let own = (!suffix.is_empty()).then(|| Stated::parse(suffix));
        let own =
            own.filter(|unit| admits_any && !suffix.contains(char::is_numeric) || !matches!(unit, Stated::Unknown(_)));
        let of_column = self.units.stated(column);
        // `18 €` under `Cost per hour` is still for an hour.
        let is_just_money =
            own.as_ref().and_then(Stated::currency).is_some() && own.as_ref().and_then(Stated::unit).is_some();
        let unit = if is_just_money { of_column.or(own.as_ref()) } else { own.as_ref().or(of_column) }.cloned();
        match self.parsed(if own.is_some() { number } else { text }, column) {
            Ok(value) => Some((self.unless_negative(row, column, value)?, unit)),
            Err(cause) => self.refuse(row, column, cause),
        }
    }

    /// A number that cannot be negative, in the unit that the model wants.
    pub fn measure(&mut self, row: &Row, column: Column, wanted: Wanted) -> Option<f64> {
        let (value, unit) = self.with_unit(row, column, false)?;
        let converted = unit.map_or(value, |unit| self.converted(value, &unit, column, wanted));
        if converted > LARGEST {
            return self.refuse(row, column, format!("comes to {converted:e}, and the limit is {LARGEST:e}"));
        }
        Some(converted)
    }

    /// `value` as it is, with a warning, if its unit cannot be turned into the wanted one.
    pub fn converted(&mut self, value: f64, unit: &Stated, column: Column, wanted: Wanted) -> f64 {
        // `Duration per stop` says nothing of its unit.
        if unit.is_per_occasion() && wanted == Wanted::MINUTES {
            return value;
        }
        let converted = unit.convert(value, wanted);
        if self.mark_told(column, unit) {
            let title = self.title(column);
            let from = unit.name();
            let to = wanted.name();
            let taken = if wanted == Wanted::MONEY { "as they are".into() } else { format!("as {to}") };
            match unit.convert(1.0, wanted) {
                Some(1.0) => {}
                Some(_) => self.note(Topic::Units, format!("`{title}` is turned from {from} into {to}.")),
                None if matches!(unit, Stated::Unknown(_)) => self.warn(format!(
                    "`{title}` is in `{from}`, which is no unit that slotwise knows, so its numbers are taken {taken}"
                )),
                None => {
                    self.warn(format!("`{title}` is in {from}, which does not fit, so its numbers are taken {taken}"))
                }
            }
            self.check_currency(title, unit);
        }
        converted.unwrap_or(value)
    }

    /// Records that the user is told of this unit in this column, and says whether that is the first time.
    fn mark_told(&mut self, column: Column, unit: &Stated) -> bool {
        let Some(index) = column else { return false };
        if self.units.told.len() >= 100 {
            return false;
        }
        self.units.told.insert((index, unit.name()))
    }

    fn check_currency(&mut self, title: &str, unit: &Stated) {
        let Some(own) = unit.currency() else { return };
        let first = self.units.currency.get_or_insert_with(|| own.name.to_owned()).clone();
        if first != own.name && ![first.as_str(), own.name].contains(&"$") {
            self.warn(format!(
                "`{title}` is in {} and other money in {first}, and they are added up as they are",
                own.name
            ));
        }
    }

    /// A distance, or with `per` a cost for each unit of distance, in the unit of the problem's distances.
    pub fn by_distance(&mut self, row: &Row, column: Column, as_read: &AsRead, per: fn(Unit) -> Wanted) -> Option<f64> {
        if let Some(unit) = as_read.distance_unit.as_deref().and_then(Unit::named) {
            return self.measure(row, column, per(unit));
        }
        let (value, unit) = self.with_unit(row, column, false)?;
        let length = match unit {
            Some(Stated::Unit(length) | Stated::Rate { per: length, .. }) if length.quantity == Quantity::Length => {
                length
            }
            _ => Unit::KILOMETRE,
        };
        if length != Unit::KILOMETRE {
            self.warn(format!(
                "`{}` goes by {}, and the distances have no unit, so they are taken to be {1} too; \
                 `distance_unit` of `load` says what they are",
                self.title(column),
                length.name
            ));
        }
        Some(unit.map_or(value, |unit| self.converted(value, &unit, column, per(length))))
    }

    /// The unit of a column of loads: that of its title or of its cells, or what its title counts.
    pub fn load_unit(&self, column: Column) -> Option<String> {
        let index = column?;
        let suffixes = || self.table.cells(index).map(|cell| split_number(cell).1).filter(|suffix| !suffix.is_empty());
        let of_title = self.units.stated(column).filter(|unit| !matches!(unit, Stated::Rate { .. })).cloned();
        let known = || suffixes().map(Stated::parse).find(|unit| unit.unit().is_some());
        // A word that only one cell has is more likely a slip.
        let recurring = || suffixes().next().filter(|first| suffixes().skip(1).any(|other| is_same_word(first, other)));
        let stated = of_title.or_else(known).or_else(|| recurring().map(Stated::parse));
        stated.map(|unit| unit.name()).or_else(|| word_among(self.title(column), PIECES))
    }

    /// An amount of goods, in `unit` if the demands have one.
    pub fn load(&mut self, row: &Row, column: Column, unit: Option<&str>) -> Option<f64> {
        let is_unit = |word: &str| unit.is_some_and(|unit| is_same_word(unit, word));
        let has_own_word = self.text(row, column).is_some_and(|text| is_unit(split_number(text).1));
        let (value, stated) = self.with_unit(row, column, has_own_word)?;
        let title = self.title(column);
        let counts_pieces = unit.is_some_and(|unit| word_among(unit, PIECES).is_some());
        let of_words = || match word_among(title, PIECES) {
            None if counts_pieces => word_among(title, "weight volume"),
            piece => piece,
        };
        let stated = stated.filter(|stated| !matches!(stated, Stated::Rate { .. }));
        let stated = stated.or_else(|| unit.and_then(|_| of_words()).map(Stated::Unknown));
        let Some(stated) = stated.filter(|stated| !is_unit(&stated.name())) else { return Some(value) };
        if let Some(wanted) = unit.and_then(Unit::named) {
            return Some(self.converted(value, &stated, column, Wanted::In(wanted)));
        }
        if self.mark_told(column, &stated) {
            let own = stated.name();
            self.warn(match unit {
                Some(unit) => {
                    format!("`{title}` is in {own} and the demands are in {unit}, and one is taken for the other")
                }
                None => format!(
                    "`{title}` is in {own} and the demands have no unit, so they are taken to be in {own} too; \
                     a title such as `Demand ({own})` says so"
                ),
            });
        }
        Some(value)
    }

    /// A length of time in minutes: a number in the unit of its title, `10 min`, or hours and minutes such as `0:10`.
    pub fn duration(&mut self, row: &Row, column: Column) -> Option<f64> {
        let text = self.value(row, column)?;
        let title = self.title(column);
        if let Some(minutes) = parse_clock(text) {
            let has_no_hours = split_brackets(title).1.eq_ignore_ascii_case("mm:ss") && text.matches(':').count() == 1;
            return Some(if has_no_hours { minutes / 60.0 } else { minutes });
        }
        let suffix = split_number(text).1;
        if suffix.contains(char::is_numeric) {
            let cause = || format!("is not a length of time: {}", quoted(text));
            return parse_length_of_time(text).or_else(|| self.refuse(row, column, cause()));
        }
        let value = self.measure(row, column, Wanted::MINUTES)?;
        let is_bare = suffix.is_empty() && self.units.stated(column).is_none();
        let is_days = self.times.counts_days && value < 0.25 && is_bare;
        Some(if is_days { (value * 86400.0).round() / 60.0 } else { value })
    }
}

/// `Pallet` and `pallets` are one unit.
fn is_same_word(a: &str, b: &str) -> bool {
    !a.is_empty() && a.trim_end_matches('s').eq_ignore_ascii_case(b.trim_end_matches('s'))
}

/// The first word of `title` that is in `list`, or whose plural is.
fn word_among(title: &str, list: &str) -> Option<String> {
    words(title).iter().find_map(|word| list.split(' ').find(|known| is_same_word(known, word))).map(str::to_owned)
}
