//! Gives each visit of a plan a window in which service starts with a set chance.
//!
//! A route is driven on two series of days, stop by stop. The first gives each [`window`], and the second its chances.
//! A wait for one promise moves all the arrivals after it, and makes them more certain.

#[cfg(test)]
mod tests;
mod window;

use rayon::prelude::*;

pub use self::window::Tails;
use self::window::{Grid, Limits};
use crate::control::Control;
use crate::fault::Result;
use crate::model::variation::{Course, Days, Drive, Expected};
use crate::model::{Plan, Problem, Promise, PromiseChances, Promising, Route, TimeTerms, Variation};

/// A window is missed on fewer of its days than the chance allows, by this many standard errors. It then has that chance
/// on other days too, and is seen to.
const CAUTION: f64 = 3.5;
/// Where times have no unit, a window's ends are this exact or more, as a share of the longest route.
const FINEST: f64 = 1e-3;

#[derive(Clone, Copy)]
pub struct Request {
    pub on_time: f64,
    pub width: Option<f64>,
    pub step: Option<f64>,
    pub runs: usize,
    pub seed: u64,
}

struct PromisedRoute {
    route: Route,
    visits: Vec<PromiseChances>,
    waiting: f64,
    waiting_cost: f64,
    overrun_chance: f64,
}

/// `plan` with the same routes and planned times, and a promise for each visit in place of any that it had.
pub fn promise(
    problem: &Problem,
    variation: &Variation,
    plan: &Plan,
    request: Request,
    control: &Control,
) -> Result<(Plan, Promising)> {
    let plan = plan.clone().without_promises();
    let grid = Grid::new(request.step.unwrap_or_else(|| usual_step(problem, &plan)));
    let promiser = Promiser { problem, variation, request, grid, control };
    let routes: Vec<PromisedRoute> =
        plan.routes.par_iter().map(|route| promiser.route(route)).collect::<Result<_>>()?;
    let promising = Promising {
        on_time: request.on_time,
        width: request.width,
        runs: request.runs,
        waiting: routes.iter().fold(0.0, |sum, route| sum + route.waiting),
        waiting_cost: routes.iter().fold(0.0, |sum, route| sum + route.waiting_cost),
        overrun_chances: routes.iter().map(|route| route.overrun_chance).collect(),
        visits: routes.iter().flat_map(|route| route.visits.iter().copied()).collect(),
    };
    Ok((Plan { routes: routes.into_iter().map(|promised| promised.route).collect() }, promising))
}

/// Whole minutes, or a power of ten.
fn usual_step(problem: &Problem, plan: &Plan) -> f64 {
    let longest = plan.routes.iter().map(|route| route.returns(problem) - route.depart).fold(0.0, f64::max);
    if problem.counts_minutes() || longest == 0.0 { 1.0 } else { libm::exp10(libm::log10(FINEST * longest).floor()) }
}

struct Promiser<'a> {
    problem: &'a Problem,
    variation: &'a Variation,
    request: Request,
    grid: Grid,
    control: &'a Control,
}

impl Promiser<'_> {
    fn drive(&self, purpose: &str, course: &Course) -> Drive {
        let mut drive = Drive::new(self.variation, Days::new(purpose, self.request.seed, self.request.runs));
        drive.leave(course);
        drive
    }

    fn route(&self, planned: &Route) -> Result<PromisedRoute> {
        let course = Course::new(self.problem, planned);
        let mut fitting = self.drive("promise", &course);
        let mut checking = self.drive("check", &course);
        let most_missed = fitting.days().most_missed(self.request.on_time, CAUTION);
        let mut route = planned.clone();
        let mut promised = route.visits.iter_mut();
        let mut visits = Vec::with_capacity(planned.visits.len());
        let mut starts = Vec::new();
        for hop in &course.hops {
            self.control.proceed()?;
            fitting.advance(hop);
            checking.advance(hop);
            let Some(visit) = hop.visit else { continue };
            starts.clear();
            starts.extend(fitting.starts());
            let tails = Tails::of(&mut starts, most_missed, &course);
            let own = self.problem.permitted(visit.site, visit.offer);
            let limits = Limits { grid: self.grid, own, departure: planned.depart };
            let (window, is_reached) = limits.window(&tails, self.request.width);
            let promise = Promise { window, is_waited_for: self.request.width.is_some() };
            if promise.is_waited_for {
                fitting.wait_until(course.local(window.open));
            }
            let chances = chances(&mut checking, &course, promise);
            visits.push(PromiseChances {
                is_out_of_reach: !is_reached && chances.kept() < self.request.on_time,
                ..chances
            });
            promised.next().expect("each visit has a hop").promise = Some(promise);
        }
        let max_duration = self.problem.fleet[route.vehicle].max_duration;
        let latest_return = self.problem.latest_return(route.vehicle).min(route.depart + max_duration);
        let overrun_chance =
            checking.count_after(0.0, course.just_after(latest_return)) as f64 / self.request.runs as f64;
        let mut found = PromisedRoute { route, visits, waiting: 0.0, waiting_cost: 0.0, overrun_chance };
        if self.request.width.is_some() {
            self.count_waiting(&mut found, &course, &checking)?;
        }
        Ok(found)
    }

    /// Sets the route, which has been driven `with_waiting`, against the same days without.
    fn count_waiting(&self, found: &mut PromisedRoute, course: &Course, with_waiting: &Drive) -> Result<()> {
        let mut without = self.drive("check", course);
        for hop in &course.hops {
            self.control.proceed()?;
            without.advance(hop);
        }
        let vehicle = found.route.vehicle;
        let terms = TimeTerms::of(self.problem, vehicle);
        let drives = [with_waiting, &without];
        let [after, before] = drives.map(|drive| Expected::at_end(drive, 0.0, course.local(terms.shift_close)));
        found.waiting = after.duration - before.duration;
        found.waiting_cost = terms.per_time * found.waiting + terms.overtime * (after.overtime - before.overtime);
        Ok(())
    }
}

/// Also has the driver wait, if that is a part of the promise.
fn chances(drive: &mut Drive, course: &Course, promise: Promise) -> PromiseChances {
    let mut waiting = 0.0;
    if promise.is_waited_for {
        let arrives = drive.mean(0.0);
        drive.wait_until(course.local(promise.window.open));
        waiting = drive.mean(0.0) - arrives;
    }
    let days = drive.days().count() as f64;
    PromiseChances {
        early: drive.count_before(course.just_before(promise.window.open)) as f64 / days,
        late: drive.count_after(0.0, course.just_after(promise.window.close)) as f64 / days,
        waiting,
        is_out_of_reach: false,
    }
}
