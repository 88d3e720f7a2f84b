//! Speed limits, as numbers or as the name of a national rule such as `DE:urban`.

use super::tags::Tags;

const KILOMETRES_PER_MILE: f32 = 1.609344;
const WALKING_PACE: f32 = 7.0;
/// What stands for a road without a limit. A higher figure counts as this too.
const UNLIMITED: f32 = 130.0;

/// In km/h, along the way and against it.
pub fn limits(tags: &Tags) -> [Option<f32>; 2] {
    ["maxspeed:forward", "maxspeed:backward"].map(|own| {
        let keys = [own, "maxspeed", "maxspeed:type", "source:maxspeed", "zone:maxspeed"];
        keys.iter().find_map(|key| lowest(tags.get(key)?))
    })
}

/// Of a list such as `50;30`.
fn lowest(values: &str) -> Option<f32> {
    let limits = values.split([';', '|']).filter_map(|value| limit(value.trim()));
    limits.filter(|&limit| limit >= 1.0).reduce(f32::min).map(|limit| limit.min(UNLIMITED))
}

fn limit(value: &str) -> Option<f32> {
    if let Some((country, rule)) = value.split_once(':') {
        return national(country, rule);
    }
    let (number, unit) = value.split_at(value.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(value.len()));
    match (number.parse::<f32>(), unit.trim()) {
        (Ok(number), "" | "km/h" | "kmh" | "kph") => Some(number),
        (Ok(number), "mph") => Some(number * KILOMETRES_PER_MILE),
        (Err(_), "none") => Some(UNLIMITED),
        (Err(_), "walk") => Some(WALKING_PACE),
        _ => None,
    }
}

/// `country` may have a region, as in `BE-VLG`.
fn national(country: &str, rule: &str) -> Option<f32> {
    let counts_miles = ["GB", "UK", "US"].iter().any(|code| country.starts_with(code));
    let unit = if counts_miles { KILOMETRES_PER_MILE } else { 1.0 };
    if let Ok(zone) = rule.trim_start_matches("zone").trim_start_matches(':').parse::<f32>() {
        return Some(unit * zone);
    }
    let limit = match (rule, country) {
        ("living_street" | "walk", _) => return Some(WALKING_PACE),
        ("nsl_restricted" | "urban", _) if counts_miles => 30.0,
        ("nsl_single" | "rural", _) if counts_miles => 60.0,
        ("nsl_dual" | "motorway", _) if counts_miles => 70.0,
        ("bicycle_road" | "cyclestreet", _) | ("urban", "BE-BRU") => 30.0,
        ("urban", "RU" | "BY") => 60.0,
        ("urban", _) => 50.0,
        ("rural", "DE" | "AT") => 100.0,
        ("rural", "CH" | "LI" | "FR" | "NL" | "DK" | "NO" | "FI") => 80.0,
        ("rural", "SE" | "BE-VLG" | "BE-BRU") => 70.0,
        ("rural", _) => 90.0,
        ("trunk" | "expressway", _) => 100.0,
        ("motorway", _) => 120.0,
        _ => return None,
    };
    Some(unit * limit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_is_read_in_each_of_its_forms() {
        let known = [
            ("50", 50),
            ("60 km/h", 60),
            ("30 mph", 48),
            ("20mph", 32),
            ("50; 30", 30),
            ("none", 130),
            ("walk", 7),
            ("DE:urban", 50),
            ("DE:rural", 100),
            ("FR:rural", 80),
            ("DE:zone:30", 30),
            ("FR:zone30", 30),
            ("GB:zone20", 32),
            ("GB:nsl_single", 97),
        ];
        for (value, expected) in known {
            assert_eq!(lowest(value).map(|limit| limit.round() as i32), Some(expected), "{value}");
        }
        for value in ["", "0", "signals", "sign", "-5", "5 knots", "DE:NaN", "XX:other"] {
            assert_eq!(lowest(value), None, "{value}");
        }
    }
}
