//! A history as words in a journal, written step by step before each call of the subject.

use super::{History, Keep, Kind, Run, Setting, Step};
use crate::subject::{DRAW, Draw, Machine, Method, ReplicaId};

const START: u64 = DRAW - 1;
const ABOUT: u64 = DRAW - 2;
const SETTING: u64 = DRAW - 3;
const ANSWERED: u64 = DRAW - 4;
const JUDGING: u64 = DRAW - 5;
const NO_PEER: u8 = u8::MAX;

/// How far the last step of a traced history had come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Called,
    /// The step has made its ops, and the replica is being read.
    Answered,
    /// All steps are over.
    Judging,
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
        self.trace(&[START, self.lanes.len() as u64, self.absent, self.keep.starts_unread.into(), self.seed.into()]);
    }

    #[inline]
    pub(super) fn trace_step(&mut self, kind: Kind, replica: ReplicaId, about: &[usize], peer: Option<ReplicaId>) {
        self.step_trace_start = self.trace_length();
        // One word begins a step. Its last four bytes are the number of the first op that the step may make.
        let (peer, [a, b, c, d]) = (peer.map_or(NO_PEER, |peer| peer as u8), (self.ops.len() as u32).to_le_bytes());
        let header = u64::from_le_bytes([kind as u8, replica as u8, peer, self.skips_read.into(), a, b, c, d]);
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
        (self.keep, self.seed) = (keep, history.seed);
        self.lanes.resize_with(history.replicas as usize, Default::default);
        self.open_event(0, None);
    }
}

impl History {
    /// `None`: the words are no history.
    pub fn from_trace(words: &[u64]) -> Option<(Self, Stage)> {
        let [START, replicas @ 1..=64, absent, starts_unread, seed, ref rest @ ..] = *words else { return None };
        let (mut history, mut stage) = (
            Self { starts_unread: starts_unread == 1, seed: seed as u32, ..Self::empty(replicas as u32, absent) },
            Stage::Called,
        );
        let mut words = rest.iter().copied();
        while let Some(word) = words.next() {
            let mut next = || words.next().unwrap_or(0);
            match (word, history.steps.last_mut()) {
                (JUDGING, _) => stage = Stage::Judging,
                (ANSWERED, _) => stage = Stage::Answered,
                (ABOUT, Some(step)) => step.ops.push(next() as usize),
                (DRAW, Some(step)) => step.draws.push(Draw { value: next() as usize, bound: next() as usize }),
                (SETTING, Some(step)) => step.setting = Setting { way: next() as u8, amount: next() as i64 },
                (header, last) => {
                    let [kind, replica, peer, is_unread, first_op @ ..] = header.to_le_bytes();
                    let first_op = u32::from_le_bytes(first_op) as usize;
                    last.into_iter().for_each(|last| last.labels.end = first_op);
                    let step = Step::new(replica.into(), Kind::all().nth(kind.into())?);
                    let (peer, is_unread) = ((peer != NO_PEER).then_some(peer.into()), is_unread == 1);
                    history.steps.push(Step { peer, is_unread, labels: first_op..first_op, ..step });
                    stage = Stage::Called;
                }
            }
        }
        if let Some(last) = history.steps.last_mut().filter(|last| last.is_for_ops()) {
            last.labels.end += 1;
        }
        Some((history, stage))
    }
}
