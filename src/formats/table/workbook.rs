//! One sheet of an xlsx workbook, with every cell as the text that a CSV file would have.

use std::collections::HashSet;
use std::io::Cursor;
use std::ops::RangeInclusive;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use csv::StringRecord;

use super::field::same_title;
use super::{HEADER_DEPTH, Row, Shape};
use crate::fault::{Fault, Result, listed};
use crate::formats::text::Input;

/// The most that a workbook may unpack to, in bytes.
const LARGEST_UNPACKED: u128 = 1 << 30;
/// A sheet has this many columns.
const MOST_COLUMNS: usize = 16_384;

/// Stands for a formula that has no value.
pub const UNCALCULATED: &str = "a formula that was never calculated";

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
    let title = input.sheet.unwrap_or(shape.name);
    let named = names.iter().find(|name| *name == title).or_else(|| names.iter().find(|name| same_title(name, title)));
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
                let top = rows(&mut workbook, name, input, shape, HEADER_DEPTH, &HashSet::new())?;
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
    let pending = uncalculated(&mut workbook, name, input, shape)?;
    let mut rows = rows(&mut workbook, name, input, shape, usize::MAX, &pending)?;
    for merged in workbook.merge_cells_by_sheet_name(name).map_err(|cause| damaged(input, name, cause))? {
        fill_down(&mut rows, merged.start.0 as usize + 1..=merged.end.0 as usize + 1, merged.start.1 as usize);
    }
    Ok(Sheet { rows, name: name.clone(), remark })
}

fn damaged(input: Input, sheet: &str, cause: XlsxError) -> Fault {
    input.fault(format!("cannot read the sheet `{sheet}`: {cause}"))
}

/// The formulas that were saved without a value, as programs that write workbooks leave them. They are not blanks.
fn uncalculated(workbook: &mut Workbook, sheet: &str, input: Input, shape: &Shape) -> Result<HashSet<(u32, u32)>> {
    let unreadable = |cause| damaged(input, sheet, cause);
    let (mut reader, mut found) = (workbook.worksheet_cells_reader(sheet).map_err(unreadable)?, HashSet::new());
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(unreadable)? {
        if cell.formula.is_some() && cell.value == DataRef::Empty {
            found.insert(cell.pos);
            shape.too_large(input, 0, found.len())?;
        }
    }
    Ok(found)
}

/// A cell that is merged over several rows shows on each of them, though only the first holds it.
fn fill_down(rows: &mut [Row], lines: RangeInclusive<usize>, column: usize) {
    let Ok(first) = rows.binary_search_by_key(lines.start(), |row| row.line) else { return };
    let Some(text) = rows[first].cells.get(column).map(str::to_owned) else { return };
    for row in rows[first + 1..].iter_mut().take_while(|row| lines.contains(&row.line)) {
        let cell = |index: usize| if index == column { &text } else { row.cells.get(index).unwrap_or_default() };
        row.cells = (0..row.cells.len().max(column + 1)).map(cell).collect();
    }
}

/// Up to `most` rows that are not empty. Cells are taken as they come, since one far corner makes the whole range huge.
fn rows(
    workbook: &mut Workbook,
    sheet: &str,
    input: Input,
    shape: &Shape,
    most: usize,
    pending: &HashSet<(u32, u32)>,
) -> Result<Vec<Row>> {
    let unreadable = |cause| damaged(input, sheet, cause);
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    let (mut rows, mut cells, mut bytes): (Vec<Row>, usize, usize) = (Vec::new(), 0, 0);
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(unreadable)? {
        let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
        let text = if pending.contains(&cell.get_position()) {
            UNCALCULATED.into()
        } else {
            text(cell.get_value(), format.map_or("", |format| &format.format_code))
        };
        let (line, column) = cell.get_position();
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

/// A number's `format` counts where it changes the meaning: `10%` and `007`.
fn text(value: &DataRef, format: &str) -> String {
    let is_padded = (2..=30).contains(&format.len()) && format.bytes().all(|byte| byte == b'0');
    match value {
        DataRef::Empty => String::new(),
        &DataRef::Int(number) => text(&DataRef::Float(number as f64), format),
        DataRef::Float(share) if format.ends_with("0%") => {
            text(&DataRef::Float((share * 1e12).round() / 1e10), "") + "%"
        }
        DataRef::Float(number) if is_padded && number.fract() == 0.0 => {
            format!("{number:0width$}", width = format.len())
        }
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
