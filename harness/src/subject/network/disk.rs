//! A disk that remembers its writes, so that a crash can take the latest back.

use std::collections::BTreeMap;
use std::fmt::{self, Debug};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::subject::misuse;
use crate::subject::output::{OutputKind, put_out_lazily};

/// What a write counts for beside its key and its bytes, so that endless empty writes meet the limit too.
const BYTES_OF_A_WRITE: usize = 64;

/// A peer's storage: bytes under keys. It is a handle, and its clones are the same disk.
///
/// Each write is atomic. A crash keeps every write up to the last [`sync`](Self::sync), and any prefix of the later ones.
/// It can strike between any two writes of a call, and then that call never returned.
///
/// Every method panics if the handle is from before a crash. A restarted peer takes a new one from its
/// [`Boot`](super::Boot).
#[derive(Clone)]
pub struct Disk {
    contents: Arc<Mutex<Contents>>,
    life: u32,
}

struct Write {
    key: String,
    is_removal: bool,
    replaced: Option<Vec<u8>>,
}

#[derive(Default)]
struct Contents {
    files: BTreeMap<String, Vec<u8>>,
    writes: Vec<Write>,
    synced: usize,
    /// Only the handles of this life may be used.
    life: u32,
    bytes_written: usize,
    limit: usize,
}

impl Disk {
    /// What was last put under `key`, whether or not it has been synced.
    pub fn get(&self, key: &str) -> Option<Vec<u8>> {
        let bytes = self.open().files.get(key).cloned();
        put_out_lazily(OutputKind::Read, || {
            format!("get {key:?}, which gives {}", bytes.as_deref().map_or("nothing".into(), quoted))
        });
        bytes
    }

    /// Writes `bytes` under `key`, in place of what was there.
    pub fn put(&self, key: &str, bytes: &[u8]) {
        put_out_lazily(OutputKind::Write, || format!("put {key:?} = {}", quoted(bytes)));
        self.write(key, Some(bytes));
    }

    /// Removes `key`. That is a write too.
    pub fn remove(&self, key: &str) {
        put_out_lazily(OutputKind::Write, || format!("remove {key:?}"));
        self.write(key, None);
    }

    /// All keys, in order.
    pub fn keys(&self) -> Vec<String> {
        let keys = self.open().files.keys().cloned().collect();
        put_out_lazily(OutputKind::Read, || format!("keys, which gives {keys:?}"));
        keys
    }

    /// Makes all writes so far survive a crash.
    pub fn sync(&self) {
        put_out_lazily(OutputKind::Read, || "sync".to_owned());
        let mut contents = self.open();
        contents.synced = contents.writes.len();
    }

    pub(super) fn new(limit: usize) -> Self {
        Self { contents: Arc::new(Mutex::new(Contents { limit, ..Contents::default() })), life: 0 }
    }

    fn lock(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn open(&self) -> MutexGuard<'_, Contents> {
        let contents = self.lock();
        if contents.life != self.life && !std::thread::panicking() {
            misuse(
                "A `Disk` was used after its peer had crashed, or after its history had ended. Something outlives the \
                 peer, such as a static, a thread or what the closure of `Network::new` has captured. Keep the handle in \
                 the peer, and take it anew from each `Boot`."
                    .to_owned(),
            );
        }
        contents
    }

    fn write(&self, key: &str, bytes: Option<&[u8]>) {
        let mut contents = self.open();
        contents.bytes_written += BYTES_OF_A_WRITE + key.len() + bytes.map_or(0, <[u8]>::len);
        // A second panic would abort.
        if contents.bytes_written > contents.limit && !std::thread::panicking() {
            let limit = std::mem::replace(&mut contents.limit, usize::MAX);
            misuse(format!(
                "One peer has written more than {limit} bytes to its disk in one history, which is the limit. Look for \
                 data that is stored inside itself, or raise `Network::disk_size_limit`."
            ));
        }
        let replaced = match bytes {
            Some(bytes) => contents.files.insert(key.to_owned(), bytes.to_vec()),
            None => contents.files.remove(key),
        };
        contents.writes.push(Write { key: key.to_owned(), is_removal: bytes.is_none(), replaced });
    }

    /// How many writes it has had, and how many of them are synced.
    pub(super) fn progress(&self) -> (usize, usize) {
        let contents = self.lock();
        (contents.writes.len(), contents.synced)
    }

    /// The writes after the first `kept`, in words.
    pub(super) fn writes_after(&self, kept: usize) -> Vec<String> {
        let verb = |write: &Write| if write.is_removal { "remove" } else { "put" };
        self.lock().writes.iter().skip(kept).map(|write| format!("{} {:?}", verb(write), write.key)).collect()
    }

    /// Takes back all writes but the first `kept`, and gives the handle of the next life.
    pub(super) fn after_crash(&self, kept: usize) -> Self {
        let mut contents = self.lock();
        for write in contents.writes.split_off(kept).into_iter().rev() {
            match write.replaced {
                Some(bytes) => contents.files.insert(write.key, bytes),
                None => contents.files.remove(&write.key),
            };
        }
        contents.synced = kept;
        contents.life += 1;
        Self { contents: Arc::clone(&self.contents), life: contents.life }
    }

    /// No handle may be used from now on.
    pub(super) fn retire(&self) {
        self.lock().life += 1;
    }
}

/// As text if they are text. Else in hexadecimal, but for characters of three bytes, as every token is.
pub(super) fn quoted(bytes: &[u8]) -> String {
    if let Some(text) =
        str::from_utf8(bytes).ok().filter(|text| !text.contains(|c: char| c.is_control() && !c.is_whitespace()))
    {
        return format!("`{text}`");
    }
    let hex = |bytes: &[u8]| String::from_iter(bytes.iter().map(|byte| format!(" {byte:02x}")));
    let shown =
        |letter: char| if letter.len_utf8() == 3 { format!(" {letter}") } else { hex(letter.to_string().as_bytes()) };
    let parts =
        bytes.utf8_chunks().map(|chunk| String::from_iter(chunk.valid().chars().map(shown)) + &hex(chunk.invalid()));
    format!("<{} bytes>{}", bytes.len(), String::from_iter(parts))
}

impl Debug for Disk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Disk").field("keys", &self.lock().files.keys()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::subject::{Decisions, Rng};

    #[test]
    fn a_crash_leaves_the_disk_as_it_was_after_that_many_writes() {
        let mut rng = Rng::new(0);
        for _ in 0..200 {
            let (disk, mut files) = (Disk::new(usize::MAX), BTreeMap::new());
            let mut states = vec![files.clone()];
            for byte in 0..rng.below(12) as u8 {
                let key = rng.pick(&["a", "b", "c"]);
                if rng.percent(70) {
                    disk.put(key, &[byte]);
                    files.insert(key.to_owned(), vec![byte]);
                } else {
                    disk.remove(key);
                    files.remove(key);
                }
                states.push(files.clone());
            }
            let kept = rng.below(states.len());
            let disk = disk.after_crash(kept);
            let read = disk.keys().into_iter().map(|key| (key.clone(), disk.get(&key).unwrap()));
            assert_eq!(read.collect::<BTreeMap<_, _>>(), states[kept]);
        }
    }
}
