//! A plan as a `.sol` file, which VRPLIB's tools read.

use crate::model::{Problem, Solution};

/// What starts the line that gives each route's vehicle type.
pub const TYPES_LINE: &str = "Vehicle types:";

/// Customers and vehicle types go by their place in the instance, from 1.
pub fn write(problem: &Problem, solution: &Solution) -> String {
    let mut text = String::new();
    for (number, route) in (1..).zip(&solution.plan.routes) {
        let customers: Vec<String> =
            route.visits.iter().map(|visit| (visit.site + 1 - problem.depots).to_string()).collect();
        text += &format!("Route #{number}: {}\n", customers.join(" "));
    }
    if problem.fleet.len() > 1 {
        let types: Vec<String> = solution.plan.routes.iter().map(|route| (route.vehicle + 1).to_string()).collect();
        text += &format!("{TYPES_LINE} {}\n", types.join(" "));
    }
    text + &format!("Cost {}\n", solution.totals.cost)
}
