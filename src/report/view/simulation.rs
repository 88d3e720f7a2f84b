//! How a plan held up under drawn delays.

use serde::Serialize;

use super::table::Table;
use crate::model::{self, Case, DelayModel, Spread, is_tie};
use crate::report::figures::{chance, count, fixed, moment};
use crate::report::wording::Wording;

/// The customers listed in the open. The others are folded away.
const MOST_OPEN: usize = 10;
/// A mean this many standard errors from its expectation is not put down to the draws.
const ERRORS: f64 = 3.0;

#[derive(Serialize)]
pub struct Simulation {
    /// For the summary.
    #[serde(skip)]
    pub headline: String,
    sentences: Vec<String>,
    spreads: Table,
    /// What the tables of customers show.
    lateness: String,
    worst: Option<Table>,
    others: Option<Table>,
}

impl Simulation {
    pub fn new(case: &Case, wording: &Wording) -> Option<Self> {
        let found = case.findings.simulation.as_ref()?;
        let expected = case.totals()?.cost;
        let problem = super::Problem::new(&case.problem);
        let delays = match found.model {
            DelayModel::Independent => "any number of legs may be delayed",
            DelayModel::OneDisruption => "at most one leg is delayed",
            DelayModel::Lognormal => "every travel time varies",
            DelayModel::Everyday => "driving and service vary",
        };
        let days = count(found.runs, "simulated day");
        let mut sentences = vec![format!("The plan was driven on {days} on which {delays}.")];
        sentences.push(against_expectation(found, expected, wording));
        sentences.extend(left_out(case, found));
        sentences.push(match found.overtime_chance {
            0.0 => "No day has overtime.".into(),
            share => format!("There is overtime on {} of days.", chance(share)),
        });
        let mut spreads = Table::new(["Per day".into()]);
        spreads.figure_columns([wording.money_heading("Cost"), problem.timed("Overtime")]);
        let names = ["Mean", "Best day", "5th percentile", "Median", "95th percentile", "99th percentile", "Worst day"];
        let both = [&found.cost, &found.overtime]
            .map(|&Spread { mean, min, p5, p50, p95, p99, max, .. }| [mean, min, p5, p50, p95, p99, max]);
        for (at, name) in names.into_iter().enumerate() {
            spreads.row(vec![name.into()], both.map(|figures| fixed(figures[at], 2).into()).into());
        }
        let [worst, others] = customers(case, found)?.map(Table::unless_empty);
        let lateness = match found.visits.iter().filter(|visit| visit.on_time < 1.0).count() {
            _ if case.deadlines() == 0 => "Nobody can be: no visit has a deadline.".into(),
            0 => "No customer was ever served late.".into(),
            _ if may_be_early(case) => {
                "A start before the promised window counts as a miss too, with no delay. The least punctual come first."
                    .into()
            }
            late if late == found.visits.len() => {
                "Every customer was served late on some days. The least punctual come first.".into()
            }
            late => format!(
                "Of {}, {} {} served late on at least one day. The least punctual come first.",
                count(found.visits.len(), "customer"),
                fixed(late as f64, 0),
                if late == 1 { "was" } else { "were" }
            ),
        };
        let headline = punctuality(case, found);
        Some(Self { headline, sentences, spreads, lateness, worst, others })
    }
}

/// Whether it has promises that nobody waits for.
fn may_be_early(case: &Case) -> bool {
    let mut visits = case.plan().into_iter().flat_map(|plan| plan.visits());
    visits.any(|visit| visit.promise.is_some_and(|promise| !promise.is_waited_for))
}

fn punctuality(case: &Case, found: &model::Simulation) -> String {
    let deadlines = case.deadlines();
    if deadlines == 0 {
        return "No visit has a deadline, so the simulation says nothing about punctuality.".into();
    }
    let mut sentence = format!("In simulation {} of visits are on time", chance(found.on_time));
    if deadlines < found.visits.len() {
        sentence +=
            &format!(", counting the {} that cannot be late", fixed((found.visits.len() - deadlines) as f64, 0));
    }
    let worst = found.visits.iter().min_by(|a, b| a.on_time.total_cmp(&b.on_time));
    if let Some(worst) = worst
        && worst.on_time < found.on_time
    {
        sentence += &format!("; the worst customer, {}, is on time on {} of days", worst.id, chance(worst.on_time));
    }
    sentence + "."
}

fn against_expectation(found: &model::Simulation, expected: f64, wording: &Wording) -> String {
    let gap = found.cost_mean - expected;
    let mean = wording.in_currency(&fixed(found.cost_mean, 2));
    if is_tie(found.cost_mean, expected) || gap.abs() <= ERRORS * found.cost_standard_error {
        return format!("A day costs {mean} on average, which agrees with what the plan expects.");
    }
    let side = if gap > 0.0 { "more" } else { "less" };
    format!("A day costs {mean} on average, which is {} {side} than the plan expects.", wording.money(gap.abs()))
}

/// What happens on a simulated day, and is not in its cost.
fn left_out(case: &Case, found: &model::Simulation) -> Option<String> {
    let problem = &case.problem;
    let mut parts = Vec::new();
    if found.model != DelayModel::Everyday {
        parts.push("the working time that delays add");
    }
    if problem.customer_sites().iter().all(|site| site.tardiness == 0.0) && case.deadlines() > 0 {
        parts.push("being late");
    }
    let has_overtime = found.overtime_chance > 0.0;
    if has_overtime && (0..problem.fleet.len()).all(|vehicle| problem.rates_of(vehicle).overtime.is_none()) {
        parts.push("overtime");
    }
    (!parts.is_empty()).then(|| format!("That charges nothing for {}.", parts.join(", or for ")))
}

/// The customers that were ever late, worst first: the first few, and the others.
fn customers(case: &Case, found: &model::Simulation) -> Option<[Table; 2]> {
    let problem = &case.problem;
    let routes = (1usize..).zip(&case.plan()?.routes);
    let visits = routes.flat_map(|(number, route)| route.visits.iter().map(move |visit| (number, visit)));
    let mut late: Vec<_> = found.visits.iter().zip(visits).filter(|(seen, _)| seen.on_time < 1.0).collect();
    late.sort_by(|(a, _), (b, _)| a.on_time.total_cmp(&b.on_time).then(b.lateness.total_cmp(&a.lateness)));
    let delay = super::Problem::new(problem).timed(if may_be_early(case) {
        "Mean delay on a miss"
    } else {
        "Mean delay when late"
    });
    let (worst, others) = late.split_at(late.len().min(MOST_OPEN));
    Some([worst, others].map(|rows| {
        let mut table = Table::new(["Customer".into()]);
        table.figure_columns(["Route", "Planned start", "Deadline", "On time", &delay]);
        for (seen, (route, visit)) in rows {
            let deadline = problem.deadline_of(visit);
            let [start, deadline] = [visit.start, deadline].map(|time| moment(time, problem.clock));
            let delay = fixed(seen.lateness / (1.0 - seen.on_time), 1);
            let cells = [route.to_string(), start, deadline, chance(seen.on_time), delay];
            table.row(vec![seen.id.clone()], cells.map(Into::into).into());
        }
        table
    }))
}
