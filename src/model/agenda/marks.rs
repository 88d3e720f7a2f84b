//! All the times that are still possible at some point of a route, in a few numbers.
//!
//! The rest of a route cares about the time, and about a few marks behind it: the [`DEPARTURE`], and for each rule on
//! stretches the end of the last break that counted for it. It is never worse for the time to be earlier or for a mark to
//! be later. So it is enough to know how late each mark can be, and how soon after it the present can be.

use crate::model::{EPSILON, larger, smaller};

/// The time 0, as a mark that cannot move.
pub const MIDNIGHT: usize = 0;
pub const DEPARTURE: usize = 1;
/// The mark of the first rule on stretches.
pub const RESTED: usize = 2;

/// By mark, the least time from it to some moment.
#[derive(Clone, Copy)]
pub struct Moment<const MARKS: usize>(pub [f64; MARKS]);

impl<const MARKS: usize> Moment<MARKS> {
    #[inline(always)]
    pub fn earliest(&self) -> f64 {
        self.0[MIDNIGHT]
    }

    #[inline(always)]
    pub fn plus(self, time: f64) -> Self {
        Self(self.0.map(|lag| lag + time))
    }

    #[inline(always)]
    pub fn or_later(self, other: Self) -> Self {
        Self(std::array::from_fn(|mark| larger(self.0[mark], other.0[mark])))
    }

    #[inline(always)]
    pub fn is_no_later_than(&self, other: &Self) -> bool {
        (0..MARKS).fold(true, |holds, mark| holds & (self.0[mark] <= other.0[mark] + EPSILON))
    }
}

/// By mark, the latest that it can be.
#[derive(Clone, Copy)]
pub struct Marks<const MARKS: usize>(pub [f64; MARKS]);

impl<const MARKS: usize> Marks<MARKS> {
    /// A rested driver who leaves at `earliest` or later, and that moment.
    pub fn leaving_from(earliest: f64) -> (Self, Moment<MARKS>) {
        let marks = Self(std::array::from_fn(|mark| if mark == MIDNIGHT { 0.0 } else { f64::INFINITY }));
        (marks, Moment(std::array::from_fn(|mark| if mark == MIDNIGHT { earliest } else { 0.0 })))
    }

    /// `moment`, or `open` if that is later.
    #[inline(always)]
    pub fn waited(&self, moment: Moment<MARKS>, open: f64) -> Moment<MARKS> {
        let earliest = larger(moment.earliest(), open);
        Moment(std::array::from_fn(|mark| larger(moment.0[mark], earliest - self.0[mark])))
    }

    /// Requires `moment` to be no later than `close`, and returns whether it can be.
    #[inline(always)]
    pub fn limit(&mut self, moment: Moment<MARKS>, close: f64) -> bool {
        for mark in DEPARTURE..MARKS {
            self.0[mark] = smaller(self.0[mark], larger(close, moment.earliest()) - moment.0[mark]);
        }
        moment.earliest() <= close + EPSILON
    }

    #[inline(always)]
    pub fn are_no_earlier_than(&self, other: &Self) -> bool {
        (0..MARKS).fold(true, |holds, mark| holds & (self.0[mark] + EPSILON >= other.0[mark]))
    }

    /// Moves the marks that `resets` to the end of a break, and returns that moment. The break begins at `start` or later,
    /// and by mark at most `limits` after it. `done`, the end of the leg that it interrupts, is kept up to date.
    #[inline(always)]
    pub fn rest(
        &mut self,
        start: Moment<MARKS>,
        limits: [f64; MARKS],
        duration: f64,
        resets: [bool; MARKS],
        done: &mut Moment<MARKS>,
    ) -> Moment<MARKS> {
        let limited = || (0..MARKS).filter(|&mark| limits[mark] < f64::INFINITY);
        let latest_end =
            limited().fold(f64::INFINITY, |latest, mark| smaller(latest, self.0[mark] + limits[mark])) + duration;
        let left_to_do = limited().fold(0.0, |left, mark| larger(left, done.0[mark] - limits[mark] - duration));
        self.limit(start, latest_end - duration);
        let mut end = start.plus(duration);
        for mark in (RESTED..MARKS).filter(|&mark| resets[mark]) {
            self.0[mark] = latest_end;
            end.0[mark] = 0.0;
            done.0[mark] = left_to_do;
        }
        // A break that waits for its span holds back the work before it, if that work's stretch would be too long.
        *done = done.or_later(end.plus(left_to_do));
        end
    }
}
