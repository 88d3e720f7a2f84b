//! One day's requests, played through one by one.
//!
//! Whatever is random about a customer comes from a hash of its id: its place in the queue, and its taste for each slot and
//! for leaving. So all policies and all menus meet the same customers with the same tastes. The tastes are Gumbel
//! distributed, and a customer who takes the best of its options then chooses as the logit says.

use std::collections::HashMap;
use std::sync::Arc;

use super::Settings;
use crate::control::Control;
use crate::fault::Result;
use crate::model::variation::{key_of, mixed};
use crate::model::{Listing, Offer, Problem, Tour};
use crate::solve::haste::Haste;
use crate::solve::origin::Origin;
use crate::solve::search::{Diary, DiaryData, Quote};
use crate::solve::tables::Tables;

/// Whose turn it is, and what each customer likes, on one real or simulated day.
#[derive(Clone, Copy)]
pub struct Luck(u64);

impl Luck {
    /// Two days may have the same ids, and are told apart by where their customers are.
    pub fn of_the_day(seed: u64, problem: &Problem) -> Self {
        let places = problem.customer_sites().iter().flat_map(|site| site.position.unwrap_or_default());
        let day =
            places.fold(problem.customers().len() as u64, |sum, place| sum.wrapping_add(mixed(place.to_bits(), 0)));
        Self(mixed(mixed(day, seed), 0))
    }

    /// One of the days that policies learn from. It has nothing in common with a real one.
    pub fn simulated(seed: u64, number: usize) -> Self {
        Self(mixed(mixed(key_of("simulated"), seed), 1 + number as u64))
    }

    fn gumbel(self, customer: u64, option: u64) -> f64 {
        let uniform = ((mixed(mixed(self.0, customer), option) >> 11) as f64 + 0.5) / (1u64 << 53) as f64;
        -libm::log(-libm::log(uniform))
    }
}

pub struct Customer {
    pub site: usize,
    key: u64,
    /// What its order pays beside the fee.
    pub price: f64,
    pub listings: Arc<[Listing]>,
}

pub struct Requests {
    /// Each customer has an offer for each of its listings, with no price.
    problem: Problem,
    pub customers: Vec<Customer>,
    pub slots: usize,
    /// By slot, a hash of its times.
    slot_keys: Vec<u64>,
}

impl Requests {
    /// The problem must follow a menu.
    pub fn new(problem: &Problem) -> Self {
        assert!(problem.follows_menu());
        let menu = problem.menu.as_deref().expect("it follows one");
        let mut by_zone: HashMap<&str, Arc<[Listing]>> = HashMap::new();
        let mut choosing = problem.clone();
        let mut customers = Vec::with_capacity(problem.customers().len());
        for site in problem.customers() {
            let zone = menu.zone_of(problem, site);
            let listings = by_zone.entry(zone).or_insert_with(|| menu.offered_to(zone).into()).clone();
            let own = &problem.sites[site];
            choosing.sites[site].offers =
                listings.iter().map(|listing| Offer::free(menu.slots[listing.slot])).collect();
            customers.push(Customer { site, key: key_of(&own.id), price: own.price_before_fee(), listings });
        }
        Self {
            problem: Origin::of(&choosing).local_problem(&choosing).into_owned(),
            customers,
            slots: menu.slots.len(),
            slot_keys: menu.slots.iter().map(|slot| mixed(slot.open.to_bits(), slot.close.to_bits())).collect(),
        }
    }

    pub fn tables<'a>(&'a self, control: &'a Control) -> Tables<'a> {
        Tables::new(&self.problem).with_haste(Haste::new(control, None)).with_offers_booked()
    }
}

/// All that a policy knows of the day so far.
pub struct Progress {
    /// The requests before this one.
    pub arrived: usize,
    /// By slot.
    pub booked: Vec<usize>,
}

/// A slot that has room for a request.
#[derive(Clone, Copy)]
pub struct Opening {
    pub listing: Listing,
    /// What the request's cheapest insertion adds in cost, and in time of work.
    pub cost: f64,
    pub work: f64,
}

pub trait Pricing: Sync {
    /// Gives a fee for each opening.
    fn fees(&self, progress: &Progress, price: f64, openings: &[Opening], fees: &mut Vec<f64>);

    /// The fee that a full slot would have, to tell whether a request is lost for lack of room.
    fn fee_if_open(&self, listing: &Listing) -> f64;
}

#[derive(Clone, Copy)]
pub enum Fixed<'a> {
    Menu,
    BySlot(&'a [f64]),
}

impl Pricing for Fixed<'_> {
    fn fees(&self, _: &Progress, _: f64, openings: &[Opening], fees: &mut Vec<f64>) {
        fees.extend(openings.iter().map(|opening| self.fee_if_open(&opening.listing)));
    }

    fn fee_if_open(&self, listing: &Listing) -> f64 {
        match self {
            Self::Menu => listing.fee,
            Self::BySlot(fees) => fees[listing.slot],
        }
    }
}

#[derive(Clone, Copy)]
pub struct Sale {
    pub slot: usize,
    pub fee: f64,
    pub work: f64,
    /// That of the whole plan afterwards.
    pub cost_so_far: f64,
}

pub struct Arrival {
    pub site: usize,
    /// Each slot of its menu.
    pub has_room: Vec<(usize, bool)>,
    pub booked: Option<Sale>,
    /// A full slot that it likes more than what it did.
    pub missed: Option<usize>,
}

pub struct Played {
    pub arrivals: Vec<Arrival>,
    pub tours: Vec<Tour>,
    pub contribution: f64,
}

pub struct Market<'a> {
    pub requests: &'a Requests,
    pub data: DiaryData<'a>,
    pub settings: Settings,
}

impl<'a> Market<'a> {
    pub fn new(requests: &'a Requests, tables: &'a Tables<'a>, settings: Settings, control: &Control) -> Result<Self> {
        Ok(Self { requests, data: DiaryData::new(tables, control)?, settings })
    }

    pub fn play(&self, pricing: &dyn Pricing, luck: Luck, control: &Control) -> Result<Played> {
        let mut queue: Vec<&Customer> = self.requests.customers.iter().collect();
        queue.sort_by_cached_key(|customer| mixed(luck.0, customer.key));
        let mut diary = Diary::new(&self.data, luck.0);
        let mut progress = Progress { arrived: 0, booked: vec![0; self.requests.slots] };
        let mut arrivals = Vec::with_capacity(queue.len());
        let mut revenue = 0.0;
        let mut quotes = Vec::new();
        let mut fees = Vec::new();
        for customer in queue {
            control.proceed()?;
            diary.quote(customer.site, &mut quotes);
            fees.clear();
            pricing.fees(&progress, customer.price, &openings(customer, &quotes), &mut fees);
            let (taken, missed) = self.choose(customer, &quotes, &fees, pricing, luck);
            let mut booked = None;
            if let Some((slot, quote, fee)) = taken {
                diary.book(customer.site, quote);
                diary.improve(self.settings.iterations, control)?;
                progress.booked[slot] += 1;
                revenue += customer.price + fee;
                booked = Some(Sale { slot, fee, work: quote.work, cost_so_far: diary.cost() });
            }
            let has_room =
                customer.listings.iter().zip(&quotes).map(|(listing, quote)| (listing.slot, quote.is_some()));
            arrivals.push(Arrival { site: customer.site, has_room: has_room.collect(), booked, missed });
            progress.arrived += 1;
        }
        Ok(Played { arrivals, tours: diary.tours(), contribution: revenue - diary.cost() })
    }

    /// The slot that a customer takes with its quote and its fee, and a full one that it would have liked more.
    fn choose(
        &self,
        customer: &Customer,
        quotes: &[Option<Quote>],
        fees: &[f64],
        pricing: &dyn Pricing,
        luck: Luck,
    ) -> (Option<(usize, Quote, f64)>, Option<usize>) {
        let mut fees = fees.iter().copied();
        let mut best = (luck.gumbel(customer.key, 0), None);
        let mut best_full = (f64::NEG_INFINITY, None);
        for (listing, quote) in customer.listings.iter().zip(quotes) {
            let fee = quote.and_then(|_| fees.next()).unwrap_or_else(|| pricing.fee_if_open(listing));
            let taste = luck.gumbel(customer.key, self.requests.slot_keys[listing.slot]);
            let utility = self.settings.choice.utility(listing, fee) + taste;
            match *quote {
                Some(quote) if utility > best.0 => best = (utility, Some((listing.slot, quote, fee))),
                None if utility > best_full.0 => best_full = (utility, Some(listing.slot)),
                _ => {}
            }
        }
        (best.1, best_full.1.filter(|_| best_full.0 > best.0))
    }
}

pub fn openings(customer: &Customer, quotes: &[Option<Quote>]) -> Vec<Opening> {
    let opening = |(&listing, quote): (&Listing, &Option<Quote>)| {
        quote.map(|it| Opening { listing, cost: it.cost, work: it.work })
    };
    customer.listings.iter().zip(quotes).filter_map(opening).collect()
}
