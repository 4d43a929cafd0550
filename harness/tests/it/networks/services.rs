//! Peers on tokio: their connections, their time, and what is said when one leaves the simulation.

use std::collections::BTreeSet;
use std::io;
use std::pin::Pin;
use std::rc::Rc;
use std::time::Duration;

use crdtcheck::network::{AsyncPeer, Boot, Connection, Network, OnTokio, Topology};
use crdtcheck::{CheckError, Checker, Choices, Law, ReplicaId, Saved, StepKind, Subject};
use futures_util::{SinkExt, StreamExt};
use tokio::io::{AsyncReadExt, AsyncWriteExt, split};
use tokio::sync::watch;
use tokio::task::{spawn_blocking, spawn_local};
use tokio::time::{Instant, interval, sleep, timeout};

use super::assert_says_all;

type Set = watch::Sender<BTreeSet<char>>;
type Work<T> = Pin<Box<dyn Future<Output = T>>>;

/// A set of letters. Each test says what it does with a connection, and what else at an edit.
struct Letters {
    set: Set,
    serve: fn(Set, Connection) -> Work<io::Result<()>>,
    on_edit: fn() -> Work<()>,
}

impl AsyncPeer for Letters {
    type Value = BTreeSet<char>;

    fn edit(&self, choices: &mut Choices) -> Option<String> {
        let (letter, set, work) = (choices.token(), self.set.clone(), (self.on_edit)());
        spawn_local(async move { (work.await, add(&set, letter.into())) });
        Some(format!("add {letter}"))
    }
    fn connected(&self, _: ReplicaId, connection: Connection) {
        spawn_local((self.serve)(self.set.clone(), connection));
    }
    async fn value(&self) -> BTreeSet<char> {
        self.set.borrow().clone()
    }
}

fn add(set: &Set, code: u32) {
    set.send_if_modified(|set| char::from_u32(code).is_some_and(|letter| letter != '\0' && set.insert(letter)));
}

fn bytes_of(set: &Set) -> Vec<u8> {
    set.borrow().iter().flat_map(|&letter| u32::from(letter).to_be_bytes()).collect()
}

fn network(
    serve: fn(Set, Connection) -> Work<io::Result<()>>,
    on_edit: fn() -> Work<()>,
) -> Network<OnTokio<impl Fn(Boot) -> Work<Letters> + Sync>> {
    Network::tokio(move |_| Box::pin(async move { Letters { set: Set::default(), serve, on_edit } }) as Work<Letters>)
}

fn at_once() -> Work<()> {
    Box::pin(async {})
}

/// Sends the set whenever it changes, four bytes for each letter, and reads letters with `read`.
async fn exchange(
    set: Set,
    connection: Connection,
    read: impl AsyncFn(&mut (dyn tokio::io::AsyncRead + Unpin)) -> io::Result<u32>,
) -> io::Result<()> {
    let ((mut input, mut output), mut changes) = (split(connection), set.subscribe());
    let sending = async {
        loop {
            output.write_all(&bytes_of(&set)).await?;
            changes.changed().await.map_err(io::Error::other)?;
        }
    };
    let receiving = async {
        loop {
            add(&set, read(&mut input).await?);
        }
    };
    tokio::select! { ended = sending => ended, ended = receiving => ended }
}

fn right(set: Set, connection: Connection) -> Work<io::Result<()>> {
    Box::pin(exchange(set, connection, async |input| input.read_u32().await))
}

fn checker<S: Subject>(subject: S) -> Checker<S> {
    Checker::new(subject).pinned_seed(0).histories(300).max_ops(6).without_files()
}

#[track_caller]
fn passes(subject: impl Subject) -> String {
    checker(subject).try_check().unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn failure(subject: impl Subject) -> CheckError {
    checker(subject).histories(2_000).laws([Law::Convergence]).try_check().unwrap_err()
}

#[test]
fn a_right_service_holds_and_crashes_only_if_it_stores() {
    assert_says_all(passes(network(right, at_once)), &["convergence, no-lost-edit", "splits or joins", " 0 crashes"]);
    passes(network(right, || Box::pin(sleep(Duration::from_millis(30)))).topology(Topology::Line).lossy());
    passes(network(right, || Box::pin(async { spawn_blocking(std::thread::yield_now).await.unwrap() })));
}

#[tokio::test]
async fn a_check_may_be_called_from_a_test_that_has_a_runtime() {
    checker(network(right, at_once)).histories(100).check();
}

#[test]
fn a_reader_that_takes_one_read_for_a_frame_fails_with_one_split_which_is_saved() {
    let hasty = || {
        network(
            |set, connection| {
                Box::pin(exchange(set, connection, async |input| {
                    let mut frame = [0; 4];
                    let length = input.read(&mut frame).await?;
                    if length == 0 { Err(io::ErrorKind::UnexpectedEof.into()) } else { Ok(u32::from_be_bytes(frame)) }
                }))
            },
            at_once,
        )
    };
    let error = failure(hasty());
    let found = error.counterexample().unwrap();
    assert_eq!(found.steps().filter(|step| step.kind() == StepKind::Piece).count(), 1, "{found}");
    assert_says_all(found, &["gets only the first 1 byte of m1"]);
    let saved = Saved::from_bytes(checker(hasty()).saved(found).to_string().as_bytes()).unwrap();
    assert!(checker(hasty()).replay(&saved).unwrap().is_some(), "{saved}");
    assert!(checker(network(right, at_once)).replay(&saved).unwrap().is_none(), "{saved}");
}

#[test]
fn a_time_out_or_another_branch_that_cancels_a_read_is_found() {
    fn timed<const MILLISECONDS: u64>(set: Set, connection: Connection) -> Work<io::Result<()>> {
        let read = async |input: &mut (dyn tokio::io::AsyncRead + Unpin)| {
            timeout(Duration::from_millis(MILLISECONDS), input.read_u32()).await.unwrap_or(Ok(0))
        };
        Box::pin(exchange(set, connection, read))
    }
    for serve in [timed::<50>, timed::<1_000>, timed::<30_000>] {
        assert_says_all(failure(network(serve, at_once)), &["convergence fails", "gets only the"]);
    }
    let selecting = |set: Set, mut connection: Connection| -> Work<io::Result<()>> {
        let mut changes = set.subscribe();
        changes.mark_changed();
        Box::pin(async move {
            loop {
                tokio::select! {
                    _ = changes.changed() => connection.write_all(&bytes_of(&set)).await?,
                    code = connection.read_u32() => add(&set, code?),
                }
            }
        })
    };
    assert_eq!(failure(network(selecting, at_once)).counterexample().unwrap().op_count(), 2);
}

#[test]
fn a_failure_that_comes_with_one_branch_of_select_is_shrunk_and_replayed() {
    let fickle = || {
        network(right, || {
            Box::pin(async {
                tokio::select! { () = async {} => {}, () = async {} => panic!("the other branch") }
            })
        })
    };
    let error = failure(fickle());
    let found = error.counterexample().unwrap();
    assert!(found.op_count() <= 2, "{found}");
    assert_says_all(&error, &["the other branch", "services.rs"]);
    assert!(checker(fickle()).replay(&checker(fickle()).saved(found)).unwrap().is_some());
}

#[test]
fn heartbeats_and_time_outs_keep_in_step() {
    let beating = |set: Set, connection: Connection| -> Work<io::Result<()>> {
        Box::pin(async move {
            let (mut messages, mut beats, mut heard) =
                (connection.messages(), interval(Duration::from_secs(20)), Instant::now());
            loop {
                tokio::select! {
                    _ = beats.tick() => messages.send(bytes_of(&set)).await?,
                    message = messages.next() => {
                        let bytes = message.ok_or(io::ErrorKind::UnexpectedEof)??;
                        bytes.as_chunks().0.iter().for_each(|&code| add(&set, u32::from_be_bytes(code)));
                        assert!(std::mem::replace(&mut heard, Instant::now()).elapsed() < Duration::from_secs(22));
                    }
                }
            }
        })
    };
    passes(network(beating, at_once).max_stall(Duration::ZERO));
    assert_says_all(failure(network(beating, at_once)), &["stall"]);
    assert_says_all(failure(network(beating, at_once).max_stall(Duration::ZERO).lossy()), &["is lost"]);
}

#[test]
fn a_service_may_close_each_connection_once_it_has_answered() {
    let once = |set: Set, mut connection: Connection| -> Work<io::Result<()>> {
        Box::pin(async move {
            connection.write_all(&bytes_of(&set)).await?;
            connection.shutdown().await?;
            loop {
                add(&set, connection.read_u32().await?);
            }
        })
    };
    checker(network(once, at_once)).histories(100).check();
}

#[test]
fn each_way_out_of_the_simulation_is_named() {
    type OnEdit = fn() -> Work<()>;
    let ways: [(OnEdit, &str); 5] = [
        (|| Box::pin(async { drop(tokio::net::TcpListener::bind("127.0.0.1:0").await) }), "real socket"),
        (|| Box::pin(async { tokio::runtime::Handle::current().block_on(async {}) }), "runtime of its own"),
        (|| Box::pin(async { drop(spawn_blocking(|| panic!("on the pool"))) }), "on the pool"),
        (
            || {
                let (sender, done) = tokio::sync::oneshot::channel();
                std::thread::spawn(|| (std::thread::sleep(Duration::from_millis(5)), sender.send(())));
                Box::pin(async { done.await.unwrap() })
            },
            "woken from outside",
        ),
        (|| Box::pin(std::future::pending()), "its effect was still to come"),
    ];
    for (on_edit, words) in ways {
        assert_says_all(checker(network(right, on_edit)).histories(20).try_check().unwrap_err(), &[words]);
    }
    let spinning = |_, mut connection: Connection| -> Work<io::Result<()>> {
        Box::pin(async move {
            loop {
                let _ = connection.read(&mut [0]).await;
            }
        })
    };
    assert_says_all(checker(network(spinning, at_once)).try_check().unwrap_err(), &["reads for ever"]);
}

/// Stores its letters in a file, in the way that a test says.
struct Stored {
    letters: Letters,
    path: std::path::PathBuf,
    save: Rc<dyn Fn(Work<()>) -> Work<()>>,
}

impl AsyncPeer for Stored {
    type Value = BTreeSet<char>;

    fn edit(&self, choices: &mut Choices) -> Option<String> {
        self.letters.edit(choices)
    }
    fn connected(&self, to: ReplicaId, connection: Connection) {
        self.letters.connected(to, connection);
    }
    async fn save(&self) -> bool {
        let (path, set) = (self.path.clone(), self.letters.set.clone());
        let write = async move {
            sleep(Duration::from_millis(50)).await;
            spawn_blocking(move || std::fs::write(path, bytes_of(&set)).unwrap()).await.unwrap();
        };
        (self.save)(Box::pin(write)).await;
        true
    }
    async fn value(&self) -> BTreeSet<char> {
        self.letters.value().await
    }
}

#[test]
fn a_save_has_promised_once_it_has_returned() {
    let stored = |save: fn(Work<()>) -> Work<()>| {
        Network::tokio(move |boot| async move {
            let (path, set) = (boot.dir().join("letters"), Set::default());
            let bytes = std::fs::read(&path).unwrap_or_default();
            bytes.as_chunks().0.iter().for_each(|&code| add(&set, u32::from_be_bytes(code)));
            Stored { letters: Letters { set, serve: right, on_edit: at_once }, path, save: Rc::new(save) }
        })
    };
    assert_says_all(passes(stored(|write| write)), &["durability"]);
    let detached = stored(|write| (spawn_local(write), at_once()).1);
    assert!(checker(detached).laws([Law::NoLostEdit]).try_check().unwrap_err().counterexample().is_some());
    assert_says_all(failure(stored(|_| Box::pin(std::future::pending()))), &["`save` has not finished"]);
}
