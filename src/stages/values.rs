//! Types of settings that several stages share. Their schemas tell the pipeline's reader how to take the text.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::formats::{parse_clock, parse_length_of_time, parse_rate};
use crate::model::clock;

/// A path, whose file's content goes into the cache key.
pub const FILE_FORMAT: &str = "file";
/// A path or a pattern. The stage runs once for each file.
pub const FILES_FORMAT: &str = "files";
/// A number, a clock time or a length such as `2h`, read as minutes.
pub const MOMENT_FORMAT: &str = "time";
/// A number, or money for a length of time such as `18/h`.
pub const RATE_FORMAT: &str = "rate";
/// A number and `%`.
pub const PERCENT_FORMAT: &str = "percentage";

/// Gives a newtype a schema of its own.
macro_rules! schema {
    ($name:ident, $schema:tt) => {
        impl JsonSchema for $name {
            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                json_schema!($schema)
            }
        }
    };
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct FilePath(pub String);
schema!(FilePath, { "type": "string", "format": FILE_FORMAT });

/// Any number of paths and patterns in the pipeline, and one file by the time the stage is built.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct EachFile(pub FilePath);
schema!(EachFile, {
    "anyOf": [
        { "type": "string", "format": FILES_FORMAT },
        { "type": "array", "items": { "type": "string", "format": FILES_FORMAT }, "minItems": 1 }
    ]
});

/// A moment or a length of time. `08:30` and `8.5h` are 510.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "Value")]
pub struct Time(pub f64, Written);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Written {
    #[default]
    Plain,
    Clock,
    WithUnit,
}

impl Time {
    /// Whether it was written as a clock time.
    pub fn is_clock(self) -> bool {
        self.1 == Written::Clock
    }

    /// Whether it was written as just a number.
    pub fn is_plain(self) -> bool {
        self.1 == Written::Plain
    }
}

impl TryFrom<Value> for Time {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        let plain = value.as_f64().map(|minutes| Self(minutes, Written::Plain));
        let clock = || Some(Self(parse_clock(value.as_str()?)?, Written::Clock));
        let with_unit = || Some(Self(parse_length_of_time(value.as_str()?)?, Written::WithUnit));
        plain.or_else(clock).or_else(with_unit).ok_or("not a time")
    }
}

impl From<Time> for Value {
    fn from(Time(minutes, written): Time) -> Self {
        match (written, minutes.fract()) {
            (Written::Plain, _) => minutes.into(),
            (Written::WithUnit, _) => format!("{minutes} min").into(),
            (Written::Clock, 0.0) => clock(minutes).into(),
            (Written::Clock, part) => format!("{}:{:06.3}", clock(minutes.floor()), part * 60.0).into(),
        }
    }
}

schema!(Time, {
    "type": ["number", "string"],
    "format": MOMENT_FORMAT,
    "minimum": 0,
    "pattern": "^([0-9]+(:[0-9]{2}){0,2} ?([AaPp][Mm])?|([0-9.]+ ?[A-Za-z]+ ?)+[0-9]*)$"
});

/// Money for each unit of time. `18/h` is 0.3 for a minute.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "Value")]
pub struct Rate(pub f64, Option<String>);

impl Rate {
    pub fn of(amount: f64) -> Self {
        Self(amount, None)
    }
}

impl TryFrom<Value> for Rate {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        let with_unit = |text: &str| Some(Self(parse_rate(text)?, Some(text.to_owned())));
        value.as_f64().map(Self::of).or_else(|| with_unit(value.as_str()?)).ok_or("not a rate")
    }
}

impl From<Rate> for Value {
    fn from(Rate(amount, written): Rate) -> Self {
        written.map_or(amount.into(), Self::from)
    }
}

schema!(Rate, { "type": ["number", "string"], "format": RATE_FORMAT, "minimum": 0, "pattern": "^[€$£]?[0-9.]+.*(/|per ).+$" });

/// A number that cannot be negative.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Amount(pub f64);
schema!(Amount, { "type": "number", "minimum": 0 });

/// A number above 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Positive(pub f64);
schema!(Positive, { "type": "number", "exclusiveMinimum": 0 });

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Probability(pub f64);
schema!(Probability, { "type": "number", "minimum": 0, "maximum": 1 });

/// Such as `10%`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Percentage(String);
schema!(Percentage, { "type": "string", "format": PERCENT_FORMAT, "pattern": "^[0-9.]+ ?%$" });

impl Percentage {
    /// As a share of 1. The pipeline's reader has seen to it that there is a number.
    pub fn share(&self) -> f64 {
        self.0.trim_end_matches('%').parse().map_or(0.0, |percent: f64| percent / 100.0)
    }
}

/// A share of 1, such as `0.95` or `95%`.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
#[schemars(description = "")]
pub enum Share {
    Number(Amount),
    Percentage(Percentage),
}

impl Share {
    pub fn value(&self) -> f64 {
        match self {
            Self::Number(number) => number.0,
            Self::Percentage(percentage) => percentage.share(),
        }
    }
}

/// One value, or a list of them.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
#[schemars(description = "")]
pub enum OneOrMore<T> {
    One(T),
    More(Vec<T>),
}

impl<T> OneOrMore<T> {
    pub fn as_slice(&self) -> &[T] {
        match self {
            Self::One(value) => std::slice::from_ref(value),
            Self::More(values) => values,
        }
    }
}

/// The word that a pipeline uses for a choice.
pub fn name_of(choice: impl Serialize) -> String {
    serde_json::to_value(choice).map(|value| crate::model::shown(&value)).unwrap_or_default()
}
