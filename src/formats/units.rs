//! The units that a title, a cell or a setting can state, and how numbers go from one to another.

/// What a unit measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Time,
    Length,
    Mass,
    Volume,
    Money,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    /// As messages write it.
    pub name: &'static str,
    pub quantity: Quantity,
    /// In seconds, metres, grams, litres or whole coins.
    size: f64,
}

impl Unit {
    pub const SECOND: Self = Self::new("seconds", Quantity::Time, 1.0);
    pub const MINUTE: Self = Self::new("minutes", Quantity::Time, 60.0);
    pub const HOUR: Self = Self::new("hours", Quantity::Time, 3600.0);
    const DAY: Self = Self::new("days", Quantity::Time, 86_400.0);
    pub const METRE: Self = Self::new("metres", Quantity::Length, 1.0);
    pub const KILOMETRE: Self = Self::new("km", Quantity::Length, 1000.0);
    pub const MILE: Self = Self::new("miles", Quantity::Length, 1609.344);
    /// Whatever currency the study is in.
    pub const MONEY: Self = Self::new("whole money", Quantity::Money, 1.0);

    const fn new(name: &'static str, quantity: Quantity, size: f64) -> Self {
        Self { name, quantity, size }
    }

    /// The unit that is spelt so, in any case.
    pub fn named(spelling: &str) -> Option<Self> {
        let spelling = spelling.trim().trim_end_matches('.').to_lowercase();
        let is_spelt = |spellings: &str| spellings.split(',').any(|known| known == spelling);
        UNITS.iter().find(|(_, spellings)| is_spelt(spellings)).map(|&(unit, _)| unit)
    }

    /// `value` of this unit in `other`, which measures the same.
    pub fn convert(self, value: f64, other: Self) -> f64 {
        debug_assert_eq!(self.quantity, other.quantity);
        if self.size == other.size { value } else { value * self.size / other.size }
    }

    /// Whether it is a currency, and not a hundredth or an unnamed one.
    pub fn is_currency(self) -> bool {
        self.quantity == Quantity::Money && self.size == 1.0 && self != Self::MONEY
    }
}

const fn currency(name: &'static str) -> Unit {
    Unit::new(name, Quantity::Money, 1.0)
}

/// Each unit with its spellings.
const UNITS: &[(Unit, &str)] = &[
    (Unit::new("milliseconds", Quantity::Time, 0.001), "milliseconds,millisecond,ms,msec,millis"),
    (Unit::SECOND, "seconds,second,s,sec,secs,sek"),
    (Unit::MINUTE, "minutes,minute,min,mins,minuten"),
    (Unit::HOUR, "hours,hour,h,hr,hrs,uur,std"),
    (Unit::DAY, "days,day,d"),
    (Unit::METRE, "metres,metre,meters,meter,m"),
    (Unit::KILOMETRE, "km,kms,kilometres,kilometre,kilometers,kilometer"),
    (Unit::MILE, "miles,mile,mi"),
    (Unit::new("feet", Quantity::Length, 0.3048), "feet,foot,ft"),
    (Unit::new("yards", Quantity::Length, 0.9144), "yards,yd"),
    (Unit::new("grams", Quantity::Mass, 1.0), "grams,gram,g,gr"),
    (Unit::new("kg", Quantity::Mass, 1000.0), "kg,kgs,kilo,kilos,kilograms,kilogram"),
    (Unit::new("tonnes", Quantity::Mass, 1e6), "tonnes,tonne,t"),
    (Unit::new("lb", Quantity::Mass, 453.592_37), "lb,lbs"),
    (Unit::new("ml", Quantity::Volume, 0.001), "ml,cm3,cm³"),
    (Unit::new("litres", Quantity::Volume, 1.0), "litres,litre,liters,liter,l,ltr,dm3,dm³"),
    (Unit::new("hl", Quantity::Volume, 100.0), "hl"),
    (Unit::new("m³", Quantity::Volume, 1000.0), "m³,m3,m^3,cbm,cubic metres,cubic meters"),
    (Unit::new("ft³", Quantity::Volume, 28.316_846_592), "ft³,ft3,cuft,cu ft,cft,cubic feet"),
    (currency("EUR"), "eur,euro,euros,€"),
    (currency("GBP"), "gbp,£"),
    (currency("USD"), "usd"),
    (currency("$"), "$,dollar,dollars"),
    (currency("CHF"), "chf"),
    (currency("kr"), "kr"),
    (currency("NOK"), "nok"),
    (currency("DKK"), "dkk"),
    (currency("PLN"), "pln"),
    (currency("CAD"), "cad"),
    (currency("AUD"), "aud"),
    (Unit::new("cents", Quantity::Money, 0.01), "cents,cent,ct,pence"),
];

/// Words that are units, and whose size depends on who writes them.
const UNSIZED: [&str; 11] =
    ["ton", "tons", "gal", "gallon", "gallons", "oz", "pounds", "weekly", "monthly", "yearly", "annual"];

/// What a charge that comes once may be said to be per.
const OCCASIONS: [&str; 14] = [
    "day", "route", "vehicle", "trip", "shift", "tour", "use", "stop", "order", "delivery", "drop", "visit",
    "customer", "van",
];

/// What stands in brackets without being a unit, as in `Window (start)`.
const QUALIFIERS: &str = "start end from to open close optional required max total hh:mm h:mm hh:mm:ss mm:ss 24h local \
                          time clock deg degrees decimal dd ° wgs84 #";

/// A unit as a title or a cell states it.
#[derive(Clone, Debug, PartialEq)]
pub enum Stated {
    Unit(Unit),
    /// Money for each of a unit, as in `EUR/h`.
    Rate {
        money: Unit,
        per: Unit,
    },
    /// As it was written, in lower case.
    Unknown(String),
}

/// The unit that the model keeps a column's numbers in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wanted {
    In(Unit),
    MoneyPer(Unit),
}

impl Wanted {
    pub const MINUTES: Self = Self::In(Unit::MINUTE);
    pub const MONEY: Self = Self::In(Unit::MONEY);
    pub const PER_MINUTE: Self = Self::MoneyPer(Unit::MINUTE);

    pub fn name(self) -> String {
        match self {
            Self::In(unit) => unit.name.to_owned(),
            Self::MoneyPer(unit) => format!("money per {}", singular(unit)),
        }
    }
}

fn singular(unit: Unit) -> &'static str {
    unit.name.strip_suffix('s').unwrap_or(unit.name)
}

impl Stated {
    /// The whole of `text` as a unit: `kg`, `EUR/h`, `per mile`.
    pub fn parse(text: &str) -> Self {
        let text = text.trim().trim_end_matches('.').to_lowercase();
        let rate = || {
            let (money, per) = text.split_once('/').or_else(|| text.split_once("per "))?;
            let money = if money.trim().is_empty() { Unit::MONEY } else { Unit::named(money)? };
            if money.quantity == Quantity::Money { Self::per(money, per.trim()) } else { None }
        };
        Unit::named(&text).map(Self::Unit).or_else(rate).unwrap_or(Self::Unknown(text))
    }

    fn per(money: Unit, per: &str) -> Option<Self> {
        let (count, name) = if per.starts_with(|c: char| c.is_ascii_digit()) { split_number(per) } else { ("1", per) };
        let count: f64 = count.parse().ok().filter(|&count| count > 0.0)?;
        let per = if OCCASIONS.contains(&name) { Unit::DAY } else { Unit::named(name)? };
        Some(Self::Rate { money: Unit { size: money.size / count, ..money }, per })
    }

    /// The unit that a column's title states: in brackets, or as words, as in `duration_s` and `Cost per hour`.
    pub fn in_title(title: &str) -> Option<Self> {
        let (name, bracketed) = split_brackets(title);
        let bracketed = bracketed.trim_start_matches("in ").to_lowercase();
        let is_unit = !bracketed.is_empty() && !QUALIFIERS.split(' ').any(|word| word == bracketed);
        match (is_unit.then(|| Self::parse(&bracketed)), Self::in_words(name)) {
            (Some(Self::Unit(money)), Some(Self::Rate { per, .. })) if money.quantity == Quantity::Money => {
                Some(Self::Rate { money, per })
            }
            (bracketed, in_words) => bracketed.or(in_words),
        }
    }

    fn in_words(name: &str) -> Option<Self> {
        let words = words(&name.replace('/', " per "));
        let is_money = |unit: &Unit| unit.quantity == Quantity::Money;
        let money = words.iter().filter_map(|word| Unit::named(word)).find(is_money);
        if let Some(at) = words.iter().position(|word| word == "per").filter(|&at| at + 1 < words.len()) {
            let is_counted = words[at + 1].starts_with(|c: char| c.is_ascii_digit());
            let per = words[at + 1..].iter().take(1 + usize::from(is_counted)).cloned().collect::<Vec<_>>().join(" ");
            // `Minutes per stop` are minutes.
            let own = Self::in_words(&words[..at].join(" "))
                .filter(|unit| unit.currency().is_none() && OCCASIONS.contains(&&*per));
            let rate = || Self::per(money.unwrap_or(Unit::MONEY), &per);
            return own.or_else(rate).or_else(|| Some(Self::Unknown(format!("per {per}"))));
        }
        if let Some(word) = words.iter().find(|word| UNSIZED.contains(&word.as_str())) {
            return Some(Self::Unknown(word.clone()));
        }
        if words.iter().any(|word| word == "hourly") {
            return Some(Self::Rate { money: money.unwrap_or(Unit::MONEY), per: Unit::HOUR });
        }
        // Before the end of a title these words mean something else, and so does a single letter.
        let is_clear = |word: &&String| word.len() > 1 && !["min", "second", "day", "days"].contains(&word.as_str());
        let last = words.last().filter(|word| !["d", "day", "t"].contains(&word.as_str()) || is_weight(&words));
        let candidates = last.into_iter().chain(words.iter().filter(is_clear));
        candidates.filter_map(|word| Unit::named(word)).next().map(Self::Unit)
    }

    /// `value` as the model wants it. `None` if this unit measures something else, or is not known.
    pub fn convert(&self, value: f64, wanted: Wanted) -> Option<f64> {
        match (self, wanted) {
            (Self::Unit(unit), Wanted::In(to)) if unit.quantity == to.quantity => Some(unit.convert(value, to)),
            (Self::Unit(money), Wanted::MoneyPer(_)) if money.quantity == Quantity::Money => {
                Some(money.convert(value, Unit::MONEY))
            }
            (Self::Unit(per), Wanted::MoneyPer(to)) if per.quantity == to.quantity => Some(to.convert(value, *per)),
            (Self::Rate { money, per }, Wanted::MoneyPer(to)) if per.quantity == to.quantity => {
                Some(to.convert(money.convert(value, Unit::MONEY), *per))
            }
            (Self::Rate { money, per }, Wanted::MONEY) if *per == Unit::DAY => Some(money.convert(value, Unit::MONEY)),
            _ => None,
        }
    }

    pub fn is_per_occasion(&self) -> bool {
        *self == Self::Rate { money: Unit::MONEY, per: Unit::DAY }
    }

    pub fn unit(&self) -> Option<Unit> {
        if let Self::Unit(unit) = self { Some(*unit) } else { None }
    }

    pub fn currency(&self) -> Option<Unit> {
        match self {
            Self::Unit(money) | Self::Rate { money, .. } => Some(*money).filter(|money| money.is_currency()),
            Self::Unknown(_) => None,
        }
    }

    pub fn name(&self) -> String {
        match self {
            Self::Unit(unit) => unit.name.to_owned(),
            Self::Rate { money, per } if money.name == Unit::MONEY.name => format!("money per {}", singular(*per)),
            Self::Rate { money, per } => format!("{} per {}", money.name, singular(*per)),
            Self::Unknown(text) => text.clone(),
        }
    }
}

/// Whether a last `t` is tonnes, and not the `t` of time in `start_t`.
fn is_weight(words: &[String]) -> bool {
    let weighs = |word: &String| ["weight", "demand", "load", "capacity", "payload", "mass"].contains(&word.as_str());
    words.last().is_some_and(|last| last == "t") && words.iter().any(weighs)
}

/// `Service` and `min` from `Service (min)` or `Service [min]`.
pub fn split_brackets(title: &str) -> (&str, &str) {
    let Some((name, rest)) = title.split_once(['(', '[']) else { return (title, "") };
    (name, rest.split([')', ']']).next().unwrap_or(rest).trim())
}

/// The words of a title in lower case, whether spaces, punctuation or capitals set them apart.
pub fn words(title: &str) -> Vec<String> {
    let letters: Vec<char> = title.chars().take(120).collect();
    let mut words = vec![String::new()];
    for (index, &letter) in letters.iter().enumerate() {
        let follows = |test: fn(char) -> bool| index > 0 && test(letters[index - 1]);
        let starts_a_word = letters.get(index + 1).is_some_and(|next| next.is_lowercase());
        let is_hump = letter.is_uppercase() && (follows(char::is_lowercase) || starts_a_word);
        let is_part = letter.is_alphanumeric() || "€$£".contains(letter);
        if is_hump || !is_part {
            words.push(String::new());
        }
        if is_part && let Some(word) = words.last_mut() {
            word.extend(letter.to_lowercase());
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

/// `18` and `EUR/h` from `18 EUR/h`. The second is empty if the text ends with its number.
pub fn split_number(text: &str) -> (&str, &str) {
    let Some(first_digit) = text.find(|c: char| c.is_ascii_digit()) else { return (text, "") };
    let is_exponent = |at: usize| {
        let power = text[at..].strip_prefix(['e', 'E']).map(|rest| rest.trim_start_matches(['+', '-']));
        power.is_some_and(|power| power.starts_with(|c: char| c.is_ascii_digit()))
    };
    let starts_unit = |&(at, c): &(usize, char)| {
        at > first_digit && (c.is_alphabetic() && !is_exponent(at) || c == '/' || "€$£".contains(c))
    };
    let at = text.char_indices().find(starts_unit).map_or(text.len(), |(at, _)| at);
    (text[..at].trim_end(), &text[at..])
}

/// The currency of `£5.50`.
pub fn leading_currency(text: &str) -> Option<Unit> {
    let rest = text.trim_start_matches(['€', '$', '£']);
    if rest.len() == text.len() { None } else { Unit::named(&text[..text.len() - rest.len()]) }
}

/// The minutes in `90 min`, `1.5h` or `1h 30min`.
pub fn parse_length_of_time(text: &str) -> Option<f64> {
    let mut rest = text.trim();
    let mut minutes = None;
    while !rest.is_empty() {
        let (number, after) = split_number(rest);
        let end = after.find(|c: char| !c.is_alphabetic()).unwrap_or(after.len());
        // After hours, `m` or nothing can only be minutes.
        let is_minutes = minutes.is_some() && ["", "m"].contains(&&after[..end]);
        let unit = if is_minutes { Unit::MINUTE } else { Unit::named(&after[..end])? };
        let part = Stated::Unit(unit).convert(super::cells::parse_number(number).ok()?, Wanted::MINUTES)?;
        minutes = Some(minutes.unwrap_or(0.0) + part);
        rest = after[end..].trim_start();
    }
    minutes.filter(|&minutes| minutes >= 0.0 && !text.contains('-'))
}

/// A label's number, also where it is written as `2h`, `1:30` or `18/h`.
pub fn amount_of(value: &serde_json::Value) -> Option<f64> {
    let Some(text) = value.as_str() else { return value.as_f64() };
    super::cells::parse_clock(text).or_else(|| parse_length_of_time(text)).or_else(|| parse_rate(text))
}

/// The money for each minute in `18/h`, `0.3 per min` or `18 EUR/h`.
pub fn parse_rate(text: &str) -> Option<f64> {
    let (number, unit) = split_number(text.trim_start_matches(['€', '$', '£', ' ']));
    let amount = super::cells::parse_number(number).ok().filter(|&amount| amount >= 0.0)?;
    match Stated::parse(unit) {
        // A day of work has no fixed length.
        rate @ Stated::Rate { per, .. } if per != Unit::DAY => rate.convert(amount, Wanted::PER_MINUTE),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_states_its_unit_in_brackets_or_in_words() {
        let kilograms = Wanted::In(Unit::named("kg").unwrap());
        let per_km = Wanted::MoneyPer(Unit::KILOMETRE);
        for (title, wanted, value) in [
            ("Service (h)", Wanted::MINUTES, 1800.0),
            ("serviceTimeMs", Wanted::MINUTES, 0.0005),
            ("tw_end_min", Wanted::MINUTES, 30.0),
            ("Seconds at the door", Wanted::MINUTES, 0.5),
            ("Time cost (EUR/h)", Wanted::PER_MINUTE, 0.5),
            ("Cost per hour (€)", Wanted::PER_MINUTE, 0.5),
            ("Hourly wage", Wanted::PER_MINUTE, 0.5),
            ("ct/km", per_km, 0.3),
            ("Cost per 100 km", per_km, 0.3),
            ("Seconds per stop", Wanted::MINUTES, 0.5),
            ("Demand (t)", kilograms, 30_000.0),
            ("weight_t", kilograms, 30_000.0),
            ("TOTAL_WEIGHT_KG", kilograms, 30.0),
            ("Fixed cost per day", Wanted::MONEY, 30.0),
        ] {
            let found = Stated::in_title(title).unwrap().convert(30.0, wanted).unwrap();
            assert!((found - value).abs() < 1e-9, "{title}: {found}");
        }
        assert!(
            ["Window (start)", "start_t", "min_start", "Open (HH:MM)"].map(Stated::in_title) == [const { None }; 4]
        );
        assert_eq!(Stated::in_title("Cost per month"), Some(Stated::Unknown("per month".into())));
        assert_eq!(Stated::in_title("capacity_tons"), Some(Stated::Unknown("tons".into())));
        assert_eq!(Stated::in_title("Price (EUR/kg)").unwrap().convert(1.0, Wanted::MONEY), None);
    }

    #[test]
    fn lengths_of_time_and_rates_come_to_minutes() {
        let lengths = ["90 min", "1.5h", "1h30", "1 h 30 m", "5400s"];
        assert_eq!(lengths.map(parse_length_of_time), [Some(90.0); 5]);
        assert_eq!(["90", "2 km", "-2h", "h", "5m"].map(parse_length_of_time), [None; 5]);
        assert_eq!(["18/h", "€18/h", "18 EUR per hour", "0.3/min"].map(parse_rate), [Some(0.3); 4]);
        assert_eq!(["18", "18h", "18/km", "100/day"].map(parse_rate), [None; 4]);
    }
}
