//! Simpler variants of a history, in the order in which the shrinker tries them.

use crate::history::{Act, History, Step};
use crate::subject::{Draw, ReplicaId};

pub(super) type Variants<'a> = Box<dyn Iterator<Item = History> + 'a>;

impl History {
    pub(super) fn changed(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut variant = self.clone();
        change(&mut variant);
        variant
    }

    pub(super) fn without(&self, dropped: &[usize]) -> Self {
        let kept = self.steps.iter().enumerate().filter(|(index, _)| !dropped.contains(index));
        Self { replicas: self.replicas, steps: kept.map(|(_, step)| step.clone()).collect() }
    }

    /// The indices of the edits and undos.
    pub(super) fn makers(&self) -> Vec<usize> {
        (0..self.steps.len()).filter(|&index| self.steps[index].act.makes_ops()).collect()
    }

    /// Each draw, with its step and its position there.
    pub(super) fn draws(&self) -> Vec<(usize, usize, Draw)> {
        let of_step = |(index, step): (usize, &Step)| {
            (0..).zip(step.act.draws().to_vec()).map(move |(at, draw)| (index, at, draw))
        };
        self.steps.iter().enumerate().flat_map(of_step).collect()
    }

    pub(super) fn set_draw(&mut self, step: usize, position: usize, value: usize) {
        if let Act::Edit { draws, .. } = &mut self.steps[step].act {
            draws[position].value = value;
        }
    }

    pub(super) fn renamed(&self, rename: impl Fn(ReplicaId) -> ReplicaId) -> Self {
        self.changed(|history| {
            for step in &mut history.steps {
                step.replica = rename(step.replica);
                if let Act::Merge(from) = &mut step.act {
                    *from = rename(*from);
                }
            }
            history.fit_replicas();
        })
    }

    pub(super) fn swapped(&self, a: ReplicaId, b: ReplicaId) -> Self {
        self.renamed(|replica| {
            if replica == a {
                b
            } else if replica == b {
                a
            } else {
                replica
            }
        })
    }

    /// Gives an op to another replica. With `informed`, that one first gets what the old author had.
    pub(super) fn moved(&self, index: usize, to: ReplicaId, informed: bool) -> Self {
        let from = self.steps[index].replica;
        self.changed(|history| {
            history.replicas = history.replicas.max(to + 1);
            history.steps[index].replica = to;
            if informed {
                history
                    .steps
                    .splice(index + 1..=index, self.steps[index].act.labels().map(|label| Step::receive(from, label)));
                let had =
                    self.steps[..index].iter().filter(|step| step.replica == from).flat_map(|step| match &step.act {
                        Act::Receive(labels) => labels.clone(),
                        act => act.labels().collect(),
                    });
                history.steps.splice(index..index, had.map(|label| Step::receive(to, label)));
            }
        })
    }

    /// Ends with everyone getting everything: even replicas oldest first, odd ones newest first.
    pub(super) fn settled(&self) -> Self {
        let labels: Vec<usize> = self.steps.iter().flat_map(|step| step.act.labels()).collect();
        self.changed(|history| {
            for replica in 0..self.replicas {
                let sent = |label: &usize| {
                    let mut steps = self.steps.iter().filter(|step| step.replica == replica);
                    steps.any(|step| matches!(&step.act, Act::Receive(labels) if labels.contains(label)))
                };
                let mut due: Vec<usize> = labels.iter().copied().filter(|label| !sent(label)).collect();
                if replica % 2 == 1 {
                    due.reverse();
                }
                history.steps.extend(due.into_iter().map(|label| Step::receive(replica, label)));
            }
        })
    }
}

/// Runs of `items`, halving in length, later ones first.
fn chunks(items: Vec<usize>) -> impl Iterator<Item = Vec<usize>> {
    let lengths = std::iter::successors(Some(items.len()), |length| Some(length / 2)).take_while(|&length| length > 0);
    lengths.flat_map(move |length| items.rchunks(length).map(<[usize]>::to_vec).collect::<Vec<_>>())
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (1..count).flat_map(move |gap| (0..count - gap).map(move |first| (first, first + gap)))
}

pub(super) fn shorter(history: &History) -> Variants<'_> {
    let length = history.steps.len();
    let cuts = std::iter::successors(Some(length / 2), |cut| Some(cut / 2)).take_while(|&cut| cut > 0);
    Box::new(cuts.map(move |cut| history.changed(|history| history.steps.truncate(length - cut))))
}

pub(super) fn fewer_ops(history: &History) -> Variants<'_> {
    Box::new(chunks(history.makers()).map(|dropped| history.without(&dropped)))
}

/// For ops that cancel or need each other, such as an edit and its undo.
pub(super) fn two_fewer_ops(history: &History) -> Variants<'_> {
    let makers = history.makers();
    Box::new(pairs(makers.len()).take(500).map(move |(a, b)| history.without(&[makers[a], makers[b]])))
}

/// Without an op, later ones may have to draw differently to mean the same, or to make up for it.
pub(super) fn fewer_ops_redrawn(history: &History) -> Variants<'_> {
    let makers = Some(history.makers()).filter(|makers| makers.len() <= 16).unwrap_or_default();
    Box::new(makers.into_iter().flat_map(move |dropped| {
        let (rest, value) = (history.without(&[dropped]), history.steps[dropped].act.draws().to_vec());
        rest.draws().into_iter().flat_map(move |(step, at, draw)| {
            let sum = draw.value.saturating_add(value.get(at).map_or(0, |draw| draw.value));
            let near =
                [draw.value.saturating_sub(1), draw.value + 1, sum, sum.saturating_add(1), draw.bound - 1, 0, 1, 2];
            let values = near.into_iter().filter(|&value| value != draw.value && value < draw.bound);
            values.map(|value| rest.changed(|rest| rest.set_draw(step, at, value))).collect::<Vec<_>>()
        })
    }))
}

pub(super) fn fewer_replicas(history: &History) -> Variants<'_> {
    let dropped = (0..history.replicas).rev().map(|gone| {
        history.changed(|history| {
            history.steps.retain(|step| !step.replicas().contains(&gone));
            history.fit_replicas();
        })
    });
    let renamed = pairs(history.replicas as usize).flat_map(|(low, high)| {
        let (low, high) = (low as ReplicaId, high as ReplicaId);
        let fold = |gone, into| history.renamed(|replica| if replica == gone { into } else { replica });
        [history.swapped(low, high), fold(high, low), fold(low, high)]
    });
    let closed_up = (0..history.replicas).map(|gap| history.renamed(|replica| replica - u32::from(replica > gap)));
    let fewer_idle =
        history.changed(|history| history.replicas -= u32::from(history.steps.is_empty() && history.replicas > 1));
    Box::new(dropped.chain(closed_up).chain(renamed).chain([fewer_idle]))
}

pub(super) fn fewer_deliveries(history: &History) -> Variants<'_> {
    let others = (0..history.steps.len()).filter(|&index| history.steps[index].act.labels().is_empty());
    let thinned = history.steps.iter().enumerate().flat_map(move |(index, step)| {
        let batch = if let Act::Receive(labels) = &step.act { &labels[..] } else { &[] };
        let with = move |steps: Vec<Step>| history.changed(|history| drop(history.steps.splice(index..=index, steps)));
        let singly = batch.iter().map(|&label| Step::receive(step.replica, label)).collect();
        let lighter = (0..batch.len())
            .map(move |gone| vec![Step { act: Act::Receive([&batch[..gone], &batch[gone + 1..]].concat()), ..*step }]);
        std::iter::once(singly).chain(lighter).filter(move |_| batch.len() > 1).map(with)
    });
    // Two replicas must both go without an op to still have the same set.
    let undelivered = (0..history.op_count())
        .rev()
        .map(|label| history.changed(|history| history.steps.retain(|step| step.act != Act::Receive(vec![label]))));
    Box::new(chunks(others.collect()).map(|dropped| history.without(&dropped)).chain(thinned).chain(undelivered))
}

pub(super) fn other_authors(history: &History) -> Variants<'_> {
    Box::new(history.makers().into_iter().flat_map(move |index| {
        let others = (0..history.replicas).filter(move |&to| to != history.steps[index].replica);
        others.flat_map(move |to| [false, true].map(|informed| history.moved(index, to, informed)))
    }))
}

pub(super) fn lower_draws(history: &History) -> Variants<'_> {
    Box::new(history.draws().into_iter().filter(|(.., draw)| draw.value > 0).flat_map(
        move |(step, at, Draw { value, bound })| {
            let nearer = std::iter::successors(Some(value / 2), |gap| Some(gap / 2)).take_while(|&gap| gap > 0);
            (0..value.min(8)).chain(nearer.map(move |gap| value - gap)).flat_map(move |lower| {
                // Equal draws often name one thing, such as a key, and can only change together.
                let rename = |is_kin: &dyn Fn(usize, Draw) -> bool| {
                    history.changed(|variant| {
                        for (step, at, draw) in history.draws().into_iter().filter(|&(_, at, draw)| is_kin(at, draw)) {
                            let renamed = if draw.value == value {
                                lower
                            } else if draw.value == lower {
                                value
                            } else {
                                draw.value
                            };
                            variant.set_draw(step, at, renamed);
                        }
                    })
                };
                [
                    history.changed(|history| history.set_draw(step, at, lower)),
                    rename(&|position, draw| position == at && draw.bound == bound),
                    rename(&|_, draw| draw.bound == bound),
                ]
            })
        },
    ))
}

/// The same steps in an order that reads better.
pub(super) fn tidier(history: &History) -> Variants<'_> {
    Box::new((1..history.steps.len()).map(|index| history.changed(|history| history.steps.swap(index - 1, index))))
}
