//! The sentences that a report of several cases opens with. The first two are the answer.

use super::{Assignments, Effect, Mix, Overview, Published, PublishedTests, Renegotiation, Section, Tradeoff, Widths};
use crate::model::Comparison;
use crate::report::wording::Wording;

/// What the sections of a study have found.
pub struct Opening<'a> {
    pub overview: &'a Overview<'a>,
    pub comparisons: &'a [&'a Comparison],
    pub sections: &'a [Section<'a>],
    pub effects: &'a [Effect],
    pub widths: Option<&'a Widths>,
    pub service_levels: Vec<String>,
    pub tradeoff: Option<&'a Tradeoff>,
    pub assignments: Option<&'a Assignments>,
    pub renegotiation: Option<&'a Renegotiation>,
    pub mix: Option<&'a Mix>,
    pub wording: &'a Wording,
}

impl Opening<'_> {
    /// `only` is what there is to say of the study's one case, if it has just one.
    pub fn sentences(&self, only: Option<&[String]>) -> Vec<String> {
        let tables: Vec<_> = self.sections.iter().filter_map(|section| section.published.as_ref()).collect();
        let mut agreement = Published::overall(&tables);
        agreement.extend(PublishedTests::overall(self.sections.iter().filter_map(|it| it.published_tests.as_ref())));
        let mut sentences = match only {
            Some(own) => [own, &agreement].concat(),
            // A study that sets its figures beside published ones asks whether they hold.
            None if !tables.is_empty() => [agreement, self.overview.warnings()].concat(),
            None => [self.of_study(), agreement].concat(),
        };
        sentences.extend(self.overview.unrepeatable());
        sentences
    }

    fn of_study(&self) -> Vec<String> {
        let answers = || self.sections.iter().filter(|section| !section.verdict.is_empty());
        let targeted = answers().find(|section| section.has_target);
        let verdict = targeted.or(answers().next()).map(|section| &section.verdict);
        let telling = self.effects.iter().filter(|effect| !effect.findings.is_empty());
        // A rate moves the money by definition, so any other setting comes before it.
        let is_news = |effect: &Effect| effect.range > 0.0 && !self.wording.is_rate(&effect.setting);
        let strongest = telling.rev().max_by(|a, b| is_news(a).cmp(&is_news(b)).then(a.range.total_cmp(&b.range)));
        // A study whose first comparison is about something else, or has a baseline, has asked its own question.
        let is_open = self.comparisons.first().is_none_or(|it| it.metric.is_punctuality() && it.baseline.is_none());
        let tradeoff = if is_open && targeted.is_none() { self.tradeoff } else { None };
        let assigned = self.assignments.filter(|assigned| assigned.is_all);
        let warnings = self.overview.warnings();
        if let Some(widths) = self.widths.filter(|widths| targeted.is_none() && !widths.sentences.is_empty()) {
            return [widths.sentences.clone(), warnings].concat();
        }
        if let Some(renegotiation) = self.renegotiation.filter(|_| targeted.is_none()) {
            return renegotiation.sentences.clone();
        }
        if !self.service_levels.is_empty() && verdict.is_none() {
            return [self.service_levels.clone(), warnings].concat();
        }
        let mut sentences = match (tradeoff, verdict, strongest, assigned) {
            (Some(tradeoff), ..) => [tradeoff.sentences.clone(), warnings].concat(),
            (_, Some(verdict), ..) => verdict.clone(),
            (.., Some(effect), _) => [effect.findings.clone(), warnings].concat(),
            (.., Some(assigned)) => {
                return [Vec::from_iter(assigned.saved.clone()), assigned.proofs.clone(), warnings].concat();
            }
            _ => [vec![self.overview.range(self.wording)], warnings].concat(),
        };
        sentences.extend(self.mix.map(|mix| &mix.finding).or(assigned.and_then(|it| it.saved.as_ref())).cloned());
        sentences
    }
}
