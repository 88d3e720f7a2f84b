//! A table with a row for each depot and each customer.

use std::collections::HashMap;

use super::coordinates::Coordinates;
use super::instance::InstanceOptions;
use super::table::{Column, Field, Reader, Row, Shape, Table, Timekeeping};
use super::text::Input;
use crate::control::Control;
use crate::fault::Result;
use crate::model::{Allowance, Load, MOST_CUSTOMERS, Network, OwnTerms, Problem, Site};

pub const X: Field = Field(&["x", "x coord", "x coordinate", "coord x", "easting"]);
pub const Y: Field = Field(&["y", "y coord", "y coordinate", "coord y", "northing"]);
pub const LAT: Field = Field(&["lat", "latitude"]);
pub const LON: Field = Field(&["lon", "lng", "long", "longitude"]);
const DEMAND: Field = Field(&["demand", "quantity", "qty", "load", "amount", "units"]);
const SERVICE: Field = Field(&[
    "service",
    "service time",
    "service duration",
    "service minutes",
    "service min",
    "stop time",
    "dwell time",
    "duration",
]);
const QUOTE: Field = Field(&["quote_width"]);
const ALLOWANCE: Field = Field(&["allowance"]);
const EARLY: Field = Field(&["early_rate"]);
const LATE: Field = Field(&["late_rate"]);
const TARDINESS: Field = Field(&["tardiness_rate"]);
const ASSIGN: Field = Field(&["assign_width"]);
const OPTIONAL: Field = Field(&["optional"]);
const PENALTY: Field = Field(&["decline_penalty"]);

/// Every column that a table of stops can have.
pub const FIELDS: &[Field] = &[
    Field::ID,
    X,
    Y,
    LAT,
    LON,
    DEMAND,
    Field::OPEN,
    Field::CLOSE,
    SERVICE,
    Field::PRICE,
    QUOTE,
    ALLOWANCE,
    EARLY,
    LATE,
    TARDINESS,
    ASSIGN,
    OPTIONAL,
    PENALTY,
];

/// Where each field is.
pub struct Columns {
    fields: Vec<Column>,
    /// One for each dimension of a load.
    loads: Vec<Column>,
}

impl Columns {
    /// Those that the user has named come first, so that a usual name cannot take one of them.
    fn find(reader: &mut Reader, options: &InstanceOptions) -> Result<Self> {
        let mut named = HashMap::new();
        for (field, title) in
            options.columns.iter().copied().chain(options.ignore.iter().map(|title| ("", title.as_str())))
        {
            let missing = reader.header_fault(format!("there is no column `{title}`"));
            match reader.titled(title) {
                Some(column) => _ = named.insert(field, column),
                // One `ignore` may serve several files.
                None if field.is_empty() => reader.warn(&format!("there is no column `{title}` to ignore")),
                None => return Err(missing.suggest(title, &reader.table.header.cells).into()),
            }
        }
        let mut loads = Vec::new();
        for title in options.dimensions {
            let missing = reader.header_fault(format!("there is no column `{title}`"));
            let column = reader.titled(title).ok_or_else(|| missing.suggest(title, &reader.table.header.cells))?;
            if loads.contains(&Some(column)) {
                return Err(reader.header_fault(format!("`dimensions` names the column `{title}` twice")).into());
            }
            loads.push(Some(column));
        }
        let mut find = |field: Field| named.get(field.name()).copied().or_else(|| reader.column(field));
        let fields =
            FIELDS.iter().map(|&field| if field == DEMAND && !loads.is_empty() { loads[0] } else { find(field) });
        let mut columns = Self { fields: fields.collect(), loads };
        if columns.loads.is_empty() {
            columns.loads.push(columns.of(DEMAND));
        }
        Ok(columns)
    }

    pub fn of(&self, field: Field) -> Column {
        self.fields[FIELDS.iter().position(|other| other.name() == field.name())?]
    }
}

pub fn read(input: Input, options: &InstanceOptions, control: &Control) -> Result<Problem> {
    let titles = options.columns.iter().map(|&(_, title)| title).chain(options.dimensions.iter().map(String::as_str));
    let titles: Vec<&str> = titles.collect();
    let table =
        Table::read(input, &Shape { titles: &titles, most_rows: MOST_CUSTOMERS, ..Shape::new("stops", FIELDS) })?;
    let mut reader = Reader::new(&table);
    let columns = Columns::find(&mut reader, options)?;
    let coordinates = Coordinates::find(&reader, &columns, options.has_matrix)?;
    reader.survey_times(&[columns.of(Field::OPEN), columns.of(Field::CLOSE)], None);
    let id = columns.of(Field::ID);
    let ids: Vec<String> = table
        .rows
        .iter()
        .enumerate()
        .map(
            |(index, row)| {
                if id.is_some() { reader.name(row, id).unwrap_or_default().into() } else { index.to_string() }
            },
        )
        .collect();
    let find_depot = |name: &String| {
        let unknown = || {
            table
                .fault(&table.header, format!("no row has the depot's id `{name}`"))
                .suggest(name, ids.iter().map(String::as_str))
        };
        ids.iter().position(|id| id == name).ok_or_else(unknown)
    };
    let depots: Vec<usize> = if options.depots.is_empty() {
        vec![0]
    } else {
        options.depots.iter().map(find_depot).collect::<Result<_, _>>()?
    };

    if options.depots.is_empty() && ids.iter().position(|id| id.eq_ignore_ascii_case("depot")) > Some(0) {
        reader.warn(&format!("the first row, `{}`, is taken as the depot; `depot` can name another", ids[0]));
    }

    let (mut sites, mut first_lines) = (Vec::new(), HashMap::new());
    for (index, (row, name)) in table.rows.iter().zip(&ids).enumerate() {
        let is_depot = depots.contains(&index);
        reader.subject = format!("{} {name}", if is_depot { "depot" } else { "customer" }).trim_end().to_owned();
        reader.filled(row, id);
        if let Some(first) = first_lines.insert(name, row.line).filter(|_| !name.is_empty()) {
            reader.fault(row, format!("the id is also on row {first}"));
        }
        reader.refuse_totals(row, name);
        let position = coordinates.read(&mut reader, row);
        sites.push(Site { id: name.clone(), position, ..site(&mut reader, &columns, row, is_depot) });
    }
    coordinates.check(&mut reader, &sites);
    let Timekeeping { clock, first_day, utc_offset, .. } = reader.times;
    reader.finish(control)?;
    let network = Network { geometry: coordinates.geometry, ..Network::default() };
    let mut problem = Problem { clock, first_day, utc_offset, ..Problem::with_depots(sites, &depots, network) };
    if !options.dimensions.is_empty() {
        problem.dimensions = options.dimensions.to_vec();
    }
    Ok(problem)
}

/// All of a site but its id and its position.
fn site(reader: &mut Reader, columns: &Columns, row: &Row, is_depot: bool) -> Site {
    let mut site = Site::new("", None, reader.window(row, columns.of(Field::OPEN), columns.of(Field::CLOSE)));
    for (amount, &column) in site.demand.0.iter_mut().zip(&columns.loads) {
        let column = if is_depot { column } else { reader.filled(row, column) };
        *amount = reader.amount(row, column).unwrap_or(0.0);
    }
    site.decline = decline(reader, columns, row).filter(|_| !is_depot);
    site.service = reader.duration(row, columns.of(SERVICE)).unwrap_or(0.0);
    site.offers[0].price = reader.amount(row, columns.of(Field::PRICE)).unwrap_or(0.0);
    let [early, late, tardiness] = [EARLY, LATE, TARDINESS].map(|field| reader.amount(row, columns.of(field)));
    let share = reader.share(row, columns.of(ALLOWANCE)).map(Allowance::OfWindow);
    let allowance = share.or_else(|| reader.duration(row, columns.of(ALLOWANCE)).map(Allowance::Time));
    let assign = reader.duration(row, columns.of(ASSIGN));
    site.own = OwnTerms { quote: reader.duration(row, columns.of(QUOTE)), allowance, early, late, tardiness, assign };
    if is_depot && site.demand != Load::default() {
        reader.fault(row, "a depot can have no demand");
        reader.help("the first row is the depot, unless `depot` names another");
    }
    if is_depot && std::mem::take(&mut site.service) > 0.0 {
        reader.warn("the depot's service time is not used: start the shift that much later to allow for loading");
    }
    site
}

/// The penalty for leaving a customer out, if that is allowed. A penalty by itself allows it.
fn decline(reader: &mut Reader, columns: &Columns, row: &Row) -> Option<f64> {
    let penalty = reader.amount(row, columns.of(PENALTY));
    match reader.flag(row, columns.of(OPTIONAL)) {
        Some(true) => penalty.or(Some(0.0)),
        Some(false) if penalty > Some(0.0) => {
            reader.fault(row, "it has a `decline_penalty`, and is not `optional`");
            None
        }
        Some(false) => None,
        None => penalty,
    }
}
