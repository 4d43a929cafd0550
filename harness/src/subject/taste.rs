//! How random draws lean. Uniform draws rarely do one thing ten times, and many bugs need just that.

use super::walk::WIDE;
use super::{Dice, Draw, mix};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Taste {
    /// Decides which way the draw at each position leans.
    pub salt: u64,
    /// How often, in percent, a draw follows its leaning.
    pub strength: usize,
    /// How often, in percent, a draw repeats the one at its position in an earlier edit.
    pub echo: usize,
    /// How many edits lie between a draw and its echo, so that patterns such as add, remove, add go on.
    pub gap: usize,
    /// The values that an edit's first draw avoids, as bits.
    pub shunned: u64,
}

impl Taste {
    pub const UNIFORM: Self = Self { salt: 0, strength: 0, echo: 0, gap: 0, shunned: 0 };

    /// `earlier` holds the draws of earlier edits; those of the last few begin at `starts`.
    #[inline]
    pub(super) fn draw(
        self,
        dice: &mut Dice,
        position: usize,
        bound: usize,
        earlier: &[Draw],
        starts: &[usize; 3],
    ) -> usize {
        let value = self.lean(dice, position, bound, earlier, starts);
        if self.shunned == 0 || position > 0 {
            return value;
        }
        let mut values = std::iter::once(value).chain((0..8).map(|_| dice.below(bound)));
        values.find(|&value| value >= 64 || self.shunned >> value & 1 == 0).unwrap_or(value)
    }

    #[inline]
    fn lean(self, dice: &mut Dice, position: usize, bound: usize, earlier: &[Draw], starts: &[usize; 3]) -> usize {
        if dice.percent(self.echo)
            && (self.gap == 0 || starts[self.gap] < starts[self.gap - 1])
            && let Some(draw) = earlier.get(starts[self.gap] + position)
        {
            return draw.value.min(bound - 1);
        }
        if bound > WIDE && dice.percent(40) {
            return notable(dice, bound, earlier);
        }
        if !dice.percent(self.strength) {
            return dice.below(bound);
        }
        let leaning = mix(self.salt ^ position as u64);
        let favourite = |shift: u32| (mix(leaning >> shift) % bound as u64) as usize;
        match leaning % 8 {
            0 => 0,
            1 => bound - 1,
            2 | 3 => favourite(8),
            4 | 5 => favourite(8 + 8 * dice.below(2) as u32),
            6 => favourite(8 + 8 * dice.below(3) as u32),
            _ => dice.below(bound),
        }
    }
}

/// In a wide range, chance alone never meets an edge or the same number twice.
fn notable(dice: &mut Dice, bound: usize, earlier: &[Draw]) -> usize {
    let value = match dice.below(4) {
        0 => dice.below(4),
        1 => bound - 1 - dice.below(2),
        2 => (1 << dice.below(bound.ilog2() as usize + 1)) - dice.below(2),
        _ => {
            let like_this = earlier.iter().rev().take(32).filter(|draw| draw.bound == bound);
            let index = dice.below(like_this.clone().count());
            like_this.map(|draw| draw.value).nth(index).unwrap_or(0)
        }
    };
    value.min(bound - 1)
}
