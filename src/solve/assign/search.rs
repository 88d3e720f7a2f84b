//! `method: search`. Rounds of annealing take turns: the windows with the routes of all days ([`Joint`]), then each
//! day's routes by themselves under those windows, side by side, with the search of `optimize`.

use rayon::prelude::*;

use super::days::{Days, Draft, ITERATIONS_PER_SECOND, Routes};
use super::joint::Joint;
use crate::fault::Result;
use crate::solve::rng::Rng;
use crate::solve::search::{AnnealOptions, Budget, BudgetTracker, Cooling};

/// The rounds of one cooling.
const ROUNDS: usize = 30;
const COOLING: Cooling = Cooling { hot: 0.6, cold: 0.02 };
/// A small problem is cooled this often, at most, since it settles long before its budget is spent.
const MOST_COOLINGS: usize = 6;
/// The share of a time limit by which the search ends, when it is the method and when it only starts a proof.
const END_AS_METHOD: f64 = 0.85;
const END_BEFORE_PROOF: f64 = 0.35;

/// What one of the two turns of a round gets.
struct Effort {
    /// Its iterations over all rounds and jobs.
    iterations: usize,
    /// How many searches it has side by side.
    jobs: usize,
    /// About how many iterations a thread gets through in a second.
    per_second: f64,
    /// Its share of a round's time.
    time_share: f64,
}

impl Effort {
    fn of_joint_search(visits: usize) -> Self {
        let least = (30_000 * visits).min(600_000);
        let iterations = (3000 * visits).clamp(20_000, 3_000_000).max(least);
        Self { iterations, jobs: 1, per_second: 400_000.0, time_share: 0.55 }
    }

    fn of_single_days(days: &Days) -> Self {
        Self {
            iterations: iterations_for_single_days(days),
            jobs: days.count,
            per_second: ITERATIONS_PER_SECOND,
            time_share: 0.45,
        }
    }
}

pub fn visits(days: &Days) -> usize {
    days.visited[..days.count].iter().map(Vec::len).sum()
}

/// Over all days.
pub fn iterations_for_single_days(days: &Days) -> usize {
    (600 * visits(days)).min(1_500_000)
}

/// How the rounds share the work and the time.
struct Schedule<'a> {
    days: &'a Days<'a>,
    rounds: usize,
    fills_time: bool,
}

impl Schedule<'_> {
    fn end(&self) -> f64 {
        if self.fills_time { END_AS_METHOD } else { END_BEFORE_PROOF }
    }

    /// The budget of each job of a turn: its share of the time, if the search fills that or would not be done in it.
    fn budget(&self, effort: &Effort, round: usize) -> Budget {
        let iterations = effort.iterations / (self.rounds * effort.jobs);
        if let Some(left) = self.days.time_left(self.end()) {
            let waves = effort.jobs.div_ceil(rayon::current_num_threads()) as f64;
            let time = left.mul_f64(effort.time_share / (self.rounds - round) as f64 / waves);
            if self.fills_time || time.as_secs_f64() * effort.per_second < iterations as f64 {
                return Budget::Time(time);
            }
        }
        Budget::Iterations(iterations as u64 + 1)
    }
}

/// The best that it finds from `start`, or from nothing. With `fills_time` it goes on until the limit, if there is one.
pub fn improve(days: &Days, start: Option<Draft>, fills_time: bool) -> Result<Option<Draft>> {
    if start.is_some() && days.is_past(END_AS_METHOD) {
        return Ok(start);
    }
    let mut rng = Rng::new(days.seed);
    let mut joint = Joint::new(days, rng.seed());
    let is_ready = match &start {
        Some(start) => joint.load(start),
        None => joint.build()?,
    };
    if !is_ready {
        return Ok(start);
    }
    let mut best = start.unwrap_or_else(|| joint.draft());
    let visits = visits(days);
    let coolings = (300 / visits.max(1)).clamp(1, MOST_COOLINGS);
    let schedule = Schedule { days, rounds: coolings * ROUNDS, fills_time };
    let joint_effort = Effort::of_joint_search(visits);
    let day_effort = Effort::of_single_days(days);
    for round in 0..schedule.rounds {
        let step = round % ROUNDS;
        let hot = COOLING.at(step as f64 / ROUNDS as f64);
        let cold = COOLING.at((step + 1) as f64 / ROUNDS as f64);
        joint.anneal(hot, &mut BudgetTracker::new(schedule.budget(&joint_effort, round), days.control), &mut best)?;

        let draft = joint.draft();
        let options = AnnealOptions {
            budget: schedule.budget(&day_effort, round),
            cooling: Cooling { hot, cold },
            seed: 0,
            minimizes_fleet: step == ROUNDS / 4,
            keeps_best: step + 3 >= ROUNDS,
            other_legs: 0,
        };
        let routes = anneal_each_day(days, &draft, options, &mut rng)?;
        if !joint.load(&Draft { routes, ..draft.clone() }) {
            joint.load(&draft);
        }
        joint.note_best(&mut best);
        days.control.advance(schedule.end() * (round + 1) as f64 / schedule.rounds as f64);
        if days.is_past(schedule.end()) {
            break;
        }
    }
    // Windows in the middle of their room serve other days best, unless time costs money and they were placed for that.
    if days.has_free_openings()
        && let Some(centred) = days.fit(best.routes.clone())?
        && centred.cost <= best.cost + 1e-9
        && days.assignment(&centred)?.violations.is_empty()
    {
        return Ok(Some(centred));
    }
    Ok(Some(best))
}

/// Each day's routes after annealing under the draft's windows, each with a seed of its own.
pub fn anneal_each_day(days: &Days, draft: &Draft, options: AnnealOptions, rng: &mut Rng) -> Result<Vec<Routes>> {
    let seeds: Vec<u64> = (0..days.count).map(|_| rng.seed()).collect();
    let anneal = |(day, seed): (usize, u64)| {
        if days.is_past(END_AS_METHOD) {
            return Ok(draft.routes[day].clone());
        }
        let annealed = days.route_day(day, &draft.opens, &draft.routes[day], AnnealOptions { seed, ..options })?;
        Ok(annealed.unwrap_or_else(|| draft.routes[day].clone()))
    };
    seeds.into_par_iter().enumerate().map(anneal).collect()
}
