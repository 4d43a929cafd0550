//! Fact 4.

use super::inverses::with_inverses;
use super::{Observer, PAPER, either};
use crate::laws::{Checked, Definition, StateTrial};

pub(in crate::laws) static LAW: Definition = Definition {
    statement: "an undo applies even before the op that it undoes (Fact 4)",
    check: Some(|trial| either(trial, check, observed)),
    ..PAPER
};

fn check(trial: &mut StateTrial<'_>) -> Checked {
    with_inverses(trial, |trial, s, a, undo| trial.demand_ok(s, &[a, undo], &[undo]).map(drop))
}

fn observed(observer: &mut Observer<'_, '_>) -> Checked {
    observer.each_pair(|observer, pair| {
        let (a, undo) = (("a", &pair.a[..]), ("a⁻¹", &pair.undo[..]));
        observer.demand_ok(&pair.s, &[a, undo], &[undo])
    })
}
