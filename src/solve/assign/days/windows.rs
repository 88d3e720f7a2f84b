//! The windows that given routes leave room for. With the routes fixed, the openings and the starts of service form a
//! system of difference constraints. It leaves out releases and breaks, so under those the routes may not keep the windows.

use super::{DEPOT, Days, Draft, Routes};
use crate::fault::Result;
use crate::model::EPSILON;
use crate::solve::route::larger;

/// A window is moved only by more than this, so that rounding cannot keep the propagation going.
const LEAST_PUSH: f64 = EPSILON / 100.0;
/// How far a limit may be passed here. It is below [`EPSILON`], so that the solvers accept the routes under the windows.
const LIMIT_TOLERANCE: f64 = EPSILON / 10.0;

impl Days<'_> {
    /// By site, the earliest that its window may open.
    pub fn earliest_opens(&self) -> Vec<f64> {
        self.ranges.iter().map(|range| range.open).collect()
    }

    /// Moves windows later, no more than it must, so that a route can keep them. Returns whether it moved any, or
    /// `None` if that takes one past its range or the vehicle past its shift.
    #[inline]
    pub fn push_later(&self, route: &[usize], opens: &mut [f64]) -> Option<bool> {
        let vehicle = self.vehicle();
        let mut here = vehicle.start;
        let mut time = vehicle.hours.open;
        let mut has_moved = false;
        for &site in route {
            if site == DEPOT {
                time += self.time_lag(here, site) + vehicle.reload;
                here = site;
                continue;
            }
            time = larger(time + self.time_lag(here, site), opens[site]);
            let needed_open = time - self.widths[site];
            if needed_open > opens[site] + LEAST_PUSH {
                if needed_open > self.ranges[site].close + LIMIT_TOLERANCE {
                    return None;
                }
                opens[site] = needed_open;
                has_moved = true;
            }
            here = site;
        }
        let is_back_in_time = time + self.time_lag(here, vehicle.end) <= vehicle.hours.close + LIMIT_TOLERANCE;
        is_back_in_time.then_some(has_moved)
    }

    /// Raises `opens` to the earliest windows that all `routes` can keep, by Bellman and Ford's method. False if there
    /// are none.
    pub fn propagate<'r>(&self, routes: impl Iterator<Item = &'r [usize]> + Clone, opens: &mut [f64]) -> bool {
        for _ in 0..=self.problem.sites.len() {
            let mut has_moved = false;
            for route in routes.clone() {
                let Some(moved) = self.push_later(route, opens) else { return false };
                has_moved |= moved;
            }
            if !has_moved {
                return true;
            }
        }
        // Windows that still move are on a cycle of positive length.
        false
    }

    /// The latest windows that all `routes` can keep, given that some do.
    fn latest_opens<'r>(&self, routes: impl Iterator<Item = &'r [usize]> + Clone) -> Vec<f64> {
        let vehicle = self.vehicle();
        let mut opens: Vec<f64> = self.ranges.iter().map(|range| range.close).collect();
        for _ in 0..self.problem.sites.len() {
            let before = opens.clone();
            for route in routes.clone() {
                let mut next = vehicle.end;
                let mut time = vehicle.hours.close;
                for &site in route.iter().rev() {
                    time -= self.time_lag(site, next);
                    if site == DEPOT {
                        time -= vehicle.reload;
                    } else {
                        time = time.min(opens[site] + self.widths[site]);
                        opens[site] = opens[site].min(time);
                    }
                    next = site;
                }
            }
            if opens == before {
                break;
            }
        }
        opens
    }

    /// Windows that all `routes` can keep, if there are any: halfway between the earliest and the latest that do.
    pub fn fit(&self, routes: Vec<Routes>) -> Result<Option<Draft>> {
        let all_routes = routes.iter().flatten().map(Vec::as_slice);
        let mut earliest = self.earliest_opens();
        if !self.propagate(all_routes.clone(), &mut earliest) {
            return Ok(None);
        }
        let latest = self.latest_opens(all_routes);
        let opens = earliest.iter().zip(latest).map(|(&earliest, latest)| earliest.midpoint(latest.max(earliest)));
        self.draft(opens.collect(), routes).map(Some)
    }
}
