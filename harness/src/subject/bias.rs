//! How random draws lean. Uniform draws rarely do one thing ten times, and many bugs need just that.

use super::draw::WIDE;
use super::{Decisions, Draw, Rng, mix};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bias {
    /// Decides which way the draw at each position leans.
    pub salt: u64,
    /// How often, in percent, a draw follows its bias.
    pub strength: usize,
    /// How often, in percent, a draw repeats the one at its position in an earlier edit.
    pub echo: usize,
    /// How many edits lie between a draw and its echo, so that patterns such as add, remove, add go on.
    pub gap: usize,
    /// How many draws at the end of an edit are not echoed. The last mostly say what is written, and the rest where.
    pub fresh: usize,
    /// How many draws at the start of an edit may be echoed.
    pub echoed: usize,
    /// The values that an edit's first draw avoids, as bits.
    pub shunned: u64,
}

/// What a draw comes to, as far as can be said before its bound is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Foreseen {
    /// This value, or the highest that there is.
    AtMost(usize),
    /// This part of the way from 0 to the bound, in 65,536ths.
    Share(u16),
}

/// How many draws of an edit are foreseen.
pub(super) const FORESEEN_DRAWS: usize = 8;

/// How an edit's first draws are to be made by someone who alone will know their bounds.
#[derive(Debug, Default)]
pub struct Forecast {
    /// One for each draw that can be foreseen.
    pub draws: Vec<Foreseen>,
    /// An echo takes the place of the draws that it names.
    pub echo: Option<Echo>,
    /// What happens next depends on what is drawn.
    pub is_watched: bool,
}

/// Draws that repeat those of an earlier edit.
#[derive(Clone, Copy, Debug)]
pub struct Echo {
    /// 1 is the edit before this one.
    pub back: usize,
    /// How many of its last draws are not repeated.
    pub fresh: usize,
    /// The positions that repeat, as bits.
    pub positions: u32,
}

impl Foreseen {
    fn share(word: u64) -> Self {
        Self::Share((word >> 48) as u16)
    }

    #[inline]
    pub(super) fn below(self, bound: usize) -> usize {
        match self {
            Self::AtMost(value) => value.min(bound - 1),
            Self::Share(share) => ((u128::from(share) * bound as u128) >> 16) as usize,
        }
    }
}

impl Bias {
    pub const UNIFORM: Self = Self { salt: 0, strength: 0, echo: 0, gap: 0, fresh: 0, echoed: usize::MAX, shunned: 0 };

    /// `earlier` holds the draws of earlier edits; those of the last few begin at `starts`.
    #[inline]
    pub(super) fn draw(
        self,
        rng: &mut Rng,
        position: usize,
        bound: usize,
        earlier: &[Draw],
        starts: &[usize; 3],
    ) -> usize {
        let value = match self.echoed(rng, position, earlier, starts) {
            Some(foreseen) => foreseen.below(bound),
            None if bound > WIDE => self.draw_wide(rng, position, bound, earlier),
            None => self.lean(rng, position).below(bound),
        };
        if self.shunned == 0 || position > 0 {
            return value;
        }
        let mut values = std::iter::once(value).chain((0..8).map(|_| rng.below(bound)));
        values.find(|&value| value >= 64 || self.shunned >> value & 1 == 0).unwrap_or(value)
    }

    /// The same for draws that are not wide, without a look at what the `earlier_edits` drew.
    pub(super) fn foresee(self, rng: &mut Rng, earlier_edits: usize) -> Forecast {
        if self.shunned != 0 {
            return Forecast::default();
        }
        let draws = (0..FORESEEN_DRAWS).map(|position| self.lean(rng, position)).collect();
        let echoing = (0..FORESEEN_DRAWS.min(self.echoed)).filter(|_| rng.percent(self.echo));
        let positions = echoing.map(|position| 1 << position).sum();
        let echo = Echo { back: self.gap + 1, fresh: self.fresh, positions };
        let has_echo = positions != 0 && echo.back <= earlier_edits;
        Forecast { draws, echo: has_echo.then_some(echo), is_watched: false }
    }

    #[inline]
    fn echoed(self, rng: &mut Rng, position: usize, earlier: &[Draw], starts: &[usize; 3]) -> Option<Foreseen> {
        if !rng.percent(self.echo) || position >= self.echoed {
            return None;
        }
        let end = if self.gap == 0 { earlier.len() } else { starts[self.gap - 1] };
        let place = starts[self.gap] + position;
        (place + self.fresh < end).then(|| Foreseen::AtMost(earlier[place].value))
    }

    #[inline]
    fn lean(self, rng: &mut Rng, position: usize) -> Foreseen {
        if !rng.percent(self.strength) {
            return Foreseen::share(rng.word());
        }
        let word = mix(self.salt ^ position as u64);
        let favourite = |shift: u32| Foreseen::share(mix(word >> shift));
        match word % 8 {
            0 => Foreseen::AtMost(0),
            1 => Foreseen::AtMost(usize::MAX),
            2 | 3 => favourite(8),
            4 | 5 => favourite(8 + 8 * rng.below(2) as u32),
            6 => favourite(8 + 8 * rng.below(3) as u32),
            _ => Foreseen::share(rng.word()),
        }
    }

    fn draw_wide(self, rng: &mut Rng, position: usize, bound: usize, earlier: &[Draw]) -> usize {
        if rng.percent(40) {
            notable(rng, bound, earlier)
        } else if rng.percent(self.strength) {
            Self { strength: 100, ..self }.lean(rng, position).below(bound)
        } else {
            rng.below(bound)
        }
    }
}

/// In a wide range, chance alone never meets an edge or the same number twice.
fn notable(rng: &mut Rng, bound: usize, earlier: &[Draw]) -> usize {
    let value = match rng.below(4) {
        0 => rng.below(4),
        1 => bound - 1 - rng.below(2),
        2 => (1 << rng.below(bound.ilog2() as usize + 1)) - rng.below(2),
        _ => {
            let like_this = earlier.iter().rev().take(32).filter(|draw| draw.bound == bound);
            let index = rng.below(like_this.clone().count());
            like_this.map(|draw| draw.value).nth(index).unwrap_or(0)
        }
    };
    value.min(bound - 1)
}
