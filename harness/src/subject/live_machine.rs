//! Keeps replicas that cannot be copied. One that is wanted as it used to be is built again from the calls that it had.

use std::sync::Arc;

use smallvec::SmallVec;

use super::call_log::{Entry, Place};
use super::driver::{Answered, Driver, Operands};
use super::store::Store;
use super::{Ancestry, Answer, Call, Choices, Journal, Machine, ReplicaId, StateRef, Tokens, ValueRef, clock};

/// How a replica is copied, if its user has said that it may be.
type Copier<R> = Option<fn(&R) -> R>;

pub(super) fn live_machine<'a, D: Driver>(
    driver: &'a D,
    copy: Copier<D::Replica>,
    journal: Option<Arc<Journal>>,
) -> Box<dyn Machine + 'a> {
    let rebuilder = Rebuilder { driver, copy, redrawn: Choices::default() };
    Box::new(LiveMachine::<D>::new(rebuilder, journal))
}

struct Rebuilder<'a, D: Driver> {
    driver: &'a D,
    copy: Copier<D::Replica>,
    /// For the edits that are made again.
    redrawn: Choices,
}

struct Slot<R> {
    /// `None` once it has gone on in another slot.
    replica: Option<R>,
    last_call: Place,
}

type LiveMachine<'a, D> =
    Store<Rebuilder<'a, D>, Slot<<D as Driver>::Replica>, <D as Driver>::Op, <D as Driver>::Value>;

const AWAKE: &str = "the replica was just rebuilt";

impl<D: Driver> LiveMachine<'_, D> {
    fn rebuild(&mut self, last_call: Place) -> D::Replica {
        let time = clock::time();
        let places = self.log.leading_to(last_call);
        let is_alone =
            |&place: &Place| !matches!(self.log.at(place).entry, Entry::Call(Call::Merge(_) | Call::Join(_), _));
        let replica = match places.split_last() {
            Some((&first, later)) if later.iter().all(is_alone) => self.rebuild_alone(first, later),
            _ => self.rebuild_with_peers(&places),
        };
        clock::set_time(time);
        replica
    }

    /// `later` has the latest first.
    #[inline]
    fn rebuild_alone(&mut self, first: Place, later: &[Place]) -> D::Replica {
        let mut replica = self.make_again(first);
        for &place in later.iter().rev() {
            // The two usual answers are named, so that the compiler drops them in line.
            match self.call_again(&mut replica, place, None) {
                Answer::Done => {}
                Answer::Value(value) => drop(value),
                other => drop(other),
            }
        }
        replica
    }

    /// `places` has the latest first. Each replica is built once, however often it is merged.
    fn rebuild_with_peers(&mut self, places: &[Place]) -> D::Replica {
        // Each replica that is being built, beside its last call so far.
        let mut built: SmallVec<[(Place, D::Replica); 2]> = SmallVec::new();
        for &place in places.iter().rev() {
            let logged = self.log.at(place);
            let (previous, peer) = (logged.previous(), logged.peer);
            let mut take = |wanted: Place| match built.iter().position(|(last, _)| *last == wanted) {
                Some(index) => built.swap_remove(index),
                // The memo logs calls out of their order in a history, so that replica may have gone further.
                None => (wanted, self.rebuild(wanted)),
            };
            let (own, peer) = (previous.map(&mut take), peer.map(&mut take));
            let Some((previous, mut replica)) = own else {
                built.push((place, self.make_again(place)));
                continue;
            };
            let answer = self.call_again(&mut replica, place, peer.as_ref().map(|(_, peer)| peer));
            built.extend(peer);
            match answer {
                Answer::Joined(joiner) => built.extend([(previous, replica), (place, joiner)]),
                _ => built.push((place, replica)),
            }
        }
        built.pop().expect("the last call is made last").1
    }

    #[inline]
    fn make_again(&mut self, place: Place) -> D::Replica {
        let logged = self.log.at(place);
        let Entry::Make(id) = logged.entry else { unreachable!("a replica's calls begin with its making") };
        clock::set_time(logged.time);
        self.begin_call(1);
        self.subject.driver.make(id)
    }

    #[inline(always)]
    fn call_again(&mut self, replica: &mut D::Replica, place: Place, peer: Option<&D::Replica>) -> Answered<D> {
        self.beat();
        let (Rebuilder { driver, redrawn, .. }, log) = (&mut self.subject, &self.log);
        let logged = log.at(place);
        let Entry::Call(call, _) = &logged.entry else { unreachable!("a replica is made only once") };
        clock::set_time(logged.time);
        self.work += call.cost();
        if let Call::Edit(id) = call {
            redrawn.clear();
            redrawn.follow(log.draws(logged).iter().copied());
            redrawn.tokens = Tokens::after(id.replica, logged.first_token);
        }
        driver.perform(replica, call, Operands { ops: &self.ops, peer, choices: Some(redrawn) })
    }

    /// Puts what an answer holds on the stacks. `place` is where its call was logged.
    #[inline(always)]
    fn keep(&mut self, answer: Answered<D>, place: Place) -> Answer {
        match answer {
            Answer::Done => Answer::Done,
            Answer::Declined => Answer::Declined,
            Answer::Unchanged => Answer::Unchanged,
            Answer::Op(op) => Answer::Op(self.push_op(op)),
            Answer::Ops(ops) => Answer::Ops(self.push_ops(ops)),
            Answer::Value(value) => Answer::Value(self.push_value(value)),
            Answer::Joined(joiner) => Answer::Joined(self.push_state(Slot { replica: Some(joiner), last_call: place })),
            Answer::Refused(reason) => Answer::Refused(reason),
            Answer::RefusedOwn(op, reason) => Answer::RefusedOwn(self.push_op(op), reason),
        }
    }
}

impl<D: Driver> Machine for LiveMachine<'_, D> {
    fn spawn(&mut self, id: ReplicaId) -> StateRef {
        self.begin_call(1);
        let replica = Some(self.subject.driver.make(id));
        let last_call = self.log.push(Entry::Make(id), None, None);
        self.push_state(Slot { replica, last_call })
    }

    fn fork(&mut self, state: StateRef) -> StateRef {
        let slot = &mut self.states[state.0 as usize];
        let replica = match self.subject.copy {
            Some(copy) => slot.replica.as_ref().map(copy),
            None => slot.replica.take(),
        };
        let last_call = slot.last_call;
        self.push_state(Slot { replica, last_call })
    }

    fn discard(&mut self, state: StateRef) {
        self.beat();
        self.states[state.0 as usize].replica.take();
    }

    #[inline]
    fn wake(&mut self, state: StateRef) {
        if self.state(state).replica.is_none() {
            self.states[state.0 as usize].replica = Some(self.rebuild(self.state(state).last_call));
        }
    }

    #[inline(always)]
    fn call(&mut self, state: StateRef, call: Call, mut choices: Option<&mut Choices>) -> Answer {
        let peer = if let Call::Merge(peer) = call { Some(peer) } else { None };
        peer.into_iter().for_each(|peer| self.wake(peer));
        self.wake(state);
        self.begin_call(if let Call::ApplyBatch(ops) = &call { ops.len() as u64 } else { call.cost() });
        let (own, other) = match peer {
            None => (&mut self.states[state.0 as usize], None),
            Some(peer) => {
                let both = self.states.get_disjoint_mut([state.0 as usize, peer.0 as usize]);
                let [own, other] = both.expect("no replica merges itself");
                (own, Some(&*other))
            }
        };
        let peer = other.and_then(|other| other.replica.as_ref());
        let operands = Operands { ops: &self.ops, peer, choices: choices.as_deref_mut() };
        let answer = self.subject.driver.perform(own.replica.as_mut().expect(AWAKE), &call, operands);
        if let (Call::ApplyBatch(_), Answer::Refused(_)) = (&call, &answer) {
            // Nobody can tell how much of it was applied, so the replica is rebuilt without it.
            own.replica = None;
            return self.keep(answer, 0);
        }
        let is_join = matches!(call, Call::Join(_));
        let peer = other.map(|other| other.last_call);
        let place = self.log.push(Entry::Call(call, own.last_call), peer, choices.as_deref());
        if !is_join {
            own.last_call = place;
        }
        self.keep(answer, place)
    }

    fn specification(&mut self, ancestry: &dyn Ancestry, members: &[usize], value: ValueRef) -> Result<(), String> {
        self.beat();
        self.subject.driver.specification(&self.seen(ancestry, members), self.value(value))
    }
}
