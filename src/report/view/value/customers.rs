//! Whom to ask for a wider window and who loses money, on one day or summed over several by id.

use indexmap::IndexMap;

use super::Section;
use super::amount::{Amount, CENT};
use crate::model::{Case, CustomerValue, Site, ValuedDay, Widening};
use crate::report::figures::{count, fixed, rounded, window};
use crate::report::view::ShownWindow;
use crate::report::view::table::{Cell, Table};
use crate::report::wording::Wording;

/// The customers listed in the open. The others are folded away.
const MOST_OPEN: usize = 10;

/// One customer, summed over the days on which it appears.
#[derive(Default)]
struct Line<'a> {
    id: &'a str,
    kept: &'a [String],
    /// Its window on the first of them.
    window: String,
    days: usize,
    /// The days on which it is served, and those on which it is served at a loss.
    served: usize,
    losses: usize,
    price: f64,
    share: Amount,
    /// `None` if some day's is not known.
    margin: Option<Amount>,
    gains: Vec<Amount>,
}

impl Line<'_> {
    /// The first widening that clearly gains, and as much as any such.
    fn ask(&self) -> Option<usize> {
        let clear = self.gains.iter().filter(|gain| gain.is_positive());
        let top = clear.map(|gain| gain.value).fold(0.0, f64::max);
        self.gains.iter().position(|gain| gain.is_positive() && gain.value > top - CENT)
    }

    /// The largest gain comes first, and among equal ones the customer of whom least is asked.
    fn rank(&self) -> (i64, Option<usize>) {
        let gain = self.ask().map_or(0.0, |ask| self.gains[ask].value);
        (-(100.0 * gain).round() as i64, self.ask())
    }
}

/// The accounts of each customer over one day or several.
pub(super) struct Book<'a> {
    days: &'a [ValuedDay<'a>],
    lines: Vec<Line<'a>>,
    pub is_priced: bool,
    wording: &'a Wording,
}

/// Which figures a table of customers has.
#[derive(Clone, Copy, PartialEq)]
enum Columns {
    Margins,
    Gains,
    Both,
}

fn window_of(case: &Case, site: &Site, found: &CustomerValue) -> String {
    let own = site.offers[found.offer.unwrap_or(site.narrowest())].window;
    match site.quote {
        Some(width) if own.close.is_infinite() => format!("quoted, {} wide", rounded(width)),
        _ => window(own.open, ShownWindow::from(own).close, case.problem.clock),
    }
}

impl<'a> Book<'a> {
    pub fn new(days: &'a [ValuedDay<'a>], wording: &'a Wording) -> Self {
        let mut lines: IndexMap<&str, Line> = IndexMap::new();
        for ValuedDay { case, valuation } in days {
            for (site, found) in case.problem.customer_sites().iter().zip(&valuation.customers) {
                let line = lines.entry(&site.id).or_insert_with(|| Line {
                    id: &site.id,
                    kept: &site.kept,
                    window: window_of(case, site, found),
                    margin: Some(Amount::default()),
                    gains: vec![Amount::default(); found.gains.len()],
                    ..Line::default()
                });
                line.days += 1;
                for (sum, gain) in line.gains.iter_mut().zip(Amount::gains(found)) {
                    *sum = sum.plus(gain);
                }
                let margin = Amount::margin(found);
                // A sum counts only the deliveries that are made. One day also shows what a declined one would bring.
                if found.offer.is_some() || days.len() == 1 {
                    line.price += found.price;
                    line.margin = line.margin.zip(margin).map(|(sum, margin)| sum.plus(margin));
                }
                if found.offer.is_some() {
                    line.served += 1;
                    line.share = line.share.plus_independent(Amount::share(found));
                    line.losses += usize::from(margin.is_some_and(Amount::is_negative));
                }
            }
        }
        let is_priced = days.iter().any(|day| day.case.problem.is_priced());
        Self { days, lines: lines.into_values().collect(), is_priced, wording }
    }

    /// The share of all orders whose id comes on several days.
    pub fn recurring_share(&self) -> f64 {
        let days = || self.lines.iter().map(|line| line.days);
        days().filter(|&days| days > 1).sum::<usize>() as f64 / days().sum::<usize>().max(1) as f64
    }

    fn is_sum(&self) -> bool {
        self.days.len() > 1
    }

    /// How much wider on each side. `None` for any time.
    fn size(&self, widening: Widening) -> Option<String> {
        match widening {
            Widening::Time(time) => Some(self.wording.length(time)),
            Widening::Percent(_) => Some(widening.name()),
            Widening::Any => None,
        }
    }

    fn as_subject(&self, widening: Widening) -> String {
        self.size(widening)
            .map_or("delivery at any time".into(), |size| format!("a window wider by {size} on each side"))
    }

    /// `scope` says over how many days.
    pub fn calls(&self, scope: &str) -> Section {
        let mut lines: Vec<&Line> = self.lines.iter().filter(|line| line.ask().is_some()).collect();
        lines.sort_by_key(|line| line.rank());
        let verb = if self.is_priced { "gain" } else { "save" };
        let answer = match lines.first().and_then(|line| Some((line, line.ask()?))) {
            None => format!("No single wider window was found to {verb} a clear amount{scope}."),
            Some((line, ask)) => {
                let change = self.as_subject(self.days[0].valuation.widenings[ask]);
                let gain = line.gains[ask].words(self.wording);
                let doubt = if line.gains[ask].is_rough() {
                    ", though the searches differed on that by half or more"
                } else {
                    ""
                };
                format!("Call customer {} first: {change} would {verb} {gain}{scope}{doubt}.", line.id)
            }
        };
        let all = count(self.lines.len(), "customer");
        let mut findings = vec![match lines.len() {
            0 => format!("Each of the {all} was tried by itself. Wider windows for several at once may still pay."),
            gaining => format!(
                "A wider window would {verb} something at {} of {all}. Each gain is the largest discount worth \
                 offering that customer for it. Single gains do not add up: two customers may each free the same \
                 vehicle or the same detour, so value the others again once one has agreed.",
                fixed(gaining as f64, 0)
            ),
        }];
        let improved: f64 = self.days.iter().map(|day| day.valuation.improved).sum();
        if improved >= CENT {
            let improved = self.wording.money(improved);
            findings.push(format!("The search also found {improved} that needs no wider window, and the plan has it."));
        }
        if self.days.iter().any(|day| !day.valuation.settled) {
            findings.push("The plan was still improving when the search ended, so some figures are rough.".into());
        }
        let caption = "Each gain is for that customer's window alone, opened earlier and closed later by the amount \
                       shown, with the routes planned again. The least that reaches the customer's best gain is in bold. \
                       ± is how far separate searches differed. Even where they agreed, a longer one may find more.";
        lines.truncate(MOST_OPEN);
        Section {
            gives_mean: false,
            heading: "Whom to call first".into(),
            answer: Some(answer),
            findings,
            has_map: true,
            table: self.table(&lines, Columns::Gains).unless_empty(),
            caption: caption.into(),
            folded: None,
        }
    }

    pub fn margins(&self, scope: &str) -> Section {
        let served = self.lines.iter().filter(|line| line.served > 0);
        let mut margins: Vec<(&Line, Amount)> = served.filter_map(|line| Some((line, line.margin?))).collect();
        margins.sort_by(|(_, a), (_, b)| a.value.total_cmp(&b.value));
        let all = count(margins.len(), "customer");
        let of_all =
            |some: usize| format!("{} of {all} {}", fixed(some as f64, 0), if some == 1 { "loses" } else { "lose" });
        let losing = margins.iter().filter(|(_, margin)| margin.is_negative()).count();
        let doubtful = margins.iter().filter(|(_, margin)| margin.value - margin.uncertainty <= -CENT).count() - losing;
        let regular = margins.iter().filter(|(line, _)| line.losses > 1 && 2 * line.losses > line.served).count();
        if self.is_priced && losing > 0 {
            margins.retain(|(_, margin)| margin.is_negative());
        }
        let answer = margins.first().map(|(line, margin)| {
            let id = line.id;
            let loss = margin.negated().words(self.wording);
            match (self.is_priced, losing, doubtful) {
                (false, ..) => format!("Customer {id} adds most to the cost{scope}: {loss}."),
                (true, 0, 0) => format!("Every customer pays for the cost that it adds{scope}."),
                (true, 0, _) => format!(
                    "No customer clearly loses money{scope}, but for {} of {all} it is too close to call.",
                    fixed(doubtful as f64, 0)
                ),
                (true, ..) => format!("{} money{scope}; the largest loss is {loss}, at customer {id}.", of_all(losing)),
            }
        });
        let mut findings = Vec::new();
        if self.is_priced {
            findings.push("A customer loses money if its price is below its marginal cost.".to_owned());
            if doubtful > 0 && losing > 0 {
                findings.push(format!("For {} it is too close to call.", count(doubtful, "customer")));
            }
            if self.is_sum() {
                let regular = of_all(regular);
                findings.push(format!("{regular} money regularly: on more than one day, and on most of their days."));
            }
            if losing > MOST_OPEN {
                findings.push(format!("These are the worst {MOST_OPEN}."));
            }
        }
        let heading = match (self.is_priced, losing) {
            (false, _) => "Who costs most to serve",
            (true, 0) => "The thinnest margins",
            (true, _) => "Who loses money",
        };
        let mut caption = "The marginal cost is what planning again without that one customer saves. Dropping several \
                           saves more or less than their sum."
            .to_owned();
        if self.days.iter().any(|day| day.case.totals().is_some_and(|totals| totals.vehicle_cost > 0.0)) {
            caption += " Several customers may each be charged with the same vehicle.";
        }
        caption += " The share is the customer's fair part of the whole cost, and the shares do add up. ± is how far a \
                    figure may be off, though a longer search can always find a saving that these missed.";
        let shown: Vec<&Line> = margins.iter().map(|&(line, _)| line).take(MOST_OPEN).collect();
        let mut everyone: Vec<&Line> = self.lines.iter().collect();
        everyone.sort_by_key(|line| line.rank());
        Section {
            gives_mean: false,
            heading: heading.into(),
            answer,
            findings,
            has_map: false,
            table: self.table(&shown, Columns::Margins).unless_empty(),
            caption,
            folded: Some(("Every customer’s cost and gains".into(), self.table(&everyone, Columns::Both))),
        }
    }

    fn table(&self, lines: &[&Line], columns: Columns) -> Table {
        let has_margins = columns != Columns::Gains;
        let has_gains = columns != Columns::Margins;
        let has_loss_days = self.is_sum() && self.is_priced && has_margins;
        let mut table = Table::for_customers(&self.days[0].case.problem).with_repeats();
        table.figures(if self.is_sum() { "Days" } else { "Window" });
        if has_loss_days {
            table.figures("Days at a loss");
        }
        let amounts = [
            ("Price", self.is_priced && has_margins),
            ("Marginal cost", has_margins),
            ("Margin", has_margins && self.is_priced),
            ("Share of the cost", has_margins),
        ];
        let shown_amounts = amounts.iter().filter(|(_, is_shown)| *is_shown);
        table.figure_columns(shown_amounts.map(|(name, _)| self.wording.money_heading(name)));
        if has_gains {
            let widenings = &self.days[0].valuation.widenings;
            let names: Vec<String> = widenings.iter().map(|&it| self.size(it).unwrap_or("Any time".into())).collect();
            let names: Vec<&str> = names.iter().map(String::as_str).collect();
            table.span(&self.wording.money_heading("Gain if wider on each side"), &names);
        }
        let unknown = || Cell::from("–".to_owned());
        for line in lines {
            let first = if self.is_sum() { line.days.to_string() } else { line.window.clone() };
            let flag = if line.served == 0 { "declined" } else { "" };
            let mut cells = vec![Cell { flag: flag.into(), ..first.into() }];
            if has_loss_days {
                cells.push(line.losses.to_string().into());
            }
            let own = [
                Amount::exact(line.price).cell(),
                line.margin.map_or_else(unknown, |margin| margin.taken_from(line.price).cell()),
                line.margin.map_or_else(unknown, Amount::profit_cell),
                if line.served > 0 { line.share.cell() } else { unknown() },
            ];
            cells.extend(own.into_iter().zip(amounts).filter_map(|(cell, (_, is_shown))| is_shown.then_some(cell)));
            if has_gains {
                let mark = |index: usize| if line.ask() == Some(index) { "best" } else { "" };
                cells.extend(
                    line.gains.iter().enumerate().map(|(index, gain)| Cell { mark: mark(index), ..gain.cell() }),
                );
            }
            table.customer_row(line.id, line.kept, cells);
        }
        table
    }
}
