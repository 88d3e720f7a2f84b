//! The best windows for each number of changes to today's.
//!
//! One search allows a change more at each rung, and starts from the rung below. It then comes down again from the best
//! windows without a limit, which finds the changes that pay only together. It is the same whatever `max_changes` is, so
//! all cases of a matrix agree on what today costs, and none costs more than one with fewer changes. The efforts are our choice.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::days::{Days, Draft};
use super::joint::Joint;
use super::scout::Scouts;
use super::search::{anneal_each_day, improve, visits};
use super::{average, relaxation, saving, today};
use crate::fault::Result;
use crate::solve::rng::Rng;
use crate::solve::search::{AnnealOptions, Budget, BudgetTracker, Cooling};

/// Up to this many changes there is a rung for each number, and [`Scouts`] propose the next one.
const SINGLE_RUNGS: usize = 20;
const COOLING: Cooling = Cooling { hot: 0.2, cold: 0.02 };
const ROUNDS: usize = 3;
/// The iterations of one round for each visit, and the most visits that count: of the joint search, and of single days.
const JOINT_PER_VISIT: usize = 50;
const DAYS_PER_VISIT: usize = 10;
const MOST_VISITS: usize = 2000;
/// The same for a search from the routes of another rung.
const BORROWING_PER_VISIT: usize = 15;
/// The shares of a time limit by which the rungs are climbed, are descended, and have shared their routes.
const CLIMB_END: f64 = 0.62;
const DESCENT_END: f64 = 0.8;
const SHARING_END: f64 = 0.87;

#[derive(Serialize, Deserialize)]
pub struct Ladder {
    /// The first has today's windows.
    rungs: Vec<Draft>,
    /// The plan of `method: average`, if that found one.
    pub(super) average: Option<Draft>,
    /// No windows cost less, however many change.
    pub(super) bound: f64,
    /// Whether there was time for every rung.
    pub is_complete: bool,
}

impl Ladder {
    /// `days` knows today's openings.
    pub(super) fn climb(days: &Days) -> Result<Self> {
        let opens = days.today.clone().expect("a ladder starts from today");
        let average = average::plan(days, false)?;
        let routes = today::routes(days, &days.windows(&opens))?.map_err(|day| today::unserved(days, day))?;
        let today = days.draft(opens, routes)?;
        let unlimited = improve(days, Some(today.clone()), false)?.expect("a search keeps its start");
        let mut rng = Rng::new(days.seed);
        let mut joint = Joint::new(days, rng.seed());
        let mut scouts = Scouts::new(days);
        let mut rungs = vec![today];
        let limits = limits(days.problem.customers().len());
        for (index, &limit) in limits.iter().enumerate() {
            if days.is_past(CLIMB_END) {
                break;
            }
            let below = &rungs[index];
            let scouted = if limit <= SINGLE_RUNGS { scouts.best_change(below, CLIMB_END)? } else { None };
            let start = scouted.unwrap_or_else(|| below.clone());
            joint.limit_changes(limit);
            let rung = annealed(days, &mut joint, start, limits.len() - index, CLIMB_END, &mut rng)?;
            assert!(days.changed(&rung.opens).count() <= limit, "a rung keeps its limit");
            rungs.push(rung);
            days.control.advance(0.35 + 0.25 * (index + 1) as f64 / limits.len() as f64);
        }
        let is_complete = rungs.len() > limits.len();
        joint.limit_changes(usize::MAX);
        rungs.push(without_idle_changes(days, &mut joint, unlimited)?);
        descend(days, &mut joint, &mut rungs, &limits, &mut rng)?;
        hand_routes_down(days, &mut rungs)?;
        let cheapest = rungs.iter().min_by(|a, b| a.cost.total_cmp(&b.cost));
        let bound = relaxation::bound(days, cheapest, 1.0)?.value;
        Ok(Self { rungs, average, bound, is_complete })
    }

    /// The cheapest plan with at most so many changes. Among equals, that of the lowest rung.
    pub(super) fn best(&self, days: &Days, most_changes: usize) -> &Draft {
        let allowed = self.rungs.iter().filter(|rung| days.changed(&rung.opens).count() <= most_changes);
        allowed.min_by(|a, b| a.cost.total_cmp(&b.cost)).expect("the first rung has no change")
    }
}

/// The most changes on each rung above today's.
fn limits(customers: usize) -> Vec<usize> {
    let round_numbers = (1..=SINGLE_RUNGS).chain((25..=100).step_by(5)).chain((125..).step_by(25));
    round_numbers.take_while(|&limit| limit <= customers).collect()
}

/// The iterations of each day's search, if all days together get `per_visit`.
fn day_iterations(days: &Days, per_visit: usize) -> usize {
    (per_visit * visits(days).min(MOST_VISITS)).div_ceil(days.count).max(1)
}

/// Gives each rung between the first and the last the plan of the one above, cut down to its limit, if that is cheaper.
fn descend(days: &Days, joint: &mut Joint, rungs: &mut [Draft], limits: &[usize], rng: &mut Rng) -> Result<()> {
    for index in (1..rungs.len() - 1).rev() {
        joint.limit_changes(limits[index - 1]);
        if days.is_past(DESCENT_END) || !joint.load(&rungs[index + 1]) || !joint.drop_changes_over_limit()? {
            continue;
        }
        let start = joint.draft();
        let found = annealed(days, joint, start, index, DESCENT_END, rng)?;
        if found.cost < rungs[index].cost {
            rungs[index] = found;
        }
        days.control.advance(DESCENT_END - 0.2 * index as f64 / rungs.len() as f64);
    }
    Ok(())
}

/// The best that the joint search and those of single days find from `start`, in turns. It shares the time up to
/// the share `until` of a limit with the other `rungs_left`.
fn annealed(
    days: &Days,
    joint: &mut Joint,
    start: Draft,
    rungs_left: usize,
    until: f64,
    rng: &mut Rng,
) -> Result<Draft> {
    if !joint.load(&start) {
        return Ok(start);
    }
    let mut best = start;
    for round in 0..ROUNDS {
        let hot = COOLING.at(round as f64 / ROUNDS as f64);
        let cold = COOLING.at((round + 1) as f64 / ROUNDS as f64);
        let turns_left = 2 * (ROUNDS * rungs_left - round);
        let iterations = JOINT_PER_VISIT * visits(days).min(MOST_VISITS);
        let budget = days.budget(iterations, turns_left * rayon::current_num_threads(), until);
        joint.anneal(hot, &mut BudgetTracker::new(budget, days.control), &mut best)?;

        let draft = joint.draft();
        let budget = days.budget(day_iterations(days, DAYS_PER_VISIT), turns_left * days.count, until);
        let options = AnnealOptions { cooling: Cooling { hot, cold }, ..saving::cool(days, budget, 0) };
        let routes = anneal_each_day(days, &draft, options, rng)?;
        if !joint.load(&Draft { routes, ..draft.clone() }) {
            joint.load(&draft);
        }
        joint.note_best(&mut best);
    }
    without_idle_changes(days, joint, best)
}

fn without_idle_changes(days: &Days, joint: &mut Joint, draft: Draft) -> Result<Draft> {
    if !joint.load(&draft) {
        return Ok(draft);
    }
    joint.drop_idle_changes();
    let Draft { opens, routes, .. } = joint.draft();
    days.draft(opens, routes)
}

/// A higher rung has had more search, and that is no merit of its windows. So each rung searches on from the routes of
/// the one above it, and today's windows from those of every rung.
fn hand_routes_down(days: &Days, rungs: &mut [Draft]) -> Result<()> {
    for upper in (1..rungs.len()).rev() {
        let budget = days.budget(day_iterations(days, BORROWING_PER_VISIT), 2 * upper * days.count, SHARING_END);
        rungs[upper - 1] = with_routes_from(days, &rungs[upper - 1], &rungs[upper], budget, upper)?;
        rungs[0] = with_routes_from(days, &rungs[0], &rungs[upper], budget, rungs.len() + upper)?;
    }
    Ok(())
}

fn with_routes_from(days: &Days, own: &Draft, other: &Draft, budget: Budget, stream: usize) -> Result<Draft> {
    let windows = days.windows(&own.opens);
    let search = (!days.is_past(SHARING_END)).then(|| saving::cool(days, budget, stream));
    let better = |day: usize| saving::best_of(days, day, &windows, &own.routes[day], &other.routes[day], search);
    days.draft(own.opens.clone(), (0..days.count).into_par_iter().map(better).collect::<Result<_>>()?)
}
