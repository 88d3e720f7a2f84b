//! What one more order in a slot costs in the later orders that it leaves no room for.
//!
//! Each slot that fills has a dynamic program of its own, over the requests still to come and the orders that it holds. The
//! other slots count in it at the charges that they have at the start of the day, so all are solved a few times over.

use super::logit::{MarkUp, Prospect};
use crate::control::Control;
use crate::fault::Result;

const ROUNDS: usize = 6;
/// A table has at most this many moments of the day.
const MOST_MOMENTS: usize = 256;
/// The gain from a request is worked out for so many charges, with straight lines between.
const POINTS: usize = 48;

/// A slot as an average request sees it.
pub struct UsualSlot {
    pub prospect: Prospect,
    /// The share of the requests that it is offered to.
    pub reach: f64,
    /// The orders that it holds, if it ever fills.
    pub capacity: Option<usize>,
}

/// By moment and by the orders booked, the charge for one more. It is empty for a slot that never fills.
#[derive(Clone, Default)]
pub struct Charges {
    requests_per_moment: usize,
    by_moment: Vec<Vec<f32>>,
}

impl Charges {
    /// For the request that comes after `arrived` others. Past its capacity a slot has the charge of its last place.
    pub fn at(&self, arrived: usize, booked: usize) -> f64 {
        let Some(charges) = self.by_moment.get(arrived / self.requests_per_moment.max(1)) else { return 0.0 };
        f64::from(charges[booked.min(charges.len() - 1)])
    }
}

/// One table for each slot.
pub fn charges(slots: &[UsualSlot], requests: usize, mark_up: MarkUp, control: &Control) -> Result<Vec<Charges>> {
    let mut tables = vec![Charges::default(); slots.len()];
    let mut at_start = vec![0.0; slots.len()];
    for _ in 0..ROUNDS {
        for (index, slot) in slots.iter().enumerate() {
            let Some(capacity) = slot.capacity else { continue };
            let gain = Gain::new(slots, &at_start, index, mark_up);
            tables[index] = solve(&gain, requests, capacity.max(1), control)?;
            at_start[index] = tables[index].at(0, 0);
        }
    }
    Ok(tables)
}

/// What a request is expected to earn more if a slot has room, by the charge on that slot.
struct Gain {
    step: f64,
    points: Vec<f64>,
}

impl Gain {
    fn new(slots: &[UsualSlot], charges: &[f64], index: usize, mark_up: MarkUp) -> Self {
        let charged =
            |slot: &UsualSlot, charge: f64| Prospect { margin: slot.prospect.margin - charge, ..slot.prospect };
        let others =
            slots.iter().zip(charges).enumerate().filter(|&(other, (slot, _))| other != index && slot.reach > 0.0);
        let mut prospects: Vec<Prospect> = others.map(|(_, (slot, &charge))| charged(slot, charge)).collect();
        let without = mark_up.best_profit(&prospects);
        let own = &slots[index];
        // No later order earns more than this.
        let step = (own.prospect.margin + mark_up.range[1]).max(1e-9) / (POINTS - 1) as f64;
        let point = |number: usize| {
            prospects.push(charged(own, step * number as f64));
            let with = mark_up.best_profit(&prospects);
            prospects.pop();
            own.reach * (with - without)
        };
        Self { step, points: (0..POINTS).map(point).collect() }
    }

    #[inline]
    fn at(&self, charge: f64) -> f64 {
        let place = (charge / self.step).clamp(0.0, (POINTS - 1) as f64);
        let below = (place as usize).min(POINTS - 2);
        self.points[below] + (place - below as f64) * (self.points[below + 1] - self.points[below])
    }
}

fn solve(gain: &Gain, requests: usize, capacity: usize, control: &Control) -> Result<Charges> {
    let requests_per_moment = requests.div_ceil(MOST_MOMENTS);
    let mut by_moment = Vec::new();
    // By the orders booked, what the slot's room is worth to the requests after the present one.
    let mut worth = vec![0.0_f64; capacity + 1];
    for arrived in (0..requests).rev() {
        control.proceed()?;
        if arrived % requests_per_moment == 0 {
            by_moment.push(worth.windows(2).map(|pair| (pair[0] - pair[1]).max(0.0) as f32).collect());
        }
        for booked in 0..capacity {
            worth[booked] += gain.at(worth[booked] - worth[booked + 1]);
        }
    }
    by_moment.reverse();
    Ok(Charges { requests_per_moment, by_moment })
}
