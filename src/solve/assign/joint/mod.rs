//! Ruin and recreate across days. Customers are taken out of one day or of all, and each is put back with the window
//! that is cheapest over all of its days at once ([`place`]).

mod place;

use self::place::Place;
use super::days::{Days, Draft};
use crate::fault::Result;
use crate::model::{Load, Window};
use crate::solve::dice::Dice;
use crate::solve::search::Pace;
use crate::solve::segment::{Segment, Span};
use crate::solve::summary::Summary;

/// The route of a customer that a day lacks.
const ABSENT: usize = usize::MAX;

pub struct Joint<'a> {
    days: &'a Days<'a>,
    dice: Dice,
    opens: Vec<f64>,
    /// By day. At least one of each day's routes is empty.
    routes: Vec<Vec<Summary>>,
    route_of: Vec<Vec<usize>>,
    cost: f64,
    /// The routes and windows that the present rebuild has replaced.
    old_routes: Vec<(usize, usize, Summary)>,
    old_opens: Vec<(usize, f64)>,
    places: Vec<Place>,
    /// Where the cost over the opening time steps, by how much, and by how many days that can be served.
    steps: Vec<(f64, f64, isize)>,
}

impl<'a> Joint<'a> {
    pub fn new(days: &'a Days<'a>, seed: u64) -> Self {
        let (routes, route_of, old_routes, old_opens, places, steps) = Default::default();
        Self {
            days,
            dice: Dice::new(seed),
            opens: Vec::new(),
            routes,
            route_of,
            cost: 0.0,
            old_routes,
            old_opens,
            places,
            steps,
        }
    }

    /// False if a route of `draft` breaks a limit.
    pub fn load(&mut self, draft: &Draft) -> bool {
        let Some(empty) = Summary::new(&self.days.tables, 0, []) else { return false };
        self.opens.clone_from(&draft.opens);
        self.routes = draft.routes.iter().map(|routes| vec![empty.clone(); routes.len() + 1]).collect();
        (self.route_of, self.cost) = (vec![vec![ABSENT; self.opens.len()]; self.days.count], 0.0);
        draft
            .routes
            .iter()
            .enumerate()
            .all(|(day, routes)| routes.iter().enumerate().all(|(route, sites)| self.set(day, route, sites).is_some()))
    }

    /// Tries to place every customer from nothing, in one order after another.
    pub fn build(&mut self) -> Result<bool> {
        let nothing = Draft {
            opens: self.days.ranges.iter().map(|range| range.open).collect(),
            routes: vec![Vec::new(); self.days.count],
            cost: 0.0,
        };
        let mut order: Vec<usize> = self.days.problem.customers().collect();
        for _ in 0..1 + 200_000 / (order.len() * self.days.count) {
            self.load(&nothing);
            let Some(stuck) = order.iter().position(|&site| self.place(site).is_none()) else { return Ok(true) };
            // Whoever found no place goes earlier the next time.
            order[self.dice.below(stuck + 1)..=stuck].rotate_right(1);
            if self.days.is_late()? {
                break;
            }
        }
        Ok(false)
    }

    pub fn draft(&self) -> Draft {
        let day = |routes: &Vec<Summary>| {
            routes.iter().filter(|route| route.len() > 0).map(|route| route.sites().collect()).collect()
        };
        Draft { opens: self.opens.clone(), routes: self.routes.iter().map(day).collect(), cost: self.cost }
    }

    pub fn note(&self, best: &mut Draft) {
        if self.cost < best.cost - 1e-7 {
            *best = self.draft();
        }
    }

    /// At a constant `temperature`, in mean arcs. The budget counts each customer on each day that is placed.
    pub fn anneal(&mut self, temperature: f64, pace: &mut Pace, best: &mut Draft) -> Result<()> {
        let legs: usize =
            self.routes.iter().flatten().filter(|route| route.len() > 0).map(|route| route.len() + 1).sum();
        let fixed = self.routes.iter().enumerate().map(|(day, routes)| {
            self.days.probability(day) * routes.iter().filter(|route| route.len() > 0).count() as f64
        });
        let unit = (self.cost - self.days.vehicle().rates.per_vehicle * fixed.sum::<f64>()) / legs.max(1) as f64;
        while legs > 0 && pace.spent()? < 1.0 {
            let (before, limit) = (self.cost, self.cost - temperature * unit * libm::log(1.0 - self.dice.share()));
            self.old_routes.clear();
            self.old_opens.clear();
            let (sites, rebuilt) = self.rebuild(limit);
            pace.iterations += (sites.len() * self.days.count).max(1) as u64;
            if rebuilt {
                self.note(best);
                continue;
            }
            while let Some((day, index, route)) = self.old_routes.pop() {
                route.sites().for_each(|site| self.route_of[day][site] = index);
                self.routes[day][index] = route;
            }
            self.old_opens.iter().for_each(|&(site, open)| self.opens[site] = open);
            self.cost = before;
        }
        Ok(())
    }

    /// The customers that it took out, and whether all are back at a cost within `limit`.
    fn rebuild(&mut self, limit: f64) -> (Vec<usize>, bool) {
        let day = self.dice.below(self.days.count);
        let (all_days, most) =
            if self.dice.share() < 0.6 { (true, (36 / self.days.count).clamp(2, 10)) } else { (false, 8) };
        let count = 1 + self.dice.below(most);
        let mut sites = self.strings(day, count);
        (1..sites.len()).rev().for_each(|last| sites.swap(last, self.dice.below(last + 1)));
        let ruined = if all_days { 0..self.days.count } else { day..day + 1 };
        let mut taken = ruined.flat_map(|day| sites.iter().map(move |&site| (day, site)));
        let rebuilt = taken
            .try_for_each(|(day, site)| self.take_out(day, site, &sites))
            .and_then(|()| sites.iter().try_for_each(|&site| self.place(site).filter(|()| self.cost <= limit)));
        (sites, rebuilt.is_some())
    }

    /// About `count` customers, in strings along the routes of a day that pass near one drawn customer.
    fn strings(&mut self, day: usize, count: usize) -> Vec<usize> {
        let (days, mut sites) = (self.days, Vec::new());
        let Some(&seed) = days.visited[day].get(self.dice.below(days.visited[day].len())) else { return sites };
        for site in [seed].into_iter().chain(days.neighbours[seed].iter().map(|&site| site as usize)) {
            let Some(route) = self.routes[day].get(self.route_of[day][site]).filter(|_| !sites.contains(&site)) else {
                continue;
            };
            let length = 1 + self.dice.below((count - sites.len()).min(route.len()));
            let from =
                route.sites().position(|other| other == site).unwrap_or(0).saturating_sub(self.dice.below(length));
            let string: Vec<usize> =
                route.sites().skip(from).take(length).filter(|site| !sites.contains(site)).collect();
            sites.extend(string);
            if sites.len() >= count {
                break;
            }
        }
        sites
    }

    /// Takes all of `sites` out of the route that has `site` on a day.
    fn take_out(&mut self, day: usize, site: usize, sites: &[usize]) -> Option<()> {
        let index = self.route_of[day][site];
        let Some(route) = self.routes[day].get(index) else { return Some(()) };
        let kept: Vec<usize> = route.sites().filter(|site| !sites.contains(site)).collect();
        let gone: Vec<usize> = route.sites().filter(|site| sites.contains(site)).collect();
        self.set(day, index, &kept)?;
        gone.into_iter().for_each(|site| self.route_of[day][site] = ABSENT);
        Some(())
    }

    /// Gives a route these stops, and notes what it was. `None`, with no change, if they break a limit other than capacity.
    fn set(&mut self, day: usize, index: usize, sites: &[usize]) -> Option<()> {
        let (days, vehicle) = (self.days, self.days.vehicle());
        let stop = |&site: &usize| Segment {
            span: Span::new(
                Window::new(self.opens[site], self.opens[site] + days.widths[site]),
                days.problem.sites[site].service,
            ),
            load: Load::of(days.demand(day, site)),
            revenue: 0.0,
            ..*days.tables.loosest(site)
        };
        let route =
            Summary::new(&days.tables, 0, sites.iter().map(stop)).filter(|route| vehicle.allows(route.whole()))?;
        let cost = |route: &Summary| vehicle.routing(route.whole()) + vehicle.overtime(route.whole().span.finish());
        self.cost += days.probability(day) * (cost(&route) - cost(&self.routes[day][index]));
        sites.iter().for_each(|&site| self.route_of[day][site] = index);
        let old = std::mem::replace(&mut self.routes[day][index], route);
        if old.len() == 0 && self.routes[day].iter().all(|route| route.len() > 0) {
            self.routes[day].push(old.clone());
        }
        self.old_routes.push((day, index, old));
        Some(())
    }
}
