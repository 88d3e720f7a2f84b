//! The order of the searches: two teams that work apart, and then joint rounds on all that both found.
//!
//! Within a team each customer starts from the plans found for the others. The teams share only the baseline, so how
//! far they differ tells how sure a figure is.

mod scouting;

use std::ops::Range;

use rayon::prelude::*;

use super::account::{Account, Figures};
use super::baseline::Baseline;
use super::leads::Leads;
use super::probe::{Effort, NEAR, Probe};
use crate::control::Control;
use crate::fault::Result;
use crate::model::Widening;
use crate::solve::rng::Rng;
use crate::solve::search::RoutePool;

const TEAMS: usize = 2;
/// The share of a search's iterations that the rotas get for each customer: in a team, and in a joint round.
const TEAM_ROTAS: f64 = 0.3;
const JOINT_ROTAS: f64 = 0.8;
const MOST_ROUNDS: usize = 2;
/// A further joint round follows one that has moved some marginal cost by this share of the mean cost of a customer.
const NOTABLE: f64 = 0.03;
/// The most times that one customer is searched again after those, because the routes around it have changed.
const SETTLING_PASSES: usize = 2;
/// A pass has at most this many waves, of at least this many customers. The customers of a wave are searched side by
/// side against one baseline, so the waves go by the problem alone and never by the threads.
const MOST_WAVES: usize = 8;
const LEAST_WAVE: usize = 16;
/// How much of the progress that is left a pass stands for.
const PROGRESS: f64 = 0.3;

/// One customer's figures, from all that was found and from what each team found alone.
pub struct Opinions {
    pub joint: Figures,
    pub teams: [Figures; TEAMS],
}

pub struct Inquiry<'a> {
    pub baseline: Baseline<'a>,
    /// One for each customer in each team, and then one for each in the joint round.
    accounts: Vec<Account>,
    neighbours: &'a [Vec<u32>],
    /// The cost of the given plan for each customer.
    mean_cost: f64,
    iterations: u64,
    rng: Rng,
    /// The routes that any rota has seen.
    pool: RoutePool,
    passes_made: usize,
    control: &'a Control,
}

impl<'a> Inquiry<'a> {
    /// `cost` is that of the baseline.
    pub fn new(
        baseline: Baseline<'a>,
        neighbours: &'a [Vec<u32>],
        widenings: &[Widening],
        cost: f64,
        effort: Effort,
        control: &'a Control,
    ) -> Self {
        let problem = baseline.problem;
        let sites = (0..TEAMS).flat_map(|_| problem.customers());
        let accounts = sites.map(|site| Account::new(problem, site, widenings)).collect();
        let mean_cost = cost / problem.customers().len() as f64;
        Self {
            baseline,
            accounts,
            neighbours,
            mean_cost,
            iterations: effort.iterations,
            rng: Rng::new(effort.seed),
            pool: RoutePool::default(),
            passes_made: 0,
            control,
        }
    }

    pub fn run(&mut self) -> Result<()> {
        for team in 0..TEAMS {
            self.free_routes(team)?;
            self.run_rotas(team, TEAM_ROTAS)?;
            self.pass(team)?;
        }
        let [first, second] = [0, 1].map(|team| &self.accounts[self.places(team)]);
        let joint: Vec<Account> = first.iter().zip(second).map(|(first, second)| first.joined(second)).collect();
        self.accounts.extend(joint);
        for _ in 0..MOST_ROUNDS {
            let before = self.savings(TEAMS);
            self.run_rotas(TEAMS, JOINT_ROTAS)?;
            self.reassemble()?;
            self.pass(TEAMS)?;
            let has_moved = |(old, new): (&f64, f64)| (new - old).abs() > NOTABLE * self.mean_cost;
            if !before.iter().zip(self.savings(TEAMS)).any(has_moved) {
                break;
            }
        }
        for _ in 0..SETTLING_PASSES {
            self.pass(TEAMS)?;
        }
        Ok(())
    }

    /// By site, what a team knows that leaving it out saves.
    fn savings(&self, team: usize) -> Vec<f64> {
        let mut savings = vec![0.0; self.baseline.problem.depots];
        savings.par_extend(
            self.accounts[self.places(team)]
                .par_iter()
                .map(|account| account.saving(&self.baseline).map_or(0.0, |saving| saving.amount)),
        );
        savings
    }

    /// Where the accounts of a team are, or for [`TEAMS`] the joint ones.
    fn places(&self, team: usize) -> Range<usize> {
        let count = self.baseline.problem.customers().len();
        team * count..(team + 1) * count
    }

    /// Searches those of a team's customers who are stale, wave by wave.
    fn pass(&mut self, team: usize) -> Result<()> {
        let earlier = self.passes_made;
        self.passes_made += 1;
        let mut left = self.places(team);
        let mean_cost = self.mean_cost;
        let wave = left.len().div_ceil(MOST_WAVES).max(LEAST_WAVE);
        loop {
            let due: Vec<usize> = left.by_ref().filter(|&place| self.accounts[place].is_stale).take(wave).collect();
            if due.is_empty() {
                return Ok(());
            }
            let leads = Leads::new(&self.baseline, &self.accounts[self.places(team)]);
            self.probe_each(&due, |account, probe| {
                let shared = probe.starts_from(&leads);
                account.search(probe, &shared, mean_cost)
            })?;
            self.adopt_gains()?;
            // Whether the later passes are needed is not known, so each gets a part of what is left.
            let done = 1.0 - left.len() as f64 / self.places(team).len() as f64;
            self.control.advance(1.0 - (1.0 - PROGRESS * done) * libm::pow(1.0 - PROGRESS, earlier as f64));
        }
    }

    /// Does `work` side by side on the accounts at these places, which are in order.
    fn probe_each<T: Send>(
        &mut self,
        places: &[usize],
        work: impl Fn(&mut Account, &mut Probe) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let Self { baseline, accounts, neighbours, iterations, rng, control, .. } = self;
        let due = accounts.iter_mut().enumerate().filter(|(place, _)| places.binary_search(place).is_ok());
        let due: Vec<_> = due.map(|(_, account)| (account, rng.seed())).collect();
        let results = due.into_par_iter().with_max_len(1).map(|(account, seed)| {
            control.proceed()?;
            let effort = Effort { iterations: *iterations, seed };
            let mut probe = Probe::new(baseline, neighbours, account.site, effort, control);
            work(account, &mut probe)
        });
        results.collect()
    }

    /// Gives the baseline every gain that was found and needs no change of terms, the largest first.
    fn adopt_gains(&mut self) -> Result<()> {
        let Self { baseline, accounts, neighbours, control, .. } = self;
        loop {
            let baseline_gains: Vec<_> = accounts
                .par_iter_mut()
                .filter(|account| account.may_improve_baseline && control.proceed().is_ok())
                .filter_map(|account| account.take_stock(baseline))
                .collect();
            control.proceed()?;
            let Some(largest) = baseline_gains.into_iter().max_by(|a, b| a.amount.total_cmp(&b.amount)) else {
                return Ok(());
            };
            let adopted = largest.change;
            baseline.adopt(&adopted);
            let mut touched = vec![false; baseline.problem.sites.len()];
            for site in adopted.sites() {
                touched[site] = true;
            }
            accounts.par_iter_mut().for_each(|account| {
                account.follow(baseline, &adopted, &touched);
                let near = neighbours[account.site].iter().take(NEAR);
                account.is_stale |= near.map(|&site| site as usize).chain([account.site]).any(|site| touched[site]);
            });
        }
    }

    /// Whether every customer was searched after the last change to the routes around it.
    pub fn is_settled(&self) -> bool {
        self.accounts[self.places(TEAMS)].iter().all(|account| !account.is_stale)
    }

    /// In the order of the customers.
    pub fn figures(&self) -> Result<Vec<Opinions>> {
        let of_customer = |index: usize| {
            self.control.proceed()?;
            let of_team = |team: usize| self.accounts[self.places(team).start + index].figures(&self.baseline);
            Ok(Opinions { joint: of_team(TEAMS), teams: std::array::from_fn(of_team) })
        };
        self.places(0).into_par_iter().map(of_customer).collect()
    }
}
