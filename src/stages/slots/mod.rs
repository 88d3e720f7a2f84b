mod appeal;

use std::collections::HashMap;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::context::with_terms;
use super::moments::check_beside_clock;
use super::table_settings::{TABLE_SETTINGS, TableSettings, fields};
use super::values::{Amount, FilePath, Time};
use super::{Check, Context, Role, Stage, Transform};
use crate::control::{Control, Topic};
use crate::fault::{Fault, Result, counted, listed};
use crate::formats::menu::{self, read_menu};
use crate::model::{Case, EPSILON, Listing, MOST_SLOTS, Menu, MenuRow, Offer, Problem, Window, overlap, window_name};

fields!(Rows, menu::FIELDS);

const MOST_LISTED: usize = 5;

/// Sets the menu of slots: a grid, or a table. Each order takes the slot that overlaps its own window most, or else the
/// nearest, and pays its fee on top of its price. `book` lets the customers choose instead.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Slots {
    /// For a grid: the width of each slot.
    width: Option<Time>,
    /// For a grid: when the first slot opens and the last one ends.
    between: Option<[Time; 2]>,
    /// For a grid: how often a slot opens, if they overlap. By default the `width`.
    every: Option<Time>,
    /// For a grid: the fee of every slot. By default 0.
    fee: Option<Amount>,
    /// In place of a grid, a table `open,close,fee,appeal`. A column that `load` keeps, such as a postcode, says whom a row is
    /// for, and `closed` as a fee takes a slot from them.
    path: Option<FilePath>,
    /// In a workbook, the sheet. Otherwise the one named `slots`, or the first that has their header.
    sheet: Option<String>,
    #[serde(flatten)]
    layout: TableSettings<Rows>,
    /// How much customers like each slot, for `book`.
    appeal: Appeal,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Appeal {
    /// As the table says, and otherwise all the same.
    #[default]
    Given,
    /// So that the slots get the shares that they have of the day's orders.
    FromOrders,
}

impl Stage for Slots {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        check.flow.slotted = true;
        check.flow.booked = false;
        if self.path.is_some() {
            return check.unused(&["width", "between", "every", "fee"], "the slots come from the table in `path`");
        }
        check.unused(&TABLE_SETTINGS, "there is no table in `path`");
        let (Some(width), Some([first, last])) = (self.width, self.between) else {
            let fault = Fault::new("`slots` needs a `width` and `between`, or a table in `path`");
            return check.fault("use", fault.help("for example `width: 2h` and `between: [08:00, 22:00]`"));
        };
        let every = self.every.unwrap_or(width);
        if last.0 <= first.0 {
            check.fault("between", Fault::new("`between` ends no later than it starts"));
        } else if width.0 <= 0.0 || every.0 <= 0.0 {
            check.fault(if width.0 <= 0.0 { "width" } else { "every" }, Fault::new("it must be above 0"));
        } else if (last.0 - first.0 - width.0) / every.0 > (MOST_SLOTS - 1) as f64 {
            let fault = Fault::new(format!("that makes more than {MOST_SLOTS} slots, which is the limit"));
            check.fault("width", fault.help("a plain number is minutes: write two hours as 2h"));
        }
    }
}

impl Slots {
    fn grid(&self, problem: &mut Problem, control: &Control) -> Result<Menu> {
        let (width, between) = self.width.zip(self.between).expect("the check has seen to both");
        problem.clock |= between.iter().any(|end| end.is_clock());
        check_beside_clock("`between`", between.map(Some), problem, control)?;
        let [first, last] = between.map(|end| end.0);
        if problem.clock && width.is_plain() && width.0 < 5.0 {
            let fault =
                Fault::new(format!("`width` is {}, which beside clock times could be hours or minutes", width.0));
            return Err(fault.help(format!("write it as {}h", width.0)).into());
        }
        let mut slots: Vec<Window> = Vec::new();
        let opens = (0..).map(|number| first + f64::from(number) * self.every.unwrap_or(width).0);
        for open in opens.take_while(|&open| open < last - EPSILON) {
            slots.push(Window::new(open, last.min(open + width.0)));
            if open + width.0 >= last - EPSILON {
                break;
            }
        }
        if let Some(&cut) = slots.last().filter(|slot| slot.width() < width.0 - EPSILON) {
            control.note(
                Topic::Columns,
                format!("The last slot, {}, is cut short to end with `between`.", window_name(problem, cut)),
            );
        }
        let fee = self.fee.map_or(0.0, |fee| fee.0);
        let row = |slot| MenuRow {
            zone: None,
            listing: Listing { slot, fee, appeal: 0.0, current_fee: 0.0 },
            is_closed: false,
        };
        Ok(Menu { rows: (0..slots.len()).map(row).collect(), slots, column: None, best_fees: None })
    }

    fn table(&self, path: &FilePath, problem: &mut Problem, context: &Context) -> Result<Menu> {
        let layout = self.layout.layout(self.sheet.as_ref());
        let read = context.read_table(path, &layout, |input| read_menu(input, problem, context.control))?;
        if self.appeal == Appeal::FromOrders && read.has_appeal {
            context.control.warn("the table's `appeal` is not used, since it is fitted to the orders");
        }
        let mut fees = read.menu.rows.iter().filter(|row| !row.is_closed).map(|row| row.listing.fee);
        let first = fees.next();
        if self.appeal == Appeal::FromOrders && !read.has_current_fees && fees.any(|fee| Some(fee) != first) {
            context.control.warn(
                "the appeal is fitted as if the orders had been placed when all slots cost the same; if they did not, give \
                 the table a column `current_fee`",
            );
        }
        Ok(read.menu)
    }
}

impl Transform for Slots {
    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        with_terms(case, context, |problem| {
            let mut menu = match &self.path {
                Some(path) => self.table(path, problem, context)?,
                None => self.grid(problem, context.control)?,
            };
            give_slots(&menu, problem)?;
            if self.appeal == Appeal::FromOrders {
                appeal::fit(&mut menu, problem);
            }
            warn_of_misfits(&menu, problem, context.control);
            problem.menu = Some(Arc::new(menu));
            problem.booking = None;
            Ok(())
        })
    }
}

/// An order that had another menu's slot goes by the windows and the prices that it had before that.
fn give_slots(menu: &Menu, problem: &mut Problem) -> Result<()> {
    let mut by_zone: HashMap<String, Vec<Listing>> = HashMap::new();
    let mut without = indexmap::IndexSet::new();
    for site in problem.customers() {
        let zone = menu.zone_of(problem, site).to_owned();
        let offered = by_zone.entry(zone.clone()).or_insert_with(|| menu.offered_to(&zone));
        let customer = &mut problem.sites[site];
        let own = customer.slotting.as_ref().map_or(&customer.offers, |slotting| &slotting.own);
        let matches = own.iter().filter_map(|&offer| Some((offer, menu.closest_to(offer.window, offered)?)));
        let shared = |(offer, listing): &(Offer, Listing)| overlap(offer.window, menu.slots[listing.slot]);
        match matches.min_by(|a, b| shared(b).total_cmp(&shared(a))) {
            Some((offer, listing)) => customer.take_slot(menu, listing.slot, offer.price, listing.fee),
            None if zone.is_empty() => _ = without.insert(format!("order {}", customer.id)),
            None => _ = without.insert(zone),
        }
    }
    if without.is_empty() {
        return Ok(());
    }
    let fault = Fault::new(format!("no slot is offered to {}", listed(without, MOST_LISTED)));
    Err(fault.help("add rows for them, or rows with a blank zone, which are for everyone").into())
}

fn warn_of_misfits(menu: &Menu, problem: &Problem, control: &Control) {
    let orders = || problem.customer_sites().iter().filter_map(|site| Some((&site.id, site.slotting.as_ref()?)));
    let endless = Vec::from_iter(
        orders().filter(|(_, it)| it.own.iter().any(|own| own.window.close.is_infinite())).map(|(id, _)| id),
    );
    if !endless.is_empty() {
        control.warn(format!(
            "the window of {} has no end, so each takes the earliest slot that it can, unless `book` follows: {}",
            counted(endless.len(), "order"),
            listed(&endless, MOST_LISTED)
        ));
    }
    if orders().all(|(_, slotting)| menu.is_outside(slotting)) {
        control.warn("no slot overlaps the window of any order; check that both have their times in the same unit");
    }
}
