//! Says where a history is too thin, or too odd, for its fit to be trusted.

use crate::analysis::fit::FEWEST_LEGS;
use crate::control::Control;
use crate::fault::{Error, counted, listed};
use crate::formats::Input;
use crate::model::variation::Laws;
use crate::model::{Feature, Fit, History, HourFit, LeftOut, Problem, Variation, short};

/// A fit to fewer days or legs than these is rough.
const ENOUGH_DAYS: usize = 15;
const ENOUGH_LEGS: usize = 300;
/// Departures that are this many minutes off on average may be in another time zone.
const ZONE: f64 = 45.0;
/// Work that takes this many times as long as planned, or as short, may be in another unit.
const ODD_PACE: f64 = 1.6;
/// Real legs vary by more than this.
const LEAST_SPREAD: f64 = 0.02;

pub fn too_little(input: Input, legs: usize, left_out: LeftOut) -> Error {
    let usable = counted(legs, "usable leg");
    let needed =
        if legs < FEWEST_LEGS { format!("a fit takes {FEWEST_LEGS}") } else { "more that cannot be right".into() };
    let fault = input.fault(format!("the history has {usable} from one stop to the next, and {needed}"));
    let causes = listed(left_out.causes().map(|(count, cause)| format!("{count} {cause}")), 5);
    let left_out = if causes.is_empty() { String::new() } else { format!("left out are {causes}; ") };
    fault
        .help(format!("{left_out}give a row for each stop of each route, or set `travel`, `service` and `day` by hand"))
        .into()
}

pub fn warn_of_fit(variation: &Variation, history: &History, problem: &Problem, control: &Control) {
    let fit = variation.fit.as_ref().expect("it was fitted");
    of_size(fit, control);
    of_back_test(fit, history, control);
    of_oddities(fit, variation.laws(), control);
    let hours: Vec<&HourFit> = fit.hours.iter().filter(|hour| hour.stands_out()).collect();
    if Feature::Traffic.is_in(problem) {
        if !hours.is_empty() {
            control.warn(
                "some hours of the history are slower than others, so its planned times seem to lack the `traffic` that \
                 this study has; its slowness then counts twice, and the windows come out too late",
            );
        }
    } else if !hours.is_empty() {
        let hours = listed(hours.iter().map(|hour| format!("{:02}:00", hour.hour)), 6);
        control.warn(format!(
            "in the history, the hours from {hours} differ from the rest of the day, and the fit treats all hours alike; \
             windows near them will hold less often than the others"
        ));
    }
}

fn of_size(fit: &Fit, control: &Control) {
    if fit.days < ENOUGH_DAYS || fit.legs < ENOUGH_LEGS {
        let unknown = if fit.days == 1 { ", and one day cannot show how days differ" } else { "" };
        control.warn(format!(
            "too little history: it has {} on {}{unknown}, so the chances are rough; give it {ENOUGH_DAYS} days and \
             {ENOUGH_LEGS} legs or more",
            counted(fit.legs, "usable leg"),
            counted(fit.days, "day")
        ));
    }
    if !fit.has_departures {
        control.warn(
            "most routes of the history have no actual time for leaving the depot, so a late departure does not show, and \
             the windows may be too early; give each route a row with the id that the depot has in this study",
        );
    }
    let left_out = fit.left_out.total();
    if left_out - fit.left_out.waiting > fit.legs / 3 {
        let causes = listed(fit.left_out.causes().map(|(count, cause)| format!("{count} {cause}")), 5);
        control.warn(format!("of the {} legs of the history, the fit leaves out {causes}", left_out + fit.legs));
    }
}

fn of_back_test(fit: &Fit, history: &History, control: &Control) {
    let Some(level) = fit.shortfall() else { return };
    let cause = match fit.left_out {
        LeftOut { out_of_order, skipped, wild, .. } if 20 * (out_of_order + skipped + wild) > fit.legs => {
            "many stops have no actual time, or are out of order, which the fit leaves out"
        }
        _ if !history.has_openings => "if drivers wait for windows, give the history a column `open`",
        _ => "the days are less alike than the fit assumes",
    };
    control.warn(format!(
        "on days of the history that the fit had not seen, {}% windows held only {}% of the time, so ask for a higher \
         `on_time` than you need; {cause}",
        short(100.0 * level.on_time),
        (100.0 * level.held).round()
    ));
}

fn of_oddities(fit: &Fit, laws: &Laws, control: &Control) {
    if fit.pace > ODD_PACE || fit.pace < 1.0 / ODD_PACE {
        control.warn(format!(
            "the work of the history took {} times its planned time, and so will all work in this study; check that \
             `planned` and `actual` are the right columns, in one unit",
            short(fit.pace)
        ));
    }
    if let Some(delay) = laws.departure.as_ref().map(|law| law.mean()).filter(|delay| delay.abs() >= ZONE) {
        control.warn(format!(
            "the routes of the history left {} minutes {} than planned on average, and so will those of this study; check \
             that `planned` and `actual` are in one time zone",
            delay.abs().round(),
            if delay > 0.0 { "later" } else { "earlier" }
        ));
    }
    if [&laws.travel, &laws.service, &laws.day].iter().all(|law| law.deviation() < LEAST_SPREAD) {
        control
            .warn("the actual times of the history hardly vary around the planned ones; check that they are measured");
    }
}
