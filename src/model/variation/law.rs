//! How one factor is distributed.

use std::f64::consts::{SQRT_2, TAU};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// A law keeps no more observed values than this.
const MOST_OBSERVED: usize = 4096;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Law {
    /// `spread` is the standard deviation as a share of the mean.
    Lognormal { mean: f64, spread: f64 },
    /// Equally likely values in rising order, with their mean and their standard deviation.
    Observed { values: Arc<[f64]>, mean: f64, deviation: f64 },
}

impl Law {
    /// There is a value at least.
    pub fn observed(mut values: Vec<f64>) -> Self {
        assert!(!values.is_empty());
        values.sort_by(f64::total_cmp);
        if values.len() > MOST_OBSERVED {
            let middle = |part: usize| values[(2 * part + 1) * values.len() / (2 * MOST_OBSERVED)];
            values = (0..MOST_OBSERVED).map(middle).collect();
        }
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let variance = values.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>() / count;
        Self::Observed { values: values.into(), mean, deviation: variance.sqrt() }
    }

    pub fn is_observed(&self) -> bool {
        matches!(self, Self::Observed { .. })
    }

    pub fn mean(&self) -> f64 {
        match *self {
            Self::Lognormal { mean, .. } | Self::Observed { mean, .. } => mean,
        }
    }

    /// The standard deviation.
    pub fn deviation(&self) -> f64 {
        match *self {
            Self::Lognormal { mean, spread } => mean * spread,
            Self::Observed { deviation, .. } => deviation,
        }
    }

    /// The value that this share of draws stays below.
    pub fn quantile(&self, share: f64) -> f64 {
        self.quantile_with(share, normal_quantile(share))
    }

    /// The same, for a caller who has the [`normal_quantile`] of the share.
    pub fn quantile_with(&self, share: f64, normal: f64) -> f64 {
        match self {
            Self::Lognormal { mean, spread } => {
                let variance = libm::log1p(spread * spread);
                mean * libm::exp(variance.sqrt() * normal - variance / 2.0)
            }
            // Each value stands in the middle of its share, with straight lines between.
            Self::Observed { values, .. } => {
                let last = values.len() - 1;
                let place = (share * values.len() as f64 - 0.5).clamp(0.0, last as f64);
                let below = place as usize;
                values[below] + place.fract() * (values[last.min(below + 1)] - values[below])
            }
        }
    }
}

/// The value that this share of a standard normal distribution stays below. It has the same bits on every machine.
pub fn normal_quantile(share: f64) -> f64 {
    assert!(share > 0.0 && share < 1.0);
    let tail = share.min(1.0 - share);
    // Abramowitz and Stegun's 26.2.22 is within 0.003, and each of Newton's steps doubles the digits.
    let root = (-2.0 * libm::log(tail)).sqrt();
    let mut above = root - (2.30753 + 0.27061 * root) / (1.0 + 0.99229 * root + 0.04481 * root * root);
    for _ in 0..2 {
        let density = libm::exp(-above * above / 2.0) / TAU.sqrt();
        above += (libm::erfc(above / SQRT_2) / 2.0 - tail) / density;
    }
    if share < 0.5 { -above } else { above }
}
