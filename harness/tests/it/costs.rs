//! What a check costs, counted in calls of the subject.

use std::fs;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crdtcheck::network::{Network, Peer};
use crdtcheck::{Checker, Choices, Delivery, Law, OpId, Refused, ReplicaId, Verdict};

use crate::toys::{Parts, Toy, add};

/// How far `work` moves the counter.
fn cost(counter: &AtomicU64, work: impl FnOnce()) -> u64 {
    let before = counter.load(Relaxed);
    work();
    counter.load(Relaxed) - before
}

#[test]
fn the_exhaustive_search_of_a_live_subject_is_cut_with_its_histories() {
    static CALLS: AtomicU64 = AtomicU64::new(0);
    fn count(total: &mut i64, step: &i64) -> Result<(), Refused> {
        CALLS.fetch_add(1, Relaxed);
        add(total, step)
    }
    let edit = |total: &mut i64, _, choices: &mut Choices| {
        let step = choices.below(2)? as i64;
        count(total, &step).ok().map(|()| step)
    };
    let undo = |total: &mut i64, _, step: &i64| count(total, &-step).ok().map(|()| vec![-step]);
    let parts = Parts {
        undo,
        reload: |total| Some(*total),
        join: |total| Some(*total),
        ..Parts::new(edit, count, |total| *total)
    };
    let checker = || Checker::new(parts.live()).without_files().threads(1).seed(1).histories(260);
    let (all, random) = (cost(&CALLS, || checker().check()), cost(&CALLS, || checker().exhaustive(0).check()));
    assert!(4 * all <= 5 * random, "{all} calls, and {random} without the exhaustive search");
}

#[test]
fn refused_ops_are_offered_again_in_step_with_the_length_of_a_history() {
    static OFFERS: AtomicU64 = AtomicU64::new(0);
    let in_order: Toy<[u32; 8], OpId> = Toy {
        initial: [0; 8],
        prepare: |_, id, _| Some(id),
        apply: |latest, id| {
            OFFERS.fetch_add(1, Relaxed);
            let latest = &mut latest[id.replica as usize];
            (id.seq == *latest + 1).then(|| *latest = id.seq).ok_or_else(|| Refused::new("too early"))
        },
    };
    let offers = |ops: usize| {
        let checker = Checker::new(in_order.clone()).delivery(Delivery::UNORDERED).laws([Law::Convergence]);
        let checker = checker.seed(1).histories(40).max_ops(ops).exhaustive(0).threads(1);
        cost(&OFFERS, || assert_eq!(checker.run().verdict(Law::Convergence), Verdict::Holds))
    };
    let (short, long) = (offers(300), offers(3_000));
    assert!(long < 40 * short, "{short} offers, and {long} at ten times the length");
}

#[test]
fn stale_files_share_one_search_for_their_edits() {
    const FILES: u64 = 200;
    const SIDE: usize = 60;
    static EDITS: AtomicU64 = AtomicU64::new(0);
    let grid: Toy<i64, i64> = Toy {
        initial: 0,
        prepare: |_, _, choices| {
            EDITS.fetch_add(1, Relaxed);
            Some((choices.below(SIDE)? * SIDE + choices.below(SIDE)?) as i64)
        },
        apply: add,
    };
    let folder = tempfile::tempdir().unwrap();
    for file in 0..FILES {
        let step = format!("[[step]]\nreplica = 0\nedit = \"gone {file}\"\nchoices = [1, 2]\n");
        let text = format!("format = 1\nlaw = \"convergence\"\nreplicas = 2\n{step}");
        fs::write(folder.path().join(format!("{file}.toml")), text).unwrap();
    }
    let checker = Checker::new(grid).save_in(folder.path()).seed(1).histories(100).exhaustive(0);
    let edits = cost(&EDITS, || drop(checker.try_check()));
    assert!(edits < FILES * (SIDE * SIDE) as u64 / 10, "{edits}");
}

static NETWORK_EDITS: AtomicU64 = AtomicU64::new(0);

/// It sends nothing, and objects once it has made one rare edit.
#[derive(Default)]
struct Touchy(bool);

impl Peer for Touchy {
    type Message = ();
    type Value = ();

    fn edit(&mut self, choices: &mut Choices) -> Option<String> {
        NETWORK_EDITS.fetch_add(1, Relaxed);
        let numbers = [choices.below(30)?, choices.below(30)?];
        self.0 |= numbers == [17, 11];
        Some(format!("write {numbers:?}"))
    }
    fn poll(&mut self, _: ReplicaId) -> Option<()> {
        None
    }
    fn receive(&mut self, _: ReplicaId, (): &()) {}
    fn value(&self) {}
    fn invariant(&self) -> Result<(), String> {
        if self.0 { Err("it is upset".to_owned()) } else { Ok(()) }
    }
}

#[test]
fn a_long_history_of_a_network_loses_half_its_steps_at_a_time() {
    let checker = || Checker::new(Network::new(|_| Touchy::default())).laws([Law::Invariant]).threads(1).max_ops(400);
    let ops = |checker: Checker<_>| checker.run().counterexample(Law::Invariant).map_or(0, |found| found.op_count());
    let seed = (0..).find(|&seed| ops(checker().seed(seed).without_shrinking()) > 100).unwrap();
    let mut length = 0;
    let finding = cost(&NETWORK_EDITS, || length = ops(checker().seed(seed).without_shrinking()) as u64);
    let all = cost(&NETWORK_EDITS, || assert_eq!(ops(checker().seed(seed)), 1));
    assert!(all < finding + 20 * length, "{all} edits, of which {finding} find a history of {length}");
}
