//! A problem laid out for inner loops: its arcs, vehicles and activities in flat tables.

use super::arcs::Arcs;
use super::haste::Haste;
use super::route::{Activities, ActivityData, ActivityId, Evaluator, FULL, Level, PLAIN, Usage, Vehicle, WINDOWS};
use super::segment::Segment;
use crate::model::{Agenda, Problem, Stop, Tour};

pub struct Tables<'a> {
    pub problem: &'a Problem,
    pub arcs: Arcs<'a>,
    pub vehicles: Vec<Vehicle>,
    pub activities: Activities,
    /// Whether any customer has more than one offer.
    pub has_choices: bool,
    pub has_penalties: bool,
    pub has_traffic: bool,
    pub has_service_level: bool,
    pub haste: Haste<'a>,
    level: Level,
    /// By site, what [`Self::any_offer`] gives.
    any_offer: Vec<Segment>,
}

impl<'a> Tables<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let vehicles: Vec<Vehicle> = (0..problem.fleet.len()).map(|vehicle| Vehicle::new(problem, vehicle)).collect();
        let activities = Activities::new(problem, &vehicles);
        let has_choices = activities.has_choices;
        let has_penalties = problem.has_penalties();
        let visit = |site: usize| &activities[activities.any_offer(site)];
        let windows_close = problem.customers().any(|site| visit(site).window.close.is_finite());
        let shifts_end = vehicles.iter().any(|vehicle| vehicle.hours.close.is_finite());
        let has_traffic = problem.network.traffic.is_some();
        let has_service_level = problem.on_time().is_some();
        let is_timed = has_choices || has_penalties || has_traffic || has_service_level;
        let level = if is_timed || vehicles.iter().any(Vehicle::needs_timing) {
            FULL
        } else if windows_close || shifts_end || activities.rules.is_some() {
            WINDOWS
        } else {
            PLAIN
        };
        let sites = problem.sites.iter().enumerate();
        let any_offer = sites.map(|(index, site)| Segment::new(visit(index), site.top_price())).collect();
        let arcs = Arcs::new(problem);
        Self {
            problem,
            arcs,
            vehicles,
            activities,
            has_choices,
            has_penalties,
            has_traffic,
            has_service_level,
            haste: Haste::default(),
            level,
            any_offer,
        }
    }

    pub fn with_haste(self, haste: Haste<'a>) -> Self {
        Self { haste, ..self }
    }

    /// For a search whose customers each take one of their offers for good, so that it chooses none.
    pub fn with_offers_booked(mut self) -> Self {
        self.has_choices = false;
        self.activities.has_choices = false;
        self
    }

    /// The evaluator of this problem, at the lowest level that is right for it.
    #[inline]
    pub fn evaluator(&self) -> Evaluator<'_> {
        Evaluator { arcs: &self.arcs, vehicles: &self.vehicles, activities: &self.activities, level: self.level }
    }

    /// Where an open route ends: no distance from any site.
    pub fn nowhere(&self) -> usize {
        self.arcs.nowhere()
    }

    #[inline]
    pub fn distance(&self, from: usize, to: usize) -> f64 {
        self.arcs.distance(from, to)
    }

    #[inline]
    pub fn travel(&self, from: usize, to: usize) -> f64 {
        self.arcs.travel(from, to)
    }

    #[inline]
    pub fn offer_count(&self, site: usize) -> usize {
        self.problem.sites[site].offers.len()
    }

    #[inline]
    pub fn visit(&self, stop: Stop) -> &ActivityData {
        &self.activities[self.activities.visit(stop)]
    }

    #[inline]
    pub fn price(&self, stop: Stop) -> f64 {
        self.problem.sites[stop.site].offers[stop.offer].price
    }

    /// What the customers of a tour pay under its offers.
    pub fn revenue(&self, tour: &Tour) -> f64 {
        tour.stops.iter().map(|&stop| self.price(stop)).sum()
    }

    /// The distance and the stops of a tour that has some, without its load.
    pub fn usage(&self, tour: &Tour) -> Usage {
        let vehicle = &self.vehicles[tour.vehicle];
        let calls =
            tour.stops.iter().flat_map(|stop| stop.reloads.then_some(vehicle.start).into_iter().chain([stop.site]));
        let mut usage = Usage { stops: tour.stops.len(), ..Usage::default() };
        let mut here = vehicle.start;
        for site in calls.chain([vehicle.end]) {
            usage.distance += self.distance(here, site);
            here = site;
        }
        usage
    }

    /// The steps of a tour that has stops, each in the window that its offer permits.
    pub fn agenda(&self, tour: &Tour) -> Agenda<'a> {
        Agenda::of(self.problem, tour, |stop| self.visit(stop).window)
    }

    #[inline]
    pub fn takes_breaks(&self, vehicle: usize) -> bool {
        !self.vehicles[vehicle].breaks.is_empty()
    }

    /// Whether a route that keeps its windows may still have no times, for its breaks or its chances. Only a schedule can
    /// then tell which offers will do.
    #[inline]
    pub fn times_may_fail(&self, vehicle: usize) -> bool {
        self.has_service_level || self.takes_breaks(vehicle)
    }

    /// When the start or a reload may begin, if `stops` come after it.
    #[inline]
    pub fn at_depot(&self, depot: ActivityId, stops: &[Stop]) -> ActivityData {
        let mut own = self.activities[depot];
        if self.activities.rules.is_some() {
            let trip = stops.chunk_by(|_, next| !next.reloads).next().unwrap_or_default();
            let evaluator = self.evaluator();
            let release = evaluator.release_of_trip(trip.iter().map(|stop| self.activities.any_offer(stop.site)));
            own.window = evaluator.window_at_depot(depot, release);
        }
        own
    }

    /// What these customers pay under their best prices.
    #[inline]
    pub fn top_revenue(&self, sites: impl Iterator<Item = usize>) -> f64 {
        sites.map(|site| self.any_offer[site].revenue).sum()
    }
}

/// Segments, for `construct` and `tabu`.
impl Tables<'_> {
    pub fn start(&self, vehicle: usize) -> Segment {
        Segment::new(&self.activities[self.activities.start(vehicle)], 0.0)
    }

    pub fn end(&self, vehicle: usize) -> Segment {
        Segment::new(&self.activities[self.activities.end(vehicle)], 0.0)
    }

    #[inline]
    pub fn stop(&self, stop: Stop) -> Segment {
        Segment::new(self.visit(stop), self.price(stop))
    }

    /// A customer with its best price in the hull of its offers. No choice of offer does better.
    #[inline]
    pub fn any_offer(&self, site: usize) -> &Segment {
        &self.any_offer[site]
    }

    /// `a` and then `b`, if that keeps the windows.
    #[inline]
    pub fn join(&self, a: &Segment, b: &Segment) -> Option<Segment> {
        Some(Segment {
            time: a.time.try_join(self.travel(a.last, b.first), b.time)?,
            first: a.first,
            last: b.last,
            distance: a.distance + self.distance(a.last, b.first) + b.distance,
            load: a.load + b.load,
            revenue: a.revenue + b.revenue,
            stops: a.stops + b.stops,
        })
    }

    /// A whole route through `stops`, if it keeps the windows and the limits other than capacity.
    pub fn route(&self, vehicle: usize, stops: impl IntoIterator<Item = Segment>) -> Option<Segment> {
        let out = stops.into_iter().try_fold(self.start(vehicle), |route, stop| self.join(&route, &stop))?;
        if out.stops == 0 {
            return Some(out);
        }
        self.join(&out, &self.end(vehicle)).filter(|route| route.is_allowed(&self.vehicles[vehicle]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::samples::{assert_close, in_order, mixed};
    use crate::model::{Load, plain_route, route_totals, route_violations};

    #[test]
    fn joined_segments_agree_with_walking_the_route() {
        let mut feasible = 0;
        let mut priced = 0;
        for seed in 0..600 {
            let mut problem = mixed(seed, 6);
            problem.fleet[0].capacity = Load::UNLIMITED;
            let mut tour = in_order(&problem);
            tour.stops.swap(seed as usize % 5, seed as usize % 5 + 1);
            let tables = Tables::new(&problem);
            let joined = tables.route(0, tour.stops.iter().map(|&stop| tables.stop(stop)));
            let walked = plain_route(&problem, &tour);
            assert_eq!(joined.is_some(), route_violations(&problem, &walked).is_empty(), "seed {seed}");
            let Some(joined) = joined else { continue };
            feasible += 1;
            // Plain times wait for a window that an allowance would let them miss.
            if problem.sites[1].flex.is_none() {
                let totals = route_totals(&problem, &walked, 0.0);
                assert_close(joined.routing(&tables.vehicles[0]), -totals.contribution - totals.penalties());
                priced += 1;
            }
        }
        assert!((200..500).contains(&feasible) && priced >= 100, "{feasible} were feasible, and {priced} priced");
    }
}
