//! The long searches for plans that lack one customer and are unlike the baseline. They are few, and all customers share
//! what they find.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Inquiry, TEAMS};
use crate::fault::Result;
use crate::solve::value::change::Change;
use crate::solve::value::probe::{Effort, Finding, LEADS, Probe, is_whole};

/// A team looks for who keeps a route in use around one customer in so many, with this share of a search's iterations for
/// each customer.
const CROWDING_EVERY: usize = 20;
const CROWDING: f64 = 0.3;
/// The share for the scout of each such customer, and the most for them together, for each customer of the problem.
const FREEING: f64 = 2.0;
const ALL_FREEING: f64 = 0.4;
/// The share for one rota.
const ROTA: f64 = 6.0;
/// The rotas of a wave run side by side, and the next wave is charged by what they found. A wave has one for so many
/// customers, and at least so many.
const ROTA_EVERY: usize = 30;
const LEAST_ROTAS: usize = 2;

impl Inquiry<'_> {
    /// Finds those who keep a route in use, and lets each scout from a plan without that route.
    pub(super) fn free_routes(&mut self, team: usize) -> Result<()> {
        let all = self.places(team);
        let surveyors: Vec<usize> = all.clone().step_by(CROWDING_EVERY).collect();
        let each = all.len() as f64 / surveyors.len() as f64;
        let found = self.probe_each(&surveyors, |_, probe| probe.crowded_out(CROWDING * each))?;
        let mut starts = FxHashMap::default();
        for (site, change) in found.into_iter().flatten() {
            starts.insert(site, change.clone());
            self.accounts[all.start + site - self.baseline.problem.depots].receive(change, None);
        }
        let freeing: Vec<usize> =
            all.clone().filter(|&place| starts.contains_key(&self.accounts[place].site)).collect();
        let share = FREEING.min(ALL_FREEING * all.len() as f64 / freeing.len() as f64);
        self.probe_each(&freeing, |account, probe| account.scout(probe, &starts[&account.site], share))?;
        Ok(())
    }

    /// Spends a `share` of a search's iterations for each customer. Each rota starts from the best plan without a drawn
    /// customer. One that may be declined gets a scout instead, since a rota would take it back.
    pub(super) fn run_rotas(&mut self, team: usize, share: f64) -> Result<()> {
        let customers = self.places(team).len();
        let wave = (customers / ROTA_EVERY).max(LEAST_ROTAS);
        let mut left = (share * customers as f64 / ROTA).ceil() as usize;
        while left > 0 {
            let savings = self.savings(team);
            let hosts = self.draw_hosts(team, &savings, wave.min(left));
            left -= hosts.len();
            let found = self.probe_each(&hosts, |account, probe| {
                let start = account.saving(probe.baseline).map(|saving| saving.change).unwrap_or_default();
                if probe.baseline.problem.sites[account.site].decline.is_some() {
                    return account.scout(probe, &start, ROTA).map(|()| Default::default());
                }
                probe.rota(&savings, &start, ROTA)
            })?;
            for (findings, pool) in found {
                self.pool.merge(pool);
                self.hand_out(team, findings);
            }
        }
        Ok(())
    }

    /// The places of `count` of a team's customers, in order, each drawn with a chance in proportion to its saving
    /// (Efraimidis and Spirakis, 2006).
    fn draw_hosts(&mut self, team: usize, savings: &[f64], count: usize) -> Vec<usize> {
        let places = self.places(team);
        let mut key = |place: usize| {
            -libm::log(1.0 - self.rng.uniform()) / (savings[self.accounts[place].site].max(0.0) + self.baseline.noise)
        };
        let mut keyed: Vec<(f64, usize)> = places.map(|place| (key(place), place)).collect();
        keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut hosts: Vec<usize> = keyed.into_iter().take(count).map(|(_, place)| place).collect();
        hosts.sort_unstable();
        hosts
    }

    /// Looks among the routes that the rotas have seen for better plans without each customer.
    pub(super) fn reassemble(&mut self) -> Result<()> {
        if !is_whole(&self.baseline) {
            return Ok(());
        }
        let joint = self.accounts[self.places(TEAMS)].par_iter();
        let mut best: Vec<_> =
            joint.filter_map(|account| Some((account.site, account.saving(&self.baseline)?))).collect();
        best.sort_by(|(_, a), (_, b)| b.amount.total_cmp(&a.amount));
        let known: Vec<(usize, Change)> = best.into_iter().map(|(site, saving)| (site, saving.change)).collect();
        let Some(&(dearest, _)) = known.first() else { return Ok(()) };
        let effort = Effort { iterations: self.iterations, seed: self.rng.seed() };
        let mut probe = Probe::new(&self.baseline, self.neighbours, dearest, effort, self.control);
        let findings = probe.reassemble(&known, &mut self.pool)?;
        self.hand_out(TEAMS, findings);
        Ok(())
    }

    /// Gives each of `findings`, which come the best first, to its customer's account.
    fn hand_out(&mut self, team: usize, findings: Vec<Finding>) {
        let first = self.places(team).start;
        for (rank, Finding { site, tours, change }) in findings.into_iter().enumerate() {
            let account = &mut self.accounts[first + site - self.baseline.problem.depots];
            account.receive(change, (rank < LEADS).then_some(tours));
        }
    }
}
