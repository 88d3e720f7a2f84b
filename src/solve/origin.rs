//! Counts a problem's times from the start of its horizon.
//!
//! Near 1.8e9, which is today in Unix seconds, two neighbouring `f64` are 2e-7 apart. That is more than the solvers'
//! tolerance and HiGHS's. So each solver works on a problem with small times, and moves its result back.

use std::borrow::Cow;

use crate::model::{Due, Plan, Problem, Window};

/// An origin is a multiple of this. Subtracting it is then exact, and minutes after midnight stay as they are.
const STEP: f64 = 4096.0;

/// The origin for times near `moment`.
#[inline]
pub fn origin_near(moment: f64) -> f64 {
    // A cast stands in for `trunc`, which is a library call on plain x86-64.
    (moment / STEP) as i64 as f64 * STEP
}

/// The moment, in the user's times, that a solver calls 0.
#[derive(Clone, Copy)]
pub struct Origin(f64);

impl Origin {
    /// Just before the first shift or window opens, or the first release. What opens at 0 has usually been given no opening at all.
    pub fn of(problem: &Problem) -> Self {
        let shifts = problem.fleet.iter().map(|vehicle| vehicle.shift.open);
        let windows = problem.customer_sites().iter().flat_map(|site| &site.offers).map(|offer| offer.window.open);
        let releases = problem.customer_sites().iter().filter_map(|site| site.release);
        let first = shifts.chain(windows).chain(releases).filter(|&open| open != 0.0).reduce(f64::min);
        Self(first.map_or(0.0, origin_near))
    }

    /// The problem as a solver sees it. Without a service level it plans as if nothing varied.
    pub fn local_problem(self, problem: &Problem) -> Cow<'_, Problem> {
        let mut local = Cow::Borrowed(problem);
        if problem.variation.is_some() && problem.on_time().is_none() {
            local.to_mut().variation = None;
        }
        if self.0 != 0.0 {
            let local = local.to_mut();
            for offer in local.sites.iter_mut().flat_map(|site| &mut site.offers) {
                offer.window = self.local_window(offer.window);
            }
            for release in local.sites.iter_mut().filter_map(|site| site.release.as_mut()) {
                *release = self.local_limit(*release);
            }
            if let Some(traffic) = &mut local.network.traffic {
                *traffic = traffic.retimed(|moment| self.local_limit(moment));
            }
            for vehicle in &mut local.fleet {
                vehicle.shift = self.local_window(vehicle.shift);
                for rule in &mut vehicle.breaks {
                    if let Due::Between(span) = &mut rule.due {
                        *span = self.local_window(*span);
                    }
                }
            }
        }
        local
    }

    pub fn local_plan(self, plan: &Plan) -> Plan {
        moved_plan(plan.clone(), -self.0)
    }

    pub fn users_plan(self, plan: Plan) -> Plan {
        moved_plan(plan, self.0)
    }

    pub fn users_window(self, window: Window) -> Window {
        Window::new(window.open + self.0, window.close + self.0)
    }

    fn local_window(self, window: Window) -> Window {
        Window::new(self.local_limit(window.open), self.local_limit(window.close))
    }

    /// Reading 1800000353.3 has rounded it by 1e-7, which is enough to miss a deadline that is met exactly. So this gives
    /// the shortest decimal that reads as the same moment.
    fn local_limit(self, moment: f64) -> f64 {
        let local = moment - self.0;
        let mut decimals = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6].into_iter().map(|unit| (local * unit).round() / unit);
        decimals.find(|decimal| decimal + self.0 == moment).unwrap_or(local)
    }
}

fn moved_plan(mut plan: Plan, by: f64) -> Plan {
    for route in &mut plan.routes {
        route.shift(by);
    }
    plan
}
