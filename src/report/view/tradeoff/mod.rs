//! Cost against punctuality over the simulated cases, and the choices that no other beats on both.

mod answer;

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;
use serde_json::Value;

use self::answer::Answer;
use super::table::Table;
use crate::analysis::evidence;
use crate::fault::listed;
use crate::model::{DelayModel, Labels, Outcome, caption, is_tie};
use crate::report::figures::{chance, count, fixed, signed};
use crate::report::wording::Wording;

/// The most choices that are drawn.
const MOST_DRAWN: usize = 500;

#[derive(Serialize)]
pub struct Tradeoff {
    pub sentences: Vec<String>,
    /// What the marks stand for.
    basis: String,
    undominated: Option<Table>,
    others: Option<Table>,
    /// Whether the money is a contribution, and not a cost.
    #[serde(skip)]
    pub priced: bool,
    /// Each label that tells choices apart.
    #[serde(skip)]
    pub settings: Vec<Setting>,
    /// The undominated ones first, and each kind cheapest first.
    #[serde(skip)]
    pub choices: Vec<Choice>,
}

pub struct Setting {
    pub name: String,
    pub values: IndexSet<String>,
}

/// One value of every setting, with its means over instances and simulations.
pub struct Choice {
    pub name: String,
    /// One for each of the settings.
    pub values: Vec<String>,
    /// The cost or the contribution of a day. It leaves out tardiness, whose rate may be what the study varies and
    /// whose cause is on the other axis.
    pub money: f64,
    pub on_time: f64,
    pub feasible: bool,
    /// Whether no choice with the same width of windows beats it. A wider window is more punctual by definition.
    pub undominated: bool,
    /// If the study varies it.
    width: Option<f64>,
    /// The share on time of the least punctual customer of a case.
    least_on_time: f64,
    /// Its place among the groups of cases.
    group: usize,
}

/// A simulated case.
struct Trial<'a> {
    outcome: &'a Outcome,
    /// The labels that say what it was tried on, and that are no choice of the planner's.
    sample: String,
    money: f64,
    on_time: f64,
    feasible: bool,
}

/// The cases that make up one choice.
struct Trials<'a> {
    settings: Labels,
    trials: Vec<Trial<'a>>,
}

impl<'a> Trials<'a> {
    fn outcomes(&self) -> Vec<&'a Outcome> {
        self.trials.iter().map(|trial| trial.outcome).collect()
    }

    fn samples(&self) -> IndexSet<String> {
        self.trials.iter().map(|trial| trial.sample.clone()).collect()
    }

    fn value(&self, setting: &str, wording: &Wording) -> String {
        self.settings.get(setting).map_or("–".into(), |value| wording.cell(setting, value))
    }

    fn choice(&self, group: usize, varied: &[Setting], wording: &Wording) -> Choice {
        let mean = |of: fn(&Trial) -> f64| self.trials.iter().map(of).sum::<f64>() / self.trials.len() as f64;
        let own = || varied.iter().filter_map(|setting| self.settings.get_key_value(&setting.name));
        let name = wording.names(own());
        let width = own().find(|(label, _)| wording.is_width(label));
        let least_on_time = evidence::standing(&self.outcomes(), true).least_on_time.unwrap_or(100.0) / 100.0;
        Choice {
            name: if name.is_empty() { "no setting".into() } else { name },
            values: varied.iter().map(|setting| self.value(&setting.name, wording)).collect(),
            money: mean(|trial| trial.money),
            on_time: mean(|trial| trial.on_time),
            feasible: self.trials.iter().all(|trial| trial.feasible),
            undominated: false,
            width: width.and_then(|(label, value)| wording.amount(label, value)),
            least_on_time,
            group,
        }
    }
}

/// The settings of a case, and how it did under them.
fn trial<'a>(outcome: &'a Outcome, priced: bool, wording: &Wording) -> Option<(Labels, Trial<'a>)> {
    let case = &*outcome.case;
    let found = case.findings.simulation.as_ref()?;
    let free = outcome.labels.clone().into_iter().filter(|(name, _)| !outcome.chosen.contains(name));
    let (sample, settings): (Labels, Labels) =
        free.partition(|(name, _)| wording.is_sample(name) || wording.is_traffic(name) || wording.is_spread(name));
    let cost = cost_before_tardiness(outcome)?;
    let money = if priced { case.totals()?.revenue - cost } else { cost };
    let feasible = case.feasible()?;
    Some((settings, Trial { outcome, sample: caption(&sample), money, on_time: found.on_time, feasible }))
}

fn cost_before_tardiness(outcome: &Outcome) -> Option<f64> {
    Some(outcome.case.findings.simulation.as_ref()?.cost_mean - outcome.case.simulated_tardiness_cost()?)
}

impl Tradeoff {
    /// `None` unless two choices or more were simulated on the same instances, and could be late.
    pub fn new(outcomes: &[&Outcome], priced: bool, wording: &Wording) -> Option<Self> {
        let mut groups: IndexMap<String, Trials> = IndexMap::new();
        let simulated = || outcomes.iter().filter(|outcome| outcome.case.findings.simulation.is_some());
        let several_stages = simulated().map(|outcome| outcome.stage()).collect::<IndexSet<_>>().len() > 1;
        for outcome in simulated() {
            let (mut settings, trial) = trial(outcome, priced, wording)?;
            if several_stages {
                settings.insert("stage".into(), Value::from(outcome.stage()));
            }
            let group = groups.entry(caption(&settings)).or_insert(Trials { settings, trials: Vec::new() });
            group.trials.push(trial);
        }
        // Means compare only over the same samples, so the first of the largest sets is the one that counts.
        let shared = groups.values().rev().map(Trials::samples).max_by_key(IndexSet::len)?;
        let all = groups.len();
        let has_deadlines = |group: &Trials| group.trials.iter().any(|trial| trial.outcome.case.deadlines() > 0);
        groups.retain(|_, group| group.samples() == shared && has_deadlines(group));
        if groups.len() < 2 {
            return None;
        }
        let names: IndexSet<&String> = groups.values().flat_map(|group| group.settings.keys()).collect();
        let mut settings = Vec::new();
        for name in names {
            let values: IndexSet<String> = groups.values().map(|group| group.value(name, wording)).collect();
            if values.len() > 1 {
                settings.push(Setting { name: name.clone(), values });
            }
        }
        let choice = |(at, group): (usize, &Trials)| group.choice(at, &settings, wording);
        let mut choices: Vec<Choice> = groups.values().enumerate().map(choice).collect();
        choices.sort_by(|a, b| a.width.unwrap_or(f64::INFINITY).total_cmp(&b.width.unwrap_or(f64::INFINITY)));
        choices.chunk_by_mut(|a, b| a.width == b.width).for_each(|alike| mark_undominated(alike, priced));
        choices.sort_by_key(|choice| !choice.undominated);
        let (best, rest) = choices.split_at(choices.partition_point(|choice| choice.undominated));
        let mut sentences = Answer { groups: &groups, priced, wording }.sentences(best);
        let labels: IndexSet<&String> = simulated().flat_map(|outcome| outcome.labels.keys()).collect();
        let traffic =
            listed(labels.into_iter().filter(|label| wording.is_traffic(label) || wording.is_spread(label)), 3);
        if !traffic.is_empty() {
            sentences
                .insert(1, format!("That is the mean over the values of {traffic}, and the worst traffic does worse."));
        }
        let cheapest = best.iter().min_by(|a, b| loss(a, priced).total_cmp(&loss(b, priced)));
        let [undominated, others] = [best, rest].map(|rows| table(rows, cheapest, &settings, priced, wording));
        let mut models = simulated().filter_map(|outcome| Some(outcome.case.findings.simulation.as_ref()?.model));
        let charges_time = models.all(|model| model == DelayModel::Everyday);
        let basis = basis(shared.len(), all - choices.len(), choices.len(), charges_time);
        choices.truncate(MOST_DRAWN);
        Some(Self { sentences, basis, undominated, others, priced, settings, choices })
    }
}

fn loss(choice: &Choice, priced: bool) -> f64 {
    if priced { -choice.money } else { choice.money }
}

/// Finds the Pareto front by one sweep from the cheapest choice, and sorts it to the start.
///
/// A choice whose plan breaks a limit neither beats another nor counts as undominated.
fn mark_undominated(choices: &mut [Choice], priced: bool) {
    choices.sort_by(|a, b| loss(a, priced).total_cmp(&loss(b, priced)));
    // The best share on time among the choices that cost less than `level`.
    let mut cheaper = f64::NEG_INFINITY;
    for level in choices.chunk_by_mut(|a, b| is_tie(a.money, b.money)) {
        let top = level.iter().filter(|choice| choice.feasible).map(|choice| choice.on_time).fold(cheaper, f64::max);
        let gains = cheaper.is_infinite() || !is_tie(top, cheaper);
        for choice in level {
            choice.undominated = choice.feasible && gains && is_tie(choice.on_time, top);
        }
        cheaper = top;
    }
    choices.sort_by_key(|choice| !choice.undominated);
}

fn basis(samples: usize, left_out: usize, choices: usize, charges_time: bool) -> String {
    let mut basis = match samples {
        1 => "Each point is one case.".to_owned(),
        _ => format!(
            "Each point is the mean of {}, which differ in instance or in the delays drawn.",
            count(samples, "case")
        ),
    };
    basis += " Tardiness charges are left out of the money, since lateness is on the other axis. ";
    basis += if charges_time {
        "All the time that is really worked is included."
    } else {
        "Overtime is included, but not the working time that delays add within a shift."
    };
    if left_out > 0 {
        basis +=
            &format!(" It leaves out {} with no deadline, or not tried on the same cases.", count(left_out, "choice"));
    }
    if choices > MOST_DRAWN {
        basis += &format!(" It draws the best {MOST_DRAWN} of the {}.", count(choices, "choice"));
    }
    basis
}

fn table(
    rows: &[Choice],
    cheapest: Option<&Choice>,
    settings: &[Setting],
    priced: bool,
    wording: &Wording,
) -> Option<Table> {
    let mut table = Table::new(settings.iter().map(|setting| wording.title(&setting.name))).with_repeats();
    let [money, gap] = if priced { ["Contribution", "vs the highest"] } else { ["Cost", "vs the cheapest"] };
    table.figure_columns(["On time", "Worst customer", &wording.money_heading(money), gap]);
    for choice in rows {
        let gap = cheapest.map_or("–".into(), |cheapest| signed(choice.money - cheapest.money, 2));
        let mut cells: Vec<super::table::Cell> =
            [chance(choice.on_time), chance(choice.least_on_time), fixed(choice.money, 2), gap].map(Into::into).into();
        cells[2].flag = if choice.feasible { "" } else { "breaks a limit" }.into();
        table.row(choice.values.clone(), cells);
    }
    table.unless_empty()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn undominated(priced: bool) -> Vec<String> {
        let figures = [
            ("dear", 30.0, 0.9, true),
            ("cheap", 10.0, 0.5, true),
            ("twin", 10.0, 0.5, true),
            ("as cheap, later", 10.0, 0.4, true),
            ("as punctual, dearer", 40.0, 0.9, true),
            ("broken", 5.0, 1.0, false),
        ];
        let mut choices = figures.map(|(name, money, on_time, feasible)| Choice {
            name: name.into(),
            values: Vec::new(),
            money,
            on_time,
            feasible,
            undominated: false,
            width: None,
            least_on_time: on_time,
            group: 0,
        });
        mark_undominated(&mut choices, priced);
        choices.into_iter().filter(|choice| choice.undominated).map(|choice| choice.name).collect()
    }

    #[test]
    fn equals_stand_together_and_a_broken_plan_beats_nothing() {
        assert_eq!(undominated(false), ["cheap", "twin", "dear"]);
        assert_eq!(undominated(true), ["as punctual, dearer"]);
    }
}
