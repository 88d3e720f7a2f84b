//! The distances and travel times of a problem: from matrices, or from positions and a speed.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::doubts::{KnownUnits, of_travel};
use crate::control::Topic;
use crate::engine::File;
use crate::fault::Result;
use crate::formats::matrix::{self, Found, Measure, Places, Request, read_matrices};
use crate::formats::{Instance, Layout, Unit};
use crate::model::{Geometry, Problem, Rounding, short};
use crate::stages::Context;
use crate::stages::table_settings::{TableSettings, fields};
use crate::stages::values::FilePath;

/// In km/h, for stops with latitude and longitude.
pub const USUAL_SPEED: f64 = 40.0;

pub fn usual_speed_warning() -> String {
    format!("there is no `speed`, so travel times are for {USUAL_SPEED} km/h")
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum DistanceUnit {
    M,
    Km,
    Mi,
}

impl DistanceUnit {
    pub fn unit(self) -> Unit {
        match self {
            Self::M => Unit::METRE,
            Self::Km => Unit::KILOMETRE,
            Self::Mi => Unit::MILE,
        }
    }
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum DurationUnit {
    S,
    Min,
    H,
}

impl DurationUnit {
    pub fn unit(self) -> Unit {
        match self {
            Self::S => Unit::SECOND,
            Self::Min => Unit::MINUTE,
            Self::H => Unit::HOUR,
        }
    }
}

fields!(Trips, matrix::FIELDS);

#[derive(Clone, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum MatrixFile {
    Path(FilePath),
    Table(MatrixTable),
}

#[derive(Clone, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct MatrixTable {
    /// The file.
    path: FilePath,
    /// In a workbook, the sheet. Otherwise the one named after the setting.
    #[serde(skip_serializing_if = "Option::is_none")]
    sheet: Option<String>,
    #[serde(flatten)]
    table: TableSettings<Trips>,
}

impl MatrixFile {
    fn open(&self, context: &Context) -> Result<(Arc<File>, Layout)> {
        Ok(match self {
            Self::Path(path) => (context.file(path)?, Layout::default()),
            Self::Table(file) => (context.file(&file.path)?, file.table.layout(file.sheet.as_ref())),
        })
    }
}

/// The settings of `load` that decide distances and travel times.
pub struct Travel<'a> {
    pub distances: Option<&'a MatrixFile>,
    pub durations: Option<&'a MatrixFile>,
    pub distance_unit: Option<DistanceUnit>,
    pub duration_unit: Option<DurationUnit>,
    pub rounding: Rounding,
    /// In km/h.
    pub speed: Option<f64>,
}

impl Travel<'_> {
    /// The distances and the durations. They are read together, since one file may have both.
    fn matrices(&self, places: &Places, context: &Context) -> Result<[Option<Found>; 2]> {
        let settings = [
            (self.distances, Measure::Distance, self.distance_unit.map(DistanceUnit::unit)),
            (self.durations, Measure::Duration, self.duration_unit.map(DurationUnit::unit)),
        ];
        let mut given = Vec::new();
        for (setting, measure, unit) in settings {
            let Some(setting) = setting else { continue };
            given.push((setting.open(context)?, Request { measure, unit, places }));
        }
        let asked: Vec<_> =
            given.iter().map(|((file, layout), request)| (context.input(file, layout), *request)).collect();
        let found = read_matrices(&asked, context.control);
        context.control.proceed()?;
        let mut found = found?.into_iter();
        Ok(settings.map(|(setting, ..)| setting.and_then(|_| found.next())))
    }

    /// Sets the distances and the travel times.
    pub fn apply(&self, instance: &mut Instance, context: &Context) -> Result<()> {
        let Instance { problem, places, .. } = instance;
        let control = context.control;
        let [distances, durations] = self.matrices(places, context)?;
        for (found, other, measure) in
            [(&distances, &durations, Measure::Distance), (&durations, &distances, Measure::Duration)]
        {
            if other.is_none() && found.as_ref().is_some_and(|found| found.has_other_measure) {
                let other = measure.other().name();
                control.warn(format!(
                    "the file in `{}` has {other} too, which count only if `{other}` names it",
                    measure.name()
                ));
            }
        }
        let on_earth = problem.network.geometry == Geometry::Sphere;
        let known = KnownUnits {
            positions: problem.as_read.distance_unit.as_deref().and_then(Unit::named),
            distances: distances.as_ref().map(|found| found.has_unit),
            durations: durations.as_ref().map(|found| found.has_unit),
        };
        let network = &mut problem.network;
        network.distances = distances.map(|found| found.matrix).or(network.distances.take());
        network.durations = durations.map(|found| found.matrix);
        network.rounding = self.rounding;
        let lacks_distances = network.distances.is_none() && problem.sites.iter().any(|site| site.position.is_none());
        if lacks_distances {
            control.warn(
                "there are no `distances`, and not every stop has coordinates, so each distance is its travel time",
            );
            network.distances.clone_from(&network.durations);
        }
        if network.distances.is_some() && self.rounding != Rounding::Exact {
            control.warn("`rounding` has no effect, since the distances come from a matrix");
        }
        let lacks_speed = on_earth && known.durations.is_none() && self.speed.is_none();
        if lacks_speed {
            control.warn(usual_speed_warning());
        }
        let speed = self.speed.or(lacks_speed.then_some(USUAL_SPEED));
        network.pace = speed.map_or(1.0, |speed| 60.0 / speed);
        if lacks_distances {
            problem.as_read.distance_unit = None;
        } else if network.distances.is_some() || speed.is_some() {
            let is_kilometres = known.distances == Some(true) || on_earth || speed.is_some();
            problem.as_read.distance_unit = is_kilometres.then(|| Unit::KILOMETRE.name.to_owned());
        }
        problem.as_read.has_speed = self.speed.is_some();
        problem.as_read.travels_in_minutes = speed.is_some() || known.durations == Some(true);
        if speed.is_none()
            && known.durations.is_none()
            && let Some(unit) = &problem.as_read.distance_unit
            && (problem.clock || unit != Unit::KILOMETRE.name)
        {
            control.warn(format!("there is no `speed`, so a trip takes as many minutes as it has {unit}"));
        }
        control.note(Topic::Travel, described(problem, speed, lacks_distances));
        for (has_unit, measure) in [(known.distances, Measure::Distance), (known.durations, Measure::Duration)] {
            if has_unit == Some(false) && problem.counts_minutes() {
                let unit = measure.unit().name;
                control.note(
                    Topic::Units,
                    format!("Nothing gives the unit of the {}, so they are taken as {unit}.", measure.name()),
                );
            }
        }
        of_travel(problem, known, control)
    }
}

fn described(problem: &Problem, speed: Option<f64>, lacks_distances: bool) -> String {
    let network = &problem.network;
    let distances = match network.distances {
        _ if lacks_distances => "Distances equal the travel times.",
        Some(_) => "Distances come from a matrix.",
        None => "Distances are straight lines, which are shorter than roads.",
    };
    let durations = match (&network.durations, speed) {
        (Some(_), _) => "Travel times come from a matrix.".into(),
        (None, Some(speed)) => format!("Travel times are for {} km/h over those distances.", short(speed)),
        (None, None) => "Each travel time equals its distance.".into(),
    };
    format!("{distances} {durations}")
}
