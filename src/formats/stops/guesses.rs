//! What a table of stops would need in `load`, as far as a look at it tells.

use std::collections::{BTreeSet, HashSet};

use indexmap::IndexSet;

use super::columns::Columns;
use super::days::{self, Day, Days, MOST_DATED_ROWS};
use super::depots::{is_surely_depot, looks_like_depot, marks};
use super::fields::{FIELDS, LAT, LON, X, Y};
use super::ids::{Ids, distinct_columns, is_distinct};
use super::rules::pickups;
use super::strays;
use crate::fault::Result;
use crate::formats::cells::is_padded_time;
use crate::formats::fields::{DAY, DEMAND, ID};
use crate::formats::instance::InstanceOptions;
use crate::formats::likely_units::{likely_service_unit, likely_time_unit, may_be_minutes};
use crate::formats::table::{Column, Holds, Reader, Shape, Table, Words, any_number};
use crate::formats::text::Input;
use crate::formats::units::split_number;
use crate::model::{DIMENSIONS, Geometry, TimeUnit};

const MOST_KEPT: usize = 4;

pub enum DepotGuess {
    /// The title of the column that marks them.
    Marked(String),
    /// The id of the row that is called a depot.
    Called(String),
    /// The id of the first row, which lacks what the orders have.
    First(String),
    /// The places that orders leave from, as `[x, y]` or `[lon, lat]`, and the title of a column that has them.
    Origins(Vec<[f64; 2]>, String),
    /// With the id of the first row.
    Unknown(String),
}

/// A field, the title of its column, and what speaks for that.
pub struct Mapping {
    pub field: &'static str,
    pub title: String,
    pub reason: &'static str,
}

pub struct Guesses {
    pub is_headless: bool,
    pub columns: Vec<Mapping>,
    /// `None` if the stops have no positions.
    pub geometry: Option<Geometry>,
    /// Whether planar positions look like metres, and nothing says so.
    pub looks_like_metres: bool,
    pub has_length_unit: bool,
    /// The title of the column, and the number of days.
    pub day: Option<(String, usize)>,
    pub time_unit: Option<TimeUnit>,
    pub service_unit: Option<&'static str>,
    pub has_service: bool,
    pub has_windows: bool,
    pub has_clock: bool,
    /// The title of each column of loads, with its largest sum in a day.
    pub loads: Vec<(String, f64)>,
    pub depot: DepotGuess,
    pub ids: HashSet<String>,
    pub keep: Vec<String>,
    /// Columns with a usual title for ids that repeat, so that rows must be numbered.
    pub ignore: Vec<String>,
    pub unused: Vec<String>,
}

/// What the study's other tables ask of the stops.
#[derive(Default)]
pub struct OtherTables {
    /// What a matrix calls its places.
    pub places: HashSet<String>,
    /// Whether some table refers to customers by id.
    pub names_customers: bool,
    /// Whether the fleet has one capacity that does not say of what.
    pub has_plain_capacity: bool,
}

pub fn guess(input: Input, other_tables: &OtherTables) -> Result<Guesses> {
    let mut table = Table::read(input, &Shape { most_rows: MOST_DATED_ROWS, ..Shape::list("stops", FIELDS) })?;
    let is_headless = table.lacks_header();
    if is_headless {
        table.take_header_as_row();
        table.layout.columns = by_content(&Reader::new(&table)?);
    }
    let mut reader = Reader::new(&table)?;
    let options = InstanceOptions { has_matrix: true, ..InstanceOptions::default() };
    let mut columns = Columns::find(&mut reader, &options)?;
    let mut guesser = Guesser { reader: &mut reader, columns: &mut columns, other_tables };
    Ok(Guesses { is_headless, ..guesser.guesses()? })
}

/// For a table without titles: the fields that its columns hold, going by their order and their cells.
fn by_content(reader: &Reader) -> Vec<(String, String)> {
    let table = reader.table;
    let mut free: Vec<usize> = (0..table.header.cells.len()).collect();
    let mut take = |test: &dyn Fn(usize) -> bool| free.iter().position(|&it| test(it)).map(|at| free.remove(at));
    let has_decimals = |column: usize| table.cells(column).any(|cell| cell.contains(['.', ',']));
    let is_distinct = |column: usize| table.cells(column).collect::<HashSet<_>>().len() == table.rows.len();
    let kind =
        take(&|column| table.cells(column).any(|cell| cell.eq_ignore_ascii_case("depot")) && !is_distinct(column));
    let id = take(&|column| {
        column <= usize::from(kind.is_some()) && reader.holds(column, Holds::Name) && is_distinct(column)
    });
    let is_degrees = |column: usize| reader.holds(column, Holds::Degrees) && has_decimals(column);
    let on_earth = (0..table.header.cells.len()).filter(|&column| is_degrees(column)).count() >= 2;
    let is_axis = |column: usize| {
        if on_earth { is_degrees(column) } else { table.cells(column).all(|it| any_number(it).is_some()) }
    };
    let axes = if on_earth { ["lat", "lon"] } else { ["x", "y"] };
    let found = [
        ("is_depot", kind),
        ("id", id),
        (axes[0], take(&is_axis)),
        (axes[1], take(&is_axis)),
        ("open", take(&|column| reader.holds(column, Holds::Clock))),
        ("close", take(&|column| reader.holds(column, Holds::Clock))),
        ("window", take(&|column| reader.holds(column, Holds::Window))),
    ];
    found
        .into_iter()
        .filter_map(|(field, column)| Some((field.to_owned(), reader.title(Some(column?)).to_owned())))
        .collect()
}

struct Guesser<'a, 't> {
    reader: &'a mut Reader<'t>,
    columns: &'a mut Columns,
    other_tables: &'a OtherTables,
}

impl Guesser<'_, '_> {
    fn title(&self, column: usize) -> String {
        self.reader.title(Some(column)).to_owned()
    }

    fn numbers(&self, column: Column) -> Vec<f64> {
        let cells = column.into_iter().flat_map(|column| self.reader.table.cells(column));
        cells.filter_map(|cell| any_number(split_number(cell).0)).collect()
    }

    fn guesses(&mut self) -> Result<Guesses> {
        let degrees = self.degrees();
        let has_positions = !self.columns.coordinates.columns().is_empty();
        let geometry = if degrees.is_some() { Geometry::Sphere } else { self.columns.coordinates.geometry };
        let time_unit = self.time_unit(geometry == Geometry::Sphere);
        let day = self.day();
        let days = Days::find(self.reader, self.columns)?;
        let (ids, repeating) = self.ids(&days);
        let location = self.location(ids.column);
        let depot = self.depot(&ids, geometry);
        let loads = self.loads(&days);
        let counts_minutes = geometry == Geometry::Sphere || self.reader.times.clock;
        let services = self.columns.service.filter(|&column| counts_minutes && self.reader.is_bare(column));
        let keep = self.keep(&repeating);
        let mut ignore = Vec::new();
        if ids.column.is_none() {
            ignore = repeating.into_iter().map(|column| self.title(column)).collect();
        }
        if loads.len() > 1 {
            let loads: Vec<Column> = loads.iter().map(|&(column, _)| Some(column)).collect();
            pickups(self.reader, &loads);
        }
        let unused_titles = self.reader.unused().into_iter().map(|(_, title)| title.to_owned());
        let unused = unused_titles.filter(|title| !title.is_empty()).collect();
        Ok(Guesses {
            is_headless: false,
            columns: self.mappings(ids.column, degrees, location, &loads),
            geometry: has_positions.then_some(geometry),
            looks_like_metres: geometry == Geometry::Plane && self.looks_like_metres(),
            day: day.map(|column| (self.title(column), days.days.len())),
            time_unit,
            service_unit: likely_service_unit(&self.numbers(services), time_unit).map(|(_, setting)| setting),
            has_service: self.columns.service.is_some(),
            has_length_unit: self.columns.coordinates.unit.is_some(),
            has_windows: !self.columns.windows[0].is_absent(),
            has_clock: self.reader.times.clock,
            loads: loads.iter().map(|&(column, most)| (self.title(column), most)).collect(),
            depot,
            ids: ids.names.iter().cloned().collect(),
            keep,
            ignore,
            unused,
        })
    }

    /// The columns of longitude and latitude, if those are under `x` and `y`.
    fn degrees(&self) -> Option<[usize; 2]> {
        let [x, y] = self.columns.coordinates.columns()[..] else { return None };
        let positions: Vec<[f64; 2]> =
            self.numbers(Some(x)).into_iter().zip(self.numbers(Some(y))).map(Into::into).collect();
        let is_swapped = positions.iter().any(|position| position[1].abs() > 90.0);
        let is_planar = self.columns.coordinates.geometry == Geometry::Plane;
        (is_planar && strays::look_like_degrees(&positions)).then_some(if is_swapped { [y, x] } else { [x, y] })
    }

    fn looks_like_metres(&self) -> bool {
        let is_large = |&column: &usize| self.numbers(Some(column)).iter().all(|number| number.abs() >= 10_000.0);
        let axes = self.columns.coordinates.columns();
        axes.len() == 2 && axes.iter().all(is_large) && self.columns.coordinates.unit.is_none()
    }

    fn time_unit(&mut self, counts_minutes: bool) -> Option<TimeUnit> {
        let windows = self.columns.windows;
        self.reader.survey_times(&windows, None);
        let moments = self.reader.table.rows.iter().flat_map(|row| windows[0].moments(row));
        let texts: Vec<String> = moments.map(|moment| moment.text.into_owned()).collect();
        let numbers: Vec<f64> = texts.iter().filter_map(|text| text.replace(',', ".").parse().ok()).collect();
        let likely = if texts.iter().any(|text| is_padded_time(text)) {
            Some(TimeUnit::Hhmm)
        } else {
            likely_time_unit(&numbers, counts_minutes)
        };
        // `load` warns of these, and the analyst decides.
        let is_unsure =
            likely == Some(TimeUnit::Hhmm) && may_be_minutes(&numbers) && !texts.iter().any(|it| is_padded_time(it));
        if !self.reader.times.is_bare || is_unsure {
            return None;
        }
        let unit = likely?;
        self.reader.times.unit = Some(unit);
        self.reader.survey_times(&windows, None);
        Some(unit)
    }

    fn day(&mut self) -> Column {
        let rows: Vec<usize> = (0..self.reader.table.rows.len()).collect();
        let windows = self.columns.windows;
        let own = days::day_column(self.reader, &rows);
        // Dates under any other title are days only if they recur.
        let is_day = |(column, days): &(usize, BTreeSet<_>)| {
            DAY.may_be(self.reader.title(Some(*column))) || 2 * days.len() <= rows.len()
        };
        let own = own.filter(is_day);
        if let Some((column, _)) = own {
            self.reader.share_column(column);
        }
        let own = own.filter(|(_, days)| days.len() > 1).map(|(column, _)| column);
        let is_of_orders = own.is_some_and(|column| Words::of(self.reader.title(Some(column))).has("order"));
        let of_windows =
            days::window_dates(self.reader, &rows, &windows).and(windows[0].all().into_iter().flatten().next());
        self.columns.day = if is_of_orders { of_windows.or(own) } else { own.or(of_windows) };
        self.reader.survey_dates(&[self.columns.day], None);
        self.columns.day
    }

    /// Also gives the columns with a usual title for ids that were passed by.
    fn ids(&mut self, days: &Days) -> (Ids, Vec<usize>) {
        let usual = self.columns.id;
        let others = distinct_columns(self.reader, days);
        let is_order = |&column: &usize| Words::of(self.reader.title(Some(column))).has("order shipment consignment");
        // A customer may order twice in a day, if not in this file then in the next.
        let is_customer =
            usual.is_some_and(|column| Words::of(self.reader.title(Some(column))).has("customer cust name"));
        let prefers_orders = is_customer && !self.other_tables.names_customers;
        let order = if prefers_orders { others.iter().copied().find(is_order) } else { None };
        let column =
            order.or(usual.filter(|&column| is_distinct(self.reader, column, days))).or(others.first().copied());
        let mut passed_by: Vec<usize> = usual.into_iter().filter(|&usual| Some(usual) != column).collect();
        if column.is_none() {
            for (column, title) in self.reader.unclaimed() {
                if ID.rank(title).is_some() {
                    passed_by.push(column);
                }
            }
        }
        if let Some(column) = column {
            self.reader.claim(column);
        }
        (Ids::find(self.reader, column, days, &[]), passed_by)
    }

    /// The column that has the places of the matrix, if the ids do not.
    fn location(&mut self, id: Column) -> Column {
        let has_places =
            |column: usize| self.reader.table.cells(column).all(|cell| self.other_tables.places.contains(cell));
        if id.is_some_and(has_places) {
            return None;
        }
        let is_name = |column: usize| {
            self.reader.table.cells(column).any(|cell| any_number(cell).is_none())
                || ID.may_be(self.reader.title(Some(column)))
        };
        let column = (0..self.reader.table.header.cells.len()).find(|&column| has_places(column) && is_name(column))?;
        self.reader.share_column(column);
        Some(column)
    }

    fn depot(&mut self, ids: &Ids, geometry: Geometry) -> DepotGuess {
        if let Some((column, _)) = marks(self.reader, ids, self.columns) {
            return DepotGuess::Marked(self.reader.title(column).to_owned());
        }
        let rows = &self.reader.table.rows;
        let called = (0..rows.len()).filter(|&row| is_surely_depot(self.reader, row, ids, self.columns));
        let called: IndexSet<&String> = called.map(|row| &ids.names[row]).collect();
        let first = ids.names.first().cloned().unwrap_or_default();
        let is_first = !rows.is_empty() && looks_like_depot(self.reader, 0, ids, self.columns);
        match self.origins(geometry) {
            _ if called.len() == 1 => DepotGuess::Called(called[0].clone()),
            _ if is_first => DepotGuess::First(first),
            Some(origins) => origins,
            None => DepotGuess::Unknown(first),
        }
    }

    /// A second pair of coordinates, if all orders have the same few.
    fn origins(&mut self, geometry: Geometry) -> Option<DepotGuess> {
        let fields = if geometry == Geometry::Sphere { [LON, LAT] } else { [X, Y] };
        let [x, y] = fields.map(|field| self.reader.likeliest(field));
        let mut places: Vec<[f64; 2]> = self.numbers(x).into_iter().zip(self.numbers(y)).map(Into::into).collect();
        places.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        places.dedup();
        let is_few =
            places.len() == 1 || (2..=5).contains(&places.len()) && 3 * places.len() <= self.reader.table.rows.len();
        let columns = [x?, y?];
        if !is_few {
            return None;
        }
        for column in columns {
            self.reader.claim(column);
        }
        Some(DepotGuess::Origins(places, self.title(columns[1])))
    }

    /// Each column of loads that nearly all rows fill, with its largest sum in a day.
    fn loads(&mut self, days: &Days) -> Vec<(usize, f64)> {
        let table = self.reader.table;
        let is_filled = |&column: &usize| self.numbers(Some(column)).len() + days.days.len() >= table.rows.len();
        let others = self.reader.candidates(DEMAND).into_iter().map(|candidate| candidate.column).filter(is_filled);
        let most = if self.other_tables.has_plain_capacity { 1 } else { DIMENSIONS };
        let columns: Vec<usize> = self.columns.loads[0].into_iter().chain(others).take(most).collect();
        for &column in &columns {
            self.reader.claim(column);
        }
        let amount = |row: usize, column: usize| any_number(split_number(table.rows[row].cells.get(column)?).0);
        let sum = |day: &Day, column: usize| day.rows.iter().filter_map(|&row| amount(row, column)).sum::<f64>();
        columns
            .into_iter()
            .map(|column| (column, days.days.iter().map(|day| sum(day, column)).fold(0.0, f64::max)))
            .collect()
    }

    /// What tells a person who a customer is.
    fn keep(&mut self, passed_by: &[usize]) -> Vec<String> {
        let says_who = |title: &str| {
            let words = Words::of(title);
            words.has("name postcode postal zip zipcode address street city town shop store customer client")
                && !words.has("driver vehicle depot phone email lat lon lng latitude longitude")
        };
        let others = self.reader.unused().into_iter().filter(|(_, title)| says_who(title)).map(|(column, _)| column);
        let columns: IndexSet<usize> = passed_by.iter().copied().chain(others).take(MOST_KEPT).collect();
        for &column in &columns {
            self.reader.share_column(column);
        }
        columns.into_iter().map(|column| self.title(column)).collect()
    }

    /// The columns that `load` would not find by a usual title.
    fn mappings(
        &self,
        id: Column,
        degrees: Option<[usize; 2]>,
        location: Column,
        loads: &[(usize, f64)],
    ) -> Vec<Mapping> {
        let mapping = |field: &'static str, column: usize, reason| Mapping { field, title: self.title(column), reason };
        let is_usual = |name: &str, column: usize| {
            FIELDS.iter().any(|field| field.name == name && field.rank(self.reader.title(Some(column))).is_some())
        };
        let mut found = Vec::new();
        if let Some(column) = id
            && (id != self.columns.id || !is_usual("id", column))
        {
            found.push(mapping("id", column, "no two stops of a day have the same"));
        }
        if let Some(column) = location {
            found.push(mapping("location", column, "the matrix goes by these"));
        }
        if let Some([lon, lat]) = degrees {
            found.push(mapping("lon", lon, "these look like degrees"));
            found.push(mapping("lat", lat, "swap the two if this is the longitude"));
        }
        let reason = if self.reader.table.layout.is_headless {
            "by its place and what it holds"
        } else {
            "by its title and what it holds"
        };
        // Among several dimensions, a pickup goes by its title.
        let is_settled = |field: &str| {
            ["id", "demand"].contains(&field)
                || degrees.is_some() && ["x", "y"].contains(&field)
                || loads.len() > 1 && field.starts_with("pickup")
        };
        let guessed =
            self.reader.found().iter().filter(|&&(field, column)| !is_settled(field) && !is_usual(field, column));
        // `load` warns of a doubtful column only while the pipeline does not name it.
        let is_sure = |&&(name, column): &&(&str, usize)| {
            FIELDS
                .iter()
                .all(|&field| field.name != name || self.reader.score(field, Some(column)).is_none_or(|it| it >= 0))
        };
        found.extend(guessed.filter(is_sure).map(|&(field, column)| mapping(field, column, reason)));
        if let [(only, _)] = loads[..]
            && !is_usual("demand", only)
        {
            found.push(mapping("demand", only, "what fills a vehicle"));
        }
        found
    }
}
