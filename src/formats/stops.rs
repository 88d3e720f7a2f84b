//! A table with a row for the depot and one for each customer.

use std::collections::HashMap;

use super::instance::InstanceOptions;
use super::table::{Field, Reader, Table};
use crate::control::Control;
use crate::fault::Result;
use crate::model::{Allowance, Load, Network, OwnTerms, Problem, Site};

pub fn read(table: &Table, options: &InstanceOptions, control: &Control) -> Result<Problem> {
    let mut reader = Reader::new(table);
    let [id, x, y] = [reader.required(Field::ID)?, reader.required(Field(&["x"]))?, reader.required(Field(&["y"]))?];
    let [demand, open, close, service] =
        [Field(&["demand"]), Field::OPEN, Field::CLOSE, Field(&["service"])].map(|field| reader.column(field));
    let [quote, allowance] = [Field(&["quote_width"]), Field(&["allowance"])].map(|field| reader.column(field));
    let rates =
        [Field(&["early_rate"]), Field(&["late_rate"]), Field(&["tardiness_rate"])].map(|field| reader.column(field));
    let depot = match options.depot {
        None => 0,
        Some(name) => table
            .rows
            .iter()
            .position(|row| reader.text(row, id) == Some(name))
            .ok_or_else(|| table.fault(&table.header, format!("no row has the depot's id `{name}`")))?,
    };
    let (mut sites, mut first_lines) = (Vec::new(), HashMap::new());
    for (index, row) in table.rows.iter().enumerate() {
        let name = reader.text(row, id).unwrap_or_default();
        reader.subject = format!("{} {name}", if index == depot { "depot" } else { "customer" });
        let [_, x, y] = [id, x, y].map(|column| reader.filled(row, column));
        if let Some(first) = first_lines.insert(name, row.line) {
            reader.fault(row, format!("the id is also on row {first}"));
        }
        let position = reader.number(row, x).zip(reader.number(row, y)).map(Into::into);
        let mut site = Site::new(name, position, reader.window(row, open, close));
        let demand = if index == depot { demand } else { reader.filled(row, demand) };
        site.demand = Load::of(reader.amount(row, demand).unwrap_or(0.0));
        site.service = reader.duration(row, service).unwrap_or(0.0);
        let [early, late, tardiness] = rates.map(|column| reader.amount(row, column));
        let allowance = reader
            .share(row, allowance)
            .map(Allowance::OfWindow)
            .or_else(|| reader.duration(row, allowance).map(Allowance::Time));
        site.own = OwnTerms { quote: reader.duration(row, quote), allowance, early, late, tardiness };
        if index == depot && (site.demand.main() > 0.0 || site.service > 0.0) {
            reader.fault(row, "a depot can have no demand or service time");
            reader.help("if another row is the depot, name it with `depot`");
        }
        sites.insert(if index == depot { 0 } else { sites.len() }, site);
    }
    let clock = reader.clock;
    reader.finish(control)?;
    Ok(Problem { clock, ..Problem::new(sites, Network::default()) })
}
