//! One case's windows against today's: what they save, and what each change is worth. And standing routes, as they are.

use serde::Serialize;

use super::assignment::{share_below, share_text, window_text};
use super::summary::{KeyFigure, Summary};
use super::table::Table;
use crate::model::{Assignment, Case, Estimate, Problem, TOLERANCE, Today, Window};
use crate::report::figures::{count, fixed, percent};
use crate::report::wording::Wording;

/// A case whose assigned windows have today's beside them.
#[derive(Clone, Copy)]
pub struct Proposal<'a> {
    pub problem: &'a Problem,
    pub found: &'a Assignment,
    pub today: &'a Today,
}

/// The windows that move, ranked.
#[derive(Serialize)]
pub struct Calls {
    count: usize,
    table: Table,
    /// Whether the plan cannot do without some change.
    has_needed: bool,
    has_fresh: bool,
}

impl<'a> Proposal<'a> {
    pub fn of(case: &'a Case) -> Option<Self> {
        let found = case.assignment.as_ref()?;
        Some(Self { problem: &case.problem, found, today: found.today.as_ref()? })
    }

    pub fn changes(self) -> usize {
        self.today.changes.len()
    }

    /// What a day saves on the scenarios that the windows were fitted to.
    pub fn fitted_saving(self) -> f64 {
        share_below(self.found.totals.cost, self.today.cost) * self.today.cost
    }

    /// What a day saves: on fresh days if there are any, since those are the fairer guide.
    pub fn saving(self) -> f64 {
        self.today.fresh_saving().map_or(self.fitted_saving(), |fresh| fresh.saving.mean)
    }

    /// Whether the saving may be stated as a finding: fresh days bear it out, or none were asked for.
    pub fn is_saving_shown(self) -> bool {
        let is_borne_out = match self.today.fresh_saving() {
            Some(fresh) => fresh.saving.is_clear(),
            None => self.today.fresh.is_empty(),
        };
        self.changes() > 0 && self.saving() > TOLERANCE && is_borne_out
    }

    /// `Moving 10 of the 60 windows saves £85 a day (5.1%)`, for a saving that is shown.
    pub fn finding(self, wording: &Wording) -> String {
        let today = self.today.fresh_saving().map_or(self.today.cost, |fresh| fresh.today);
        let share = percent(self.saving() / today);
        format!("{} saves {} a day ({share})", self.moving(), wording.money(self.saving()))
    }

    fn moving(self) -> String {
        let all = count(self.problem.customers().len(), "window");
        format!("Moving {} of today’s {all}", fixed(self.changes() as f64, 0))
    }

    /// How far a saving that is shown can be trusted.
    pub fn basis(self, wording: &Wording) -> String {
        let Some(fresh) = self.today.fresh_saving() else {
            return "That is on the very days that the windows were fitted to, so the real saving is likely to be \
                    smaller: fresh days would tell."
                .into();
        };
        let [low, high] = fresh.saving.interval().unwrap_or_default().map(|end| wording.money(end));
        let days = fresh_days(self.problem, fresh.saving.count);
        let range = if low == high { String::new() } else { format!(", and is likely to be between {low} and {high}") };
        format!("The saving was measured on {days}{range}.")
    }

    /// The two sentences for a saving that is not shown.
    pub fn doubt(self, wording: &Wording) -> [String; 2] {
        if self.changes() == 0 {
            let cost = wording.money(self.today.cost);
            let days = count(self.problem.fitted_days(), "scenario");
            return [
                "No window moves.".into(),
                format!("In today’s windows a day is expected to cost {cost} over {days}."),
            ];
        }
        let opening = format!("{} has not been shown to save anything.", self.moving());
        let side = |saving: f64| {
            format!("{} a day {}", wording.money(saving.abs()), if saving < 0.0 { "more" } else { "less" })
        };
        let fitted = format!("It costs {} on the days that the windows were fitted to", side(self.fitted_saving()));
        let evidence = match self.today.fresh_saving().map(|fresh| fresh.saving) {
            None if self.today.fresh.is_empty() => format!("{fitted}."),
            None => format!("{fitted}, but no fresh day found routes under both sets of windows."),
            Some(saving) => {
                let chance = if saving.is_clear() || saving.mean == 0.0 { "" } else { ", which could be chance" };
                format!("{fitted}, and {} on {}{chance}.", side(saving.mean), count(saving.count, "fresh day"))
            }
        };
        [opening, evidence]
    }

    /// What a reader should know before acting on the saving.
    pub fn caveats(self, wording: &Wording) -> impl Iterator<Item = String> {
        [self.resizing(wording), self.unserved_days()].into_iter().flatten()
    }

    /// Wider windows save money wherever they lie, and narrower ones cost some.
    fn resizing(self, wording: &Wording) -> Option<String> {
        let customers = self.problem.customers();
        let mean_width = |windows: &[Window]| {
            let total: f64 = windows[customers.clone()].iter().map(|window| window.width()).sum();
            wording.length(total / customers.len().max(1) as f64)
        };
        let new = mean_width(&self.found.windows);
        let old = mean_width(&self.today.windows);
        (new != old)
            .then(|| format!("The width changes too, from {old} to {new} on average, and the figures include that."))
    }

    /// A warning of fresh days that the saving leaves out.
    fn unserved_days(self) -> Option<String> {
        let lost = self.today.fresh_days_lost();
        let unserved = self.today.fresh.iter().filter(|day| day.today.is_none()).count();
        match (lost, unserved) {
            (0, 0) => None,
            (0, _) => Some(format!(
                "On {} no routes were found in today’s windows, and the saving leaves that out.",
                count(unserved, "more fresh day")
            )),
            _ => Some(format!(
                "On {} no routes were found in the new windows, though there are some in today’s. The saving leaves that out.",
                count(lost, "more fresh day")
            )),
        }
    }

    pub fn summary(self, wording: &Wording) -> Summary {
        let mut sentences = Vec::from(match self.is_saving_shown() {
            true => [self.finding(wording) + ".", self.basis(wording)],
            false => self.doubt(wording),
        });
        sentences.extend(self.caveats(wording));
        let figure = KeyFigure::new;
        let days = format!("over {}", count(self.problem.fitted_days(), "scenario"));
        let routes = format!("on average, and {} in today’s windows", fixed(self.today.routes, 1));
        let saving = share_text(share_below(self.found.totals.cost, self.today.cost));
        let figures = vec![
            figure("Expected cost", wording.money(self.found.totals.cost), days),
            figure("In today’s windows", wording.money(self.today.cost), "with routes planned each day".into()),
            figure("Saving", saving, "on these scenarios".into()).said(),
            figure("Routes", fixed(self.found.totals.routes, 1), routes),
        ];
        Summary { sentences, figures }
    }

    /// The cost of a day under both sets of windows.
    pub fn costs(self, wording: &Wording) -> Table {
        let mut table = Table::new([wording.money_heading("Cost of a day")]);
        table.figure_columns(["Today’s windows", "Assigned", "Saving"]);
        let mut row = |name: String, today: f64, cost: f64| {
            let cells = [fixed(today, 2), fixed(cost, 2), share_text(share_below(cost, today))];
            table.row(vec![name], cells.map(Into::into).into());
        };
        row(count(self.found.days.len(), "scenario"), self.today.cost, self.found.totals.cost);
        if let Some(fresh) = self.today.fresh_saving() {
            row(count(fresh.saving.count, "fresh day"), fresh.today, fresh.today - fresh.saving.mean);
        }
        table
    }

    /// `None` if no window moves.
    pub fn calls(self, wording: &Wording) -> Option<Calls> {
        let Self { problem, found, today } = self;
        let has_fresh = !today.fresh.is_empty();
        let mut table = Table::for_customers(problem).with_repeats();
        table.figure_columns(["Today", "New", &wording.money_heading("Worth a day")]);
        if has_fresh {
            table.figures(&wording.money_heading("On fresh days"));
        }
        let worth = |worth: Option<f64>| worth.map_or("needed".into(), |worth| fixed(worth, 2));
        for change in &today.changes {
            let windows = [today.windows[change.site], found.windows[change.site]];
            let mut cells = Vec::from(windows.map(|window| window_text(window, problem.clock)));
            cells.push(worth(change.worth));
            if has_fresh {
                cells.push(change.fresh_worth.map_or("–".into(), |worth| fixed(worth, 2)));
            }
            let site = &problem.sites[change.site];
            table.customer_row(&site.id, &site.kept, cells.into_iter().map(Into::into).collect());
        }
        let has_needed = today.changes.iter().any(|change| change.worth.is_none());
        Some(Calls { count: self.changes(), table: table.unless_empty()?, has_needed, has_fresh })
    }
}

/// `10 days of the history that the windows were not fitted to`.
fn fresh_days(problem: &Problem, days: usize) -> String {
    let days =
        if problem.has_held_out_days() { count(days, "day") + " of the history" } else { count(days, "drawn day") };
    format!("{days} that the windows were not fitted to")
}

/// What standing routes break, if anything.
pub fn breaches(problem: &Problem, found: &Assignment) -> Option<String> {
    let broken = found.broken_days();
    if broken == 0 {
        return None;
    }
    let visits = || found.days.iter().flat_map(|day| day.plan.visits());
    let late = visits().filter(|visit| visit.start > found.windows[visit.site].close + TOLERANCE).count();
    let orders: usize = (0..found.days.len()).map(|day| problem.visited(day).len()).sum();
    let days = count(found.days.len(), "day");
    let mut sentence = format!("Today’s routes break a limit on {broken} of {days}");
    if late > 0 {
        sentence += &format!(", with {late} of {} late", count(visits().count(), "visit"));
    }
    if orders > visits().count() {
        sentence += &format!(", and leave out {}", count(orders - visits().count(), "order"));
    }
    Some(sentence + ". Their cost includes nothing for that.")
}

/// The answer for a case that standing `routes` gave.
pub fn standing_summary(case: &Case, wording: &Wording) -> Option<Summary> {
    let found = case.assignment.as_ref()?;
    let standing = found.standing.as_ref()?;
    let cost = wording.money(found.totals.cost);
    let days = count(found.days.len(), "scenario");
    let sentences = vec![
        format!("On today’s routes, a day is expected to cost {cost} over {days}."),
        breaches(&case.problem, found).unwrap_or("They keep every window and every limit.".into()),
    ];
    let mut figures = vec![
        KeyFigure::new("Expected cost", cost, format!("over {days}")).said(),
        KeyFigure::new("Routes", fixed(found.totals.routes, 1), "on average".into()),
    ];
    if let Some(fresh) = Estimate::of(&standing.fresh_costs) {
        let note = format!("mean cost of {}, with a limit broken on {}", fresh.count, standing.broken_fresh_days);
        figures.push(KeyFigure::new("Fresh days", wording.money(fresh.mean), note));
    }
    Some(Summary { sentences, figures })
}
