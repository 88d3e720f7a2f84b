//! VRPLIB, the format of CVRPLIB and PyVRP. Whatever keyword is not honoured here is refused by name.

mod allowed;
mod days;
mod document;
mod fleet;
mod kind;
mod nodes;
mod reloads;
mod weights;

use self::document::{Document, keyword};
use self::nodes::Nodes;
use super::text::{Input, Line};
use crate::fault::{Error, Result};
use crate::model::{AsRead, MOST_CUSTOMERS, Problem, Site, Window};

pub fn is_keyword(line: &Line) -> bool {
    let (key, value) = keyword(line);
    let is = |name: &str| key.eq_ignore_ascii_case(name);
    // A note in a table may start with `Dimension:` too, but goes on with more than a number.
    value.is_some_and(|value| is("DIMENSION") && value.parse::<f64>().is_ok() || is("EDGE_WEIGHT_TYPE"))
        || is("NODE_COORD_SECTION")
}

pub fn read(input: Input, text: &str) -> Result<Problem> {
    let mut document = Document::parse(input, text)?;
    for remark in ["NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"] {
        document.specification(remark);
    }
    let dimension = document.specification("DIMENSION").ok_or_else(|| input.fault("there is no DIMENSION"))?;
    let size = dimension.count()?;
    if !(1..=MOST_CUSTOMERS + 100).contains(&size) {
        return Err(dimension
            .line
            .fault(format!("DIMENSION is {size}, and a problem has from 1 to {MOST_CUSTOMERS} customers"))
            .into());
    }
    let days = document.specification("NUM_DAYS");
    let size = size - usize::from(days.is_some());
    let first = usize::from(!document.counts_from_zero());
    let names: Vec<String> = (first..first + size).map(|node| node.to_string()).collect();
    let ids = names.iter().map(String::as_str).zip(0..).collect();
    let sites = names.iter().map(|id| Site::new(id, None, Window::ALWAYS)).collect();
    let mut nodes = Nodes { input, document, ids, sites, faults: Vec::new() };

    let kind = nodes.document.specification("TYPE");
    if let Some(kind) = &kind {
        nodes.faults.extend(kind::faults(kind, &nodes.document));
    }
    let network = nodes.network();
    input.proceed()?;
    if days.is_some() && network.distances.is_some() {
        nodes.faults.push(input.fault("a file with NUM_DAYS has coordinates, not a matrix"));
    }
    let scenarios = days.and_then(|days| {
        let scenarios = days::read(&mut nodes, &days);
        nodes.record(scenarios)
    });
    input.proceed()?;
    let depots = if days.is_some() { vec![0] } else { nodes.depots() };
    if days.is_some() {
        Error::unless_none(std::mem::take(&mut nodes.faults))?;
    } else {
        nodes.customers(&depots);
    }
    let one_tour = kind.is_some_and(|kind| kind.value.to_uppercase().contains("TSP"));
    let (fleet, vehicle_order) = fleet::read(&mut nodes, &depots, one_tour);
    input.proceed()?;
    nodes.faults.extend(nodes.document.finish());
    Error::unless_none(nodes.faults)?;
    Ok(Problem {
        fleet,
        as_read: AsRead { vehicle_order, ..AsRead::default() },
        scenarios: scenarios.unwrap_or_default(),
        ..Problem::with_depots(nodes.sites, &depots, network)
    })
}
