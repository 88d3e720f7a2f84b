//! `book` and `fees`: customers who ask one by one, and choose a slot or leave.
//!
//! A [`market`] is one day's requests, and plays them through under some pricing. Fees [`by_cost`] come from the [`logit`]'s
//! optimal mark-up on a cost that includes the [`displacement`] of later orders. [`fixed_fees`] finds the best fee for each slot.

mod by_cost;
mod displacement;
mod fixed_fees;
mod logit;
pub mod market;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use self::by_cost::ByCost;
pub use self::fixed_fees::{FeeLimits, best_fixed_fees};
use self::market::{Arrival, Fixed, Luck, Market, Pricing, Requests};
use super::haste::Haste;
use super::origin::Origin;
use super::schedule::cheapest_times;
use super::tables::Tables;
use crate::control::Control;
use crate::fault::{Error, Fault, Result, counted};
use crate::model::{Booking, Choice, Plan, Problem, Request, Tour};

/// A slot has closed only if it had no room for this many more requests than it had room for, from then on.
const FEWEST_TURNED_AWAY: i64 = 3;

#[derive(Clone, Copy)]
pub struct Settings {
    pub choice: Choice,
    /// Those of the search after each booking.
    pub iterations: usize,
    pub seed: u64,
}

/// The problem of those who booked, and a plan for it. With a `fee_range` the fees go by cost, and otherwise they are the
/// menu's. `column` is the kept one with the requests' zones.
pub fn book(
    problem: &Problem,
    settings: Settings,
    fee_range: Option<[f64; 2]>,
    column: Option<&str>,
    control: &Control,
) -> Result<(Problem, Plan)> {
    let requests = Requests::new(problem);
    let tables = requests.tables(control);
    let market = Market::new(&requests, &tables, settings, control)?;
    let pricing: Box<dyn Pricing> = match fee_range {
        Some(range) => Box::new(ByCost::learn(&market, range, control)?),
        None => Box::new(Fixed::Menu),
    };
    let played = market.play(&*pricing, Luck::of_the_day(settings.seed, problem), control)?;
    if played.tours.is_empty() {
        let count = counted(played.arrivals.len(), "request");
        let has_room = played.arrivals.iter().any(|arrival| arrival.has_room.iter().any(|&(_, has_room)| has_room));
        let help = if has_room {
            "raise `base`, or lower the fees"
        } else {
            "no slot can be reached within the vehicles' shifts and limits"
        };
        return Err(Error::Failed(
            Fault::new(format!("none of the {count} booked a slot, so there is nothing to plan")).help(help),
        ));
    }
    let request = |arrival: &Arrival| Request {
        id: problem.sites[arrival.site].id.clone(),
        zone: problem
            .kept(arrival.site)
            .find(|(title, _)| Some(*title) == column)
            .map_or("", |(_, text)| text)
            .to_owned(),
        slots_seen: arrival.has_room.iter().filter(|&&(_, has_room)| has_room).count(),
        booked: arrival.booked.map(|sale| (sale.slot, sale.fee)),
        missed: arrival.missed,
    };
    let booking = Booking {
        choice: settings.choice,
        fee_range,
        column: column.map(str::to_owned),
        requests: played.arrivals.iter().map(request).collect(),
        closed_after: (0..requests.slots).map(|slot| closed_after(&played.arrivals, slot)).collect(),
    };
    let (mut booked, tours) = those_who_booked(problem, &played.arrivals, &played.tours);
    booked.booking = Some(Arc::new(booking));
    let origin = Origin::of(&booked);
    let local = origin.local_problem(&booked);
    let timed = cheapest_times(&Tables::new(&local).with_haste(Haste::new(control, None)), &tours);
    control.proceed()?;
    let plan = origin
        .users_plan(timed.ok_or_else(|| Error::failed("the booked routes keep their limits only within rounding"))?);
    Ok((booked, plan))
}

/// They keep the order of the input.
fn those_who_booked(problem: &Problem, arrivals: &[Arrival], tours: &[Tour]) -> (Problem, Vec<Tour>) {
    let menu = problem.menu.as_deref().expect("the problem has a menu");
    let mut sales = Vec::from_iter(arrivals.iter().filter_map(|arrival| Some((arrival.site, arrival.booked?))));
    sales.sort_by_key(|&(site, _)| site);
    let sites = Vec::from_iter(sales.iter().map(|&(site, _)| site));
    let mut booked = problem.with_only(&sites);
    for (site, (_, sale)) in booked.customer_sites_mut().iter_mut().zip(&sales) {
        site.take_slot(menu, sale.slot, site.price_before_fee(), sale.fee);
    }
    let renumbered = |tour: &Tour| tour.renumbered(|site| Some(problem.depots + sites.binary_search(&site).ok()?));
    (booked, tours.iter().map(renumbered).collect())
}

/// How many requests had come when a slot went from mostly having room to mostly having none.
fn closed_after(arrivals: &[Arrival], slot: usize) -> Option<usize> {
    let mut turned_away = 0;
    let mut most = FEWEST_TURNED_AWAY - 1;
    let mut closed_after = None;
    for (earlier, arrival) in arrivals.iter().enumerate().rev() {
        let Some(&(_, has_room)) = arrival.has_room.iter().find(|(own, _)| *own == slot) else { continue };
        turned_away += if has_room { -1 } else { 1 };
        if turned_away > most {
            most = turned_away;
            closed_after = Some(earlier);
        }
    }
    closed_after
}
