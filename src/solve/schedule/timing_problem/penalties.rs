//! The hinges for starts outside their windows, for tardiness and for overtime.

use super::{DEPART, Limit, TimingProblem, ZERO};
use crate::model::Tour;
use crate::solve::route::{larger, smaller};
use crate::solve::tables::Tables;

/// What the penalties of a route depend on, beside its times.
#[derive(Clone, Copy)]
pub(super) struct Terms<'a> {
    pub tables: &'a Tables<'a>,
    pub tour: &'a Tour,
    pub leg_probability: f64,
    /// Rows are kept if they could bind once a limit is eased by this much.
    pub margin: f64,
}

/// A stop's deadline, as `x[variable] + offset`.
struct Deadline {
    variable: usize,
    offset: f64,
    limit: Option<Limit>,
}

impl TimingProblem {
    pub(super) fn add_flex(&mut self, terms: Terms, k: usize, index: u32) {
        let point = self.points[k];
        let stop = terms.tour.stops[index as usize];
        let site = &terms.tables.problem.sites[stop.site];
        let Some(flex) = site.flex else { return };
        let window = site.offers[stop.offer].window;
        let open = window.open - point.before;
        let close = window.close - point.before;
        if open > point.earliest - terms.margin {
            self.charge(ZERO, DEPART + k, -open, flex.early, Some(Limit::Open(index)));
        }
        if close < point.latest + terms.margin {
            self.charge(DEPART + k, ZERO, close, flex.late, Some(Limit::Close(index)));
        }
    }

    /// A hinge for each delay on each earlier leg that can make the stop miss its deadline.
    pub(super) fn add_tardiness(&mut self, terms: Terms, k: usize, stop: u32) {
        let Terms { tables, tour, leg_probability, margin } = terms;
        let point = self.points[k];
        let site = &tables.problem.sites[tour.stops[stop as usize].site];
        let rate = site.tardiness * leg_probability;
        let width = site.quote.unwrap_or(f64::INFINITY);
        if rate == 0.0 || (width == f64::INFINITY && point.close == f64::INFINITY) {
            return;
        }
        // The window's end, the quote's end, or a new variable below both if either may come first.
        let deadline = if point.earliest + width >= point.close + margin {
            Deadline { variable: ZERO, offset: point.close, limit: Some(Limit::Close(stop)) }
        } else if point.latest + width <= point.close - margin {
            Deadline { variable: DEPART + k, offset: width, limit: Some(Limit::Quote(stop)) }
        } else {
            Deadline { variable: self.slopes.len(), offset: 0.0, limit: None }
        };
        let hinges_before = self.hinges.len();
        for from in 0..k {
            let delayed = self.points[from];
            let least_buffer = larger(point.earliest - delayed.latest, 0.0);
            let room = if point.close < f64::INFINITY { point.close - delayed.latest } else { f64::INFINITY };
            let harmless = smaller(width + least_buffer, room) - margin;
            for delay in tables.problem.delays() {
                let late_by = delay.factor * delayed.leg;
                if late_by > harmless {
                    let weight = rate * delay.probability;
                    self.charge(DEPART + from, deadline.variable, deadline.offset - late_by, weight, deadline.limit);
                }
            }
        }
        if deadline.limit.is_none() && self.hinges.len() > hinges_before {
            let variable = self.add_variable(0.0, smaller(point.close, self.feasible[DEPART + k] + width));
            debug_assert_eq!(variable, deadline.variable);
            self.require(variable, ZERO, point.close, Some(Limit::Close(stop)));
            self.require(variable, DEPART + k, width, Some(Limit::Quote(stop)));
        }
    }

    /// A variable stands for the planned overtime, and each delay is charged for what it adds to that. Raising the
    /// variable costs `rate` and saves less, so it stays at the true overtime.
    pub(super) fn add_overtime(&mut self, terms: Terms, close: f64, rate: f64) {
        if rate == 0.0 || close == f64::INFINITY {
            return;
        }
        let last = self.last();
        let planned = self.add_variable(rate, larger(self.feasible[last] - close, 0.0));
        self.require(ZERO, planned, 0.0, None);
        self.require(last, planned, close, Some(Limit::Shift));
        let soonest_end = larger(close, self.points[last - DEPART].earliest);
        for from in 0..self.points.len() {
            let delayed = self.points[from];
            for delay in terms.tables.problem.delays() {
                let late_by = delay.factor * delayed.leg;
                if late_by > 0.0 && delayed.latest + late_by > soonest_end - terms.margin {
                    let weight = rate * terms.leg_probability * delay.probability;
                    self.charge(DEPART + from, planned, close - late_by, weight, Some(Limit::Shift));
                }
            }
        }
    }
}
