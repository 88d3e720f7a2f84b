//! A case as a study sees it: with its labels, and the stages that it came through.

use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::Value;

use super::{Case, Totals};
use crate::control::Remarks;

/// What tells one case from another, in the order in which the stages set it.
pub type Labels = IndexMap<String, Value>;

/// A label or a setting as a person would write it: text without quotes, `2` for `2.0`, `[1, 0]` for a list.
pub fn shown(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or_default().to_string(),
        Value::Array(items) => {
            let items: Vec<String> = items.iter().map(shown).collect();
            format!("[{}]", items.join(", "))
        }
        Value::Object(map) => {
            let entries: Vec<String> = map.iter().map(|(key, item)| format!("{key}: {}", shown(item))).collect();
            format!("{{{}}}", entries.join(", "))
        }
        Value::Null => "none".into(),
        other => other.to_string(),
    }
}

/// Whether `text`, from a pipeline or a table, is this value of a label.
pub fn is_named(value: &Value, text: &str) -> bool {
    shown(value) == text || value.as_f64().is_some_and(|number| text.parse() == Ok(number))
}

/// The labels that every case has without being given them.
pub const DERIVED_LABELS: [&str; 2] = ["stage", "family"];

pub fn is_seed(label: &str) -> bool {
    label == "seed" || label.ends_with(".seed")
}

/// Whether a label has a name that days go by.
pub fn is_named_as_a_day(label: &str) -> bool {
    ["instance", "family", "day", "date", "weekday"].iter().any(|day| day.eq_ignore_ascii_case(label))
}

/// A label that two stages vary is named `stage.setting`.
pub fn setting_of(label: &str) -> &str {
    label.rsplit('.').next().unwrap_or(label)
}

/// A label of a case that the stage `stage` gave, derived ones included.
pub fn label(labels: &Labels, stage: &str, name: &str) -> Option<Value> {
    labels.get(name).cloned().or_else(|| match name {
        "stage" => Some(stage.into()),
        "family" => Some(family(labels.get("instance")?.as_str()?).into()),
        _ => None,
    })
}

/// `R1` for `R101` and `R1_10_4`. For any other name, what comes before its first `-`, `_` or digit.
fn family(instance: &str) -> String {
    let (letters, rest) = match instance.find(|c: char| c.is_ascii_digit() || c == '-' || c == '_') {
        Some(end) if end > 0 => instance.split_at(end),
        _ => (instance, ""),
    };
    let upper = letters.to_uppercase();
    match rest.chars().next() {
        Some(series @ ('1' | '2')) if ["R", "C", "RC"].contains(&upper.as_str()) => format!("{upper}{series}"),
        _ => letters.to_owned(),
    }
}

/// `R101, lambda 2`: the labels of a case in a few words.
pub fn caption(labels: &Labels) -> String {
    let part = |(name, value): (&String, &Value)| {
        if name == "instance" { shown(value) } else { format!("{name} {}", shown(value)) }
    };
    labels.iter().map(part).collect::<Vec<_>>().join(", ")
}

/// One stage that a case came through.
#[derive(Debug)]
pub struct Step {
    /// The stage's id.
    pub stage: String,
    /// The kind of stage, as in `use`.
    pub kind: &'static str,
    /// A map of every setting, defaults included. A setting with no value is null.
    pub settings: Arc<Value>,
    /// The totals after it, if there was a plan.
    pub totals: Option<Totals>,
    pub feasible: Option<bool>,
    /// From when it was computed.
    pub remarks: Remarks,
}

impl Step {
    /// Whether it gives a case its routes.
    pub fn makes_routes(&self) -> bool {
        ["routes", "construct", "tabu", "optimize", "assign"].contains(&self.kind)
    }
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub labels: Labels,
    /// The labels that a `best` stage chose among. They say which case won, and play no part in later grouping.
    pub chosen: Vec<String>,
    /// From `load` or `generate` to the stage that gave this case.
    pub trail: Vec<Arc<Step>>,
    pub case: Arc<Case>,
}

impl Outcome {
    /// The id of the stage that gave this case.
    pub fn stage(&self) -> &str {
        self.trail.last().map_or("", |step| &step.stage)
    }

    pub fn label(&self, name: &str) -> Option<Value> {
        label(&self.labels, self.stage(), name)
    }

    /// Whether a label says which day this case is: by its name, or since it chose the file or the sheet to load.
    pub fn is_day(&self, label: &str) -> bool {
        let setting = setting_of(label);
        let loaded = self.trail.first().and_then(|source| source.settings.get(setting));
        let is_source = ["path", "sheet"].contains(&setting) && loaded.is_some() && loaded == self.labels.get(label);
        is_named_as_a_day(label) || is_source
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn families_follow_solomons_names() {
        let names = ["R101", "rc208", "C2_10_1", "A-n32-k5", "town-100", "monday", "2024"];
        assert_eq!(names.map(super::family), ["R1", "RC2", "C2", "A", "town", "monday", "2024"]);
    }
}
