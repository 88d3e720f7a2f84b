//! Moments in a table: numbers, clock times, timestamps, and the shares of a day that a spreadsheet keeps them as.

use std::ops::Range;

use super::calendar::{SERIAL_1970, SERIALS};
use super::reader::Reader;
use super::rows::{Column, Row};
use super::window_columns::WindowColumns;
use crate::control::Topic;
use crate::formats::cells::{is_padded_time, parse_clock, quoted};
use crate::formats::dates::{Timestamp, WrittenDate, swapped};
use crate::formats::units::{Quantity, Stated, Unit, Wanted, words};
use crate::model::{Problem, TimeUnit, clock};

impl Reader<'_> {
    /// Looks over the columns that hold moments. They count as those of `problem` do, if the table adds to one.
    pub fn survey_times(&mut self, windows: &[WindowColumns], problem: Option<&Problem>) {
        let columns: Vec<Column> = windows.iter().flat_map(|window| window.all()).collect();
        self.survey_dates(&columns, problem);
        self.settle_unit(&columns, problem);
        let table = self.table;
        let moments: Vec<_> = table.each_row().flat_map(|row| windows.iter().flat_map(|it| it.moments(row))).collect();
        let cells = || table.until_cancelled(&moments);
        let has_clock = cells().any(|cell| parse_clock(&cell.text).is_some() || self.stamp(&cell.text).is_some());
        let follows_clock = problem.is_some_and(|problem| problem.clock);
        let has_unit = |column: Column| self.times.unit.is_some() || self.time_unit_of(column).is_some();
        // A spreadsheet's days show as numbers with long decimals that come to whole minutes.
        let all_days_in = |range: Range<f64>| {
            let is_days = |days: f64| range.contains(&days) && (1440.0 * days - (1440.0 * days).round()).abs() < 0.08;
            cells().all(|cell| !has_unit(cell.column) && self.parsed(&cell.text, cell.column).is_ok_and(is_days))
        };
        let has_decimals = |least: usize| {
            cells().filter_map(|cell| cell.text.rsplit_once(['.', ','])).any(|(_, decimals)| decimals.len() >= least)
        };
        let are_shares = has_decimals(if follows_clock { 1 } else { 4 }) && all_days_in(0.0..2.0);
        let are_dates = has_decimals(4) && all_days_in(SERIALS);
        let numbers = || cells().filter_map(|cell| self.parsed(&cell.text, cell.column).ok());
        let is_dotted = numbers().all(|number| number <= 48.0) && numbers().any(|number| number.fract() != 0.0);
        let is_bare = !has_clock && !moments.is_empty() && cells().all(|cell| !has_unit(cell.column));
        self.times.is_dotted = is_dotted;
        self.times.counts_days = are_shares || are_dates;
        self.times.is_bare = is_bare && !self.times.counts_days;
        self.times.clock = has_clock || follows_clock || self.times.counts_days || self.times.unit.is_some();

        let stamps: Vec<Timestamp> = cells().filter_map(|cell| self.stamp(&cell.text)).collect();
        let earliest = stamps.iter().filter_map(|stamp| stamp.date.ok()?.day(self.times.order())).min();
        let of_stops = problem.and_then(|problem| problem.first_day);
        // One date alone does not tell the day from the month.
        let is_same_day = earliest.is_some() && earliest == of_stops.and_then(swapped);
        self.times.first_day = if is_same_day { earliest } else { of_stops.or(earliest) };
        let own_offset = stamps.iter().find_map(|stamp| stamp.offset);
        self.times.utc_offset = problem.and_then(|problem| problem.utc_offset).or(own_offset);
        self.times.strange_date = stamps.iter().find_map(|stamp| stamp.date.err()).map(str::to_owned);
        let mut ends = cells().filter(|cell| cell.is_close).peekable();
        self.times.dates_only = ends.peek().is_some()
            && ends.all(|cell| Timestamp::parse(&cell.text).is_some())
            && stamps.iter().all(|stamp| stamp.minutes == 0.0);
        if self.times.counts_days {
            self.warn("the times are read as days, as a spreadsheet keeps them: 0.5 is 12:00");
        }
    }

    /// The pipeline's unit goes first, then that of a title such as `start_hhmm`, then that of the stops.
    fn settle_unit(&mut self, columns: &[Column], problem: Option<&Problem>) {
        if let Some(length) = self.times.unit.and_then(length_of) {
            for &column in columns {
                self.impose(column, length, "time_unit");
            }
        }
        let of_title = |word: String| match word.as_str() {
            "hhmm" => Some(TimeUnit::Hhmm),
            "unix" | "epoch" => Some(TimeUnit::Unix),
            _ => None,
        };
        let titled = columns.iter().flat_map(|&column| words(self.title(column))).find_map(of_title);
        self.times.unit = self.times.unit.or(titled).or(problem.and_then(|problem| problem.as_read.time_unit));
    }

    fn time_unit_of(&self, column: Column) -> Option<Unit> {
        self.units.stated(column)?.unit().filter(|unit| unit.quantity == Quantity::Time)
    }

    /// A moment with a date, however the table writes those.
    pub fn stamp<'t>(&self, text: &'t str) -> Option<Timestamp<'t>> {
        let number = || text.replace(',', ".").parse::<f64>().ok();
        if self.times.unit == Some(TimeUnit::Unix)
            && let Some(seconds) = number()
        {
            return if seconds > 0.0 { Timestamp::from_unix(seconds) } else { None };
        }
        if self.times.counts_days
            && let Some(serial) = number().filter(|serial| SERIALS.contains(serial))
        {
            let date = Ok(WrittenDate::certain((serial - SERIAL_1970) as i32));
            return Some(Timestamp { date, minutes: (serial.fract() * 1440.0).round(), offset: None });
        }
        Timestamp::parse(text)
    }

    /// The moment that `text` stands for, in a column that has been surveyed.
    pub(super) fn moment(&mut self, row: &Row, column: Column, text: &str) -> Option<f64> {
        if let Some(stamp) = self.stamp(text) {
            return self.dated(row, column, stamp);
        }
        if let Some(minutes) = parse_clock(text) {
            return Some(minutes);
        }
        match self.parsed(text, column) {
            Ok(number) => {
                let number = self.unless_negative(row, column, number)?;
                self.plain(row, column, text, number)
            }
            Err(cause) if text.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte)) => {
                self.refuse_with(row, column, cause, "if it is a Unix time, set `time_unit: unix` in `load`")
            }
            Err(_) => {
                let cause = format!("is not a time: {}", quoted(text));
                self.refuse_with(row, column, cause, "write a number, 08:30, 8:30 AM or 2026-12-21T08:30")
            }
        }
    }

    /// The moment in a cell of a column that has been surveyed.
    pub fn moment_in(&mut self, row: &Row, column: Column) -> Option<f64> {
        let text = self.value(row, column)?;
        match self.stamp(text) {
            Some(_) if self.times.first_day.is_none() => {
                let cause = format!("is {}, and the stops have no date to count it from", quoted(text));
                self.refuse_with(row, column, cause, "write the time of day alone, or give the windows their dates")
            }
            Some(stamp) => self.since_midnight(row, column, stamp),
            None => self.moment(row, column, text),
        }
    }

    /// A moment before which something cannot happen. `None` also for one that is past when the day begins.
    pub fn not_before(&mut self, row: &Row, column: Column) -> Option<f64> {
        self.moment_in(row, column).filter(|&moment| moment > 0.0)
    }

    fn dated(&mut self, row: &Row, column: Column, stamp: Timestamp) -> Option<f64> {
        let moment = self.since_midnight(row, column, stamp)?;
        if moment < 0.0 {
            let cause = format!("is {}, before the first day of the stops", quoted(self.text(row, column)?));
            return self.refuse_with(row, column, cause, "check the date");
        }
        Some(moment)
    }

    /// Below 0 before the first day.
    fn since_midnight(
        &mut self,
        row: &Row,
        column: Column,
        Timestamp { date, minutes, offset }: Timestamp,
    ) -> Option<f64> {
        let text = quoted(self.text(row, column)?);
        if self.times.dates_only {
            let cause = format!("is {text}, a date without a time of day");
            return self.refuse_with(row, column, cause, "add the times, or put the column under `ignore`");
        }
        let days = match date {
            Ok(date) => {
                let day = self.day_of(row, column, date)?;
                day - self.times.first_day.unwrap_or(day)
            }
            Err(written) if Some(written) == self.times.strange_date.as_deref() && self.times.first_day.is_none() => 0,
            Err(_) => {
                let cause = format!("is {text}, and other rows have another date");
                return self.refuse_with(row, column, cause, "write dates as 2026-12-21");
            }
        };
        let zone_shift = offset.zip(self.times.utc_offset).map_or(0.0, |(own, common)| common - own);
        Some(1440.0 * f64::from(days) + minutes + zone_shift)
    }

    /// A moment that is written as a number.
    fn plain(&mut self, row: &Row, column: Column, text: &str, number: f64) -> Option<f64> {
        if self.times.counts_days {
            return Some((number * 1440.0).round());
        }
        if let Some(length) = self.times.unit.and_then(length_of)
            && self.time_unit_of(column).is_none()
        {
            self.impose(column, length, "time_unit");
        }
        let stated = self.units.stated(column).cloned();
        match self.times.unit {
            Some(TimeUnit::Hhmm) if self.time_unit_of(column).is_none() => self.hours_and_minutes(row, column, number),
            Some(TimeUnit::Unix) if number > 0.0 => {
                self.refuse(row, column, format!("is no Unix time: {}", quoted(text)))
            }
            None if is_padded_time(text) => {
                let cause = format!("is {text}, which could be a clock time or minutes");
                let help =
                    format!("write it as {}:{} or as {number}, or set `time_unit` in `load`", &text[..2], &text[2..]);
                self.refuse_with(row, column, cause, &help)
            }
            _ if self.time_unit_of(column).is_some() => Some(self.converted(number, &stated?, column, Wanted::MINUTES)),
            _ if number == 0.0 => Some(number),
            _ if !self.times.clock => {
                let unknown = stated.filter(|unit| matches!(unit, Stated::Unknown(_)));
                Some(unknown.map_or(number, |unit| self.converted(number, &unit, column, Wanted::MINUTES)))
            }
            _ if number <= 48.0 => {
                let cause = format!("is {text} among clock times, which could be hours or minutes");
                self.refuse_with(
                    row,
                    column,
                    cause,
                    &format!("write it as a clock time, such as {}", clock(60.0 * number)),
                )
            }
            _ => {
                let title = self.title(column);
                self.warn(format!(
                    "`{title}` has plain numbers among clock times; they are read as minutes after midnight"
                ));
                Some(number)
            }
        }
    }

    fn hours_and_minutes(&mut self, row: &Row, column: Column, number: f64) -> Option<f64> {
        let written = number;
        let number = if self.times.is_dotted { (1e8 * number).round() / 1e6 } else { number };
        let minutes = number % 100.0;
        if number.fract() != 0.0 || minutes >= 60.0 || number >= 10_000.0 {
            return self.refuse(row, column, format!("is {written}, which is no time as `hhmm`"));
        }
        self.note(
            Topic::Units,
            format!("`{}` is read as hours and minutes: 930 or 9.30 is 09:30.", self.title(column)),
        );
        Some((number - minutes) / 100.0 * 60.0 + minutes)
    }

    fn refuse_with(&mut self, row: &Row, column: Column, cause: String, help: &str) -> Option<f64> {
        self.refuse::<()>(row, column, cause);
        self.help(help);
        None
    }
}

/// The unit, if its numbers count from midnight.
fn length_of(unit: TimeUnit) -> Option<Unit> {
    match unit {
        TimeUnit::S => Some(Unit::SECOND),
        TimeUnit::Min => Some(Unit::MINUTE),
        TimeUnit::H => Some(Unit::HOUR),
        TimeUnit::Hhmm | TimeUnit::Unix => None,
    }
}
