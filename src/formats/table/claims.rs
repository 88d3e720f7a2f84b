//! Which field has taken which column of a table.

use super::field::Field;
use super::rows::Table;

#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Free,
    /// Read as text, so that a field may still take it.
    Shared,
    Taken,
}

/// What has become of each column.
pub struct Claims {
    pub uses: Vec<Use>,
    /// The columns that the pipeline names, by field, until that field is asked for.
    pub named: Vec<(String, usize)>,
    pub found: Vec<(&'static str, usize)>,
    /// The columns that only a clue gave their field.
    pub guessed: Vec<usize>,
    /// The fields that were looked for and not found.
    pub absent: Vec<Field>,
    /// What to say of a column if it stays unused.
    pub hints: Vec<(usize, String)>,
}

impl Claims {
    pub fn of(table: &Table) -> Self {
        Self {
            uses: vec![Use::Free; table.header.cells.len()],
            named: Vec::new(),
            found: Vec::new(),
            guessed: Vec::new(),
            absent: Vec::new(),
            hints: Vec::new(),
        }
    }
}
