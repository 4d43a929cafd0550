//! Writes the transcript of a run, if it has one. Only a counterexample and a replay do, so nothing here has to be fast.

use super::story::printed;
use super::transcript::{Happening, Line};
use super::{ROUND, Row, Run, Step, Story, Traffic};
use crate::subject::{Machine, OpRef, OutputKind, PeerCall, ReplicaId, ValueRef, take_output};

#[derive(Debug, Default)]
pub(crate) struct Transcriber {
    pub lines: Vec<Line>,
    /// Is given each line as soon as it is known.
    print: Option<fn(&Line)>,
    /// Peers are read after every call, and not only after every step. That may change what they do.
    reads_each_call: bool,
    step: usize,
    /// The replica that was called last.
    called: ReplicaId,
    /// What each replica read last.
    values: Vec<Option<String>>,
    /// How many ops have their line.
    ops: usize,
}

impl Transcriber {
    pub fn printing(print: fn(&Line)) -> Self {
        Self { print: Some(print), ..Self::default() }
    }

    pub fn reading(reads_each_call: bool) -> Self {
        Self { reads_each_call, ..Self::default() }
    }

    fn push(&mut self, line: Line) {
        self.print.inspect(|print| print(&line));
        self.lines.push(line);
    }
}

impl Run {
    /// Adds what the last call has put out.
    #[cold]
    pub fn transcribe_output(&mut self) {
        let now = self.virtual_time();
        let Some(transcriber) = &mut self.transcriber else { return };
        for output in take_output() {
            let (time, replica) = (output.time.or(now), output.node.unwrap_or(transcriber.called));
            let happening = Happening::Output(output.kind);
            transcriber.push(Line { step: transcriber.step, time, replica, happening, text: output.text });
        }
    }

    fn virtual_time(&self) -> Option<u64> {
        let is_asynchronous = self.declared.network?.is_asynchronous();
        Some(if is_asynchronous { self.net.time } else { ROUND * u64::from(self.ticks) })
    }

    #[cold]
    fn add_line(&mut self, replica: ReplicaId, happening: Happening, text: String) {
        self.transcribe_output();
        let time = self.virtual_time();
        let Some(transcriber) = &mut self.transcriber else { return };
        let line = Line { step: transcriber.step, time, replica, happening, text };
        if line.is_a_cause() {
            transcriber.called = replica;
        }
        transcriber.push(line);
    }

    #[inline]
    pub(super) fn transcribe(&mut self, replica: ReplicaId, happening: Happening, text: impl FnOnce() -> String) {
        if self.transcriber.is_some() {
            self.add_line(replica, happening, text());
        }
    }

    #[inline]
    pub(super) fn transcribe_message(
        &mut self,
        machine: &dyn Machine,
        peer: ReplicaId,
        what: Happening,
        handle: OpRef,
    ) {
        self.transcribe(peer, what, || printed(&|| machine.op_text(handle)));
    }

    /// Tells a step as far as it is known before it is played.
    #[cold]
    pub(super) fn transcribe_step(&mut self, machine: &dyn Machine, step: &Step) {
        self.transcribe_output();
        let number = self.events.iter().filter(|event| event.is_step()).count() + 1;
        self.transcriber.iter_mut().for_each(|transcriber| transcriber.step = number);
        let words = Story::without_rows(self, machine).line(&Row::ahead(step, Traffic::ahead(self, step)));
        self.add_line(step.replica, Happening::Step, words);
    }

    /// Tells the ops that have no line yet.
    #[cold]
    pub(super) fn transcribe_ops(&mut self, machine: &dyn Machine) {
        let Some(transcriber) = &mut self.transcriber else { return };
        for op in std::mem::replace(&mut transcriber.ops, self.ops.len())..self.ops.len() {
            let text = printed(&|| machine.op_text(self.ops[op].handle));
            self.add_line(self.ops[op].id.replica, Happening::Call, format!("has made #{} {text}", op + 1));
        }
    }

    #[inline]
    pub(super) fn transcribe_value(&mut self, machine: &dyn Machine, replica: ReplicaId, value: ValueRef) {
        if self.transcriber.is_some() {
            self.add_value(replica, printed(&|| machine.value_text(value)));
        }
    }

    #[cold]
    fn add_value(&mut self, replica: ReplicaId, text: String) {
        self.transcribe_output();
        let Some(transcriber) = &mut self.transcriber else { return };
        // Where a peer is read only after a step, nothing less than that step can be blamed.
        let is_its_call = |line: &Line| transcriber.reads_each_call && line.is_a_cause() && line.replica == replica;
        let cause = transcriber.lines.iter().rposition(|line| line.happening == Happening::Step || is_its_call(line));
        transcriber.values.resize(self.lanes.len(), None);
        let before = transcriber.values[replica as usize].replace(text.clone());
        if before.as_ref() != Some(&text) {
            self.add_line(replica, Happening::Reads { before, cause: cause.unwrap_or(0) }, text);
        }
    }

    /// Tells a call of a peer that is about to be made. A message, a disk call and a timer have lines of their own.
    #[cold]
    pub(super) fn transcribe_call(&mut self, peer: ReplicaId, call: PeerCall) {
        self.transcribe_output();
        self.transcriber.iter_mut().for_each(|transcriber| transcriber.called = peer);
        let words = match call {
            PeerCall::Connected(to) => format!("learns that its link to r{to} is up"),
            PeerCall::Disconnected(to) | PeerCall::Superseded(to) => format!("learns that its link to r{to} is down"),
            PeerCall::Tick => return self.add_line(peer, Happening::Output(OutputKind::Timer), "ticks".to_owned()),
            PeerCall::Restart(_) => return self.add_line(peer, Happening::Restarts, String::new()),
            _ => return,
        };
        self.add_line(peer, Happening::Call, words);
    }

    /// Reads the peers that the last call may have changed, if that was asked for.
    #[cold]
    pub(super) fn transcribe_after_call(&mut self, machine: &mut dyn Machine) {
        self.transcribe_output();
        if self.transcriber.as_ref().is_some_and(|transcriber| transcriber.reads_each_call) {
            self.read_peers(machine);
        }
    }
}
