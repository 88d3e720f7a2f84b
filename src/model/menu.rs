//! The slots that are on offer, to whom, and at what fee.

use serde::{Deserialize, Serialize};

use super::{Choice, Offer, Problem, Site, Window, however_typed};

/// The most different slots in one menu.
pub const MOST_SLOTS: usize = 200;

/// A slot as some customers see it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Listing {
    /// An index into the menu's slots.
    pub slot: usize,
    pub fee: f64,
    /// What it adds to a customer's utility of the slot, at the fee `current_fee`.
    pub appeal: f64,
    pub current_fee: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MenuRow {
    /// Whom it is for, by their text in the menu's column. `None` for everyone.
    pub zone: Option<String>,
    pub listing: Listing,
    pub is_closed: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Menu {
    /// By their opening, and then by their end. No two are the same.
    pub slots: Vec<Window>,
    /// The kept column that says who is in which zone.
    pub column: Option<String>,
    /// No two are for the same slot and zone.
    pub rows: Vec<MenuRow>,
    /// After `fees`.
    pub best_fees: Option<BestFees>,
}

/// The fixed fees that earn most on all the days together.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BestFees {
    /// The rows of the menu, with those fees.
    pub rows: Vec<MenuRow>,
    /// How the customers were taken to choose.
    pub choice: Choice,
    /// With more than one, each day's own menu has fees that were fitted without it.
    pub days: usize,
}

/// What `slots` or `book` made of one order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Slotting {
    /// Its offers before there was a menu.
    pub own: Vec<Offer>,
    pub slot: usize,
    /// The part of its price that is the slot's.
    pub fee: f64,
}

impl MenuRow {
    /// How closely it names a zone: more for more letters, and most for all. `None` if it is not for that zone.
    ///
    /// `LS6` is for `LS6 1AB` too, and `LS*` for all that starts so.
    pub fn fit(&self, zone: &str) -> Option<usize> {
        let Some(own) = &self.zone else { return Some(0) };
        let [own, zone] = [own, zone].map(however_typed);
        if own == zone {
            return Some(usize::MAX);
        }
        let start = own.strip_suffix('*').map_or_else(|| format!("{own} "), str::to_owned);
        zone.starts_with(&start).then_some(1 + start.len())
    }
}

impl Menu {
    /// A customer's text in the menu's column.
    pub fn zone_of<'a>(&self, problem: &'a Problem, site: usize) -> &'a str {
        let own = problem.kept(site).find(|(title, _)| Some(*title) == self.column.as_deref());
        own.map_or("", |(_, text)| text)
    }

    /// The slots that are open to a zone, in order. For each, the row that names the zone most closely holds.
    pub fn offered_to(&self, zone: &str) -> Vec<Listing> {
        let mut closest: Vec<Option<(usize, &MenuRow)>> = vec![None; self.slots.len()];
        for row in &self.rows {
            let best = &mut closest[row.listing.slot];
            if let Some(fit) = row.fit(zone).filter(|&fit| best.is_none_or(|(other, _)| fit > other)) {
                *best = Some((fit, row));
            }
        }
        closest.into_iter().flatten().filter(|(_, row)| !row.is_closed).map(|(_, row)| row.listing).collect()
    }

    /// The listing whose slot overlaps a window most, or is nearest to it. On a tie it is that with the nearest middle, and
    /// then the earliest.
    pub fn closest_to(&self, own: Window, offered: &[Listing]) -> Option<Listing> {
        let middle = |window: Window| f64::midpoint(window.open, window.close);
        let merit = |listing: &Listing| {
            let slot = self.slots[listing.slot];
            (-overlap(slot, own), (middle(slot) - middle(own)).abs())
        };
        offered.iter().copied().min_by(|a, b| merit(a).partial_cmp(&merit(b)).expect("a slot has an end"))
    }

    /// Whether an order has a slot that overlaps none of its own windows.
    pub fn is_outside(&self, slotting: &Slotting) -> bool {
        let slot = self.slots[slotting.slot];
        let meets = |own: Window| overlap(slot, own) > 0.0 || (own.width() == 0.0 && overlap(slot, own) == 0.0);
        !slotting.own.iter().any(|offer| meets(offer.window))
    }
}

/// Below 0, it is the gap between them.
pub fn overlap(a: Window, b: Window) -> f64 {
    a.close.min(b.close) - a.open.max(b.open)
}

impl Site {
    /// Gives the order this slot alone, at `price` and the fee.
    pub fn take_slot(&mut self, menu: &Menu, slot: usize, price: f64, fee: f64) {
        let offers = std::mem::replace(&mut self.offers, vec![Offer { window: menu.slots[slot], price: price + fee }]);
        let own = self.slotting.take().map_or(offers, |slotting| slotting.own);
        self.slotting = Some(Slotting { own, slot, fee });
    }

    /// Its price without the fee of a slot.
    pub fn price_before_fee(&self) -> f64 {
        self.offers[0].price - self.slotting.as_ref().map_or(0.0, |slotting| slotting.fee)
    }
}

impl Problem {
    /// Whether each customer still has just the slot that the menu gave it.
    pub fn follows_menu(&self) -> bool {
        let has_slot = |menu: &Menu, site: &Site| match (&site.slotting, &site.offers[..]) {
            (Some(slotting), [offer]) => offer.window == menu.slots[slotting.slot],
            _ => false,
        };
        self.menu.as_ref().is_some_and(|menu| self.customer_sites().iter().all(|site| has_slot(menu, site)))
    }
}
