//! What is written is read back, and a damaged file is refused or read as something sound.

use std::fs;
use std::path::Path;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::matrix::{Measure, Places, Request, read_matrices};
use super::*;
use crate::control::Control;
use crate::model::samples::seeded;
use crate::model::{Problem, clock};

/// One of the seeds of a fuzz target, with a few parts cut out, repeated or replaced.
pub fn damaged(target: &str) -> impl Strategy<Value = Vec<u8>> + use<> {
    let folder = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".fuzz/seeds").join(target)).unwrap();
    let mut seeds: Vec<Vec<u8>> = folder.map(|entry| fs::read(entry.unwrap().path()).unwrap()).collect();
    seeds.sort();
    let words = ["", "\n", ",", ";", "\"", ":", ".", " ", "-", "0", "é", "%", "NaN", "1e308", "99999999999", "[", "*"];
    let edit = (any::<Index>(), 0..6usize, select(words.to_vec()), any::<u8>());
    (select(seeds), vec(edit, 1..4)).prop_map(|(mut bytes, edits)| {
        for (at, length, word, byte) in edits {
            let start = at.index(bytes.len() + 1);
            let end = bytes.len().min(start + length);
            match byte % 8 {
                0 => bytes.truncate(start),
                1 => bytes.insert(start, byte),
                2 => bytes.extend_from_within(start..),
                _ => {
                    bytes.splice(start..end, word.bytes());
                }
            }
        }
        bytes
    })
}

/// `x`, `y`, demand, open, close and service of a depot and some customers.
fn sites() -> impl Strategy<Value = Vec<[f64; 6]>> {
    let hundredths = |range: std::ops::Range<i32>| range.prop_map(|value| f64::from(value) / 100.0);
    let site = (hundredths(-99_999..99_999), hundredths(0..999_999), hundredths(0..9999), 0..1500, 0..600, 0..90)
        .prop_map(|(x, y, demand, open, width, service)| {
            [x, y, demand, f64::from(open), f64::from(open + width), f64::from(service)]
        });
    vec(site, 2..8).prop_map(|mut sites| {
        sites[0][2] = 0.0;
        sites[0][5] = 0.0;
        sites
    })
}

fn read(bytes: &[u8]) -> Problem {
    read_instances(Input::new("file", bytes), &InstanceOptions::default(), &Control::default())
        .unwrap()
        .remove(0)
        .problem
}

fn values(problem: &Problem) -> Vec<[f64; 6]> {
    let each = problem.sites.iter().map(|site| {
        let [x, y] = site.position.unwrap();
        let window = site.offers[0].window;
        [x, y, site.demand.main(), window.open, window.close, site.service]
    });
    each.collect()
}

/// A line for each site: its number from 1, and these of its values.
fn numbered(sites: &[[f64; 6]], columns: std::ops::Range<usize>, gap: &str) -> String {
    let line = |(id, site): (usize, &[f64; 6])| {
        site[columns.clone()].iter().fold(id.to_string(), |line, value| format!("{line}{gap}{value}")) + "\n"
    };
    (1..).zip(sites).map(line).collect()
}

fn with_customers(count: usize) -> Problem {
    read((0..=count).fold("id,x,y\n".to_owned(), |text, id| text + &format!("0{id},0,0\n")).as_bytes())
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn a_table_of_stops_is_read_back_however_it_is_saved(
        sites in sites(),
        name in "[a-zé0][a-z0-9é ,;\t|\"\n]{0,6}",
        delimiter in select(b",;\t|".to_vec()),
        mark in select(vec![".", ","]),
        encoding in 0..4,
    ) {
        let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
        writer.write_record(["id", "x", "y", "demand", "open", "close", "service"]).unwrap();
        let ids: Vec<String> = (0..sites.len()).map(|index| format!("{name}{index}")).collect();
        for (id, site) in ids.iter().zip(&sites) {
            let cell = |k: usize| if k < 3 { site[k].to_string().replace('.', mark) } else { clock(site[k]) };
            writer.write_record([id.clone()].into_iter().chain((0..6).map(cell))).unwrap();
        }
        let text = String::from_utf8(writer.into_inner().unwrap()).unwrap();
        let problem = read(&match encoding {
            0 => text.into_bytes(),
            1 => format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
            2 => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
            _ => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        });
        prop_assert_eq!(values(&problem), sites);
        prop_assert!(problem.sites.iter().map(|site| &site.id).eq(&ids));
    }

    #[test]
    fn solomon_is_read_back(sites in sites(), gap in "[ \t]{1,3}") {
        let text = format!("name\nVEHICLE\nNUMBER CAPACITY\n3 9\nCUSTOMER\n{}", numbered(&sites, 0..6, &gap));
        prop_assert_eq!(values(&read(text.as_bytes())), sites);
    }

    #[test]
    fn vrplib_is_read_back_in_any_order(sites in sites(), order in Just(vec![0, 1, 2, 3, 4]).prop_shuffle()) {
        let parts = [
            format!("DIMENSION : {}\n", sites.len()),
            format!("NODE_COORD_SECTION\n{}", numbered(&sites, 0..2, " ")),
            format!("DEMAND_SECTION:\n{}", numbered(&sites, 2..3, "\t")),
            format!("TIME_WINDOW_SECTION\n{}", numbered(&sites, 3..5, " ")),
            format!("SERVICE_TIME_SECTION\n{}", numbered(&sites, 5..6, " ")),
        ];
        let text: String = order.into_iter().map(|part: usize| parts[part].as_str()).collect();
        prop_assert_eq!(values(&read(text.as_bytes())), sites);
    }

    #[test]
    fn a_matrix_is_read_back_in_any_order(
        cells in vec(1..99_999u32, 25),
        top in Just(vec![0, 1, 2, 3, 4]).prop_shuffle(),
        side in Just(vec![0, 1, 2, 3, 4]).prop_shuffle(),
    ) {
        let value = |from: usize, to: usize| if from == to { 0.0 } else { f64::from(cells[5 * from + to]) / 10.0 };
        let mut square = top.iter().map(|to| format!(",0{to}")).collect::<String>();
        let mut long = "from,to,value".to_owned();
        for &from in &side {
            square += &format!("\n0{from}");
            for &to in &top {
                square += &format!(",{}", value(from, to));
                long += &format!("\n0{from},0{to},{}", value(from, to));
            }
        }
        // The matrix has one id more than the problem.
        let places = &Places::of(&with_customers(3).sites);
        for text in [square, long] {
            let request = Request { measure: Measure::Distance, unit: None, places };
            let input = Input::new("file", text.as_bytes());
            let matrix = read_matrices(&[(input, request)], &Control::default()).unwrap().remove(0).matrix;
            prop_assert!(matrix.values().iter().copied().eq((0..16).map(|cell| value(cell / 4, cell % 4))));
        }
    }

    #[test]
    fn routes_are_read_back_from_both_forms(order in Just(Vec::from_iter(1..=9usize)).prop_shuffle(), size in 1..9usize) {
        let mut sol = String::new();
        let mut table = "route,id\n".to_owned();
        for (number, route) in (1..).zip(order.chunks(size)) {
            sol += &format!("Route #{number}:{}\n", route.iter().map(|site| format!(" {site}")).collect::<String>());
            table.extend(route.iter().map(|site| format!("{number},0{site}\n")));
        }
        for text in [sol, table] {
            let input = Input::new("file", text.as_bytes());
            let (tours, _) = read_routes(input, &with_customers(9), routes::Absent::Refuse, &Control::default()).unwrap();
            let sites = tours.iter().map(|tour| tour.sites().collect::<Vec<_>>());
            prop_assert!(sites.eq(order.chunks(size)));
        }
    }

    #[test]
    fn clock_times_are_read_back(minutes in 0..3000u32) {
        prop_assert_eq!(parse_clock(&clock(minutes.into())), Some(minutes.into()));
        let hour = (minutes / 60 + 11) % 12 + 1;
        let half = ["AM", "PM"][minutes as usize / 720 % 2];
        prop_assert_eq!(parse_clock(&format!("{hour}:{:02} {half}", minutes % 60)), Some((minutes % 1440).into()));
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_damaged_instance_is_refused_or_sound(a in damaged("solomon"), b in damaged("vrplib"), c in damaged("stops")) {
        checks::instance(&a);
        checks::instance(&b);
        checks::instance(&c);
    }

    #[test]
    fn damaged_tables_of_traffic_are_refused_or_sound(bytes in damaged("traffic")) {
        checks::traffic(&bytes);
    }

    #[test]
    fn a_damaged_history_is_refused_or_sound(bytes in damaged("history")) {
        checks::history(&bytes);
    }

    #[test]
    fn damaged_cells_offers_and_days_are_refused_or_sound(a in damaged("cells"), b in damaged("offers"), c in damaged("scenarios")) {
        checks::cells(&a);
        checks::offers(&b);
        checks::scenarios(&c);
    }

    #[test]
    fn other_damaged_tables_are_refused_or_sound(a in damaged("matrix"), b in damaged("routes"), c in damaged("figures")) {
        checks::matrix(&a);
        checks::routes(&b);
        checks::figures(&c);
    }

    #[test]
    fn a_damaged_fleet_is_refused_or_sound(bytes in damaged("fleet")) {
        checks::fleet(&bytes);
    }
}
