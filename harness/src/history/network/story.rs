//! A run of a network as a story. Messages that come and go within one step of many are only counted.

use std::ops::Range;

use super::{Calling, DiskFault, Incident, Stop};
use crate::history::story::printed;
use crate::history::{Kind, Outcome, Reading, Row, Run, Step, Story};
use crate::subject::{Machine, ReplicaId};

/// The most writes or messages that one row lists.
const MOST_LISTED: usize = 6;
/// The most letters of a message that a row tells. The transcript has all of it.
const LONGEST_MESSAGE: usize = 200;

#[derive(Clone, Debug)]
pub(crate) struct ToldMessage {
    /// Its number in the run, from 0.
    pub number: usize,
    pub from: ReplicaId,
    pub to: ReplicaId,
    pub text: String,
}

impl ToldMessage {
    pub fn name(&self) -> String {
        format!("m{}", self.number + 1)
    }
}

/// What one row does to a network. Messages are named by their places in the story's list.
#[derive(Clone, Debug, Default)]
pub(crate) struct Traffic {
    pub sent: Vec<usize>,
    pub got: Vec<usize>,
    pub lost: Vec<usize>,
    /// All that are still on their way afterwards.
    pub in_flight: Vec<usize>,
    /// How many messages arrived, named or not.
    pub arrivals: usize,
    /// A message of which only these bytes arrived.
    pub piece: Option<(usize, Range<usize>)>,
    pub rounds: usize,
    pub is_suspended: bool,
    pub is_endless: bool,
    /// The disk calls that finished, and the writes that a crash lost.
    pub disk_calls: Vec<String>,
    pub lost_writes: Vec<String>,
    /// The kind of step within which a crash struck. `Some(None)` is the peer's start.
    pub interrupted: Option<Option<Kind>>,
    /// Why a peer that restarts had stopped, unless it was struck by a crash.
    pub stop: Option<Stop>,
    pub remarks: Vec<String>,
    /// What the other peers that it called read afterwards.
    pub readings: Vec<(ReplicaId, String)>,
}

impl Traffic {
    /// What is known of a step before it is played.
    pub(in crate::history) fn ahead(run: &Run, step: &Step) -> Self {
        let calls = run.net.nodes.get(step.replica as usize).map(|node| &node.disk_calls);
        let place = if step.kind == Kind::Disk { step.setting.amount.unsigned_abs() as usize } else { 0 };
        let call = calls.and_then(|calls| calls.get(place)).filter(|_| !step.kind.is_of_a_whole_network());
        let rounds = if step.kind == Kind::Silence { step.setting.amount.unsigned_abs() as usize } else { 0 };
        Self { disk_calls: Vec::from_iter(call.map(|call| call.words.clone())), rounds, ..Self::default() }
    }
}

struct Teller<'a> {
    run: &'a Run,
    machine: &'a dyn Machine,
    story: Story,
    /// For each message of the run, its place in the story's list, if it has one.
    names: Vec<Option<usize>>,
    in_flight: Vec<usize>,
}

impl Story {
    /// `story` has the edits, and no rows yet.
    pub(in crate::history) fn of_network(story: Self, run: &Run, machine: &dyn Machine, marks: &[usize]) -> Self {
        let names = vec![None; run.net.messages.len()];
        let mut teller = Teller { run, machine, story, names, in_flight: Vec::new() };
        for (index, event) in run.events.iter().enumerate() {
            let is_marked = marks.contains(&index);
            let row = Row { reading: teller.reading(index), ..Row::of(run, index, is_marked) };
            if event.is_step() {
                teller.tell_step(row, index);
                continue;
            }
            let step = teller.story.rows.iter_mut().rfind(|row| row.is_step()).filter(|_| event.kind.is_some());
            if let (Some(step), Reading::Value(value)) = (step, &row.reading) {
                step.traffic.readings.retain(|(peer, _)| *peer != row.replica);
                step.traffic.readings.push((row.replica, value.clone()));
            }
            teller.story.rows.extend(is_marked.then_some(row));
        }
        teller.story
    }

    /// "m1", or "m1 Hello" in the row that sends it.
    pub(in crate::history) fn message(&self, row: &Row, message: usize) -> String {
        let told = &self.messages[message];
        if row.traffic.sent.contains(&message) { format!("{} {}", told.name(), told.text) } else { told.name() }
    }

    fn names(&self, messages: &[usize]) -> String {
        listed(&Vec::from_iter(messages.iter().map(|&message| self.messages[message].name())))
    }

    /// What else happens in a row of a network, beside what its kind tells.
    pub(in crate::history) fn asides(&self, row: &Row) -> String {
        let Traffic { sent, got, lost, in_flight, remarks, .. } = &row.traffic;
        let is_untold = |message: &&usize| {
            let is_the_step = row.is(Kind::Send) && sent.last() == Some(message);
            !(is_the_step || got.contains(message) || lost.contains(message))
        };
        let sends = sent.iter().filter(is_untold).map(|&message| {
            let ToldMessage { from, to, .. } = self.messages[message];
            format!("r{from} sends {} to r{to}", self.message(row, message))
        });
        let mut asides: Vec<String> = sends.collect();
        if !lost.is_empty() && !row.is(Kind::Lose) {
            asides.push(format!("{} {} lost", self.names(lost), if lost.len() == 1 { "is" } else { "are" }));
        }
        let mut text: String = asides.iter().chain(remarks).map(|aside| format!("; {aside}")).collect();
        let waiting: Vec<usize> = in_flight.iter().copied().filter(|message| !sent.contains(message)).collect();
        if !waiting.is_empty() {
            text += &format!(" (in flight: {})", self.names(&waiting));
        }
        text
    }
}

/// "a, b, c", and a count in place of too many.
pub(in crate::history) fn listed(items: &[String]) -> String {
    match items.split_at_checked(MOST_LISTED) {
        Some((first, rest)) if rest.len() > 1 => format!("{} and {} more", first.join(", "), rest.len()),
        _ => items.join(", "),
    }
}

impl Teller<'_> {
    fn reading(&self, index: usize) -> Reading {
        let (run, event) = (self.run, &self.run.events[index]);
        let is_cut_short = index + 1 == run.events.len() && (run.net.calling.is_some() || run.keep.unread);
        match event.value {
            Some(value) => Reading::Value(printed(&|| self.machine.value_text(value))),
            None if is_cut_short || event.outcome == Outcome::Unfinished => Reading::thrown(run),
            None => Reading::Unread,
        }
    }

    fn text(&self, message: usize) -> String {
        let text = printed(&|| self.machine.op_text(self.run.net.messages[message].handle));
        match text.char_indices().nth(LONGEST_MESSAGE) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text,
        }
    }

    fn name(&mut self, message: usize) -> usize {
        let (from, to) = (self.run.net.messages[message].from, self.run.net.messages[message].to);
        self.story.messages.push(ToldMessage { number: message, from, to, text: self.text(message) });
        *self.names[message].insert(self.story.messages.len() - 1)
    }

    fn tell_step(&mut self, mut row: Row, index: usize) {
        let net = &self.run.net;
        let first = net.incidents.partition_point(|(event, _)| *event < index);
        let incidents = net.incidents[first..].iter().take_while(|(event, _)| *event == index).map(|(_, what)| what);
        let is_of_many = row.is_of_everyone();
        row.traffic.is_endless = net.flood.is_some_and(|flood| flood.event == index);
        // Of a step of many, only the messages that outlast it are named.
        let names_none =
            is_of_many && (!row.is(Kind::Wait) || row.traffic.is_endless || row.outcome == Outcome::Unfinished);
        let arrives =
            |message: usize| incidents.clone().any(|what| matches!(what, Incident::Got(got) if *got == message));
        for incident in incidents.clone() {
            match incident {
                Incident::Sent(message) if names_none || (is_of_many && arrives(*message)) => {}
                Incident::Sent(message) => {
                    let name = self.name(*message);
                    row.traffic.sent.push(name);
                    self.in_flight.push(name);
                }
                _ => self.tell_incident(&mut row, incident),
            }
        }
        if let Some(calling) = net.calling.filter(|_| row.outcome == Outcome::Unfinished) {
            row.traffic.remarks.push(self.last_words(calling, is_of_many));
        }
        row.traffic.in_flight = self.in_flight.clone();
        self.story.rows.push(row);
    }

    fn tell_incident(&mut self, row: &mut Row, incident: &Incident) {
        let (stays_in_flight, traffic) = (row.is(Kind::Repeat), &mut row.traffic);
        match incident {
            Incident::Sent(_) => {}
            Incident::Got(message) => {
                traffic.arrivals += 1;
                traffic.got.extend(self.names[*message]);
                self.in_flight.retain(|name| stays_in_flight || Some(*name) != self.names[*message]);
            }
            Incident::Lost(message) => {
                traffic.lost.extend(self.names[*message]);
                self.in_flight.retain(|name| Some(*name) != self.names[*message]);
            }
            Incident::DiskCall(words) => traffic.disk_calls.push(words.clone()),
            Incident::Struck(peer, fault, words) => traffic.remarks.push(match fault {
                DiskFault::Stall(_) => format!("the call of r{peer} that stalls is {words}"),
                DiskFault::Error => format!("the call of r{peer} that fails is {words}"),
            }),
            Incident::CutAfterStall(a, b) => {
                traffic.remarks.push(format!("first r{a} and r{b} reconnect, after a stall"))
            }
            Incident::LostWrites(writes) => traffic.lost_writes.extend(writes.iter().cloned()),
            Incident::ChangedFiles(files) => {
                traffic.remarks.push(format!("it had changed {} since it started", listed(files)));
            }
            Incident::GotPiece(message, bytes) => {
                let name = self.names[*message].unwrap_or_else(|| self.name(*message));
                traffic.piece = Some((name, bytes.clone()));
            }
            Incident::Interrupted(event) => traffic.interrupted = Some(self.run.events[*event].kind),
            Incident::Stopped(stop) => traffic.stop = Some(*stop),
            Incident::HungUp(from, to) => {
                let remark = format!("r{from} hangs up on r{to}");
                traffic.remarks.retain(|earlier| *earlier != remark);
                traffic.remarks.push(remark);
            }
            Incident::Suspended => traffic.is_suspended = true,
            Incident::Rounds(rounds) => traffic.rounds = *rounds,
            Incident::FinishedTask(task, words) => {
                let event = &self.run.events[self.run.net.tasks[*task].event];
                traffic.remarks.push(match (event.made().next(), words) {
                    (Some(op), Some(words)) => format!("#{} finishes as {words}", op + 1),
                    (Some(op), None) => format!("#{} finishes", op + 1),
                    (None, _) if event.is(Kind::Shutdown) => format!("the shutdown of r{} resolves", event.replica),
                    (None, Some(_)) => format!("the save of r{} resolves", event.replica),
                    (None, None) => format!("the save of r{} promises nothing", event.replica),
                });
            }
        }
    }

    fn last_words(&self, Calling { peer, name, message }: Calling, is_of_many: bool) -> String {
        let at = peer.map(|peer| format!(" at r{peer}")).unwrap_or_default();
        let told =
            |message: usize| format!(", of {} from r{}", self.text(message), self.run.net.messages[message].from);
        format!("it ends in {name}{at}{}", message.filter(|_| is_of_many).map(told).unwrap_or_default())
    }
}
