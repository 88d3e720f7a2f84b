//! Fees that follow the cost of serving each request in each slot, after Yang, Strauss, Currie and Eglese (2016).
//!
//! Early in the day an insertion says little about the final plan, so the cost is a blend of it and the usual cost of an
//! order, which moves towards the insertion as the requests come in. To that it adds the later orders that are displaced.
//! All that it learns comes from simulated days, on which the same addresses ask in another order with other tastes.

use rayon::prelude::*;

use super::displacement::{Charges, UsualSlot, charges};
use super::logit::{MarkUp, Prospect};
use super::market::{Fixed, Luck, Market, Opening, Played, Pricing, Progress, Sale};
use crate::control::Control;
use crate::fault::Result;
use crate::model::{Listing, median};

/// A policy is tried on as many simulated days as have this many requests together, within these limits.
const REQUESTS_TRIED: usize = 3000;
const DAYS_TRIED: [usize; 2] = [2, 300];
/// A slot has filled if it had no room for this share of the last tenth of the requests, on this share of the days.
const TURNED_AWAY: f64 = 0.3;
const DAYS_FILLED: f64 = 1.0 / 3.0;
/// Each setting of the policy moves by at most so many steps.
const MOST_STEPS: usize = 3;

/// The number of simulated days that one trial takes.
pub fn days_tried(requests: usize) -> usize {
    (REQUESTS_TRIED / requests).clamp(DAYS_TRIED[0], DAYS_TRIED[1])
}

/// What the model of displacement leaves open, and trials settle.
#[derive(Clone, Copy)]
struct Tuning {
    charge_weight: f64,
    /// It is added to every cost.
    surcharge: f64,
    /// The insertion counts by the share of the requests so far, to this power.
    foresight: f64,
}

#[derive(Clone)]
pub struct ByCost {
    mark_up: MarkUp,
    requests: usize,
    /// What an order adds to the final plan, in cost and in time of work.
    usual_cost: f64,
    usual_work: f64,
    charges: Vec<Charges>,
    tuning: Tuning,
}

impl Pricing for ByCost {
    fn fees(&self, progress: &Progress, price: f64, openings: &[Opening], fees: &mut Vec<f64>) {
        let Tuning { charge_weight, surcharge, foresight } = self.tuning;
        let own_weight = libm::pow((progress.arrived + 1) as f64 / self.requests as f64, foresight);
        let blend = |usual: f64, own: f64| usual + own_weight * (own - usual);
        let prospect = |&Opening { listing, cost, work }: &Opening| {
            // An order that takes twice the time leaves room for twice as few.
            let places =
                if self.usual_work > 0.0 { blend(self.usual_work, work).max(0.0) / self.usual_work } else { 1.0 };
            let displaced = places * self.charges[listing.slot].at(progress.arrived, progress.booked[listing.slot]);
            Prospect { listing, margin: price - blend(self.usual_cost + surcharge, cost) - charge_weight * displaced }
        };
        let prospects: Vec<Prospect> = openings.iter().map(prospect).collect();
        let profit = self.mark_up.best_profit(&prospects);
        let [least, most] = self.mark_up.range;
        let to_the_cent = |fee: f64| ((100.0 * fee).round() / 100.0).clamp(least, most);
        fees.extend(prospects.iter().map(|prospect| to_the_cent(self.mark_up.fee(prospect, profit))));
    }

    fn fee_if_open(&self, _: &Listing) -> f64 {
        self.mark_up.range[1]
    }
}

impl ByCost {
    pub fn learn(market: &Market, range: [f64; 2], control: &Control) -> Result<Self> {
        let mut policy = Self::untuned(market, range, control)?;
        let mut best = mean_contribution(&simulated_days(market, &policy, control)?);
        let step = -0.3 / market.settings.choice.fee_weight;
        let moves: [&dyn Fn(Tuning, f64) -> Tuning; 3] = [
            &|tuning, side| Tuning { charge_weight: (tuning.charge_weight + side / 3.0).max(0.0), ..tuning },
            &|tuning, side| Tuning { surcharge: tuning.surcharge + side * step, ..tuning },
            &|tuning, side| Tuning { foresight: tuning.foresight * libm::pow(2.5, side), ..tuning },
        ];
        for (done, moved) in moves.iter().enumerate() {
            control.advance((1 + done) as f64 / (1 + moves.len()) as f64);
            for side in [1.0, -1.0] {
                let before = best;
                for _ in 0..MOST_STEPS {
                    let tried = Self { tuning: moved(policy.tuning, side), ..policy.clone() };
                    let contribution = mean_contribution(&simulated_days(market, &tried, control)?);
                    if contribution <= best {
                        break;
                    }
                    best = contribution;
                    policy = tried;
                }
                if best > before {
                    break;
                }
            }
        }
        Ok(policy)
    }

    /// Days at the lowest fee fill whatever can be filled, and so show how much each slot holds.
    pub fn untuned(market: &Market, range: [f64; 2], control: &Control) -> Result<Self> {
        let requests = market.requests;
        let days = simulated_days(market, &Fixed::BySlot(&vec![range[0]; requests.slots]), control)?;
        let [usual_cost, usual_work] = usual_cost_and_work(&days);
        let count = requests.customers.len();
        let margin = requests.customers.iter().map(|customer| customer.price).sum::<f64>() / count as f64 - usual_cost;
        let usual_slot = |slot: usize| {
            let all = requests.customers.iter().flat_map(|customer| customer.listings.iter());
            let utilities =
                Vec::from_iter(all.filter(|it| it.slot == slot).map(|it| market.settings.choice.utility(it, 0.0)));
            let appeal = utilities.iter().sum::<f64>() / utilities.len().max(1) as f64 - market.settings.choice.base;
            UsualSlot {
                prospect: Prospect { listing: Listing { slot, fee: 0.0, appeal, current_fee: 0.0 }, margin },
                reach: utilities.len() as f64 / count as f64,
                capacity: capacity(&days, slot),
            }
        };
        let slots: Vec<UsualSlot> = (0..requests.slots).map(usual_slot).collect();
        let mark_up = MarkUp { choice: market.settings.choice, range };
        let tuning = Tuning { charge_weight: 1.0, surcharge: 0.0, foresight: 1.0 };
        Ok(Self {
            mark_up,
            requests: count,
            usual_cost,
            usual_work,
            charges: charges(&slots, count, mark_up, control)?,
            tuning,
        })
    }

    #[cfg(test)]
    pub fn without_displacement(self) -> Self {
        Self { tuning: Tuning { charge_weight: 0.0, surcharge: 0.0, ..self.tuning }, ..self }
    }
}

/// They are the same days for every pricing.
pub fn simulated_days(market: &Market, pricing: &dyn Pricing, control: &Control) -> Result<Vec<Played>> {
    let days = 0..days_tried(market.requests.customers.len());
    days.into_par_iter().map(|day| market.play(pricing, Luck::simulated(market.settings.seed, day), control)).collect()
}

fn mean_contribution(days: &[Played]) -> f64 {
    days.iter().map(|day| day.contribution).sum::<f64>() / days.len() as f64
}

pub fn sales(day: &Played) -> impl Iterator<Item = Sale> + '_ {
    day.arrivals.iter().filter_map(|arrival| arrival.booked)
}

/// Those of the second half of each day's bookings, by when the routes have their shape.
fn usual_cost_and_work(days: &[Played]) -> [f64; 2] {
    let mut cost = 0.0;
    let mut work = 0.0;
    let mut orders = 0;
    for day in days {
        let sales: Vec<Sale> = sales(day).collect();
        let (early, late) = sales.split_at(sales.len() / 2);
        let cost_after = |sales: &[Sale]| sales.last().map_or(0.0, |sale| sale.cost_so_far);
        cost += cost_after(&sales) - cost_after(early);
        work += late.iter().map(|sale| sale.work).sum::<f64>();
        orders += late.len();
    }
    [cost, work].map(|sum| sum / orders.max(1) as f64)
}

/// The orders that a slot holds when it is full. `None` if it seldom is.
fn capacity(days: &[Played], slot: usize) -> Option<usize> {
    let is_filled = |day: &&Played| {
        let last = day.arrivals.iter().rev().take(day.arrivals.len().div_ceil(10));
        let asked = Vec::from_iter(last.flat_map(|arrival| &arrival.has_room).filter(|(own, _)| *own == slot));
        asked.iter().filter(|(_, has_room)| !has_room).count() as f64 > TURNED_AWAY * asked.len() as f64
    };
    let held = Vec::from_iter(
        days.iter().filter(is_filled).map(|day| sales(day).filter(|sale| sale.slot == slot).count() as f64),
    );
    let fills_often = held.len() as f64 >= DAYS_FILLED * days.len() as f64;
    median(held).filter(|_| fills_often).map(|orders| orders as usize)
}
