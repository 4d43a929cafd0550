//! Subjects with several smallest counterexamples, of which each release may meet another first.
//!
//! Each has one snapshot from the first release and one from the second. Both must pass.

use crdtcheck::{Checker, Choices, Law, Live, Refused, Replica, Subject, assert_counterexample_snapshot};

type Vector = [u8; 3];

/// A multi-value register that wrongly drops a write whose version vector has a smaller sum.
struct Register {
    id: usize,
    writes: Vec<(Vector, bool)>,
}

fn sum(vector: &Vector) -> u8 {
    vector.iter().sum()
}

impl Replica for Register {
    type Op = (Vector, bool);
    type Value = Vec<bool>;

    fn edit(&mut self, choices: &mut Choices) -> Option<Self::Op> {
        let mut vector = [0, 1, 2].map(|at| self.writes.iter().map(|write| write.0[at]).max().unwrap_or(0));
        vector[self.id] += 1;
        self.writes = vec![(vector, choices.flip())];
        Some(self.writes[0])
    }

    fn apply(&mut self, new: &Self::Op) -> Result<(), Refused> {
        if self.writes.iter().all(|old| sum(&old.0) <= sum(&new.0)) {
            self.writes.retain(|old| (0..3).any(|at| old.0[at] > new.0[at]));
            self.writes.push(*new);
        }
        Ok(())
    }

    fn value(&self) -> Vec<bool> {
        let mut flags: Vec<bool> = self.writes.iter().map(|write| write.1).collect();
        flags.sort_unstable();
        flags.dedup();
        flags
    }
}

/// A list that keeps only the three letters that came last.
struct Recent(Vec<char>);

impl Replica for Recent {
    type Op = char;
    type Value = Vec<char>;

    fn edit(&mut self, choices: &mut Choices) -> Option<char> {
        let letter = *choices.pick(&['a', 'b', 'c'])?;
        self.apply(&letter).ok().map(|()| letter)
    }

    fn apply(&mut self, letter: &char) -> Result<(), Refused> {
        self.0.insert(0, *letter);
        self.0.truncate(3);
        Ok(())
    }

    fn value(&self) -> Vec<char> {
        let mut letters = self.0.clone();
        letters.sort_unstable();
        letters
    }
}

/// A counter that stops at 4, from above and from below.
struct Clamped(i8);

impl Replica for Clamped {
    type Op = i8;
    type Value = i8;

    fn edit(&mut self, choices: &mut Choices) -> Option<i8> {
        let amount = *choices.pick(&[1, -1])?;
        self.apply(&amount).ok().map(|()| amount)
    }

    fn apply(&mut self, amount: &i8) -> Result<(), Refused> {
        self.0 = (self.0 + amount).clamp(-4, 4);
        Ok(())
    }

    fn value(&self) -> i8 {
        self.0
    }
}

fn pin<S: Subject>(name: &str, checker: impl Fn() -> Checker<S>) {
    for release in ["first", "second"] {
        assert_counterexample_snapshot!(format!("{name}-{release}"), checker(), Law::Convergence);
    }
}

#[test]
fn a_register() {
    pin("register", || Checker::new(Live::new(|id| Register { id: id as usize, writes: Vec::new() })));
}

#[test]
fn a_list() {
    pin("list", || Checker::new(Live::new(|_| Recent(Vec::new()))));
}

#[test]
fn a_counter() {
    pin("counter", || Checker::new(Live::new(|_| Clamped(0))));
}
