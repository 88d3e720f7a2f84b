//! The fixed fee for each slot that earns most, by trials on simulated days.
//!
//! One slot's fee moves the profit by less than the luck of a few days does. So the search first goes by the level of all
//! fees and by how far they follow the mean fees by cost, and then moves one fee alone only for a gain that is no luck.

use rayon::prelude::*;

use super::Settings;
use super::by_cost::{ByCost, days_tried, sales, simulated_days};
use super::market::{Fixed, Luck, Market, Requests};
use crate::control::Control;
use crate::fault::Result;
use crate::model::Problem;

/// The first levels that are tried are this many parts of the range apart.
const PARTS: f64 = 6.0;
/// How far the fees may follow the differences between the mean fees by cost.
const CONTRASTS: [f64; 3] = [0.5, 1.0, 1.5];
/// A single fee moves only for a gain of so many standard errors.
const SURE: f64 = 2.0;

#[derive(Clone, Copy)]
pub struct FeeLimits {
    pub range: [f64; 2],
    pub step: f64,
}

impl FeeLimits {
    fn nearest(self, fee: f64) -> f64 {
        let [least, most] = self.range;
        let on_step = (fee / self.step).round() * self.step;
        ((1e9 * on_step).round() / 1e9).clamp(least, most)
    }
}

/// For each set of indices into `days`, the best fee of each slot on those. All days must have the same slots.
pub fn best_fixed_fees(
    days: &[&Problem],
    sets: &[Vec<usize>],
    settings: Settings,
    limits: FeeLimits,
    control: &Control,
) -> Result<Vec<Vec<f64>>> {
    let fit = |(done, set): (usize, &Vec<usize>)| {
        control.advance(done as f64 / sets.len() as f64);
        // A trial has time for no more days than these, which are spread over the set.
        let requests: usize = set.iter().map(|&day| days[day].customers().len()).sum();
        let tried = days_tried(requests / set.len());
        let taken = (0..tried.min(set.len())).map(|number| days[set[number * set.len() / tried.min(set.len())]]);
        let requests: Vec<Requests> = taken.map(Requests::new).collect();
        let tables: Vec<_> = requests.iter().map(|requests| requests.tables(control)).collect();
        let market = |(requests, tables)| Market::new(requests, tables, settings, control);
        let markets: Vec<Market> = requests.iter().zip(&tables).map(market).collect::<Result<_>>()?;
        Search { markets: &markets, tried, limits, control }.run()
    };
    sets.iter().enumerate().map(fit).collect()
}

/// Some fees, and what each simulated day earned under them.
struct Trial {
    fees: Vec<f64>,
    contributions: Vec<f64>,
}

impl Trial {
    /// The mean gain on another, and its standard error.
    fn gain_on(&self, other: &Self) -> (f64, f64) {
        let gains = Vec::from_iter(self.contributions.iter().zip(&other.contributions).map(|(own, other)| own - other));
        let count = gains.len() as f64;
        let mean = gains.iter().sum::<f64>() / count;
        let variance = gains.iter().map(|gain| (gain - mean).powi(2)).sum::<f64>() / (count - 1.0);
        (mean, (variance / count).sqrt())
    }
}

struct Search<'a> {
    markets: &'a [Market<'a>],
    /// The simulated days of a trial.
    tried: usize,
    limits: FeeLimits,
    control: &'a Control,
}

impl Search<'_> {
    fn trial(&self, fees: impl Iterator<Item = f64>) -> Result<Trial> {
        let fees: Vec<f64> = fees.map(|fee| self.limits.nearest(fee)).collect();
        let play = |day: usize| {
            let market = &self.markets[day % self.markets.len()];
            let luck = Luck::simulated(market.settings.seed, day);
            Ok(market.play(&Fixed::BySlot(&fees), luck, self.control)?.contribution)
        };
        let contributions = (0..self.tried).into_par_iter().map(play).collect::<Result<_>>()?;
        Ok(Trial { fees, contributions })
    }

    /// Takes the fees if they gain so many standard `errors`, and returns whether they did.
    fn try_out(&self, best: &mut Trial, fees: impl Iterator<Item = f64> + Clone, errors: f64) -> Result<bool> {
        if fees.clone().map(|fee| self.limits.nearest(fee)).eq(best.fees.iter().copied()) {
            return Ok(false);
        }
        let trial = self.trial(fees)?;
        let (gain, error) = trial.gain_on(best);
        let is_better = gain > errors * error;
        if is_better {
            *best = trial;
        }
        Ok(is_better)
    }

    fn run(&self) -> Result<Vec<f64>> {
        let slots = self.markets[0].requests.slots;
        let [least, most] = self.limits.range;
        let part = ((most - least) / PARTS).max(self.limits.step);
        let flat = |fee: f64| std::iter::repeat_n(fee, slots);
        let mut best = self.trial(flat(least))?;
        for parts in 1..=PARTS as u32 {
            self.try_out(&mut best, flat(least + part * f64::from(parts)), 0.0)?;
        }
        let level = best.fees[0];
        let differences = self.differences_by_cost()?;
        for contrast in CONTRASTS {
            self.try_out(&mut best, differences.iter().map(|difference| level + contrast * difference), 0.0)?;
        }
        for shift in [part, -part, part / 2.0, -part / 2.0] {
            let fees = best.fees.clone();
            self.try_out(&mut best, fees.iter().map(|fee| fee + shift), 0.0)?;
        }
        for slot in 0..slots {
            for shift in [part, -part] {
                let mut fees = best.fees.clone();
                fees[slot] += shift;
                if self.try_out(&mut best, fees.into_iter(), SURE)? {
                    break;
                }
            }
        }
        Ok(best.fees)
    }

    /// By slot, how far its mean fee by cost is above that of all orders.
    fn differences_by_cost(&self) -> Result<Vec<f64>> {
        let mut by_size: Vec<&Market> = self.markets.iter().collect();
        by_size.sort_by_key(|market| market.requests.customers.len());
        let market = by_size[by_size.len() / 2];
        let policy = ByCost::untuned(market, self.limits.range, self.control)?;
        let days = simulated_days(market, &policy, self.control)?;
        let mean_fee = |is_counted: &dyn Fn(usize) -> bool| {
            let fees =
                Vec::from_iter(days.iter().flat_map(sales).filter(|sale| is_counted(sale.slot)).map(|sale| sale.fee));
            (!fees.is_empty()).then(|| fees.iter().sum::<f64>() / fees.len() as f64)
        };
        let of_all = mean_fee(&|_| true).unwrap_or(0.0);
        Ok((0..market.requests.slots)
            .map(|slot| mean_fee(&|own| own == slot).map_or(0.0, |fee| fee - of_all))
            .collect())
    }
}
