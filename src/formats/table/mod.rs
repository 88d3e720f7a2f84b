//! The one reader of tables: CSV, TSV and xlsx as people save them, and typed access that collects every fault.

mod delimited;
mod field;
mod numbers;
mod reader;
mod times;
mod workbook;

use csv::StringRecord;

pub use self::field::{Field, is_total, kilometres_in, minutes_in};
pub use self::reader::{Column, Reader};
pub use self::times::Timekeeping;
pub use self::workbook::is_workbook;
use super::cells::quoted;
use super::text::{Input, is_in_code_page};
use crate::fault::{Fault, Place, Result};

/// The header is looked for among this many rows from the top.
const HEADER_DEPTH: usize = 30;
/// The most rows and cells of any table.
const MOST_ROWS: usize = 5_000_000;
const MOST_CELLS: usize = 30_000_000;

pub struct Row {
    /// Counted from 1, as an editor or a spreadsheet shows it.
    pub line: usize,
    /// Trimmed.
    pub cells: StringRecord,
}

impl Row {
    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}

/// How a table was stored.
#[derive(Clone, Copy, PartialEq)]
enum Storage {
    Delimited(u8),
    Workbook,
}

/// What a kind of table expects, by which its header, its delimiter and its sheet are found.
#[derive(Clone, Copy)]
pub struct Shape<'a> {
    /// What it holds, such as `stops`. A sheet of that name is the one.
    pub name: &'a str,
    pub fields: &'a [Field],
    /// Titles that the user has named.
    pub titles: &'a [&'a str],
    pub most_rows: usize,
}

impl<'a> Shape<'a> {
    pub const fn new(name: &'a str, fields: &'a [Field]) -> Self {
        Self { name, fields, titles: &[], most_rows: MOST_ROWS }
    }

    /// How many of a row's cells are titles that it knows.
    fn hits(&self, row: &Row) -> usize {
        let is_known = |cell: &&str| {
            // Most cells are numbers or times, and no usual name starts as those do.
            cell.starts_with(|c: char| !c.is_ascii_digit())
                && self.fields.iter().any(|field| field.rank(cell).is_some())
                || self.titles.iter().any(|title| field::same_title(title, cell))
        };
        row.cells.iter().take(200).filter(is_known).count()
    }

    /// The first row with the most known titles. Where none has two, the first that is about as full as those
    /// below, and of those one with a known title.
    fn header(&self, rows: &[Row]) -> Option<usize> {
        let top = &rows[..rows.len().min(HEADER_DEPTH)];
        let known = (0..top.len())
            .rev()
            .max_by_key(|&index| self.hits(&top[index]))
            .filter(|&index| self.hits(&top[index]) > 1);
        let fullest = top.iter().map(Row::filled).max()?;
        let is_full = |row: &Row| row.filled() >= 2 && 2 * row.filled() > fullest;
        known
            .or_else(|| top.iter().position(|row| is_full(row) && self.hits(row) > 0))
            .or_else(|| top.iter().position(is_full))
            .or(Some(0))
    }

    fn too_large(&self, input: Input, rows: usize, cells: usize) -> Result<()> {
        match () {
            () if rows > self.most_rows + HEADER_DEPTH => Err(input
                .fault(format!("there are more than {} rows of {}, which is the limit", self.most_rows, self.name))
                .into()),
            () if cells > MOST_CELLS => {
                Err(input.fault(format!("there are more than {MOST_CELLS} cells, which is the limit")).into())
            }
            () => Ok(()),
        }
    }
}

pub struct Table {
    pub file: String,
    pub header: Row,
    /// The rows under the header. None of them is empty.
    pub rows: Vec<Row>,
    storage: Storage,
    /// What to tell the user about how it was read.
    remark: Option<String>,
}

impl Table {
    pub fn read(input: Input, shape: &Shape) -> Result<Self> {
        let (mut rows, storage, file, remark) = if is_workbook(input.bytes) {
            let sheet = workbook::read(input, shape)?;
            (sheet.rows, Storage::Workbook, format!("{}[{}]", input.name, sheet.name), sheet.remark)
        } else if let Some(sheet) = input.sheet {
            return Err(input.fault(format!("this is not a workbook, so it has no sheet `{sheet}`")).into());
        } else {
            let (rows, delimiter) = delimited::read(input, shape)?;
            let mut cells = rows.iter().flat_map(|row| &row.cells);
            let remark =
                is_in_code_page(input.bytes).then(|| cells.find(|cell| !cell.is_ascii())).flatten().map(|cell| {
                    format!(
                        "the {} were read as Windows-1252; if {} is garbled, save the file as UTF-8",
                        shape.name,
                        quoted(cell)
                    )
                });
            (rows, Storage::Delimited(delimiter), input.name.to_owned(), remark)
        };
        let header = shape.header(&rows).and_then(|index| rows.drain(..=index).next_back());
        Ok(Self { file, header: header.ok_or_else(|| input.fault("the file is empty"))?, rows, storage, remark })
    }

    pub fn fault(&self, row: &Row, message: impl Into<String>) -> Fault {
        Fault::new(message).at(Place::line(&self.file, row.line))
    }
}
