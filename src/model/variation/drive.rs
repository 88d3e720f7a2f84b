//! Follows a course on many days at once. This is the inner loop of all that deals with everyday variation.
//!
//! Each loop runs over flat arrays, and is compiled a second time for wider vector instructions, which are chosen when the
//! program runs. No loop adds in an order that depends on their width, so the bits are the same on every machine.

use std::sync::Arc;

use pulp::Arch;

use super::Variation;
use super::course::{Course, Hop, InTraffic};
use super::pools::{BLOCK, Days, Pools};
use crate::model::{Profile, Window};

/// A sum is kept in this many parts.
const LANES: usize = 16;
/// The key of the day's own factor.
const WHOLE_DAY: u64 = 0;

/// A vehicle at the start of some call, on each of some days.
///
/// If it left later by `shift`, that call would start at the later of `unhindered + shift` and `held`. So one pass
/// answers for every departure: exactly with constant travel, and to first order in traffic.
pub struct Drive {
    pools: Arc<Pools>,
    days: Days,
    arch: Arch,
    depart: f64,
    /// Whose luck the whole route has.
    route: u64,
    day_factors: Vec<f32>,
    /// When the call would start if the vehicle never waited.
    unhindered: Vec<f32>,
    /// When it would start however early the vehicle left, for what it waits for on the way.
    held: Vec<f32>,
}

#[inline(always)]
fn later(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
fn earlier(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

impl Drive {
    pub fn new(variation: &Variation, days: Days) -> Self {
        let pools = variation.pools();
        let count = days.count();
        let mut day_factors = Vec::with_capacity(count.next_multiple_of(BLOCK));
        for block in 0..count.div_ceil(BLOCK) {
            day_factors.extend_from_slice(pools.day.stretch(WHOLE_DAY, days, block));
        }
        day_factors.truncate(count);
        let [unhindered, held] = [(); 2].map(|()| vec![0.0; count]);
        Self { pools, days, arch: Arch::new(), depart: 0.0, route: 0, day_factors, unhindered, held }
    }

    #[cfg(test)]
    pub fn without_vectors(self) -> Self {
        Self { arch: Arch::Scalar, ..self }
    }

    pub fn days(&self) -> Days {
        self.days
    }

    /// Starts a course anew, at its depot.
    pub fn leave(&mut self, course: &Course) {
        self.resume();
        self.depart = course.depart;
        self.route = course.hops[0].draws.drive;
        if let Some(delays) = &self.pools.departure {
            for (block, times) in self.unhindered.chunks_mut(BLOCK).enumerate() {
                times.copy_from_slice(&delays.stretch(self.route, self.days, block)[..times.len()]);
            }
        }
    }

    /// Starts anew at a call that begins at the time 0 on every day.
    pub fn resume(&mut self) {
        self.unhindered.fill(0.0);
        self.held.fill(f32::NEG_INFINITY);
    }

    /// Goes on to the start of the next call.
    pub fn advance(&mut self, hop: &Hop) {
        let Self { pools, days, arch, depart, route, day_factors, unhindered, held } = self;
        let blocks = unhindered.chunks_mut(BLOCK).zip(held.chunks_mut(BLOCK)).zip(day_factors.chunks(BLOCK));
        arch.dispatch(
            #[inline(always)]
            || {
                let mut stays = [0.0; BLOCK];
                for (index, ((unhindered, held), day_factors)) in blocks.enumerate() {
                    let count = unhindered.len();
                    let mut block = Block {
                        stay: hop.service,
                        stay_factors: &pools.service.stretch(hop.draws.service, *days, index)[..count],
                        travel_factors: &pools.travel.stretch(hop.draws.drive, *days, index)[..count],
                        day_factors: &day_factors[..count],
                    };
                    if let Some([crew, jam]) = &pools.crew_and_jam {
                        let crew_factors = crew.stretch(*route, *days, index);
                        let jams = jam.stretch(hop.draws.drive, *days, index);
                        let is_driven = f32::from(hop.drive > 0.0);
                        for day in 0..count {
                            stays[day] =
                                hop.service * block.stay_factors[day] * crew_factors[day] + is_driven * jams[day];
                        }
                        block = Block { stay: 1.0, stay_factors: &stays[..count], ..block };
                    }
                    match hop.traffic {
                        None => block.advance(*hop, unhindered, &mut held[..count]),
                        Some(traffic) => block.advance_in(traffic, *depart, *hop, unhindered, &mut held[..count]),
                    }
                }
            },
        );
    }

    /// Has the present call start no earlier than `opens`.
    pub fn wait_until(&mut self, opens: f32) {
        for held in &mut self.held {
            *held = later(*held, opens);
        }
    }

    /// By day, when the present call starts.
    pub fn starts(&self) -> impl Iterator<Item = f32> + '_ {
        self.unhindered.iter().zip(&self.held).map(|(&unhindered, &held)| later(unhindered, held))
    }

    /// On how many days the present call starts after `limit`, if the vehicle leaves later by `shift`.
    pub fn count_after(&self, shift: f32, limit: f32) -> usize {
        self.count(
            #[inline(always)]
            |unhindered, held| later(unhindered + shift, held) > limit,
        )
    }

    pub fn count_before(&self, limit: f32) -> usize {
        self.count(
            #[inline(always)]
            |unhindered, held| later(unhindered, held) < limit,
        )
    }

    /// On how many days a vehicle that leaves later by `shift` has had to wait somewhere.
    pub fn count_waiting(&self, shift: f32) -> usize {
        self.count(
            #[inline(always)]
            |unhindered, held| unhindered + shift < held,
        )
    }

    /// On how many days it has not, and starts the present call after `limit`.
    pub fn count_unhindered_after(&self, shift: f32, limit: f32) -> usize {
        self.count(
            #[inline(always)]
            |unhindered, held| unhindered + shift >= later(held, limit),
        )
    }

    /// The mean start of the present call.
    pub fn mean(&self, shift: f32) -> f64 {
        self.mean_of(
            #[inline(always)]
            |unhindered, held| later(unhindered + shift, held),
        )
    }

    /// The mean time by which it starts after `limit`, over all days.
    pub fn mean_after(&self, shift: f32, limit: f32) -> f64 {
        self.mean_of(
            #[inline(always)]
            |unhindered, held| later(later(unhindered + shift, held) - limit, 0.0),
        )
    }

    #[inline(always)]
    fn count(&self, counts: impl Fn(f32, f32) -> bool) -> usize {
        self.arch.dispatch(
            #[inline(always)]
            || {
                let mut count = 0;
                for (&unhindered, &held) in self.unhindered.iter().zip(&self.held) {
                    count += u32::from(counts(unhindered, held));
                }
                count as usize
            },
        )
    }

    #[inline(always)]
    fn mean_of(&self, figure: impl Fn(f32, f32) -> f32) -> f64 {
        let (unhindered, last_unhindered) = self.unhindered.as_chunks::<LANES>();
        let (held, last_held) = self.held.as_chunks::<LANES>();
        let mut sums = self.arch.dispatch(
            #[inline(always)]
            || {
                let mut sums = [0.0; LANES];
                for (unhindered, held) in unhindered.iter().zip(held) {
                    for lane in 0..LANES {
                        sums[lane] += f64::from(figure(unhindered[lane], held[lane]));
                    }
                }
                sums
            },
        );
        for ((sum, &unhindered), &held) in sums.iter_mut().zip(last_unhindered).zip(last_held) {
            *sum += f64::from(figure(unhindered, held));
        }
        sums.iter().sum::<f64>() / self.days.count() as f64
    }
}

/// The factors of one hop on the days of one block. All have the same length as the times that they are for.
struct Block<'a> {
    /// The time before the vehicle gets going is their product: the service, and any jam.
    stay: f32,
    stay_factors: &'a [f32],
    travel_factors: &'a [f32],
    day_factors: &'a [f32],
}

impl Block<'_> {
    #[inline(always)]
    fn advance(&self, hop: Hop, unhindered: &mut [f32], held: &mut [f32]) {
        let fixed = hop.reload + hop.pauses;
        for day in 0..unhindered.len() {
            let drive = hop.drive * self.travel_factors[day] * self.day_factors[day];
            let taken = self.stay * self.stay_factors[day] + drive + fixed;
            unhindered[day] += taken;
            held[day] = later(held[day] + taken, hop.opens);
        }
    }

    #[inline(always)]
    fn advance_in(&self, traffic: InTraffic, depart: f64, hop: Hop, unhindered: &mut [f32], held: &mut [f32]) {
        let count = unhindered.len();
        let mut buffers = [[0.0; BLOCK]; 2];
        let [now, left] = &mut buffers;
        let now = &mut now[..count];
        let left = &mut left[..count];
        for day in 0..count {
            now[day] = later(unhindered[day], held[day]) + self.stay * self.stay_factors[day] + hop.reload;
        }
        let before_breaks = traffic.share_before_breaks;
        for (share, pause) in [(before_breaks, traffic.breaks), (1.0 - before_breaks, hop.pauses - traffic.breaks)] {
            if share > 0.0 {
                for ((left, travel_factor), day_factor) in
                    left.iter_mut().zip(self.travel_factors).zip(self.day_factors)
                {
                    *left = share * hop.drive * travel_factor * day_factor;
                }
                drive_through(traffic.profile, depart, now, left);
            }
            for now in now.iter_mut() {
                *now += pause;
            }
        }
        for day in 0..count {
            let taken = now[day] - later(unhindered[day], held[day]);
            unhindered[day] += taken;
            held[day] = later(held[day] + taken, hop.opens);
        }
    }
}

/// Moves each time of `now` on by the drive that is `left` on that day, one period of the traffic after another.
#[inline(always)]
fn drive_through(profile: &Profile, depart: f64, now: &mut [f32], left: &mut [f32]) {
    let (chunks, rest) = now.as_chunks::<LANES>();
    let mut firsts = [f32::INFINITY; LANES];
    for chunk in chunks {
        for lane in 0..LANES {
            firsts[lane] = earlier(firsts[lane], chunk[lane]);
        }
    }
    let first = firsts.iter().chain(rest).copied().fold(f32::INFINITY, earlier);
    for (period, factor) in profile.periods(Window::new(depart + f64::from(first), f64::INFINITY)) {
        let end = (period.close - depart) as f32;
        let pace = (1.0 / factor) as f32;
        let factor = factor as f32;
        let mut is_underway = false;
        for (now, left) in now.iter_mut().zip(left.iter_mut()) {
            let covered = earlier(*left, later(end - *now, 0.0) * factor);
            *now += covered * pace;
            *left -= covered;
            is_underway |= *left > 0.0;
        }
        if !is_underway {
            return;
        }
    }
}
