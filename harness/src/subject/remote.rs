//! For the engine that drives a replica in another process, where each question costs a round trip. It is no promise.
//!
//! That engine sends an edit's draws ahead, and plays a random history on guessed answers, to send many calls at once.

use std::cell::Cell;

use super::Choices;
pub use super::taste::{Echo, Forecast, Leaning};

/// A draw with more alternatives than this cannot be foreseen, nor can any after it.
pub const WIDEST_FORESEEN: usize = super::walk::WIDE;

/// It may play the present history, `0`, and those that come after it as often as it likes, and is told each time
/// whether that ended without a panic. It says whether its last play stands as the present history.
pub type Driver = fn(play: &mut dyn FnMut(u64) -> bool) -> bool;

thread_local! {
    static DRIVER: Cell<Option<Driver>> = const { Cell::new(None) };
}

/// How the first draws of the edit that was just begun are to be made.
pub fn foresee(choices: &mut Choices) -> Forecast {
    choices.foresee()
}

/// Records a draw that was made from a forecast.
pub fn note_draw(choices: &mut Choices, value: usize, bound: usize) {
    choices.note(value, bound);
}

/// Hands this thread's random histories to `driver`.
pub fn drive_with(driver: Option<Driver>) {
    DRIVER.set(driver);
}

/// Calls `play`, which must start afresh each time.
#[inline]
pub(crate) fn driven(mut play: impl FnMut(u64)) {
    let stands = DRIVER.get().is_some_and(|driver| driver(&mut |ahead| super::guarded(|| play(ahead)).is_ok()));
    if !stands {
        play(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::subject::{Dice, Taste};

    #[test]
    fn a_script_is_foreseen_as_it_would_be_drawn() {
        let (mut dice, mut choices) = (Dice::new(0), Choices::new());
        for _ in 0..500 {
            choices.follow([dice.below(9), dice.below(90)]);
            let forecast = foresee(&mut choices);
            assert!(forecast.echo.is_none() && forecast.leanings.len() > 2);
            for leaning in forecast.leanings {
                let bound = 1 + dice.below(WIDEST_FORESEEN);
                assert_eq!(choices.below(bound), Some(leaning.below(bound)));
            }
        }
    }

    #[test]
    fn an_echo_names_only_an_edit_of_its_own_history() {
        let (mut dice, mut choices) = (Dice::new(0), Choices::new());
        for gap in [0, 2, 1] {
            choices.clear();
            for earlier_edits in 0..5 {
                choices.roll(Taste { echo: 100, gap, ..Taste::UNIFORM }, &mut dice);
                let back = foresee(&mut choices).echo.map(|echo| echo.back);
                assert_eq!(back, (gap < earlier_edits).then_some(gap + 1));
            }
        }
    }
}
