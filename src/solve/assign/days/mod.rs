//! The days, which are the paper's scenarios, as every method sees them, and the time that the methods share.

mod windows;

use std::sync::atomic::{AtomicI64, Ordering};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::Request;
use super::grid::Grid;
use crate::control::Control;
use crate::fault::Result;
use crate::model::{Assignment, EPSILON, Problem, Solution, Stop, TOLERANCE, Tour, Window, plain_plan, plan_totals};
use crate::solve::route::Vehicle;
use crate::solve::search::{AnnealOptions, Budget, NEIGHBOURS, Subproblem};
use crate::solve::tables::Tables;

/// The share of a time limit by which bounds and proofs stop. The rest is for the fresh days. Our choice.
pub const PROOFS_END: f64 = 0.93;
/// How many steps of a tree search there are between two calls of [`Days::is_late`].
pub const STEPS_PER_CHECK: u64 = 1024;
/// A proof looks only for plans that are better than the best by this share of the cost. Our choice.
pub const OPTIMALITY_TOLERANCE: f64 = 1e-7;

/// No window is put further than this from the starts that routes may need. It leaves a day in seconds alone, and keeps
/// hours that open at 0 among Unix seconds from putting huge numbers into the LPs.
const FAR: f64 = 86_400.0;

/// How many iterations of `optimize` one thread is assumed to get through on a single day, to fit a search to a time limit.
pub const ITERATIONS_PER_SECOND: f64 = 100_000.0;

/// The site of the one depot that `assign` knows.
pub const DEPOT: usize = 0;

/// The sites of each route of one day. The depot among them is a reload.
pub type Routes = Vec<Vec<usize>>;

/// Windows, and routes for each day that keep them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Draft {
    /// By site, when its window opens: the paper's `y`.
    pub opens: Vec<f64>,
    pub routes: Vec<Routes>,
    /// The expected cost.
    pub cost: f64,
}

pub struct Days<'a> {
    pub problem: &'a Problem,
    /// With each customer's hours for its window.
    pub tables: Tables<'a>,
    pub widths: &'a [f64],
    /// By site, the earliest and the latest that its window may open.
    pub ranges: Vec<Window>,
    /// The openings that `step` allows.
    pub grid: Option<Grid>,
    /// By site, when today's window opens, if the search starts from those. They need not be on the grid.
    pub today: Option<Vec<f64>>,
    /// By day, fresh ones too: the sites that have a demand, in ascending order.
    pub visited: Vec<Vec<usize>>,
    /// The number of days that are not fresh.
    pub count: usize,
    pub neighbours: Vec<Vec<u32>>,
    pub seed: u64,
    pub control: &'a Control,
    began: Instant,
    time: Option<Duration>,
    /// How often a proof may still call [`Self::is_late`]. Unlike a time, that gives the same result on any machine.
    pub checks_left: AtomicI64,
}

impl<'a> Days<'a> {
    pub fn new(problem: &'a Problem, widths: &'a [f64], request: &Request, control: &'a Control) -> Result<Self> {
        let began = Instant::now();
        let tables = Tables::new(problem);
        Ok(Self {
            problem,
            widths,
            ranges: opening_ranges(&tables, widths, control)?,
            grid: None,
            today: None,
            visited: (0..problem.scenarios.len()).map(|day| problem.visited(day)).collect(),
            count: problem.fitted_days(),
            neighbours: tables.neighbours(NEIGHBOURS, control)?,
            tables,
            seed: request.seed,
            control,
            began,
            time: request.time,
            checks_left: AtomicI64::new(i64::MAX),
        })
    }

    /// The same days, for a search that starts from windows with these openings.
    pub fn starting_from(mut self, opens: Vec<f64>) -> Self {
        for (range, &open) in self.ranges.iter_mut().zip(&opens) {
            *range = range.hull(Window::new(open, open));
        }
        Self { today: Some(opens), ..self }
    }

    #[inline]
    pub fn todays_open(&self, site: usize) -> Option<f64> {
        self.today.as_ref().map(|opens| opens[site])
    }

    /// The customers whose window does not open as it does today. None, unless the search starts from today.
    pub fn changed(&self, opens: &[f64]) -> impl Iterator<Item = usize> {
        let has_moved = |&site: &usize| self.todays_open(site).is_some_and(|today| today != opens[site]);
        self.problem.customers().filter(has_moved)
    }

    /// Whether a window may open anywhere in its range, as the paper has it.
    pub fn has_free_openings(&self) -> bool {
        self.grid.is_none() && self.today.is_none()
    }

    pub fn is_visited(&self, day: usize, site: usize) -> bool {
        self.problem.sites[site].demands[day].is_some()
    }

    pub fn vehicle(&self) -> &Vehicle {
        &self.tables.vehicles[0]
    }

    pub fn probability(&self, day: usize) -> f64 {
        self.problem.scenarios[day].probability
    }

    #[inline]
    pub fn demand(&self, day: usize, site: usize) -> f64 {
        self.problem.sites[site].demands[day].unwrap_or(0.0)
    }

    /// The demands of the customers that a day visits.
    pub fn demands(&self, day: usize) -> Vec<f64> {
        self.visited[day].iter().map(|&site| self.demand(day, site)).collect()
    }

    /// Whether one vehicle can carry `load`. Scenarios have one dimension.
    #[inline]
    pub fn can_carry(&self, load: f64) -> bool {
        load <= self.vehicle().capacity.main() + EPSILON
    }

    /// A lower bound on the number of routes that carry `demand`.
    #[inline]
    pub fn routes_to_carry(&self, demand: f64) -> usize {
        (demand / self.vehicle().capacity.main() - EPSILON).ceil() as usize
    }

    /// A lower bound on the number of routes of a day.
    pub fn fewest_routes(&self, day: usize) -> usize {
        if self.visited[day].is_empty() {
            return 0;
        }
        let demand: f64 = self.visited[day].iter().map(|&site| self.demand(day, site)).sum();
        self.routes_to_carry(demand).max(1)
    }

    /// The cost of an arc's distance, with that of the vehicle on the ones out of the depot.
    #[inline]
    pub fn arc_cost(&self, from: usize, to: usize) -> f64 {
        let vehicle = self.vehicle();
        let fixed_cost = if from < self.problem.depots { vehicle.rates.per_vehicle } else { 0.0 };
        vehicle.driving_cost(self.tables.distance(from, to), 0.0) + fixed_cost
    }

    /// The least time from the start of service at one site to the start at the next.
    #[inline]
    pub fn time_lag(&self, from: usize, to: usize) -> f64 {
        self.problem.sites[from].service + self.tables.travel(from, to)
    }

    /// `entry` for each arc of a day, by origin and then destination. Its customers come first, and the depot last.
    pub fn matrix(&self, day: usize, entry: impl Fn(usize, usize) -> f64) -> Result<Vec<f64>> {
        let visited = &self.visited[day];
        let mut matrix = Vec::with_capacity((visited.len() + 1).pow(2));
        for &from in visited.iter().chain([&self.vehicle().start]) {
            self.control.proceed()?;
            for &to in visited.iter().chain([&self.vehicle().end]) {
                matrix.push(entry(from, to));
            }
        }
        Ok(matrix)
    }

    /// The time that is left of the share `until` of the limit, if there is a limit.
    pub fn time_left(&self, until: f64) -> Option<Duration> {
        self.time.map(|time| time.mul_f64(until).saturating_sub(self.began.elapsed()))
    }

    /// Whether a proof has to stop, to leave time for the fresh days. Fails once the run is cancelled.
    pub fn is_late(&self) -> Result<bool> {
        let checks_left = self.checks_left.fetch_sub(1, Ordering::Relaxed);
        self.control.proceed()?;
        Ok(checks_left <= 0 || self.is_past(PROOFS_END))
    }

    /// Whether the share `until` of a time limit is spent.
    pub fn is_past(&self, until: f64) -> bool {
        self.time_left(until).is_some_and(|left| left.is_zero())
    }

    /// The time for each of `jobs` that run side by side and are to end by the share `until` of the limit.
    pub fn time_for_each(&self, jobs: usize, until: f64) -> Option<Duration> {
        let left = self.time_left(until)?;
        let batches = jobs.div_ceil(rayon::current_num_threads()).max(1);
        Some(left.div_f64(batches as f64))
    }

    /// `iterations` for each of `jobs` searches that run side by side, or less if that would pass the share `until` of the limit.
    pub fn budget(&self, iterations: usize, jobs: usize, until: f64) -> Budget {
        match self.time_for_each(jobs, until) {
            Some(time) if time.as_secs_f64() * ITERATIONS_PER_SECOND < iterations as f64 => Budget::Time(time),
            _ => Budget::Iterations(iterations as u64),
        }
    }

    pub fn windows(&self, opens: &[f64]) -> Vec<Window> {
        opens.iter().zip(self.widths).map(|(&open, width)| Window::new(open, open + width)).collect()
    }

    /// Anneals one day's routes under fixed windows. `None` if it finds none.
    pub fn route_day(
        &self,
        day: usize,
        opens: &[f64],
        start: &Routes,
        options: AnnealOptions,
    ) -> Result<Option<Routes>> {
        self.route_within(day, &self.windows(opens), start, options, &[])
    }

    /// The same under windows of any width. It ruins around the customers in `focus`, or anywhere if there are none.
    pub fn route_within(
        &self,
        day: usize,
        windows: &[Window],
        start: &Routes,
        options: AnnealOptions,
        focus: &[usize],
    ) -> Result<Option<Routes>> {
        self.control.proceed()?;
        let mut subproblem = Subproblem::new(&self.problem.on_day(day, windows), &self.visited[day]);
        subproblem.focus = focus.to_vec();
        let found = subproblem.anneal(&self.neighbours, &as_tours(start), options, self.control)?.tours;
        Ok(found.map(|tours| as_routes(&tours)))
    }

    pub fn day_cost(&self, day: usize, opens: &[f64], routes: &Routes) -> f64 {
        let problem = self.problem.on_day(day, &self.windows(opens));
        plan_totals(&problem, &plain_plan(&problem, &as_tours(routes))).cost
    }

    /// `None` unless `routes` keep the windows and every limit.
    pub fn cost_if_kept(&self, day: usize, windows: &[Window], routes: &Routes) -> Option<f64> {
        let problem = self.problem.on_day(day, windows);
        let solution = Solution::new(&problem, plain_plan(&problem, &as_tours(routes)));
        solution.violations.is_empty().then_some(solution.totals.cost)
    }

    pub fn draft(&self, opens: Vec<f64>, routes: Vec<Routes>) -> Result<Draft> {
        let mut cost = 0.0;
        for (day, routes) in routes.iter().enumerate() {
            self.control.proceed()?;
            cost += self.probability(day) * self.day_cost(day, &opens, routes);
        }
        Ok(Draft { opens, routes, cost })
    }

    pub fn assignment(&self, draft: &Draft) -> Result<Assignment> {
        let windows = self.windows(&draft.opens);
        let mut days = Vec::with_capacity(draft.routes.len());
        for (day, routes) in draft.routes.iter().enumerate() {
            self.control.proceed()?;
            let problem = self.problem.on_day(day, &windows);
            days.push(Solution::new(&problem, plain_plan(&problem, &as_tours(routes))));
        }
        Ok(Assignment::of_days(self.problem, windows, days))
    }
}

/// By site, the earliest and the latest that a window of its width may open. Each range has an end.
fn opening_ranges(tables: &Tables, widths: &[f64], control: &Control) -> Result<Vec<Window>> {
    let sites = &tables.problem.sites;
    let ranges = |work: f64| -> Vec<Window> {
        let needed = needed_starts(tables.problem, work);
        let range = |hours: Window, width: f64| {
            let earliest = hours.open.max(needed.open - width - FAR);
            let latest =
                if hours.close.is_finite() { (hours.close - width).min(needed.close + FAR) } else { needed.close };
            Window::new(earliest, latest.max(earliest))
        };
        sites.iter().zip(widths).map(|(site, &width)| range(site.offers[0].window, width)).collect()
    };
    // Adding up the work takes a look at every arc, and mostly the hours leave it no say.
    let narrowest = ranges(0.0);
    Ok(if narrowest == ranges(f64::INFINITY) { narrowest } else { ranges(all_work(tables, control)?) })
}

/// No route needs a start outside this. There is time for all `work`, done one job at a time, after the last opening, and
/// also before that and before the first close.
fn needed_starts(problem: &Problem, work: f64) -> Window {
    let hours = || problem.sites.iter().map(|site| site.offers[0].window).chain([problem.horizon()]);
    let releases = problem.sites.iter().filter_map(|site| site.release);
    let last_opening = hours().map(|hours| hours.open).chain(releases).fold(f64::NEG_INFINITY, f64::max);
    let first_close = hours().map(|hours| hours.close).fold(f64::INFINITY, f64::min);
    Window::new(last_opening.min(first_close) - work, last_opening + work)
}

/// Each customer's service and the longest leg to it, with a reload and every break where there are such.
fn all_work(tables: &Tables, control: &Control) -> Result<f64> {
    let problem = tables.problem;
    let work_at = |site: usize| {
        control.proceed()?;
        let origins = (0..problem.sites.len()).filter(|&from| problem.has_road(from, site));
        let vehicle = &tables.vehicles[0];
        let rest: f64 = vehicle.breaks.iter().map(|rule| rule.duration).sum();
        let may_reload = vehicle.most_trips > 1 && problem.has_road(site, DEPOT);
        let reload = if may_reload { tables.travel(site, DEPOT) + vehicle.reload } else { 0.0 };
        Ok(problem.sites[site].service
            + rest
            + reload
            + origins.map(|from| tables.travel(from, site)).fold(0.0, f64::max))
    };
    problem.customers().map(work_at).sum()
}

/// With debug assertions, fails if `lower_bound` is above a `cost` that it should bound, by more than LPs can explain.
#[inline]
#[track_caller]
pub fn debug_assert_bound(lower_bound: f64, cost: f64) {
    debug_assert!(
        lower_bound <= cost + 10.0 * TOLERANCE * (1.0 + cost.abs()),
        "the lower bound {lower_bound} is above {cost}"
    );
}

pub fn as_routes(tours: &[Tour]) -> Routes {
    let calls = |stop: &Stop| stop.reloads.then_some(DEPOT).into_iter().chain([stop.site]);
    tours.iter().map(|tour| tour.stops.iter().flat_map(calls).collect()).collect()
}

/// `routes` without their visit to `site`.
pub fn without(routes: &Routes, site: usize) -> Routes {
    let others = |tour: &Tour| tour.renumbered(|other| (other != site).then_some(other));
    let tours: Vec<Tour> = as_tours(routes).iter().map(others).filter(|tour| !tour.stops.is_empty()).collect();
    as_routes(&tours)
}

fn as_tours(routes: &Routes) -> Vec<Tour> {
    routes
        .iter()
        .map(|sites| Tour { vehicle: 0, stops: Stop::along(sites.iter().copied(), DEPOT + 1).collect() })
        .collect()
}
