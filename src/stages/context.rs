//! What a running stage can reach.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::solving::{planned, warn_of_lost_promises};
use super::values::FilePath;
use crate::control::Control;
use crate::engine::{File, Files, Memo};
use crate::fault::{Error, Fault, Result};
use crate::formats::{Input, Layout};
use crate::model::{Assignment, Case, Feature, Plan, Problem, Route, driven_as_planned};
use crate::solve::carry_over;

pub struct Context<'a> {
    pub control: &'a Control,
    pub files: &'a Files,
    pub memo: &'a Memo,
    /// The pipeline's folder, which its paths start from.
    pub folder: &'a Path,
    /// What `{instance}` in a path stands for.
    pub instance: &'a str,
    /// How many threads are this task's share, for work that goes by the clock.
    pub threads: usize,
}

impl Context<'_> {
    pub fn resolve(folder: &Path, path: &str, instance: &str) -> PathBuf {
        folder.join(path.replace("{instance}", instance))
    }

    /// The very bytes that went into the task's key.
    pub fn file(&self, path: &FilePath) -> Result<Arc<File>> {
        self.files.read(&Self::resolve(self.folder, &path.0, self.instance))
    }

    /// A file for a reader, which stops when the task is cancelled.
    pub fn input<'f>(&'f self, file: &'f File, layout: &'f Layout) -> Input<'f> {
        Input { name: &file.name, bytes: &file.bytes, layout, cancel: self.control.cancel() }
    }

    pub fn read_table<T>(&self, path: &FilePath, layout: &Layout, parse: impl FnOnce(Input) -> Result<T>) -> Result<T> {
        let file = self.file(path)?;
        let parsed = parse(self.input(&file, layout));
        // A reader that was stopped has not seen the whole file, so neither its result nor its faults count.
        self.control.proceed()?;
        parsed
    }
}

/// `case` after `change` to its problem. The routes stay, and are timed and priced again.
pub fn with_terms(case: &Case, context: &Context, change: impl FnOnce(&mut Problem) -> Result<()>) -> Result<Case> {
    let mut changed = Case { solution: None, assignment: None, findings: Default::default(), ..case.clone() };
    change(&mut changed.problem)?;
    drop_stale_menu(&mut changed.problem, context.control);
    ensure_terms_combine(&changed.problem)?;
    warn_of_lost_promises(case, context.control);
    if let Some(assignment) = &case.assignment {
        let after = &changed.problem;
        let windows = &assignment.windows[..changed.problem.sites.len()];
        let days = case.days().enumerate().filter_map(|(index, (_, day))| {
            let plan = day.plan()?;
            Some(carry_over(&day.problem, plan, &after.on_day(index, windows)))
        });
        changed.assignment = Some(Assignment::new(after, windows.to_vec(), days.collect()));
    }
    let Some(plan) = case.plan() else { return Ok(changed) };
    let carried = carry_over(&case.problem, plan, &changed.problem);
    if case.findings.ignores_traffic && Feature::Traffic.is_in(&changed.problem) {
        return ignoring_traffic(&changed, plan, carried, context.control);
    }
    planned(&changed, carried, context.control)
}

/// A stage that gives the customers other windows ends their slots.
fn drop_stale_menu(problem: &mut Problem, control: &Control) {
    if problem.menu.is_some() && !problem.follows_menu() {
        control.warn("this stage replaces the windows that `slots` gave, so there are no figures by slot; the fees stay in the prices");
        problem.menu = None;
        problem.booking = None;
        for site in problem.customer_sites_mut() {
            site.slotting = None;
        }
    }
}

/// `case`, which has traffic, with the routes of `carried` at the times of `plan`, as far as they are still its routes.
pub fn ignoring_traffic(case: &Case, plan: &Plan, mut carried: Plan, control: &Control) -> Result<Case> {
    let is_same = |(old, new): (&Route, &Route)| old.tour().has_trips_of(&new.tour());
    if plan.routes.len() != carried.routes.len() || !plan.routes.iter().zip(&carried.routes).all(is_same) {
        control
            .warn("the routes change here, so they are timed anew for the traffic, and no longer as they were planned");
        return planned(case, carried, control);
    }
    for (old, new) in plan.routes.iter().zip(&mut carried.routes) {
        let mut route = old.clone();
        for (visit, carried) in route.visits.iter_mut().zip(&new.visits) {
            visit.offer = carried.offer;
        }
        *new = driven_as_planned(&case.problem, &route);
    }
    let mut driven = planned(case, carried, control)?;
    driven.findings.ignores_traffic = true;
    Ok(driven)
}

/// The best times under the papers' terms come from a linear program, which takes travel times as constant and known.
pub fn ensure_terms_combine(problem: &Problem) -> Result<()> {
    let mut faults = Vec::new();
    let mut refuse = |term: Feature, others: &[Feature], help: &str| {
        for other in others.iter().filter(|other| term.is_in(problem) && other.is_in(problem)) {
            faults.push(Fault::new(format!("{} cannot be combined with {}", term.name(), other.name())).help(help));
        }
    };
    refuse(
        Feature::Traffic,
        &[Feature::Flex, Feature::Disruptions],
        "leave one of them out; `simulate` shows how punctual a plan is in traffic",
    );
    refuse(
        Feature::ServiceLevel,
        &[Feature::Flex, Feature::Quotes, Feature::Disruptions],
        "leave one of them out; `promise` gives the windows to tell the customers",
    );
    Error::unless_none(faults)
}
