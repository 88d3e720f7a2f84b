//! Several tables as the sheets of one xlsx workbook.

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use super::interruptible::UntilStopped;
use super::sheet::{Cell, Sheet};
use crate::control::Control;
use crate::fault::{Error, Fault, Result};

/// What Excel allows.
const LONGEST_NAME: usize = 31;
const MOST_ROWS: u32 = 1 << 20;
/// In characters.
const COLUMN_WIDTH: usize = 12;

/// The bytes of the file. Each sheet comes with a name of letters, digits, `-` and `_`.
pub fn write(sheets: Vec<(String, Sheet)>, control: &Control) -> Result<Vec<u8>> {
    let mut workbook = Workbook::new();
    // With the time of the run in it, the same results would not give the same bytes.
    let long_ago = ExcelDateTime::from_ymd(2000, 1, 1).expect("it is a date");
    workbook.set_properties(&DocProperties::new().set_creation_datetime(&long_ago));
    for (number, (name, sheet)) in (1..).zip(sheets) {
        let name = if name.chars().count() > LONGEST_NAME { shortened(&name, number) } else { name };
        let worksheet = workbook.add_worksheet();
        worksheet.set_name(&name).map_err(|cause| unwritable(&name, cause))?;
        fill(worksheet, &name, sheet, control)?;
    }
    let mut file = UntilStopped::new(control);
    let saved = workbook.save_to_writer(&mut file);
    control.proceed()?;
    saved.map_err(|cause| Error::failed(format!("cannot write the workbook: {cause}")))?;
    Ok(file.into_bytes())
}

fn shortened(name: &str, number: usize) -> String {
    let end = format!(" ({number})");
    name.chars().take(LONGEST_NAME - end.len()).chain(end.chars()).collect()
}

fn fill(worksheet: &mut Worksheet, name: &str, sheet: Sheet, control: &Control) -> Result<()> {
    let failed = |cause| unwritable(name, cause);
    let bold = Format::new().set_bold();
    for (column, title) in (0..=u16::MAX).zip(&sheet.titles) {
        worksheet.write_string_with_format(0, column, title, &bold).map_err(failed)?;
        worksheet
            .set_column_width(column, COLUMN_WIDTH.max(title.chars().count() + 2).min(60) as f64)
            .map_err(failed)?;
    }
    worksheet.set_freeze_panes(1, 0).map_err(failed)?;
    for (row, cells) in (1..).zip(sheet.rows) {
        control.proceed()?;
        if row == MOST_ROWS {
            let fault = Fault::new(format!("the sheet `{name}` would have more rows than the {MOST_ROWS} of Excel"));
            return Err(Error::Failed(fault.help("export `csv`, which holds any number")));
        }
        for (column, cell) in (0..=u16::MAX).zip(cells) {
            match cell {
                Cell::Number(number) if number.is_finite() => worksheet.write_number(row, column, number + 0.0),
                // A cell of text is never a formula, whatever it starts with.
                Cell::Text(text) => worksheet.write_string(row, column, text),
                Cell::Number(_) | Cell::Blank => continue,
            }
            .map_err(failed)?;
        }
    }
    Ok(())
}

fn unwritable(name: &str, cause: XlsxError) -> Error {
    Error::failed(format!("cannot write the sheet `{name}` of the workbook: {cause}"))
}
