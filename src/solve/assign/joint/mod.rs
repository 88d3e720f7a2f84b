//! Ruin and recreate across days. Customers are taken out of one day or of all, and each is put back with the window
//! that is cheapest over all of its days at once ([`place`]).

mod changes;
mod place;

use self::place::{Placement, Step};
use super::days::{DEPOT, Days, Draft};
use crate::fault::Result;
use crate::model::{Load, Window};
use crate::solve::arcs::ComputedRows;
use crate::solve::rng::Rng;
use crate::solve::route::{Activities, ActivityId, Evaluator, SearchRoute, WINDOWS};
use crate::solve::search::BudgetTracker;

/// The route of a customer that a day lacks.
const UNROUTED: usize = usize::MAX;
/// The chance that customers are taken out of all days, and not of one.
const ALL_DAYS: f64 = 0.6;
/// About how many visits are then removed at most, over all days, and the most customers removed from one day alone.
const MOST_VISITS_REMOVED: usize = 36;
const MOST_REMOVED_FROM_ONE: usize = 8;
/// Building a first plan gives up after about this many visits have been placed.
const BUILD_EFFORT: usize = 200_000;

/// One day's plan.
struct Day {
    /// With this day's demands, and the assigned windows.
    activities: Activities,
    /// At least one is empty.
    routes: Vec<SearchRoute>,
    /// By site, an index into the routes, or [`UNROUTED`].
    route_of: Vec<usize>,
}

impl Day {
    fn new(days: &Days, day: usize) -> Self {
        let mut activities = days.tables.activities.clone();
        for &site in &days.visited[day] {
            activities.only_visit_mut(site).load = Load::of(days.demand(day, site));
        }
        Self { activities, routes: Vec::new(), route_of: vec![UNROUTED; days.problem.sites.len()] }
    }

    /// Assigned windows close, even where the customers' hours do not.
    #[inline]
    fn evaluator<'a>(&'a self, days: &'a Days) -> Evaluator<'a> {
        let under_hours = days.tables.evaluator();
        Evaluator { activities: &self.activities, level: under_hours.level.max(WINDOWS), ..under_hours }
    }

    #[inline]
    fn route_with(&self, site: usize) -> Option<&SearchRoute> {
        self.routes.get(self.route_of[site])
    }

    fn used_routes(&self) -> impl Iterator<Item = &SearchRoute> {
        self.routes.iter().filter(|route| !route.is_empty())
    }
}

/// A change of the present iteration, with what it replaced.
#[expect(clippy::large_enum_variant, reason = "most are routes, and a box would be allocated for each")]
enum Undo {
    Route { day: usize, index: usize, old: SearchRoute },
    Window { site: usize, old_open: f64 },
}

pub struct Joint<'a> {
    days: &'a Days<'a>,
    rng: Rng,
    /// By site, when its window opens.
    opens: Vec<f64>,
    plans: Vec<Day>,
    /// The expected cost.
    cost: f64,
    /// How many windows may differ from today's.
    most_changes: usize,
    /// The customer that the present iteration sends back to today's window.
    taken_back: Option<usize>,
    journal: Vec<Undo>,
    /// Buffers of [`Self::place`].
    placements: Vec<Placement>,
    steps: Vec<Step>,
    computed_rows: ComputedRows,
}

impl<'a> Joint<'a> {
    pub fn new(days: &'a Days<'a>, seed: u64) -> Self {
        Self {
            days,
            rng: Rng::new(seed),
            opens: Vec::new(),
            plans: (0..days.count).map(|day| Day::new(days, day)).collect(),
            cost: 0.0,
            most_changes: usize::MAX,
            taken_back: None,
            journal: Vec::new(),
            placements: Vec::new(),
            steps: Vec::new(),
            computed_rows: ComputedRows::default(),
        }
    }

    /// False if a route of `draft` breaks a limit.
    pub fn load(&mut self, draft: &Draft) -> bool {
        let days = self.days;
        self.opens.clone_from(&draft.opens);
        self.cost = 0.0;
        self.journal.clear();
        self.taken_back = None;
        for site in days.problem.customers() {
            self.set_open(site, draft.opens[site]);
        }
        for (plan, routes) in self.plans.iter_mut().zip(&draft.routes) {
            plan.routes = vec![SearchRoute::empty(&plan.evaluator(days), 0); routes.len() + 1];
            plan.route_of.fill(UNROUTED);
        }
        for (day, routes) in draft.routes.iter().enumerate() {
            for (index, sites) in routes.iter().enumerate() {
                let activities = &days.tables.activities;
                let call =
                    |&site: &usize| if site == DEPOT { activities.reload(0) } else { activities.any_offer(site) };
                let visits: Vec<ActivityId> = sites.iter().map(call).collect();
                if !self.set_route(day, index, &visits) {
                    return false;
                }
            }
        }
        true
    }

    /// Tries to place every customer from nothing, in one order after another.
    pub fn build(&mut self) -> Result<bool> {
        let nothing = Draft {
            opens: self.days.ranges.iter().map(|range| range.open).collect(),
            routes: vec![Vec::new(); self.days.count],
            cost: 0.0,
        };
        let mut order: Vec<usize> = self.days.problem.customers().collect();
        for _ in 0..=BUILD_EFFORT / (order.len() * self.days.count) {
            self.load(&nothing);
            let control = self.days.control;
            let stuck = order.iter().position(|&site| control.proceed().is_err() || !self.place(site));
            let Some(stuck) = stuck else { return Ok(true) };
            // Whoever found no place goes earlier the next time.
            let earlier = self.rng.below(stuck + 1);
            order[earlier..=stuck].rotate_right(1);
            if self.days.is_late()? {
                break;
            }
        }
        Ok(false)
    }

    pub fn draft(&self) -> Draft {
        let routes = |plan: &Day| plan.used_routes().map(|route| route.calls().collect()).collect();
        Draft { opens: self.opens.clone(), routes: self.plans.iter().map(routes).collect(), cost: self.cost }
    }

    /// Replaces `best` by the present plan, if that is better.
    pub fn note_best(&self, best: &mut Draft) {
        if self.cost >= best.cost - 1e-7 {
            return;
        }
        *best = self.draft();
        if cfg!(debug_assertions)
            && let Ok(assignment) = self.days.assignment(best)
        {
            let true_cost = assignment.totals.cost;
            assert_eq!(assignment.violations, [""; 0]);
            assert!((self.cost - true_cost).abs() <= 1e-6 * (1.0 + true_cost), "{} is not {true_cost}", self.cost);
        }
    }

    /// At a constant `temperature`, in mean arcs. The budget counts each customer on each day that is placed.
    pub fn anneal(&mut self, temperature: f64, budget: &mut BudgetTracker, best: &mut Draft) -> Result<()> {
        let Some(mean_arc) = self.mean_arc() else { return Ok(()) };
        while budget.spent()? < 1.0 {
            let old_cost = self.cost;
            let limit = old_cost - temperature * mean_arc * libm::log(1.0 - self.rng.uniform());
            self.journal.clear();
            let (sites, is_ruined) = self.ruin();
            budget.iterations += (sites.len() * self.days.count).max(1) as u64;
            if is_ruined && sites.iter().all(|&site| self.place(site) && self.cost <= limit) {
                self.note_best(best);
            } else {
                self.undo();
                self.cost = old_cost;
            }
        }
        Ok(())
    }

    /// The expected cost beside that of the vehicles, over the legs of all days. `None` if there are none.
    fn mean_arc(&self) -> Option<f64> {
        let days = self.days;
        let legs: usize = self.plans.iter().flat_map(Day::used_routes).map(|route| route.len() + 1).sum();
        let routes =
            self.plans.iter().enumerate().map(|(day, plan)| days.probability(day) * plan.used_routes().count() as f64);
        let vehicle_cost = days.vehicle().rates.per_vehicle * routes.sum::<f64>();
        (legs > 0).then(|| (self.cost - vehicle_cost) / legs as f64)
    }

    fn undo(&mut self) {
        while let Some(change) = self.journal.pop() {
            match change {
                Undo::Route { day, index, old } => {
                    let plan = &mut self.plans[day];
                    for site in old.sites() {
                        plan.route_of[site] = index;
                    }
                    plan.routes[index] = old;
                }
                Undo::Window { site, old_open } => self.set_open(site, old_open),
            }
        }
    }

    /// Takes customers out. Returns them in random order, and whether the routes are feasible without them.
    fn ruin(&mut self) -> (Vec<usize>, bool) {
        let count = self.days.count;
        let day = self.rng.below(count);
        let all_days = self.rng.uniform() < ALL_DAYS;
        let most = if all_days { (MOST_VISITS_REMOVED / count).clamp(2, 10) } else { MOST_REMOVED_FROM_ONE };
        let wanted = 1 + self.rng.below(most);
        let mut sites = self.draw_strings(day, wanted);
        let taken_back = if all_days { self.draw_change_to_take_back() } else { None };
        sites.extend(taken_back.filter(|site| !sites.contains(site)));
        self.rng.shuffle(&mut sites);
        let mut ruined = if all_days { 0..count } else { day..day + 1 };
        let is_feasible = ruined.all(|day| sites.iter().all(|&site| self.remove_from_route(day, site, &sites)));
        self.taken_back = None;
        if is_feasible && let Some(site) = taken_back {
            self.take_back(site);
        }
        (sites, is_feasible)
    }

    /// About `count` customers, in strings along the routes of a day that pass near one drawn customer.
    fn draw_strings(&mut self, day: usize, count: usize) -> Vec<usize> {
        let days = self.days;
        let mut sites = Vec::new();
        let Some(&seed) = days.visited[day].get(self.rng.below(days.visited[day].len())) else { return sites };
        for site in [seed].into_iter().chain(days.neighbours[seed].iter().map(|&site| site as usize)) {
            let Some(route) = self.plans[day].route_with(site) else { continue };
            if sites.contains(&site) {
                continue;
            }
            let length = 1 + self.rng.below((count - sites.len()).min(route.len()));
            let first = (route.position(site) - 1).saturating_sub(self.rng.below(length));
            for other in route.calls().skip(first).take(length) {
                if other != DEPOT && !sites.contains(&other) {
                    sites.push(other);
                }
            }
            if sites.len() >= count {
                break;
            }
        }
        sites
    }

    /// Takes all of `sites` out of the route that has `site` on a day. False, with no change, if that breaks a limit.
    fn remove_from_route(&mut self, day: usize, site: usize, sites: &[usize]) -> bool {
        let index = self.plans[day].route_of[site];
        let Some(route) = self.plans[day].routes.get(index) else { return true };
        let kept = route.stops().iter().filter(|node| !sites.contains(&node.site()));
        let kept: Vec<ActivityId> = kept.map(|node| node.activity).collect();
        if !self.set_route(day, index, &kept) {
            return false;
        }
        if self.days.tables.activities.has_reloads() {
            self.merge_trips(day, index);
        }
        let route_of = &mut self.plans[day].route_of;
        for &site in sites {
            if route_of[site] == index {
                route_of[site] = UNROUTED;
            }
        }
        true
    }

    /// Makes one trip of two where that can be done. An insertion that needs the room splits it again.
    fn merge_trips(&mut self, day: usize, index: usize) {
        let plan = &self.plans[day];
        let route = &plan.routes[index];
        let evaluator = plan.evaluator(self.days);
        let can_go =
            |&position: &usize| route.nodes()[position].site() == DEPOT && route.can_merge_at(&evaluator, position);
        if let Some(reload) = (1..=route.len()).find(can_go) {
            let merged: Vec<ActivityId> =
                route.activities_at(1..reload).chain(route.activities_at(reload + 1..route.len() + 1)).collect();
            // If that breaks another limit, the route stays as it is.
            self.set_route(day, index, &merged);
        }
    }

    /// Assigns a customer its window on every day. Its routes must be set again afterwards.
    fn set_open(&mut self, site: usize, open: f64) {
        self.opens[site] = open;
        let window = Window::new(open, open + self.days.widths[site]);
        for plan in &mut self.plans {
            plan.activities.only_visit_mut(site).window = window;
        }
    }

    /// Gives a route these visits, and notes what it was. False, with no change, if they break a limit.
    fn set_route(&mut self, day: usize, index: usize, visits: &[ActivityId]) -> bool {
        let plan = &mut self.plans[day];
        let Some(route) = SearchRoute::new(&plan.evaluator(self.days), 0, visits) else { return false };
        self.cost += self.days.probability(day) * (route.cost() - plan.routes[index].cost());
        for site in route.sites() {
            plan.route_of[site] = index;
        }
        let old = std::mem::replace(&mut plan.routes[index], route);
        if old.is_empty() && !plan.routes.iter().any(SearchRoute::is_empty) {
            plan.routes.push(old.clone());
        }
        self.journal.push(Undo::Route { day, index, old });
        true
    }
}
