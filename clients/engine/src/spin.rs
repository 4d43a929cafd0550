//! Adaptive spinning. To sleep and be woken costs more than most calls do, above all on a virtual machine.

use std::time::{Duration, Instant};

/// How long an answer is watched for before the engine sleeps.
const LONGEST_SPIN: Duration = Duration::from_micros(200);
/// Each spin that ends in an answer earns one credit, up to this many, and one that does not costs `PRICE_OF_A_MISS`.
const MOST_CREDIT: u32 = 32;
const PRICE_OF_A_MISS: u32 = 4;
/// Without credit, one wait in so many still spins, to see whether that pays again.
const WAITS_BETWEEN_TRIES: u32 = 64;

/// The spinner stops where the client is slow, or has no core of its own.
#[derive(Default)]
pub struct Spinner {
    credit: u32,
    waits: u32,
}

impl Spinner {
    /// Returns once `is_ready`, or once it is better to sleep.
    pub fn wait(&mut self, mut is_ready: impl FnMut() -> bool) {
        self.waits = self.waits.wrapping_add(1);
        if self.credit == 0 && !self.waits.is_multiple_of(WAITS_BETWEEN_TRIES) {
            return;
        }
        let began = Instant::now();
        while !is_ready() {
            if began.elapsed() > LONGEST_SPIN {
                self.credit = self.credit.saturating_sub(PRICE_OF_A_MISS);
                return;
            }
        }
        self.credit = (self.credit + 1).min(MOST_CREDIT);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In how many of 640 waits it looks for the answer.
    fn spins(spinner: &mut Spinner, is_ready: bool) -> usize {
        let spins_once = |_: &u32| {
            let mut has_looked = false;
            spinner.wait(|| {
                has_looked = true;
                is_ready
            });
            has_looked
        };
        (0..10 * WAITS_BETWEEN_TRIES).filter(spins_once).count()
    }

    #[test]
    fn it_spins_only_while_answers_come_quickly() {
        let mut spinner = Spinner::default();
        assert_eq!(spins(&mut spinner, false), 10);
        assert_eq!(spins(&mut spinner, true), 1 + 9 * WAITS_BETWEEN_TRIES as usize);
        assert_eq!(spins(&mut spinner, false), 10 + (MOST_CREDIT / PRICE_OF_A_MISS) as usize);
    }
}
