//! Travel that depends on the time of day (Ichoua, Gendreau and Potvin, 2003).
//!
//! A [`Profile`] says how far a vehicle gets in some time. A [`Journey`] is a tour as its times see it. Its best departure
//! comes from the [`ArrivalFunction`], and where breaks fall due, from [`resting`].

mod arrival_function;
mod journey;
mod profile;
mod resting;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use self::arrival_function::ArrivalFunction;
pub use self::journey::{Journey, Step, TimeTerms, Times};
pub use self::profile::{Leg, Profile};
pub use self::resting::Care;
use super::{Matrix, Site};

/// The range of a factor on the speed. Times keep their precision within it.
pub const SLOWEST_FACTOR: f64 = 0.01;
pub const FASTEST_FACTOR: f64 = 100.0;
/// The most moments at which the speeds change, and the most classes.
pub const MOST_SPEED_CHANGES: usize = 1000;
pub const MOST_TRAFFIC_CLASSES: usize = 1000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Traffic {
    /// By class of arc. There is one at least.
    pub profiles: Arc<[Profile]>,
    /// The same, as the user calls them. The only profile may have no name.
    pub names: Arc<[String]>,
    /// The index of each arc's class. Without it, all have the first.
    pub classes: Option<Matrix>,
}

impl Traffic {
    /// The same on every arc.
    pub fn uniform(profile: Profile) -> Self {
        Self { profiles: [profile].into(), names: [String::new()].into(), classes: None }
    }

    #[inline]
    pub fn class(&self, from: &Site, to: &Site) -> usize {
        self.classes.as_ref().map_or(0, |classes| classes.get(from, to) as usize)
    }

    #[inline]
    pub fn profile(&self, from: &Site, to: &Site) -> &Profile {
        &self.profiles[self.class(from, to)]
    }

    /// At each moment, the factor of the quickest class.
    pub fn quickest(&self) -> Profile {
        self.combined(|factors| factors.iter().copied().fold(0.0, f64::max))
    }

    /// At each moment, the mean factor of the classes.
    pub fn mean(&self) -> Profile {
        self.combined(|factors| factors.iter().sum::<f64>() / factors.len() as f64)
    }

    fn combined(&self, combine: impl Fn(&[f64]) -> f64) -> Profile {
        let mut moments: Vec<f64> = self.profiles.iter().flat_map(|profile| profile.changes()).copied().collect();
        moments.sort_by(f64::total_cmp);
        moments.dedup();
        let factors = |moment: f64| Vec::from_iter(self.profiles.iter().map(|profile| profile.factor_at(moment)));
        Profile::new(moments.into_iter().map(|moment| (moment, combine(&factors(moment)))))
    }

    /// Lays the classes out for these sites to have their indices as rows.
    pub fn give_each_a_row(&mut self, sites: &[Site]) {
        if self.classes.is_some() {
            let arcs = sites.iter().flat_map(|from| sites.iter().map(move |to| (from, to)));
            let classes = arcs.map(|(from, to)| self.class(from, to) as f64).collect();
            self.classes = Some(Matrix::new(sites.len(), classes));
        }
    }

    /// With every moment replaced. Their order must stay.
    pub fn retimed(&self, moved: impl Fn(f64) -> f64) -> Self {
        let retimed = |profile: &Profile| Profile::new(profile.steps().map(|(moment, factor)| (moved(moment), factor)));
        Self { profiles: self.profiles.iter().map(retimed).collect(), ..self.clone() }
    }
}
