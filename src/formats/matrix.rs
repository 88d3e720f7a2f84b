//! Distances or travel times between stops: a square with ids along its top and side, or rows of `from,to,value`.

use std::collections::HashMap;

use super::table::{Column, Field, Reader, Row, Shape, Table};
use super::text::Input;
use crate::control::Control;
use crate::fault::{Result, counted, listed};
use crate::model::{Matrix, Site};

/// The most sites that a matrix is read for. It then takes 200 MB.
pub const MOST_IN_MATRIX: usize = 5001;

const FROM: Field = Field(&["from", "from id", "origin", "origin id", "source"]);
const TO: Field = Field(&["to", "to id", "destination", "destination id", "target"]);
const DISTANCE: Field = Field(&["distance", "dist", "km", "metres", "meters", "distance km", "distance m", "value"]);
const DURATION: Field =
    Field(&["duration", "time", "travel time", "minutes", "seconds", "duration min", "duration s", "value"]);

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
    /// NaN where nothing is given yet.
    values: Vec<f64>,
    unit: f64,
}

/// The matrix for `sites`, with each number multiplied by `unit`. It may have more ids than they have.
pub fn read_matrix(input: Input, measure: Measure, unit: f64, sites: &[Site], control: &Control) -> Result<Matrix> {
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
    let mut filling =
        Filling { reader: Reader::new(&table), measure, rows, values: vec![f64::NAN; sites.len() * sites.len()], unit };
    if [FROM, TO].iter().all(|field| table.header.cells.iter().any(|title| field.rank(title).is_some())) {
        filling.long(value, other)?;
    } else {
        filling.square();
    }
    let Filling { reader, mut values, .. } = filling;
    reader.finish(control)?;
    complete(input, sites, &mut values)?;
    Ok(Matrix::new(sites.len(), values))
}

impl Filling<'_> {
    fn set(&mut self, row: &Row, column: Column, from: usize, to: usize) {
        let is_clock =
            self.measure == Measure::Duration && self.reader.text(row, column).is_some_and(|text| text.contains(':'));
        let value = if is_clock {
            self.reader.duration(row, column)
        } else {
            self.reader.amount(row, column).map(|value| value * self.unit)
        };
        let old = value.map(|value| (std::mem::replace(&mut self.values[from * self.rows.len() + to], value), value));
        if old.is_some_and(|(old, new)| !old.is_nan() && old != new) {
            self.reader.fault(row, "this pair of stops has another value elsewhere in the table");
        }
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
        for row in &self.reader.table.rows {
            let [from, to] =
                [from, to].map(|column| self.reader.name(row, column).and_then(|id| self.rows.get(id).copied()));
            from.zip(to)
                .filter(|(from, to)| from != to)
                .into_iter()
                .for_each(|(from, to)| self.set(row, Some(value), from, to));
        }
        Ok(())
    }

    fn square(&mut self) {
        let table = self.reader.table;
        (0..table.header.cells.len()).for_each(|index| self.reader.claim(index));
        let site = |filling: &Self, row: &Row, index: usize| {
            filling.reader.name(row, Some(index)).and_then(|id| filling.rows.get(id).copied())
        };
        // A sheet may have blank columns on the left.
        let side = (0..table.header.cells.len())
            .find(|&index| table.rows.iter().any(|row| self.reader.text(row, Some(index)).is_some()))
            .unwrap_or(0);
        let columns: Vec<(usize, usize)> = (side + 1..table.header.cells.len())
            .filter_map(|index| Some((index, site(self, &table.header, index)?)))
            .collect();
        for row in &table.rows {
            let Some(from) = site(self, row, side) else { continue };
            self.reader.subject = format!("from {}", &row.cells[side]);
            columns.iter().filter(|&&(_, to)| to != from).for_each(|&(index, to)| self.set(row, Some(index), from, to));
        }
    }
}

/// Mirrors a matrix that gives each pair in one direction only, and fails if any pair is still missing.
fn complete(input: Input, sites: &[Site], values: &mut [f64]) -> Result<()> {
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
        return Err(fault
            .help("it needs the ids of the stops along its top and down its side, or the columns `from,to,value`")
            .into());
    }
    let gaps = listed(
        pairs()
            .filter(|(from, to)| !is_given(values, from, to))
            .map(|(from, to)| std::fmt::from_fn(move |f| write!(f, "{} to {}", from.id, to.id))),
        10,
    );
    if !gaps.is_empty() {
        return Err(input.fault(format!("the matrix has no value from {gaps}")).into());
    }
    (0..size).for_each(|row| values[row * size + row] = 0.0);
    Ok(())
}
