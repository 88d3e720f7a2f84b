//! Factors that are drawn once and read many times, so that the inner loop has no random numbers.
//!
//! A pool has evenly spaced quantiles of one law, shuffled. For each block of days, a leg or a service reads a stretch of
//! it from a place that a hash gives. So a customer meets the same luck in every plan, and plans are compared on common
//! random numbers. Neighbours in a pool are opposite quantiles (antithetic variates), which makes means settle sooner.

use std::sync::LazyLock;

use super::Laws;
use super::law::{Law, normal_quantile};

/// The factors of a pool. Two pools of `f32` then stay in a processor's second cache.
const SIZE: usize = 1 << 15;
/// The days that read one stretch.
pub(super) const BLOCK: usize = 256;

/// Planning has so many days that a customer who is just within the chance is late on this many, within these limits.
const LATE_DAYS: f64 = 400.0;
const FEWEST_PLANNING: usize = 2048;
const MOST_PLANNING: usize = 1 << 16;

/// The normal quantile in the middle of each share of a pool's lower half.
static LOWER_NORMALS: LazyLock<Vec<f64>> =
    LazyLock::new(|| (0..SIZE / 2).map(|rank| normal_quantile(share_of(rank))).collect());

fn share_of(rank: usize) -> f64 {
    (rank as f64 + 0.5) / SIZE as f64
}

/// A hash of two numbers, with the last steps of SplitMix64 (Steele, Lea and Flood, 2014).
#[inline]
pub fn mixed(a: u64, b: u64) -> u64 {
    let mut bits = a.wrapping_add(b.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15));
    bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ bits >> 31
}

/// Some days of an endless series.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Days {
    series: u64,
    first_block: usize,
    count: usize,
}

impl Days {
    /// Series with different `purposes` or seeds have nothing in common.
    pub fn new(purpose: &str, seed: u64, count: usize) -> Self {
        Self { series: mixed(key_of(purpose), seed), first_block: 0, count }
    }

    pub(super) fn for_planning(on_time: Option<f64>) -> Self {
        let wanted = on_time.map_or(0, |chance| (LATE_DAYS / (1.0 - chance)) as usize);
        Self::new("planning", 0, wanted.clamp(FEWEST_PLANNING, MOST_PLANNING).next_multiple_of(BLOCK))
    }

    pub fn count(self) -> usize {
        self.count
    }

    /// The first of them.
    pub fn first(self, count: usize) -> Self {
        Self { count: count.min(self.count), ..self }
    }

    /// The same days, in parts of so many blocks.
    pub fn parts(self, blocks: usize) -> impl Iterator<Item = Self> {
        (0..self.count).step_by(blocks * BLOCK).map(move |first| Self {
            first_block: self.first_block + first / BLOCK,
            count: (self.count - first).min(blocks * BLOCK),
            ..self
        })
    }

    /// The most of them that may miss a window, if it is to be kept with the chance `on_time`. That is fewer than its
    /// share by so many standard `errors`. A negative number allows more.
    pub fn most_missed(self, on_time: f64, errors: f64) -> usize {
        let expected = self.count as f64 * (1.0 - on_time);
        (expected - errors * (expected * on_time).sqrt() + 1e-6) as usize
    }
}

/// A hash of a name that is the same on every machine: FNV-1a.
#[inline]
pub fn key_of(name: &str) -> u64 {
    name.bytes().fold(0xCBF2_9CE4_8422_2325, |key, byte| (key ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3))
}

/// Its first block comes again at the end, so that a stretch may start anywhere.
pub(super) struct Pool(Vec<f32>);

impl Pool {
    fn new(law: &Law, name: &str) -> Self {
        let pair = |(rank, &normal): (usize, &f64)| {
            let share = share_of(rank);
            [law.quantile_with(share, normal), law.quantile_with(1.0 - share, -normal)]
        };
        let mut pairs: Vec<[f64; 2]> = LOWER_NORMALS.iter().enumerate().map(pair).collect();
        // The quantiles leave out the far end of a lognormal tail, and a little of the mean with it.
        let mean = pairs.as_flattened().iter().sum::<f64>() / SIZE as f64;
        let scale = if law.is_observed() { 1.0 } else { law.mean() / mean };
        let key = key_of(name);
        for last in (0..pairs.len()).rev() {
            let bits = mixed(key, last as u64);
            pairs.swap(last, ((bits >> 1) % (last as u64 + 1)) as usize);
            pairs[last].rotate_left((bits & 1) as usize);
        }
        let factors = pairs.as_flattened().iter().cycle().take(SIZE + BLOCK);
        Self(factors.map(|factor| (scale * factor) as f32).collect())
    }

    /// The factors of whatever has this `key`, for one block of `days`.
    #[inline(always)]
    pub fn stretch(&self, key: u64, days: Days, block: usize) -> &[f32] {
        let pair = mixed(key ^ days.series, (days.first_block + block) as u64) % (SIZE as u64 / 2);
        &self.0[2 * pair as usize..][..BLOCK]
    }
}

pub(super) struct Pools {
    pub travel: Pool,
    pub service: Pool,
    pub day: Pool,
    pub departure: Option<Pool>,
    /// Both or neither.
    pub crew_and_jam: Option<[Pool; 2]>,
}

impl Pools {
    pub fn new(laws: &Laws) -> Self {
        let or_always = |law: &Option<Law>, value: f64, name: &str| {
            Pool::new(law.as_ref().unwrap_or(&Law::observed(vec![value])), name)
        };
        let has_either = laws.crew.is_some() || laws.jam.is_some();
        Self {
            crew_and_jam: has_either.then(|| [or_always(&laws.crew, 1.0, "crew"), or_always(&laws.jam, 0.0, "jam")]),
            travel: Pool::new(&laws.travel, "travel"),
            service: Pool::new(&laws.service, "service"),
            day: Pool::new(&laws.day, "day"),
            departure: laws.departure.as_ref().map(|law| Pool::new(law, "departure")),
        }
    }
}

impl std::fmt::Debug for Pools {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("Pools")
    }
}
