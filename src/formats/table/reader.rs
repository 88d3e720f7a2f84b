//! Finds columns by name and reads cells by type.

use std::collections::HashMap;

use super::{Row, Table};
use crate::control::Control;
use crate::fault::{Error, Fault, Result, closest, listed};
use crate::formats::cells::{parse_clock, parse_number, quoted};
use crate::model::{NEVER, Window, clock, short};

/// A column that a kind of table knows, by its own name and then by others in use.
#[derive(Clone, Copy)]
pub struct Field(pub &'static [&'static str]);

impl Field {
    pub const ID: Self = Self(&["id"]);
    pub const OPEN: Self = Self(&["open"]);
    pub const CLOSE: Self = Self(&["close"]);
    pub const PRICE: Self = Self(&["price"]);

    pub fn name(self) -> &'static str {
        self.0[0]
    }
}

/// The index of a column, if the table has it.
pub type Column = Option<usize>;

pub struct Reader<'a> {
    pub table: &'a Table,
    /// Whether any time was written as a clock time.
    pub clock: bool,
    /// Whose row is being read, such as `customer 12`.
    pub subject: String,
    faults: Vec<Fault>,
    used: Vec<bool>,
    absent: Vec<&'static str>,
}

impl<'a> Reader<'a> {
    pub fn new(table: &'a Table) -> Self {
        let used = vec![false; table.header.cells.len()];
        let mut reader =
            Self { table, clock: false, subject: String::new(), faults: Vec::new(), used, absent: Vec::new() };
        for row in table.rows.iter().filter(|row| row.cells.len() != table.header.cells.len()) {
            reader.fault(
                row,
                format!("this row has {} cells, and the header has {}", row.cells.len(), table.header.cells.len()),
            );
        }
        reader
    }

    pub fn column(&mut self, field: Field) -> Column {
        let header = &self.table.header;
        let found: Vec<usize> = (0..header.cells.len())
            .filter(|&index| field.0.contains(&header.cells[index].to_lowercase().as_str()))
            .collect();
        found.iter().for_each(|&index| self.used[index] = true);
        match found.len() {
            0 => self.absent.push(field.name()),
            1 => {}
            _ => self.fault(header, format!("more than one column is `{}`", field.name())),
        }
        found.first().copied()
    }

    /// The column with this very title, for titles that come from the study and not from the kind of table.
    pub fn titled(&mut self, title: &str) -> Column {
        let index = self.table.header.cells.iter().position(|cell| cell.eq_ignore_ascii_case(title))?;
        self.claim(index);
        Some(index)
    }

    /// Counts a column as used.
    pub fn claim(&mut self, index: usize) {
        self.used[index] = true;
    }

    /// Fails at once if the column is missing, since every row would be a fault.
    pub fn required(&mut self, field: Field) -> Result<Column> {
        let header = &self.table.header;
        let missing = || {
            let found = listed(header.cells.iter().map(|cell| quoted(cell)), 12);
            self.table
                .fault(header, format!("there is no `{}` column", field.name()))
                .help(format!("the header has {found}"))
        };
        let missing = missing();
        self.column(field).map(Some).ok_or_else(|| missing.into())
    }

    pub fn fault(&mut self, row: &Row, message: impl AsRef<str>) {
        let subject = if self.subject.is_empty() { String::new() } else { format!("{}: ", self.subject) };
        self.faults.push(self.table.fault(row, format!("{subject}{}", message.as_ref())));
    }

    /// Adds a remedy to the last fault.
    pub fn help(&mut self, help: impl Into<String>) {
        if let Some(fault) = self.faults.last_mut() {
            fault.help = Some(help.into());
        }
    }

    /// The cell's text, unless it is blank or the table has no such column.
    pub fn text<'r>(&self, row: &'r Row, column: Column) -> Option<&'r str> {
        row.cells.get(column?).map(String::as_str).filter(|cell| !cell.is_empty())
    }

    fn title(&self, column: Column) -> &'a str {
        column.map_or("", |index| &self.table.header.cells[index])
    }

    /// Records a fault if the table has the column and the cell is blank.
    pub fn filled(&mut self, row: &Row, column: Column) -> Column {
        if column.is_some() && self.text(row, column).is_none() {
            self.fault(row, format!("`{}` is blank", self.title(column)));
        }
        column
    }

    /// The customer that the row names, who becomes the subject of its faults.
    pub fn customer(&mut self, row: &Row, id: Column, customers: &HashMap<&str, usize>) -> Option<usize> {
        self.subject.clear();
        let id = self.filled(row, id);
        let name = self.text(row, id)?;
        self.subject = format!("customer {name}");
        let site = customers.get(name).copied();
        if site.is_none() {
            self.fault(row, "the problem has no customer with this id");
            // Spreadsheets drop the zeros of an id such as 007.
            let same = |other: &&&str| other.trim_start_matches('0').eq_ignore_ascii_case(name.trim_start_matches('0'));
            if let Some(near) = customers.keys().filter(|_| self.faults.len() < 100).filter(same).min() {
                self.help(format!("did you mean `{near}`?"));
            }
        }
        site
    }

    /// `None` for a blank cell, and for a wrong one, which is recorded.
    pub fn number(&mut self, row: &Row, column: Column) -> Option<f64> {
        parse_number(self.text(row, column)?)
            .map_err(|cause| self.fault(row, format!("`{}` {cause}", self.title(column))))
            .ok()
    }

    /// A number that cannot be negative.
    pub fn amount(&mut self, row: &Row, column: Column) -> Option<f64> {
        let value = self.number(row, column)?;
        if value < 0.0 {
            self.fault(row, format!("`{}` is negative: {}", self.title(column), short(value)));
        }
        Some(value).filter(|&value| value >= 0.0)
    }

    /// A percentage as a share of 1. `None`, and no fault, if the cell holds anything else.
    pub fn share(&self, row: &Row, column: Column) -> Option<f64> {
        let number = self.text(row, column)?.strip_suffix('%')?.trim_end();
        parse_number(number).ok().filter(|&percent| percent >= 0.0).map(|percent| percent / 100.0)
    }

    /// A length of time: a number, or hours and minutes such as `0:10`.
    pub fn duration(&mut self, row: &Row, column: Column) -> Option<f64> {
        parse_clock(self.text(row, column)?).or_else(|| self.amount(row, column))
    }

    /// A moment: a number, or a clock time.
    pub fn time(&mut self, row: &Row, column: Column) -> Option<f64> {
        self.clock |= parse_clock(self.text(row, column)?).is_some();
        self.duration(row, column)
    }

    /// A blank `open` or `close` sets no limit on that side.
    pub fn window(&mut self, row: &Row, open: Column, close: Column) -> Window {
        let window = Window::new(self.time(row, open).unwrap_or(0.0), self.time(row, close).unwrap_or(NEVER));
        if window.close < window.open {
            let [from, to] = [open, close].map(|column| self.text(row, column).unwrap_or_default());
            self.fault(row, format!("the window ends at {to}, before it starts at {from}"));
            if self.clock {
                self.help(format!("for a window that runs past midnight, write {}", clock(window.close + 1440.0)));
            }
        }
        window
    }

    /// Fails with every fault found, and warns of each column that was not read.
    pub fn finish(mut self, control: &Control) -> Result<()> {
        for (index, title) in self.table.header.cells.iter().enumerate().filter(|&(index, _)| !self.used[index]) {
            if self.table.rows.iter().any(|row| self.text(row, Some(index)).is_some()) {
                let hint = closest(title, self.absent.iter().copied()).map(|name| format!("; did you mean `{name}`?"));
                control.warn(format!("the column {} is not used{}", quoted(title), hint.unwrap_or_default()));
            }
        }
        self.faults.sort_by_key(|fault| fault.place.as_ref().map(|place| place.line));
        Error::unless_none(self.faults)
    }
}
