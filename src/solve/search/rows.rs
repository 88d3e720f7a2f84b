//! A set of the rows of a small set partitioning problem, as bits that need no allocation.

const WORDS: usize = 5;
const BITS: usize = u64::BITS as usize;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rows([u64; WORDS]);

impl Rows {
    pub const MOST: usize = WORDS * BITS;

    #[inline]
    pub fn with(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    #[inline]
    pub fn without(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & !other.0[word]))
    }

    #[inline]
    pub fn meets(self, other: Self) -> bool {
        (0..WORDS).fold(0, |common, word| common | self.0[word] & other.0[word]) != 0
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        !self.meets(self)
    }

    /// In rising order.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = usize> {
        self.0.into_iter().enumerate().flat_map(|(word, mut bits)| {
            std::iter::from_fn(move || {
                let lowest = (bits != 0).then(|| word * BITS + bits.trailing_zeros() as usize);
                bits &= bits.wrapping_sub(1);
                lowest
            })
        })
    }
}

impl FromIterator<usize> for Rows {
    fn from_iter<I: IntoIterator<Item = usize>>(rows: I) -> Self {
        let mut set = Self::default();
        for row in rows {
            set.0[row / BITS] |= 1 << (row % BITS);
        }
        set
    }
}
