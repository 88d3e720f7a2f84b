//! The cheapest way to cover each row with exactly one column: Knuth's Algorithm X on bit sets, bounded by reduced costs.

/// A set of rows, as bits.
pub type Rows = u128;

/// The limit starts at this share of the last one, and grows by this factor, so that the cheapest covers are found first.
const FIRST_LIMIT: f64 = 0.25;
const GROWTH: f64 = 1.26;
/// Counting a column's rows takes about as long as a look at so many.
const COUNTING: usize = 4;

#[derive(Clone, Copy)]
pub struct Column {
    pub rows: Rows,
    pub reduced_cost: f64,
    pub index: usize,
}

struct Search<IsValid> {
    /// The columns that are still possible at each depth, one list after another, each in the order of reduced cost.
    possible: Vec<Column>,
    chosen: Vec<usize>,
    /// What a cover must cost less than.
    limit: f64,
    cheapest: Option<Vec<usize>>,
    effort_left: usize,
    is_valid: IsValid,
}

/// The indices of the columns in the valid cover of `rows` with the least sum of reduced costs, if that is below `limit`.
/// After a look at about `effort` columns, it settles for what it has.
pub fn cheapest_cover(
    mut columns: Vec<Column>,
    rows: Rows,
    limit: f64,
    effort: usize,
    is_valid: impl Fn(&[usize]) -> bool,
) -> Option<Vec<usize>> {
    debug_assert!(columns.iter().all(|column| column.rows & !rows == 0));
    columns.sort_by(|a, b| a.reduced_cost.total_cmp(&b.reduced_cost));
    let mut search =
        Search { possible: Vec::new(), chosen: Vec::new(), limit, cheapest: None, effort_left: effort, is_valid };
    let mut shares =
        std::iter::successors(Some(FIRST_LIMIT), |&share| (share < 1.0).then(|| (share * GROWTH).min(1.0)));
    shares.find_map(|share| {
        search.limit = share * limit;
        search.possible.clear();
        search.possible.extend(columns.iter().take_while(|column| column.reduced_cost < share * limit));
        search.branch(0, rows, 0.0);
        search.cheapest.take()
    })
}

impl<IsValid: Fn(&[usize]) -> bool> Search<IsValid> {
    /// The possible columns are those from `first` on. The chosen ones have `spent` so much.
    fn branch(&mut self, first: usize, uncovered: Rows, spent: f64) {
        if uncovered == 0 {
            if spent < self.limit && (self.is_valid)(&self.chosen) {
                self.limit = spent;
                self.cheapest = Some(self.chosen.clone());
            }
            return;
        }
        let end = self.possible.len();
        let row = scarcest_row(&self.possible[first..], uncovered);
        self.effort_left = self.effort_left.saturating_sub(COUNTING * (end - first));
        for at in first..end {
            let column = self.possible[at];
            if column.rows & row == 0 || self.effort_left == 0 {
                continue;
            }
            let spent = spent + column.reduced_cost;
            let affordable = self.possible[first..end].partition_point(|other| spent + other.reduced_cost < self.limit);
            for other in first..first + affordable {
                if self.possible[other].rows & column.rows == 0 {
                    self.possible.push(self.possible[other]);
                }
            }
            self.effort_left = self.effort_left.saturating_sub(affordable + 1);
            self.chosen.push(column.index);
            self.branch(end, uncovered & !column.rows, spent);
            self.chosen.pop();
            self.possible.truncate(end);
        }
    }
}

/// One of `rows` that the fewest columns have. All rows are counted at once, with one set for each binary digit.
fn scarcest_row(columns: &[Column], rows: Rows) -> Rows {
    let mut digits = [0; usize::BITS as usize];
    let digits = &mut digits[..(usize::BITS - columns.len().leading_zeros()) as usize];
    for column in columns {
        let mut carry = column.rows;
        for digit in digits.iter_mut() {
            (*digit, carry) = (*digit ^ carry, *digit & carry);
            if carry == 0 {
                break;
            }
        }
    }
    let fewer = |rows: Rows, digit: &Rows| if rows & !digit == 0 { rows } else { rows & !digit };
    let scarcest = digits.iter().rev().fold(rows, fewer);
    1 << scarcest.trailing_zeros()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::rng::Rng;

    #[test]
    fn it_finds_the_cheapest_valid_cover_below_the_limit() {
        let mut covered = 0;
        for seed in 0..200 {
            let mut rng = Rng::new(seed);
            let column = |index| Column { rows: 1 + rng.below(31) as Rows, reduced_cost: rng.uniform(), index };
            let columns: Vec<Column> = (0..12).map(column).collect();
            let is_valid = |chosen: &[usize]| !chosen.contains(&0);
            let cost = |chosen: &Vec<usize>| chosen.iter().map(|&index| columns[index].reduced_cost).sum::<f64>();
            let is_cover = |chosen: &Vec<usize>| {
                (0..5).all(|row| chosen.iter().filter(|&&index| columns[index].rows >> row & 1 == 1).count() == 1)
            };
            let sets =
                (0..1 << 12).map(|set: u32| (0..12).filter(|index| set >> index & 1 == 1).collect::<Vec<usize>>());
            let covers = sets.filter(|chosen| is_cover(chosen) && is_valid(chosen) && cost(chosen) < 1.1);
            let expected = covers.min_by(|a, b| cost(a).total_cmp(&cost(b)));
            let mut found = cheapest_cover(columns.clone(), 31, 1.1, usize::MAX, is_valid);
            found.iter_mut().for_each(|chosen| chosen.sort_unstable());
            assert_eq!(found, expected, "seed {seed}");
            covered += usize::from(found.is_some());
        }
        assert!((50..190).contains(&covered), "{covered} had a cover");
    }
}
