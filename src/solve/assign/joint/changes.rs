//! Which windows may leave today's place, and where to: a limit on the number of changes, and a grid of openings.

use super::{Joint, Undo};
use crate::fault::Result;
use crate::model::Window;

/// The chance that a ruin of all days takes a change back, when no more are allowed, so that another can take its place.
const TAKE_BACK: f64 = 0.3;
/// The chance that today's window stays when others seem to cost the same. Those may still cause less waiting.
const KEEP_ON_TIE: f64 = 0.8;
/// A change is idle if it saves less than this share of what one customer costs. Our choice.
const IDLE_SHARE: f64 = 0.005;

impl Joint<'_> {
    pub fn limit_changes(&mut self, most: usize) {
        self.most_changes = most;
    }

    fn changed(&self) -> impl Iterator<Item = usize> {
        self.days.changed(&self.opens)
    }

    /// Today's opening, if the customer's window has to stay there.
    pub(super) fn pinned_open(&self, site: usize) -> Option<f64> {
        let today = self.days.todays_open(site)?;
        let is_full = || self.changed().filter(|&other| other != site).count() >= self.most_changes;
        (self.taken_back == Some(site) || is_full()).then_some(today)
    }

    /// Whether a customer's window may open somewhere in `range`.
    pub(super) fn may_open_in(&self, site: usize, range: Window) -> bool {
        self.today_in(site, range).is_some()
            || self.days.grid.is_none_or(|grid| grid.nearest(range.open, range).is_some())
    }

    pub(super) fn today_in(&self, site: usize, range: Window) -> Option<f64> {
        self.days.todays_open(site).filter(|open| (range.open..=range.close).contains(open))
    }

    /// An opening in `range` that is allowed: mostly today's if that is one, and otherwise the nearest to `drawn`.
    pub(super) fn allowed_open(&mut self, site: usize, drawn: f64, range: Window) -> Option<f64> {
        let today = self.today_in(site, range);
        if today.is_some() && self.rng.uniform() < KEEP_ON_TIE {
            return today;
        }
        match self.days.grid {
            Some(grid) => grid.nearest(drawn, range).or(today),
            None => Some(drawn),
        }
    }

    /// A changed customer to send back to today's window, now and then.
    pub(super) fn draw_change_to_take_back(&mut self) -> Option<usize> {
        let changed: Vec<usize> = self.changed().collect();
        if changed.is_empty() || changed.len() < self.most_changes || self.rng.uniform() >= TAKE_BACK {
            return None;
        }
        Some(changed[self.rng.below(changed.len())])
    }

    /// Gives a customer that is in no route today's window, and keeps it there for the present iteration.
    pub(super) fn take_back(&mut self, site: usize) {
        let today = self.days.todays_open(site).expect("only a window that has changed is taken back");
        self.journal.push(Undo::Window { site, old_open: self.opens[site] });
        self.set_open(site, today);
        self.taken_back = Some(site);
    }

    /// Takes back each change that saves next to nothing, so that nobody is called for it.
    pub fn drop_idle_changes(&mut self) {
        let least_saving = IDLE_SHARE * self.cost / self.days.problem.customers().len() as f64;
        for site in self.changed().collect::<Vec<_>>() {
            self.drop_change_if(site, |added_cost| added_cost <= least_saving);
        }
    }

    /// Takes back the changes that save least, until the limit is kept. False if it finds no routes for that.
    pub fn drop_changes_over_limit(&mut self) -> Result<bool> {
        while self.changed().count() > self.most_changes {
            self.days.control.proceed()?;
            let mut trials: Vec<(f64, usize)> = Vec::new();
            for site in self.changed().collect::<Vec<_>>() {
                self.drop_change_if(site, |added_cost| {
                    trials.push((added_cost, site));
                    false
                });
            }
            trials.sort_by(|a, b| a.0.total_cmp(&b.0));
            if !trials.iter().any(|&(_, site)| self.drop_change_if(site, |_| true)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Serves a customer in today's window again, if that can be done and `accepts` what it adds to the cost.
    fn drop_change_if(&mut self, site: usize, accepts: impl FnOnce(f64) -> bool) -> bool {
        let old_cost = self.cost;
        self.journal.clear();
        let is_out = (0..self.days.count).all(|day| self.remove_from_route(day, site, &[site]));
        if is_out {
            self.take_back(site);
        }
        let is_dropped = is_out && self.place(site) && accepts(self.cost - old_cost);
        if !is_dropped {
            self.undo();
            self.cost = old_cost;
        }
        self.taken_back = None;
        is_dropped
    }
}
