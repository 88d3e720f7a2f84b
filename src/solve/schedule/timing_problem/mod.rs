//! The timing of one route as a linear program in which every row is a difference of two variables.
//!
//! Each start `b_j` is written as `x_j = b_j - (all service and travel before j)`. Precedence is then
//! `x_0 <= x_1 <= ...`, a buffer is `x_j - x_(j-1)`, and a delay `d` on the leg out of `i` reaches every later stop at
//! `x_i + d`. This is Jabali's (3) to (8) and Arslantay's chapter 4 together, less the rows that cannot bind.
//! `x` counts from an origin near the route, so that it is small even for a route far from the rest of its problem.
//!
//! A reload is a point like a stop. Setups and breaks count with the travel, and no delay grows with them. A route with
//! breaks also has a point for its return, and a variable for the start of each break.

mod penalties;

use self::penalties::Terms;
use crate::model::{EPSILON, Pause, Placement, Route, Timetable, Tour, Window};
use crate::solve::origin::origin_near;
use crate::solve::route::{ActivityData, Usage, larger, smaller};
use crate::solve::tables::Tables;

/// The variable that is always 0.
pub const ZERO: usize = 0;
/// The departure. The `k`-th call, counted from 1, is at `DEPART + k`.
pub const DEPART: usize = 1;

/// A hinge that is this close to its offset is at it.
pub const TIGHT: f64 = 1e-7;
/// Duals below this, as a share of the largest weight, are rounding.
const NOISE: f64 = 1e-10;

/// A limit that an analyst could ease. Easing it by one adds one to the offset of each hinge that names it. Those hinges
/// have the same `under`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Limit {
    /// A stop's window opens earlier. Stops count from 0.
    Open(u32),
    Close(u32),
    Quote(u32),
    Shift,
}

/// The cost `weight * max(0, x[over] - x[under] - offset)`. An infinite weight makes it a constraint.
#[derive(Clone, Copy, Debug)]
pub struct Hinge {
    pub over: u32,
    pub under: u32,
    pub offset: f64,
    pub weight: f64,
    pub limit: Option<Limit>,
}

impl Hinge {
    #[inline]
    pub fn excess(&self, x: &[f64]) -> f64 {
        x[self.over as usize] - x[self.under as usize] - self.offset
    }

    #[inline]
    pub fn is_soft(&self) -> bool {
        self.weight < f64::INFINITY
    }
}

/// What is known of the departure or of a call, in terms of `x`.
#[derive(Clone, Copy, Default)]
struct Point {
    /// What `x` lacks of its time: the origin, and the service and travel before it.
    before: f64,
    /// The drive of the leg out of it.
    leg: f64,
    /// For a visit, its index among the stops.
    stop: Option<u32>,
    /// Its own limits.
    open: f64,
    close: f64,
    /// Its limits once those of the others are counted.
    earliest: f64,
    latest: f64,
}

/// A walk along a route, as far as it has come.
struct Way<'a> {
    tables: &'a Tables<'a>,
    here: usize,
    usage: Usage,
    work: f64,
}

/// Cheapest values of the variables, and the duals that prove it.
pub struct Optimum {
    pub x: Vec<f64>,
    /// By hinge: its weight if it is past its offset, 0 if it is short of it, and in between if it is there. They are a
    /// flow from `over` to `under` that balances the slopes.
    pub duals: Vec<f64>,
    /// A dual no larger than this is rounding.
    pub noise: f64,
}

impl Optimum {
    pub fn new(problem: &TimingProblem, x: Vec<f64>, duals: Vec<f64>) -> Self {
        debug_assert_eq!(duals.len(), problem.hinges.len());
        Self { x, duals, noise: NOISE * problem.largest_weight() }
    }
}

#[derive(Clone, Default)]
pub struct TimingProblem {
    pub hinges: Vec<Hinge>,
    /// The cost of one unit of each variable.
    pub slopes: Vec<f64>,
    /// A feasible value for each variable, with the shortest duration.
    pub feasible: Vec<f64>,
    /// The part of the route's cost, less revenue, that no time changes.
    fixed_cost: f64,
    points: Vec<Point>,
    /// Their variables follow those of the points, and count from the `origin`.
    pauses: Vec<Pause>,
    origin: f64,
    /// What their time adds to the fixed cost.
    cost_of_pauses: f64,
}

impl TimingProblem {
    /// The variable of the last point.
    pub fn last(&self) -> usize {
        DEPART + self.points.len() - 1
    }

    pub fn stops(&self) -> usize {
        self.points.iter().filter(|point| point.stop.is_some()).count()
    }

    /// The variables of the breaks.
    pub fn breaks(&self) -> std::ops::Range<usize> {
        self.last() + 1..self.last() + 1 + self.pauses.len()
    }

    /// What the route would cost, less revenue, with no break, no waiting and no penalty.
    pub fn fixed_cost_before_breaks(&self) -> f64 {
        self.fixed_cost - self.cost_of_pauses
    }

    /// Of the finite weights and the slopes. It is above 0.
    pub fn largest_weight(&self) -> f64 {
        let weights = self.hinges.iter().map(|hinge| hinge.weight).chain(self.slopes.iter().copied());
        weights.filter(|weight| weight.is_finite()).fold(f64::MIN_POSITIVE, f64::max)
    }

    pub fn cost(&self, x: &[f64]) -> f64 {
        let soft = self.hinges.iter().filter(|hinge| hinge.is_soft());
        let charged: f64 = soft.map(|hinge| hinge.weight * larger(hinge.excess(x), 0.0)).sum();
        let linear: f64 = self.slopes.iter().zip(x).map(|(slope, x)| slope * x).sum();
        self.fixed_cost + charged + linear
    }

    /// `tour` with the times that `x` stands for.
    pub fn route(&self, tour: &Tour, x: &[f64]) -> Route {
        let mut previous = f64::NEG_INFINITY;
        let mut times = self.points.iter().zip(&x[DEPART..]).map(|(point, &x)| {
            // A solver keeps the order and the limits only within its tolerance.
            let x = x.max(previous).min(point.latest).max(point.earliest);
            previous = x;
            neat(x + point.before)
        });
        let depart = times.next().expect("the departure is a point");
        Route::new(tour, depart, times)
            .with_breaks(&self.pauses, x[self.breaks()].iter().map(|x| neat(x + self.origin)))
    }

    /// Writes the problem of a tour that has stops, or returns false if no times keep its limits. Rows are kept if
    /// they could bind once a limit is eased by `margin`. Once the run is cancelled, it leaves penalties out.
    pub fn write(
        &mut self,
        tables: &Tables,
        tour: &Tour,
        placement: Option<&Placement>,
        leg_probability: f64,
        margin: f64,
    ) -> bool {
        debug_assert!(!tour.stops.is_empty());
        let vehicle = &tables.vehicles[tour.vehicle];
        self.pauses.clear();
        self.pauses.extend_from_slice(placement.map_or(&[], |placement| &placement.pauses));
        let Some(work) = self.measure(tables, tour, placement) else { return false };
        let origin = self.move_origin();
        self.origin = origin;
        let last = self.last();
        let soonest_end = self.points[last - DEPART].earliest;
        let depart = smaller(self.points[0].latest, soonest_end);
        if soonest_end - depart + work > vehicle.max_duration + EPSILON {
            return false;
        }
        self.hinges.clear();
        self.feasible.clear();
        self.feasible.push(0.0);
        self.feasible.extend(self.points.iter().map(|point| larger(point.earliest, depart)));
        self.slopes.clear();
        self.slopes.resize(last + 1, 0.0);
        self.slopes[DEPART] = -vehicle.rates.per_time;
        self.slopes[last] = vehicle.rates.per_time;

        self.add_windows(vehicle.hours.close - work - origin, margin);
        self.require(last, DEPART, vehicle.max_duration - work, None);
        if let Some(placement) = placement {
            self.add_breaks(&Timetable::new(&tables.agenda(tour), placement), placement.duration);
        }
        if tables.has_penalties {
            let terms = Terms { tables, tour, leg_probability, margin };
            for k in (1..self.points.len()).take_while(|_| !tables.haste.is_cancelled()) {
                if let Some(stop) = self.points[k].stop {
                    self.add_flex(terms, k, stop);
                    self.add_tardiness(terms, k, stop);
                }
            }
            if let Some(rate) = vehicle.rates.overtime {
                self.add_overtime(terms, vehicle.shift_close - work - origin, rate);
            }
        }
        true
    }

    /// Fills in the points and the fixed cost, and returns the route's time of service, travel and breaks. `None` if it
    /// misses a window.
    fn measure(&mut self, tables: &Tables, tour: &Tour, placement: Option<&Placement>) -> Option<f64> {
        let vehicle = &tables.vehicles[tour.vehicle];
        let activities = &tables.activities;
        let mut way = Way { tables, here: vehicle.start, usage: Usage::default(), work: 0.0 };
        let mut revenue = 0.0;
        let released = tables.at_depot(activities.start(tour.vehicle), &tour.stops).window.open;
        let open = placement.map_or(released, |placement| larger(released, placement.hours.open));
        self.points.clear();
        self.points.push(Point { open, close: f64::INFINITY, earliest: open, ..Point::default() });
        for (index, &stop) in tour.stops.iter().enumerate() {
            if stop.reloads {
                self.add_point(&mut way, &tables.at_depot(activities.reload(tour.vehicle), &tour.stops[index..]), None);
            }
            self.add_point(&mut way, tables.visit(stop), Some(index as u32));
            revenue += tables.price(stop);
        }
        let end = &activities[activities.end(tour.vehicle)];
        match placement {
            // The end of the shift is a row of its own, since it is a limit to ease.
            Some(placement) => {
                let window = Window::new(f64::NEG_INFINITY, placement.hours.close);
                self.add_point(&mut way, &ActivityData { window, ..*end }, None);
            }
            None => self.go_to(&mut way, end),
        }
        let Way { usage, work, .. } = way;
        self.cost_of_pauses = vehicle.rates.per_time * self.pauses.iter().map(|pause| pause.duration).sum::<f64>();
        let mut latest = vehicle.hours.close - work;
        for point in self.points.iter_mut().rev() {
            latest = smaller(latest, point.close);
            point.latest = latest;
            if point.earliest > latest + EPSILON {
                return None;
            }
        }
        self.fixed_cost = vehicle.routing_cost(&usage, Some(work)) - revenue;
        Some(work)
    }

    /// Goes along the leg out of the last point.
    #[inline(always)]
    fn go_to(&mut self, way: &mut Way, next: &ActivityData) {
        let tables = way.tables;
        let leg = self.points.len() - 1;
        let travel = tables.travel(way.here, next.site);
        let setup = if next.stops > 0 { tables.problem.setup(way.here, next.site) } else { 0.0 };
        self.points[leg].leg = travel - setup;
        way.work += travel;
        for pause in self.pauses.iter().filter(|pause| pause.leg == leg) {
            way.work += pause.duration;
        }
        way.usage = way.usage.with(next, tables.distance(way.here, next.site));
        way.here = next.site;
    }

    #[inline(always)]
    fn add_point(&mut self, way: &mut Way, call: &ActivityData, stop: Option<u32>) {
        self.go_to(way, call);
        let open = call.window.open - way.work;
        let close = call.window.close - way.work;
        let earliest = larger(self.points[self.points.len() - 1].earliest, open);
        self.points.push(Point { before: way.work, stop, open, close, earliest, ..Point::default() });
        way.work += call.service;
    }

    /// The variables of the breaks and all that binds them. `duration` is one that the route can keep.
    fn add_breaks(&mut self, timetable: &Timetable, duration: f64) {
        let last = self.points.len() - 1;
        let before: Vec<f64> =
            self.points.iter().map(|point| point.before).chain(self.pauses.iter().map(|_| self.origin)).collect();
        self.feasible.truncate(DEPART);
        self.feasible
            .extend(timetable.earliest(last, duration).iter().zip(&before).map(|(start, before)| start - before));
        self.slopes.resize(self.feasible.len(), 0.0);
        for (index, span) in timetable.windows.iter().enumerate().skip(last + 1) {
            self.require(ZERO, DEPART + index, self.origin - span.open, None);
            self.require(DEPART + index, ZERO, span.close - self.origin, None);
        }
        // The others are the order of the points.
        for lag in timetable.lags.iter().filter(|lag| lag.earlier.max(lag.later) > last || lag.later < lag.earlier) {
            let offset = before[lag.later] - before[lag.earlier] - lag.least;
            self.require(DEPART + lag.earlier, DEPART + lag.later, offset, None);
        }
    }

    /// Lets the points count from a moment near the route's earliest end, and returns that moment.
    #[inline]
    fn move_origin(&mut self) -> f64 {
        let origin = origin_near(self.points[self.points.len() - 1].earliest);
        if origin != 0.0 {
            for point in &mut self.points {
                point.before += origin;
                for limit in [&mut point.open, &mut point.close, &mut point.earliest, &mut point.latest] {
                    *limit -= origin;
                }
            }
        }
        origin
    }

    /// The order of the stops, their windows and the shift. `hard_end` is the latest return, in terms of `x`.
    fn add_windows(&mut self, hard_end: f64, margin: f64) {
        self.require(ZERO, DEPART, -self.points[0].open, None);
        for k in 1..self.points.len() {
            let point = self.points[k];
            self.require(DEPART + k - 1, DEPART + k, 0.0, None);
            if point.open > self.points[k - 1].earliest - margin {
                self.require(ZERO, DEPART + k, -point.open, point.stop.map(Limit::Open));
            }
            let next_latest = self.points.get(k + 1).map_or(hard_end, |next| next.latest);
            if point.close < next_latest + margin {
                self.require(DEPART + k, ZERO, point.close, point.stop.map(Limit::Close));
            }
        }
        self.require(self.last(), ZERO, hard_end, Some(Limit::Shift));
    }

    fn add_variable(&mut self, slope: f64, feasible: f64) -> usize {
        self.slopes.push(slope);
        self.feasible.push(feasible);
        self.slopes.len() - 1
    }

    /// The constraint `x[over] - x[under] <= offset`.
    #[inline]
    fn require(&mut self, over: usize, under: usize, offset: f64, limit: Option<Limit>) {
        self.charge(over, under, offset, f64::INFINITY, limit);
    }

    /// Adds a hinge, unless it can never cost anything.
    #[inline]
    fn charge(&mut self, over: usize, under: usize, offset: f64, weight: f64, limit: Option<Limit>) {
        if offset < f64::INFINITY && weight > 0.0 {
            self.hinges.push(Hinge { over: over as u32, under: under as u32, offset, weight, limit });
        }
    }
}

/// Undoes the rounding of the shift to `x` and back, which would turn 171 into 171.00000000000003.
fn neat(time: f64) -> f64 {
    let rounded = (time * 1e3).round() / 1e3;
    if (time - rounded).abs() < EPSILON / 10.0 { rounded } else { time }
}
