//! Warns where a problem that has been read is hardly one of deliveries, and names the setting that would mend it.

use super::super::values::name_of;
use crate::control::{Control, Topic};
use crate::fault::{Result, counted, listed};
use crate::formats::{Instance, Unit, likely_service_unit, likely_time_unit};
use crate::model::{Problem, TimeUnit, clock, median, short};

/// Speeds outside this range, in km/h, are not those of a vehicle.
const SPEEDS: std::ops::Range<f64> = 3.0..160.0;
/// Trips are looked at among this many sites, spread over the whole list.
const SAMPLE: usize = 150;
/// Two places this many kilometres apart have no distance or time that rounds to 0.
const APART: f64 = 2.0;

pub fn of_times(instance: &Instance, control: &Control) {
    let problem = &instance.problem;
    let windows = problem.sites.iter().flat_map(|site| &site.offers).map(|offer| offer.window);
    let ends = windows.flat_map(|window| [window.open, window.close]).filter(|it| it.is_finite());
    let moments: Vec<f64> = ends.chain(problem.sites.iter().filter_map(|site| site.release)).collect();
    if instance.has_bare_times
        && let Some(unit) = likely_time_unit(&moments, problem.counts_minutes())
    {
        let last = moments.iter().copied().fold(0.0, f64::max);
        let sign = match unit {
            TimeUnit::S | TimeUnit::Unix => format!("they run over {} days", short((last / 1440.0).round())),
            TimeUnit::H | TimeUnit::Min => format!("the last closes at {}", clock(last)),
            TimeUnit::Hhmm => format!("{} is {}", short(last), clock(last)),
        };
        let meaning = match unit {
            TimeUnit::S => "seconds",
            TimeUnit::Min => "minutes",
            TimeUnit::H => "hours",
            TimeUnit::Hhmm => "hours and minutes",
            TimeUnit::Unix => "Unix times",
        };
        control.warn(format!(
            "the windows are read as minutes, so {sign}; if they are {meaning}, set `time_unit: {}` in `load`",
            name_of(unit)
        ));
    }
    let services: Vec<f64> = problem.customer_sites().iter().map(|site| site.service).collect();
    if instance.has_bare_service
        && problem.counts_minutes()
        && let Some((usual, setting)) = likely_service_unit(&services, problem.as_read.time_unit)
    {
        let meaning = if setting == "s" { "seconds" } else { "hours" };
        control.warn(format!(
            "a usual stop takes {} minutes; if the service times are {meaning}, set `service_unit: {setting}` in `load`",
            short(usual)
        ));
    } else if problem.counts_minutes()
        && let Some((usual, "s")) = likely_service_unit(&services, None)
    {
        let usual = clock(usual);
        control.warn(format!(
            "a usual stop takes {usual} hours; if that is minutes and seconds, title the column `Service (mm:ss)`"
        ));
    }
    let setups: Vec<f64> = problem.customer_sites().iter().map(|site| site.setup).collect();
    if problem.counts_minutes()
        && let Some((usual, unit)) = likely_service_unit(&setups, None)
    {
        let usual = short(usual);
        control
            .warn(format!("a usual setup takes {usual} minutes; a title such as `setup ({unit})` gives another unit"));
    }
}

/// What the input says of its units.
#[derive(Clone, Copy)]
pub struct KnownUnits {
    /// That of distances between positions.
    pub positions: Option<Unit>,
    /// For each matrix that `load` has read, whether it is known to be in kilometres or minutes.
    pub distances: Option<bool>,
    pub durations: Option<bool>,
}

/// One pair of sites with a road between them.
struct Trip {
    distance: f64,
    minutes: f64,
    /// In kilometres, if that is known.
    straight: Option<f64>,
}

pub fn of_travel(problem: &Problem, known: KnownUnits, control: &Control) -> Result<()> {
    if known.distances.is_none() && known.durations.is_none() {
        return Ok(());
    }
    let straight = |from: usize, to: usize| {
        let length = problem.network.geometry.between(problem.sites[from].position?, problem.sites[to].position?);
        Some(known.positions?.convert(length, Unit::KILOMETRE))
    };
    let sample = || (0..problem.sites.len()).step_by(problem.sites.len().div_ceil(SAMPLE));
    let pairs = sample().flat_map(|from| sample().map(move |to| (from, to)));
    let trip = |(from, to)| Trip {
        distance: problem.distance(from, to),
        minutes: problem.travel(from, to),
        straight: straight(from, to),
    };
    let trips: Vec<Trip> = pairs.filter(|&(from, to)| from != to && problem.has_road(from, to)).map(trip).collect();
    let has_zeros = of_zeros(problem, &straight, control)?;
    let are_distances_sound = known.distances.is_none() || has_zeros || of_detours(&trips, control);
    if known.durations.is_some() && are_distances_sound {
        of_speed(problem, &trips, known, control);
    }
    Ok(())
}

/// Services write 0 where they found no road. Says whether there is any such trip.
fn of_zeros(problem: &Problem, straight: &dyn Fn(usize, usize) -> Option<f64>, control: &Control) -> Result<bool> {
    let sites = || control.cancel().until_raised(0..problem.sites.len());
    let is_free =
        |from: usize, to: usize| from != to && (problem.distance(from, to) == 0.0 || problem.travel(from, to) == 0.0);
    let has_own_place = |site: usize, other: usize| problem.sites[site].row != problem.sites[other].row;
    let is_everywhere = |site: usize| {
        let mut others = sites().filter(|&other| has_own_place(site, other));
        others.all(|other| is_free(site, other))
            && sites().any(|a| sites().any(|b| has_own_place(a, b) && !is_free(a, b)))
    };
    let everywhere: Vec<usize> = sites().filter(|&site| is_everywhere(site)).take(20).collect();
    let pairs = sites().flat_map(|from| sites().map(move |to| (from, to))).filter(|&(from, to)| is_free(from, to));
    let lie_apart = |&(from, to): &(usize, usize)| match straight(from, to) {
        Some(kilometres) => kilometres > APART,
        None => everywhere.contains(&from) && has_own_place(from, to),
    };
    let suspect: Vec<(usize, usize)> = pairs.filter(lie_apart).take(1000).collect();
    control.proceed()?;
    let described = |&(from, to): &(usize, usize)| {
        let far = straight(from, to).map_or(String::new(), |far| format!(" ({} km)", short(far.round())));
        format!("{} to {}{far}", problem.sites[from].id, problem.sites[to].id)
    };
    if !suspect.is_empty() {
        control.warn(format!(
            "the matrix has 0 between places that lie apart, so those trips cost nothing: from {}; \
             where there is no road, leave the cell blank",
            listed(suspect.iter().map(described), 5)
        ));
    }
    Ok(!suspect.is_empty())
}

/// A road is a little longer than a straight line. Says whether the distances are so.
fn of_detours(trips: &[Trip], control: &Control) -> bool {
    let ratios: Vec<f64> =
        trips.iter().filter_map(|it| Some(it.distance / it.straight.filter(|&far| far > 0.3)?)).collect();
    let Some(usual) = median(ratios.iter().copied()) else { return true };
    let shortcuts = ratios.iter().filter(|&&ratio| ratio < 0.7).count();
    let times = format!("the distances are {} times the straight lines between the stops", short(usual));
    control.warn(match usual {
        200.0.. => format!("{times}; if they are metres, set `distance_unit: m` in `load`"),
        5.0.. => format!("{times}; are they distances, and of these stops?"),
        0.55..0.95 if 10 * shortcuts <= ratios.len() || usual < 0.75 => {
            format!("{times}; if they are miles, set `distance_unit: mi` in `load`")
        }
        _ if 10 * shortcuts > ratios.len() => {
            "many distances are shorter than a straight line; does the matrix have these stops, in this order?".into()
        }
        _ => return true,
    });
    false
}

fn of_speed(problem: &Problem, trips: &[Trip], known: KnownUnits, control: &Control) {
    let has_kilometres = known.distances == Some(true) || known.distances.is_some() && problem.counts_minutes();
    let speed = |trip: &Trip| {
        let far = if has_kilometres { Some(trip.distance) } else { trip.straight };
        (trip.minutes > 0.0).then_some(60.0 * far.filter(|&far| far > 0.0)? / trip.minutes)
    };
    let speeds: Vec<f64> = trips.iter().filter_map(speed).collect();
    let Some(usual) = median(speeds.iter().copied()) else {
        let minutes = median(trips.iter().map(|trip| trip.minutes)).unwrap_or(0.0);
        if problem.clock && known.durations == Some(false) && minutes > 300.0 {
            let usual = counted((minutes / 60.0) as usize, "hour");
            control.warn(format!(
                "a usual trip takes {usual}; if the durations are seconds, set `duration_unit: s` in `load`"
            ));
        }
        return;
    };
    let comes_to = format!("the travel times come to {} km/h", short(usual));
    let too_fast = speeds.iter().filter(|&&speed| speed > SPEEDS.end).count();
    let may_be_metres = has_kilometres && known.distances == Some(false) && known.positions.is_none();
    match usual {
        _ if usual < SPEEDS.start => {
            control.warn(format!("{comes_to}; if they are seconds, set `duration_unit: s` in `load`"))
        }
        _ if usual >= SPEEDS.end && may_be_metres => {
            control.warn(format!("{comes_to}; set `distance_unit` and `duration_unit` in `load`, such as `m` and `s`"))
        }
        _ if usual >= SPEEDS.end => {
            control.warn(format!("{comes_to}; if they are hours, set `duration_unit: h` in `load`"))
        }
        _ if 20 * too_fast > speeds.len() => control.warn(format!(
            "many trips are faster than {} km/h; does the matrix have these stops, in this order?",
            SPEEDS.end
        )),
        _ => {
            let over = if has_kilometres { "" } else { " as the crow flies" };
            control.note(
                Topic::Travel,
                format!("A usual trip goes at about {} km/h{over}.", (usual / 5.0).round().max(1.0) * 5.0),
            );
        }
    }
}
