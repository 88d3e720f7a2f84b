//! The rows of one route in a table, and the trips that they make.

use std::collections::{HashMap, HashSet};

use indexmap::IndexSet;

use crate::fault::listed;
use crate::formats::table::{Column, Reader, Row, any_number};
use crate::formats::trips::reload_flaw;
use crate::model::{Problem, Stop, Tour};

#[derive(Default)]
pub struct RouteRows<'t> {
    /// Its name in each spelling.
    pub names: IndexSet<&'t str>,
    /// Both in the order of the table.
    pub visits: Vec<CallRow<'t>>,
    pub at_depots: Vec<CallRow<'t>>,
}

#[derive(Clone, Copy)]
pub struct CallRow<'t> {
    pub trip: Option<&'t str>,
    pub position: f64,
    pub site: usize,
    pub row: &'t Row,
}

impl<'t> RouteRows<'t> {
    /// Whether two visits have one position, within the group that `group` gives each.
    fn has_repeats(&self, group: impl Fn(&CallRow<'t>) -> Option<&'t str>) -> bool {
        let places: HashSet<_> = self.visits.iter().map(|visit| (group(visit), visit.position.to_bits())).collect();
        places.len() < self.visits.len()
    }

    /// `North` and `north` are one route, unless both have a visit at one position.
    pub fn split_by_spelling(self, route: Column) -> Vec<Self> {
        if self.names.len() == 1 || !self.has_repeats(|visit| visit.trip) {
            return vec![self];
        }
        let spelt = |name: &'t str| {
            let is_own = |call: &CallRow| route.and_then(|column| call.row.cells.get(column)) == Some(name);
            Self {
                names: [name].into(),
                visits: self.visits.iter().copied().filter(is_own).collect(),
                at_depots: self.at_depots.iter().copied().filter(is_own).collect(),
            }
        };
        self.names.iter().copied().map(spelt).collect()
    }

    /// Places a row for a depot that has no position between the visits in the rows around it.
    pub fn place_by_row(&mut self, depot: CallRow<'t>) {
        let next = self.visits.partition_point(|visit| visit.row.line < depot.row.line);
        if let Some([before, after]) = self.visits.get(next.saturating_sub(1)..=next)
            && before.position < after.position
        {
            self.at_depots.push(CallRow { position: before.position.midpoint(after.position), ..depot });
        }
    }

    /// Trips go by their first position. Where the positions start anew with each, they go by number, or else by row.
    fn sort_visits(&mut self) {
        let starts_anew = self.has_repeats(|_| None);
        let number = |visit: &CallRow| visit.trip.and_then(any_number);
        let are_numbered = self.visits.iter().all(|visit| number(visit).is_some());
        let mut ranks: HashMap<Option<&str>, f64> = HashMap::new();
        for visit in &self.visits {
            let own = match number(visit) {
                _ if !starts_anew => visit.position,
                Some(number) if are_numbered => number,
                _ => visit.row.line as f64,
            };
            ranks.entry(visit.trip).and_modify(|rank| *rank = rank.min(own)).or_insert(own);
        }
        self.visits.sort_by(|a, b| {
            ranks[&a.trip].total_cmp(&ranks[&b.trip]).then(a.trip.cmp(&b.trip)).then(a.position.total_cmp(&b.position))
        });
    }

    pub fn tour(mut self, reader: &mut Reader, vehicle: Column, trip: Column, problem: &Problem) -> Tour {
        self.sort_visits();
        self.at_depots.sort_by(|a, b| a.position.total_cmp(&b.position));
        let name = self.names[0];
        if self.names.len() > 1 {
            let names = listed(self.names.iter().map(|name| format!("`{name}`")), 5);
            reader.warn(format!("the routes {names} are taken as one"));
        }
        if self.visits.iter().any(|visit| visit.trip.is_some()) {
            for visit in &self.visits {
                reader.named(visit.row, trip);
            }
        }
        let rows: Vec<&Row> = self.visits.iter().map(|visit| visit.row).collect();
        let kind = type_of(reader, &rows, vehicle, problem);
        let mut stops = Vec::new();
        let mut reloads_by_row = 0;
        for visits in self.visits.chunk_by(|a, b| a.trip == b.trip) {
            stops.push(Stop { reloads: !stops.is_empty(), ..Stop::new(visits[0].site, 0) });
            for (earlier, visit) in visits.iter().zip(&visits[1..]) {
                if earlier.position == visit.position {
                    let message =
                        format!("route {name} has the position {} on row {} too", earlier.position, earlier.row.line);
                    reader.fault(visit.row, message);
                }
                let depots = self.depots_between(earlier, visit).filter(|depot| depot.position > visits[0].position);
                let depots: Vec<&CallRow> = depots.collect();
                for depot in &depots {
                    if let Some(flaw) = reload_flaw(problem, kind, depot.site) {
                        reader.fault(depot.row, format!("route {name} {flaw}"));
                    }
                }
                reloads_by_row += depots.len();
                stops.push(Stop { reloads: !depots.is_empty(), ..Stop::new(visit.site, 0) });
            }
        }
        if problem.depots > 1 && reloads_by_row < self.at_depots.len() {
            reader.warn("the rows for depots are not used: a route starts and ends where its `vehicle` type does");
        }
        Tour { vehicle: kind.unwrap_or(0), stops }
    }

    /// For two visits of one trip. The rows for depots are in order.
    fn depots_between(&self, earlier: &CallRow, later: &CallRow<'t>) -> impl Iterator<Item = &CallRow<'t>> {
        let first_from = |position: f64| self.at_depots.partition_point(|depot| depot.position < position);
        let between = &self.at_depots[first_from(earlier.position)..first_from(later.position)];
        let trip = later.trip;
        between.iter().filter(move |depot| depot.trip.is_none() || depot.trip == trip)
    }
}

/// The vehicle type that the `rows` of one route name. It is enough that one of them does.
fn type_of(reader: &mut Reader, rows: &[&Row], column: Column, problem: &Problem) -> Option<usize> {
    let names: Vec<(&Row, &str)> = rows.iter().filter_map(|&row| Some((row, reader.name(row, column)?))).collect();
    let types = || problem.fleet.iter().map(|vehicle| &vehicle.name);
    if problem.fleet.len() == 1 {
        if names.iter().any(|&(_, name)| name != problem.fleet[0].name) {
            reader.warn(format!("`{}` is not used, since the fleet has one type", reader.title(column)));
        }
        return None;
    }
    let Some(&(first, name)) = names.first() else {
        reader.named(rows.first()?, column);
        return None;
    };
    if let Some((row, other)) = names.iter().find(|(_, other)| *other != name) {
        reader.fault(row, format!("the route has the vehicle {other} here, and {name} on row {}", first.line));
    }
    let found = types().position(|other| other == name);
    if found.is_none() {
        reader.fault(first, format!("there is no vehicle type `{name}`"));
        reader.help(format!("the fleet has {}", listed(types(), 20)));
    }
    found
}
