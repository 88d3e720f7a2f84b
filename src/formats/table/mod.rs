//! The one reader of tables: a grid of text with a header, and typed access to it that collects every fault.

mod reader;

pub use self::reader::{Field, Reader};
use super::text::{Input, decode};
use crate::fault::{Fault, Place, Result};

pub struct Row {
    /// Counted from 1, as an editor or a spreadsheet shows it.
    pub line: usize,
    /// Trimmed.
    pub cells: Vec<String>,
}

pub struct Table {
    pub file: String,
    pub header: Row,
    /// None of them is empty.
    pub rows: Vec<Row>,
}

impl Table {
    pub fn read(input: Input) -> Result<Self> {
        let text = decode(input)?;
        let mut reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(text.as_bytes());
        let mut rows = Vec::new();
        for record in reader.records() {
            let record = record.map_err(|cause| input.fault(cause.to_string()))?;
            let line = record.position().map_or(0, |position| position.line() as usize);
            let cells: Vec<String> = record.iter().map(|cell| cell.trim().to_owned()).collect();
            rows.extend(cells.iter().any(|cell| !cell.is_empty()).then_some(Row { line, cells }));
        }
        if rows.is_empty() {
            return Err(input.fault("the file is empty").into());
        }
        Ok(Self { file: input.name.to_owned(), header: rows.remove(0), rows })
    }

    pub fn fault(&self, row: &Row, message: impl Into<String>) -> Fault {
        Fault::new(message).at(Place::line(&self.file, row.line))
    }
}
