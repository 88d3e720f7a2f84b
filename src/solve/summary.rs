//! A route with its every beginning and ending summed up, so that a change to it is priced in constant time.

use super::segment::Segment;
use super::tables::Tables;

/// Positions count the start depot as 0, so the stops are at `1..=len` and the end depot is at `len + 1`.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// The segment at each position by itself.
    pub at: Vec<Segment>,
    /// From the start depot to each position.
    pub upto: Vec<Segment>,
    /// From each position to the end depot.
    pub onward: Vec<Segment>,
}

impl Summary {
    /// `None` if the route misses a window.
    pub fn new(tables: &Tables, vehicle: usize, stops: impl IntoIterator<Item = Segment>) -> Option<Self> {
        let vehicle = &tables.vehicles[vehicle];
        let at: Vec<Segment> = [vehicle.start].into_iter().chain(stops).chain([vehicle.end]).collect();
        let (mut upto, mut onward) = (at.clone(), at.clone());
        if at.len() > 2 {
            for position in 1..at.len() {
                upto[position] = tables.join(&upto[position - 1], &at[position])?;
            }
            for position in (0..at.len() - 1).rev() {
                onward[position] = tables.join(&at[position], &onward[position + 1])?;
            }
        }
        Some(Self { at, upto, onward })
    }

    /// The number of stops.
    #[inline]
    pub fn len(&self) -> usize {
        self.at.len() - 2
    }

    #[inline]
    pub fn site(&self, position: usize) -> usize {
        self.at[position].first
    }

    pub fn sites(&self) -> impl Iterator<Item = usize> + '_ {
        (1..=self.len()).map(|position| self.site(position))
    }

    #[inline]
    pub fn whole(&self) -> &Segment {
        &self.onward[0]
    }

    /// The earliest start at a position.
    #[inline]
    pub fn start(&self, position: usize) -> f64 {
        self.upto[position].span.finish() - self.at[position].span.duration
    }

    /// The whole route with `stop` put in after a position, if that keeps the windows.
    #[inline]
    pub fn with(&self, tables: &Tables, after: usize, stop: &Segment) -> Option<Segment> {
        tables.join(&tables.join(&self.upto[after], stop)?, &self.onward[after + 1])
    }
}
