//! How the vehicles of each type that a plan uses change from case to case.

use indexmap::IndexSet;

use super::CaseRow;
use super::effect::is_sample;
use crate::model::{Labels, Outcome, VehicleType};

/// One bar for each is still read at a glance.
const MOST_CASES: usize = 20;
/// As many as there are colours.
const MOST_TYPES: usize = 7;

pub struct Mix {
    pub types: Vec<String>,
    /// The name of each case, and its routes of each of the types.
    pub cases: Vec<(String, Vec<usize>)>,
    pub finding: String,
}

impl Mix {
    /// `None` unless a few cases have several types to choose from, and choose differently.
    pub fn new(outcomes: &[&Outcome], rows: &[CaseRow]) -> Option<Self> {
        let mixed = outcomes.iter().zip(rows).filter_map(|(outcome, row)| {
            Some((row, row.mix.as_ref()?, &outcome.case.problem.fleet, outcome.case.plan()?, &outcome.labels))
        });
        let mixed: Vec<_> = mixed.collect();
        let first = mixed.first()?;
        // The last case that differs in settings alone, or else one that differs in as little as can be.
        let distance = |labels: &Labels| {
            let differing = labels.iter().filter(|(name, value)| first.4.get(*name) != Some(value));
            let samples: Vec<bool> = differing.map(|(name, _)| is_sample(name)).collect();
            if samples.contains(&true) { samples.len() } else { 0 }
        };
        let last = mixed.iter().rev().filter(|other| other.1 != first.1).min_by_key(|other| distance(other.4))?;
        let types: IndexSet<&String> = mixed.iter().flat_map(|case| case.2).map(|vehicle| &vehicle.name).collect();
        let cases = mixed.iter().map(|&(row, _, fleet, plan, _)| {
            let place = |name: &String| fleet.iter().position(|vehicle: &VehicleType| vehicle.name == *name);
            (row.short.clone(), types.iter().map(|name| place(name).map_or(0, |at| plan.routes_of(at))).collect())
        });
        (mixed.len() <= MOST_CASES && types.len() <= MOST_TYPES).then(|| Self {
            finding: format!("The fleet goes from {} ({}) to {} ({}).", first.1, first.0.short, last.1, last.0.short),
            cases: cases.collect(),
            types: types.iter().map(|&name| name.clone()).collect(),
        })
    }
}
