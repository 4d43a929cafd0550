//! Fact 3.

use super::inverses::with_inverses;
use super::{Observer, PAPER, either};
use crate::laws::{Checked, Definition, StateTrial};

pub(in crate::laws) static LAW: Definition = Definition {
    statement: "what can be undone once can be undone twice (Fact 3)",
    check: Some(|trial| either(trial, check, observed)),
    ..PAPER
};

fn check(trial: &mut StateTrial<'_>) -> Checked {
    with_inverses(trial, |trial, s, a, undo| trial.demand_ok(s, &[a, undo], &[a, undo, undo]).map(drop))
}

fn observed(observer: &mut Observer<'_, '_>) -> Checked {
    observer.each_pair(|observer, pair| {
        let (a, undo) = (("a", &pair.a[..]), ("a⁻¹", &pair.undo[..]));
        observer.demand_ok(&pair.s, &[a, undo], &[a, undo, undo])
    })
}
