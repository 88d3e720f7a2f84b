//! Moments in a table: numbers, clock times, timestamps, and the shares of a day that a spreadsheet keeps them as.

use jiff::civil::Date;

use super::reader::{Column, Reader};
use super::{Row, field::split_unit};
use crate::formats::cells::{parse_clock, quoted};
use crate::model::{NEVER, Window, clock};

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
    offset: Option<f64>,
    /// The first date that is not ISO.
    local_date: Option<String>,
    in_days: bool,
}

impl Reader<'_> {
    /// Looks over the columns that hold moments. `first_day` is the one that other tables of the problem count from.
    pub fn survey_times(&mut self, columns: &[Column], first_day: Option<i32>) {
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
        // Shares of a day show as small numbers with long decimals that come to whole minutes.
        let is_day_share = |(text, column): (&str, Column)| {
            reader
                .parsed(text, column)
                .is_ok_and(|days| (0.0..2.0).contains(&days) && (1440.0 * days - (1440.0 * days).round()).abs() < 0.08)
        };
        let in_days = !has_clock && cells().all(is_day_share) && cells().any(|(text, _)| text.len() >= 6);
        self.times = Timekeeping {
            clock: has_clock || in_days,
            first_day: first_day.or(stamps().filter_map(|stamp| stamp.date.ok()).min()),
            offset: stamps().find_map(|stamp| stamp.offset),
            local_date: stamps().find_map(|stamp| stamp.date.err()).map(str::to_owned),
            in_days,
        };
        if in_days {
            self.warn("the times are read as shares of a day, as a spreadsheet keeps them: 0.5 is 12:00");
        }
    }

    /// A length of time: a number, or hours and minutes such as `0:10`. Among clock times, a title's `(h)` or `(s)` counts.
    pub fn duration(&mut self, row: &Row, column: Column) -> Option<f64> {
        let text = self.text(row, column)?;
        let unit = match split_unit(self.title(column)).1.to_lowercase().as_str() {
            "h" | "hr" | "hrs" | "hours" if self.times.clock => 60.0,
            "s" | "sec" | "secs" | "seconds" if self.times.clock => 1.0 / 60.0,
            _ => 1.0,
        };
        parse_clock(text).or_else(|| {
            let value = self.amount(row, column)?;
            Some(if self.times.in_days && value < 0.25 { (value * 1440.0).round() } else { value * unit })
        })
    }

    /// A moment, in a column that has been surveyed.
    pub fn time(&mut self, row: &Row, column: Column) -> Option<f64> {
        let (text, title) = (self.text(row, column)?, self.title(column));
        if let Some(Stamp { date, minutes, offset }) = stamp(text) {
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
                + offset.zip(self.times.offset).map_or(0.0, |(own, common)| common - own);
            return Some(moment).filter(|&moment| moment >= 0.0).or_else(|| {
                self.refuse(
                    row,
                    format!("`{title}` is {}, before the first day of the stops", quoted(text)),
                    "check the date",
                )
            });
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
        match self.amount(row, column)? {
            days if self.times.in_days => Some((days * 1440.0).round()),
            number if !self.times.clock || number == 0.0 => Some(number),
            number if number <= 48.0 => self.refuse(
                row,
                format!("`{title}` is {text} among clock times, which could be hours or minutes"),
                "write it as 08:30",
            ),
            minutes => {
                self.warn(&format!(
                    "`{title}` has plain numbers among clock times; they are read as minutes after midnight"
                ));
                Some(minutes)
            }
        }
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
