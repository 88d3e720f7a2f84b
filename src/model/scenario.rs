//! Days with different demands, and windows that are fixed before it is known which day comes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Estimate, Load, Offer, Plan, Problem, Solution, StandingRoutes, TOLERANCE, Today, Totals, Window};

/// The most days in a problem.
pub const MOST_SCENARIOS: usize = 1000;

/// One possible day. Its demands are in [`super::Site::demands`], after [`Problem::with_days_drawn`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scenario {
    pub name: String,
    /// 0 for a fresh day: one that windows are tried on, and not fitted to. Those come last.
    pub probability: f64,
}

/// What assigned windows cost on days that they were not fitted to.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct FreshDays {
    /// The number of days that both means are over.
    pub days: usize,
    /// The mean cost with these windows.
    pub cost: f64,
    /// The mean cost with the windows of `method: average`.
    pub average_cost: f64,
    /// The number of other days, on which no routes were found for one of the two.
    pub unserved_days: usize,
    /// The standard deviation over the days of what these windows save. Null for one day.
    #[serde(default)]
    pub saving_deviation: Option<f64>,
}

impl FreshDays {
    /// `costs` has each day's with these windows, and with those of `method: average`. `None` if there are none.
    pub fn of(costs: &[[f64; 2]], unserved_days: usize) -> Option<Self> {
        let of_days = |figure: fn(&[f64; 2]) -> f64| Estimate::of(&costs.iter().map(figure).collect::<Vec<_>>());
        Some(Self {
            days: costs.len(),
            cost: of_days(|[own, _]| *own)?.mean,
            average_cost: of_days(|[_, usual]| *usual)?.mean,
            unserved_days,
            saving_deviation: of_days(|[own, usual]| usual - own)?.deviation,
        })
    }
}

/// No expected cost is lower than `value`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Bound {
    pub value: f64,
    /// Whether the plan's cost has met it.
    pub proven: bool,
    /// The routes that column generation made.
    pub columns: Option<usize>,
}

impl Bound {
    /// For a plan with this expected `cost`. A bound that meets it but for rounding is a proof, and equals it.
    pub fn beside(self, cost: f64) -> Self {
        let proven = self.value >= cost - 1e-6 * cost.max(1.0);
        Self { value: if proven { cost } else { self.value }, proven, ..self }
    }
}

/// One window for each customer, and routes for each day that keep them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Assignment {
    /// By site.
    pub windows: Vec<Window>,
    /// One for each scenario that is not fresh, under [`Problem::on_day`].
    pub days: Vec<Solution>,
    /// Expectations over the days.
    pub totals: Totals,
    pub violations: Vec<String>,
    /// The expected cost with the windows of `method: average`, if that found a plan.
    pub average_cost: Option<f64>,
    pub fresh: Option<FreshDays>,
    /// Today's windows beside these, if the stops have them.
    pub today: Option<Today>,
    /// After standing `routes`, whose windows are today's.
    pub standing: Option<StandingRoutes>,
}

impl Assignment {
    /// Prices and audits a plan for each day.
    pub fn new(problem: &Problem, windows: Vec<Window>, plans: Vec<Plan>) -> Self {
        let days: Vec<Solution> = plans
            .into_iter()
            .enumerate()
            .map(|(day, plan)| Solution::new(&problem.on_day(day, &windows), plan))
            .collect();
        Self::of_days(problem, windows, days)
    }

    /// Adds up `days`, each of which is priced and audited under `windows`.
    pub fn of_days(problem: &Problem, windows: Vec<Window>, days: Vec<Solution>) -> Self {
        let mut totals = Totals::default();
        let mut violations = Vec::new();
        for (site, window) in problem.sites.iter().zip(&windows).skip(problem.depots) {
            let inside = |offer: &Offer| {
                window.open >= offer.window.open - TOLERANCE && window.close <= offer.window.close + TOLERANCE
            };
            if !site.offers.iter().any(inside) {
                violations.push(format!("customer {} is assigned a window outside its hours", site.id));
            }
        }
        for (day, scenario) in days.iter().zip(&problem.scenarios) {
            totals.add(day.totals, scenario.probability);
            violations.extend(day.violations.iter().map(|what| format!("{}: {what}", scenario.name)));
        }
        Self { windows, days, totals, violations, average_cost: None, fresh: None, today: None, standing: None }
    }

    /// The number of scenarios whose routes break a limit.
    pub fn broken_days(&self) -> usize {
        self.days.iter().filter(|day| !day.violations.is_empty()).count()
    }

    /// The mean cost on the fresh days, if it was tried on any.
    pub fn fresh_cost(&self) -> Option<f64> {
        let beside_today = || self.today.as_ref()?.fresh_saving().map(|fresh| fresh.today - fresh.saving.mean);
        let of_standing = || Some(Estimate::of(&self.standing.as_ref()?.fresh_costs)?.mean);
        self.fresh.map(|fresh| fresh.cost).or_else(beside_today).or_else(of_standing)
    }
}

impl Problem {
    /// The number of scenarios that are not fresh.
    pub fn fitted_days(&self) -> usize {
        self.scenarios.iter().take_while(|scenario| scenario.probability > 0.0).count()
    }

    /// The customers that get a visit on a day.
    pub fn visited(&self, day: usize) -> Vec<usize> {
        self.customers().filter(|&site| self.sites[site].demands[day].is_some()).collect()
    }

    /// The problem of one day under assigned windows. Sites keep their indices: one without a visit may be left out for nothing.
    pub fn on_day(&self, day: usize, windows: &[Window]) -> Self {
        assert!(self.draws.is_none(), "the days are drawn before one is used");
        let mut problem = self.clone();
        problem.scenarios.clear();
        for (site, &window) in problem.sites.iter_mut().zip(windows).skip(self.depots) {
            let demand = std::mem::take(&mut site.demands)[day];
            let price = if demand.is_some() { site.offers[0].price } else { 0.0 };
            site.offers = vec![Offer { window, price }];
            site.demand = Load::of(demand.unwrap_or(0.0));
            if demand.is_none() {
                site.decline = Some(0.0);
            }
        }
        problem
    }
}
