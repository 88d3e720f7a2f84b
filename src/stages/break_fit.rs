//! Holds the rules on breaks against the shifts of the vehicles.

use crate::control::Control;
use crate::fault::{Error, Fault, Result, listed};
use crate::model::{BreakRule, Due, MINUTES_PER_DAY, Problem, TOLERANCE, Window, clock, short};

/// The most vehicle types that one message names.
const MOST_LISTED: usize = 5;

/// Fails for each break that fits in the shift of none of the types that have it.
pub fn ensure_breaks_fit(problem: &Problem) -> Result<()> {
    let fault = |(rule, types): (BreakRule, Vec<usize>)| {
        let causes = types.iter().map(|&vehicle| Some((vehicle, misfit(problem, vehicle, &rule)?)));
        let causes = by_type(problem, causes.collect::<Option<_>>()?);
        let fault = Fault::new(format!("the {} fits in no shift: {causes}", rule.described(problem)));
        Some(Fault { help: next_day(problem, &rule), ..fault })
    };
    Error::unless_none(rules(problem).into_iter().filter_map(fault).collect())
}

/// Warns of each break that no route of some type would take.
pub fn warn_of_idle_breaks(problem: &Problem, control: &Control) {
    for (rule, types) in rules(problem) {
        let mut idle = Vec::new();
        let mut avoided = Vec::new();
        for vehicle in types {
            if let Some(cause) = never_due(problem, vehicle, &rule) {
                idle.push((vehicle, cause));
            } else if let Some(cause) = misfit(problem, vehicle, &rule) {
                avoided.push((vehicle, cause));
            }
        }
        let described = rule.described(problem);
        if !idle.is_empty() {
            control.warn(format!("the {described} never falls due: {}", by_type(problem, idle)));
        }
        if !avoided.is_empty() {
            control.warn(format!("routes must end before the {described} falls due: {}", by_type(problem, avoided)));
        }
    }
}

/// Each rule once, with the types in use that have it.
fn rules(problem: &Problem) -> Vec<(BreakRule, Vec<usize>)> {
    let mut rules: Vec<(BreakRule, Vec<usize>)> = Vec::new();
    for (index, vehicle) in problem.fleet.iter().enumerate().filter(|(_, vehicle)| vehicle.count != Some(0)) {
        for rule in &vehicle.breaks {
            match rules.iter_mut().find(|(other, _)| other == rule) {
                Some((_, types)) if types.contains(&index) => {}
                Some((_, types)) => types.push(index),
                None => rules.push((*rule, vec![index])),
            }
        }
    }
    rules
}

fn by_type(problem: &Problem, causes: Vec<(usize, String)>) -> String {
    let named = |(vehicle, cause): (usize, String)| match problem.fleet.len() {
        1 => cause,
        _ => format!("for the type {} {cause}", problem.fleet[vehicle].name),
    };
    listed(causes.into_iter().map(named), MOST_LISTED)
}

/// From the earliest departure to the latest return, with any overtime.
fn hours(problem: &Problem, vehicle: usize) -> Window {
    Window::new(problem.fleet[vehicle].shift.open, problem.latest_return(vehicle))
}

/// Why a vehicle type could not take the break.
fn misfit(problem: &Problem, vehicle: usize, rule: &BreakRule) -> Option<String> {
    let hours = hours(problem, vehicle);
    let max_duration = problem.fleet[vehicle].max_duration;
    if rule.duration > hours.width() + TOLERANCE {
        return Some(format!("the shift lasts {}", short(hours.width())));
    }
    if rule.duration > max_duration + TOLERANCE {
        return Some(format!("`max_duration` is {}", short(max_duration)));
    }
    let span = rule.span()?;
    if span.close < hours.open {
        return Some(format!("the shift starts at {}", problem.time(hours.open)));
    }
    let ends_too_late = span.open + rule.duration > hours.close + TOLERANCE;
    ends_too_late.then(|| format!("the shift ends at {}", problem.time(hours.close)))
}

/// Why no route of a vehicle type is long enough, or out at the right time, to need the break.
fn never_due(problem: &Problem, vehicle: usize, rule: &BreakRule) -> Option<String> {
    let hours = hours(problem, vehicle);
    let longest = hours.width().min(problem.fleet[vehicle].max_duration);
    let too_short = |needed: f64| (longest <= needed).then(|| format!("a route lasts {} at most", short(longest)));
    match rule.due {
        Due::After(stretch) => too_short(stretch),
        Due::Between(span) if hours.open >= span.open => {
            Some(format!("the shift starts at {} and not before the span", problem.time(hours.open)))
        }
        Due::Between(span) if hours.close <= span.close => {
            Some(format!("the shift ends at {} and not after the span", problem.time(hours.close)))
        }
        Due::Between(span) => too_short(span.width()),
    }
}

/// The remedy for a span in the small hours of a night shift.
fn next_day(problem: &Problem, rule: &BreakRule) -> Option<String> {
    let open = rule.span()?.open;
    problem
        .is_a_night_early(open)
        .then(|| format!("count on past midnight: {} the next day is {}", clock(open), clock(open + MINUTES_PER_DAY)))
}
