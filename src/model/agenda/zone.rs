//! What is known of a few moments of a route, exactly: a difference bound matrix (Dill, 1989).
//!
//! The moments, or marks, are [`MIDNIGHT`], the [`DEPARTURE`], and for each rule on stretches the end of the last break
//! that counted for it. Any other moment of the route may be put off at will, so it is known by its least lags alone.

use crate::model::EPSILON;

/// The time 0.
pub const MIDNIGHT: usize = 0;
pub const DEPARTURE: usize = 1;
/// The mark of the first rule on stretches.
pub const RESTED: usize = 2;

#[inline(always)]
fn min(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn max(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// By mark, the least time from it to some moment.
#[derive(Clone, Copy)]
pub struct Moment<const MARKS: usize>(pub [f64; MARKS]);

impl<const MARKS: usize> Moment<MARKS> {
    #[inline(always)]
    pub fn plus(self, time: f64) -> Self {
        Self(self.0.map(|lag| lag + time))
    }

    #[inline(always)]
    pub fn or_later(self, other: Self) -> Self {
        Self(std::array::from_fn(|mark| max(self.0[mark], other.0[mark])))
    }
}

/// `most[a][b]` is the most that the mark `a` can be after `b`. No bound can be tightened from the others.
#[derive(Clone, Copy)]
pub struct Zone<const MARKS: usize> {
    most: [[f64; MARKS]; MARKS],
}

impl<const MARKS: usize> Zone<MARKS> {
    /// The driver is rested at a departure that is no earlier than `earliest`.
    pub fn leaving_from(earliest: f64) -> Self {
        let mut most = [[0.0; MARKS]; MARKS];
        for mark in DEPARTURE..MARKS {
            most[MIDNIGHT][mark] = -earliest;
            most[mark][MIDNIGHT] = f64::INFINITY;
        }
        Self { most }
    }

    #[inline(always)]
    pub fn at(&self, mark: usize) -> Moment<MARKS> {
        Moment(std::array::from_fn(|other| -self.most[other][mark]))
    }

    /// `moment` with all that follows from the zone as it now is.
    #[inline(always)]
    pub fn tightened(&self, moment: Moment<MARKS>) -> Moment<MARKS> {
        (0..MARKS).fold(moment, |known, mark| known.or_later(self.at(mark).plus(moment.0[mark])))
    }

    /// Requires a tightened `moment` to be at most `time` after `mark`, and returns whether it can be. It stays tightened.
    #[inline(always)]
    pub fn limit(&mut self, moment: Moment<MARKS>, mark: usize, time: f64) -> bool {
        if moment.0[mark] > time + EPSILON {
            return false;
        }
        let time = max(time, moment.0[mark]);
        let onward = self.most[mark];
        for (row, lag) in self.most.iter_mut().zip(moment.0) {
            for (most, onward) in row.iter_mut().zip(onward) {
                *most = min(*most, time - lag + onward);
            }
        }
        true
    }

    /// Moves the marks that `resets` to the end of a break, and returns that moment. The break begins at `start` or later,
    /// and by mark at most `limits` after it, as [`Self::limit`] has required. `other` is kept up to date.
    pub fn rest(
        &mut self,
        start: Moment<MARKS>,
        limits: [f64; MARKS],
        duration: f64,
        resets: [bool; MARKS],
        other: &mut Moment<MARKS>,
    ) -> Moment<MARKS> {
        *other = self.tightened(*other);
        let latest_start =
            |to: usize| (0..MARKS).fold(f64::INFINITY, |most, by| min(most, limits[by] + self.most[by][to]));
        let latest_end: [f64; MARKS] =
            std::array::from_fn(|to| if resets[to] { 0.0 } else { latest_start(to) + duration });
        let end = Moment(std::array::from_fn(|mark| if resets[mark] { 0.0 } else { start.0[mark] + duration }));
        for mark in (RESTED..MARKS).filter(|&mark| resets[mark]) {
            self.most[mark] = latest_end;
            for (row, lag) in self.most.iter_mut().zip(end.0) {
                row[mark] = -lag;
            }
            other.0[mark] = f64::NEG_INFINITY;
        }
        *other = self.tightened(*other);
        end
    }
}
