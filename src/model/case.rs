//! What flows between stages: a problem, perhaps a plan for it, and what was found out about that plan.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    Assignment, Bound, Declined, Plan, Problem, Promising, Simulation, Totals, Valuation, plan_totals, violations,
};

/// A plan with its true totals and the limits that it breaks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Solution {
    pub plan: Plan,
    pub totals: Totals,
    pub violations: Vec<String>,
}

impl Solution {
    /// Works out the totals of `plan`, and audits it.
    pub fn new(problem: &Problem, plan: Plan) -> Self {
        Self { totals: plan_totals(problem, &plan), violations: violations(problem, &plan), plan }
    }
}

/// What one more unit of time would save at a stop, at the margin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct StopSavings {
    /// If its window opened earlier.
    pub open: f64,
    /// If its window closed later.
    pub close: f64,
    /// If its quoted window were wider.
    pub quote: f64,
}

/// What one more unit of time would save on a route, at the margin, with the routes and offers as they are.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RouteSavings {
    /// If its shift ended later.
    pub shift: f64,
    pub stops: Vec<StopSavings>,
}

/// What `crosscheck` did for a case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Crosschecked {
    /// The totals after it less those before. `None` if the plan before broke a limit, so that the two do not compare.
    pub change: Option<Totals>,
}

/// What stages have found out about the current plan. A new plan or new terms clear it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Findings {
    /// Whether the times are the cheapest for the routes, so that time before a service is a buffer and not waiting.
    pub scheduled: bool,
    /// Whether the plan was made without its traffic, and is driven through it with the departures that it had.
    pub ignores_traffic: bool,
    /// One for each route after `schedule`; otherwise empty.
    pub savings: Vec<RouteSavings>,
    /// The best contribution of a search, by iteration.
    pub convergence: Vec<(u64, f64)>,
    pub simulation: Option<Simulation>,
    /// Under `on_time`, by visit: the chance that the customer's own window is kept, on days that no search has seen.
    pub chances: Vec<f64>,
    pub promising: Option<Promising>,
    pub bound: Option<Bound>,
    /// The optional customers that it leaves out.
    pub declined: Vec<Declined>,
    pub valuation: Option<Valuation>,
    /// It outlasts new times and a `value`, since it tells of the search and not of one plan.
    pub crosschecked: Option<Crosschecked>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Case {
    pub problem: Problem,
    pub solution: Option<Solution>,
    /// In place of a solution, after `assign`.
    pub assignment: Option<Assignment>,
    pub findings: Findings,
    /// Whether a limit in seconds had a say in it, so that another run may give another result.
    pub timed_by_clock: bool,
}

impl Case {
    pub fn new(problem: Problem) -> Self {
        Self { problem, solution: None, assignment: None, findings: Findings::default(), timed_by_clock: false }
    }

    /// The same problem with another plan.
    pub fn with_plan(&self, plan: Plan) -> Self {
        Self {
            solution: Some(Solution::new(&self.problem, plan)),
            timed_by_clock: self.timed_by_clock,
            ..Self::new(self.problem.clone())
        }
    }

    pub fn plan(&self) -> Option<&Plan> {
        self.solution.as_ref().map(|solution| &solution.plan)
    }

    pub fn totals(&self) -> Option<Totals> {
        match &self.solution {
            Some(solution) => Some(solution.totals),
            None => self.assignment.as_ref().map(|assignment| assignment.totals),
        }
    }

    /// `None` when there is no plan.
    pub fn feasible(&self) -> Option<bool> {
        self.totals().is_some().then(|| self.violations().is_empty())
    }

    pub fn violations(&self) -> &[String] {
        match (&self.solution, &self.assignment) {
            (Some(solution), _) => &solution.violations,
            (None, Some(assignment)) => &assignment.violations,
            (None, None) => &[],
        }
    }

    /// The mean of a figure of a plan over the days that the case has: its one day, or each by its probability.
    pub fn on_a_day(&self, figure: impl Fn(&Plan) -> usize) -> Option<f64> {
        if let Some(plan) = self.plan() {
            return Some(figure(plan) as f64);
        }
        let days = self.assignment.as_ref()?.days.iter().zip(&self.problem.scenarios);
        Some(days.map(|(day, scenario)| scenario.probability * figure(&day.plan) as f64).sum())
    }

    /// The visits of a day, to divide a total by. `None` if there are none.
    pub fn stops(&self) -> Option<f64> {
        self.on_a_day(|plan| plan.visits().count()).filter(|&stops| stops > 0.0)
    }

    /// How many of the plan's visits could be late.
    pub fn deadlines(&self) -> usize {
        let visits = self.plan().into_iter().flat_map(Plan::visits);
        visits.filter(|visit| self.problem.deadline_of(visit).is_finite()).count()
    }

    /// By visit, the chance of being on time, from the last stage that worked it out.
    pub fn chances_on_time(&self) -> Option<Vec<f64>> {
        match &self.findings {
            Findings { simulation: Some(found), .. } => Some(found.visits.iter().map(|visit| visit.on_time).collect()),
            Findings { promising: Some(found), .. } => Some(found.visits.iter().map(|visit| visit.kept()).collect()),
            Findings { chances, .. } => (!chances.is_empty()).then(|| chances.clone()),
        }
    }

    /// The mean width of the promised windows.
    pub fn promised_width(&self) -> Option<f64> {
        let widths =
            || self.plan().into_iter().flat_map(Plan::visits).filter_map(|visit| Some(visit.promise?.window.width()));
        let count = widths().count();
        (count > 0).then(|| widths().sum::<f64>() / count as f64)
    }

    /// What tardiness costs on a simulated day.
    pub fn simulated_tardiness_cost(&self) -> Option<f64> {
        let visits = self.plan()?.visits().zip(&self.findings.simulation.as_ref()?.visits);
        Some(visits.map(|(visit, seen)| self.problem.sites[visit.site].tardiness * seen.lateness).sum())
    }

    /// Each day of an assignment as a case of its own, with its name.
    pub fn days(&self) -> impl Iterator<Item = (&str, Self)> {
        self.assignment.iter().flat_map(move |assignment| {
            assignment.days.iter().enumerate().map(move |(day, solution)| {
                let problem = self.problem.on_day(day, &assignment.windows);
                let case = Self { solution: Some(solution.clone()), ..Self::new(problem) };
                (self.problem.scenarios[day].name.as_str(), case)
            })
        })
    }
}
