//! Which two cases stand side by side.

use super::CaseRow;
use crate::fault::{Fault, Result, listed};
use crate::model::{Outcome, is_named, shown};
use crate::report::{Request, Selector};

/// Among more cases than this, no one pair is the study's question unless the study names it.
const MOST_CASES: usize = 6;

#[derive(Clone, Copy)]
pub struct Pair {
    /// The places of A and B among the cases. Both have routes.
    pub cases: [usize; 2],
    /// Whether B was picked from several, for being furthest from A.
    pub is_furthest: bool,
}

impl Pair {
    /// The two that the study names. Otherwise, in a small study of one instance, the baseline or the first workable
    /// plan against the workable one whose result is furthest from it.
    pub fn new(request: &Request, rows: &[CaseRow]) -> Result<Option<Self>> {
        let Some([a, b]) = request.side_by_side else { return Ok(Self::picked(request)) };
        let cases = [named(a, request.outcomes, rows)?, named(b, request.outcomes, rows)?];
        if cases[0] == cases[1] {
            return Err(Fault::new(format!("`side_by_side` names {} twice", rows[cases[0]].name)).into());
        }
        Ok(Some(Self { cases, is_furthest: false }))
    }

    fn picked(&Request { outcomes, comparisons, .. }: &Request) -> Option<Self> {
        if outcomes.len() > MOST_CASES || !super::is_one_instance(outcomes) {
            return None;
        }
        let results = outcomes.iter().map(|outcome| Some(outcome.case.solution.as_ref()?.totals.contribution));
        let planned: Vec<(usize, f64)> = results.enumerate().filter_map(|(at, result)| Some((at, result?))).collect();
        let baseline = comparisons.iter().find_map(|it| it.by.as_ref().zip(it.baseline.as_ref()));
        let is_baseline =
            |at: usize| baseline.is_some_and(|(by, value)| outcomes[at].label(by).as_ref() == Some(value));
        let is_workable = |at: usize| outcomes[at].case.feasible() == Some(true);
        let &(a, result) = planned.iter().min_by_key(|case| (!is_baseline(case.0), !is_workable(case.0)))?;
        let others = planned.iter().filter(|case| case.0 != a);
        let gaps = others.map(|&(at, own)| (at, is_workable(at), (own - result).abs()));
        let (b, ..) = gaps.max_by(|x, y| x.1.cmp(&y.1).then(x.2.total_cmp(&y.2)))?;
        Some(Self { cases: [a, b], is_furthest: planned.len() > 2 && is_workable(b) })
    }
}

/// The one case with all the labels of `selector`.
fn named(selector: &Selector, outcomes: &[&Outcome], rows: &[CaseRow]) -> Result<usize, Fault> {
    let has = |at: usize, name: &str, text: &str| outcomes[at].label(name).is_some_and(|value| is_named(&value, text));
    let found = (0..outcomes.len()).filter(|&at| selector.iter().all(|(name, text)| has(at, name, text)));
    let written = shown(&selector.iter().map(|(name, text)| (name.clone(), text.as_str())).collect());
    let names = |cases: &[usize]| listed(cases.iter().map(|&at| format!("`{}`", rows[at].name)), 5);
    match found.collect::<Vec<_>>()[..] {
        [only] if outcomes[only].case.plan().is_some() => Ok(only),
        [only] => Err(Fault::new(format!("`side_by_side` needs one day's routes, and {} has none", rows[only].name))),
        [] => Err(Fault::new(format!("`side_by_side` names {written}, and no case has those labels"))
            .help(format!("the cases are {}", names(&Vec::from_iter(0..rows.len()))))),
        ref several => Err(Fault::new(format!("`side_by_side` names {written}, which fits {} cases", several.len()))
            .help(format!("add a label that tells them apart: {}", names(several)))),
    }
}
