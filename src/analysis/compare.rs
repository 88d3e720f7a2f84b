//! Means by group, effects against a baseline, wins, rank tests, and published values beside our own.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;
use serde_json::{Map, Value};

use super::evidence::{self, Instance};
use super::statistics::{friedman, holm, wilcoxon};
use crate::fault::{Fault, Result};
use crate::formats::{Published, PublishedTest};
use crate::model::{
    Comparison, Effect, Evidence, Group, Limit, Mean, Metric, Outcome, Reference, Wilcoxon, caption, is_named, is_seed,
    is_tie, shown,
};

/// With more groups than this there are too many pairs to read, and each pair's test is left out.
const MOST_PAIRED: usize = 30;

pub struct Question<'a> {
    pub by: Option<&'a str>,
    pub within: &'a [String],
    /// The first decides.
    pub metrics: &'a [Metric],
    pub baseline: Option<&'a str>,
    /// Their metrics are among `metrics`.
    pub target: &'a [Limit],
    pub published: &'a [Published],
    pub published_tests: &'a [PublishedTest],
}

/// The cases for each value of the label `by`.
type Groups<'a> = IndexMap<Value, Vec<&'a Outcome>>;

/// The blocks of a paired test, as [`Comparison`] defines them.
#[derive(Default)]
struct Blocks {
    /// Those with a case of every group. Each has the figure of each group, turned so that less is better.
    complete: Vec<Vec<f64>>,
    /// The number of those that lack a group, or are not like for like.
    incomplete: usize,
}

/// In how many blocks a group is in first place.
#[derive(Default)]
struct FirstPlaces {
    alone: usize,
    shared: usize,
}

impl Blocks {
    fn first_places(&self, group: usize) -> FirstPlaces {
        let mut places = FirstPlaces::default();
        for block in &self.complete {
            let own = block[group];
            if !block.iter().all(|&other| own < other || is_tie(own, other)) {
                continue;
            }
            // It ties with itself.
            let leaders = block.iter().filter(|&&other| is_tie(own, other)).count();
            if leaders > 1 {
                places.shared += 1;
            } else {
                places.alone += 1;
            }
        }
        places
    }
}

fn percent(value: f64, base: f64) -> Option<f64> {
    (base != 0.0).then(|| 100.0 * (value - base) / base.abs())
}

fn figure(outcome: &Outcome, metric: Metric) -> Result<f64> {
    let missing = || Fault::new(format!("the case {} has no `{}` to compare", caption(&outcome.labels), metric.name()));
    metric.of_outcome(outcome).ok_or_else(|| missing().into())
}

fn mean(outcomes: &[&Outcome], metric: Metric) -> Result<f64> {
    Ok(outcomes.iter().map(|outcome| figure(outcome, metric)).sum::<Result<f64>>()? / outcomes.len() as f64)
}

/// The cases for each value of `key`, in the order in which the values first appear.
fn split<'a, K: std::hash::Hash + Eq>(
    outcomes: &[&'a Outcome],
    key: impl Fn(&Outcome) -> K,
) -> IndexMap<K, Vec<&'a Outcome>> {
    let mut parts: IndexMap<K, Vec<&Outcome>> = IndexMap::new();
    for &outcome in outcomes {
        parts.entry(key(outcome)).or_default().push(outcome);
    }
    parts
}

impl Question<'_> {
    /// One comparison for each combination of the `within` labels.
    pub fn answer(&self, outcomes: &[&Outcome]) -> Result<Vec<Comparison>> {
        let within = |outcome: &Outcome| {
            self.within.iter().map(|name| (name.clone(), outcome.label(name).unwrap_or_default())).collect()
        };
        split(outcomes, within).into_iter().map(|(within, outcomes)| self.comparison(within, &outcomes)).collect()
    }

    fn group_of(&self, outcome: &Outcome) -> Value {
        self.by.map_or("all".into(), |by| outcome.label(by).unwrap_or_default())
    }

    fn comparison(&self, within: Map<String, Value>, outcomes: &[&Outcome]) -> Result<Comparison> {
        let groups = split(outcomes, |outcome| self.group_of(outcome));
        let values: Vec<&Value> = groups.keys().collect();
        let baseline = self.baseline.map(|name| find_baseline(&values, name)).transpose()?;
        let cases: Vec<&[&Outcome]> = groups.values().map(Vec::as_slice).collect();
        let instances = evidence::instances(&cases);
        let blocks = self.blocks(&cases, &instances)?;
        let mut summaries = self.summaries(&groups, baseline, &blocks)?;
        let on_all_days = self.evidence(&cases, &instances);
        let effects = baseline.map_or_else(Vec::new, |baseline| effects(&values, &on_all_days, baseline));
        let evidence = match on_shared_days(&groups, &instances) {
            None => on_all_days,
            Some(shared) => {
                let like_for_like = self.summaries(&shared, baseline, &blocks)?;
                for (own, alike) in summaries.iter_mut().zip(&like_for_like) {
                    own.meets_target = alike.meets_target;
                }
                let cases: Vec<&[&Outcome]> = shared.values().map(Vec::as_slice).collect();
                let instances: Vec<Instance> = instances.iter().filter(|it| has_every_group(it)).cloned().collect();
                Evidence { like_for_like: Some(like_for_like), ..self.evidence(&cases, &instances) }
            }
        };
        let mut comparison = Comparison {
            stage: String::new(),
            title: None,
            note: None,
            by: self.by.map(str::to_owned),
            metric: self.metrics[0],
            baseline: baseline.map(|index| values[index].clone()),
            blocks: blocks.complete.len(),
            incomplete_blocks: blocks.incomplete,
            groups: summaries,
            effects,
            target: self.target.to_vec(),
            evidence: Some(evidence),
            friedman: friedman(&blocks.complete),
            wilcoxon: pairwise_tests(&values, &blocks.complete, baseline),
            reference: self.references(outcomes)?,
            within,
        };
        for test in self.published_tests {
            add_published_test(&mut comparison, test);
        }
        Ok(comparison)
    }

    fn evidence(&self, groups: &[&[&Outcome]], instances: &[Instance]) -> Evidence {
        let mut deciding = self.target.iter().map(|limit| limit.metric).chain([self.metrics[0]]);
        let mut evidence = evidence::evidence(groups, instances, self.metrics[0], deciding.any(Metric::is_simulated));
        if self.target.is_empty() {
            return evidence;
        }
        for (group, standing) in evidence.standings.iter_mut().enumerate() {
            standing.days_on_target = Some(instances.iter().filter(|it| self.meets_target(&it[group])).count());
        }
        evidence
    }

    fn summaries(&self, groups: &Groups, baseline: Option<usize>, blocks: &Blocks) -> Result<Vec<Group>> {
        (0..groups.len()).map(|index| self.summary(groups, index, baseline, blocks)).collect()
    }

    /// The means and the wins of the group with this index.
    fn summary(&self, groups: &Groups, index: usize, baseline: Option<usize>, blocks: &Blocks) -> Result<Group> {
        let (value, cases) = groups.get_index(index).expect("the index is that of a group");
        let mut means = Vec::new();
        for &metric in self.metrics {
            let own = mean(cases, metric)?;
            let percent = match baseline {
                Some(baseline) => percent(own, mean(&groups[baseline], metric)?),
                None => None,
            };
            means.push(Mean { metric, mean: own, percent });
        }
        let first_places = blocks.first_places(index);
        Ok(Group {
            value: value.clone(),
            cases: cases.len(),
            infeasible: cases.iter().filter(|outcome| outcome.case.feasible() == Some(false)).count(),
            means,
            wins: first_places.alone,
            ties: first_places.shared,
            meets_target: (!self.target.is_empty()).then(|| self.meets_target(cases)),
        })
    }

    fn meets_target(&self, cases: &[&Outcome]) -> bool {
        let is_kept = |limit: &Limit| evidence::mean(cases, limit.metric).is_some_and(|mean| limit.is_kept_by(mean));
        self.target.iter().all(is_kept) && cases.iter().all(|outcome| outcome.case.feasible() != Some(false))
    }

    fn blocks(&self, groups: &[&[&Outcome]], instances: &[Instance]) -> Result<Blocks> {
        let mut blocks = Blocks::default();
        let Some(by) = self.by else { return Ok(blocks) };
        let alike = evidence::blocks(groups, |outcome| block_labels(outcome, by));
        if let Some(twins) = alike.iter().flatten().find(|cases| cases.len() > 1) {
            return Err(cannot_be_paired(twins[1]).into());
        }
        let counts_instances = by != "instance" && self.published_tests.is_empty();
        let metric = self.metrics[0];
        for block in if counts_instances { instances } else { &alike } {
            let losses = block.iter().map(|cases| evidence::mean(cases, metric).map(|mean| metric.as_loss(mean)));
            let losses: Option<Vec<f64>> = losses.collect();
            blocks.incomplete += usize::from(losses.is_none() || !is_like_for_like(block, by));
            blocks.complete.extend(losses);
        }
        Ok(blocks)
    }

    fn references(&self, outcomes: &[&Outcome]) -> Result<Vec<Reference>> {
        let mut references = Vec::new();
        // A table may give several metrics for the same labels.
        let mut cases_by_labels: HashMap<&[(String, String)], Vec<&Outcome>> = HashMap::new();
        for published in self.published {
            let cases = cases_by_labels.entry(&published.labels).or_insert_with(|| described_by(published, outcomes));
            let Some(first) = cases.first() else { continue };
            let names = published.labels.iter().map(|(name, _)| name).filter(|name| !self.within.contains(name));
            let mut labels: Map<String, Value> =
                names.map(|name| (name.clone(), first.label(name).unwrap_or_default())).collect();
            let group = self.by.and_then(|by| labels.shift_remove(by));
            let ours = mean(cases, published.metric)?;
            references.push(Reference {
                labels,
                group,
                metric: published.metric,
                cases: cases.len(),
                ours,
                published: published.value,
                percent: percent(ours, published.value),
            });
        }
        Ok(references)
    }
}

fn has_every_group(instance: &Instance) -> bool {
    instance.iter().all(|cases| !cases.is_empty())
}

/// `groups` with only the instances that have them all. `None` if that is every instance, or none.
fn on_shared_days<'a>(groups: &Groups<'a>, instances: &[Instance<'a>]) -> Option<Groups<'a>> {
    let shared: Vec<&Instance> = instances.iter().filter(|it| has_every_group(it)).collect();
    let group = |(at, value): (usize, &Value)| (value.clone(), shared.iter().flat_map(|it| &it[at]).copied().collect());
    (!shared.is_empty() && shared.len() < instances.len()).then(|| groups.keys().enumerate().map(group).collect())
}

fn effects(values: &[&Value], evidence: &Evidence, baseline: usize) -> Vec<Effect> {
    let effect = |group: usize| {
        let estimate = evidence::difference(evidence, baseline, group)?;
        let [low, high] = estimate.interval().map_or([None; 2], |ends| ends.map(Some));
        Some(Effect { value: values[group].clone(), difference: estimate.mean, low, high, instances: estimate.count })
    };
    (0..values.len()).filter(|&group| group != baseline).filter_map(effect).collect()
}

/// Whether every group was tried under the same other labels. More seeds only make a mean surer.
fn is_like_for_like(block: &Instance, by: &str) -> bool {
    let settings = |cases: &Vec<&Outcome>| -> HashSet<Vec<(String, String)>> {
        let but_seeds = |case: &&Outcome| {
            let labels = block_labels(case, by).into_iter().filter(|(name, _)| !is_seed(name));
            labels.map(|(name, value)| (name.clone(), value)).collect()
        };
        cases.iter().map(but_seeds).collect()
    };
    block.iter().map(settings).collect::<Vec<_>>().windows(2).all(|two| two[0] == two[1])
}

/// The index of the value that a pipeline calls `baseline`.
fn find_baseline(values: &[&Value], baseline: &str) -> Result<usize> {
    if let Some(index) = values.iter().position(|value| is_named(value, baseline)) {
        return Ok(index);
    }
    let known: Vec<String> = values.iter().map(|value| shown(value)).collect();
    let fault = Fault::new(format!("no case has the `baseline` {baseline}"));
    Err(fault.suggest(baseline, known.iter().map(String::as_str)).into())
}

/// The labels that say which block a case is in, sorted by name.
fn block_labels<'a>(outcome: &'a Outcome, by: &str) -> Vec<(&'a String, String)> {
    let others = outcome.labels.iter().filter(|(name, _)| *name != by && !outcome.chosen.contains(name));
    let mut labels: Vec<_> = others.map(|(name, value)| (name, value.to_string())).collect();
    labels.sort();
    labels
}

fn cannot_be_paired(outcome: &Outcome) -> Fault {
    let labels = caption(&outcome.labels);
    Fault::new(format!("two cases have the labels {labels}, so they cannot be paired"))
        .help("give each branch its own `labels`, or compare `by: stage`")
}

/// The cases that have all labels of a published value.
fn described_by<'a>(published: &Published, outcomes: &[&'a Outcome]) -> Vec<&'a Outcome> {
    let has_labels = |outcome: &&Outcome| {
        published.labels.iter().all(|(name, text)| outcome.label(name).is_some_and(|value| is_named(&value, text)))
    };
    outcomes.iter().copied().filter(has_labels).collect()
}

/// Puts a published result beside the same test of ours, if the comparison has that.
fn add_published_test(comparison: &mut Comparison, test: &PublishedTest) {
    let has_label = |name: &str, text: &str| comparison.within.get(name).is_some_and(|value| is_named(value, text));
    if !test.labels.iter().all(|(name, text)| has_label(name, text)) {
        return;
    }
    if let Some((a, b)) = &test.pair {
        for ours in &mut comparison.wilcoxon {
            let is_pair = |first: &str, second: &str| is_named(&ours.a, first) && is_named(&ours.b, second);
            if is_pair(a, b) || is_pair(b, a) {
                ours.published = Some(test.result);
            }
        }
    } else if let Some(ours) = &mut comparison.friedman {
        ours.published = Some(test.result);
    }
}

/// Wilcoxon's test of each of [`pairs_to_test`], with Holm's correction over all of them.
fn pairwise_tests(values: &[&Value], blocks: &[Vec<f64>], baseline: Option<usize>) -> Vec<Wilcoxon> {
    if blocks.is_empty() {
        return Vec::new();
    }
    let pairs = pairs_to_test(values.len(), baseline);
    let mut tests: Vec<Wilcoxon> = pairs.into_iter().map(|[a, b]| test_pair(values, blocks, a, b)).collect();
    let p_values: Vec<f64> = tests.iter().map(|test| test.p).collect();
    for (test, adjusted) in tests.iter_mut().zip(holm(&p_values)) {
        test.p_holm = adjusted;
    }
    tests
}

/// Every pair, or among many groups each against the baseline.
fn pairs_to_test(groups: usize, baseline: Option<usize>) -> Vec<[usize; 2]> {
    if groups <= MOST_PAIRED {
        return (0..groups).flat_map(|a| (a + 1..groups).map(move |b| [a, b])).collect();
    }
    let Some(baseline) = baseline else { return Vec::new() };
    (0..groups).filter(|&other| other != baseline).map(|other| [baseline, other]).collect()
}

/// It leaves `p_holm` to the caller.
fn test_pair(values: &[&Value], blocks: &[Vec<f64>], a: usize, b: usize) -> Wilcoxon {
    let ranks = wilcoxon(blocks.iter().map(|block| (block[a], block[b])));
    let better = if ranks.above < ranks.below { a } else { b };
    Wilcoxon {
        a: values[a].clone(),
        b: values[b].clone(),
        n: ranks.n,
        statistic: ranks.above.min(ranks.below),
        p: (2.0 * ranks.one_sided).min(1.0),
        better: (ranks.above != ranks.below).then(|| values[better].clone()),
        p_one_sided: ranks.one_sided,
        p_holm: 1.0,
        exact: ranks.exact,
        published: None,
    }
}
