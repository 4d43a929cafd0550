//! Walks every way in which one edit can draw, lowest first.

use super::draw::{WIDE, ZERO_DRAWS};
use super::{Choices, Draw};

/// An edit with more ways to draw than this is sampled.
const MAX_WAYS: usize = 4096;

#[derive(Debug, Default)]
pub(crate) struct Walk {
    script: Vec<Draw>,
    ways: usize,
    /// Whether some way to draw was left out.
    pub sampled: bool,
}

impl Walk {
    /// Begins another edit. `sampled` stays as it is.
    pub fn restart(&mut self) {
        self.script.clear();
        self.ways = 0;
    }

    pub fn script(&self) -> &[Draw] {
        &self.script
    }

    pub fn load(&self, choices: &mut Choices) {
        choices.clear();
        choices.follow(self.script.iter().map(|draw| draw.value));
    }

    /// Moves past the edit that just drew from `choices`. `false`: it was the last.
    pub fn advance(&mut self, choices: &Choices) -> bool {
        let drawn = choices.current();
        self.ways += 1;
        self.sampled |= choices.sampled || drawn.len() > ZERO_DRAWS || self.ways > MAX_WAYS;
        if self.ways > MAX_WAYS || (choices.sampled && self.ways >= WIDE / 4) {
            return false;
        }
        self.script.clear();
        self.script.extend_from_slice(&drawn[..drawn.len().min(ZERO_DRAWS)]);
        while let Some(Draw { value, bound }) = self.script.pop() {
            let next = if bound > WIDE {
                self.sampled = true;
                [1, bound / 2, bound - 1].into_iter().find(|&sample| sample > value)
            } else {
                Some(value + 1).filter(|&next| next < bound)
            };
            if let Some(value) = next {
                self.script.push(Draw { value, bound });
                return true;
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn walk<T>(edit: impl Fn(&mut Choices) -> T) -> (Vec<T>, bool) {
        let (mut walk, mut choices, mut seen) = (Walk::default(), Choices::default(), Vec::new());
        loop {
            walk.load(&mut choices);
            seen.push(edit(&mut choices));
            if !walk.advance(&choices) {
                return (seen, walk.sampled);
            }
        }
    }

    #[test]
    fn visits_each_way_once_where_later_draws_depend_on_earlier() {
        let (seen, sampled) = walk(|choices| {
            let first = choices.below(3).unwrap();
            (first, choices.below(first))
        });
        assert_eq!(seen, [(0, None), (1, Some(0)), (2, Some(0)), (2, Some(1))]);
        assert!(!sampled);
    }

    #[test]
    fn owns_up_to_sampling_wide_and_endless_draws() {
        assert!(!walk(|choices| choices.below(WIDE)).1);
        assert!(walk(|choices| choices.below(WIDE + 1)).1);
        assert!(walk(|choices| while choices.flip() {}).1);
        assert!(walk(|choices| while !choices.flip() {}).1);
    }
}
