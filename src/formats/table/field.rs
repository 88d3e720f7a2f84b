//! The names that a column goes by.

/// A column that a kind of table knows, by its own name and then by others in use, the likeliest first.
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
        let title = split_unit(title).0;
        self.0.iter().position(|name| same_title(name, title))
    }
}

/// Titles are the same whatever their case, spacing and punctuation.
pub fn same_title(a: &str, b: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = char> {
        text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase)
    }
    letters(a).next().is_some() && letters(a).eq(letters(b))
}

/// `Service` and `min` from `Service (min)` or `Service [min]`.
pub fn split_unit(title: &str) -> (&str, &str) {
    title.split_once(['(', '[']).map_or((title, ""), |(name, unit)| (name, unit.trim_end_matches([')', ']']).trim()))
}
