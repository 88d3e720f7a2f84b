use std::collections::BTreeMap;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::context::{ignoring_traffic, with_terms};
use super::doubts::warn_of_traffic;
use super::moments::check_beside_clock;
use super::solving::planned;
use super::table_settings::{TABLE_SETTINGS, TableSettings, fields};
use super::values::{FilePath, Percentage, Time};
use super::{Check, Context, Role, Stage, Transform};
use crate::control::{Control, Topic};
use crate::fault::{Fault, Result, counted, listed};
use crate::formats::traffic::{FIELDS, read_classes, read_speeds};
use crate::formats::{Layout, is_padded_time, parse_number};
use crate::model::{self, Case, FASTEST_FACTOR, Feature, MOST_SPEED_CHANGES, Problem, Profile, SLOWEST_FACTOR, short};
use crate::solve::carry_over;

/// No traffic makes a vehicle this many times as fast, and many drive at as many km/h.
const LIKE_A_SPEED: f64 = 5.0;

fields!(Moments, FIELDS);

/// Makes travel depend on the time of day. The speed changes on the way, so leaving later never arrives earlier. A plan
/// that comes to this stage is driven through the traffic as it was planned, which shows what ignoring it costs.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Traffic {
    /// From each moment on, a factor on the speed, such as `{"07:00": 60%, "09:30": 1}`. It is 1 before the first, and
    /// `{}` is no traffic. Or a table `from,<class>,...` with a column of factors for each class of trips.
    speeds: Speeds,
    /// For a table with several classes: a matrix with the class of each trip, by the ids of the stops.
    classes: Option<Classes>,
    /// In a workbook, the sheet of the speeds. Otherwise the one named `speeds`.
    sheet: Option<String>,
    #[serde(flatten)]
    layout: TableSettings<Moments>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
enum Speeds {
    Table(FilePath),
    Listed(#[schemars(with = "BTreeMap<String, Factor>")] IndexMap<String, Factor>),
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
enum Factor {
    Number(#[schemars(range(min = 0.01, max = 100))] f64),
    Share(Percentage),
}

impl Factor {
    fn value(&self) -> f64 {
        match self {
            Self::Number(factor) => *factor,
            Self::Share(percentage) => percentage.share(),
        }
    }
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
enum Classes {
    Path(FilePath),
    Sheet(ClassSheet),
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ClassSheet {
    /// The file.
    path: FilePath,
    /// In a workbook, the sheet. Otherwise the one named `classes`.
    #[serde(skip_serializing_if = "Option::is_none")]
    sheet: Option<String>,
}

impl Classes {
    fn source(&self) -> (&FilePath, Layout) {
        match self {
            Self::Path(path) => (path, Layout::default()),
            Self::Sheet(ClassSheet { path, sheet }) => (path, Layout { sheet: sheet.clone(), ..Layout::default() }),
        }
    }
}

/// Each moment with its factor, in the order in which they are written.
fn steps(listed: &IndexMap<String, Factor>) -> Result<Vec<(Time, f64)>, Fault> {
    if listed.len() > MOST_SPEED_CHANGES {
        return Err(Fault::new(format!(
            "`speeds` has {} moments, and the limit is {MOST_SPEED_CHANGES}",
            listed.len()
        )));
    }
    let mut steps: Vec<(Time, f64)> = Vec::new();
    for (text, factor) in listed {
        let value = parse_number(text).map_or_else(|_| Value::from(text.as_str()), Value::from);
        let moment = Time::try_from(value).ok().filter(|moment| moment.0 >= 0.0 && !is_padded_time(text));
        let not_a_moment = || Fault::new(format!("`speeds` has `{text}`, which is not a moment"));
        let moment = moment.ok_or_else(|| not_a_moment().help(r#"write it as {"07:00": 0.6, "09:30": 1}"#))?;
        if steps.last().is_some_and(|(last, _)| moment.0 <= last.0) {
            let fault = Fault::new(format!("in `speeds`, {text} is no later than the moment before it"));
            return Err(
                fault.help("give the moments in order, and count on past midnight: 02:00 the next day is 26:00")
            );
        }
        let factor = factor.value();
        if !(SLOWEST_FACTOR..=FASTEST_FACTOR).contains(&factor) {
            return Err(Fault::new(format!(
                "in `speeds`, the factor at {text} must be from {}% to {}%",
                short(100.0 * SLOWEST_FACTOR),
                short(100.0 * FASTEST_FACTOR)
            )));
        }
        steps.push((moment, factor));
    }
    Ok(steps)
}

impl Stage for Traffic {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        if check.flow.assigned && !check.flow.assumed {
            let fault = Fault::new("the days of `assign` cannot be driven through `traffic`");
            check.fault("use", fault.help("plan single days with `optimize`"));
        }
        if let Speeds::Listed(listed) = &self.speeds {
            check.unused(&TABLE_SETTINGS, "`speeds` is no table");
            check.unused(&["classes"], "`speeds` is no table, and so has no classes");
            if let Err(fault) = steps(listed) {
                check.fault("speeds", fault);
            }
        }
    }
}

impl Traffic {
    fn read(&self, problem: &mut Problem, context: &Context) -> Result<model::Traffic> {
        let control = context.control;
        let path = match &self.speeds {
            Speeds::Table(path) => path,
            Speeds::Listed(listed) => {
                let steps = steps(listed)?;
                let moments = || steps.iter().map(|&(moment, _)| moment);
                problem.clock |= moments().any(Time::is_clock);
                let mut plain = moments().filter(|moment| moment.is_plain() && moment.0 > 0.0);
                check_beside_clock("`speeds`", [plain.next(), plain.next_back()], problem, control)?;
                return Ok(model::Traffic::uniform(Profile::new(
                    steps.iter().map(|&(moment, factor)| (moment.0, factor)),
                )));
            }
        };
        let layout = self.layout.layout(self.sheet.as_ref());
        let mut traffic = context.read_table(path, &layout, |input| read_speeds(input, problem, control))?;
        if let Some(classes) = &self.classes {
            let (path, layout) = classes.source();
            let names = &traffic.names;
            let classes = context.read_table(path, &layout, |input| read_classes(input, problem, names, control))?;
            traffic.classes = Some(classes);
        } else if traffic.names.len() > 1 {
            let classes = counted(traffic.names.len(), "column");
            let fault = Fault::new(format!(
                "the speeds have {classes} of factors, and no `classes`: {}",
                listed(&*traffic.names, 5)
            ));
            return Err(fault
                .help("give `classes` a matrix with the class of each trip, or `ignore` all columns but one")
                .into());
        }
        Ok(traffic)
    }
}

impl Transform for Traffic {
    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        // The plan is timed below, in one of three ways.
        let unplanned = Case { solution: None, ..case.clone() };
        let changed = with_terms(&unplanned, context, |problem| {
            let traffic = self.read(problem, context)?;
            if problem.network.traffic.is_some() {
                context.control.note(Topic::Travel, "This traffic replaces that of an earlier stage.");
            }
            warn_of_unlikely_factors(&traffic, context.control);
            let is_free = traffic.profiles.iter().all(|profile| profile.changes().is_empty());
            problem.network.traffic = if is_free { None } else { Some(traffic) };
            Ok(())
        })?;
        let Some(plan) = case.plan() else { return Ok(changed) };
        let problem = &changed.problem;
        if problem.network.traffic.is_none() {
            let had_traffic = case.problem.network.traffic.is_some();
            let timed = if had_traffic { carry_over(&case.problem, plan, problem) } else { plan.clone() };
            return planned(&changed, timed, context.control);
        }
        if Feature::Quotes.is_in(problem) {
            context.control.warn(
                "a quoted window opens at its start, so those of the stops that the traffic delays move with them, \
                 and do not count as missed",
            );
        }
        warn_of_traffic(problem, context.control);
        ignoring_traffic(&changed, plan, plan.clone(), context.control)
    }
}

fn warn_of_unlikely_factors(traffic: &model::Traffic, control: &Control) {
    let highest = traffic.quickest().highest_factor_from(f64::NEG_INFINITY);
    if highest >= LIKE_A_SPEED {
        control.warn(format!(
            "`speeds` makes travel up to {} times as fast; they are factors on the usual speed, and not km/h or percent",
            short(highest)
        ));
    }
}
