//! Warns where skills, setups, reloads or breaks are hardly what was meant.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

use super::break_fit::warn_of_idle_breaks;
use crate::control::Control;
use crate::fault::{closest, listed};
use crate::model::{Feature, Problem, short};

/// No reload or break takes this few minutes, and many take as many hours.
const BRIEF: f64 = 1.5;
/// The most hours in a day of work.
const DAY: f64 = 24.0;
/// The most names that one warning lists.
const MOST_LISTED: usize = 5;
/// Skills are held against this many different needs.
const MOST_COMPARED: usize = 200;

pub fn warn_of_rules(problem: &Problem, control: &Control) {
    warn_of_idle_breaks(problem, control);
    of_noted_needs(problem, control);
    of_skills(problem, control);
    of_setups(problem, control);
    of_releases(problem, control);
    if problem.counts_minutes() {
        of_hours(problem, control);
    }
}

/// On a night shift, 02:30 is the morning before it.
fn of_releases(problem: &Problem, control: &Control) {
    let early = problem
        .customer_sites()
        .iter()
        .filter(|site| site.release.is_some_and(|release| problem.is_a_night_early(release)));
    let ids = listed(early.map(|site| &site.id), MOST_LISTED);
    if problem.horizon().close.is_finite() && !ids.is_empty() {
        control.warn(format!(
            "the `release` of these customers is before the shift starts, and so holds nothing back: {ids}; \
             for the next morning, write 02:30 as 26:30"
        ));
    }
}

/// Each word once whatever its capitals, by its lower case.
fn distinct<'a>(words: impl Iterator<Item = &'a String>) -> IndexMap<String, &'a str> {
    words.map(|word| (word.to_lowercase(), word.as_str())).collect()
}

fn of_noted_needs(problem: &Problem, control: &Control) {
    let needy = problem.customer_sites().iter().filter(|site| !site.noted_needs.is_empty());
    let needs = listed(needy.map(|site| format!("{} needs {}", site.id, site.noted_needs.join(" and "))), MOST_LISTED);
    if !needs.is_empty() {
        control.warn(format!(
            "no vehicle has `skills`, so any vehicle may serve these customers: {needs}; \
             give the vehicles `skills` in `fleet`, or `ignore` the column in `load`"
        ));
    }
}

fn of_skills(problem: &Problem, control: &Control) {
    let customers = || problem.customer_sites().iter();
    let needs = distinct(customers().flat_map(|site| &site.needs));
    let skills = distinct(problem.fleet.iter().flat_map(|vehicle| &vehicle.skills));
    if needs.is_empty() && !skills.is_empty() {
        control.warn("no customer has `needs`, so the `skills` limit nothing; `columns: {needs: ...}` in `load` names the column");
    }
    // Where such a customer must be served, that is an error.
    if skills.is_empty() && !needs.is_empty() && customers().all(|site| site.needs.is_empty() || site.decline.is_some())
    {
        let needs = listed(needs.values(), MOST_LISTED);
        control.warn(format!("no vehicle has `skills`, so none can serve the optional customers who need {needs}"));
    }
    let unneeded = skills.iter().filter(|(skill, _)| !needs.contains_key(*skill));
    for (_, skill) in unneeded.take(MOST_COMPARED) {
        if let Some(need) = closest(skill, needs.values().copied().take(MOST_COMPARED)) {
            control.warn(format!("no customer needs the skill `{skill}`; is it `{need}`?"));
        }
    }
}

fn of_setups(problem: &Problem, control: &Control) {
    if !Feature::Setups.is_in(problem) {
        return;
    }
    let mut by_row = HashMap::new();
    let mut by_position = HashMap::new();
    let mut differing = HashSet::new();
    for site in problem.customers() {
        let own = &problem.sites[site];
        let in_row = *by_row.entry(own.row).or_insert(site);
        let at_position = own.position.map(|position| *by_position.entry(position.map(f64::to_bits)).or_insert(site));
        // A matrix has few enough sites to look at each pair.
        let mut in_matrix = (problem.depots..site).take_while(|_| problem.network.distances.is_some());
        let at_no_distance = in_matrix.find(|&other| problem.is_one_place(other, site));
        for first in [Some(in_row), at_position, at_no_distance].into_iter().flatten() {
            if problem.sites[first].setup != own.setup {
                differing.extend([first, site]);
            }
        }
    }
    if !differing.is_empty() {
        let sites = problem.customers().filter(|site| differing.contains(site)).map(|site| &problem.sites[site]);
        let setups = listed(sites.map(|site| format!("{} has {}", site.id, short(site.setup))), MOST_LISTED);
        control.warn(format!(
            "stops at one place differ in `setup`, and that of the first one visited is charged: {setups}"
        ));
    }
}

fn of_hours(problem: &Problem, control: &Control) {
    let breaks = || problem.fleet.iter().flat_map(|vehicle| &vehicle.breaks);
    let warn_up_to = |most: f64, what: &str, times: &mut dyn Iterator<Item = f64>| {
        if let Some(time) = times.filter(|&time| time > 0.0 && time <= most).reduce(f64::min).map(short) {
            control.warn(format!("{what} is {time} minutes; if that is hours, write `{time}h`"));
        }
    };
    warn_up_to(BRIEF, "`reload`", &mut problem.fleet.iter().filter_map(|vehicle| vehicle.reload));
    warn_up_to(BRIEF, "the `duration` of a break", &mut breaks().map(|rule| rule.duration));
    warn_up_to(DAY, "the `after` of a break", &mut breaks().filter_map(|rule| rule.longest_stretch()));
}
