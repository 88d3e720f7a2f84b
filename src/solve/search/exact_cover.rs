//! The cheapest way to cover each row with exactly one column: a depth-first search on the reduced costs of an LP,
//! bounded at each node by dual ascent (Fisher and Kedia, 1990).

use std::ops::Range;

use super::rows::Rows;
use crate::model::{larger, smaller};

/// The limit starts at this share of the last one, and grows by this factor, so that the cheapest covers are found first.
const FIRST_LIMIT: f64 = 0.25;
const GROWTH: f64 = 1.26;
/// The effort of a node, and that of its bound for each column. A look at a column counts 1.
const NODE_EFFORT: usize = 100;
const BOUND_EFFORT: usize = 10;
/// It branches on one of so many rows that the fewest columns have.
const SCARCE_ROWS: usize = 30;

#[derive(Clone)]
pub struct Column {
    pub rows: Rows,
    pub reduced_cost: f64,
    /// Which of the [`Cover::quotas`] it counts towards.
    pub group: usize,
    pub index: usize,
}

/// What is looked for.
pub struct Cover<'a> {
    pub rows: Rows,
    /// By group, the most columns.
    pub quotas: Vec<usize>,
    /// What it must cost less than.
    pub limit: f64,
    /// The true cost of the columns with these indices. The search takes the sum of their reduced costs as a lower bound.
    pub cost: &'a dyn Fn(&[usize]) -> f64,
    /// Whether to settle for what has been found.
    pub must_stop: &'a dyn Fn() -> bool,
}

/// A column at some node, with what the bound has left of its reduced cost.
#[derive(Clone, Copy)]
struct Candidate {
    column: usize,
    surplus: f64,
}

struct Search<'a> {
    cover: Cover<'a>,
    columns: &'a [Column],
    /// By column, its rows.
    members: Vec<Vec<u16>>,
    /// The candidates at each depth, one list after another.
    candidates: Vec<Candidate>,
    /// By row, the places in `candidates` of those that have it, at the node that was last bounded.
    having: Vec<Vec<u32>>,
    chosen: Vec<usize>,
    /// The limit of the present round.
    limit: f64,
    cheapest: Option<Vec<usize>>,
    effort_left: usize,
}

impl Cover<'_> {
    /// The indices of the columns in the cheapest cover, if there is one. It takes what it spends from `effort`, and settles
    /// for what it has once that is gone.
    pub fn cheapest(self, columns: &[Column], effort: &mut usize) -> Option<Vec<usize>> {
        debug_assert!(columns.iter().all(|column| column.rows.without(self.rows).is_empty()));
        let Self { rows, limit, .. } = self;
        let mut search = Search {
            cover: self,
            columns,
            members: columns.iter().map(|column| column.rows.iter().map(|row| row as u16).collect()).collect(),
            candidates: Vec::new(),
            having: vec![Vec::new(); Rows::MOST],
            chosen: Vec::new(),
            limit,
            cheapest: None,
            effort_left: *effort,
        };
        let shares =
            std::iter::successors(Some(FIRST_LIMIT), |&share| (share < 1.0).then(|| (share * GROWTH).min(1.0)));
        for share in shares {
            search.start_round(share * limit);
            search.branch(0, rows, 0.0);
            if search.effort_left == 0 || search.cover.limit <= share * limit {
                break;
            }
        }
        *effort = search.effort_left;
        search.cheapest
    }
}

impl Search<'_> {
    fn start_round(&mut self, limit: f64) {
        self.limit = limit.min(self.cover.limit);
        let all = self.columns.iter().enumerate();
        let candidates = all.map(|(column, own)| Candidate { column, surplus: own.reduced_cost });
        self.candidates.clear();
        self.candidates.extend(candidates.filter(|candidate| candidate.surplus < limit));
    }

    fn spend(&mut self, effort: usize) {
        self.effort_left = self.effort_left.saturating_sub(effort);
    }

    /// The candidates are those from `first` on. No cover with the chosen columns costs less than `bound`.
    fn branch(&mut self, first: usize, uncovered: Rows, bound: f64) {
        if uncovered.is_empty() {
            return self.judge();
        }
        let end = self.candidates.len();
        self.spend(NODE_EFFORT + BOUND_EFFORT * (end - first));
        if (self.cover.must_stop)() {
            self.effort_left = 0;
        }
        let rows = self.scarcest_first(first, uncovered);
        let Some(bound) = self.ascend(&rows, bound) else { return };
        for Candidate { column, surplus } in self.branches(&rows, self.limit - bound) {
            let bound = bound + surplus;
            if self.effort_left == 0 || bound >= self.limit {
                return;
            }
            let Column { rows, group, index, .. } = self.columns[column];
            if self.cover.quotas[group] == 0 {
                continue;
            }
            self.cover.quotas[group] -= 1;
            self.chosen.push(index);
            let uncovered = uncovered.without(rows);
            if self.narrow(first..end, rows, self.limit - bound) == uncovered {
                self.branch(end, uncovered, bound);
            }
            self.candidates.truncate(end);
            self.chosen.pop();
            self.cover.quotas[group] += 1;
        }
    }

    fn judge(&mut self) {
        let cost = (self.cover.cost)(&self.chosen);
        if cost < self.cover.limit {
            self.cover.limit = cost;
            self.limit = self.limit.min(cost);
            self.cheapest = Some(self.chosen.clone());
        }
    }

    /// The uncovered rows, each after the number of candidates that have it. It lists those in `having`.
    fn scarcest_first(&mut self, first: usize, uncovered: Rows) -> Vec<(u32, u16)> {
        for row in uncovered.iter() {
            self.having[row].clear();
        }
        for (place, candidate) in self.candidates.iter().enumerate().skip(first) {
            for &row in &self.members[candidate.column] {
                self.having[usize::from(row)].push(place as u32);
            }
        }
        let mut rows: Vec<_> = uncovered.iter().map(|row| (self.having[row].len() as u32, row as u16)).collect();
        rows.sort_unstable();
        rows
    }

    /// Moves the least surplus of each row's candidates into the bound. `None` once that reaches the limit.
    fn ascend(&mut self, rows: &[(u32, u16)], mut bound: f64) -> Option<f64> {
        for &(_, row) in rows {
            let places = &self.having[usize::from(row)];
            let surpluses = places.iter().map(|&place| self.candidates[place as usize].surplus);
            let least = surpluses.fold(f64::INFINITY, smaller);
            bound += least;
            if bound >= self.limit {
                return None;
            }
            if least > 0.0 {
                for &place in places {
                    self.candidates[place as usize].surplus -= least;
                }
            }
        }
        Some(bound)
    }

    /// The candidates of the row that promises the smallest tree, the cheapest first. One that leaves more of the `slack`
    /// has more below it.
    fn branches(&self, rows: &[(u32, u16)], slack: f64) -> Vec<Candidate> {
        let of_row = |row: u16| self.having[usize::from(row)].iter().map(|&place| self.candidates[place as usize]);
        let size_below = |candidate: Candidate| larger(slack - candidate.surplus, 0.0).powi(2);
        let sizes = rows.iter().take(SCARCE_ROWS).map(|&(_, row)| (of_row(row).map(size_below).sum::<f64>(), row));
        let (_, row) = sizes.min_by(|a, b| a.0.total_cmp(&b.0)).expect("some row is uncovered");
        let mut branches: Vec<Candidate> = of_row(row).filter(|candidate| candidate.surplus < slack).collect();
        branches.sort_by(|a, b| a.surplus.total_cmp(&b.surplus));
        branches
    }

    /// Lists again those of the candidates at `places` that can go beside a column with the rows `taken`. Returns their rows.
    fn narrow(&mut self, places: Range<usize>, taken: Rows, slack: f64) -> Rows {
        self.spend(places.len());
        let mut reached = Rows::default();
        for place in places {
            let candidate = self.candidates[place];
            let column = &self.columns[candidate.column];
            if candidate.surplus < slack && !column.rows.meets(taken) && self.cover.quotas[column.group] > 0 {
                reached = reached.with(column.rows);
                self.candidates.push(candidate);
            }
        }
        reached
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::rng::Rng;

    const ROWS: [usize; 5] = [0, 63, 64, 200, 319];

    #[test]
    fn it_finds_the_cheapest_cover_within_the_quotas_and_the_limit() {
        let mut covered = 0;
        for seed in 0..200 {
            let mut rng = Rng::new(seed);
            let column = |index| {
                let bits = 1 + rng.below(31);
                let rows = (0..5).filter(|bit| bits >> bit & 1 == 1).map(|bit| ROWS[bit]).collect();
                Column { rows, reduced_cost: rng.uniform(), group: index % 2, index }
            };
            let columns: Vec<Column> = (0..12).map(column).collect();
            let surcharge = |index: usize| if index < 3 { 0.2 } else { 0.0 };
            let cost =
                |chosen: &[usize]| chosen.iter().map(|&at| columns[at].reduced_cost + surcharge(at)).sum::<f64>();
            let is_cover = |chosen: &[usize]| {
                let count =
                    |row: usize| chosen.iter().filter(|&&at| columns[at].rows.iter().any(|it| it == row)).count();
                ROWS.iter().all(|&row| count(row) == 1) && chosen.iter().filter(|&at| at % 2 == 1).count() <= 1
            };
            let sets =
                (0..1 << 12).map(|set: u32| (0..12).filter(|index| set >> index & 1 == 1).collect::<Vec<usize>>());
            let covers = sets.filter(|chosen| is_cover(chosen) && cost(chosen) < 1.3);
            let expected = covers.min_by(|a, b| cost(a).total_cmp(&cost(b)));
            let rows = ROWS.into_iter().collect();
            let cover = |must_stop| Cover { rows, quotas: vec![9, 1], limit: 1.3, cost: &cost, must_stop };
            let mut found = cover(&|| false).cheapest(&columns, &mut { usize::MAX });
            found.iter_mut().for_each(|chosen| chosen.sort_unstable());
            assert_eq!(found, expected, "seed {seed}");
            assert_eq!(cover(&|| true).cheapest(&columns, &mut { usize::MAX }), None);
            covered += usize::from(found.is_some());
        }
        assert!((50..190).contains(&covered), "{covered} had a cover");
    }
}
