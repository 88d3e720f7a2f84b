//! From the bytes of an extract to its graph and scenery.
//!
//! Most of a file is buildings and land. So the ways are read first, and then only the nodes that those need.

use osmpbf::PrimitiveBlock;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::blocks::{Blocks, Span};
use super::elements::{Elements, Line, Purpose, TurnRelation, nodes};
use super::outlines::joined;
use crate::control::Cancel;
use crate::fault::Result;
use crate::formats::Input;
use crate::model::roads::{Location, Restriction, Road, RoadGraph, RoadLayout, Scenery, Settlement, Via};

/// So many ids take a few hundredths of a second.
const SORTED_AT_ONCE: usize = 1 << 20;

#[derive(Serialize, Deserialize)]
pub struct Extract {
    pub graph: RoadGraph,
    pub scenery: Scenery,
    pub road_count: usize,
    /// The roads with a node that the file lacks. They end at the gap.
    pub broken_road_count: usize,
    /// Relations come last in a file, and hold its turn restrictions.
    pub has_relations: bool,
}

/// `progress` is told what share of the work is done.
pub fn read_extract(input: Input, progress: impl Fn(f64) + Sync) -> Result<Extract> {
    let cancel = input.cancel;
    let blocks = Blocks::new(input)?;
    let mut found = blocks.each(&blocks.spans, |share| progress(0.4 * share), Elements::of)?;
    let spans_with = |has: fn(&Elements) -> bool| -> Vec<Span> {
        blocks.spans.iter().zip(&found).filter(|(_, elements)| has(elements)).map(|(span, _)| span.clone()).collect()
    };
    let way_spans = spans_with(|elements| elements.has_ways);
    let node_spans = spans_with(|elements| elements.has_nodes);
    let has_relations = found.iter().any(|elements| elements.has_relations);
    let lakes = gathered(&mut found, |elements| &mut elements.lakes);
    let mut lines = gathered(&mut found, |elements| &mut elements.lines);
    lines.extend(shores(&blocks, &way_spans, &lakes, |share| progress(0.4 + 0.15 * share))?);
    let ids = NodeIds::of(&lines, cancel)?;
    let locations = ids.locations(&blocks, &node_spans, cancel, |share| progress(0.55 + 0.25 * share))?;
    let lines = ids.numbered(lines, cancel)?;
    let scenery = Scenery { settlements: settlements(&mut found), ..waters(&lines, &lakes, &locations, cancel)? };
    let turns = gathered(&mut found, |elements| &mut elements.turns);
    let barriers = gathered(&mut found, |elements| &mut elements.barriers);
    let road = |Line { id, purpose, nodes }| match purpose {
        Purpose::Road(kind) => Some(Road { id, kind, nodes }),
        _ => None,
    };
    let layout = RoadLayout {
        locations,
        barriers: barriers.into_iter().filter_map(|(id, barrier)| Some((ids.number(id)?, barrier))).collect(),
        roads: cancel.until_raised(lines).filter_map(road).collect(),
        restrictions: cancel.until_raised(turns).filter_map(|turn| ids.restriction(turn)).collect(),
    };
    let is_broken = |road: &&Road| road.nodes.iter().any(|&node| layout.locations[node as usize].is_none());
    let broken_road_count = cancel.until_raised(&layout.roads).filter(is_broken).count();
    cancel.proceed()?;
    let graph = RoadGraph::new(&layout, cancel)?;
    if !graph.has_network() {
        let (lack, help) = match (way_spans.is_empty(), node_spans.is_empty()) {
            (true, _) => ("it has no ways at all", "it may be cut off: download it again"),
            (_, true) => ("it has no nodes", "take an extract that is not filtered"),
            _ => ("none of its ways can be reached and left by car", "take an extract that is not filtered"),
        };
        return Err(blocks.fault(format!("the extract has no roads: {lack}"), help));
    }
    progress(1.0);
    Ok(Extract { graph, scenery, road_count: layout.roads.len(), broken_road_count, has_relations })
}

/// Takes one list out of every block.
fn gathered<T>(found: &mut [Elements], list: impl Fn(&mut Elements) -> &mut Vec<T>) -> Vec<T> {
    found.iter_mut().flat_map(|elements| std::mem::take(list(elements))).collect()
}

fn settlements(found: &mut [Elements]) -> Vec<Settlement> {
    let mut ranked = gathered(found, |elements| &mut elements.settlements);
    ranked.sort_by_key(|&(importance, _)| importance);
    ranked.into_iter().map(|(_, settlement)| settlement).collect()
}

/// The ways that `lakes` name. They have no tags to know them by.
fn shores(
    blocks: &Blocks,
    spans: &[Span],
    lakes: &[Vec<i64>],
    progress: impl Fn(f64) + Sync,
) -> Result<Vec<Line<i64>>> {
    let wanted: FxHashSet<i64> = lakes.iter().flatten().copied().collect();
    if wanted.is_empty() {
        return Ok(Vec::new());
    }
    let read = |block: &PrimitiveBlock| {
        let ways = block.groups().flat_map(|group| group.ways()).filter(|way| wanted.contains(&way.id()));
        Ok(ways.map(|way| Line::new(&way, Purpose::Shore)).collect::<Vec<_>>())
    };
    Ok(blocks.each(spans, progress, read)?.into_iter().flatten().collect())
}

fn waters(lines: &[Line<u32>], lakes: &[Vec<i64>], locations: &[Option<Location>], cancel: &Cancel) -> Result<Scenery> {
    let with = |purpose: Purpose| cancel.until_raised(lines).filter(move |line| line.purpose == purpose);
    let located = |nodes: &[u32]| nodes.iter().filter_map(|&node| locations[node as usize]).collect::<Vec<_>>();
    // The extract may hold only a part of an outline, and what is inside that cannot be told.
    let rings = |pieces: &[&[u32]]| -> Vec<Vec<Location>> {
        joined(pieces, true).iter().filter(|ring| ring.first() == ring.last()).map(|ring| located(ring)).collect()
    };
    let shores: FxHashMap<i64, &[u32]> = with(Purpose::Shore).map(|line| (line.id, &line.nodes[..])).collect();
    let of_relation = |ways: &Vec<i64>| rings(&Vec::from_iter(ways.iter().filter_map(|id| shores.get(id).copied())));
    // A way may repeat the tags of its relation, and a ring that is there twice would be an island in itself.
    let of_ways = with(Purpose::Lake).filter(|line| !shores.contains_key(&line.id)).map(|line| rings(&[&line.nodes]));
    let coasts: Vec<&[u32]> = with(Purpose::Coast).map(|line| &line.nodes[..]).collect();
    let scenery = Scenery {
        lakes: of_ways.chain(cancel.until_raised(lakes).map(of_relation)).collect(),
        rivers: with(Purpose::River).map(|line| located(&line.nodes)).collect(),
        coasts: joined(&coasts, false).iter().map(|coast| located(coast)).collect(),
        ..Scenery::default()
    };
    cancel.proceed()?;
    Ok(scenery)
}

/// Halves `ids` at their median until the parts are quick to sort, so that a run can be stopped in between.
fn sort(ids: &mut [i64], cancel: &Cancel) -> Result<()> {
    cancel.proceed()?;
    if ids.len() <= SORTED_AT_ONCE {
        ids.sort_unstable();
        return Ok(());
    }
    let (lower, _, upper) = ids.select_nth_unstable(ids.len() / 2);
    let (lower, upper) = rayon::join(|| sort(lower, cancel), || sort(upper, cancel));
    lower.and(upper)
}

/// The ids of the nodes that are needed, in ascending order. A node's number is its place among them.
struct NodeIds(Vec<i64>);

impl NodeIds {
    fn of(lines: &[Line<i64>], cancel: &Cancel) -> Result<Self> {
        let mut ids: Vec<i64> = cancel.until_raised(lines).flat_map(|line| &line.nodes).copied().collect();
        sort(&mut ids, cancel)?;
        ids.dedup();
        Ok(Self(ids))
    }

    fn number(&self, id: i64) -> Option<u32> {
        self.0.binary_search(&id).ok().map(|index| index as u32)
    }

    fn locations(
        &self,
        blocks: &Blocks,
        spans: &[Span],
        cancel: &Cancel,
        progress: impl Fn(f64) + Sync,
    ) -> Result<Vec<Option<Location>>> {
        let read = |block: &PrimitiveBlock| {
            let mut needed = Vec::new();
            for node in nodes(block) {
                let (id, location) = node?;
                needed.extend(self.number(id).map(|number| (number, location)));
            }
            Ok(needed)
        };
        let mut locations = vec![None; self.0.len()];
        for (number, location) in cancel.until_raised(blocks.each(spans, progress, read)?).flatten() {
            locations[number as usize] = Some(location);
        }
        cancel.proceed()?;
        Ok(locations)
    }

    fn numbered(&self, lines: Vec<Line<i64>>, cancel: &Cancel) -> Result<Vec<Line<u32>>> {
        let numbered = |Line { id, purpose, nodes }: Line<i64>| {
            cancel.proceed()?;
            let nodes = nodes.iter().map(|&node| self.number(node).expect("each node of a line is needed")).collect();
            Ok(Line { id, purpose, nodes })
        };
        lines.into_par_iter().map(numbered).collect()
    }

    /// `None` if it turns at a node of no road.
    fn restriction(
        &self,
        TurnRelation { from, via_node, via_ways, to, is_compulsory }: TurnRelation,
    ) -> Option<Restriction> {
        let via = match via_node {
            Some(node) if via_ways.is_empty() => Via::Node(self.number(node)?),
            _ => Via::Roads(via_ways),
        };
        Some(Restriction { from, via, to, is_compulsory })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fault::Error;

    #[test]
    fn many_ids_are_sorted_in_parts_unless_the_run_is_stopped() {
        let mut ids: Vec<i64> = (0..=SORTED_AT_ONCE as i64).map(|index| index * 7919 % 1000).collect();
        let cancel = Cancel::default();
        sort(&mut ids, &cancel).unwrap();
        assert!(ids.is_sorted());
        cancel.raise();
        assert_eq!(sort(&mut ids, &cancel), Err(Error::Cancelled));
    }
}
