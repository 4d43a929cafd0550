//! `classify` and `equivalent`, on models that hide their groups and on models that have none.

use crdtcheck::{Choices, Classifier, FiniteOps, Law, Model, OpId, Refused, classify, equivalent};

use crate::toys::assert_says;

/// Each op is a vector of steps. The state is their sum, scrambled.
#[derive(Clone, Debug)]
struct Vectors {
    /// 0 for ℤ.
    moduli: Vec<i64>,
    ops: Vec<Vec<i64>>,
    /// What becomes of a counter after a step; `None` refuses the op.
    limit: fn(i64) -> Option<i64>,
}

fn vectors(moduli: &[i64], ops: &[&[i64]]) -> Vectors {
    Vectors { moduli: moduli.to_vec(), ops: ops.iter().map(|op| op.to_vec()).collect(), limit: Some }
}

/// Its own inverse.
fn scrambled(counter: i64) -> i64 {
    (counter ^ 0x5A5A_5A5A_5A5A_5A5A).reverse_bits()
}

impl Model for Vectors {
    type State = Vec<i64>;
    type Op = usize;
    type Value = Vec<i64>;

    fn initial(&self) -> Vec<i64> {
        vec![scrambled(0); self.moduli.len()]
    }

    fn prepare(&self, _: &Vec<i64>, _: OpId, choices: &mut Choices) -> Option<usize> {
        choices.below(self.ops.len())
    }

    fn apply(&self, state: &mut Vec<i64>, op: &usize) -> Result<(), Refused> {
        let step = |((counter, step), &modulus): ((&i64, &i64), &i64)| {
            let sum = scrambled(*counter) + step;
            (self.limit)(sum.checked_rem_euclid(modulus).unwrap_or(sum)).map(scrambled)
        };
        *state = state
            .iter()
            .zip(&self.ops[*op])
            .zip(&self.moduli)
            .map(step)
            .collect::<Option<_>>()
            .ok_or(Refused::new("limit"))?;
        Ok(())
    }

    fn value(&self, state: &Vec<i64>) -> Vec<i64> {
        state.clone()
    }
}

impl FiniteOps for Vectors {
    type Key = Vec<i64>;

    fn operations(&self) -> Vec<usize> {
        (0..self.ops.len()).collect()
    }

    fn key(&self, state: &Vec<i64>) -> Vec<i64> {
        state.clone()
    }
}

/// A group of rank up to 3 with random torsion, behind mixed and redundant generators.
fn hidden(rng: &mut fastrand::Rng) -> (usize, Vec<u64>, Vectors) {
    let rank = rng.usize(..=3);
    let torsion: Vec<i64> = (0..rng.usize(..=2))
        .scan(1, |factor, _| Some(*factor * rng.i64(2..=6)).inspect(|next| *factor = *next))
        .collect();
    let size = rank + torsion.len();
    let mut ops: Vec<Vec<i64>> =
        (0..size).map(|op| (0..size).map(|counter| i64::from(op == counter)).collect()).collect();
    let mixed =
        |a: &[i64], b: &[i64], times: i64| -> Vec<i64> { a.iter().zip(b).map(|(a, b)| a + times * b).collect() };
    for _ in 0..if size > 1 { 2 * size } else { 0 } {
        let (a, ahead) = (rng.usize(..size), rng.usize(1..size));
        ops[a] = mixed(&ops[a], &ops[(a + ahead) % size], rng.i64(-2..=2));
    }
    // One op against all the others gives each of them an undo.
    ops.push(ops.iter().fold(vec![0; size], |sum, op| mixed(&sum, op, -rng.i64(1..=2))));
    for _ in 0..rng.usize(..3) {
        ops.push(mixed(&ops[rng.usize(..ops.len())], &ops[rng.usize(..ops.len())], rng.i64(-2..=2)));
    }
    rng.shuffle(&mut ops);
    (
        rank,
        torsion.iter().map(|&factor| factor as u64).collect(),
        Vectors { moduli: [vec![0; rank], torsion].concat(), ops, limit: Some },
    )
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn hidden_groups_are_recovered() {
    for seed in 0..16 {
        let (rank, torsion, model) = hidden(&mut fastrand::Rng::with_seed(seed));
        let group = classify(&model).unwrap_or_else(|error| panic!("seed {seed}: {model:?}\n{error}"));
        assert_eq!(
            (group.rank(), group.torsion(), group.is_exact()),
            (rank, &torsion[..], rank == 0),
            "seed {seed}: {model:?}"
        );
        let moduli: Vec<i128> =
            std::iter::repeat_n(0, rank).chain(torsion.iter().map(|&factor| factor.into())).collect();
        for (raised, word) in group.raises().iter().enumerate() {
            for (counter, &modulus) in moduli.iter().enumerate() {
                let sum: i128 = word.iter().map(|&(op, times)| group.vectors()[op][counter] * i128::from(times)).sum();
                assert_eq!(
                    sum.checked_rem_euclid(modulus).unwrap_or(sum),
                    i128::from(counter == raised),
                    "seed {seed}"
                );
            }
        }
    }
}

#[test]
#[ignore = "takes a minute in a release build"]
fn nearly_all_of_400_hidden_groups_are_recovered_and_no_miss_is_called_exact() {
    let misses = (0..400).filter(|&seed| {
        let (rank, torsion, model) = hidden(&mut fastrand::Rng::with_seed(seed));
        let group = classify(&model).unwrap();
        let is_miss = (group.rank(), group.torsion()) != (rank, &torsion[..]);
        assert!(!is_miss || (!group.is_exact() && group.rank() > rank), "seed {seed}");
        is_miss
    });
    assert_eq!(misses.count(), 7);
}

#[test]
fn long_relations_are_found() {
    let name = |model: Vectors| classify(&model).unwrap().name();
    assert_eq!(name(vectors(&[0], &[&[1009], &[-1013]])), "ℤ");
    assert_eq!(name(vectors(&[0], &[&[10_007], &[-9973]])), "ℤ");
    assert_eq!(name(vectors(&[65_536], &[&[1], &[-1]])), "ℤ₆₅₅₃₆");
    assert_eq!(name(vectors(&[0, 0, 6], &[&[1, 0, 0], &[0, 1, 0], &[-1, -1, 1], &[0, 0, 1]])), "ℤ² ⊕ ℤ₆");
    assert_eq!(name(vectors(&[], &[])), "0");
}

#[test]
fn a_counter_that_does_not_wrap_in_time_says_how_long_it_was_watched() {
    let group = Classifier::new().steps(1000).classify(&vectors(&[1 << 20], &[&[1], &[-1]])).unwrap();
    assert_eq!((group.rank(), group.is_exact()), (1, false));
    assert_says(group, "within 1,000 steps");
}

#[test]
#[ignore = "slow: .ci/slow runs it"]
fn sets_of_32_elements_are_not_enumerated() {
    let unit = |element: usize, step: i64| (0..32).map(|counter| if counter == element { step } else { 0 }).collect();
    let toggles = Vectors { moduli: vec![2; 32], ops: (0..32).map(|element| unit(element, 1)).collect(), limit: Some };
    let group = classify(&toggles).unwrap();
    assert_eq!((group.rank(), group.torsion(), group.is_exact()), (0, &[2; 32][..], false));
    let counts = Vectors {
        moduli: vec![0; 32],
        ops: (0..64).map(|op| unit(op / 2, 1 - op as i64 % 2 * 2)).collect(),
        limit: Some,
    };
    assert_eq!(classify(&counts).unwrap().name(), "ℤ³²");
}

#[test]
fn what_is_no_group_says_which_axiom_fails() {
    let up_and_down = vectors(&[0], &[&[1], &[-1]]);
    let cases = [
        (Vectors { limit: |count| Some(count.min(100)), ..up_and_down.clone() }, Some(Law::Commutativity)),
        (Vectors { limit: |count| Some(count).filter(|&count| count >= 0), ..up_and_down }, Some(Law::Commutativity)),
        (Vectors { limit: |count| Some(count.min(100)), ..vectors(&[0], &[&[1]]) }, Some(Law::Undoability)),
        (vectors(&[0], &[&[1]]), None),
        (vectors(&[0, 0], &[&[1, 0], &[-1, 0], &[0, 1]]), None),
    ];
    for (model, axiom) in cases {
        let error = classify(&model).unwrap_err();
        assert_eq!(error.failed_axiom(), axiom, "{error}");
        assert_says(error, if axiom.is_some() { "No group: Axiom" } else { "Undecided: no undo" });
    }
}

#[test]
fn the_maps_meet_the_papers_three_conditions() {
    let (first, second) = (
        vectors(&[0, 6], &[&[1, 0], &[-1, 1], &[0, 1]]),
        vectors(&[2, 0, 3], &[&[1, 0, 0], &[0, 0, 1], &[0, 2, 0], &[0, -3, 0]]),
    );
    let maps = equivalent(&first, &second).unwrap();
    let (mut rng, mut here, mut there) = (fastrand::Rng::with_seed(1), first.initial(), second.initial());
    for _ in 0..40 {
        assert_eq!((maps.phi(&here), maps.phi_inverse(&there)), (Some(there.clone()), Some(here.clone())));
        let op = rng.usize(..7);
        let (mine, theirs) =
            if op < 3 { (vec![op], maps.psi(op).unwrap()) } else { (maps.psi_prime(op - 3).unwrap(), vec![op - 3]) };
        mine.iter().for_each(|op| first.apply(&mut here, op).unwrap());
        theirs.iter().for_each(|op| second.apply(&mut there, op).unwrap());
    }
}

#[test]
fn groups_of_one_size_need_not_be_equivalent() {
    let error = equivalent(&vectors(&[4], &[&[1]]), &vectors(&[2, 2], &[&[1, 0], &[0, 1]])).map(drop).unwrap_err();
    assert!(!error.is_undecided());
    assert_says(error, "the first is ℤ₄, and the second is ℤ₂ ⊕ ℤ₂");
}
