//! One row of a table of stops.

use super::columns::{Columns, Terms};
use super::current;
use super::depots::Basis;
use crate::formats::table::{Reader, Row};
use crate::formats::units::Wanted;
use crate::model::{Allowance, Load, Offer, OwnTerms, Site, Window};

pub struct Sites<'a> {
    pub columns: &'a Columns,
    /// One for each dimension.
    pub load_units: &'a [Option<String>],
    pub basis: Basis,
}

impl Sites<'_> {
    pub fn read(&self, reader: &mut Reader, row: &Row, id: &str, is_depot: bool) -> Site {
        let columns = self.columns;
        let mut site = Site::new(id, columns.coordinates.read(reader, row), Window::ALWAYS);
        let windows: Vec<Window> = columns.windows.iter().flat_map(|&window| reader.windows(row, window)).collect();
        let price = reader.measure(row, columns.price, Wanted::MONEY).unwrap_or(0.0);
        site.offers[0].price = price;
        if !windows.is_empty() {
            site.offers = windows.into_iter().map(|window| Offer { window, price }).collect();
        }
        for (dimension, &column) in columns.loads.iter().enumerate() {
            let column = if is_depot || self.may_lack_load(reader, row) { column } else { reader.filled(row, column) };
            site.demand.0[dimension] = reader.load(row, column, self.load_units[dimension].as_deref()).unwrap_or(0.0);
        }
        site.service = reader.duration(row, columns.service).unwrap_or(0.0);
        site.decline = decline(reader, &columns.terms, row);
        site.own = own_terms(reader, &columns.terms, row);
        site.kept = columns.kept.iter().map(|&column| kept(reader, row, column)).collect();
        if is_depot {
            self.make_depot(reader, row, &mut site);
            columns.rules.pass_over(reader, row);
        } else {
            site.own.current = current::read(reader, row, columns.current);
            columns.rules.read(reader, row, self.load_units, &mut site);
        }
        site
    }

    /// A guess must not turn a table that can be planned into one that is refused.
    fn may_lack_load(&self, reader: &mut Reader, row: &Row) -> bool {
        let column = self.columns.loads[0];
        if self.columns.is_load_guessed && column.is_some() && !reader.has_value(row, column) {
            reader.warn(format!("`{}` is blank for some customers, who count as having no load", reader.title(column)));
        }
        self.columns.is_load_guessed
    }

    fn make_depot(&self, reader: &mut Reader, row: &Row, site: &mut Site) {
        site.decline = None;
        if site.demand != Load::default() {
            if self.columns.is_load_guessed || self.basis == Basis::Marks {
                reader.warn(format!("the depot's `{}` is not used", reader.title(self.columns.loads[0])));
            } else {
                reader.fault(row, "a depot can have no demand");
                reader.help(match self.basis {
                    Basis::Setting => {
                        "if this row is an order, give the depot's place in `depot`: `{lat: 52.37, lon: 4.89}`"
                    }
                    _ => "the first row is the depot, unless `depot` names another or gives its place",
                });
            }
        }
        if site.service > 0.0 {
            reader.warn("the depot's service time is not used: start the shift that much later to allow for loading");
        }
        site.demand = Load::default();
        site.service = 0.0;
        if site.offers[0].window.close == 0.0 {
            reader.warn("the depot closes at 0, so no vehicle has any time; if it never closes, leave that cell blank");
        }
        if let [first, .., last] = site.offers[..] {
            reader.warn("the depot has several windows, and counts as open from the first to the last");
            site.offers = vec![Offer { window: first.window.hull(last.window), ..first }];
        }
    }
}

/// A workbook gives a date as its midnight.
fn kept(reader: &mut Reader, row: &Row, column: usize) -> String {
    let column = reader.sound(row, Some(column));
    let text = reader.name(row, column).unwrap_or_default();
    text.strip_suffix(" 00:00:00").filter(|date| date.len() == 10).unwrap_or(text).to_owned()
}

fn own_terms(reader: &mut Reader, terms: &Terms, row: &Row) -> OwnTerms {
    let rates = [terms.early, terms.late, terms.tardiness];
    let [early, late, tardiness] = rates.map(|column| reader.measure(row, column, Wanted::PER_MINUTE));
    let is_in_percent = reader.title(terms.allowance).contains('%');
    let share = reader.share(row, terms.allowance);
    let allowance = match share {
        Some(share) => Some(Allowance::OfWindow(share)),
        None if is_in_percent => {
            reader.amount(row, terms.allowance).map(|percent| Allowance::OfWindow(percent / 100.0))
        }
        None => reader.duration(row, terms.allowance).map(Allowance::Time),
    };
    let assign = reader.duration(row, terms.assign);
    OwnTerms { quote: reader.duration(row, terms.quote), allowance, early, late, tardiness, assign, current: None }
}

/// The penalty for leaving a customer out, if that is allowed. A penalty by itself allows it.
fn decline(reader: &mut Reader, terms: &Terms, row: &Row) -> Option<f64> {
    let penalty = reader.measure(row, terms.penalty, Wanted::MONEY);
    match reader.flag(row, terms.optional) {
        Some(true) => penalty.or(Some(0.0)),
        Some(false) if penalty > Some(0.0) => {
            reader.fault(row, "it has a `decline_penalty`, and is not `optional`");
            None
        }
        Some(false) => None,
        None => penalty,
    }
}
