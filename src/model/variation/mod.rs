//! Everyday variation: a leg takes its planned time by a factor of its own and one of the day, and a service by one of
//! its own.
//!
//! Each factor has a [`Law`]. A route becomes a [`Course`], which a [`Drive`] follows on many [`Days`] at once, with
//! factors from the [`pools`]. Cost, audit, solvers, `promise` and `simulate` all drive a route this way.

mod course;
mod drive;
mod expectation;
mod law;
mod pools;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

pub use self::course::{Course, Hop, HopDraws};
pub use self::drive::Drive;
pub use self::expectation::{Expected, late_shares};
pub use self::law::{Law, normal_quantile};
use self::pools::Pools;
pub use self::pools::{Days, key_of, mixed};
use super::Fit;

/// The range of a chance that can be planned for or promised.
pub const LEAST_ON_TIME: f64 = 0.5;
pub const MOST_ON_TIME: f64 = 0.999;
/// The largest standard deviation of a factor, as a share of its mean. The pools miss too much of a longer tail.
pub const LARGEST_SPREAD: f64 = 1.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Laws {
    pub travel: Law,
    pub service: Law,
    pub day: Law,
    /// Only a history gives the others: the time by which a vehicle leaves later than planned, a factor on all the services
    /// of one route, and a time that is added to a drive and is nearly always 0.
    pub departure: Option<Law>,
    pub crew: Option<Law>,
    pub jam: Option<Law>,
}

impl Laws {
    /// Each factor has the mean 1.
    pub fn lognormal(travel: f64, service: f64, day: f64) -> Self {
        let [travel, service, day] = [travel, service, day].map(|spread| Law::Lognormal { mean: 1.0, spread });
        Self { travel, service, day, departure: None, crew: None, jam: None }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Variation {
    laws: Laws,
    /// If the laws come from a history.
    pub fit: Option<Arc<Fit>>,
    /// The chance with which each customer's own window must be kept.
    pub on_time: Option<f64>,
    /// They follow from the laws, and all copies share them.
    #[serde(skip)]
    pools: Arc<OnceLock<Arc<Pools>>>,
}

impl PartialEq for Variation {
    fn eq(&self, other: &Self) -> bool {
        self.laws == other.laws && self.fit == other.fit && self.on_time == other.on_time
    }
}

impl Variation {
    pub fn new(laws: Laws) -> Self {
        Self { laws, fit: None, on_time: None, pools: Arc::default() }
    }

    pub fn laws(&self) -> &Laws {
        &self.laws
    }

    fn pools(&self) -> Arc<Pools> {
        self.pools.get_or_init(|| Arc::new(Pools::new(&self.laws))).clone()
    }

    /// The days by which plans are costed, searched for and audited.
    pub fn planning_days(&self) -> Days {
        Days::for_planning(self.on_time)
    }

    /// No work takes less than this share of its planned time on average.
    pub fn least_bias(&self) -> f64 {
        (self.laws.travel.mean() * self.laws.day.mean()).min(self.laws.service.mean()).min(1.0)
    }
}
