//! The runtime of one life. It runs only while it is called, and its time passes only in `run_until`.
//!
//! A paused runtime moves its clock on when it parks. So to run tasks while no time passes, the hook before a park wakes
//! the caller's future, which keeps the runtime from parking.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, mpsc};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use tokio::runtime::{Builder, LocalOptions, LocalRuntime};
use tokio::time::{Instant, sleep_until};

use crate::subject::panics::{FirstPanic, report_panics_to};
use crate::subject::{Panic, clock, misuse};

/// In real time: how long the blocking work of one step may take, and how often the tasks get a turn meanwhile.
const LONGEST_BLOCKING: Duration = Duration::from_secs(5);
const TURN: Duration = Duration::from_millis(1);

/// A part of a panic of tokio's that is the simulation's doing, and what to say in its place.
const OUT_OF_BOUNDS: [(&str, &str); 4] = [
    ("IO is disabled", REAL_SOCKET),
    ("Cannot start a runtime from within a runtime", OWN_RUNTIME),
    ("Cannot drop a runtime in a context", OWN_RUNTIME),
    ("only when running on the multi-threaded runtime", IN_PLACE),
];
const REAL_SOCKET: &str = "A peer has opened a real socket or started a process, which no history could replay. Let its \
    code take any `AsyncRead + AsyncWrite`, and give it the `Connection` of `connected`.";
const OWN_RUNTIME: &str = "A peer has started a runtime of its own, or has blocked on a future. Await that future or pass \
    it to `tokio::spawn`, since every call is inside the peer's runtime already.";
const IN_PLACE: &str = "A peer has called `block_in_place`, but its runtime has one thread. Use `spawn_blocking`.";
const ENDLESS_BLOCKING: &str = "What a peer has given to `spawn_blocking` does not finish. Each step waits for such work, \
    so it must not be a loop that lasts, or wait for a message, a timer or other blocking work. Spawn each call alone.";
const WOKEN_FROM_OUTSIDE: &str = "A task of a peer was woken from outside its runtime: by a thread or a runtime of its own, \
    such as that of a database driver, or by another peer. No step can wait for that. Give such work to `spawn_blocking`, \
    and let peers share nothing but their connections.";

/// What a runtime's hooks, tasks and connections tell the one who drives it.
#[derive(Default)]
pub(super) struct Signals {
    driver: Mutex<Option<Waker>>,
    stops_when_idle: AtomicBool,
    is_idle: AtomicBool,
    has_news: AtomicBool,
    has_blocking_thread: AtomicBool,
    parks: AtomicU64,
    /// Where the clock is, and since when in real time. It stands still while there is blocking work.
    standing: Mutex<Option<(u64, std::time::Instant)>>,
    is_stuck: AtomicBool,
    began: OnceLock<Instant>,
    /// What `crdtcheck::now` would have given then.
    wall_clock: AtomicU64,
}

impl Signals {
    /// Says that something has happened of which the other peers may have to know, so that time stops.
    pub fn announce(&self) {
        if !self.has_news.swap(true, Relaxed) {
            self.wake();
        }
    }

    fn wake(&self) {
        self.driver.lock().unwrap_or_else(PoisonError::into_inner).take().into_iter().for_each(Waker::wake);
    }

    fn register(&self, context: &Context<'_>) {
        *self.driver.lock().unwrap_or_else(PoisonError::into_inner) = Some(context.waker().clone());
    }

    /// In virtual milliseconds. It must be called inside the runtime.
    fn elapsed(&self) -> u64 {
        self.began.get_or_init(Instant::now).elapsed().as_millis() as u64
    }

    /// It must not wake anything without need, since the next park would then leave the clock as it is.
    fn note_park(&self) {
        self.parks.fetch_add(1, Relaxed);
        self.set_wall_clock();
        if self.has_blocking_thread.load(Relaxed) {
            let mut standing = self.standing.lock().unwrap_or_else(PoisonError::into_inner);
            standing.take_if(|(elapsed, _)| *elapsed != self.elapsed());
            let (_, since) = standing.get_or_insert_with(|| (self.elapsed(), std::time::Instant::now()));
            if since.elapsed() > LONGEST_BLOCKING {
                self.is_stuck.store(true, Relaxed);
                self.announce();
            }
        }
    }

    fn set_wall_clock(&self) {
        clock::set_time(self.wall_clock.load(Relaxed).wrapping_add(self.elapsed()));
    }
}

pub(super) struct Runtime {
    tokio: Option<LocalRuntime>,
    pub signals: Arc<Signals>,
    first_panic: FirstPanic,
    /// In virtual milliseconds since it was made.
    pub elapsed: u64,
}

/// Sends the panics of this thread back to where they went before.
struct Reporting(Option<FirstPanic>);

impl Drop for Reporting {
    fn drop(&mut self) {
        report_panics_to(self.0.take());
    }
}

impl Runtime {
    pub fn new() -> Self {
        let (signals, first_panic) = (Arc::<Signals>::default(), FirstPanic::default());
        let (parking, unparking, naming, of_pool) =
            (signals.clone(), signals.clone(), signals.clone(), first_panic.clone());
        let mut builder = Builder::new_current_thread();
        // With one thread, blocking work is done in order.
        builder.enable_time().start_paused(true).max_blocking_threads(1);
        builder.on_thread_start(move || _ = report_panics_to(Some(of_pool.clone())));
        // Unlike that hook, this one is called by the task that spawns the work.
        builder.thread_name_fn(move || {
            naming.has_blocking_thread.store(true, Relaxed);
            "blocking".to_owned()
        });
        builder.on_thread_park(move || {
            if parking.stops_when_idle.load(Relaxed) {
                parking.is_idle.store(true, Relaxed);
                parking.wake();
            }
        });
        builder.on_thread_unpark(move || {
            if !unparking.stops_when_idle.load(Relaxed) {
                unparking.note_park();
            }
        });
        let tokio =
            builder.build_local(LocalOptions::default()).expect("a runtime without I/O needs nothing of the system");
        Self { tokio: Some(tokio), signals, first_panic, elapsed: 0 }
    }

    fn tokio(&self) -> &LocalRuntime {
        self.tokio.as_ref().expect("it is taken only when it is dropped")
    }

    /// From now on `crdtcheck::now` goes on from this reading.
    pub fn set_wall_clock(&self, now: u64) {
        self.signals.wall_clock.store(now.wrapping_sub(self.elapsed), Relaxed);
    }

    fn drive<T>(&self, work: impl Future<Output = T>) -> T {
        let reporting = Reporting(report_panics_to(Some(self.first_panic.clone())));
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            self.tokio().block_on(async {
                self.signals.set_wall_clock();
                work.await
            })
        }));
        drop(reporting);
        let Some(panic) = self.first_panic.get() else {
            return outcome.unwrap_or_else(|payload| std::panic::resume_unwind(payload));
        };
        match OUT_OF_BOUNDS.iter().find(|(part, _)| panic.message.contains(part)) {
            Some((_, words)) => misuse((*words).to_owned()),
            None => std::panic::resume_unwind(Box::<Panic>::new(panic.clone())),
        }
    }

    /// Only another thread puts a task into this queue.
    fn is_woken_from_outside(&self) -> bool {
        self.tokio().metrics().global_queue_depth() > 0
    }

    /// Fails if something has woken a task since the runtime came to rest.
    pub fn demand_rest(&self) {
        if self.is_woken_from_outside() {
            misuse(WOKEN_FROM_OUTSIDE.to_owned());
        }
    }

    /// Does `work`, and then all that can be done while no time passes.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        let outcome = self.run_tasks(work);
        while self.signals.has_blocking_thread.load(Relaxed) {
            let (sender, finished) = mpsc::sync_channel(1);
            // It comes after all the work that has been spawned.
            self.tokio().spawn_blocking(move || sender.send(()));
            let (since, mut has_run_tasks) = (std::time::Instant::now(), false);
            while finished.recv_timeout(TURN).is_err() {
                if since.elapsed() > LONGEST_BLOCKING {
                    misuse(ENDLESS_BLOCKING.to_owned());
                }
                has_run_tasks = true;
                self.run_tasks(|| ());
            }
            if !has_run_tasks && !self.is_woken_from_outside() && self.first_panic.get().is_none() {
                break;
            }
            self.run_tasks(|| ());
        }
        outcome
    }

    fn run_tasks<T>(&self, work: impl FnOnce() -> T) -> T {
        let signals = &self.signals;
        signals.stops_when_idle.store(true, Relaxed);
        signals.is_idle.store(false, Relaxed);
        self.drive(async {
            let outcome = work();
            poll_fn(|context| {
                signals.register(context);
                if signals.is_idle.load(Relaxed) { Poll::Ready(()) } else { Poll::Pending }
            })
            .await;
            outcome
        })
    }

    /// Whether something was announced since the last call.
    pub fn take_news(&self) -> bool {
        self.signals.has_news.swap(false, Relaxed)
    }

    pub fn has_news(&self) -> bool {
        self.signals.has_news.load(Relaxed)
    }

    /// Lets time pass, up to this value of `elapsed` or until there is news. Gives how often the clock has moved.
    /// Tasks may be left to run.
    pub fn run_until(&mut self, end: u64) -> u64 {
        let signals = &self.signals;
        signals.stops_when_idle.store(false, Relaxed);
        self.elapsed = self.drive(async {
            let mut alarm = pin!(sleep_until(*signals.began.get_or_init(Instant::now) + Duration::from_millis(end)));
            poll_fn(|context| {
                signals.register(context);
                if signals.has_news.load(Relaxed) { Poll::Ready(()) } else { alarm.as_mut().poll(context) }
            })
            .await;
            signals.elapsed()
        });
        signals.standing.lock().unwrap_or_else(PoisonError::into_inner).take();
        if signals.is_stuck.load(Relaxed) {
            misuse(ENDLESS_BLOCKING.to_owned());
        }
        signals.parks.swap(0, Relaxed)
    }

    /// Drops `peer` where it can still spawn, and then every task.
    pub fn stop(mut self, peer: impl Sized) {
        let tokio = self.tokio.take().expect("it is taken only here");
        // A real crash runs no `Drop`, so its panics do not count.
        let _reporting = Reporting(report_panics_to(Some(FirstPanic::default())));
        let _ = crate::subject::guarded(|| {
            let _inside = tokio.enter();
            drop(peer);
        });
        tokio.shutdown_timeout(LONGEST_BLOCKING);
    }
}
