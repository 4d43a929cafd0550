//! A text that is held to what its users expect beyond convergence: whole runs, or marks that keep their intent.

mod libraries;

use std::fmt::{self, Debug};
use std::ops::Range;
use std::sync::Arc;

use crdtcheck::specifications::{MarkedEdit, backward_runs_stay_whole, forward_runs_stay_whole, marks_keep_intent};
use crdtcheck::{Choices, Live, Refused, Replica, ReplicaId, Seen, Subject};
use crdtcheck_adapters::peers::{Peer, Value};

use super::Sent;
use super::document::letter;

/// A library whose document has a text under the name "text".
pub trait Editor: Peer + 'static {
    fn start(document: &mut Self::Document);
    fn perform(document: &mut Self::Document, deed: &Deed);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Expectation {
    ForwardRuns,
    BackwardRuns,
    Bold,
    #[cfg_attr(not(any(feature = "loro", feature = "automerge")), expect(dead_code, reason = "yrs has no links"))]
    Link,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// It grows at its end.
    Bold,
    Link,
}

impl Mark {
    fn name(self) -> &'static str {
        if self == Self::Bold { "bold" } else { "link" }
    }
}

#[derive(Clone)]
pub enum Deed {
    Type(usize, char),
    Erase(usize),
    /// Puts it on, or takes it off.
    Mark(Mark, Range<usize>, bool),
    /// What the library did by itself.
    CleanUp,
}

impl Debug for Deed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Type(index, letter) => write!(f, "type {letter:?} at {index}"),
            Self::CleanUp => f.write_str("clean up marks"),
            Self::Erase(index) => write!(f, "erase {index}"),
            Self::Mark(mark, range, is_on) => write!(f, "{}{} {range:?}", if *is_on { "" } else { "un" }, mark.name()),
        }
    }
}

/// Each letter, and whether it has the mark. A specification has no `self`, so this also says which is meant.
#[derive(PartialEq)]
struct Letters(Vec<(char, bool)>, Expectation);

impl Debug for Letters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        for run in self.0.chunk_by(|one, other| one.1 == other.1) {
            let letters: String = run.iter().map(|(letter, _)| letter).collect();
            text += &if run[0].1 { format!("[{letters}]") } else { letters };
        }
        write!(f, "{text:?}")
    }
}

type Op = Sent<Deed, Vec<u8>>;

struct Prose<E> {
    peer: E,
    expectation: Expectation,
    id: ReplicaId,
    typed: u32,
}

pub fn subject<E: Editor>(expectation: Expectation, slowness: u32) -> impl Subject {
    let start = Arc::new(E::starting_state(E::start));
    let new = move |id| Prose { peer: E::open(&start, id, None), expectation, id, typed: 0 };
    Live::new(new).slow(slowness)
}

impl<E: Editor> Prose<E> {
    fn draw(&self, choices: &mut Choices) -> Option<Deed> {
        let length = self.value().0.len();
        let mark = match self.expectation {
            Expectation::Bold => Some(Mark::Bold),
            Expectation::Link => Some(Mark::Link),
            _ => None,
        };
        Some(match (choices.below(if length == 0 { 1 } else { 6 })?, mark) {
            (kind @ (1..=3), Some(mark)) => {
                let start = choices.below(length)?;
                Deed::Mark(mark, start..start + 1 + choices.below(length - start)?, kind < 3)
            }
            (5, _) => Deed::Erase(choices.below(length)?),
            _ => Deed::Type(choices.below(length + 1)?, letter(self.id, self.typed)?),
        })
    }
}

impl<E: Editor> Replica for Prose<E> {
    type Op = Op;
    type Value = Letters;

    fn edit(&mut self, choices: &mut Choices) -> Option<Op> {
        let deed = self.draw(choices)?;
        self.typed += u32::from(matches!(deed, Deed::Type(..)));
        let wire = self.peer.change(|document| E::perform(document, &deed))?;
        Some(Sent { deed, wire })
    }

    fn apply(&mut self, op: &Op) -> Result<(), Refused> {
        self.peer.receive(&[&op.wire])
    }

    fn replies(&mut self) -> Vec<Op> {
        self.peer.clean_ups().into_iter().map(|wire| Sent { deed: Deed::CleanUp, wire }).collect()
    }

    fn value(&self) -> Letters {
        let mut letters = Vec::new();
        if let Value::Map(roots) = self.peer.read()
            && let Some(Value::Text(runs)) = roots.get("text")
        {
            for (run, marks) in runs {
                letters.extend(run.chars().map(|letter| (letter, !marks.is_empty())));
            }
        }
        Letters(letters, self.expectation)
    }

    fn specification(seen: &Seen<'_, Op, Letters>, value: &Letters) -> Result<(), String> {
        let letters = |value: &Letters| value.0.iter().map(|(letter, _)| *letter).collect();
        let typed = |op: &Op| if let Deed::Type(index, letter) = op.deed { Some((index, letter)) } else { None };
        match value.1 {
            Expectation::ForwardRuns => forward_runs_stay_whole(seen, value, letters, typed),
            Expectation::BackwardRuns => backward_runs_stay_whole(seen, value, letters, typed),
            mark => marks_keep_intent(seen, value, mark == Expectation::Bold, |value| value.0.clone(), meaning),
        }
    }
}

fn meaning(op: &Op) -> Option<MarkedEdit<char>> {
    match op.deed.clone() {
        Deed::Type(index, letter) => Some(MarkedEdit::Type(index, letter)),
        Deed::Mark(_, range, true) => Some(MarkedEdit::Mark(range)),
        Deed::Mark(_, range, false) => Some(MarkedEdit::Unmark(range)),
        Deed::Erase(_) | Deed::CleanUp => None,
    }
}
