//! Amounts of goods, in up to four dimensions such as weight and pallets.

use std::ops::{Add, AddAssign, Sub};

use serde::{Deserialize, Serialize};

use super::EPSILON;

/// The most dimensions that a load can have. A fixed number keeps a load in registers.
pub const DIMENSIONS: usize = 4;

/// A demand, the sum of demands on a route, or a capacity. Unused dimensions are 0 in a demand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Load(pub [f64; DIMENSIONS]);

impl Load {
    pub const UNLIMITED: Self = Self([f64::INFINITY; DIMENSIONS]);

    /// A demand in the first dimension alone.
    pub fn of(amount: f64) -> Self {
        Self([amount, 0.0, 0.0, 0.0])
    }

    /// A capacity that limits the first dimension alone.
    pub fn limit(amount: f64) -> Self {
        Self([amount, f64::INFINITY, f64::INFINITY, f64::INFINITY])
    }

    /// The first dimension, which tariffs and `tardiness: demand` go by.
    pub fn main(self) -> f64 {
        self.0[0]
    }

    /// The larger of the two in each dimension.
    #[inline]
    pub fn max(self, other: Self) -> Self {
        Self(std::array::from_fn(|d| if self.0[d] > other.0[d] { self.0[d] } else { other.0[d] }))
    }

    pub fn fits(self, capacity: Self) -> bool {
        // `&` in place of `all`, so that there is no branch for each dimension.
        self.0.iter().zip(capacity.0).fold(true, |fits, (amount, limit)| fits & (*amount <= limit + EPSILON))
    }

    /// What does not fit, summed over the dimensions.
    pub fn excess(self, capacity: Self) -> f64 {
        let [a, b, c, d] = (self - capacity).0.map(|over| if over > EPSILON { over } else { 0.0 });
        (a + b) + (c + d)
    }
}

impl Add for Load {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|d| self.0[d] + other.0[d]))
    }
}

impl Sub for Load {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|d| self.0[d] - other.0[d]))
    }
}

impl AddAssign for Load {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl std::iter::Sum for Load {
    fn sum<I: Iterator<Item = Self>>(loads: I) -> Self {
        loads.fold(Self::default(), Add::add)
    }
}
