//! Variants of a network's history, where those of replicas do not fit: a peer that takes no step still counts.

use super::reduce::{Variants, chunks, pairs};
use crate::history::{History, Kind, Step};
use crate::subject::ReplicaId;

/// A history with more steps than this has too many pairs and stretches of them to try.
const FEW_STEPS: usize = 24;

fn is_fault(step: &Step) -> bool {
    (step.kind.rules().is_fault)(step)
}

fn few_steps(history: &History) -> usize {
    if history.steps.len() <= FEW_STEPS { history.steps.len() } else { 0 }
}

pub(super) fn fewer_steps(history: &History) -> Variants<'_> {
    let last = history.steps.len().saturating_sub(1);
    let before_last = chunks((0..last).collect()).map(|dropped| history.without(&dropped));
    Box::new(before_last.chain([history.without(&[last])]))
}

/// A file whose seed is 0 shows that the failure does not depend on ids.
pub(super) fn without_seed(history: &History) -> Variants<'_> {
    Box::new((history.seed != 0).then(|| history.changed(|history| history.seed = 0)).into_iter())
}

/// For steps that need each other, such as a cut and the next connection.
pub(super) fn two_fewer_steps(history: &History) -> Variants<'_> {
    Box::new(pairs(few_steps(history)).map(|(a, b)| history.without(&[a, b])))
}

/// With one step in which everything arrives, in place of a stretch that has no edit.
pub(super) fn settled_stretches(history: &History) -> Variants<'_> {
    let stretches = pairs(few_steps(history)).map(|(first, last)| first..last + 1);
    let singles =
        (0..history.steps.len()).filter(|&index| is_fault(&history.steps[index])).map(|index| index..index + 1);
    let editless =
        stretches.chain(singles).filter(|stretch| !history.steps[stretch.clone()].iter().any(Step::is_for_ops));
    Box::new(editless.flat_map(|stretch| {
        [Kind::Settle, Kind::Heal]
            .map(|kind| history.changed(|history| drop(history.steps.splice(stretch.clone(), [Step::new(0, kind)]))))
    }))
}

/// Without a peer, whose steps go too or go to another; or with two peers in each other's place.
pub(super) fn fewer_peers(history: &History) -> Variants<'_> {
    let closed_up = |history: History, gone: ReplicaId| History {
        replicas: history.replicas - 1,
        ..history.renamed(|peer| peer - u32::from(peer > gone))
    };
    let removable = if history.replicas > 2 { history.replicas } else { 0 };
    let dropped = (0..removable).rev().flat_map(move |gone| {
        let stays = move |step: &Step| step.kind.is_of_a_whole_network() || step.replicas() >> gone & 1 == 0;
        let heirs = (0..history.replicas).filter(move |&heir| heir != gone);
        let inherited = heirs.map(move |heir| history.renamed(|peer| if peer == gone { heir } else { peer }));
        [history.changed(|history| history.steps.retain(stays))]
            .into_iter()
            .chain(inherited)
            .map(move |rest| closed_up(rest, gone))
    });
    let swaps = pairs(history.replicas as usize).map(|(a, b)| history.swapped(a as ReplicaId, b as ReplicaId));
    Box::new(dropped.chain(swaps))
}
