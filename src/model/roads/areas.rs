//! The local areas: roads that are only for local traffic, with the streets that can be reached only over them, or only
//! through a barrier that admits local traffic alone.

use petgraph::unionfind::UnionFind;

use super::graph::{Segment, Segments};
use super::{Barrier, RoadLayout};
use crate::control::Cancel;
use crate::fault::Result;

/// In centimetres. Public streets that join up to less than these 50 km are an estate or a drive, unless no others
/// join up to more.
const SHORTEST_THROUGH_NETWORK: u64 = 5_000_000;

/// For each segment, the number of its local area. A through road has none.
pub(super) fn local_areas(layout: &RoadLayout, segments: &Segments, cancel: &Cancel) -> Result<Vec<Option<u32>>> {
    let all = &segments.all;
    let is_public = |segment: usize| !all[segment].kind.is_local;
    let public_groups = groups(layout, all, is_public, |barrier| barrier.is_none(), cancel)?;
    let mut lengths = vec![0; all.len()];
    for (segment, group) in cancel.until_raised(all).zip(&public_groups) {
        if let Some(group) = group {
            lengths[*group as usize] += u64::from(segment.centimetres);
        }
    }
    let longest = lengths.iter().copied().max().unwrap_or(0);
    let needed = longest.min(SHORTEST_THROUGH_NETWORK);
    let is_local = |segment: usize| public_groups[segment].is_none_or(|group| lengths[group as usize] < needed);
    groups(layout, all, is_local, |barrier| barrier != Some(Barrier::Closed), cancel)
}

/// For each segment that is a member, a number that it shares with the members that it is joined to, in any direction.
fn groups(
    layout: &RoadLayout,
    segments: &[Segment],
    is_member: impl Fn(usize) -> bool,
    joins: impl Fn(Option<Barrier>) -> bool,
    cancel: &Cancel,
) -> Result<Vec<Option<u32>>> {
    let mut sets = UnionFind::<u32>::new(segments.len());
    let mut first_member_at = vec![None; layout.locations.len()];
    for segment in (0..segments.len()).filter(|&segment| is_member(segment)) {
        cancel.proceed()?;
        for node in segments[segment].ends.into_iter().filter(|&node| joins(layout.barrier(node))) {
            let first = *first_member_at[node as usize].get_or_insert(segment as u32);
            sets.union(first, segment as u32);
        }
    }
    let group = |segment: usize| is_member(segment).then(|| sets.find_mut(segment as u32));
    let groups = cancel.until_raised(0..segments.len()).map(group).collect();
    cancel.proceed()?;
    Ok(groups)
}
