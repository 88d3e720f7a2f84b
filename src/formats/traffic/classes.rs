//! The class of each arc: a square with the ids of the stops along its top and down its side, or rows of `from,to,class`.

use std::collections::HashMap;

use crate::control::Control;
use crate::fault::{Result, counted, listed};
use crate::formats::cells::quoted;
use crate::formats::matrix::{FROM, Form, TO, check_size, left_edge};
use crate::formats::table::{Clue, Column, Field, Holds, Reader, Row, Shape, Table};
use crate::formats::text::Input;
use crate::model::{Matrix, Problem};

const CLASS: Field = Field::titled(&["class", "value"]).or(Clue::new(Holds::Name, "class category type zone profile"));

struct ClassReader<'a> {
    reader: Reader<'a>,
    names: &'a [String],
    /// The index of each class, by its name in lower case.
    classes: HashMap<String, usize>,
    /// The row of each site in a matrix, by id.
    rows: HashMap<&'a str, usize>,
    size: usize,
    /// NaN where nothing is given.
    values: Vec<f64>,
}

/// A matrix of indices into `names`. The file may have stops that the problem lacks.
pub fn read_classes(input: Input, problem: &Problem, names: &[String], control: &Control) -> Result<Matrix> {
    let size = problem.sites.iter().map(|site| site.row + 1).max().unwrap_or(0);
    check_size(input, size)?;
    let table = Table::read(input, &Shape::new("classes", &[FROM, TO, CLASS]))?;
    let mut matrix = ClassReader {
        reader: Reader::new(&table)?,
        names,
        classes: names.iter().map(|name| name.to_lowercase()).zip(0..).collect(),
        rows: problem.sites.iter().map(|site| (site.id.as_str(), site.row)).collect(),
        size,
        values: vec![f64::NAN; size * size],
    };
    if Form::is_long(&table, &|title| matrix.rows.contains_key(title)) {
        matrix.read_long(&table)?;
    } else {
        matrix.read_square(&table)?;
    }
    let ClassReader { reader, values, .. } = matrix;
    reader.finish(control)?;
    completed(values, size, problem, input)
}

impl ClassReader<'_> {
    fn read_long(&mut self, table: &Table) -> Result<()> {
        let [from, to, class] = self.reader.columns([FROM, TO, CLASS]);
        for (field, column) in [(FROM, from), (TO, to), (CLASS, class)] {
            self.reader.require(field, column)?;
        }
        for row in &table.rows {
            table.proceed()?;
            if let [Some(from), Some(to)] = [from, to].map(|column| self.place(row, column)) {
                self.set(row, class, from, to);
            }
        }
        Ok(())
    }

    fn read_square(&mut self, table: &Table) -> Result<()> {
        let side = left_edge(table);
        let columns = 0..table.header.cells.len();
        for column in columns.clone() {
            self.reader.claim(column);
        }
        self.reader.units.forget_titles();
        let top: Vec<(usize, usize)> = columns
            .skip(side + 1)
            .filter_map(|column| Some((column, self.place(&table.header, Some(column))?)))
            .collect();
        let mut is_on_side = vec![false; self.size];
        for row in &table.rows {
            table.proceed()?;
            let Some(from) = self.place(row, Some(side)) else { continue };
            is_on_side[from] = true;
            if top.iter().all(|&(_, to)| to != from) {
                self.reader.fault_in(
                    row,
                    Some(side),
                    "this stop has a row and no column; is its id misspelt along the top?",
                );
            }
            for &(column, to) in &top {
                self.set(row, Some(column), from, to);
            }
        }
        if let Some(&(column, _)) = top.iter().find(|&&(_, to)| !is_on_side[to]) {
            let id = self.reader.title(Some(column));
            return Err(self.reader.header_fault(format!("the stop {id} has a column and no row")).into());
        }
        Ok(())
    }

    fn place(&self, row: &Row, column: Column) -> Option<usize> {
        self.rows.get(self.reader.name(row, column)?).copied()
    }

    fn set(&mut self, row: &Row, column: Column, from: usize, to: usize) {
        if from == to {
            return;
        }
        let Some(name) = self.reader.name(row, column) else { return };
        let Some(&class) = self.classes.get(&name.to_lowercase()) else {
            self.reader.fault_in(row, column, format!("the class {} has no column in `speeds`", quoted(name)));
            return self.reader.help(format!("it has {}", listed(self.names, 10)));
        };
        let old = std::mem::replace(&mut self.values[from * self.size + to], class as f64);
        if !old.is_nan() && old != class as f64 {
            self.reader.fault_in(row, column, "this pair of places has another class elsewhere in the table");
        }
    }
}

/// A trip that is not given has the class of the way back. One that has no road needs none.
fn completed(mut values: Vec<f64>, size: usize, problem: &Problem, input: Input) -> Result<Matrix> {
    let mut first_lacking = Vec::new();
    let mut lacking = 0;
    for from in &problem.sites {
        input.proceed()?;
        for to in problem.sites.iter().filter(|to| to.row != from.row) {
            let cell = from.row * size + to.row;
            if values[cell].is_nan() {
                values[cell] = values[to.row * size + from.row];
            }
            if values[cell].is_nan() && problem.network.has_road(from, to) {
                lacking += 1;
                if lacking <= 3 {
                    first_lacking.push(format!("{} to {}", from.id, to.id));
                }
            }
        }
    }
    if lacking > 0 {
        let message =
            format!("there is no class for {}, such as {}", counted(lacking, "trip"), listed(first_lacking, 3));
        let help = "it needs the ids of the stops along its top and down its side, or the columns `from,to,class`";
        return Err(input.fault(message).help(help).into());
    }
    Ok(Matrix::new(size, values.into_iter().map(|class| if class.is_nan() { 0.0 } else { class }).collect()))
}
