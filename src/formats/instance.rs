//! Tells the format of an instance by its content, and reads it.

use super::table::Table;
use super::text::{Input, decode, lines};
use super::{solomon, stops, vrplib};
use crate::control::Control;
use crate::fault::Result;
use crate::model::{MOST_CUSTOMERS, Problem, Rounding};

#[derive(Default)]
pub struct InstanceOptions<'a> {
    pub rounding: Rounding,
    /// The id of the depot, in a table.
    pub depot: Option<&'a str>,
}

/// A problem from Solomon's text format, VRPLIB, or a table of stops.
pub fn read_instance(input: Input, options: &InstanceOptions, control: &Control) -> Result<Problem> {
    let text = decode(input)?;
    let mut head = lines(input.name, &text).take(12).peekable();
    if head.peek().is_none() {
        return Err(input.fault("the file is empty").into());
    }
    let benchmark = if head.clone().any(|line| vrplib::is_keyword(&line)) {
        Some(vrplib::read(input, &text)?)
    } else if head.any(|line| solomon::is_keyword(&line)) {
        Some(solomon::read(input, &text)?)
    } else {
        None
    };
    let mut problem = match benchmark {
        Some(_) if options.depot.is_some() => {
            return Err(input.fault("`depot` is for tables, and this file names its own depot").into());
        }
        Some(problem) => problem,
        None => stops::read(&Table::read(input)?, options, control)?,
    };
    match problem.customers().len() {
        0 => return Err(input.fault("there are no customers").into()),
        count if count > MOST_CUSTOMERS => {
            return Err(input.fault(format!("there are {count} customers, and the limit is {MOST_CUSTOMERS}")).into());
        }
        _ => {}
    }
    problem.network.rounding = options.rounding;
    Ok(problem)
}
