//! The price that a set pays for undo.

use crate::laws::{SEARCH_REPEATS, Setup};
use crate::subject::{Choices, Copyable, OpId, OpRef, StateRef, Walk, guarded};

/// How many pairs of a state and an op are tried.
const PROBES: usize = 24;

/// The three cases of the paper's trade-off. Every set CRDT is in at least one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::Display)]
#[non_exhaustive]
pub enum TradeOff {
    /// Some op has no undo, as in the OR-Set.
    #[strum(to_string = "some op has no undo")]
    SomeOpHasNoUndo,
    /// There are more states than values, as where a PN-Set holds an element −1 times.
    #[strum(to_string = "there are extra states, which differ and yet read the same")]
    ExtraStates,
    /// Every op that was tried comes round when it is repeated, as in the T-Set.
    #[strum(to_string = "every op tried is cyclic, so that repeating it undoes it")]
    EveryOpIsCyclic,
}

/// The case of a model whose ops all have an undo. A counter, which is no set, is in neither.
pub(crate) fn undoable_trade_off(setup: &Setup<'_>) -> Option<TradeOff> {
    let judge = || {
        let mut machine = setup.subject.machine(None);
        let machine = machine.copyable()?;
        let orbits: Vec<Orbit> = probes(machine).into_iter().map(|(state, op)| orbit(machine, state, op)).collect();
        if orbits.contains(&Orbit::ReadsAlike) {
            Some(TradeOff::ExtraStates)
        } else {
            (!orbits.is_empty() && !orbits.contains(&Orbit::Endless)).then_some(TradeOff::EveryOpIsCyclic)
        }
    };
    guarded(judge).ok().flatten()
}

/// The first ops that can be made, breadth first, each with the state that it was made in.
fn probes(machine: &mut dyn Copyable) -> Vec<(StateRef, OpRef)> {
    let (mut states, mut probes) = (vec![machine.spawn(0)], Vec::new());
    let (mut walk, mut choices, mut next) = (Walk::default(), Choices::default(), 0);
    while let Some(&state) = states.get(next).filter(|_| probes.len() < PROBES) {
        next += 1;
        walk.restart();
        let mut more = true;
        while more && probes.len() < 4 * PROBES {
            walk.load(&mut choices);
            let op = machine.prepare(state, OpId { replica: 0, seq: next as u32 }, &mut choices);
            more = walk.advance(&choices);
            if let Some((op, Ok(after))) = op.map(|op| (op, machine.step(state, op))) {
                probes.push((state, op));
                states.push(after);
            }
        }
    }
    probes
}

#[derive(PartialEq)]
enum Orbit {
    Cycle,
    /// The op does not come round, and passes two states in a row that read the same.
    ReadsAlike,
    Endless,
}

fn orbit(machine: &mut dyn Copyable, start: StateRef, op: OpRef) -> Orbit {
    let (mark, state) = (machine.mark(), machine.copy(start));
    let (mut value, mut orbit) = (machine.read(state), Orbit::Endless);
    // Once extra states are seen, only a short cycle could still explain them.
    for repeat in 0..SEARCH_REPEATS {
        if machine.apply(state, op).is_err() || (orbit == Orbit::ReadsAlike && repeat > 64) {
            break;
        } else if machine.same(state, start) {
            orbit = Orbit::Cycle;
            break;
        }
        let earlier = std::mem::replace(&mut value, machine.read(state));
        if machine.equal_values(earlier, value) {
            orbit = Orbit::ReadsAlike;
        }
    }
    machine.release(mark);
    orbit
}
