//! A service on tokio that keeps notes in SQLite, and streams them to its neighbours in frames.
//!
//! Each end of a connection says how far it has read the other's table, and then gets every later row.

mod frames;
mod store;

use std::cell::Cell;
use std::collections::HashMap;
use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crdtcheck::network::{AsyncPeer, Boot, Connection};
use crdtcheck::{Choices, ReplicaId};
use tokio::io::{AsyncRead, AsyncWrite, split};
use tokio::sync::{Notify, oneshot};

use self::frames::{Frame, Reader, write_frame};
use self::store::{Note, Store};

/// How long the mistaken versions put off a write.
const BATCH_TIME: Duration = Duration::from_secs(1);

/// What a version of the service does wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mistake {
    /// It takes what one `read` gives for one whole frame.
    OneReadIsAFrame,
    /// A time-out cancels `read_exact`, which drops the bytes that it has read, and then it reads on.
    TimeOutCancelsARead,
    /// It unwraps the result of a read.
    UnwrapsARead,
    /// When a connection ends, it forgets that neighbour, whose next connection may be open already.
    LateCleanUp,
    /// It commits once a second, and a save does not wait for that.
    SaveDoesNotCommit,
    /// It stores how far it has read at once, and the note a second later.
    CursorFirst,
    /// It numbers its notes from 1 in each life.
    CountsFromOne,
}

struct Shared {
    store: Store,
    /// For each neighbour, what wakes the task that sends to it.
    senders: Mutex<HashMap<ReplicaId, Arc<Notify>>>,
    mistake: Option<Mistake>,
}

/// A device, or the server if it is peer 0.
pub struct Service {
    shared: Arc<Shared>,
    boot: Boot,
    notes_made: Cell<u32>,
}

impl Service {
    /// Opens the database in the peer's folder.
    pub async fn open(boot: Boot, mistake: Option<Mistake>) -> Self {
        let store = Store::open(boot.dir().join("notes.db")).await;
        if mistake == Some(Mistake::SaveDoesNotCommit) {
            tokio::spawn(store.clone().commit_every(BATCH_TIME));
        }
        Self { shared: Arc::new(Shared { store, senders: Mutex::default(), mistake }), boot, notes_made: Cell::new(0) }
    }
}

impl Shared {
    /// `cursor` is the neighbour that the note is from, and its row there.
    async fn add(self: Arc<Self>, note: Note, mut cursor: Option<(ReplicaId, i64)>) {
        if let Some(cursor) = cursor.take_if(|_| self.mistake == Some(Mistake::CursorFirst)) {
            self.store.add(None, Some(cursor)).await;
            tokio::time::sleep(BATCH_TIME).await;
        }
        self.store.add(Some(note), cursor).await;
        self.senders.lock().unwrap().values().for_each(|sender| sender.notify_one());
    }

    /// It knows nothing of the simulation, and would take a `TcpStream` as well.
    async fn serve(self: Arc<Self>, to: ReplicaId, stream: impl AsyncRead + AsyncWrite) {
        let ((input, output), (asks, asked), changes) = (split(stream), oneshot::channel(), Arc::new(Notify::new()));
        self.senders.lock().unwrap().insert(to, changes.clone());
        let _ = tokio::select! {
            biased;
            ended = self.receive(to, input, asks) => ended,
            ended = self.send(to, output, asked, &changes) => ended,
        };
        let is_over =
            |sender: &Arc<Notify>| Arc::ptr_eq(sender, &changes) || self.mistake == Some(Mistake::LateCleanUp);
        self.senders.lock().unwrap().retain(|&neighbour, sender| neighbour != to || !is_over(sender));
    }

    async fn receive(
        self: &Arc<Self>,
        from: ReplicaId,
        input: impl AsyncRead + Unpin,
        asks: oneshot::Sender<i64>,
    ) -> io::Result<()> {
        let (mut reader, mut asks) = (Reader::new(input, self.mistake), Some(asks));
        loop {
            match reader.next().await? {
                Frame::After(row) => _ = asks.take().map(|asks| asks.send(row)),
                Frame::Row(row, note) => self.clone().add(note, Some((from, row))).await,
            }
        }
    }

    async fn send(
        &self,
        to: ReplicaId,
        mut output: impl AsyncWrite + Unpin,
        asked: oneshot::Receiver<i64>,
        changes: &Notify,
    ) -> io::Result<()> {
        write_frame(&mut output, &Frame::After(self.store.cursor(to).await)).await?;
        let mut sent = asked.await.map_err(io::Error::other)?;
        loop {
            for (row, note) in self.store.rows_after(sent).await {
                write_frame(&mut output, &Frame::Row(row, note)).await?;
                sent = row;
                // Else two frames would be written together, and the reader's mistake would show in any test.
                if self.mistake == Some(Mistake::OneReadIsAFrame) {
                    tokio::time::sleep(Duration::from_millis(1)).await;
                }
            }
            changes.notified().await;
        }
    }
}

impl AsyncPeer for Service {
    type Value = Vec<String>;

    fn edit(&self, choices: &mut Choices) -> Option<String> {
        if self.boot.id() == 0 {
            return None;
        }
        let life = if self.shared.mistake == Some(Mistake::CountsFromOne) { 0 } else { self.boot.life() };
        let (text, number) = (choices.token(), self.notes_made.replace(self.notes_made.get() + 1) + 1);
        let note = Note { id: format!("{}.{life}.{number}", self.boot.id()), text: text.into() };
        tokio::spawn(self.shared.clone().add(note, None));
        Some(format!("add {text}"))
    }

    fn connected(&self, to: ReplicaId, connection: Connection) {
        tokio::spawn(self.shared.clone().serve(to, connection));
    }

    async fn save(&self) -> bool {
        true
    }

    async fn value(&self) -> Vec<String> {
        let mut texts = Vec::from_iter(self.shared.store.rows_after(0).await.into_iter().map(|(_, note)| note.text));
        texts.sort();
        texts
    }
}
