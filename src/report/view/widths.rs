//! Over several cases with promises: the width of the windows against their chance and their cost.

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;
use serde_json::Value;

use super::promises::asked;
use super::table::{Cell, Table};
use crate::fault::listed;
use crate::model::{Case, Labels, Outcome, Promising, caption, setting_of};
use crate::report::figures::{chance, count, fixed, percent};
use crate::report::wording::Wording;

/// The answer is for the chance that is nearest to this.
const USUAL_CHANCE: f64 = 0.95;
/// The widths, or the chances, that one sentence goes through.
const MOST_SAID: usize = 5;

#[derive(Serialize)]
pub struct Widths {
    /// Empty unless the cases differ in the settings of `promise` alone.
    pub sentences: Vec<String>,
    basis: String,
    has_narrowest: bool,
    table: Table,
    /// By chance, and then from the widest.
    #[serde(skip)]
    pub options: Vec<Offering>,
}

/// One value of every setting, with its means over the days.
pub struct Offering {
    settings: Labels,
    pub on_time: f64,
    /// `None` for the narrowest windows.
    pub set_width: Option<f64>,
    pub mean_width: f64,
    least_on_time: f64,
    waiting: f64,
    pub waiting_cost: f64,
    cost: f64,
    cases: usize,
    /// Over all of them.
    out_of_reach: usize,
    overrunning: usize,
    is_feasible: bool,
}

impl Offering {
    fn new(settings: Labels, cases: &[(&Case, &Promising)]) -> Self {
        let mean = |of: &dyn Fn(&Case, &Promising) -> f64| {
            cases.iter().map(|(case, found)| of(case, found)).sum::<f64>() / cases.len() as f64
        };
        let visits = || cases.iter().flat_map(|(_, found)| &found.visits);
        Self {
            settings,
            on_time: cases[0].1.on_time,
            set_width: cases[0].1.width,
            mean_width: mean(&|case, _| case.promised_width().unwrap_or(0.0)),
            least_on_time: visits().map(|visit| visit.kept()).fold(1.0, f64::min),
            waiting: mean(&|_, found| found.waiting),
            waiting_cost: mean(&|_, found| found.waiting_cost),
            cost: mean(&|case, _| case.totals().map_or(0.0, |totals| totals.cost)),
            cases: cases.len(),
            out_of_reach: visits().filter(|visit| visit.is_out_of_reach).count(),
            overrunning: cases.iter().map(|(_, found)| found.overrunning().count()).sum(),
            is_feasible: cases.iter().all(|(case, _)| case.violations().is_empty()),
        }
    }

    /// Why it is not as good as it looks, if it is not.
    fn flaw(&self) -> Option<String> {
        let flaws = [
            (self.out_of_reach > 0)
                .then(|| format!("{} below {}", count(self.out_of_reach, "customer"), asked(self.on_time))),
            (self.overrunning > 0).then(|| format!("{} often too long", count(self.overrunning, "route"))),
            (!self.is_feasible).then(|| "breaks a limit".to_owned()),
        ];
        let flaws = flaws.into_iter().flatten().reduce(|all, flaw| format!("{all}, {flaw}"))?;
        Some(if self.cases > 1 { format!("{flaws} over {}", count(self.cases, "case")) } else { flaws })
    }

    fn with_flaw(&self, text: String) -> String {
        self.flaw().map_or(text.clone(), |flaw| format!("{text} (but {flaw})"))
    }
}

impl Widths {
    /// `None` unless the promises of two choices or more can be set side by side.
    pub fn new(outcomes: &[&Outcome], wording: &Wording) -> Option<Self> {
        let promised =
            || outcomes.iter().filter_map(|outcome| Some((outcome, outcome.case.findings.promising.as_ref()?)));
        let several_stages = promised().map(|(outcome, _)| outcome.stage()).collect::<IndexSet<_>>().len() > 1;
        let mut groups: IndexMap<String, (Labels, Vec<_>)> = IndexMap::new();
        for (outcome, found) in promised() {
            let mut settings = outcome.labels.clone();
            settings.retain(|label, _| !wording.is_sample(label));
            if several_stages {
                settings.insert("stage".into(), Value::from(outcome.stage()));
            }
            groups.entry(caption(&settings)).or_insert((settings, Vec::new())).1.push((&*outcome.case, found));
        }
        let days = groups.values().map(|(_, cases)| cases.len()).max()?;
        let mut options: Vec<Offering> =
            groups.into_values().map(|(settings, cases)| Offering::new(settings, &cases)).collect();
        if options.len() < 2 {
            return None;
        }
        let width = |option: &Offering| option.set_width.unwrap_or(f64::INFINITY);
        options.sort_by(|a, b| a.on_time.total_cmp(&b.on_time).then(width(b).total_cmp(&width(a))));
        let labels: IndexSet<&String> = options.iter().flat_map(|option| option.settings.keys()).collect();
        let differs = |label: &&String| {
            options.iter().any(|option| option.settings.get(*label) != options[0].settings.get(*label))
        };
        let varied: Vec<&String> = labels.into_iter().filter(differs).collect();
        // Any other setting would make a sentence about widths true of only some of the cases.
        let is_distinct =
            options.windows(2).all(|two| (two[0].on_time, two[0].set_width) != (two[1].on_time, two[1].set_width));
        let is_own = |label: &&String| ["width", "on_time", "stage"].contains(&setting_of(label));
        let sentences = if is_distinct && varied.iter().all(is_own) { answer(&options, wording) } else { Vec::new() };
        let mut basis =
            "Waiting is what a day’s routes take longer because drivers wait for windows to open.".to_owned();
        if days > 1 {
            basis += &format!(
                " Each figure is the mean of {}, and the worst customer is that of them all.",
                count(days, "case")
            );
        }
        let has_narrowest = options.iter().any(|option| option.set_width.is_none());
        Some(Self { sentences, basis, has_narrowest, table: table(&options, &varied, wording), options })
    }

    /// Whether each chance has one option for each width, and some differ in cost.
    pub fn is_worth_drawing(&self) -> bool {
        !self.sentences.is_empty() && self.options.iter().any(|option| option.waiting_cost > 0.0)
    }
}

fn answer(options: &[Offering], wording: &Wording) -> Vec<String> {
    let distance = |option: &&Offering| (option.on_time - USUAL_CHANCE).abs();
    let Some(nearest) = options.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) else { return Vec::new() };
    let of_width: Vec<&Offering> =
        options.iter().filter(|it| it.on_time == nearest.on_time && it.set_width.is_some()).collect();
    let narrowest: Vec<&Offering> = options.iter().filter(|option| option.set_width.is_none()).collect();
    let mut sentences = Vec::new();
    let target = asked(nearest.on_time);
    if let Some(own) = narrowest.iter().find(|option| option.on_time == nearest.on_time) {
        let width = own.with_flaw(format!("{} wide on average", wording.length(own.mean_width)));
        sentences.push(format!("If no driver waits, windows that hold on {target} of days have to be {width}."));
    }
    if !of_width.is_empty() {
        let has_cost = of_width.iter().any(|option| option.waiting_cost > 0.0);
        let each = of_width.iter().map(|option| {
            let amount = match has_cost {
                true if option.waiting_cost < 0.005 => "next to nothing".into(),
                true => {
                    format!("{} ({})", wording.money(option.waiting_cost), percent(option.waiting_cost / option.cost))
                }
                false => wording.length(option.waiting),
            };
            option.with_flaw(format!("{amount} for {}", wording.windows(option.set_width.unwrap_or(0.0))))
        });
        let what = if has_cost { "cost" } else { "work" };
        sentences.push(format!(
            "If drivers wait for each window to open, holding {target} adds to a day’s {what} {}.",
            listed(each, MOST_SAID)
        ));
    }
    let others = narrowest.iter().filter(|option| option.on_time != nearest.on_time);
    let others =
        others.map(|it| it.with_flaw(format!("{} takes {}", asked(it.on_time), wording.length(it.mean_width))));
    let others = listed(others, MOST_SAID);
    if !others.is_empty() {
        sentences.push(format!("With no waiting, a target of {others}."));
    }
    sentences
}

fn table(options: &[Offering], varied: &[&String], wording: &Wording) -> Table {
    // The chance that is promised has a column in any case.
    let is_promised = |label: &str| {
        let agrees = |option: &Offering| {
            option.settings.get(label).is_some_and(|it| wording.cell(label, it) == asked(option.on_time))
        };
        varied.len() > 1 && options.iter().all(agrees)
    };
    let varied: Vec<&String> = varied.iter().copied().filter(|label| !is_promised(label)).collect();
    let mut table = Table::new(varied.iter().map(|label| wording.title(label))).with_repeats();
    let [waiting_cost, cost] = ["Cost of waiting", "Cost of a day"].map(|name| wording.money_heading(name));
    table.figure_columns(["Promised", "Mean width", "Worst customer on time", "Waiting a day", &waiting_cost, &cost]);
    for option in options {
        let cells = [
            asked(option.on_time),
            wording.length(option.mean_width),
            chance(option.least_on_time),
            wording.length(option.waiting),
            fixed(option.waiting_cost, 2),
            fixed(option.cost, 2),
        ];
        let mut cells: Vec<Cell> = cells.map(Into::into).into();
        cells[2].flag = option.flaw().unwrap_or_default();
        let value =
            |label: &&String| option.settings.get(*label).map_or("–".into(), |value| wording.cell(label, value));
        table.row(varied.iter().map(value).collect(), cells);
    }
    table
}
