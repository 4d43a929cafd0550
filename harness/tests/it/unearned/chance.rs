//! A subject whose ids are random fails a law that compares two runs. A report must say that this is why.

use std::sync::atomic::{AtomicU64, Ordering};

use crdtcheck::{Checker, Choices, Law, Live, Refused, Replica, Subject};

static NEXT_ID: AtomicU64 = AtomicU64::new(0);

#[derive(Clone, Default)]
struct Ids {
    ids: std::collections::BTreeSet<u64>,
    are_random: bool,
    forgets: bool,
}

impl Replica for Ids {
    type Op = Opaque;
    type Value = Vec<u64>;

    fn edit(&mut self, _: &mut Choices) -> Option<Opaque> {
        let id = if self.are_random { NEXT_ID.fetch_add(1, Ordering::Relaxed) } else { self.ids.len() as u64 };
        self.ids.insert(id);
        Some(Opaque(id))
    }
    fn apply(&mut self, id: &Opaque) -> Result<(), Refused> {
        self.ids.insert(id.0);
        Ok(())
    }
    fn value(&self) -> Vec<u64> {
        self.ids.iter().copied().collect()
    }
    fn reload(&self) -> Option<Self> {
        Some(Self { ids: self.ids.iter().copied().filter(|_| !self.forgets).collect(), ..*self })
    }
}

/// It always prints alike, so that a saved file finds its op again.
#[derive(Clone)]
struct Opaque(u64);

impl std::fmt::Debug for Opaque {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("add")
    }
}

fn checker(are_random: bool, forgets: bool) -> Checker<impl Subject> {
    let subject = Live::new(move |_| Ids { are_random, forgets, ..Ids::default() });
    Checker::new(subject).laws([Law::Reload]).pinned_seed(0).histories(50)
}

#[test]
fn it_is_named_first_and_nothing_is_proven_or_saved() {
    let folder = tempfile::tempdir().unwrap();
    let error = checker(true, false).save_in(folder.path()).try_check().unwrap_err();
    let (text, found) = (error.to_string(), error.counterexample().unwrap());
    assert!(text.starts_with("The subject is non-deterministic") && !text.contains("Proven"), "{text}");
    assert!(!found.is_deterministic() && !found.is_proven_smallest());
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn it_is_named_first_when_a_saved_file_fails() {
    let folder = tempfile::tempdir().unwrap();
    let check = |are_random, forgets| checker(are_random, forgets).save_in(folder.path()).try_check();
    let forgetful = checker(false, true);
    forgetful.saved(forgetful.run().counterexample(Law::Reload).unwrap()).write_into(folder.path()).unwrap();
    let text = check(true, false).unwrap_err().to_string();
    assert!(text.starts_with("The subject is non-deterministic") && text.contains("Replayed from"), "{text}");
    check(false, false).unwrap();
}
