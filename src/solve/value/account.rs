//! The questions asked about one customer, and the plans found in answer.

use super::baseline::{Baseline, Counterfactual, Gain};
use super::change::{Change, without};
use super::probe::Probe;
use crate::fault::Result;
use crate::model::{Problem, Site, Tour, Widening, tours_of};

/// An account with more plans than this is pruned even while the baseline is still gaining from it.
const MOST_KEPT: usize = 16;
/// The shares of a search's iterations for the race without the customer, for that which serves a declined one, for each
/// with other terms, and for the one back on its own terms.
const GONE: f64 = 0.1;
const SERVED: f64 = 0.35;
const OTHER_TERMS: f64 = 0.2;
const OWN_TERMS: f64 = 0.1;
/// The last two are multiplied by the customer's marginal cost against the mean cost of one, within these limits. It
/// bounds what they can find, and a customer who needs a vehicle of its own is hard to fit into the others.
const LEAST_STAKE: f64 = 0.6;
const MOST_STAKE: f64 = 6.0;

#[derive(Clone)]
pub struct Account {
    pub site: usize,
    /// The customer under each widening.
    wider: Vec<Site>,
    /// The customer as one that must be served.
    required: Site,
    /// Plans that answered some question. Each is tried on every question, so a wider window never gains less.
    found: Vec<Change>,
    /// Plans of the routes around the customer, without it, for the others to start from: where its scouts ended, and the
    /// winners of its last races.
    scouted: Vec<Vec<Tour>>,
    winners: Vec<Vec<Tour>>,
    /// Whether the routes around it changed since it was last searched.
    pub is_stale: bool,
    /// Whether `found` may hold something that would improve the baseline.
    pub may_improve_baseline: bool,
}

struct Answer {
    gain: f64,
    /// The best first.
    finalists: Vec<Vec<Tour>>,
}

/// What one account's plans say of its customer.
pub struct Figures {
    pub margin: Option<f64>,
    pub gains: Vec<f64>,
}

/// Whether `wide` allows all that `narrow` does.
fn covers(wide: &Site, narrow: &Site) -> bool {
    let mut offers = wide.offers.iter().zip(&narrow.offers);
    offers.all(|(wide, narrow)| wide.window.hull(narrow.window) == wide.window)
        && wide.quote.is_none_or(|wide| narrow.quote.is_some_and(|narrow| narrow <= wide))
}

impl Account {
    pub fn new(problem: &Problem, site: usize, widenings: &[Widening]) -> Self {
        let own = &problem.sites[site];
        let wider = widenings.iter().map(|widening| widening.applied(own, problem.horizon().open)).collect();
        let required = Site { decline: None, ..own.clone() };
        Self {
            site,
            wider,
            required,
            found: Vec::new(),
            scouted: Vec::new(),
            winners: Vec::new(),
            is_stale: true,
            may_improve_baseline: false,
        }
    }

    /// What this account and `other` found for the same customer, in one that is still to be searched.
    pub fn joined(&self, other: &Self) -> Self {
        assert_eq!(self.site, other.site);
        let mut joined = Self { is_stale: true, ..self.clone() };
        for change in &other.found {
            joined.note(change.clone());
        }
        joined.scouted.extend_from_slice(&other.scouted);
        joined.winners.extend_from_slice(&other.winners);
        joined
    }

    pub fn leads(&self) -> impl Iterator<Item = &Vec<Tour>> {
        self.scouted.iter().chain(&self.winners)
    }

    /// The best known answer under `terms`. Leaving the routes as they are is always tried, and so is each plan with
    /// the customer taken out, where it need not be served.
    fn best(&self, baseline: &Baseline, terms: Option<&Site>) -> Option<Gain> {
        let counterfactual = Some(Counterfactual { site: self.site, terms });
        let unchanged = Change::default();
        let plans = || [&unchanged].into_iter().chain(&self.found);
        let may_be_left_out = terms.is_none_or(|terms| terms.decline.is_some());
        let taken_out = plans().filter(|_| may_be_left_out).map(|change| baseline.without(change, self.site));
        let as_found = plans().filter(|_| terms.is_some()).cloned();
        let answers = as_found.chain(taken_out).filter_map(|change| baseline.gain_of(&change, counterfactual));
        answers.reduce(|best, other| if other.amount > best.amount + baseline.noise { other } else { best })
    }

    /// Keeps a plan, and by itself the part of it that has the customer.
    fn note(&mut self, change: Change) {
        let own = change.parts().into_iter().find(|part| part.sites().any(|site| site == self.site));
        for change in own.into_iter().chain([change]) {
            if !change.is_empty() && !self.found.contains(&change) {
                self.found.push(change);
            }
        }
    }

    /// Looks for a plan without the customer that is unlike the baseline, to be tried for it and for the others.
    pub fn scout(&mut self, probe: &mut Probe, start: &Change, share: f64) -> Result<()> {
        if let Some(tours) = probe.scout(start, share)? {
            self.receive(probe.change_to(&tours), Some(tours));
        }
        Ok(())
    }

    /// Takes a plan without the customer, whoever found it. The others get the `lead` to start from.
    pub fn receive(&mut self, change: Change, lead: Option<Vec<Tour>>) {
        self.note(change);
        self.scouted.extend(lead);
        self.is_stale = true;
    }

    /// What the best known plan without the customer saves in cost, and that plan. `None` if none is known, or if the
    /// baseline declines the customer.
    pub fn saving(&self, baseline: &Baseline) -> Option<Gain> {
        baseline.tour_of(self.site)?;
        let price = baseline.problem.sites[self.site].top_price();
        self.best(baseline, None).map(|best| Gain { amount: best.amount + price, ..best })
    }

    /// Races `starts` and the best plan known under `terms`. Returns the best gain known afterwards, and the finalists.
    fn ask(&mut self, probe: &mut Probe, terms: Option<&Site>, starts: &[Vec<Tour>], share: f64) -> Result<Answer> {
        let baseline = probe.baseline;
        let counterfactual = Counterfactual { site: self.site, terms };
        let known = self.best(baseline, terms);
        let own = probe.start_from(&known.as_ref().map(|known| known.change.clone()).unwrap_or_default());
        let finalists = probe.race(Some(counterfactual), [&own].into_iter().chain(starts), share)?;
        let found = finalists.first().and_then(|tours| baseline.gain_of(&probe.change_to(tours), Some(counterfactual)));
        let best = [known, found].into_iter().flatten().max_by(|a, b| a.amount.total_cmp(&b.amount));
        let gain = best.as_ref().map_or(0.0, |best| best.amount);
        if let Some(best) = best {
            self.note(best.change);
        }
        Ok(Answer { gain, finalists })
    }

    /// Asks every question, starting from the `shared` plans that were found for the customers around.
    pub fn search(&mut self, probe: &mut Probe, shared: &[Vec<Tour>], mean_cost: f64) -> Result<()> {
        let baseline = probe.baseline;
        let own = &baseline.problem.sites[self.site];
        let gone = self.ask(probe, None, shared, GONE)?;
        self.winners = gone.finalists.first().cloned().into_iter().collect();
        // Each later question starts from the finalists of that one, and from the winners since.
        let mut starts = gone.finalists;
        let stake = if baseline.tour_of(self.site).is_some() {
            ((gone.gain + own.top_price()) / mean_cost.max(baseline.noise)).clamp(LEAST_STAKE, MOST_STAKE)
        } else {
            let required = self.required.clone();
            let served = self.ask(probe, Some(&required), &[&starts, shared].concat(), SERVED)?;
            self.winners.extend(served.finalists.first().map(|winner| without(winner, self.site)));
            starts.extend(served.finalists.into_iter().take(1));
            LEAST_STAKE
        };
        // The widest goes first: where a narrower window already gains as much, it needs no search of its own.
        let mut wider = self.wider.clone();
        wider.sort_by_key(|terms| self.wider.iter().filter(|other| covers(other, terms)).count());
        let mut searched: Vec<(&Site, f64)> = Vec::new();
        for terms in wider.iter().filter(|&terms| terms != own) {
            let known = self.best(baseline, Some(terms)).map_or(0.0, |best| best.amount);
            if searched.iter().any(|&(wide, gain)| covers(wide, terms) && gain <= known + baseline.noise) {
                continue;
            }
            let Answer { gain, finalists } = self.ask(probe, Some(terms), &starts, stake * OTHER_TERMS)?;
            if gain > baseline.noise
                && let Some(winner) = finalists.first()
            {
                let rest = without(winner, self.site);
                if searched.is_empty() {
                    self.winners.push(rest.clone());
                }
                starts.push(rest);
            }
            searched.push((terms, gain));
        }
        // What these plans still gain with the customer on its own terms was never due to the customer.
        if let Some(winner) = probe.race(None, &starts, stake * OWN_TERMS)?.first() {
            self.note(probe.change_to(winner));
        }
        self.is_stale = false;
        self.may_improve_baseline = true;
        Ok(())
    }

    /// The most that a found plan, or a part of one, gains with every customer on its own terms.
    fn baseline_gain(&self, baseline: &Baseline) -> Option<Gain> {
        let changes = self.found.iter().flat_map(|change| change.parts().into_iter().chain([change.clone()]));
        let gains =
            changes.filter_map(|change| baseline.gain_of(&change, None)).filter(|gain| gain.amount > baseline.noise);
        gains.max_by(|a, b| a.amount.total_cmp(&b.amount))
    }

    /// The most that the baseline can gain from this account, if anything. It also keeps the account small.
    pub fn take_stock(&mut self, baseline: &Baseline) -> Option<Gain> {
        let mut baseline_gain = self.baseline_gain(baseline);
        if baseline_gain.is_none() || self.found.len() > MOST_KEPT {
            self.prune(baseline);
            if let Some(gain) = baseline_gain {
                self.found.push(gain.change);
            }
            // Pruning chooses offers again, and the baseline may gain from those.
            baseline_gain = self.baseline_gain(baseline);
        }
        self.may_improve_baseline = baseline_gain.is_some();
        baseline_gain
    }

    /// Follows the baseline, which has taken `adopted`. `touched` marks the customers in that change.
    pub fn follow(&mut self, baseline: &Baseline, adopted: &Change, touched: &[bool]) {
        // Where vehicles are counted, a change may have needed the very one that is now taken.
        let takes_vehicle = (0..baseline.problem.fleet.len()).any(|vehicle| {
            baseline.vehicles_for(&[], vehicle) == Some(0)
                && tours_of(&adopted.new, vehicle) > tours_of(&adopted.old, vehicle)
        });
        for change in std::mem::take(&mut self.found) {
            let overlaps = change.sites().any(|site| touched[site]);
            if overlaps || takes_vehicle {
                self.note(change.after(adopted));
                self.may_improve_baseline = true;
            }
            if !overlaps {
                self.found.push(change);
            }
        }
    }

    /// Forgets the plans that are the best answer to no question.
    fn prune(&mut self, baseline: &Baseline) {
        let questions = self.wider.iter().chain([&self.required]).map(Some).chain([None]);
        let best: Vec<_> = questions.filter_map(|terms| self.best(baseline, terms)).collect();
        self.found.clear();
        for gain in best {
            self.note(gain.change);
        }
    }

    /// The plan behind each gain is also priced with the customer taken out. So a gain exceeds the marginal cost only by a
    /// better price, or where taking a stop out of a route makes the plan dearer or infeasible.
    pub fn figures(&self, baseline: &Baseline) -> Figures {
        let rounded = |money: f64| if money.abs() > baseline.noise { money } else { 0.0 };
        let wider: Vec<Option<Gain>> = self.wider.iter().map(|terms| self.best(baseline, Some(terms))).collect();
        let gone = Some(Counterfactual { site: self.site, terms: None });
        let take_out = |gain: &Gain| baseline.gain_of(&baseline.without(&gain.change, self.site), gone);
        let without = wider.iter().flatten().filter_map(take_out).chain(self.best(baseline, None));
        let without = without.map(|gain| gain.amount).reduce(f64::max);
        let served = match baseline.tour_of(self.site) {
            Some(_) => Some(0.0),
            None => self.best(baseline, Some(&self.required)).map(|gain| gain.amount),
        };
        Figures {
            margin: served.zip(without).map(|(served, without)| rounded(served - without)),
            gains: wider.iter().map(|gain| gain.as_ref().map_or(0.0, |gain| rounded(gain.amount.max(0.0)))).collect(),
        }
    }
}
