//! Where a history gets its decisions: from seeded random numbers, or from a fuzzer's bytes.

/// The bytes that a fuzzer gives to one step.
pub(crate) const EDIT_BYTES: usize = 14;

/// Each kind of step chooses through this, so it serves the random search and a fuzzer alike.
pub(crate) trait Decisions {
    /// A number below `bound`, or 0.
    fn below(&mut self, bound: usize) -> usize;

    #[inline]
    fn percent(&mut self, chance: usize) -> bool {
        chance > 0 && self.below(100) < chance
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T
    where
        Self: Sized,
    {
        items[self.below(items.len())]
    }
}

/// Random numbers that are the same on every machine.
#[derive(Clone, Debug)]
pub(crate) struct Rng(fastrand::Rng);

impl Rng {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(mix(seed)))
    }

    #[inline]
    pub fn word(&mut self) -> u64 {
        self.0.u64(..)
    }
}

impl Decisions for Rng {
    /// Always from 64 bits, so that a 32-bit machine gives the same.
    #[inline]
    fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.word()) * bound as u128) >> 64) as usize
    }
}

#[derive(Debug)]
pub(crate) struct FuzzBytes {
    bytes: [u8; EDIT_BYTES],
    used: usize,
    /// Decides once the bytes have run out.
    overflow: Rng,
}

impl FuzzBytes {
    pub fn new(bytes: [u8; EDIT_BYTES]) -> Self {
        Self { bytes, used: 0, overflow: Rng::new(bytes[EDIT_BYTES - 1].into()) }
    }
}

impl Decisions for FuzzBytes {
    /// Reads whole little-endian bytes, so that a fuzzer can copy a compared constant into its input.
    fn below(&mut self, bound: usize) -> usize {
        let width = (usize::BITS - bound.saturating_sub(1).leading_zeros()).div_ceil(8) as usize;
        let Some(field) = self.bytes.get(self.used..self.used + width) else { return self.overflow.below(bound) };
        self.used += width;
        field.iter().rev().fold(0, |value, &byte| value << 8 | usize::from(byte)) % bound.max(1)
    }
}

/// Scatters the bits of `word`, as SplitMix64 does.
#[inline]
pub(crate) fn mix(word: u64) -> u64 {
    let word = word.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let word = (word ^ (word >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let word = (word ^ (word >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    word ^ (word >> 31)
}

/// A digest that is the same in every process and release.
pub(crate) fn digest(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |hash, &byte| mix(hash ^ u64::from(byte)))
}
