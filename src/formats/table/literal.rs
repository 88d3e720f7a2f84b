//! Columns that are read unasked only under their own name. An export may use that word for something else, so the
//! cells must fit too, and any other title only gets a hint.

use super::claims::Use;
use super::field::{Field, same_title};
use super::holds::{SAMPLE, any_number, is_telling};
use super::reader::Reader;
use super::rows::{Column, Row};
use crate::control::Topic;
use crate::formats::cells::parse_clock;
use crate::formats::units::{Unit, parse_length_of_time, split_brackets, words};

/// A clock time from here on is a time of day, and no length of a task.
const LONGEST_TASK: f64 = 240.0;

/// What it takes for a column to be read unasked.
pub struct Literal<'l> {
    pub field: Field,
    /// Its titles beside the field's name. A unit may follow each.
    pub titles: &'l [String],
    /// What it is read as, such as "what a customer hands back".
    pub meaning: &'l str,
}

impl<'a> Reader<'a> {
    /// The column that the pipeline names for the field, or an unread one with just its title and cells that `fit`.
    pub fn literal(&mut self, literal: &Literal, fit: impl Fn(&Self, usize) -> bool) -> Column {
        let field = literal.field;
        if self.is_named(field) {
            return self.usual(field);
        }
        let names = || literal.titles.iter().map(String::as_str).chain([field.name]);
        let has_title = |&(_, title): &(usize, &str)| names().any(|name| is_titled(title, name));
        let titled: Vec<usize> = self.unclaimed().into_iter().filter(has_title).map(|(column, _)| column).collect();
        let fitting: Vec<usize> = titled.iter().copied().filter(|&column| fit(self, column)).collect();
        if let Some(&column) = fitting.iter().find(|&&column| self.claims.uses[column] == Use::Free) {
            let title = self.title(Some(column));
            self.note(Topic::Columns, format!("`{title}` is read as {}.", literal.meaning));
            return self.assign(field, column);
        }
        for column in fitting {
            let title = self.title(Some(column));
            let setting = self.setting_for(field, column);
            self.note(Topic::Columns, format!("`{title}` is only shown; {setting} reads it as {}.", literal.meaning));
        }
        let alike = self.candidates(field).into_iter().map(|candidate| candidate.column);
        for column in titled.into_iter().chain(alike) {
            let hint = format!("if it is {}, set {}", literal.meaning, self.setting_for(field, column));
            self.claims.hints.push((column, hint));
        }
        None
    }

    fn setting_for(&self, field: Field, column: usize) -> String {
        format!("`columns: {{{}: {}}}`", field.name, self.title(Some(column)))
    }

    /// The first cells of a column that say something.
    pub fn telling(&self, column: usize) -> Vec<&'a str> {
        self.table.cells(column).filter(|cell| is_telling(cell)).take(SAMPLE).collect()
    }

    /// Whether more than half of a column's cells pass `test`. A wrong cell must give a fault, and not lose its column.
    pub fn mostly(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        let cells = self.telling(column);
        2 * cells.iter().filter(|cell| test(cell)).count() > cells.len()
    }

    /// Whether a column has 1 and nothing else but 0, as for yes and no.
    pub fn has_bits(&self, column: usize) -> bool {
        let numbers = || self.table.cells(column).filter(|cell| is_telling(cell)).map(any_number);
        numbers().all(|number| number == Some(0.0) || number == Some(1.0)) && numbers().any(|it| it == Some(1.0))
    }

    pub fn says_none(&self, row: &Row, column: Column) -> bool {
        self.text(row, column).is_some_and(is_none)
    }

    /// Whether a column has the time that some task takes.
    pub fn has_task_times(&self, column: usize) -> bool {
        let is_length = |cell: &str| match parse_clock(cell) {
            Some(minutes) => minutes < LONGEST_TASK || self.title(Some(column)).contains("mm:ss"),
            None => any_number(cell).or_else(|| parse_length_of_time(cell)).is_some() || is_none(cell),
        };
        self.mostly(column, is_length) && !(self.has_bits(column) && self.is_bare(column))
    }
}

/// Whether a cell says that there is none, where a blank says nothing.
fn is_none(cell: &str) -> bool {
    cell.eq_ignore_ascii_case("none")
}

/// Whether `title` is `name`, perhaps with a unit.
fn is_titled(title: &str, name: &str) -> bool {
    let own = split_brackets(title).0;
    let before_unit = |words: &[String]| match words {
        [before @ .., last] => Unit::named(last).is_some() && same_title(&before.concat(), name),
        [] => false,
    };
    same_title(title, name) || same_title(own, name) || before_unit(&words(own))
}
