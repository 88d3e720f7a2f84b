//! Which choice meets a target at the least cost, or with the narrowest window.

use super::certainty::Certainty;
use super::choices::Choices;
use super::contrast::Contrast;
use crate::model::{Limit, Metric};
use crate::report::figures::{chance, count, fixed, metric_name};
use crate::report::wording::{Phrase, Wording};

/// What windows are held to where a study names no target. That the widest is the most punctual is no answer.
pub const USUAL_TARGET: Limit = Limit { metric: Metric::OnTimePercent, limit: 95.0 };

/// Costs that are nearer than this share count as equal, since nobody would widen a promise for less. Our choice.
const NEGLIGIBLE: f64 = 0.001;

pub struct Target<'a> {
    choices: &'a Choices<'a>,
    limits: Vec<Limit>,
    /// The workable choices that keep every limit.
    meeting: Vec<usize>,
    /// The one to take.
    pub chosen: Option<usize>,
}

/// The answer where the narrowest of the windows that meet a `target` is the one to take. `is_last` says that none
/// narrower was tried, so that one of those may meet it too.
pub fn narrowest_answer(windows: &Phrase, target: &str, is_last: bool) -> String {
    if is_last {
        format!("Even {}, the narrowest tried, can have {target}.", windows.text)
    } else {
        format!("{} are the narrowest with {target}.", windows.opening())
    }
}

/// `95% on time`, `a number of routes of at most 8`.
pub fn limit_in_words(Limit { metric, limit }: Limit, wording: &Wording) -> String {
    match metric {
        Metric::OnTimePercent => format!("{limit}% on time"),
        Metric::LeastOnTimePercent => format!("{limit}% on time at a day’s least punctual customer"),
        Metric::Routes => format!("at most {limit} routes"),
        Metric::Trips => format!("at most {limit} trips"),
        Metric::VehiclesAtOnce => format!("at most {limit} vehicles on the road at once"),
        _ => {
            let side = if metric.more_is_better() { "least" } else { "most" };
            format!("a {} of at {side} {}", metric_name(metric), wording.figure(metric, limit))
        }
    }
}

impl<'a> Target<'a> {
    /// `None` without a target, unless the study sets punctuality against the width of windows.
    pub fn new(choices: &'a Choices<'a>) -> Option<Self> {
        let is_given = !choices.target.is_empty();
        let is_implied = choices.metric().is_punctuality() && choices.wording.is_width(choices.label);
        let limits = match choices.target {
            [] if is_implied => vec![Limit { metric: choices.metric(), ..USUAL_TARGET }],
            [] => return None,
            limits => limits.to_vec(),
        };
        let keeps =
            |choice, limit: &Limit| choices.mean_of(choice, limit.metric).is_some_and(|it| limit.is_kept_by(it));
        let meets = |&choice: &usize| choices.is_workable(choice) && limits.iter().all(|limit| keeps(choice, limit));
        let meeting = (0..choices.all.len()).filter(meets).collect();
        let mut target = Self { choices, limits, meeting, chosen: None };
        target.chosen = if is_given { target.cheapest() } else { target.narrowest().or_else(|| target.cheapest()) };
        Some(target)
    }

    /// What a choice earns. Where the limit is on punctuality, a charge for lateness would count that twice.
    fn earnings(&self, choice: usize) -> f64 {
        let standing = self.choices.standing(choice);
        let is_about_punctuality = self.limits.iter().any(|limit| limit.metric.is_punctuality());
        standing.contribution + if is_about_punctuality { standing.tardiness_cost } else { 0.0 }
    }

    /// How far a choice is on the wrong side of the first limit that it misses, or else of the first.
    fn shortfall(&self, choice: usize) -> f64 {
        let limit = self.deciding_limit(choice);
        limit.metric.as_loss(self.choices.mean_of(choice, limit.metric).unwrap_or_default() - limit.limit)
    }

    fn deciding_limit(&self, choice: usize) -> Limit {
        let is_missed =
            |limit: &&Limit| self.choices.mean_of(choice, limit.metric).is_none_or(|it| !limit.is_kept_by(it));
        *self.limits.iter().find(is_missed).unwrap_or(&self.limits[0])
    }

    /// At equal cost, the one that only just meets the target.
    fn cheapest(&self) -> Option<usize> {
        let best = self.meeting.iter().copied().max_by(|&a, &b| self.earnings(a).total_cmp(&self.earnings(b)))?;
        let in_order = self.choices.by_amount(&self.meeting).unwrap_or_else(|| self.meeting.clone());
        let level = in_order.into_iter().filter(|&choice| self.cost_the_same(choice, best));
        level.min_by(|&a, &b| self.shortfall(b).total_cmp(&self.shortfall(a)))
    }

    /// As far as the study can tell.
    fn cost_the_same(&self, a: usize, b: usize) -> bool {
        let [own, other] = [a, b].map(|choice| self.earnings(choice));
        let is_told_by_metric =
            self.choices.metric().is_result() && !self.choices.wording.is_tardiness(self.choices.label);
        (own - other).abs() <= NEGLIGIBLE * self.choices.standing(b).cost
            || is_told_by_metric && self.choices.difference(a, b).certainty == Certainty::WithinNoise
    }

    fn narrowest(&self) -> Option<usize> {
        if !self.choices.wording.is_width(self.choices.label) {
            return None;
        }
        self.choices.by_amount(&self.meeting)?.first().copied()
    }

    fn in_words(&self) -> String {
        let limits: Vec<String> = self.limits.iter().map(|&it| limit_in_words(it, self.choices.wording)).collect();
        limits.join(" and ")
    }

    /// The figure of a choice that decides whether it meets the target.
    fn reached(&self, choice: usize) -> String {
        let metric = self.deciding_limit(choice).metric;
        let figure = self.choices.mean_of(choice, metric).unwrap_or_default();
        format!("the {} is {}", metric_name(metric), self.choices.wording.figure(metric, figure))
    }

    /// The answer comes first.
    pub fn sentences(&self) -> Vec<String> {
        let choices = self.choices;
        let target = self.in_words();
        let Some(chosen) = self.chosen else {
            let workable = (0..choices.all.len()).filter(|&choice| choices.is_workable(choice));
            let Some(nearest) = workable.min_by(|&a, &b| self.shortfall(a).total_cmp(&self.shortfall(b))) else {
                return vec!["Every choice has a plan that breaks a limit, so none meets the target.".into()];
            };
            return vec![
                format!("No workable choice of {} has {target}.", choices.wording.topic(choices.label)),
                format!("The nearest is with {}, where {}.", choices.phrase(nearest).text, self.reached(nearest)),
            ];
        };
        let phrase = choices.phrase(chosen);
        let which = match self.meeting.len() {
            1 => "the only choice",
            _ if choices.standing(chosen).contribution > 0.0 => "the most profitable choice",
            _ => "the cheapest choice",
        };
        let answer = if self.narrowest() == Some(chosen) {
            let is_last = (0..choices.all.len()).all(|other| choices.amount(other) >= choices.amount(chosen));
            narrowest_answer(&phrase, &target, is_last)
        } else {
            format!("{} {} {which} with {target}.", phrase.opening(), phrase.verb("are"))
        };
        let mut sentences = vec![answer, self.margin(chosen)];
        sentences.extend(self.price(chosen));
        sentences
    }

    /// By how much the target is met: on average, at the worst customer, and day by day.
    fn margin(&self, chosen: usize) -> String {
        let standing = self.choices.standing(chosen);
        let metric = self.limits[0].metric;
        let mut sentence = format!("Then {}", self.reached(chosen));
        if let Some(least) = standing.least_on_time
            && metric == Metric::OnTimePercent
        {
            sentence += &format!(", and {} at the least punctual customer", chance(least / 100.0));
        }
        let days = self.choices.evidence.figures.iter().filter(|groups| groups[chosen].is_some()).count();
        if self.choices.all[chosen].plans > days {
            sentence += ", on average over all else that the study varies";
        }
        match standing.days_on_target {
            _ if days == 1 => sentence + ". That rests on one day's orders.",
            Some(met) => {
                format!("{sentence}. The target is met on {} of {}.", fixed(met as f64, 0), count(days, "day"))
            }
            None => sentence + ".",
        }
    }

    /// What the choice costs against the baseline or, without one, against the choice that a reader might take instead.
    fn price(&self, chosen: usize) -> Vec<String> {
        let choices = self.choices;
        let workable = (0..choices.all.len()).filter(|&choice| choices.is_workable(choice));
        let cheapest = workable.max_by(|&a, &b| self.earnings(a).total_cmp(&self.earnings(b)));
        let mut others = choices.baseline.into_iter().chain(self.narrowest()).chain(cheapest);
        let Some(other) = others.find(|&other| !self.cost_the_same(other, chosen)) else {
            return Vec::new();
        };
        let phrase = choices.phrase(other);
        let reached = format!("With {}, {}", phrase.text, self.reached(other));
        if choices.metric().is_result() && !choices.wording.is_tardiness(choices.label) {
            let contrast = Contrast::new(choices, chosen, other);
            let noise = contrast.difference.caveats(choices.wording).into_iter().skip(1);
            return contrast.answer().into_iter().chain([reached + "."]).chain(noise).collect();
        }
        let gain = self.earnings(other) - self.earnings(chosen);
        let side = if gain > 0.0 { "less" } else { "more" };
        vec![format!("{reached}, for {} a day {side}.", choices.wording.money(gain.abs()))]
    }
}
