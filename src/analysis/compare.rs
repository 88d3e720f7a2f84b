//! Means by group, wins, rank tests, and published values beside our own.

use std::collections::HashMap;

use indexmap::IndexMap;
use serde_json::{Map, Value};

use super::statistics::{friedman, holm, wilcoxon};
use crate::fault::{Fault, Result};
use crate::formats::{Published, PublishedTest};
use crate::model::{Comparison, Group, Mean, Metric, Outcome, Reference, Wilcoxon, caption, is_named, is_tie, shown};

/// With more groups than this there are too many pairs to read, and each pair's test is left out.
const MOST_PAIRED: usize = 30;

pub struct Question<'a> {
    pub by: Option<&'a str>,
    pub within: &'a [String],
    /// The first decides.
    pub metrics: &'a [Metric],
    pub baseline: Option<&'a str>,
    pub published: &'a [Published],
    pub published_tests: &'a [PublishedTest],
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
    outcomes.iter().for_each(|&outcome| parts.entry(key(outcome)).or_default().push(outcome));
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
        let find = |baseline: &str| {
            let known: Vec<String> = values.iter().map(|value| shown(value)).collect();
            let unknown = Fault::new(format!("no case has the `baseline` {baseline}"))
                .suggest(baseline, known.iter().map(String::as_str));
            values.iter().position(|value| is_named(value, baseline)).ok_or(unknown)
        };
        let baseline = self.baseline.map(find).transpose()?;
        let (blocks, incomplete_blocks) = self.blocks(&groups)?;
        let group = |(index, (value, cases)): (usize, (&Value, &Vec<&Outcome>))| {
            let means = self.metrics.iter().map(|&metric| {
                let (own, base) = (mean(cases, metric)?, baseline.map(|base| mean(&groups[base], metric)).transpose()?);
                Ok(Mean { metric, mean: own, percent: base.and_then(|base| percent(own, base)) })
            });
            let leads = blocks
                .iter()
                .filter(|block| block.iter().all(|&other| block[index] < other || is_tie(block[index], other)));
            let (ties, wins): (Vec<_>, Vec<_>) =
                leads.partition(|block| block.iter().filter(|&&other| is_tie(block[index], other)).count() > 1);
            let infeasible = cases.iter().filter(|outcome| outcome.case.feasible() == Some(false)).count();
            Ok(Group {
                value: value.clone(),
                cases: cases.len(),
                infeasible,
                means: means.collect::<Result<_>>()?,
                wins: wins.len(),
                ties: ties.len(),
            })
        };
        Ok(self.with_published_tests(Comparison {
            stage: String::new(),
            title: None,
            note: None,
            by: self.by.map(str::to_owned),
            metric: self.metrics[0],
            baseline: baseline.map(|index| values[index].clone()),
            blocks: blocks.len(),
            incomplete_blocks,
            groups: groups.iter().enumerate().map(group).collect::<Result<_>>()?,
            friedman: friedman(&blocks),
            wilcoxon: pairs(&values, &blocks, baseline),
            reference: self.references(outcomes)?,
            within,
        }))
    }

    fn with_published_tests(&self, mut comparison: Comparison) -> Comparison {
        for test in self.published_tests {
            if !test
                .labels
                .iter()
                .all(|(name, text)| comparison.within.get(name).is_some_and(|value| is_named(value, text)))
            {
                continue;
            }
            let Some((a, b)) = &test.pair else {
                comparison.friedman.iter_mut().for_each(|ours| ours.published = Some(test.result));
                continue;
            };
            let is_pair = |ours: &&mut Wilcoxon| {
                is_named(&ours.a, a) && is_named(&ours.b, b) || is_named(&ours.a, b) && is_named(&ours.b, a)
            };
            comparison.wilcoxon.iter_mut().filter(is_pair).for_each(|ours| ours.published = Some(test.result));
        }
        comparison
    }

    /// The complete blocks, each with a figure for every group turned so that less is better, and how many others there are.
    fn blocks(&self, groups: &IndexMap<Value, Vec<&Outcome>>) -> Result<(Vec<Vec<f64>>, usize)> {
        let Some(by) = self.by else { return Ok((Vec::new(), 0)) };
        let sign = if self.metrics[0].more_is_better() { -1.0 } else { 1.0 };
        let mut blocks: IndexMap<_, Vec<(usize, f64)>> = IndexMap::new();
        for (group, &outcome) in
            groups.values().enumerate().flat_map(|(group, cases)| cases.iter().map(move |outcome| (group, outcome)))
        {
            let others = outcome.labels.iter().filter(|(name, _)| *name != by && !outcome.chosen.contains(name));
            let mut key: Vec<_> = others.map(|(name, value)| (name, value.to_string())).collect();
            key.sort();
            let block = blocks.entry(key).or_default();
            if block.last().is_some_and(|&(last, _)| last == group) {
                let fault = Fault::new(format!(
                    "two cases have the labels {}, so they cannot be paired",
                    caption(&outcome.labels)
                ));
                return Err(fault.help("give each branch its own `labels`, or compare `by: stage`").into());
            }
            block.push((group, sign * figure(outcome, self.metrics[0])?));
        }
        let (complete, others): (Vec<_>, Vec<_>) = blocks.into_values().partition(|block| block.len() == groups.len());
        Ok((
            complete.into_iter().map(|block| block.into_iter().map(|(_, loss)| loss).collect()).collect(),
            others.len(),
        ))
    }

    fn references(&self, outcomes: &[&Outcome]) -> Result<Vec<Reference>> {
        let mut references = Vec::new();
        let mut matches: HashMap<&[(String, String)], Vec<&Outcome>> = HashMap::new();
        for published in self.published {
            let describes = |outcome: &&Outcome| {
                published
                    .labels
                    .iter()
                    .all(|(name, text)| outcome.label(name).is_some_and(|value| is_named(&value, text)))
            };
            let cases = matches
                .entry(&published.labels)
                .or_insert_with(|| outcomes.iter().copied().filter(describes).collect());
            let Some(first) = cases.first() else { continue };
            let given = published.labels.iter().map(|(name, _)| name).filter(|name| !self.within.contains(name));
            let mut labels: Map<String, Value> =
                given.map(|name| (name.clone(), first.label(name).unwrap_or_default())).collect();
            let (group, ours) = (self.by.and_then(|by| labels.shift_remove(by)), mean(cases, published.metric)?);
            let (metric, published) = (published.metric, published.value);
            references.push(Reference {
                labels,
                group,
                metric,
                cases: cases.len(),
                ours,
                published,
                percent: percent(ours, published),
            });
        }
        Ok(references)
    }
}

/// Every pair, or among many groups each against the baseline.
fn pairs(values: &[&Value], blocks: &[Vec<f64>], baseline: Option<usize>) -> Vec<Wilcoxon> {
    let pairs: Vec<(usize, usize)> = match baseline {
        _ if blocks.is_empty() => Vec::new(),
        _ if values.len() <= MOST_PAIRED => {
            (0..values.len()).flat_map(|a| (a + 1..values.len()).map(move |b| (a, b))).collect()
        }
        Some(base) => (0..values.len()).filter(|&other| other != base).map(|other| (base, other)).collect(),
        None => Vec::new(),
    };
    let test = |(a, b): (usize, usize)| {
        let ranks = wilcoxon(blocks.iter().map(|block| (block[a], block[b])));
        Wilcoxon {
            a: values[a].clone(),
            b: values[b].clone(),
            n: ranks.n,
            statistic: ranks.above.min(ranks.below),
            p: (2.0 * ranks.one_sided).min(1.0),
            better: (ranks.above != ranks.below).then(|| values[if ranks.above < ranks.below { a } else { b }].clone()),
            p_one_sided: ranks.one_sided,
            p_holm: 1.0,
            exact: ranks.exact,
            published: None,
        }
    };
    let mut tests: Vec<Wilcoxon> = pairs.into_iter().map(test).collect();
    let adjusted = holm(&tests.iter().map(|test| test.p).collect::<Vec<_>>());
    tests.iter_mut().zip(adjusted).for_each(|(test, p)| test.p_holm = p);
    tests
}
