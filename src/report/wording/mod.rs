//! Figures in the study's own currency and units, and [labels] in the words of a sentence.

mod labels;
mod rules;

use std::collections::{HashMap, HashSet};

use serde_json::Value;

pub use self::labels::Phrase;
use self::labels::Quantity;
pub use self::rules::Rule;
use super::figures::{chance, fixed, is_share, metric_heading, rounded};
use crate::fault::{Fault, Result};
use crate::formats::comparison::Words;
use crate::model::{Metric, Outcome};

/// The currencies that are written with a sign.
const SIGNS: [(&str, &str); 3] = [("EUR", "€"), ("GBP", "£"), ("USD", "$")];

#[derive(Default)]
pub struct Wording {
    currency: Option<String>,
    /// Whether every case counts time in minutes, and distance in kilometres.
    has_minutes: bool,
    has_kilometres: bool,
    /// Whether every case has clock times.
    has_clock: bool,
    /// Whether every case is of the one recipe that counts in hours.
    has_hours: bool,
    /// The labels that are settings of a kind that has words of its own.
    quantities: HashMap<String, Quantity>,
    /// The labels that say which day a case is.
    days: HashSet<String>,
    traffic: HashSet<String>,
}

impl Wording {
    /// Without a `currency`, it takes the one that the tables of all cases name.
    pub fn new(currency: Option<&str>, outcomes: &[&Outcome]) -> Result<Self> {
        let problems = || outcomes.iter().map(|outcome| &outcome.case.problem);
        let read: HashSet<Option<&str>> = problems().map(|it| it.as_read.currency.as_deref().map(sign_of)).collect();
        let given = currency.map(sign_of);
        let is_sign = |currency: &str| SIGNS.iter().any(|(_, sign)| *sign == currency);
        if let Some(given) = given.filter(|given| is_sign(given))
            && let Some(other) = read.iter().flatten().filter(|&&other| is_sign(other) && other != given).min()
        {
            let fault = Fault::new(format!("`currency` is {given}, and the input has amounts in {other}"));
            return Err(fault.help("a report converts nothing; leave `currency` out").into());
        }
        let shared = if read.len() == 1 { read.iter().next().copied().flatten() } else { None };
        Ok(Self {
            currency: given.or(shared).map(str::to_owned),
            has_minutes: outcomes.iter().all(|outcome| counts_minutes(outcome)),
            has_kilometres: problems().all(|problem| problem.as_read.distance_unit.as_deref() == Some("km")),
            has_clock: problems().all(|problem| problem.clock),
            has_hours: outcomes
                .iter()
                .all(|it| it.trail.first().is_some_and(|step| step.settings["recipe"] == "retail")),
            quantities: labels::quantities(outcomes),
            days: labels::days(outcomes),
            traffic: labels::traffic(outcomes),
        })
    }

    pub fn currency(&self) -> Option<&str> {
        self.currency.as_deref()
    }

    /// An amount for a sentence: `£4,210`, `−£12.50`, `35 kr`.
    pub fn money(&self, amount: f64) -> String {
        self.in_currency(&rounded(amount))
    }

    /// A number that is already written, with the currency.
    pub fn in_currency(&self, number: &str) -> String {
        match &self.currency {
            None => number.to_owned(),
            Some(word) if word.ends_with(char::is_alphabetic) || word.ends_with('.') => format!("{number}\u{a0}{word}"),
            Some(sign) => {
                let digits = number.trim_start_matches(['−', '+']);
                format!("{}{sign}{digits}", &number[..number.len() - digits.len()])
            }
        }
    }

    /// The heading of a column of amounts: `Cost (£)`.
    pub fn money_heading(&self, name: &str) -> String {
        with_unit(name, self.currency())
    }

    /// A length of time: `45 min`, `2 h`, `9 h 20 min`. It is a plain number where the unit is not known.
    pub fn length(&self, time: f64) -> String {
        if self.has_minutes { hours_and_minutes(time) } else { rounded(time) }
    }

    pub fn distance(&self, distance: f64) -> String {
        rounded(distance) + if self.has_kilometres { "\u{a0}km" } else { "" }
    }

    /// A metric's figure for a sentence.
    pub fn figure(&self, metric: Metric, figure: f64) -> String {
        match metric {
            _ if metric.is_punctuality() => chance(figure / 100.0),
            _ if is_share(metric) => fixed(figure, 1) + "%",
            _ if metric.is_money() => self.money(figure),
            Metric::Duration | Metric::PromisedWidth => self.length(figure),
            Metric::Distance => self.distance(figure),
            _ if metric.is_count() && figure.fract() != 0.0 => fixed(figure, 1),
            _ => rounded(figure),
        }
    }

    /// The size of a difference between two of a metric's figures.
    pub fn gap(&self, metric: Metric, difference: f64) -> String {
        match difference.abs() {
            gap if is_share(metric) => format!("{}\u{a0}points", fixed(gap, 1 + usize::from(gap < 0.1))),
            // The near end of a clear range must not read as nothing.
            gap if gap > 0.0 && gap < 0.1 && metric.is_count() => fixed(gap, 2),
            gap => self.figure(metric, gap),
        }
    }

    /// A metric as a table or an axis names it, with its unit.
    pub fn heading(&self, metric: Metric) -> String {
        with_unit(&metric_heading(metric), self.unit(metric))
    }

    fn unit(&self, metric: Metric) -> Option<&str> {
        match metric {
            _ if metric.is_money() => self.currency(),
            Metric::Duration | Metric::PromisedWidth => self.time_unit(),
            Metric::Distance => self.has_kilometres.then_some("km"),
            _ => None,
        }
    }

    pub fn time_unit(&self) -> Option<&'static str> {
        self.has_minutes.then_some("min")
    }

    /// What a rate for time is for.
    pub fn each_time_unit(&self) -> &'static str {
        if self.has_minutes { "a minute" } else { "per unit of time" }
    }
}

impl Words for Wording {
    fn label_heading(&self, label: &str) -> String {
        self.title(label)
    }

    fn label_cell(&self, label: &str, value: &Value) -> String {
        self.cell(label, value)
    }

    fn metric_heading(&self, metric: Metric) -> String {
        self.heading(metric)
    }

    fn difference_heading(&self, metric: Metric) -> String {
        with_unit("Difference", if is_share(metric) { Some("points") } else { self.unit(metric) })
    }
}

/// The rates of a `preset` are for minutes, so a study that takes one counts in those.
fn counts_minutes(outcome: &Outcome) -> bool {
    let has_preset = |settings: &Value| !settings["preset"].is_null();
    let types = |settings: &Value| settings["types"].as_array().is_some_and(|types| types.iter().any(has_preset));
    outcome.case.problem.counts_minutes()
        || outcome.trail.iter().any(|it| has_preset(&it.settings) || types(&it.settings))
}

/// `time` is in minutes.
fn hours_and_minutes(time: f64) -> String {
    let minutes = time.abs().round();
    let sign = if time < 0.0 { "−" } else { "" };
    let text = match (fixed((minutes / 60.0).floor(), 0), minutes % 60.0) {
        _ if minutes < 10.0 => format!("{} min", (10.0 * time.abs()).round() / 10.0),
        _ if minutes < 60.0 => format!("{minutes} min"),
        (hours, 0.0) => format!("{hours} h"),
        (hours, rest) => format!("{hours} h {rest} min"),
    };
    format!("{sign}{}", text.replace(' ', "\u{a0}"))
}

fn sign_of(currency: &str) -> &str {
    let known = SIGNS.iter().find(|(code, _)| code.eq_ignore_ascii_case(currency));
    known.map_or(currency, |(_, sign)| sign)
}

fn with_unit(name: &str, unit: Option<&str>) -> String {
    unit.map_or_else(|| name.to_owned(), |unit| format!("{name} ({unit})"))
}

#[cfg(test)]
impl Wording {
    /// Pounds and minutes, with `width` and `tardiness` as settings.
    pub fn sample() -> Self {
        let quantities = ["width", "tardiness"].map(|name| (name.into(), Quantity::of(name).unwrap()));
        Self { currency: Some("£".into()), has_minutes: true, quantities: quantities.into(), ..Self::default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sign_goes_before_an_amount_and_a_word_after_it() {
        let money = |currency| Wording::new(currency, &[]).unwrap().money(-1234.5678);
        let written = [Some("gbp"), Some("R$"), Some("kr."), None].map(money);
        assert_eq!(written, ["−£1,235", "−R$1,235", "−1,235\u{a0}kr.", "−1,235"]);
    }

    #[test]
    fn a_small_gap_in_routes_is_not_written_as_none() {
        assert_eq!([0.03, 0.24, 1.0].map(|gap| Wording::sample().gap(Metric::Routes, gap)), ["0.03", "0.2", "1"]);
    }

    #[test]
    fn long_times_are_in_hours() {
        let lengths =
            [0.26, 45.2, 59.7, 560.0, -90.0].map(|time| Wording::sample().length(time).replace('\u{a0}', " "));
        assert_eq!(lengths, ["0.3 min", "45 min", "1 h", "9 h 20 min", "−1 h 30 min"]);
    }
}
