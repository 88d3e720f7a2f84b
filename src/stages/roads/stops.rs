//! Finds the stops on the map, and names those that are not on it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::control::{Control, Topic};
use crate::fault::{Error, Fault, Result, listed};
use crate::formats::matrix::MOST_IN_MATRIX;
use crate::model::roads::{RoadGraph, Snap, degrees, snap};
use crate::model::{Geometry, NO_ROAD, Problem, short};

/// A stop that is further from its road, in metres, gets a warning.
const NEAR: f64 = 250.0;
/// A stop gets a warning too if its road is this many metres further than one that is cut off, and twice as far.
const MUCH_FURTHER: f64 = 50.0;
/// How many stops a message names.
const NAMED: usize = 10;

/// The longitude and latitude of each site.
pub fn positions(problem: &Problem) -> Result<Vec<[f64; 2]>> {
    let count = problem.sites.len();
    if count > MOST_IN_MATRIX {
        return Err(Error::input(format!("there are {count} stops, and the limit with `roads` is {MOST_IN_MATRIX}")));
    }
    let lacking: Vec<usize> = (0..count).filter(|&site| problem.sites[site].position.is_none()).collect();
    let lack = match problem.network.geometry {
        _ if lacking.len() == count => "they have no coordinates".to_owned(),
        Geometry::Plane => "they have `x,y` on a plane".to_owned(),
        Geometry::Sphere if lacking.is_empty() => {
            return Ok(problem.sites.iter().flat_map(|site| site.position).collect());
        }
        Geometry::Sphere => format!("there are none for {}", ids(problem, &lacking)),
    };
    let fault = Fault::new(format!("`roads` needs the latitude and longitude of the stops, and {lack}"));
    Err(fault.help("give the table of stops the columns `lat` and `lon`").into())
}

/// Where each site is on the roads. `max_snap` is in kilometres.
pub fn snapped(
    problem: &Problem,
    positions: &[[f64; 2]],
    graph: &RoadGraph,
    max_snap: f64,
    control: &Control,
) -> Result<Vec<Snap>> {
    let snaps = snap(graph, positions, 1000.0 * max_snap, control.cancel())?;
    let lost = (0..snaps.len()).filter(|&site| snaps[site].is_none());
    let (far, outside): (Vec<usize>, Vec<usize>) = lost.partition(|&site| graph.bounds.contains(positions[site]));
    let mut faults = Vec::new();
    if !outside.is_empty() {
        faults.push(outside_fault(problem, &outside, positions, graph));
    }
    if !far.is_empty() {
        let message = format!(
            "the extract has no road within {} km that a car can reach, stop on and leave, for {}",
            short(max_snap),
            located(problem, &far, positions)
        );
        faults.push(Fault::new(message).help("check the coordinates, take a larger extract, or raise `max_snap`"));
    }
    Error::unless_none(faults)?;
    let snaps: Vec<Snap> = snaps.into_iter().flatten().collect();
    ensure_one_network(problem, &snaps)?;
    tell_of_gaps(problem, &snaps, control);
    Ok(snaps)
}

fn outside_fault(problem: &Problem, outside: &[usize], positions: &[[f64; 2]], graph: &RoadGraph) -> Fault {
    let fault = Fault::new(format!("the extract does not reach to {}", located(problem, outside, positions)));
    let is_swapped = |&site: &usize| graph.bounds.contains([positions[site][1], positions[site][0]]);
    if outside.iter().any(is_swapped) {
        return fault.help("latitude and longitude seem to be swapped");
    }
    let [west, south] = degrees(graph.bounds.low);
    let [east, north] = degrees(graph.bounds.high);
    fault.help(format!(
        "its roads lie between the latitudes {south:.3} and {north:.3}, and the longitudes {west:.3} and {east:.3}"
    ))
}

fn ensure_one_network(problem: &Problem, snaps: &[Snap]) -> Result<()> {
    let mut sites_by_network: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
    for (site, snap) in snaps.iter().enumerate() {
        sites_by_network.entry(snap.network).or_default().push(site);
    }
    let mut groups: Vec<Vec<usize>> = sites_by_network.into_values().collect();
    groups.sort_by_key(|sites| (Reverse(sites.len()), sites[0]));
    let apart = groups[1..].concat();
    if apart.is_empty() {
        return Ok(());
    }
    let message = format!("no road leads both to and from {} and the other stops", ids(problem, &apart));
    Err(Fault::new(message).help("take a larger extract; if the way is by ferry, give `load` a matrix instead").into())
}

/// Stops of one network lack a way only if it takes longer than the search can count, which is weeks.
pub fn ensure_joined(problem: &Problem, minutes: &[f64]) -> Result<()> {
    let Some(cell) = minutes.iter().position(|&time| time == NO_ROAD) else { return Ok(()) };
    let [from, to] = [cell / problem.sites.len(), cell % problem.sites.len()].map(|site| &problem.sites[site].id);
    Err(Error::input(format!("the way from `{from}` to `{to}` takes weeks")))
}

/// Whether the stop seems to belong to a road that is cut off, and not to the one that it got.
fn is_moved(snap: &Snap) -> bool {
    snap.metres_to_cut_off.is_some_and(|cut_off| snap.metres - cut_off > cut_off.max(MUCH_FURTHER))
}

fn tell_of_gaps(problem: &Problem, snaps: &[Snap], control: &Control) {
    let mut sites: Vec<usize> = (0..snaps.len()).collect();
    sites.sort_by(|&a, &b| snaps[b].metres.total_cmp(&snaps[a].metres));
    let (moved, mut far): (Vec<usize>, Vec<usize>) = sites.into_iter().partition(|&site| is_moved(&snaps[site]));
    far.retain(|&site| snaps[site].metres > NEAR);
    let with_gap = |&site: &usize| format!("`{}` ({:.0} m)", problem.sites[site].id, snaps[site].metres);
    if !moved.is_empty() {
        control.warn(format!(
            "the nearest road is cut off from the rest of the map, so one further away serves {}; the rest of the way \
             is not counted, and may cross water or a barrier",
            listed(moved.iter().map(with_gap), NAMED)
        ));
    }
    if !far.is_empty() {
        control.warn(format!(
            "the nearest road that a car can use is far from {}; the rest of the way is not counted",
            listed(far.iter().map(with_gap), NAMED)
        ));
    }
    control.note(Topic::Travel, "Each stop is served from the nearest road.");
}

fn ids(problem: &Problem, sites: &[usize]) -> String {
    listed(sites.iter().map(|&site| format!("`{}`", problem.sites[site].id)), NAMED)
}

fn located(problem: &Problem, sites: &[usize], positions: &[[f64; 2]]) -> String {
    let one = |&site: &usize| {
        let [lon, lat] = positions[site];
        format!("`{}` (lat {lat:.5}, lon {lon:.5})", problem.sites[site].id)
    };
    listed(sites.iter().map(one), NAMED)
}
