//! Joins the ways of a coast or a shore into whole lines.

use rustc_hash::FxHashMap;

/// Joins `pieces` end to end, as far as they go. Each is a list of nodes. With `may_reverse` their direction has no meaning.
pub fn joined(pieces: &[&[u32]], may_reverse: bool) -> Vec<Vec<u32>> {
    let pieces: Vec<&[u32]> = pieces.iter().copied().filter(|piece| piece.len() > 1).collect();
    let mut by_end: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
    for (index, piece) in pieces.iter().enumerate() {
        by_end.entry(piece[0]).or_default().push(index);
        by_end.entry(piece[piece.len() - 1]).or_default().push(index);
    }
    let mut is_used = vec![false; pieces.len()];
    let mut lines = Vec::new();
    for first in 0..pieces.len() {
        if is_used[first] {
            continue;
        }
        is_used[first] = true;
        let mut line = pieces[first].to_vec();
        // It grows at its end, is turned round to grow at its start, and is turned back.
        for is_turned in [false, true] {
            while line.first() != line.last() {
                let end = line[line.len() - 1];
                let starts_there = |index: usize| pieces[index][0] == end;
                let fits = |&index: &usize| !is_used[index] && (may_reverse || starts_there(index) != is_turned);
                let Some(next) = by_end[&end].iter().copied().find(fits) else { break };
                is_used[next] = true;
                if starts_there(next) {
                    line.extend(&pieces[next][1..]);
                } else {
                    line.extend(pieces[next].iter().rev().skip(1));
                }
            }
            line.reverse();
        }
        lines.push(line);
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_coast_keeps_its_direction_and_a_shore_closes_whatever_its_own() {
        assert_eq!(joined(&[&[3, 4], &[1, 2, 3], &[4, 5], &[6, 5]], false), [vec![1, 2, 3, 4, 5], vec![6, 5]]);
        assert_eq!(joined(&[&[1, 2], &[1, 3], &[3, 2]], true), [[1, 2, 3, 1]]);
    }
}
