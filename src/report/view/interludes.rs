//! The rows of a route's table that are no visit: its start, its breaks and its reloads.

use serde::Serialize;

use crate::formats::itinerary::Halt;
use crate::model::{Load, Problem, Purpose, Route, TOLERANCE};
use crate::report::figures::rounded;

#[derive(Default, Serialize)]
pub struct Interlude {
    name: &'static str,
    note: String,
    arrive: Option<f64>,
    wait: f64,
    start: Option<f64>,
    leave: Option<f64>,
    /// The load after it, where it changes.
    on_board: Option<String>,
}

/// An amount in each dimension: `120 / 3`.
pub fn amounts(problem: &Problem, load: Load) -> String {
    // What is left of a sum once all its parts are taken away need not be exactly 0.
    let amount = |amount: &f64| rounded((1e6 * amount).round() / 1e6);
    load.0[..problem.dimensions.len().max(1)].iter().map(amount).collect::<Vec<_>>().join(" / ")
}

impl Interlude {
    /// With what the first trip takes from the depot.
    pub fn departure(problem: &Problem, route: &Route) -> Self {
        let on_board = route.loads(problem).first().map(|&load| amounts(problem, load));
        Self { name: "Start", leave: Some(route.depart), on_board, ..Self::default() }
    }

    /// The breaks before a halt, and the halt itself if it is a reload, or a return that a break has put off.
    pub fn of(problem: &Problem, Halt { call, trip, load }: &Halt) -> Vec<Self> {
        let mut rows = Vec::new();
        for pause in call.breaks {
            let place = if pause.start < call.arrival() - TOLERANCE { "on the way" } else { "after arriving" };
            let [start, leave] = [pause.start, pause.end].map(Some);
            rows.push(Self { name: "Break", note: place.into(), start, leave, ..Self::default() });
        }
        let arrived = Self { arrive: Some(call.arrival()), wait: call.buffer(), ..Self::default() };
        match call.purpose {
            Purpose::Reload => rows.push(Self {
                name: "Reload",
                note: format!("for trip {trip}"),
                start: Some(call.start),
                leave: Some(call.end()),
                on_board: Some(amounts(problem, *load)),
                ..arrived
            }),
            Purpose::Return if !rows.is_empty() => rows.push(Self { name: "End", ..arrived }),
            Purpose::Return | Purpose::Visit(_) => {}
        }
        rows
    }
}
