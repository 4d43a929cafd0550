//! The search of a network on tokio, beside a bare loop that runs the same service on one runtime.

use std::collections::BTreeSet;

use crdtcheck::network::{AsyncPeer, Connection, Network};
use crdtcheck::{Checker, Choices, Law, ReplicaId, Verdict};
use tokio::io::{self, AsyncBufReadExt, AsyncRead, AsyncWrite, AsyncWriteExt, BufReader};
use tokio::sync::watch;

use crate::sync::{MOST_EDITS, PEERS, count_step};

const PIPE_BYTES: usize = 1 << 16;

/// A set of letters that is sent as one line whenever it changes.
#[derive(Clone, Default)]
struct Letters(watch::Sender<BTreeSet<char>>);

impl Letters {
    fn add(&self, letters: impl Iterator<Item = char>) {
        count_step();
        self.0.send_if_modified(|all| letters.filter(|&letter| all.insert(letter)).count() > 0);
    }

    async fn serve(self, stream: impl AsyncRead + AsyncWrite) -> io::Result<()> {
        let (input, mut output) = io::split(stream);
        let (mut lines, mut changes) = (BufReader::new(input).lines(), self.0.subscribe());
        changes.mark_changed();
        loop {
            tokio::select! {
                _ = changes.changed() => {
                    let line: String = changes.borrow().iter().chain(&['\n']).collect();
                    output.write_all(line.as_bytes()).await?;
                }
                line = lines.next_line() => self.add(line?.ok_or(io::ErrorKind::UnexpectedEof)?.chars()),
            }
        }
    }
}

impl AsyncPeer for Letters {
    type Value = BTreeSet<char>;

    fn edit(&self, choices: &mut Choices) -> Option<String> {
        let letter = choices.token();
        self.add([letter].into_iter());
        Some(format!("add {letter}"))
    }
    fn connected(&self, _to: ReplicaId, connection: Connection) {
        tokio::spawn(self.clone().serve(connection));
    }
    async fn value(&self) -> BTreeSet<char> {
        self.0.borrow().clone()
    }
}

pub fn search(histories: usize) {
    let checker = Checker::new(Network::tokio(|_| async { Letters::default() })).pinned_seed(1).threads(1);
    let report = checker.laws([Law::Convergence, Law::Quiescence]).histories(histories).max_ops(MOST_EDITS).run();
    assert_eq!(report.verdict(Law::Convergence), Verdict::Holds);
}

/// Edits on links that stay up, with the tasks running in between. It compares the peers at the end, and records nothing.
pub fn bare_loop(histories: usize) {
    let mut dice = fastrand::Rng::with_seed(1);
    for _ in 0..histories {
        let runtime = tokio::runtime::Builder::new_current_thread().build().expect("a runtime needs nothing");
        runtime.block_on(async {
            let peers: [Letters; PEERS] = Default::default();
            for (one, other) in (0..PEERS).flat_map(|one| (0..one).map(move |other| (one, other))) {
                let ends = io::duplex(PIPE_BYTES);
                tokio::spawn(peers[one].clone().serve(ends.0));
                tokio::spawn(peers[other].clone().serve(ends.1));
            }
            let mut choices = Choices::from_seed(dice.u64(..));
            for _ in 0..=dice.usize(..MOST_EDITS * 2 / 3) {
                peers[dice.usize(..PEERS)].edit(&mut choices);
                if dice.bool() {
                    tokio::task::yield_now().await;
                }
            }
            while peers.iter().any(|peer| *peer.0.borrow() != *peers[0].0.borrow()) {
                tokio::task::yield_now().await;
            }
        });
    }
}
