//! The laws that play a history twice, on subjects whose two plays rightly differ.

use std::collections::{BTreeMap, BTreeSet};

use crdtcheck::{Checker, Choices, Law, Live, Model, OpId, Refused, Replica, ReplicaId, Verdict};

use crate::toys::{Parts, done, failing_ops, quick, run};

/// A sum of entries, which announces each reload, merge, join and compaction with an entry of its own.
#[derive(Clone)]
struct Announcer {
    id: ReplicaId,
    entries: BTreeMap<(ReplicaId, u32), i64>,
    made: u32,
    owes_reply: bool,
    /// What an announcement adds.
    amount: i64,
    /// The law whose step loses the entries.
    loses: Option<Law>,
}

impl Announcer {
    fn enter(&mut self, amount: i64) -> ((ReplicaId, u32), i64) {
        self.made += 1;
        self.entries.insert((self.id, self.made), amount);
        ((self.id, self.made), amount)
    }

    fn after(mut self, law: Law) -> Self {
        self.entries.retain(|_, amount| self.loses != Some(law) || *amount != 1);
        Self { owes_reply: true, ..self }
    }
}

impl Replica for Announcer {
    type Op = ((ReplicaId, u32), i64);
    type Value = i64;

    fn edit(&mut self, _: &mut Choices) -> Option<Self::Op> {
        Some(self.enter(1))
    }
    fn apply(&mut self, op: &Self::Op) -> Result<(), Refused> {
        done(self.entries.insert(op.0, op.1))
    }
    fn value(&self) -> i64 {
        self.entries.values().sum()
    }
    fn reload(&self) -> Option<Self> {
        Some(self.clone().after(Law::Reload))
    }
    fn merge(&mut self, other: &Self) -> bool {
        self.entries.extend(&other.entries);
        *self = self.clone().after(Law::Merge);
        true
    }
    fn join(&self, id: ReplicaId) -> Option<Self> {
        Some(Self { id, made: 0, ..self.clone() }.after(Law::Join))
    }
    fn compact(&mut self, _: &[Self::Op]) {
        *self = self.clone().after(Law::Compaction);
    }
    fn replies(&mut self) -> Vec<Self::Op> {
        Vec::from_iter(std::mem::take(&mut self.owes_reply).then(|| self.enter(self.amount)))
    }
}

#[test]
fn a_reply_hides_no_loss_and_is_none_itself() {
    for amount in [0, 10] {
        let subject = |loses| {
            Live::new(move |id| Announcer { id, entries: BTreeMap::new(), made: 0, owes_reply: false, amount, loses })
        };
        quick(subject(None)).histories(400).exhaustive(2).check();
        for law in [Law::Reload, Law::Merge, Law::Join, Law::Compaction] {
            let checker = || Checker::new(subject(Some(law))).laws([law]).seed(1);
            for report in [checker().exhaustive(0).run(), checker().histories(0).exhaustive(2).run()] {
                // The edit, and the reply.
                assert_eq!(report.counterexample(law).map(|found| found.op_count()), Some(2), "{report}");
            }
        }
    }
}

/// Letters in the order of their stamps. A stamp counts the letters that its author holds, removed ones too.
struct Letters {
    /// A compaction also forgets that removed letters must not come back.
    is_hasty: bool,
}

type Letter = (usize, OpId);

#[derive(Clone, Debug)]
enum Change {
    Add(Letter),
    Remove(Letter),
}

impl Model for Letters {
    /// Those added, and those removed.
    type State = (BTreeSet<Letter>, BTreeSet<Letter>);
    type Op = Change;
    type Value = Vec<OpId>;

    fn initial(&self) -> Self::State {
        Default::default()
    }
    fn prepare(&self, (added, removed): &Self::State, id: OpId, choices: &mut Choices) -> Option<Change> {
        match added.difference(removed).next() {
            Some(first) if choices.flip() => Some(Change::Remove(*first)),
            Some(_) => None,
            None => Some(Change::Add((added.len(), id))),
        }
    }
    fn apply(&self, (added, removed): &mut Self::State, change: &Change) -> Result<(), Refused> {
        match *change {
            Change::Add(letter) => done(added.insert(letter)),
            Change::Remove(letter) => done(added.contains(&letter) && removed.insert(letter)),
        }
    }
    fn value(&self, (added, removed): &Self::State) -> Vec<OpId> {
        added.difference(removed).map(|letter| letter.1).collect()
    }
    fn compact(&self, (added, removed): &mut Self::State, stable: &[Change]) {
        for change in stable {
            match change {
                Change::Remove(letter) if self.is_hasty => _ = removed.remove(letter),
                Change::Remove(letter) => _ = (added.remove(letter), removed.remove(letter)),
                Change::Add(_) => {}
            }
        }
    }
}

#[test]
fn a_compaction_may_change_how_later_edits_tie() {
    let report =
        Checker::new(Letters { is_hasty: false }).laws([Law::Compaction]).replicas(2).exhaustive(4).seed(1).run();
    assert_eq!(report.verdict(Law::Compaction), Verdict::Holds, "{report}");
    assert_eq!(failing_ops(Letters { is_hasty: true }, Law::Compaction), Some(2));
}

/// The keys that were set, and whether it lists its menu backwards.
type Keys = (BTreeSet<usize>, bool);

/// Its op says which key only in what it does not print.
const MENU: Parts<Keys, crdtcheck::Labelled<usize>, BTreeSet<usize>> = Parts {
    reload: |(keys, backwards)| Some((keys.clone(), !backwards)),
    ..Parts::new(
        |(keys, backwards), _, choices| {
            let drawn = choices.below(60)?;
            let key = if *backwards { 59 - drawn } else { drawn };
            keys.insert(key);
            Some(crdtcheck::Labelled::new("set", key))
        },
        |(keys, _), key| done(keys.insert(**key)),
        |(keys, _)| keys.clone(),
    )
};

#[test]
fn a_long_menu_may_be_reordered_by_a_reload() {
    let report = Checker::new(MENU.live()).laws([Law::Reload]).seed(1).exhaustive(0).histories(200).run();
    assert_eq!(report.verdict(Law::Reload), Verdict::Holds, "{report}");
    // Shrinking gives up early on such a menu, and must not end on what only looks like a failure.
    let reload = |(keys, backwards): &Keys| Some((keys.iter().copied().take(1).collect(), !backwards));
    let lossy = Checker::new(Parts { reload, ..MENU }.live()).laws([Law::Reload]).seed(1).exhaustive(0).run();
    assert_eq!(lossy.counterexample(Law::Reload).unwrap().op_count(), 2);
    assert_eq!(run(MENU.live(), Law::Convergence).verdict(Law::Convergence), Verdict::Holds);
}
