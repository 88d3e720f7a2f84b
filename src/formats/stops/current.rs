//! The columns of the window that a customer has today, inside its hours.

use super::fields::{CURRENT_CLOSE, CURRENT_OPEN, CURRENT_WINDOW};
use crate::control::Topic;
use crate::formats::cells::{is_blank, parse_clock};
use crate::formats::table::{Column, Field, Reader, Row, WindowColumns, any_number};
use crate::model::Window;

const FIELDS: [Field; 3] = [CURRENT_OPEN, CURRENT_CLOSE, CURRENT_WINDOW];
const ABSENT: WindowColumns = WindowColumns::Apart { open: None, close: None };

pub fn is_named(reader: &Reader) -> bool {
    FIELDS.into_iter().any(|field| reader.is_named(field))
}

/// Those that the pipeline names. They count in how the table's times are read.
pub fn named(reader: &mut Reader) -> WindowColumns {
    match FIELDS.map(|field| reader.usual(field)) {
        [open, close, None] => WindowColumns::Apart { open, close },
        [open, close, Some(joined)] => {
            for column in [open, close].into_iter().flatten() {
                let title = reader.title(Some(column));
                reader.warn(format!("`{title}` is not used, since `columns` names `current_window`"));
            }
            WindowColumns::Joined(joined)
        }
    }
}

/// Those that fit a clue, among the columns that all other fields have left. They are taken only if every row has a
/// window that is written as the `hours` are, so that they cannot turn a table that can be planned into one that is refused.
pub fn guessed(reader: &mut Reader, hours: WindowColumns) -> WindowColumns {
    let open = reader.likeliest(CURRENT_OPEN);
    let close = reader.likeliest(CURRENT_CLOSE);
    let (columns, fields) = match (open.zip(close), reader.likeliest(CURRENT_WINDOW)) {
        (Some((first, last)), _) if first != last => {
            (WindowColumns::Apart { open, close }, vec![(CURRENT_OPEN, first), (CURRENT_CLOSE, last)])
        }
        (_, Some(joined)) => (WindowColumns::Joined(joined), vec![(CURRENT_WINDOW, joined)]),
        _ => (ABSENT, Vec::new()),
    };
    if fields.is_empty() || !is_written_like(reader, columns, hours) {
        // The warning of an unused column then names the field that it may be.
        for field in FIELDS {
            reader.miss(field);
        }
        return ABSENT;
    }
    for (field, column) in fields {
        reader.assign(field, column);
    }
    reader.note(Topic::Columns, "The stops have today's windows, which `assign` and standing `routes` start from.");
    columns
}

fn is_written_like(reader: &Reader, columns: WindowColumns, hours: WindowColumns) -> bool {
    let rows = || reader.table.each_row();
    let is_time = |read: fn(&str) -> Option<f64>| {
        let has_hours = rows().flat_map(|row| hours.moments(row)).any(|end| read(&end.text).is_some());
        let is_sound = |row: &Row| match &columns.moments(row)[..] {
            [] => columns.all().into_iter().all(|column| is_empty(reader, row, column)),
            [open, close] => {
                read(&open.text).zip(read(&close.text)).is_some_and(|(from, to)| 0.0 <= from && from <= to)
            }
            _ => false,
        };
        has_hours && rows().all(is_sound)
    };
    is_time(parse_clock) || is_time(any_number)
}

fn is_empty(reader: &Reader, row: &Row, column: Column) -> bool {
    reader.text(row, column).is_none_or(is_blank)
}

/// `None` if the row's cells are blank.
pub fn read(reader: &mut Reader, row: &Row, columns: WindowColumns) -> Option<Window> {
    let windows = reader.windows(row, columns);
    if windows.len() > 1 {
        reader.fault_in(row, columns.all()[0], "a customer has one window today, and here are several");
    }
    windows.first().copied()
}
