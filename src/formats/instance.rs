//! Tells the format of an instance by its content, and reads it.

use super::table::is_workbook;
use super::text::{Input, decode, lines};
use super::{solomon, stops, vrplib};
use crate::control::Control;
use crate::fault::Result;
use crate::model::{MOST_CUSTOMERS, Problem};

/// How to read a table of stops.
#[derive(Default)]
pub struct InstanceOptions<'a> {
    /// The ids of the depots. The first row if there are none.
    pub depots: &'a [String],
    /// Fields, each with the title of its column.
    pub columns: &'a [(&'a str, &'a str)],
    /// The titles of the columns that make up a load, in place of `demand`.
    pub dimensions: &'a [String],
    /// The titles of columns to pass over.
    pub ignore: &'a [String],
    /// Whether a matrix will follow, so that no coordinates are needed.
    pub has_matrix: bool,
}

/// A problem from Solomon's text format, VRPLIB, or a table of stops.
pub fn read_instance(input: Input, options: &InstanceOptions, control: &Control) -> Result<Problem> {
    let problem = match if is_workbook(input.bytes) { None } else { read_benchmark(input)? } {
        None => stops::read(input, options, control)?,
        Some(problem) => {
            let given = [
                ("depot", options.depots.len()),
                ("columns", options.columns.len()),
                ("dimensions", options.dimensions.len()),
                ("ignore", options.ignore.len()),
                ("sheet", input.sheet.iter().len()),
            ];
            match given.into_iter().find(|&(_, count)| count > 0) {
                Some((setting, _)) => {
                    return Err(input.fault(format!("`{setting}` is for tables, and this file is not one")).into());
                }
                None => problem,
            }
        }
    };
    match problem.customers().len() {
        0 => Err(input.fault("there are no customers").into()),
        count if count > MOST_CUSTOMERS => {
            Err(input.fault(format!("there are {count} customers, and the limit is {MOST_CUSTOMERS}")).into())
        }
        _ => Ok(problem),
    }
}

/// `None` if the text is in neither benchmark format.
fn read_benchmark(input: Input) -> Result<Option<Problem>> {
    let text = decode(input)?;
    let head = || lines(input.name, &text).take(1000);
    if head().any(|line| vrplib::is_keyword(&line)) {
        vrplib::read(input, &text).map(Some)
    } else if solomon::is_head(head()) {
        solomon::read(input, &text).map(Some)
    } else {
        Ok(None)
    }
}
