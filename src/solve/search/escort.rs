//! Opens a route for a customer that no direct trip can serve, by way of others. Without the triangle inequality two
//! customers may each be out of reach alone, and then no single insertion can ever place either.

use super::ground::Level;
use super::lane::Node;
use super::state::{ABSENT, State};

/// The most customers that go along, and the number of draws among them.
const MOST_ESCORTS: usize = 4;
const DRAWS: usize = 8;

impl State<'_> {
    /// Tries the customer at `place` in the pool with some that come after it.
    pub fn escort<const L: Level>(&mut self, place: usize) -> bool {
        let (tables, site) = (self.ground.tables, self.pool[place] as usize);
        let vehicle = self.dice.below(self.blanks.len());
        if !self.may_open(vehicle) || tables.problem.network.is_metric() {
            return false;
        }
        let others: Vec<usize> = self.pool[place + 1..]
            .iter()
            .map(|&other| other as usize)
            .filter(|&other| self.lane_of[other] == ABSENT)
            .collect();
        for _ in 0..DRAWS.min(2 * others.len()) {
            let (mut sites, mut left) = (vec![site], others.clone());
            for _ in 0..=self.dice.below(others.len().min(MOST_ESCORTS)) {
                sites.insert(self.dice.below(sites.len() + 1), left.swap_remove(self.dice.below(left.len())));
            }
            let route = tables.route(vehicle, sites.iter().map(|&site| *tables.loosest(site)));
            if route.is_some_and(|route| route.load.fits(tables.vehicles[vehicle].capacity)) {
                let nodes: Vec<Node> =
                    sites.iter().map(|&site| Node::new(site, self.ground.offers(site).end)).collect();
                let lane = self.open::<L>(vehicle);
                self.fill::<L>(lane, &nodes);
                return true;
            }
        }
        false
    }
}
