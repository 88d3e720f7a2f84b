//! Removes whole routes where vehicles cost money. Annealing alone seldom empties one, since only the last stop pays.

use super::anneal::{Chain, Cooling};
use super::budget::BudgetTracker;
use super::data::SearchData;
use crate::fault::Result;
use crate::model::{Load, Tour};

/// For settling a plan quickly, to see what it is worth.
const QUENCH: Cooling = Cooling { hot: 0.5, cold: 0.05 };

impl Chain<'_> {
    /// Tries to do with one route fewer, for as long as that lowers the cost and the share `until` is not spent.
    /// `quench` is the share that each new plan gets before it is judged.
    pub fn minimize_fleet(&mut self, budget: &mut BudgetTracker, until: f64, quench: f64) -> Result<()> {
        let data = self.state.data;
        if !data.has_vehicle_costs() {
            return Ok(());
        }
        let bound = FleetBound::new(data);
        let relaxation = data.for_feasibility();
        let mut relaxed = relaxation.as_ref().map(|data| Chain::new(data, 0, self.state.rng.seed(), &[]));
        self.anneal(QUENCH, budget, budget.spent()? + quench)?;
        while budget.spent()? < until {
            let cost_before = self.best_cost;
            let mut tours = self.best();
            if !drop_shortest(&mut tours) || !bound.may_suffice(tours.len()) {
                break;
            }
            let most_routes = tours.len();
            if let Some(relaxed) = &mut relaxed {
                relaxed.go_to(&tours, 0);
                relaxed.state.most_routes = most_routes;
                if !relaxed.find_feasible(budget, until)? {
                    break;
                }
                relaxed.state.most_routes = usize::MAX;
                tours = relaxed.state.tours();
            }
            self.go_to(&tours, budget.iterations);
            self.state.most_routes = most_routes;
            if self.find_feasible(budget, until)? && self.best_cost == cost_before {
                self.anneal(QUENCH, budget, budget.spent()? + quench)?;
            }
            self.state.most_routes = usize::MAX;
            if self.best_cost == cost_before {
                break;
            }
        }
        self.go_to(&self.best(), budget.iterations);
        Ok(())
    }
}

/// Takes out the tour with the fewest stops. Returns false if that would leave none.
fn drop_shortest(tours: &mut Vec<Tour>) -> bool {
    if tours.len() < 2 {
        return false;
    }
    let shortest = (0..tours.len()).min_by_key(|&index| tours[index].stops.len()).expect("there are tours");
    tours.swap_remove(shortest);
    true
}

/// The bound from capacity on the number of routes.
pub(super) struct FleetBound {
    required_demand: Load,
    largest_capacity: Load,
}

impl FleetBound {
    pub fn new(data: &SearchData) -> Self {
        let problem = data.tables.problem;
        let required = problem.customers().filter(|&site| !data.is_optional(site));
        let capacities =
            |dimension: usize| problem.fleet.iter().map(move |vehicle| vehicle.carries_in_a_day(dimension));
        Self {
            required_demand: required.map(|site| problem.sites[site].demand).sum(),
            largest_capacity: Load(std::array::from_fn(|dimension| capacities(dimension).fold(0.0, f64::max))),
        }
    }

    /// The same if the largest order in each dimension need not be served.
    pub fn but_for_one(self, data: &SearchData) -> Self {
        let sites = data.tables.problem.customer_sites();
        let largest = |dimension: usize| sites.iter().map(|site| site.demand.0[dimension]).fold(0.0, f64::max);
        let rest = std::array::from_fn(|dimension| self.required_demand.0[dimension] - largest(dimension));
        Self { required_demand: Load(rest), ..self }
    }

    pub fn may_suffice(&self, routes: usize) -> bool {
        self.required_demand.fits(Load(self.largest_capacity.0.map(|limit| limit * routes as f64)))
    }
}
