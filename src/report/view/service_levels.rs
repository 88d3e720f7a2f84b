//! Over cases that differ only in the `on_time` of `optimize`: what a higher chance costs.

use indexmap::{IndexMap, IndexSet};

use super::promises::asked;
use crate::fault::listed;
use crate::model::{Labels, Outcome, is_tie, setting_of};
use crate::report::figures::{count, percent};
use crate::report::wording::Wording;

/// The levels that one sentence goes through.
const MOST_SAID: usize = 5;

/// A chance, and the mean loss of its cases: their cost less their revenue.
struct Level {
    on_time: f64,
    loss: f64,
    cost: f64,
}

/// Empty unless every case has a feasible plan for a service level, and each level has the same days.
pub fn service_levels(outcomes: &[&Outcome], wording: &Wording) -> Vec<String> {
    let Some((levels, days)) = levels(outcomes, wording) else { return Vec::new() };
    let [lowest, higher @ ..] = &levels[..] else { return Vec::new() };
    let step = |level: &Level| {
        let added = level.loss - lowest.loss;
        let side = if added < 0.0 { "less" } else { "more" };
        let share = percent(added.abs() / lowest.cost.max(f64::MIN_POSITIVE));
        format!("{} {side} ({share}) for {}", wording.money(added.abs()), asked(level.on_time))
    };
    let mut sentences = vec![format!(
        "Against keeping each customer’s window on {} of days, a day costs {}.",
        asked(lowest.on_time),
        listed(higher.iter().map(step), MOST_SAID)
    )];
    let is_inverted = |two: &&[Level]| two[1].loss < two[0].loss && !is_tie(two[1].loss, two[0].loss);
    sentences.push(match levels.windows(2).find(is_inverted) {
        Some(two) => format!(
            "The plan for {} would do for {} too, so that it costs less is the luck of the search. Differences of that size mean \
             nothing here, until “crosscheck” evens them out.",
            asked(two[1].on_time),
            asked(two[0].on_time)
        ),
        None if days == 1 => "That rests on one day, and it takes several to tell whether it holds on others.".into(),
        None => format!("That is the mean of {}.", count(days, "case")),
    });
    sentences
}

/// From the lowest, and the number of cases that each has.
fn levels(outcomes: &[&Outcome], wording: &Wording) -> Option<(Vec<Level>, usize)> {
    let others = |outcome: &&Outcome| {
        let is_setting = |label: &String| !wording.is_sample(label) && setting_of(label) != "on_time";
        Labels::from_iter(outcome.labels.clone().into_iter().filter(|(label, _)| is_setting(label)))
    };
    let first = others(outcomes.first()?);
    let mut groups: IndexMap<u64, Vec<[f64; 2]>> = IndexMap::new();
    for outcome in outcomes {
        let case = &outcome.case;
        let totals = case.totals().filter(|_| case.violations().is_empty() && others(outcome) == first)?;
        groups.entry(case.problem.on_time()?.to_bits()).or_default().push([-totals.contribution, totals.cost]);
    }
    let sizes: IndexSet<usize> = groups.values().map(Vec::len).collect();
    if groups.len() < 2 || sizes.len() > 1 {
        return None;
    }
    let level = |(bits, cases): (u64, Vec<[f64; 2]>)| {
        let [loss, cost] = [0, 1].map(|at| cases.iter().map(|case| case[at]).sum::<f64>() / cases.len() as f64);
        Level { on_time: f64::from_bits(bits), loss, cost }
    };
    let mut levels: Vec<Level> = groups.into_iter().map(level).collect();
    levels.sort_by(|a, b| a.on_time.total_cmp(&b.on_time));
    Some((levels, sizes[0]))
}
