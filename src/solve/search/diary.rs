//! A plan that grows by one booking at a time. A customer keeps the slot that it booked, however the routes change.

use super::anneal::{Chain, at_level};
use super::data::{NEIGHBOURS, SearchData};
use super::recreate::Placement;
use crate::control::Control;
use crate::fault::Result;
use crate::model::Tour;
use crate::solve::route::{Level, SearchRoute};
use crate::solve::tables::Tables;

/// So many iterations in a row are around one customer.
const IN_A_ROW: usize = 2;

/// What all the diaries of one problem read. Each customer's offers are the slots that it may book.
pub struct DiaryData<'a>(SearchData<'a>);

impl<'a> DiaryData<'a> {
    /// The tables must leave [the choice of offers](Tables::with_offers_booked) to the customers.
    pub fn new(tables: &'a Tables<'a>, control: &Control) -> Result<Self> {
        assert!(!tables.has_choices && !tables.has_service_level);
        let data = SearchData::new(tables, tables.neighbours(NEIGHBOURS, control)?);
        assert!(!data.has_optional, "the search would take in customers who have not asked");
        // The schedule and the paths would choose offers of their own. Overtime needs neither.
        Ok(Self(SearchData { needs_exact_costs: false, needs_paths: false, is_relaxed: true, ..data }))
    }
}

/// The cheapest way to serve a request in one slot, with the plan as it stands.
#[derive(Clone, Copy)]
pub struct Quote {
    pub cost: f64,
    /// The driving and the service that it adds.
    pub work: f64,
    placement: Placement,
}

pub struct Diary<'a> {
    chain: Chain<'a>,
    booked: Vec<usize>,
}

impl<'a> Diary<'a> {
    pub fn new(data: &'a DiaryData<'a>, seed: u64) -> Self {
        Self { chain: Chain::new(&data.0, 0, seed, &[]), booked: Vec::new() }
    }

    pub fn cost(&self) -> f64 {
        self.chain.state.cost
    }

    /// Each stop has the number of its first offer, whichever it booked.
    pub fn tours(&self) -> Vec<Tour> {
        self.chain.state.tours()
    }

    /// One for each offer of a customer who has not booked. `None` where it fits nowhere.
    pub fn quote(&mut self, site: usize, quotes: &mut Vec<Option<Quote>>) {
        let state = &mut self.chain.state;
        let evaluator = &state.data.evaluator;
        let driven = state.routes.iter().enumerate().filter(|(_, route)| !route.is_empty());
        let spare = state.empty_routes.iter().filter(|route| state.spare_vehicles[route.vehicle()] > 0);
        let hosts = driven.map(|(index, route)| (Some(index), route)).chain(spare.map(|route| (None, route)));
        let (indices, routes): (Vec<Option<usize>>, Vec<&SearchRoute>) = hosts.unzip();
        quotes.clear();
        evaluator.cheapest_by_offer(&routes, site, &mut state.computed_rows, |cheapest| {
            quotes.push(cheapest.map(|(host, insertion)| {
                let [before, next] = [0, 1].map(|side| routes[host].nodes()[insertion.after + side]);
                let by_way = evaluator.arcs.travel(before.site(), site) + evaluator.arcs.travel(site, next.site());
                Quote {
                    cost: insertion.added_cost,
                    work: by_way - before.travel + evaluator.activities[insertion.activity].service,
                    placement: Placement { insertion, route: indices[host], vehicle: routes[host].vehicle() },
                }
            }));
        });
    }

    /// Takes a quote that was made for the plan as it stands.
    pub fn book(&mut self, site: usize, quote: Quote) {
        let chain = &mut self.chain;
        at_level!(chain.take(site, quote.placement));
        self.booked.push(site);
    }

    /// Searches around the last booking, and then around others.
    pub fn improve(&mut self, iterations: usize, control: &Control) -> Result<()> {
        let chain = &mut self.chain;
        let Some(&last) = self.booked.last() else { return Ok(()) };
        for done in (0..iterations).step_by(IN_A_ROW) {
            control.proceed()?;
            let site = if 3 * done < iterations { last } else { self.booked[chain.state.rng.below(self.booked.len())] };
            at_level!(chain.mend(site, IN_A_ROW.min(iterations - done)));
        }
        Ok(())
    }
}

impl Chain<'_> {
    fn take<const L: Level>(&mut self, site: usize, placement: Placement) {
        self.state.begin();
        self.state.visit_of[site] = placement.insertion.activity;
        self.state.apply::<L, true>(site, placement);
        let is_kept = self.keep_if::<L>(true);
        assert!(is_kept, "the quote was found to fit");
    }
}
