//! Simpler variants of a history, in the order in which the shrinker tries them.

use crate::history::{History, Kind, OpSet, Step};
use crate::subject::{Draw, ReplicaId};

pub(super) type Variants<'a> = Box<dyn Iterator<Item = History> + 'a>;

impl History {
    /// `dropped` is in order.
    pub(super) fn without(&self, dropped: &[usize]) -> Self {
        let kept = self.steps.iter().enumerate().filter(|(index, _)| dropped.binary_search(index).is_err());
        Self { steps: kept.map(|(_, step)| step.clone()).collect(), ..*self }
    }

    /// The indices of the edits and undos.
    pub(super) fn makers(&self) -> Vec<usize> {
        (0..self.steps.len()).filter(|&index| self.steps[index].is_for_ops()).collect()
    }

    /// Each draw, with its step and its position there.
    pub(super) fn draws(&self) -> Vec<(usize, usize, Draw)> {
        let of_step =
            |(index, step): (usize, &Step)| (0..).zip(step.draws.clone()).map(move |(at, draw)| (index, at, draw));
        self.steps.iter().enumerate().flat_map(of_step).collect()
    }

    pub(super) fn set_draw(&mut self, step: usize, position: usize, value: usize) {
        self.steps[step].draws[position].value = value;
    }

    /// With other numbers for its replicas. A step of a whole network has no replica.
    pub(super) fn renamed(&self, rename: impl Fn(ReplicaId) -> ReplicaId) -> Self {
        self.changed(|history| {
            for step in history.steps.iter_mut().filter(|step| !step.kind.is_of_a_whole_network()) {
                (step.replica, step.peer) = (rename(step.replica), step.peer.map(&rename));
            }
        })
    }

    pub(super) fn swapped(&self, a: ReplicaId, b: ReplicaId) -> Self {
        self.renamed(|old| [(a, b), (b, a)].into_iter().find(|pair| pair.0 == old).map_or(old, |(_, new)| new))
    }

    /// How many times one op saw another.
    pub(super) fn sightings(&self) -> usize {
        let mut had = vec![OpSet::default(); self.replicas as usize];
        let mut sightings = 0;
        for step in &self.steps {
            let brought = step.peer.map(|peer| had[peer as usize].clone()).unwrap_or_default();
            let mine = &mut had[step.replica as usize];
            mine.add_all(&brought);
            let received = step.ops.iter().copied().filter(|_| step.kind == Kind::Receive);
            received.for_each(|label| mine.insert(label));
            for label in step.labels.clone() {
                sightings += mine.iter().count();
                mine.insert(label);
            }
        }
        sightings
    }

    fn replaced(&self, index: usize, steps: Vec<Step>) -> Self {
        self.changed(|history| drop(history.steps.splice(index..=index, steps)))
    }

    /// Gives an op to another replica. With `informed`, that one first gets what the old author had.
    pub(super) fn moved(&self, index: usize, to: ReplicaId, informed: bool) -> Self {
        let (step, mut steps) = (&self.steps[index], Vec::new());
        if informed {
            steps.extend(self.had_before(index)[step.replica as usize].iter().map(|&label| Step::receive(to, label)));
        }
        steps.push(Step { replica: to, ..step.clone() });
        if informed {
            steps.extend(step.labels.clone().map(|label| Step::receive(step.replica, label)));
        }
        Self { replicas: self.replicas.max(to + 1), ..self.replaced(index, steps) }
    }
}

/// Runs of `items`, halving in length, later ones first.
pub(super) fn chunks(items: Vec<usize>) -> impl Iterator<Item = Vec<usize>> {
    let lengths = std::iter::successors(Some(items.len()), |length| Some(length / 2)).take_while(|&length| length > 0);
    lengths.flat_map(move |length| items.rchunks(length).map(<[usize]>::to_vec).collect::<Vec<_>>())
}

pub(super) fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (1..count).flat_map(move |gap| (0..count - gap).map(move |first| (first, first + gap)))
}

/// Without a half, a quarter or an eighth of its steps. Few tries take most of a long history away.
pub(super) fn fewer_stretches(history: &History) -> Variants<'_> {
    let is_large = |stretch: &Vec<usize>| 8 * (stretch.len() + 1) > history.steps.len() && stretch.len() > 1;
    Box::new(chunks((0..history.steps.len()).collect()).filter(is_large).map(|dropped| history.without(&dropped)))
}

/// All at once, since a menu with impossible edits leaves many, and they seldom matter.
pub(super) fn without_attempts(history: &History) -> Variants<'_> {
    let is_attempt = |step: &Step| step.kind == Kind::Edit && step.labels.is_empty();
    Box::new(std::iter::once(history.changed(|history| history.steps.retain(|step| !is_attempt(step)))))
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
        let (rest, value) = (history.without(&[dropped]), history.steps[dropped].draws.clone());
        rest.draws().into_iter().flat_map(move |(step, at, draw)| {
            let sum = draw.value.saturating_add(value.get(at).map_or(0, |draw| draw.value));
            let near =
                [draw.value.saturating_sub(1), draw.value + 1, sum, sum.saturating_add(1), draw.bound - 1, 0, 1, 2];
            let values = near.into_iter().filter(|&value| value != draw.value && value < draw.bound);
            values.map(|value| rest.changed(|rest| rest.set_draw(step, at, value))).collect::<Vec<_>>()
        })
    }))
}

/// Without an op, a place in a list may have to be one or two lower to mean the same. Only a draw whose
/// range is not always the same can be such a place.
pub(super) fn fewer_ops_shifted(history: &History) -> Variants<'_> {
    let makers = Some(history.makers()).filter(|makers| makers.len() <= 16).unwrap_or_default();
    let draws = history.draws();
    Box::new(makers.into_iter().flat_map(move |dropped| {
        let varies = |at: usize, bound: usize| {
            at > 0 && draws.iter().any(|(_, other, draw)| *other == at && draw.bound != bound)
        };
        let rest = history.without(&[dropped]);
        let later = rest.draws().into_iter().filter(|&(step, at, draw)| step >= dropped && varies(at, draw.bound));
        let lower =
            later.flat_map(|(step, at, draw)| (1..=draw.value.min(2)).map(move |less| (step, at, draw.value - less)));
        lower.map(|(step, at, value)| rest.changed(|rest| rest.set_draw(step, at, value))).collect::<Vec<_>>()
    }))
}

pub(super) fn fewer_replicas(history: &History) -> Variants<'_> {
    let without = |gone: u32| history.changed(|history| history.steps.retain(|step| step.replicas() >> gone & 1 == 0));
    let dropped = (0..history.replicas).rev().map(without);
    let renamed = pairs(history.replicas as usize).flat_map(|(low, high)| {
        let (low, high) = (low as ReplicaId, high as ReplicaId);
        let fold = |gone, into| history.renamed(|replica| if replica == gone { into } else { replica });
        [history.swapped(low, high), fold(high, low), fold(low, high)]
    });
    let closed_up = (0..history.replicas).map(|gap| history.renamed(|replica| replica - u32::from(replica > gap)));
    let fewer_idle =
        history.changed(|history| history.replicas -= u32::from(history.steps.is_empty() && history.replicas > 1));
    let all_there = history.changed(|history| history.absent = 0);
    Box::new(dropped.chain(closed_up).chain(renamed).map(History::fitted).chain([fewer_idle, all_there]))
}

/// Without whole kinds of side step, which a failure mostly does not need.
pub(super) fn fewer_kinds(history: &History) -> Variants<'_> {
    let kinds = Kind::all().filter(|&kind| kind.is_side_step() && history.has(kind));
    Box::new(kinds.map(|kind| history.changed(|history| history.steps.retain(|step| step.kind != kind))))
}

pub(super) fn fewer_deliveries(history: &History) -> Variants<'_> {
    let is_other = |&index: &usize| !history.steps[index].is_for_ops() || history.steps[index].labels.is_empty();
    let others = chunks((0..history.steps.len()).filter(is_other).collect()).map(|dropped| history.without(&dropped));
    let thinned = (0..history.steps.len()).flat_map(|index| thinner_batches(history, index));
    // Two replicas must both go without an op to still have the same set.
    let undelivered = (0..history.op_count()).rev().map(|label| {
        history.changed(|history| history.steps.retain(|step| step.kind != Kind::Receive || step.ops[..] != [label]))
    });
    Box::new(others.chain(thinned).chain(undelivered))
}

/// If this step is a batch: its ops one by one, then the batch without each of them.
fn thinner_batches(history: &History, index: usize) -> impl Iterator<Item = History> {
    let step = &history.steps[index];
    let length = if step.kind == Kind::Receive && step.ops.len() > 1 { step.ops.len() } else { 0 };
    let singly = (length > 0).then(|| step.ops.iter().map(|&label| Step::receive(step.replica, label)).collect());
    let lighter = (0..length).map(|gone| {
        let mut lighter = step.clone();
        lighter.ops.remove(gone);
        vec![lighter]
    });
    singly.into_iter().chain(lighter).map(move |steps| history.replaced(index, steps))
}

/// With deliveries in the place of a step that takes in another replica's whole state.
pub(super) fn fewer_whole_states(history: &History) -> Variants<'_> {
    Box::new(history.steps.iter().enumerate().filter_map(|(index, step)| {
        let peer = step.peer?;
        let had = history.had_before(index);
        let brought = had[peer as usize].iter().filter(|label| !had[step.replica as usize].contains(label));
        Some(history.replaced(index, brought.map(|&label| Step::receive(step.replica, label)).collect()))
    }))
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

/// With one more read, or with all.
pub(super) fn more_reads(history: &History) -> Variants<'_> {
    let unread = (0..history.steps.len()).filter(|&index| history.steps[index].is_unread);
    let one_more = unread.map(|index| history.changed(|history| history.steps[index].is_unread = false));
    let at_start = history.changed(|history| history.starts_unread = false);
    Box::new([history.with_reads_skipped(false), at_start].into_iter().chain(one_more))
}

/// The same steps in an order that reads better.
pub(super) fn tidier(history: &History) -> Variants<'_> {
    Box::new((1..history.steps.len()).map(|index| history.changed(|history| history.steps.swap(index - 1, index))))
}

/// Each step as its kind would simplify it.
pub(super) fn simpler_steps(history: &History) -> Variants<'_> {
    Box::new(history.steps.iter().enumerate().flat_map(move |(index, step)| {
        (step.kind.rules().simpler)(step).into_iter().map(move |simpler| history.replaced(index, vec![simpler]))
    }))
}
