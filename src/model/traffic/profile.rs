//! The speed over the day on one class of arcs. It changes on the way, so leaving later never arrives earlier.

use serde::{Deserialize, Serialize};

use crate::model::{Break, EPSILON, Window, larger};

/// Among so few changes, a scan finds a moment sooner than bisection does.
const FEW_CHANGES: usize = 12;

/// A drive is measured in the time that it takes at the factor 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    /// Rising.
    changes: Vec<f64>,
    /// By period: before the first change, and then from each one on.
    factors: Vec<f64>,
    /// Their inverses.
    paces: Vec<f64>,
}

impl Profile {
    /// From moments in rising order, each with the factor on the speed from then on. It is 1 before the first.
    pub fn new(steps: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut changes: Vec<f64> = Vec::new();
        let mut factors = vec![1.0];
        for (moment, factor) in steps {
            assert!(factor > 0.0 && changes.last().is_none_or(|&last| last < moment));
            if factor != factors[changes.len()] {
                changes.push(moment);
                factors.push(factor);
            }
        }
        Self { changes, paces: factors.iter().map(|factor| 1.0 / factor).collect(), factors }
    }

    pub fn changes(&self) -> &[f64] {
        &self.changes
    }

    /// Each change, with the factor from then on.
    pub fn steps(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        self.changes.iter().copied().zip(self.factors[1..].iter().copied())
    }

    /// The changes strictly between two moments.
    #[inline]
    pub fn changes_between(&self, from: f64, to: f64) -> impl Iterator<Item = f64> + '_ {
        self.changes[self.period(from)..].iter().copied().take_while(move |&change| change < to)
    }

    /// The parts of `hours` between the changes, each with its factor.
    pub fn periods(&self, hours: Window) -> impl Iterator<Item = (Window, f64)> + '_ {
        let changes = || self.changes_between(hours.open, hours.close);
        let ends = [hours.open].into_iter().chain(changes()).zip(changes().chain([hours.close]));
        ends.map(|(from, to)| (Window::new(from, to), self.factor_at(from)))
    }

    #[inline(always)]
    fn period(&self, moment: f64) -> usize {
        if self.changes.len() > FEW_CHANGES {
            return self.changes.partition_point(|&change| change <= moment);
        }
        self.changes.iter().take_while(|&&change| change <= moment).count()
    }

    pub fn factor_at(&self, moment: f64) -> f64 {
        self.factors[self.period(moment)]
    }

    /// No drive that begins at `moment` or later has a higher factor.
    pub fn highest_factor_from(&self, moment: f64) -> f64 {
        self.factors[self.period(moment)..].iter().copied().fold(0.0, larger)
    }

    #[inline(always)]
    pub fn arrival(&self, departure: f64, drive: f64) -> f64 {
        let mut period = self.period(departure);
        let mut now = departure;
        let mut left = drive;
        loop {
            let arrival = now + left * self.paces[period];
            match self.changes.get(period) {
                Some(&change) if arrival > change => {
                    left -= (change - now) * self.factors[period];
                    now = change;
                    period += 1;
                }
                _ => return arrival,
            }
        }
    }

    /// The inverse of [`Self::arrival`].
    #[inline(always)]
    pub fn latest_departure(&self, arrival: f64, drive: f64) -> f64 {
        let mut period = self.period(arrival);
        let mut now = arrival;
        let mut left = drive;
        loop {
            let departure = now - left * self.paces[period];
            match self.changes.get(period.wrapping_sub(1)) {
                Some(&change) if departure < change => {
                    left -= (now - change) * self.factors[period];
                    now = change;
                    period -= 1;
                }
                _ => return departure,
            }
        }
    }

    /// How much of a drive is done between two moments.
    pub fn covered(&self, from: f64, to: f64) -> f64 {
        let mut now = from;
        let mut covered = 0.0;
        for (until, factor) in self.changes_between(from, to).chain([to]).zip(&self.factors[self.period(from)..]) {
            covered += (until - now) * factor;
            now = until;
        }
        covered
    }

    /// The time at the wheel, for a drive that stops for those of `breaks` which begin before it ends.
    pub fn driving_time(&self, departure: f64, drive: f64, breaks: impl IntoIterator<Item = Break>) -> f64 {
        let mut now = departure;
        let mut left = drive;
        let mut driven = 0.0;
        for pause in breaks {
            let stops = larger(pause.start, now);
            if stops >= self.arrival(now, left) - EPSILON {
                break;
            }
            left -= self.covered(now, stops);
            driven += stops - now;
            now = stops + (pause.end - pause.start);
        }
        driven + (self.arrival(now, left) - now)
    }
}

/// A drive, and the setup after it, which takes the same time at any hour.
#[derive(Clone, Copy)]
pub struct Leg<'a> {
    pub profile: &'a Profile,
    pub drive: f64,
    pub setup: f64,
}

impl Leg<'_> {
    /// When both are done.
    #[inline(always)]
    pub fn ready(&self, departure: f64) -> f64 {
        self.profile.arrival(departure, self.drive) + self.setup
    }

    #[inline(always)]
    pub fn latest_departure(&self, ready: f64) -> f64 {
        self.profile.latest_departure(ready - self.setup, self.drive)
    }
}
