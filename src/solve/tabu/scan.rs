//! One iteration's look at the neighbourhood.
//!
//! A move meets three tests, each dearer and tighter than the last: its arcs alone, then its routes joined from their
//! summaries, both in constant time, and for the few that are left the choice of offers.

use super::moves::{Move, Remade};
use super::state::{Lane, State};
use crate::control::Control;
use crate::fault::Result;
use crate::model::{Load, NEVER, SLACK};
use crate::solve::pricer::Pricer;
use crate::solve::segment::Segment;

/// Or-opt moves up to this many stops at once.
const LONGEST_SHIFT: usize = 3;

pub struct Scan<'a, 'b> {
    state: &'a State<'a>,
    lanes: &'a [Lane],
    pricer: &'a mut Pricer<'b>,
    /// The cost of the best feasible plan so far. A tabu move that beats it is allowed: the aspiration criterion.
    record: f64,
    /// What ending a route saves.
    vehicle_saving: f64,
    best: Option<Move>,
    /// The best move's value by the criterion. Less is better.
    value: f64,
}

impl<'a, 'b> Scan<'a, 'b> {
    pub fn new(state: &'a State<'a>, pricer: &'a mut Pricer<'b>, record: f64) -> Self {
        let vehicle = &state.tables.vehicles[0];
        let too_many = if state.routes() > vehicle.count { 1e9 } else { 0.0 };
        let vehicle_saving = vehicle.rates.per_vehicle + too_many;
        Self { state, lanes: &state.lanes, pricer, record, vehicle_saving, best: None, value: NEVER }
    }

    pub fn best_move(mut self, neighbours: &[Vec<u32>], control: &Control) -> Result<Option<Move>> {
        let state = self.state;
        let spare = (state.routes() < state.tables.vehicles[0].count).then_some(state.routes());
        for site in state.tables.problem.customers() {
            control.proceed()?;
            let (a, i) = state.places[site];
            let stops = self.lanes[a].summary.len();
            for length in 0..LONGEST_SHIFT {
                // The stretch that starts here goes behind a neighbour; the one that ends here goes before it.
                let others = neighbours[site].iter().map(|&other| state.places[other as usize]);
                if i + length <= stops {
                    self.shifts(a, i, i + length, others.clone().chain(spare.map(|b| (b, 0))));
                }
                if length < i {
                    self.shifts(a, i - length, i, others.map(|(b, j)| (b, j - 1)));
                }
            }
            let others = neighbours[site].iter().map(|&other| state.places[other as usize]);
            for (b, j) in others.chain(spare.map(|b| (b, 1))).filter(|&(b, _)| b != a) {
                self.cross(a, i, b, j - 1);
            }
        }
        Ok(self.best)
    }

    /// Whether what lies up to `i` on one route can be followed by `next` in time.
    #[inline]
    fn reaches(&self, lane: &Lane, i: usize, next: &Segment) -> bool {
        let before = &lane.summary.upto[i];
        before.span.finish() + self.state.tables.travel(before.last, next.first) <= next.span.latest + SLACK
    }

    fn cross(&mut self, a: usize, i: usize, b: usize, j: usize) {
        let (state, one, other) = (self.state, &self.lanes[a], &self.lanes[b]);
        let (our_tail, their_tail) = (&one.summary.onward[i + 1], &other.summary.onward[j + 1]);
        if !self.reaches(one, i, their_tail) || !self.reaches(other, j, our_tail) {
            return;
        }
        let arcs = state.link(one.summary.site(i), their_tail.first)
            + state.link(other.summary.site(j), our_tail.first)
            - one.links[i]
            - other.links[j];
        let moved = (our_tail.load - their_tail.load, our_tail.stops as isize - their_tail.stops as isize);
        self.between_routes(Move::Cross { a, i, b, j }, one, other, arcs, moved);
    }

    fn shifts(&mut self, a: usize, from: usize, to: usize, places: impl Iterator<Item = (usize, usize)>) {
        let (state, one) = (self.state, &self.lanes[a]);
        let stretch = one.stretch(state.tables, super::moves::Piece { lane: a, from, to });
        let taken_out =
            state.link(one.summary.site(from - 1), one.summary.site(to + 1)) - one.links[from - 1] - one.links[to];
        for (b, after) in places {
            let other = &self.lanes[b];
            let misplaced =
                if a == b { (from - 1..=to).contains(&after) } else { !self.reaches(other, after, &stretch) };
            if misplaced {
                continue;
            }
            let (before, next) = (other.summary.site(after), other.summary.site(after + 1));
            let arcs =
                taken_out + state.link(before, stretch.first) + state.link(stretch.last, next) - other.links[after];
            let candidate = Move::Shift { a, from, to, b, after };
            if a != b {
                self.between_routes(candidate, one, other, arcs, (stretch.load, stretch.stops as isize));
            } else if arcs - one.waste < self.value {
                self.weigh(candidate, 0.0);
            }
        }
    }

    /// A move that takes `load` and `stops` from route `one` to route `other`, and changes the cost of arcs by `arcs`.
    #[inline]
    fn between_routes(&mut self, candidate: Move, one: &Lane, other: &Lane, arcs: f64, (load, stops): (Load, isize)) {
        let (state, vehicle) = (self.state, &self.state.tables.vehicles[0]);
        let (mut estimate, mut vehicles) = (0.0, 0.0);
        for (lane, stops) in [(one, -stops), (other, stops)] {
            let before = lane.summary.len();
            let after = before.saturating_add_signed(stops);
            let penalties = lane.price.total - lane.price.routing;
            estimate += state.rules.weight * state.rules.criterion.marginal_penalty(penalties, before, after);
            vehicles += f64::from(i8::from(after > 0) - i8::from(before > 0));
        }
        let bound = arcs + vehicles * self.vehicle_saving + estimate - one.waste - other.waste;
        let relief = state.capacity_penalty * (one.overload + other.overload);
        if bound - relief >= self.value {
            return;
        }
        let loads = [one.summary.whole().load - load, other.summary.whole().load + load];
        let overload =
            state.capacity_penalty * loads.iter().map(|load| load.excess(vehicle.capacity)).sum::<f64>() - relief;
        if bound + overload < self.value {
            self.weigh(candidate, estimate + overload + vehicles * (self.vehicle_saving - vehicle.rates.per_vehicle));
        }
    }

    fn joined(&self, route: &Remade) -> Option<Segment> {
        let tables = self.state.tables;
        let mut stretches = route.pieces().iter().map(|&piece| self.lanes[piece.lane].stretch(tables, piece));
        let first = stretches.next()?;
        let whole = stretches.try_fold(first, |route, stretch| tables.join(&route, &stretch))?;
        (whole.stops == 0 || tables.vehicles[0].allows(&whole)).then_some(whole)
    }

    /// Takes the move as the best so far if it is. `extra` is all of its value but the change in routing cost.
    fn weigh(&mut self, candidate: Move, extra: f64) -> Option<()> {
        let (state, lanes, vehicle) = (self.state, self.lanes, &self.state.tables.vehicles[0]);
        let remade = candidate.remade(lanes);
        let (mut value, mut bounds, mut overload) = (extra, [0.0; 2], 0.0);
        for (route, bound) in remade.iter().flatten().zip(&mut bounds) {
            let whole = self.joined(route)?;
            *bound = vehicle.routing(&whole);
            value += *bound - lanes[route.lane].price.routing;
            overload += whole.load.excess(vehicle.capacity) - lanes[route.lane].overload;
        }
        for (route, bound) in remade.iter().flatten().zip(bounds).filter(|_| state.tables.has_choices) {
            (value < self.value).then_some(())?;
            value += self.pricer.routing(0, route.sites(lanes))? - bound;
        }
        (value < self.value).then_some(())?;
        let (cut, joined) = candidate.arcs(lanes);
        (!cut.is_empty()).then_some(())?;
        if joined.into_iter().any(|arc| state.is_tabu(arc)) {
            (state.overload() + overload < SLACK && self.true_cost(&remade)? < self.record - 1e-7).then_some(())?;
        }
        (self.best, self.value) = (Some(candidate), value);
        Some(())
    }

    /// The cost of the plan after a move, at the present chance of a delay.
    fn true_cost(&mut self, remade: &[Option<Remade>; 2]) -> Option<f64> {
        let leg_probability = self.state.leg_probability(self.state.routes());
        remade.iter().flatten().try_fold(self.state.cost(), |cost, route| {
            let price = self.pricer.price(0, route.sites(self.lanes), leg_probability)?;
            Some(cost + price.total - self.lanes[route.lane].price.total)
        })
    }
}

#[cfg(test)]
impl Scan<'_, '_> {
    /// The value that the scan gives one move, after every bound, when the best so far is `to_beat`.
    pub fn value_of(mut self, candidate: Move, to_beat: f64) -> Option<f64> {
        self.value = to_beat;
        match candidate {
            Move::Cross { a, i, b, j } => self.cross(a, i, b, j),
            Move::Shift { a, from, to, b, after } => self.shifts(a, from, to, [(b, after)].into_iter()),
        }
        self.best.map(|_| self.value)
    }
}
