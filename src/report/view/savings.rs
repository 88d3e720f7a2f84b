//! Where one more unit of time would save most.

use serde::Serialize;

use super::table::Table;
use crate::model::Case;
use crate::report::figures::{capitalised, count, fixed, moment, rounded};

const MOST_RANKED: usize = 10;

#[derive(Serialize)]
pub struct Savings {
    finding: String,
    table: Table,
    caption: String,
}

/// A limit that could be eased.
struct Lever {
    change: String,
    route: usize,
    /// Where the limit stands.
    now: String,
    saving: f64,
}

impl Savings {
    /// `None` before `schedule`, and where no limit costs anything.
    pub fn new(case: &Case) -> Option<Self> {
        let mut levers = levers(case);
        levers.sort_by(|a, b| b.saving.total_cmp(&a.saving));
        let (best, unit) = (levers.first()?, super::Problem::new(&case.problem).one_time_unit());
        let mut table = Table::new(["Change".into()]);
        ["Route", "Now", &format!("Saves per {unit}")].iter().for_each(|name| table.figures(name));
        // The same decimals throughout, and enough for two digits of the smallest.
        let least = levers[levers.len().min(MOST_RANKED) - 1].saving;
        let decimals = (1.0 - libm::log10(least).floor()).clamp(2.0, 6.0) as usize;
        for lever in levers.iter().take(MOST_RANKED) {
            let cells = [lever.route.to_string(), lever.now.clone(), fixed(lever.saving, decimals)];
            table.row(vec![capitalised(&lever.change)], cells.map(Into::into).into());
        }
        let mut caption = format!(
            "Each is the rate for the first {unit}, with the routes and all other limits as they are. It may fall \
             with more time, and the rates do not add up."
        );
        if levers.len() > MOST_RANKED {
            caption += &format!(" The export has {}.", count(levers.len() - MOST_RANKED, "smaller one"));
        }
        let finding = format!("The best change is to {}: it saves {} per {unit}.", best.change, rounded(best.saving));
        Some(Self { finding, table, caption })
    }
}

fn levers(case: &Case) -> Vec<Lever> {
    let (problem, mut levers) = (&case.problem, Vec::new());
    let time = |time: f64| moment(time, problem.clock);
    let routes = case.plan().into_iter().flat_map(|plan| &plan.routes).zip(&case.findings.savings);
    for (number, (route, savings)) in (1..).zip(routes) {
        let mut add = |saving: f64, describe: &dyn Fn() -> (String, String)| {
            if saving > 0.0 {
                let (change, now) = describe();
                levers.push(Lever { change, route: number, now, saving });
            }
        };
        let end = problem.fleet[route.vehicle].shift.close;
        add(savings.shift, &|| (format!("end the shift of route {number} later"), format!("ends at {}", time(end))));
        for (visit, savings) in route.visits.iter().zip(&savings.stops) {
            let site = &problem.sites[visit.site];
            let (id, window, width) = (&site.id, site.offers[visit.offer].window, site.quote.unwrap_or(0.0));
            add(savings.open, &|| {
                (format!("open the window of customer {id} earlier"), format!("opens at {}", time(window.open)))
            });
            add(savings.close, &|| {
                (format!("close the window of customer {id} later"), format!("closes at {}", time(window.close)))
            });
            add(savings.quote, &|| (format!("quote customer {id} a wider window"), format!("{} wide", rounded(width))));
        }
    }
    levers
}
