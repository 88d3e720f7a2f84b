//! What must hold for any bytes at all. The property tests and the fuzz targets both run these.

use crate::control::Control;
use crate::fault::Result;
use crate::formats::history::read_history;
use crate::formats::matrix::{Measure, Places, Request, read_matrices};
use crate::formats::menu::read_menu;
use crate::formats::osm::{Extract, read_extract};
use crate::formats::routes::Absent;
use crate::formats::survey::survey;
use crate::formats::traffic::{read_classes, read_speeds};
use crate::formats::{
    Input, InstanceOptions, OtherTables, guess_stops, parse_clock, parse_number, read_fleet, read_instances,
    read_offers, read_prices, read_published, read_published_tests, read_routes, read_scenarios,
};
use crate::model::roads::{Legs, SharedAtlas, Snap, Speeds, Tables, degrees, snap, tables};
use crate::model::{Geometry, Matrix, Metric, Network, Problem, Site, Window};

const STOPS: &str = "id,x,y,open\nD,0,0,2026-12-21T08:00+01:00\nA,1,0,\nB,2,0,\n007,3,0,\n";

fn problem(bytes: &[u8]) -> Result<Problem> {
    Ok(read_instances(Input::new("file", bytes), &InstanceOptions::default(), &Control::default())?.remove(0).problem)
}

fn known() -> Problem {
    problem(STOPS.as_bytes()).unwrap()
}

/// A refusal names the file and can be shown.
fn accepted<T>(outcome: Result<T>) -> Option<T> {
    let refusal = |error: crate::fault::Error| {
        assert!(error.faults().iter().all(|fault| fault.place.as_ref().is_some_and(|at| at.file.starts_with("file"))));
        assert!(error.to_string().starts_with("error"));
    };
    outcome.map_err(refusal).ok()
}

fn is_amount(value: f64) -> bool {
    value.is_finite() && value >= 0.0
}

fn assert_sound(problem: &Problem) {
    assert!(problem.depots > 0 && !problem.customers().is_empty() && !problem.fleet.is_empty());
    assert_eq!(problem.customers_by_id().len(), problem.customers().len());
    for site in &problem.sites {
        assert!(is_amount(site.demand.main()) && is_amount(site.service) && !site.offers.is_empty());
        assert!(site.pickup.0.into_iter().chain(site.release).chain([site.setup]).all(is_amount));
        assert!(site.needs.iter().chain(&site.noted_needs).all(|need| !need.is_empty()));
        assert!(is_amount(problem.network.distance(&problem.sites[0], site)));
        for offer in &site.offers {
            assert!(is_amount(offer.price) && is_amount(offer.window.open) && offer.window.open <= offer.window.close);
        }
    }
}

/// Solomon's format, VRPLIB or a table of stops.
pub fn instance(bytes: &[u8]) {
    let input = Input::new("file", bytes);
    if let Some(problem) = accepted(problem(bytes)) {
        assert_sound(&problem);
    }
    assert!(survey(input).iter().all(|detected| detected.sheet.is_none() || bytes.starts_with(b"PK")));
    let Some((day, _)) = accepted(guess_stops(input, &OtherTables::default())).and_then(|guesses| guesses.day) else {
        return;
    };
    let options = InstanceOptions { day: Some(&day), ..InstanceOptions::default() };
    let days = accepted(read_instances(input, &options, &Control::default()));
    for instance in days.iter().flatten() {
        assert_sound(&instance.problem);
    }
}

pub fn offers(bytes: &[u8]) {
    if let Some(read) = accepted(read_menu(Input::new("file", bytes), &mut known(), &Control::default())) {
        assert!(read.menu.slots.iter().all(|slot| is_amount(slot.width())));
        assert!(
            read.menu.rows.iter().all(|row| row.listing.slot < read.menu.slots.len() && is_amount(row.listing.fee))
        );
    }
    let mut problem = known();
    accepted(read_offers(Input::new("file", bytes), &mut problem, &Control::default()));
    assert_sound(&problem);
}

/// A table of speeds, or of classes.
pub fn traffic(bytes: &[u8]) {
    let input = Input::new("file", bytes);
    if let Some(traffic) = accepted(read_speeds(input, &mut known(), &Control::default())) {
        assert!(!traffic.profiles.is_empty() && traffic.profiles.len() == traffic.names.len());
        assert!(traffic.profiles.iter().all(|profile| is_amount(profile.arrival(0.0, 1000.0))));
    }
    let classes = accepted(read_classes(input, &known(), &["town".into(), "country".into()], &Control::default()));
    assert!(classes.iter().flat_map(|matrix| matrix.values().iter()).all(|&class| class == 0.0 || class == 1.0));
}

pub fn history(bytes: &[u8]) {
    let Some(history) = accepted(read_history(Input::new("file", bytes), &known(), &Control::default())) else {
        return;
    };
    for calls in history.routes.iter().map(|route| &route.calls) {
        assert!(!calls.is_empty() && calls.is_sorted_by_key(|call| call.planned));
        assert!(calls.iter().all(|call| is_amount(call.service) && call.actual.is_none_or(f64::is_finite)));
    }
}

pub fn scenarios(bytes: &[u8]) {
    let mut problem = known();
    accepted(read_scenarios(Input::new("file", bytes), &mut problem, &Control::default()));
    for site in problem.customer_sites() {
        assert!(site.demands.len() == problem.scenarios.len() && site.demands.iter().flatten().copied().all(is_amount));
    }
}

pub fn fleet(bytes: &[u8]) {
    let types = accepted(read_fleet(Input::new("file", bytes), &mut known(), &Control::default()));
    for (name, terms) in types.into_iter().flat_map(|table| table.types) {
        let amounts =
            terms.capacity.into_iter().chain([terms.open, terms.close, terms.max_duration, terms.reload.flatten()]);
        assert!(terms.max_trips != Some(Some(0)) && terms.breaks.iter().flatten().all(|rule| rule.duration > 0.0));
        assert!(!name.is_empty() && amounts.flatten().all(is_amount) && terms.start.is_none_or(|depot| depot == 0));
    }
}

/// Each line as a number, a moment and a length of time.
pub fn cells(bytes: &[u8]) {
    let mut table = "id;x;y;close;service\nD;0;0;;\n".to_owned();
    for (row, cell) in String::from_utf8_lossy(bytes).lines().enumerate() {
        assert!(parse_clock(cell).is_none_or(is_amount) && parse_number(cell).ok().is_none_or(f64::is_finite));
        let cells = [0, 1, 2].map(|column| if column == bytes.len() % 3 { cell } else { "0" });
        table += &format!("{row};0;{}\n", cells.join(";"));
    }
    instance(table.as_bytes());
}

pub fn matrix(bytes: &[u8]) {
    let places = &Places::of(&known().sites);
    let ask = |measure| (Input::new("file", bytes), Request { measure, unit: None, places });
    let asked = [Measure::Distance, Measure::Duration].map(ask);
    let read = |asked: &[(Input, Request)]| -> Option<Vec<Matrix>> {
        Some(accepted(read_matrices(asked, &Control::default()))?.into_iter().map(|found| found.matrix).collect())
    };
    let apart = [read(&asked[..1]), read(&asked[1..])];
    for matrix in apart.iter().flatten().flatten() {
        assert!(matrix.values().len() == 16 && matrix.values().iter().copied().all(is_amount));
    }
    let apart: Option<Vec<Vec<Matrix>>> = apart.into_iter().collect();
    assert_eq!(read(&asked), apart.map(|both| both.concat()));
}

pub fn routes(bytes: &[u8]) {
    let problem = known();
    let read = read_routes(Input::new("file", bytes), &problem, Absent::Refuse, &Control::default());
    let (tours, _) = accepted(read).unwrap_or_default();
    assert!(tours.iter().flat_map(|tour| &tour.stops).all(|stop| problem.customers().contains(&stop.site)));
    assert!(tours.iter().filter_map(|tour| tour.stops.first()).all(|first| !first.reloads));
}

/// A tariff, or a table of published figures or tests.
pub fn figures(bytes: &[u8]) {
    let input = Input::new("file", bytes);
    let control = Control::default();
    if let Some(tariff) = accepted(read_prices(input, &known(), &control)) {
        assert!(tariff.widths.is_sorted_by(|a, b| a < b) && tariff.demands.is_sorted_by(|a, b| a < b));
        assert_eq!(tariff.prices.len(), tariff.widths.len());
        assert!(
            tariff.prices.iter().all(|row| row.len() == tariff.demands.len() && row.iter().copied().all(is_amount))
        );
    }
    let published = accepted(read_published(input, &["instance"], &[Metric::Cost], None, &control));
    assert!(published.iter().flatten().all(|figure| figure.value.is_finite()));
    accepted(read_published_tests(input, &[], &control));
}

/// An OpenStreetMap extract, with a stop at two corners of it.
pub fn extract(bytes: &[u8]) {
    let Some(Extract { graph, scenery, .. }) = accepted(read_extract(Input::new("file", bytes), |_| {})) else {
        return;
    };
    let control = Control::default();
    let positions = [graph.bounds.low, graph.bounds.high].map(degrees);
    let snaps: Option<Vec<Snap>> = snap(&graph, &positions, 5e4, control.cancel()).unwrap().into_iter().collect();
    let Some(snaps) = snaps.filter(|snaps| snaps[0].network == snaps[1].network) else { return };
    let found = tables(&graph, &scenery, &snaps, &Speeds::default(), &control, |_| {}).unwrap();
    // The search counts no further than weeks and the earth's girth.
    if found.kilometres.iter().all(|&kilometres| kilometres < 100.0) {
        assert_traced(&positions, found);
    }
}

/// The line of each leg, from road to road, is as long as the table says.
pub fn assert_traced(positions: &[[f64; 2]], found: Tables) {
    let sites = positions.iter().map(|&position| Site::new("", Some(position), Window::ALWAYS)).collect();
    let problem = Problem::new(sites, Network { atlas: Some(SharedAtlas::new(found.atlas)), ..Network::default() });
    let mut legs = Legs::new(&problem);
    for (cell, kilometres) in found.kilometres.into_iter().enumerate() {
        let line = legs.through([cell / positions.len(), cell % positions.len()]);
        let steps = line[1..line.len() - 1].windows(2).map(|pair| Geometry::Sphere.between(pair[0], pair[1]));
        let drawn: f64 = steps.sum();
        assert!((drawn - kilometres).abs() < 1e-3 + 0.01 * kilometres, "cell {cell}: {drawn} and {kilometres}");
    }
}
