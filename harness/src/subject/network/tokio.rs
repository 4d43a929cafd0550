//! Peers that are tokio services. Each life has a runtime of its own, on paused time.

mod connection;
mod node;
mod peer;
mod runtime;
mod simulation;
mod time;

use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::thread;
use std::time::Duration;

pub use connection::{Connection, Messages};
pub use peer::AsyncPeer;

use self::simulation::Simulation;
use super::builder::{Network, milliseconds};
use super::conditions::Conditions;
use super::machine::network_machine;
use super::peer::Boot;
use crate::subject::{Declared, Journal, Machine, STACK_BYTES, Sealed, Subject};

/// What [`Network::tokio`] makes of the function that starts a peer.
#[derive(Debug)]
pub struct OnTokio<F> {
    start: F,
    /// How often this check has waited in real time, to see whether another thread wakes a task.
    lookouts: AtomicU32,
}

impl<F> Network<OnTokio<F>> {
    /// A network of [`AsyncPeer`]s, for the feature `tokio`. `start` runs in the peer's own runtime, at the beginning of
    /// each history and after each crash.
    pub fn tokio<Starting>(start: F) -> Self
    where
        F: Fn(Boot) -> Starting + Sync,
        Starting: Future<Output: AsyncPeer>,
    {
        let conditions = Conditions { has_streams: true, ..Conditions::asynchronous() };
        Self { start: OnTokio { start, lookouts: 0.into() }, conditions }
    }

    /// For how long bytes may be on their way, unless their link stalls. The default is 200 milliseconds.
    #[must_use]
    pub fn max_delay(self, most: Duration) -> Self {
        self.with(|conditions| conditions.max_delay = Some(milliseconds(most)))
    }

    /// For how long a link may carry nothing. The default is 30 seconds, and with zero no link stalls.
    #[must_use]
    pub fn max_stall(self, most: Duration) -> Self {
        self.with(|conditions| conditions.max_stall = milliseconds(most))
    }
}

impl<F: Fn(Boot) -> Starting + Sync, Starting: Future<Output: AsyncPeer> + 'static> Subject for Network<OnTokio<F>> {}

impl<F: Fn(Boot) -> Starting + Sync, Starting: Future<Output: AsyncPeer> + 'static> Sealed for Network<OnTokio<F>> {
    fn machine(&self, journal: Option<Arc<Journal>>) -> Box<dyn Machine + '_> {
        network_machine(Simulation::new(&self.start.start, self.conditions, &self.start.lookouts), journal)
    }

    fn declared(&self) -> Declared {
        Declared::of_network(std::any::type_name::<Starting::Output>(), self.conditions)
    }
}

/// No runtime can be driven from a thread that drives another, as that of a `#[tokio::test]` does.
pub(crate) fn apart_from_any_runtime<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if tokio::runtime::Handle::try_current().is_err() {
        return work();
    }
    let builder = thread::Builder::new().name(thread::current().name().unwrap_or_default().to_owned());
    thread::scope(|scope| {
        let worker = builder.stack_size(STACK_BYTES).spawn_scoped(scope, work).expect("a thread can be started");
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
