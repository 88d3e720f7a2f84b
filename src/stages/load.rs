use indexmap::IndexMap;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

use super::values::{EachFile, FilePath, OneOrMore, Positive};
use super::{Check, Context, Role, Source, Stage};
use crate::fault::{Fault, Result};
use crate::formats::{Input, InstanceOptions, Measure, read_instance, read_matrix, stop_fields};
use crate::model::{Case, Geometry, Problem, Rounding};

/// In km/h, for stops with latitude and longitude.
pub const USUAL_SPEED: f64 = 40.0;

/// Reads problems: a table of stops (CSV, TSV or xlsx), Solomon's text format, or VRPLIB. The content tells which.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Load {
    /// A file, a pattern such as `data/R1*.txt`, or a list of either. Each file gives one case.
    path: EachFile,
    /// How distances between coordinates are rounded.
    #[serde(default)]
    rounding: Rounding,
    /// In a workbook, the sheet. Otherwise the one named `stops`, or the first that has their header.
    sheet: Option<String>,
    /// In a table, the id of the depot, or a list of them. The first row otherwise.
    depot: Option<OneOrMore<String>>,
    /// In a table, the title of each column whose name is not a usual one, such as `{open: Van, close: Tot}`.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    #[schemars(schema_with = "columns")]
    columns: IndexMap<String, String>,
    /// In a table, the titles of up to four columns that each count against a capacity, such as `[weight, pallets]`.
    /// They replace `demand`, and tariffs go by the first.
    #[schemars(length(min = 1, max = 4))]
    dimensions: Option<Vec<String>>,
    /// In a table, the titles of columns to pass over without a warning.
    ignore: Option<OneOrMore<String>>,
    /// A matrix of distances, in place of those between coordinates.
    distances: Option<FilePath>,
    /// A matrix of travel times.
    durations: Option<FilePath>,
    /// The unit of `distances`, to turn it into kilometres.
    distance_unit: Option<DistanceUnit>,
    /// The unit of `durations`, to turn it into minutes.
    duration_unit: Option<DurationUnit>,
    /// In km/h, to get minutes from kilometres. Without it a travel time equals its distance, or with `lat,lon` the speed is 40.
    speed: Option<Positive>,
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum DistanceUnit {
    M,
    Km,
    Mi,
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum DurationUnit {
    S,
    Min,
    H,
}

fn columns(_: &mut SchemaGenerator) -> Schema {
    let title = |name: &str| (name.to_owned(), serde_json::json!({ "type": "string" }));
    json_schema!({ "type": "object", "properties": stop_fields().map(title).collect::<serde_json::Map<_, _>>(), "additionalProperties": false })
}

impl Stage for Load {
    fn role(&self) -> Role<'_> {
        Role::Source(self)
    }

    fn check(&self, check: &mut Check) {
        if self.dimensions.is_some() && self.columns.contains_key("demand") {
            check.fault("dimensions", Fault::new("`dimensions` replaces `demand`, which `columns` names too"));
        }
        check.flow.scenarios = true;
        match self.distances {
            Some(_) => check.unused(&["rounding"], "the `distances` are taken as they are"),
            None => check.unused(&["distance_unit"], "there are no `distances`"),
        }
        match self.durations {
            Some(_) => check.unused(&["speed"], "the `durations` give the travel times"),
            None => check.unused(&["duration_unit"], "there are no `durations`"),
        }
    }
}

impl Source for Load {
    fn make(&self, context: &Context) -> Result<Case> {
        let options = InstanceOptions {
            depots: self.depot.as_ref().map_or(&[], OneOrMore::as_slice),
            columns: &self.columns.iter().map(|(field, title)| (field.as_str(), title.as_str())).collect::<Vec<_>>(),
            dimensions: self.dimensions.as_deref().unwrap_or_default(),
            ignore: self.ignore.as_ref().map_or(&[], OneOrMore::as_slice),
            has_matrix: self.distances.is_some() || self.durations.is_some(),
        };
        let mut problem = context.read(&self.path.0, |input| {
            read_instance(Input { sheet: self.sheet.as_deref(), ..input }, &options, context.control)
        })?;
        self.connect(&mut problem, context)?;
        Ok(Case::new(problem))
    }
}

impl Load {
    /// Sets the distances and the travel times.
    fn connect(&self, problem: &mut Problem, context: &Context) -> Result<()> {
        let kilometres = self.distance_unit.map(|unit| [0.001, 1.0, 1.609_344][unit as usize]);
        let minutes = self.duration_unit.map(|unit| [1.0 / 60.0, 1.0, 60.0][unit as usize]);
        let matrix = |path: &Option<FilePath>, measure, unit| {
            path.as_ref()
                .map(|path| {
                    context.read(path, |input| read_matrix(input, measure, unit, &problem.sites, context.control))
                })
                .transpose()
        };
        let (distances, durations) = (
            matrix(&self.distances, Measure::Distance, kilometres)?,
            matrix(&self.durations, Measure::Duration, minutes)?,
        );
        let network = &mut problem.network;
        network.distances = distances.or(network.distances.take());
        if network.distances.is_none() && problem.sites.iter().any(|site| site.position.is_none()) {
            context.control.warn(
                "there are no `distances`, and not every stop has coordinates, so each distance is its travel time",
            );
            network.distances.clone_from(&durations);
        }
        if network.distances.is_some() && self.rounding != Rounding::Exact {
            context.control.warn("`rounding` has no effect, since the distances come from a matrix");
        }
        let needs_speed = network.geometry == Geometry::Sphere && durations.is_none();
        if needs_speed && self.speed.is_none() {
            context.control.warn(format!("there is no `speed`, so travel times are for {USUAL_SPEED} km/h"));
        }
        network.pace =
            self.speed.map(|speed| speed.0).or(needs_speed.then_some(USUAL_SPEED)).map_or(1.0, |speed| 60.0 / speed);
        (network.durations, network.rounding) = (durations, self.rounding);
        Ok(())
    }
}
