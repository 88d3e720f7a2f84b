//! Sites, network, fleet and terms: everything that decides what a plan is worth.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{
    Allowance, AsRead, Booking, Break, Draws, Geometry, Load, MINUTES_PER_DAY, Menu, Network, Profile, Rates, Scenario,
    Site, Variation, VehicleType, Visit, Window, clock, short,
};

/// The most customers in one problem.
pub const MOST_CUSTOMERS: usize = 50_000;

/// One way for a leg to be late: Jabali's `l_ik` and `g_ik`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Delay {
    /// The delay as a share of the leg's travel time.
    pub factor: f64,
    /// Its probability, given that the leg is delayed.
    pub probability: f64,
}

/// At most one leg of a route is delayed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Disruptions {
    /// The sum over all legs of the plan of the chance that the leg is delayed.
    pub probability: f64,
    pub delays: Vec<Delay>,
}

impl Default for Disruptions {
    /// Jabali et al., section 5.
    fn default() -> Self {
        let delays = [(0.1, 0.5), (0.2, 0.3), (0.5, 0.1), (1.0, 0.1)];
        Self { probability: 1.0, delays: delays.map(|(factor, probability)| Delay { factor, probability }).into() }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Problem {
    /// The depots, then the customers.
    pub sites: Vec<Site>,
    pub depots: usize,
    pub network: Network,
    /// At least one type.
    pub fleet: Vec<VehicleType>,
    /// For every vehicle type that has no rate of its own.
    pub rates: Rates,
    /// The names of the dimensions of a [`Load`] that are in use.
    pub dimensions: Vec<String>,
    pub disruptions: Option<Disruptions>,
    pub variation: Option<Variation>,
    pub menu: Option<Arc<Menu>>,
    /// After `book`, whose customers are those who booked.
    pub booking: Option<Arc<Booking>>,
    pub scenarios: Vec<Scenario>,
    /// For the scenarios whose demands are yet to be drawn.
    pub draws: Option<Draws>,
    /// Whether times are minutes after midnight, to be shown as clock times.
    pub clock: bool,
    /// The day of that midnight, in days since 1970, if the input had dates.
    pub first_day: Option<i32>,
    /// The minutes by which that midnight is ahead of UTC, if the input named a zone.
    pub utc_offset: Option<f64>,
    pub as_read: AsRead,
}

impl Problem {
    /// A problem whose first site is its depot, with unlimited vehicles that work the depot's hours.
    pub fn new(mut sites: Vec<Site>, network: Network) -> Self {
        for (row, site) in sites.iter_mut().enumerate() {
            site.row = row;
        }
        let shift = sites.first().map_or(Window::ALWAYS, |depot| depot.offers[0].window);
        Self {
            sites,
            depots: 1,
            network,
            fleet: vec![VehicleType::unlimited(shift)],
            rates: Rates::default(),
            dimensions: vec!["demand".into()],
            disruptions: None,
            variation: None,
            menu: None,
            booking: None,
            scenarios: Vec::new(),
            draws: None,
            clock: false,
            first_day: None,
            utc_offset: None,
            as_read: AsRead::default(),
        }
    }

    /// A problem whose depots are at these indices in `sites`, each with unlimited vehicles that work its hours.
    pub fn with_depots(sites: Vec<Site>, depots: &[usize], network: Network) -> Self {
        let mut problem = Self::new(sites, network);
        problem.sites.sort_by_key(|site| depots.iter().position(|&depot| depot == site.row).unwrap_or(usize::MAX));
        problem.depots = problem.sites.iter().take_while(|site| depots.contains(&site.row)).count();
        let vehicles_at = |(index, depot): (usize, &Site)| {
            let vehicles = VehicleType::at(index, depot);
            if depots.len() > 1 { VehicleType { name: depot.id.clone(), ..vehicles } } else { vehicles }
        };
        problem.fleet = problem.sites[..problem.depots].iter().enumerate().map(vehicles_at).collect();
        problem
    }

    /// The indices of the customers in `sites`.
    pub fn customers(&self) -> Range<usize> {
        self.depots..self.sites.len()
    }

    pub fn customer_sites(&self) -> &[Site] {
        &self.sites[self.depots..]
    }

    pub fn customer_sites_mut(&mut self) -> &mut [Site] {
        &mut self.sites[self.depots..]
    }

    /// The same problem with only these customers, in this order. Days that are yet to be drawn no longer can be.
    pub fn with_only(&self, customers: &[usize]) -> Self {
        Self {
            sites: (0..self.depots).chain(customers.iter().copied()).map(|site| self.sites[site].clone()).collect(),
            network: self.network.clone(),
            fleet: self.fleet.clone(),
            dimensions: self.dimensions.clone(),
            disruptions: self.disruptions.clone(),
            variation: self.variation.clone(),
            menu: self.menu.clone(),
            booking: self.booking.clone(),
            scenarios: self.scenarios.clone(),
            draws: None,
            as_read: self.as_read.clone(),
            ..*self
        }
    }

    /// Each customer's index in `sites`, by id.
    pub fn customers_by_id(&self) -> HashMap<&str, usize> {
        self.customers().map(|site| (self.sites[site].id.as_str(), site)).collect()
    }

    #[inline]
    pub fn distance(&self, from: usize, to: usize) -> f64 {
        self.network.distance(&self.sites[from], &self.sites[to])
    }

    #[inline]
    pub fn travel(&self, from: usize, to: usize) -> f64 {
        self.network.travel(&self.sites[from], &self.sites[to])
    }

    /// How the speed between two sites changes over the day, if it does.
    #[inline]
    pub fn profile(&self, from: usize, to: usize) -> Option<&Profile> {
        Some(self.network.traffic.as_ref()?.profile(&self.sites[from], &self.sites[to]))
    }

    /// The time at the wheel on a leg that begins at `departure`, and has these breaks.
    #[inline]
    pub fn drive(&self, from: usize, to: usize, departure: f64, breaks: &[Break]) -> f64 {
        let travel = self.travel(from, to);
        self.profile(from, to).map_or(travel, |profile| profile.driving_time(departure, travel, breaks.iter().copied()))
    }

    /// The setup of the site `to` after a stop at `from`. It is saved where both are customers at one place.
    #[inline]
    pub fn setup(&self, from: usize, to: usize) -> f64 {
        let setup = self.sites[to].setup;
        if setup == 0.0 || (from >= self.depots && self.is_one_place(from, to)) { 0.0 } else { setup }
    }

    pub fn is_one_place(&self, a: usize, b: usize) -> bool {
        let [one, other] = [a, b].map(|site| &self.sites[site]);
        let has_same_position = one.position.is_some() && one.position == other.position;
        // On a map, different addresses may be served from one point of a road.
        let has_users_matrix = self.network.distances.is_some() && self.network.atlas.is_none();
        one.row == other.row || has_same_position || (has_users_matrix && self.distance(a, b) == 0.0)
    }

    /// The title of each kept column, with a site's text in it.
    pub fn kept(&self, site: usize) -> impl Iterator<Item = (&str, &str)> {
        self.as_read.kept.iter().zip(&self.sites[site].kept).map(|(title, text)| (title.as_str(), text.as_str()))
    }

    pub fn has_road(&self, from: usize, to: usize) -> bool {
        self.network.has_road(&self.sites[from], &self.sites[to])
    }

    /// Whether its times are known to be minutes. Those of a benchmark have no unit.
    pub fn counts_minutes(&self) -> bool {
        self.clock || self.network.geometry == Geometry::Sphere || self.as_read.travels_in_minutes
    }

    /// The travel time from `last` to where a route of this vehicle type ends.
    pub fn travel_home(&self, last: usize, vehicle: usize) -> f64 {
        self.fleet[vehicle].end.map_or(0.0, |depot| self.travel(last, depot))
    }

    pub fn rates_of(&self, vehicle: usize) -> Rates {
        self.fleet[vehicle].rates.over(self.rates)
    }

    /// The time after which this vehicle type may not return.
    pub fn latest_return(&self, vehicle: usize) -> f64 {
        if self.rates_of(vehicle).overtime.is_some() { f64::INFINITY } else { self.fleet[vehicle].shift.close }
    }

    /// The time after which it may not start a reload. A shift is for the depot that a route returns to, so one that it
    /// only starts from keeps its own hours.
    pub fn latest_reload(&self, vehicle: usize) -> f64 {
        let VehicleType { start, end, .. } = self.fleet[vehicle];
        if end == Some(start) { f64::INFINITY } else { self.sites[start].offers[0].window.close }
    }

    /// From the first shift's start to the last one's end.
    pub fn horizon(&self) -> Window {
        self.fleet.iter().map(|vehicle| vehicle.shift).reduce(Window::hull).unwrap_or(Window::ALWAYS)
    }

    /// Whether a clock time is before the first shift, and would be before the last one's end on the next day.
    pub fn is_a_night_early(&self, moment: f64) -> bool {
        let horizon = self.horizon();
        self.clock && moment < horizon.open && moment + MINUTES_PER_DAY < horizon.close
    }

    /// When service may start under an offer: its window with the flex allowance on both sides.
    pub fn permitted(&self, site: usize, offer: usize) -> Window {
        let site = &self.sites[site];
        let window = site.offers[offer].window;
        let share_of = |share: f64, whole: Window| if share > 0.0 { share * whole.width() } else { 0.0 };
        match site.flex.map(|flex| flex.allowance) {
            None => window,
            Some(Allowance::Time(time)) => window.widened(time),
            Some(Allowance::OfWindow(share)) => window.widened(share_of(share, window)),
            Some(Allowance::OfHorizon(share)) => window.widened(share_of(share, self.horizon())),
        }
    }

    /// The time after which a delayed service is tardy, when it is planned to start at `start`.
    pub fn deadline(&self, site: usize, offer: usize, start: f64) -> f64 {
        self.permitted(site, offer).close.min(start + self.sites[site].quote.unwrap_or(f64::INFINITY))
    }

    /// The window that the carrier quotes for a visit, if it quotes that customer one.
    pub fn quoted(&self, visit: &Visit) -> Option<Window> {
        self.sites[visit.site]
            .quote
            .map(|_| Window::new(visit.start, self.deadline(visit.site, visit.offer, visit.start).max(visit.start)))
    }

    /// The window that a customer is told for a visit, if that is not simply its own.
    pub fn told(&self, visit: &Visit) -> Option<Window> {
        visit.promise.map(|promise| promise.window).or_else(|| self.quoted(visit))
    }

    /// The time after which a visit is late.
    pub fn deadline_of(&self, visit: &Visit) -> f64 {
        visit.promise.map_or_else(|| self.deadline(visit.site, visit.offer, visit.start), |it| it.window.close)
    }

    /// The chance with which each customer's own window must be kept under everyday variation.
    #[inline]
    pub fn on_time(&self) -> Option<f64> {
        self.variation.as_ref()?.on_time
    }

    pub fn without_variation(&self) -> Self {
        Self { variation: None, ..self.clone() }
    }

    /// How many legs a vehicle type drives for so many visits and reloads: one to each, and one home unless the route is open.
    #[inline]
    pub fn legs_of(&self, vehicle: usize, calls: usize) -> usize {
        let goes_home = calls > 0 && self.fleet[vehicle].end.is_some();
        calls + usize::from(goes_home)
    }

    /// The chance that one given leg is the delayed one, in a plan with this many: Jabali's `p_i`.
    pub fn leg_probability(&self, legs: usize) -> f64 {
        self.disruptions.as_ref().map_or(0.0, |d| d.probability / legs.max(1) as f64)
    }

    pub fn delays(&self) -> &[Delay] {
        self.disruptions.as_ref().map_or(&[], |disruptions| &disruptions.delays)
    }

    pub fn is_priced(&self) -> bool {
        self.customer_sites().iter().flat_map(|site| &site.offers).any(|offer| offer.price != 0.0)
    }

    /// Whether times can cost anything beyond a route's duration.
    pub fn has_penalties(&self) -> bool {
        let flexible = |site: &Site| site.flex.is_some_and(|flex| flex.early > 0.0 || flex.late > 0.0);
        let tardy = |site: &Site| self.disruptions.is_some() && site.tardiness > 0.0;
        self.customer_sites().iter().any(|site| flexible(site) || tardy(site))
            || (0..self.fleet.len()).any(|vehicle| self.rates_of(vehicle).overtime.is_some_and(|rate| rate > 0.0))
    }

    pub fn total_demand(&self) -> Load {
        self.customer_sites().iter().map(|site| site.demand).sum()
    }

    /// A moment as the user wrote such moments: `08:30` or `510`.
    pub fn time(&self, moment: f64) -> String {
        if self.clock { clock(moment) } else { short(moment) }
    }
}
