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
];

/// Where each field is.
pub struct Columns(Vec<Column>);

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
        Ok(Self(
            FIELDS.iter().map(|&field| named.get(field.name()).copied().or_else(|| reader.column(field))).collect(),
        ))
    }

    pub fn of(&self, field: Field) -> Column {
        self.0[FIELDS.iter().position(|other| other.name() == field.name())?]
    }
}

pub fn read(input: Input, options: &InstanceOptions, control: &Control) -> Result<Problem> {
    let titles: Vec<&str> = options.columns.iter().map(|&(_, title)| title).collect();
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
        if ["total", "totals", "subtotal", "grand total", "sum"].contains(&name.to_lowercase().trim_end_matches(':')) {
            reader.fault(row, "this looks like a row of totals");
            reader.help("remove it, or give the customer another id");
        }
        let position = coordinates.read(&mut reader, row);
        sites.push(Site { id: name.clone(), position, ..site(&mut reader, &columns, row, is_depot) });
    }
    coordinates.check(&mut reader, &sites);
    let Timekeeping { clock, first_day, utc_offset, .. } = reader.times;
    reader.finish(control)?;
    let network = Network { geometry: coordinates.geometry, ..Network::default() };
    Ok(Problem { clock, first_day, utc_offset, ..Problem::with_depots(sites, &depots, network) })
}

/// All of a site but its id and its position.
fn site(reader: &mut Reader, columns: &Columns, row: &Row, is_depot: bool) -> Site {
    let mut site = Site::new("", None, reader.window(row, columns.of(Field::OPEN), columns.of(Field::CLOSE)));
    let demand = if is_depot { columns.of(DEMAND) } else { reader.filled(row, columns.of(DEMAND)) };
    site.demand = Load::of(reader.amount(row, demand).unwrap_or(0.0));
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
