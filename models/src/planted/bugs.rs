//! The planted bugs. Beside each function is the argument for its minimum.

use std::collections::BTreeSet;

use crdtcheck::Law::{Convergence, Invariant};
use crdtcheck::{Delivery, Law};

use super::{Bug, Entry};

const fn causal(name: &'static str, law: Law, minimum: usize, edits: usize, read: fn(&[Entry]) -> i64) -> Bug {
    Bug { name, law, minimum, edits, delivery: Delivery::CAUSAL, read }
}

/// Bugs of different kinds, with minima of 2 to 12 ops.
pub const BUGS: [Bug; 16] = [
    causal("tie-not-broken", Convergence, 2, 2, tie_not_broken),
    causal("third-sibling-dropped", Convergence, 3, 1, third_sibling_dropped),
    causal("wide-values-collide", Convergence, 2, 1 << 20, wide_values_collide),
    causal("one-replica-is-special", Convergence, 3, 3, one_replica_is_special),
    causal("word-panics", Convergence, 5, 3, word_panics),
    Bug { delivery: Delivery::UNORDERED, ..causal("small-reorder-buffer", Convergence, 5, 2, small_reorder_buffer) },
    Bug { delivery: Delivery::CAUSAL.at_least_once(), ..causal("short-memory", Convergence, 5, 2, short_memory) },
    Bug { delivery: Delivery::FIFO, ..causal("early-op-lost", Convergence, 6, 2, early_op_lost) },
    causal("exact-sum", Invariant, 8, 3, exact_sum),
    causal("long-ping-pong", Invariant, 8, 2, long_ping_pong),
    causal("full-set-evicts", Convergence, 9, 2, full_set_evicts),
    causal("sequence-number-wraps", Invariant, 9, 2, sequence_number_wraps),
    causal("counter-saturates", Convergence, 10, 2, counter_saturates),
    causal("add-remove-cycles", Invariant, 10, 4, add_remove_cycles),
    causal("long-partition", Convergence, 11, 2, long_partition),
    causal("hot-key", Invariant, 12, 4, hot_key),
];

fn bad_if(is_bad: bool) -> i64 {
    -i64::from(is_bad)
}

/// A number that tells sets of ops apart, whatever their order.
fn digest<'a>(entries: impl IntoIterator<Item = &'a Entry>) -> i64 {
    let ids: BTreeSet<_> = entries.into_iter().map(|entry| entry.id).collect();
    ids.iter().fold(0, |digest, id| (digest * 1009 + i64::from(id.replica * 97 + id.seq)) % 1_000_000_007)
}

/// Two writes at one time, of which the later to arrive wins.
fn tie_not_broken(log: &[Entry]) -> i64 {
    log.iter().max_by_key(|entry| entry.time).map_or(0, |entry| entry.choice as i64)
}

/// Only two of the ops made at time 0 are kept, so it takes three replicas.
fn third_sibling_dropped(log: &[Entry]) -> i64 {
    digest(log.iter().filter(|entry| entry.time == 0).take(2))
}

/// Of values from 1000 up, only the first to arrive is kept.
fn wide_values_collide(log: &[Entry]) -> i64 {
    digest(log.iter().find(|entry| entry.choice >= 1000))
}

/// The order of two ops of r2's and one of r0's matters, if all three drew 2.
fn one_replica_is_special(log: &[Entry]) -> i64 {
    let authors: Vec<u32> = log.iter().filter(|entry| entry.choice == 2).map(|entry| entry.id.replica).collect();
    i64::from(authors.windows(3).any(|three| three == [2, 0, 2]))
}

/// Five particular letters in a row.
fn word_panics(log: &[Entry]) -> i64 {
    let word = |five: &[Entry]| five.iter().map(|entry| entry.choice).eq([2, 0, 1, 1, 2]);
    assert!(!log.windows(5).any(word), "the planted word was typed");
    0
}

/// An op is lost if four of its author's later ones overtake it.
fn small_reorder_buffer(log: &[Entry]) -> i64 {
    let overtakers = |index: usize| {
        log[..index]
            .iter()
            .filter(|other| other.id.replica == log[index].id.replica && other.id > log[index].id)
            .count()
    };
    digest((0..log.len()).filter(|&index| overtakers(index) < 4).map(|index| &log[index]))
}

/// A repeat is known only among the last four ops, so it takes the op and four others.
fn short_memory(log: &[Entry]) -> i64 {
    let mut kept: Vec<&Entry> = Vec::new();
    for entry in log {
        if !kept.iter().rev().take(4).any(|known| *known == entry) {
            kept.push(entry);
        }
    }
    kept.len() as i64
}

/// An op is lost if it arrives five ops ahead of its time.
fn early_op_lost(log: &[Entry]) -> i64 {
    digest(log.iter().enumerate().filter(|(index, entry)| entry.time < index + 5).map(|(_, entry)| entry))
}

/// Steps of 1 to 3 need 8 to make 23.
fn exact_sum(log: &[Entry]) -> i64 {
    bad_if(log.iter().map(|entry| entry.choice + 1).sum::<usize>() == 23)
}

/// Eight ops, each made after the one before has come from another replica.
fn long_ping_pong(log: &[Entry]) -> i64 {
    bad_if(log.iter().any(|entry| entry.hops >= 8))
}

/// There is room for eight, and the oldest goes.
fn full_set_evicts(log: &[Entry]) -> i64 {
    digest(log.iter().rev().take(8))
}

/// Three bits number a replica's ops, so its ninth is taken for its first.
fn sequence_number_wraps(log: &[Entry]) -> i64 {
    bad_if(log.iter().map(|entry| (entry.id.replica, entry.id.seq % 8)).collect::<BTreeSet<_>>().len() < log.len())
}

/// The count stops at 8, which shows with nine increments and a decrement.
fn counter_saturates(log: &[Entry]) -> i64 {
    log.iter().fold(0, |count: i64, entry| if entry.choice == 0 { (count + 1).min(8) } else { count - 1 })
}

/// The second of two elements is added and removed five times, with no other op between.
fn add_remove_cycles(log: &[Entry]) -> i64 {
    bad_if(log.windows(10).any(|ten| ten.iter().map(|entry| entry.choice).eq([2, 3].repeat(5))))
}

/// An op is lost if it arrives ten ops behind its time.
fn long_partition(log: &[Entry]) -> i64 {
    digest(log.iter().enumerate().filter(|(index, entry)| *index < entry.time + 10).map(|(_, entry)| entry))
}

/// One key of four is written twelve times.
fn hot_key(log: &[Entry]) -> i64 {
    bad_if(log.iter().filter(|entry| entry.choice == 2).count() >= 12)
}
