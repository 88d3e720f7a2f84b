//! Short searches on the routes around one customer.

use indexmap::IndexSet;

use super::baseline::{Baseline, Counterfactual};
use super::change::{Change, sites};
use super::leads::Leads;
use crate::control::Control;
use crate::fault::Result;
use crate::model::{Tour, count_legs};
use crate::solve::rng::Rng;
use crate::solve::search::{Absence, MOST_PARTITIONED, RoutePool, Subproblem, Trial};

/// A problem with no more customers than this is searched whole. Of a larger one, the nearest routes are taken until
/// there are this many of them, with this many customers.
const MOST_WHOLE: usize = 100;
const LEAST_ROUTES: usize = 3;
const LEAST_CUSTOMERS: usize = 70;
/// The chance that a race ruins only around the customer's route and this many of its nearest neighbours.
const FOCUSED: f64 = 0.5;
pub const NEAR: usize = 15;
/// How many of the plans that one search finds are given to the others to start from.
pub const LEADS: usize = 5;

/// How long each search is, and where its random numbers start.
#[derive(Clone, Copy)]
pub struct Effort {
    pub iterations: u64,
    pub seed: u64,
}

/// A plan without one customer: the routes around it, and their change to the baseline.
pub struct Finding {
    pub site: usize,
    pub tours: Vec<Tour>,
    pub change: Change,
}

pub struct Probe<'a> {
    pub baseline: &'a Baseline<'a>,
    neighbours: &'a [Vec<u32>],
    control: &'a Control,
    iterations: u64,
    rng: Rng,
    site: usize,
    /// The baseline's routes that the searches may change. `customers` has theirs, and the declined ones among them,
    /// in order.
    tours: Vec<Tour>,
    customers: Vec<usize>,
}

/// Whether each probe has all of the problem.
pub fn is_whole(baseline: &Baseline) -> bool {
    const { assert!(MOST_WHOLE <= MOST_PARTITIONED) };
    baseline.problem.customers().len() <= MOST_WHOLE
}

/// The routes nearest to `site`, and their customers with the declined ones among them.
fn surroundings(baseline: &Baseline, site: usize, neighbours: &[u32]) -> (Vec<Tour>, Vec<usize>) {
    let mut tours = Vec::new();
    let mut customers = Vec::new();
    for other in [site].into_iter().chain(neighbours.iter().map(|&other| other as usize)) {
        match baseline.tour_of(other) {
            None => customers.push(other),
            Some(tour) if tours.contains(tour) => {}
            Some(_) if tours.len() >= LEAST_ROUTES && customers.len() >= LEAST_CUSTOMERS => break,
            Some(tour) => {
                customers.extend(tour.sites());
                tours.push(tour.clone());
            }
        }
    }
    (tours, customers)
}

impl<'a> Probe<'a> {
    pub fn new(
        baseline: &'a Baseline<'a>,
        neighbours: &'a [Vec<u32>],
        site: usize,
        Effort { iterations, seed }: Effort,
        control: &'a Control,
    ) -> Self {
        let everyone = baseline.problem.customers();
        let (tours, mut customers) = if is_whole(baseline) {
            (baseline.tours.clone(), everyone.collect())
        } else {
            surroundings(baseline, site, &neighbours[site])
        };
        customers.sort_unstable();
        Self { baseline, neighbours, control, iterations, rng: Rng::new(seed), site, tours, customers }
    }

    /// These routes after those parts of `change` that lie within them.
    pub fn start_from(&self, change: &Change) -> Vec<Tour> {
        self.start_from_parts(&change.parts()).unwrap_or_else(|| self.tours.clone())
    }

    /// `None` if no part does.
    fn start_from_parts(&self, parts: &[Change]) -> Option<Vec<Tour>> {
        let mut held = parts.iter().filter(|part| part.sites().all(|site| self.holds(site))).peekable();
        held.peek()?;
        Some(held.fold(self.tours.clone(), |tours, part| part.applied(&tours)))
    }

    fn holds(&self, site: usize) -> bool {
        self.customers.binary_search(&site).is_ok()
    }

    /// A start for each of the leads that were found for these customers.
    pub fn starts_from(&self, leads: &Leads) -> Vec<Vec<Tour>> {
        let found = self.customers.iter().flat_map(|&site| leads.of(site));
        let starts: IndexSet<Vec<Tour>> = found.filter_map(|parts| self.start_from_parts(parts)).collect();
        starts.into_iter().collect()
    }

    /// A plan without the customer that need not be better, from `start` and in a share of a search's iterations.
    pub fn scout(&mut self, start: &Change, share: f64) -> Result<Option<Vec<Tour>>> {
        let trial = self.trial(share);
        self.subproblem(Some(Counterfactual { site: self.site, terms: None })).scout(&self.start_from(start), trial)
    }

    /// What a rota from `start` finds: each plan that is better than was known, or else the best few. It also gives the
    /// routes that it saw, if it is of the whole problem. `savings` are by site.
    pub fn rota(&mut self, savings: &[f64], start: &Change, share: f64) -> Result<(Vec<Finding>, RoutePool)> {
        let trial = self.trial(share);
        let (mut absences, pool) = self.subproblem(None).rota(
            &self.tours,
            savings,
            &self.start_from(start),
            is_whole(self.baseline),
            trial,
        )?;
        let improving = absences.iter().filter(|absence| absence.gain > self.baseline.noise).count();
        absences.truncate(improving.max(LEADS));
        Ok((self.findings(absences), pool))
    }

    /// Better plans than the `known` ones without some customers, from the routes of those and of `pool`.
    pub fn reassemble(&mut self, known: &[(usize, Change)], pool: &mut RoutePool) -> Result<Vec<Finding>> {
        assert!(is_whole(self.baseline), "the pool is of the whole problem");
        let plans: Vec<_> = known.iter().map(|(site, change)| (*site, change.applied(&self.tours))).collect();
        let trial = self.trial(1.0);
        Ok(self.findings(self.subproblem(None).reassembled(&plans, pool, trial)?))
    }

    fn findings(&self, absences: Vec<Absence>) -> Vec<Finding> {
        let finding = |Absence { site, tours, .. }| Finding { site, change: self.change_to(&tours), tours };
        absences.into_iter().map(finding).collect()
    }

    /// The customers here without whom the others fit on one route fewer, each with the change that does it.
    pub fn crowded_out(&mut self, share: f64) -> Result<Vec<(usize, Change)>> {
        let trial = self.trial(share);
        let found = self.subproblem(None).crowded_out(&self.tours, trial)?;
        Ok(found.into_iter().map(|(site, tours)| (site, self.change_to(&tours))).collect())
    }

    /// The best few plans that come of `starts` under `counterfactual`, in a share of a search's iterations.
    pub fn race<'s>(
        &mut self,
        counterfactual: Option<Counterfactual>,
        starts: impl IntoIterator<Item = &'s Vec<Tour>>,
        share: f64,
    ) -> Result<Vec<Vec<Tour>>> {
        let trial = self.trial(share);
        let mut subproblem = self.subproblem(counterfactual);
        if self.rng.uniform() < FOCUSED {
            let near = self.neighbours[self.site].iter().take(NEAR).map(|&site| site as usize);
            let own = self.baseline.tour_of(self.site).map(std::slice::from_ref).unwrap_or_default();
            subproblem.focus = [self.site].into_iter().chain(near).chain(sites(own)).collect();
        }
        subproblem.race(starts, trial)
    }

    /// From these routes to `tours`.
    pub fn change_to(&self, tours: &[Tour]) -> Change {
        Change::between(self.tours.clone(), tours.iter().map(|tour| self.baseline.with_its_offers(tour)).collect())
    }

    fn trial(&mut self, share: f64) -> Trial<'a> {
        Trial {
            neighbours: self.neighbours,
            iterations: (share * self.iterations as f64).ceil() as u64,
            seed: self.rng.seed(),
            other_legs: self.baseline.legs - count_legs(self.baseline.problem, &self.tours),
            control: self.control,
        }
    }

    fn subproblem(&self, counterfactual: Option<Counterfactual>) -> Subproblem {
        let is_gone = counterfactual.is_some_and(|counterfactual| counterfactual.terms.is_none());
        let customers: Vec<usize> =
            self.customers.iter().copied().filter(|&site| !is_gone || site != self.site).collect();
        let mut subproblem = Subproblem::new(self.baseline.problem, &customers);
        if let Some(terms) = counterfactual.and_then(|counterfactual| counterfactual.terms)
            && let Some(position) = customers.iter().position(|&site| site == self.site)
        {
            subproblem.problem.customer_sites_mut()[position] = terms.clone();
        }
        for (vehicle, vehicle_type) in subproblem.problem.fleet.iter_mut().enumerate() {
            vehicle_type.count = self.baseline.vehicles_for(&self.tours, vehicle);
        }
        subproblem
    }
}
