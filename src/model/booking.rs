//! A day of requests from customers who choose a slot, or leave.

use serde::{Deserialize, Serialize};

use super::Listing;

/// The multinomial logit: a slot is taken with a chance in proportion to `exp(base + appeal + fee_weight × fee)`, against 1
/// for leaving.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    pub base: f64,
    pub fee_weight: f64,
}

impl Choice {
    pub fn utility(self, listing: &Listing, fee: f64) -> f64 {
        self.base + listing.appeal + self.fee_weight * (fee - listing.current_fee)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Booking {
    pub choice: Choice,
    /// The range of the fees, if they went by cost.
    pub fee_range: Option<[f64; 2]>,
    /// The kept column that the requests' zones are from.
    pub column: Option<String>,
    /// In the order of their arrival.
    pub requests: Vec<Request>,
    /// By slot: how many requests had come when it closed. From then on it had no room for most of them.
    pub closed_after: Vec<Option<usize>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Request {
    pub id: String,
    pub zone: String,
    /// How many of the slots on its menu had room for it.
    pub slots_seen: usize,
    /// The slot that it took, and the fee.
    pub booked: Option<(usize, f64)>,
    /// A slot that had no room, and that it would have taken if all had.
    pub missed: Option<usize>,
}

impl Request {
    /// Whether it left only for lack of room.
    pub fn is_lost(&self) -> bool {
        self.booked.is_none() && self.missed.is_some()
    }
}

impl Booking {
    pub fn booked(&self) -> usize {
        self.requests.iter().filter(|request| request.booked.is_some()).count()
    }

    pub fn lost(&self) -> usize {
        self.requests.iter().filter(|request| request.is_lost()).count()
    }
}
