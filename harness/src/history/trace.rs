//! A history as words in a journal, written step by step before each call of the subject.

use super::{History, Keep, Kind, Run, Setting, Step};
use crate::subject::{DRAW, Draw, Machine, Method, ReplicaId};

const START: u64 = DRAW - 1;
const ABOUT: u64 = DRAW - 2;
const SETTING: u64 = DRAW - 3;
const ANSWERED: u64 = DRAW - 4;
const JUDGING: u64 = DRAW - 5;
const LABELS: u64 = DRAW - 6;

/// How far the last step of a traced history had come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Called,
    /// It has made its ops, and the replica is being read.
    Answered,
    /// All steps are over.
    Judging,
}

/// The word that begins a step.
struct Header {
    kind: Kind,
    replica: ReplicaId,
    peer: Option<ReplicaId>,
    is_unread: bool,
    /// The number of the first op that it may make.
    first_op: usize,
}

impl Header {
    const NO_PEER: u8 = u8::MAX;

    #[inline]
    fn to_word(&self) -> u64 {
        let peer = self.peer.map_or(Self::NO_PEER, |peer| peer as u8);
        let [a, b, c, d] = (self.first_op as u32).to_le_bytes();
        u64::from_le_bytes([self.kind as u8, self.replica as u8, peer, self.is_unread.into(), a, b, c, d])
    }

    fn from_word(word: u64) -> Option<Self> {
        let [kind, replica, peer, is_unread, first_op @ ..] = word.to_le_bytes();
        Some(Self {
            kind: Kind::all().find(|&known| known as u8 == kind)?,
            replica: replica.into(),
            peer: (peer != Self::NO_PEER).then_some(peer.into()),
            is_unread: is_unread == 1,
            first_op: u32::from_le_bytes(first_op) as usize,
        })
    }
}

impl Run {
    #[inline]
    fn trace(&self, words: &[u64]) {
        if let Some(journal) = &self.choices.journal {
            journal.push(words);
        }
    }

    #[inline]
    pub fn trace_length(&self) -> usize {
        self.choices.journal.as_ref().map_or(0, |journal| journal.len())
    }

    #[inline]
    pub fn cut_trace(&self, length: usize) {
        if let Some(journal) = &self.choices.journal {
            journal.truncate(length);
        }
    }

    pub(super) fn trace_start(&self) {
        self.cut_trace(0);
        self.trace(&[START, self.lanes.len() as u64, self.absent, self.keep.starts_unread.into()]);
    }

    #[inline]
    pub(super) fn trace_step(&mut self, kind: Kind, replica: ReplicaId, about: &[usize], peer: Option<ReplicaId>) {
        self.step_trace_start = self.trace_length();
        let header = Header { kind, replica, peer, is_unread: self.skips_read, first_op: self.ops.len() }.to_word();
        if let [op] = *about {
            return self.trace(&[header, ABOUT, op as u64]);
        }
        self.trace(&[header]);
        about.iter().for_each(|&op| self.trace(&[ABOUT, op as u64]));
    }

    pub(super) fn trace_setting(&self, setting: Setting) {
        self.trace(&[SETTING, u64::from(setting.way), setting.amount as u64]);
    }

    #[inline]
    pub(super) fn trace_answer(&self) {
        self.trace(&[ANSWERED]);
    }

    #[inline]
    pub fn trace_judging(&self) {
        self.trace(&[JUDGING]);
    }

    /// Plays a traced history as far as it is known to be safe, and leaves its last step as it was traced.
    pub fn play_traced(&mut self, machine: &mut dyn Machine, history: &History, stage: Stage, keep: Keep) {
        let Some((last, earlier)) = history.steps.split_last().filter(|_| stage != Stage::Judging) else {
            return if stage == Stage::Judging {
                self.play(machine, history, keep)
            } else {
                self.start_none(history, keep)
            };
        };
        self.start_for(machine, history, keep);
        earlier.iter().for_each(|step| self.take(machine, step));
        if stage == Stage::Answered {
            self.keep.unread = true;
            self.capabilities.methods = self.capabilities.methods.without(Method::Replies);
            self.lane_mut(last.replica).waiting.clear();
            return self.take(machine, last);
        }
        self.open(last.replica, last.kind, &last.ops, last.peer);
        self.note_setting(last.setting);
        if last.kind == Kind::Edit {
            let first_draw = self.choices.log().len() as u32;
            self.choices.follow(last.draws.iter().map(|draw| draw.value));
            last.draws.iter().for_each(|draw| _ = self.choices.below(draw.bound));
            self.last_event().details = first_draw..u32::MAX;
        }
    }

    /// A run that ended as its first replica was made or read.
    fn start_none(&mut self, history: &History, keep: Keep) {
        self.keep = keep;
        self.lanes.resize_with(history.replicas as usize, Default::default);
        self.open_event(0, None);
    }
}

impl History {
    /// The form in which [`History::from_trace`] reads it.
    pub fn to_trace(&self) -> Vec<u64> {
        let mut words = vec![START, u64::from(self.replicas), self.absent, self.starts_unread.into()];
        for step in &self.steps {
            let Step { kind, replica, peer, is_unread, .. } = *step;
            words.extend([
                Header { kind, replica, peer, is_unread, first_op: step.labels.start }.to_word(),
                LABELS,
                step.labels.len() as u64,
            ]);
            words.extend(step.ops.iter().flat_map(|&op| [ABOUT, op as u64]));
            words.extend(step.draws.iter().flat_map(|draw| [DRAW, draw.value as u64, draw.bound as u64]));
            words.extend([SETTING, u64::from(step.setting.way), step.setting.amount as u64]);
        }
        words
    }

    /// `None`: the words are no history.
    pub fn from_trace(words: &[u64]) -> Option<(Self, Stage)> {
        let [START, replicas @ 1..=64, absent, starts_unread, ref rest @ ..] = *words else { return None };
        let (mut history, mut stage) =
            (Self { starts_unread: starts_unread == 1, ..Self::empty(replicas as u32, absent) }, Stage::Called);
        let (mut words, mut has_labels) = (rest.iter().copied(), false);
        while let Some(word) = words.next() {
            let mut next = || words.next().unwrap_or(0);
            match (word, history.steps.last_mut()) {
                (JUDGING, _) => stage = Stage::Judging,
                (ANSWERED, _) => stage = Stage::Answered,
                (ABOUT, Some(step)) => step.ops.push(next() as usize),
                (DRAW, Some(step)) => step.draws.push(Draw { value: next() as usize, bound: next() as usize }),
                (SETTING, Some(step)) => step.setting = Setting { way: next() as u8, amount: next() as i64 },
                (LABELS, Some(step)) => {
                    step.labels.end = step.labels.start + next() as usize;
                    has_labels = true;
                }
                (header, last) => {
                    let Header { kind, replica, peer, is_unread, first_op } = Header::from_word(header)?;
                    if let Some(last) = last.filter(|_| !has_labels) {
                        last.labels.end = first_op;
                    }
                    history.steps.push(Step {
                        peer,
                        is_unread,
                        labels: first_op..first_op,
                        ..Step::new(replica, kind)
                    });
                    stage = Stage::Called;
                }
            }
        }
        if let Some(last) = history.steps.last_mut().filter(|last| last.is_for_ops() && !has_labels) {
            last.labels.end += 1;
        }
        Some((history, stage))
    }
}
