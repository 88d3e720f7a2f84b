//! `method: search`. Rounds of annealing take turns: the windows with the routes of all days ([`Joint`]), then each
//! day's routes by themselves under those windows, side by side, with the search of `optimize`.

use rayon::prelude::*;

use super::days::{Days, Draft, Routes};
use super::joint::Joint;
use crate::fault::Result;
use crate::solve::dice::Dice;
use crate::solve::search::{Budget, Cooling, Pace, Spell};

const ROUNDS: usize = 30;
const COOLING: Cooling = Cooling { hot: 0.6, cold: 0.02 };
/// A small problem is cooled this often, at most, since it settles long before its budget is spent.
const MOST_COOLINGS: usize = 6;

/// The best that it finds from `start`, or from nothing. With `fills_time` it goes on until the limit, if there is one.
pub fn improve(days: &Days, start: Option<Draft>, fills_time: bool) -> Result<Option<Draft>> {
    let mut dice = Dice::new(days.seed);
    let visits: usize = days.visited[..days.count].iter().map(Vec::len).sum();
    let mut joint = Joint::new(days, dice.seed());
    let is_ready = match &start {
        Some(start) => joint.load(start),
        None => joint.build()?,
    };
    if !is_ready {
        return Ok(start);
    }
    let (mut best, until) = (start.unwrap_or_else(|| joint.draft()), if fills_time { 0.85 } else { 0.35 });
    let (placements, iterations) =
        ((3000 * visits).clamp(20_000, 3_000_000).max(600_000.min(30_000 * visits)), (600 * visits).min(1_500_000));
    let coolings = (300 / visits.max(1)).clamp(1, MOST_COOLINGS);
    for round in 0..coolings * ROUNDS {
        let rounds_left = (coolings * ROUNDS - round) as f64;
        let budget = |count: usize, spells: usize, rate: f64, share: f64| {
            let turns = spells.div_ceil(rayon::current_num_threads()) as f64;
            let (count, time) = (
                count / (coolings * ROUNDS * spells),
                days.time_left(until).map(|left| left.mul_f64(share / rounds_left / turns)),
            );
            time.filter(|time| fills_time || time.as_secs_f64() * rate < count as f64)
                .map_or(Budget::Iterations(count as u64 + 1), Budget::Time)
        };
        let [hot, cold] = [0, 1].map(|step| COOLING.at((round % ROUNDS + step) as f64 / ROUNDS as f64));
        joint.anneal(
            hot,
            &mut Pace::new(budget(placements, 1, 400_000.0, 0.55), days.control, (0.0, 0.0)),
            &mut best,
        )?;
        let (draft, budget) = (joint.draft(), budget(iterations, days.count, 100_000.0, 0.45));
        let (shrinks, keeps_best) = (round % ROUNDS == ROUNDS / 4, round % ROUNDS + 3 >= ROUNDS);
        let spells: Vec<Spell> = (0..days.count)
            .map(|_| Spell {
                budget,
                cooling: Cooling { hot, cold },
                seed: dice.seed(),
                shrinks,
                keeps_best,
                other_legs: 0,
            })
            .collect();
        let route = |(day, spell): (usize, Spell)| {
            Ok(days
                .route_day(day, &draft.opens, &draft.routes[day], spell)?
                .unwrap_or_else(|| draft.routes[day].clone()))
        };
        let routes: Vec<Routes> = spells.into_par_iter().enumerate().map(route).collect::<Result<_>>()?;
        if !joint.load(&Draft { routes, ..draft.clone() }) {
            joint.load(&draft);
        }
        joint.note(&mut best);
        days.control.advance(until * (round + 1) as f64 / (coolings * ROUNDS) as f64);
        if days.time_left(until).is_some_and(|left| left.is_zero()) {
            break;
        }
    }
    // Windows in the middle of their room serve other days best, unless time costs money and they were placed for that.
    Ok(Some(
        days.fit(best.routes.clone())
            .filter(|centred| centred.cost <= best.cost + 1e-9 && days.assignment(centred).violations.is_empty())
            .unwrap_or(best),
    ))
}
