//! How well each way to save round trips has done for a subject.

/// A shortcut is given up once it has failed this many times, and in a third of all tries.
const MISSES_TO_GIVE_UP: u64 = 16;

#[derive(Default)]
pub struct Scores {
    pub history_speculations: Score,
    pub history_guesses: Score,
    pub other_work: Score,
}

#[derive(Default)]
pub struct Score {
    tries: u64,
    misses: u64,
}

impl Score {
    pub fn count(&mut self, has_missed: bool) {
        self.tries += 1;
        self.misses += u64::from(has_missed);
    }

    pub fn pays(&self) -> bool {
        self.misses < MISSES_TO_GIVE_UP || 3 * self.misses <= self.tries
    }
}
