//! Turns any routes into a start for the tabu search: every window kept and, where it can, no more routes than vehicles.

use super::arcs::ComputedRows;
use super::cost_cache::RouteCostCache;
use super::haste::Haste;
use super::route::{Evaluator, SearchRoute, Split, Vehicle};
use super::tables::Tables;
use crate::model::{Load, Plan, Stop, Tour};

/// The sites of each route, for the first vehicle type. Routes may be over capacity.
/// Fails with the customers that fit neither in a route nor alone. Once the run is cancelled, nothing fits.
pub fn keep_windows(tables: &Tables, plan: &Plan) -> Result<Vec<Vec<usize>>, Vec<usize>> {
    let mut without_capacity = [tables.vehicles[0].clone()];
    without_capacity[0].capacity = Load::UNLIMITED;
    let mut repair = Repair {
        vehicle: &tables.vehicles[0],
        haste: &tables.haste,
        evaluator: Evaluator { vehicles: &without_capacity, ..tables.evaluator() },
        cost_cache: RouteCostCache::new(tables),
        computed_rows: ComputedRows::default(),
        routes: Vec::new(),
        is_placed: vec![false; tables.problem.sites.len()],
    };
    for route in &plan.routes {
        repair.keep_feasible_part(route.visits.iter().map(|visit| visit.site));
    }
    let mut left: Vec<usize> = tables.problem.customers().filter(|&site| !repair.is_placed[site]).collect();
    // A customer that can be reached only by way of another may fit on the second round.
    for _ in 0..2 {
        left.retain(|&site| !repair.insert(site) && !repair.open(site));
    }
    if !left.is_empty() {
        return Err(left);
    }
    while repair.routes.len() > repair.vehicle.count && repair.dissolve_one() {}
    Ok(repair.routes)
}

struct Repair<'a> {
    vehicle: &'a Vehicle,
    haste: &'a Haste<'a>,
    /// With that vehicle's capacity lifted.
    evaluator: Evaluator<'a>,
    cost_cache: RouteCostCache<'a>,
    computed_rows: ComputedRows,
    /// Each keeps its windows, and the limits other than capacity, under some choice of offers.
    routes: Vec<Vec<usize>>,
    /// By site, whether it was kept on its own route.
    is_placed: Vec<bool>,
}

/// What an insertion adds. The excess load comes first in a comparison.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Added {
    excess_load: f64,
    cost: f64,
}

impl Repair<'_> {
    fn is_feasible(&mut self, sites: &[usize]) -> bool {
        !self.haste.is_cancelled() && self.cost_cache.routing(0, Stop::each(sites.iter().copied())).is_some()
    }

    /// Adds a route with those of `sites` that have none yet, less each that would make it infeasible.
    fn keep_feasible_part(&mut self, sites: impl Iterator<Item = usize>) {
        let mut kept = Vec::new();
        for site in sites {
            if !self.is_placed[site] {
                self.is_placed[site] = true;
                kept.push(site);
            }
        }
        if !self.is_feasible(&kept) {
            for site in std::mem::take(&mut kept) {
                kept.push(site);
                if !self.is_feasible(&kept) {
                    kept.pop();
                    self.is_placed[site] = false;
                }
            }
        }
        if !kept.is_empty() {
            self.routes.push(kept);
        }
    }

    fn open(&mut self, site: usize) -> bool {
        let fits_alone = self.is_feasible(&[site]);
        if fits_alone {
            self.routes.push(vec![site]);
        }
        fits_alone
    }

    /// Puts a customer where it adds least, if it fits anywhere.
    fn insert(&mut self, site: usize) -> bool {
        if self.haste.is_cancelled() {
            return false;
        }
        let places = (0..self.routes.len()).filter_map(|route| Some((route, self.best_position(route, site)?)));
        let best = places.reduce(|best, other| if other.1.1 < best.1.1 { other } else { best });
        let Some((route, (position, _))) = best else { return false };
        self.routes[route].insert(position, site);
        true
    }

    fn best_position(&mut self, route: usize, site: usize) -> Option<(usize, Added)> {
        let route = SearchRoute::through(&self.evaluator, &Tour::through(0, self.routes[route].iter().copied()))?;
        let cost_before = self.cost_cache.routing(0, route.tour_stops())?;
        let load = route.usage().load;
        let demand = self.evaluator.activities[self.evaluator.activities.any_offer(site)].load;
        let excess_load = (load + demand).excess(self.vehicle.capacity) - load.excess(self.vehicle.capacity);
        let mut positions = Vec::new();
        self.evaluator.insertions(&route, site, &mut self.computed_rows, |insertion| positions.push(insertion.after));
        positions.sort_unstable();
        positions.dedup();
        let costs = positions.into_iter().take_while(|_| !self.haste.is_cancelled()).filter_map(|position| {
            let cost_after = self.cost_cache.routing(0, route.tour_stops_with(position, site, Split::Nowhere))?;
            Some((position, cost_after - cost_before))
        });
        let (position, cost) = costs.min_by(|a, b| a.1.total_cmp(&b.1))?;
        Some((position, Added { excess_load, cost }))
    }

    /// Spreads the shortest route that can be spread over the others.
    fn dissolve_one(&mut self) -> bool {
        self.routes.sort_by_key(Vec::len);
        let before = self.routes.clone();
        for route in (0..before.len()).take_while(|_| !self.haste.is_cancelled()) {
            let sites = self.routes.remove(route);
            if sites.into_iter().all(|site| self.insert(site)) {
                return true;
            }
            self.routes.clone_from(&before);
        }
        false
    }
}
