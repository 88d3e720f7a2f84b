//! The section on a `compare` stage.

use indexmap::IndexSet;
use serde::Serialize;
use serde_json::Value;

use super::choices::Choices;
use super::means;
use super::pairing::BlockKind;
use super::published::Published;
use super::published_tests::PublishedTests;
use super::rank_tests::{friedman, pairs};
use super::table::Table;
use super::target::Target;
use super::verdict::verdict;
use crate::model::{Comparison, Limit, Mean, Metric, Outcome};
use crate::report::figures::{capitalised, metric_name};
use crate::report::wording::Wording;

/// Comparisons that differ only in `within`.
#[derive(Serialize)]
pub struct Section<'a> {
    pub title: String,
    note: Option<&'a str>,
    pub verdict: Vec<String>,
    /// Whether its answer is which group meets a target.
    pub has_target: bool,
    means: Table,
    /// How to read `means`.
    caption: String,
    friedman: Option<String>,
    pairs: Option<Table>,
    pub published: Option<Published>,
    pub published_tests: Option<PublishedTests>,
}

/// The comparisons over the days that have every group. If nothing had a price, they have the cost in place of the
/// contribution, which is then its negative.
pub fn as_shown(comparisons: &[&Comparison], outcomes: &[&Outcome]) -> Vec<Comparison> {
    let mut own: Vec<Comparison> = comparisons.iter().copied().cloned().collect();
    for comparison in &mut own {
        if let Some(groups) = comparison.evidence.as_ref().and_then(|evidence| evidence.like_for_like.clone()) {
            comparison.groups = groups;
        }
    }
    let mut all_totals = outcomes.iter().flat_map(|outcome| &outcome.trail).filter_map(|step| step.totals);
    let earned = all_totals.any(|totals| totals.revenue != 0.0);
    if !earned && !super::any_priced(outcomes) {
        for comparison in &mut own {
            // A published contribution must stand beside a contribution.
            if comparison.reference.iter().all(|found| found.metric != Metric::Contribution) {
                turn_to_cost(comparison);
            }
        }
    }
    own
}

fn turn_to_cost(own: &mut Comparison) {
    let cost_for = |metric| match metric {
        Metric::Contribution => Some(Metric::Cost),
        Metric::ContributionPerStop => Some(Metric::CostPerStop),
        _ => None,
    };
    if let Some(evidence) = &mut own.evidence
        && cost_for(own.metric).is_some()
    {
        evidence.figures.iter_mut().flatten().flatten().for_each(|figure| *figure = -*figure);
    }
    for limit in &mut own.target {
        if let Some(metric) = cost_for(limit.metric) {
            *limit = Limit { metric, limit: -limit.limit };
        }
    }
    for means in own.groups.iter_mut().map(|group| &mut group.means) {
        for mean in means.iter_mut() {
            if let Some(metric) = cost_for(mean.metric) {
                *mean = Mean { metric, mean: -mean.mean, percent: mean.percent.map(|it| -it) };
            }
        }
        let mut seen = IndexSet::new();
        means.retain(|mean| seen.insert(mean.metric));
        own.metric = means[0].metric;
    }
}

pub fn sections<'a>(comparisons: &[&'a Comparison], wording: &Wording) -> Vec<Section<'a>> {
    comparisons.chunk_by(|a, b| a.goes_with(b)).map(|alike| Section::new(alike, wording)).collect()
}

impl<'a> Section<'a> {
    fn new(comparisons: &[&'a Comparison], wording: &Wording) -> Self {
        let kind = BlockKind::of_comparison(comparisons[0]);
        let first = comparisons[0];
        let title = first.title.clone().unwrap_or_else(|| match &first.by {
            Some(by) => format!("{} by {}", capitalised(&metric_name(first.metric)), wording.topic(by)),
            None => format!("{} against published values", capitalised(&metric_name(first.metric))),
        });
        Self {
            published: Published::new(comparisons, &title),
            published_tests: PublishedTests::new(comparisons),
            title,
            note: first.note.as_deref(),
            verdict: verdict(comparisons, kind, wording),
            has_target: Choices::of(first, wording).is_some_and(|choices| Target::new(&choices).is_some()),
            means: means::table(comparisons, kind, wording),
            caption: means::caption(comparisons, kind, wording),
            friedman: friedman(comparisons, kind),
            pairs: pairs(comparisons, kind, wording),
        }
    }
}

/// The label and the value that a study's target singles out, or else its first comparison.
pub fn recommended<'a>(comparisons: &[&'a Comparison], wording: &Wording) -> Option<(&'a str, &'a Value)> {
    let comparison = comparisons.iter().find(|it| !it.target.is_empty()).or(comparisons.first())?;
    // A study of published values recommends nothing.
    let comparison = Some(comparison).filter(|it| it.reference.is_empty())?;
    let choices = Choices::of(comparison, wording).filter(|it| !wording.is_sample(it.label))?;
    let best = || choices.ranked().into_iter().find(|&choice| choices.is_workable(choice));
    let chosen = Target::new(&choices).map_or_else(best, |target| target.chosen)?;
    Some((comparison.by.as_deref()?, &comparison.groups[chosen].value))
}
