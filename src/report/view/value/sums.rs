//! What an order costs in each window, and for each text of a kept column.

use super::Section;
use super::amount::Amount;
use crate::model::{Grouping, Sum, ValuedDays};
use crate::report::figures::count;
use crate::report::view::certainty::doubt_of_extremes;
use crate::report::view::table::Table;
use crate::report::wording::Wording;

/// A table with more rows than the first shows the dearest few, and folds the whole away.
const MOST_ROWS: usize = 24;
const DEAREST: usize = 10;
/// A group with fewer orders tells of those orders more than of the group, and the range leaves it out.
const LEAST_ORDERS: usize = 5;

/// One for each grouping. `scope` says over how many days.
pub(super) fn sections(set: &ValuedDays, scope: &str, wording: &Wording) -> Vec<Section> {
    let is_priced = set.days.iter().any(|day| day.case.problem.is_priced());
    let has_declined = set.days.iter().flat_map(|day| &day.valuation.customers).any(|it| it.offer.is_none());
    let mut sections: Vec<Section> = Vec::new();
    for grouping in set.groupings() {
        let sums = Sums { sums: set.sums(&grouping), grouping, days: set.days.len(), is_priced, wording };
        if sums.sums.is_empty() {
            continue;
        }
        let mut section = sums.section(sections.is_empty().then_some(scope));
        if sections.is_empty() {
            section.caption += "The cost of each day is divided among its orders by what each adds to it, on average over \
                many sequences in which they could have been booked. So a figure also reflects where those orders are \
                and how large, and it is not what closing the window or the area would save. ± is how far it may be off \
                for these orders; other days will differ more.";
            if has_declined {
                section.caption += " Declined orders and their penalties are left out.";
            }
        }
        sections.push(section);
    }
    sections
}

struct Sums<'a> {
    grouping: Grouping,
    sums: Vec<Sum>,
    days: usize,
    is_priced: bool,
    wording: &'a Wording,
}

fn per_order(sum: &Sum) -> Amount {
    Amount { value: sum.cost_per_order(), uncertainty: sum.uncertainty_per_order() }
}

fn price_per_order(sum: &Sum) -> f64 {
    sum.revenue / sum.orders as f64
}

fn left_per_order(sum: &Sum) -> Amount {
    per_order(sum).taken_from(price_per_order(sum))
}

fn name(sum: &Sum) -> &str {
    if sum.name.is_empty() { "(blank)" } else { &sum.name }
}

impl Sums<'_> {
    /// The first section has a `scope`, and gives the mean too.
    fn section(&self, scope: Option<&str>) -> Section {
        let by = self.grouping.name();
        let mut section = Section { heading: format!("The cost of an order by {by}"), ..Section::default() };
        let range = self.range();
        if range.is_none() && self.groups().count() > 1 {
            section.findings.push(format!(
                "Most orders share their {by} with fewer than {} others, so a figure tells of those few orders, and \
                 little of the next.",
                LEAST_ORDERS - 1
            ));
        }
        section.gives_mean = scope.is_some();
        section.answer = match (scope.map(|scope| self.mean(scope)), range) {
            (Some(mean), Some(range)) => Some(format!("{mean}. By {by} it {range}")),
            (Some(mean), None) => Some(mean + "."),
            (None, range) => range.map(|range| format!("By {by}, the cost of an order {range}")),
        };
        section.findings.extend(self.dearer_still());
        section.findings.extend(self.shortfall());
        section.findings.extend(self.respelt());
        let mut rows: Vec<&Sum> = self.sums.iter().collect();
        if rows.len() > MOST_ROWS {
            section.folded = Some((format!("All {} by {by}", count(rows.len(), "row")), self.table(&rows)));
            section.findings.push(format!("These are the dearest {DEAREST}."));
            rows.sort_by(|a, b| b.cost_per_order().total_cmp(&a.cost_per_order()));
            rows.truncate(DEAREST);
        }
        section.table = Some(self.table(&rows));
        section
    }

    fn orders(&self) -> usize {
        self.sums.iter().map(|sum| sum.orders).sum()
    }

    fn mean(&self, scope: &str) -> String {
        let cost: f64 = self.sums.iter().map(|sum| sum.cost).sum();
        let mean = Amount::exact(cost / self.orders() as f64).words(self.wording);
        format!("An order costs {mean} to deliver, on average{scope}")
    }

    /// Orders with a blank cell have nothing in common, and are no group.
    fn groups(&self) -> impl Iterator<Item = &Sum> {
        self.sums.iter().filter(|sum| !sum.name.is_empty())
    }

    /// The groups that are large enough, cheapest first. None unless there are several, with most of the orders.
    fn ranking(&self) -> Vec<&Sum> {
        let mut large: Vec<&Sum> = self.groups().filter(|sum| sum.orders >= LEAST_ORDERS).collect();
        let orders: usize = large.iter().map(|sum| sum.orders).sum();
        if large.len() < 2 || 2 * orders < self.groups().map(|sum| sum.orders).sum() {
            return Vec::new();
        }
        large.sort_by(|a, b| a.cost_per_order().total_cmp(&b.cost_per_order()));
        large
    }

    /// From the cheapest group to the dearest, and whether that may be chance. It ends a sentence.
    fn range(&self) -> Option<String> {
        let large = self.ranking();
        let [cheapest, .., dearest] = large[..] else { return None };
        let among = if large.len() < self.groups().count() {
            format!(", among those with {LEAST_ORDERS} orders or more")
        } else {
            String::new()
        };
        if !per_order(dearest).plus(per_order(cheapest).negated()).is_positive() {
            return Some(format!("shows no clear difference{among}."));
        }
        let named = |sum: &Sum| format!("{} ({})", per_order(sum).words(self.wording), name(sum));
        let range = format!("runs from {} to {}{among}.", named(cheapest), named(dearest));
        let gap_on = |day| Some(dearest.cost_per_order_on(day)? - cheapest.cost_per_order_on(day)?);
        let gaps: Vec<f64> = (0..self.days).filter_map(gap_on).collect();
        Some(match doubt_of_extremes(&gaps, large.len()) {
            Some(doubt) => format!("{range} {doubt}"),
            None => range,
        })
    }

    /// The dearest group of all, if it is too small for the range.
    fn dearer_still(&self) -> Option<String> {
        let top = *self.ranking().last()?;
        let dearest = self.groups().max_by(|a, b| a.cost_per_order().total_cmp(&b.cost_per_order()))?;
        let is_dearer = per_order(dearest).plus(per_order(top).negated()).is_positive();
        is_dearer.then(|| {
            let orders = count(dearest.orders, "order");
            format!("The dearest of all is {}, but with only {orders} that may be chance.", dearest.name)
        })
    }

    fn respelt(&self) -> Option<String> {
        let sum = self.sums.iter().find(|sum| sum.spellings.len() > 1)?;
        let other = sum.spellings.keys().find(|&text| *text != sum.name)?;
        Some(format!(
            "Texts that differ only in capitals or spacing count as one, such as “{}” and “{other}”.",
            sum.name
        ))
    }

    fn shortfall(&self) -> Option<String> {
        let short = self.sums.iter().filter(|sum| left_per_order(sum).is_negative()).count();
        let all = self.sums.len();
        (self.is_priced && short > 0 && all > 1).then(|| match short == all {
            true => format!("The price falls short of the cost in all {all} rows."),
            false => format!("The price falls clearly short of the cost in {short} of the {all} rows."),
        })
    }

    fn table(&self, sums: &[&Sum]) -> Table {
        let title = match &self.grouping {
            Grouping::Window => "Window".to_owned(),
            Grouping::Column(title) => title.clone(),
        };
        let mut table = Table::new([title]).with_repeats();
        table.figures("Orders");
        if self.is_priced {
            table.span(&self.wording.money_heading("For an order"), &["Cost", "Price", "Price less cost"]);
        } else {
            table.figures(&self.wording.money_heading("Cost of an order"));
        }
        for sum in sums {
            let mut cells = vec![sum.orders.to_string().into(), per_order(sum).cell()];
            if self.is_priced {
                cells.extend([Amount::exact(price_per_order(sum)).cell(), left_per_order(sum).profit_cell()]);
            }
            table.row(vec![name(sum).to_owned()], cells);
        }
        table
    }
}
