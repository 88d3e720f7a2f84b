//! A table with a row for each customer, and perhaps for each depot and for several days.

mod columns;
mod coordinates;
mod current;
mod days;
mod depots;
mod fields;
mod guesses;
mod ids;
mod rules;
mod site;
mod strays;

use indexmap::IndexSet;

use self::columns::Columns;
pub use self::days::{DAWN, DayAndTime, first_stamp};
use self::days::{Day, Days, MOST_DATED_ROWS, Midnight};
use self::depots::Depots;
pub use self::fields::{FIELDS, LAT, LON, POSITION, SERVICE, X, Y};
pub use self::guesses::{DepotGuess, Guesses, OtherTables, guess};
use self::ids::Ids;
use self::site::Sites;
use super::instance::{Depot, Instance, InstanceOptions};
use super::matrix::Places;
use super::table::{Reader, Shape, Table, Timekeeping, WindowColumns};
use super::text::Input;
use crate::control::{Control, Topic};
use crate::fault::Result;
use crate::model::{AsRead, Geometry, MOST_CUSTOMERS, Network, Problem, Site, TimeUnit};

/// One instance, or one for each day.
pub fn read(input: Input, options: &InstanceOptions, control: &Control) -> Result<Vec<Instance>> {
    let named = options.dimensions.iter().chain(options.keep).map(String::as_str).chain(options.day);
    let titles: Vec<&str> = named.collect();
    let most_rows = if options.day.is_some() { MOST_DATED_ROWS } else { MOST_CUSTOMERS };
    let table = Table::read(input, &Shape { titles: &titles, most_rows, ..Shape::list("stops", FIELDS) })?;
    let mut reader = Reader::new(&table)?;
    let stops = Stops::read(&mut reader, options)?;
    let instances = stops.instances(&mut reader)?;
    reader.finish(control)?;
    Ok(instances)
}

/// A whole table, before it is split into days.
struct Stops<'a> {
    options: &'a InstanceOptions<'a>,
    columns: Columns,
    ids: Ids,
    days: Days,
    depots: Depots,
    /// The depots that are not in the table.
    outside: Vec<Site>,
    /// By row.
    sites: Vec<Site>,
    /// For each of the days.
    midnights: Vec<Midnight>,
    load_units: Vec<Option<String>>,
}

impl<'a> Stops<'a> {
    fn read(reader: &mut Reader, options: &'a InstanceOptions) -> Result<Self> {
        let columns = Columns::find(reader, options)?;
        if reader.table.rows.is_empty() {
            return Err(reader.table.fault(&reader.table.header, "there are no customers").into());
        }
        survey(reader, &columns, options);
        reader.table.proceed()?;
        let days = Days::find(reader, &columns)?;
        let ids = Ids::find(reader, columns.id, &days, options.depots);
        let depots = Depots::find(reader, options.depots, &ids, &days, &columns)?;
        if columns.day.is_none() {
            let customers: Vec<usize> = (0..ids.names.len()).filter(|&row| !depots.is_depot[row]).collect();
            days::check_one_day(reader, &customers, &columns.windows);
        }
        let midnight = |day: &Day| match &day.name {
            Some(name) => Midnight::of(reader, &day.rows, name.date(), &columns.windows),
            None => Midnight { day: reader.times.first_day, utc_offset: reader.times.utc_offset },
        };
        let midnights = days.days.iter().map(midnight).collect();
        let load_units = columns
            .loads
            .iter()
            .zip(&columns.rules.pickups)
            .map(|(load, &pickup)| reader.load_unit(load.or(pickup)))
            .collect();
        let outside = outside_depots(reader, &columns, options)?;
        let mut stops = Self { options, columns, ids, days, depots, outside, sites: Vec::new(), midnights, load_units };
        stops.sites = stops.read_sites(reader)?;
        stops.check_positions(reader);
        Ok(stops)
    }

    fn read_sites(&self, reader: &mut Reader) -> Result<Vec<Site>> {
        let rows = &reader.table.rows;
        let mut day_of_row = vec![None; rows.len()];
        for (index, day) in self.days.days.iter().enumerate() {
            for &row in &day.rows {
                day_of_row[row] = Some(index);
            }
        }
        let sites = Sites { columns: &self.columns, load_units: &self.load_units, basis: self.depots.basis };
        let site = |index: usize| {
            reader.table.proceed()?;
            let row = &rows[index];
            let is_depot = self.depots.is_depot[index];
            reader.subject = self.ids.subject(index, is_depot);
            reader.named(row, self.ids.column);
            reader.refuse_totals(row, &self.ids.names[index]);
            let midnight = match day_of_row[index] {
                Some(day) => self.midnights[day],
                None => Midnight::of(reader, &[index], None, &self.columns.windows),
            };
            reader.times.first_day = midnight.day;
            reader.times.utc_offset = midnight.utc_offset;
            if day_of_row[index].is_none() && !is_depot {
                reader.filled(row, self.columns.day);
            }
            Ok(sites.read(reader, row, &self.ids.names[index], is_depot))
        };
        (0..rows.len()).map(site).collect()
    }

    fn check_positions(&self, reader: &mut Reader) {
        let in_table = self.sites.iter().zip(reader.table.rows.iter().map(Some));
        let sites: Vec<_> = in_table.chain(self.outside.iter().map(|site| (site, None))).collect();
        let positions: Vec<[f64; 2]> = self.sites.iter().filter_map(|site| site.position).collect();
        if self.columns.coordinates.geometry == Geometry::Sphere {
            strays::check(reader, &sites);
        } else if let [x, y] = self.columns.coordinates.columns()[..]
            && !self.options.has_distances
            && strays::look_like_degrees(&positions)
        {
            let [x, y] = [x, y].map(|column| reader.title(Some(column)));
            reader.warn(format!(
                "`{x}` and `{y}` look like degrees, and are read as points on a plane, where travel takes next to no time; \
                 if they are degrees, set `columns: {{lon: {x}, lat: {y}}}` in `load`"
            ));
        }
    }

    fn instances(&self, reader: &mut Reader) -> Result<Vec<Instance>> {
        let table = reader.table;
        let keys: Vec<String> = table.until_cancelled(0..self.sites.len()).map(|row| self.key(reader, row)).collect();
        table.proceed()?;
        let outside = self.outside.iter().map(|site| site.id.as_str());
        let in_file: IndexSet<&str> = outside.chain(keys.iter().map(String::as_str)).collect();
        let advice = self.advice_on_repeats(reader);
        let has_bare_service = self.columns.service.is_some_and(|column| reader.is_bare(column));
        let instance = |(day, &Midnight { day: first_day, utc_offset }): (&Day, &Midnight)| {
            table.proceed()?;
            let rows = self.depots.rows_of(day, &self.days, &self.ids);
            self.ids.refuse_repeats(reader, &rows, &self.depots.is_depot, advice.as_deref());
            let mut problem = Problem { first_day, utc_offset, ..self.problem(reader, day, &rows) };
            let outside = self.outside.iter().map(|site| site.id.as_str());
            let by_row: Vec<&str> = outside.chain(rows.iter().map(|&row| keys[row].as_str())).collect();
            let places = Places::share(&mut problem, &by_row, &in_file, self.columns.location.is_some());
            Ok(Instance { problem, places, has_bare_times: reader.times.is_bare, has_bare_service })
        };
        self.days.days.iter().zip(&self.midnights).map(instance).collect()
    }

    /// What a matrix calls the row's place.
    fn key(&self, reader: &mut Reader, index: usize) -> String {
        let row = &reader.table.rows[index];
        reader.subject = self.ids.subject(index, self.depots.is_depot[index]);
        let column = reader.named(row, self.columns.location);
        reader.name(row, column).unwrap_or(&self.ids.names[index]).to_owned()
    }

    fn advice_on_repeats(&self, reader: &mut Reader) -> Option<String> {
        if ids::is_distinct(reader, self.ids.column?, &self.days) {
            return None;
        }
        let rows: Vec<usize> = (0..self.sites.len()).collect();
        let dated = if self.columns.day.is_none() { days::day_column(reader, &rows) } else { None };
        let by_day = dated
            .filter(|(_, days)| days.len() > 1)
            .map(|(column, _)| format!("`day: {}` in `load` plans each day by itself", reader.title(Some(column))));
        let other = ids::distinct_columns(reader, &self.days).first().map(|&column| {
            format!("`columns: {{id: {}}}` in `load` takes ids that differ", reader.title(Some(column)))
        });
        [by_day, other].into_iter().flatten().reduce(|first, second| format!("{first}, and {second}"))
    }

    fn problem(&self, reader: &Reader, day: &Day, rows: &[usize]) -> Problem {
        let sites: Vec<Site> = self.outside.iter().chain(rows.iter().map(|&row| &self.sites[row])).cloned().collect();
        let place = |id: &str| sites.iter().position(|site| site.id == id);
        let given = self.options.depots.iter().filter_map(|depot| place(depot.id()));
        let marked = (0..rows.len()).filter(|&index| self.depots.is_depot[rows[index]]);
        let depots: Vec<usize> = if self.options.depots.is_empty() { marked.collect() } else { given.collect() };
        let Timekeeping { clock, unit: time_unit, .. } = reader.times;
        let coordinates = &self.columns.coordinates;
        let as_read = AsRead {
            kept: self.columns.kept.iter().map(|&column| reader.title(Some(column)).to_owned()).collect(),
            day: day.name.as_ref().map(ToString::to_string),
            time_unit,
            distance_unit: coordinates.unit.map(|unit| unit.name.to_owned()),
            load_units: self.load_units.clone(),
            currency: reader.units.currency.clone(),
            ..AsRead::default()
        };
        let has_clock = |depot: &Depot| matches!(depot, Depot::Outside { has_clock: true, .. });
        let clock = clock || self.options.depots.iter().any(has_clock);
        let network = Network { geometry: coordinates.geometry, ..Network::default() };
        let mut problem = Problem { clock, as_read, ..Problem::with_depots(sites, &depots, network) };
        if !self.options.dimensions.is_empty() {
            problem.dimensions = self.options.dimensions.to_vec();
        }
        problem
    }
}

/// Settles how the table writes dates, moments and service times.
fn survey(reader: &mut Reader, columns: &Columns, options: &InstanceOptions) {
    reader.times.unit = options.time_unit;
    let release = columns.rules.release;
    let mut windows = columns.windows.to_vec();
    if current::is_named(reader) {
        windows.push(columns.current);
    }
    let dated: Vec<_> = windows.iter().flat_map(|window| window.all()).chain([columns.day, release]).collect();
    reader.survey_dates(&dated, None);
    reader.survey_times(&windows, None);
    // An order may be released the day before, and that day's midnight is not the one to count from.
    if release.is_some_and(|column| reader.table.cells(column).any(|cell| reader.stamp(cell).is_some())) {
        reader.times.clock = true;
    } else if release.is_some() {
        windows.push(WindowColumns::Apart { open: release, close: None });
        reader.survey_times(&windows, None);
    }
    if options.time_unit.is_some() && release.is_none() && windows.iter().all(|window| window.is_absent()) {
        reader.warn("`time_unit` has no effect on the stops, since they have no windows");
    }
    if reader.times.unit == Some(TimeUnit::Unix) {
        reader
            .note(Topic::Units, "The windows are Unix times, so all clock times here and in the pipeline are in UTC.");
    }
    let Some(unit) = options.service_unit else { return };
    let setup = columns.rules.setup.filter(|&column| reader.units.stated(Some(column)).is_none());
    if columns.service.or(setup).is_none() {
        reader.warn("`service_unit` has no effect, since the stops have no service times");
    }
    for column in [columns.service, setup] {
        reader.impose(column, unit, "service_unit");
    }
}

fn outside_depots(reader: &mut Reader, columns: &Columns, options: &InstanceOptions) -> Result<Vec<Site>> {
    let coordinates = &columns.coordinates;
    let mut sites = Vec::new();
    for depot in options.depots {
        let Depot::Outside { site, geometry, .. } = depot else { continue };
        if geometry.is_some_and(|own| own != coordinates.geometry) && !coordinates.columns().is_empty() {
            let axes = if coordinates.geometry == Geometry::Sphere { "`lat` and `lon`" } else { "`x` and `y`" };
            return Err(reader
                .header_fault(format!("the stops have {axes}, so the depot {} needs those", site.id))
                .into());
        }
        let position = if coordinates.columns().is_empty() { None } else { site.position };
        let position = position.map(|position| coordinates.in_unit(reader, position));
        sites.push(Site { position, kept: vec![String::new(); columns.kept.len()], ..Site::clone(site) });
    }
    Ok(sites)
}
