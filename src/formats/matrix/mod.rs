//! Distances or travel times between stops.

mod form;
mod grid;
pub mod json;
mod long;
mod places;
mod reader;
mod request;
mod square;
#[cfg(test)]
mod tests;
mod write;

pub use self::form::{FIELDS, FROM, Form, TO, left_edge};
pub use self::places::Places;
use self::reader::MatrixReader;
pub use self::request::{Found, MOST_IN_MATRIX, Measure, Request};
pub use self::write::{MOST_WRITTEN, write};
use super::encoding::decode;
use super::table::{Reader, Table};
use super::text::Input;
use crate::control::Control;
use crate::fault::Result;

/// A matrix for each request. Those that follow each other and have one file share the work of parsing it.
pub fn read_matrices(asked: &[(Input, Request)], control: &Control) -> Result<Vec<Found>> {
    let mut found = Vec::new();
    for of_one_file in asked.chunk_by(|(one, _), (other, _)| one.is_same_file(other)) {
        found.extend(read_file(of_one_file, control)?);
    }
    Ok(found)
}

/// Fails if a matrix from `file` would be for too many stops.
pub fn check_size(file: Input, stops: usize) -> Result<()> {
    if stops > MOST_IN_MATRIX {
        let message = format!("there are {stops} stops, and the limit with a matrix is {MOST_IN_MATRIX}");
        return Err(file.fault(message).into());
    }
    Ok(())
}

fn read_file(asked: &[(Input, Request)], control: &Control) -> Result<Vec<Found>> {
    let (file, first_request) = &asked[0];
    check_size(*file, first_request.places.count())?;
    if json::is_json(file.bytes) {
        let answer = json::parse(*file, &decode(*file)?)?;
        return asked.iter().map(|(input, request)| json::read(*input, &answer, request, control)).collect();
    }
    if let Some(found) = long::stream(asked, control)? {
        return Ok(found);
    }
    match asked {
        [(input, request)] => Ok(vec![read_table(*input, request, control)?]),
        // Their settings may make different tables of the file, of which one is long.
        _ => asked.chunks(1).map(|one| Ok(read_file(one, control)?.remove(0))).collect(),
    }
}

fn read_table(input: Input, request: &Request, control: &Control) -> Result<Found> {
    let places = request.places;
    let mut table = Table::read(input, &request.measure.shape())?;
    let Form::Square { top, side } = Form::of(&table, &|cell| places.has(cell), &|size| places.fills(size)) else {
        return long::read(&table, input, request, control);
    };
    if !top {
        table.take_header_as_row();
    }
    let mut matrix = MatrixReader::new(Reader::new(&table)?, request);
    matrix.read_square(top, side, input, control)?;
    matrix.finish(input, control)
}
