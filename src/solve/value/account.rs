//! The questions asked about one customer, and the plans found in answer.

use super::baseline::{Baseline, Supposing};
use super::change::{Change, without};
use super::probe::Probe;
use crate::fault::Result;
use crate::model::{CustomerValue, Problem, Site, Widening, tours_of};

/// An account with more plans than this is pruned even while the baseline is still gaining from it.
const MOST_KEPT: usize = 16;

pub struct Account {
    pub site: usize,
    /// The customer under each widening.
    wider: Vec<Site>,
    /// The customer as one that must be served.
    required: Site,
    /// Plans that answered some question. Each is tried on every question, so a wider window never gains less.
    found: Vec<Change>,
    /// Whether the routes around it changed since it was last searched.
    pub stale: bool,
    /// Whether `found` may hold something that would improve the baseline.
    pub unsifted: bool,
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
        Self { site, wider, required, found: Vec::new(), stale: true, unsifted: false }
    }

    /// The best known answer: its gain on the baseline, and its plan. Leaving the routes as they are is always tried,
    /// and so is taking the customer out of its route.
    fn best(&self, baseline: &Baseline, terms: Option<&Site>) -> Option<(f64, Change)> {
        let own: Vec<_> = baseline.tour_of(self.site).into_iter().cloned().collect();
        let plain = [Change::default(), Change { new: without(&own, self.site), old: own }];
        let supposing = Some(Supposing { site: self.site, terms });
        let answers = plain.iter().chain(&self.found).filter_map(|change| baseline.worth(change, supposing));
        answers.reduce(|best, other| if other.0 > best.0 + baseline.noise { other } else { best })
    }

    fn note(&mut self, change: Change) {
        let own = change.parts().into_iter().find(|part| part.sites().any(|site| site == self.site));
        for change in own.into_iter().chain([change]) {
            if !change.is_empty() && !self.found.contains(&change) {
                self.found.push(change);
            }
        }
    }

    /// Searches under `terms`, and returns the best gain known afterwards.
    fn ask(&mut self, probe: &mut Probe, terms: Option<&Site>) -> Result<Option<f64>> {
        let (baseline, supposing) = (probe.baseline, Supposing { site: self.site, terms });
        let known = self.best(baseline, terms);
        let start = known.as_ref().map(|known| known.1.clone()).unwrap_or_default();
        let found = probe.search(supposing, &start)?.and_then(|change| baseline.worth(&change, Some(supposing)));
        found.into_iter().for_each(|(_, change)| self.note(change));
        let Some((gain, best)) = self.best(baseline, terms) else { return Ok(None) };
        if known.is_none_or(|known| gain > known.0 + baseline.noise) {
            probe.return_from(&best)?.into_iter().for_each(|change| self.note(change));
        }
        self.note(best);
        Ok(Some(gain))
    }

    pub fn search(&mut self, probe: &mut Probe) -> Result<()> {
        let baseline = probe.baseline;
        let other_side = baseline.tour_of(self.site).is_none().then(|| self.required.clone());
        self.ask(probe, other_side.as_ref())?;
        // The widest goes first: where a narrower window already gains as much, it needs no search of its own.
        let mut wider = self.wider.clone();
        wider.sort_by_key(|terms| self.wider.iter().filter(|other| covers(other, terms)).count());
        let mut searched: Vec<(&Site, f64)> = Vec::new();
        // A customer with no window to widen gets one search too, or a poor place in the plan would pass for its cost.
        for terms in &wider {
            let known = self.best(baseline, Some(terms)).map_or(0.0, |best| best.0);
            if !searched.iter().any(|&(wide, gain)| covers(wide, terms) && gain <= known + baseline.noise) {
                searched.push((terms, self.ask(probe, Some(terms))?.unwrap_or(0.0)));
            }
        }
        (self.stale, self.unsifted) = (false, true);
        Ok(())
    }

    /// The most that a found plan, or a part of one, gains with every customer on its own terms.
    fn windfall(&self, baseline: &Baseline) -> Option<(f64, Change)> {
        let changes = self.found.iter().flat_map(|change| change.parts().into_iter().chain([change.clone()]));
        let gains = changes.filter_map(|change| baseline.worth(&change, None)).filter(|gain| gain.0 > baseline.noise);
        gains.max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The best windfall, if there is any. It also keeps the account small.
    pub fn sift(&mut self, baseline: &Baseline) -> Option<(f64, Change)> {
        let mut windfall = self.windfall(baseline);
        if windfall.is_none() || self.found.len() > MOST_KEPT {
            self.prune(baseline);
            self.found.extend(windfall.map(|(_, change)| change));
            // Pruning chooses offers again, and the baseline may gain from those.
            windfall = self.windfall(baseline);
        }
        self.unsifted = windfall.is_some();
        windfall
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
                self.unsifted = true;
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
        best.into_iter().for_each(|(_, change)| self.note(change));
    }

    pub fn figures(&self, baseline: &Baseline) -> CustomerValue {
        let own = &baseline.problem.sites[self.site];
        let stop = baseline.tour_of(self.site).and_then(|tour| tour.stops.iter().find(|stop| stop.site == self.site));
        let gain = |terms: Option<&Site>| self.best(baseline, terms).map(|best| best.0);
        let rounded = |money: f64| if money.abs() > baseline.noise { money } else { 0.0 };
        let served = if stop.is_some() { Some(0.0) } else { gain(Some(&self.required)) };
        CustomerValue {
            offer: stop.map(|stop| stop.offer),
            price: stop.map_or(own.top_price(), |stop| own.offers[stop.offer].price),
            margin: served.zip(gain(None)).map(|(served, gone)| rounded(served - gone)),
            gains: self.wider.iter().map(|terms| rounded(gain(Some(terms)).unwrap_or(0.0).max(0.0))).collect(),
        }
    }
}
