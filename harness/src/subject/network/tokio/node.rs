//! One asynchronous peer through all its lives: its runtime, its storage and its connections.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use tokio::task::spawn_local;

use super::connection::{Segment, Socket};
use super::peer::AsyncPeer;
use super::runtime::Runtime;
use crate::subject::defaults::reaches_default;
use crate::subject::network::calls::{Effect, Effects, LocalEffect, Transport};
use crate::subject::network::conditions::Conditions;
use crate::subject::network::mount::Mount;
use crate::subject::network::peer::Boot;
use crate::subject::{Decisions, Method, Methods, ReplicaId, Rng, misuse};

const RUNNING: &str = "a peer is called only once it is up";

pub struct Node<P> {
    life: Option<Life<P>>,
    mount: Mount,
    conditions: Conditions,
    /// The millisecond of the history at which its runtime's `elapsed` was 0. Its clock may gain on that of the history.
    pub(super) origin: i64,
    /// How many milliseconds its wall clock is ahead.
    pub(super) skew: i64,
}

struct Life<P> {
    runtime: Runtime,
    peer: Rc<OnceCell<P>>,
    /// What its tasks have done beside writing.
    done: Rc<RefCell<Vec<LocalEffect>>>,
    sockets: BTreeMap<ReplicaId, Socket>,
    /// Those of links that have come up again. They end a little later.
    lingering: Vec<Socket>,
    rng: Rng,
}

impl<P> Drop for Node<P> {
    fn drop(&mut self) {
        self.life.take().into_iter().for_each(|life| life.runtime.stop(life.peer));
    }
}

fn methods_of<P: AsyncPeer>(peer: &P) -> Methods {
    let is_own = |method: Method, call: &dyn Fn()| !reaches_default(std::any::type_name::<P>(), method.name(), call);
    let has = |method: &Method| match method {
        Method::Edit => true,
        Method::Value => !peer.is_relay(),
        Method::Save => is_own(*method, &|| drop(peer.save())),
        Method::Shutdown => is_own(*method, &|| drop(peer.shutdown())),
        Method::Invariant => is_own(*method, &|| drop(peer.invariant())),
        _ => false,
    };
    Method::OF_PEERS.into_iter().filter(has).collect()
}

impl<P: AsyncPeer> Node<P> {
    pub(super) fn new(id: ReplicaId, seed: u32, conditions: Conditions) -> Self {
        Self { life: None, mount: Mount::new(id, seed, &conditions), conditions, origin: 0, skew: 0 }
    }

    fn life(&mut self) -> &mut Life<P> {
        self.life.as_mut().expect(RUNNING)
    }

    pub(super) fn runtime(&mut self) -> &mut Runtime {
        &mut self.life().runtime
    }

    pub(super) fn start<Starting>(&mut self, start: &impl Fn(Boot) -> Starting, time: u64, wall_clock: u64)
    where
        Starting: Future<Output = P> + 'static,
    {
        let (boot, (peer, done, sockets, lingering)) = (self.mount.boot.clone(), Default::default());
        let (runtime, rng) = (Runtime::new(), Rng::new(boot.seed()));
        runtime.set_wall_clock(wall_clock.saturating_add_signed(self.skew));
        self.origin = time as i64;
        let life = self.life.insert(Life { runtime, peer, done, sockets, lingering, rng });
        let (peer, done, signals) = (life.peer.clone(), life.done.clone(), life.runtime.signals.clone());
        life.runtime.run(|| {
            let starting = start(boot);
            spawn_local(async move {
                let started = starting.await;
                done.borrow_mut().push(LocalEffect::Up(methods_of(peer.get_or_init(|| started))));
                signals.announce();
            })
        });
    }

    pub(super) fn crash(&mut self, kept: usize, effects: &mut Effects<Segment>) {
        let life = self.life.take();
        self.mount.crash(kept, effects, || life.into_iter().for_each(|life| life.runtime.stop(life.peer)));
    }

    pub(super) fn call<T>(&mut self, call: impl FnOnce(&P) -> T) -> T {
        let life = self.life();
        life.runtime.run(|| call(life.peer.get().expect(RUNNING)))
    }

    /// The outcome of `value` or `invariant`.
    pub(super) fn observe<T: 'static>(&mut self, method: &str, ask: impl AsyncFnOnce(&P) -> T + 'static) -> T {
        let (life, outcome) = (self.life(), Rc::new(Cell::new(None)));
        let (peer, slot) = (life.peer.clone(), outcome.clone());
        life.runtime.run(|| spawn_local(async move { slot.set(Some(ask(peer.get().expect(RUNNING)).await)) }));
        outcome.take().unwrap_or_else(|| {
            misuse(format!(
                "The `{method}` of r{} waits for a message, a timer or another thread. It may wait only for the peer's own \
                 tasks and for `spawn_blocking`, so look for a lock that a task holds while it reads or sleeps.",
                self.mount.boot.id
            ))
        })
    }

    /// Begins a save or a shutdown, which gives whether it promises. `tasks` counts those that have outlasted their steps.
    pub(super) fn ask_for_a_promise(&mut self, tasks: &Cell<usize>, ask: impl AsyncFnOnce(&P) -> bool + 'static) {
        let (life, task) = (self.life(), Rc::new(Cell::new(None)));
        let (peer, done, signals, number) =
            (life.peer.clone(), life.done.clone(), life.runtime.signals.clone(), task.clone());
        let asking = async move {
            let has_promised = ask(peer.get().expect(RUNNING)).await;
            done.borrow_mut().extend(match number.get() {
                Some(task) => Some(LocalEffect::Finished(task, has_promised.then(String::new))),
                None => has_promised.then_some(LocalEffect::Promised),
            });
            signals.announce();
        };
        if !life.runtime.run(|| spawn_local(asking)).is_finished() {
            task.set(Some(tasks.replace(tasks.get() + 1)));
            life.done.borrow_mut().push(LocalEffect::Pending);
        }
    }

    pub(super) fn connect(&mut self, to: ReplicaId) {
        let (socket, connection) = Socket::open(self.runtime().signals.clone(), self.conditions.message_size_limit);
        self.life().sockets.insert(to, socket);
        self.call(|peer| peer.connected(to, connection));
    }

    /// With `lingers` the connection ends only after the next one has opened, as a half-open one may.
    pub(super) fn disconnect(&mut self, to: ReplicaId, lingers: bool) {
        let life = self.life();
        let (mut socket, is_reset) = (life.sockets.remove(&to), life.rng.percent(50));
        life.lingering.extend(socket.take_if(|_| lingers));
        self.call(|peer| {
            socket.inspect(|socket| socket.cut(is_reset));
            peer.disconnected(to);
        });
    }

    pub(super) fn end_lingering(&mut self) {
        let life = self.life();
        if !life.lingering.is_empty() {
            life.runtime.run(|| life.lingering.drain(..).for_each(|socket| socket.cut(true)));
        }
    }

    /// With `has_more` no task runs yet.
    pub(super) fn receive(&mut self, from: ReplicaId, segment: &Segment, bytes: &[u8], has_more: bool) {
        let life = self.life();
        let Some(socket) = life.sockets.get(&from) else { return };
        match segment {
            _ if has_more => socket.hold(bytes),
            Segment::End => life.runtime.run(|| socket.end()),
            _ => life.runtime.run(|| socket.push(bytes)),
        }
        if !has_more {
            self.end_lingering();
        }
    }

    /// Tells what it has done since this was last called.
    pub(super) fn tell(&mut self, effects: &mut Effects<Segment>) {
        self.mount.tell_of_writes(&self.conditions, effects);
        let (id, life) = (self.mount.boot.id, self.life());
        life.runtime.take_news();
        for (&to, socket) in &life.sockets {
            let (unsent, is_dropped) = socket.take_unsent();
            effects.extend(unsent.into_iter().map(|segment| {
                let is_whole = matches!(segment, Segment::Message(_));
                let transport = if is_whole { Transport::Link } else { Transport::Bytes(segment.bytes().len()) };
                (id, Effect::Sent(to, segment, transport))
            }));
            effects.extend(is_dropped.then_some((id, Effect::Local(LocalEffect::HungUp(to)))));
        }
        effects.extend(life.done.take().into_iter().map(|effect| (id, Effect::Local(effect))));
    }
}
