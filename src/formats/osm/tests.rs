//! From the tags of an invented town to the ways through it.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::invented::{NODE, Spot, Town, WAY, position};
use super::{Extract, read_extract};
use crate::control::{Cancel, Control};
use crate::fault::{Error, Result};
use crate::formats::{Input, checks};
use crate::model::roads::{RoadClass, Snap, Speeds, Tables, snap, tables};

const STREET: &str = "highway=residential";
const LOCAL: &str = "highway=residential,access=destination";
const LOCAL_GATE: &str = "barrier=gate,access=destination";

fn read(bytes: &[u8]) -> Result<Extract> {
    read_extract(Input::new("file", bytes), |_| {})
}

fn snaps(extract: &Extract, stops: &[Spot]) -> Vec<Snap> {
    let positions: Vec<[f64; 2]> = stops.iter().copied().map(position).collect();
    snap(&extract.graph, &positions, 1000.0, &Cancel::default()).unwrap().into_iter().map(Option::unwrap).collect()
}

fn tables_of(town: &Town, stops: &[Spot], speeds: &Speeds) -> Tables {
    let extract = read(&town.pbf()).unwrap();
    tables(&extract.graph, &extract.scenery, &snaps(&extract, stops), speeds, &Control::default(), |_| {}).unwrap()
}

/// There, and back.
fn metres(town: &Town, from: Spot, to: Spot) -> [i32; 2] {
    let found = tables_of(town, &[from, to], &Speeds::default());
    [1, 2].map(|cell| (1000.0 * found.kilometres[cell]).round() as i32)
}

const WEST: Spot = [-100, 0];
const EAST: Spot = [1100, 0];
/// From `WEST` to `EAST` over the shortcut, and round it.
const SHORT: i32 = 1200;
const LONG: i32 = 2200;

/// A street with a bend to the north, which a shortcut with these tags cuts off.
fn with_shortcut(tags: &str) -> Town {
    let mut town = Town::default();
    town.way(STREET, &[[-200, 0], [0, 0], [0, 500], [1000, 500], [1000, 0], [1200, 0]]);
    town.way(tags, &[[0, 0], [500, 0], [1000, 0]]);
    town
}

#[test]
fn a_car_keeps_to_the_roads_and_directions_that_are_open_to_it() {
    let cases = [
        ("highway=residential", [SHORT, SHORT]),
        ("highway=residential,oneway=yes", [SHORT, LONG]),
        ("highway=residential,oneway=-1", [LONG, SHORT]),
        ("highway=residential,oneway=reversible", [LONG, LONG]),
        ("highway=residential,junction=roundabout", [SHORT, LONG]),
        ("highway=motorway", [SHORT, LONG]),
        ("highway=motorway,oneway=no", [SHORT, SHORT]),
        ("highway=residential,motor_vehicle:backward=no", [SHORT, LONG]),
        ("highway=residential,access=private", [LONG, LONG]),
        ("highway=residential,access=no,motor_vehicle=yes", [SHORT, SHORT]),
        ("highway=residential,vehicle=yes,motorcar=no", [LONG, LONG]),
        ("highway=residential,motor_vehicle=agricultural", [LONG, LONG]),
        ("highway=residential,access=destination", [LONG, LONG]),
        ("highway=residential,area=yes", [LONG, LONG]),
        ("highway=footway", [LONG, LONG]),
        ("highway=track", [LONG, LONG]),
        ("highway=track,motorcar=yes", [SHORT, SHORT]),
        ("highway=construction", [LONG, LONG]),
        ("route=ferry,motorcar=yes", [LONG, LONG]),
    ];
    for (tags, expected) in cases {
        assert_eq!(metres(&with_shortcut(tags), WEST, EAST), expected, "{tags}");
    }
}

#[test]
fn a_street_for_local_traffic_serves_its_own_stops_at_no_extra_time() {
    let minutes = |tags: &str| tables_of(&with_shortcut(tags), &[WEST, [300, 0]], &Speeds::default()).minutes;
    assert_eq!(minutes("highway=residential,access=no,vehicle=forestry;delivery"), minutes(STREET));
}

/// A street along the equator, and a crescent to the north that leaves it at 0 and comes back at 100.
fn with_crescent(tags: &str) -> Town {
    let mut town = Town::default();
    town.way(STREET, &[[-5000, 0], [0, 0], [100, 0], [5000, 0]]);
    town.way(tags, &[[0, 0], [0, 10], [0, 50], [0, 1000], [100, 1000], [100, 50], [100, 10], [100, 0]]);
    town
}

#[test]
fn the_way_between_two_stops_of_one_local_area_may_leave_it() {
    let mut gated = with_crescent(STREET);
    gated.node(LOCAL_GATE, [0, 10]);
    gated.node(LOCAL_GATE, [100, 10]);
    for mut town in [with_crescent(LOCAL), gated] {
        assert_eq!(metres(&town, [0, 20], [100, 20]), [140; 2]);
        // The drives have no tags, and are in the area all the same.
        town.way("highway=service", &[[0, 50], [-30, 50]]);
        town.way("highway=service", &[[100, 50], [130, 50]]);
        assert_eq!(metres(&town, [-30, 50], [130, 50]), [260; 2]);
    }
}

#[test]
fn a_leg_enters_the_local_areas_of_its_stops_as_often_as_it_likes_and_no_other() {
    // The shortcut and a lane off the street further east are one area, by a long way round in the south.
    let mut town = with_shortcut(LOCAL);
    town.way(STREET, &[[1200, 0], [1300, 0]]);
    town.way(LOCAL, &[[1200, 0], [1200, -100]]);
    assert_eq!(metres(&town, WEST, [1200, -50]), [LONG + 150; 2]);
    town.way(LOCAL, &[[1200, -100], [1200, -900], [500, -900], [500, 0]]);
    assert_eq!(metres(&town, WEST, [1200, -50]), [SHORT + 150; 2]);
    // A stop in the area opens it to no way between others.
    let found = tables_of(&town, &[WEST, EAST, [1200, -50]], &Speeds::default());
    assert_eq!((1000.0 * found.kilometres[1]).round() as i32, LONG);
}

#[test]
fn a_barrier_for_local_traffic_admits_those_who_stop_behind_it_at_no_extra_time() {
    let mut town = with_shortcut("highway=footway");
    town.way(STREET, &[[0, 0], [100, 0], [900, 0], [1000, 0]]);
    let minutes = |town: &Town| tables_of(town, &[WEST, [800, 0]], &Speeds::default()).minutes[1];
    let ungated = minutes(&town);
    town.node(LOCAL_GATE, [100, 0]);
    town.node(LOCAL_GATE, [900, 0]);
    assert!((minutes(&town) - ungated).abs() < 1e-3);
    assert_eq!(metres(&town, WEST, EAST), [LONG; 2]);
}

#[test]
fn a_barrier_or_a_lost_node_closes_a_street_and_a_gate_only_if_it_says_so() {
    let cases = [
        ("barrier=bollard", LONG),
        ("barrier=bollard,motor_vehicle=yes", SHORT),
        ("barrier=bollard,motor_vehicle=delivery", LONG),
        ("barrier=gate,access=customers", LONG),
        ("barrier=gate", SHORT),
        ("barrier=gate,locked=yes", LONG),
        ("barrier=gate,locked=yes,access=permissive", LONG),
        ("barrier=lift_gate,access=private", LONG),
    ];
    for (tags, expected) in cases {
        let mut town = with_shortcut(STREET);
        town.node(tags, [500, 0]);
        assert_eq!(metres(&town, WEST, EAST), [expected; 2], "{tags}");
    }
    let mut town = with_shortcut(STREET);
    town.lost.push([500, 0]);
    assert_eq!(metres(&town, WEST, EAST), [LONG; 2]);
    assert_eq!(read(&town.pbf()).unwrap().broken_road_count, 1);
}

#[test]
fn a_stop_at_a_bollard_or_under_a_bridge_joins_no_roads() {
    let by_way_of = |town: &Town, stop: Spot| metres(town, WEST, stop)[0] + metres(town, stop, EAST)[0];
    let mut town = with_shortcut(STREET);
    assert_eq!(by_way_of(&town, [500, 0]), SHORT);
    town.node("barrier=bollard", [500, 0]);
    for stop in [[500, 0], [500, -20]] {
        assert_eq!(by_way_of(&town, stop), LONG + 1000);
    }
    let mut town = with_shortcut("highway=footway");
    town.way(STREET, &[[0, 0], [600, 0]]);
    town.way(STREET, &[[1000, 0], [1000, -100], [500, -100], [500, 100]]);
    assert_eq!(by_way_of(&town, [500, 0]), LONG + 1000);
}

#[test]
fn a_speed_comes_from_the_class_the_limit_and_the_setting() {
    let speeds = |tags: &str, given: Option<f64>| {
        let mut town = Town::default();
        town.way(tags, &[[0, 0], [3000, 0]]);
        let given = Speeds(given.map(|speed| (RoadClass::Primary, speed)).into_iter().collect());
        let found = tables_of(&town, &[[1000, 0], [2000, 0]], &given);
        [1, 2].map(|cell| (60.0 / found.minutes[cell]).round() as i32)
    };
    assert_eq!(speeds("highway=primary", None), [60, 60]);
    assert_eq!(speeds("highway=primary,maxspeed=100,maxspeed:backward=50", None), [80, 40]);
    assert_eq!(speeds("highway=primary,maxspeed=sign,maxspeed:type=DE:urban", None), [40, 40]);
    assert_eq!(speeds("highway=residential,maxspeed=100", Some(70.0)), [40, 40]);
    assert_eq!(speeds("highway=primary,maxspeed:forward=50", Some(70.0)), [50, 70]);
}

#[test]
fn the_quickest_way_wins_over_the_shortest_and_its_turns_take_time() {
    let found = tables_of(&with_shortcut("highway=living_street"), &[WEST, EAST], &Speeds::default());
    assert!((found.kilometres[1] - 2.2).abs() < 1e-3);
    // The two bends in the north are no junctions.
    assert!((found.minutes[1] - (2.2 / 25.0 * 60.0 + 10.0 / 60.0)).abs() < 1e-3);
}

#[test]
fn a_stop_snaps_to_the_nearest_point_where_a_car_can_come_stop_and_go() {
    let gap = |change: &dyn Fn(&mut Town) -> i64| {
        let mut town = with_shortcut("highway=footway");
        town.way(STREET, &[[0, 500], [0, 900]]);
        change(&mut town);
        snaps(&read(&town.pbf()).unwrap(), &[[400, 30]])[0].metres.round() as i32
    };
    let shortcut = [[0, 0], [1000, 0]];
    assert_eq!(gap(&|town| town.way(STREET, &shortcut)), 30);
    assert_eq!(gap(&|town| town.way("highway=primary,tunnel=yes", &shortcut)), 400);
    assert_eq!(gap(&|town| town.way("highway=motorway", &shortcut)), 400);
    assert_eq!(gap(&|town| town.way(STREET, &[[300, 0], [500, 0]])), 400);
    for trap in ["highway=residential,oneway=yes", "highway=residential,oneway=-1"] {
        assert_eq!(gap(&|town| town.way(trap, &[[0, 0], [500, 0]])), 400);
    }
}

#[test]
fn a_stop_just_behind_on_a_one_way_street_is_round_the_block_unless_it_is_at_the_junction() {
    let town = with_shortcut("highway=residential,oneway=yes");
    assert_eq!(metres(&town, [300, 0], [400, 0]), [100, 2900]);
    assert_eq!(metres(&town, [1000, 0], [1000, 100]), [100, 100]);
    assert_eq!(metres(&town, [300, 10], [300, -10]), [0, 0]);
}

/// A main street from west to east in three ways, and side streets to the north at its two junctions, which join up.
struct Junctions {
    town: Town,
    main: [i64; 3],
    sides: [i64; 2],
}

fn junctions() -> Junctions {
    let mut town = Town::default();
    let main = [[-500, 0], [0, 300], [300, 800]].map(|[from, to]| town.way(STREET, &[[from, 0], [to, 0]]));
    let sides = [0, 300].map(|east| town.way(STREET, &[[east, 0], [east, 400]]));
    town.way(STREET, &[[0, 400], [300, 400]]);
    Junctions { town, main, sides }
}

#[test]
fn a_turn_restriction_at_a_node_binds_cars_from_its_own_road() {
    let up_the_side = |tags: &str, is_straight_on: bool| {
        let Junctions { mut town, main, sides } = junctions();
        let via = town.node("", [0, 0]);
        let to = if is_straight_on { main[1] } else { sides[0] };
        town.relation(tags, &[("from", WAY, main[0]), ("via", NODE, via), ("to", WAY, to)]);
        metres(&town, WEST, [0, 100])
    };
    // Forbidden the turn, it turns round at the next junction.
    assert_eq!(up_the_side("type=restriction,restriction=no_left_turn", false), [800, 200]);
    assert_eq!(up_the_side("type=restriction,restriction=only_straight_on", true), [800, 200]);
    assert_eq!(up_the_side("type=restriction,restriction:motorcar=no_left_turn", false), [800, 200]);
    assert_eq!(up_the_side("type=restriction,restriction=only_left_turn", false), [200, 200]);
    assert_eq!(up_the_side("type=restriction,restriction:hgv=no_left_turn", false), [200, 200]);
    assert_eq!(up_the_side("type=restriction,restriction=no_left_turn,except=psv;motorcar", false), [200, 200]);
}

#[test]
fn a_turn_restriction_over_a_road_binds_only_those_who_drive_all_of_it() {
    let restricted = |value: &str| {
        let Junctions { mut town, main, sides } = junctions();
        let members = [("from", WAY, main[0]), ("via", WAY, main[1]), ("to", WAY, sides[1])];
        town.relation(&format!("type=restriction,restriction={value}"), &members);
        town
    };
    let forbidden = restricted("no_left_turn");
    assert_eq!(metres(&forbidden, WEST, [300, 100]), [1100, 500]);
    assert_eq!(metres(&forbidden, [0, 50], [300, 100]), [450, 450]);
    assert_eq!(metres(&forbidden, WEST, [150, 0]), [250, 250]);
    assert_eq!(metres(&forbidden, WEST, [400, 0]), [500, 500]);
    assert_eq!(metres(&restricted("only_left_turn"), WEST, [400, 0]), [1300, 500]);
}

#[test]
fn a_restriction_between_roads_that_do_not_meet_is_counted_and_binds_nobody() {
    let Junctions { mut town, main, sides } = junctions();
    let via = town.node("", [0, 0]);
    let members = [("from", WAY, main[0]), ("via", NODE, via), ("to", WAY, sides[1])];
    town.relation("type=restriction,restriction=only_left_turn", &members);
    assert_eq!(read(&town.pbf()).unwrap().graph.unfit_restrictions, 1);
    assert_eq!(metres(&town, WEST, [400, 0]), [500, 500]);
}

/// A grid of streets, on which many ways tie, with drawn one-way streets, local streets and turn restrictions.
fn drawn_town(rng: &mut Xoshiro256PlusPlus) -> Town {
    let kinds =
        [STREET, STREET, LOCAL, "highway=primary", "highway=residential,oneway=yes", "highway=tertiary,oneway=-1"];
    let mut town = Town::default();
    let mut ways = Vec::new();
    for [x, y] in (0..25).map(|cell| [cell % 5 * 200, cell / 5 * 200]) {
        for end in [[x + 200, y], [x, y + 200]] {
            ways.push((town.way(kinds[rng.random_range(0..kinds.len())], &[[x, y], end]), [x, y], end));
        }
    }
    for _ in 0..12 {
        let (from, _, junction) = ways[rng.random_range(0..ways.len())];
        let mut next = |at: Spot| ways.iter().filter(|way| way.1 == at).nth(rng.random_range(0..2));
        let Some(&(second, _, beyond)) = next(junction) else { continue };
        let (via, to) = match next(beyond) {
            Some(third) if from % 2 == 0 => (("via", WAY, second), third.0),
            _ => (("via", NODE, town.node("", junction)), second),
        };
        let value = ["no_left_turn", "only_straight_on"][rng.random_range(0..2)];
        town.relation(&format!("type=restriction,restriction={value}"), &[("from", WAY, from), via, ("to", WAY, to)]);
    }
    town
}

#[test]
fn each_drawn_way_is_as_long_as_its_cell_and_no_cell_depends_on_the_other_stops() {
    for seed in 0..100 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let town = drawn_town(&mut rng);
        let stops: Vec<Spot> = (0..8).map(|_| [0, 1].map(|_| 50 * rng.random_range(0..20))).collect();
        let all = tables_of(&town, &stops, &Speeds::default());
        let last_two = tables_of(&town, &stops[6..], &Speeds::default());
        assert_eq!([all.minutes[55], all.minutes[62]], last_two.minutes[1..3], "seed {seed}");
        checks::assert_traced(&Vec::from_iter(stops.into_iter().map(position)), all);
    }
}

/// The search frees the origin's area and the target's by different means, which must agree.
#[test]
fn among_two_way_streets_and_local_areas_a_leg_takes_as_long_as_the_way_back() {
    let kinds = [STREET, STREET, "highway=living_street", LOCAL, "highway=primary,access=destination"];
    for seed in 0..100 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut town = Town::default();
        for [x, y] in (0..36).map(|cell| [cell % 6 * 200, cell / 6 * 200]) {
            for [east, north] in [[100, 0], [0, 100]] {
                let middle = [x + east, y + north];
                town.way(kinds[rng.random_range(0..kinds.len())], &[[x, y], middle, [x + 2 * east, y + 2 * north]]);
                town.node(if rng.random_bool(0.1) { LOCAL_GATE } else { "" }, middle);
            }
        }
        let stops: Vec<Spot> = (0..10).map(|_| [0, 1].map(|_| 50 * rng.random_range(0..24))).collect();
        let found = tables_of(&town, &stops, &Speeds::default());
        for cell in 0..100 {
            let back = cell % 10 * 10 + cell / 10;
            assert!((found.minutes[cell] - found.minutes[back]).abs() < 1e-3, "seed {seed}, cell {cell}");
        }
        checks::assert_traced(&Vec::from_iter(stops.into_iter().map(position)), found);
    }
}

#[test]
fn water_is_joined_into_rings_and_places_are_ranked() {
    let mut town = with_shortcut(STREET);
    let north = town.way("", &[[100, 100], [100, 300], [300, 300]]);
    let south = town.way("", &[[100, 100], [300, 100], [300, 300]]);
    town.relation("type=multipolygon,natural=water", &[("outer", WAY, north), ("outer", WAY, south)]);
    town.way("natural=coastline", &[[500, -50], [1200, -50]]);
    town.way("natural=coastline", &[[-200, -50], [500, -50]]);
    town.node("place=hamlet,name=Nether End", [600, 200]);
    town.node("place=town,name=Market Town", [700, 200]);
    let scenery = read(&town.pbf()).unwrap().scenery;
    assert_eq!(scenery.lakes.concat().iter().map(Vec::len).collect::<Vec<_>>(), [5]);
    assert_eq!(scenery.coasts.iter().map(Vec::len).collect::<Vec<_>>(), [3]);
    assert_eq!(Vec::from_iter(scenery.settlements.iter().map(|place| &place.name)), ["Market Town", "Nether End"]);
}

#[track_caller]
fn assert_refused(bytes: &[u8], words: &str) {
    let message = read(bytes).err().expect("it is refused").to_string();
    assert!(message.contains(words) && message.contains("--> file"), "{message}");
}

#[test]
fn a_file_that_is_cut_off_anywhere_within_a_block_is_refused() {
    let blocks = with_shortcut(STREET).blocks();
    for (index, block) in blocks.iter().enumerate() {
        for length in (if index == 0 { 15 } else { 1 })..block.len() {
            assert_refused(&[&blocks[..index].concat(), &block[..length]].concat(), "cut off");
        }
    }
    assert_refused(&blocks[..2].concat(), "cut off");
}

#[test]
fn a_file_of_another_kind_is_named_for_what_it_is() {
    assert_refused(b"", "it is empty");
    assert_refused(b"<?xml version='1.0'?>\n<osm version='0.6'>", "XML");
    assert_refused(b"<!DOCTYPE html><HTML>", "web page");
    assert_refused(b"BZh91AY", "archive");
    assert_refused(b"id,lat,lon\nD,1,2\n", "not an OpenStreetMap extract");
    let mut town = with_shortcut(STREET);
    assert_refused(&[town.pbf(), vec![0xff; 9]].concat(), "damaged at byte");
    town.relation("type=restriction,restriction=no_u_turn", &[("from", 7, 1)]);
    assert_refused(&town.pbf(), "relation 1 has a member of no known type");
    town.feature = Some("HistoricalInformation");
    assert_refused(&town.pbf(), "`HistoricalInformation`");
    let mut paths = Town::default();
    paths.way("highway=footway", &[WEST, EAST]);
    assert_refused(&paths.pbf(), "no roads");
}

#[test]
fn a_damaged_extract_is_refused_or_sound() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let whole = drawn_town(&mut rng).pbf();
    for _ in 0..500 {
        let mut damaged = whole.clone();
        damaged[rng.random_range(0..whole.len())] ^= 1 << rng.random_range(0..8);
        checks::extract(&damaged);
    }
}

#[test]
fn a_stopped_run_reads_snaps_and_searches_no_further() {
    let bytes = with_shortcut(STREET).pbf();
    let extract = read(&bytes).unwrap();
    let cancel = Cancel::default();
    let input = Input { cancel: &cancel, ..Input::new("file", &bytes) };
    assert_eq!(read_extract(input, |_| cancel.raise()).err(), Some(Error::Cancelled));
    assert_eq!(snap(&extract.graph, &[position(WEST)], 1000.0, &cancel).err(), Some(Error::Cancelled));
    let stops = snaps(&extract, &[WEST, EAST]);
    let found = tables(&extract.graph, &extract.scenery, &stops, &Speeds::default(), &Control::new(cancel), |_| {});
    assert_eq!(found.err(), Some(Error::Cancelled));
}
