//! Routes, with the offer chosen and the time planned for each visit.

use serde::{Deserialize, Serialize};

use super::{Break, EPSILON, Pause, Problem, Promise, Window};

/// A customer and the offer chosen for it, before it has a time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Stop {
    pub site: usize,
    pub offer: usize,
    /// Whether the vehicle goes back to its depot first, so that a trip begins with this stop. Never so for a first stop.
    pub reloads: bool,
}

impl Stop {
    #[inline]
    pub fn new(site: usize, offer: usize) -> Self {
        Self { site, offer, reloads: false }
    }

    /// The stops of one trip through `sites`, under their first offers.
    #[inline]
    pub fn each(sites: impl IntoIterator<Item = usize>) -> impl Iterator<Item = Self> {
        sites.into_iter().map(|site| Self::new(site, 0))
    }

    /// The stops, under their first offers, of a route that calls at these sites. One below `depots` is a reload.
    #[inline]
    pub fn along(calls: impl IntoIterator<Item = usize>, depots: usize) -> impl Iterator<Item = Self> {
        let mut has_reloaded = false;
        calls.into_iter().filter_map(move |site| {
            let reloads = std::mem::replace(&mut has_reloaded, site < depots);
            (site >= depots).then_some(Self { site, offer: 0, reloads })
        })
    }
}

/// A route without times, and so without breaks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Tour {
    /// An index into the fleet.
    pub vehicle: usize,
    pub stops: Vec<Stop>,
}

impl Tour {
    /// A tour that takes each customer's first offer.
    pub fn through(vehicle: usize, sites: impl IntoIterator<Item = usize>) -> Self {
        Self { vehicle, stops: Stop::each(sites).collect() }
    }

    pub fn sites(&self) -> impl Iterator<Item = usize> + '_ {
        self.stops.iter().map(|stop| stop.site)
    }

    /// The stops of each trip from the depot.
    pub fn trips(&self) -> impl Iterator<Item = &[Stop]> {
        self.stops.chunk_by(|_, next| !next.reloads)
    }

    /// The number of its visits and reloads.
    pub fn calls(&self) -> usize {
        self.stops.len() + self.stops.iter().filter(|stop| stop.reloads).count()
    }

    /// The tour through the sites that have a new number. The trips stay, unless nothing is left of one.
    pub fn renumbered(&self, mut number: impl FnMut(usize) -> Option<usize>) -> Self {
        let mut stops = Vec::with_capacity(self.stops.len());
        let mut has_reloaded = false;
        for stop in &self.stops {
            has_reloaded |= stop.reloads;
            if let Some(site) = number(stop.site) {
                stops.push(Stop { site, offer: stop.offer, reloads: has_reloaded && !stops.is_empty() });
                has_reloaded = false;
            }
        }
        Self { vehicle: self.vehicle, stops }
    }

    /// With each customer's first offer.
    pub fn without_offers(mut self) -> Self {
        for stop in &mut self.stops {
            stop.offer = 0;
        }
        self
    }

    /// Whether both make the same trips with one vehicle type, whatever the offers.
    pub fn has_trips_of(&self, other: &Self) -> bool {
        let call = |stop: &Stop| (stop.site, stop.reloads);
        self.vehicle == other.vehicle && self.stops.iter().map(call).eq(other.stops.iter().map(call))
    }
}

/// How many of `tours` are of a vehicle type.
pub fn tours_of(tours: &[Tour], vehicle: usize) -> usize {
    tours.iter().filter(|tour| tour.vehicle == vehicle).count()
}

/// How many legs `tours` drive.
pub fn count_legs(problem: &Problem, tours: &[Tour]) -> usize {
    tours.iter().map(|tour| problem.legs_of(tour.vehicle, tour.calls())).sum()
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Visit {
    pub site: usize,
    pub offer: usize,
    /// The planned start of service, `b_j`.
    pub start: f64,
    pub promise: Option<Promise>,
}

/// A call at the depot between two trips.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reload {
    /// The index of the visit that comes next. It is not the first.
    pub before: usize,
    /// The next trip leaves when the vehicle type's time for a reload has passed since.
    pub start: f64,
}

/// One vehicle's day. It has at least one visit. [`Route::calls`] goes through it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Route {
    pub vehicle: usize,
    pub depart: f64,
    pub visits: Vec<Visit>,
    /// Both in order.
    pub reloads: Vec<Reload>,
    pub breaks: Vec<Break>,
}

impl Route {
    /// `tour`, leaving at `depart` and starting its visits and reloads at `starts`.
    pub fn new(tour: &Tour, depart: f64, starts: impl IntoIterator<Item = f64>) -> Self {
        let mut starts = starts.into_iter();
        let mut next_start = || starts.next().expect("each call has a start");
        let mut visits = Vec::with_capacity(tour.stops.len());
        let mut reloads = Vec::new();
        for stop in &tour.stops {
            if stop.reloads {
                reloads.push(Reload { before: visits.len(), start: next_start() });
            }
            visits.push(Visit { site: stop.site, offer: stop.offer, start: next_start(), promise: None });
        }
        Self { vehicle: tour.vehicle, depart, visits, reloads, breaks: Vec::new() }
    }

    /// The same route with `pauses` that begin at `starts`.
    pub fn with_breaks(self, pauses: &[Pause], starts: impl IntoIterator<Item = f64>) -> Self {
        let timed = |(pause, start): (&Pause, f64)| Break { leg: pause.leg, start, end: start + pause.duration };
        Self { breaks: pauses.iter().zip(starts).map(timed).collect(), ..self }
    }

    pub fn tour(&self) -> Tour {
        let mut stops: Vec<Stop> = self.visits.iter().map(|visit| Stop::new(visit.site, visit.offer)).collect();
        for reload in &self.reloads {
            stops[reload.before].reloads = true;
        }
        Tour { vehicle: self.vehicle, stops }
    }

    /// Moves every time of the route.
    pub fn shift(&mut self, by: f64) {
        self.depart += by;
        for visit in &mut self.visits {
            visit.start += by;
            if let Some(Promise { window, .. }) = &mut visit.promise {
                *window = Window::new(window.open + by, window.close + by);
            }
        }
        for reload in &mut self.reloads {
            reload.start += by;
        }
        for pause in &mut self.breaks {
            pause.start += by;
            pause.end += by;
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    pub routes: Vec<Route>,
}

impl Plan {
    /// The number of routes of a vehicle type.
    pub fn routes_of(&self, vehicle: usize) -> usize {
        self.routes.iter().filter(|route| route.vehicle == vehicle).count()
    }

    pub fn tours(&self) -> Vec<Tour> {
        self.routes.iter().map(Route::tour).collect()
    }

    pub fn visits(&self) -> impl Iterator<Item = &Visit> {
        self.routes.iter().flat_map(|route| &route.visits)
    }

    pub fn has_promises(&self) -> bool {
        self.visits().any(|visit| visit.promise.is_some())
    }

    pub fn without_promises(mut self) -> Self {
        for visit in self.routes.iter_mut().flat_map(|route| &mut route.visits) {
            visit.promise = None;
        }
        self
    }

    /// The customers that no route visits.
    pub fn unserved(&self, problem: &Problem) -> Vec<usize> {
        let mut served = vec![false; problem.sites.len()];
        for visit in self.visits() {
            served[visit.site] = true;
        }
        problem.customers().filter(|&site| !served[site]).collect()
    }

    /// The most vehicles on the road at one moment. One that returns as another leaves counts with it as one.
    pub fn vehicles_at_once(&self, problem: &Problem) -> usize {
        let times = |of: &dyn Fn(&Route) -> f64| {
            let mut times: Vec<f64> = self.routes.iter().map(of).collect();
            times.sort_by(f64::total_cmp);
            times
        };
        let returns = times(&|route| route.returns(problem));
        let on_the_road = |(earlier, &departure): (usize, &f64)| {
            let back = returns.partition_point(|&time| time <= departure + EPSILON);
            // A route that takes no time is back as it leaves, and still needs a vehicle.
            (earlier + 1).saturating_sub(back).max(1)
        };
        times(&|route| route.depart).iter().enumerate().map(on_the_road).max().unwrap_or(0)
    }

    /// How many legs its routes drive.
    pub fn legs(&self, problem: &Problem) -> usize {
        self.routes.iter().map(|route| problem.legs_of(route.vehicle, route.visits.len() + route.reloads.len())).sum()
    }

    pub fn leg_probability(&self, problem: &Problem) -> f64 {
        problem.leg_probability(self.legs(problem))
    }
}
