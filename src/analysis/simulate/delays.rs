//! The delays of the papers: only legs are delayed, and no service starts before its planned time.

use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use rayon::prelude::*;

use super::{BATCHES, Missed, Tally, summed_up};
use crate::control::Control;
use crate::fault::Result;
use crate::model::{
    Break, Call, DelayModel, Disruptions, Plan, Problem, Profile, Purpose, Route, Simulation, TOLERANCE, Visit,
    plan_totals,
};

#[derive(Clone, Copy)]
pub struct Delays {
    pub model: DelayModel,
    pub chance: f64,
    pub spread: f64,
}

/// A route as it is planned.
struct Itinerary<'a> {
    depart: f64,
    calls: Vec<PlannedCall<'a>>,
    shift_close: f64,
    overtime_rate: f64,
}

struct PlannedCall<'a> {
    /// `None` at the end of an open route. Under traffic, it is the time at the factor 1.
    drive: Option<f64>,
    /// The traffic on the way, and the breaks that are taken in it.
    profile: Option<&'a Profile>,
    breaks: &'a [Break],
    /// The breaks and the setup, which take their time however late the vehicle is.
    pauses: f64,
    not_before: f64,
    service: f64,
    /// For a visit.
    promise: Option<Promise>,
}

#[derive(Clone, Copy)]
struct Promise {
    deadline: f64,
    tardiness_rate: f64,
}

impl<'a> PlannedCall<'a> {
    fn new(problem: &'a Problem, call: Call<'a>) -> Self {
        let promise = |visit: &Visit| Promise {
            deadline: problem.deadline(visit.site, visit.offer, visit.start),
            tardiness_rate: problem.sites[visit.site].tardiness,
        };
        let (not_before, promise) = match call.purpose {
            Purpose::Visit(visit) => (call.start, Some(promise(visit))),
            Purpose::Reload => (call.start, None),
            Purpose::Return => (call.breaks.last().map_or(f64::NEG_INFINITY, |pause| pause.end), None),
        };
        Self {
            drive: call.site.map(|site| problem.travel(call.from, site)),
            profile: call.site.and_then(|site| problem.profile(call.from, site)),
            breaks: call.breaks,
            pauses: call.pauses(),
            not_before,
            service: call.service,
            promise,
        }
    }
}

impl<'a> Itinerary<'a> {
    fn new(problem: &'a Problem, route: &'a Route) -> Self {
        Self {
            depart: route.depart,
            calls: route.calls(problem).map(|call| PlannedCall::new(problem, call)).collect(),
            shift_close: problem.fleet[route.vehicle].shift.close,
            overtime_rate: problem.rates_of(route.vehicle).overtime.unwrap_or(0.0),
        }
    }
}

/// Each batch has a random stream of its own.
pub fn simulate(
    problem: &Problem,
    plan: &Plan,
    delays: Delays,
    runs: usize,
    seed: u64,
    control: &Control,
) -> Result<Simulation> {
    let routes: Vec<Itinerary> = plan.routes.iter().map(|route| Itinerary::new(problem, route)).collect();
    let disruptions = problem.disruptions.clone().unwrap_or_default();
    let variance = libm::log1p(delays.spread * delays.spread);
    let mut random = Random::seed_from_u64(seed);
    let mut batches = Vec::with_capacity(BATCHES);
    for index in 0..BATCHES {
        random.jump();
        let roads =
            Roads { delays, disruptions: &disruptions, variance, random: random.clone(), until_disrupted: None };
        batches.push((roads, runs * (index + 1) / BATCHES - runs * index / BATCHES));
    }
    let legs = plan.legs(problem);
    let tallies = batches.into_par_iter().map(|(roads, runs)| drive(&routes, legs, roads, runs, control));
    let tallies: Vec<Tally> = tallies.collect::<Result<_>>()?;

    let totals = plan_totals(problem, plan);
    let certain = totals.cost - totals.tardiness_cost - totals.overtime_cost - totals.variation_cost;
    summed_up(problem, plan, delays.model, certain, &tallies, control)
}

/// Draws the travel times of one run after another, leg by leg.
struct Roads<'a> {
    delays: Delays,
    disruptions: &'a Disruptions,
    /// That of the logarithm of a lognormal factor.
    variance: f64,
    random: Random,
    /// How many legs of this run come before the one that is disrupted, if that is still to come.
    until_disrupted: Option<usize>,
}

impl Roads<'_> {
    fn begin_run(&mut self, legs: usize) {
        let is_disrupted = legs > 0 && self.random.random_bool(self.disruptions.probability);
        self.until_disrupted = is_disrupted.then(|| self.random.random_range(0..legs));
    }

    /// What the next leg takes, if it is planned to take `travel`.
    fn next_leg(&mut self, travel: f64) -> f64 {
        let is_disrupted = self.until_disrupted == Some(0);
        self.until_disrupted = self.until_disrupted.and_then(|legs| legs.checked_sub(1));
        let factor = match self.delays.model {
            DelayModel::OneDisruption if is_disrupted => 1.0 + self.draw_delay(),
            DelayModel::Independent if self.random.random_bool(self.delays.chance) => 1.0 + self.draw_delay(),
            DelayModel::OneDisruption | DelayModel::Independent => 1.0,
            DelayModel::Everyday => unreachable!("it has a simulation of its own"),
            DelayModel::Lognormal => {
                let normal: f64 = StandardNormal.sample(&mut self.random);
                libm::exp(self.variance.sqrt() * normal - self.variance / 2.0)
            }
        };
        travel * factor
    }

    /// A delay, as a share of a leg's travel time.
    fn draw_delay(&mut self) -> f64 {
        let mut left: f64 = self.random.random();
        for delay in &self.disruptions.delays {
            left -= delay.probability;
            if left < 0.0 {
                return delay.factor;
            }
        }
        self.disruptions.delays.last().map_or(0.0, |delay| delay.factor)
    }
}

/// `legs` are those that the routes drive.
fn drive(routes: &[Itinerary], legs: usize, mut roads: Roads, runs: usize, control: &Control) -> Result<Tally> {
    let visits = routes.iter().flat_map(|route| &route.calls).filter(|call| call.promise.is_some()).count();
    let mut tally = Tally { missed: vec![Missed::default(); visits], ..Tally::default() };
    let past = |limit: f64, time: f64| if time > limit + TOLERANCE { time - limit } else { 0.0 };
    for _ in 0..runs {
        control.proceed()?;
        roads.begin_run(legs);
        let mut late = tally.missed.iter_mut();
        let mut penalty = 0.0;
        let mut overtime = 0.0;
        for route in routes {
            let mut time = route.depart;
            for call in &route.calls {
                let drive = call.drive.map_or(0.0, |drive| roads.next_leg(drive));
                let drive = call
                    .profile
                    .map_or(drive, |profile| profile.driving_time(time, drive, call.breaks.iter().copied()));
                let start = (time + drive + call.pauses).max(call.not_before);
                time = start + call.service;
                let Some(promise) = call.promise else { continue };
                let late = late.next().expect("each visit has a tally");
                let tardiness = past(promise.deadline, start);
                late.runs += usize::from(tardiness > 0.0);
                late.lateness += tardiness;
                penalty += promise.tardiness_rate * tardiness;
            }
            overtime += past(route.shift_close, time);
            penalty += route.overtime_rate * past(route.shift_close, time);
        }
        tally.costs.push(penalty);
        tally.overtimes.push(overtime);
    }
    Ok(tally)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::plain_plan;
    use crate::model::samples::{cancelled, doubling, line, mixed, tour};

    fn run(problem: &Problem, sites: &[usize], model: DelayModel, runs: usize) -> Simulation {
        let delays = Delays { model, chance: 0.5, spread: 0.25 };
        simulate(problem, &plain_plan(problem, &[tour(sites)]), delays, runs, 1, &Control::default()).unwrap()
    }

    #[test]
    fn it_can_be_cancelled() {
        let problem = mixed(1, 2);
        let delays = Delays { model: DelayModel::Lognormal, chance: 0.0, spread: 0.25 };
        let stopped = simulate(&problem, &plain_plan(&problem, &[tour(&[1, 2])]), delays, 100, 1, &cancelled());
        assert_eq!(stopped.err(), Some(crate::fault::Error::Cancelled));
    }

    #[test]
    fn independent_delays_add_up() {
        // Each leg of 10 doubles with chance 1/2. The second stop has 15 to spare, so it is late only if both do.
        let mut problem = line(f64::INFINITY, &[(10.0, 0.0, f64::INFINITY), (20.0, 0.0, f64::INFINITY)]);
        problem.disruptions = doubling();
        problem.sites[2].quote = Some(15.0);
        problem.sites[2].tardiness = 2.0;
        let found = run(&problem, &[1, 2], DelayModel::Independent, 40_000);
        assert_eq!((found.visits[0].on_time, found.cost.p50, found.cost.p95), (1.0, 40.0, 50.0));
        assert!((found.visits[1].on_time - 0.75).abs() < 0.01 && (found.on_time - 0.875).abs() < 0.005);
        assert_eq!(run(&problem, &[1, 2], DelayModel::OneDisruption, 1000).on_time, 1.0);
    }

    #[test]
    fn a_lognormal_leg_keeps_its_mean_and_has_the_spread_asked_for() {
        // The way out takes no time and the shift has no length, so the overtime is the leg home, 100 on average.
        let mut problem = line(0.0, &[(0.0, 0.0, f64::INFINITY)]);
        problem.network.durations = Some(crate::model::Matrix::new(2, vec![0.0, 0.0, 100.0, 0.0]));
        let overtime = run(&problem, &[1], DelayModel::Lognormal, 100_000).overtime;
        assert!(
            (overtime.mean - 100.0).abs() < 0.4 && (overtime.standard_deviation - 25.0).abs() < 0.4,
            "{overtime:?}"
        );
    }

    #[test]
    fn one_disruption_confirms_the_expected_cost() {
        let mut planned_late = 0;
        for seed in 0..80 {
            let mut problem = mixed(seed, 5);
            problem.disruptions = Some(Disruptions { probability: 0.8, ..Disruptions::default() });
            if seed % 3 == 0 {
                problem.fleet[0].end = None;
            }
            // Two routes, in an order that often misses a window. No leg of theirs is closed.
            problem.network.distances = None;
            problem.network.durations = None;
            let tours =
                if seed % 2 == 0 { [tour(&[1, 2, 3]), tour(&[4, 5])] } else { [tour(&[1, 4, 2]), tour(&[5, 3])] };
            let plan = plain_plan(&problem, &tours);
            planned_late +=
                usize::from(plan.visits().any(|visit| visit.start > problem.permitted(visit.site, 0).close));
            let delays = Delays { model: DelayModel::OneDisruption, chance: 0.0, spread: 0.0 };
            let found = simulate(&problem, &plan, delays, 20_000, 1, &Control::default()).unwrap();
            let error = (found.cost_mean - plan_totals(&problem, &plan).cost).abs();
            assert!(error <= 4.0 * found.cost_standard_error + 1e-6, "seed {seed}: {error}");
        }
        assert!((15..=65).contains(&planned_late), "{planned_late} of 80 were planned late");
    }
}
