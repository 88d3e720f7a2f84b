//! What a label is about, and how a sentence names its values: `4-hour windows` for `width: 240`.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use super::{Rule, Wording, hours_and_minutes, with_unit};
use crate::formats::amount_of;
use crate::model::{Outcome, Step, is_named_as_a_day, is_seed, setting_of, shown};
use crate::report::figures::{capitalised, setting};

const SPREADS: [(&str, &str); 3] = [("travel", "each drive"), ("service", "each service"), ("day", "a day’s driving")];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    Width,
    /// The chance of being on time that is asked for.
    Chance,
    /// A spread of `uncertainty`, with what varies by it.
    Spread(&'static str),
    /// A length of time, with the words before it.
    Length(&'static str),
    /// Money for each unit of something, with its name. The higher it is, the more the same plan costs.
    Rate(&'static str, Per),
    /// A number of these.
    Count(&'static str),
    Rule(Rule),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Per {
    Time,
    Distance,
    Vehicle,
    Order,
}

impl Quantity {
    pub(super) fn of(setting: &str) -> Option<Self> {
        Some(match setting {
            "width" => Self::Width,
            "on_time" => Self::Chance,
            "allowance" => Self::Length("an allowance of"),
            "service" => Self::Length("a time at each stop of"),
            "max_duration" => Self::Length("a limit on each route of"),
            "tardiness" => Self::Rate("tardiness charge", Per::Time),
            "overtime" => Self::Rate("charge for overtime", Per::Time),
            "early" => Self::Rate("charge for early service", Per::Time),
            "late" => Self::Rate("charge for late service", Per::Time),
            "per_time" => Self::Rate("cost of time", Per::Time),
            "per_distance" => Self::Rate("cost of driving", Per::Distance),
            "per_vehicle" => Self::Rate("fixed cost", Per::Vehicle),
            "decline_penalty" => Self::Rate("penalty for declining", Per::Order),
            "price" => Self::Rate("price", Per::Order),
            "vehicles" => Self::Count("vehicle"),
            "customers" => Self::Count("customer"),
            "reload" => Self::Rule(Rule::Reload),
            "max_trips" => Self::Rule(Rule::Trips),
            "breaks" => Self::Rule(Rule::Breaks),
            "skills" => Self::Rule(Rule::Skills),
            _ => return None,
        })
    }
}

/// A value of a label, as the subject of a sentence.
pub struct Phrase {
    pub text: String,
    is_plural: bool,
    /// Whether it is a label's name and a number, which read badly at the start of a sentence.
    pub is_bare: bool,
}

impl Phrase {
    pub(super) fn one(text: String) -> Self {
        Self { text, is_plural: false, is_bare: false }
    }

    pub(super) fn several(text: String) -> Self {
        Self { text, is_plural: true, is_bare: false }
    }

    /// The form of a verb that goes with it.
    pub fn verb(&self, plural: &str) -> String {
        match plural {
            _ if self.is_plural => plural.into(),
            "are" => "is".into(),
            "do" => "does".into(),
            _ => format!("{plural}s"),
        }
    }

    /// At the start of a sentence. The name of a label keeps its case, since a pipeline has it so.
    pub fn opening(&self) -> String {
        let is_ours =
            ["a ", "an ", "the ", "windows ", "no ", "one ", "up to "].iter().any(|it| self.text.starts_with(it));
        if is_ours { capitalised(&self.text) } else { self.text.clone() }
    }
}

/// 95 for `0.95` and for `95%`.
fn percentage(value: &Value) -> Option<f64> {
    let written = || value.as_str()?.strip_suffix('%')?.trim_end().parse().ok();
    value.as_f64().map(|share| (1e8 * share).round() / 1e6).or_else(written)
}

fn without_article(text: &str) -> String {
    ["a ", "an ", "the "].iter().find_map(|article| text.strip_prefix(article)).unwrap_or(text).to_owned()
}

pub(super) fn quantities(outcomes: &[&Outcome]) -> HashMap<String, Quantity> {
    let mut quantities = HashMap::new();
    for outcome in outcomes {
        for label in outcome.labels.keys() {
            let is_spread = |step: &Step| {
                step.kind == "uncertainty" && step.settings.get(setting_of(label)) == outcome.labels.get(label)
            };
            let spread = SPREADS.iter().find(|(setting, _)| *setting == setting_of(label));
            if let Some((_, what)) = spread.filter(|_| outcome.trail.iter().any(|step| is_spread(step))) {
                quantities.insert(label.clone(), Quantity::Spread(what));
            }
            let is_set = || outcome.trail.iter().any(|step| !step.settings[setting_of(label)].is_null());
            if let Some(quantity) = Quantity::of(setting_of(label))
                && !quantities.contains_key(label)
                && is_set()
            {
                quantities.insert(label.clone(), quantity);
            }
        }
    }
    quantities
}

/// The labels that are settings of `simulate`, but for its seed.
pub(super) fn traffic(outcomes: &[&Outcome]) -> HashSet<String> {
    let mut traffic = HashSet::new();
    for outcome in outcomes {
        let Some(simulate) = outcome.trail.iter().rfind(|step| step.kind == "simulate") else { continue };
        let is_own = |label: &&String| !is_seed(label) && simulate.settings.get(setting_of(label)).is_some();
        traffic.extend(outcome.labels.keys().filter(is_own).cloned());
    }
    traffic
}

/// The labels that say which day a case is, though their names do not tell.
pub(super) fn days(outcomes: &[&Outcome]) -> HashSet<String> {
    let mut days = HashSet::new();
    for outcome in outcomes {
        days.extend(outcome.labels.keys().filter(|label| outcome.is_day(label) && !is_named_as_a_day(label)).cloned());
    }
    days
}

impl Wording {
    /// Whether a label says which day a case is.
    pub fn is_day(&self, label: &str) -> bool {
        (is_named_as_a_day(label) && !self.is_spread(label)) || self.days.contains(label)
    }

    /// Whether a label is a spread of `uncertainty`, which nobody can choose.
    pub fn is_spread(&self, label: &str) -> bool {
        matches!(self.quantities.get(label), Some(Quantity::Spread(_)))
    }

    /// Whether a label says what a plan was tried on, and so is no setting to choose.
    pub fn is_sample(&self, label: &str) -> bool {
        self.is_day(label) || is_seed(label)
    }

    /// Whether a label says how delays were drawn, which no plan depends on.
    pub fn is_traffic(&self, label: &str) -> bool {
        self.traffic.contains(label)
    }

    pub fn is_width(&self, label: &str) -> bool {
        self.quantities.get(label) == Some(&Quantity::Width)
    }

    /// Whether a label is a price or a cost, so that it moves the result of a plan that stays the same.
    pub fn is_rate(&self, label: &str) -> bool {
        matches!(self.quantities.get(label), Some(Quantity::Rate(..)))
    }

    pub fn is_price(&self, label: &str) -> bool {
        self.is_rate(label) && setting_of(label) == "price"
    }

    pub fn is_rate_for_time(&self, label: &str) -> bool {
        matches!(self.quantities.get(label), Some(Quantity::Rate(_, Per::Time)))
    }

    pub fn is_tardiness(&self, label: &str) -> bool {
        self.is_rate(label) && setting_of(label) == "tardiness"
    }

    /// The operating rule that a label varies.
    pub fn rule(&self, label: &str) -> Option<Rule> {
        if let Some(Quantity::Rule(rule)) = self.quantities.get(label) { Some(*rule) } else { None }
    }

    /// With the name of the stage, if the label has one.
    fn as_rule(&self, label: &str, value: &Value) -> Option<Phrase> {
        let mut phrase = self.rule_phrase(self.rule(label)?, value)?;
        if let Some((stage, _)) = label.rsplit_once('.') {
            phrase.text += &format!(" in “{stage}”");
        }
        Some(phrase)
    }

    /// The number that a value stands for, also where it is written as `2h` or `18/h`.
    pub fn amount(&self, label: &str, value: &Value) -> Option<f64> {
        match self.quantities.get(label) {
            Some(Quantity::Chance | Quantity::Spread(_)) => percentage(value),
            Some(_) => amount_of(value),
            None => value.as_f64(),
        }
    }

    /// For a sentence: `4-hour windows`, `a tardiness charge of £5 a minute`, `the “i1” method`.
    pub fn phrase(&self, label: &str, value: &Value) -> Phrase {
        if let Some(phrase) = self.as_rule(label, value) {
            return phrase;
        }
        let quantity = self.worded(label);
        match (quantity, self.amount(label, value), value) {
            _ if self.is_day(label) => Phrase::one(shown(value)),
            (Some(Quantity::Width), Some(width), _) => Phrase::several(self.windows(width)),
            (Some(Quantity::Width), None, Value::String(word)) if word == "narrowest" => {
                Phrase::several("the narrowest windows".into())
            }
            (Some(Quantity::Chance), Some(percent), _) => Phrase::one(format!("a target of {percent}% on time")),
            (Some(Quantity::Spread(what)), Some(percent), _) => {
                Phrase::one(format!("a spread of {percent}% in {what}"))
            }
            (Some(Quantity::Length(words)), Some(time), _) => Phrase::one(format!("{words} {}", self.exactly(time))),
            (Some(Quantity::Rate(name, _)), Some(_), Value::String(rate)) => Phrase::one(format!("a {name} of {rate}")),
            (Some(Quantity::Rate(name, per)), Some(_), _) => {
                Phrase::one(format!("a {name} of {} {}", self.rate(value), self.each(*per)))
            }
            (Some(Quantity::Count(noun)), Some(1.0), _) => Phrase::one(format!("1 {noun}")),
            (Some(Quantity::Count(noun)), Some(_), _) => Phrase::several(format!("{} {noun}s", shown(value))),
            (.., Value::String(word))
                if label.ends_with('s') && !["ss", "us", "is"].iter().any(|end| label.ends_with(end)) =>
            {
                Phrase::several(format!("“{word}” {label}"))
            }
            (.., Value::String(word)) => Phrase::one(format!("the “{word}” {label}")),
            _ => Phrase { is_bare: true, ..Phrase::one(setting(label, value)) },
        }
    }

    /// For the second of two values in a sentence: `at £1` for a rate, and otherwise `with 1-hour windows`.
    pub fn second(&self, label: &str, value: &Value) -> String {
        match value {
            Value::Number(_) if self.is_rate(label) && !label.contains('.') => format!("at {}", self.rate(value)),
            _ => format!("with {}", self.phrase(label, value).text),
        }
    }

    /// For a heading or a list, as short as it can be: `mon`, `4-hour windows`, `tardiness 5`, `“i1” method`.
    pub fn name(&self, label: &str, value: &Value) -> String {
        if let Some(phrase) = self.as_rule(label, value) {
            return without_article(&phrase.text);
        }
        match self.amount(label, value) {
            _ if self.is_day(label) => shown(value),
            Some(percent) if self.worded(label) == Some(&Quantity::Chance) => format!("{percent}% on time"),
            // Such a setting's name is no word.
            Some(_) if label.contains('_') && self.worded(label).is_some() => self.spelt_out(label, value),
            Some(width) if label == "width" && self.is_width(label) && self.minutes(width).is_some() => {
                self.windows(width)
            }
            Some(_) => format!("{label} {}", shown(value)),
            None if value.is_string() => format!("“{}” {label}", shown(value)),
            None => setting(label, value),
        }
    }

    /// `fixed cost £10`, `cost of driving £0.35 a km`.
    fn spelt_out(&self, label: &str, value: &Value) -> String {
        let Some(&Quantity::Rate(name, per)) = self.worded(label) else {
            return without_article(&self.phrase(label, value).text);
        };
        let has_unit = per == Per::Time && self.has_minutes || per == Per::Distance && self.has_kilometres;
        match value {
            Value::String(rate) => format!("{name} {rate}"),
            _ if has_unit => format!("{name} {} {}", self.rate(value), self.each(per)),
            _ => format!("{name} {}", self.rate(value)),
        }
    }

    /// The [`Self::name`] of each label. Two that name the same day say it once.
    pub fn names<'a>(&self, labels: impl IntoIterator<Item = (&'a String, &'a Value)>) -> String {
        let labels: Vec<_> = labels.into_iter().collect();
        let has_instance = labels.iter().any(|(label, _)| *label == "instance");
        let is_repeat = |label: &str, value: &Value| {
            let names_it = |(_, instance): &(&String, &Value)| shown(value).contains(&shown(instance));
            has_instance && self.days.contains(label) && labels.iter().filter(|it| it.0 == "instance").any(names_it)
        };
        let own = labels.iter().filter(|(label, value)| !is_repeat(label, value));
        own.map(|(label, value)| self.name(label, value)).collect::<Vec<_>>().join(", ")
    }

    /// For a cell or a tick under the label's [`Self::title`]: `4 h`.
    pub fn cell(&self, label: &str, value: &Value) -> String {
        match (self.quantities.get(label), self.amount(label, value)) {
            (Some(Quantity::Rule(rule)), _) => self.rule_cell(*rule, value).unwrap_or_else(|| shown(value)),
            (Some(Quantity::Width | Quantity::Length(_)), Some(time)) => self.exactly(time),
            (Some(Quantity::Chance | Quantity::Spread(_)), Some(percent)) => format!("{percent}%"),
            _ => shown(value),
        }
    }

    /// For a column or an axis: `Window width`, `Tardiness charge (£ a minute)`.
    pub fn title(&self, label: &str) -> String {
        match self.worded(label) {
            Some(Quantity::Rate(name, per)) => {
                let unit = self.currency().map(|currency| format!("{currency} {}", self.each(*per)));
                with_unit(&capitalised(name), unit.as_deref())
            }
            Some(Quantity::Width) => "Window width".into(),
            Some(Quantity::Spread(what)) => format!("Spread in {what}"),
            Some(Quantity::Chance) => "Target on time".into(),
            Some(Quantity::Rule(rule)) => capitalised(rule.topic()),
            _ if label == "instance" => "Day".into(),
            _ => label.to_owned(),
        }
    }

    /// The same for an axis whose ticks are plain numbers.
    pub fn title_with_unit(&self, label: &str) -> String {
        let quantity = self.quantities.get(label);
        let is_time = matches!(quantity, Some(Quantity::Width | Quantity::Length(_) | Quantity::Rule(Rule::Reload)));
        with_unit(&self.title(label), (is_time && self.has_minutes).then_some("min"))
    }

    /// What the label is, within a sentence: `window width`.
    pub fn topic(&self, label: &str) -> String {
        match self.worded(label) {
            Some(Quantity::Rate(name, _)) => (*name).into(),
            Some(Quantity::Width) => "window width".into(),
            Some(Quantity::Spread(what)) => format!("spread in {what}"),
            Some(Quantity::Chance) => "target on time".into(),
            Some(Quantity::Rule(rule)) => rule.topic().into(),
            _ if label == "instance" => "day".into(),
            _ => label.to_owned(),
        }
    }

    /// The quantity whose words stand for a label. One with a stage's name in it keeps that, since nothing else would
    /// tell it from the other stage's.
    fn worded(&self, label: &str) -> Option<&Quantity> {
        if label.contains('.') { None } else { self.quantities.get(label) }
    }

    /// `None` where the unit of time is not known.
    pub(super) fn minutes(&self, time: f64) -> Option<f64> {
        if self.has_minutes { Some(time) } else { self.has_hours.then_some((6e7 * time).round() / 1e6) }
    }

    pub fn windows(&self, width: f64) -> String {
        match self.minutes(width) {
            None => format!("windows {width} wide"),
            Some(minutes @ 60.0..) if minutes % 60.0 == 0.0 => format!("{}-hour windows", minutes / 60.0),
            Some(minutes) => format!("{minutes}-minute windows"),
        }
    }

    /// A length of time that a user chose, which no rounding may turn into another's.
    pub fn exactly(&self, time: f64) -> String {
        match self.minutes(time) {
            None => time.to_string(),
            Some(minutes) if minutes.fract() == 0.0 => hours_and_minutes(minutes),
            Some(minutes) => format!("{minutes}\u{a0}min"),
        }
    }

    /// With all of its digits, and at least those of the cents if it has any.
    fn rate(&self, value: &Value) -> String {
        let digits = shown(value);
        let has_one_decimal = digits.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 1);
        self.in_currency(&(digits + if has_one_decimal { "0" } else { "" }))
    }

    fn each(&self, per: Per) -> &'static str {
        match per {
            Per::Time => self.each_time_unit(),
            Per::Distance if self.has_kilometres => "a km",
            Per::Distance => "per unit of distance",
            Per::Vehicle => "a vehicle",
            Per::Order => "an order",
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn values_are_named_as_a_sentence_would() {
        let said = |label: &str, value: Value| {
            let phrase = Wording::sample().phrase(label, &value);
            format!("{} {}", phrase.opening(), phrase.verb("save"))
        };
        assert_eq!(said("width", json!(240)), "4-hour windows save");
        assert_eq!(said("width", json!("1.5h")), "90-minute windows save");
        assert_eq!(said("width", json!("own")), "The “own” width saves");
        assert_eq!(said("tardiness", json!(0.5)), "A tardiness charge of £0.50 a minute saves");
        assert_eq!(said("windows", json!("priced")), "“priced” windows save");
        assert_eq!(said("mu", json!(2)), "mu 2 saves");
    }
}
