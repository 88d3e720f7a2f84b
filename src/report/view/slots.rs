//! Orders, fees, fill and cost by slot and by zone, summed over the days of each choice.

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;
use serde_json::Value;

use super::table::{Cell, Table};
use crate::fault::listed;
use crate::model::{Booking, Case, Labels, Outcome, SlotSum, SlotSums, Window, caption, short};
use crate::report::figures::{capitalised, count, fixed, percent, window};
use crate::report::wording::Wording;

/// The choices that get their tables. `export` has all.
const MOST_SHOWN: usize = 12;

#[derive(Serialize)]
pub struct Slots {
    /// What the study has to say first of all.
    #[serde(skip)]
    pub caveats: Vec<String>,
    choices: Vec<Choice>,
    basis: String,
}

#[derive(Serialize)]
struct Choice {
    name: String,
    sentences: Vec<String>,
    by_slot: Table,
    by_zone: Option<Table>,
}

/// The days of one choice.
struct Days<'a> {
    cases: Vec<&'a Case>,
    sums: SlotSums,
}

impl Slots {
    /// `None` unless some case has a menu.
    pub fn new(outcomes: &[&Outcome], wording: &Wording) -> Option<Self> {
        let slotted = || outcomes.iter().filter(|outcome| outcome.case.problem.menu.is_some());
        let several_stages = slotted().map(|outcome| outcome.stage()).collect::<IndexSet<_>>().len() > 1;
        let mut groups: IndexMap<String, (Labels, Days)> = IndexMap::new();
        for outcome in slotted() {
            let mut settings = outcome.labels.clone();
            settings.retain(|label, _| !wording.is_sample(label));
            if several_stages {
                settings.insert("stage".into(), Value::from(outcome.stage()));
            }
            let sums = SlotSums::of(&outcome.case)?;
            match groups.get_mut(&caption(&settings)) {
                Some((_, days)) => {
                    days.cases.push(&outcome.case);
                    days.sums.add(&sums);
                }
                None => _ = groups.insert(caption(&settings), (settings, Days { cases: vec![&outcome.case], sums })),
            }
        }
        let name = |settings: &Labels| {
            let differs = |(label, value): &(&String, &Value)| {
                groups.values().any(|(other, _)| other.get(*label) != Some(*value))
            };
            wording.names(settings.iter().filter(differs))
        };
        let moved = groups.values().filter(|(_, days)| days.sums.outside > 0).map(|(settings, days)| {
            let under = if groups.len() > 1 { format!(" with {}", name(settings)) } else { String::new() };
            format!("{} of {}{under}", fixed(days.sums.outside as f64, 0), count(days.sums.total().orders, "order"))
        });
        let moved = listed(moved, 3);
        let mut caveats = Vec::new();
        if !moved.is_empty() {
            caveats.push(format!("No slot overlaps the own window of {moved}. Each takes the nearest, and is assumed to order all the same."));
        }
        let bookings = || slotted().filter_map(|outcome| outcome.case.problem.booking.as_deref());
        caveats.extend(assumption(bookings(), wording));
        let choice = |(settings, days): &(Labels, Days)| days.choice(capitalised(&name(settings)), wording);
        let choices: Vec<Choice> = groups.values().take(MOST_SHOWN).map(choice).collect();
        let is_valued = slotted().all(|outcome| outcome.case.findings.valuation.is_some());
        (!choices.is_empty()).then(|| Self {
            caveats,
            basis: basis(is_valued, bookings().next().is_some(), groups.len()),
            choices,
        })
    }
}

/// Every figure on bookings rests on how fees are taken to deter.
fn assumption<'a>(bookings: impl Iterator<Item = &'a Booking>, wording: &Wording) -> Option<String> {
    let falls: IndexSet<String> = bookings.map(|booking| percent(1.0 - libm::exp(booking.choice.fee_weight))).collect();
    let one = wording.in_currency("1");
    (!falls.is_empty()).then(|| {
        format!(
            "The bookings are simulated, on the assumption that {one} more in fee makes a slot {} less attractive.",
            Vec::from_iter(falls).join(" or ")
        )
    })
}

fn basis(is_valued: bool, is_booked: bool, choices: usize) -> String {
    let mut basis = "Fill is the share of the vehicles’ time in a slot that they drive or serve. ".to_owned();
    basis += if is_valued {
        "The cost of an order is its share by “value”."
    } else {
        "The cost of an order is its share of its route’s cost, by the time that it takes; it is not what dropping it would save."
    };
    if is_booked {
        basis += " A slot has closed once it has no room for most requests. A request is lost if it left, and would have booked had there been room.";
    }
    if choices > MOST_SHOWN {
        basis += &format!(" The first {MOST_SHOWN} of {} are shown.", count(choices, "choice"));
    }
    basis
}

impl Days<'_> {
    fn bookings(&self) -> impl Iterator<Item = &Booking> {
        self.cases.iter().filter_map(|case| case.problem.booking.as_deref())
    }

    fn slot_name(&self, slot: Window) -> String {
        window(slot.open, Some(slot.close), self.cases[0].problem.clock)
    }

    fn choice(&self, name: String, wording: &Wording) -> Choice {
        let mut sentences = Vec::from_iter(booked(self.bookings(), self.sums.total(), wording));
        if self.cases.len() > 1 {
            sentences.push(format!("The counts are those of {} together.", count(self.cases.len(), "day")));
        }
        let costs = || self.sums.slots.iter().filter_map(|(slot, sum)| Some((*slot, sum.cost_per_order()?)));
        let [cheapest, dearest] =
            [costs().min_by(|a, b| a.1.total_cmp(&b.1)), costs().max_by(|a, b| a.1.total_cmp(&b.1))];
        if let Some((cheapest, dearest)) = cheapest.zip(dearest).filter(|(a, b)| a.1 + 0.005 < b.1) {
            let [cheapest, dearest] =
                [cheapest, dearest].map(|(slot, cost)| format!("{} in {}", wording.money(cost), self.slot_name(slot)));
            sentences.push(format!("An order costs from {cheapest} to {dearest}."));
        }
        if let Some(best) = self.cases[0].problem.menu.as_ref().and_then(|menu| menu.best_fees.as_ref()) {
            sentences.push(match best.days {
                1 => "The fees were fitted to this day’s own addresses.".into(),
                days => {
                    format!("Each day had fees that were fitted to other days. The best fees are those for all {days}.")
                }
            });
        }
        Choice { name, sentences, by_slot: self.by_slot(wording), by_zone: self.by_zone(wording) }
    }

    fn by_slot(&self, wording: &Wording) -> Table {
        let is_booked = self.bookings().next().is_some();
        let menu = self.cases[0].problem.menu.as_deref().expect("the case has a menu");
        let mut table = Table::new(["Slot".into()]);
        table.figure_columns(["Orders", &wording.money_heading("Mean fee")]);
        table.figure_columns(menu.best_fees.as_ref().map(|_| wording.money_heading("Best fee")));
        table.figure_columns(["Fill", &wording.money_heading("Cost of an order")]);
        if is_booked {
            table.figures("Lost");
            table.words("Closed");
        }
        for (index, (slot, sum)) in self.sums.slots.iter().enumerate() {
            let mut cells = vec![fixed(sum.orders as f64, 0), money(sum.mean_fee())];
            if let Some(best) = &menu.best_fees {
                cells.push(money(best.rows.iter().find(|row| row.listing.slot == index).map(|row| row.listing.fee)));
            }
            cells.extend([sum.fill().map_or("–".into(), percent), money(sum.cost_per_order())]);
            if is_booked {
                cells.extend([fixed(sum.lost as f64, 0), self.closed(sum)]);
            }
            table.row(vec![self.slot_name(*slot)], cells.into_iter().map(Cell::from).collect());
        }
        table
    }

    fn closed(&self, sum: &SlotSum) -> String {
        let Some(share) = sum.closed_after() else { return "never".into() };
        let when =
            if share > 0.0 { format!("after {} of the requests", percent(share)) } else { "from the start".into() };
        if self.cases.len() > 1 { format!("{when}, on {}", count(sum.days_closed, "day")) } else { when }
    }

    fn by_zone(&self, wording: &Wording) -> Option<Table> {
        let is_booked = self.bookings().next().is_some();
        let mut table = Table::new([self.sums.column.clone()?]);
        table.figure_columns(is_booked.then_some("Requests"));
        table.figure_columns([
            "Orders",
            &wording.money_heading("Mean fee"),
            &wording.money_heading("Cost of an order"),
        ]);
        table.figure_columns(is_booked.then_some("Lost"));
        let mut zones = Vec::from_iter(self.sums.zones.values());
        zones.sort_by(|(_, a), (_, b)| b.cost_per_order().unwrap_or(0.0).total_cmp(&a.cost_per_order().unwrap_or(0.0)));
        for (zone, sum) in zones {
            let mut cells = Vec::from_iter(is_booked.then(|| fixed(sum.requests as f64, 0)));
            cells.extend([fixed(sum.orders as f64, 0), money(sum.mean_fee()), money(sum.cost_per_order())]);
            cells.extend(is_booked.then(|| fixed(sum.lost as f64, 0)));
            table.row(
                vec![if zone.is_empty() { "(blank)".into() } else { zone.clone() }],
                cells.into_iter().map(Cell::from).collect(),
            );
        }
        Some(table)
    }
}

fn money(amount: Option<f64>) -> String {
    amount.map_or("–".into(), |amount| fixed(amount, 2))
}

fn booked<'a>(bookings: impl Iterator<Item = &'a Booking>, total: SlotSum, wording: &Wording) -> Option<String> {
    let bookings: Vec<&Booking> = bookings.collect();
    let fees = match bookings.first()?.fee_range {
        Some(range) => format!(
            ", set for each request from {} to {}",
            wording.in_currency(&short(range[0])),
            wording.in_currency(&short(range[1]))
        ),
        None => String::new(),
    };
    let requests: usize = bookings.iter().map(|booking| booking.requests.len()).sum();
    let booked: usize = bookings.iter().map(|booking| booking.booked()).sum();
    let lost = match total.lost {
        0 => "None was lost for lack of room.".into(),
        lost => format!("Another {} would have, if their slot had had room.", fixed(lost as f64, 0)),
    };
    Some(format!(
        "Of {}, {} booked ({}), at a mean fee of {}{fees}. {lost}",
        count(requests, "request"),
        fixed(booked as f64, 0),
        percent(booked as f64 / requests as f64),
        wording.money(total.mean_fee()?)
    ))
}

/// For the summary of one case.
pub fn bookings_of(case: &Case, wording: &Wording) -> Option<String> {
    let booking = case.problem.booking.as_deref()?;
    booked([booking].into_iter(), SlotSums::of(case)?.total(), wording)
}
