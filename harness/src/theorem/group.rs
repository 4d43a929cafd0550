//! The answer of `classify`.

use num_traits::ToPrimitive;

use super::Word;
use super::lattice::unit;
use super::quotient::{Quotient, Speller};

/// A tuple of counters: `rank` unbounded ones, then one for each modulus in `torsion`.
///
/// It prints as its [name](Self::name), then what is known, each op as steps of the counters, and
/// how to raise each counter by one. Ops are numbered as `FiniteOps::operations` lists them.
#[derive(Clone)]
pub struct Group {
    pub(super) quotient: Quotient,
    torsion: Vec<u64>,
    vectors: Vec<Vec<i128>>,
    raises: Vec<Word>,
    is_exact: bool,
    pub(crate) ops: Vec<String>,
    pub(crate) steps: u64,
    pub(crate) walked: u64,
}

impl Group {
    /// `None` if a number is too large for the types that users get.
    pub(super) fn new(quotient: Quotient, ops: Vec<String>, is_exact: bool, steps: u64, walked: u64) -> Option<Self> {
        let (speller, counters) = (Speller::new(&quotient), quotient.moduli.len());
        Some(Self {
            torsion: quotient.moduli[quotient.rank()..].iter().map(ToPrimitive::to_u64).collect::<Option<_>>()?,
            vectors: quotient
                .vectors
                .iter()
                .map(|vector| vector.iter().map(ToPrimitive::to_i128).collect())
                .collect::<Option<_>>()?,
            raises: (0..counters).map(|counter| speller.spell(&unit(counters, counter))).collect::<Option<_>>()?,
            quotient,
            is_exact,
            ops,
            steps,
            walked,
        })
    }

    /// How many counters are unbounded, as far as [`Classifier::steps`](crate::Classifier::steps) can tell.
    pub fn rank(&self) -> usize {
        self.quotient.rank()
    }

    /// The invariant factors above 1, each dividing the next.
    pub fn torsion(&self) -> &[u64] {
        &self.torsion
    }

    /// Whether every state was visited. If not, a relation that no search met may make the group smaller.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// For each op, how far it steps each counter.
    pub fn vectors(&self) -> &[Vec<i128>] {
        &self.vectors
    }

    /// For each counter, ops that raise it by one and leave the others: each op, and how many times.
    pub fn raises(&self) -> &[Vec<(usize, u64)>] {
        &self.raises
    }
}
