//! Finds the column of each field: the one that the pipeline names, or that has a usual title, or that fits its clue.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use super::claims::Use;
use super::field::{Field, same_title};
use super::holds::Holds;
use super::reader::Reader;
use super::rows::Column;
use crate::control::{Control, Topic};
use crate::fault::{Result, listed};
use crate::formats::cells::quoted;
use crate::formats::units::split_brackets;

/// Clues are tried on this many columns. A matrix may have thousands.
const MOST_GUESSED: usize = 500;

/// A column that fits a field's clue.
#[derive(Clone, Copy)]
pub struct Candidate {
    /// Higher is likelier. Below 0, a word of the title speaks against it.
    pub score: i32,
    pub column: usize,
}

impl<'a> Reader<'a> {
    /// The columns that the pipeline names come first, so that a usual title cannot take one of them.
    pub(super) fn follow_layout(&mut self) -> Result<()> {
        let layout = &self.table.layout;
        for (field, title) in &layout.columns {
            let column = self.must_have(title)?;
            self.claim(column);
            self.claims.named.push((field.clone(), column));
        }
        for title in &layout.ignore {
            match self.index_of(title) {
                Some(column) => self.claim(column),
                // One `ignore` may serve several files.
                None => self.warn(format!("there is no column `{title}` to ignore")),
            }
        }
        Ok(())
    }

    fn index_of(&self, title: &str) -> Column {
        let cells = &self.table.header.cells;
        let loosely = || cells.iter().position(|cell| same_title(cell, title) && cell.contains(char::is_alphabetic));
        cells.iter().position(|cell| cell == title).or_else(loosely)
    }

    /// The column with a title that the pipeline gives. It is not claimed.
    pub fn must_have(&self, title: &str) -> Result<usize> {
        self.index_of(title).ok_or_else(|| {
            let fault = self.header_fault(format!("there is no column `{title}`"));
            if self.table.lacks_header() { fault } else { fault.suggest(title, &self.table.header.cells) }.into()
        })
    }

    /// The column for a name that comes from the study and not from the kind of table, such as a label.
    pub fn titled(&mut self, name: &str) -> Column {
        let column = self.take_named(name).or_else(|| self.index_of(name))?;
        self.claim(column);
        Some(column)
    }

    fn take_named(&mut self, field: &str) -> Column {
        let place = self.claims.named.iter().position(|(name, _)| name == field)?;
        Some(self.claims.named.remove(place).1)
    }

    /// Whether `columns` in the pipeline names the field.
    pub fn is_named(&self, field: Field) -> bool {
        self.table.layout.columns.iter().any(|(name, _)| name == field.name)
    }

    /// The column that the pipeline names for the field, or the free one with the likeliest of its usual titles.
    pub fn usual(&mut self, field: Field) -> Column {
        if let Some(column) = self.take_named(field.name) {
            return self.assign(field, column);
        }
        let ranked = self.unclaimed().into_iter().filter_map(|(index, title)| Some((field.rank(title)?, index)));
        let mut found: Vec<(usize, usize)> = ranked.collect();
        found.sort_unstable();
        if let [(first, a), (second, b), ..] = found[..]
            && first == second
        {
            self.fault(&self.table.header, format!("the columns {} and {} are both `{}`", a + 1, b + 1, field.name));
            self.claim(b);
        }
        self.assign(field, found.first()?.1)
    }

    /// The free columns that fit the field's clue, the likeliest first.
    pub fn candidates(&self, field: Field) -> Vec<Candidate> {
        let Some(clue) = field.clue else { return Vec::new() };
        let score = |(index, title): (usize, &str)| {
            let fit = field.fit(title)?;
            // Plain numbers under `From` could be anything.
            let holds = if clue.holds == Holds::Moment && !fit.is_supported { Holds::Clock } else { clue.holds };
            self.holds(index, holds).then_some(Candidate { score: fit.score, column: index })
        };
        let mut found: Vec<Candidate> = self.unclaimed().into_iter().take(MOST_GUESSED).filter_map(score).collect();
        found.sort_by_key(|candidate| Reverse(candidate.score));
        found
    }

    pub fn holds(&self, column: usize, holds: Holds) -> bool {
        holds.describes(self.table.cells(column))
    }

    /// The column that fits the field's clue better than any other. It is not claimed.
    pub fn likeliest(&self, field: Field) -> Column {
        match self.candidates(field)[..] {
            [best, next, ..] if best.score == next.score => None,
            [best, ..] => Some(best.column),
            [] => None,
        }
    }

    /// Below 0 if a word of the title speaks against it, as `pickup` does against a delivery's window.
    pub fn score(&self, field: Field, column: Column) -> Option<i32> {
        column.and_then(|_| field.fit(self.title(column))).map(|fit| fit.score)
    }

    /// Takes the likeliest column for a field that has no usual one.
    pub fn guess(&mut self, field: Field) -> Column {
        match self.likeliest(field) {
            Some(column) => self.assign(field, column),
            None => self.miss(field),
        }
    }

    /// Notes that the table lacks the field, so that an unused column can be suggested for it.
    pub fn miss(&mut self, field: Field) -> Column {
        self.claims.absent.push(field);
        None
    }

    pub fn assign(&mut self, field: Field, column: usize) -> Column {
        self.claim(column);
        self.claims.found.push((field.name, column));
        if !self.is_named(field) && field.rank(self.title(Some(column))).is_none() {
            self.claims.guessed.push(column);
        }
        Some(column)
    }

    /// The column of each field. No guess takes a column that has the usual title of another.
    pub fn columns<const N: usize>(&mut self, fields: [Field; N]) -> [Column; N] {
        let usual = fields.map(|field| self.usual(field));
        std::array::from_fn(|index| usual[index].or_else(|| self.guess(fields[index])))
    }

    /// Fails at once if the column is missing, since every row would be a fault.
    pub fn require(&self, field: Field, column: Column) -> Result<()> {
        if column.is_some() {
            return Ok(());
        }
        let mut fault = self.header_fault(format!("there is no `{}` column", field.name));
        if !self.table.lacks_header() {
            let advice = format!("; `columns: {{{}: ...}}` can name it", field.name);
            fault.help.get_or_insert_default().push_str(&advice);
        }
        Err(fault.into())
    }

    /// The column with the ids of `customers`: that with a usual title, unless another names more of them.
    pub fn id_column(&mut self, id: Field, customers: &HashMap<&str, usize>) -> Column {
        let known = |column: usize| {
            let names = self.table.each_row().filter_map(|row| self.name(row, Some(column)));
            names.filter(|name| customers.contains_key(name)).collect::<HashSet<_>>().len()
        };
        // Small whole numbers are in many a column, so those need the title too.
        let may_hold = |&(column, title): &(usize, &str)| id.may_be(title) || !self.holds(column, Holds::Amount);
        let merit = |&(column, title): &(usize, &str)| (known(column), Reverse(id.rank(title).unwrap_or(usize::MAX)));
        let free = self.unclaimed();
        let is_plain =
            self.is_named(id) || free.iter().any(|&(column, title)| id.rank(title) == Some(0) && known(column) > 0);
        match free.into_iter().take(MOST_GUESSED).filter(may_hold).rev().max_by_key(merit) {
            Some((column, _)) if !is_plain && known(column) > 0 => self.assign(id, column),
            _ => self.usual(id).or_else(|| self.guess(id)),
        }
    }

    /// Counts a column as used, and keeps it from any field.
    pub fn claim(&mut self, column: usize) {
        self.claims.uses[column] = Use::Taken;
    }

    /// Counts a column as used, and leaves it to a field too.
    pub fn share_column(&mut self, column: usize) {
        if self.claims.uses[column] == Use::Free {
            self.claims.uses[column] = Use::Shared;
        }
    }

    fn columns_in(&self, is_wanted: impl Fn(Use) -> bool) -> Vec<(usize, &'a str)> {
        self.table.header.cells.iter().enumerate().filter(|&(index, _)| is_wanted(self.claims.uses[index])).collect()
    }

    /// The columns that no field has taken so far.
    pub fn unclaimed(&self) -> Vec<(usize, &'a str)> {
        self.columns_in(|found| found != Use::Taken)
    }

    /// The columns that hold something and that nothing reads.
    pub fn unused(&self) -> Vec<(usize, &'a str)> {
        let free = self.columns_in(|found| found == Use::Free).into_iter().take(1000);
        free.filter(|&(index, _)| self.table.cells(index).any(|cell| !cell.is_empty())).collect()
    }

    /// Each field that has a column, with that column.
    pub fn found(&self) -> &[(&'static str, usize)] {
        &self.claims.found
    }

    pub(super) fn account_for_columns(&mut self, control: &Control) {
        let unused: Vec<String> =
            self.unused().into_iter().map(|(index, title)| self.described(index, title)).collect();
        if !unused.is_empty() {
            let subject = if unused.len() == 1 { "this column is" } else { "these columns are" };
            control.warn(format!("{subject} not used: {}", listed(unused, 50)));
        }
        for (field, column) in &self.claims.named {
            control
                .warn(format!("`columns` names `{}` for `{field}`, which is not read here", self.title(Some(*column))));
        }
        let mut found = self.claims.found.clone();
        found.sort_by_key(|&(_, column)| column);
        let renamed = found.iter().map(|&(field, column)| (field, self.title(Some(column))));
        let renamed = renamed.filter(|(field, title)| !same_title(field, title));
        let pairs = listed(renamed.map(|(field, title)| format!("`{title}` as {field}")), 30);
        if !pairs.is_empty() {
            control.note(Topic::Columns, format!("In the {}: {pairs}.", self.table.name));
        }
    }

    /// An unused column, with the absent field that it may be.
    fn described(&self, index: usize, title: &str) -> String {
        let absent = &self.claims.absent;
        let written = split_brackets(title).0.replace('_', " ").to_lowercase();
        let is_near = |field: &&Field| {
            let is_misspelt = |usual: &&str| strsim::normalized_damerau_levenshtein(&written, usual) >= 0.75;
            field.titles.iter().any(is_misspelt) && field.clue.is_none_or(|clue| self.holds(index, clue.holds))
        };
        let fits = |field: &&Field| {
            same_title(field.name, title) || self.candidates(**field).iter().any(|candidate| candidate.column == index)
        };
        let name = if title.is_empty() { format!("number {}", index + 1) } else { quoted(title) };
        let hint = self.claims.hints.iter().find(|(column, _)| *column == index);
        match (hint, absent.iter().find(fits).or_else(|| absent.iter().find(is_near))) {
            (Some((_, hint)), _) => format!("{name} ({hint})"),
            (None, Some(field)) => format!("{name} (is it `{}`?)", field.name),
            (None, None) => name,
        }
    }
}
