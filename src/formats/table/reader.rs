//! Finds columns by name and reads cells by type.

use std::cell::OnceCell;
use std::collections::HashMap;

use indexmap::IndexSet;

use super::field::{Field, is_total, same_title, split_unit};
use super::numbers::{Evidence, Marks, parse};
use super::times::Timekeeping;
use super::workbook::UNCALCULATED;
use super::{Row, Storage, Table};
use crate::control::Control;
use crate::fault::{Error, Fault, Result, closest, counted, listed};
use crate::formats::cells::quoted;
use crate::model::short;

/// Past this many faults, more would only take memory.
const MOST_FAULTS: usize = 10_000;

/// What a spreadsheet shows where a formula failed. It would pass for a name.
const ERRORS: [&str; 8] = ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", UNCALCULATED];

/// The index of a column, if the table has it.
pub type Column = Option<usize>;

pub struct Reader<'a> {
    pub table: &'a Table,
    pub times: Timekeeping,
    /// Whose row is being read, such as `customer 12`.
    pub subject: String,
    faults: Vec<Fault>,
    warnings: IndexSet<String>,
    used: Vec<bool>,
    /// The fields that were looked for and not found.
    absent: Vec<Field>,
    marks: OnceCell<Marks>,
}

impl<'a> Reader<'a> {
    pub fn new(table: &'a Table) -> Self {
        let width = table.header.cells.len();
        let (times, subject, faults, absent, marks) = Default::default();
        let mut reader = Self {
            table,
            times,
            subject,
            faults,
            warnings: table.remark.iter().cloned().collect(),
            used: vec![false; width],
            absent,
            marks,
        };
        let titled = table
            .header
            .cells
            .iter()
            .collect::<Vec<_>>()
            .iter()
            .rposition(|title| !title.is_empty())
            .map_or(0, |last| last + 1);
        for row in &table.rows {
            let overflows = row.cells.iter().skip(width).any(|cell| !cell.is_empty());
            match table.storage {
                Storage::Workbook if overflows => reader.warn("cells to the right of the header are not used"),
                Storage::Delimited(delimiter) if overflows || row.cells.len() < titled => {
                    let (first, count) = (quoted(&row.cells[0]), counted(row.cells.len(), "cell"));
                    reader.fault(
                        row,
                        format!("the row that starts with {first} has {count}, and the header has {width}"),
                    );
                    let cause = if !overflows {
                        "is the file cut off? A blank cell still needs its delimiter".into()
                    } else {
                        format!("put quotes around a cell that has a `{}` in it", delimiter as char)
                    };
                    reader.help(cause);
                }
                _ => {}
            }
        }
        reader
    }

    /// The column that has the likeliest of the field's names, among those that are not yet taken.
    pub fn column(&mut self, field: Field) -> Column {
        let header = &self.table.header;
        let free = header.cells.iter().enumerate().filter(|&(index, _)| !self.used[index]);
        let mut found: Vec<(usize, usize)> =
            free.filter_map(|(index, title)| Some((field.rank(title)?, index))).collect();
        found.sort_unstable();
        match found[..] {
            [] => self.absent.push(field),
            [(first, a), (second, b), ..] if first == second => {
                self.fault(header, format!("the columns {} and {} are both `{}`", a + 1, b + 1, field.name()));
                self.claim(b);
            }
            _ => {}
        }
        found.first().map(|&(_, index)| index).inspect(|&index| self.claim(index))
    }

    /// The column with this very title, for titles that come from the study and not from the kind of table.
    pub fn titled(&mut self, title: &str) -> Column {
        let cells = &self.table.header.cells;
        let loosely = || cells.iter().position(|cell| same_title(cell, title) && cell.contains(char::is_alphabetic));
        cells.iter().position(|cell| cell == title).or_else(loosely).inspect(|&index| self.claim(index))
    }

    /// Counts a column as used.
    pub fn claim(&mut self, index: usize) {
        self.used[index] = true;
    }

    /// The columns that nothing has taken so far.
    pub fn unclaimed(&self) -> Vec<(usize, &'a str)> {
        self.table.header.cells.iter().enumerate().filter(|&(index, _)| !self.used[index]).collect()
    }

    /// A fault in the header, which lists it.
    pub fn header_fault(&self, message: impl Into<String>) -> Fault {
        let found = listed(self.table.header.cells.iter().filter(|title| !title.is_empty()).map(quoted), 12);
        self.table.fault(&self.table.header, message).help(format!("the header has {found}"))
    }

    /// Fails at once if the column is missing, since every row would be a fault.
    pub fn required(&mut self, field: Field) -> Result<Column> {
        self.column(field)
            .map(Some)
            .ok_or_else(|| self.header_fault(format!("there is no `{}` column", field.name())).into())
    }

    pub fn fault(&mut self, row: &Row, message: impl AsRef<str>) {
        let subject = if self.subject.is_empty() { String::new() } else { format!("{}: ", self.subject) };
        self.faults.truncate(MOST_FAULTS);
        self.faults.push(self.table.fault(row, format!("{subject}{}", message.as_ref())));
    }

    /// Adds a remedy to the last fault.
    pub fn help(&mut self, help: impl Into<String>) {
        if let Some(fault) = self.faults.last_mut() {
            fault.help = Some(help.into());
        }
    }

    pub fn warn(&mut self, warning: &str) {
        self.warnings.insert(warning.to_owned());
    }

    /// The cell's text, unless it is blank or the table has no such column.
    pub fn text<'r>(&self, row: &'r Row, column: Column) -> Option<&'r str> {
        row.cells.get(column?).filter(|cell| !cell.is_empty())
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

    /// Records a fault if the table has the column and the cell has no value. Gives the column to read, if any.
    pub fn filled(&mut self, row: &Row, column: Column) -> Column {
        let is_cut_off =
            self.table.storage != Storage::Workbook && column.is_some_and(|index| index >= row.cells.len());
        if column.is_some() && self.text(row, column).is_none() && !is_cut_off {
            self.fault(row, format!("`{}` is blank", self.title(column)));
        }
        if let Some(error) = self.text(row, column).filter(|text| ERRORS.contains(text)) {
            self.fault(row, format!("`{}` has no value: {error}", self.title(column)));
            return None;
        }
        column
    }

    /// Records a fault if `name` is what a sheet calls a row of sums, which would pass for one more customer or type.
    pub fn refuse_totals(&mut self, row: &Row, name: &str) {
        if is_total(name) {
            self.fault(row, "this looks like a row of totals");
            self.help("remove it, or give it another name");
        }
    }

    /// The customer that the row names, who becomes the subject of its faults.
    pub fn customer(&mut self, row: &Row, id: Column, customers: &HashMap<&str, usize>) -> Option<usize> {
        self.subject.clear();
        let id = self.filled(row, id);
        let name = self.name(row, id)?;
        self.subject = format!("customer {name}");
        let site = customers.get(name).copied();
        if site.is_none() {
            self.fault(row, "the problem has no customer with this id");
            // Spreadsheets drop the zeros of an id such as 007, and an accent or a space can be stored in two ways.
            let same = |other: &&&str| other.trim_start_matches('0').eq_ignore_ascii_case(name.trim_start_matches('0'));
            let nearest = || {
                let mut ids: Vec<&str> = customers.keys().copied().collect();
                ids.sort_unstable();
                ids.iter()
                    .find(same)
                    .copied()
                    .or_else(|| closest(name, ids).filter(|near| !near.is_ascii() || !name.is_ascii()))
            };
            if let Some(near) = (self.faults.len() < 100).then(nearest).flatten() {
                self.help(format!("did you mean `{near}`? Copy it from the stops: ids that look alike may differ"));
            }
        }
        site
    }

    /// `text` as a number, were it in that column. The error completes a sentence that starts with the title.
    pub fn parsed(&self, text: &str, column: Column) -> Result<f64, String> {
        parse(text, || self.marks.get_or_init(|| Marks::of(self.table)).evidence(column))
    }

    /// `None` for a blank cell, and for a wrong one, which is recorded.
    pub fn number(&mut self, row: &Row, column: Column) -> Option<f64> {
        let parsed = self.parsed(self.text(row, column)?, column);
        self.recorded(row, column, parsed)
    }

    /// A number that is too small to have thousands, so that `52.370` and `52,370` are plain.
    pub fn degrees(&mut self, row: &Row, column: Column) -> Option<f64> {
        let text = self.text(row, column)?.trim_end_matches('°');
        self.recorded(row, column, parse(text, || Evidence::Near(if text.contains(',') { ',' } else { '.' })))
    }

    fn recorded(&mut self, row: &Row, column: Column, parsed: Result<f64, String>) -> Option<f64> {
        parsed.map_err(|cause| self.fault(row, format!("`{}` {cause}", self.title(column)))).ok()
    }

    /// A number that cannot be negative.
    pub fn amount(&mut self, row: &Row, column: Column) -> Option<f64> {
        let value = self.number(row, column)?;
        if value < 0.0 {
            self.fault(row, format!("`{}` is negative: {}", self.title(column), short(value)));
        }
        Some(value).filter(|&value| value >= 0.0)
    }

    /// Yes or no, in the words that spreadsheets write in several languages.
    pub fn flag(&mut self, row: &Row, column: Column) -> Option<bool> {
        let text = self.text(row, column)?;
        match text.to_lowercase().as_str() {
            "yes" | "y" | "true" | "1" | "x" | "ja" | "oui" | "wahr" | "waar" | "vrai" | "verdadero" => Some(true),
            "no" | "n" | "false" | "0" | "nein" | "nee" | "non" | "falsch" | "onwaar" | "faux" | "falso" => Some(false),
            _ => {
                self.fault(row, format!("`{}` is neither yes nor no: {}", self.title(column), quoted(text)));
                None
            }
        }
    }

    /// A percentage as a share of 1. `None`, and no fault, if the cell holds anything else.
    pub fn share(&self, row: &Row, column: Column) -> Option<f64> {
        let number = self.text(row, column)?.strip_suffix('%')?.trim_end();
        self.parsed(number, column).ok().filter(|&percent| percent >= 0.0).map(|percent| percent / 100.0)
    }

    /// Fails with every fault found, and warns of each column that was not read.
    pub fn finish(mut self, control: &Control) -> Result<()> {
        let names = || self.absent.iter().flat_map(|field| field.0.iter().copied());
        let is_filled =
            |&(index, _): &(usize, &str)| self.table.rows.iter().any(|row| self.text(row, Some(index)).is_some());
        let described = |(index, title): (usize, &str)| {
            let near = closest(&split_unit(title).0.replace('_', " "), names())
                .and_then(|near| self.absent.iter().find(|field| field.0.contains(&near)));
            let name = if title.is_empty() { format!("number {}", index + 1) } else { quoted(title) };
            near.map_or(name.clone(), |field| format!("{name} (is it `{}`?)", field.name()))
        };
        let unused: Vec<String> = self.unclaimed().into_iter().take(1000).filter(is_filled).map(described).collect();
        if !unused.is_empty() {
            control.warn(format!(
                "{} not used: {}",
                if unused.len() == 1 { "this column is" } else { "these columns are" },
                listed(unused, 50)
            ));
        }
        self.warnings.into_iter().for_each(|warning| control.warn(warning));
        self.faults.sort_by_key(|fault| fault.place.as_ref().map(|place| place.line));
        Error::unless_none(self.faults)
    }
}
