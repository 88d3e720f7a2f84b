//! Scenarios drawn at random. A problem keeps only how to draw them, until a stage needs their demands.

use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use serde::{Deserialize, Serialize};

use super::{Problem, Scenario, Site};
use crate::control::Control;
use crate::fault::Result;

/// What the name of a drawn fresh day starts with.
const DRAWN_FRESH_DAY: &str = "fresh day";

/// How to draw the demands that [`Site::demands`] still lacks. It goes by the order of the customers, so until then only
/// the last of those may be dropped.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Draws {
    /// All days.
    Normal(Normal),
    /// The fresh days. On each, a customer has the demand of one of its known days, drawn for each by itself.
    Resampled { seed: u64 },
}

/// Each demand is normal around the customer's own, rounded up and kept from 1 to the capacity, as Spliet and Gabor draw
/// them. A customer without demand stays without. Later changes to the demands or the fleet do not count.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Normal {
    /// By customer.
    means: Vec<f64>,
    /// The standard deviation.
    spread: f64,
    capacity: f64,
    seed: u64,
}

impl Problem {
    /// Replaces the scenarios by `count` equally likely days and `fresh` more, with [`Normal`] demands.
    pub fn set_normal_days(&mut self, count: usize, fresh: usize, spread: f64, seed: u64) {
        let capacity = self.fleet.iter().map(|vehicle| vehicle.capacity.main()).fold(0.0, f64::max);
        let means = self.customer_sites().iter().map(|site| site.demand.main()).collect();
        self.draws = Some(Draws::Normal(Normal { means, spread, capacity, seed }));
        self.scenarios =
            (1..=count).map(|day| Scenario { name: format!("day {day}"), probability: 1.0 / count as f64 }).collect();
        self.name_fresh_days(fresh);
        for site in self.customer_sites_mut() {
            site.demands = Default::default();
        }
    }

    /// Adds fresh days that are [`Draws::Resampled`] from the scenarios so far.
    pub fn add_resampled_days(&mut self, fresh: usize, seed: u64) {
        debug_assert!(self.customer_sites().iter().all(|site| site.demands.len() == self.scenarios.len()));
        self.draws = Some(Draws::Resampled { seed });
        self.name_fresh_days(fresh);
    }

    fn name_fresh_days(&mut self, fresh: usize) {
        let day = |number: usize| Scenario { name: format!("{DRAWN_FRESH_DAY} {number}"), probability: 0.0 };
        self.scenarios.extend((1..=fresh).map(day));
    }

    /// Makes fresh days of `fresh` of the scenarios, which are equally likely. It is a stratified sample: with the days
    /// in the order of their total demand, one is drawn from each of `fresh` runs. So both parts have busy and quiet days.
    pub fn hold_out_days(&mut self, fresh: usize, seed: u64) {
        let count = self.scenarios.len();
        assert!(fresh < count && self.draws.is_none(), "some known day is left to fit to");
        let total = |day: usize| self.customer_sites().iter().filter_map(|site| site.demands[day]).sum::<f64>();
        let totals: Vec<f64> = (0..count).map(total).collect();
        let mut by_demand: Vec<usize> = (0..count).collect();
        by_demand.sort_by(|&a, &b| totals[a].total_cmp(&totals[b]));
        let mut random = Random::seed_from_u64(seed);
        let mut is_fresh = vec![false; count];
        for run in 0..fresh {
            is_fresh[by_demand[random.random_range(run * count / fresh..(run + 1) * count / fresh)]] = true;
        }
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|&day| is_fresh[day]);
        let scenario = |&day: &usize| Scenario {
            name: self.scenarios[day].name.clone(),
            probability: if is_fresh[day] { 0.0 } else { 1.0 / (count - fresh) as f64 },
        };
        self.scenarios = order.iter().map(scenario).collect();
        for site in self.customer_sites_mut() {
            site.demands = order.iter().map(|&day| site.demands[day]).collect();
        }
    }

    /// Whether the fresh days are days of a history, and not drawn.
    pub fn has_held_out_days(&self) -> bool {
        self.scenarios[self.fitted_days()..].iter().any(|day| !day.name.starts_with(DRAWN_FRESH_DAY))
    }

    /// The same problem, with each customer's demand on every day.
    pub fn with_days_drawn(&self, control: &Control) -> Result<Self> {
        let mut problem = Self { draws: None, ..self.clone() };
        let customers = problem.customer_sites_mut();
        match &self.draws {
            Some(Draws::Normal(normal)) => normal.draw(customers, self.scenarios.len(), control)?,
            Some(Draws::Resampled { seed }) => {
                let (known, fresh) = self.scenarios.split_at(self.fitted_days());
                resample(customers, known, fresh.len(), *seed, control)?;
            }
            None => {}
        }
        Ok(problem)
    }

    /// For tests that hand a problem straight to a solver.
    #[cfg(test)]
    pub fn draw_scenarios(&mut self, count: usize, fresh: usize, spread: f64, seed: u64) {
        self.set_normal_days(count, fresh, spread, seed);
        *self = self.with_days_drawn(&Control::default()).unwrap();
    }
}

impl Normal {
    fn draw(&self, customers: &mut [Site], days: usize, control: &Control) -> Result<()> {
        assert!(customers.len() <= self.means.len(), "no stage adds customers");
        // The jump keeps these draws apart from those of `generate` with the same seed.
        let mut random = Random::seed_from_u64(self.seed);
        random.jump();
        let mut demands: Vec<Vec<Option<f64>>> = customers.iter().map(|_| Vec::with_capacity(days)).collect();
        for _ in 0..days {
            control.proceed()?;
            for (customer, &mean) in self.means.iter().enumerate() {
                // A customer without demand takes a draw, and so does a dropped one, so that the others keep theirs.
                let noise: f64 = StandardNormal.sample(&mut random);
                let drawn = (mean + self.spread * noise).ceil().max(1.0).min(self.capacity.max(mean));
                if let Some(own) = demands.get_mut(customer) {
                    own.push(Some(if mean > 0.0 { drawn } else { 0.0 }));
                }
            }
        }
        for (site, own) in customers.iter_mut().zip(demands) {
            control.proceed()?;
            site.demands = own.into();
        }
        Ok(())
    }
}

fn resample(customers: &mut [Site], known: &[Scenario], fresh: usize, seed: u64, control: &Control) -> Result<()> {
    let mut random = Random::seed_from_u64(seed);
    for site in customers {
        control.proceed()?;
        let drawn = (0..fresh).map(|_| site.demands[draw_day(known, &mut random)]);
        site.demands = site.demands.iter().copied().chain(drawn).collect();
    }
    Ok(())
}

/// The index of a scenario, by its probability. It is the first if rounding leaves their sum below the draw.
fn draw_day(scenarios: &[Scenario], random: &mut Random) -> usize {
    let mut left: f64 = random.random();
    for (day, scenario) in scenarios.iter().enumerate() {
        left -= scenario.probability;
        if left < 0.0 {
            return day;
        }
    }
    0
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::control::Cancel;
    use crate::fault::Error;
    use crate::model::{Load, Network, Window};

    fn shops() -> Problem {
        let site =
            |id: u8| Site { demand: Load::of(10.0 * f64::from(id)), ..Site::new(id.to_string(), None, Window::ALWAYS) };
        Problem::new((0..4).map(site).collect(), Network::default())
    }

    fn normal() -> Problem {
        let mut problem = shops();
        problem.set_normal_days(3, 2, 4.0, 7);
        problem
    }

    fn resampled() -> Problem {
        let mut problem = shops();
        problem.draw_scenarios(3, 0, 4.0, 7);
        problem.add_resampled_days(2, 7);
        problem
    }

    fn demands(problem: &Problem) -> Vec<Vec<Option<f64>>> {
        let drawn = problem.with_days_drawn(&Control::default()).unwrap();
        drawn.customer_sites().iter().map(|site| site.demands.to_vec()).collect()
    }

    #[test]
    fn no_day_is_held_before_it_is_needed() {
        for (problem, known) in [(normal(), 0), (resampled(), 3)] {
            assert!(problem.customer_sites().iter().all(|site| site.demands.len() == known));
            assert!(demands(&problem).iter().all(|own| own.len() == 5));
        }
    }

    #[test]
    fn later_changes_to_the_problem_leave_the_draws_alone() {
        for mut problem in [normal(), resampled()] {
            let before = demands(&problem);
            problem.sites.pop();
            problem.sites[1].demand = Load::of(500.0);
            problem.fleet[0].capacity = Load::limit(1.0);
            assert_eq!(demands(&problem), before[..2]);
        }
    }

    #[test]
    fn held_out_days_are_whole_and_come_from_busy_and_quiet_ones() {
        for seed in 0..20 {
            let mut problem = shops();
            problem.scenarios =
                (0..12).map(|day| Scenario { name: day.to_string(), probability: 1.0 / 12.0 }).collect();
            for site in problem.customer_sites_mut() {
                site.demands = (0..12).map(|day| Some(f64::from(day))).collect();
            }
            problem.hold_out_days(4, seed);
            let days: Vec<f64> = problem.scenarios.iter().map(|day| day.name.parse().unwrap()).collect();
            assert!(demands(&problem).iter().all(|own| own.iter().flatten().eq(&days)));
            assert_eq!(days[8..].iter().map(|day| (day / 3.0).floor()).collect::<Vec<_>>(), [0.0, 1.0, 2.0, 3.0]);
            assert!(problem.fitted_days() == 8 && problem.scenarios[0].probability == 0.125);
            assert!(problem.has_held_out_days() && !resampled().has_held_out_days());
        }
    }

    #[test]
    fn a_copy_of_a_problem_shares_its_demands() {
        let problem = resampled();
        assert!(Arc::ptr_eq(&problem.sites[1].demands, &problem.clone().sites[1].demands));
    }

    #[test]
    fn drawing_stops_when_it_is_cancelled() {
        let cancel = Cancel::default();
        cancel.raise();
        for problem in [normal(), resampled()] {
            assert_eq!(problem.with_days_drawn(&Control::new(cancel.clone())), Err(Error::Cancelled));
        }
    }
}
