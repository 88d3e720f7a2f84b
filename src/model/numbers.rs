//! Tolerances, and numbers as messages show them.

/// How far past a limit the audit lets a plan go. It absorbs rounding in sums and in the LP.
pub const TOLERANCE: f64 = 1e-6;

/// How far past a limit a solver may go. It is below [`TOLERANCE`], so what a solver accepts passes the audit.
pub const EPSILON: f64 = 1e-9;

/// The largest size of a number in an input. Beyond it, sums lose the precision that the tolerances count on.
pub const LARGEST: f64 = 1e12;

pub const MINUTES_PER_DAY: f64 = 1440.0;

/// One instruction, where `f64::max` takes several to look for NaN.
#[inline]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline]
pub fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// A number with at most two decimals, or more where two would hide it: `12`, `12.5`, `0.004`.
pub fn short(value: f64) -> String {
    if value.is_infinite() {
        return "no limit".into();
    }
    let decimals = if value != 0.0 && value.abs() < 0.01 { 6 } else { 2 };
    let text = format!("{value:.decimals$}");
    match text.trim_end_matches('0').trim_end_matches('.') {
        "-0" => "0".into(),
        trimmed => trimmed.into(),
    }
}

/// The middle value, or the lower of the two in the middle.
pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// Minutes after midnight as `08:30`. The next morning goes on counting: `26:00`.
pub fn clock(minutes: f64) -> String {
    if !minutes.is_finite() {
        return short(minutes);
    }
    let whole = minutes.round().abs() as u64;
    let sign = if minutes <= -0.5 { "-" } else { "" };
    format!("{sign}{:02}:{:02}", whole / 60, whole % 60)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_but_not_hidden() {
        assert_eq!([100.0, 12.504, 0.004, -0.0].map(short), ["100", "12.5", "0.004", "0"]);
        assert_eq!([510.0, 1560.0, 59.6].map(clock), ["08:30", "26:00", "01:00"]);
    }
}
