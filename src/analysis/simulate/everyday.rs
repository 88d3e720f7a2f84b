//! Days with everyday variation, on which the time that is really worked is charged.

use rayon::prelude::*;

use super::{BATCHES, Missed, Tally, summed_up};
use crate::control::Control;
use crate::fault::Result;
use crate::model::variation::{Course, Days, Drive, late_shares};
use crate::model::{DelayModel, Plan, Problem, Route, Simulation, Variation, Visit, plan_totals};

/// The blocks of days that are driven at once. Their times then stay in a processor's first cache.
const BLOCKS_AT_ONCE: usize = 4;
/// A plan for a service level is checked on this many times its planning days.
const FRESH_DAYS: usize = 10;

pub fn simulate_everyday(
    problem: &Problem,
    variation: &Variation,
    plan: &Plan,
    runs: usize,
    seed: u64,
    control: &Control,
) -> Result<Simulation> {
    let courses: Vec<Course> = plan.routes.iter().map(|route| Course::new(problem, route)).collect();
    let parts: Vec<Days> = Days::new("simulate", seed, runs).parts(BLOCKS_AT_ONCE).collect();
    let visits = plan.visits().count();
    let batch = |parts: &[Days]| {
        let mut tally = Tally { missed: vec![Missed::default(); visits], ..Tally::default() };
        for &days in parts {
            let mut drive = Drive::new(variation, days);
            let mut seen = Seen { costs: vec![0.0; days.count()], overtimes: vec![0.0; days.count()] };
            let mut missed = tally.missed.iter_mut();
            for (route, course) in plan.routes.iter().zip(&courses) {
                control.proceed()?;
                seen.follow(problem, route, course, &mut drive, &mut missed);
            }
            tally.costs.extend(seen.costs);
            tally.overtimes.extend(seen.overtimes);
        }
        Ok(tally)
    };
    let tallies: Vec<Tally> = parts.par_chunks(parts.len().div_ceil(BATCHES)).map(batch).collect::<Result<_>>()?;
    let totals = plan_totals(problem, plan);
    let certain = totals.distance_cost + totals.vehicle_cost + totals.declined_cost;
    summed_up(problem, plan, DelayModel::Everyday, certain, &tallies, control)
}

/// By visit, the chance that the customer's own window is kept, on other days than those that plans are made for.
pub fn chances_on_fresh_days(
    problem: &Problem,
    variation: &Variation,
    plan: &Plan,
    control: &Control,
) -> Result<Vec<f64>> {
    let days = Days::new("fresh", 0, FRESH_DAYS * variation.planning_days().count());
    let of_route = |route: &Route| control.proceed().map(|()| late_shares(problem, variation, route, days));
    let late: Vec<Vec<f64>> = plan.routes.par_iter().map(of_route).collect::<Result<_>>()?;
    Ok(late.into_iter().flatten().map(|late| 1.0 - late).collect())
}

/// By day, summed over the routes so far.
struct Seen {
    costs: Vec<f64>,
    overtimes: Vec<f64>,
}

impl Seen {
    fn follow<'m>(
        &mut self,
        problem: &Problem,
        route: &Route,
        course: &Course,
        drive: &mut Drive,
        missed: &mut impl Iterator<Item = &'m mut Missed>,
    ) {
        drive.leave(course);
        for hop in &course.hops {
            drive.advance(hop);
            if let Some(visit) = hop.visit {
                self.serve(problem, visit, course, drive, missed.next().expect("each visit has a tally"));
            }
        }
        let rates = problem.rates_of(route.vehicle);
        let overtime_rate = rates.overtime.unwrap_or(0.0);
        let shift_close = problem.fleet[route.vehicle].shift.close;
        let beyond_rounding = course.just_after(shift_close);
        let shift_close = course.local(shift_close);
        for ((returns, cost), overtime) in drive.starts().zip(&mut self.costs).zip(&mut self.overtimes) {
            let own = if returns > beyond_rounding { f64::from(returns - shift_close) } else { 0.0 };
            *overtime += own;
            *cost += rates.per_time * f64::from(returns) + overtime_rate * own;
        }
    }

    fn serve(&mut self, problem: &Problem, visit: &Visit, course: &Course, drive: &Drive, missed: &mut Missed) {
        let site = &problem.sites[visit.site];
        let deadline = problem.deadline_of(visit);
        let late = if deadline.is_finite() { drive.count_after(0.0, course.just_after(deadline)) } else { 0 };
        missed.runs += late;
        if let Some(promise) = visit.promise.filter(|promise| !promise.is_waited_for) {
            missed.runs += drive.count_before(course.just_before(promise.window.open));
        }
        if late > 0 {
            let deadline = course.local(deadline);
            missed.lateness += drive.mean_after(0.0, deadline) * drive.days().count() as f64;
            self.charge(drive, site.tardiness, |start| start - deadline);
        }
        if let Some(flex) = site.flex {
            let window = site.offers[visit.offer].window;
            let [open, close] = [window.open, window.close].map(|moment| course.local(moment));
            self.charge(drive, flex.early, |start| open - start);
            self.charge(drive, flex.late, |start| start - close);
        }
    }

    fn charge(&mut self, drive: &Drive, rate: f64, excess: impl Fn(f32) -> f32) {
        if rate > 0.0 {
            for (start, cost) in drive.starts().zip(&mut self.costs) {
                *cost += rate * f64::from(excess(start).max(0.0));
            }
        }
    }
}
