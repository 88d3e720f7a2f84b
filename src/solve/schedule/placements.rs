//! The legs on which a tour takes its breaks, where penalties decide: each placement has a timing problem of its own.

use super::Scheduler;
use crate::model::{Agenda, EPSILON, Enough, Placement, Tour};
use crate::solve::tables::Tables;

/// How many placements are timed, beside the shortest and the shortest within the customers' own windows: for a search,
/// and for `schedule`. That is all of them for a search with one break in a span, as a rule, and for `schedule` with two breaks.
pub const TRIED_IN_SEARCH: usize = 10;
pub const TRIED_IN_SCHEDULE: usize = 500;

impl Scheduler {
    /// The cheapest placement that it finds, with at most one break more than the shortest has. `None` if the breaks fit nowhere.
    pub(super) fn best_placement(
        &mut self,
        tables: &Tables,
        tour: &Tour,
        leg_probability: f64,
        most_tried: usize,
    ) -> Option<Placement> {
        let problem = tables.problem;
        let agenda = tables.agenda(tour);
        let mut best = agenda.shortest_placement()?;
        if !tables.has_penalties {
            return Some(best);
        }
        let mut least = self.cost_with(tables, tour, leg_probability, Some(&best))?;
        let without_rest = self.problem.fixed_cost_before_breaks();
        let work: f64 = (0..agenda.steps.len() - 1).map(|leg| agenda.lag(leg)).sum();
        let per_time = tables.vehicles[tour.vehicle].rates.per_time;
        let cost_of_time = |placement: &Placement| without_rest + per_time * (placement.duration - work);
        let floor = cost_of_time(&best) + EPSILON;
        let fewest = best.pauses.len();
        let shortest = best.clone();
        // Returns whether another may cost less still.
        let mut try_one = |placement: &Placement| {
            if least > floor
                && cost_of_time(placement) < least
                && *placement != shortest
                && let Some(cost) = self.cost_with(tables, tour, leg_probability, Some(placement))
                && cost < least - EPSILON
            {
                least = cost;
                best = placement.clone();
            }
            least > floor && !tables.haste.is_due()
        };
        let mut may_gain = try_one(&shortest);
        if may_gain && tables.activities.has_soft_windows {
            let own_windows = Agenda::of(problem, tour, |stop| tables.visit(stop).soft_window);
            may_gain = own_windows.shortest_placement().is_none_or(|placement| try_one(&placement));
        }
        let mut left = most_tried;
        for (least_breaks, most_breaks) in [(0, fewest), (fewest + 1, fewest + 1)] {
            if !may_gain || left == 0 {
                break;
            }
            agenda.placements_within(most_breaks, |placement| {
                if placement.pauses.len() >= least_breaks {
                    left -= 1;
                    may_gain = try_one(placement);
                }
                if may_gain && left > 0 { Enough::No { longest: f64::INFINITY } } else { Enough::Yes }
            });
        }
        Some(best)
    }
}
