//! A table with a row for each window that a customer accepts, and its price.

use std::collections::BTreeMap;

use super::table::{Field, Reader, Shape, Table};
use super::text::Input;
use crate::control::Control;
use crate::fault::Result;
use crate::model::{Offer, Problem};

/// Replaces the offers of the customers that the table names.
pub fn read_offers(input: Input, problem: &mut Problem, control: &Control) -> Result<()> {
    let table = Table::read(input, &Shape::new("offers", &[Field::ID, Field::OPEN, Field::CLOSE, Field::PRICE]))?;
    let mut reader = Reader::new(&table);
    let (id, price) = (reader.required(Field::ID)?, reader.required(Field::PRICE)?);
    let (open, close) = (reader.required(Field::OPEN)?, reader.required(Field::CLOSE)?);
    reader.survey_times(&[open, close], Some(problem));
    let customers = problem.customers_by_id();
    let mut offers: BTreeMap<usize, Vec<Offer>> = BTreeMap::new();
    for row in &table.rows {
        let site = reader.customer(row, id, &customers);
        let price = reader.filled(row, price);
        let offer = Offer { window: reader.window(row, open, close), price: reader.amount(row, price).unwrap_or(0.0) };
        site.into_iter().for_each(|site| offers.entry(site).or_default().push(offer));
    }
    problem.clock |= reader.times.clock;
    reader.finish(control)?;
    if offers.is_empty() {
        return Err(input.fault("there are no offers under the header").into());
    }
    offers.into_iter().for_each(|(site, offers)| problem.sites[site].offers = offers);
    Ok(())
}
