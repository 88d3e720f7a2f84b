//! The values of the labels that are operating rules: `no breaks`, `a 20-minute reload`, `up to 2 trips per vehicle`.

use serde_json::Value;

use super::{Phrase, Wording};
use crate::formats::amount_of;
use crate::model::shown;
use crate::report::figures::moment;

#[derive(Clone, Copy, PartialEq)]
pub enum Rule {
    Reload,
    Trips,
    Breaks,
    Skills,
}

/// Whether a value says that there is none of the thing.
fn is_none(value: &Value) -> bool {
    value == "none" || value.as_array().is_some_and(Vec::is_empty)
}

impl Rule {
    pub(super) fn topic(self) -> &'static str {
        match self {
            Self::Reload => "reload time",
            Self::Trips => "limit on trips",
            Self::Breaks => "break rule",
            Self::Skills => "set of skills",
        }
    }

    /// Whether all that can be done under `value` can be done under `other`, as far as the two values tell.
    pub fn is_stricter(self, value: &Value, other: &Value) -> bool {
        let [own_amount, other_amount] = [value, other].map(|it| amount_of(it).unwrap_or(f64::INFINITY));
        match self {
            _ if value.is_null() || other.is_null() => false,
            Self::Reload => own_amount > other_amount,
            Self::Trips => own_amount < other_amount,
            Self::Breaks => !is_none(value) && is_none(other),
            Self::Skills => is_none(value) && !is_none(other),
        }
    }
}

impl Wording {
    /// `None` for a value that the setting does not take, such as a word from `labels`.
    pub(super) fn rule_phrase(&self, rule: Rule, value: &Value) -> Option<Phrase> {
        Some(match rule {
            // The file or an earlier stage may have set it.
            _ if value.is_null() => Phrase::one(format!("the {} left unset", rule.topic())),
            Rule::Reload if is_none(value) => Phrase::one("no reloading".into()),
            Rule::Reload => Phrase::one(self.lasting(amount_of(value)?, "reload")),
            Rule::Trips if value == "unlimited" => Phrase::one("no limit on trips".into()),
            Rule::Trips if value.as_f64()? == 1.0 => Phrase::one("one trip per vehicle".into()),
            Rule::Trips => Phrase::several(format!("up to {} trips per vehicle", shown(value))),
            Rule::Breaks if is_none(value) => Phrase::several("no breaks".into()),
            Rule::Breaks => {
                let breaks: Vec<String> = value.as_array()?.iter().map(|it| self.pause(it)).collect::<Option<_>>()?;
                let phrase = if breaks.len() == 1 { Phrase::one } else { Phrase::several };
                phrase(breaks.join(" plus "))
            }
            Rule::Skills if is_none(value) => Phrase::several("no skills".into()),
            Rule::Skills => {
                let skills: Vec<String> = value.as_array()?.iter().map(|it| format!("“{}”", shown(it))).collect();
                match &skills[..] {
                    [only] => Phrase::one(format!("the skill {only}")),
                    _ => Phrase::several(format!("the skills {}", skills.join(" and "))),
                }
            }
        })
    }

    /// Under the rule's topic, where there is little room: `20 min`, `30 min, 12:00–14:00`.
    pub(super) fn rule_cell(&self, rule: Rule, value: &Value) -> Option<String> {
        let items: Vec<String> = match rule {
            _ if value.is_null() => return Some("not set".into()),
            Rule::Trips if value.as_f64().is_some() => return Some(shown(value)),
            Rule::Reload if !is_none(value) => return Some(self.exactly(amount_of(value)?)),
            Rule::Breaks if !is_none(value) => {
                value.as_array()?.iter().map(|it| self.brief_pause(it)).collect::<Option<_>>()?
            }
            Rule::Skills if !is_none(value) => value.as_array()?.iter().map(shown).collect(),
            _ => return Some(self.rule_phrase(rule, value)?.text),
        };
        Some(items.join(" + "))
    }

    /// `a 30-minute break`, or `a break of 30` where the unit of time is not known.
    pub fn lasting(&self, time: f64, noun: &str) -> String {
        let Some(minutes) = self.minutes(time) else { return format!("a {noun} of {time}") };
        let starts_with_vowel = minutes.to_string().starts_with('8') || [11.0, 18.0].contains(&minutes.floor());
        format!("{} {minutes}-minute {noun}", if starts_with_vowel { "an" } else { "a" })
    }

    fn pause(&self, setting: &Value) -> Option<String> {
        let pause = self.lasting(amount_of(&setting["duration"])?, "break");
        Some(match self.span(setting) {
            Some([open, close]) => format!("{pause} between {open} and {close}"),
            None => format!("{pause} after at most {}", self.exactly(amount_of(&setting["after"])?)),
        })
    }

    fn brief_pause(&self, setting: &Value) -> Option<String> {
        let duration = self.exactly(amount_of(&setting["duration"])?);
        Some(match self.span(setting) {
            Some([open, close]) => format!("{duration}, {open}–{close}"),
            None => format!("{duration} after {}", self.exactly(amount_of(&setting["after"])?)),
        })
    }

    fn span(&self, setting: &Value) -> Option<[String; 2]> {
        let end = |index: usize| Some(moment(amount_of(&setting["between"][index])?, self.has_clock));
        Some([end(0)?, end(1)?])
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_rule_is_named_in_a_sentence_and_in_a_cell() {
        let wording = Wording { has_clock: true, ..Wording::sample() };
        let said = |rule, value: Value| {
            let both = format!("{}; {}", wording.rule_phrase(rule, &value)?.text, wording.rule_cell(rule, &value)?);
            Some(both.replace('\u{a0}', " "))
        };
        let lunch = json!({"duration": 30, "between": ["12:00", 840]});
        let rest = json!({"duration": "45 min", "after": "4.5h"});
        for (rule, value, words) in [
            (Rule::Reload, json!("none"), "no reloading; no reloading"),
            (Rule::Reload, json!(null), "the reload time left unset; not set"),
            (Rule::Reload, json!(18), "an 18-minute reload; 18 min"),
            (Rule::Trips, json!(1), "one trip per vehicle; 1"),
            (Rule::Trips, json!("unlimited"), "no limit on trips; no limit on trips"),
            (Rule::Breaks, json!([]), "no breaks; no breaks"),
            (Rule::Breaks, json!([lunch]), "a 30-minute break between 12:00 and 14:00; 30 min, 12:00–14:00"),
            (Rule::Breaks, json!([rest]), "a 45-minute break after at most 4 h 30 min; 45 min after 4 h 30 min"),
            (Rule::Skills, json!(["cold", "lift"]), "the skills “cold” and “lift”; cold + lift"),
        ] {
            assert_eq!(said(rule, value).unwrap(), words);
        }
        assert_eq!(said(Rule::Breaks, json!("union")), None);
    }
}
