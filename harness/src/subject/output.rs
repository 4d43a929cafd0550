//! What a subject logs and does on the side while one history is transcribed, and the lines that a replay prints.

use std::cell::{Cell, RefCell};

use super::ReplicaId;

/// What becomes of the transcript of the history that this thread plays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Transcription {
    /// There is none.
    #[default]
    Off,
    /// It is kept for the report, with all that the subject logs.
    Kept,
    /// Each line is also printed at once, and the subject prints its own logs.
    Printed,
}

/// What sort of thing an [`Output`] tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum OutputKind {
    /// The subject has logged this.
    Log,
    /// A timer fires.
    Timer,
    /// A call of the disk that changes no contents.
    Read,
    /// A call of the disk that does.
    Write,
    /// A panic or an error, which the subject may have caught.
    Panic,
}

/// Something that a call did which no law looks at. `None` stands for the replica that was called, and for the present.
#[derive(Clone, Debug, serde::Deserialize)]
pub struct Output {
    /// What sort of thing it is.
    pub kind: OutputKind,
    /// Its words.
    pub text: String,
    /// Whose it is.
    pub node: Option<ReplicaId>,
    /// The virtual millisecond of the history.
    pub time: Option<u64>,
}

thread_local! {
    static TRANSCRIPTION: Cell<Transcription> = const { Cell::new(Transcription::Off) };
    static OUTPUT: RefCell<Vec<Output>> = const { RefCell::new(Vec::new()) };
    static UNPRINTED: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

/// That of the history which this thread is playing.
#[inline]
pub fn transcription() -> Transcription {
    TRANSCRIPTION.get()
}

/// `play` must not unwind.
pub(crate) fn transcribing(transcription: Transcription, play: impl FnOnce()) {
    TRANSCRIPTION.set(transcription);
    play();
    TRANSCRIPTION.set(Transcription::Off);
    take_output();
}

/// Adds to the transcript.
pub fn put_out(output: Output) {
    OUTPUT.with_borrow_mut(|all| all.push(output));
}

/// The same for a subject in this process. `text` is called only if there is a transcript.
#[inline]
pub(super) fn put_out_lazily(kind: OutputKind, text: impl FnOnce() -> String) {
    if transcription() != Transcription::Off {
        put_out(Output { kind, text: text(), node: None, time: None });
    }
}

pub(crate) fn take_output() -> Vec<Output> {
    OUTPUT.take()
}

/// Leaves a line for a client to print, since only its own console keeps that in order with its logs.
pub(crate) fn print_in_client(line: String) {
    UNPRINTED.with_borrow_mut(|lines| lines.push(line));
}

/// The lines that a client has to print before its next call.
pub fn take_unprinted() -> Vec<String> {
    UNPRINTED.take()
}
