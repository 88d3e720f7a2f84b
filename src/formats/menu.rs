//! A table `open,close,fee,appeal` of the slots on offer, perhaps by zone.

use super::fields::{CLOSE, OPEN, WINDOW};
use super::sheet::{Cell, Sheet};
use super::table::{Clue, Column, Field, Holds, Reader, Row, Shape, Table, WindowColumns};
use super::text::Input;
use super::units::Wanted;
use crate::control::{Control, Topic};
use crate::fault::{Result, listed};
use crate::model::{Listing, MOST_SLOTS, Menu, MenuRow, Problem, Window, however_typed, short};

const FEE: Field = Field::titled(&["fee", "price", "charge"])
    .or(Clue { never: "current today old", ..Clue::new(Holds::Amount, "fee price charge") });
const APPEAL: Field = Field::titled(&["appeal"]);
const CURRENT_FEE: Field = Field::titled(&["current_fee"]);

pub const FIELDS: &[Field] = &[OPEN, CLOSE, WINDOW, FEE, APPEAL, CURRENT_FEE];

/// What a row has in place of a fee, for a slot that its zones are not offered.
const CLOSED: &str = "closed";
/// With a larger appeal, or a smaller one, a slot is always or never taken.
const LARGEST_APPEAL: f64 = 10.0;

/// A row for one zone, before the slots have their numbers.
struct Entry {
    slot: Window,
    row: MenuRow,
}

pub struct ReadMenu {
    pub menu: Menu,
    pub has_appeal: bool,
    pub has_current_fees: bool,
}

pub fn read_menu(input: Input, problem: &mut Problem, control: &Control) -> Result<ReadMenu> {
    let table = Table::read(input, &Shape::list("slots", FIELDS))?;
    if table.rows.is_empty() {
        return Err(input.fault("there are no slots under the header").into());
    }
    let mut reader = Reader::for_problem(&table, problem)?;
    let mut zone_columns = problem.as_read.kept.iter().filter_map(|title| Some((title.clone(), reader.titled(title)?)));
    let zones = zone_columns.next();
    let more_zones = zone_columns.next();
    if let Some(((first, _), (second, _))) = zones.as_ref().zip(more_zones) {
        return Err(reader
            .header_fault(format!("both `{first}` and `{second}` say who is offered a slot, and only one may"))
            .into());
    }
    let ends = [OPEN, CLOSE].map(|field| reader.usual(field));
    let [current_fee, appeal] = reader.columns([CURRENT_FEE, APPEAL]);
    let window = reader.window_columns([OPEN, CLOSE, WINDOW], ends);
    let [fee] = reader.columns([FEE]);
    if let WindowColumns::Apart { open, close } = window {
        reader.require(OPEN, open)?;
        reader.require(CLOSE, close)?;
    }
    reader.survey_times(&[window], Some(problem));
    let mut entries: Vec<Entry> = Vec::new();
    let mut seen = std::collections::HashMap::new();
    for row in &table.rows {
        table.proceed()?;
        let (listing, is_closed) = listing(&mut reader, row, [fee, appeal, current_fee]);
        let slots = reader.windows(row, window);
        if slots.is_empty() || slots.iter().any(|slot| slot.close.is_infinite()) {
            reader.fault(row, "a slot needs a start and an end");
            continue;
        }
        let names = zone_names(&reader, row, zones.as_ref().map(|(_, column)| *column));
        for (&slot, zone) in slots.iter().flat_map(|slot| names.iter().map(move |zone| (slot, zone))) {
            let key = (slot.open.to_bits(), slot.close.to_bits(), zone.as_deref().map(however_typed));
            if let Some(line) = seen.insert(key, row.line) {
                reader.fault(row, format!("the same slot is on row {line} too, for the same customers"));
                reader.help(
                    "if a column says who is offered it, such as a postcode, name that column in `keep` of `load`",
                );
            }
            entries.push(Entry { slot, row: MenuRow { zone: zone.clone(), listing, is_closed } });
        }
    }
    if let Some((_, title)) = reader.unused().into_iter().find(|&(column, _)| !reader.holds(column, Holds::Amount)) {
        reader.warn(format!("if `{title}` says who is offered each slot, name it in `keep` of `load`; as it is, all are offered every slot"));
    }
    if fee.is_none() {
        reader.note(Topic::Columns, "The slots have no `fee`, so all are free.");
    }
    reader.finish_for(problem, control)?;
    let menu = numbered(entries, zones.map(|(title, _)| title));
    if menu.slots.len() > MOST_SLOTS {
        return Err(input
            .fault(format!("there are {} different slots, and the limit is {MOST_SLOTS}", menu.slots.len()))
            .into());
    }
    warn_of_empty_zones(&menu, problem, control);
    Ok(ReadMenu { menu, has_appeal: appeal.is_some(), has_current_fees: current_fee.is_some() })
}

/// With the slot 0, and whether it is closed.
fn listing(reader: &mut Reader, row: &Row, [fee, appeal, current_fee]: [Column; 3]) -> (Listing, bool) {
    let says = |word: &str| reader.text(row, fee).is_some_and(|text| text.eq_ignore_ascii_case(word));
    let is_closed = says(CLOSED);
    let fee = if is_closed || says("free") { None } else { reader.filled(row, fee) };
    let [fee, current_fee] = [fee, current_fee].map(|column| reader.measure(row, column, Wanted::MONEY).unwrap_or(0.0));
    let own_appeal = reader.number(row, appeal).unwrap_or(0.0);
    if own_appeal.abs() > LARGEST_APPEAL {
        reader.fault_in(
            row,
            appeal,
            format!("`appeal` is {}, and must be within {LARGEST_APPEAL} of 0", short(own_appeal)),
        );
        reader.help("0.7 more makes a slot twice as likely; `appeal: from-orders` fits it to your orders");
    }
    (Listing { slot: 0, fee, appeal: own_appeal, current_fee }, is_closed)
}

/// A cell may list several. A blank one is for everyone.
fn zone_names(reader: &Reader, row: &Row, column: Column) -> Vec<Option<String>> {
    let names =
        reader.name(row, column).unwrap_or("").split([',', ';', '|']).map(str::trim).filter(|name| !name.is_empty());
    let names: Vec<Option<String>> = names.map(|name| Some(name.to_owned())).collect();
    if names.is_empty() { vec![None] } else { names }
}

fn numbered(entries: Vec<Entry>, column: Option<String>) -> Menu {
    let order = |a: &Window, b: &Window| a.open.total_cmp(&b.open).then(a.close.total_cmp(&b.close));
    let mut slots: Vec<Window> = entries.iter().map(|entry| entry.slot).collect();
    slots.sort_by(order);
    slots.dedup();
    let row = |Entry { slot, mut row }: Entry| {
        row.listing.slot = slots.partition_point(|other| order(other, &slot).is_lt());
        row
    };
    let rows = entries.into_iter().map(row).collect();
    Menu { slots, column, rows, best_fees: None }
}

fn warn_of_empty_zones(menu: &Menu, problem: &Problem, control: &Control) {
    let zones: indexmap::IndexSet<&str> = problem.customers().map(|site| menu.zone_of(problem, site)).collect();
    let unused = menu.rows.iter().filter(|row| zones.iter().all(|zone| row.fit(zone).is_none()));
    let names = listed(indexmap::IndexSet::<&String>::from_iter(unused.filter_map(|row| row.zone.as_ref())), 5);
    if !names.is_empty() {
        control.warn(format!("the slots have rows for {names}, where no order is; check the spelling"));
    }
}

/// These rows of a problem's menu, as [`read_menu`] reads them back.
pub fn write<'a>(problem: &'a Problem, menu: &'a Menu, rows: &'a [MenuRow]) -> Sheet<'a> {
    let has_current_fees = rows.iter().any(|row| row.listing.current_fee != 0.0);
    let titles = ["open", "close", "fee", "appeal"].into_iter().chain(has_current_fees.then_some("current_fee"));
    let cells = move |MenuRow { zone, listing, is_closed }: &MenuRow| {
        let slot = menu.slots[listing.slot];
        let fee = if *is_closed { Cell::text(CLOSED) } else { Cell::Number(listing.fee) };
        let appeal = Cell::Number((1e4 * listing.appeal).round() / 1e4);
        let mut cells = vec![Cell::time(problem, slot.open), Cell::time(problem, slot.close), fee, appeal];
        cells.extend(has_current_fees.then_some(Cell::Number(listing.current_fee)));
        cells.extend(menu.column.as_ref().map(|_| zone.as_ref().map_or(Cell::Blank, Cell::text)));
        cells
    };
    Sheet::new(titles.chain(menu.column.as_deref()), rows.iter().map(cells))
}
