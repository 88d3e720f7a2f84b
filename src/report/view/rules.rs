//! The operating rules of a problem, in sentences.

use indexmap::IndexMap;
use serde::Serialize;

use crate::fault::listed;
use crate::model::{BreakRule, Due, Feature, Load, Problem, Profile, Site, VehicleType, Window, short};
use crate::report::figures::{capitalised, count, moment};
use crate::report::wording::Wording;

/// The most types in one sentence, and the most sentences on one topic.
const MOST_NAMED: usize = 8;

#[derive(Serialize)]
pub struct Rule {
    topic: &'static str,
    text: String,
}

type Describe = fn(&Problem, &Wording) -> String;

/// Empty for a problem that has none.
pub fn rules(problem: &Problem, wording: &Wording) -> Vec<Rule> {
    let topics: [(Feature, &str, Describe); 7] = [
        (Feature::Reloads, "Trips", trips),
        (Feature::Releases, "Release times", releases),
        (Feature::Breaks, "Breaks", breaks),
        (Feature::Pickups, "Returns", returns),
        (Feature::Skills, "Skills", skills),
        (Feature::Setups, "Setup", setups),
        (Feature::Traffic, "Traffic", traffic),
    ];
    let present = topics.into_iter().filter(|(feature, ..)| feature.is_in(problem));
    present.map(|(_, topic, text)| Rule { topic, text: text(problem, wording) }).collect()
}

/// A sentence for each rule, which names the types unless all have the same.
fn by_type(problem: &Problem, rule: impl Fn(&VehicleType) -> String) -> String {
    let mut types: IndexMap<String, Vec<&str>> = IndexMap::new();
    for vehicle in &problem.fleet {
        types.entry(rule(vehicle)).or_default().push(&vehicle.name);
    }
    let sentence = |(rule, names): (&String, &Vec<&str>)| match types.len() {
        1 => capitalised(rule) + ".",
        _ => format!("For {}: {rule}.", listed(names, MOST_NAMED)),
    };
    first_few(types.iter().map(sentence).collect())
}

/// The speeds that hold within the shifts.
fn traffic(problem: &Problem, _: &Wording) -> String {
    let Some(traffic) = &problem.network.traffic else { return String::new() };
    let horizon = problem.horizon();
    let speeds = |profile: &Profile| {
        let phrase = |(Window { open, close }, factor): (Window, f64)| {
            let percent = short((1000.0 * factor).round() / 10.0);
            let until =
                if close == horizon.close { "on".into() } else { format!("to {}", moment(close, problem.clock)) };
            format!("{percent}% from {} {until}", moment(open, problem.clock))
        };
        let phrases: Vec<String> = profile.periods(horizon).filter(|&(_, factor)| factor != 1.0).map(phrase).collect();
        if phrases.is_empty() { "100% all day".into() } else { listed(phrases, MOST_NAMED) }
    };
    let sentence = |(name, profile): (&String, &Profile)| match traffic.profiles.len() {
        1 => format!("Against the usual speed, vehicles drive at {}.", speeds(profile)),
        _ => format!("Speed on {name}, against the usual: {}.", speeds(profile)),
    };
    first_few(traffic.names.iter().zip(traffic.profiles.iter()).map(sentence).collect())
}

fn first_few(mut sentences: Vec<String>) -> String {
    if sentences.len() > MOST_NAMED {
        let others = sentences.split_off(MOST_NAMED);
        sentences.push(format!("And {} more like these.", others.len()));
    }
    sentences.join(" ")
}

/// `1 customer has`, `3 customers have`.
fn customers(problem: &Problem, is_such: impl Fn(&Site) -> bool, [one, several]: [&str; 2]) -> String {
    let such = problem.customer_sites().iter().filter(|site| is_such(site)).count();
    format!("{} {}", count(such, "customer"), if such == 1 { one } else { several })
}

/// `5 min`, `5 min to 8 min`.
fn range(figures: impl Iterator<Item = f64> + Clone, written: impl Fn(f64) -> String) -> String {
    let low = written(figures.clone().fold(f64::INFINITY, f64::min));
    let high = written(figures.fold(f64::NEG_INFINITY, f64::max));
    if low == high { low } else { format!("{low} to {high}") }
}

fn trips(problem: &Problem, wording: &Wording) -> String {
    by_type(problem, |vehicle| {
        let trips = match vehicle.most_trips() {
            1 => return "a vehicle makes one trip".into(),
            usize::MAX => "as many trips as fit in its day".into(),
            most => format!("up to {most} trips"),
        };
        let reload = wording.exactly(vehicle.reload.unwrap_or_default());
        format!("a vehicle may make {trips}, and takes {reload} to reload at the depot")
    })
}

fn releases(problem: &Problem, _: &Wording) -> String {
    let whose = customers(problem, |site| site.release.is_some(), ["has", "have"]);
    let releases = problem.customer_sites().iter().filter_map(|site| site.release);
    let times = range(releases, |time| moment(time, problem.clock));
    format!("{whose} an order that is released at a set time ({times}). A trip waits for all of its orders.")
}

fn breaks(problem: &Problem, wording: &Wording) -> String {
    let described = |rule: &BreakRule| {
        let pause = wording.lasting(rule.duration, "break");
        match rule.due {
            Due::Between(span) => {
                let [open, close] = [span.open, span.close].map(|time| moment(time, problem.clock));
                format!("starts {pause} between {open} and {close} if the route spans those times")
            }
            Due::After(longest) => format!("works at most {} without {pause}", wording.exactly(longest)),
        }
    };
    let rules = by_type(problem, |vehicle| match &vehicle.breaks[..] {
        [] => "a driver takes no break".into(),
        rules => format!("a driver {}", rules.iter().map(described).collect::<Vec<_>>().join(", and ")),
    });
    format!("{rules} A break counts as working time.")
}

fn returns(problem: &Problem, _: &Wording) -> String {
    let who = customers(problem, |site| site.pickup != Load::default(), ["hands", "hand"]);
    format!("{who} back goods for the depot. The load must fit after every stop.")
}

fn skills(problem: &Problem, _: &Wording) -> String {
    // Capitals make no difference, and the first spelling stands for all.
    let mut needs: IndexMap<String, &String> = IndexMap::new();
    for need in problem.customer_sites().iter().flat_map(|site| &site.needs) {
        needs.entry(need.to_lowercase()).or_insert(need);
    }
    let sentence = |(key, need): (&String, &&String)| {
        let is_among = |words: &[String]| words.iter().any(|word| word.to_lowercase() == *key);
        let who = customers(problem, |site| is_among(&site.needs), ["needs", "need"]);
        let able: Vec<&str> = problem.fleet.iter().filter(|it| is_among(&it.skills)).map(|it| &*it.name).collect();
        let vehicles = match able.len() {
            0 => "no vehicle has".into(),
            all if all == problem.fleet.len() => "every vehicle has".into(),
            1 => format!("only {} has", able[0]),
            _ => format!("only {} have", listed(able, MOST_NAMED)),
        };
        format!("{who} “{need}”, which {vehicles}.")
    };
    first_few(needs.iter().map(sentence).collect())
}

fn setups(problem: &Problem, wording: &Wording) -> String {
    let who = customers(problem, |site| site.setup > 0.0, ["has", "have"]);
    let setups = problem.customer_sites().iter().map(|site| site.setup).filter(|&setup| setup > 0.0);
    let times = range(setups, |time| wording.exactly(time));
    format!("{who} a setup time of {times} before service. It is spent once for stops in a row at one place.")
}
