//! A table of demands with a row for each customer and a column for each day.

use std::collections::HashMap;

use super::table::{Field, Reader, Shape, Table, is_total};
use super::text::Input;
use crate::control::Control;
use crate::fault::{Result, counted, listed};
use crate::model::{MOST_SCENARIOS, Problem, Scenario};

/// Replaces the problem's scenarios by equally likely ones. A blank cell means no visit.
pub fn read_scenarios(input: Input, problem: &mut Problem, control: &Control) -> Result<()> {
    let table = Table::read(input, &Shape::new("scenarios", &[Field::ID]))?;
    let mut reader = Reader::new(&table);
    let id = reader.required(Field::ID)?;
    let (unnamed, days): (Vec<_>, Vec<_>) = reader.unclaimed().into_iter().partition(|(_, title)| title.is_empty());
    // Passing over such a column would drop a day, and change the weight of the others.
    for (index, _) in unnamed {
        if table.rows.iter().any(|row| reader.text(row, Some(index)).is_some()) {
            reader.claim(index);
            reader.fault(&table.header, format!("column {} has no name", index + 1));
            reader.help("name it after its day, or remove it");
        }
    }
    if !(1..=MOST_SCENARIOS).contains(&days.len()) {
        return Err(reader
            .header_fault(format!(
                "there are {} beside the ids, and a table has from 1 to {MOST_SCENARIOS}",
                counted(days.len(), "day")
            ))
            .into());
    }
    for (place, &(index, title)) in days.iter().enumerate() {
        reader.claim(index);
        if is_total(title) {
            reader.fault(&table.header, format!("`{title}` looks like a column of totals"));
            reader.help("remove it, or give the day another name");
        }
        if days[..place].iter().any(|&(_, earlier)| earlier == title) {
            reader.fault(&table.header, format!("two days are named `{title}`"));
        }
    }
    let (customers, mut rows) = (problem.customers_by_id(), HashMap::new());
    for row in &table.rows {
        if problem.sites[..problem.depots].iter().any(|depot| reader.name(row, id) == Some(&depot.id)) {
            reader.subject.clear();
            if days.iter().any(|&(index, _)| reader.amount(row, Some(index)).is_some_and(|demand| demand > 0.0)) {
                reader.fault(row, "a depot cannot have a demand");
            }
            continue;
        }
        let Some(site) = reader.customer(row, id, &customers) else { continue };
        let demands: Vec<Option<f64>> = days.iter().map(|&(index, _)| reader.amount(row, Some(index))).collect();
        if let Some((first, _)) = rows.insert(site, (row.line, demands)) {
            reader.fault(row, format!("the id is also on row {first}"));
        }
    }
    reader.finish(control)?;
    let absent =
        listed(problem.customers().filter(|site| !rows.contains_key(site)).map(|site| &problem.sites[site].id), 20);
    if !absent.is_empty() {
        return Err(input
            .fault(format!("these customers have no row: {absent}"))
            .help("give one that is never visited a row of blank cells")
            .into());
    }
    rows.into_iter().for_each(|(site, (_, demands))| problem.sites[site].demands = demands);
    problem.scenarios = days
        .iter()
        .map(|&(_, name)| Scenario { name: name.to_owned(), probability: 1.0 / days.len() as f64 })
        .collect();
    Ok(())
}
