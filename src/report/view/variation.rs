//! How times are taken to vary, and how well that fits the history.

use serde::Serialize;

use super::CaseRow;
use super::promises::asked;
use super::table::{Cell, Table};
use crate::fault::listed;
use crate::model::variation::{Law, Laws};
use crate::model::{self, BackTest, Fit, HourFit, Outcome, clock};
use crate::report::figures::{count, fixed, percent};
use crate::report::wording::Wording;

/// A study with more different variations than this shows the first.
const MOST_SHOWN: usize = 3;
/// The level of the back-test that the summary gives.
const HEADLINE_LEVEL: f64 = 0.9;
/// A mean that is nearer to the plan than this share is as planned.
const AS_PLANNED: f64 = 0.01;

#[derive(Serialize)]
pub struct Variation<'a> {
    /// The cases that it is for, unless it is for all.
    pub scope: Option<String>,
    /// What the back-test found, for the summary.
    #[serde(skip)]
    pub headline: Option<String>,
    /// Whether that casts doubt on every chance in the report, so that it has to come first.
    #[serde(skip)]
    pub is_doubtful: bool,
    sentences: Vec<String>,
    laws: Table,
    back_test: Option<Tested>,
    /// What the hours of the day show.
    by_hour: Option<String>,
    #[serde(skip)]
    pub hours: &'a [HourFit],
}

#[derive(Serialize)]
struct Tested {
    sentences: Vec<String>,
    table: Table,
}

impl<'a> Variation<'a> {
    /// One for each that the cases have.
    pub fn all(outcomes: &[&'a Outcome], rows: &[CaseRow], wording: &Wording) -> Vec<Self> {
        let mut found: Vec<(&model::Variation, Vec<&str>)> = Vec::new();
        for (outcome, row) in outcomes.iter().zip(rows) {
            let Some(variation) = &outcome.case.problem.variation else { continue };
            match found.iter().position(|(other, _)| other.laws() == variation.laws()) {
                Some(same) => found[same].1.push(&row.short),
                None if found.len() < MOST_SHOWN => found.push((variation, vec![&row.short])),
                None => {}
            }
        }
        let view = |(variation, names): (&'a model::Variation, Vec<&str>)| {
            let scope = (names.len() < outcomes.len()).then(|| format!("This holds for {}.", listed(names, 3)));
            Self::new(variation, scope, wording)
        };
        found.into_iter().map(view).collect()
    }

    fn new(variation: &'a model::Variation, scope: Option<String>, wording: &Wording) -> Self {
        let fit = variation.fit.as_deref();
        let back_test = fit.and_then(|fit| fit.back_test.as_ref());
        Self {
            scope,
            is_doubtful: fit.is_some_and(|fit| fit.shortfall().is_some()),
            headline: fit.map(|fit| verdict(fit, back_test)),
            sentences: match fit {
                Some(fit) => of_fit(fit, variation.laws(), wording),
                None => vec![
                    "These spreads are assumed, and not measured. Every chance in this report depends on them.".into(),
                ],
            },
            laws: laws(variation.laws(), fit.is_some(), wording),
            back_test: back_test.map(|test| tested(test, wording)),
            by_hour: fit.filter(|fit| fit.hours.len() > 1).map(by_hour),
            hours: fit.map_or(&[], |fit| &fit.hours),
        }
    }
}

fn verdict(fit: &Fit, back_test: Option<&BackTest>) -> String {
    if let Some(level) = fit.shortfall() {
        return format!(
            "The chances here are too hopeful: on past days, of the {} windows, only {} held.",
            asked(level.on_time),
            percent(level.held)
        );
    }
    let level = back_test.and_then(|test| test.levels.iter().find(|level| level.on_time == HEADLINE_LEVEL));
    let days = count(fit.days, "day");
    let Some(level) = level else {
        return format!("The chances rest on only {days} of arrivals, too few to test them on.");
    };
    let caveat = if fit.has_departures {
        ""
    } else {
        " That leaves out any delay in setting off, which the history does not show."
    };
    format!(
        "The method was tried on {days} of past arrivals: of the {} windows, {} held.{caveat}",
        asked(level.on_time),
        percent(level.held)
    )
}

fn against_plan(mean: f64) -> String {
    match mean - 1.0 {
        excess if excess.abs() < AS_PLANNED => "as long as planned".into(),
        excess if excess > 0.0 => format!("{} longer than planned", percent(excess)),
        excess => format!("{} less than planned", percent(-excess)),
    }
}

fn of_fit(fit: &Fit, laws: &Laws, wording: &Wording) -> Vec<String> {
    let [legs, routes, days] =
        [(fit.legs, "leg"), (fit.routes, "route"), (fit.days, "day")].map(|(it, noun)| count(it, noun));
    let mut sentences = vec![format!("The history has {legs} from one stop to the next, on {routes} over {days}.")];
    let [travel, service] = [&laws.travel, &laws.service].map(|law| against_plan(law.mean()));
    sentences.push(if fit.splits_service {
        format!("On average, driving took {travel} and service {service}.")
    } else {
        format!("It cannot tell driving from service. Together they took {travel}.")
    });
    if let Some(delay) = laws.departure.as_ref().map(Law::mean).filter(|delay| delay.abs() >= 0.5) {
        let side = if delay > 0.0 { "late" } else { "early" };
        sentences.push(format!("Vehicles left the depot {} {side}.", wording.length(delay.abs())));
    }
    if fit.routes_differ {
        sentences.push("Whole routes ran slow or quick, as with different crews, and the fit counts that.".into());
    }
    if fit.jams > 0 {
        let jams = count(fit.jams, "time");
        sentences.push(format!(
            "{jams} a route lost far more time than usual and stayed late, and the fit has such jams too."
        ));
    }
    let causes = listed(fit.left_out.causes().map(|(legs, cause)| format!("{} {cause}", fixed(legs as f64, 0))), 5);
    if !causes.is_empty() {
        sentences.push(format!("Left out of the fit: {causes}."));
    }
    sentences.push(
        "All this holds here only if the history was planned with the speeds and service times of this study.".into(),
    );
    sentences
}

fn laws(laws: &Laws, is_fitted: bool, wording: &Wording) -> Table {
    let mut table = Table::new(["What varies".into()]);
    table.figure_columns(["On average", "Spread", "9 times in 10"]);
    if is_fitted {
        table.words("Shape");
    }
    let mut row = |name: &str, law: &Law, cells: [String; 3]| {
        let shape = if law.is_observed() { "the history’s own" } else { "lognormal" };
        table
            .row(vec![name.into()], cells.into_iter().chain(is_fitted.then(|| shape.into())).map(Into::into).collect());
    };
    let share = |factor: f64| format!("{}%", fixed(100.0 * factor, 0));
    let crew = laws.crew.as_ref().map(|law| ("All services of a route", law));
    for (name, law) in
        [("Each drive", &laws.travel), ("Each service", &laws.service), ("A whole day’s driving", &laws.day)]
            .into_iter()
            .chain(crew)
    {
        let range = format!("{} to {}", share(law.quantile(0.05)), share(law.quantile(0.95)));
        row(name, law, [format!("{} of planned", share(law.mean())), share(law.deviation() / law.mean()), range]);
    }
    if let Some(law) = &laws.departure {
        let time = |time: f64| {
            format!("{}{}", fixed(time, 0), wording.time_unit().map_or(String::new(), |unit| format!("\u{a0}{unit}")))
        };
        let range = format!("{} to {}", fixed(law.quantile(0.05), 0), time(law.quantile(0.95)));
        row("Delay in leaving the depot", law, [time(law.mean()), time(law.deviation()), range]);
    }
    table
}

fn tested(test: &BackTest, wording: &Wording) -> Tested {
    let mut table = Table::new(["Windows made to hold".into()]);
    table.figure_columns(["Held", "Give or take", "Mean width"]);
    for level in &test.levels {
        let margin = format!("{}\u{a0}points", fixed(200.0 * level.error, 0));
        let mut cells: Vec<Cell> =
            [percent(level.held), margin, wording.length(level.mean_width)].map(Into::into).into();
        if level.falls_short() {
            cells[0].flag = "too few".into();
        }
        table.row(vec![asked(level.on_time)], cells);
    }
    let mut sentences = vec![
        format!(
            "Each day of the history was given the narrowest windows from a fit to other days, for {} in all.",
            count(test.stops, "stop")
        ),
        "Stops that were driven out of order, or have a wild time, count too.".into(),
    ];
    if test.restarted > 0 {
        sentences.push(format!(
            "The planned times before {} hide a wait or the departure, so their windows counted from an actual time on the way.",
            count(test.restarted, "stop")
        ));
    }
    Tested { sentences, table }
}

fn by_hour(fit: &Fit) -> String {
    let hours = |is_slower: bool| {
        let odd = fit.hours.iter().filter(move |hour| hour.stands_out() && (hour.pace > hour.fitted) == is_slower);
        listed(odd.map(|hour| clock(60.0 * f64::from(hour.hour))), 6)
    };
    let parts = [(hours(true), "slower"), (hours(false), "quicker")].into_iter().filter(|(hours, _)| !hours.is_empty());
    let parts: Vec<String> = parts.map(|(hours, how)| format!("{how} in the hours from {hours}")).collect();
    if parts.is_empty() {
        return "No hour of the day differs from the fit by more than luck explains.".into();
    }
    format!(
        "The fit treats all hours alike, but the work was {}. Windows near those hours are less sure.",
        parts.join(", and ")
    )
}
