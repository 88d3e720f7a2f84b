//! Tries the routes of each case under the terms of the others, until no case is beaten.
//!
//! Where terms only ease from one case to the next, the stricter case's routes do at least as well under the easier
//! terms. So the results then come out in order, however lucky each search was.

use rayon::prelude::*;

use super::assign::{rerouted, with_routes_of};
use super::carry::carried_tours;
use super::origin::Origin;
use super::schedule::cheapest_times;
use super::search::{Budget, Goal, optimize, timed};
use super::tables::Tables;
use crate::control::Control;
use crate::fault::Result;
use crate::model::{Assignment, Case, EPSILON, Plan, Totals, plan_totals, violations};

/// The share of the usual budget of `optimize` that a brief search gets. Our choice.
const BRIEF: f64 = 0.1;
/// After this many rounds, routes are still handed on but no longer searched from, so that the rounds end. Our choice.
const ROUNDS_WITH_SEARCH: u64 = 4;

#[derive(Clone, Copy)]
pub struct Effort {
    /// Those of each search. `None` for a brief one.
    pub iterations: Option<u64>,
    pub seed: u64,
}

/// For each case a better one, if it found any. `rivals` has, for each case, the indices of those whose routes it tries.
///
/// Every case that has a rival is searched on once, beaten or not. Otherwise the one with the strictest terms, which can
/// take over no routes, would be left with the weakest search, and equally weak plans would pass for equal terms.
pub fn crosscheck(
    cases: &[&Case],
    rivals: &[Vec<usize>],
    effort: Effort,
    control: &Control,
) -> Result<Vec<Option<Case>>> {
    debug_assert_eq!(cases.len(), rivals.len());
    let mut better: Vec<Option<Case>> = vec![None; cases.len()];
    let mut is_untried = vec![true; cases.len()];
    for round in 0.. {
        let current: Vec<&Case> = better.iter().zip(cases).map(|(new, &old)| new.as_ref().unwrap_or(old)).collect();
        let challenge = |(case, rivals): (&&Case, &Vec<usize>)| {
            let untried: Vec<&Case> = rivals.iter().filter(|&&at| is_untried[at]).map(|&at| current[at]).collect();
            with_best_of(case, &untried, control)
        };
        let beaten: Vec<Option<Case>> = current.par_iter().zip(rivals).map(challenge).collect::<Result<_>>()?;
        if round > 0 && beaten.iter().all(Option::is_none) {
            break;
        }
        let effort = Effort { seed: effort.seed.wrapping_add(round), ..effort };
        let search_on = |((beaten, &case), rivals): ((Option<Case>, &&Case), &Vec<usize>)| {
            let is_first_look = round == 0 && !rivals.is_empty();
            if round >= ROUNDS_WITH_SEARCH || (beaten.is_none() && !is_first_look) {
                return Ok(beaten);
            }
            let searched = searched_on(beaten.as_ref().unwrap_or(case), effort, control)?;
            Ok(searched.or(beaten))
        };
        let found: Vec<Option<Case>> =
            beaten.into_par_iter().zip(&current).zip(rivals).map(search_on).collect::<Result<_>>()?;
        for (at, found) in found.into_iter().enumerate() {
            is_untried[at] = found.is_some();
            if found.is_some() {
                better[at] = found;
            }
        }
        control.advance(1.0 - 0.5_f64.powi(round as i32 + 1));
    }
    Ok(better)
}

/// Whether a feasible plan with `totals` beats that of `case` by more than rounding.
fn beats(totals: &Totals, case: &Case) -> bool {
    match case.totals() {
        Some(own) if case.violations().is_empty() => {
            totals.contribution > own.contribution + EPSILON + 1e-12 * own.cost.max(own.revenue)
        }
        _ => true,
    }
}

/// `case` with the routes of the rival that do best under its terms, if they beat its own.
fn with_best_of(case: &Case, rivals: &[&Case], control: &Control) -> Result<Option<Case>> {
    if rivals.is_empty() {
        return Ok(None);
    }
    if let Some(own) = &case.assignment {
        let assigned = rivals.iter().filter_map(|rival| Some((&rival.problem, rival.assignment.as_ref()?)));
        return Ok(if_better(case, with_routes_of(&case.problem, own, &assigned.collect::<Vec<_>>(), control)?));
    }
    if case.plan().is_none() {
        return Ok(None);
    }
    let origin = Origin::of(&case.problem);
    let local = origin.local_problem(&case.problem);
    let tables = Tables::new(&local);
    let mut best: Option<(Plan, Totals)> = None;
    for rival in rivals {
        control.proceed()?;
        for plan in under_terms(rival, case, &tables).into_iter().map(|plan| origin.users_plan(plan)) {
            let totals = plan_totals(&case.problem, &plan);
            let leads = best.as_ref().is_none_or(|(_, best)| totals.contribution > best.contribution);
            if leads && beats(&totals, case) && violations(&case.problem, &plan).is_empty() {
                best = Some((plan, totals));
            }
        }
    }
    Ok(best.map(|(plan, _)| case.with_plan(plan)))
}

fn if_better(case: &Case, found: Option<Assignment>) -> Option<Case> {
    let better = found.filter(|found| found.violations.is_empty() && beats(&found.totals, case));
    better.map(|better| Case { assignment: Some(better), ..case.clone() })
}

/// The routes of `rival` with their best times under the terms of `case`: with the same offers, and with new ones.
/// The choice of offers is a heuristic under penalties, so it may miss those that the rival had.
fn under_terms(rival: &Case, case: &Case, tables: &Tables) -> Vec<Plan> {
    let Some(plan) = rival.plan() else { return Vec::new() };
    let mut tours = carried_tours(&rival.problem, plan, &case.problem).tours;
    tours.retain(|tour| !tour.stops.is_empty());
    for stop in tours.iter_mut().flat_map(|tour| &mut tour.stops) {
        stop.offer = stop.offer.min(case.problem.sites[stop.site].offers.len() - 1);
    }
    let with_new_offers = if tables.has_choices { timed(tables, &tours) } else { None };
    cheapest_times(tables, &tours).into_iter().chain(with_new_offers).collect()
}

/// What a search from `case` finds, if that is better. A plan that breaks a limit is not for this to mend.
fn searched_on(case: &Case, effort: Effort, control: &Control) -> Result<Option<Case>> {
    if effort.iterations == Some(0) || case.feasible() != Some(true) {
        return Ok(None);
    }
    if let Some(own) = &case.assignment {
        return Ok(if_better(case, rerouted(&case.problem, own, effort.iterations, effort.seed, control)?));
    }
    let Some(start) = case.plan() else { return Ok(None) };
    let budget = effort.iterations.map_or(Budget::usual(&case.problem).times(BRIEF), Budget::Iterations);
    let goal = Goal { budget, seed: effort.seed, threads: 1 };
    let (plan, _) = optimize(&case.problem, Some(start), goal, &control.for_a_part())?;
    let found = case.with_plan(plan);
    Ok(found.totals().is_some_and(|totals| found.violations().is_empty() && beats(&totals, case)).then_some(found))
}
