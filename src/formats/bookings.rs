//! Slots and bookings, as `results.json`, `slots.csv`, `zones.csv` and `bookings.csv` have them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::sheet::{Cell, Sheet};
use super::sheets::sheet;
use crate::model::{Booking, Case, Outcome, Request, SlotSum, SlotSums, Window};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct BookingRecord {
    pub requests: usize,
    pub booked: usize,
    /// Those that left, and would have booked if every slot had had room.
    pub lost: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct SlotRecord {
    pub open: f64,
    pub close: f64,
    pub orders: usize,
    /// The sum of their fees.
    pub fees: f64,
    /// Their part of the cost: by `value`, or else their share of their routes' by the time that each takes.
    pub cost: f64,
    /// The share of the vehicles' time in the slot that is worked. Null without a plan.
    pub fill: Option<f64>,
    /// After `book`: the requests that left for lack of room in it.
    pub lost: usize,
    /// After `book`: how many requests had come when it closed. Null if it stayed open.
    pub closed_after: Option<usize>,
}

impl BookingRecord {
    pub(super) fn new(booking: &Booking) -> Self {
        Self { requests: booking.requests.len(), booked: booking.booked(), lost: booking.lost() }
    }
}

impl SlotRecord {
    pub(super) fn all(case: &Case) -> Vec<Self> {
        let record = |(index, (slot, sum)): (usize, (Window, SlotSum))| Self {
            open: slot.open,
            close: slot.close,
            orders: sum.orders,
            fees: sum.fees,
            cost: sum.cost,
            fill: sum.fill(),
            lost: sum.lost,
            closed_after: case.problem.booking.as_ref().and_then(|booking| booking.closed_after[index]),
        };
        SlotSums::of(case).into_iter().flat_map(|sums| sums.slots).enumerate().map(record).collect()
    }
}

fn count(count: usize) -> Cell {
    Cell::Number(count as f64)
}

/// A row for each slot of each case. `None` if no case has a menu.
pub fn slots<'a>(outcomes: &'a [&Outcome]) -> Option<Sheet<'a>> {
    outcomes.iter().find(|outcome| outcome.case.problem.menu.is_some())?;
    Some(sheet(outcomes, &["open", "close", "orders", "fees", "cost", "fill", "lost", "closed_after"], |outcome| {
        let row = |it: SlotRecord| {
            let [open, close] = [it.open, it.close].map(|time| Cell::time(&outcome.case.problem, time));
            let closed_after = it.closed_after.map_or(Cell::Blank, count);
            vec![
                open,
                close,
                count(it.orders),
                Cell::Number(it.fees),
                Cell::Number(it.cost),
                it.fill.into(),
                count(it.lost),
                closed_after,
            ]
        };
        SlotRecord::all(&outcome.case).into_iter().map(row).collect()
    }))
}

/// A row for each zone of each case that was booked. `None` if none has zones.
pub fn zones<'a>(outcomes: &'a [&Outcome]) -> Option<Sheet<'a>> {
    outcomes.iter().find_map(|outcome| outcome.case.problem.booking.as_ref()?.column.as_ref())?;
    Some(sheet(outcomes, &["zone", "requests", "orders", "fees", "cost", "lost"], |outcome| {
        let sums = outcome.case.problem.booking.as_ref().and_then(|_| SlotSums::of(&outcome.case));
        let row = |(zone, sum): (String, SlotSum)| {
            vec![
                Cell::Text(zone),
                count(sum.requests),
                count(sum.orders),
                Cell::Number(sum.fees),
                Cell::Number(sum.cost),
                count(sum.lost),
            ]
        };
        sums.into_iter().flat_map(|sums| sums.zones.into_values()).map(row).collect()
    }))
}

/// A row for each request, in the order of arrival. `None` if no case was booked.
pub fn requests<'a>(outcomes: &'a [&Outcome]) -> Option<Sheet<'a>> {
    outcomes.iter().find(|outcome| outcome.case.problem.booking.is_some())?;
    let columns =
        ["position", "id", "zone", "slots_seen", "outcome", "open", "close", "fee", "missed_open", "missed_close"];
    Some(sheet(outcomes, &columns, |outcome| {
        let problem = &outcome.case.problem;
        let (Some(menu), Some(booking)) = (&problem.menu, &problem.booking) else { return Vec::new() };
        let ends = |slot: Option<usize>| match slot.map(|slot| menu.slots[slot]) {
            Some(slot) => [slot.open, slot.close].map(|time| Cell::time(problem, time)),
            None => [Cell::Blank, Cell::Blank],
        };
        let row = |(position, request): (usize, &Request)| {
            let outcome = match request.booked {
                Some(_) => "booked",
                None if request.is_lost() => "lost",
                None => "left",
            };
            let mut cells = vec![count(position), Cell::text(&request.id), Cell::text(&request.zone)];
            cells.extend([count(request.slots_seen), Cell::text(outcome)]);
            cells.extend(ends(request.booked.map(|(slot, _)| slot)));
            cells.push(request.booked.map(|(_, fee)| fee).into());
            cells.extend(ends(request.missed));
            cells
        };
        (1..).zip(&booking.requests).map(row).collect()
    }))
}
