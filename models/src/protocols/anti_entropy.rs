//! A small anti-entropy protocol with a store. Peers say which ops they have, and send what the other lacks.
//!
//! Leave out each line that names a [`Mistake`], and what remains is right.

mod store;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Debug};

use crdtcheck::network::{Boot, Peer};
use crdtcheck::{Choices, ReplicaId};
use store::Store;

/// A way in which real sync and storage code has lost data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mistake {
    /// Only the peer with the higher number says what it has. It takes the other to be up to date.
    OneWayHandshake,
    /// What a peer is thought to have outlives the link, although a cut loses messages.
    KeepsSyncState,
    /// It passes on only its own ops, which is too little unless all peers are linked.
    DoesNotRelay,
    /// Each batch of ops is answered with a summary, and each summary with a batch, even an empty one.
    AnswersEverything,
    /// A summary has an author's highest op, so a gap below that is never filled.
    SummaryHidesGaps,
    /// It takes its numbers from its store, but sends an op before that is synced.
    SendsBeforeStoring,
    /// It takes its numbers from its store, which may be an older copy.
    ReusesIdsAfterBackup,
    /// A save does not sync.
    SaveSkipsSync,
    /// Compaction removes the single ops before it writes the snapshot.
    CompactionRemovesFirst,
    /// It stores plain content, and makes new ops of that when it starts.
    RebuildsFromContent,
}

/// A peer and one of its lives.
type Author = (ReplicaId, u32);

/// An op's author, and how many ops that author made before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Id(Author, u32);

impl Debug for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self((peer, life), number) = *self;
        write!(f, "r{peer}{}:{number}", "'".repeat(life as usize))
    }
}

/// An edit of a list of letters.
#[derive(Clone, Copy, Debug)]
pub enum Op {
    /// Adds a letter.
    Add(char),
    /// Removes the letter that this op added.
    Remove(Id),
}

/// What goes over a link.
#[derive(Clone, Debug)]
pub enum Message {
    /// For each author, the first op that the sender lacks.
    Lacks(Vec<Id>),
    /// Ops that the receiver is thought to lack.
    Ops(Vec<(Id, Op)>),
}

/// What a peer knows of one link.
#[derive(Default)]
struct Session {
    owes_summary: bool,
    owes_answer: bool,
    /// The ops that the other end has or was sent. `None` until it has said.
    has: Option<BTreeSet<Id>>,
}

/// One peer.
pub struct AntiEntropy {
    author: Author,
    ops: BTreeMap<Id, Op>,
    sessions: BTreeMap<ReplicaId, Session>,
    store: Store,
    gossips: bool,
    mistake: Option<Mistake>,
}

impl AntiEntropy {
    /// One for links that lose nothing while they are up.
    pub fn open(boot: &Boot, mistake: Option<Mistake>) -> Self {
        let has_one_id = matches!(mistake, Some(Mistake::SendsBeforeStoring | Mistake::ReusesIdsAfterBackup));
        let author = (boot.id(), if has_one_id { 0 } else { boot.life() });
        let store = Store::new(boot.disk(), mistake);
        let mut peer = Self { author, ops: store.load(), sessions: BTreeMap::new(), store, gossips: false, mistake };
        if mistake == Some(Mistake::RebuildsFromContent) {
            let content = peer.letters();
            peer.ops.clear();
            content.into_iter().for_each(|(_, letter)| peer.make(Op::Add(letter)));
        }
        peer
    }

    /// It also sends its summary at each tick, which makes up for lost messages.
    #[must_use]
    pub fn gossiping(self) -> Self {
        Self { gossips: true, ..self }
    }

    fn makes(&self, mistake: Mistake) -> bool {
        self.mistake == Some(mistake)
    }

    fn letters(&self) -> Vec<(Id, char)> {
        let removal = |op: &Op| if let Op::Remove(id) = op { Some(*id) } else { None };
        let removed: BTreeSet<Id> = self.ops.values().filter_map(removal).collect();
        let letter = |(id, op): (&Id, &Op)| if let Op::Add(letter) = op { Some((*id, *letter)) } else { None };
        self.ops.iter().filter_map(letter).filter(|(id, _)| !removed.contains(id)).collect()
    }

    fn summary(&self) -> Vec<Id> {
        let mut next: BTreeMap<Author, u32> = BTreeMap::new();
        for &Id(author, number) in self.ops.keys() {
            let next = next.entry(author).or_default();
            if number == *next || self.makes(Mistake::SummaryHidesGaps) {
                *next = number + 1;
            }
        }
        next.into_iter().map(|(author, number)| Id(author, number)).collect()
    }

    fn make(&mut self, op: Op) {
        let last = self.ops.range(Id(self.author, 0)..=Id(self.author, u32::MAX)).next_back();
        self.take_in(Id(self.author, last.map_or(0, |(id, _)| id.1 + 1)), op);
        if self.makes(Mistake::ReusesIdsAfterBackup) {
            self.store.sync();
        }
    }

    fn take_in(&mut self, id: Id, op: Op) {
        if !self.ops.contains_key(&id) {
            self.store.append(id, op);
            self.ops.insert(id, op);
        }
    }
}

impl Peer for AntiEntropy {
    type Message = Message;
    type Value = String;

    fn edit(&mut self, choices: &mut Choices) -> Option<String> {
        if choices.below(5)? == 4 {
            let (id, letter) = *choices.pick(&self.letters())?;
            self.make(Op::Remove(id));
            return Some(format!("remove {letter}"));
        }
        let letter = choices.token();
        self.make(Op::Add(letter));
        Some(format!("add {letter}"))
    }

    fn connected(&mut self, to: ReplicaId) {
        let is_one_way = self.makes(Mistake::OneWayHandshake);
        let assumed = (is_one_way && to < self.author.0).then(|| self.ops.keys().copied().collect());
        let owes_summary = !is_one_way || assumed.is_some();
        self.sessions.entry(to).or_insert(Session { owes_summary, has: assumed, ..Session::default() });
    }

    fn disconnected(&mut self, to: ReplicaId) {
        if !self.makes(Mistake::KeepsSyncState) {
            self.sessions.remove(&to);
        }
    }

    fn poll(&mut self, to: ReplicaId) -> Option<Message> {
        let relays = !self.makes(Mistake::DoesNotRelay);
        let session = self.sessions.get_mut(&to)?;
        if std::mem::take(&mut session.owes_summary) {
            return Some(Message::Lacks(self.summary()));
        }
        let has = session.has.as_mut()?;
        let offered = self.ops.iter().filter(|(id, _)| relays || id.0.0 == self.author.0);
        let ops: Vec<(Id, Op)> = offered.filter(|(id, _)| has.insert(**id)).map(|(id, op)| (*id, *op)).collect();
        (std::mem::take(&mut session.owes_answer) || !ops.is_empty()).then_some(Message::Ops(ops))
    }

    fn receive(&mut self, from: ReplicaId, message: &Message) {
        let answers = self.makes(Mistake::AnswersEverything);
        let session = self.sessions.entry(from).or_default();
        match message {
            Message::Lacks(firsts) => {
                let earlier = |&Id(author, end): &Id| (0..end).map(move |number| Id(author, number));
                session.has = Some(firsts.iter().flat_map(earlier).collect());
                session.owes_answer = answers && !firsts.is_empty();
            }
            Message::Ops(ops) => {
                session.has.iter_mut().for_each(|has| has.extend(ops.iter().map(|(id, _)| *id)));
                session.owes_summary |= answers;
                ops.iter().for_each(|&(id, op)| self.take_in(id, op));
            }
        }
    }

    fn tick(&mut self) {
        self.store.compact(&self.ops);
        self.sessions.values_mut().for_each(|session| session.owes_summary |= self.gossips);
    }

    fn save(&mut self) -> bool {
        if !self.makes(Mistake::SaveSkipsSync) {
            self.store.sync();
        }
        true
    }

    fn value(&self) -> String {
        self.letters().into_iter().map(|(_, letter)| letter).collect()
    }
}
