//! The trait for a service that runs on tokio.

use std::fmt::Debug;

use super::connection::Connection;
use crate::subject::defaults::note_default;
use crate::subject::{Choices, ReplicaId};

/// One device or server whose code is asynchronous. Pass the function that starts it to
/// [`Network::tokio`](crate::network::Network::tokio).
///
/// Every call runs inside the peer's own single-threaded runtime, on paused time. After each call all its tasks run
/// until they wait, and what they give to `spawn_blocking` is finished. A task that panics is a counterexample.
///
/// ```
/// use std::collections::BTreeSet;
///
/// use crdtcheck::network::{AsyncPeer, Connection, Network};
/// use crdtcheck::{Checker, Choices, Law, ReplicaId};
/// use tokio::io::{AsyncReadExt, AsyncWriteExt};
/// use tokio::sync::watch;
///
/// /// Sends all its letters whenever they change, and takes each read for whole letters.
/// #[derive(Default)]
/// struct Letters(watch::Sender<BTreeSet<char>>);
///
/// impl AsyncPeer for Letters {
///     type Value = BTreeSet<char>;
///
///     fn edit(&self, choices: &mut Choices) -> Option<String> {
///         let letter = choices.token();
///         self.0.send_if_modified(|letters| letters.insert(letter));
///         Some(format!("add {letter}"))
///     }
///     fn connected(&self, _to: ReplicaId, mut connection: Connection) {
///         let (letters, mut changes, mut buffer) = (self.0.clone(), self.0.subscribe(), [0; 4096]);
///         changes.mark_changed();
///         tokio::spawn(async move {
///             loop {
///                 tokio::select! {
///                     _ = changes.changed() => {
///                         let text = String::from_iter(changes.borrow().iter());
///                         let _ = connection.write_all(text.as_bytes()).await;
///                     }
///                     read = connection.read(&mut buffer) => {
///                         let Ok(length @ 1..) = read else { return };
///                         for letter in str::from_utf8(&buffer[..length]).unwrap_or_default().chars() {
///                             letters.send_if_modified(|letters| letters.insert(letter));
///                         }
///                     }
///                 }
///             }
///         });
///     }
///     async fn value(&self) -> BTreeSet<char> {
///         self.0.borrow().clone()
///     }
/// }
///
/// let network = Network::tokio(|_| async { Letters::default() });
/// let report = Checker::new(network).laws([Law::Convergence]).seed(0).run();
/// assert_eq!(report.counterexample(Law::Convergence).unwrap().op_count(), 1);
/// ```
pub trait AsyncPeer: 'static {
    /// All that a user can see. Peers are compared by it, and tokens are counted in it as it prints.
    type Value: PartialEq + Debug;

    /// Edits as a user would, and says what it did. `None`: no edit was made. Spawn any work that takes time.
    fn edit(&self, choices: &mut Choices) -> Option<String>;

    /// The link to `to` has come up. Each end gets a connection, and dropping it closes the link.
    fn connected(&self, to: ReplicaId, connection: Connection);

    /// What it shows now. It may wait for the peer's own tasks, but not for a message or a timer.
    fn value(&self) -> impl Future<Output = Self::Value>;

    /// `true` for a peer that only passes messages on, and keeps no document. Its `value` is never asked for.
    fn is_relay(&self) -> bool {
        false
    }

    /// The link to `to` is down. Its connection ends too, so most peers need not be told.
    fn disconnected(&self, to: ReplicaId) {
        let _ = to;
    }

    /// `true` promises that everything it showed when this was called will survive a crash.
    fn save(&self) -> impl Future<Output = bool> {
        note_default::<Self>("save");
        async { false }
    }

    /// The peer stops in good order, which promises what a `save` does. Then it restarts.
    fn shutdown(&self) -> impl Future<Output = ()> {
        note_default::<Self>("shutdown");
        async {}
    }

    /// Something that must be true after every step. It may wait for what `value` may.
    fn invariant(&self) -> impl Future<Output = Result<(), String>> {
        note_default::<Self>("invariant");
        async { Ok(()) }
    }
}
