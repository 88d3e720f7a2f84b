//! What a search reads and never changes.

use super::paths::needing_paths;
use crate::solve::route::{Evaluator, FULL, Vehicle, WINDOWS};
use crate::solve::tables::Tables;

/// How many of its nearest customers each one knows.
pub const NEIGHBOURS: usize = 48;

/// An order in which removed customers are put back.
#[derive(Clone)]
pub struct InsertionOrder {
    /// How often it is drawn, against the other orders.
    pub weight: usize,
    /// By site. The lowest goes first.
    keys: Vec<i32>,
}

impl InsertionOrder {
    fn new(tables: &Tables, weight: usize, key: impl Fn(usize) -> f64) -> Self {
        Self { weight, keys: (0..tables.problem.sites.len()).map(|site| in_order(key(site) as f32)).collect() }
    }

    /// Equal customers keep their order.
    pub fn sort(&self, sites: &mut [u32]) {
        sites.sort_by_key(|&site| self.keys[site as usize]);
    }
}

/// A whole number that sorts as `key` does, and is quicker to compare. The bits of a negative number count down.
fn in_order(key: f32) -> i32 {
    let bits = key.to_bits().cast_signed();
    if bits < 0 { bits ^ i32::MAX } else { bits }
}

#[derive(Clone)]
pub struct SearchData<'a> {
    pub tables: &'a Tables<'a>,
    pub evaluator: Evaluator<'a>,
    pub neighbours: Vec<Vec<u32>>,
    /// By site, what leaving it out loses: its penalty and its best price. Infinite if it must be served.
    pub unserved_cost: Vec<f64>,
    /// By vehicle type, those with the same depots and hours that can take more.
    pub upgrades: Vec<Vec<usize>>,
    pub has_choices: bool,
    pub has_optional: bool,
    pub has_rules: bool,
    pub has_reloads: bool,
    pub has_breaks: bool,
    /// Whether a route's cost takes more than the evaluator: a choice of offers, or a schedule.
    pub needs_exact_costs: bool,
    /// By site, whether it is best reached, or only, by way of others. An insertion can then lower a route's cost.
    pub needs_path: Vec<bool>,
    /// Whether any is.
    pub needs_paths: bool,
    /// Whether costs are only a guide. See [`Self::for_feasibility`].
    pub is_relaxed: bool,
    pub orders: Vec<InsertionOrder>,
    /// The order in which the first plan is built.
    pub farthest_first: InsertionOrder,
}

impl<'a> SearchData<'a> {
    pub fn new(tables: &'a Tables<'a>, neighbours: Vec<Vec<u32>>) -> Self {
        let sites = &tables.problem.sites;
        let unserved_cost: Vec<f64> =
            sites.iter().map(|site| site.decline.map_or(f64::INFINITY, |penalty| penalty + site.top_price())).collect();
        let has_optional = unserved_cost.iter().any(|cost| cost.is_finite());
        let depot_distance = |site: usize| {
            tables.vehicles.iter().map(|vehicle| tables.distance(vehicle.start, site)).fold(f64::INFINITY, f64::min)
        };
        let window = |site: usize| tables.activities[tables.activities.any_offer(site)].window;
        // The first three and their weights are SISR's.
        let farthest_first = InsertionOrder::new(tables, 2, |site| -depot_distance(site));
        let mut orders = vec![
            InsertionOrder::new(tables, 4, |site| -sites[site].demand.max(sites[site].pickup).0.iter().sum::<f64>()),
            farthest_first.clone(),
            InsertionOrder::new(tables, 1, depot_distance),
        ];
        if tables.problem.customers().any(|site| window(site).close.is_finite()) {
            orders.push(InsertionOrder::new(tables, 2, |site| window(site).width()));
            orders.push(InsertionOrder::new(tables, 1, |site| window(site).open));
            orders.push(InsertionOrder::new(tables, 1, |site| -window(site).close));
        }
        if has_optional {
            orders.push(InsertionOrder::new(tables, 4, |site| -unserved_cost[site]));
        }
        let needs_path = needing_paths(tables, &neighbours);
        Self {
            tables,
            evaluator: tables.evaluator(),
            needs_paths: needs_path.contains(&true),
            needs_path,
            neighbours,
            unserved_cost,
            upgrades: (0..tables.vehicles.len()).map(|vehicle| upgrades(tables, vehicle)).collect(),
            has_choices: tables.has_choices,
            has_optional,
            has_breaks: (0..tables.vehicles.len()).any(|vehicle| tables.takes_breaks(vehicle)),
            has_rules: tables.activities.rules.is_some(),
            has_reloads: tables.activities.has_reloads(),
            needs_exact_costs: tables.has_choices || tables.has_penalties || tables.has_service_level,
            is_relaxed: false,
            orders,
            farthest_first,
        }
    }

    #[inline]
    pub fn is_optional(&self, site: usize) -> bool {
        self.unserved_cost[site] < f64::INFINITY
    }

    pub fn has_vehicle_costs(&self) -> bool {
        self.tables.vehicles.iter().any(|vehicle| vehicle.rates.per_vehicle > 0.0)
    }

    /// A relaxation that is quicker to search for room alone, if there is one: each customer under any of its offers,
    /// and time free of cost.
    pub fn for_feasibility(&self) -> Option<Self> {
        let needs_timing = self.tables.has_traffic
            || self.tables.has_service_level
            || self.tables.vehicles.iter().any(Vehicle::limits_timing);
        if self.evaluator.level != FULL || needs_timing {
            return None;
        }
        let evaluator = Evaluator { level: WINDOWS, ..self.evaluator };
        Some(Self { evaluator, has_choices: false, needs_exact_costs: false, is_relaxed: true, ..self.clone() })
    }
}

fn upgrades(tables: &Tables, vehicle: usize) -> Vec<usize> {
    let fleet = &tables.vehicles;
    let has_other_skills =
        |other: usize| tables.activities.rules.as_ref().is_some_and(|rules| rules.serves_others(other, vehicle));
    let is_upgrade = |&other: &usize| {
        fleet[other].keeps_times_of(&fleet[vehicle])
            && (fleet[other].may_take_more_than(&fleet[vehicle]) || has_other_skills(other))
    };
    (0..fleet.len()).filter(is_upgrade).collect()
}
