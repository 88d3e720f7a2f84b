//! What `value` found, on one day or over several: by [customer](customers), and [summed](sums) by window or column.

mod amount;
mod customers;
mod sums;

use indexmap::IndexSet;
use serde::Serialize;

pub use self::amount::Amount;
use self::customers::Book;
use super::table::Table;
use crate::model::{Case, Labels, Outcome, ValuedDay, ValuedDays};
use crate::report::figures::count;
use crate::report::wording::Wording;

/// The most sets of days that get sections.
const MOST_SETS: usize = 6;

#[derive(Serialize)]
pub struct Value {
    /// For the summary. No section says it again.
    #[serde(skip)]
    pub headline: Vec<String>,
    /// Whether the headline gives the mean cost of an order.
    #[serde(skip)]
    pub leads_with_mean: bool,
    /// Ends the headings of a sum over days: ` over 5 days`.
    scope: String,
    sections: Vec<Section>,
}

#[derive(Default, Serialize)]
struct Section {
    heading: String,
    /// The answer in a sentence, if there is one.
    #[serde(skip)]
    answer: Option<String>,
    /// Whether the answer gives the mean cost of an order.
    #[serde(skip)]
    gives_mean: bool,
    findings: Vec<String>,
    has_map: bool,
    table: Option<Table>,
    caption: String,
    /// A longer table that is folded away, after its title.
    folded: Option<(String, Table)>,
}

impl Value {
    /// `None` before `value`.
    pub fn new(case: &Case, wording: &Wording) -> Option<Self> {
        let day = ValuedDay::new(case)?;
        let set = ValuedDays { stage: "", labels: Labels::new(), days: vec![day] };
        let book = Book::new(&set.days, wording);
        let customers = vec![book.calls(""), book.margins("")];
        let sums = sums::sections(&set, "", wording);
        let is_asked = !day.valuation.by.is_empty();
        let mut value = if is_asked { Self::of(sums, customers) } else { Self::of(customers, sums) };
        value.lead_with(2);
        Some(value)
    }

    /// A sum for each set of valued cases that differ in their day alone. Only where there is one set does it have a
    /// headline: several are there to be compared.
    pub fn over_days(outcomes: &[&Outcome], wording: &Wording) -> Vec<Self> {
        let sets = ValuedDays::among(outcomes);
        let stages: IndexSet<&str> = sets.iter().map(|set| set.stage).collect();
        let of_set = |set: &ValuedDays| {
            let mut labels = set.labels.clone();
            if stages.len() > 1 {
                labels.insert("stage".into(), set.stage.into());
            }
            let days = format!(" over {}", count(set.days.len(), "day"));
            let which = if sets.len() > 1 { format!(" ({})", wording.names(&labels)) } else { String::new() };
            let mut value = Self { scope: format!("{days}{which}"), ..Self::of_days(set, &days, wording) };
            value.lead_with(if sets.len() > 1 { 0 } else { 2 });
            value
        };
        let values = sets.iter().filter(|set| set.days.len() > 1).map(of_set);
        values.filter(|value| !value.sections.is_empty()).take(MOST_SETS).collect()
    }

    /// Where most ids come only once they are orders and not customers, and the sums are the answer.
    fn of_days(set: &ValuedDays, scope: &str, wording: &Wording) -> Self {
        let book = Book::new(&set.days, wording);
        let sums = sums::sections(set, scope, wording);
        let recurring = book.recurring_share();
        if recurring == 0.0 {
            return Self::of(sums, Vec::new());
        }
        let mut customers = vec![book.calls(scope), book.margins(scope)];
        if book.is_priced {
            customers.reverse();
        }
        let is_asked = set.days.iter().any(|day| !day.valuation.by.is_empty());
        if is_asked || recurring < 0.5 { Self::of(sums, customers) } else { Self::of(customers, sums) }
    }

    fn of(mut sections: Vec<Section>, later: Vec<Section>) -> Self {
        sections.extend(later);
        Self { headline: Vec::new(), leads_with_mean: false, scope: String::new(), sections }
    }

    /// Makes the first `most` answers the headline. Each other one opens its section.
    fn lead_with(&mut self, most: usize) {
        for section in &mut self.sections {
            let Some(answer) = section.answer.take() else { continue };
            if self.headline.len() < most {
                self.headline.push(answer);
                self.leads_with_mean |= section.gives_mean;
            } else {
                section.findings.insert(0, answer);
            }
        }
    }
}
