//! Turns any routes into a start for the tabu search: every window kept and, where it can, no more routes than vehicles.

use super::offers::OfferChooser;
use super::tables::Tables;
use crate::model::{Load, Plan, Stop};

/// The sites of each route, for the first vehicle type. Routes may be over capacity.
/// Fails with the customers that fit neither in a route nor alone.
pub fn keep_windows(tables: &Tables, plan: &Plan) -> Result<Vec<Vec<usize>>, Vec<usize>> {
    let mut mender = Mender { tables, chooser: OfferChooser::default(), routes: Vec::new() };
    let mut placed = vec![false; tables.problem.sites.len()];
    for route in &plan.routes {
        let sites = route.visits.iter().map(|visit| visit.site);
        let mut kept: Vec<usize> = sites.filter(|&site| !std::mem::replace(&mut placed[site], true)).collect();
        if mender.cost(&kept).is_none() {
            for site in std::mem::take(&mut kept) {
                kept.push(site);
                if mender.cost(&kept).is_none() {
                    kept.pop();
                    placed[site] = false;
                }
            }
        }
        mender.routes.extend((!kept.is_empty()).then_some(kept));
    }
    let mut left: Vec<usize> = tables.problem.customers().filter(|&site| !placed[site]).collect();
    // A customer that can be reached only by way of another may fit on the second round.
    for _ in 0..2 {
        left.retain(|&site| !mender.insert(site) && !mender.open(site));
    }
    if !left.is_empty() {
        return Err(left);
    }
    while mender.routes.len() > tables.vehicles[0].count && mender.dissolve_one() {}
    Ok(mender.routes)
}

struct Mender<'a> {
    tables: &'a Tables<'a>,
    chooser: OfferChooser,
    routes: Vec<Vec<usize>>,
}

impl Mender<'_> {
    /// The excess load, which comes first, and the routing cost.
    fn cost(&mut self, sites: &[usize]) -> Option<(f64, f64)> {
        let mut stops: Vec<Stop> = sites.iter().map(|&site| Stop { site, offer: 0 }).collect();
        let load: Load = sites.iter().map(|&site| self.tables.loosest(site).load).sum();
        Some((load.excess(self.tables.vehicles[0].capacity), self.chooser.choose(self.tables, 0, &mut stops)?))
    }

    fn open(&mut self, site: usize) -> bool {
        let alone = self.cost(&[site]).is_some();
        self.routes.extend(alone.then(|| vec![site]));
        alone
    }

    fn insert(&mut self, site: usize) -> bool {
        let mut best = None;
        for route in 0..self.routes.len() {
            let mut sites = self.routes[route].clone();
            let Some(before) = self.cost(&sites) else { continue };
            for position in 0..=sites.len() {
                sites.insert(position, site);
                let added = self.cost(&sites).map(|after| (after.0 - before.0, after.1 - before.1));
                if let Some(added) = added.filter(|&added| best.is_none_or(|(least, _, _)| added < least)) {
                    best = Some((added, route, position));
                }
                sites.remove(position);
            }
        }
        best.map(|(_, route, position)| self.routes[route].insert(position, site)).is_some()
    }

    /// Spreads the shortest route that can be spread over the others.
    fn dissolve_one(&mut self) -> bool {
        self.routes.sort_by_key(Vec::len);
        let before = self.routes.clone();
        (0..before.len()).any(|route| {
            let dissolved = self.routes.remove(route).into_iter().all(|site| self.insert(site));
            if !dissolved {
                self.routes.clone_from(&before);
            }
            dissolved
        })
    }
}
