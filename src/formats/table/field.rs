//! The names that a column goes by.

/// A column that a kind of table knows, by its own name and then by others in use, the likeliest first.
/// They are in lower-case ASCII.
#[derive(Clone, Copy, PartialEq)]
pub struct Field(pub &'static [&'static str]);

impl Field {
    pub const ID: Self = Self(&[
        "id",
        "stop id",
        "customer id",
        "cust no",
        "customer no",
        "customer number",
        "location id",
        "site id",
        "node id",
        "order id",
        "stop",
        "customer",
        "code",
        "node",
        "name",
        "location",
    ]);
    pub const OPEN: Self = Self(&[
        "open",
        "opens",
        "tw start",
        "tw open",
        "tw early",
        "window start",
        "window open",
        "time window start",
        "ready time",
        "ready",
        "earliest",
        "earliest time",
        "open time",
        "opening time",
        "start time",
        "time from",
        "from",
        "start",
    ]);
    pub const CLOSE: Self = Self(&[
        "close",
        "closes",
        "tw end",
        "tw close",
        "tw late",
        "window end",
        "window close",
        "time window end",
        "due date",
        "due time",
        "due",
        "latest",
        "latest time",
        "close time",
        "closing time",
        "end time",
        "deadline",
        "time to",
        "until",
        "to",
        "end",
    ]);
    pub const PRICE: Self = Self(&["price", "revenue", "fee"]);

    pub fn name(self) -> &'static str {
        self.0[0]
    }

    /// Which of its names `title` is.
    pub fn rank(self, title: &str) -> Option<usize> {
        // What stands in brackets may be a part of the name, as in `Window (start)`.
        [title, split_unit(title).0].into_iter().find_map(|title| {
            let title: String = letters(title).take(50).collect();
            self.0.iter().position(|name| name.bytes().filter(u8::is_ascii_alphanumeric).eq(title.bytes()))
        })
    }
}

fn letters(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase)
}

/// Titles are the same whatever their case, spacing and punctuation.
pub fn same_title(a: &str, b: &str) -> bool {
    letters(a).next().is_some() && letters(a).eq(letters(b))
}

/// Whether a sheet would give this name to a row or a column of sums, which would pass for one more customer or day.
pub fn is_total(name: &str) -> bool {
    ["total", "totals", "subtotal", "grand total", "sum"].iter().any(|total| same_title(total, name))
}

/// `Service` and `min` from `Service (min)` or `Service [min]`.
pub fn split_unit(title: &str) -> (&str, &str) {
    title.split_once(['(', '[']).map_or((title, ""), |(name, unit)| (name, unit.trim_end_matches([')', ']']).trim()))
}

/// The unit that a title names: in brackets, or else as its last word, as in `duration_s`.
fn unit(title: &str) -> String {
    match split_unit(title) {
        (name, "") => name.rsplit([' ', '_', '-']).next().unwrap_or(name),
        (_, unit) => unit.trim_start_matches("in "),
    }
    .trim_end_matches('.')
    .to_lowercase()
}

/// The minutes in the unit of time that a title names.
pub fn minutes_in(title: &str) -> Option<f64> {
    match unit(title).as_str() {
        "h" | "hr" | "hrs" | "hour" | "hours" => Some(60.0),
        "min" | "mins" | "minutes" => Some(1.0),
        "s" | "sec" | "secs" | "seconds" => Some(1.0 / 60.0),
        _ => None,
    }
}

/// The kilometres in the unit of length that a title names.
pub fn kilometres_in(title: &str) -> Option<f64> {
    match unit(title).as_str() {
        "m" | "metres" | "meters" => Some(0.001),
        "km" | "kilometres" | "kilometers" => Some(1.0),
        "mi" | "miles" => Some(1.609_344),
        _ => None,
    }
}
