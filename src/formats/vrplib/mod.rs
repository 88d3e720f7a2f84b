//! VRPLIB, the format of CVRPLIB and PyVRP.

mod document;

use std::collections::HashMap;

use self::document::{Document, keyword};
use super::text::{Input, Line};
use crate::fault::{Error, Fault, Result};
use crate::model::{Load, MOST_CUSTOMERS, Network, Problem, Site, Window};

pub fn is_keyword(line: &Line) -> bool {
    let (key, value) = keyword(line);
    let key = key.to_uppercase();
    value.is_some() && ["DIMENSION", "EDGE_WEIGHT_TYPE"].contains(&key.as_str()) || key == "NODE_COORD_SECTION"
}

pub fn read(input: Input, text: &str) -> Result<Problem> {
    let mut document = Document::parse(input, text)?;
    for remark in ["NAME", "COMMENT", "TYPE", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"] {
        document.specification(remark);
    }
    let dimension = document.specification("DIMENSION").ok_or_else(|| input.fault("there is no DIMENSION"))?;
    let size = dimension.count()?;
    if size > MOST_CUSTOMERS + 1 {
        return Err(dimension
            .line
            .fault(format!("DIMENSION is {size}, and the limit is {MOST_CUSTOMERS} customers"))
            .into());
    }
    let names: Vec<String> = (1..=size).map(|node| node.to_string()).collect();
    let ids: HashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
    let mut sites: Vec<Site> = names.iter().map(|id| Site::new(id, None, Window::ALWAYS)).collect();
    let mut faults: Vec<Fault> = Vec::new();
    if let Some(kind) = document.specification("EDGE_WEIGHT_TYPE").filter(|kind| kind.value != "EUC_2D") {
        faults.push(
            kind.line.fault_at(kind.value, format!("slotwise cannot honour the EDGE_WEIGHT_TYPE {}", kind.value)),
        );
    }
    let coordinates =
        document.section("NODE_COORD_SECTION").ok_or_else(|| input.fault("there is no NODE_COORD_SECTION"))?;
    coordinates.each_row(&ids, 2, &mut faults, |node, line, values| {
        sites[node].position = Some([line.number(values[0], "x")?, line.number(values[1], "y")?]);
        Ok(())
    });
    let capacity = document.specification("CAPACITY").map(|found| found.amount()).transpose()?;
    match document.section("DEMAND_SECTION") {
        Some(section) => section.each_row(&ids, 1, &mut faults, |node, line, values| {
            line.amount(values[0], "the demand").map(|demand| sites[node].demand = Load::of(demand))
        }),
        None if capacity.is_some() => {
            faults.push(input.fault("there is a CAPACITY and no DEMAND_SECTION").help("is the file cut off?"))
        }
        None => {}
    }
    if let Some(section) = document.section("TIME_WINDOW_SECTION") {
        section.each_row(&ids, 2, &mut faults, |node, line, values| {
            let window = Window::new(line.amount(values[0], "the start")?, line.amount(values[1], "the end")?);
            sites[node].offers[0].window = window;
            if window.close < window.open { Err(line.fault("this window ends before it starts")) } else { Ok(()) }
        });
    }
    let service = document.specification("SERVICE_TIME").map(|found| found.amount()).transpose()?;
    sites.iter_mut().skip(1).for_each(|site| site.service = service.unwrap_or(0.0));
    if let Some(section) = document.section("DEPOT_SECTION") {
        let others = section.rows.iter().filter(|line| !["1", "-1"].contains(&line.text.trim()));
        faults.extend(others.map(|line| line.fault("the depot must be node 1")));
    }
    let count = document.specification("VEHICLES").map(|found| found.count()).transpose()?;
    faults.extend(document.finish());
    Error::unless_none(faults)?;
    let mut problem = Problem::new(sites, Network::default());
    (problem.fleet[0].count, problem.fleet[0].capacity) = (count, capacity.map_or(Load::UNLIMITED, Load::limit));
    Ok(problem)
}
