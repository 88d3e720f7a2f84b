//! The sections of a VRPLIB file that describe its nodes.

use std::collections::HashMap;

use super::document::Document;
use super::weights;
use crate::fault::Fault;
use crate::formats::text::{Input, Line};
use crate::model::{Load, Network, Site, Window};

const MOST_DEPOTS: usize = 1000;

/// The nodes while their sections are being read.
pub struct Nodes<'a> {
    pub input: Input<'a>,
    pub document: Document<'a>,
    /// Each node's index, by the number that the file gives it.
    pub ids: HashMap<&'a str, usize>,
    pub sites: Vec<Site>,
    pub faults: Vec<Fault>,
}

impl<'a> Nodes<'a> {
    /// Reads a section with a row for each node, and says whether the file has it.
    pub fn section(
        &mut self,
        name: &str,
        width: usize,
        read: impl Fn(&mut Site, &Line, &[&str]) -> Result<(), Fault>,
    ) -> bool {
        let Some(section) = self.document.section(name) else { return false };
        section.each_row(&self.ids, Some(width), &mut self.faults, self.input.cancel, |node, line, values| {
            read(&mut self.sites[node], line, values)
        });
        true
    }

    /// As [`Self::section`], with a row for each of so many vehicles. `read` gets the vehicle's index.
    pub fn vehicle_section(
        &mut self,
        name: &str,
        vehicles: usize,
        width: Option<usize>,
        read: impl FnMut(usize, &Line<'a>, &[&'a str]) -> Result<(), Fault>,
    ) -> bool {
        let Some(section) = self.document.section(name) else { return false };
        let numbers: Vec<String> = (1..=vehicles).map(|number| number.to_string()).collect();
        let ids: HashMap<&str, usize> = numbers.iter().map(String::as_str).zip(0..).collect();
        section.each_row(&ids, width, &mut self.faults, self.input.cancel, read);
        true
    }

    /// The value, or `None` once its fault is recorded.
    pub fn record<T>(&mut self, result: Result<T, Fault>) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(fault) => {
                self.faults.push(fault);
                None
            }
        }
    }

    /// The value of a specification that cannot be negative.
    pub fn amount(&mut self, key: &str) -> Option<f64> {
        let specification = self.document.specification(key)?;
        self.record(specification.amount())
    }

    pub fn network(&mut self) -> Network {
        let position = |site: &mut Site, line: &Line, values: &[&str]| {
            site.position = Some([line.number(values[0], "x")?, line.number(values[1], "y")?]);
            Ok(())
        };
        self.section("DISPLAY_DATA_SECTION", 2, position);
        let has_coordinates = self.section("NODE_COORD_SECTION", 2, position);
        let kind = self.document.specification("EDGE_WEIGHT_TYPE");
        let format = self.document.specification("EDGE_WEIGHT_FORMAT");
        let names = [kind, format].map(|found| found.map(|found| found.value.to_uppercase()));
        let distances = match (names.each_ref().map(Option::as_deref), kind.or(format)) {
            ([Some("EXPLICIT"), _], _) => match format.zip(self.document.section("EDGE_WEIGHT_SECTION")) {
                Some((format, section)) => {
                    weights::read(&section, &format, self.sites.len(), self.input.cancel).map(Some)
                }
                None => Err(self.input.fault("EXPLICIT weights need an EDGE_WEIGHT_FORMAT and an EDGE_WEIGHT_SECTION")),
            },
            ([Some("EUC_2D" | "EXACT_2D"), None | Some("FUNCTION")] | [Some("FUNCTION"), Some("EUC_2D")], _)
            | (_, None) => {
                if has_coordinates {
                    Ok(None)
                } else {
                    Err(self.input.fault("there is no NODE_COORD_SECTION").help("is the file cut off?"))
                }
            }
            (_, Some(found)) => Err(found
                .line
                .fault_at(found.value, format!("slotwise cannot honour the {} {}", found.key, found.value))),
        };
        Network { distances: self.record(distances).flatten(), ..Network::default() }
    }

    /// The nodes that are depots; the first, if the file names none.
    pub fn depots(&mut self) -> Vec<usize> {
        let Some(section) = self.document.section("DEPOT_SECTION") else { return vec![0] };
        let mut depots = Vec::new();
        let fields = section.rows.iter().flat_map(|line| line.fields().map(move |field| (line, field)));
        // -1 ends the list.
        let mut listed = fields.filter(|(_, field)| *field != "-1");
        for (line, field) in listed.by_ref().take(MOST_DEPOTS) {
            match self.ids.get(field) {
                Some(node) if !depots.contains(node) => depots.push(*node),
                Some(_) => self.faults.push(line.fault_at(field, format!("{field} is in DEPOT_SECTION twice"))),
                None => self.faults.push(line.fault_at(field, format!("there is no node {field}"))),
            }
        }
        if let Some((line, field)) = listed.next() {
            let message = format!("there are more than {MOST_DEPOTS} depots, which is the limit");
            self.faults.push(line.fault_at(field, message));
        }
        if depots.is_empty() {
            self.faults.push(section.line.fault("DEPOT_SECTION names no depot").help("is the file cut off?"));
            depots.push(0);
        }
        depots
    }

    pub fn customers(&mut self, depots: &[usize]) {
        let has_demands = self.section("DEMAND_SECTION", 1, |site, line, values| {
            site.demand = Load::of(line.amount(values[0], "the demand")?);
            Ok(())
        });
        if !has_demands && self.document.is_cut_off() {
            self.faults.push(self.input.fault("there is no DEMAND_SECTION and no EOF").help("is the file cut off?"));
        }
        self.section("BACKHAUL_SECTION", 1, |site, line, values| {
            site.pickup = Load::of(line.amount(values[0], "the backhaul")?);
            Ok(())
        });
        self.section("RELEASE_TIME_SECTION", 1, |site, line, values| {
            let release = line.amount(values[0], "the release time")?;
            site.release = (release > 0.0).then_some(release);
            Ok(())
        });
        self.section("TIME_WINDOW_SECTION", 2, |site, line, values| {
            let window = Window::new(line.amount(values[0], "the start")?, line.amount(values[1], "the end")?);
            site.offers[0].window = window;
            if window.close < window.open {
                Err(line.fault(format!("the window of node {} ends before it starts", site.id)))
            } else {
                Ok(())
            }
        });
        // A prize that is not collected counts as a cost, as in the published solutions. A customer with none must be served.
        self.section("PRIZE_SECTION", 1, |site, line, values| {
            let prize = line.amount(values[0], "the prize")?;
            site.decline = (prize > 0.0).then_some(prize);
            Ok(())
        });
        let by_node = self.section("SERVICE_TIME_SECTION", 1, |site, line, values| {
            site.service = line.amount(values[0], "the service time")?;
            Ok(())
        });
        for &depot in depots {
            let site = &self.sites[depot];
            if site.demand != Load::default() || site.service > 0.0 {
                let message = format!("node {} is a depot, which can have no demand or service time", site.id);
                self.faults.push(self.input.fault(message));
            }
            if site.pickup != Load::default() || site.release.is_some() {
                let message = format!("node {} is a depot, which can have no backhaul or release time", site.id);
                self.faults.push(self.input.fault(message));
            }
        }
        // Beside a section, the one service time stays in the document and is refused.
        if !by_node && let Some(service) = self.amount("SERVICE_TIME") {
            for (node, site) in self.sites.iter_mut().enumerate() {
                if !depots.contains(&node) {
                    site.service = service;
                }
            }
        }
    }
}
