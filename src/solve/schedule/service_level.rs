//! The best times of a tour under `on_time`. The route keeps its limits as planned, and each customer's window on enough
//! of the planning days. Only its departure and its breaks are chosen, since a driver waits for nothing but a window.

use super::placements::TRIED_IN_SEARCH;
use super::traffic::journey;
use crate::model::variation::{Course, Drive, Expected};
use crate::model::{
    Agenda, Care, EPSILON, Enough, Journey, Placement, Problem, Route, TimeTerms, Timetable, Tour, plain_route,
    route_violations,
};
use crate::solve::tables::Tables;

/// A departure is found to within this share of the route's duration.
const PRECISION: f64 = 1.0 / 2000.0;
/// A vehicle leaves no later than it takes to make waiting as rare as this.
const RARE_WAITING: f64 = 0.02;
/// In traffic, so many departures are driven at most.
const MOST_ROUNDS: i32 = 6;

/// How sure a [`Judge`] must be of each chance.
#[derive(Clone, Copy, Default)]
pub enum Strictness {
    /// A search finds the routes that are lucky on the planning days, and the chance has to hold on others too.
    #[default]
    WithMargin,
    /// As the audit is, for a route that no search has picked.
    AsAudited,
    /// On a few of the days. It is far quicker, and seldom stricter.
    FirstLook,
}

impl Strictness {
    /// It takes one in so many of the planning days.
    fn one_day_in(self) -> usize {
        if let Self::FirstLook = self { 16 } else { 1 }
    }

    /// A customer must be late on fewer of them than the chance allows, by so many standard errors.
    fn margin(self) -> f64 {
        match self {
            Self::WithMargin => 3.0,
            Self::AsAudited => 0.0,
            Self::FirstLook => -0.5,
        }
    }
}

/// A route with its times, and what its time and overtime cost on an average day.
struct Timed {
    route: Route,
    time_cost: f64,
}

/// By how much later than planned a course may leave, as far as its planned limits go.
#[derive(Clone, Copy)]
struct Leeway {
    /// At most 0, and at least 0.
    earliest: f32,
    latest: f32,
    precision: f32,
}

impl Leeway {
    fn of(problem: &Problem, route: &Route, earliest: f64, latest: f64) -> Self {
        Self {
            earliest: (earliest - route.depart).min(0.0) as f32,
            latest: (latest - route.depart).max(0.0) as f32,
            precision: (PRECISION * (route.returns(problem) - route.depart)).max(1e-6) as f32,
        }
    }
}

/// The index of a call that is late too often, however early the vehicle leaves.
struct Hopeless(usize);

pub(super) struct Judge {
    drive: Drive,
    /// On how many of its days a customer may be late.
    most_late: usize,
}

impl Judge {
    pub fn new(problem: &Problem, strictness: Strictness) -> Self {
        let (variation, on_time) = problem.variation.as_ref().zip(problem.on_time()).expect("there is a service level");
        let days = variation.planning_days();
        let days = days.first(days.count() / strictness.one_day_in());
        Self { drive: Drive::new(variation, days), most_late: days.most_missed(on_time, strictness.margin()) }
    }

    /// A tour that has stops with its times, and its expected cost less its revenue. `None` if it finds no times that keep
    /// the limits and the chances.
    pub fn judged(&mut self, tables: &Tables, tour: &Tour) -> Option<(Route, f64)> {
        let vehicle = &tables.vehicles[tour.vehicle];
        let usage = tables.usage(tour);
        if !vehicle.allows(&usage, None) {
            return None;
        }
        let Timed { route, time_cost } = self.timed(tables, tour)?;
        Some((route, vehicle.routing_cost(&usage, None) + time_cost - tables.revenue(tour)))
    }

    fn timed(&mut self, tables: &Tables, tour: &Tour) -> Option<Timed> {
        if tables.has_traffic {
            return self.in_traffic(tables.problem, tour, journey(tables, tour));
        }
        let agenda = Agenda { max_duration: tables.vehicles[tour.vehicle].max_duration, ..tables.agenda(tour) };
        if agenda.rules.is_empty() {
            return self.with_placement(tables.problem, tour, &agenda, &Placement::without_breaks());
        }
        let shortest = agenda.shortest_placement()?;
        let mut best = self.with_placement(tables.problem, tour, &agenda, &shortest);
        // The shortest may take a break where a customer has no time to spare, or escape one by leaving too late.
        let escaped =
            agenda.rules.iter().filter(|rule| rule.span().is_some_and(|span| span.open <= shortest.hours.open));
        let most_breaks = shortest.pauses.len() + escaped.count();
        if best.is_some() || most_breaks == 0 {
            return best;
        }
        let mut left = TRIED_IN_SEARCH;
        agenda.placements_within(most_breaks, |placement| {
            if *placement != shortest
                && let Some(timed) = self.with_placement(tables.problem, tour, &agenda, placement)
                && best.as_ref().is_none_or(|best| timed.time_cost < best.time_cost - EPSILON)
            {
                best = Some(timed);
            }
            left -= 1;
            if left > 0 { Enough::No { longest: f64::INFINITY } } else { Enough::Yes }
        });
        best
    }

    fn with_placement(
        &mut self,
        problem: &Problem,
        tour: &Tour,
        agenda: &Agenda,
        placement: &Placement,
    ) -> Option<Timed> {
        let last = agenda.steps.len() - 1;
        let longest = agenda.max_duration;
        let mut timetable = Timetable::new(agenda, placement);
        let earliest = timetable.earliest(last, longest);
        let is_in_time =
            earliest.iter().zip(&timetable.windows).all(|(start, window)| *start <= window.close + EPSILON);
        if !is_in_time || earliest[last] - earliest[0] > longest + EPSILON {
            return None;
        }
        let latest = timetable.latest(last, longest, f64::INFINITY)[0].max(earliest[0]);
        let plain = timetable.latest(last, longest, earliest[last])[0];
        let mut leaving_at = |depart: f64| {
            timetable.windows[0].open = depart.clamp(earliest[0], latest);
            let starts = timetable.earliest(last, longest);
            let route = Route::new(tour, starts[0], starts[1..].iter().copied());
            route.with_breaks(&placement.pauses, starts[last + 1..].iter().copied())
        };
        let route = leaving_at(plain);
        let course = Course::new(problem, &route);
        let leeway = Leeway::of(problem, &route, earliest[0], latest);
        let latest = self.latest_shift(problem, &course, leeway).ok()?;
        let terms = TimeTerms::of(problem, tour.vehicle);
        let shift = self.cheapest_shift(&course, terms, Leeway { latest, ..leeway });
        let time_cost = self.time_cost(&course, terms, shift);
        Some(Timed { route: if shift == 0.0 { route } else { leaving_at(route.depart + f64::from(shift)) }, time_cost })
    }

    /// Starts from the departure that is cheapest as planned, and takes the cheapest before some moment until one will do.
    fn in_traffic(&mut self, problem: &Problem, tour: &Tour, mut journey: Journey) -> Option<Timed> {
        let earliest = journey.steps[0].window.open;
        for round in 0..MOST_ROUNDS {
            let route = journey.route(tour, journey.cheapest(Care::Quick)?);
            let course = Course::new(problem, &route);
            let leeway = Leeway::of(problem, &route, earliest, route.depart);
            let is_last_chance = round + 2 >= MOST_ROUNDS;
            let latest = match self.latest_shift(problem, &course, leeway) {
                Ok(0.0) => {
                    let time_cost = self.time_cost(&course, TimeTerms::of(problem, tour.vehicle), 0.0);
                    return Some(Timed { route, time_cost });
                }
                // The traffic is another at another hour, so it goes a little further each time.
                Ok(shift) if !is_last_chance => route.depart + f64::from(shift - leeway.precision * 3_f32.powi(round)),
                Ok(_) => earliest,
                Err(Hopeless(call)) => match route.breaks.iter().rfind(|pause| pause.leg <= call) {
                    Some(pause) if round < 2 => {
                        // With no time for that break before the call, it is taken elsewhere.
                        let start = route.calls(problem).nth(call)?.start;
                        let window = &mut journey.steps[call + 1].window;
                        window.close = window.open.max(start - (pause.end - pause.start) / 2.0);
                        continue;
                    }
                    _ if route.depart <= earliest + EPSILON => return None,
                    _ if round == 0 => f64::midpoint(earliest, route.depart),
                    _ => earliest,
                },
            };
            journey.steps[0].window.close = latest.max(earliest);
        }
        None
    }

    /// Drives the course to its end, and gives the most by which it may leave later and keep every chance.
    fn latest_shift(&mut self, problem: &Problem, course: &Course, leeway: Leeway) -> Result<f32, Hopeless> {
        let mut latest = leeway.latest;
        self.drive.leave(course);
        for (call, hop) in course.hops.iter().enumerate() {
            self.drive.advance(hop);
            let Some(visit) = hop.visit else { continue };
            let close = course.just_after(problem.permitted(visit.site, visit.offer).close);
            let is_kept = |shift: f32| self.drive.count_after(shift, close) <= self.most_late;
            if close == f32::INFINITY || is_kept(latest) {
                continue;
            }
            if !is_kept(leeway.earliest) {
                return Err(Hopeless(call));
            }
            // From the moment that the window closes, every day is late.
            latest = last_where(Leeway { latest: latest.min(close), ..leeway }, is_kept);
        }
        Ok(latest)
    }

    /// For a course that has been driven. Leaving later saves waiting, and risks overtime.
    fn cheapest_shift(&self, course: &Course, terms: TimeTerms, leeway: Leeway) -> f32 {
        let shift_close = course.local(terms.shift_close);
        let rare = RARE_WAITING * self.drive.days().count() as f64;
        let pays = |shift: f32| {
            let waiting = self.drive.count_waiting(shift) as f64;
            let in_overtime =
                if terms.overtime > 0.0 { self.drive.count_unhindered_after(shift, shift_close) } else { 0 };
            // Where it makes no difference to the cost, the plain departure stays.
            let is_worth_it = shift <= 0.0 || (terms.per_time > 0.0 && waiting > rare);
            let risk = terms.overtime * in_overtime as f64;
            is_worth_it && risk <= terms.per_time * waiting
        };
        // A route with no deadline may leave at any time. Past its mean return it waits for nothing.
        let latest = leeway.latest.min(2.0 * self.drive.mean(0.0).abs() as f32);
        if pays(latest) {
            return latest;
        }
        if latest > 0.0 && pays(0.0) {
            return last_where(Leeway { earliest: 0.0, latest, ..leeway }, pays);
        }
        last_where(Leeway { latest: latest.min(0.0), ..leeway }, pays)
    }

    fn time_cost(&self, course: &Course, terms: TimeTerms, shift: f32) -> f64 {
        let expected = Expected::at_end(&self.drive, shift, course.local(terms.shift_close));
        terms.per_time * expected.duration + terms.overtime * expected.overtime
    }
}

/// The last shift at which something `holds` that does not at the latest, by bisection. It is the earliest if there is none.
fn last_where(leeway: Leeway, holds: impl Fn(f32) -> bool) -> f32 {
    let Leeway { mut earliest, mut latest, precision } = leeway;
    while latest - earliest > precision.max(4.0 * f32::EPSILON * latest.abs().max(earliest.abs())) {
        let middle = f32::midpoint(earliest, latest);
        if holds(middle) { earliest = middle } else { latest = middle }
    }
    earliest
}

/// The plain times of a tour, but for a departure that is as early as its limits allow. No times are more punctual.
pub fn leaving_early(tables: &Tables, as_planned: &Problem, tour: &Tour) -> Route {
    let plain = plain_route(as_planned, tour);
    let for_the_limit = plain.returns(as_planned) - as_planned.fleet[tour.vehicle].max_duration;
    let depart = tables.agenda(tour).steps[0].window.open.max(for_the_limit).min(plain.depart);
    let early = Route { depart, ..plain.clone() };
    // It might then owe another break.
    if route_violations(as_planned, &early).len() > route_violations(as_planned, &plain).len() { plain } else { early }
}
