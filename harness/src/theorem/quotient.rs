//! The group that the relations found so far leave: its counters, and each op as steps of them.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::cone::cancelling;
use super::lattice::{Row, dot, hermite, shorten, shortened, smith, subtract, transposed, unit};
use super::word::Word;

#[derive(Clone, Debug)]
pub(super) struct Quotient {
    /// 0 for each ℤ, then the invariant factors.
    pub moduli: Vec<BigInt>,
    /// For each op, a step of each counter.
    pub vectors: Vec<Row>,
    relations: Vec<Row>,
}

impl Quotient {
    pub fn new(relations: &[Vec<i64>], ops: usize) -> Self {
        let relations: Vec<Row> =
            relations.iter().map(|counts| counts.iter().copied().map(BigInt::from).collect()).collect();
        let (free, finite): (Vec<_>, Vec<_>) =
            smith(&relations, ops).into_iter().partition(|(_, modulus)| modulus.is_zero());
        // The Hermite form is the basis that people expect: the first op steps the first counter up.
        let mut forms: Vec<Row> = free.into_iter().map(|(form, _)| form).collect();
        let pivots = hermite(&mut forms, ops);
        let mut moduli = vec![BigInt::zero(); forms.len()];
        for (mut form, modulus) in finite.into_iter().filter(|(_, modulus)| !modulus.is_one()) {
            for (free, &pivot) in forms.iter().zip(&pivots) {
                let times = form[pivot].div_floor(&free[pivot]);
                subtract(&mut form, &times, free);
            }
            let scale =
                form.iter().find_map(|step| step.mod_floor(&modulus).modinv(&modulus)).unwrap_or_else(BigInt::one);
            forms.push(form.iter().map(|step| (step * &scale).mod_floor(&modulus)).collect());
            moduli.push(modulus);
        }
        Self { moduli, vectors: transposed(&forms, ops), relations }
    }

    pub fn rank(&self) -> usize {
        self.moduli.iter().take_while(|modulus| modulus.is_zero()).count()
    }

    /// How many elements it has, if that is finite and fits.
    pub fn order(&self) -> Option<u64> {
        self.moduli.iter().product::<BigInt>().to_u64().filter(|&order| order > 0)
    }

    /// The steps of the ℤ counters alone.
    pub fn free(&self, op: usize) -> &[BigInt] {
        &self.vectors[op][..self.rank()]
    }

    /// Whether ops in these numbers are known to cancel.
    pub fn cancels(&self, counts: &[i64]) -> bool {
        self.moduli.iter().enumerate().all(|(counter, modulus)| {
            let steps =
                counts.iter().zip(&self.vectors).filter(|(count, vector)| **count != 0 && !vector[counter].is_zero());
            steps.map(|(count, vector)| &vector[counter] * count).sum::<BigInt>().is_multiple_of(modulus)
        })
    }

    /// The members of `ops` that each add a direction of their own.
    pub fn independent(&self, ops: &[usize]) -> Vec<usize> {
        let vectors: Vec<Row> = ops.iter().map(|&op| self.free(op).to_vec()).collect();
        hermite(&mut transposed(&vectors, self.rank()), ops.len()).into_iter().map(|place| ops[place]).collect()
    }

    /// For each op, a relation that has it and no negative count: the op together with its undo.
    pub fn undos(&self) -> Vec<Option<Row>> {
        let free: Vec<Row> = (0..self.vectors.len()).map(|op| self.free(op).to_vec()).collect();
        let forms = transposed(&self.vectors, self.moduli.len());
        let undo = |op: usize| {
            let counts = cancelling(&free, op)?;
            let finite = forms.iter().zip(&self.moduli).skip(self.rank());
            let order = finite
                .fold(BigInt::one(), |order, (form, modulus)| order.lcm(&(modulus / modulus.gcd(&dot(form, &counts)))));
            Some(counts.iter().map(|count| count * &order).collect())
        };
        (0..free.len()).map(undo).collect()
    }

    /// For each prime, a word of that order on each counter that has one. Every op must have an undo.
    pub fn prime_order_words(&self) -> Vec<(u64, Vec<Word>)> {
        let mut rest = self.moduli.last().and_then(ToPrimitive::to_u64).unwrap_or(0);
        let mut primes = Vec::new();
        while rest > 1 {
            let prime = (2..=rest.isqrt().min(1 << 20)).find(|&factor| rest.is_multiple_of(factor)).unwrap_or(rest);
            primes.push(prime);
            rest /= prime;
        }
        primes.dedup();
        let (speller, counters) = (Speller::new(self), self.moduli.len());
        let word = |prime: u64, counter: usize| {
            let (part, left_over) = self.moduli[counter].div_rem(&prime.into());
            let vector: Row = unit(counters, counter).iter().map(|one| one * &part).collect();
            left_over.is_zero().then(|| speller.spell(&vector))?
        };
        let words = |prime: u64| (prime, (self.rank()..counters).filter_map(|counter| word(prime, counter)).collect());
        primes.into_iter().map(words).collect()
    }
}

/// Finds a word for any vector of a group in which every op has an undo.
pub(super) struct Speller<'a> {
    quotient: &'a Quotient,
    undos: Vec<Row>,
    short: Vec<Row>,
    /// In Hermite form: a vector, then counts of ops that make it.
    recipes: Vec<Row>,
}

impl<'a> Speller<'a> {
    pub fn new(quotient: &'a Quotient) -> Self {
        let (ops, counters) = (quotient.vectors.len(), quotient.moduli.len());
        let made = quotient.vectors.iter().enumerate().map(|(op, vector)| [vector.clone(), unit(ops, op)].concat());
        let wraps = quotient
            .moduli
            .iter()
            .enumerate()
            .map(|(counter, modulus)| unit(counters + ops, counter).iter().map(|one| one * modulus).collect());
        let mut recipes: Vec<Row> = made.chain(wraps).collect();
        hermite(&mut recipes, counters);
        Self {
            quotient,
            undos: quotient.undos().into_iter().flatten().collect(),
            short: shortened(&quotient.relations),
            recipes,
        }
    }

    /// `None` if the word would have more than 2⁶⁴ of some op.
    pub fn spell(&self, vector: &[BigInt]) -> Option<Word> {
        if let Some(op) = self.quotient.vectors.iter().position(|step| step == vector) {
            return Some(vec![(op, 1)]);
        }
        // The ops generate the group, so recipe i makes the unit vector of counter i.
        let mut counts = vec![BigInt::zero(); self.undos.len()];
        vector
            .iter()
            .zip(&self.recipes)
            .for_each(|(times, recipe)| subtract(&mut counts, &-times, &recipe[vector.len()..]));
        shorten(&mut counts, &self.short);
        for (op, undo) in self.undos.iter().enumerate() {
            if counts[op].is_negative() {
                let times = counts[op].div_floor(&undo[op]);
                subtract(&mut counts, &times, undo);
            }
        }
        for _ in 0..100 {
            if !self.short.iter().chain(&self.undos).fold(false, |any, relation| trim(&mut counts, relation) | any) {
                break;
            }
        }
        counts
            .iter()
            .enumerate()
            .filter(|(_, count)| !count.is_zero())
            .map(|(op, count)| Some((op, count.to_u64()?)))
            .collect()
    }
}

/// Takes out as much of `relation` as makes the word shorter and leaves no count negative.
fn trim(counts: &mut Row, relation: &[BigInt]) -> bool {
    let sign = relation.iter().sum::<BigInt>().signum();
    let rooms = counts
        .iter()
        .zip(relation)
        .filter(|(_, step)| (*step * &sign).is_positive())
        .map(|(count, step)| count / step.abs());
    let times = rooms.min().unwrap_or_default() * sign;
    subtract(counts, &times, relation);
    !times.is_zero()
}
