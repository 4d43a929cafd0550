//! A run as plain text and numbers, which outlives the subject and crosses threads.

use std::sync::Arc;

use super::{Kind, Line, Occasion, Outcome, Role, Run, Setting, Step, ToldMessage, Traffic};
use crate::subject::{Conditions, Language, Machine, ReplicaId, Sends, guarded};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    Value(String),
    /// The replica was not read here.
    Unread,
    /// The call did not return, for the reason in this word.
    Cut(&'static str),
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub replica: ReplicaId,
    /// `None` for the replica's start.
    pub kind: Option<Kind>,
    pub outcome: Outcome,
    pub made: Vec<usize>,
    /// The ops that arrived, say, or the edit that was undone.
    pub about: Vec<usize>,
    pub peer: Option<ReplicaId>,
    pub setting: Setting,
    /// What its clock read, if it made ops and looked.
    pub time: Option<u64>,
    /// Why the op that arrived was refused.
    pub refusal: Option<String>,
    pub reading: Reading,
    /// Whether this is where the law is broken.
    pub marked: bool,
    pub traffic: Traffic,
}

impl Row {
    /// The row of an event, not yet read.
    pub(super) fn of(run: &Run, index: usize, marked: bool) -> Self {
        let event = &run.events[index];
        let mut refusals = run.refusals.iter().filter(|refusal| matches!(refusal.occasion, Occasion::Arrival(_)));
        Self {
            replica: event.replica,
            kind: event.kind,
            outcome: event.outcome,
            made: event.made().collect(),
            about: run.about(event).to_vec(),
            peer: event.peer,
            setting: run.setting_of(index),
            time: run.times.iter().find(|(event, _)| *event == index).map(|(_, time)| *time),
            refusal: refusals.find(|refusal| refusal.event == index).map(|refusal| refusal.reason.to_string()),
            reading: Reading::Unread,
            marked,
            traffic: Traffic::default(),
        }
    }

    /// The row of a step that is about to be played.
    pub(super) fn ahead(step: &Step, traffic: Traffic) -> Self {
        Self {
            replica: step.replica,
            kind: Some(step.kind),
            outcome: Outcome::Unfinished,
            made: Vec::new(),
            about: step.ops.to_vec(),
            peer: step.peer,
            setting: step.setting,
            time: None,
            refusal: None,
            reading: Reading::Unread,
            marked: false,
            traffic,
        }
    }

    /// Whether it is a step of a whole network, and not of one peer.
    pub fn is_of_everyone(&self) -> bool {
        self.is_step() && self.kind.is_some_and(Kind::is_of_a_whole_network)
    }

    pub fn is(&self, kind: Kind) -> bool {
        self.kind == Some(kind)
    }

    /// Whether it is a step of the history, rather than something that follows from one.
    pub fn is_step(&self) -> bool {
        self.kind.is_some() && !matches!(self.outcome, Outcome::Retried | Outcome::Affected) && !self.is(Kind::Reply)
    }

    /// The step and then its replies, after which the replica was read.
    fn with_replies(self, made: Vec<usize>) -> [Self; 2] {
        let (kind, outcome) = (Some(Kind::Reply), Outcome::Done);
        let replies =
            Self { kind, outcome, made, about: Vec::new(), peer: None, time: None, refusal: None, ..self.clone() };
        [Self { reading: Reading::Unread, marked: false, ..self }, replies]
    }

    pub fn value(&self) -> Option<&str> {
        if let Reading::Value(value) = &self.reading { Some(value) } else { None }
    }

    pub fn is_for_ops(&self) -> bool {
        self.outcome != Outcome::Affected && self.kind.is_some_and(|kind| kind.rules().role == Role::MakesOps)
    }

    /// The ops that come over the network in this row.
    pub fn arrivals(&self) -> &[usize] {
        if self.is(Kind::Receive) && self.outcome != Outcome::Retried { &self.about } else { &[] }
    }

    /// The ops that it makes, or that it receives.
    pub fn ops(&self) -> &[usize] {
        if self.is(Kind::Receive) { &self.about } else { &self.made }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Story {
    pub replicas: u32,
    pub sends: Sends,
    /// The author and text of each op.
    pub ops: Vec<(ReplicaId, String)>,
    pub rows: Vec<Row>,
    pub network: Option<Conditions>,
    /// The messages of a network that rows name.
    pub messages: Vec<ToldMessage>,
    /// Each token that an edit took, beside its replica and its number there.
    pub tokens: Vec<(char, ReplicaId, u32)>,
    /// Empty unless the run was transcribed.
    pub transcript: Arc<[Line]>,
}

pub(super) fn printed(print: &dyn Fn() -> String) -> String {
    guarded(print).unwrap_or_else(|_| "(its Debug panicked)".to_owned())
}

/// "1 op", "2,000 ops".
pub(crate) fn count(number: impl TryInto<u64>, one: &str, many: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{} {}", groups.join(","), if number == 1 { one } else { many })
}

/// "#1 #3".
pub(crate) fn numbers(ops: &[usize]) -> String {
    ops.iter().map(|op| format!("#{}", op + 1)).collect::<Vec<_>>().join(" ")
}

impl Reading {
    pub(super) fn thrown(run: &Run) -> Self {
        Self::Cut(if run.declared.language == Language::Rust { "PANIC" } else { "ERROR" })
    }
}

impl Story {
    /// Tells `run`, with the events in `marks` marked. Starts are told only where marked.
    pub fn of(run: &Run, machine: &dyn Machine, marks: &[usize]) -> Self {
        run.world.tell(Self::without_rows(run, machine), run, machine, marks)
    }

    pub(super) fn without_rows(run: &Run, machine: &dyn Machine) -> Self {
        let ops = run.ops.iter().map(|op| (op.id.replica, printed(&|| machine.op_text(op.handle)))).collect();
        let (replicas, sends, network) = (run.lanes.len() as u32, run.declared.sends, run.declared.network);
        let tokens = run.ops.iter().map(|op| op.tokens).flat_map(|taken| {
            taken.letters().zip(taken.numbers()).map(move |(letter, number)| (letter, taken.replica, number))
        });
        Self { replicas, sends, ops, network, tokens: tokens.collect(), ..Self::default() }
    }

    pub(super) fn of_replicas(self, run: &Run, machine: &dyn Machine, marks: &[usize]) -> Self {
        let mut rows = Vec::new();
        for (index, event) in run.events.iter().enumerate() {
            let marked = marks.contains(&index);
            if event.kind.is_none() && !marked {
                continue;
            }
            let reading = match event.value {
                Some(value) => Reading::Value(printed(&|| machine.value_text(value))),
                None if index + 1 == run.events.len() && run.is_present(event.replica)
                    || event.outcome == Outcome::Unfinished =>
                {
                    Reading::thrown(run)
                }
                None => Reading::Unread,
            };
            let row = Row { reading, ..Row::of(run, index, marked) };
            if event.replies().is_empty() {
                rows.push(row);
            } else {
                rows.extend(row.with_replies(event.replies().collect()));
            }
        }
        Self { rows, ..self }
    }

    /// What a row's replica did: "makes #1 Add('A')".
    pub fn tell(&self, row: &Row) -> String {
        let Some(kind) = row.kind else { return "starts".to_owned() };
        if row.outcome == Outcome::Affected {
            let is_at_the_end =
                self.rows.iter().rev().take_while(|last| !last.is_step()).any(|last| std::ptr::eq(last, row));
            return if kind == Kind::Heal && is_at_the_end { "ends with" } else { "has come to" }.to_owned();
        }
        let time = row.time.map(|time| format!(", at {time} ms")).unwrap_or_default();
        (kind.rules().tell)(self, row) + &time + &self.asides(row)
    }

    /// The same after the name of its replica, if it has one: "r0 makes #1 Add('A')".
    pub fn line(&self, row: &Row) -> String {
        if row.is_of_everyone() { self.tell(row) } else { format!("r{} {}", row.replica, self.tell(row)) }
    }

    /// "#1 Add('A'), #2 Add('B')".
    pub(super) fn in_full(&self, ops: &[usize]) -> String {
        ops.iter().map(|&op| format!("#{} {}", op + 1, self.ops[op].1)).collect::<Vec<_>>().join(", ")
    }

    /// The rows that are steps. The first has the number 1 in the transcript.
    pub fn steps(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| row.is_step())
    }

    /// The replicas that take part, in order.
    pub fn active(&self) -> Vec<ReplicaId> {
        let takes_part =
            |&replica: &ReplicaId| self.rows.iter().any(|row| row.replica == replica || row.peer == Some(replica));
        // A peer takes part even if it does nothing, since the others have links to it.
        (0..self.replicas).filter(|replica| self.network.is_some() || takes_part(replica)).collect()
    }

    /// The replicas from which something comes in this row.
    pub fn senders(&self, row: &Row) -> Vec<ReplicaId> {
        if self.network.is_some() {
            return Vec::from_iter(row.peer.filter(|_| !row.traffic.got.is_empty()));
        }
        let mut senders: Vec<ReplicaId> = row.arrivals().iter().map(|&op| self.ops[op].0).chain(row.peer).collect();
        senders.sort_unstable();
        senders.dedup();
        senders
    }

    /// Gives the ops the numbers that they have in `other`, a story with more ops: `numbers[i]` for op `i`.
    pub fn renumbered(mut self, numbers: &[usize], other: &Self) -> Self {
        let mut ops = other.ops.clone();
        for (op, &number) in self.ops.drain(..).zip(numbers) {
            ops[number] = op;
        }
        for op in self.rows.iter_mut().flat_map(|row| row.made.iter_mut().chain(&mut row.about)) {
            *op = numbers[*op];
        }
        Self { ops, ..self }
    }
}

/// "250 ms", "12 s", "10 min": in the largest unit of which it is a whole number.
pub(crate) fn duration(milliseconds: u64) -> String {
    let units = [(3_600_000, "h"), (60_000, "min"), (1_000, "s")].into_iter();
    let mut fitting = units.filter(|&(size, _)| milliseconds >= size && milliseconds.is_multiple_of(size));
    let (size, unit) = fitting.next().unwrap_or((1, "ms"));
    format!("{} {unit}", milliseconds / size)
}
