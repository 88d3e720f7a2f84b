//! Warns where the terms of a problem, taken together, are hardly what was meant.

use super::rule_doubts::warn_of_rules;
use crate::control::Control;
use crate::fault::{counted, listed};
use crate::model::{Feature, Load, MINUTES_PER_DAY, Problem, Profile, Site, Window, clock, median, short};

/// A usual window of at most this many minutes is no window for a delivery.
const NARROW: f64 = 5.0;
/// No vehicle costs this much for a minute, and many do for an hour.
const DEAR_MINUTE: f64 = 8.0;
/// The most hours in a day of work.
const DAY: f64 = 24.0;

pub fn warn_of_doubts(problem: &Problem, control: &Control) {
    of_capacity(problem, control);
    warn_of_rules(problem, control);
    warn_of_traffic(problem, control);
    if problem.counts_minutes() {
        of_windows(problem, control);
        of_nights(problem, control);
        of_small_hours(problem, control);
        of_vehicles(problem, control);
    }
}

pub fn warn_of_traffic(problem: &Problem, control: &Control) {
    let Some(traffic) = &problem.network.traffic else { return };
    let Window { open, close } = problem.horizon();
    let is_felt =
        |profile: &Profile| profile.factor_at(open) != 1.0 || profile.changes_between(open, close).next().is_some();
    if !traffic.profiles.iter().any(is_felt) {
        let until = if close.is_finite() { format!("to {}", problem.time(close)) } else { "on".into() };
        control.warn(format!("the `traffic` changes no speed during the shift, from {} {until}", problem.time(open)));
    }
    let mean = traffic.mean();
    let last_change = mean.changes().last().copied().unwrap_or(f64::INFINITY);
    let ends = problem.customer_sites().iter().flat_map(|site| &site.offers).map(|offer| offer.window.close);
    let last_moment = if close.is_finite() { close } else { ends.filter(|end| end.is_finite()).fold(open, f64::max) };
    let recurs =
        |&&change: &&f64| last_change.max(open) < change + MINUTES_PER_DAY && change + MINUTES_PER_DAY < last_moment;
    if problem.clock
        && let Some(&change) = mean.changes().iter().find(recurs)
    {
        control.warn(format!(
            "the plan runs into the next day, where the `traffic` does not begin again; for the change at {} then, add {}",
            clock(change),
            clock(change + MINUTES_PER_DAY)
        ));
    }
    if let [moment] = *mean.changes()
        && mean.factor_at(moment) < 1.0
        && open < moment
        && moment < close
    {
        control.warn(format!(
            "the traffic stays slow from {} on; if it clears, add that moment to `speeds` with the factor 1",
            problem.time(moment)
        ));
    }
}

fn of_capacity(problem: &Problem, control: &Control) {
    let has_capacity = problem.fleet.iter().any(|vehicle| vehicle.capacity != Load::UNLIMITED);
    let has_loads = problem.total_demand() != Load::default() || Feature::Pickups.is_in(problem);
    if has_capacity && !has_loads && problem.scenarios.is_empty() {
        control.warn(
            "no customer has a demand, so the capacity limits nothing; `columns: {demand: ...}` in `load` names the column",
        );
    }
}

fn of_windows(problem: &Problem, control: &Control) {
    let firm = problem.customer_sites().iter().filter(|site| site.flex.is_none());
    let widest = |site: &Site| site.offers.iter().map(|offer| offer.window.width()).fold(0.0, f64::max);
    if let Some(usual) = median(firm.map(widest)).filter(|&usual| usual <= NARROW) {
        let remedy = if problem.clock {
            "`width` in `adjust` or a `flex` stage gives room"
        } else {
            "`time_unit` in `load` says what their numbers mean"
        };
        control.warn(format!("a usual window is {} minutes wide; {remedy}", short(usual)));
    }
}

fn of_nights(problem: &Problem, control: &Control) {
    let shift = problem.horizon();
    let is_a_night_early = |site: &&Site| {
        site.offers.iter().any(|offer| offer.window.close < shift.open && offer.window.open + 1440.0 < shift.close)
    };
    let early: Vec<&Site> = problem.customer_sites().iter().filter(is_a_night_early).collect();
    if shift.close < f64::INFINITY
        && let Some(first) = early.first()
    {
        let close = first.offers.iter().map(|offer| offer.window.close).fold(f64::INFINITY, f64::min);
        control.warn(format!(
            "{} a window that closes before the shift starts at {}: {}; for the next morning, write {} as {}",
            if early.len() == 1 {
                "1 customer has".into()
            } else {
                format!("{} have", counted(early.len(), "customer"))
            },
            clock(shift.open),
            listed(early.iter().map(|site| &site.id), 5),
            clock(close),
            clock(close + 1440.0)
        ));
    }
}

/// `2:00-4:00` among windows by day is more likely the afternoon. With a shift, it would not be served at all.
fn of_small_hours(problem: &Problem, control: &Control) {
    let any = |site: &Site, test: fn(Window) -> bool| site.offers.iter().any(|offer| test(offer.window));
    let is_by_day = |site: &Site| any(site, |window| (480.0..780.0).contains(&window.open));
    let is_by_night = |site: &&Site| any(site, |window| window.open >= 60.0 && window.close <= 330.0);
    let by_night = listed(problem.customer_sites().iter().filter(is_by_night).map(|site| &site.id), 5);
    if problem.clock
        && problem.horizon().open == 0.0
        && !by_night.is_empty()
        && problem.customer_sites().iter().any(is_by_day)
    {
        control.warn(format!(
            "these customers have a window before dawn: {by_night}; for the afternoon, write 2:00 as 14:00"
        ));
    }
}

fn of_vehicles(problem: &Problem, control: &Control) {
    let dearest = (0..problem.fleet.len()).map(|vehicle| problem.rates_of(vehicle).per_time).fold(0.0, f64::max);
    if dearest >= DEAR_MINUTE {
        let rate = short(dearest);
        control.warn(format!("`per_time` is {rate} for each minute; if that is for an hour, write `{rate}/h`"));
    }
    let shortest = problem.fleet.iter().map(|vehicle| vehicle.max_duration).fold(f64::INFINITY, f64::min);
    if shortest <= DAY {
        let limit = short(shortest);
        control.warn(format!("`max_duration` is {limit} minutes; if that is hours, write `{limit}h`"));
    }
}
