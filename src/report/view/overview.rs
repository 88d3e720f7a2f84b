//! Every case in a row, and the choice of those that are shown in full.

use std::collections::HashSet;

use serde::Serialize;
use serde_json::Value;

use super::MOST_STOPS;
use super::bar::{Bar, Extent};
use crate::formats::itinerary::Shown;
use crate::model::{Case, Labels, Metric, Outcome, TOLERANCE, Totals, Visit};
use crate::report::figures::{count, covered};
use crate::report::wording::Wording;

/// The most cases shown in full.
const MOST_DETAILED: usize = 6;
/// A study of more cases than this is read for its comparisons, and one case in full is enough.
const MANY_CASES: usize = 20;
const MOST_LISTED: usize = 100;

#[derive(Serialize)]
pub struct Overview<'a> {
    /// Whether any case has prices, so that all are judged by contribution.
    pub priced: bool,
    /// Whether a vehicle may reload in any case.
    has_trips: bool,
    /// The words before the number of detailed cases: `the best ` of one instance, `the first `, or none.
    picked: &'static str,
    /// The labels that all cases have in common.
    subject: String,
    pub cases: Vec<CaseRow<'a>>,
    /// The places in `cases` of those that the table lists: all in their order, or else picked like the detailed ones.
    listed: Vec<usize>,
    /// The number of the one case that is shown unfolded, in a study of few cases or with an answer.
    unfolded: Option<usize>,
}

#[derive(Serialize)]
pub struct CaseRow<'a> {
    /// Counted from 1.
    pub number: usize,
    pub name: String,
    /// The name without what all cases have in common.
    pub short: String,
    labels: &'a Labels,
    feasible: Option<bool>,
    totals: Option<Totals>,
    /// The contribution, or the cost where there are no prices.
    result: Option<f64>,
    vehicles_at_once: Option<f64>,
    trips: Option<f64>,
    /// The vehicles of each type, where there are several types.
    pub mix: Option<String>,
    bar: Bar,
    timed_by_clock: bool,
    pub detailed: bool,
    /// Whether a lower bound is all that was asked for, so that no plan is missing.
    #[serde(skip)]
    bound_only: bool,
    #[serde(skip)]
    late_visits: usize,
    #[serde(skip)]
    visits: usize,
}

/// Those that start after the latest that they may.
fn late_visits(case: &Case) -> usize {
    let is_late = |visit: &&Visit| visit.start > case.problem.permitted(visit.site, visit.offer).close + TOLERANCE;
    case.plan().map_or(0, |plan| plan.visits().filter(is_late).count())
}

impl<'a> Overview<'a> {
    /// The cases with the label and value in `answer` come first.
    pub fn new(outcomes: &[&'a Outcome], answer: Option<(&str, &Value)>, wording: &Wording) -> Self {
        let priced = super::any_priced(outcomes);
        let result = |outcome: &Outcome| outcome.case.totals().map(|totals| super::result(&totals, priced));
        let extent = Extent::of(outcomes.iter().filter_map(|outcome| result(outcome)));
        let several_stages = outcomes.windows(2).any(|pair| pair[0].stage() != pair[1].stage());
        let mut common = outcomes.first().map(|first| first.labels.clone()).unwrap_or_default();
        common.retain(|name, value| outcomes.iter().all(|outcome| outcome.labels.get(name) == Some(value)));
        let distinct_labels: HashSet<String> = outcomes.iter().map(|outcome| wording.names(&outcome.labels)).collect();
        let are_told_apart = distinct_labels.len() == outcomes.len();
        let name = |outcome: &Outcome, labels: String| match labels {
            labels if labels.is_empty() => outcome.stage().to_owned(),
            labels if several_stages && !are_told_apart => format!("{labels}, after {}", outcome.stage()),
            labels => labels,
        };
        let row = |(number, outcome): (usize, &&'a Outcome)| CaseRow {
            number,
            name: name(outcome, wording.names(&outcome.labels)),
            short: name(outcome, wording.names(outcome.labels.iter().filter(|(name, _)| !common.contains_key(*name)))),
            labels: &outcome.labels,
            feasible: outcome.case.feasible(),
            totals: outcome.case.totals(),
            result: result(outcome),
            bar: extent.bar(0.0, result(outcome).unwrap_or(0.0)),
            timed_by_clock: outcome.case.timed_by_clock,
            vehicles_at_once: Metric::VehiclesAtOnce.of(&outcome.case),
            trips: Metric::Trips.of(&outcome.case),
            mix: super::fleet::mix(&outcome.case),
            detailed: false,
            bound_only: outcome.case.findings.bound.is_some() && outcome.case.totals().is_none(),
            late_visits: late_visits(&outcome.case),
            visits: outcome.case.plan().map_or(0, |plan| plan.visits().count()),
        };
        let mut cases: Vec<CaseRow> = (1..).zip(outcomes).map(row).collect();
        let one_instance = super::is_one_instance(outcomes);
        let mut order: Vec<usize> = (0..cases.len()).collect();
        if one_instance {
            let contribution = |case: usize| cases[case].totals.map_or(0.0, |totals| totals.contribution);
            order.sort_by(|&a, &b| {
                cases[b].feasible.cmp(&cases[a].feasible).then(contribution(b).total_cmp(&contribution(a)))
            });
        }
        let first = order.first().copied();
        if let Some((label, value)) = answer {
            order.sort_by_key(|&case| outcomes[case].label(label).as_ref() != Some(value));
        }
        let picked = match one_instance {
            true if order.first().copied() == first => "the best ",
            false if answer.is_none() => "the first ",
            _ => "",
        };
        let mut stops = 0;
        let most = if cases.len() > MANY_CASES { 1 } else { MOST_DETAILED };
        for (rank, &case) in order.iter().take(most).enumerate() {
            stops += outcomes[case].case.problem.customers().len();
            cases[case].detailed = rank == 0 || stops <= MOST_STOPS;
        }
        let listed = if cases.len() > MOST_LISTED { order[..MOST_LISTED].to_vec() } else { (0..cases.len()).collect() };
        let has_one_to_show = cases.len() <= MANY_CASES || answer.is_some();
        let unfolded = if has_one_to_show { order.first().map(|&case| cases[case].number) } else { None };
        let has_trips = outcomes.iter().any(|outcome| Shown::of(&outcome.case).trips);
        Self { priced, has_trips, unfolded, subject: wording.names(&common), picked, cases, listed }
    }

    /// The range of the results. A plan that breaks a limit does not count towards it.
    pub fn range(&self, wording: &Wording) -> String {
        let sound = self.cases.iter().filter(|case| case.feasible == Some(true));
        let mut results: Vec<(f64, &str)> =
            sound.filter_map(|case| Some((case.result?, case.short.as_str()))).collect();
        results.sort_by(|a, b| a.0.total_cmp(&b.0));
        let metric = if self.priced { "contribution" } else { "cost" };
        let is_day = |case: &CaseRow| {
            case.labels
                .iter()
                .all(|(name, value)| wording.is_day(name) || self.cases[0].labels.get(name) == Some(value))
        };
        let days: HashSet<_> = self.cases.iter().map(|case| case.labels.get("instance")).collect();
        let noun = if days.len() == self.cases.len() && self.cases.iter().all(is_day) { "day" } else { "case" };
        let all = count(self.cases.len(), noun);
        let among = match results.len() {
            sound if sound == self.cases.len() => all.clone(),
            sound => format!("the {} with a workable plan", count(sound, noun)),
        };
        let money = |amount: f64| wording.money(amount);
        let range = match results[..] {
            [] if self.cases.is_empty() => "The study has no cases.".into(),
            [] => format!("None of the {all} has a workable plan{}.", self.lateness()),
            [(only, name)] => format!("Of {all}, only {name} has a workable plan, with a {metric} of {}.", money(only)),
            [(low, _), .., (high, _)] if money(low) == money(high) => {
                format!("The {metric} is {} in each of {among}.", money(low))
            }
            [(low, lowest), .., (high, highest)] => {
                let mean = money(results.iter().map(|(result, _)| result).sum::<f64>() / results.len() as f64);
                let ends = format!("from {} ({lowest}) to {} ({highest})", money(low), money(high));
                format!("Across {among}, the {metric} is {mean} on average, and runs {ends}.")
            }
        };
        match results.iter().filter(|(result, _)| self.priced && *result < 0.0).count() {
            0 => range,
            losses if losses == results.len() => format!("{} {range}", self.shortfall()),
            losses => format!("{range} There is a loss in {}.", count(losses, noun)),
        }
    }

    /// For plans that all cost more than their prices. A price may be only the fee for delivery, so that is no loss to the
    /// business.
    fn shortfall(&self) -> String {
        let sound = self.cases.iter().filter(|case| case.feasible == Some(true));
        let mut totals: Vec<Totals> = sound.filter_map(|case| case.totals).collect();
        totals.sort_by(|a, b| (a.revenue / a.cost).total_cmp(&(b.revenue / b.cost)));
        let [least, most] = [totals[0], totals[totals.len() - 1]].map(|it| covered(it.revenue, it.cost));
        let share = if least == most { least } else { format!("between {least} and {most}") };
        format!("The prices charged cover {share} of the cost of delivery.")
    }

    /// The rest of a sentence, if any visit is late.
    fn lateness(&self) -> String {
        let visits = count(self.cases.iter().map(|case| case.visits).sum(), "visit");
        match self.cases.iter().map(|case| case.late_visits).sum() {
            0 => String::new(),
            1 => format!(": 1 of {visits} is late"),
            late => format!(": {late} of {visits} are late"),
        }
    }

    /// A warning if a limit in seconds had a say in any case.
    pub fn unrepeatable(&self) -> Option<String> {
        let which = match self.cases.iter().filter(|case| case.timed_by_clock).count() {
            0 => return None,
            _ if self.cases.len() == 1 => "The result is".into(),
            1 => "1 case is".into(),
            cases => format!("{} are", count(cases, "case")),
        };
        Some(format!("{which} not repeatable: a search was limited in seconds, so another run may differ."))
    }

    /// How many cases have no workable plan.
    pub fn warnings(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        for (feasible, one, many) in
            [(Some(false), "breaks a limit", "break a limit"), (None, "has no plan", "have no plan")]
        {
            match self.cases.iter().filter(|case| case.feasible == feasible && !case.bound_only).count() {
                0 => {}
                cases => sentences.push(format!("{} {}.", count(cases, "case"), if cases == 1 { one } else { many })),
            }
        }
        sentences
    }
}
