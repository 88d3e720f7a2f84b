//! Which two cases stand side by side.

use super::CaseRow;
use crate::fault::{Fault, Result, listed};
use crate::model::{Outcome, caption, is_named, shown};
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

/// A case with routes.
struct Candidate {
    at: usize,
    result: f64,
    is_baseline: bool,
    is_workable: bool,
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
        let baseline = comparisons.iter().find_map(|it| it.by.as_ref().zip(it.baseline.as_ref()));
        let mut planned = Vec::new();
        for (at, outcome) in outcomes.iter().enumerate() {
            let Some(solution) = &outcome.case.solution else { continue };
            planned.push(Candidate {
                at,
                result: solution.totals.contribution,
                is_baseline: baseline.is_some_and(|(by, value)| outcome.label(by).as_ref() == Some(value)),
                is_workable: outcome.case.feasible() == Some(true),
            });
        }
        let a = planned.iter().min_by_key(|case| (!case.is_baseline, !case.is_workable))?;
        let gap = |case: &Candidate| (case.result - a.result).abs();
        let others = planned.iter().filter(|case| case.at != a.at);
        let b = others.max_by(|x, y| x.is_workable.cmp(&y.is_workable).then(gap(x).total_cmp(&gap(y))))?;
        Some(Self { cases: [a.at, b.at], is_furthest: planned.len() > 2 && b.is_workable })
    }
}

/// The one case with all the labels of `selector`.
fn named(selector: &Selector, outcomes: &[&Outcome], rows: &[CaseRow]) -> Result<usize, Fault> {
    let has = |at: usize, name: &str, text: &str| outcomes[at].label(name).is_some_and(|value| is_named(&value, text));
    let found = (0..outcomes.len()).filter(|&at| selector.iter().all(|(name, text)| has(at, name, text)));
    let written = shown(&selector.iter().map(|(name, text)| (name.clone(), text.as_str())).collect());
    // The reader is to copy the labels, so they are as the pipeline has them. Only a name tells stages apart.
    let name = |at: usize| match outcomes.iter().filter(|other| other.labels == outcomes[at].labels).count() {
        1 if !outcomes[at].labels.is_empty() => caption(&outcomes[at].labels),
        _ => rows[at].name.clone(),
    };
    let names = |cases: &[usize]| listed(cases.iter().map(|&at| format!("`{}`", name(at))), 5);
    match found.collect::<Vec<_>>()[..] {
        [only] if outcomes[only].case.plan().is_some() => Ok(only),
        [only] => Err(Fault::new(format!("`side_by_side` needs one day's routes, and {} has none", rows[only].name))),
        [] => Err(Fault::new(format!("`side_by_side` names {written}, and no case has those labels"))
            .help(format!("the cases are {}", names(&Vec::from_iter(0..rows.len()))))),
        ref several => Err(Fault::new(format!("`side_by_side` names {written}, which fits {} cases", several.len()))
            .help(format!("add a label that tells them apart: {}", names(several)))),
    }
}
