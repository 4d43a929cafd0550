//! The paper's equivalence of two CRDTs, built from their groups as in Proposition 3, and then tested.

use std::collections::{HashMap, HashSet, VecDeque};

use super::quotient::Speller;
use super::word::{length, letters};
use super::{Classifier, ClassifyError, Group, Word};
use crate::subject::{Decisions, FiniteOps, Rng, guarded};

const ROUNDS: usize = 200;
/// Applications of ops that the tests may spend. Where translations are long, they do fewer rounds.
const TEST_BUDGET: u64 = 20_000_000;
/// How many states φ searches for the one that it is asked about.
const PHI_STATES: usize = 100_000;

/// Whether two models are one data structure in two representations.
pub fn equivalent<'a, A: FiniteOps, B: FiniteOps>(
    first: &'a A,
    second: &'a B,
) -> Result<Equivalence<'a, A, B>, NotEquivalent> {
    Classifier::new().equivalent(first, second)
}

/// The maps φ, ψ and ψ′ between two models. It prints as the maps, and how they were tested.
pub struct Equivalence<'a, A: FiniteOps, B: FiniteOps> {
    first: Half<'a, A>,
    second: Half<'a, B>,
    pub(crate) groups: [Group; 2],
    /// For each model, each of its ops in the other's.
    pub(crate) translations: [Vec<Word>; 2],
    pub(crate) rounds: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum Obstacle {
    /// `which` is 0 for the first model.
    NoGroup {
        which: usize,
        error: ClassifyError,
        other_has_one: bool,
    },
    Differ(Box<[Group; 2]>),
    /// What the maps were seen to get wrong.
    Untrue(&'static str),
}

/// Why [`equivalent`] gives no maps. It prints as the reason.
#[derive(Clone)]
pub struct NotEquivalent(pub(crate) Obstacle);

impl NotEquivalent {
    /// `true` where the theorem cannot tell: a classification is undecided, or neither model is a group.
    pub fn is_undecided(&self) -> bool {
        match &self.0 {
            Obstacle::NoGroup { error, other_has_one, .. } => error.failed_axiom().is_none() || !other_has_one,
            Obstacle::Differ(_) => false,
            Obstacle::Untrue(_) => true,
        }
    }
}

impl Classifier {
    /// Whether two models are one data structure in two representations.
    pub fn equivalent<'a, A: FiniteOps, B: FiniteOps>(
        &self,
        first: &'a A,
        second: &'a B,
    ) -> Result<Equivalence<'a, A, B>, NotEquivalent> {
        let groups = match (self.classify(first), self.classify(second)) {
            (Ok(a), Ok(b)) if a.quotient.moduli == b.quotient.moduli => [a, b],
            (Ok(a), Ok(b)) => return Err(NotEquivalent(Obstacle::Differ(Box::new([a, b])))),
            (Err(error), other) => {
                return Err(NotEquivalent(Obstacle::NoGroup { which: 0, error, other_has_one: other.is_ok() }));
            }
            (Ok(_), Err(error)) => {
                return Err(NotEquivalent(Obstacle::NoGroup { which: 1, error, other_has_one: true }));
            }
        };
        let translate = |from: &Group, to: &Group| {
            let speller = Speller::new(&to.quotient);
            let words = from
                .quotient
                .vectors
                .iter()
                .map(|vector| speller.spell(vector).filter(|word| length(word) < TEST_BUDGET / 100));
            words
                .collect::<Option<Vec<Word>>>()
                .ok_or(NotEquivalent(Obstacle::Untrue("a translation is too long to test")))
        };
        let translations = [translate(&groups[0], &groups[1])?, translate(&groups[1], &groups[0])?];
        let (first, second) =
            (Half { model: first, ops: first.operations() }, Half { model: second, ops: second.operations() });
        let mut maps = Equivalence { first, second, groups, translations, rounds: 0 };
        maps.rounds = guarded(|| maps.test())
            .unwrap_or(Err("a model panicked"))
            .map_err(|why| NotEquivalent(Obstacle::Untrue(why)))?;
        Ok(maps)
    }
}

struct Half<'a, M: FiniteOps> {
    model: &'a M,
    ops: Vec<M::Op>,
}

impl<M: FiniteOps> Half<'_, M> {
    fn spell(&self, word: &Word) -> Vec<M::Op> {
        letters(word).map(|op| self.ops[op].clone()).collect()
    }

    fn apply(&self, state: &mut M::State, word: &Word) -> Result<(), &'static str> {
        letters(word)
            .try_for_each(|op| self.model.apply(state, &self.ops[op]))
            .map_err(|_| "a translated op was refused")
    }

    /// The key of a replica that gets `words` in an order of its own.
    fn shuffled_end(&self, words: &mut [Word], rng: &mut Rng) -> Result<M::Key, &'static str> {
        (1..words.len()).for_each(|last| words.swap(last, rng.below(last + 1)));
        let mut state = self.model.initial();
        words.iter().try_for_each(|word| self.apply(&mut state, word))?;
        Ok(self.model.key(&state))
    }

    /// The state of `other` that stands for `state`: where the translation of a way to it leads.
    fn image<N: FiniteOps>(&self, state: &M::State, other: &Half<'_, N>, translation: &[Word]) -> Option<N::State> {
        let (wanted, mut known) = (self.model.key(state), HashSet::new());
        let mut queue = VecDeque::from([(self.model.initial(), other.model.initial())]);
        while let Some((here, there)) = queue.pop_front().filter(|_| known.len() < PHI_STATES) {
            if self.model.key(&here) == wanted {
                return Some(there);
            }
            for (op, word) in self.ops.iter().zip(translation) {
                let mut next = here.clone();
                if self.model.apply(&mut next, op).is_ok() && known.insert(self.model.key(&next)) {
                    let mut image = there.clone();
                    other.apply(&mut image, word).ok()?;
                    queue.push_back((next, image));
                }
            }
        }
        None
    }
}

impl<A: FiniteOps, B: FiniteOps> Equivalence<'_, A, B> {
    /// The group that the two share, with the first model's ops.
    pub fn group(&self) -> &Group {
        &self.groups[0]
    }

    /// φ: the second model's state that stands for `state`. `None` if it is not among the 100,000
    /// states nearest to the initial one.
    pub fn phi(&self, state: &A::State) -> Option<B::State> {
        self.first.image(state, &self.second, &self.translations[0])
    }

    /// φ⁻¹, with the same limit.
    pub fn phi_inverse(&self, state: &B::State) -> Option<A::State> {
        self.second.image(state, &self.first, &self.translations[1])
    }

    /// ψ: the second model's ops for the first's op number `op`. `None` if it has no such op.
    pub fn psi(&self, op: usize) -> Option<Vec<B::Op>> {
        self.translations[0].get(op).map(|word| self.second.spell(word))
    }

    /// ψ′: the first model's ops for the second's op number `op`. `None` if it has no such op.
    pub fn psi_prime(&self, op: usize) -> Option<Vec<A::Op>> {
        self.translations[1].get(op).map(|word| self.first.spell(word))
    }

    /// Each round is a network on which both kinds of replica make ops and translate the other's.
    /// The three conditions hold just if the pairs of states met on the way, starting with the two
    /// initial ones, are one to one.
    fn test(&self) -> Result<usize, &'static str> {
        let (first, second) = (&self.first, &self.second);
        let forward = self.translations[0].iter().enumerate().map(|(op, word)| (vec![(op, 1)], word.clone()));
        let backward = self.translations[1].iter().enumerate().map(|(op, word)| (word.clone(), vec![(op, 1)]));
        let messages: Vec<(Word, Word)> = forward.chain(backward).collect();
        let (mut rng, mut spent, mut rounds) = (Rng::new(0), 0, 0);
        let (mut in_first, mut in_second) = (HashMap::new(), HashMap::new());
        while rounds < ROUNDS && spent < TEST_BUDGET {
            let count = if messages.is_empty() { 0 } else { 1 + rng.below(24) };
            let sent: Vec<&(Word, Word)> = (0..count).map(|_| &messages[rng.below(messages.len())]).collect();
            let (mut a, mut b) = (first.model.initial(), second.model.initial());
            for (mine, theirs) in std::iter::once(&(Word::new(), Word::new())).chain(sent.iter().copied()) {
                first.apply(&mut a, mine)?;
                second.apply(&mut b, theirs)?;
                spent += 3 * (length(mine) + length(theirs));
                let pair = in_first.len();
                if in_first.entry(first.model.key(&a)).or_insert(pair)
                    != in_second.entry(second.model.key(&b)).or_insert(pair)
                {
                    return Err("φ is not one to one, so one model has a relation that classification missed");
                }
            }
            let (mut mine, mut theirs): (Vec<Word>, Vec<Word>) = sent.into_iter().cloned().unzip();
            for _ in 0..2 {
                let agree = first.shuffled_end(&mut mine, &mut rng)? == first.model.key(&a)
                    && second.shuffled_end(&mut theirs, &mut rng)? == second.model.key(&b);
                agree.then_some(()).ok_or("replicas on a mixed network diverged")?;
            }
            rounds += 1;
        }
        Ok(rounds)
    }
}
