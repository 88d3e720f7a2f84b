mod speeds;
mod stops;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::speeds::ClassSpeeds;
use super::context::with_terms;
use super::values::{FilePath, Positive};
use super::{Check, Context, Role, Stage, Transform};
use crate::control::{Control, Topic};
use crate::fault::{Fault, Result, counted};
use crate::formats::osm::{Extract, read_extract};
use crate::formats::{Layout, Unit};
use crate::model::roads::{SharedAtlas, Tables, tables};
use crate::model::{Case, Matrix, Problem, Rounding, short};

/// The share of the progress bar that is for reading the extract.
const READING: f64 = 0.4;
/// A real place with this many roads has some relation, if only a boundary or a bus route.
const MANY_ROADS: usize = 1000;

/// Takes distances and travel times from a map: those of the quickest way by car. The stops need `lat,lon`.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Roads {
    /// An OpenStreetMap extract, `.osm.pbf`, that has all the stops and the roads between them.
    path: FilePath,
    /// In km/h, the speed on a class of road, such as `{residential: 20}`. A lower speed limit still holds.
    speeds: Option<ClassSpeeds>,
    /// A factor on all travel times, such as 1.2 for a heavy vehicle.
    #[serde(default = "one")]
    factor: Positive,
    /// In km, how far a stop may be from the nearest road. The way between the two takes no time.
    #[serde(default = "one")]
    max_snap: Positive,
}

fn one() -> Positive {
    Positive(1.0)
}

impl Stage for Roads {
    fn role(&self) -> Role<'_> {
        Role::Transform(self)
    }

    fn check(&self, check: &mut Check) {
        if let Some(fault) = self.speeds.as_ref().and_then(ClassSpeeds::fault) {
            check.fault("speeds", fault);
        }
        if !(0.01..=100.0).contains(&self.factor.0) {
            check.fault("factor", Fault::new("`factor` must lie between 0.01 and 100"));
        }
        if self.max_snap.0 > 50.0 {
            check.fault("max_snap", Fault::new("`max_snap` is in km, and cannot be over 50").help("0.2 is 200 metres"));
        }
    }
}

impl Transform for Roads {
    fn apply(&self, case: &Case, context: &Context) -> Result<Case> {
        let control = context.control;
        let positions = stops::positions(&case.problem)?;
        let file = context.file(&self.path)?;
        let read = || read_extract(context.input(&file, &Layout::default()), |share| control.advance(READING * share));
        let extract = context.memo.of::<Extract>(&file, control.cancel(), read)?;
        warn_of_missing_parts(&extract, control);
        let stops = stops::snapped(&case.problem, &positions, &extract.graph, self.max_snap.0, control)?;
        let speeds = self.speeds.as_ref().map(ClassSpeeds::by_class).unwrap_or_default();
        let progress = |share: f64| control.advance(READING + (1.0 - READING) * share);
        let found = tables(&extract.graph, &extract.scenery, &stops, &speeds, control, progress)?;
        stops::ensure_joined(&case.problem, &found.minutes)?;
        warn_of_replaced(&case.problem, control);
        self.describe(&case.problem, &extract, control);
        with_terms(case, context, |problem| {
            self.install(found, problem);
            Ok(())
        })
    }
}

impl Roads {
    fn install(&self, Tables { kilometres, mut minutes, atlas }: Tables, problem: &mut Problem) {
        for time in &mut minutes {
            *time *= self.factor.0;
        }
        if let Some(traffic) = &mut problem.network.traffic {
            traffic.give_each_a_row(&problem.sites);
        }
        for (row, site) in problem.sites.iter_mut().enumerate() {
            site.row = row;
        }
        let network = &mut problem.network;
        network.distances = Some(Matrix::new(problem.sites.len(), kilometres));
        network.durations = Some(Matrix::new(problem.sites.len(), minutes));
        network.atlas = Some(SharedAtlas::new(atlas));
        network.rounding = Rounding::Exact;
        problem.as_read.distance_unit = Some(Unit::KILOMETRE.name.to_owned());
        problem.as_read.travels_in_minutes = true;
    }

    fn describe(&self, problem: &Problem, extract: &Extract, control: &Control) {
        let note = |text: String| control.note(Topic::Travel, text);
        note("Distances and travel times are those of the quickest way by car, on roads from OpenStreetMap.".into());
        note(match self.speeds {
            Some(_) => "Speeds come from `speeds`, the classes of road and their limits.".into(),
            None => "Speeds come from the classes of road and their limits.".into(),
        });
        if self.factor.0 != 1.0 {
            note(format!("Travel times are multiplied by {}.", short(self.factor.0)));
        }
        if problem.network.scale != 1.0 {
            note(format!("The `scale` of {} applies to the roads too.", short(problem.network.scale)));
        }
        if extract.graph.unfit_restrictions > 0 {
            let unfit = counted(extract.graph.unfit_restrictions, "turn restriction");
            note(format!("Left out of the map: {unfit} between roads that do not meet."));
        }
    }
}

fn warn_of_missing_parts(extract: &Extract, control: &Control) {
    let roads = counted(extract.road_count, "road");
    // Some tools cut roads at the edge of an extract, which breaks a few.
    if 10 * extract.broken_road_count > extract.road_count {
        control.warn(format!(
            "{} of the extract's {roads} lack some of their points, so ways may be too long; download it again",
            extract.broken_road_count
        ));
    }
    if !extract.has_relations && extract.road_count >= MANY_ROADS {
        control.warn(format!(
            "the extract has {roads} and no relations, so it has no turn restrictions; it may be cut off or filtered: \
             download it again, whole"
        ));
    }
}

/// Tells of what an earlier stage said about travel, and no longer counts.
fn warn_of_replaced(problem: &Problem, control: &Control) {
    let network = &problem.network;
    if network.atlas.is_some() {
        return control.warn("`roads` replaces the distances and travel times of the `roads` before it");
    }
    let settings = [
        ("distances", network.distances.is_some()),
        ("durations", network.durations.is_some()),
        ("speed", problem.as_read.has_speed),
        ("rounding", network.rounding != Rounding::Exact),
    ];
    for (setting, _) in settings.into_iter().filter(|&(_, is_given)| is_given) {
        control.warn(format!("`{setting}` of `load` has no effect after `roads`, which takes all travel from the map"));
    }
}
