//! Scenarios drawn at random.

use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::{Problem, Scenario};

impl Problem {
    /// Replaces the scenarios by `count` equally likely days and `fresh` more. Each demand is normal around the
    /// customer's own with the standard deviation `spread`, rounded up and kept from 1 to the capacity, as Spliet and
    /// Gabor draw them. A customer without demand stays without.
    pub fn draw_scenarios(&mut self, count: usize, fresh: usize, spread: f64, seed: u64) {
        let capacity = self.fleet.iter().map(|vehicle| vehicle.capacity.main()).fold(0.0, f64::max);
        // The jump keeps these draws apart from those of `generate` with the same seed.
        let mut random = Random::seed_from_u64(seed);
        random.jump();
        self.scenarios =
            (1..=count).map(|day| Scenario { name: format!("day {day}"), probability: 1.0 / count as f64 }).collect();
        self.name_fresh_days(fresh);
        self.customer_sites_mut().iter_mut().for_each(|site| site.demands.clear());
        for _ in 0..count + fresh {
            for site in self.customer_sites_mut() {
                let (usual, noise): (f64, f64) = (site.demand.main(), StandardNormal.sample(&mut random));
                site.demands.push(Some(if usual > 0.0 {
                    (usual + spread * noise).ceil().max(1.0).min(capacity.max(usual))
                } else {
                    0.0
                }));
            }
        }
    }

    /// Adds fresh days on which each customer has the demand of one of its known days, drawn for each by itself.
    pub fn resample_scenarios(&mut self, fresh: usize, seed: u64) {
        let (known, mut random) = (self.scenarios.clone(), Random::seed_from_u64(seed));
        self.name_fresh_days(fresh);
        for site in self.customer_sites_mut() {
            for _ in 0..fresh {
                let mut left: f64 = random.random();
                let day = known.iter().position(|scenario| {
                    left -= scenario.probability;
                    left < 0.0
                });
                site.demands.push(site.demands[day.unwrap_or(0)]);
            }
        }
    }

    fn name_fresh_days(&mut self, fresh: usize) {
        self.scenarios.extend((1..=fresh).map(|day| Scenario { name: format!("fresh day {day}"), probability: 0.0 }));
    }
}
