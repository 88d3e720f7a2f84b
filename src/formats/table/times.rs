//! Moments in a table: numbers, clock times, timestamps, and the shares of a day that a spreadsheet keeps them as.

use std::ops::Range;

use jiff::civil::Date;

use super::Row;
use super::field::{minutes_in, split_unit};
use super::reader::{Column, Reader};
use crate::formats::cells::{parse_clock, quoted};
use crate::model::{NEVER, Problem, Window, clock};

/// The number that a spreadsheet keeps for 1 January 1970.
const SERIAL_1970: f64 = 25_569.0;
/// Dates that lie further apart than this, in days, are more likely a slip than one plan.
const LONGEST_SPAN: i32 = 7;

/// A date with a time of day.
struct Stamp<'a> {
    /// Days since 1970 for an ISO date. Any other stays as it was written, since its order of day and month is unknown.
    date: Result<i32, &'a str>,
    minutes: f64,
    /// Minutes ahead of UTC.
    offset: Option<f64>,
}

fn stamp(text: &str) -> Option<Stamp<'_>> {
    let (date, time) =
        text.split_once(['T', ' ']).filter(|(date, _)| date.len() >= 6 && date.split(['-', '/', '.']).count() == 3)?;
    let (time, offset) = match time.rfind(['+', '-', 'Z']).map(|at| time.split_at(at)) {
        Some((time, "Z")) => (time, Some(0.0)),
        Some((time, zone)) => {
            let digits = format!("{:0<4}", zone[1..].replace(':', ""));
            let minutes = parse_clock(&format!("{}:{}", digits.get(..2)?, digits.get(2..)?))?;
            (time, Some(if zone.starts_with('-') { -minutes } else { minutes }))
        }
        None => (time, None),
    };
    let iso = date
        .parse::<Date>()
        .ok()
        .and_then(|day| day.since(Date::constant(1970, 1, 1)).ok())
        .map(|since| since.get_days());
    Some(Stamp { date: iso.ok_or(date), minutes: parse_clock(time)?, offset })
}

/// How one table writes its moments.
#[derive(Default)]
pub struct Timekeeping {
    /// Whether it has clock times, so that its times are minutes after midnight.
    pub clock: bool,
    /// The day whose midnight they count from, in days since 1970, if it has ISO dates.
    pub first_day: Option<i32>,
    /// The first offset from UTC that it names. Other zones are brought to this one.
    pub utc_offset: Option<f64>,
    /// The first date that is not ISO.
    local_date: Option<String>,
    /// If its numbers are days, as a spreadsheet keeps times: the one that stands for the first midnight.
    day_zero: Option<f64>,
    /// Whether its windows end on dates that have no time of day, which a workbook gives as midnight.
    dates_only: bool,
}

impl Reader<'_> {
    /// Looks over the columns that hold moments. They count as those of `problem` do, if the table adds to one.
    pub fn survey_times(&mut self, columns: &[Column], problem: Option<&Problem>) {
        let reader = &*self;
        let cells = || {
            reader
                .table
                .rows
                .iter()
                .flat_map(|row| columns.iter().filter_map(move |&column| Some((reader.text(row, column)?, column))))
        };
        let stamps = || cells().filter_map(|(text, _)| stamp(text));
        let has_clock = cells().any(|(text, _)| parse_clock(text).is_some()) || stamps().next().is_some();
        let follows_clock = problem.is_some_and(|problem| problem.clock);
        // A spreadsheet's days show as numbers with long decimals that come to whole minutes.
        let all_days_in = |range: Range<f64>| {
            let is_days = |days: f64| range.contains(&days) && (1440.0 * days - (1440.0 * days).round()).abs() < 0.08;
            cells().all(|(text, column)| {
                minutes_in(reader.title(column)).is_none() && reader.parsed(text, column).is_ok_and(is_days)
            })
        };
        let has_decimals =
            |least: usize| cells().any(|(text, _)| text.rsplit_once(['.', ',']).is_some_and(|(_, d)| d.len() >= least));
        let are_shares = has_decimals(if follows_clock { 1 } else { 4 }) && all_days_in(0.0..2.0);
        let are_dates = has_decimals(4) && all_days_in(36_526.0..73_051.0);
        let serials = cells().filter(|_| are_dates).flat_map(|(text, column)| reader.parsed(text, column));
        let days: Vec<i32> =
            stamps().flat_map(|stamp| stamp.date).chain(serials.map(|serial| (serial - SERIAL_1970) as i32)).collect();
        let first_day = problem.and_then(|problem| problem.first_day).or(days.iter().copied().min());
        let day_zero = first_day.filter(|_| are_dates).map(|day| SERIAL_1970 + f64::from(day));
        let ends = || cells().filter(|(_, column)| Some(column) == columns.last());
        let dates_only = ends().next().is_some()
            && ends().all(|(text, _)| stamp(text).is_some())
            && stamps().all(|stamp| stamp.minutes == 0.0);
        self.times = Timekeeping {
            clock: has_clock || follows_clock || are_shares || are_dates,
            first_day,
            utc_offset: problem.and_then(|problem| problem.utc_offset).or(stamps().find_map(|stamp| stamp.offset)),
            local_date: stamps().find_map(|stamp| stamp.date.err()).map(str::to_owned),
            day_zero: day_zero.or(are_shares.then_some(0.0)),
            dates_only,
        };
        if self.times.day_zero.is_some() {
            self.warn("the times are read as days, as a spreadsheet keeps them: 0.5 is 12:00");
        }
        if let Some(span) = days.iter().max().zip(first_day).map(|(last, first)| last - first)
            && span > LONGEST_SPAN
        {
            self.warn(&format!("the dates span {span} days, and all go into one plan: is one of them mistyped?"));
        }
    }

    /// A length of time in minutes: a number in the unit of its title, `10 min`, or hours and minutes such as `0:10`.
    pub fn duration(&mut self, row: &Row, column: Column) -> Option<f64> {
        let (text, title) = (self.text(row, column)?, self.title(column));
        if let Some(minutes) = parse_clock(text) {
            let has_no_hours = split_unit(title).1.eq_ignore_ascii_case("mm:ss") && text.matches(':').count() == 1;
            return Some(if has_no_hours { minutes / 60.0 } else { minutes });
        }
        let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
        if let Some(minutes) = minutes_in(unit).and_then(|unit| Some(unit * self.parsed(number, column).ok()?))
            && minutes >= 0.0
        {
            return Some(minutes);
        }
        let value = self.amount(row, column)?;
        let is_days = self.times.day_zero.is_some() && value < 0.25 && minutes_in(title).is_none();
        Some(if is_days { (value * 86400.0).round() / 60.0 } else { self.in_minutes(value, title) })
    }

    fn in_minutes(&mut self, value: f64, title: &str) -> f64 {
        let unit = minutes_in(title).unwrap_or(1.0);
        if unit != 1.0 && !self.times.clock {
            self.warn(&format!("`{title}` is turned into minutes"));
        }
        value * unit
    }

    /// A moment, in a column that has been surveyed.
    pub fn time(&mut self, row: &Row, column: Column) -> Option<f64> {
        let (text, title) = (self.text(row, column)?, self.title(column));
        if let Some(Stamp { date, minutes, offset }) = stamp(text) {
            if self.times.dates_only {
                let message = format!("`{title}` is {}, a date without a time of day", quoted(text));
                return self.refuse(row, message, "add the times, or put the column under `ignore`");
            }
            let days = match date {
                Ok(day) => day - self.times.first_day.unwrap_or(day),
                Err(written) if Some(written) == self.times.local_date.as_deref() && self.times.first_day.is_none() => {
                    0
                }
                Err(_) => {
                    return self.refuse(
                        row,
                        format!("`{title}` is {}, and other rows have another date", quoted(text)),
                        "write dates as 2026-12-21",
                    );
                }
            };
            let moment = 1440.0 * f64::from(days)
                + minutes
                + offset.zip(self.times.utc_offset).map_or(0.0, |(own, common)| common - own);
            return self.unless_before(row, column, moment);
        }
        if let Some(minutes) = parse_clock(text) {
            return Some(minutes);
        }
        if self.parsed(text, column).is_err()
            && !text.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte))
        {
            return self.refuse(
                row,
                format!("`{title}` is not a time: {}", quoted(text)),
                "write a number, 08:30, 8:30 AM or 2026-12-21T08:30",
            );
        }
        let number = self.amount(row, column)?;
        if let Some(zero) = self.times.day_zero {
            return self.unless_before(row, column, ((number - zero) * 1440.0).round());
        }
        let is_padded = text.len() == 4 && text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit());
        match number {
            number if is_padded && number > 0.0 => self.refuse(
                row,
                format!("`{title}` is {text}, which could be a clock time or minutes"),
                &format!("write it as {}:{} or as {number}", &text[..2], &text[2..]),
            ),
            number if minutes_in(title).is_some() => Some(self.in_minutes(number, title)),
            number if !self.times.clock || number == 0.0 => Some(number),
            number if number <= 48.0 => self.refuse(
                row,
                format!("`{title}` is {text} among clock times, which could be hours or minutes"),
                &format!("write it as a clock time, such as {}", crate::model::clock(60.0 * number.abs())),
            ),
            minutes => {
                self.warn(&format!(
                    "`{title}` has plain numbers among clock times; they are read as minutes after midnight"
                ));
                Some(minutes)
            }
        }
    }

    fn unless_before(&mut self, row: &Row, column: Column, moment: f64) -> Option<f64> {
        if moment >= 0.0 {
            return Some(moment);
        }
        let (text, title) = (quoted(self.text(row, column)?), self.title(column));
        self.refuse(row, format!("`{title}` is {text}, before the first day of the stops"), "check the date")
    }

    fn refuse(&mut self, row: &Row, message: String, help: &str) -> Option<f64> {
        self.fault(row, message);
        self.help(help);
        None
    }

    /// A blank `open` or `close` sets no limit on that side.
    pub fn window(&mut self, row: &Row, open: Column, close: Column) -> Window {
        let window = Window::new(self.time(row, open).unwrap_or(0.0), self.time(row, close).unwrap_or(NEVER));
        if window.close < window.open {
            let [from, to] = [open, close].map(|column| self.text(row, column).unwrap_or_default());
            self.fault(row, format!("the window ends at {to}, before it starts at {from}"));
            if self.times.clock {
                self.help(format!("for a window that runs past midnight, write {}", clock(window.close + 1440.0)));
            }
        }
        window
    }
}
