//! The orders, fees and cost of a case by slot and by zone, for the report and the export alike.

use indexmap::IndexMap;

use super::{Call, Case, Menu, Problem, Route, Window, however_typed, overlap, route_totals};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SlotSum {
    /// The requests from a zone, with `book`.
    pub requests: usize,
    pub orders: usize,
    pub fees: f64,
    /// The orders that are on a route, and their part of its cost.
    pub served: usize,
    pub cost: f64,
    /// The time in a slot that vehicles drive or serve, and that they could.
    pub worked: f64,
    pub available: f64,
    /// The requests that left for lack of room.
    pub lost: usize,
    /// The days on which a slot closed, and the sum of the shares of the requests that had come by then.
    pub days_closed: usize,
    pub closed_at: f64,
}

impl SlotSum {
    pub fn add(&mut self, other: &Self) {
        self.requests += other.requests;
        self.orders += other.orders;
        self.fees += other.fees;
        self.served += other.served;
        self.cost += other.cost;
        self.worked += other.worked;
        self.available += other.available;
        self.lost += other.lost;
        self.days_closed += other.days_closed;
        self.closed_at += other.closed_at;
    }

    pub fn mean_fee(&self) -> Option<f64> {
        (self.orders > 0).then(|| self.fees / self.orders as f64)
    }

    pub fn cost_per_order(&self) -> Option<f64> {
        (self.served > 0).then(|| self.cost / self.served as f64)
    }

    pub fn fill(&self) -> Option<f64> {
        (self.available > 0.0).then(|| self.worked / self.available)
    }

    /// The share of the requests that had come when it closed, on the days that it did.
    pub fn closed_after(&self) -> Option<f64> {
        (self.days_closed > 0).then(|| self.closed_at / self.days_closed as f64)
    }
}

pub struct SlotSums {
    /// In the order of the menu.
    pub slots: Vec<(Window, SlotSum)>,
    /// The title of the zones' column, and each zone by its text in lower case, with the text as it was first written.
    pub column: Option<String>,
    pub zones: IndexMap<String, (String, SlotSum)>,
    /// Without `book`: the orders that no slot overlaps.
    pub outside: usize,
}

impl SlotSums {
    /// `None` without a menu.
    pub fn of(case: &Case) -> Option<Self> {
        let problem = &case.problem;
        let menu = problem.menu.as_deref()?;
        let booking = problem.booking.as_deref();
        let mut sums = Self {
            slots: menu.slots.iter().map(|&slot| (slot, time_in(case, slot))).collect(),
            column: booking.map_or(&menu.column, |booking| &booking.column).clone(),
            zones: IndexMap::new(),
            outside: 0,
        };
        sums.add_orders(problem, menu, &cost_shares(case));
        let Some(booking) = booking else { return Some(sums) };
        sums.outside = 0;
        for request in &booking.requests {
            let lost = usize::from(request.is_lost());
            sums.add_to_zone(&request.zone, &SlotSum { requests: 1, lost, ..SlotSum::default() });
            if let Some(slot) = request.missed {
                sums.slots[slot].1.lost += lost;
            }
        }
        for ((_, sum), closed_after) in sums.slots.iter_mut().zip(&booking.closed_after) {
            if let Some(requests) = *closed_after {
                sum.days_closed = 1;
                sum.closed_at = requests as f64 / booking.requests.len() as f64;
            }
        }
        Some(sums)
    }

    fn add_orders(&mut self, problem: &Problem, menu: &Menu, costs: &[Option<f64>]) {
        for site in problem.customers() {
            let Some(slotting) = &problem.sites[site].slotting else { continue };
            let served = usize::from(costs[site].is_some());
            let order = SlotSum {
                orders: 1,
                fees: slotting.fee,
                served,
                cost: costs[site].unwrap_or(0.0),
                ..SlotSum::default()
            };
            self.slots[slotting.slot].1.add(&order);
            self.outside += usize::from(menu.is_outside(slotting));
            let zone = problem.kept(site).find(|(title, _)| Some(*title) == self.column.as_deref());
            self.add_to_zone(zone.map_or("", |(_, text)| text), &order);
        }
    }

    fn add_to_zone(&mut self, zone: &str, sum: &SlotSum) {
        if self.column.is_some() {
            self.zones.entry(however_typed(zone)).or_insert_with(|| (zone.to_owned(), SlotSum::default())).1.add(sum);
        }
    }

    /// Adds another day. A slot that this one lacks comes last.
    pub fn add(&mut self, other: &Self) {
        for (slot, sum) in &other.slots {
            match self.slots.iter_mut().find(|(own, _)| own == slot) {
                Some((_, own)) => own.add(sum),
                None => self.slots.push((*slot, *sum)),
            }
        }
        for (zone, sum) in other.zones.values() {
            self.add_to_zone(zone, sum);
        }
        self.outside += other.outside;
    }

    pub fn total(&self) -> SlotSum {
        let mut total = SlotSum::default();
        for (_, sum) in &self.slots {
            total.add(sum);
        }
        total
    }
}

/// The vehicles are those of the fleet, or those of the plan where the fleet has no limit.
fn time_in(case: &Case, slot: Window) -> SlotSum {
    let problem = &case.problem;
    let Some(plan) = case.plan() else { return SlotSum::default() };
    let within = |from: f64, to: f64| overlap(slot, Window::new(from, to)).max(0.0);
    let at_work = |call: Call| within(call.departure, call.ready()) + within(call.start, call.end());
    let of_type = |(index, vehicle): (usize, &super::VehicleType)| {
        vehicle.count.unwrap_or_else(|| plan.routes_of(index)) as f64
            * within(vehicle.shift.open, problem.latest_return(index))
    };
    SlotSum {
        worked: plan.routes.iter().flat_map(|route| route.calls(problem)).map(at_work).sum(),
        available: problem.fleet.iter().enumerate().map(of_type).sum(),
        ..SlotSum::default()
    }
}

/// By site, its part of the cost if it is served: that of `value`, or else a share of its route's.
fn cost_shares(case: &Case) -> Vec<Option<f64>> {
    let problem = &case.problem;
    let mut shares = vec![None; problem.sites.len()];
    let Some(plan) = case.plan() else { return shares };
    let leg_probability = plan.leg_probability(problem);
    for route in &plan.routes {
        let weights = times_taken(problem, route);
        let cost_per_weight = route_totals(problem, route, leg_probability).cost / weights.iter().sum::<f64>();
        for (visit, weight) in route.visits.iter().zip(weights) {
            let valued =
                case.findings.valuation.as_ref().map(|found| found.customers[visit.site - problem.depots].cost_share);
            shares[visit.site] = Some(valued.unwrap_or(weight * cost_per_weight));
        }
    }
    shares
}

/// For each visit, its service and half of the time from and to the customers beside it. The ways to the depot are
/// nobody's. None is 0, so that a route has something to go by.
fn times_taken(problem: &Problem, route: &Route) -> Vec<f64> {
    let mut times: Vec<f64> = route.visits.iter().map(|visit| problem.sites[visit.site].service + 1e-9).collect();
    for (position, (_, call)) in route.visit_calls(problem).enumerate().skip(1) {
        if call.from >= problem.depots {
            let half = (call.drive + call.setup + call.buffer()) / 2.0;
            times[position - 1] += half;
            times[position] += half;
        }
    }
    times
}
