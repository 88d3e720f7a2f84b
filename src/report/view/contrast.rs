//! The two choices that answer a study's question, and how much better one is than the other.

use serde_json::Value;

use super::certainty::{Certainty, Difference};
use super::choices::{Alternative, Choices};
use super::response::response;
use crate::fault::listed;
use crate::model::{Metric, is_tie};
use crate::report::figures::{capitalised, fixed, flagged, is_share, metric_name, percent};
use crate::report::wording::Rule;

pub struct Contrast<'a> {
    choices: &'a Choices<'a>,
    pub subject: usize,
    pub against: usize,
    pub difference: Difference,
}

/// What a figure is for.
pub fn each(metric: Metric) -> &'static str {
    match metric {
        Metric::CostPerStop | Metric::ContributionPerStop => " an order",
        Metric::SimulatedCost => " a simulated day",
        Metric::FreshCost => " a fresh day",
        _ if metric.is_result() => " a day",
        _ => "",
    }
}

impl<'a> Contrast<'a> {
    pub fn new(choices: &'a Choices<'a>, subject: usize, against: usize) -> Self {
        Self { choices, subject, against, difference: choices.difference(against, subject) }
    }

    /// The best against the baseline. Where there is none, or it is best itself, the question along a number is how much
    /// that matters, and among words how near the runner-up comes.
    /// Plans that break a limit are passed over while there are two choices without any.
    pub fn leading(choices: &'a Choices<'a>) -> Option<Self> {
        let all = choices.ranked();
        let is_fit = |&choice: &usize| choices.is_workable(choice) || choices.baseline == Some(choice);
        let fit: Vec<usize> = all.iter().copied().filter(is_fit).collect();
        if let [only] = fit[..]
            && choices.is_workable(only)
        {
            return Some(Self::new(choices, only, all.into_iter().find(|&other| other != only)?));
        }
        let ranked = if fit.len() > 1 { fit } else { all };
        let by_amount = choices.by_amount(&ranked);
        let is_baseline_best = choices.baseline.is_some() && choices.baseline == ranked.first().copied();
        let rule = choices.wording.rule(choices.label);
        let candidates = match &by_amount {
            // That the lowest rate costs least is no finding. What the highest one costs is.
            Some(rising) if choices.is_foregone() => rising.iter().rev().copied().collect(),
            Some(_) if is_baseline_best => ranked.into_iter().rev().collect(),
            // Nor is it one that breaks cost money. How much is.
            _ if rule == Some(Rule::Breaks) || (rule.is_some() && is_baseline_best) => {
                ranked.into_iter().rev().collect()
            }
            _ => ranked,
        };
        let subject = *candidates.iter().find(|&&choice| choices.baseline != Some(choice))?;
        let other = if by_amount.is_some() || rule.is_some() { candidates.last() } else { candidates.get(1) };
        let against = choices.baseline.or(other.copied()).filter(|&against| against != subject)?;
        Some(Self::new(choices, subject, against))
    }

    /// Those of the subject, and of what it is set against.
    pub fn values(&self) -> [Value; 2] {
        [self.subject, self.against].map(|choice| self.choices.all[choice].value.clone())
    }

    /// The answer comes first.
    pub fn sentences(&self) -> Vec<String> {
        let mut sentences =
            Vec::from_iter(self.only_workable().or_else(|| self.false_economy()).or_else(|| self.false_gain()));
        sentences.extend(self.answer());
        if self.difference.is_shown() {
            sentences.extend(self.behind_the_charge());
            sentences.extend(self.side_effects());
            sentences.extend(self.declined());
            sentences.extend(self.rivals());
        }
        sentences.extend(self.passed_over());
        sentences.extend(self.difference.caveats(self.choices.wording));
        sentences
    }

    /// What a rate does to the plans. It comes before what the rate costs, since that has its sign by definition.
    pub fn response(&self) -> Option<String> {
        let is_told = self.difference.is_shown() || self.difference.certainty == Certainty::Unsure;
        if self.choices.is_foregone() && is_told { response(self.choices, [self.subject, self.against]) } else { None }
    }

    /// How far the difference can be trusted, for a table.
    pub fn reading(&self) -> &'static str {
        if self.has_route_in_doubt() { "not yet sure" } else { self.difference.reading() }
    }

    fn better_first(&self) -> [usize; 2] {
        if self.difference.is_better() { [self.subject, self.against] } else { [self.against, self.subject] }
    }

    /// A route saved is no small difference, even where the luck of the searches was as large.
    fn has_route_in_doubt(&self) -> bool {
        let Difference { metric, certainty, .. } = self.difference;
        let [fewer, more] = self.better_first().map(|choice| self.choices.standing(choice).routes);
        let is_about_routes = metric.is_result() || matches!(metric, Metric::Routes | Metric::VehicleCost);
        certainty == Certainty::WithinNoise && is_about_routes && more - fewer >= 1.0 && !self.choices.is_foregone()
    }

    fn route_in_doubt(&self) -> Option<Vec<String>> {
        if !self.has_route_in_doubt() {
            return None;
        }
        let Choices { wording, .. } = self.choices;
        let metric = self.difference.metric;
        let pair = self.better_first();
        let [better, worse] = pair.map(|choice| self.choices.phrase(choice).text);
        let [fewer, more] = pair.map(|choice| wording.figure(Metric::Routes, self.choices.standing(choice).routes));
        let worth = match metric {
            Metric::Routes => String::new(),
            _ => format!(", which is worth {}{}", wording.gap(metric, self.difference.mean), each(metric)),
        };
        let noise = wording.gap(metric, self.difference.noise.size()?);
        Some(vec![
            format!(
                "The routes go from {more} with {worse} to {fewer} with {better}{worth}, but that is not yet sure."
            ),
            format!(
                "The luck of the searches moved the {} by about {noise}, so a longer search may close the gap: give it \
                 more iterations.",
                metric_name(metric)
            ),
        ])
    }

    pub fn answer(&self) -> Vec<String> {
        let Choices { wording, all, label, .. } = self.choices;
        let difference = self.difference;
        let metric = difference.metric;
        let [subject, against] = [self.subject, self.against].map(|choice| self.choices.phrase(choice));
        let both = format!("{} and {}", subject.text, against.text);
        let topic = wording.topic(label);
        let is_like_all = || {
            let differs = |other| self.choices.difference(self.against, other).is_shown();
            all.len() > 2 && !(0..all.len()).any(differs)
        };
        match difference.certainty {
            Certainty::Level => {
                let is_level = |other| is_tie(self.choices.mean(other), self.choices.mean(self.subject));
                let figure = wording.figure(metric, self.choices.mean(self.subject));
                let with = if (0..all.len()).all(is_level) {
                    format!("whatever the {topic}")
                } else {
                    format!("with both {both}")
                };
                vec![format!("The {} is {figure} {with}.", metric_name(metric))]
            }
            Certainty::WithinNoise => {
                if let Some(sentences) = self.route_in_doubt() {
                    return sentences;
                }
                let gap = wording.gap(metric, difference.mean);
                let noise = wording.gap(metric, difference.noise.size().unwrap_or_default());
                let within = format!("is within the {}, which is about {noise}", difference.noise_name());
                if is_like_all() {
                    vec![
                        format!(
                            "The {topic} makes no difference to the {} that this study can show.",
                            metric_name(metric)
                        ),
                        format!("The {gap}{} between {both} {within}.", each(metric)),
                    ]
                } else {
                    vec![
                        format!("This study shows no difference in {} between {both}.", metric_name(metric)),
                        format!("The {gap}{} between them {within}.", each(metric)),
                    ]
                }
            }
            Certainty::Unsure if self.choices.is_foregone() || self.is_price_of_a_rule() => {
                let doubt =
                    format!("That is the mean of {}, which differ too much to give it a range.", difference.days());
                self.response().into_iter().chain([self.claim(), doubt]).collect()
            }
            Certainty::Unsure => {
                let days = difference.days();
                let side = if difference.is_better() { "better" } else { "worse" };
                let mean = format!("{} {side}", wording.gap(metric, difference.mean));
                let spread = format!(
                    "The {} was {mean} on average, but could be {}",
                    metric_name(metric),
                    difference.doubt(wording)
                );
                match difference.days_needed() {
                    Some(needed) => vec![
                        format!(
                            "{days} are too few to tell whether {} {} {side} than {}.",
                            subject.text,
                            subject.verb("do"),
                            against.text
                        ),
                        format!("{spread}; about {} would tell.", difference.counted(needed)),
                    ],
                    None => vec![format!("Over {days}, no difference shows between {both}."), format!("{spread}.")],
                }
            }
            Certainty::Clear | Certainty::OneDay | Certainty::Unpaired => {
                self.response().into_iter().chain([self.claim()]).collect()
            }
        }
    }

    /// `4-hour windows save £2.67 an order against 1-hour windows (25%; between £2.10 and £3.20 over 7 days).`
    fn claim(&self) -> String {
        let Choices { wording, label, .. } = self.choices;
        let Difference { metric, mean, .. } = self.difference;
        let subject = self.choices.phrase(self.subject);
        let against = self.choices.phrase(self.against).text;
        let Alternative { value, broken, plans, .. } = &self.choices.all[self.against];
        let with_against = flagged(&wording.second(label, value), *broken, *plans);
        let [own, other] = [self.subject, self.against].map(|choice| self.choices.mean(choice));
        let gap = wording.gap(metric, mean);
        let side = |more: &'static str, less: &'static str| if mean > 0.0 { more } else { less };
        let (verb, more_or_less) = match metric.more_is_better() {
            true if own < 0.0 && other < 0.0 => ("lose", side("less", "more")),
            true => ("earn", side("more", "less")),
            false => ("cost", side("more", "less")),
        };
        let each = each(metric);
        let claim = if !metric.is_result() {
            let figure = format!("the {} is {}", metric_name(metric), wording.figure(metric, own));
            format!("With {}, {figure}, which is {gap} {} than {with_against}", subject.text, side("more", "less"))
        } else if !wording.is_price(label) && self.response().is_some() {
            // The response has named both.
            format!("{} then {verb}s {gap} {more_or_less}", capitalised(each.trim()))
        } else if wording.is_rate(label) || wording.rule(label).is_some() || subject.is_bare {
            format!("With {},{each} {verb}s {gap} {more_or_less} than {with_against}", subject.text)
        } else if verb == "cost" && mean < 0.0 {
            format!("{} {} {gap}{each} against {against}", subject.opening(), subject.verb("save"))
        } else {
            format!("{} {} {gap}{each} {more_or_less} than {against}", subject.opening(), subject.verb(verb))
        };
        let share = (other > 0.0 && own >= 0.0 && !is_share(metric)).then(|| percent(mean.abs() / other));
        let aside: Vec<String> = share.into_iter().chain(self.difference.range(wording)).collect();
        if aside.is_empty() { claim + "." } else { format!("{claim} ({}).", aside.join("; ")) }
    }

    /// A tardiness charge is a means to punctual plans, so the question is what those cost.
    fn behind_the_charge(&self) -> Option<String> {
        let wording = self.choices.wording;
        if !wording.is_tardiness(self.choices.label) || !self.difference.metric.is_result() {
            return None;
        }
        let [from, to] = [self.against, self.subject].map(|choice| self.choices.standing(choice));
        let [before, after] = [from, to].map(|standing| standing.contribution + standing.tardiness_cost);
        let plans = match after - before {
            _ if is_tie(before, after) => "All of that is the charge itself".to_owned(),
            gain if self.difference.noise.size().is_some_and(|noise| gain.abs() <= noise) => {
                "Apart from the charge itself, the plans differ by no more than the noise".to_owned()
            }
            gain => {
                let side = if gain < 0.0 { "worse" } else { "better" };
                format!("Apart from the charge itself, a day is {} {side} off", wording.money(gain.abs()))
            }
        };
        Some(plans + ".")
    }

    /// How the metrics after the first differ.
    fn side_effects(&self) -> Option<String> {
        let [from, to] = [self.against, self.subject].map(|choice| &self.choices.all[choice].means);
        let has_deadlines = [self.against, self.subject].iter().all(|&it| self.choices.standing(it).has_deadlines);
        let mut parts = Vec::new();
        // A clause that follows one with "goes" shares that verb.
        let mut follows_a_change = false;
        for (from, to) in from.iter().zip(to).skip(1).filter(|(it, _)| has_deadlines || !it.metric.is_punctuality()) {
            let name = metric_name(to.metric);
            let [before, after] = [from, to].map(|it| self.choices.wording.figure(it.metric, it.mean));
            if before == after {
                let how = if is_tie(from.mean, to.mean) { "at" } else { "near" };
                parts.push(format!("the {name} stays {how} {after}"));
            } else {
                let verb = if follows_a_change { "" } else { "goes " };
                parts.push(format!("the {name} {verb}from {before} to {after}"));
            }
            follows_a_change = before != after;
        }
        let last = parts.pop()?;
        let all = if parts.is_empty() { last } else { format!("{}, and {last}", parts.join(", ")) };
        Some(capitalised(&all) + ".")
    }

    /// The choices that the study cannot tell from the best.
    fn rivals(&self) -> Option<String> {
        let is_rival = |&other: &usize| {
            let is_third = other != self.subject && other != self.against && self.choices.is_workable(other);
            is_third && !self.choices.difference(other, self.subject).is_shown()
        };
        let rivals = self.choices.ranked().into_iter().filter(is_rival).map(|it| self.choices.phrase(it).text);
        let rivals = listed(rivals, 3);
        let is_choice = self.difference.is_better() && !self.choices.wording.is_rate(self.choices.label);
        (is_choice && !rivals.is_empty()).then(|| format!("As far as this study can tell, {rivals} may do as well."))
    }

    /// A choice can cost less by serving fewer orders, or by asking less for them.
    fn false_economy(&self) -> Option<String> {
        let Difference { metric, certainty, .. } = self.difference;
        let [cheaper, dearer] = self.better_first();
        let [own, other] = [cheaper, dearer].map(|choice| self.choices.standing(choice).contribution);
        let is_about_cost = matches!(metric, Metric::Cost | Metric::SimulatedCost);
        let is_false = is_about_cost && self.difference.is_shown() && certainty != Certainty::Unpaired && own < other;
        let [cheaper, dearer] = [cheaper, dearer].map(|choice| self.choices.phrase(choice).text);
        let loss = self.choices.wording.money(other - own);
        (is_false && !is_tie(own, other)).then(|| {
            format!("With {cheaper} a day costs less than with {dearer}, but it brings in less too, and ends {loss} worse off.")
        })
    }

    /// Whether the stricter of two rules does worse, as it must, so that only the size is in question.
    fn is_price_of_a_rule(&self) -> bool {
        let [better, worse] = self.better_first();
        self.difference.metric.is_result() && self.choices.is_stricter(worse, better)
    }

    /// A stricter rule can only seem to gain, since its plan would do under the other rule too.
    fn false_gain(&self) -> Option<String> {
        let [better, worse] = self.better_first();
        let is_planned = matches!(self.difference.metric.total(), Metric::Cost | Metric::Contribution);
        let is_paired = self.difference.is_shown() && self.difference.certainty != Certainty::Unpaired;
        let gains = self.choices.standing(better).contribution > self.choices.standing(worse).contribution;
        let is_stricter = self.choices.is_workable(better) && self.choices.is_stricter(better, worse);
        let is_false = is_planned && is_paired && gains && is_stricter;
        let [better, worse] = [better, worse].map(|choice| self.choices.phrase(choice).text);
        is_false.then(|| {
            format!(
                "A stricter rule saves nothing by itself: the plans with {better} would also do with {worse}, so \
                 search longer or add a crosscheck stage."
            )
        })
    }

    fn declined(&self) -> Option<String> {
        let [from, to] = [self.against, self.subject].map(|choice| self.choices.standing(choice).declined);
        let [from, to] = [from, to].map(|orders| fixed(orders, usize::from(orders.fract() != 0.0)));
        // The response to a rate has said it.
        let is_said = self.choices.is_foregone() && !self.choices.wording.is_tardiness(self.choices.label);
        (from != to && !is_said).then(|| format!("The orders that are declined go from {from} to {to} a day."))
    }

    fn only_workable(&self) -> Option<String> {
        let workable: Vec<usize> = (0..self.choices.all.len()).filter(|&it| self.choices.is_workable(it)).collect();
        let [only] = workable[..] else { return None };
        Some(format!("Only with {} does every plan keep its limits.", self.choices.phrase(only).text))
    }

    /// The best figure, if it comes from a plan that cannot be driven.
    fn passed_over(&self) -> Option<String> {
        let best = *self.choices.ranked().first()?;
        let is_passed_over = !self.choices.is_workable(best) && ![self.subject, self.against].contains(&best);
        let phrase = self.choices.phrase(best);
        is_passed_over.then(|| format!("{} only {} better.", phrase.opening(), phrase.verb("look")))
    }
}
