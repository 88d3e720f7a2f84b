//! The values of one label as things to choose among, whether a `compare` stage grouped them or a chart does.

use serde_json::Value;

use super::certainty::Difference;
use crate::model::{Comparison, Evidence, Limit, Mean, Metric, Standing};
use crate::report::figures::flagged;
use crate::report::wording::{Phrase, Wording};

pub struct Choices<'a> {
    pub label: &'a str,
    /// At least one, in the order of the groups of `evidence`.
    pub all: Vec<Alternative>,
    pub baseline: Option<usize>,
    pub target: &'a [Limit],
    pub evidence: &'a Evidence,
    pub wording: &'a Wording,
}

pub struct Alternative {
    pub value: Value,
    /// The first decides.
    pub means: Vec<Mean>,
    /// Of its plans, those that break a limit.
    pub broken: usize,
    pub plans: usize,
}

impl<'a> Choices<'a> {
    /// `None` without `by`.
    pub fn of(comparison: &'a Comparison, wording: &'a Wording) -> Option<Self> {
        let groups = &comparison.groups;
        if groups.is_empty() {
            return None;
        }
        let alternatives = groups.iter().map(|group| Alternative {
            value: group.value.clone(),
            means: group.means.clone(),
            broken: group.infeasible,
            plans: group.cases,
        });
        Some(Self {
            label: comparison.by.as_deref()?,
            all: alternatives.collect(),
            baseline: groups.iter().position(|group| comparison.baseline.as_ref() == Some(&group.value)),
            target: &comparison.target,
            evidence: comparison.evidence.as_ref()?,
            wording,
        })
    }

    pub fn metric(&self) -> Metric {
        self.all[0].means[0].metric
    }

    pub fn mean(&self, choice: usize) -> f64 {
        self.all[choice].means[0].mean
    }

    pub fn mean_of(&self, choice: usize, metric: Metric) -> Option<f64> {
        self.all[choice].means.iter().find(|mean| mean.metric == metric).map(|mean| mean.mean)
    }

    pub fn standing(&self, choice: usize) -> Standing {
        self.evidence.standings[choice]
    }

    pub fn amount(&self, choice: usize) -> Option<f64> {
        self.wording.amount(self.label, &self.all[choice].value)
    }

    /// `among` by their amounts, if all have one.
    pub fn by_amount(&self, among: &[usize]) -> Option<Vec<usize>> {
        let mut amounts: Vec<(f64, usize)> =
            among.iter().map(|&it| Some((self.amount(it)?, it))).collect::<Option<_>>()?;
        amounts.sort_by(|a, b| a.0.total_cmp(&b.0));
        Some(amounts.into_iter().map(|(_, choice)| choice).collect())
    }

    /// All of them, best first.
    pub fn ranked(&self) -> Vec<usize> {
        let loss = |choice: usize| self.metric().as_loss(self.mean(choice));
        let mut ranked: Vec<usize> = (0..self.all.len()).collect();
        ranked.sort_by(|&a, &b| loss(a).total_cmp(&loss(b)));
        ranked
    }

    pub fn is_workable(&self, choice: usize) -> bool {
        self.all[choice].broken == 0
    }

    /// With a mark if any of its plans breaks a limit.
    pub fn phrase(&self, choice: usize) -> Phrase {
        let Alternative { value, broken, plans, .. } = &self.all[choice];
        let mut phrase = self.wording.phrase(self.label, value);
        phrase.text = flagged(&phrase.text, *broken, *plans);
        phrase
    }

    /// A gain on another choice must not pass for a profit.
    pub fn loses_money(&self) -> bool {
        self.metric().total() == Metric::Contribution && (0..self.all.len()).all(|choice| self.mean(choice) < 0.0)
    }

    /// Whether it is known before any plan is made which way the metric goes: the lower a rate, the less it costs.
    pub fn is_foregone(&self) -> bool {
        self.wording.is_rate(self.label) && self.metric().is_money()
    }

    /// Whether `choice` is an operating rule that allows no plan that `other` does not.
    pub fn is_stricter(&self, choice: usize, other: usize) -> bool {
        self.wording
            .rule(self.label)
            .is_some_and(|rule| rule.is_stricter(&self.all[choice].value, &self.all[other].value))
    }

    /// The figure of `to` less that of `from`.
    pub fn difference(&self, from: usize, to: usize) -> Difference {
        Difference::new(self.metric(), self.evidence, [from, to], [self.mean(from), self.mean(to)])
    }
}
