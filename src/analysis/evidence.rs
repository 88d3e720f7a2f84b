//! What a difference between groups of cases rests on: the instances that they share, and the noise of their searches.

use std::collections::HashSet;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

use crate::model::{Case, Estimate, Evidence, Metric, Noise, Outcome, Standing, Step, is_seed, is_tie};

/// About 95% of differences that are noise alone are within this many standard errors.
const ERRORS: f64 = 2.0;

/// The cases of one instance, by group.
pub type Instance<'a> = Vec<Vec<&'a Outcome>>;

/// The cases of `groups`, apart for each value of `key`.
pub fn blocks<'a, K: std::hash::Hash + Eq>(
    groups: &[&[&'a Outcome]],
    key: impl Fn(&'a Outcome) -> K,
) -> Vec<Instance<'a>> {
    let mut blocks: IndexMap<K, Instance> = IndexMap::new();
    for (group, cases) in groups.iter().enumerate() {
        for &case in *cases {
            blocks.entry(key(case)).or_insert_with(|| vec![Vec::new(); groups.len()])[group].push(case);
        }
    }
    blocks.into_values().collect()
}

pub fn instances<'a>(groups: &[&[&'a Outcome]]) -> Vec<Instance<'a>> {
    blocks(groups, |case| case.labels.get("instance"))
}

/// `None` unless there are cases, and each has the figure.
pub fn mean(cases: &[&Outcome], metric: Metric) -> Option<f64> {
    let figures: Vec<f64> = cases.iter().map(|case| metric.of_outcome(case)).collect::<Option<_>>()?;
    Estimate::of(&figures).map(|estimate| estimate.mean)
}

/// `is_simulated` says whether the question is about simulated days.
pub fn evidence(groups: &[&[&Outcome]], instances: &[Instance], metric: Metric, is_simulated: bool) -> Evidence {
    let figures = instances.iter().map(|groups| groups.iter().map(|cases| mean(cases, metric)).collect()).collect();
    let standings = groups.iter().map(|cases| standing(cases, is_simulated)).collect();
    let is_over_scenarios = groups.iter().copied().flatten().all(|outcome| outcome.case.findings.bound.is_some());
    Evidence { figures, noise: noise(instances, metric), is_over_scenarios, like_for_like: None, standings }
}

pub fn standing(cases: &[&Outcome], is_simulated: bool) -> Standing {
    let mean_of = |figure: fn(&Case) -> Option<f64>| {
        let figures: Vec<f64> = cases.iter().map(|outcome| figure(&outcome.case)).collect::<Option<_>>()?;
        Estimate::of(&figures).map(|estimate| estimate.mean)
    };
    let [contribution, tardiness_cost, lateness] = if is_simulated {
        [simulated_contribution, Case::simulated_tardiness_cost, simulated_lateness].map(mean_of)
    } else {
        [mean(cases, Metric::Contribution), mean(cases, Metric::TardinessCost), mean_of(expected_lateness)]
    };
    let planned = |metric| mean(cases, metric).unwrap_or_default();
    Standing {
        cost: planned(Metric::Cost),
        revenue: planned(Metric::Revenue),
        routes: planned(Metric::Routes),
        distance: planned(Metric::Distance),
        duration: planned(Metric::Duration),
        contribution: contribution.unwrap_or_default(),
        tardiness_cost: tardiness_cost.unwrap_or_default(),
        lateness,
        has_deadlines: cases.iter().any(|outcome| outcome.case.deadlines() > 0),
        declined: mean_of(|case| Some(case.findings.declined.len() as f64)).unwrap_or_default(),
        least_on_time: mean(cases, Metric::LeastOnTimePercent),
        days_on_target: None,
    }
}

fn simulated_contribution(case: &Case) -> Option<f64> {
    Some(case.totals()?.revenue - case.findings.simulation.as_ref()?.cost_mean)
}

fn simulated_lateness(case: &Case) -> Option<f64> {
    Some(case.findings.simulation.as_ref()?.visits.iter().map(|visit| visit.lateness).sum())
}

/// It follows from its cost where all customers have one rate.
fn expected_lateness(case: &Case) -> Option<f64> {
    let sites = case.problem.customer_sites();
    let rate = sites.first()?.tardiness;
    let is_shared = rate > 0.0 && sites.iter().all(|site| site.tardiness == rate);
    if is_shared { Some(case.totals()?.tardiness_cost / rate) } else { None }
}

/// The figure of the group `to` less that of `from`, over the instances that have both.
pub fn difference(evidence: &Evidence, from: usize, to: usize) -> Option<Estimate> {
    let differences: Vec<f64> =
        evidence.figures.iter().filter_map(|groups| Some(groups[to]? - groups[from]?)).collect();
    Estimate::of(&differences)
}

/// What tells the search that gave a case its routes from any other. `None` for given routes, and for proven ones.
pub fn search_of(outcome: &Outcome) -> Option<*const Step> {
    // `value` may hand on a better plan than it was given.
    let last = outcome.trail.iter().rfind(|step| step.makes_routes() || step.kind == "value")?;
    let is_certain = outcome.case.findings.bound.is_some_and(|bound| bound.proven || outcome.case.totals().is_none());
    (last.kind != "routes" && !is_certain).then_some(Arc::as_ptr(last))
}

pub fn noise(instances: &[Instance], metric: Metric) -> Noise {
    if metric.is_run_time() || matches!(metric, Metric::Bound | Metric::Columns) {
        return Noise::Absent;
    }
    let all = |measure: fn(&Instance, Metric) -> Option<f64>| {
        let sizes: Vec<f64> = instances.iter().map(|instance| measure(instance, metric)).collect::<Option<_>>()?;
        // The luck of one instance is independent of another's, so it partly cancels in their mean.
        Some(sizes.iter().map(|size| size * size).sum::<f64>().sqrt() / sizes.len().max(1) as f64)
    };
    if metric == Metric::FreshCost {
        return all(by_fresh_days).map_or(Noise::Unmeasured, Noise::Seeded);
    }
    match (all(by_crosscheck), all(by_seeds)) {
        (Some(size), _) if !is_tie(size, 0.0) => Noise::Crosschecked(size),
        _ if !instances.iter().any(is_searched_apart) => Noise::Absent,
        // Seeds that `crosscheck` has made alike say no more than it does.
        (Some(_), Some(size)) if is_tie(size, 0.0) => Noise::Unbeaten,
        (_, Some(size)) => Noise::Seeded(size),
        (Some(_), None) => Noise::Unbeaten,
        (None, None) => Noise::Unmeasured,
    }
}

fn is_searched_apart(instance: &Instance) -> bool {
    let searches = |cases: &Vec<&Outcome>| cases.iter().filter_map(|case| search_of(case)).collect::<HashSet<_>>();
    let groups: Vec<_> = instance.iter().filter(|cases| !cases.is_empty()).map(searches).collect();
    groups.windows(2).any(|two| two[0] != two[1])
}

/// The range of what `crosscheck` did to the figure. What it gained for all cases alike moved no difference.
fn by_crosscheck(instance: &Instance, metric: Metric) -> Option<f64> {
    let moves = instance.iter().flatten().filter_map(|case| metric.moved_by_crosscheck(&case.case));
    Some(moves.clone().reduce(f64::max)? - moves.reduce(f64::min)?)
}

/// Two sets of windows differ from day to day about as much as one does from those of `method: average`.
fn by_fresh_days(instance: &Instance, _: Metric) -> Option<f64> {
    let margin = |case: &&Outcome| {
        let fresh = case.case.assignment.as_ref()?.fresh?;
        Estimate { mean: 0.0, count: fresh.days, deviation: fresh.saving_deviation }.interval().map(|[_, high]| high)
    };
    instance.iter().flatten().filter_map(margin).reduce(f64::max)
}

/// From the group whose searches differ most by their seeds alone.
fn by_seeds(instance: &Instance, metric: Metric) -> Option<f64> {
    let of_repeats = |repeats: &Vec<&Outcome>| {
        let mut searches = IndexSet::new();
        let distinct = repeats.iter().filter(|case| searches.insert(search_of(case)));
        let estimate = Estimate::of(&distinct.filter_map(|case| metric.of_outcome(case)).collect::<Vec<_>>())?;
        // A difference has the variance of both of its means.
        Some(ERRORS * estimate.deviation? * (2.0 / estimate.count as f64).sqrt())
    };
    let repeats = instance.iter().flat_map(|cases| blocks(&[cases], settings)).flatten();
    repeats.filter_map(|repeats| of_repeats(&repeats)).reduce(f64::max)
}

/// The labels of a case but for its seeds.
fn settings(outcome: &Outcome) -> Vec<(&String, &Value)> {
    outcome.labels.iter().filter(|(name, _)| !is_seed(name) && !outcome.chosen.contains(name)).collect()
}
