//! The one definition of what a plan earns and costs. Solvers keep faster forms, and tests hold them equal to this.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::variation::Expected;
use super::{Call, Plan, Problem, Purpose, Route, TOLERANCE, Visit};

/// What a plan or a route earns and costs. Tardiness and overtime are expectations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Totals {
    /// Revenue less cost.
    pub contribution: f64,
    /// The prices of the chosen offers.
    pub revenue: f64,
    /// The sum of every field that ends in `_cost`.
    pub cost: f64,
    /// The number of routes.
    #[serde(serialize_with = "whole_where_it_is")]
    pub routes: f64,
    pub distance: f64,
    /// The time from departure to return, summed over the routes.
    pub duration: f64,
    pub distance_cost: f64,
    pub time_cost: f64,
    pub vehicle_cost: f64,
    /// For planned starts outside their windows.
    pub early_late_cost: f64,
    /// For deadlines that a delay makes the vehicle miss.
    pub tardiness_cost: f64,
    pub overtime_cost: f64,
    /// The penalties for customers left out.
    pub declined_cost: f64,
    /// After `uncertainty`: what an average day adds to the planned cost of time and overtime, waiting for promises
    /// included. It is below 0 where the work is quicker than planned.
    #[serde(default)]
    pub variation_cost: f64,
}

/// A count reads as `13` in JSON. It has a fraction only as a mean over scenarios.
fn whole_where_it_is<S: serde::Serializer>(count: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    if serializer.is_human_readable() && count.fract() == 0.0 {
        serializer.serialize_u64(*count as u64)
    } else {
        serializer.serialize_f64(*count)
    }
}

impl Totals {
    /// The names of the fields, in the order of [`Self::values`].
    pub const NAMES: [&str; 14] = [
        "contribution",
        "revenue",
        "cost",
        "routes",
        "distance",
        "duration",
        "distance_cost",
        "time_cost",
        "vehicle_cost",
        "early_late_cost",
        "tardiness_cost",
        "overtime_cost",
        "declined_cost",
        "variation_cost",
    ];

    fn fields(&mut self) -> [&mut f64; 14] {
        [
            &mut self.contribution,
            &mut self.revenue,
            &mut self.cost,
            &mut self.routes,
            &mut self.distance,
            &mut self.duration,
            &mut self.distance_cost,
            &mut self.time_cost,
            &mut self.vehicle_cost,
            &mut self.early_late_cost,
            &mut self.tardiness_cost,
            &mut self.overtime_cost,
            &mut self.declined_cost,
            &mut self.variation_cost,
        ]
    }

    pub fn values(mut self) -> [f64; 14] {
        self.fields().map(|field| *field)
    }

    /// Adds `weight` times `other`.
    pub fn add(&mut self, other: Self, weight: f64) {
        for (field, value) in self.fields().into_iter().zip(other.values()) {
            *field += weight * value;
        }
    }

    /// The cost of earliness, lateness and overtime: Jabali's `Θ`.
    pub fn penalties(&self) -> f64 {
        self.early_late_cost + self.tardiness_cost + self.overtime_cost
    }

    /// The penalties as a percentage of the cost.
    pub fn penalty_ratio(&self) -> f64 {
        if self.cost > 0.0 { 100.0 * self.penalties() / self.cost } else { 0.0 }
    }

    fn summed(mut self) -> Self {
        self.cost = self.distance_cost + self.time_cost + self.vehicle_cost + self.penalties() + self.declined_cost;
        self.cost += self.variation_cost;
        self.contribution = self.revenue - self.cost;
        self
    }
}

pub fn plan_totals(problem: &Problem, plan: &Plan) -> Totals {
    let leg_probability = plan.leg_probability(problem);
    let mut totals = Totals::default();
    for route in &plan.routes {
        totals.add(route_totals(problem, route, leg_probability), 1.0);
    }
    for site in plan.unserved(problem) {
        totals.declined_cost += problem.sites[site].decline.unwrap_or(0.0);
    }
    totals.summed()
}

/// One route's part of the totals, in a plan whose legs are each delayed with `leg_probability`.
pub fn route_totals(problem: &Problem, route: &Route, leg_probability: f64) -> Totals {
    let rates = problem.rates_of(route.vehicle);
    let distance = route.distance(problem);
    let duration = route.returns(problem) - route.depart;
    let Lateness { tardiness_cost, overtime } = expected_lateness(problem, route, leg_probability);
    let mut totals = Totals {
        routes: 1.0,
        distance,
        duration,
        distance_cost: rates.per_distance * distance,
        time_cost: rates.per_time * duration,
        vehicle_cost: rates.per_vehicle,
        tardiness_cost,
        overtime_cost: rates.overtime.unwrap_or(0.0) * overtime,
        variation_cost: variation_cost(problem, route),
        ..Totals::default()
    };
    for visit in &route.visits {
        let site = &problem.sites[visit.site];
        let offer = site.offers[visit.offer];
        totals.revenue += offer.price;
        if let Some(flex) = site.flex {
            let early = (offer.window.open - visit.start).max(0.0);
            let late = (visit.start - offer.window.close).max(0.0);
            totals.early_late_cost += flex.early * early + flex.late * late;
        }
    }
    totals.summed()
}

fn variation_cost(problem: &Problem, route: &Route) -> f64 {
    let Some(variation) = &problem.variation else { return 0.0 };
    let rates = problem.rates_of(route.vehicle);
    let overtime_rate = rates.overtime.unwrap_or(0.0);
    if route.visits.is_empty() || (rates.per_time == 0.0 && overtime_rate == 0.0) {
        return 0.0;
    }
    let returns = route.returns(problem);
    let planned_overtime = (returns - problem.fleet[route.vehicle].shift.close).max(0.0);
    let expected = Expected::of(problem, variation, route);
    let added_time = expected.duration - (returns - route.depart);
    rates.per_time * added_time + overtime_rate * (expected.overtime - planned_overtime)
}

/// Expectations over the days on which a leg is delayed, and those on which none is.
struct Lateness {
    tardiness_cost: f64,
    /// The time past the shift.
    overtime: f64,
}

/// What the plan itself has of either counts on every day. Each delay of each leg adds what it makes of that, by its chance.
fn expected_lateness(problem: &Problem, route: &Route, leg_probability: f64) -> Lateness {
    let shift_close = problem.fleet[route.vehicle].shift.close;
    let planned_overtime = (route.returns(problem) - shift_close).max(0.0);
    let mut expected = Lateness { tardiness_cost: 0.0, overtime: planned_overtime };
    if problem.disruptions.is_none() {
        return expected;
    }
    let deadline = |visit: &Visit| problem.deadline(visit.site, visit.offer, visit.start);
    for visit in &route.visits {
        // Only a plan that the audit marks is late by more than rounding.
        let planned_tardiness = visit.start - deadline(visit);
        if planned_tardiness > TOLERANCE {
            expected.tardiness_cost += problem.sites[visit.site].tardiness * planned_tardiness;
        }
    }
    let calls: Vec<Call> = route.calls(problem).collect();
    for (leg, delayed) in calls.iter().enumerate() {
        for delay in problem.delays() {
            let chance = leg_probability * delay.probability;
            let mut ready = delayed.ready() + delay.factor * delayed.drive;
            for (index, call) in calls.iter().enumerate().skip(leg) {
                // A buffer has absorbed the delay.
                if ready <= call.start {
                    break;
                }
                match call.purpose {
                    Purpose::Visit(visit) => {
                        let added_tardiness = (ready - deadline(visit).max(visit.start)).max(0.0);
                        expected.tardiness_cost += chance * problem.sites[visit.site].tardiness * added_tardiness;
                    }
                    Purpose::Reload => {}
                    Purpose::Return => expected.overtime += chance * (ready - shift_close - planned_overtime).max(0.0),
                }
                ready += call.service + calls.get(index + 1).map_or(0.0, |next| next.drive + next.pauses());
            }
        }
    }
    expected
}

#[cfg(test)]
mod tests {
    use super::super::plain_plan;
    use super::super::samples::{assert_close, doubling, line, tour};
    use super::*;

    #[test]
    fn a_delay_is_charged_where_it_passes_a_deadline_or_the_shift() {
        // Out 10 to A (closes at 12), on 10 to B (closes at 24), home 20, in a shift of 42. Each leg doubles with
        // chance 1/3. Leg one: A 8 late, B 6, overtime 8. Leg two: B 6 late, overtime 8. Leg three: overtime 18.
        let mut problem = line(42.0, &[(10.0, 0.0, 12.0), (20.0, 0.0, 24.0)]);
        problem.disruptions = doubling();
        problem.rates.overtime = Some(3.0);
        for site in problem.customer_sites_mut() {
            site.tardiness = 6.0;
        }
        let totals = plan_totals(&problem, &Plan { routes: vec![Route::new(&tour(&[1, 2]), 0.0, [10.0, 20.0])] });
        assert!((totals.tardiness_cost - 6.0 * 20.0 / 3.0).abs() < 1e-9);
        assert!((totals.overtime_cost - 34.0).abs() < 1e-9);
        assert!((totals.contribution + 40.0 + 40.0 + 34.0).abs() < 1e-9);
    }

    /// One customer 10 away, at a rate of 1, where one leg is sure to double.
    fn tardiness(close: f64, end: Option<usize>) -> f64 {
        let mut problem = line(100.0, &[(10.0, 0.0, close)]);
        problem.disruptions = doubling();
        problem.sites[1].tardiness = 1.0;
        problem.fleet[0].end = end;
        plan_totals(&problem, &plain_plan(&problem, &[tour(&[1])])).tardiness_cost
    }

    #[test]
    fn an_open_route_has_no_leg_home_to_share_the_delays() {
        assert_close(tardiness(10.0, Some(0)), 5.0);
        assert_close(tardiness(10.0, None), 10.0);
    }

    #[test]
    fn a_visit_that_is_planned_late_is_late_on_every_day() {
        // 15 late when the way out doubles, and 5 when the way home does.
        assert_close(tardiness(5.0, Some(0)), 10.0);
    }
}
