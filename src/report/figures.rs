//! Numbers as a reader wants them: grouped in thousands, sensibly rounded, with a true minus sign.

use serde_json::Value;

use crate::model::{Metric, clock, short, shown};

/// `1,234.50`. What rounds to zero has no sign.
pub fn fixed(value: f64, decimals: usize) -> String {
    grouped(&format!("{value:.decimals$}"))
}

/// `+12.50` or `−12.50`.
pub fn signed(value: f64, decimals: usize) -> String {
    let text = fixed(value, decimals);
    if value > 0.0 && !is_zero(&text) { format!("+{text}") } else { text }
}

/// A figure for a sentence: `4,210`, `12.50`, `35`.
pub fn rounded(value: f64) -> String {
    if value.abs() >= 100.0 || value.fract() == 0.0 {
        fixed(value, 0)
    } else if value.abs() < 0.01 {
        grouped(&short(value))
    } else {
        fixed(value, 2)
    }
}

/// A share as `38%`, or `3.8%` where it is small.
pub fn percent(share: f64) -> String {
    if share > 0.0 && share < 0.0005 {
        return "under 0.1%".into();
    }
    format!("{}%", fixed(100.0 * share, usize::from(share.abs() < 0.0995)))
}

/// What `revenue` covers of a larger `cost`. It never reads as all of it.
pub fn covered(revenue: f64, cost: f64) -> String {
    if revenue / cost > 0.99 { "over 99%".into() } else { percent(revenue / cost) }
}

/// A probability as `97.3%`. Only what is certain reads as 0% or 100%.
pub fn chance(share: f64) -> String {
    match share {
        0.0 | 1.0 => format!("{}%", fixed(100.0 * share, 0)),
        ..0.0005 => "under 0.1%".into(),
        0.9995.. => "over 99.9%".into(),
        _ => format!("{}%", fixed(100.0 * share, 1)),
    }
}

/// A moment, as `08:30` on a clock and otherwise with at most one decimal.
pub fn moment(time: f64, on_clock: bool) -> String {
    if on_clock { clock(time) } else { fixed(time, usize::from(time.fract() != 0.0)) }
}

/// `161–171`, `from 08:00` or `any time`.
pub fn window(open: f64, close: Option<f64>, on_clock: bool) -> String {
    match close {
        Some(close) => format!("{}–{}", moment(open, on_clock), moment(close, on_clock)),
        None if open > 0.0 => format!("from {}", moment(open, on_clock)),
        None => "any time".into(),
    }
}

/// `1 route`, `1,200 routes`.
pub fn count(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", fixed(count as f64, 0), if count == 1 { "" } else { "s" })
}

/// `0.032` or `< 0.001`.
pub fn p_value(p: f64) -> String {
    if p < 0.001 { "< 0.001".into() } else { fixed(p, 3) }
}

/// `p = 0.032` or `p < 0.001`, kept on one line.
pub fn p_is(p: f64) -> String {
    format!("p {}{}", if p < 0.001 { "" } else { "= " }, p_value(p)).replace(' ', "\u{a0}")
}

/// A metric as a sentence names it.
pub fn metric_name(metric: Metric) -> String {
    match metric {
        Metric::Routes => "number of routes".into(),
        Metric::Trips => "number of trips".into(),
        Metric::EarlyLateCost => "cost of early or late service".into(),
        Metric::OnTimePercent => "share on time".into(),
        Metric::LeastOnTimePercent => "share on time at the least punctual customer".into(),
        Metric::VehiclesAtOnce => "number of vehicles on the road at once".into(),
        Metric::CostPerStop => "cost of an order".into(),
        Metric::ContributionPerStop => "contribution of an order".into(),
        Metric::VariationCost => "cost of everyday variation".into(),
        Metric::PromisedWidth => "mean width of the promised windows".into(),
        Metric::FreshCost => "cost on fresh days".into(),
        Metric::Duration => "working time".into(),
        Metric::BookedPercent => "share of requests that book".into(),
        Metric::GapPercent => "gap".into(),
        Metric::Seconds => "run time in seconds".into(),
        Metric::LpSeconds => "time in the LP".into(),
        Metric::PricingSeconds => "time in pricing".into(),
        Metric::Columns => "number of routes made".into(),
        other => other.name().replace('_', " "),
    }
}

/// A metric as a table or an axis names it.
pub fn metric_heading(metric: Metric) -> String {
    match metric {
        Metric::PenaltyRatio => "Penalty ratio (%)".into(),
        Metric::OnTimePercent => "On time (%)".into(),
        Metric::LeastOnTimePercent => "Worst customer on time (%)".into(),
        Metric::CostPerStop => "Cost per order".into(),
        Metric::ContributionPerStop => "Contribution per order".into(),
        Metric::Duration => "Working time".into(),
        Metric::EarlyLateCost => "Early or late cost".into(),
        Metric::BookedPercent => "Booked (%)".into(),
        Metric::GapPercent => "Gap (%)".into(),
        Metric::LpSeconds => "LP seconds".into(),
        Metric::Columns => "Routes made".into(),
        other => capitalised(&other.name().replace('_', " ")),
    }
}

/// Whether a metric is a percentage, so that its differences are in points and not in percent.
pub fn is_share(metric: Metric) -> bool {
    metric.is_punctuality() || matches!(metric, Metric::PenaltyRatio | Metric::GapPercent | Metric::BookedPercent)
}

/// A warning if `broken` of the `plans` behind a figure break a limit, which can make it look better than it is.
pub fn breach(broken: usize, plans: usize) -> Option<String> {
    match (broken, plans) {
        (0, _) => None,
        (_, 1) => Some("breaks a limit".into()),
        _ => Some(format!("a limit is broken in {} of {}", fixed(broken as f64, 0), count(plans, "plan"))),
    }
}

/// A name with its [`breach`], if it has one.
pub fn flagged(name: &str, broken: usize, plans: usize) -> String {
    breach(broken, plans).map_or_else(|| name.to_owned(), |breach| format!("{name} ({breach})"))
}

/// One label: `R101`, `scale 2` or `run “long”`. Without the marks, a word would read as part of the name.
pub fn setting(name: &str, value: &Value) -> String {
    match value {
        _ if name == "instance" => shown(value),
        Value::String(word) => format!("{name}\u{a0}“{word}”"),
        _ => format!("{name} {}", shown(value)),
    }
}

/// Labels as a pipeline or a published table has them.
pub fn labelled<'a>(labels: impl IntoIterator<Item = (&'a String, &'a Value)>) -> String {
    labels.into_iter().map(|(name, value)| setting(name, value)).collect::<Vec<_>>().join(", ")
}

pub fn capitalised(text: &str) -> String {
    text.chars().take(1).flat_map(char::to_uppercase).chain(text.chars().skip(1)).collect()
}

fn is_zero(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b'0' | b'.'))
}

fn grouped(plain: &str) -> String {
    let digits = plain.trim_start_matches('-');
    let mut text = String::with_capacity(plain.len() + 6);
    if digits.len() < plain.len() && !is_zero(digits) {
        text.push('−');
    }
    let whole = digits.bytes().take_while(u8::is_ascii_digit).count();
    for (at, c) in digits.char_indices() {
        if at > 0 && at < whole && (whole - at) % 3 == 0 {
            text.push(',');
        }
        text.push(c);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_are_grouped_rounded_and_signed() {
        assert_eq!([1234567.891, -999.999, -0.001].map(|v| fixed(v, 2)), ["1,234,567.89", "−1,000.00", "0.00"]);
        assert_eq!([2.0, -2.0, 0.01].map(|v| signed(v, 1)), ["+2.0", "−2.0", "0.0"]);
        assert_eq!([4210.4, 12.5, 35.0, 0.004].map(rounded), ["4,210", "12.50", "35", "0.004"]);
        assert_eq!([0.384, 0.0384, 0.0001].map(percent), ["38%", "3.8%", "under 0.1%"]);
        assert_eq!([0.0, 0.9734, 0.9999, 1.0].map(chance), ["0%", "97.3%", "over 99.9%", "100%"]);
    }

    #[test]
    fn a_window_may_have_no_end() {
        assert_eq!(window(510.0, Some(600.0), true), "08:30–10:00");
        assert_eq!([window(5.25, None, false), window(0.0, None, true)], ["from 5.2", "any time"]);
    }
}
