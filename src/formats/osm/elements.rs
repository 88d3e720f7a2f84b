//! What matters of the nodes, ways and relations in one block. They name each other by OpenStreetMap's ids.

use std::cmp::Reverse;

use osmpbf::{Element, PrimitiveBlock, RelMemberType, Relation, Way};

use super::access::{CAR, barrier, road_kind};
use super::blocks::Damage;
use super::members::members;
use super::tags::Tags;
use crate::model::roads::{Barrier, Location, RoadKind, Settlement};

/// From the most important.
const PLACES: [&str; 7] = ["city", "town", "suburb", "village", "quarter", "neighbourhood", "hamlet"];

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Road(RoadKind),
    Lake,
    River,
    Coast,
    /// A part of the outline of a lake that a relation describes.
    Shore,
}

pub struct Line<Node> {
    pub id: i64,
    pub purpose: Purpose,
    pub nodes: Vec<Node>,
}

impl Line<i64> {
    pub fn new(way: &Way, purpose: Purpose) -> Self {
        Self { id: way.id(), purpose, nodes: way.refs().collect() }
    }
}

#[derive(Default)]
pub struct TurnRelation {
    pub from: Vec<i64>,
    pub via_node: Option<i64>,
    pub via_ways: Vec<i64>,
    pub to: Vec<i64>,
    pub is_compulsory: bool,
}

#[derive(Default)]
pub struct Elements {
    pub has_nodes: bool,
    pub has_ways: bool,
    pub has_relations: bool,
    pub lines: Vec<Line<i64>>,
    pub barriers: Vec<(i64, Barrier)>,
    pub turns: Vec<TurnRelation>,
    /// The ways around each lake that has several.
    pub lakes: Vec<Vec<i64>>,
    /// Each with its rank and population, by which they sort from the most important.
    pub settlements: Vec<((usize, Reverse<u64>), Settlement)>,
}

impl Elements {
    pub fn of(block: &PrimitiveBlock) -> Result<Self, Damage> {
        let mut found = Self::default();
        for element in block.elements() {
            match element {
                Element::Node(node) => {
                    found.node(node.id(), [node.nano_lon(), node.nano_lat()], &Tags::new(node.tags()))?;
                }
                Element::DenseNode(node) => {
                    found.node(node.id(), [node.nano_lon(), node.nano_lat()], &Tags::new(node.tags()))?;
                }
                Element::Way(way) => found.way(&way),
                Element::Relation(relation) => found.relation(&relation)?,
            }
        }
        Ok(found)
    }

    fn node(&mut self, id: i64, nanodegrees: [i64; 2], tags: &Tags) -> Result<(), Damage> {
        self.has_nodes = true;
        if let Some(barrier) = barrier(tags) {
            self.barriers.push((id, barrier));
        }
        if let Some(rank) = tags.get("place").and_then(|place| PLACES.iter().position(|&known| known == place))
            && let Some(name) = tags.get("name")
        {
            let population = tags.get("population").and_then(|count| count.parse().ok()).unwrap_or(0);
            let settlement = Settlement { name: name.to_owned(), location: location(id, nanodegrees)? };
            self.settlements.push(((rank, Reverse(population)), settlement));
        }
        Ok(())
    }

    fn way(&mut self, way: &Way) {
        self.has_ways = true;
        let tags = Tags::new(way.tags());
        let purpose = match road_kind(&tags) {
            Some(kind) => Purpose::Road(kind),
            None if tags.is_any("natural", &["coastline"]) => Purpose::Coast,
            None if is_water(&tags) => Purpose::Lake,
            None if tags.is_any("waterway", &["river", "canal"]) && tags.get("tunnel").is_none() => Purpose::River,
            None => return,
        };
        self.lines.push(Line::new(way, purpose));
    }

    fn relation(&mut self, relation: &Relation) -> Result<(), Damage> {
        self.has_relations = true;
        let tags = Tags::new(relation.tags());
        if tags.is_any("type", &["multipolygon"]) && is_water(&tags) {
            let ways = members(relation)?.into_iter().filter(|member| member.member_type == RelMemberType::Way);
            self.lakes.push(ways.map(|member| member.member_id).collect());
        } else if let Some(is_compulsory) = restriction(&tags) {
            let mut turn = TurnRelation { is_compulsory, ..TurnRelation::default() };
            for member in members(relation)? {
                match (member.role().unwrap_or_default(), &member.member_type) {
                    ("from", RelMemberType::Way) => turn.from.push(member.member_id),
                    ("via", RelMemberType::Node) => turn.via_node = Some(member.member_id),
                    ("via", RelMemberType::Way) => turn.via_ways.push(member.member_id),
                    ("to", RelMemberType::Way) => turn.to.push(member.member_id),
                    _ => {}
                }
            }
            self.turns.push(turn);
        }
        Ok(())
    }
}

/// Each node's id and location.
pub fn nodes(block: &PrimitiveBlock) -> impl Iterator<Item = Result<(i64, Location), Damage>> {
    let located = |id: i64, nanodegrees: [i64; 2]| Ok((id, location(id, nanodegrees)?));
    block.elements().filter_map(move |element| match element {
        Element::Node(node) => Some(located(node.id(), [node.nano_lon(), node.nano_lat()])),
        Element::DenseNode(node) => Some(located(node.id(), [node.nano_lon(), node.nano_lat()])),
        _ => None,
    })
}

fn location(node: i64, [lon, lat]: [i64; 2]) -> Result<Location, Damage> {
    if lon.unsigned_abs() > 180_000_000_000 || lat.unsigned_abs() > 90_000_000_000 {
        return Err(Damage(format!("node {node} is not on the earth")));
    }
    Ok([lon, lat].map(|nanodegrees| (nanodegrees / 100) as i32))
}

fn is_water(tags: &Tags) -> bool {
    tags.is_any("natural", &["water"])
        || tags.is_any("waterway", &["riverbank", "dock"])
        || tags.is_any("landuse", &["reservoir"])
}

/// For a turn restriction that binds cars at all hours, whether its manoeuvre is compulsory or else forbidden.
fn restriction(tags: &Tags) -> Option<bool> {
    let value =
        tags.first(&["restriction:motorcar", "restriction:motor_vehicle", "restriction:vehicle", "restriction"])?;
    let is_for_cars = tags
        .is_any("type", &["restriction", "restriction:motorcar", "restriction:motor_vehicle", "restriction:vehicle"]);
    let exempts_cars = tags.get("except").is_some_and(|all| all.split(';').any(|one| CAR.contains(&one.trim())));
    if !is_for_cars || exempts_cars || value.ends_with("_on_red") {
        return None;
    }
    match value.split_once('_')?.0 {
        "only" => Some(true),
        "no" => Some(false),
        _ => None,
    }
}
