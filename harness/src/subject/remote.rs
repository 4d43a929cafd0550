//! For the engine that drives a replica in another process, where each question costs a round trip. It is no promise.
//!
//! That engine sends an edit's draws ahead, and plays a random history on guessed answers, to send many calls at once.

use std::sync::Arc;

pub use super::bias::{Echo, Forecast, Foreseen};
pub use super::call::{Answer, Call, OpRef};
pub use super::driver::{Answered, Driver, Operands};
use super::live_machine::live_machine;
pub use super::machine::{Declared, Language, Remote, Terms};
pub use super::method::Methods;
pub use super::network::calls::{Effect, Effects, LocalEffect, PeerCall, PeerDriver, Planned, Transport};
pub use super::network::folder::Folder;
use super::network::machine::network_machine;
pub use super::network::{Conditions, Crashes};
pub use super::output::{Output, OutputKind, Transcription, put_out, take_unprinted, transcription};
pub use super::tokens::alphabet;
use super::{Journal, Machine, Panic, Sealed, Subject};

/// A draw with more alternatives than this cannot be foreseen, nor can any after it.
pub const WIDEST_FORESEEN: usize = super::draw::WIDE;

/// A replica in another process as a subject: what makes the calls, and what the replica says of itself.
pub struct Client<'a, D>(pub &'a D, pub Declared);

impl<D: Driver + Remote + Sync> Subject for Client<'_, D> {}

impl<D: Driver + Remote + Sync> Sealed for Client<'_, D> {
    fn machine(&self, journal: Option<Arc<Journal>>) -> Box<dyn Machine + '_> {
        live_machine(self.0, None, journal)
    }

    fn declared(&self) -> Declared {
        self.1
    }

    fn remote(&self) -> Option<&dyn Remote> {
        Some(self.0)
    }
}

/// Peers in another process as a subject.
pub struct ClientNetwork<'a, D>(pub &'a D, pub Language);

impl<D: PeerDriver + Sync> Subject for ClientNetwork<'_, D> {}

impl<D: PeerDriver + Sync> Sealed for ClientNetwork<'_, D> {
    fn machine(&self, journal: Option<Arc<Journal>>) -> Box<dyn Machine + '_> {
        network_machine(self.0, journal)
    }

    fn declared(&self) -> Declared {
        Declared { language: self.1, ..Declared::of_network("Remote", self.0.conditions()) }
    }
}

/// Ends the present call as a panic of the subject would. `site` is where the client says that it was thrown.
pub fn throw(message: String, site: String, is_timeout: bool) -> ! {
    std::panic::resume_unwind(Box::new(Panic { message, site, is_timeout, is_misuse: false }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::subject::{Bias, Choices, Decisions, Rng};

    #[test]
    fn a_script_is_foreseen_as_it_would_be_drawn() {
        let (mut rng, mut choices) = (Rng::new(0), Choices::default());
        for _ in 0..500 {
            choices.follow([rng.below(9), rng.below(90)]);
            let forecast = choices.foresee();
            assert!(forecast.echo.is_none() && forecast.draws.len() > 2);
            for foreseen in forecast.draws {
                let bound = 1 + rng.below(WIDEST_FORESEEN);
                assert_eq!(choices.below(bound), Some(foreseen.below(bound)));
            }
        }
    }

    #[test]
    fn an_echo_names_only_an_edit_of_its_own_history() {
        let (mut rng, mut choices) = (Rng::new(0), Choices::default());
        for gap in [0, 2, 1] {
            choices.clear();
            for earlier_edits in 0..5 {
                choices.roll(Bias { echo: 100, gap, ..Bias::UNIFORM }, &mut rng);
                let back = choices.foresee().echo.map(|echo| echo.back);
                assert_eq!(back, (gap < earlier_edits).then_some(gap + 1));
            }
        }
    }
}
