//! The units in which `assign` works: times from the start of the horizon, and costs of a size that suits HiGHS.

use crate::control::Control;
use crate::fault::Result;
use crate::model::{Assignment, FreshDays, Problem, Rates, Solution, SomeRates, Today, Window, median};
use crate::solve::highs::cost_scale;
use crate::solve::origin::Origin;

#[derive(Clone, Copy)]
pub struct Units {
    origin: Origin,
    /// A factor on every rate.
    scale: f64,
}

impl Units {
    pub fn of(problem: &Problem) -> Self {
        let rates = problem.rates_of(0);
        let depot = problem.fleet[0].start;
        let on_a_road = problem.customers().filter(|&site| problem.has_road(depot, site));
        let trip = |site: usize| {
            let way_out =
                rates.per_distance * problem.distance(depot, site) + rates.per_time * problem.travel(depot, site);
            rates.per_vehicle + 2.0 * way_out
        };
        Self { origin: Origin::of(problem), scale: median(on_a_road.map(trip)).map_or(1.0, cost_scale) }
    }

    pub fn local_problem(self, problem: &Problem) -> Problem {
        debug_assert_eq!(problem.fleet.len(), 1);
        let mut local = self.origin.local_problem(problem).into_owned();
        let Rates { per_distance, per_time, per_vehicle, overtime } = problem.rates_of(0);
        local.rates = Rates {
            per_distance: self.scale * per_distance,
            per_time: self.scale * per_time,
            per_vehicle: self.scale * per_vehicle,
            overtime: overtime.map(|rate| self.scale * rate),
        };
        local.fleet[0].rates = SomeRates::default();
        local
    }

    /// The local time of a moment of the user's.
    pub fn local_time(self, moment: f64) -> f64 {
        moment - self.origin.users_window(Window::new(0.0, 0.0)).open
    }

    pub fn local_window(self, window: Window) -> Window {
        Window::new(self.local_time(window.open), self.local_time(window.close))
    }

    pub fn users_cost(self, cost: f64) -> f64 {
        cost / self.scale
    }

    /// Priced and audited again, under the user's own `problem`.
    pub fn users_assignment(self, problem: &Problem, local: Assignment, control: &Control) -> Result<Assignment> {
        let windows: Vec<Window> = local.windows.into_iter().map(|window| self.origin.users_window(window)).collect();
        let mut days = Vec::with_capacity(local.days.len());
        for (day, solution) in local.days.into_iter().enumerate() {
            control.proceed()?;
            days.push(Solution::new(&problem.on_day(day, &windows), self.origin.users_plan(solution.plan)));
        }
        let fresh = local.fresh.map(|fresh| FreshDays {
            cost: self.users_cost(fresh.cost),
            average_cost: self.users_cost(fresh.average_cost),
            saving_deviation: fresh.saving_deviation.map(|deviation| self.users_cost(deviation)),
            ..fresh
        });
        let average_cost = local.average_cost.map(|cost| self.users_cost(cost));
        let today = local.today.map(|today| self.users_today(today));
        Ok(Assignment { average_cost, fresh, today, ..Assignment::of_days(problem, windows, days) })
    }

    fn users_today(self, mut today: Today) -> Today {
        for window in &mut today.windows {
            *window = self.origin.users_window(*window);
        }
        let of_days = today.fresh.iter_mut().flat_map(|day| [&mut day.assigned, &mut day.today]);
        let of_changes = today.changes.iter_mut().flat_map(|change| [&mut change.worth, &mut change.fresh_worth]);
        for cost in of_days.chain(of_changes).flatten().chain([&mut today.cost]) {
            *cost = self.users_cost(*cost);
        }
        today
    }
}
