//! What each thread is asking of the subject, kept where a watchdog, or the parent of a process that has
//! died, can read it. `history` gives the words their meaning.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, PoisonError};

use super::Position;

/// The most words that are kept in memory. A longer history is told only up to there.
const CAPACITY: usize = 1 << 14;
/// The word before a draw's value and its bound.
pub(crate) const DRAW: u64 = u64::MAX;

/// Only the thread that has borrowed it writes to it.
#[derive(Debug)]
pub struct Journal {
    /// Goes up with each call of the subject.
    beats: AtomicU64,
    is_busy: AtomicBool,
    length: AtomicUsize,
    words: Box<[AtomicU64]>,
    /// The file's first word is the length, or 0 while the thread is not in the subject.
    file: Option<(PathBuf, File)>,
}

impl Journal {
    #[inline]
    pub fn beat(&self) {
        self.beats.store(self.beats.load(Relaxed) + 1, Relaxed);
    }

    /// The count of beats, if the thread is in the subject.
    pub fn pulse(&self) -> Option<u64> {
        self.is_busy.load(Relaxed).then(|| self.beats.load(Relaxed))
    }

    /// Does `work`, which calls the subject and catches its panics, under the watchdog's eye.
    #[inline]
    pub fn watching<T>(journal: Option<&Self>, work: impl FnOnce() -> T) -> T {
        journal.inspect(|journal| journal.set_busy(true));
        let outcome = work();
        journal.inspect(|journal| journal.set_busy(false));
        outcome
    }

    #[inline]
    pub fn set_busy(&self, is_busy: bool) {
        self.beat();
        self.is_busy.store(is_busy, Relaxed);
        self.save(0, &[]);
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.length.load(Relaxed)
    }

    #[inline]
    pub fn truncate(&self, length: usize) {
        self.length.store(length, Relaxed);
    }

    #[inline]
    pub fn push(&self, words: &[u64]) {
        let start = self.len();
        if let Some(slots) = self.words.get(start..start + words.len()) {
            slots.iter().zip(words).for_each(|(slot, &word)| slot.store(word, Relaxed));
        }
        self.length.store(start + words.len(), Relaxed);
        self.save(start, words);
    }

    #[inline]
    fn save(&self, start: usize, words: &[u64]) {
        if let Some((_, file)) = &self.file {
            // A journal that cannot be written only leaves a crash unexplained.
            let _ = write_at(file, 1 + start, words);
            let _ = write_at(file, 0, &[if self.is_busy.load(Relaxed) { self.len() as u64 } else { 0 }]);
        }
    }

    pub fn words(&self) -> Vec<u64> {
        match &self.file {
            Some((path, _)) => Self::read(path),
            None => self.words.iter().take(self.len()).map(|word| word.load(Relaxed)).collect(),
        }
    }

    pub fn read(path: &Path) -> Vec<u64> {
        let bytes = std::fs::read(path).unwrap_or_default();
        let mut words = bytes.as_chunks::<8>().0.iter().map(|bytes| u64::from_le_bytes(*bytes));
        let length = words.next().unwrap_or(0);
        words.take(length as usize).collect()
    }
}

#[cold]
fn write_at(mut file: &File, place: usize, words: &[u64]) -> std::io::Result<()> {
    if !words.is_empty() {
        file.seek(SeekFrom::Start(8 * place as u64))?;
        file.write_all(&words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>())?;
    }
    Ok(())
}

/// The journals of one search, which are lent out and used again.
pub(crate) struct Journals {
    folder: Option<PathBuf>,
    all: Mutex<Vec<Arc<Journal>>>,
    position: Mutex<Position>,
    /// Keeps the position where another process finds it.
    on_move: Box<dyn Fn(Position) + Send + Sync>,
}

impl Journals {
    pub const FILE_PREFIX: &str = "journal-";

    /// With a folder, each journal is also a file there.
    pub fn new(seed: u64, folder: Option<PathBuf>, on_move: Box<dyn Fn(Position) + Send + Sync>) -> Self {
        on_move(Position::start(seed));
        Self { folder, all: Mutex::default(), position: Position::start(seed).into(), on_move }
    }

    pub fn in_memory(seed: u64) -> Self {
        Self::new(seed, None, Box::new(drop))
    }

    pub fn position(&self) -> Position {
        *self.position.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// This is called between two batches, when no thread is in the subject.
    pub fn move_on(&self, change: impl FnOnce(&mut Position)) {
        let mut position = self.position.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut position);
        (self.on_move)(*position);
    }

    pub fn outlive_the_process(&self) -> bool {
        self.folder.is_some()
    }

    pub fn all(&self) -> Vec<Arc<Journal>> {
        self.all.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// A journal that nobody else holds. It comes back when its last holder drops it.
    pub fn lend(&self) -> Arc<Journal> {
        let mut all = self.all.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(free) = all.iter().find(|journal| Arc::strong_count(journal) == 1) {
            free.truncate(0);
            return Arc::clone(free);
        }
        let path = self.folder.as_ref().map(|folder| folder.join(format!("{}{}", Self::FILE_PREFIX, all.len())));
        let journal = Arc::new(Journal {
            beats: AtomicU64::new(0),
            is_busy: AtomicBool::new(false),
            length: AtomicUsize::new(0),
            words: (0..CAPACITY).map(|_| AtomicU64::new(0)).collect(),
            file: path.and_then(|path| File::create(&path).ok().map(|file| (path, file))),
        });
        all.push(Arc::clone(&journal));
        journal
    }
}
