//! Rank tests for paired results, and Holm's correction.

use statrs::distribution::{ChiSquared, ContinuousCDF, Normal};

use crate::model::{Friedman, is_tie};

/// Up to this many differences, the Wilcoxon test counts all assignments of signs.
const MOST_EXACT: usize = 50;

/// The rank of each value from 1, the mean rank for ties, and the sum of `t³ - t` over the ties of size `t`.
fn ranks(values: &[f64]) -> (Vec<f64>, f64) {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let (mut ranks, mut below, mut ties) = (vec![0.0; values.len()], 0.0, 0.0);
    for tied in order.chunk_by(|&a, &b| is_tie(values[a], values[b])) {
        let size = tied.len() as f64;
        tied.iter().for_each(|&index| ranks[index] = below + (size + 1.0) / 2.0);
        (below, ties) = (below + size, ties + size * size * size - size);
    }
    (ranks, ties)
}

/// Each block holds one value for each group.
pub fn friedman(blocks: &[Vec<f64>]) -> Option<Friedman> {
    let groups = blocks.first().map(Vec::len).filter(|&groups| groups > 1 && blocks.len() > 1)?;
    let (n, k) = (blocks.len() as f64, groups as f64);
    let (mut sums, mut ties) = (vec![0.0; groups], 0.0);
    for block in blocks {
        let (ranks, tied) = ranks(block);
        sums.iter_mut().zip(ranks).for_each(|(sum, rank)| *sum += rank);
        ties += tied;
    }
    let spread: f64 = sums.iter().map(|sum| (sum - n * (k + 1.0) / 2.0).powi(2)).sum();
    let variance = n * k * (k + 1.0) - ties / (k - 1.0);
    let statistic = if variance > 0.0 { 12.0 * spread / variance } else { 0.0 };
    Some(Friedman {
        published: None,
        statistic,
        p: if statistic > 0.0 { ChiSquared::new(k - 1.0).ok()?.sf(statistic) } else { 1.0 },
    })
}

pub struct SignedRanks {
    /// The number of pairs that differ.
    pub n: usize,
    /// The sums of the ranks of the pairs whose first value is the larger, and the smaller.
    pub above: f64,
    pub below: f64,
    /// The chance of a sum as small as the smaller of the two.
    pub one_sided: f64,
    pub exact: bool,
}

pub fn wilcoxon(pairs: impl Iterator<Item = (f64, f64)>) -> SignedRanks {
    let differences: Vec<f64> = pairs.filter(|&(a, b)| !is_tie(a, b)).map(|(a, b)| a - b).collect();
    let (ranks, ties) = ranks(&differences.iter().map(|difference| difference.abs()).collect::<Vec<_>>());
    let n = differences.len() as f64;
    let above = ranks
        .iter()
        .zip(&differences)
        .filter(|(_, difference)| **difference > 0.0)
        .fold(0.0, |sum, (rank, _)| sum + rank);
    let below = n * (n + 1.0) / 2.0 - above;
    let exact = differences.len() <= MOST_EXACT;
    let one_sided = if exact {
        // Doubled, even the ranks of ties are whole. `chances[s]` is the chance of the doubled sum `s`.
        let mut chances = vec![0.0; (2.0 * above.min(below)) as usize + 1];
        chances[0] = 1.0;
        for rank in ranks.iter().map(|rank| (2.0 * rank) as usize) {
            for sum in (0..chances.len()).rev() {
                chances[sum] = (chances[sum] + sum.checked_sub(rank).map_or(0.0, |rest| chances[rest])) / 2.0;
            }
        }
        chances.iter().sum()
    } else {
        let deviation = (n * (n + 1.0) * (2.0 * n + 1.0) / 24.0 - ties / 48.0).sqrt();
        Normal::standard().cdf((above.min(below) - n * (n + 1.0) / 4.0) / deviation)
    };
    SignedRanks { n: differences.len(), above, below, one_sided, exact }
}

/// Each p adjusted so that, together, they keep the chance of any false finding.
pub fn holm(p: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p.len()).collect();
    order.sort_by(|&a, &b| p[a].total_cmp(&p[b]));
    let (mut adjusted, mut floor) = (vec![0.0; p.len()], 0.0f64);
    for (smaller, index) in order.into_iter().enumerate() {
        floor = floor.max(p[index] * (p.len() - smaller) as f64).min(1.0);
        adjusted[index] = floor;
    }
    adjusted
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::samples::assert_close;

    #[test]
    fn friedman_corrects_for_ties() {
        // Rank sums 3.5, 5.5 and 9 around 6 give 15.5. One pair is tied, so the divisor is 36 - 6/2.
        let found = friedman(&[vec![1.0, 2.0, 3.0], vec![5.0, 5.0, 9.0], vec![0.0, 4.0, 7.0]]).unwrap();
        assert_close(found.statistic, 12.0 * 15.5 / 33.0);
        assert_close(found.p, (-found.statistic / 2.0).exp());
        assert_eq!(friedman(&[vec![1.0, 1.0], vec![2.0, 2.0]]).unwrap().p, 1.0);
    }

    #[test]
    fn the_exact_p_counts_sign_patterns() {
        // Ranks 1.5, 1.5, 3 and 4, with one 1.5 negative. Three of 16 patterns sum to 1.5 or less. The zero is dropped.
        let found = wilcoxon([1.0, -1.0, 2.0, 5.0, 0.0].into_iter().map(|difference| (difference, 0.0)));
        assert_eq!((found.n, found.above, found.below, found.one_sided), (4, 8.5, 1.5, 3.0 / 16.0));
        assert_eq!(wilcoxon([(1.0, 1.0)].into_iter()).one_sided, 1.0);
    }

    #[test]
    fn large_samples_take_the_normal_approximation() {
        // Ranks 1 to 60 with the first 33 negative: 561 against a mean of 915 and a variance of 18452.5, so z = -2.606.
        let found = wilcoxon((1..=60).map(|k| (f64::from(if k <= 33 { -k } else { k }), 0.0)));
        assert!(!found.exact && (found.one_sided - 0.00458).abs() < 1e-5, "{}", found.one_sided);
    }

    #[test]
    fn holm_steps_down_and_never_reverses_the_order() {
        holm(&[0.04, 0.01, 0.03])
            .into_iter()
            .zip([0.06, 0.03, 0.06])
            .for_each(|(found, expected)| assert_close(found, expected));
    }
}
