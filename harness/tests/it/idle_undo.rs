//! An undo that has nothing left to do is no reason to blame a redo.

use std::collections::BTreeSet;

use crdtcheck::{Checker, Choices, Law, Live, Refused, Replica, ReplicaId, Verdict};

type Item = (ReplicaId, u32);

/// A set with stacks like an editor's, where an undo that finds its item gone leaves nothing to redo.
#[derive(Default)]
struct Editor {
    next: Item,
    items: BTreeSet<Item>,
    undone: Vec<Item>,
}

impl Replica for Editor {
    type Op = (Item, bool);
    type Value = BTreeSet<Item>;

    fn edit(&mut self, choices: &mut Choices) -> Option<Self::Op> {
        self.next.1 += 1;
        let op = if choices.flip() { (*self.items.first()?, false) } else { (self.next, true) };
        self.undone.clear();
        self.apply(&op).ok().map(|()| op)
    }

    fn apply(&mut self, &(item, is_added): &Self::Op) -> Result<(), Refused> {
        let _ = if is_added { self.items.insert(item) } else { self.items.remove(&item) };
        Ok(())
    }

    fn value(&self) -> BTreeSet<Item> {
        self.items.clone()
    }

    fn undo(&mut self, &(item, is_added): &Self::Op) -> Option<Vec<Self::Op>> {
        let was_there = is_added.then(|| self.items.remove(&item))?;
        self.undone.extend(was_there.then_some(item));
        Some(Vec::from_iter(was_there.then_some((item, false))))
    }

    fn redo(&mut self, _: &Self::Op) -> Option<Vec<Self::Op>> {
        let item = self.undone.pop()?;
        self.items.insert(item);
        Some(vec![(item, true)])
    }
}

#[test]
fn an_undo_that_made_no_op_is_not_redone() {
    let editor = Live::new(|id| Editor { next: (id, 0), ..Editor::default() });
    let report = Checker::new(editor).laws([Law::RedoRestores]).pinned_seed(0).exhaustive(0).histories(5_000).run();
    assert_eq!(report.verdict(Law::RedoRestores), Verdict::Holds, "{report}");
}
