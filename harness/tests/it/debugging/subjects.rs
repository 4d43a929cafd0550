//! A peer with a set of letters, with the changes that its author might make.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crdtcheck::network::{Boot, Network, Peer};
use crdtcheck::{Choices, ReplicaId};

#[derive(Clone, Copy, Default)]
pub struct Version {
    /// It takes a peer to have all that it has sent, so a message that a cut loses is never sent again.
    pub trusts_the_link: bool,
    /// A save removes the old file and syncs before it writes the new one.
    pub removes_first: bool,
    /// It catches a panic in `receive`, as a runtime does for a task.
    pub swallows_a_panic: bool,
    pub panics: bool,
    /// How many empty messages begin each connection, and announce each edit.
    pub greetings: usize,
    pub has_other_words: bool,
    pub logs: bool,
}

pub struct Letters {
    version: Version,
    boot: Boot,
    letters: BTreeSet<char>,
    sent: BTreeMap<ReplicaId, BTreeSet<char>>,
    outboxes: BTreeMap<ReplicaId, VecDeque<String>>,
}

impl Version {
    pub fn network(self) -> Network<impl Fn(Boot) -> Letters + Sync> {
        let network = Network::new(move |boot: Boot| {
            if self.logs {
                println!("log: r{} starts", boot.id());
            }
            let stored = String::from_utf8(boot.disk().get("letters").unwrap_or_default()).unwrap();
            let (sent, outboxes) = Default::default();
            Letters { version: self, letters: stored.chars().collect(), boot, sent, outboxes }
        });
        if self.removes_first { network } else { network.without_crashes() }
    }
}

impl Peer for Letters {
    type Message = String;
    type Value = BTreeSet<char>;

    fn edit(&mut self, choices: &mut Choices) -> Option<String> {
        let letter = choices.token();
        self.letters.insert(letter);
        self.outboxes.values_mut().for_each(|outbox| outbox.extend(vec![String::new(); self.version.greetings]));
        Some(if self.version.has_other_words { format!("type {letter}") } else { format!("add {letter}") })
    }

    fn connected(&mut self, to: ReplicaId) {
        self.outboxes.insert(to, vec![String::new(); self.version.greetings].into());
        if !self.version.trusts_the_link {
            self.sent.remove(&to);
        }
    }

    fn poll(&mut self, to: ReplicaId) -> Option<String> {
        let (outbox, sent) = (self.outboxes.get_mut(&to)?, self.sent.entry(to).or_default());
        outbox.pop_front().or_else(|| {
            let news: String = self.letters.difference(sent).collect();
            sent.extend(news.chars());
            (!news.is_empty()).then_some(news)
        })
    }

    // A test looks for its frame in a backtrace.
    #[inline(never)]
    fn receive(&mut self, _: ReplicaId, news: &String) {
        if self.version.logs {
            println!("log: r{} receives", self.boot.id());
        }
        let decode = || assert!(news.is_empty(), "cannot decode {news}");
        if self.version.panics {
            decode();
        }
        let is_dropped = self.version.swallows_a_panic && std::panic::catch_unwind(decode).is_err();
        self.letters.extend(news.chars().filter(|_| !is_dropped));
    }

    fn save(&mut self) -> bool {
        let disk = self.boot.disk();
        if self.version.removes_first {
            disk.remove("letters");
            disk.sync();
        }
        disk.put("letters", String::from_iter(&self.letters).as_bytes());
        disk.sync();
        true
    }

    fn value(&self) -> BTreeSet<char> {
        self.letters.clone()
    }
}
