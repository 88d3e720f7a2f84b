//! One sheet of an xlsx workbook, with every cell as the text that a CSV file would have.

use std::io::Cursor;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use csv::StringRecord;

use super::field::same_title;
use super::{HEADER_DEPTH, Row, Shape};
use crate::fault::{Result, listed};
use crate::formats::text::Input;

/// The most that a workbook may unpack to, in bytes.
const LARGEST_UNPACKED: u128 = 1 << 30;
/// A sheet has this many columns.
const MOST_COLUMNS: usize = 16_384;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub struct Sheet {
    pub name: String,
    pub rows: Vec<Row>,
    pub remark: Option<String>,
}

/// Whether the bytes start as xlsx does, or as the older xls.
pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0")
}

/// The sheet that the input names; or the one named after the kind of table; or the first whose header fits best.
pub fn read(input: Input, shape: &Shape) -> Result<Sheet> {
    let unreadable = |cause: &dyn std::fmt::Display| {
        input.fault(format!("cannot read the workbook: {cause}")).help("save it as .xlsx without a password, or as CSV")
    };
    let archive =
        zip::ZipArchive::new(Cursor::new(input.bytes)).map_err(|_| unreadable(&"it is not a whole xlsx file"))?;
    if archive.decompressed_size().is_some_and(|size| size > LARGEST_UNPACKED) {
        return Err(input
            .fault(format!("the workbook unpacks to more than {} MB, which is the limit", LARGEST_UNPACKED >> 20))
            .into());
    }
    let mut workbook: Workbook = Xlsx::new(Cursor::new(input.bytes)).map_err(|cause| unreadable(&cause))?;
    let sheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<String> = sheets
        .filter(|sheet| input.sheet.is_some() || sheet.visible == SheetVisible::Visible)
        .map(|sheet| sheet.name.clone())
        .collect();
    let named = names
        .iter()
        .find(|name| same_title(name, input.sheet.unwrap_or(shape.name)) || Some(name.as_str()) == input.sheet);
    let (name, remark) = match (named, input.sheet) {
        (Some(name), _) => (name, None),
        (None, Some(wanted)) => {
            return Err(input
                .fault(format!("there is no sheet `{wanted}`"))
                .suggest(wanted, names.iter().map(String::as_str))
                .into());
        }
        (None, None) => {
            let mut fits = Vec::new();
            for name in &names {
                let top = rows(&mut workbook, name, input, shape, HEADER_DEPTH)?;
                fits.extend(shape.header(&top).map(|header| (shape.hits(&top[header]), name)));
            }
            let &(most, best) =
                fits.iter().rev().max_by_key(|(hits, _)| hits).ok_or_else(|| input.fault("the workbook is empty"))?;
            let rivals = listed(
                fits.iter()
                    .filter(|&&(hits, name)| name != best && hits + 1 >= most)
                    .map(|(_, name)| format!("`{name}`")),
                5,
            );
            (
                best,
                (!rivals.is_empty())
                    .then(|| format!("the {} were read from the sheet `{best}`, and not from {rivals}", shape.name)),
            )
        }
    };
    Ok(Sheet { rows: rows(&mut workbook, name, input, shape, usize::MAX)?, name: name.clone(), remark })
}

/// Up to `most` rows that are not empty. Cells are taken as they come, since one far corner makes the whole range huge.
fn rows(workbook: &mut Workbook, sheet: &str, input: Input, shape: &Shape, most: usize) -> Result<Vec<Row>> {
    let unreadable = |cause: calamine::XlsxError| input.fault(format!("cannot read the sheet `{sheet}`: {cause}"));
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let (mut rows, mut cells, mut bytes): (Vec<Row>, usize, usize) = (Vec::new(), 0, 0);
    while let Some(cell) = reader.next_cell().map_err(unreadable)? {
        let (text, (line, column)) = (text(cell.get_value()), cell.get_position());
        let (line, column) = (line as usize + 1, (column as usize).min(MOST_COLUMNS));
        if text.is_empty() {
            continue;
        }
        if rows.last().is_none_or(|row| row.line != line) {
            if rows.len() == most {
                break;
            }
            rows.push(Row { line, cells: StringRecord::new() });
        }
        let count = rows.len();
        let row = &mut rows[count - 1].cells;
        // One long text can be shared by every cell, so its length counts too.
        (cells, bytes) = (cells + 1 + column.saturating_sub(row.len()), bytes + text.len());
        shape.too_large(input, count, cells.max(bytes / 32))?;
        (row.len()..column).for_each(|_| row.push_field(""));
        row.push_field(&text);
    }
    Ok(rows)
}

fn text(value: &DataRef) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        // With a fourth decimal, the point cannot be taken for a separator of thousands.
        DataRef::Float(number)
            if number.to_string().split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) =>
        {
            format!("{number}0")
        }
        DataRef::Float(number) => number.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.trim().to_owned(),
        DataRef::SharedString(text) => text.trim().to_owned(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::DateTime(moment) => moment_text(moment),
        DataRef::Error(error) => error.to_string(),
    }
}

/// A spreadsheet counts in days. A small number is a time of day, perhaps past midnight, and a large one has a date.
fn moment_text(moment: &ExcelDateTime) -> String {
    let seconds = (moment.as_f64() * 86400.0).round() as i64;
    let clock = |seconds: i64| format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    match moment.as_f64() {
        days if !(0.0..2_958_465.0).contains(&days) => days.to_string(),
        days if days < 60.0 || moment.is_duration() => clock(seconds),
        _ => {
            let (year, month, day, hour, minute, second, thousandths) = moment.to_ymd_hms_milli();
            let seconds =
                i64::from(hour) * 3600 + i64::from(minute) * 60 + i64::from(second) + i64::from(thousandths >= 500);
            format!("{year:04}-{month:02}-{day:02} {}", clock(seconds))
        }
    }
}
