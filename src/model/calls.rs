//! A route's day, call by call: its legs, its times and what is on board. Cost, audit, simulation and outputs all read
//! a route this way.

use super::{Break, EPSILON, Load, Problem, Route, Visit};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose<'a> {
    Visit(&'a Visit),
    Reload,
    /// The end of the route: at a depot, or for an open route where its last service is.
    Return,
}

/// A leg, and what the vehicle does at its end.
#[derive(Clone, Copy, Debug)]
pub struct Call<'a> {
    pub purpose: Purpose<'a>,
    pub from: usize,
    /// `None` at the end of an open route.
    pub site: Option<usize>,
    /// When the vehicle is free to leave `from`.
    pub departure: f64,
    /// The time at the wheel.
    pub drive: f64,
    /// Those between the departure and the start, in order.
    pub breaks: &'a [Break],
    /// The time that comes between the drive and the service.
    pub setup: f64,
    pub start: f64,
    pub service: f64,
}

impl Call<'_> {
    /// The time that the leg takes beside its drive. No delay is made up from it.
    pub fn pauses(&self) -> f64 {
        self.breaks.iter().fold(self.setup, |sum, pause| sum + (pause.end - pause.start))
    }

    /// When it could start, if nothing is delayed.
    pub fn ready(&self) -> f64 {
        self.departure + self.drive + self.pauses()
    }

    /// When the drive ends, if the vehicle stops for nothing but the breaks that fall in it.
    pub fn arrival(&self) -> f64 {
        let mut arrival = self.departure + self.drive;
        for pause in self.breaks {
            if pause.start < arrival - EPSILON {
                arrival += pause.end - pause.start;
            }
        }
        arrival
    }

    /// The time to spare before the start, without the rounding of sums.
    pub fn buffer(&self) -> f64 {
        let buffer = self.start - self.ready();
        if buffer > EPSILON { buffer } else { 0.0 }
    }

    pub fn end(&self) -> f64 {
        self.start + self.service
    }

    pub fn distance(&self, problem: &Problem) -> f64 {
        self.site.map_or(0.0, |site| problem.distance(self.from, site))
    }
}

impl Route {
    /// The visits and reloads in order, and then the return.
    pub fn calls<'a>(&'a self, problem: &'a Problem) -> impl Iterator<Item = Call<'a>> + Clone + 'a {
        let vehicle = &problem.fleet[self.vehicle];
        let mut from = vehicle.start;
        let mut departure = self.depart;
        let mut visited = 0;
        let mut reloaded = 0;
        (0..=self.visits.len() + self.reloads.len()).map(move |leg| {
            let reload = self.reloads.get(reloaded).filter(|reload| reload.before == visited);
            let (purpose, site, start, service) = match (reload, self.visits.get(visited)) {
                (Some(reload), _) => {
                    reloaded += 1;
                    (Purpose::Reload, Some(vehicle.start), reload.start, vehicle.reload.unwrap_or(0.0))
                }
                (None, Some(visit)) => {
                    visited += 1;
                    (Purpose::Visit(visit), Some(visit.site), visit.start, problem.sites[visit.site].service)
                }
                (None, None) => (Purpose::Return, vehicle.end, self.returns(problem), 0.0),
            };
            let breaks = self.breaks_on(leg);
            let drive = site.map_or(0.0, |site| problem.drive(from, site, departure, breaks));
            let setup = site.map_or(0.0, |site| problem.setup(from, site));
            let call = Call { purpose, from, site, departure, drive, breaks, setup, start, service };
            from = site.unwrap_or(from);
            departure = call.end();
            call
        })
    }

    /// Each visit with its call.
    pub fn visit_calls<'a>(&'a self, problem: &'a Problem) -> impl Iterator<Item = (&'a Visit, Call<'a>)> + 'a {
        self.calls(problem).filter_map(|call| match call.purpose {
            Purpose::Visit(visit) => Some((visit, call)),
            Purpose::Reload | Purpose::Return => None,
        })
    }

    fn breaks_on(&self, leg: usize) -> &[Break] {
        let first = self.breaks.partition_point(|pause| pause.leg < leg);
        &self.breaks[first..self.breaks.partition_point(|pause| pause.leg <= leg)]
    }

    /// The vehicle goes home at once, but for the breaks on the way.
    pub fn returns(&self, problem: &Problem) -> f64 {
        let Some(last) = self.visits.last() else { return self.depart };
        let departure = last.start + problem.sites[last.site].service;
        let breaks = self.breaks_on(self.visits.len() + self.reloads.len());
        let end = problem.fleet[self.vehicle].end;
        let driven = departure + end.map_or(0.0, |depot| problem.drive(last.site, depot, departure, breaks));
        breaks.iter().fold(driven, |time, pause| (time + (pause.end - pause.start)).max(pause.end))
    }

    pub fn distance(&self, problem: &Problem) -> f64 {
        self.calls(problem).map(|call| call.distance(problem)).sum()
    }

    /// The visits of each trip from the depot.
    pub fn trips(&self) -> impl Iterator<Item = &[Visit]> {
        let firsts = || self.reloads.iter().map(|reload| reload.before);
        let ends = firsts().chain([self.visits.len()]);
        [0].into_iter().chain(firsts()).zip(ends).map(|(first, end)| &self.visits[first..end])
    }

    /// What is on board on the leg to each call.
    pub fn loads(&self, problem: &Problem) -> Vec<Load> {
        let mut loads = Vec::with_capacity(self.visits.len() + self.reloads.len() + 1);
        for trip in self.trips() {
            let sites = || trip.iter().map(|visit| &problem.sites[visit.site]);
            let all: Load = sites().map(|site| site.demand).sum();
            let mut delivered = Load::default();
            let mut collected = Load::default();
            loads.push(all);
            for site in sites() {
                delivered += site.demand;
                collected += site.pickup;
                loads.push(all - delivered + collected);
            }
        }
        loads
    }

    /// The most that is on board at any moment, in each dimension.
    pub fn load(&self, problem: &Problem) -> Load {
        self.loads(problem).into_iter().fold(Load::default(), Load::max)
    }
}
