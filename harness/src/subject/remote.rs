//! For the engine that drives a replica in another process, where each question costs a round trip. It is no promise.
//!
//! That engine sends draws ahead. In a random history it also guesses the answers that are nearly always the same,
//! such as that an op is accepted, and sends many calls at once. After a wrong guess the history is played again.

use std::cell::Cell;

use super::Choices;
pub use super::Leaning;

/// A draw with more alternatives than this cannot be foreseen, nor can any after it.
pub const WIDEST_FORESEEN: usize = super::walk::WIDE;

thread_local! {
    static SETTLE: Cell<Option<fn() -> bool>> = const { Cell::new(None) };
    static MAY_GUESS: Cell<bool> = const { Cell::new(false) };
}

/// What up to `count` first draws of the edit that was just begun will come to.
pub fn foresee(choices: &Choices, count: usize) -> Vec<Leaning> {
    choices.foresee(count)
}

/// Lets the subjects of this thread guess. `settle` waits for every answer, and says whether all guesses were right.
pub fn guess_with(settle: Option<fn() -> bool>) {
    SETTLE.set(settle);
}

/// Whether a wrong guess would now be put right.
pub fn may_guess() -> bool {
    MAY_GUESS.get()
}

/// Calls `play`, which must start afresh, once more if it guessed wrong or panicked while it was guessing.
#[inline]
pub(crate) fn guessing(mut play: impl FnMut()) {
    if let Some(settle) = SETTLE.get() {
        MAY_GUESS.set(true);
        let outcome = super::guarded(&mut play);
        MAY_GUESS.set(false);
        if settle() && outcome.is_ok() {
            return;
        }
    }
    play();
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::subject::{Dice, Taste};

    #[test]
    fn draws_come_to_what_was_foreseen() {
        let (mut dice, mut choices, mut foreseen) = (Dice::new(0), Choices::new(), 0);
        for _ in 0..2_000 {
            let (strength, echo, shunned) = (dice.below(101), dice.below(101), dice.pick(&[0, 0, 0, 1]));
            let taste = Taste { salt: dice.word(), strength, echo, gap: dice.below(3), fresh: dice.below(3), shunned };
            if dice.percent(20) {
                choices.follow([dice.below(9), dice.below(90)]);
            } else {
                choices.roll(taste, &mut dice);
            }
            for leaning in foresee(&choices, dice.below(20)) {
                let bound = 1 + dice.below(WIDEST_FORESEEN);
                assert_eq!(choices.below(bound), Some(leaning.below(bound)));
                foreseen += 1;
            }
        }
        assert!(foreseen > 10_000);
    }
}
