//! What the outputs say of the trips and loads of a route.

use indexmap::IndexSet;

use super::sheet::Cell;
use crate::model::{Call, Case, Feature, Load, Outcome, Problem, Purpose, Route, Site, Visit};

/// What says something about a case. Without the operating rules, nothing does.
#[derive(Clone, Copy)]
pub struct Shown {
    pub trips: bool,
    pub loads: bool,
    pub pickups: bool,
    pub releases: bool,
    pub needs: bool,
    pub setups: bool,
    pub breaks: bool,
}

impl Shown {
    pub fn of(case: &Case) -> Self {
        Self::of_cases(&[case])
    }

    /// What says something about any of them.
    pub fn of_all(outcomes: &[&Outcome]) -> Self {
        Self::of_cases(&outcomes.iter().map(|outcome| &*outcome.case).collect::<Vec<_>>())
    }

    fn of_cases(cases: &[&Case]) -> Self {
        let has = |feature: Feature| cases.iter().any(|case| feature.is_in(&case.problem));
        let mut routes = cases.iter().filter_map(|case| case.plan()).flat_map(|plan| &plan.routes);
        let trips = has(Feature::Reloads) || routes.any(|route| !route.reloads.is_empty());
        let pickups = has(Feature::Pickups);
        Self {
            trips,
            loads: trips || pickups,
            pickups,
            releases: has(Feature::Releases),
            needs: has(Feature::Skills),
            setups: has(Feature::Setups),
            breaks: has(Feature::Breaks),
        }
    }
}

/// The columns that a load takes in a table: one, or where a case has several dimensions, one for each name.
pub struct LoadColumns(Option<IndexSet<String>>);

impl LoadColumns {
    pub fn of(outcomes: &[&Outcome]) -> Self {
        let dimensions = || outcomes.iter().map(|outcome| &outcome.case.problem.dimensions);
        Self(dimensions().any(|names| names.len() > 1).then(|| dimensions().flatten().cloned().collect()))
    }

    pub fn titles(&self, title: &str) -> Vec<String> {
        let Some(names) = &self.0 else { return vec![title.to_owned()] };
        names.iter().map(|name| format!("{title}_{name}")).collect()
    }

    pub fn cells(&self, problem: &Problem, load: Load) -> Vec<Cell> {
        let Some(names) = &self.0 else { return vec![Cell::Number(load.main())] };
        let amount = |name: &String| problem.dimensions.iter().position(|own| own == name).map(|index| load.0[index]);
        names.iter().map(|name| amount(name).into()).collect()
    }
}

/// The columns that the operating rules add to a row for a visit.
pub struct VisitColumns {
    shown: Shown,
    loads: LoadColumns,
}

impl VisitColumns {
    pub fn of(outcomes: &[&Outcome]) -> Self {
        Self { shown: Shown::of_all(outcomes), loads: LoadColumns::of(outcomes) }
    }

    pub fn titles(&self) -> Vec<String> {
        let one = |title: &str| vec![title.to_owned()];
        let [pickup, load] = ["pickup", "load"].map(|title| self.loads.titles(title));
        self.among([one("trip"), pickup, load, one("release"), one("needs"), one("setup"), one("break_before")])
    }

    pub fn cells(&self, problem: &Problem, customer: &Site, halt: &Halt) -> Vec<Cell> {
        let rest = halt.call.breaks.iter().map(|pause| pause.end - pause.start).reduce(|a, b| a + b);
        let needs = if customer.needs.is_empty() { Cell::Blank } else { Cell::Text(customer.needs.join(", ")) };
        self.among([
            vec![Cell::Number(halt.trip as f64)],
            self.loads.cells(problem, customer.pickup),
            self.loads.cells(problem, halt.load),
            vec![customer.release.map_or(Cell::Blank, |release| Cell::time(problem, release))],
            vec![needs],
            vec![Cell::Number(halt.call.setup)],
            vec![rest.into()],
        ])
    }

    /// Those of all the columns that say something.
    fn among<T>(&self, columns: [Vec<T>; 7]) -> Vec<T> {
        let Shown { trips, loads, pickups, releases, needs, setups, breaks } = self.shown;
        let are_shown = [trips, pickups, loads, releases, needs, setups, breaks];
        columns.into_iter().zip(are_shown).filter(|(_, is_shown)| *is_shown).flat_map(|(cells, _)| cells).collect()
    }
}

/// A call, with how the vehicle leaves it.
pub struct Halt<'a> {
    pub call: Call<'a>,
    /// From 1. A reload belongs to the trip that it begins.
    pub trip: usize,
    /// What is on board after it. At the return, what is brought back.
    pub load: Load,
}

pub fn itinerary<'a>(problem: &'a Problem, route: &'a Route) -> impl Iterator<Item = Halt<'a>> {
    let loads = route.loads(problem);
    let mut trip = 1;
    route.calls(problem).enumerate().map(move |(leg, call)| {
        trip += usize::from(call.purpose == Purpose::Reload);
        Halt { call, trip, load: *loads.get(leg + 1).unwrap_or(&loads[leg]) }
    })
}

/// Each visit with its halt.
pub fn visit_halts<'a>(problem: &'a Problem, route: &'a Route) -> impl Iterator<Item = (&'a Visit, Halt<'a>)> {
    route.visits.iter().zip(itinerary(problem, route).filter(|halt| matches!(halt.call.purpose, Purpose::Visit(_))))
}
