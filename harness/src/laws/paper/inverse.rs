//! Fact 5.

use super::CONTINUATION;
use super::inverses::with_inverses;
use super::{Observer, PAPER, either};
use crate::laws::{Checked, Definition, StateTrial};

pub(in crate::laws) static LAW: Definition = Definition {
    statement: "an op and its undo, in either order, leave the state as it was (Fact 5)",
    check: Some(|trial| either(trial, check, observed)),
    ..PAPER
};

fn check(trial: &mut StateTrial<'_>) -> Checked {
    with_inverses(trial, |trial, s, a, undo| {
        trial.demand_equal(s, &[], &[a, undo])?;
        trial.demand_equal(s, &[], &[undo, a])
    })
}

fn observed(observer: &mut Observer<'_, '_>) -> Checked {
    observer.each_pair(|observer, pair| {
        let (a, undo) = (("a", &pair.a[..]), ("a⁻¹", &pair.undo[..]));
        if observer.is_ok(&pair.s, &[a])? {
            observer.demand_equal(&pair.s, &[], &[a, undo], CONTINUATION)?;
            observer.demand_equal(&pair.s, &[], &[undo, a], CONTINUATION)?;
            observer.count_case();
        }
        Ok(())
    })
}
