//! The fees that earn most from one request, under the multinomial logit.
//!
//! Without limits on the fees, every slot has the same margin: `1 / |fee_weight|` and the request's expected profit.
//! With limits, each fee is as near to that as they allow. That profit is the fixed point of
//! Dinkelbach's method.

use crate::model::{Choice, Listing};

/// The method gains digits quickly, and stops once a step is below this share of `1 / |fee_weight|`.
const MOST_STEPS: usize = 50;
const PRECISION: f64 = 1e-6;
/// A greater utility would overflow, and is as sure to be chosen.
const SUREST: f64 = 600.0;

#[derive(Clone, Copy)]
pub struct MarkUp {
    pub choice: Choice,
    pub range: [f64; 2],
}

/// A slot that a request may take, and what an order in it earns before the fee.
#[derive(Clone, Copy)]
pub struct Prospect {
    pub listing: Listing,
    pub margin: f64,
}

impl MarkUp {
    /// The best fee for one slot of a request with this expected `profit`.
    pub fn fee(self, prospect: &Prospect, profit: f64) -> f64 {
        let [least, most] = self.range;
        (profit - 1.0 / self.choice.fee_weight - prospect.margin).clamp(least, most)
    }

    /// The most that a request can be expected to earn. Fees must deter.
    pub fn best_profit(self, prospects: &[Prospect]) -> f64 {
        assert!(self.choice.fee_weight < 0.0);
        let mut profit = 0.0;
        for _ in 0..MOST_STEPS {
            let mut pulls = 1.0;
            let mut earned = 0.0;
            for prospect in prospects {
                let fee = self.fee(prospect, profit);
                let pull = libm::exp(self.choice.utility(&prospect.listing, fee).min(SUREST));
                pulls += pull;
                earned += pull * (prospect.margin + fee);
            }
            let step = earned / pulls - profit;
            profit += step;
            if (step * self.choice.fee_weight).abs() < PRECISION {
                break;
            }
        }
        profit
    }
}
