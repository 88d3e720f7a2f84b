//! Moves routes to other vehicle types, and with that to other depots.

use super::ground::{FULL, Ground, Level};
use super::lane::Lane;
use super::state::{ABSENT, State};

/// The chances that a ruined route gets a vehicle type at random, and that all get the cheapest that will do.
const AT_RANDOM: f64 = 0.12;
const CHEAPEST: f64 = 0.4;

/// About what a route would cost with another vehicle type.
pub fn cost_with<const L: Level>(ground: &Ground, lane: &Lane, vehicle: usize) -> f64 {
    let (tables, kind, last) = (ground.tables, &ground.tables.vehicles[vehicle], &lane.nodes[lane.len()]);
    let ends = tables.distance(kind.start.last, lane.nodes[1].site as usize)
        + tables.distance(last.site as usize, kind.end.first);
    let distance = lane.sums.distance - lane.nodes[0].link - last.link + ends;
    let duration = if L == FULL { lane.timings[0].onward.duration } else { 0.0 };
    kind.rates.per_vehicle + kind.rates.per_distance * distance + kind.rates.per_time * duration
}

impl State<'_> {
    /// Follows a ruin, when the routes are at their lightest.
    #[inline]
    pub fn change_vehicles<const L: Level>(&mut self) {
        if self.blanks.len() < 2 {
            return;
        }
        let draw = self.dice.share();
        if draw < AT_RANDOM && !self.touched.is_empty() {
            let lane = self.touched[self.dice.below(self.touched.len())] as usize;
            self.shuffle_vehicle::<L>(lane);
        } else if draw < AT_RANDOM + CHEAPEST {
            (0..self.touched.len()).for_each(|place| self.economise::<L>(self.touched[place] as usize));
        }
    }

    /// If no vehicle of the new type is spare, one of its routes takes the old one in exchange.
    fn shuffle_vehicle<const L: Level>(&mut self, lane: usize) {
        let (old, types) = (self.lanes[lane].sums.vehicle, self.blanks.len());
        let new = (old + 1 + self.dice.below(types - 1)) % types;
        if self.lanes[lane].len() == 0 {
            return;
        }
        if self.spare[new] <= 0 {
            let (count, first) = (self.lanes.len(), self.dice.below(self.lanes.len()));
            let mut others = self.touched.iter().map(|&other| other as usize).chain((first..count).chain(0..first));
            let has_it = |&other: &usize| self.lanes[other].sums.vehicle == new && self.lanes[other].len() > 0;
            let Some(other) = others.find(has_it) else { return };
            self.force_vehicle::<L>(other, old);
        }
        self.force_vehicle::<L>(lane, new);
    }

    /// Stops go to the pool, from one end, until the rest keep the limits of the new type.
    fn force_vehicle<const L: Level>(&mut self, lane: usize, vehicle: usize) {
        let (ground, from_front) = (self.ground, self.dice.share() < 0.5);
        let mut sound = self.set_vehicle::<L>(lane, vehicle);
        while !sound && self.lanes[lane].len() > 0 {
            let position = if from_front { 1 } else { self.lanes[lane].len() };
            let site = self.lanes[lane].nodes[position].site;
            self.pool.push(site);
            self.lane_of[site as usize] = ABSENT;
            sound = self.edit::<L, _>(lane, |lane| {
                lane.nodes.remove(position);
                lane.relink::<L>(ground, position - 1);
                lane.refresh::<L>(ground)
            });
        }
    }

    fn economise<const L: Level>(&mut self, index: usize) {
        let (ground, lane) = (self.ground, &self.lanes[index]);
        let old = lane.sums.vehicle;
        let will_do = |&new: &usize| {
            new == old || self.spare[new] > 0 && lane.sums.load.fits(ground.tables.vehicles[new].capacity)
        };
        let types = (0..self.blanks.len()).filter(|_| lane.len() > 0).filter(will_do);
        let cheapest = types.map(|new| (cost_with::<L>(ground, lane, new), new)).min_by(|a, b| a.0.total_cmp(&b.0));
        if cheapest.is_some_and(|(_, new)| new != old && !self.set_vehicle::<L>(index, new)) {
            self.set_vehicle::<L>(index, old);
        }
    }

    /// Returns whether the route keeps every limit of its new type.
    pub fn set_vehicle<const L: Level>(&mut self, lane: usize, vehicle: usize) -> bool {
        let ground = self.ground;
        self.edit::<L, _>(lane, |lane| {
            lane.set_vehicle(ground, vehicle);
            lane.refresh::<L>(ground)
        })
    }
}
