//! Which roads can be both reached and left.

use super::turns::Turns;
use crate::control::Cancel;
use crate::fault::Result;

/// A component of fewer states is a car park behind a barrier, or a scrap at the map's edge, unless it is the largest.
const SMALLEST_NETWORK: usize = 1000;

/// For each state, the number of its strongly connected component, if that is large.
pub(super) fn networks(turns: &Turns, cancel: &Cancel) -> Result<Vec<Option<u32>>> {
    let (components, sizes) = components(turns, cancel)?;
    let largest = sizes.iter().copied().max().unwrap_or(0);
    let needed = largest.clamp(2, SMALLEST_NETWORK);
    Ok(components.into_iter().map(|component| component.filter(|&it| sizes[it as usize] >= needed)).collect())
}

/// A state on the path of the depth-first search.
struct Visit {
    state: u32,
    turns_tried: usize,
    /// The earliest discovery among the unassigned states that it reaches.
    low_link: u32,
}

/// The component of each state, and the size of each component (Tarjan, 1972). It neither recurses, since a path can
/// have millions of states, nor outlasts a cancelled run.
fn components(turns: &Turns, cancel: &Cancel) -> Result<(Vec<Option<u32>>, Vec<usize>)> {
    let count = turns.state_count();
    let mut components = vec![None; count];
    let mut sizes = Vec::new();
    // Counted from 1.
    let mut discovery = vec![0; count];
    let mut discovered = 0;
    let mut unassigned = Vec::new();
    let mut path: Vec<Visit> = Vec::new();
    for root in 0..count as u32 {
        let mut entering = (discovery[root as usize] == 0).then_some(root);
        loop {
            if let Some(state) = entering.take() {
                cancel.proceed()?;
                discovered += 1;
                discovery[state as usize] = discovered;
                unassigned.push(state);
                path.push(Visit { state, turns_tried: 0, low_link: discovered });
            }
            let Some(visit) = path.last_mut() else { break };
            if let Some(turn) = turns.from(visit.state).get(visit.turns_tried) {
                visit.turns_tried += 1;
                if discovery[turn.to as usize] == 0 {
                    entering = Some(turn.to);
                } else if components[turn.to as usize].is_none() {
                    visit.low_link = visit.low_link.min(discovery[turn.to as usize]);
                }
                continue;
            }
            let Visit { state, low_link, .. } = path.pop().expect("the path has the visit");
            if low_link == discovery[state as usize] {
                let start = unassigned.iter().rposition(|&other| other == state).expect("it is still unassigned");
                let component = sizes.len() as u32;
                sizes.push(unassigned.len() - start);
                for member in unassigned.drain(start..) {
                    components[member as usize] = Some(component);
                }
            } else if let Some(parent) = path.last_mut() {
                parent.low_link = parent.low_link.min(low_link);
            }
        }
    }
    Ok((components, sizes))
}
