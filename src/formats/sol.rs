//! A plan as a `.sol` file, which VRPLIB's tools read.

use crate::model::{Problem, Solution};

/// Customers go by their place in the instance, from 1.
pub fn write(problem: &Problem, solution: &Solution) -> String {
    let mut text = String::new();
    for (number, route) in (1..).zip(&solution.plan.routes) {
        let customers: Vec<String> =
            route.visits.iter().map(|visit| (visit.site + 1 - problem.depots).to_string()).collect();
        text += &format!("Route #{number}: {}\n", customers.join(" "));
    }
    text + &format!("Cost {}\n", solution.totals.cost)
}
