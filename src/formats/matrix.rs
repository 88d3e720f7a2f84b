//! Distances or travel times between stops: a square with ids along its top and side, or rows of `from,to,value`.

use std::collections::HashMap;

use super::cells::quoted;
use super::table::{Column, Field, Reader, Row, Shape, Table, kilometres_in, minutes_in};
use super::text::Input;
use crate::control::Control;
use crate::fault::{Fault, Result, counted, listed};
use crate::model::{Matrix, Site};

/// The most sites that a matrix is read for. It then takes 200 MB.
pub const MOST_IN_MATRIX: usize = 5001;

const FROM: Field = Field(&["from", "from id", "origin", "origin id", "source"]);
const TO: Field = Field(&["to", "to id", "destination", "destination id", "target"]);
const DISTANCE: Field = Field(&[
    "distance",
    "dist",
    "km",
    "metres",
    "meters",
    "miles",
    "distance km",
    "distance m",
    "distance metres",
    "distance meters",
    "distance miles",
    "value",
]);
const DURATION: Field = Field(&[
    "duration",
    "time",
    "travel time",
    "minutes",
    "seconds",
    "hours",
    "duration min",
    "duration s",
    "duration minutes",
    "duration seconds",
    "value",
]);

#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    Distance,
    Duration,
}

struct Filling<'a> {
    reader: Reader<'a>,
    measure: Measure,
    /// Each site's [`Site::row`], by id.
    rows: HashMap<&'a str, usize>,
    /// The first few ids that no site has. One may be a site's id in another spelling.
    strangers: Vec<&'a str>,
    /// NaN where nothing is given yet.
    values: Vec<f64>,
    /// The kilometres or minutes that a 1 stands for, if the pipeline or a title says.
    unit: Option<f64>,
}

/// The matrix for `sites`, with each number multiplied by `unit`, or by the one that a title names. It may have more
/// ids than they have.
pub fn read_matrix(
    input: Input,
    measure: Measure,
    unit: Option<f64>,
    sites: &[Site],
    control: &Control,
) -> Result<Matrix> {
    if sites.len() > MOST_IN_MATRIX {
        return Err(input
            .fault(format!("there are {} stops, and the limit with a matrix is {MOST_IN_MATRIX}", sites.len()))
            .into());
    }
    let (name, value, other) = if measure == Measure::Distance {
        ("distances", DISTANCE, DURATION)
    } else {
        ("durations", DURATION, DISTANCE)
    };
    let table = Table::read(input, &Shape::new(name, &[FROM, TO, value]))?;
    let rows = sites.iter().map(|site| (site.id.as_str(), site.row)).collect();
    let mut filling = Filling {
        reader: Reader::new(&table),
        measure,
        rows,
        strangers: Vec::new(),
        values: vec![f64::NAN; sites.len() * sites.len()],
        unit,
    };
    if [FROM, TO].iter().all(|field| table.header.cells.iter().any(|title| field.rank(title).is_some())) {
        filling.long(value, other)?;
    } else {
        filling.square()?;
    }
    let Filling { reader, mut values, strangers, .. } = filling;
    reader.finish(control)?;
    complete(input, sites, &mut values).map_err(|fault| match listed(strangers.into_iter().map(quoted), 10) {
        none if none.is_empty() => fault,
        strangers => {
            let advice = fault.help.as_ref().map_or(String::new(), |help| format!("; {help}"));
            fault.help(format!("it has ids that no stop has, such as {strangers}{advice}"))
        }
    })?;
    Ok(Matrix::new(sites.len(), values))
}

impl<'a> Filling<'a> {
    /// The [`Site::row`] of the id in a cell.
    fn site(&mut self, row: &'a Row, column: Column) -> Option<usize> {
        let id = self.reader.name(row, column)?;
        let site = self.rows.get(id).copied();
        if site.is_none() && self.strangers.len() < 10 && !self.strangers.contains(&id) {
            self.strangers.push(id);
        }
        site
    }

    fn set(&mut self, row: &Row, column: Column, from: usize, to: usize) {
        let text = self.reader.text(row, column).unwrap_or_default();
        let value = if self.measure == Measure::Duration && text.contains(':') {
            self.reader.duration(row, column)
        } else {
            self.reader.amount(row, column).map(|value| value * self.unit.unwrap_or(1.0))
        };
        let old = value.map(|value| (std::mem::replace(&mut self.values[from * self.rows.len() + to], value), value));
        if old.is_some_and(|(old, new)| !old.is_nan() && old != new) {
            self.reader.fault(row, "this pair of stops has another value elsewhere in the table");
        }
    }

    /// Takes the unit that a column's title names, which the pipeline may not contradict.
    fn unit_from(&mut self, column: usize) -> Result<()> {
        let title = self.reader.title(Some(column));
        let (named, setting) = match self.measure {
            Measure::Distance => (kilometres_in(title), "distance_unit"),
            Measure::Duration => (minutes_in(title), "duration_unit"),
        };
        if named.zip(self.unit).is_some_and(|(named, set)| named != set) {
            return Err(self.reader.header_fault(format!("`{title}` names another unit than `{setting}` does")).into());
        }
        self.unit = self.unit.or(named);
        Ok(())
    }

    fn long(&mut self, value: Field, other: Field) -> Result<()> {
        let (from, to) = (self.reader.required(FROM)?, self.reader.required(TO)?);
        let found = self.reader.column(value);
        // One table may hold both measures.
        let unnamed = match (found, self.reader.column(other), &self.reader.unclaimed()[..]) {
            (None, None, &[(only, _)]) => Some(only).inspect(|&only| self.reader.claim(only)),
            _ => None,
        };
        let value = found
            .or(unnamed)
            .ok_or_else(|| self.reader.header_fault(format!("there is no `{}` or `value` column", value.name())))?;
        self.unit_from(value)?;
        for row in &self.reader.table.rows {
            let ids = [from, to].map(|column| self.reader.name(row, column).unwrap_or_default());
            if let [Some(from), Some(to)] = [from, to].map(|column| self.site(row, column))
                && from != to
            {
                self.reader.subject = format!("from {} to {}", ids[0], ids[1]);
                self.set(row, Some(value), from, to);
            }
        }
        Ok(())
    }

    fn square(&mut self) -> Result<()> {
        let table = self.reader.table;
        (0..table.header.cells.len()).for_each(|index| self.reader.claim(index));
        // A sheet may have blank columns on the left.
        let side =
            table.rows.iter().filter_map(|row| row.cells.iter().position(|cell| !cell.is_empty())).min().unwrap_or(0);
        self.unit_from(side)?;
        let columns: Vec<(usize, usize)> = (side + 1..table.header.cells.len())
            .filter_map(|index| Some((index, self.site(&table.header, Some(index))?)))
            .collect();
        for row in &table.rows {
            let Some(from) = self.site(row, Some(side)) else { continue };
            self.reader.subject = format!("from {}", &row.cells[side]);
            columns.iter().filter(|&&(_, to)| to != from).for_each(|&(index, to)| self.set(row, Some(index), from, to));
        }
        Ok(())
    }
}

/// Mirrors a matrix that gives each pair in one direction only, and fails if any pair is still missing.
fn complete(input: Input, sites: &[Site], values: &mut [f64]) -> Result<(), Fault> {
    let size = sites.len();
    let pairs =
        || sites.iter().flat_map(|from| sites.iter().map(move |to| (from, to))).filter(|(from, to)| from.row != to.row);
    let is_given = |values: &[f64], from: &Site, to: &Site| !values[from.row * size + to.row].is_nan();
    if pairs().all(|(from, to)| is_given(values, from, to) != is_given(values, to, from)) {
        pairs().for_each(|(from, to)| {
            values[from.row * size + to.row] = values[from.row * size + to.row].max(values[to.row * size + from.row])
        });
    }
    let absent: Vec<&str> = sites
        .iter()
        .filter(|site| sites.iter().all(|other| !is_given(values, site, other) && !is_given(values, other, site)))
        .map(|site| site.id.as_str())
        .collect();
    if !absent.is_empty() {
        let fault = input.fault(format!("the matrix lacks {}: {}", counted(absent.len(), "stop"), listed(&absent, 20)));
        return Err(
            fault.help("it needs the ids of the stops along its top and down its side, or the columns `from,to,value`")
        );
    }
    let gaps = listed(
        pairs()
            .filter(|(from, to)| !is_given(values, from, to))
            .map(|(from, to)| std::fmt::from_fn(move |f| write!(f, "{} to {}", from.id, to.id))),
        10,
    );
    if !gaps.is_empty() {
        return Err(input.fault(format!("the matrix has no value from {gaps}")));
    }
    let value = |from: &Site, to: &Site| values[from.row * size + to.row];
    let is_half_zero = pairs().all(|(from, to)| value(from, to) == 0.0 || value(to, from) == 0.0);
    if is_half_zero && pairs().filter(|(from, to)| value(from, to) > 0.0).nth(2).is_some() {
        let fault = input.fault("the matrix has 0 in one direction for every pair of stops");
        return Err(fault.help("leave that half blank, and it is taken from the other"));
    }
    (0..size).for_each(|row| values[row * size + row] = 0.0);
    Ok(())
}
