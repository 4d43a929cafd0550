//! One end of a simulated TCP connection.

use std::collections::VecDeque;
use std::fmt::{self, Debug};
use std::io::{self, ErrorKind};
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker, ready};

use futures_core::Stream;
use futures_sink::Sink;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use super::runtime::Signals;
use crate::subject::misuse;
use crate::subject::network::disk::quoted;

/// A task that reads so often from a connection that has ended will never stop.
const MOST_READS_AFTER_THE_END: u32 = 10_000;

/// What goes over a link.
pub enum Segment {
    Bytes(Vec<u8>),
    Message(Vec<u8>),
    /// Its sender writes no more.
    End,
}

impl Segment {
    pub(super) fn bytes(&self) -> &[u8] {
        match self {
            Self::Bytes(bytes) | Self::Message(bytes) => bytes,
            Self::End => &[],
        }
    }
}

impl Debug for Segment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&if matches!(self, Self::End) { "<end of the stream>".to_owned() } else { quoted(self.bytes()) })
    }
}

#[derive(Default)]
struct State {
    unread: VecDeque<Vec<u8>>,
    /// How many bytes of the first of those have been read.
    offset: usize,
    reader: Option<Waker>,
    has_ended: bool,
    /// What the first read after the end gives, in place of an end of file.
    error: Option<ErrorKind>,
    reads_after_the_end: u32,
    unsent: Vec<Segment>,
    is_unwritable: bool,
    is_dropped: bool,
}

/// The simulation's side of a [`Connection`].
#[derive(Clone, Default)]
pub(super) struct Socket(Arc<Mutex<State>>);

impl Socket {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.lock();
        change(&mut state);
        let reader = state.reader.take();
        drop(state);
        reader.into_iter().for_each(Waker::wake);
    }

    pub fn open(signals: Arc<Signals>, size_limit: usize) -> (Self, Connection) {
        let socket = Self::default();
        (socket.clone(), Connection { socket, signals, size_limit })
    }

    pub fn push(&self, bytes: &[u8]) {
        self.change(|state| state.unread.push_back(bytes.to_vec()));
    }

    /// As `push`, but it wakes no reader.
    pub fn hold(&self, bytes: &[u8]) {
        self.lock().unread.push_back(bytes.to_vec());
    }

    /// The other end writes no more.
    pub fn end(&self) {
        self.change(|state| state.has_ended = true);
    }

    pub fn cut(&self, is_reset: bool) {
        self.change(|state| {
            state.error = (is_reset && !state.has_ended).then_some(ErrorKind::ConnectionReset);
            (state.has_ended, state.is_unwritable) = (true, true);
        });
    }

    /// What was written since the last call, and whether the connection was dropped since then.
    pub fn take_unsent(&self) -> (Vec<Segment>, bool) {
        let mut state = self.lock();
        (std::mem::take(&mut state.unsent), std::mem::take(&mut state.is_dropped))
    }
}

/// One end of a link, as a stream of bytes. They arrive in order, in pieces that the search chooses.
///
/// A cut is an end of file or an error. Dropping it closes the link, once what was written has arrived. A write never
/// has to wait.
pub struct Connection {
    socket: Socket,
    signals: Arc<Signals>,
    size_limit: usize,
}

impl Connection {
    /// Whole messages in place of bytes, as over a WebSocket. Call it at both ends.
    pub fn messages(self) -> Messages {
        Messages(self)
    }

    /// Gives the state once it has something unread, or `None` at the end.
    fn poll_unread(&self, context: &mut Context<'_>) -> Poll<io::Result<Option<MutexGuard<'_, State>>>> {
        let mut state = self.socket.lock();
        if !state.unread.is_empty() {
            return Poll::Ready(Ok(Some(state)));
        } else if !state.has_ended {
            state.reader = Some(context.waker().clone());
            return Poll::Pending;
        }
        state.reads_after_the_end += 1;
        assert!(
            state.reads_after_the_end < MOST_READS_AFTER_THE_END,
            "a task reads for ever from a connection that has ended; let it stop at a read of 0 bytes, or at an error"
        );
        Poll::Ready(state.error.take().map_or(Ok(None), |kind| Err(kind.into())))
    }

    fn send(&self, add: impl FnOnce(&mut Vec<Segment>)) -> io::Result<()> {
        let mut state = self.socket.lock();
        if state.is_unwritable {
            return Err(ErrorKind::BrokenPipe.into());
        }
        add(&mut state.unsent);
        if state.unsent.len().max(state.unsent.last().map_or(0, |last| last.bytes().len())) > self.size_limit {
            misuse(format!(
                "A peer has written more than {} bytes to a connection without a pause, which is the limit. Look for a \
                 loop that never waits, or raise `Network::message_size_limit`.",
                self.size_limit
            ));
        }
        self.signals.announce();
        Ok(())
    }

    fn finish(&self) {
        if self.send(|unsent| unsent.push(Segment::End)).is_ok() {
            self.socket.lock().is_unwritable = true;
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let mut state = self.socket.lock();
        if !std::mem::replace(&mut state.is_unwritable, true) {
            state.unsent.push(Segment::End);
        }
        (state.is_dropped, state.reader) = (true, None);
        self.signals.announce();
    }
}

impl Debug for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Connection").finish_non_exhaustive()
    }
}

impl AsyncRead for Connection {
    fn poll_read(self: Pin<&mut Self>, context: &mut Context<'_>, buffer: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        let Some(mut state) = ready!(self.poll_unread(context))? else { return Poll::Ready(Ok(())) };
        let State { unread, offset, .. } = &mut *state;
        while let Some(first) = unread.front().filter(|_| buffer.remaining() > 0) {
            let end = first.len().min(*offset + buffer.remaining());
            buffer.put_slice(&first[*offset..end]);
            *offset = if end < first.len() { end } else { 0 };
            if *offset == 0 {
                unread.pop_front();
            }
        }
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Connection {
    fn poll_write(self: Pin<&mut Self>, _: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        let add = |unsent: &mut Vec<Segment>| match unsent.last_mut() {
            Some(Segment::Bytes(last)) => last.extend(bytes),
            _ => unsent.extend((!bytes.is_empty()).then(|| Segment::Bytes(bytes.to_vec()))),
        };
        Poll::Ready(self.send(add).map(|()| bytes.len()))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.finish();
        Poll::Ready(Ok(()))
    }
}

/// One end of a link, as a `Stream` of `io::Result<Vec<u8>>` and a `Sink` of `Vec<u8>`. A
/// [lossy](crate::network::Network::lossy) network may lose, repeat and reorder these messages.
#[derive(Debug)]
pub struct Messages(Connection);

impl Stream for Messages {
    type Item = io::Result<Vec<u8>>;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.0.poll_unread(context).map(|state| state.map(|state| state?.unread.pop_front()).transpose())
    }
}

impl Sink<Vec<u8>> for Messages {
    type Error = io::Error;

    fn poll_ready(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn start_send(self: Pin<&mut Self>, message: Vec<u8>) -> io::Result<()> {
        self.0.send(|unsent| unsent.push(Segment::Message(message)))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_close(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.0.finish();
        Poll::Ready(Ok(()))
    }
}
