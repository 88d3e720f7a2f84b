//! Reads cells by type, and collects what there is to say about them.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};

use indexmap::IndexSet;

use super::claims::Claims;
use super::column_units::Units;
use super::decimal_marks::Marks;
use super::faults::Faults;
use super::numbers::{Evidence, parse};
use super::rows::{Column, Row, Storage, Table};
use super::timekeeping::Timekeeping;
use super::totals::is_total;
use crate::control::{Control, Topic};
use crate::fault::{Error, Fault, Result, closest, listed};
use crate::formats::cells::{is_blank, is_error, parse_flag, quoted};
use crate::model::short;

pub struct Reader<'a> {
    pub table: &'a Table,
    pub times: Timekeeping,
    pub units: Units,
    /// Whose row is being read, such as `customer 12`.
    pub subject: String,
    pub(super) claims: Claims,
    faults: Faults,
    /// The line and column of each cell that has a fault. One is enough for a cell.
    faulty: HashSet<(usize, usize)>,
    warnings: IndexSet<String>,
    notes: IndexSet<(Topic, String)>,
    marks: OnceCell<Marks>,
    loose_ids: OnceCell<HashSet<String>>,
}

impl<'a> Reader<'a> {
    /// A reader that has not yet claimed the columns that the pipeline names.
    pub(super) fn unchecked(table: &'a Table) -> Self {
        Self {
            table,
            times: Timekeeping::default(),
            units: Units::of(table),
            subject: String::new(),
            claims: Claims::of(table),
            faults: Faults::default(),
            faulty: HashSet::new(),
            warnings: table.warnings.iter().cloned().collect(),
            notes: IndexSet::new(),
            marks: OnceCell::new(),
            loose_ids: OnceCell::new(),
        }
    }

    /// Hands its warnings and notes to `control`, and fails with its faults.
    pub(super) fn report(self, control: &Control) -> Result<()> {
        for warning in self.warnings {
            control.warn(warning);
        }
        for (topic, note) in self.notes {
            control.note(topic, note);
        }
        Error::unless_none(self.faults.into_messages())
    }

    /// A fault in the header, which lists it.
    pub fn header_fault(&self, message: impl Into<String>) -> Fault {
        let table = self.table;
        if table.lacks_header() {
            let help = "add a row of titles, or set `header: false` and name the columns by number, as in \
                        `columns: {id: column 1}`";
            return table.fault(&table.header, format!("the table has no header, so {}", message.into())).help(help);
        }
        let found = listed(table.header.cells.iter().filter(|title| !title.is_empty()).map(quoted), 12);
        table.fault(&table.header, message).help(format!("the header has {found}"))
    }

    pub fn fault(&mut self, row: &Row, cause: impl AsRef<str>) {
        self.fault_in(row, None, cause);
    }

    /// A fault of one cell.
    pub fn fault_in(&mut self, row: &Row, column: Column, cause: impl AsRef<str>) {
        let cause = cause.as_ref();
        let subject = if self.subject.is_empty() { String::new() } else { format!("{}: ", self.subject) };
        let title = column.map(|_| self.title(column));
        self.faults.add(self.table.fault(row, format!("{subject}{cause}")), title, cause);
    }

    /// A fault of one cell, as a sentence that starts with the column's title.
    pub(super) fn refuse<T>(&mut self, row: &Row, column: Column, rest: impl AsRef<str>) -> Option<T> {
        self.fault_in(row, column, format!("`{}` {}", self.title(column), rest.as_ref()));
        if column.is_some_and(|column| self.claims.guessed.contains(&column)) {
            self.help("the column is read because of its title; if it means something else, put it under `ignore`");
        }
        None
    }

    /// Adds a remedy to the last fault.
    pub fn help(&mut self, help: impl Into<String>) {
        if let Some(fault) = self.faults.last_mut() {
            fault.help = Some(help.into());
        }
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.insert(warning.into());
    }

    /// Tells how something was read.
    pub fn note(&mut self, topic: Topic, note: impl Into<String>) {
        self.notes.insert((topic, note.into()));
    }

    /// The cell's text, unless it is empty or the table has no such column.
    pub fn text<'r>(&self, row: &'r Row, column: Column) -> Option<&'r str> {
        row.cells.get(column?).filter(|cell| !cell.is_empty())
    }

    /// Whether the cell holds more than nothing, or a mark for nothing such as `-`.
    pub fn has_value(&self, row: &Row, column: Column) -> bool {
        self.text(row, column).is_some_and(|text| !is_blank(text))
    }

    /// The text of a cell that is to be a number or a time. `None` if it is blank or an error, which is recorded.
    pub fn value<'r>(&mut self, row: &'r Row, column: Column) -> Option<&'r str> {
        let column = self.sound(row, column);
        self.text(row, column).filter(|text| !is_blank(text))
    }

    /// Records a fault if the cell shows that a formula failed. Gives the column to read, if any.
    pub fn sound(&mut self, row: &Row, column: Column) -> Column {
        let Some(error) = self.text(row, column).filter(|text| is_error(text)) else { return column };
        if self.faulty.insert((row.line, column?)) {
            self.fault_in(row, column, format!("`{}` has no value: {error}", self.title(column)));
        }
        None
    }

    /// A name, without what a spreadsheet needs to keep it from being a formula or a number: `'=1+1`, `="007"`.
    pub fn name<'r>(&self, row: &'r Row, column: Column) -> Option<&'r str> {
        let text = self.text(row, column)?;
        let guarded = text.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@']));
        guarded.or_else(|| text.strip_prefix("=\"")?.strip_suffix('"')).or(Some(text))
    }

    pub fn title(&self, column: Column) -> &'a str {
        column.and_then(|index| self.table.header.cells.get(index)).unwrap_or_default()
    }

    /// Records a fault if the table has the column and the cell has no name. Gives the column to read, if any.
    pub fn named(&mut self, row: &Row, column: Column) -> Column {
        let is_cut_off = self.table.storage != Storage::Workbook && column? >= row.cells.len();
        if self.text(row, column).is_none() && !is_cut_off && self.faulty.insert((row.line, column?)) {
            self.fault_in(row, column, format!("`{}` is blank", self.title(column)));
        }
        self.sound(row, column)
    }

    /// As [`Self::named`], for a number or a time.
    pub fn filled(&mut self, row: &Row, column: Column) -> Column {
        match self.text(row, column) {
            Some(mark) if is_blank(mark) => self.refuse(row, column, format!("is blank: {}", quoted(mark))),
            _ => self.named(row, column),
        }
    }

    /// Records a fault if `name` is what a sheet calls a row of sums, and the row was not passed over as one.
    pub fn refuse_totals(&mut self, row: &Row, name: &str) {
        if is_total(name) {
            self.fault(row, "this looks like a row of totals");
            self.help("remove it, or give it another name");
        }
    }

    /// The customer that the row names, who becomes the subject of its faults.
    pub fn customer(&mut self, row: &Row, id: Column, customers: &HashMap<&str, usize>) -> Option<usize> {
        self.subject.clear();
        let id = self.named(row, id);
        let name = self.name(row, id)?;
        self.subject = format!("customer {name}");
        let site = customers.get(name).copied();
        if site.is_none() {
            self.fault_in(row, id, "the problem has no customer with this id");
            if let Some(near) = self.faults.last_mut().and_then(|_| lookalike(name, customers)) {
                self.help(format!("did you mean `{near}`? Copy it from the stops: ids that look alike may differ"));
            }
        }
        site
    }

    /// Whether the row names someone who is no customer. One whose id is a customer's but for its case or its zeros is
    /// not taken for unknown, since to pass over that row would lose it.
    pub fn is_unknown_id(&self, row: &Row, id: Column, customers: &HashMap<&str, usize>) -> bool {
        let Some(name) = self.name(row, id).filter(|name| !is_error(name)) else { return false };
        let known = self.loose_ids.get_or_init(|| customers.keys().map(|id| loosely(id)).collect());
        !known.contains(&loosely(name))
    }

    /// `text` as a number, were it in that column. The error completes a sentence that starts with the title.
    pub fn parsed(&self, text: &str, column: Column) -> Result<f64, String> {
        parse(text, || self.marks.get_or_init(|| Marks::of(self.table)).evidence(column))
    }

    /// `None` for a blank cell, and for a wrong one, which is recorded.
    pub fn number(&mut self, row: &Row, column: Column) -> Option<f64> {
        let text = self.value(row, column)?;
        self.parsed(text, column).map_or_else(|cause| self.refuse(row, column, cause), Some)
    }

    /// A number that is too small to have thousands, so that `52.370` and `52,370` are plain.
    pub fn degrees(&mut self, row: &Row, column: Column) -> Option<f64> {
        let text = self.value(row, column)?.trim_end_matches('°');
        let mark = if text.contains(',') { ',' } else { '.' };
        parse(text, || Evidence::Near(mark)).map_or_else(|cause| self.refuse(row, column, cause), Some)
    }

    /// A number that cannot be negative.
    pub fn amount(&mut self, row: &Row, column: Column) -> Option<f64> {
        let value = self.number(row, column)?;
        self.unless_negative(row, column, value)
    }

    /// A count.
    pub fn whole(&mut self, row: &Row, column: Column) -> Option<usize> {
        let value = self.amount(row, column)?;
        if value.fract() != 0.0 {
            self.fault_in(row, column, format!("`{}` is not a whole number: {}", self.title(column), short(value)));
            return None;
        }
        Some(value as usize)
    }

    pub(super) fn unless_negative(&mut self, row: &Row, column: Column, value: f64) -> Option<f64> {
        if value < 0.0 { self.refuse(row, column, format!("is negative: {}", short(value))) } else { Some(value) }
    }

    pub fn flag(&mut self, row: &Row, column: Column) -> Option<bool> {
        let text = self.value(row, column)?;
        parse_flag(text).or_else(|| self.refuse(row, column, format!("is neither yes nor no: {}", quoted(text))))
    }

    /// A percentage as a share of 1. `None`, and no fault, if the cell holds anything else.
    pub fn share(&self, row: &Row, column: Column) -> Option<f64> {
        let number = self.text(row, column)?.strip_suffix('%')?.trim_end();
        self.parsed(number, column).ok().filter(|&percent| percent >= 0.0).map(|percent| percent / 100.0)
    }
}

/// An id without its first zeros, its case and its accented letters, which can be stored as one sign or as two.
fn loosely(id: &str) -> String {
    let mut letters = String::new();
    for letter in id.trim_start_matches('0').to_lowercase().chars() {
        match letter {
            // A combining accent, which belongs to the letter before it.
            '\u{300}'..='\u{36f}' => {
                letters.pop();
            }
            '\u{c0}'..='\u{24f}' => {}
            _ => letters.push(letter),
        }
    }
    letters
}

/// The id that `name` would be but for a spreadsheet, which drops the zeros of `007`, or but for an accent or a space
/// that can be stored in two ways.
fn lookalike<'c>(name: &str, customers: &HashMap<&'c str, usize>) -> Option<&'c str> {
    let mut ids: Vec<&str> = customers.keys().copied().collect();
    ids.sort_unstable();
    let same = |other: &&str| loosely(other) == loosely(name);
    ids.iter().copied().find(same).or_else(|| closest(name, ids).filter(|near| !near.is_ascii() || !name.is_ascii()))
}
