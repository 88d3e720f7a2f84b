mod depot;
mod doubts;
mod travel;

use std::collections::HashSet;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::depot::Depot;
use self::travel::{DistanceUnit, DurationUnit, MatrixFile, Travel};
pub use self::travel::{USUAL_SPEED, usual_speed_warning};
use super::moments::check_beside_clock;
use super::table_settings::{TableSettings, fields};
use super::values::{EachFile, OneOrMore, Positive};
use super::{Check, Context, Part, Role, Source, Stage};
use crate::control::{Control, Remarks};
use crate::fault::{Fault, Result};
use crate::formats::{Instance, InstanceOptions, STOP_FIELDS, read_instances};
use crate::model::{Case, Rounding, TimeUnit};

fields!(Stops, STOP_FIELDS);

/// Reads problems: a table of stops (CSV, TSV or xlsx), Solomon's text format, or VRPLIB. The content tells which.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Load {
    /// A file, a pattern such as `data/R1*.txt`, or a list of either. Each file gives one case.
    path: EachFile,
    /// How distances between coordinates are rounded.
    #[serde(default)]
    rounding: Rounding,
    /// In a workbook, the sheet, or a list of sheets that each give a case. Otherwise the one named `stops`, or the
    /// first that has their header.
    sheet: Option<OneOrMore<String>>,
    /// In a table, the id of the depot, or a place such as `{lat: 52.37, lon: 4.89}` for one that has no row, or a list
    /// of either. Otherwise the rows that a column such as `is_depot` marks, or the first row.
    depot: Option<OneOrMore<Depot>>,
    /// In a table, the title of a column of days. Each day gives one case, with that day as its `instance`.
    day: Option<String>,
    #[serde(flatten)]
    table: TableSettings<Stops>,
    /// In a table, the titles of up to four columns that each count against a capacity, such as `[weight, pallets]`.
    /// They replace `demand`, and tariffs go by the first.
    #[schemars(length(min = 1, max = 4))]
    dimensions: Option<Vec<String>>,
    /// In a table, the titles of columns to show beside each customer in reports and exports, such as a postcode.
    keep: Option<OneOrMore<String>>,
    /// In a table, what plain numbers mean as the ends of a window or as a release. They become clock times.
    time_unit: Option<TimeUnit>,
    /// In a table, the unit of the service and setup times, to turn them into minutes.
    service_unit: Option<DurationUnit>,
    /// A matrix of distances, in place of those between coordinates: its path, or a map with the settings of a table.
    distances: Option<MatrixFile>,
    /// A matrix of travel times, in the same way.
    durations: Option<MatrixFile>,
    /// The unit of `distances`, or without those of `x` and `y`, to turn it into kilometres.
    distance_unit: Option<DistanceUnit>,
    /// The unit of `durations`, to turn it into minutes.
    duration_unit: Option<DurationUnit>,
    /// In km/h, to get minutes from kilometres. Without it a travel time equals its distance, or with `lat,lon` the speed is 40.
    speed: Option<Positive>,
}

impl Stage for Load {
    fn role(&self) -> Role<'_> {
        Role::Source(self)
    }

    fn check(&self, check: &mut Check) {
        if self.dimensions.is_some() && self.table.columns.has("demand") {
            check.fault("dimensions", Fault::new("`dimensions` replaces `demand`, which `columns` names too"));
        }
        if let Err(fault) = depot::resolve(self.depots(), self.has_matrix()) {
            check.fault("depot", fault);
        }
        if self.table.columns.has("location") && !self.has_matrix() {
            check.fault("columns", Fault::new("`location` names a stop's row in a matrix, and there is no matrix"));
        }
        check.flow.scenarios = true;
        if self.distances.is_some() {
            check.unused(&["rounding"], "the `distances` are taken as they are");
        }
        match self.durations {
            Some(_) => check.unused(&["speed"], "the `durations` give the travel times"),
            None => check.unused(&["duration_unit"], "there are no `durations`"),
        }
    }
}

impl Source for Load {
    fn parts(&self, context: &Context) -> Result<Vec<Part>> {
        let sheets = self.sheets();
        // `check` tells of a depot that is at fault.
        if self.day.is_none() && sheets.len() == 1 || depot::resolve(self.depots(), self.has_matrix()).is_err() {
            return Ok(Vec::new());
        }
        let load = Arc::new(self.clone());
        let mut found = Vec::new();
        for sheet in sheets {
            let control = Control::new(context.control.cancel().clone());
            let instances = self.read(sheet, &Context { control: &control, ..*context })?;
            let remarks = Arc::new(control.remarks());
            let loaded = |instance| (sheet, LoadedPart { load: load.clone(), instance, remarks: remarks.clone() });
            found.extend(instances.into_iter().map(loaded));
        }
        let day = |loaded: &LoadedPart| loaded.instance.problem.as_read.day.clone();
        let are_days_apart = found.iter().map(|(_, loaded)| day(loaded)).collect::<HashSet<_>>().len() == found.len();
        let part = |(sheet, loaded): (Option<&String>, LoadedPart)| {
            let needs_sheet = !are_days_apart || self.day.is_none();
            let sheet = if needs_sheet { sheet.cloned() } else { None };
            let names: Vec<String> = sheet.into_iter().chain(day(&loaded)).collect();
            Part { name: names.join("/"), stage: Arc::new(loaded) }
        };
        Ok(found.into_iter().map(part).collect())
    }

    fn make(&self, context: &Context) -> Result<Case> {
        let mut instances = self.read(self.sheets()[0], context)?;
        assert_eq!(instances.len(), 1, "a table with days is made in parts");
        self.case(instances.remove(0), context)
    }
}

impl Load {
    fn depots(&self) -> &[Depot] {
        self.depot.as_ref().map_or(&[], OneOrMore::as_slice)
    }

    fn has_matrix(&self) -> bool {
        self.distances.is_some() || self.durations.is_some()
    }

    /// At least one. `None` leaves the choice to the reader.
    fn sheets(&self) -> Vec<Option<&String>> {
        let named: Vec<_> = self.sheet.iter().flat_map(OneOrMore::as_slice).map(Some).collect();
        if named.is_empty() { vec![None] } else { named }
    }

    fn read(&self, sheet: Option<&String>, context: &Context) -> Result<Vec<Instance>> {
        let options = InstanceOptions {
            depots: &depot::resolve(self.depots(), self.has_matrix())?,
            day: self.day.as_deref(),
            dimensions: self.dimensions.as_deref().unwrap_or_default(),
            keep: self.keep.as_ref().map_or(&[], OneOrMore::as_slice),
            time_unit: self.time_unit,
            service_unit: self.service_unit.map(DurationUnit::unit),
            planar_unit: if self.distances.is_none() { self.distance_unit.map(DistanceUnit::unit) } else { None },
            has_speed: self.speed.is_some(),
            has_matrix: self.has_matrix(),
            has_distances: self.distances.is_some(),
        };
        context.read_table(&self.path.0, &self.table.layout(sheet), |input| {
            read_instances(input, &options, context.control)
        })
    }

    fn case(&self, mut instance: Instance, context: &Context) -> Result<Case> {
        for depot in self.depots() {
            if let Depot::Outside(outside) = depot {
                check_beside_clock("the depot's hours", outside.hours(), &instance.problem, context.control)?;
            }
        }
        let travel = Travel {
            distances: self.distances.as_ref(),
            durations: self.durations.as_ref(),
            distance_unit: self.distance_unit,
            duration_unit: self.duration_unit,
            rounding: self.rounding,
            speed: self.speed.map(|speed| speed.0),
        };
        travel.apply(&mut instance, context)?;
        doubts::of_times(&instance, context.control);
        Ok(Case::new(instance.problem))
    }
}

/// One day or one sheet, which has been read with the rest of its file.
struct LoadedPart {
    load: Arc<Load>,
    instance: Instance,
    remarks: Arc<Remarks>,
}

impl Stage for LoadedPart {
    fn role(&self) -> Role<'_> {
        Role::Source(self)
    }

    fn check(&self, check: &mut Check) {
        self.load.check(check);
    }
}

impl Source for LoadedPart {
    fn make(&self, context: &Context) -> Result<Case> {
        context.control.repeat(&self.remarks);
        self.load.case(self.instance.clone(), context)
    }
}
