//! The `TYPE` of a VRPLIB file.

use super::allowed::ALLOWED_CLIENTS;
use super::document::{Document, Specification};
use super::reloads::RELOAD_DEPOTS;
use crate::fault::Fault;

/// Kinds of problem that say nothing which their sections do not.
const TYPES: &str = "CVRP VRP ACVRP DCVRP VRPTW CVRPTW TSP ATSP TSPTW HFVRP MDVRP MDVRPTW PCVRP PCVRPTW \
                     MTVRP MTVRPTW MTVRPTWR SDVRPTW VRPSPD VRPSPDTW";

/// The section that a part of the name calls for. Without its section, `SD` would stand for split deliveries.
const SECTIONS: [(&str, &str); 5] = [
    ("TW", "TIME_WINDOW_SECTION"),
    ("TWR", "RELEASE_TIME_SECTION"),
    ("MTVRP", RELOAD_DEPOTS),
    ("SDVRP", ALLOWED_CLIENTS),
    ("SPD", "BACKHAUL_SECTION"),
];

pub fn faults(kind: &Specification, document: &Document) -> Vec<Fault> {
    let name = kind.value.to_uppercase();
    let fault = |message: String| kind.line.fault_at(kind.value, message);
    if !TYPES.split_whitespace().any(|known| known == name) {
        let help = "it puts all deliveries before all pickups; with the TYPE VRPSPD they come in any order";
        let refusal = fault(format!("slotwise cannot honour the TYPE {}", kind.value));
        return vec![if name.starts_with("VRPB") { refusal.help(help) } else { refusal }];
    }
    let lacking = SECTIONS.iter().filter(|(part, section)| name.contains(part) && !document.has_section(section));
    lacking
        .map(|(_, section)| fault(format!("a {} needs a {section}", kind.value)).help("is the file cut off?"))
        .collect()
}
